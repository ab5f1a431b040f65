"""Counting, running totals, and the rows of a product or a combination."""

import _operators
import _primitives as p
import _sequences


def count(start: float = 0, step: float = 1) -> Iterator:
    value = start
    while True:
        yield value
        value = value + step


def accumulate(iterable: Iterable, func: Any = None, *, initial: Any = None) -> Iterator:
    total = ABSENT if p.is_a(initial, "None") else initial
    if not p.is_a(initial, "None"):
        yield initial
    for value in iterable:
        latest = _sequences.folded(_operators.add if p.is_a(func, "None") else func, total, value)
        total = latest
        yield latest


def product(*iterables: object, repeat: int = 1) -> Iterator:
    if _size(repeat) < 0:
        p.stop("a count is negative")
    return _rows(_pools(iterables) * repeat)


def _size(size: int) -> int:
    if not p.is_constant(size) or size > 16:
        p.refuse("the length of a row is read only as a constant up to 16")
    return size


def _pools(sources: tuple) -> tuple:
    return (p.row(_sequences.listed(sources[0])), *_pools(sources[1:])) if len(sources) > 0 else ()


def _rows(pools: tuple) -> Iterator:
    if _size(len(pools)) == 0:
        yield ()
    else:
        for first in pools[0]:
            for rest in _rows(pools[1:]):
                yield (first, *rest)


def combinations(iterable: Iterable, r: int) -> Iterator:
    if _size(r) < 0:
        p.stop("a count is negative")
    return _choices(p.row(_sequences.listed(iterable)), 0, r)


def _choices(pool: tuple, start: int, size: int) -> Iterator:
    if _size(size) == 0:
        yield ()
    else:
        for at in range(start, len(pool)):
            for rest in _choices(pool, at + 1, size - 1):
                yield (p.element(pool, at), *rest)
