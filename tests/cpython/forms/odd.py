"""What the tool should refuse, or must know to raise an exception. A program gets one of these."""

from forms import Theme

# Keywords, types of arguments and functions that the real libraries reject or lack.
REJECTED = """random.choices([0, 1], None, [1, 4])[0] ; random.randbelow(3) ; random.integers(3)
    random.randint(3) ; random.randint(low=1, high=2) ; random.randint(1, 2, size=1) ; random.rand()
    random.randint(0, 1.5) ; random.randrange(4 / 2) ; random.randrange(stop=2) ; random.random(1)
    random.randrange(4, step=2) ; random.choice({1, 2}) ; random.choice(2) ; random.choice(1, 2)
    random.choice([1, 2], p=[0.5, 0.5]) ; random.choice({0: 3, 1: 4}) ; random.choice(d.keys())
    random.choice(x for x in xs) ; random.choice(map(abs, xs)) ; random.sample({1, 2}, 1)[0]
    random.sample([1, 2])[0] ; random.sample([1, 2], 1.0)[0] ; random.sample(np.arange(4), 2)[0]
    random.sample(d, 1)[0] ; random.choices([1, 2], [1])[0] ; random.choices([1, 2], 2)[0]
    random.choices([1, 2], [1, 1], cum_weights=[1, 2])[0] ; random.choices([1, 2], [0, 0])[0]
    len([random.shuffle((1, 2))]) ; len([random.shuffle(range(2))]) ; random.shuffle(xs)[0]
    random.getrandbits(k=1) ; random.getrandbits(-1) ; int(random.uniform(2))
    secrets.randint(1, 2) ; secrets.randbelow(0) ; math.mean([1, 2]) ; math.abs(-1) ; math.max(1, 2)
    math.sum([1]) ; math.floor(x=1.5) ; math.factorial(2.0) ; math.gcd(2.0, 4) ; math.prod([2], 3)
    math.fabs('1') ; math.pow(0, -1) ; statistics.sum([1]) ; statistics.mean(1, 2)
    statistics.mean([]) ; abs(x=1) ; abs([1]) ; len(obj=xs) ; len(3) ; len(x for x in xs)
    len(zip(xs, xs)) ; max(3) ; max(1, 2, default=0) ; min(xs, reverse=True) ; max(1, 'H')
    sum(1, 2) ; sum(['H']) ; sum(iterable=xs) ; sorted(xs, abs)[0] ; sorted(iterable=[1])[0]
    sorted([1, 'H'])[0] ; len(range(stop=2)) ; len(range(2.0)) ; len(range(0, 2, 0))
    round(1.5, 1.0) ; int([1]) ; int(x=1) ; int(None) ; bool(x=1) ; pow(2.0, 2, 3)
    divmod(x=1, y=2)[0] ; all(1, 2) ; any(1) ; list(reversed({1}))[0]
    list(reversed(map(abs, xs)))[0] ; map(abs, [1])[0] ; d.keys()[0] ; [1, 2][1.0] ; [1, 2]['H']
    [1, 2][:1.0][0] ; {1}[0] ; len([1] * 2.0) ; len([1] + (2,)) ; len({[1]}) ; len({[1]: 2})
    len({1} | [2]) ; len({1} + {2}) ; ([1] < (2,)) ; (None < 1) ; ('H' + 1) ; (1 in 'H') ; (1 in 2)
    (1.0 & 1) ; (1 << -1) ; (~0.5) ; ([1] in {1}) ; [1, 2].pop(index=0) ; [1].count()
    [1].index(value=1) ; [1].find(1) ; [1].sum() ; (1, 2).pop() ; {1: 2}.get(0, default=3)
    {1: 2}.pop(key=1) ; {1: 2}.most_common()[0][0] ; {1: 2}.count(1) ; len(''.join([1]))
    'H'.count(1) ; len('H'.split('')) ; len('H'.strip(chars='H')) ; [1].size ; 'H'.startswith(['H'])
    plain() ; plain(1, 2, 3) ; plain(1, a=2) ; plain(1, c=2) ; LIMIT() ; strict(x=1) ; strict(1, 2)
    nowhere ; fractions.Fraction(0.5, 2) ; fractions.Fraction('1/0') ; fractions.Fraction('one')
    fractions.Fraction('1', 2) ; [1, 2][fractions.Fraction(1)]
    len(list(itertools.combinations([1, 2]))) ; len(list(itertools.product(2, 2)))
    len(itertools.product([1], [2])) ; len(list(itertools.product([1], repeat=-1)))
    collections.defaultdict(0)[1] ; collections.defaultdict()[1] ; len(collections.Counter(3))
    isinstance(1, [int]) ; isinstance(1, 1) ; len(dict([1, 2])) ; len([print(1, colour=2)])"""

