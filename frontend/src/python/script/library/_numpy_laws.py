"""The laws of one draw that take more than a line. Parameters are checked as numpy checks them."""

from typing import Any

import _continuous
import _machine as m


def require(holds: Any) -> None:
    if not holds:
        raise ValueError("a parameter of a draw is out of range")


def integer(low: Any, high: Any) -> int:
    if low >= high:
        raise ValueError("low >= high")
    return m.uniform(low, high - 1)


def binomial(n: Any, p: Any) -> int:
    require(n >= 0 and 0 <= p <= 1)
    return m.binomial(m.apply("trunc", n), p)


def geometric(p: Any) -> int:
    require(0 < p <= 1)
    tries = 1
    while not m.coin(p):
        tries += 1
    return tries


def negative_binomial(n: Any, p: Any) -> int:
    require(n > 0 and 0 < p <= 1)
    if n % 1 != 0:
        return poisson(_continuous.gamma(n) * (1 - p) / p)
    failures = 0
    for _ in range(m.apply("trunc", n)):
        while not m.coin(p):
            failures += 1
    return failures


def hypergeometric(good: int, bad: int, taken: int) -> int:
    require(good >= 0 and bad >= 0 and 0 <= taken <= good + bad)
    found = 0
    for drawn in range(taken):
        if m.coin((good - found) / (good + bad - drawn)):
            found += 1
    return found


def poisson(rate: Any) -> int:
    """The number of arrivals, at exponential gaps, before a time."""
    require(rate >= 0)
    arrivals, clock = 0, _continuous.exponential()
    if not m.is_known(clock):
        return m.unknown("a Poisson draw is not read")
    while clock < rate:
        arrivals += 1
        clock += _continuous.exponential()
    return arrivals


def multinomial(n: int, chances: list[Any]) -> list[int]:
    """The last outcome takes whatever chance is left."""
    counts, left = [], 1
    for chance in chances[:-1]:
        count = m.binomial(n, min(chance / left, 1)) if left > 0 else 0
        m.push(counts, count)
        n -= count
        left -= chance
    return [*counts, n]


def uniform(low: Any, high: Any) -> float:
    return low + (high - low) * m.real()


def normal(mean: Any, deviation: Any) -> float:
    require(deviation >= 0)
    return mean + deviation * _continuous.normal()


def exponential(scale: Any) -> float:
    require(scale >= 0)
    return scale * _continuous.exponential()


def gamma(shape: Any, scale: Any) -> float:
    require(shape >= 0 and scale >= 0)
    return scale * _continuous.gamma(shape) if shape > 0 else 0.0


def beta(a: Any, b: Any) -> float:
    require(a > 0 and b > 0)
    first = _continuous.gamma(a)
    return first / (first + _continuous.gamma(b))


def triangular(left: Any, mode: Any, right: Any) -> float:
    require(left <= mode <= right and left < right)
    part = m.apply("sqrt", m.real())
    if m.coin((mode - left) / (right - left)):
        return left + (mode - left) * part
    return right - (right - mode) * part
