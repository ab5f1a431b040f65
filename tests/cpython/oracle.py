"""The exact distribution of a Python function, found by running it under CPython for every outcome.

The `random` that the function gets is CPython's own, but for its two sources of chance: an integer
below n, and a real number of which only as much is decided as comparisons ask for.
"""

from __future__ import annotations

import builtins
import math
import random
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from types import CodeType, SimpleNamespace
from typing import Any

Number = int | float | Fraction


class TooLarge(BaseException):
    """The function has too many runs, or one that draws too often."""


def exact(number: Number) -> Fraction:
    """The fraction that a float stands for, if it is one with a short denominator."""
    return Fraction(number).limit_denominator(10**7)


class Runs:
    """Goes through every sequence of choices, as an odometer does."""

    def __init__(self, most_choices: int) -> None:
        self.most_choices = most_choices
        self.choices: list[list[int]] = []  # each is the option taken, and how many there are
        self.made = 0
        self.chance = Fraction(1)

    def choose(self, chances: Sequence[Fraction]) -> int:
        options = [at for at, chance in enumerate(chances) if chance > 0]
        if self.made == len(self.choices):
            self.choices.append([0, len(options)])
        if self.made > self.most_choices:
            raise TooLarge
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
    """`offset + scale*u`, where `u` is uniform between `ends`, which all its multiples share."""

    def __init__(self, runs: Runs, ends: list[Fraction], scale: Fraction, offset: Fraction) -> None:
        self.runs, self.ends, self.scale, self.offset = runs, ends, scale, offset

    def __mul__(self, other: Number) -> Real | Fraction:
        k = exact(other)
        return Real(self.runs, self.ends, self.scale * k, self.offset * k) if k else k

    def __add__(self, other: Number) -> Real:
        return Real(self.runs, self.ends, self.scale, self.offset + exact(other))

    __rmul__ = __mul__
    __radd__ = __add__

    def __lt__(self, other: Number) -> bool:
        low, high = self.ends
        cut = min(max((exact(other) - self.offset) / self.scale, low), high)
        side = self.runs.choose([(cut - low) / (high - low), (high - cut) / (high - low)])
        self.ends[1 - side] = cut
        return (side == 0) == (self.scale > 0)

    def __gt__(self, other: Number) -> bool:
        return not self < other

    __le__ = __lt__
    __ge__ = __gt__

    def __floor__(self) -> int:
        floor = math.floor(min(self.offset + self.scale * end for end in self.ends))
        while self > floor + 1:
            floor += 1
        return floor

    def __int__(self) -> int:
        return math.floor(self) + (self < 0)

    def __round__(self) -> int:
        return math.floor(self + Fraction(1, 2))


def enumerating(runs: Runs) -> Any:
    """A stand-in for the module `random`."""
    source: Any = random.Random()
    source._randbelow = lambda n: runs.choose([Fraction(1, n)] * n)
    source.random = lambda: Real(runs, [Fraction(0), Fraction(1)], Fraction(1), Fraction(0))
    source.getrandbits = lambda bits: source._randbelow(2**bits)
    source.Random = lambda *_: source
    names = [name for name in dir(source) if not name.startswith("_")]
    return SimpleNamespace(**{name: getattr(source, name) for name in names})


def distribution(
    code: CodeType, call: str, most_runs: int, most_choices: int = 200
) -> dict[Fraction, Fraction]:
    """The chance of each result of a call. A run that raises or returns `None` has none."""
    runs = Runs(most_choices)
    stand_in = enumerating(runs)

    def load(name: str, *rest: Any) -> Any:
        return stand_in if name == "random" else builtins.__import__(name, *rest)

    quiet = {**vars(builtins), "__import__": load, "print": lambda *_, **__: None}
    expression = compile(call, "<call>", "eval")
    chances: dict[Fraction, Fraction] = defaultdict(Fraction)
    for _ in range(most_runs):
        module: dict[str, Any] = {"__builtins__": quiet, "__name__": "trial"}
        exec(code, module)
        try:
            result = eval(expression, module)
        except Exception:
            result = None
        if result is not None:
            chances[exact(result)] += runs.chance
        if not runs.advance():
            return dict(chances)
    raise TooLarge
