"""`collections.deque`, on a list."""

from collections.abc import Iterator
from typing import Any

import _machine as m
from _values import index


class deque:
    _unhashable = True

    def __init__(self, iterable: Any = (), maxlen: int | None = None) -> None:
        if maxlen is not None and maxlen < 0:
            raise ValueError("maxlen must be non-negative")
        self._items: list[Any] = []
        self.maxlen = maxlen
        self.extend(iterable)

    def append(self, item: Any) -> None:
        m.push(self._items, item)
        if self.maxlen is not None and m.length(self._items) > self.maxlen:
            m.take(self._items, 0)

    def appendleft(self, item: Any) -> None:
        m.insert(self._items, 0, item)
        if self.maxlen is not None and m.length(self._items) > self.maxlen:
            m.take(self._items, -1)

    def extend(self, items: Any) -> None:
        for item in list(items) if items is self else items:
            self.append(item)

    def extendleft(self, items: Any) -> None:
        for item in list(items) if items is self else items:
            self.appendleft(item)

    def insert(self, at: int, item: Any) -> None:
        if len(self) == self.maxlen:
            raise IndexError("deque already at its maximum size")
        self._items.insert(at, item)

    def pop(self) -> Any:
        return m.take(self._items, -1)

    def popleft(self) -> Any:
        return m.take(self._items, 0)

    def remove(self, item: Any) -> None:
        self._items.remove(item)

    def clear(self) -> None:
        self._items.clear()

    def reverse(self) -> None:
        self._items.reverse()

    def rotate(self, steps: int = 1) -> None:
        if self._items:
            cut = -steps % len(self._items)
            m.replace(self._items, self._items[cut:] + self._items[:cut])

    def count(self, item: Any) -> int:
        return self._items.count(item)

    def index(self, item: Any, *bounds: int) -> int:
        return self._items.index(item, *bounds)

    def copy(self) -> Any:
        return type(self)(self._items, self.maxlen)

    __copy__ = copy

    def _shuffle(self) -> None:
        m.shuffle(self._items)

    def _unordered(self) -> list[Any]:
        return m.unordered(self._items)

    def _listed(self) -> list[Any]:
        return m.copy(self._items)

    def __len__(self) -> int:
        return m.length(self._items)

    def __iter__(self) -> Iterator[Any]:
        return m.start(self._items)

    def __contains__(self, item: Any) -> bool:
        return item in self._items

    def __getitem__(self, at: int) -> Any:
        return self._items[index(at)]

    def __setitem__(self, at: int, item: Any) -> None:
        self._items[index(at)] = item

    def __delitem__(self, at: int) -> None:
        del self._items[index(at)]

    def __iadd__(self, items: Any) -> Any:
        self.extend(items)
        return self

    def __add__(self, other: Any) -> Any:
        return self.copy().__iadd__(other) if isinstance(other, deque) else NotImplemented

    def __mul__(self, times: int) -> Any:
        return type(self)(self._items * times, self.maxlen)

    __rmul__ = __mul__

    def __eq__(self, other: Any) -> Any:
        return self._items == other._items if isinstance(other, deque) else NotImplemented

    def __lt__(self, other: Any) -> Any:
        return self._items < other._items if isinstance(other, deque) else NotImplemented

    def __le__(self, other: Any) -> Any:
        return self._items <= other._items if isinstance(other, deque) else NotImplemented

    def __repr__(self) -> str:
        limit = "" if self.maxlen is None else ", maxlen=" + repr(self.maxlen)
        return "deque(" + repr(self._items) + limit + ")"
