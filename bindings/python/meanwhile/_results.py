"""Answers. Their attributes are the fields of the command's JSON, with exact numbers."""

import json
import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

from . import _native
from ._errors import Message, UsageError
from ._formula import Formula

Json = dict[str, Any]


def _formula(bound: _native.ProvedBound | None) -> Formula | None:
    return None if bound is None else Formula(bound)


def _as_text(text: str) -> str:
    """The text with all that Markdown or HTML would act on written as character references."""
    return re.sub(r"[^\w\s,]|_", lambda found: f"&#{ord(found[0])};", text)


@dataclass(frozen=True)
class Printed:
    """A number that depends on chance, and that a script prints or a function of it returns."""

    line: int
    text: str
    """The text around it, with its expression in braces."""
    lower: Fraction | None
    upper: Fraction | None
    limit: bool
    """Whether the sides are those of what it tends to as the trials grow, and not of its mean."""
    estimate: float | None
    """A simulated average without proof, where there are no sides."""
    standard_error: float | None
    reason: str | None
    """Why there are no sides."""

    @property
    def exact(self) -> bool:
        return self.lower is not None and self.lower == self.upper

    @property
    def value(self) -> Fraction | None:
        """The mean or the limit itself, if it is known exactly."""
        return self.upper if self.exact else None


def _printed(own: _native.Printed) -> Printed:
    sides, estimate = (own.lower, own.upper), (own.estimate, own.standard_error)
    return Printed(own.line, own.text, *sides, own.is_limit, *estimate, own.reason)


class _Answer:
    """What an analysis and a computation have in common."""

    def __init__(self, answer: _native.Answer, warnings: list[Message]) -> None:
        question = answer.question
        assert question is not None, "only a failure has no question"
        self._answer, self._question = answer, question
        self.file: str = question.file
        self.status: Literal["bounded", "computed", "unknown", "timeout"] = answer.status
        self.reason: str | None = answer.reason
        """Why there is no answer, if there is none."""
        self.entry: str | None = question.entry
        """The function that it is about. A script that is run from the top has none."""
        self.measure: str = question.measure
        self.inputs: list[str] = question.inputs
        self.post: str | None = question.post
        self.at: str | None = question.at
        self.seconds: float = answer.seconds
        self.warnings: list[Message] = warnings
        self.printed: list[Printed] = [_printed(each) for each in answer.printed]
        """The numbers that a script prints and that depend on chance, in order."""
        self.returned: list[Printed] = [_printed(each) for each in answer.returned]
        """What a function that is read as a script returns, over the runs that return a number."""
        self.labels: dict[str, Printed] = {each.text: _printed(each) for each in answer.labels}
        """The chance of each of its other results, by their `repr`."""
        estimate, error = answer.estimate or (None, None)
        self.estimate: float | None = estimate
        """A simulated average without proof, where the proved sides are missing or far apart."""
        self.standard_error: float | None = error

    @cached_property
    def json(self) -> Json:
        """The line that the command prints with `--json`."""
        fields: Json = json.loads(self._answer.json())
        return fields

    @property
    def certificate(self) -> str | None:
        """The proof as JSON, for `meanwhile check`."""
        return self._answer.certificate()

    def __repr__(self) -> str:
        return self._answer.text().rstrip()

    def _repr_markdown_(self) -> str:
        parts = []
        for kind, text, remark in self._answer.passages():
            if kind == "formula":
                aside = f"\\quad \\text{{{remark}}}" if remark else ""
                parts.append(f"$${' '.join(text.splitlines())}{aside}$$")
            elif kind == "verbatim":
                parts.append("\n".join(f"    {line}" for line in text.splitlines()))
            else:
                parts.append(_as_text(text))
        return "\n\n".join(parts)


@dataclass(frozen=True)
class ExactWhere:
    """On the inputs that are assumed and meet `condition`, a quantity is exactly `bound`."""

    condition: str
    bound: Formula


class Bounds:
    """Formulas between which a quantity is proved to lie."""

    def __init__(self, bounds: _native.Bounds | None, is_answered: bool = True) -> None:
        self.bound: Formula | None = _formula(bounds.upper if bounds and is_answered else None)
        """The upper bound."""
        self.lower: Formula | None = _formula(bounds.lower if bounds else None)
        self.best: Formula | None = None
        """The best that was proved, where a claim was not shown."""
        self.exact: bool = is_answered and bounds is not None and bounds.is_exact
        """Whether the two bounds are proved equal."""
        self.assume: str | None = bounds.assumption if bounds else None
        self.exact_where: ExactWhere | None = None
        """The exact formula under a natural condition, where the bounds are not exact."""
        if bounds and bounds.exact_where is not None:
            condition, exact = bounds.exact_where
            formula = _formula(exact.upper)
            assert formula is not None, "exact bounds have both sides"
            self.exact_where = ExactWhere(condition, formula)

    def to_sympy(self) -> Any:
        """The exact answer in SymPy. If there are only bounds, convert `bound` or `lower`."""
        if not self.exact or self.bound is None:
            raise UsageError("the answer is not exact; convert its `bound` or its `lower`")
        return self.bound.to_sympy()

    def _sympy_(self) -> Any:
        return self.to_sympy()

    def __repr__(self) -> str:
        return f"<Bounds from {self.lower} to {self.bound}>"


