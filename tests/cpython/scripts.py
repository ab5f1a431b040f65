"""Holds what generated scripts print under CPython against `printed` of `meanwhile compute`.

A line must have as many numbers in both. A mean must be within 5 standard errors of the average
over CPython's runs. A limit may be 1% further off, or be a value that some run has printed, as a
median is. A refusal or an estimate is never wrong, but is counted. Exits with 1 if a script is
WRONG, if too few numbers are proved, or if the comparison lets falsified answers pass.
"""

import argparse
import json
import math
import os
import random
import re
import statistics
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

import compose

RUNS = 20
# Twenty runs give a rough standard error, so a difference is reported only if this many confirm it.
RUNS_TO_CONFIRM = 200
STANDARD_ERRORS = 5
# A limit differs from the mean over some hundred trials by about one part in their number.
BIAS_OF_A_LIMIT = 0.01
# The scripts print at least five decimals.
ROUNDING = 1e-5

# The share of the numbers that must be proved, so that refusing cannot pass for agreeing.
LEAST_PROVED = 0.7
# The share of the proved numbers that must be caught when they are made a fifth too large.
LEAST_CAUGHT = 0.85
SECONDS = 5

NUMBER = re.compile(r"(?<![\w.])(-?\d+\.?\d*(?:e[-+]?\d+)?)(%?)")
# These depend on chance even if every run prints the same.
STEADY = re.compile(r"median|percentile|min\(|max\(")

# For each line of a script, the numbers that it has printed.
Printed = dict[int, list[float]]


@dataclass(frozen=True)
class Claim:
    lower: float
    upper: float
    is_limit: bool


@dataclass(frozen=True)
class Answer:
    """For each line, a claim for each number, or `None` where that has no proof."""

    lines: dict[int, list[Claim | None]]
    is_finished: bool


@dataclass
class Outcome:
    numbers: int = 0
    proved: int = 0
    caught: int = 0
    faults: list[str] = field(default_factory=list)


def main() -> int:
    args = arguments()
    seeds = range(args.seed, args.seed + args.count)
    outcomes = []
    with ProcessPoolExecutor(args.jobs) as workers:
        for seed, outcome in zip(seeds, workers.map(partial(judged, args.bin), seeds), strict=True):
            outcomes.append(outcome)
            for fault in outcome.faults:
                print(f"seed {seed}: WRONG: {fault}", flush=True)
            if args.keep and (outcome.faults or outcome.proved < outcome.numbers):
                keep(args.keep, seed, outcome)
    return report(outcomes)


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--bin", type=Path, default="target/release/meanwhile", help="the binary to test")
    add("--count", type=int, default=100, help="how many scripts to try")
    add("--seed", type=int, default=0, help="the seed of the first script")
    add("--jobs", type=int, default=os.cpu_count() or 1, help="how many scripts to try at once")
    add("--keep", type=Path, metavar="DIR", help="write the WRONG and unproved scripts there")
    return parser.parse_args()


def report(outcomes: list[Outcome]) -> int:
    wrong = sum(bool(outcome.faults) for outcome in outcomes)
    numbers = sum(outcome.numbers for outcome in outcomes)
    proved = sum(outcome.proved for outcome in outcomes)
    proved_share = proved / max(numbers, 1)
    caught_share = sum(outcome.caught for outcome in outcomes) / max(proved, 1)
    print(f"{len(outcomes)} scripts print {numbers} numbers, and {wrong} of the scripts are WRONG")
    print(f"{proved_share:.1%} of the numbers are proved, and {LEAST_PROVED:.0%} must be")
    print(f"{caught_share:.1%} of those are caught if falsified, and {LEAST_CAUGHT:.0%} must be")
    return int(wrong > 0 or proved_share < LEAST_PROVED or caught_share < LEAST_CAUGHT)


def keep(folder: Path, seed: int, outcome: Outcome) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    notes = "".join(f"# {fault}\n" for fault in outcome.faults)
    name = f"{'wrong' if outcome.faults else 'unproved'}-{seed}.py"
    (folder / name).write_text(compose.script(seed) + notes)


def judged(binary: Path, seed: int) -> Outcome:
    text = compose.script(seed)
    answer = asked(binary, text)
    if isinstance(answer, str):
        return Outcome(faults=[answer])
    outcome = compared(text, answer, [run(text, 1000 * seed + at) for at in range(RUNS)])
    if outcome.faults:
        fresh = range(RUNS, RUNS + RUNS_TO_CONFIRM)
        return compared(text, answer, [run(text, 1000 * seed + at) for at in fresh])
    return outcome


