"""The sequences of `builtins`: lists, tuples, ranges and slices."""

from collections.abc import Iterator
from typing import Any

import _machine as m
import _sorting
from _objects import NoneType
from _values import index, is_sample, position


def length(self: Any) -> int:
    return m.length(self)


def start(self: Any) -> Iterator[Any]:
    return m.start(m.plain(self))


def element(self: Any, key: Any) -> Any:
    return m.plain(self)[_subscript(key)]


def _subscript(key: Any) -> Any:
    """An index or a slice in the machine's own numbers."""
    if m.type_of(key) is slice:
        parts = [key.start, key.stop, key.step]
        parts = [None if part is None else _settled(part) for part in parts]
        if parts[2] == 0:
            raise ValueError("slice step cannot be zero")
        return m.new_slice(parts[0], parts[1], parts[2])
    return _settled(key)


def _settled(number: Any) -> int:
    number = index(number)
    if not m.is_plain(number):
        m.refuse("an index depends on the trials")
    return number


def _contains(self: Any, item: Any) -> bool:
    return position(m.unordered(m.plain(self)), item) >= 0


def _count(self: Any, item: Any) -> int:
    items = m.unordered(m.plain(self))
    times = m.count(items, item)
    return sum(1 for other in items if other == item) if times is None else times


def _index(self: Any, item: Any, start: int = 0, stop: Any = None) -> int:
    if start or stop is not None:
        start, stop, _ = slice(start, stop).indices(m.length(self))
        self = m.plain(self)[start:stop]
    at = position(self, item)
    if at < 0:
        raise ValueError("the value is not in the sequence")
    return start + at


class list:
    _unhashable = True
    __len__ = length
    __iter__ = start
    __getitem__ = element
    __contains__ = _contains
    count = _count
    index = _index

    def __make__(items: Any = ()) -> Any:
        if not m.is_known(items):
            return items
        kind = m.type_of(items)
        if kind is list or kind is tuple:
            return m.copy(items)
        if m.member(kind, "_listed") is not None and m.is_library(kind):
            return items._listed()
        made: Any = []
        for item in items:
            m.push(made, item)
        return made

    def __new__(cls, /, *arguments: Any, **keywords: Any) -> Any:
        return [] if cls is list else m.new_object(cls, [])

    def __init__(self, items: Any = ()) -> None:
        m.replace(self, list(items))

    def append(self, item: Any) -> None:
        m.push(self, item)

    def extend(self, items: Any) -> None:
        for item in m.copy(items) if items is self else items:
            m.push(self, item)

    def insert(self, at: int, item: Any) -> None:
        at, size = index(at), m.length(self)
        m.insert(self, max(at + size, 0) if at < 0 else min(at, size), item)

    def pop(self, at: int = -1) -> Any:
        return m.take(self, at)

    def remove(self, item: Any) -> None:
        at = position(self, item)
        if at < 0:
            raise ValueError("list.remove(x): x not in list")
        m.take(self, at)

    def clear(self) -> None:
        m.replace(self, [])

    def copy(self) -> Any:
        return m.copy(self)

    def reverse(self) -> None:
        m.replace(self, m.plain(self)[::-1])

    def sort(self, cmp: Any = None, key: Any = None, reverse: bool = False) -> None:
        m.replace(self, _sorting.sorted(m.plain(self), cmp, key, reverse))

    def __iadd__(self, items: Any) -> Any:
        list.extend(self, items)
        return self

    def __imul__(self, times: int) -> Any:
        m.replace(self, m.plain(self) * times)
        return self

    def __setitem__(self, key: Any, value: Any) -> None:
        items, key = m.plain(self), _subscript(key)
        if m.type_of(key) is not slice:
            items[key] = value
            return
        values = list(value)
        first, stop, step = key.indices(m.length(items))
        if step == 1:
            if first == 0 and stop == m.length(items):
                m.replace(items, values)
            else:
                m.replace(items, items[:first] + values + items[max(first, stop) :])
            return
        places = m.new_range(first, stop, step)
        if m.length(places) != len(values):
            raise ValueError("an extended slice needs a sequence of its own size")
        for at, item in zip(places, values):
            items[at] = item

    def __delitem__(self, key: Any) -> None:
        key = _subscript(key)
        if m.type_of(key) is not slice:
            m.take(self, key)
            return
        places = m.new_range(*key.indices(m.length(self)))
        for at in places[::-1] if places.step > 0 else places:
            m.take(self, at)


class tuple:
    __len__ = length
    __iter__ = start
    __getitem__ = element
    __contains__ = _contains
    count = _count
    index = _index

    def __make__(items: Any = ()) -> Any:
        if m.is_known(items) and m.type_of(items) is tuple:
            return items
        items = list(items)
        return items if not m.is_known(items) or is_sample(items) else m.to_tuple(items)

    def __new__(cls, items: Any = ()) -> Any:
        return tuple(items) if cls is tuple else m.new_object(cls, tuple(items))


def xrange(first: int, stop: Any = None, step: int = 1) -> Any:
    if m.is_instance(stop, NoneType):
        return m.new_range(0, index(first), 1)
    if step == 0:
        raise ValueError("range() arg 3 must not be zero")
    return m.new_range(index(first), index(stop), index(step))


def _range_of_python2(*bounds: int) -> Any:
    """A list, unless it is so long that it is more likely to count trials than cards."""
    numbers = xrange(*bounds)
    return numbers if m.length(numbers) >= 1000 else list(numbers)


class range:
    __make__ = _range_of_python2 if m.is_python2() else xrange
    __len__ = length
    __iter__ = start
    __getitem__ = element

    def __contains__(self, item: Any) -> bool:
        return any(number == item for number in self)

    def __reversed__(self) -> Iterator[int]:
        return m.start(self[::-1])

    def count(self, item: Any) -> int:
        return int(item in self)

    if m.is_python2():

        def _as_list(self, *operands: Any) -> Any:
            m.refuse("a long `range` of Python 2 is not read as a list")

        __add__ = __radd__ = __mul__ = __rmul__ = __setitem__ = __delitem__ = _as_list

    def index(self, item: Any) -> int:
        if item not in self:
            raise ValueError("the value is not in the range")
        return int((item - self.start) // self.step)


class slice:
    _unhashable = True

    def __make__(first: Any, *rest: Any) -> Any:
        if not rest:
            return m.new_slice(None, first, None)
        return m.new_slice(first, rest[0], rest[1] if rest[1:] else None)

    def indices(self, size: int) -> Any:
        step = 1 if self.step is None else self.step
        low, high = (0, size) if step > 0 else (-1, size - 1)

        def clipped(bound: Any, default: int) -> int:
            if bound is None:
                return default
            return max(low, min(high, bound + size if bound < 0 else bound))

        first, last = (low, high) if step > 0 else (high, low)
        return clipped(self.start, first), clipped(self.stop, last), step
