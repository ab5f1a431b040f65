"""A stand-in for `numpy.random`.

Each call goes to the real function first, which raises what it raises. Its result is the model for
the type and the shape of ours, and only the values are replaced.
"""

import copy
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from ideal_random import binomial_chances
from runs import CutOff, NoTruth, exact
from streams import Stream, World

# How many tries of a geometric draw are followed. The chance of the rest is left open.
MOST_TRIES = 6

# Making a real generator takes longer than a run does, so all unseeded stand-ins share these.
REAL = {"legacy": np.random.RandomState(0), "modern": np.random.default_rng(0)}


def each(model: Any, draw: Callable[..., Any], *parameters: Any, dtype: Any = None) -> Any:
    """One draw for each element of the model, with the parameters spread over them as in numpy."""
    if not isinstance(model, np.ndarray):
        value = draw(*parameters)
        return value if dtype else type(model)(value)
    spread = [np.broadcast_to(parameter, model.shape) for parameter in parameters]
    values = np.empty(model.shape, dtype or model.dtype)
    for at in np.ndindex(model.shape):
        values[at] = draw(*(parameter[at] for parameter in spread))
    return values


class Outcomes:
    """numpy's draws, each with the real function's result as `model` and then its arguments."""

    def __init__(self, stream: Stream, model: Any) -> None:
        self.stream, self.model = stream, model

    def integers(
        self, low: Any, high: Any = None, size: Any = None, dtype: Any = None, endpoint: Any = False
    ) -> Any:
        def draw(low: Any, high: Any) -> int:
            return int(low) + self.stream.below("integers", int(high) - int(low) + bool(endpoint))

        return each(self.model, draw, *((0, low) if high is None else (low, high)))

    randint = integers

    def binomial(self, n: Any, p: Any, size: Any = None) -> Any:
        def draw(n: Any, p: Any) -> int:
            return self.stream.choose("binomial", binomial_chances(int(n), exact(p)))

        return each(self.model, draw, n, p)

    def geometric(self, p: Any, size: Any = None) -> Any:
        def draw(p: Any) -> int:
            hit = exact(p)
            chances = [(1 - hit) ** misses * hit for misses in range(MOST_TRIES)]
            misses = self.stream.choose("geometric", [*chances, (1 - hit) ** MOST_TRIES])
            if misses == MOST_TRIES:
                raise CutOff
            return misses + 1

        return each(self.model, draw, p)

    def hypergeometric(self, ngood: Any, nbad: Any, nsample: Any, size: Any = None) -> Any:
        def draw(*counts: Any) -> int:
            good, bad, taken = map(int, counts)
            ways = [math.comb(good, k) * math.comb(bad, taken - k) for k in range(taken + 1)]
            return self.stream.choose("hypergeometric", [Fraction(w, sum(ways)) for w in ways])

        return each(self.model, draw, ngood, nbad, nsample)

    def uniform(self, low: Any = 0, high: Any = 1, size: Any = None) -> Any:
        # A single draw is a Python float, and an element of an array is numpy's.
        is_numpy = isinstance(self.model, np.ndarray)

        def draw(low: Any, high: Any) -> Any:
            return self.stream.real(is_numpy) * (exact(high) - exact(low)) + float(low)

        return each(self.model, draw, low, high, dtype=object)

    def random(self, *_: Any, **__: Any) -> Any:
        return self.uniform()

    rand = random_sample = random

    def indices(self, weights: list[Fraction], count: int, replace: bool) -> list[int]:
        taken: list[int] = []
        for _ in range(count):
            total = sum(weights)
            taken.append(self.stream.choose("index", [weight / total for weight in weights]))
            if not replace:
                weights[taken[-1]] = Fraction(0)
        return taken

    def choice(
        self,
        a: Any,
        size: Any = None,
        replace: Any = True,
        p: Any = None,
        axis: int = 0,
        shuffle: bool = True,
    ) -> Any:
        if axis != 0 or not shuffle:
            raise NoTruth
        is_count = np.ndim(a) == 0
        pool = np.arange(int(a)) if is_count else np.asarray(a)
        weights = [Fraction(1)] * len(pool) if p is None else [exact(chance) for chance in p]
        if size is None:
            [at] = self.indices(weights, 1, replace)
            return type(self.model)(at) if is_count else copy.copy(pool[at])
        taken = self.indices(weights, int(np.prod(size)), replace)
        return pool[taken].reshape(self.model.shape)

    def order(self, length: int) -> list[int]:
        return self.indices([Fraction(1)] * length, length, replace=False)

    def permutation(self, x: Any) -> Any:
        pool = np.arange(x) if np.ndim(x) == 0 else np.asarray(x)
        return pool[self.order(len(pool))]

    def shuffle(self, x: Any) -> None:
        before = copy.copy(x)
        for at, source in enumerate(self.order(len(x))):
            x[at] = before[source]


class Generator:
    """A `RandomState`, whose algorithm is "legacy", or what `default_rng` gives, "modern"."""

    def __init__(self, world: World, algorithm: str, seed: Any = None) -> None:
        self._world, self._algorithm = world, algorithm
        self._seed(seed)

    def _seed(self, seed: Any = None) -> None:
        self._stream = Stream(self._world, self._algorithm, seed)
        self._real = REAL[self._algorithm]
        if self._stream.is_fixed:
            is_legacy = self._algorithm == "legacy"
            self._real = np.random.RandomState(seed) if is_legacy else np.random.default_rng(seed)

    def __getattr__(self, name: str) -> Any:
        getattr(self._real, name)  # raises if the real one lacks it
        if name == "seed":
            return self._seed
        return lambda *arguments, **keywords: self._call(name, arguments, keywords)

    def _call(self, name: str, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        real = getattr(self._real, name)
        if self._stream.is_fixed:
            return real(*arguments, **keywords)
        # The real shuffle gets copies, so that it leaves no trace.
        spare_arguments, spare_keywords = (
            copy.deepcopy((arguments, keywords)) if name == "shuffle" else (arguments, keywords)
        )
        outcomes = Outcomes(self._stream, real(*spare_arguments, **spare_keywords))
        try:
            return getattr(outcomes, name)(*arguments, **keywords)
        except Exception as error:
            # numpy accepted the call, so the gap is in the stand-in, as for `normal`.
            raise NoTruth from error


def numpy_random_names(world: World) -> dict[str, Any]:
    """The names of the module `numpy.random` that the stand-in replaces."""

    def default_rng(seed: Any = None) -> Generator:
        return seed if isinstance(seed, Generator) else Generator(world, "modern", seed)

    hidden = Generator(world, "legacy")
    return {
        **{name: getattr(hidden, name) for name in LEGACY_FUNCTIONS},
        "sample": hidden.random_sample,
        "ranf": hidden.random_sample,
        "RandomState": lambda seed=None: Generator(world, "legacy", seed),
        "default_rng": default_rng,
    }


LEGACY_FUNCTIONS = [name for name in np.random.__all__ if hasattr(np.random.RandomState, name)]
