"""Holds the library that scripts run on against CPython's, on the cases of `scripts_library.txt`.

A script's answer has only numbers that depend on chance. So each `?` line is compared with
CPython's text inside the script, and the verdict is printed with a coin added to it.
Exits with 1 if a value differs or is refused.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import warnings
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

CASES = Path(__file__).with_suffix(".txt")

# The digits of a float are not followed, so it is compared as an integer.
PRELUDE = """import random as _random
def _fixed(value):
    if type(value) in (list, tuple):
        return type(value)([_fixed(part) for part in value])
    return {"millionths": int(value * 10**6 + 0.25)} if type(value) is float else value
def _shown(value):
    try:
        return repr(_fixed(value()))
    except Exception as error:
        return type(error).__name__
"""


@dataclass
class Check:
    """A script whose printed numbers should have these means, each for a line of the cases."""

    script: str
    means: list[tuple[str, Fraction]]


def checks_of(paragraph: str) -> list[Check]:
    lines = paragraph.splitlines()
    setup = "".join(f"{line}\n" for line in lines if line[0] not in "?~")
    draws = [line[2:].rsplit(" = ", 1) for line in lines if line[0] == "~"]
    if draws:
        return [Check(f"{setup}print({e})\n", [(e, Fraction(mean))]) for e, mean in draws]
    return [values_check(lines)] if any(line[0] == "?" for line in lines) else []


def values_check(lines: list[str]) -> Check:
    names: dict[str, Any] = {"__name__": "__main__"}
    exec(PRELUDE, names)
    script, waiting = PRELUDE, ""
    means: list[tuple[str, Fraction]] = []
    for line in lines:
        if line[0] != "?":
            waiting += f"{line}\n"
            continue
        probe = f"_shown(lambda: ({line[2:]}))"
        exec(waiting, names)
        text = eval(probe, names)
        script += f"{waiting}_same{len(means)} = {probe} == {text!r}\n"
        means.append((f"{line[2:]}  ->  {text}", Fraction(3, 2)))
        waiting = ""
    script += "_coin = _random.randint(0, 1)\n"
    script += "".join(f"print(_same{at} + _coin)\n" for at in range(len(means)))
    return Check(script, means)


def failures(binary: str, check: Check) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "case.py")
        path.write_text(check.script)
        run = subprocess.run([binary, "compute", "--json", path], capture_output=True, text=True)
    answer = json.loads(run.stdout)
    printed = answer.get("printed", [])
    if len(printed) != len(check.means):
        return [f"{check.means[0][0]}\n    {answer.get('reason')}"]
    return [
        f"{case}\n    gives {number['lower']} for {mean}"
        for (case, mean), number in zip(check.means, printed, strict=True)
        if not number["exact"] or Fraction(number["lower"]) != mean
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bin", default="target/debug/meanwhile")
    binary = parser.parse_args().bin
    warnings.simplefilter("ignore", SyntaxWarning)
    checks = [check for part in CASES.read_text().split("\n\n") for check in checks_of(part)]
    found = [failure for check in checks for failure in failures(binary, check)]
    for failure in found:
        print(failure)
    print(f"{sum(len(check.means) for check in checks)} cases, {len(found)} failures")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
