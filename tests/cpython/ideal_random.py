"""Stand-ins for `random` and `secrets`.

They are CPython's own code, but for its sources of chance: an integer below n, and a real number.
"""

import math
import operator
import random
from fractions import Fraction
from typing import Any

import numpy as np

from runs import NoTruth, exact
from streams import Stream, World


def binomial_chances(n: int, p: Fraction) -> list[Fraction]:
    return [math.comb(n, k) * p**k * (1 - p) ** (n - k) for k in range(n + 1)]


class Ideal(random.Random):
    world: World

    def seed(self, a: Any = None, version: int = 2) -> None:
        super().seed(0 if a is None else a, version)
        self.stream = Stream(self.world, "random", a)

    def _randbelow(self, n: int) -> int:
        if self.stream.is_fixed:
            return int(vars(random.Random)["_randbelow"](self, n))
        return self.stream.below("below", operator.index(n))

    def random(self) -> Any:
        return super().random() if self.stream.is_fixed else self.stream.real()

    def getrandbits(self, k: int, /) -> int:
        bits = super().getrandbits(k)
        return bits if self.stream.is_fixed else self.stream.below("bits", 2 ** int(k))

    def choices(self, population: Any, weights: Any = None, **keywords: Any) -> list[Any]:
        # The tool stops the run at a negative weight, where CPython goes on with nonsense.
        if isinstance(weights, list | tuple | np.ndarray) and any(w < 0 for w in weights):
            raise NoTruth
        return super().choices(population, weights, **keywords)

    def binomialvariate(self, n: int = 1, p: float = 0.5) -> int:
        """As in Python 3.12, whose own version takes logarithms."""
        if n < 0 or not 0 <= p <= 1:
            raise ValueError
        if self.stream.is_fixed or not isinstance(n, int | np.integer):
            raise NoTruth
        return self.stream.choose("binomial", binomial_chances(int(n), exact(p)))


def random_names(world: World) -> dict[str, Any]:
    """The names of the module `random` that the stand-in replaces."""
    generator = type("Random", (Ideal,), {"world": world})
    hidden = generator()
    names = {"binomialvariate", *random.__all__}
    return {
        **{name: getattr(hidden, name) for name in names if hasattr(hidden, name)},
        "Random": generator,
        "SystemRandom": lambda _=None: generator(),  # it ignores its seed
        "__all__": sorted(names),
    }


def secrets_names(world: World) -> dict[str, Any]:
    """The names of the module `secrets` that the stand-in replaces."""
    system_random = random_names(world)["SystemRandom"]
    hidden = system_random()

    def randbelow(exclusive_upper_bound: int) -> Any:
        return hidden.randrange(exclusive_upper_bound)

    return {
        "SystemRandom": system_random,
        "choice": hidden.choice,
        "randbelow": randbelow,
        "randbits": hidden.getrandbits,
    }