REJECTED_BY_NUMPY = """rng.randint(2) ; np.random.integers(2) ; (rng.rand() < 0.5) ; np.randint(2)
    state.integers(2) ; (rng.random_sample() < 0.5) ; (rng.uniform(5, 1) < 2) ; rng.integers(2, 2)
    (np.random.uniform(5, 1) < 2) ; np.random.randint(0, 1, endpoint=True) ; np.random.randint(0)
    np.random.randint(a=0, b=2) ; np.random.randrange(2) ; np.random.choices([1, 2])[0]
    np.random.choice({1, 2}) ; len(np.random.choice('HT')) ; np.random.choice([(0, 1), (1, 2)])[0]
    rng.choice([(0, 1), (1, 2)])[0] ; np.random.choice([1, 2], p=[1, 1]) ; np.random.choice([])
    np.random.choice([1, 2], weights=[1, 1]) ; np.random.choice([1, 2], k=1) ; np.random.choice(2.0)
    np.random.choice(2, 3, replace=False)[0] ; np.random.choice(2, p=[1.5, -0.5])
    np.random.choice(2, 2, False, [1, 0])[0] ; np.random.choice(d.keys()) ; np.random.binomial(2)
    np.random.binomial(2, 1.5) ; np.random.binomial(-1, 0.5) ; np.random.binomial(2.5, 0.5)
    np.random.geometric(0) ; np.random.hypergeometric(1, 1, 3) ; np.random.hypergeometric(1, 1, 0)
    np.random.randint(0, 2.5) ; np.random.randint(2, size=1.0)[0] ; np.random.randint(2, size=-1)[0]
    (np.random.rand(size=2) < 0.5)[0] ; (np.random.rand((2,)) < 0.5)[0] ; np.random.permutation(2.0)
    len([np.random.shuffle((1, 2))]) ; np.random.sample([1, 2], 1)[0] ; np.random.randint([1, 2])[1]
    (-(v[0] > 0)) ; ((v[0] > 0) - (v[1] > 0)) ; (-hit)[0] ; (hit - hit)[0] ; bool(v) ; (v or 1)
    (0 < v < 2)[0] ; (v ** -1)[0] ; (np.int64(2) ** -1) ; (v + np.arange(2))[0] ; v[0.0] ; v[3]
    v.count(1) ; v.index(1) ; v.pop() ; v.unique()[0] ; v.count_nonzero() ; len({v}) ; int(v)
    [1, 2][v[0] > 0] ; len(range(v[0] > 0)) ; [1, 2][np.mean([1, 1])] ; round(v[0] > 0) ; len(v[0])
    np.max(1, 2) ; np.min([]) ; np.sum(1, 2) ; np.sum(x for x in xs) ; np.any(x > 5 for x in xs)
    np.sum({1, 2}) ; np.array(1, 2) ; np.zeros(2.0)[0] ; np.zeros(-1)[0] ; np.ones(size=2)[0]
    np.full(2)[0] ; np.sort(v, reverse=True)[0] ; np.max(v, default=0) ; np.mean(d.values())
    np.array([1, [2]])[0] ; np.arange(0, 2, 0)[0] ; np.sum(v, axis=1) ; (level & 1)[0] ; np.len(v)
    (np.array([1, 'H'])[0] == 1) ; ([v, v].index(v + 0)) ; fractions.Fraction(v[0] > 0)
    random.choices([0, 1], np.array([1, 3]))[0] ; statistics.mean(np.array([1, 2]))"""

