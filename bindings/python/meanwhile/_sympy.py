"""Turns the tree of a bound into SymPy, with the meaning that docs/language.md gives it."""

from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING, Any

try:
    import sympy
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("this needs SymPy: `pip install sympy`", name="sympy") from error

if TYPE_CHECKING:
    from ._native import _Tree


def where(condition: Any, value: Any) -> Any:
    return sympy.Piecewise((value, condition), (0, True))


def recurrence_term(cls: Any, n: Any, *rest: Any) -> Any:
    """The value of `linrec` at an integer. Elsewhere it is `None`, and the term stays as it is."""
    if not n.is_Integer:
        return None
    if n < 0:
        return sympy.Integer(0)
    order = len(rest) // 2
    # The step from the terms m, ..., m + order - 1 to the terms m + 1, ..., m + order.
    step = sympy.eye(order)[1:, :].col_join(sympy.Matrix([rest[:order][::-1]]))
    terms, power = sympy.Matrix(rest[order:]), int(n)
    while power:
        power, is_odd = divmod(power, 2)
        if is_odd:
            terms = (step * terms).expand()
        if power:
            step = (step * step).expand()
    return terms[0]


linrec: Any = type("linrec", (sympy.Function,), {"eval": classmethod(recurrence_term)})

OPERATORS: dict[str, Callable[..., Any]] = {
    "sum": sympy.Add,
    "negative": lambda a: -a,
    "reciprocal": lambda a: 1 / a,
    "power": sympy.Pow,
    "div": lambda a, b: sympy.floor(a / b),
    "mod": sympy.Mod,
    "min": sympy.Min,
    "max": sympy.Max,
    "abs": sympy.Abs,
    "linrec": linrec,
    "index": lambda symbol: sympy.Symbol(symbol.name, integer=True),
    "bracket": lambda condition: where(condition, 1),
    "and": sympy.And,
    "or": sympy.Or,
    "not": sympy.Not,
    "<": sympy.Lt,
    "<=": sympy.Le,
    "==": sympy.Eq,
    "!=": sympy.Ne,
    ">=": sympy.Ge,
    ">": sympy.Gt,
}


def convert(tree: "_Tree", known: Any = sympy.true) -> Any:
    """`known` is the condition of the brackets that multiply the tree."""
    if isinstance(tree, Fraction):
        return sympy.Rational(tree.numerator, tree.denominator)
    if isinstance(tree, str):
        return sympy.Symbol(tree)
    operator, operands = tree
    if operator == "product":
        return product(operands, known)
    values = [convert(operand, known) for operand in operands]
    if operator == "H":
        return sympy.harmonic(at_least(0, values[0], known))
    if operator == "log2":
        return sympy.log(at_least(1, values[0], known), 2)
    if operator == "fact":
        return where(is_natural(values[0], known), sympy.factorial(values[0]))
    if operator == "binom":
        # SymPy's is 0 outside 0..n too, but only for an n that is not negative.
        return where(is_natural(values[0], known), sympy.binomial(*values))
    if operator in ("sum over", "product over"):
        # To SymPy a range is empty only if it ends just before it starts. Past that it runs back.
        index, low, high, term = values
        over = sympy.Sum if operator == "sum over" else sympy.Product
        return over(term, (index, low, at_least(low - 1, high, known)))
    return OPERATORS[operator](*values)


def product(factors: "list[_Tree]", known: Any) -> Any:
    """A product is 0 where its left factor is, even if the rest is undefined there."""
    guard, result = sympy.true, sympy.Integer(1)
    for factor in factors:
        if isinstance(factor, tuple) and factor[0] == "bracket":
            guard &= convert(factor[1][0], known & guard)
            continue
        value = convert(factor, known & guard)
        may_be_undefined = any(power.exp.is_negative for power in value.atoms(sympy.Pow))
        if may_be_undefined and result.has(sympy.Max, sympy.Min, sympy.Piecewise):
            guard &= sympy.Ne(result, 0)
        result *= value
    return where(guard, result)


def is_natural(value: Any, known: Any) -> Any:
    """The condition that an integer is not negative, which is just true if that is known."""
    return sympy.true if at_least(0, value, known) == value else value >= 0


def at_least(least: Any, value: Any, known: Any) -> Any:
    """The greater of the two, with no `Max` if what is known says which it is."""
    for fact in sympy.And.make_args(known):
        if isinstance(fact, sympy.Ge | sympy.Gt | sympy.Le | sympy.Lt):
            slack = sympy.expand(value - least - (fact.gts - fact.lts))
            if slack.is_number and slack >= 0:
                return value
    return sympy.Max(least, value)
