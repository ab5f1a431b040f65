"""`analyze` and `compute`: each gives an order to the native part, and wraps its answer."""

import os
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Literal

from . import _native, _numbers
from ._errors import Message, ProgramError, ProgramWarning, SolverError, UsageError
from ._order import Order
from ._programs import Program, program_of
from ._results import Analysis, Computation

Subject = Callable[..., object] | str | os.PathLike[str]
Language = Literal["pwhile", "pgcl", "python"]
Measure = Literal["value", "mean", "variance", "cost", "steps"]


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
    subject = program_of(program, entry, language)
    order = replace(
        _order(subject, measure, post, timeout, {**(at or {}), **inputs}),
        wants_formulas=True,
        assume=_text(assume),
        prove=_text(prove),
        prove_lower=_text(prove_lower),
        upper_only=bool(upper_only),
        solver=_text(solver),
    )
    return Analysis(*ask(subject, order), solver=order.solver or "builtin")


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
    subject = program_of(program, entry, language)
    order = replace(
        _order(subject, measure, post, timeout, {**(at or {}), **inputs}),
        digits=_text(digits),
        distribution=bool(distribution),
        memory=_text(memory),
    )
    return Computation(*ask(subject, order))


def _text(option: object) -> str | None:
    """A number may stand for its text, as in `prove=2`."""
    return None if option is None or option is False else str(option)


def _order(
    program: Program,
    measure: Measure | None,
    post: str | None,
    timeout: float | None,
    inputs: Mapping[str, _numbers.Input],
) -> Order:
    """The part that `analyze` and `compute` have in common."""
    return Order(
        wants_formulas=False,
        name=program.name,
        text=program.text,
        entry=_text(program.entry),
        language=_text(program.language),
        entry_only=program.has_stand_ins,
        measure=_text(measure),
        post=_text(post),
        timeout=_text(timeout),
        at=_numbers.point(inputs) or None,
    )


def ask(program: Program, order: Order) -> tuple[_native.Answer, list[Message]]:
    answer = _native.ask(order)
    if answer.failure == "program":
        raise ProgramError(*(program.place(Message(*error)) for error in answer.errors))
    if answer.failure is not None:
        raise (UsageError if answer.failure == "usage" else SolverError)(answer.reason)
    doubts = [program.place(Message(*warning)) for warning in answer.warnings]
    for doubt in doubts:
        if doubt.file is not None:
            warnings.warn_explicit(doubt.message, ProgramWarning, doubt.file, doubt.line or 0)
    return answer, doubts
