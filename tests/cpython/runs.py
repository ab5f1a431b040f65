"""Every run of a program, one after another, and the real numbers that a run decides lazily."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NoReturn

import numpy as np


# These two are no `Exception`, so that the program under test cannot catch them.
class NoTruth(BaseException):
    """There is nothing to hold the tool to: the program is too large, or a documented exception."""


class CutOff(BaseException):
    """This run is in the tail of a draw with endless outcomes, and is not followed."""


def exact(number: Any) -> Fraction:
    """The fraction that a number stands for, such as 1/10 for the float 0.1."""
    if isinstance(number, Real):
        raise NoTruth
    if isinstance(number, np.generic):
        number = number.item()
    if isinstance(number, int | Fraction):
        return Fraction(int(number.numerator), int(number.denominator))  # these may be numpy's
    if not isinstance(number, float):
        raise TypeError(f"{number!r} is no number")
    if not abs(number) < 1e9:  # too few digits are left after the point, or it is `nan`
        raise NoTruth
    fraction = Fraction(number).limit_denominator(10**5)
    if not math.isclose(fraction, number, rel_tol=1e-13, abs_tol=1e-13):
        raise NoTruth
    return fraction


class Runs:
    """Goes through every sequence of choices, as an odometer does."""

    def __init__(self, most_runs: int) -> None:
        self.most_runs = most_runs
        self.choices: list[list[int]] = []  # each is the option taken, and how many there are
        self.made = 0
        self.chance = Fraction(1)

    def choose(self, chances: Sequence[Fraction]) -> int:
        options = [at for at, chance in enumerate(chances) if chance > 0]
        if len(options) == 1:
            return options[0]
        if self.made == len(self.choices):
            self.choices.append([0, len(options)])
            # If the other runs branch as this one does, they are far too many. Giving up now saves
            # most of the time that the whole test would take.
            if math.prod(count for _, count in self.choices) > 2 * self.most_runs:
                raise NoTruth
        option = options[self.choices[self.made][0]]
        self.made += 1
        self.chance *= chances[option]
        return option

    def advance(self) -> bool:
        """Moves on to the next run, and says whether there is one."""
        while self.choices and self.choices[-1][0] + 1 == self.choices[-1][1]:
            self.choices.pop()
        if self.choices:
            self.choices[-1][0] += 1
        self.made, self.chance = 0, Fraction(1)
        return bool(self.choices)


class Real:
    """`offset + scale*u`, where `u` is uniform between `ends`, which all its multiples share.

    A comparison chooses a side and narrows `ends`. An array of reals is an array of these objects.
    """

    __array_priority__ = 1  # makes numpy leave `np.float64(0.5) < real` to this class

    def __init__(
        self,
        runs: Runs,
        ends: list[Fraction],
        scale: Fraction = Fraction(1),
        offset: Fraction = Fraction(0),
        is_numpy: bool = False,
    ) -> None:
        self.runs, self.ends, self.scale, self.offset = runs, ends, scale, offset
        self.is_numpy = is_numpy  # then it stands for an `np.float64`, and compares to an `np.bool`

    def meets_numpy(self, other: Any) -> bool:
        return self.is_numpy or isinstance(other, np.generic)

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, np.ndarray):
            raise NoTruth
        factor, is_numpy = exact(other), self.meets_numpy(other)
        if factor == 0:
            return np.float64(0) if is_numpy else 0.0
        return Real(self.runs, self.ends, self.scale * factor, self.offset * factor, is_numpy)

    def __add__(self, other: Any) -> Any:
        if isinstance(other, np.ndarray):
            raise NoTruth
        return self.shifted(other)

    def shifted(self, by: Any) -> Real:
        return Real(self.runs, self.ends, self.scale, self.offset + exact(by), self.meets_numpy(by))

    __rmul__ = __mul__
    __radd__ = __add__

    def __neg__(self) -> Any:
        return self * -1

    def __sub__(self, other: Any) -> Any:
        return -(-self + other)

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __truediv__(self, other: Any) -> Any:
        if self.meets_numpy(other) and other == 0:
            raise NoTruth
        return self * (1 / other)

    def __abs__(self) -> Any:
        return -self if self < 0 else self

    def is_below(self, bound: Any) -> bool:
        low, high = self.ends
        cut = min(max((exact(bound) - self.offset) / self.scale, low), high)
        side = self.runs.choose([(cut - low) / (high - low), (high - cut) / (high - low)])
        self.ends[1 - side] = cut
        return (side == 0) == (self.scale > 0)

    def __lt__(self, other: Any) -> Any:
        if isinstance(other, np.ndarray):
            return np.array([self.is_below(bound) for bound in other], dtype=bool)
        is_below = self.is_below(other)
        return np.bool_(is_below) if self.meets_numpy(other) else is_below

    def __gt__(self, other: Any) -> Any:
        return (self < other) ^ True  # unlike `not`, this keeps numpy's types

    __le__ = __lt__
    __ge__ = __gt__

    def __floor__(self) -> int:
        floor = math.floor(min(self.offset + self.scale * end for end in self.ends))
        while not self.is_below(floor + 1):
            floor += 1
        return floor

    def __ceil__(self) -> int:
        return math.floor(self) + 1

    def __int__(self) -> int:
        return math.floor(self) + self.is_below(0)

    __trunc__ = __int__

    def __round__(self, digits: int | None = None) -> int:
        if digits is not None:
            raise NoTruth
        return math.floor(self.shifted(Fraction(1, 2)))

    def give_up(self, *_: object) -> NoReturn:
        """A float can do this, so a `TypeError` would be a false truth."""
        raise NoTruth

    __float__ = __pow__ = __rpow__ = __rtruediv__ = give_up
    __mod__ = __rmod__ = __floordiv__ = __rfloordiv__ = give_up