@dataclass(frozen=True)
class _Call:
    """The sides of the mean of a function that is read as a script."""

    lower: Fraction | None
    upper: Fraction | None
    measure: str = "mean"


class Enclosure:
    """Numbers between which a quantity is proved to lie. A side with no proof is None."""

    def __init__(self, computation: _native.Computation | _Call) -> None:
        self.lower: Fraction | None = computation.lower
        self.upper: Fraction | None = computation.upper
        self.exact: bool = self.lower is not None and self.lower == self.upper
        self.value: Fraction | None = self.upper if self.exact else None
        """The number itself, if it is known exactly."""
        self.measure: str = computation.measure

    def to_sympy(self) -> Any:
        """The exact number in SymPy."""
        if self.value is None:
            raise UsageError("the answer is not exact; convert its `lower` or its `upper`")
        from ._sympy import convert

        return convert(self.value)

    def _sympy_(self) -> Any:
        return self.to_sympy()

    def __repr__(self) -> str:
        return f"<Enclosure from {self.lower} to {self.upper}>"


class Analysis(_Answer, Bounds):
    """What `analyze` found. Where the JSON would leave a field out, the attribute is None."""

    def __init__(self, answer: _native.Answer, warnings: list[Message], solver: str) -> None:
        analysis, is_answered = answer.analysis, answer.status == "bounded"
        # A script has no analysis, and so no formula.
        bounds, call = analysis.bounds if analysis else None, _Call(*answer.mean_of_the_call)
        computed = answer.computation or (call if call.upper is not None else None)
        refuted_at, truth = (analysis.refutation if analysis else None) or (None, None)
        signed, elsewhere = (bounds.signed, bounds.elsewhere) if bounds else (None, None)
        _Answer.__init__(self, answer, warnings)
        Bounds.__init__(self, bounds, is_answered)
        self.best = _formula(analysis.best if analysis else None)
        self.prove: str | None = self._question.prove
        self.prove_lower: str | None = self._question.prove_lower
        self.growth: str | None = (
            bounds.growth if bounds and is_answered and not self.exact else None
        )
        self.signed: Bounds | None = Bounds(signed) if signed else None
        """Bounds on the mean, where `bound` counts a negative result as 0."""
        if self.signed is not None:
            # As in the JSON, the assumption is only given where it is another than the answer's.
            self.signed.assume = None
        self.infinite_where: str | None = bounds.infinite_where if bounds else None
        self.elsewhere: Bounds | None = Bounds(elsewhere) if elsewhere else None
        """Bounds for the inputs at which the quantity is not proved infinite."""
        self.refuted_at: str | None = refuted_at
        self.refuted_by: Enclosure | None = Enclosure(truth) if truth else None
        """The truth at the inputs where the claim is false."""
        self.value: Fraction | None = answer.values[0]
        """`bound` at the given inputs."""
        self.lower_value: Fraction | None = answer.values[1]
        self.computed: Enclosure | None = Enclosure(computed) if computed else None
        """The number at the given inputs, where the formulas leave it open."""
        self.timed_out: bool = analysis.timed_out if analysis else answer.status == "timeout"
        self.solver: str = solver
        keys = ("solver", "queries", "seconds", "wins", "fault")
        self.solvers: list[Json] = [dict(zip(keys, each, strict=True)) for each in answer.usage]


@dataclass(frozen=True)
class Chance:
    """The probability of one result lies between `lower` and `upper`."""

    result: Fraction
    lower: Fraction
    upper: Fraction


class Computation(_Answer, Enclosure):
    """What `compute` found."""

    def __init__(self, answer: _native.Answer, warnings: list[Message]) -> None:
        computation = answer.computation
        _Answer.__init__(self, answer, warnings)
        Enclosure.__init__(self, computation or _Call(*answer.mean_of_the_call))
        chances = computation.distribution if computation else None
        self.states: int = computation.states if computation else 0
        self.reductions: list[str] = computation.reductions if computation else []
        self.distribution: list[Chance] | None = (
            None if chances is None else [Chance(*each) for each in chances]
        )
