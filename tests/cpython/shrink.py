"""Makes a program smaller while it keeps its verdict."""

from collections.abc import Iterator
from dataclasses import replace

import oracle
from generate import Program
from verdict import Judge, Verdict


def shrunk(judge: Judge, program: Program, verdict: Verdict) -> tuple[Program, Verdict]:
    """Deletes lines until none can go."""
    had_results = has_results(program)
    while True:
        before = program
        # Going upwards, a use goes before its definition, and the lines to come keep their numbers.
        for at in reversed(range(len(program.text.splitlines()))):
            for lines in without(program.text.splitlines(keepends=True), at):
                smaller = replace(program, text="".join(lines))
                truth = oracle.truth(smaller.text, smaller.call)
                # Deleting a definition makes every run raise, which is seldom the same trouble.
                if truth is None or (had_results and not truth.chances):
                    continue
                found = judge.verdict(smaller, truth)
                if (found.kind, found.reason) == (verdict.kind, verdict.reason):
                    program, verdict = smaller, found
                    break
        if program == before:
            return program, verdict


def has_results(program: Program) -> bool:
    truth = oracle.truth(program.text, program.call)
    return truth is not None and bool(truth.chances)


def without(lines: list[str], at: int) -> Iterator[list[str]]:
    """The lines without one of them: first without its block too, then with the block moved out."""
    if at >= len(lines) or not lines[at].strip() or lines[at].startswith("def trial"):
        return
    end = at + 1
    while end < len(lines) and indent(lines[end]) > indent(lines[at]):
        end += 1
    yield lines[:at] + lines[end:]
    if end > at + 1:
        yield lines[:at] + [line[4:] for line in lines[at + 1 : end]] + lines[end:]


def indent(line: str) -> int:
    return len(line) - len(line.lstrip(" "))
