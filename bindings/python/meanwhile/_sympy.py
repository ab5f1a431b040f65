"""Reads the text of a bound into SymPy, with the meaning that docs/language.md gives it.

SymPy's own parser evaluates Python, and knows neither our brackets nor that `H` and `log2` are 0
below 1.
"""

import operator
import re
from collections.abc import Callable
from typing import Any

from . import _numbers

try:
    import sympy
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("this needs SymPy: `pip install sympy`", name="sympy") from error

TOKEN = re.compile(r"\d+(?:\.\d+)?|&&|\|\||[<>=!]=|[-+*/^()\[\],<>!]|[^-+*/^()\[\],<>=!&|\s]+")

RELATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "<": sympy.Lt,
    "<=": sympy.Le,
    "==": sympy.Eq,
    "!=": sympy.Ne,
    ">=": sympy.Ge,
    ">": sympy.Gt,
}

PRODUCTS: dict[str, Callable[[Any, Any], Any]] = {
    "*": operator.mul,
    "/": operator.truediv,
    "div": lambda a, b: sympy.floor(a / b),
    "mod": sympy.Mod,
}


def convert(text: str) -> Any:
    reader = Reader(text)
    formula = reader.disjunction()
    reader.expect("")
    return formula


class Reader:
    """A method for each level of precedence, from the loosest to the tightest."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = ["", *reversed(TOKEN.findall(text))]
        # The conditions of the brackets that multiply what is being read.
        self.guards: list[Any] = []

    def take(self, *choices: str) -> str | None:
        return self.tokens.pop() if self.tokens[-1] in choices else None

    def expect(self, token: str) -> None:
        if self.take(token) is None:
            raise ValueError(f"cannot convert `{self.text}` to SymPy, at `{self.tokens[-1]}`")

    def disjunction(self) -> Any:
        result = self.conjunction()
        while self.take("||", "or"):
            result = sympy.Or(result, self.conjunction())
        return result

    def conjunction(self) -> Any:
        result = self.comparison()
        while self.take("&&", "and"):
            result = sympy.And(result, self.comparison())
        return result

    def comparison(self) -> Any:
        if self.take("!", "not"):
            return sympy.Not(self.comparison())
        left, links = self.sum(), []
        while relation := self.take(*RELATIONS):
            right = self.sum()
            links.append(RELATIONS[relation](left, right))
            left = right
        return sympy.And(*links) if links else left

    def sum(self) -> Any:
        terms = [self.product()]
        while sign := self.take("+", "-"):
            terms.append(self.product() if sign == "+" else -self.product())
        return sympy.Add(*terms) if len(terms) > 1 else terms[0]

    def product(self) -> Any:
        """A product is 0 where its left factor is, even if the rest is undefined there."""
        outer, result = len(self.guards), self.negation()
        while symbol := self.take(*PRODUCTS):
            if symbol in "*/":
                factors = sympy.Mul.make_args(result)
                self.guards += [each.args[0].cond for each in factors if is_guarded(each)]
                result = sympy.Mul(*(f.args[0].expr if is_guarded(f) else f for f in factors))
            right = self.negation()
            may_be_undefined = (right if symbol == "/" else sympy.denom(right)).free_symbols
            if (
                symbol in "*/"
                and may_be_undefined
                and result.has(sympy.Max, sympy.Min, sympy.Piecewise)
            ):
                self.guards.append(sympy.Ne(result, 0))
            result = PRODUCTS[symbol](result, right)
        guards, self.guards = self.guards[outer:], self.guards[:outer]
        return where(sympy.And(*guards), result) if guards else result

    def negation(self) -> Any:
        if self.take("-"):
            return -self.negation()
        result = self.operand()
        while self.take("^"):
            result **= -self.operand() if self.take("-") else self.operand()
        return result

    def operand(self) -> Any:
        token = self.tokens.pop()
        if token in ("(", "["):
            inner = self.disjunction()
            self.expect(")" if token == "(" else "]")
            return inner if token == "(" else where(inner, 1)
        if token[:1].isdigit():
            return sympy.Rational(*_numbers.read(token).as_integer_ratio())
        if token in ("true", "false"):
            return sympy.true if token == "true" else sympy.false
        if not self.take("("):
            return sympy.Symbol(token)
        arguments = [self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        self.expect(")")
        if token == "H":
            return sympy.harmonic(self.at_least(0, *arguments))
        if token == "log2":
            return sympy.log(self.at_least(1, *arguments), 2)
        return {"min": sympy.Min, "max": sympy.Max, "abs": sympy.Abs}[token](*arguments)

    def at_least(self, least: int, value: Any) -> Any:
        """The greater of the two, with no `Max` if a guard says which it is."""
        for guard in sympy.And.make_args(sympy.And(*self.guards)):
            if isinstance(guard, sympy.Ge | sympy.Gt | sympy.Le | sympy.Lt):
                slack = sympy.expand(value - least - (guard.gts - guard.lts))
                if slack.is_number and slack >= 0:
                    return value
        return sympy.Max(least, value)


def where(condition: Any, value: Any) -> Any:
    return sympy.Piecewise((value, condition), (0, True))


def is_guarded(value: Any) -> bool:
    """Whether it has the form that `where` gives."""
    return isinstance(value, sympy.Piecewise) and value.args[1:] == ((0, True),)
