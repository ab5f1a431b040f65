"""Puts a whole script together at random, from the pieces in `habits.py`."""

import random
import re
from textwrap import dedent, indent

import habits
from habits import Tally, Trial

# A hole has no space after its `<`, which a comparison always has.
HOLE = re.compile(r"<(?! |=)([^<>\n]+)>")
CHANCES = ["0.25", "0.3", "0.4", "0.5", "0.6", "1 / 3"]


def script(seed: int) -> str:
    chance = random.Random(seed)
    trial = chance.choice(habits.TRIALS)
    style = chance.choices([loop, comprehension, whole_arrays], [6, 1, 3])[0]
    definitions, work = style(chance, trial)
    text = joined(definitions, placed(chance, work))
    if "rng." in text:
        text = joined(f"rng = np.random.default_rng(<|{seed}>)", text)
    elif chance.random() < 0.15:
        text = joined(f"<random|np.random>.seed({seed})", text)
    text = HOLE.sub(lambda hole: filling(chance, hole[1]), joined("N = <600|1000|1_200>", text))
    imports = [
        line for name, line in habits.IMPORTS.items() if re.search(rf"(?<![.\w]){name}\b", text)
    ]
    return joined(*imports, text) + "\n"


def filling(chance: random.Random, hole: str) -> str:
    if hole == "p":
        return chance.choice(CHANCES)
    if ends := re.fullmatch(r"(\d+)\.\.(\d+)", hole):
        return str(chance.randint(int(ends[1]), int(ends[2])))
    return chance.choice(hole.split("|"))


def joined(*pieces: str) -> str:
    return "\n".join(dedent(piece).strip("\n") for piece in pieces if piece.strip())


def block(head: str, *body: str) -> str:
    return head + "\n" + indent(joined(*body), "    ")


def some(chance: random.Random, reports: tuple[str, ...]) -> list[str]:
    return chance.sample(reports, min(len(reports), chance.randint(1, 3)))


def as_function(trial: Trial) -> str:
    return joined(trial.definitions, block("def trial(k):", trial.body, "return x"))


def list_reports(trial: Trial) -> tuple[str, ...]:
    ends = habits.END_REPORTS if trial.reaches_its_ends else ()
    return habits.LIST_REPORTS + ends + (() if "np." in trial.body else habits.STATISTICS_REPORTS)


def loop(chance: random.Random, trial: Trial) -> tuple[str, str]:
    """Each style gives the definitions, and the statements that run the trials and print."""
    definitions, body = trial.definitions, trial.body
    if not trial.before and chance.random() < 0.5:
        definitions, body = as_function(trial), "x = trial(k)"
    listing = Tally("results = []", "results.append(x)", list_reports(trial))
    choices = [*habits.TALLIES, listing]
    # A test of a count without bound has endless states and takes all the time, so it is rare.
    if trial.is_endless and chance.random() < 0.9:
        choices = [tally for tally in choices if not re.search("x %|randint", tally.body)]
    tallies = chance.sample(choices, chance.randint(1, 2))
    if chance.random() < 0.3:
        tallies.append(chance.choice(habits.ASIDES))
    head, step = chance.choice(habits.LOOPS)
    return definitions, joined(
        trial.before,
        *(tally.before for tally in tallies),
        block(head, body, *(tally.body for tally in tallies), step),
        *(report for tally in tallies for report in some(chance, tally.reports)),
    )


def comprehension(chance: random.Random, trial: Trial) -> tuple[str, str]:
    if trial.before:
        return loop(chance, trial)
    if chance.random() < 0.3:
        average = block("def average(k, n):", "return sum(trial(k) for _ in range(n)) / n")
        return joined(as_function(trial), average), 'print("mean =", average(k, N))'
    results = "results = [trial(k) for _ in range(N)]"
    return as_function(trial), joined(results, *some(chance, list_reports(trial)))


def whole_arrays(chance: random.Random, _: Trial) -> tuple[str, str]:
    return "", joined(chance.choice(habits.ARRAYS), *some(chance, habits.ARRAY_REPORTS))


def placed(chance: random.Random, work: str) -> str:
    """The statements at the top level or in a function, for one setting or for several."""
    guard = 'if __name__ == "__main__":'
    forms = [
        joined("k = <2..4>", work),
        joined("k = <2..4>", work),
        block(guard, "k = <2..4>", work),
        block("for k in <(2, 3)|range(2, 4)|[4, 2]>:", 'print("setting", k)', work),
        joined(block("def main():", "k = <2..4>", work), block(guard, "main()")),
        joined(block("def simulate(N, k=3):", work), "simulate(N)", "simulate(N // 2, k=2)"),
    ]
    return chance.choice(forms)
