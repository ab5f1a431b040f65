"""What the generators of one run draw, which is the same for two that have the same seed."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from runs import NoTruth, Real, Runs

# What a generator was asked for so far, and what it gave.
Tape = list[tuple[object, Any]]


class World:
    """What all generators of one run share."""

    def __init__(self, runs: Runs) -> None:
        self.runs = runs
        self.tapes: dict[tuple[str, str], Tape] = {}  # by algorithm and seed
        self.is_in_trial = False


class Stream:
    """The chance behind one generator."""

    def __init__(self, world: World, algorithm: str, seed: object = None) -> None:
        self.world = world
        self.tape = [] if seed is None else world.tapes.setdefault((algorithm, repr(seed)), [])
        self.position = 0
        # A seed inside the trial makes every trial alike, so the real generator's values count.
        self.is_fixed = seed is not None and world.is_in_trial

    def next(self, request: object, draw: Callable[[], Any]) -> Any:
        if not self.world.is_in_trial:
            raise NoTruth  # a draw during the import is the same in every trial
        if self.position == len(self.tape):
            self.tape.append((request, draw()))
        recorded, outcome = self.tape[self.position]
        if recorded != request:
            raise NoTruth  # two different draws from the same bits depend on each other somehow
        self.position += 1
        return outcome

    def choose(self, name: str, chances: Sequence[Fraction]) -> int:
        """An index of `chances`. The name tells apart draws that use the bits differently."""
        return int(self.next((name, chances), lambda: self.world.runs.choose(chances)))

    def below(self, name: str, count: int) -> int:
        if count > self.world.runs.most_runs:
            raise NoTruth
        return self.choose(name, [Fraction(1, count)] * count)

    def real(self, is_numpy: bool = False) -> Real:
        ends = self.next("real", lambda: [Fraction(0), Fraction(1)])
        return Real(self.world.runs, ends, is_numpy=is_numpy)
