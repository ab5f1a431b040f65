"""Arithmetic that is no primitive: rounding, shifts and the operators on bits."""

import _primitives as p
import _reals


def whole(x: int) -> int:
    """The number, which must be an integer."""
    return x


def deny_numpy_truth(x: Any) -> None:
    if p.may_be(x, "numpy_bool"):
        p.refuse("this is not read for a truth value of numpy; put `int(...)` around it")


def floor(x: float | Real) -> int:
    return _reals.floor(x) if p.is_a(x, "Real") else p.floor(x)


def ceil(x: float | Real) -> int:
    return 0 - floor(0 - x)


def truncated(x: float | Real) -> int:
    if p.is_a(x, "index bool"):
        return p.floor(x)
    if p.is_a(x, "Real"):
        below = floor(x)
        return below + 1 if below < 0 and (x.scale != 0 or x.offset != below) else below
    return floor(x) if x >= 0 else ceil(x)


def nearest(x: float | Real) -> int:
    """The nearest integer, and of two the even one."""
    if p.is_a(x, "Real"):
        return floor(x + 0.5) if x.scale != 0 else nearest(x.offset)
    below = floor(x)
    if p.is_a(x, "index"):
        return below
    twice = 2 * (x - below)
    return below + (1 if twice > 1 or (twice == 1 and below % 2 == 1) else 0)


def shifted(x: int, places: int, is_left: bool) -> int:
    if places < 0:
        if p.is_a(x, "python") and p.is_a(places, "python"):
            p.stop("the shift is negative")
        p.refuse("numpy's shift is read only where it is plainly not negative")
    scale = p.retype(2**places, "whole")
    return x * scale if is_left else x // scale


def bitwise(a: float, b: float, of_sum: int, of_common: int) -> int:
    """`&`, `|` and `^` are each made of `a + b` and of the bits that the two have in common."""
    x, y = _as_bits(a), _as_bits(b)
    if p.is_constant(y) and y == 1:
        common = x % 2
    elif p.is_constant(x) and x == 1:
        common = y % 2
    else:
        common = _common_bits(x, y)
    result = of_sum * (x + y) + of_common * common
    return p.widen(result, a == b) if p.may_be(a, "bool") and p.may_be(b, "bool") else result


def _as_bits(x: float) -> int:
    return whole(0 + x)


def _common_bits(a: int, b: int) -> int:
    """Goes bit by bit, until `a` has only zeros or only ones left."""
    common, weight = 0, 1
    while a > 0 or a < -1:
        common += weight * (a % 2) * (b % 2)
        a, b, weight = a // 2, b // 2, 2 * weight
    return common - a * weight * b
