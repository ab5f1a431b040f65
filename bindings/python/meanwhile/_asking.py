"""`analyze` and `compute`: each writes a command line, runs it in memory and reads the reply."""

import json
import os
import warnings
from collections.abc import Callable, Mapping
from typing import Literal

from . import _native, _numbers
from ._errors import Message, ProgramError, ProgramWarning, SolverError, UsageError
from ._programs import Program, program_of
from ._results import Analysis, Computation, Json

Subject = Callable[..., object] | str | os.PathLike[str]
Language = Literal["pwhile", "pgcl", "python"]
Measure = Literal["value", "mean", "variance", "cost", "steps"]

# The command's exit statuses for errors.
BAD_INPUT, SOLVER_FAULT = 2, 3


def analyze(
    program: Subject,
    /,
    *,
    measure: Measure | None = None,
    post: str | None = None,
    assume: str | None = None,
    prove: str | None = None,
    prove_lower: str | None = None,
    upper_only: bool = False,
    entry: str | None = None,
    language: Language | None = None,
    solver: str | None = None,
    timeout: float | None = None,
    at: Mapping[str, _numbers.Input] | None = None,
    **inputs: _numbers.Input,
) -> Analysis:
    """Finds and proves a formula for the expected result or cost, or bounds from both sides.

    The program is a function, a path or source text, and the options are those of `meanwhile
    analyze`. Other keywords are values of inputs, at which the formula is also evaluated. An input
    that has the name of an option goes in `at`.
    """
    options = {
        "measure": measure,
        "post": post,
        "assume": assume,
        "prove": prove,
        "prove-lower": prove_lower,
        "upper-only": upper_only,
        "solver": solver,
        "timeout": timeout,
        "at": _numbers.point({**(at or {}), **inputs}) or None,
    }
    return Analysis(*_run("analyze", program_of(program, entry, language), options))


def compute(
    program: Subject,
    /,
    *,
    measure: Measure | None = None,
    post: str | None = None,
    digits: int | None = None,
    distribution: bool = False,
    entry: str | None = None,
    language: Language | None = None,
    timeout: float | None = None,
    memory: str | None = None,
    at: Mapping[str, _numbers.Input] | None = None,
    **inputs: _numbers.Input,
) -> Computation:
    """Computes and proves the expected result or cost at one input.

    The program is a function, a path or source text, and the options are those of `meanwhile
    compute`. Other keywords are the values of the inputs. An input that has the name of an option
    goes in `at`.
    """
    options = {
        "measure": measure,
        "post": post,
        "digits": digits,
        "distribution": distribution,
        "timeout": timeout,
        "memory": memory,
        "at": _numbers.point({**(at or {}), **inputs}) or None,
    }
    return Computation(*_run("compute", program_of(program, entry, language), options))


def _run(
    command: str, program: Program, options: Mapping[str, object]
) -> tuple[_native.Reply, Json, list[Message]]:
    options = {**options, "entry": program.entry, "language": program.language}
    words = [
        f"--{name}" if value is True else f"--{name}={value}"
        for name, value in options.items()
        if value is not None and value is not False
    ]
    reply = _native.run([command, *words, "--", program.name], program.text)
    fields = json.loads(reply.json)

    def messages(field: str) -> list[Message]:
        keys = ("message", "file", "line", "column", "help")
        return [program.place(Message(*map(each.get, keys))) for each in fields.get(field, [])]

    if reply.status == SOLVER_FAULT:
        raise SolverError(fields["reason"])
    if reply.status == BAD_INPUT:
        errors = messages("errors")
        raise ProgramError(*errors) if errors else UsageError(fields["reason"])
    doubts = messages("warnings")
    for doubt in doubts:
        if doubt.file is not None:
            warnings.warn_explicit(doubt.message, ProgramWarning, doubt.file, doubt.line or 0)
    return reply, fields, doubts
