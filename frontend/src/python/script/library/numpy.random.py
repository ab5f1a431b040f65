"""numpy's draws. Every generator is ideal, so that all of them are alike."""

from typing import Any

import _machine as m
import _numpy_array as _array
import _numpy_cells as _cells
import _numpy_draws as _draws
import _numpy_laws as _laws
import _numpy_methods as _methods
import _numpy_reductions as _reductions
import _numpy_shapes as _shapes
from _numpy_cells import FLOAT as _FLOAT
from _numpy_cells import INT as _INT
from _numpy_draws import REAL as _REAL
from _numpy_draws import draw as _draw


def seed(seed: Any = None) -> None:
    if seed is not None:
        m.note_seed(seed)


def randint(low: Any, high: Any = None, size: Any = None, dtype: Any = int) -> Any:
    if high is None:
        low, high = 0, low
    kind = _INT if dtype is int else _cells.kind_named(dtype)
    if kind > _INT:
        raise TypeError("Unsupported dtype for randint")
    if _array.is_sequence(low) or _array.is_sequence(high):
        cast, whole = _cells.CASTS[kind], _cells.to_int
        return _draw(
            lambda a, b: cast(_laws.integer(whole(a), whole(b))), kind, size, None, low, high
        )
    low, high = m.apply("trunc", low), m.apply("trunc", high)
    if size is None and kind == _INT:
        return _laws.integer(low, high)
    cast = _cells.CASTS[kind]
    if low >= high or cast(low) != low or cast(high - 1) != high - 1:
        raise ValueError("the bounds are out of range")
    if kind == _cells.BOOL:
        return _draw(lambda: cast(m.uniform(low, high - 1)), kind, size, high - low)
    return _draw(lambda: m.uniform(low, high - 1), kind, size, high - low)


def random_integers(low: Any, high: Any = None, size: Any = None) -> Any:
    return randint(1, low + 1, size) if high is None else randint(low, high + 1, size)


def random(size: Any = None) -> Any:
    return m.real() if size is None else _draw(lambda: m.real(), _FLOAT, size, _REAL)


def random_sample(size: Any = None) -> Any:
    return random(size)


ranf = sample = random


def rand(*shape: int) -> Any:
    return random(shape or None)


