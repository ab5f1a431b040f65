"""The module `random`, as an ideal source of chance."""

import _draws
import _primitives as p
import _reals
import _sequences
from _draws import Source


def seed(a: float | str | None = None) -> None:
    _draws.check_seed(a)


def random() -> Real:
    return _reals.new()


def uniform(a: float, b: float) -> Real:
    return a + (b - a) * random()


def randint(a: int, b: int) -> int:
    return p.uniform(a, b)


def randrange(start: int, stop: int | None = None, step: int = 1) -> int:
    if stop is not None:
        return _draws.pick(range(start, stop, step))
    if not p.is_constant(step) or step != 1:
        p.refuse("`randrange` is not read with a step and no end")
    return p.uniform(0, start - 1)


def getrandbits(k: int, /) -> int:
    return p.uniform(0, (1 << p.retype(k, "int")) - 1)


def binomialvariate(n: int = 1, p: float = 0.5) -> int:
    return _draws.binomial(n, p)


def choice(seq: Sequence | ndarray) -> Any:
    return _draws.pick(seq)


def choices(
    population: Sequence | ndarray,
    weights: Iterable | None = None,
    *,
    cum_weights: Sequence | ndarray | None = None,
    k: int = 1,
) -> list:
    if weights is None and cum_weights is None:
        return [_draws.pick(population) for _ in range(k)]
    if weights is not None and cum_weights is not None:
        p.stop("there are both `weights` and `cum_weights`")
    shares = _draws.weights(population, _differences(cum_weights) if weights is None else weights)
    for share in shares:
        p.use_as(share, "weight")
    return [population[p.weighted(shares)] for _ in range(k)]


def _differences(totals: Sequence | ndarray) -> list:
    return [total - (totals[at - 1] if at > 0 else 0) for at, total in enumerate(totals)]


def sample(population: Sequence, k: int) -> list:
    return _draws.sample(_sequences.listed(population), k)


def shuffle(x: list | ndarray) -> None:
    p.shuffle(x)


class Random(Source):
    def __new__(cls, x: float | str | None = None, /) -> Random:
        _draws.check_seed(x)
        return p.struct(Random)

    seed = seed
    random = random
    uniform = uniform
    randint = randint
    randrange = randrange
    getrandbits = getrandbits
    binomialvariate = binomialvariate
    choice = choice
    choices = choices
    sample = sample
    shuffle = shuffle


class SystemRandom(Random):
    pass
