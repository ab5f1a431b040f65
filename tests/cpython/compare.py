"""Compares `meanwhile compute --distribution` with CPython. Exits with 1 if they ever differ."""

import argparse
import json
import re
import signal
import subprocess
import sys
import warnings
from collections import Counter
from fractions import Fraction
from pathlib import Path

import generate
import oracle

MOST_RUNS = 400
SECONDS = 2  # for CPython, which a list that doubles in a loop can keep busy
DIGITS = 12

# The share of the programs that the reader may refuse, so that refusing cannot pass for agreeing.
MOST_REFUSED = 0.15


def too_long(*_: object) -> None:
    raise oracle.TooLarge


def verdict(binary: Path, text: str, entry: str, at: str, truth: dict[Fraction, Fraction]) -> str:
    question = ["--language", "python", "--entry", entry, "--at", at, "--digits", str(DIGITS)]
    command = [
        str(binary),
        "compute",
        "-",
        *question,
        "--distribution",
        "--json",
        "--timeout",
        "30",
    ]
    done = subprocess.run(command, input=text, capture_output=True, text=True, check=False)
    if done.returncode not in (0, 1, 2) or not done.stdout:
        return f"WRONG: it crashed: {done.stderr}"
    answer = json.loads(done.stdout)
    if answer["status"] == "error":
        return "refused: " + re.sub(r"<stdin>:[\d:]* ", "", answer["reason"].splitlines()[0])
    if answer["status"] != "computed":
        return f"WRONG: it was not computed: {answer['reason']}"
    found = {Fraction(row["result"]): row for row in answer["distribution"]}
    for result in sorted(found.keys() | truth.keys()):
        row = found.get(result, {"lower": "0", "upper": f"1e-{DIGITS}"})
        if not Fraction(row["lower"]) <= truth.get(result, 0) <= Fraction(row["upper"]):
            return f"WRONG: {result} has the chance {truth.get(result, 0)}, and not {row}"
    return "agreed"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bin", type=Path, default="target/release/meanwhile")
    parser.add_argument("--count", type=int, default=300, help="how many programs must agree")
    parser.add_argument("--seed", type=int, default=0, help="the seed of the first program")
    args = parser.parse_args()
    warnings.simplefilter("ignore", SyntaxWarning)
    signal.signal(signal.SIGALRM, too_long)
    counts, refusals, seed = Counter[str](), Counter[str](), args.seed - 1
    while counts["agreed"] < args.count and counts["WRONG"] < 5 and counts["refused"] <= args.count:
        seed += 1
        text, at = generate.program(seed), f"n={seed % 4}"
        signal.alarm(SECONDS)
        try:
            truth = oracle.distribution(compile(text, "<trial>", "exec"), f"trial({at})", MOST_RUNS)
        except oracle.TooLarge:
            continue
        finally:
            signal.alarm(0)
        # A program that always raises an exception shows little, so only some of those are kept.
        if len(truth) < 2 and seed % (3 if truth else 10):
            continue
        outcome = verdict(args.bin, text, "trial", at, truth)
        counts[outcome.partition(":")[0]] += 1
        if outcome.startswith("refused"):
            refusals[outcome] += 1
        elif outcome != "agreed":
            print(
                f"seed {seed}, at {at}: {outcome}\n{text.removeprefix(generate.MODULE)}", flush=True
            )
    for reason, count in refusals.most_common():
        print(f"{count:5} {reason}")
    print(f"seeds {args.seed} to {seed}:", ", ".join(f"{name} {n}" for name, n in counts.items()))
    return int(counts["WRONG"] > 0 or counts["refused"] > MOST_REFUSED * counts.total())


if __name__ == "__main__":
    sys.exit(main())
