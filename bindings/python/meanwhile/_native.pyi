from fractions import Fraction
from typing import Literal, TypeAlias, final

from ._order import Order

__all__ = [
    "VERSION",
    "Analysis",
    "Answer",
    "Bounds",
    "Computation",
    "Printed",
    "ProvedBound",
    "Question",
    "ask",
    "main",
]

VERSION: str

_Tree: TypeAlias = Fraction | str | tuple[str, list[_Tree]]
_Message: TypeAlias = tuple[str, str | None, int | None, int | None, str | None]

@final
class ProvedBound:
    @property
    def text(self) -> str: ...
    def latex(self) -> str: ...
    def evaluate(self, at: str) -> Fraction: ...
    def tree(self) -> _Tree: ...

@final
class Question:
    file: str
    entry: str | None
    measure: str
    inputs: list[str]
    post: str | None
    assume: str | None
    prove: str | None
    prove_lower: str | None
    at: str | None

@final
class Bounds:
    upper: ProvedBound | None
    lower: ProvedBound | None
    is_exact: bool
    assumption: str | None
    growth: str | None
    infinite_where: str | None
    signed: Bounds | None
    elsewhere: Bounds | None
    exact_where: tuple[str, Bounds] | None

@final
class Computation:
    lower: Fraction | None
    upper: Fraction | None
    measure: str
    states: int
    reductions: list[str]
    distribution: list[tuple[Fraction, Fraction, Fraction]] | None

@final
class Printed:
    line: int
    text: str
    lower: Fraction | None
    upper: Fraction | None
    is_limit: bool
    estimate: float | None
    standard_error: float | None
    reason: str | None

@final
class Analysis:
    bounds: Bounds
    best: ProvedBound | None
    refutation: tuple[str, Computation] | None
    timed_out: bool

@final
class Answer:
    status: Literal["bounded", "computed", "unknown", "timeout"]
    reason: str | None
    failure: Literal["program", "usage", "solver"] | None
    errors: list[_Message]
    warnings: list[_Message]
    question: Question | None
    analysis: Analysis | None
    values: tuple[Fraction | None, Fraction | None]
    computation: Computation | None
    estimate: tuple[float, float] | None
    printed: list[Printed]
    returned: list[Printed]
    labels: list[Printed]
    mean_of_the_call: tuple[Fraction | None, Fraction | None]
    seconds: float
    usage: list[tuple[str, int, float, int | None, str | None]]
    def text(self) -> str: ...
    def json(self) -> str: ...
    def passages(self) -> list[tuple[Literal["words", "verbatim", "formula"], str, str]]: ...
    def certificate(self) -> str | None: ...

def ask(order: Order) -> Answer: ...
def main(arguments: list[str]) -> int: ...