def asked(binary: Path, text: str) -> Answer | str:
    """The tool's answer, or how it broke down."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "script.py")
        path.write_text(text)
        command = [str(binary), "compute", "--json", "--timeout", str(SECONDS), str(path)]
        try:
            done = subprocess.run(command, capture_output=True, text=True, timeout=6 * SECONDS)
        except subprocess.TimeoutExpired:
            return "the tool ignored its time limit"
    if not done.stdout.startswith("{") or "panicked" in done.stderr:
        return f"the tool ended with status {done.returncode}: {done.stderr.strip()}"
    reply = json.loads(done.stdout)
    lines = defaultdict(list)
    for entry in reply.get("printed", []):
        lines[entry["line"]].append(claim_of(entry))
    # With an entry, the status is about that function.
    return Answer(dict(lines), reply["status"] == "computed" and not reply.get("entry"))


def claim_of(entry: dict[str, Any]) -> Claim | None:
    if entry["lower"] is None or entry["upper"] is None:
        return None
    lower, upper = (
        float(side if side.endswith("inf") else Fraction(side))
        for side in (entry["lower"], entry["upper"])
    )
    return Claim(lower, upper, entry["limit"])


def run(text: str, seed: int) -> Printed:
    """Runs a script, with this seed in place of its own and with no plots."""
    printed: Printed = defaultdict(list)

    def record(*values: object) -> None:
        _, _, numbers = " ".join(map(str, values)).partition(" = ")
        for digits, percent in NUMBER.findall(numbers):
            printed[sys._getframe(1).f_lineno].append(float(digits) / (100 if percent else 1))

    random.seed(seed)
    np.random.seed(seed)
    generator = np.random.default_rng(seed)
    sys.modules["matplotlib"] = sys.modules["matplotlib.pyplot"] = mock.Mock()
    with (
        mock.patch("random.seed"),
        mock.patch("numpy.random.seed"),
        mock.patch("numpy.random.default_rng", return_value=generator),
    ):
        exec(text, {"__name__": "__main__", "print": record})
    return dict(printed)


def compared(text: str, answer: Answer, runs: list[Printed]) -> Outcome:
    outcome = Outcome()
    for line in sorted({*answer.lines, *(line for printed in runs for line in printed)}):
        rows = [printed.get(line, []) for printed in runs]
        # A table may lack a rare key in some runs, and then no number has a place of its own.
        if len({len(row) for row in rows}) == 1:
            columns = [list(column) for column in zip(*rows, strict=True)]
            compare_line(outcome, line, text.splitlines()[line - 1], answer, columns)
    return outcome


def compare_line(
    outcome: Outcome, line: int, source: str, answer: Answer, columns: list[list[float]]
) -> None:
    claims = answer.lines.get(line, [])
    if len(claims) < len(columns) and not STEADY.search(source):
        columns = without_constants(columns, claims)
    outcome.numbers += len(columns)
    if len(claims) != len(columns):
        if answer.is_finished or (claims and all(claims)):
            outcome.faults.append(f"line {line} prints {len(columns)} numbers, not {len(claims)}")
        return
    for claim, values in zip(claims, columns, strict=True):
        if claim is None:
            continue
        outcome.proved += 1
        outcome.caught += not agrees(falsified(claim), values)
        if not agrees(claim, values):
            mean = statistics.fmean(values)
            outcome.faults.append(f"line {line} prints {mean} on average, against {claim}")


def without_constants(columns: list[list[float]], claims: list[Claim | None]) -> list[list[float]]:
    """A count that every trial adds to, or none, does not depend on chance and may be left out."""
    kept: list[list[float]] = []
    for column in columns:
        claim = claims[len(kept)] if len(kept) < len(claims) else None
        if len(set(column)) > 1 or (claim is not None and agrees(claim, column)):
            kept.append(column)
    return kept


def falsified(claim: Claim) -> Claim:
    shift = 0.2 * (abs(claim.upper) or 1)
    return replace(claim, lower=claim.lower + shift, upper=claim.upper + shift)


def agrees(claim: Claim, values: list[float]) -> bool:
    mean = statistics.fmean(values)
    slack = STANDARD_ERRORS * statistics.stdev(values) / math.sqrt(len(values)) + ROUNDING
    if claim.is_limit:
        if claim.lower == claim.upper and claim.lower in values and len(set(values)) <= 3:
            return True
        slack += BIAS_OF_A_LIMIT * abs(mean)
    return claim.lower - slack <= mean <= claim.upper + slack


if __name__ == "__main__":
    sys.exit(main())
