"""The functions of `math` whose values are fractions."""

import _numbers
import _primitives as p


def floor(x: float | Real, /) -> int:
    return _numbers.floor(x)


def ceil(x: float | Real, /) -> int:
    return _numbers.ceil(x)


def trunc(x: float | Real, /) -> int:
    if p.may_be(x, "numpy") and not p.is_a(x, "float"):
        p.refuse("`math.trunc` is not read for numpy's integers, which lack it")
    return _numbers.truncated(x)


def fabs(x: float, /) -> float:
    return p.abs(float(x))


def pow(x: float, y: float, /) -> float:
    return float(x) ** p.retype(y, "python")


def prod(iterable: Iterable, /, *, start: float = 1) -> Any:
    total = start
    for value in iterable:
        total = total * value
    return total


def fsum(seq: Iterable, /) -> float:
    return sum((_float(value) for value in seq), 0.0)


def _float(x: float) -> float:
    return float(x)


def gcd(*integers: object) -> int:
    if len(integers) == 0:
        return 0
    a, b = p.abs(_integer(integers[0])), gcd(*integers[1:])
    while b > 0:
        a, b = b, a % b
    return a


def _integer(x: int) -> int:
    return p.retype(x, "int")


def factorial(n: int, /) -> int:
    if n < 0:
        p.stop("the number is negative")
    return prod(range(1, n + 1))