# What CPython runs, and the manual says is not read.
UNREAD = """list({8, 1, <draw>})[0] ; {8, 0, <draw>}.pop() ; digest({8, 1, <draw>}) ; int('12')
    random.choice(list({8, 1})) ; max({8, 0, 2}, key=lambda x: x % 2) ; len(str(<int>))
    sorted({8, 0, 2}, key=lambda x: x % 2)[0] ; [x for x in {9, 1}][0] ; len(f"{<int>}")
    list(dict(zip({8, 1}, 'HT')))[0] ; int(math.sqrt(4 * n)) ; min(<int>, math.inf) ; int(math.pi)
    (random.gauss(0, 1) > 0) ; (random.expovariate(1) > 1) ; (np.random.normal() > 0)
    (random.random() < random.random()) ; (random.random() + random.random() < 1) ; int(4 ** 0.5)
    (random.random() ** 2 < 0.25) ; max(*xs, 0, 1) ; len([*xs, 1]) ; plain(**{'a': 5})
    next(iter([2, 1])) ; ord('H') ; (type(<int>) is int) ; math.comb(3, n) ; (1).bit_length()
    statistics.mode([1, 2, <int>]) ; len(list(itertools.permutations(range(n)))) ; len('%d' % 10)
    collections.deque([1, 2]).popleft() ; len(frozenset(xs)) ; np.eye(2)[0][0] ; (v @ v)
    np.cumsum(v)[1] ; np.where(v > 0, 1, 2)[0] ; np.random.randint(2, size=(2, 2)).sum()
    random.Random(5).randint(1, 6) ; np.random.default_rng(5).integers(6) ; (xs is ys)
    np.random.RandomState(5).randint(6) ; np.unique(v, return_counts=True)[1][0] ; int() ; bool()
    v.shape[0] ; v[0].item() ; (np.bool_(<int>) + np.bool(1)) ; isinstance(v[0], np.integer)"""

STATEMENTS = r"""random.seed(5)\na += random.randint(1, 6) ; for b in {8, 1, <draw>}: a = 2 * a + b
    np.random.seed(5)\na += np.random.randint(6) ; a, b = {8, 1} ; a, *xs = [1, 2, <int>]
    lazy = (x + a for x in [1, 2])\na += sum(lazy)\na += sum(lazy) ; del a ; a, b = 1, 2, 3
    lazy = map(abs, xs)\nxs.append(3)\na += sum(lazy) ; view = d.keys()\nd[7] = 1\na += len(view)
    try: a += 1 // <draw>\nexcept ZeroDivisionError: a = 9 ; try: return 1\nfinally: return 2
    class Box: size = 2\na += Box.size ; def some():\n    yield 1\n    yield 2\na += sum(some())
    def many(*values): return len(values)\na += many(1, 2) ; pos[0] = 1 ; word[0:1] = 'H'
    def early(): return later\na += early()\nlater = 1 ; def local(): a += 1\nlocal()
    s.difference_update([1])\na += len(s) ; xs.sort(True) ; xs.append(1, 2) ; xs.add(1) ; xs += 1
    xs.insert(index=0, object=1) ; s.append(1) ; s |= [1] ; for b in 3: pass ; raise 3
    for b in d: d[b + 5] = 1 ; for b in s: s.add(b + 5) ; import math.floor ; time.sleep(-1)
    from random import randbelow ; from math import mean ; time.sleep('H') ; logging.info()
    v += 0.5 ; v /= 2 ; hit += 1 ; hit -= hit ; v.append(1) ; del v[0] ; v[0] = [1, 2]
    v[:2] = [1, 2, 3] ; v.sort(reverse=True) ; if v > 0: a += 1 ; v[0] = None
    match pos:\n    case (0, b): a += 1 + b ; xs.append(xs)\na += len(xs)\nxs.pop()"""

ODD = Theme(
    {
        "odd": "a += <rejected> ; a += <rejected_by_numpy> ; a += <unread> ; <odd_statement>",
        "rejected": REJECTED,
        "rejected_by_numpy": REJECTED_BY_NUMPY,
        "unread": UNREAD,
        "odd_statement": STATEMENTS,
    }
)