def uniform(low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
    is_real = size is not None and m.is_plain(low) and m.is_plain(high) and low != high
    return _draw(_laws.uniform, _FLOAT, size, _REAL if is_real else None, low, high)


def binomial(n: Any, p: Any, size: Any = None) -> Any:
    return _draw(_laws.binomial, _INT, size, n + 1 if m.is_plain(n) else None, n, p)


def geometric(p: Any, size: Any = None) -> Any:
    return _draw(_laws.geometric, _INT, size, _draws.ENDLESS, p)


def negative_binomial(n: Any, p: Any, size: Any = None) -> Any:
    return _draw(_laws.negative_binomial, _INT, size, _draws.ENDLESS, n, p)


def hypergeometric(ngood: Any, nbad: Any, nsample: Any, size: Any = None) -> Any:
    outcomes = nsample + 1 if m.is_plain(nsample) else None
    return _draw(_laws.hypergeometric, _INT, size, outcomes, ngood, nbad, nsample)


def poisson(lam: Any = 1.0, size: Any = None) -> Any:
    return _draw(_laws.poisson, _INT, size, None, lam)


def multinomial(n: int, pvals: Any, size: Any = None) -> Any:
    chances = list(pvals)
    _laws.require(n >= 0 and min(chances) >= 0 and sum(chances[:-1]) <= 1 + 1e-12)
    return _draws.draw_rows(lambda: _laws.multinomial(n, chances), _INT, len(chances), size)


def normal(loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
    return _draw(_laws.normal, _FLOAT, size, None, loc, scale)


def standard_normal(size: Any = None) -> Any:
    return normal(0.0, 1.0, size)


def randn(*shape: int) -> Any:
    return standard_normal(shape or None)


def lognormal(mean: Any = 0.0, sigma: Any = 1.0, size: Any = None) -> Any:
    return _draw(lambda a, b: m.apply("exp", _laws.normal(a, b)), _FLOAT, size, None, mean, sigma)


def exponential(scale: Any = 1.0, size: Any = None) -> Any:
    return _draw(_laws.exponential, _FLOAT, size, None, scale)


def standard_exponential(size: Any = None) -> Any:
    return exponential(1.0, size)


def gamma(shape: Any, scale: Any = 1.0, size: Any = None) -> Any:
    return _draw(_laws.gamma, _FLOAT, size, None, shape, scale)


def chisquare(df: Any, size: Any = None) -> Any:
    return _draw(lambda df: _laws.gamma(df / 2, 2), _FLOAT, size, None, df)


def beta(a: Any, b: Any, size: Any = None) -> Any:
    return _draw(_laws.beta, _FLOAT, size, None, a, b)


def triangular(left: Any, mode: Any, right: Any, size: Any = None) -> Any:
    return _draw(_laws.triangular, _FLOAT, size, None, left, mode, right)


def _population(a: Any) -> tuple[Any, int]:
    """The cells to choose among, which later changes do not reach, and their kind."""
    if m.is_instance(a, int):
        return range(a), _INT
    if m.is_instance(a, range):
        return a, _INT
    array = _shapes.stored_vector(a)
    return m.copy(_array.cells(array)), array._kind


def choice(a: Any, size: Any = None, replace: bool = True, p: Any = None) -> Any:
    items, kind = _population(a)
    count = m.length(items)
    _laws.require(count > 0)
    chances = None if p is None else _population(p)[0]
    if chances is not None:
        _laws.require(len(chances) == count and min(chances) >= 0)
        _laws.require(abs(sum(chances) - 1) <= 1.5e-8)
    if not replace and size is not None:
        shape = _draws.sized(size)
        taken = _distinct(items, chances, shape[0] * (shape[1] if len(shape) == 2 else 1))
        return _array.shaped(taken, shape, kind)
    if chances is None:
        return _draw(lambda: items[m.uniform(0, count - 1)], kind, size, count)
    return _draw(lambda: items[m.weighted(chances)], kind, size, count)


def _distinct(items: Any, chances: list[Any] | None, count: int) -> list[Any]:
    if chances is None:
        _laws.require(count <= m.length(items))
        return _reductions.shuffled(items)[:count]
    _laws.require(count <= m.length(chances) - m.count(chances, 0))
    taken = []
    for _ in range(count):
        at = m.weighted(chances)
        chances[at] = 0
        m.push(taken, items[at])
    return taken


def shuffle(x: Any) -> None:
    if m.is_instance(x, list):
        m.shuffle(x)
    elif not _array.is_array(x):
        m.refuse("a shuffle of this is not read")
    elif x._is_direct and m.is_instance(x._items, list):
        m.shuffle(x._items)
    else:
        _methods.overwrite(x, permutation(x))


def permutation(x: Any) -> Any:
    array = _shapes.arange(x) if m.is_instance(x, int) else _array.as_array(x)
    if not m.is_known(array) or _array.is_long(array):
        return m.unknown("a shuffle of the trials is not read")
    if array.ndim == 1:
        return _array.vector(_reductions.shuffled(_array.cells(array)), array._kind)
    return array[_reductions.shuffled(range(len(array)))]


def _permuted(x: Any, *, axis: Any = None) -> Any:
    array = _array.as_array(x)
    if array.ndim == 1:
        return permutation(array)
    if axis is None:
        return permutation(array.flatten()).reshape(array.shape)
    axis = _array.axis_of(axis, 2)
    if _array.is_long(array):
        return _draws.rows_shuffled(_array.long_of(array), axis)
    return _reductions.each_line(array, axis, array._kind, _reductions.shuffled)


def _integers(
    low: Any, high: Any = None, size: Any = None, dtype: Any = int, endpoint: bool = False
) -> Any:
    if high is None:
        low, high = 0, low
    if endpoint:
        high = (_array.as_array(high) if _array.is_sequence(high) else high) + 1
    return randint(low, high, size, dtype)


def _choice_in_any_order(
    a: Any, size: Any = None, replace: bool = True, p: Any = None, *, shuffle: bool = True
) -> Any:
    if not shuffle and not replace:
        m.refuse("the order of a `choice` that is not shuffled is not read")
    return choice(a, size, replace, p)


class _Draws:
    """What the old generators and the new ones have in common."""

    def __init__(self, seed: Any = None) -> None:
        if seed is not None and not m.is_instance(seed, _Draws):
            m.note_seed(seed)


class RandomState(_Draws):
    """A generator of the old kind."""


class Generator(_Draws):
    choice = staticmethod(_choice_in_any_order)
    integers = staticmethod(_integers)
    permuted = staticmethod(_permuted)


def _offer(cls: type, *functions: Any) -> None:
    for function in functions:
        m.set_field(cls, function.__name__, m.descriptor("static", function))


_offer(_Draws, binomial, geometric, hypergeometric, multinomial, negative_binomial, poisson)
_offer(_Draws, beta, chisquare, exponential, gamma, lognormal, normal, triangular, uniform)
_offer(_Draws, permutation, random, shuffle, standard_exponential, standard_normal)
_offer(RandomState, choice, rand, randint, randn, random_sample, seed)

default_rng = PCG64 = MT19937 = Generator
