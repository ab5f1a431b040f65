"""Python's `random`. All generators are one source of independent draws, and seeds are ignored."""

from typing import Any

import _machine as m
import _values


def random() -> float:
    return m.real()


def randint(a: int, b: int) -> int:
    if a > b:
        raise ValueError("empty range for randint()")
    return m.uniform(a, b)


def randrange(start: int, stop: int | None = None, step: int = 1) -> int:
    if stop is None:
        start, stop = 0, start
    if step == 1:
        return randint(start, stop - 1)
    return choice(m.new_range(start, stop, step) or _empty_range())


def _empty_range() -> Any:
    raise ValueError("empty range for randrange()")


def getrandbits(k: int) -> int:
    return m.uniform(0, (1 << k) - 1)


def choice(seq: Any) -> Any:
    if _values.is_sample(seq):
        return m.unknown("a draw from a list of trials is not read")
    seq = m.unordered(seq)
    size = len(seq)
    if size == 0:
        raise IndexError("Cannot choose from an empty sequence")
    return seq[m.uniform(0, size - 1)]


def choices(
    population: Any, weights: Any = None, *, cum_weights: Any = None, k: int = 1
) -> list[Any]:
    if cum_weights is not None:
        if weights is not None:
            raise TypeError("Cannot specify both weights and cumulative weights")
        sums = list(cum_weights)
        weights = [after - before for before, after in zip([0] + sums, sums)]
    drawn: list[Any] = []
    if weights is None:
        for _ in m.new_range(0, _values.index(k), 1):
            m.push(drawn, choice(population))
        return drawn
    weights = _checked(list(weights), len(population))
    for _ in m.new_range(0, _values.index(k), 1):
        m.push(drawn, population[m.weighted(weights)])
    return drawn


def _checked(weights: list[Any], size: int) -> list[Any]:
    if len(weights) != size:
        raise ValueError("The number of weights does not match the population")
    if min(weights) < 0:
        m.refuse("a weight is negative")
    if not any(weights):
        raise ValueError("Total of weights must be greater than zero")
    return weights


def shuffle(x: Any) -> None:
    if m.type_of(x) is list:
        m.shuffle(x)
    elif m.member(m.type_of(x), "_shuffle") and m.is_library(m.type_of(x)):
        x._shuffle()
    else:
        for last in m.new_range(len(x) - 1, 0, -1):
            other = m.uniform(0, last)
            x[last], x[other] = x[other], x[last]


def sample(population: Any, k: int, *, counts: Any = None) -> list[Any]:
    if _values.is_sample(population):
        return m.unknown("a draw from a list of trials is not read")
    if m.is_instance(population, dict) and not m.is_python2():
        raise TypeError("Population must be a sequence")
    if counts is not None:
        pairs = zip(population, counts)
        population = [item for item, times in pairs for _ in range(times)]
    size = len(population)
    if not 0 <= k <= size:
        raise ValueError("Sample larger than population or is negative")
    if m.type_of(population) is range and size > 1000 and size > 10 * k:
        return _from_long_range(population, k)
    # Sets are taken too, as they were before Python 3.11.
    pool = list(_values.unordered(population))
    m.shuffle(pool)
    if k == size:
        return pool
    return pool[:k] if k < 3 else _hand(pool, k)


def _hand(pool: list[Any], k: int) -> list[Any]:
    """Hands with the same cards are one state, and their order is drawn only if it is looked at."""
    hand: list[Any] = []
    while m.length(hand) < k:
        m.place(hand, m.take(pool, -1))
    m.shuffle(hand)
    return hand


def _from_long_range(numbers: range, k: int) -> list[int]:
    drawn: list[int] = []
    while m.length(drawn) < k:
        number = choice(numbers)
        if number not in drawn:
            m.push(drawn, number)
    return drawn


def binomialvariate(n: int = 1, p: float = 0.5) -> int:
    if n < 0 or not 0 <= p <= 1:
        raise ValueError("n must be non-negative, and p between 0 and 1")
    return m.binomial(n, p)


def uniform(a: float, b: float) -> float:
    return a + (b - a) * m.real()


def triangular(low: float = 0.0, high: float = 1.0, mode: float | None = None) -> float:
    if low == high:
        return low
    peak = 0.5 if mode is None else (mode - low) / (high - low)
    if not 0 <= peak <= 1:
        m.refuse("the mode of a triangular draw lies outside its range")
    # Each flank is the law of the greater of two uniform draws.
    share = m.apply("sqrt", m.real())
    if m.coin(peak):
        return low + (high - low) * peak * share
    return high - (high - low) * (1 - peak) * share


def gauss(mu: float = 0.0, sigma: float = 1.0) -> float:
    import _continuous

    return mu + sigma * _continuous.normal()


normalvariate = gauss


def lognormvariate(mu: float, sigma: float) -> float:
    return m.apply("exp", gauss(mu, sigma))


def expovariate(lambd: float = 1.0) -> float:
    import _continuous

    return _continuous.exponential() / lambd


def gammavariate(alpha: float, beta: float) -> float:
    import _continuous

    if alpha <= 0 or beta <= 0:
        raise ValueError("gammavariate: alpha and beta must be > 0.0")
    return _continuous.gamma(alpha) * beta


def betavariate(alpha: float, beta: float) -> float:
    part = gammavariate(alpha, 1)
    return part / (part + gammavariate(beta, 1))


def paretovariate(alpha: float) -> float:
    return m.apply("exp", expovariate(alpha))


def weibullvariate(alpha: float, beta: float) -> float:
    return alpha * m.apply("exp", m.apply("log", expovariate()) / beta)


def seed(a: Any = None, version: int = 2) -> None:
    if not m.is_known(a) or a is not None:
        m.note_seed(a)


# The seeds that generators have been given.
_seeds: list[Any] = []


class Random:
    def __init__(self, x: Any = None) -> None:
        if not m.is_library(m.type_of(self)):
            m.refuse("a class derived from `Random` is not read")
        self.seed(x)

    def seed(self, a: Any = None, version: int = 2) -> None:
        seed(a)
        if m.is_known(a) and a is not None:
            if a in _seeds:
                m.refuse("two generators have the same seed, and so the same draws")
            m.push(_seeds, a)


class SystemRandom(Random):
    def seed(self, a: Any = None, version: int = 2) -> None:
        pass


def _share_draws() -> None:
    for name, draw in (
        ("random", random),
        ("randint", randint),
        ("randrange", randrange),
        ("getrandbits", getrandbits),
        ("choice", choice),
        ("choices", choices),
        ("shuffle", shuffle),
        ("sample", sample),
        ("binomialvariate", binomialvariate),
        ("uniform", uniform),
        ("triangular", triangular),
        ("gauss", gauss),
        ("normalvariate", gauss),
        ("lognormvariate", lognormvariate),
        ("expovariate", expovariate),
        ("gammavariate", gammavariate),
        ("betavariate", betavariate),
        ("paretovariate", paretovariate),
        ("weibullvariate", weibullvariate),
    ):
        m.set_field(Random, name, m.descriptor("static", draw))


_share_draws()
