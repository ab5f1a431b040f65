"""Compares `meanwhile compute --distribution` with CPython, on generated programs.

An answer must agree with CPython. A refusal is never wrong, but is counted. Exits with 1 if a
program is WRONG or LOST, or if too many ordinary programs are refused.
"""

import argparse
import itertools
import os
import re
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import generate
import oracle
from generate import Program
from shrink import shrunk
from verdict import NOT_COMPUTED, TOO_SLOW, Judge, Kind, Verdict

# The share of the ordinary programs that may be refused, so that refusing cannot pass for agreeing.
MOST_REFUSED = 0.18

# How many programs `--keep` writes for each reason of a loss. More would only show the same.
KEPT_FOR_EACH_LOSS = 3


@dataclass(frozen=True)
class Case:
    seed: int
    program: Program
    verdict: Verdict


def main() -> int:
    args = arguments()
    if args.show is not None:
        show(generate.program(args.show))
        return 0
    judge = Judge(args.bin, args.before)
    cases: list[Case] = []
    counts = Counter[Kind]()
    with ProcessPoolExecutor(args.jobs) as workers:
        for case in judged(workers, judge, args.seed, batch=50 * args.jobs):
            cases.append(case)
            counts[case.verdict.kind] += 1
            if case.verdict.kind is Kind.WRONG:
                print(f"seed {case.seed}: {case.verdict}", flush=True)
            refused = counts[Kind.REFUSED] + counts[Kind.LOST]
            if max(counts[Kind.AGREED], refused) >= args.count:
                break
            if counts[Kind.WRONG] >= args.most_wrong:
                break
        refused_share = report(cases)
        if args.keep:
            args.keep.mkdir(parents=True, exist_ok=True)
            list(workers.map(partial(keep, judge, args.keep), worth_keeping(cases)))
    return int(counts[Kind.WRONG] + counts[Kind.LOST] > 0 or refused_share > MOST_REFUSED)


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--bin", type=Path, default="target/release/meanwhile", help="the binary to test")
    add("--before", type=Path, metavar="BIN", help="an earlier release, whose answers must stay")
    add("--count", type=int, default=300, help="how many programs must agree")
    add("--seed", type=int, default=0, help="the seed of the first program")
    add("--jobs", type=int, default=os.cpu_count() or 1, help="how many programs to try at once")
    add("--most-wrong", type=int, default=20, help="stop after this many wrong answers")
    add("--keep", type=Path, metavar="DIR", help="write WRONG and LOST programs there, shrunk")
    add("--show", type=int, metavar="SEED", help="print one program and its distribution")
    return parser.parse_args()


def show(program: Program) -> None:
    print(program.text)
    print(f"# {program.call}, which is {'odd' if program.is_odd else 'ordinary'}")
    print(in_words(oracle.truth(program.text, program.call)))


def in_words(truth: oracle.Truth | None) -> str:
    if truth is None:
        return "# CPython's distribution is not known."
    chances = [f"{result} with {chance}" for result, chance in sorted(truth.chances.items())]
    return f"# CPython gives {', '.join(chances) or 'no result'}."


def judged(workers: Executor, judge: Judge, first: int, batch: int) -> Iterator[Case]:
    """The cases in the order of their seeds, so that the number of jobs changes nothing."""
    for start in itertools.count(first, batch):
        yield from workers.map(partial(case_of, judge), range(start, start + batch), chunksize=5)


def case_of(judge: Judge, seed: int) -> Case:
    program = generate.program(seed)
    truth = oracle.truth(program.text, program.call)
    # An odd program is asked even without a truth, since it must not crash the tool.
    if program.is_odd or is_telling(truth, seed):
        return Case(seed, program, judge.verdict(program, truth))
    return Case(seed, program, Verdict(Kind.SKIPPED))


def is_telling(truth: oracle.Truth | None, seed: int) -> bool:
    """A program with one result shows less, and one with none little, so only some are kept."""
    if truth is None:
        return False
    return len(truth.chances) > 1 or seed % (2 if truth.chances else 10) == 0


def report(cases: list[Case]) -> float:
    """Prints the reasons and the counts, and gives the share of ordinary programs refused."""
    asked = [case for case in cases if case.verdict.kind is not Kind.SKIPPED]
    ordinary = [case for case in asked if not case.program.is_odd]
    groups = {"odd": [case for case in asked if case.program.is_odd], "ordinary": ordinary}
    for name, group in groups.items():
        print_reasons(f"Refused, of the {name} programs", by_reason(group, Kind.REFUSED))
    print_reasons("LOST", by_reason(asked, Kind.LOST))

    print(f"\nseeds {cases[0].seed} to {cases[-1].seed}, {len(cases) - len(asked)} of them skipped")
    for name, group in groups.items():
        counts = Counter(case.verdict.kind for case in group)
        print(f"{name}:", ", ".join(f"{k.value} {counts[k]}" for k in Kind if counts[k]))
    agreed = [case for case in asked if case.verdict.kind is Kind.AGREED]
    with_numpy = sum(case.program.uses_numpy for case in agreed)
    print(f"{len(agreed)} programs agreed, {with_numpy} of them with numpy")
    refused = sum(case.verdict.kind in (Kind.REFUSED, Kind.LOST) for case in ordinary)
    share = refused / max(len(ordinary), 1)
    print(f"{share:.1%} of the ordinary programs were refused, and {MOST_REFUSED:.0%} may be")
    return share


def by_reason(cases: list[Case], kind: Kind) -> dict[str, list[Case]]:
    groups = defaultdict(list)
    for case in cases:
        if case.verdict.kind is kind:
            groups[case.verdict.reason].append(case)
    return groups


def print_reasons(heading: str, groups: dict[str, list[Case]]) -> None:
    if groups:
        print(f"\n{heading}:")
    for reason, cases in sorted(groups.items(), key=lambda group: -len(group[1])):
        shown = cases if cases[0].verdict.kind is Kind.LOST else cases[:3]
        print(f"{len(cases):5} {reason} (seeds {' '.join(str(case.seed) for case in shown)})")


def worth_keeping(cases: list[Case]) -> list[Case]:
    kept = [case for case in cases if case.verdict.kind is Kind.WRONG]
    for losses in by_reason(cases, Kind.LOST).values():
        kept += losses[:KEPT_FOR_EACH_LOSS]
    return kept


def keep(judge: Judge, folder: Path, case: Case) -> None:
    program, verdict = case.program, case.verdict
    # Each step of shrinking a program that uses up the time limit would take as long again.
    if verdict.reason not in (TOO_SLOW, NOT_COMPUTED):
        program, verdict = shrunk(judge, program, verdict)
    notes = [
        *(f"# {line}" for line in str(verdict).splitlines()),
        in_words(oracle.truth(program.text, program.call)),
        f"# ask: compute --entry trial --at {program.at} --distribution",
    ]
    text = re.sub(r"\n{3,}", "\n\n", "\n".join([program.text, *notes])).lstrip()
    (folder / f"{verdict.kind.name.lower()}-{case.seed}.py").write_text(text + "\n")


if __name__ == "__main__":
    sys.exit(main())
