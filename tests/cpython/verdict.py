"""Asks the tool about one program, and holds its answer against CPython's."""

import json
import re
import subprocess
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from pathlib import Path

from generate import Program
from oracle import Truth

DIGITS = 12
SECONDS = 30
# A program with a geometric draw has endless states, and `compute` may use all the time it has.
SECONDS_IF_ENDLESS = 3

TOO_SLOW = "it ran past its time limit"
NOT_COMPUTED = "it was not computed"


class Kind(Enum):
    AGREED = "agreed"
    REFUSED = "refused"
    LOST = "LOST"  # refused, though an earlier release answered rightly
    WRONG = "WRONG"
    UNCHECKED = "unchecked"  # answered, but CPython's side has no truth
    SKIPPED = "skipped"  # the tool was not asked


@dataclass(frozen=True)
class Verdict:
    kind: Kind
    reason: str = ""  # what programs with the same trouble have in common
    detail: str = ""

    def __str__(self) -> str:
        return ": ".join(part for part in (self.kind.value, self.reason, self.detail) if part)


@dataclass(frozen=True)
class Judge:
    binary: Path
    before: Path | None

    def verdict(self, program: Program, truth: Truth | None) -> Verdict:
        now = ask(self.binary, program, truth)
        may_be_lost = now.kind is Kind.REFUSED and truth is not None
        if may_be_lost and self.before and ask(self.before, program, truth).kind is Kind.AGREED:
            return Verdict(Kind.LOST, now.reason)
        return now


def ask(binary: Path, program: Program, truth: Truth | None) -> Verdict:
    is_endless = truth is None or truth.open > 0  # or may be, for all that is known
    seconds = SECONDS_IF_ENDLESS if is_endless else SECONDS
    question = ["compute", "-", "--language", "python", "--entry", "trial", "--at", program.at]
    manner = ["--distribution", "--json", "--digits", str(DIGITS), "--timeout", str(seconds)]
    try:
        done = subprocess.run(
            [binary, *question, *manner],
            input=program.text,
            capture_output=True,
            text=True,
            timeout=seconds + 10,  # the tool should stop by itself before that
        )
    except subprocess.TimeoutExpired:
        return Verdict(Kind.WRONG, TOO_SLOW)
    if done.returncode not in (0, 1, 2) or not done.stdout.startswith("{"):
        return Verdict(Kind.WRONG, "it crashed", f"status {done.returncode}, {done.stderr.strip()}")
    answer = json.loads(done.stdout)
    if answer["status"] == "error":
        reason = re.sub(r"<stdin>:[\d:]* ", "", answer["reason"].splitlines()[0])
        return Verdict(Kind.REFUSED, re.sub(r"\bline \d+", "line N", reason))
    if truth is None:
        return Verdict(Kind.UNCHECKED)
    if answer["status"] != "computed" and is_endless:
        return Verdict(Kind.REFUSED, "its endless runs were not all accounted for")
    if answer["status"] != "computed":
        return Verdict(Kind.WRONG, NOT_COMPUTED, str(answer.get("reason")))
    return compared(answer["distribution"], truth)


def compared(rows: list[dict[str, str]], truth: Truth) -> Verdict:
    found = {Fraction(row["result"]): (row["lower"], row["upper"]) for row in rows}
    for result in sorted(found.keys() | truth.chances.keys()):
        lower, upper = found.get(result, ("0", f"1e-{DIGITS}"))
        chance = truth.chances.get(result, Fraction(0))
        if Fraction(upper) < chance or chance + truth.open < Fraction(lower):
            claimed = lower if lower == upper else f"{lower} to {upper}"
            detail = f"the result {result} has the chance {chance}, and not {claimed}"
            return Verdict(Kind.WRONG, "it differs from CPython", detail)
    return Verdict(Kind.AGREED)
