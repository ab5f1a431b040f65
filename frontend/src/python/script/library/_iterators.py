"""The functions of `builtins` that go through an iterable, or make one of another."""

from collections.abc import Callable, Iterator
from typing import Any

import _machine as m
from _lists import xrange
from _values import class_hook, is_sample, special, trials, type_name, unordered


class iterator:
    _is_native = True

    def __iter__(self) -> Any:
        return self

    def __next__(self) -> Any:
        for item in self:
            return item
        raise StopIteration

    next = __next__


def len(items: Any) -> int:
    if m.is_instance(items, list) and m.type_of(items) is list:
        return m.length(items)
    if not m.is_known(items):
        return items
    method = special(items, "__len__") or class_hook(items, "__class_len__")
    if method is None:
        raise TypeError("object of type '" + type_name(items) + "' has no len()")
    return method()


def sum(items: Any, start: Any = 0) -> Any:
    if not m.is_known(items):
        return items
    if m.is_plain(start):
        items = unordered(items)
    elif m.is_instance(start, str):
        raise TypeError("sum() can't sum strings")
    for item in items:
        start = start + item
    return start


def any(items: Any) -> bool:
    for item in unordered(items):
        if item:
            return True
    return False


def all(items: Any) -> bool:
    for item in unordered(items):
        if not item:
            return False
    return True


def iter(items: Any, *sentinel: Any) -> Any:
    if sentinel:
        return _until(items, sentinel[0])
    if not m.is_known(items):
        return items
    method = special(items, "__iter__") or class_hook(items, "__class_iter__")
    if method is not None:
        return method()
    if special(items, "__getitem__") is None:
        raise TypeError("'" + type_name(items) + "' object is not iterable")
    return _by_index(items)


def _until(step: Callable[[], Any], sentinel: Any) -> Iterator[Any]:
    while True:
        item = step()
        if item == sentinel:
            return
        yield item


def _by_index(items: Any) -> Iterator[Any]:
    at = 0
    while True:
        try:
            item = items[at]
        except IndexError:
            return
        yield item
        at += 1


def next(source: Any, *default: Any) -> Any:
    if m.is_instance(source, iterator):
        for item in source:
            return item
        if default:
            return default[0]
        raise StopIteration
    if not m.is_known(source):
        return source
    step = special(source, "__next__") or (m.is_python2() and special(source, "next"))
    if not step:
        raise TypeError("'" + type_name(source) + "' object is not an iterator")
    try:
        return step()
    except StopIteration:
        if default:
            return default[0]
        raise


def reversed(items: Any) -> Iterator[Any]:
    if not m.is_known(items):
        return items
    method = special(items, "__reversed__") or class_hook(items, "__class_reversed__")
    if method is not None:
        return method()
    if special(items, "__getitem__") is None:
        raise TypeError("'" + type_name(items) + "' object is not reversible")
    return _backwards(items, len(items))


def _backwards(items: Any, size: int) -> Iterator[Any]:
    for at in m.new_range(size - 1, -1, -1):
        if at >= len(items):
            return
        yield items[at]


def enumerate(iterable: Any, start: int = 0) -> Iterator[tuple[int, Any]]:
    if m.is_instance(iterable, range):
        return _numbered_range(iterable, start)
    iterable = trials(iterable)
    if is_sample(iterable):
        return iterable._numbered(start)
    return _numbered(iterable, start)


def _numbered(items: Any, number: int) -> Iterator[tuple[int, Any]]:
    for item in items:
        yield number, item
        number += 1


def _numbered_range(numbers: range, start: int) -> Iterator[tuple[int, int]]:
    # There is no counter, which would tie each trial to the one before.
    for at in m.new_range(0, m.length(numbers), 1):
        yield start + at, numbers.start + at * numbers.step


def lazy_zip(*sources: Any, strict: bool = False) -> Iterator[tuple[Any, ...]]:
    for source in sources:
        if is_sample(trials(source)):
            return trials(source)._zipped([trials(other) for other in sources])
    if m.length(sources) == 2 and not strict:
        return _pairs(sources[0], m.start(sources[1]))
    return _rows([m.start(source) for source in sources], strict)


def transposed(rows: Any) -> Any:
    """`zip(*rows)`, which a list of trials is too long to be spread for."""
    if not is_sample(rows):
        return zip(*rows)
    lengths = m.keys([len(row) for row in rows]._counts(), True)
    columns = [[row[at] for row in rows] for at in m.new_range(0, min(lengths), 1)]
    return columns if m.is_python2() else m.start(columns)


def _pairs(firsts: Any, seconds: Iterator[Any]) -> Iterator[tuple[Any, Any]]:
    for first in firsts:
        for second in seconds:
            yield first, second
            break
        else:
            return


def _rows(sources: list[Iterator[Any]], strict: bool) -> Iterator[tuple[Any, ...]]:
    while sources:
        row: list[Any] = []
        for source in sources:
            for item in source:
                m.push(row, item)
                break
            else:
                if strict and (row or any(True for rest in sources for _ in rest)):
                    raise ValueError("the arguments of zip() differ in length")
                return
        yield m.to_tuple(row)


def lazy_map(change: Callable[..., Any], items: Any, *more: Any) -> Iterator[Any]:
    if more:
        return (change(*row) for row in lazy_zip(items, *more))
    return (change(item) for item in items)


def lazy_filter(test: Callable[[Any], Any] | None, items: Any) -> Iterator[Any]:
    if test is None:
        return (item for item in items if item)
    return (item for item in items if test(item))


def stepping(arange: Any, *ends: Any) -> Any:
    """What a loop over numpy's `arange` goes through. As a range, it may be a loop of trials."""
    is_whole = all(m.is_plain(end) and m.type_of(end) is int for end in ends)
    return xrange(*ends) if is_whole and m.is_known(arange) else arange(*ends)
