"""The pieces of generated scripts: what one trial does, how it is counted, and what is printed.

`<2..5>` is an integer of that range, `<p>` a chance, and `<a|b>` one of the texts. A script has `N`
trials and a setting `k` from 2 to 4. Only the numbers printed after ` = ` depend on chance.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Trial:
    """`body` sets `x` to an integer that is not negative."""

    body: str
    definitions: str = ""
    # Runs once before the trials, in the same scope.
    before: str = ""
    # Whether the least and the greatest `x` both turn up within some thousand trials.
    reaches_its_ends: bool = True
    is_endless: bool = False


@dataclass(frozen=True)
class Tally:
    """What is kept about `x`. One or more of the reports are printed."""

    before: str
    body: str
    reports: tuple[str, ...]


TRIALS = [
    Trial("x = random.randint(1, <4..8>) + random.randrange(k)"),
    Trial("x = sum(random.random() < <p> for _ in range(k + <1..2>))"),
    Trial("x = max(random.randint(1, 6) for _ in range(k))"),
    Trial("x = len({random.choice('abcde') for _ in range(k + 1)})"),
    Trial("x = sum(sorted(random.choices([0, 1, 3], weights=[<1..3>, 2, 1], k=k))[1:])"),
    Trial("x = sum(random.sample(range(<5..7>), k))"),
    Trial("x = int(random.uniform(0, k + <1..4>))"),
    Trial(
        "x = Counter(random.randint(1, 4) for _ in range(k + 1)).most_common(1)[0][1]",
    ),
    Trial(
        """
        doors = [0] * k + [1]
        random.shuffle(doors)
        pick = random.randrange(len(doors))
        shown = random.choice([d for d in range(len(doors)) if d != pick and not doors[d]])
        x = doors[random.choice([d for d in range(len(doors)) if d not in (pick, shown)])]
        """
    ),
    Trial(
        """
        x = 1
        while random.randint(1, k + 1) != 1:
            x += 1
        """,
        reaches_its_ends=False,
        is_endless=True,
    ),
    Trial(
        """
        x, purse = 0, <1..2>
        while 0 < purse < k + 2:
            purse += 1 if random.random() < <p> else -1
            x += 1
        """,
        reaches_its_ends=False,
        is_endless=True,
    ),
    Trial(
        """
        seen, x = set(), 0
        while len(seen) < k:
            seen.add(random.randrange(k + <0..1>))
            x += 1
        """,
        reaches_its_ends=False,
        is_endless=True,
    ),
    Trial(
        """
        x = run = 0
        for flip in range(k + <2..4>):
            run = run + 1 if random.getrandbits(1) else 0
            x = max(x, run)
        """
    ),
    Trial(
        """
        random.shuffle(deck)
        x = <sum(deck[:k])|deck[0] + deck[-1]|deck[:k].count(0)|deck.index(2)>
        """,
        before="deck = [0, 1, 2] * <2..3>",
    ),
    Trial(
        """
        if random.random() < (<p> if wet else <p>):
            wet = not wet
        x = wet + random.randrange(k)
        """,
        before="wet = False",
    ),
    Trial(
        """
        misses += 1
        x = 0
        if misses > k or random.random() < <p>:
            x, misses = misses, 0
        """,
        before="misses = 0",
    ),
    Trial(
        """
        for throw in range(k):
            if random.random() < <p>:
                never_reset += 1
        x = never_reset % 4
        """,
        before="never_reset = 0",
    ),
    Trial(
        """
        if random.random() < <p>:
            stale = random.randint(1, k)
        x = stale
        """,
        before="stale = 0",
    ),
    Trial(
        "x = random.randint(0, k) + (random.randint(1, 3) == secret) * secret",
        before="secret = random.randint(1, 3)",
        reaches_its_ends=False,
    ),
    Trial(
        """
        pile = Pile(<2..3>)
        x = sum(pile.deal() for _ in range(k))
        """,
        """
        class Pile:
            def __init__(self, copies):
                self.cards = [rank for rank in range(3) for _ in range(copies)]
                random.shuffle(self.cards)

            def deal(self):
                return self.cards.pop()
        """,
    ),
    Trial(
        """
        first, second = Fighter(k), Fighter(<2..3>, aim=<p>)
        while first.is_up and second.is_up:
            first.strike(second)
            first, second = second, first
        x = first.health + second.health
        """,
        """
        @dataclass
        class Fighter:
            health: int
            aim: float = 0.5

            @property
            def is_up(self):
                return self.health > 0

            def strike(self, other):
                if random.random() < self.aim:
                    other.health -= 1
        """,
    ),
    Trial(
        """
        signs = [random.choice(list(Sign)) for _ in range(k)]
        x = signs.count(Sign.ROCK) + (signs[0] is signs[1]) * signs[0].value
        """,
        """
        class Sign(Enum):
            ROCK = 1
            PAPER = 2
            SHEARS = <3..4>
        """,
    ),
    Trial(
        """
        x = 0
        for roll in itertools.islice(rolls(<3..5>), k):
            if roll == 1:
                break
            x += roll
        """,
        """
        def rolls(sides):
            while True:
                yield random.randint(1, sides)
        """,
    ),
    Trial(
        """
        try:
            x = 6 // random.randint(0, k) + [1, 2][random.randint(0, 2)]
        except ZeroDivisionError:
            x = 0
        except IndexError:
            x = <1..9>
        """
    ),
    Trial(
        "x = depth(k)",
        """
        def depth(left):
            return 0 if left == 0 or random.random() < <p> else 1 + depth(left - 1)
        """,
    ),
    Trial("x = np.random.randint(1, 5, size=k).<sum|max|min|argmax>()"),
    Trial("x = np.sum(np.random.random(k * <2..6>) < <p>)", reaches_its_ends=False),
    Trial("x = len(np.unique(np.random.choice(4, k, p=[0.1, 0.2, 0.3, 0.4])))"),
    Trial("x = np.count_nonzero(np.random.permutation(k + 1) == np.arange(k + 1))"),
    Trial(
        """
        hand = np.random.randint(0, 3, k)
        rest = hand[1:]
        rest[rest == 0] = <1..4>
        x = int(hand.sum())
        """
    ),
]

LIST_REPORTS = (
    'print("mean =", sum(results) / len(results))',
    'print("median =", statistics.median(results))',
    'print("ones =", results.count(1))',
    'print("share =", len([r for r in results if r > <1..2>]) / N)',
    'print("numpy =", np.mean(results), np.<std|var|median>(results))',
    'print("share =", np.mean(np.array(results) % 2 == 0))',
    'print("upper quartile =", np.percentile(results, 75))',
    """
    for rest, times in sorted(Counter(r % 2 for r in results).items()):
        print(rest, "=", times / N)
    """,
)
# `stdev` fails on numpy's integers.
STATISTICS_REPORTS = ('print(f"both = {statistics.mean(results):.6f}", statistics.stdev(results))',)
END_REPORTS = ('print("ends =", min(results), max(results))',)

TALLIES = [
    Tally(
        "total = 0",
        "total += x",
        (
            'print("mean =", total / N)',
            'print("total = " + str(total))',
            'print("mean = %.6f" % (float(total) / N))',
            'print("rounded =", round(total / N, 6))',
            'print("away =", abs(total / N - 0.123))',
        ),
    ),
    Tally(
        "odd = even = 0",
        """
        if x % 2:
            odd += 1
        else:
            even = even + 1
        """,
        (
            'print(f"odd = {odd / N:.5%}")',
            'print("percent = {:.5f} and {:.5f}".format(100 * odd / N, 100 * even / N))',
            'print("lead =", odd - even)',
            'print("odds =", odd / (even + 1))',
        ),
    ),
    Tally(
        "kept = worth = 0",
        """
        if random.randint(0, x + 1) > 0:
            kept += 1
            worth += x
        """,
        ('print("given that =", worth / kept)', 'print("kept =", (kept, worth))'),
    ),
    Tally(
        "sums = squares = 0",
        """
        sums += x
        squares += x**2
        """,
        ('print("deviation =", math.sqrt(squares / N - (sums / N) ** 2))',),
    ),
    Tally(
        "table = <[0, 0]|np.zeros(2)|np.zeros(2, dtype=int)>",
        "table[x % 2] += 1",
        (
            'print("table =", table)',
            """
            for rest, times in enumerate(table):
                print(f"{rest} = {times / N:.6f}")
            """,
        ),
    ),
    Tally(
        "labels = <Counter()|defaultdict(int)|{'odd': 0, 'even': 0}>",
        "labels['odd' if x % 2 else 'even'] += 1",
        (
            """
            for label in sorted(labels):
                print(label, "=", labels[label] / N)
            """,
            "print('odd =', labels['odd'])",
        ),
    ),
    Tally(
        "some = []",
        """
        if random.randint(0, x + 1) > 0:
            some.append(x)
        """,
        ('print("some =", len(some), sum(some) / len(some))', 'print("some =", np.mean(some))'),
    ),
    Tally(
        "stored = <np.zeros(N)|np.empty(N)|np.zeros(N, dtype=int)>",
        "stored[i] = x",
        ('print("stored =", stored.mean(), (stored > 1).sum())', 'print("var =", stored.var())'),
    ),
]

# These print no number that counts.
ASIDES = [
    Tally("", 'if i % 250 == 0:\n    print("at trial", i)', ()),
    Tally("", 'print("outcome", x)', ()),
    Tally(
        "so_far, history = 0, []",
        "so_far += x\nhistory.append(so_far / (i + 1))",
        ('plt.plot(history)\nplt.title("running mean")\nplt.show()',),
    ),
    Tally("started = time.time()", "", ('print("seconds", time.time() - started)',)),
]

# The lines before and after the body. In each, `i` goes from 0 to `N - 1`.
LOOPS = [
    ("for i in range(N):", ""),
    ("for i in range(0, N):", ""),
    ("i = 0\nwhile i < N:", "i += 1"),
]

# These set `x` to an array of `N` integers that are not negative.
ARRAYS = [
    "x = np.random.randint(0, k + <1..4>, N)",
    "x = np.random.binomial(k + 1, <p>, size=N)",
    "x = np.random.geometric(<p>, size=N)",
    "x = rng.integers(1, 5, size=(N, k), endpoint=True).<sum|max|min|argmax|argmin>(axis=1)",
    "x = (rng.random((N, <3..8> * k)) < <p>).sum(axis=1)",
    "x = np.sum(np.random.uniform(size=(k, N)) > <p>, axis=0)",
    "x = np.sort(np.random.randint(1, 5, (N, k)), axis=1)[:, <0|1|-1>]",
    "x = np.abs(np.random.choice([-1, 1], size=(N, 3 * k)).cumsum(axis=1)<[:, -1]|.max(axis=1)>)",
    "x = np.count_nonzero(np.diff(rng.integers(0, 3, (N, k + 2)), axis=1), axis=1)",
    "x = rng.multinomial(k + 1, [0.2, 0.3, 0.5], size=N).max(axis=1)",
    "x = (rng.random((N, k + 1)).argsort(axis=1) == np.arange(k + 1)).sum(axis=1)",
    "x = np.random.binomial(np.random.randint(1, k + 2, N), <p>)",
    """
    x = np.random.randint(0, k + 1, N)
    alias = x
    alias[np.random.rand(N) < <p>] += <1..3>
    x[x == 1] = 0
    """,
    """
    first, second = np.random.randint(1, 5, N), np.random.randint(1, k + 2, N)
    x = <np.where(first == second, 0, first)|np.maximum(first, second)|first * second - first>
    """,
    """
    x = np.zeros(N, dtype=int)
    for step in range(k + 1):
        x += np.random.rand(N) < <p>
    """,
    """
    table = np.random.randint(0, 3, (N, k))
    x = <table[np.arange(N), np.random.randint(0, k, N)] + table[:, 0]|table @ np.arange(k)>
    """,
    """
    table = np.random.randint(0, 3, (N, k))
    x = (table == table.max(axis=1, keepdims=True)).sum(axis=1)
    """,
    """
    flips = np.random.randint(0, 2, (N, k + 3))
    x = (flips[:, 1:] & flips[:, :-1]).sum(axis=1)
    """,
    """
    rolls = np.random.randint(0, k + 1, N)
    x = np.array([roll + random.randint(0, 1) for roll in rolls]) * rolls
    """,
    """
    rolls, x = np.random.randint(0, k + 1, N), np.zeros(N, dtype=int)
    for i in range(N):
        x[i] = rolls[i] if rolls[i] > 1 else random.randint(0, 2)
    x = x + rolls
    """,
]

ARRAY_REPORTS = (
    'print("mean =", <x.mean()|np.average(x)|x.sum() / x.size|sum(x) / len(x)>)',
    'print("spread =", x.<std|var>())',
    'print("median =", np.median(x))',
    'print("share =", (x > <0..2>).mean(), np.sum(~(x > 1)))',
    'print("given that =", x[x > 0].mean(), len(x[x > 0]))',
    'print("either =", np.mean((x == 1) + (x < 3)), np.isin(x, [0, 2]).mean())',
    'print("shares =", np.bincount(x % 2, minlength=2) / N)',
    'print("counts =", np.unique(x % 2, return_counts=True)[1])',
    'print("bins =", np.histogram(x, bins=[0, 2, 99])[0])',
    'print("weighted =", np.average(x, weights=x + 1))',
    'print("halves =", (x / 2).astype(int).mean())',
    """
    running = np.cumsum(x) / np.arange(1, N + 1)
    plt.plot(running)
    print("last =", running[-1])
    """,
)

# Each is imported if the script has its name.
IMPORTS = {
    "itertools": "import itertools",
    "math": "import math",
    "random": "import random",
    "statistics": "import statistics",
    "time": "import time",
    "Counter": "from collections import Counter",
    "defaultdict": "from collections import defaultdict",
    "dataclass": "from dataclasses import dataclass",
    "Enum": "from enum import Enum",
    "plt": "import matplotlib.pyplot as plt",
    "np": "import numpy as np",
}
