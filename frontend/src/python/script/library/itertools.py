"""Python's `itertools`. What counts does so over a range, so that it may count trials."""

from collections.abc import Callable, Iterator
from typing import Any

import _iterators
import _machine as m
import _values


def count(start: Any = 0, step: Any = 1) -> Iterator[Any]:
    while True:
        yield start
        start += step


def cycle(items: Any) -> Iterator[Any]:
    seen = []
    for item in items:
        seen.append(item)
        yield item
    while seen:
        yield from seen


def repeat(object: Any, times: int | None = None) -> Iterator[Any]:
    while times is None:
        yield object
    for _ in m.new_range(0, _values.index(times), 1):
        yield object


def islice(items: Any, *bounds: int | None) -> Iterator[Any]:
    part = slice(*bounds)
    first, step = part.start or 0, 1 if part.step is None else part.step
    if first < 0 or step < 1 or (part.stop or 0) < 0:
        raise ValueError("the indices of islice() must not be negative")
    source = m.start(items)
    if part.stop is not None:
        source = _first(source, max(first, _values.index(part.stop)))
    if first == 0 and step == 1:
        return source
    return (x for at, x in enumerate(source) if at >= first and (at - first) % step == 0)


def _first(source: Iterator[Any], size: int) -> Iterator[Any]:
    for _ in m.new_range(0, size, 1):
        for item in source:
            yield item
            break
        else:
            return


class chain:
    def __make__(*sources: Any) -> Iterator[Any]:
        return chain.from_iterable(sources)

    @staticmethod
    def from_iterable(sources: Any) -> Iterator[Any]:
        for source in sources:
            yield from source


def accumulate(
    iterable: Any, func: Callable[[Any, Any], Any] | None = None, *, initial: Any = None
) -> Iterator[Any]:
    source = m.start(iterable if initial is None else chain([initial], iterable))
    for total in source:
        yield total
        for item in source:
            total = total + item if func is None else func(total, item)
            yield total


def compress(data: Any, selectors: Any) -> Iterator[Any]:
    return (item for item, wanted in _iterators.lazy_zip(data, selectors) if wanted)


def takewhile(test: Callable[[Any], Any], items: Any) -> Iterator[Any]:
    for item in items:
        if not test(item):
            return
        yield item


def dropwhile(test: Callable[[Any], Any], items: Any) -> Iterator[Any]:
    source = m.start(items)
    for item in source:
        if not test(item):
            yield item
            yield from source
            return


def filterfalse(test: Callable[[Any], Any] | None, items: Any) -> Iterator[Any]:
    return (item for item in items if not (item if test is None else test(item)))


def starmap(change: Callable[..., Any], rows: Any) -> Iterator[Any]:
    return (change(*row) for row in rows)


def pairwise(items: Any) -> Iterator[tuple[Any, Any]]:
    source = m.start(items)
    for last in source:
        for item in source:
            yield last, item
            last = item


def batched(items: Any, n: int) -> Iterator[tuple[Any, ...]]:
    if n < 1:
        raise ValueError("n must be at least one")
    source = m.start(items)
    return iter(lambda: tuple(_first(source, n)), ())


def zip_longest(*sources: Any, fillvalue: Any = None) -> Iterator[tuple[Any, ...]]:
    started = [m.start(source) for source in sources]
    while True:
        found = [list(_first(source, 1)) for source in started]
        if not any(found):
            return
        yield tuple([one[0] if one else fillvalue for one in found])


def tee(items: Any, n: int = 2) -> tuple[Iterator[Any], ...]:
    source = m.start(items)
    queues: list[list[Any]] = [[] for _ in range(n)]

    def branch(own: list[Any]) -> Iterator[Any]:
        while True:
            if not own:
                for item in _first(source, 1):
                    for queue in queues:
                        queue.append(item)
            if not own:
                return
            yield own.pop(0)

    return tuple([branch(queue) for queue in queues])


class _Runs:
    """The place that `groupby` and its latest group share in the source."""

    def __init__(self, items: Any, key: Any) -> None:
        self.source = m.start(items)
        self.key = key
        self.ahead: tuple[Any, Any] | None = None
        self.turn = object()

    def peek(self) -> bool:
        if self.ahead is None:
            for item in self.source:
                self.ahead = (item if self.key is None else self.key(item), item)
                break
        return self.ahead is not None

    def group(self, label: Any, turn: object) -> Iterator[Any]:
        while self.turn is turn and self.peek() and self.ahead[0] == label:
            item, self.ahead = self.ahead[1], None
            yield item


def groupby(iterable: Any, key: Any = None) -> Iterator[tuple[Any, Iterator[Any]]]:
    runs = _Runs(iterable, key)
    while runs.peek():
        label = runs.ahead[0]
        yield label, runs.group(label, runs.turn)
        runs.turn = object()
        for _ in runs.group(label, runs.turn):
            pass


def product(*sources: Any, repeat: int = 1) -> Iterator[tuple[Any, ...]]:
    return _product((), [tuple(source) for source in sources] * repeat)


def _product(head: tuple[Any, ...], pools: list[Any]) -> Iterator[tuple[Any, ...]]:
    if not pools:
        yield head
    elif m.length(pools) == 1:
        for item in pools[0]:
            yield head + (item,)
    else:
        for item in pools[0]:
            yield from _product(head + (item,), pools[1:])


def _selections(
    head: tuple[Any, ...], pool: tuple[Any, ...], size: int, rest: Any
) -> Iterator[tuple[Any, ...]]:
    """The ways to add `size` elements, where `rest` says what is left after each."""
    if size == 0:
        yield head
    elif size == 1:
        for item in pool:
            yield head + (item,)
    else:
        for at, item in enumerate(pool):
            yield from _selections(head + (item,), rest(pool, at), size - 1, rest)


def _size(r: int) -> int:
    if _values.index(r) < 0:
        raise ValueError("r must be non-negative")
    return r


def permutations(iterable: Any, r: int | None = None) -> Iterator[tuple[Any, ...]]:
    pool = tuple(iterable)
    size = len(pool) if r is None else _size(r)
    return _selections((), pool, size, lambda pool, at: pool[:at] + pool[at + 1 :])


def combinations(iterable: Any, r: int) -> Iterator[tuple[Any, ...]]:
    return _selections((), tuple(iterable), _size(r), lambda pool, at: pool[at + 1 :])


def combinations_with_replacement(iterable: Any, r: int) -> Iterator[tuple[Any, ...]]:
    return _selections((), tuple(iterable), _size(r), lambda pool, at: pool[at:])


if m.is_python2():
    izip, imap, ifilter = _iterators.lazy_zip, _iterators.lazy_map, _iterators.lazy_filter
    izip_longest, ifilterfalse = zip_longest, filterfalse
