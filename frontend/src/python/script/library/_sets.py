"""Sets. The elements are kept in one fixed order, so that equal sets are one state.

Python's own order comes from hashes. It is known to be rising while a set has only ever had
integers from 0 to 7, which have a slot each in the smallest table. Else it is taken as unknown.
"""

from collections.abc import Iterator
from typing import Any

import _machine as m
from _values import check_hashable, gathered, is_sample, position, unordered


def _add(self: Any, item: Any) -> None:
    if position(self._items, item) >= 0:
        return
    if not m.is_instance(item, int):
        check_hashable(item)
        self._is_rising = False
    elif not 0 <= item <= 7 or m.type_of(item) is not int:
        self._is_rising = False
    m.place(self._items, item)


def _discard(self: Any, item: Any) -> bool:
    at = position(self._items, item)
    if at >= 0:
        m.take(self._items, at)
    return at >= 0


def _fill(self: Any, items: Any) -> Any:
    items = unordered(gathered(items))
    if is_sample(items):
        counts = items._counts()
        self._tallied = m.length(counts)
        items = unordered(counts)
    for item in items:
        _add(self, item)
    return self


def _new(cls: type, items: list[Any], is_rising: bool) -> Any:
    made = m.new_object(cls)
    made._items = items
    made._is_rising = is_rising
    return made


def _of_ranked(ranked: list[Any]) -> Any:
    """The quick way to a set, from plain values in their order."""
    items: list[Any] = []
    for item in ranked:
        if item not in items:
            m.push(items, item)
    is_small = m.type_of(items[0]) is int and items[0] >= 0 and items[-1] <= 7
    made = _new(set, items, is_small)
    for item in items if is_small else ():
        if m.type_of(item) is not int:
            made._is_rising = False
    return made


def _as_set(items: Any) -> Any:
    items = items if m.is_instance(items, _Set) else frozenset(items)
    _need_fixed(items)
    return items


def _need_fixed(items: Any) -> None:
    if not m.is_plain(items._tallied):
        m.refuse("the set of what the trials have given is combined with another")


def _of_sets(method: Any) -> Any:
    """The operator for a method. Unlike the method, it takes only sets."""

    def operator(self: Any, other: Any) -> Any:
        return method(self, other) if m.is_instance(other, _Set) else NotImplemented

    return operator


class _Set:
    # A total, if the elements are those that the trials happen to have given.
    _tallied = 0

    def __len__(self) -> int:
        return m.chosen(m.length(self._items), self._tallied)

    def __contains__(self, item: Any) -> bool:
        return position(self._items, item) >= 0

    def _unordered(self) -> list[Any]:
        return self._items

    def _listed(self) -> list[Any]:
        if self._is_rising or m.length(self._items) < 2:
            return sorted(self._items) if self._is_rising else m.copy(self._items)
        return m.scramble(self._items)

    def __iter__(self) -> Iterator[Any]:
        size = m.length(self._items)
        for item in self._listed():
            yield item
            if m.length(self._items) != size:
                raise RuntimeError("Set changed size during iteration")

    def _with(self, items: list[Any]) -> Any:
        kind = set if m.is_instance(self, set) else frozenset
        _need_fixed(self)
        return _new(kind, items, self._is_rising)

    def copy(self) -> Any:
        return self._with(m.copy(self._items))

    def union(self, *others: Any) -> Any:
        made = _Set.copy(self)
        for other in others:
            _fill(made, _as_set(other))
        return made

    def intersection(self, *others: Any) -> Any:
        items = m.copy(self._items)
        for other in others:
            kept, candidates, items = _as_set(other)._items, items, []
            for item in candidates:
                if item in kept:
                    m.push(items, item)
        return self._with(items)

    def difference(self, *others: Any) -> Any:
        made = _Set.copy(self)
        for other in others:
            for item in _as_set(other)._items:
                _discard(made, item)
        return made

    def symmetric_difference(self, other: Any) -> Any:
        made = _Set.copy(self)
        for item in _as_set(other)._items:
            if not _discard(made, item):
                _add(made, item)
        return made

    def issubset(self, other: Any) -> bool:
        others = _as_set(other)._items
        for item in self._items:
            if item not in others:
                return False
        return True

    def issuperset(self, other: Any) -> bool:
        return _as_set(other).issubset(self)

    def isdisjoint(self, other: Any) -> bool:
        return not any(item in self._items for item in unordered(other))

    __or__ = _of_sets(union)
    __and__ = _of_sets(intersection)
    __sub__ = _of_sets(difference)
    __xor__ = _of_sets(symmetric_difference)
    __le__ = _of_sets(issubset)
    __ge__ = _of_sets(issuperset)
    __lt__ = _of_sets(lambda a, b: len(a) < len(b) and a.issubset(b))
    __gt__ = _of_sets(lambda a, b: len(a) > len(b) and b.issubset(a))
    __eq__ = _of_sets(lambda a, b: len(a) == len(b) and a.issubset(b))

    def __repr__(self) -> str:
        name = m.type_of(self).__name__
        if not self._items:
            return name + "()"
        if self._is_rising or m.length(self._items) == 1:
            inner = ", ".join([repr(item) for item in self._listed()])
        else:
            inner = m.field(m.unknown("the order of a set is not known"), "")
        return "{" + inner + "}" if name == "set" else name + "({" + inner + "})"


class frozenset(_Set):
    def __new__(cls, items: Any = ()) -> Any:
        return _fill(_new(cls, [], True), items) if m.is_known(items) else items


def _in_place(method: Any) -> Any:
    def update(self: Any, *others: Any) -> None:
        made = method(self, *others)
        self._items, self._is_rising = made._items, made._is_rising

    return update


def _augmented(update: Any) -> Any:
    return _of_sets(lambda self, other: update(self, other) or self)


class set(_Set):
    _unhashable = True

    def __make__(items: Any = ()) -> Any:
        if not m.is_known(items):
            return items
        if m.type_of(items) is list:
            ranked = m.copy(m.unordered(items))
            if ranked and m.sort(ranked):
                return _of_ranked(ranked)
        return _fill(_new(set, [], True), items)

    def __new__(cls, /, *arguments: Any, **keywords: Any) -> Any:
        return _new(cls, [], True)

    def __init__(self, items: Any = ()) -> None:
        _fill(self, items)

    add = _add

    def discard(self, item: Any) -> None:
        _discard(self, item)

    def remove(self, item: Any) -> None:
        if not _discard(self, item):
            raise KeyError(item)

    def pop(self) -> Any:
        if not self._items:
            raise KeyError("pop from an empty set")
        item = self._listed()[0]
        _discard(self, item)
        # The next search starts where this one has ended.
        self._is_rising = False
        return item

    def clear(self) -> None:
        self._items = []

    update = _in_place(_Set.union)
    intersection_update = _in_place(_Set.intersection)
    difference_update = _in_place(_Set.difference)
    symmetric_difference_update = _in_place(_Set.symmetric_difference)
    __ior__ = _augmented(update)
    __iand__ = _augmented(intersection_update)
    __isub__ = _augmented(difference_update)
    __ixor__ = _augmented(symmetric_difference_update)
