"""Exact fractions."""

import _numbers
import _primitives as p


class Fraction:
    def __new__(cls, numerator: float | str = 0, denominator: float | None = None) -> Fraction:
        if (p.may_be(numerator, "float") and denominator is not None) or p.may_be(
            denominator, "float"
        ):
            return _rational(_numbers.whole(numerator)) / _rational(_numbers.whole(denominator))
        if not p.is_a(numerator, "str"):
            return _rational(numerator) / (1 if denominator is None else _rational(denominator))
        if denominator is not None:
            p.stop("a string has no denominator beside it")
        return p.text("Fraction", numerator)


def _rational(x: float) -> Fraction:
    if p.may_be(x, "numpy"):
        p.refuse("a `Fraction` of a number of numpy is not read; put `int(...)` around it")
    if p.is_constant(x) and p.is_exact(x):
        return p.retype(x, "Fraction")
    if p.may_be(x, "Fraction") and p.is_a(x, "index Fraction"):
        return p.retype(x, "Fraction")
    return p.retype(_numbers.whole(x), "Fraction")
