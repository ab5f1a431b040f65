"""Python's `fractions`. A fraction is one of the machine's own numbers."""

from typing import Any

import _machine as m
import _values


class Fraction:
    def __make__(numerator: Any = 0, denominator: Any = None) -> Any:
        if m.is_instance(numerator, str):
            parsed = m.parse(numerator, "Fraction")
            if parsed is None:
                raise ValueError("Invalid literal for Fraction: " + repr(numerator))
            return parsed
        if m.is_known(denominator) and denominator is None:
            return _exact(numerator)
        if m.is_instance(numerator, float) or m.is_instance(denominator, float):
            raise TypeError("both arguments should be Rational instances")
        return _exact(numerator) / _exact(denominator)

    def __new__(cls, *arguments: Any) -> Any:
        m.refuse("a class derived from `Fraction` is not read")

    @staticmethod
    def from_float(number: float) -> Any:
        return _exact(number)

    @property
    def numerator(self) -> int:
        return m.retype(m.apply("numerator", self), "int")

    @property
    def denominator(self) -> int:
        return m.retype(m.apply("denominator", self), "int")

    def as_integer_ratio(self) -> tuple[int, int]:
        return self.numerator, self.denominator

    def is_integer(self) -> bool:
        return self.denominator == 1

    def limit_denominator(self, max_denominator: int = 1000000) -> Any:
        if not m.is_plain(self):
            return m.unknown("`limit_denominator` of a total is not read")
        if max_denominator < 1:
            raise ValueError("max_denominator should be at least 1")
        if self.denominator <= max_denominator:
            return self
        # The nearest is the last convergent that fits, or lies between the one before and the next.
        before, last, rest = (0, 1), (1, 0), self
        while before[1] + rest // 1 * last[1] <= max_denominator:
            before, last = last, _advanced(before, last, rest // 1)
            rest = 1 / (rest % 1)
        between = _advanced(before, last, (max_denominator - before[1]) // last[1])
        return min(Fraction(*last), Fraction(*between), key=lambda x: abs(x - self))


def _advanced(start: tuple[int, int], step: tuple[int, int], times: int) -> tuple[int, int]:
    return start[0] + times * step[0], start[1] + times * step[1]


def _exact(number: Any) -> Any:
    if m.is_known(number) and not _values.is_number(m.plain(number)):
        raise TypeError("argument should be a string or a Rational instance")
    return m.retype(m.plain(number), "Fraction")
