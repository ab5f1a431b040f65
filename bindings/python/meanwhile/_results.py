"""Answers. Their attributes are the fields of the command's JSON, with exact numbers."""

import re
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from . import _native, _numbers
from ._errors import Message, UsageError
from ._formula import Formula

Json = dict[str, Any]


def _number(text: str | None) -> Fraction | None:
    return None if text is None else _numbers.read(text)


def _as_text(text: str) -> str:
    """The text with all that Markdown or HTML would act on written as character references."""
    return re.sub(r"[^\w\s,]|_", lambda found: f"&#{ord(found[0])};", text)


class _Answer:
    """What an analysis and a computation have in common."""

    def __init__(self, reply: _native.Reply, json: Json, warnings: list[Message]) -> None:
        self._reply = reply
        self.json: Json = json
        """The line that the command prints with `--json`."""
        self.file: str = json["file"]
        self.status: Literal["bounded", "computed", "unknown", "timeout"] = json["status"]
        self.reason: str | None = json.get("reason")
        """Why there is no answer, if there is none."""
        self.entry: str = json["entry"]
        self.measure: str = json["measure"]
        self.inputs: list[str] = json["inputs"]
        self.post: str | None = json.get("post")
        self.at: str | None = json.get("at")
        self.seconds: float = json["seconds"]
        self.warnings: list[Message] = warnings

    @property
    def certificate(self) -> str | None:
        """The proof as JSON, for `meanwhile check`."""
        return self._reply.certificate()

    def __repr__(self) -> str:
        return self._reply.output.rstrip()

    def _repr_markdown_(self) -> str:
        parts = []
        for kind, text, remark in self._reply.passages:
            if kind == "formula":
                aside = f"\\quad \\text{{{remark}}}" if remark else ""
                parts.append(f"$${' '.join(text.splitlines())}{aside}$$")
            elif kind == "verbatim":
                parts.append("\n".join(f"    {line}" for line in text.splitlines()))
            else:
                parts.append(_as_text(text))
        return "\n\n".join(parts)


class Bounds:
    """Formulas between which a quantity is proved to lie."""

    def __init__(self, reply: _native.Reply, json: Json, within: str = "") -> None:
        def formula(field: str) -> Formula | None:
            bound = reply.bound(within, field) if json.get(field) is not None else None
            return None if bound is None else Formula(bound)

        self.bound: Formula | None = formula("bound")
        """The upper bound."""
        self.lower: Formula | None = formula("lower")
        self.best: Formula | None = formula("best")
        """The best that was proved, where a claim was not shown."""
        self.exact: bool = json["exact"]
        """Whether the two bounds are proved equal."""
        self.assume: str | None = json.get("assume")

    def to_sympy(self) -> Any:
        """The exact answer in SymPy. If there are only bounds, convert `bound` or `lower`."""
        if not self.exact or self.bound is None:
            raise UsageError("the answer is not exact; convert its `bound` or its `lower`")
        return self.bound.to_sympy()

    def _sympy_(self) -> Any:
        return self.to_sympy()

    def __repr__(self) -> str:
        return f"<Bounds from {self.lower} to {self.bound}>"


class Enclosure:
    """Numbers between which a quantity is proved to lie. A side with no proof is None."""

    def __init__(self, json: Json) -> None:
        self.lower: Fraction | None = _number(json["lower"])
        self.upper: Fraction | None = _number(json["upper"])
        self.exact: bool = json["exact"]
        self.value: Fraction | None = self.upper if self.exact else None
        """The number itself, if it is known exactly."""
        self.measure: str = json["measure"]

    def to_sympy(self) -> Any:
        """The exact number in SymPy."""
        if self.value is None:
            raise UsageError("the answer is not exact; convert its `lower` or its `upper`")
        from ._sympy import convert

        return convert(_numbers.written(self.value))

    def _sympy_(self) -> Any:
        return self.to_sympy()

    def __repr__(self) -> str:
        return f"<Enclosure from {self.lower} to {self.upper}>"


class Analysis(_Answer, Bounds):
    """What `analyze` found. Where the JSON would leave a field out, the attribute is None."""

    def __init__(self, reply: _native.Reply, json: Json, warnings: list[Message]) -> None:
        def bounds(field: str) -> Bounds | None:
            return Bounds(reply, json[field], field) if field in json else None

        def enclosure(field: str) -> Enclosure | None:
            return Enclosure(json[field]) if field in json else None

        _Answer.__init__(self, reply, json, warnings)
        Bounds.__init__(self, reply, json)
        self.prove: str | None = json.get("prove")
        self.prove_lower: str | None = json.get("prove_lower")
        self.growth: str | None = json.get("growth")
        self.signed: Bounds | None = bounds("signed")
        """Bounds on the mean, where `bound` counts a negative result as 0."""
        self.infinite_where: str | None = json.get("infinite_where")
        self.elsewhere: Bounds | None = bounds("elsewhere")
        """Bounds for the inputs at which the quantity is not proved infinite."""
        self.refuted_at: str | None = json.get("refuted_at")
        self.refuted_by: Enclosure | None = enclosure("refuted_by")
        """The truth at the inputs where the claim is false."""
        self.value: Fraction | None = _number(json.get("value"))
        """`bound` at the given inputs."""
        self.lower_value: Fraction | None = _number(json.get("lower_value"))
        self.computed: Enclosure | None = enclosure("computed")
        """The number at the given inputs, where the formulas leave it open."""
        self.timed_out: bool = json.get("timed_out", False)
        self.solver: str = json["solver"]
        self.solvers: list[Json] = json.get("solvers", [])


@dataclass(frozen=True)
class Chance:
    """The probability of one result lies between `lower` and `upper`."""

    result: Fraction
    lower: Fraction
    upper: Fraction


class Computation(_Answer, Enclosure):
    """What `compute` found."""

    def __init__(self, reply: _native.Reply, json: Json, warnings: list[Message]) -> None:
        def chance(fields: Json) -> Chance:
            return Chance(*(_numbers.read(fields[key]) for key in ("result", "lower", "upper")))

        _Answer.__init__(self, reply, json, warnings)
        Enclosure.__init__(self, json)
        self.states: int = json["states"]
        self.distribution: list[Chance] | None = (
            [chance(each) for each in json["distribution"]] if "distribution" in json else None
        )
