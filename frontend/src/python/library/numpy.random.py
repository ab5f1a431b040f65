"""numpy's draws. One draw is often one of Python's numbers, and an array has numpy's."""

import _arrays
import _draws
import _primitives as primitives
import _reals
from _draws import Source


def _sized(size: Any, draw: object) -> Any:
    return (
        draw() if size is None else _arrays.as_array([draw() for _ in range(_arrays.length(size))])
    )


def _check_seed(seed: int | None) -> None:
    _draws.check_seed(seed)
    if seed is not None and seed < 0:
        primitives.stop("the seed is negative")


def seed(seed: int | None = None) -> None:
    _check_seed(seed)


def default_rng(seed: int | None = None) -> Generator:
    _check_seed(seed)
    return primitives.struct(Generator)


def random(size: Any = None) -> Any:
    return _sized(size, _reals.new)


def rand(d0: int = ABSENT, /) -> Any:
    return random(None if primitives.is_a(d0, "absent") else d0)


def uniform(low: float = 0.0, high: float = 1.0, size: Any = None) -> Any:
    return _sized(size, lambda: float(low) + (float(high) - float(low)) * _reals.new())


def randint(low: int, high: int | None = None, size: Any = None, dtype: Any = int) -> Any:
    if not primitives.is_a(dtype, "builtins.int"):
        primitives.refuse("`dtype` is read here only as `int`")
    first, end = (0, low) if high is None else (low, high)
    return _sized(size, lambda: primitives.uniform(first, end - 1))


def _chance(p: float, size: Any) -> float:
    """A probability, which numpy checks even if it draws nothing."""
    primitives.use_as(p, "probability")
    if size is not None and not 0 <= primitives.retype(p, "exact") <= 1:
        primitives.stop("this is no probability")
    return p


def binomial(n: int, p: float, size: Any = None) -> Any:
    if size is not None and n < 0:
        primitives.stop("the number of trials is negative")
    chance = _chance(p, size)
    return _sized(size, lambda: primitives.binomial(n, chance))


def geometric(p: float, size: Any = None) -> Any:
    if size is not None and primitives.retype(p, "exact") == 0:
        primitives.stop("the probability is 0")
    chance = _chance(p, size)
    return _sized(size, lambda: primitives.geometric(chance))


def _hypergeometric(ngood: int, nbad: int, nsample: int, size: Any = None) -> Any:
    good, bad = int(ngood), int(nbad)
    if good < 0 or bad < 0 or nsample < 0 or good + bad < nsample:
        primitives.stop("the counts do not fit together")
    return _sized(size, lambda: primitives.hypergeometric(good + bad, good, nsample))


def hypergeometric(ngood: int, nbad: int, nsample: int, size: Any = None) -> Any:
    if nsample < 1:
        primitives.stop("the counts do not fit together")
    return _hypergeometric(ngood, nbad, nsample, size)


def _population(a: int | Sequence | ndarray) -> Any:
    if primitives.may_be(a, "bool"):
        primitives.refuse("a truth value is not read as what numpy draws from")
    if primitives.is_a(a, "number"):
        return range(a)
    return a if primitives.is_a(a, "range") else _arrays.as_array(a)


def choice(
    a: Any, size: Any = None, replace: float = True, p: Sequence | ndarray | None = None
) -> Any:
    items = _population(a)
    if p is not None:
        if size is not None and not replace:
            primitives.refuse("`replace=False` is not read with `p`")
        chances = _draws.weights(items, p)
        for chance in chances:
            primitives.use_as(chance, "probability")
        # This is the square root of the precision of a float.
        if abs(primitives.retype(primitives.sum(chances), "exact") - 1) * 2**26 > 1:
            primitives.stop("the probabilities do not add up to 1")
        drawn = _sized(size, lambda: items[primitives.weighted(chances)])
    elif size is None or replace:
        drawn = _sized(size, lambda: _draws.pick(items))
    else:
        drawn = _arrays.as_array(_draws.sample(list(items), _arrays.length(size)))
    return (
        primitives.retype(drawn, "numpy") if size is None and primitives.is_a(a, "range") else drawn
    )


def shuffle(x: list | ndarray) -> None:
    primitives.shuffle(x)


def permutation(x: Any) -> ndarray:
    result = _arrays.as_array(_population(x)).copy()
    primitives.shuffle(result)
    return result


random_sample = random
sample = random


class RandomState(Source):
    def __new__(cls, seed: int | None = None) -> RandomState:
        _check_seed(seed)
        return primitives.struct(RandomState)

    seed = seed
    random = random
    random_sample = random
    rand = rand
    uniform = uniform
    randint = randint
    binomial = binomial
    geometric = geometric
    hypergeometric = hypergeometric
    choice = choice
    shuffle = shuffle
    permutation = permutation


class Generator(Source):
    def integers(
        self, low: int, high: int | None = None, size: Any = None, *, endpoint: float = False
    ) -> Any:
        extra = 1 if endpoint else 0
        drawn = randint(0, low + extra, size) if high is None else randint(low, high + extra, size)
        return primitives.retype(drawn, "numpy") if size is None else drawn

    def uniform(self, low: float = 0.0, high: float = 1.0, size: Any = None) -> Any:
        if primitives.retype(float(high) - float(low), "exact") < 0:
            primitives.stop("the upper end is below the lower")
        return uniform(low, high, size)

    random = random
    binomial = binomial
    geometric = geometric
    hypergeometric = _hypergeometric
    choice = choice
    shuffle = shuffle
    permutation = permutation
