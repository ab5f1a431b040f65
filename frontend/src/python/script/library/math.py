"""Python's `math`. An irrational result is an enclosure, which the machine keeps."""

from typing import Any

import _machine as m
import _values

pi = m.apply("pi", 0)
tau = 2 * pi
e = m.apply("exp", 1)
inf = m.infinity()
nan = m.unknown("`nan` is not read")


def _whole(name: str, x: Any) -> Any:
    if m.is_known(x) and not _values.is_number(x):
        method = _values.special(x, "__" + name + "__")
        return _whole(name, _real(x)) if method is None else method()
    as_float = m.is_python2() and name != "trunc"
    return m.retype(m.apply(name, x), "float" if as_float else "int")


def _real(x: Any) -> float:
    if m.is_instance(x, str):
        raise TypeError("must be real number, not str")
    return float(x)


def _of(name: str, x: Any) -> float:
    return m.retype(m.apply(name, _real(x)), "float")


def _check_domain(x: Any, holds: Any) -> None:
    """A number that is not at hand is left to the machine."""
    if m.is_plain(x) and not holds(x):
        raise ValueError("math domain error")


def floor(x: float) -> int:
    return _whole("floor", x)


def ceil(x: float) -> int:
    return _whole("ceil", x)


def trunc(x: float) -> int:
    return _whole("trunc", x)


def fabs(x: float) -> float:
    return _of("abs", x)


def sqrt(x: float) -> float:
    _check_domain(x, lambda x: x >= 0)
    return _of("sqrt", x)


def exp(x: float) -> float:
    return _of("exp", x)


def expm1(x: float) -> float:
    return exp(x) - 1


def log(x: float, base: float | None = None) -> float:
    _check_domain(x, lambda x: x > 0)
    return _of("log", x) if base is None else log(x) / log(base)


def _log_to(base: int, x: float) -> float:
    """It is exact at the powers of the base, as Python's is."""
    if m.is_plain(x) and x > 0:
        rest, power = x if x >= 1 else 1 / x, 0
        while rest % base == 0:
            rest, power = rest // base, power + 1
        if rest == 1:
            return float(power if x >= 1 else -power)
    return log(x, base)


def log2(x: float) -> float:
    return _log_to(2, x)


def log10(x: float) -> float:
    return _log_to(10, x)


def log1p(x: float) -> float:
    return log(1 + x)


def pow(x: float, y: float) -> float:
    return _real(x) ** _real(y)


def sin(x: float) -> float:
    return _of("sin", x)


def cos(x: float) -> float:
    return _of("cos", x)


def tan(x: float) -> float:
    return sin(x) / cos(x)


def atan(x: float) -> float:
    return _of("atan", x)


def asin(x: float) -> float:
    if m.is_plain(x) and abs(x) == 1:
        return x * pi / 2
    return 2 * atan(x / (1 + sqrt(1 - x * x)))


def acos(x: float) -> float:
    return pi / 2 - asin(x)


def atan2(y: float, x: float) -> float:
    if x == 0:
        return 0.0 if y == 0 else pi / 2 if y > 0 else -pi / 2
    return atan(y / x) + (0 if x > 0 else pi if y >= 0 else -pi)


def sinh(x: float) -> float:
    return (exp(x) - exp(-x)) / 2


def cosh(x: float) -> float:
    return (exp(x) + exp(-x)) / 2


def tanh(x: float) -> float:
    return 1 - 2 / (exp(2 * x) + 1)


def erf(x: float) -> float:
    return _of("erf", x)


def erfc(x: float) -> float:
    return 1 - erf(x)


def degrees(x: float) -> float:
    return x * 180 / pi


def radians(x: float) -> float:
    return x * pi / 180


def hypot(*sides: float) -> float:
    return sqrt(sum(side**2 for side in sides))


def dist(p: Any, q: Any) -> float:
    return hypot(*[a - b for a, b in zip(p, q, strict=True)])


def copysign(x: float, y: float) -> float:
    if y == 0 and m.is_instance(y, float):
        m.refuse("the sign of a zero is not read")
    return fabs(x) if y >= 0 else -fabs(x)


def fmod(x: float, y: float) -> float:
    _check_domain(y, lambda y: y != 0)
    return float(x - y * trunc(x / y))


def modf(x: float) -> tuple[float, float]:
    return float(x - trunc(x)), float(trunc(x))


def fsum(numbers: Any) -> float:
    return float(sum(numbers))


def prod(numbers: Any, *, start: Any = 1) -> Any:
    for number in _values.unordered(numbers):
        start = start * number
    return start


def _natural(n: Any) -> int:
    n = _values.index(n)
    if n < 0:
        raise ValueError("the argument must not be negative")
    return n


def factorial(n: int) -> int:
    if m.is_instance(n, float) and n.is_integer():
        # Python took such a float before 3.10.
        n = int(n)
    return perm(n, n)


def perm(n: int, k: int | None = None) -> int:
    n, k = _natural(n), _natural(n if k is None else k)
    return prod(m.new_range(n - k + 1, n + 1, 1)) if k <= n else 0


def comb(n: int, k: int) -> int:
    n, k = _natural(n), _natural(k)
    if k > n:
        return 0
    k = min(k, n - k)
    return perm(n, k) // perm(k, k)


def gamma(x: float) -> float:
    if not m.is_plain(x) or x <= 0 or 2 * x % 1:
        return m.unknown("`gamma` is read only at positive multiples of a half")
    n = int(x)
    if x == n:
        return float(factorial(n - 1))
    return perm(2 * n, n) / 4**n * sqrt(pi)


def lgamma(x: float) -> float:
    return log(gamma(x))


def gcd(*numbers: int) -> int:
    divisor = 0
    for number in numbers:
        number = abs(_values.index(number))
        while number:
            divisor, number = number, divisor % number
    return divisor


def lcm(*numbers: int) -> int:
    multiple = 1
    for number in numbers:
        multiple = abs(multiple * number) // (gcd(multiple, number) or 1)
    return multiple


def isqrt(n: int) -> int:
    root = n = _natural(n)
    while root * root > n:
        root = (root + n // root) // 2
    return root


def isclose(a: float, b: float, *, rel_tol: float = 1e-09, abs_tol: float = 0.0) -> bool:
    return abs(a - b) <= max(rel_tol * max(abs(a), abs(b)), abs_tol)


def isinf(x: float) -> bool:
    return x == inf or x == -inf


def isfinite(x: float) -> bool:
    return not isinf(x)


def isnan(x: float) -> bool:
    return False if m.is_known(x) else x
