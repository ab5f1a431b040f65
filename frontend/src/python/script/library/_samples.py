"""A list that a loop of trials has filled. It is never stored: a loop over it runs the trials."""

from collections.abc import Iterator
from typing import Any

import _machine as m
from _lists import xrange
from _values import is_sample


def _not_read(what: str, *within: Any) -> Any:
    return m.unknown(what + " of a list of trials is not read", *within)


class Sample:
    _unhashable = True
    # Once it is `rising`, `falling` or `mixed`, a place in it no longer belongs to a trial.
    _order = "drawn"

    def __len__(self) -> int:
        if m.width(self) is not None:
            return m.rounds(self) * m.width(self)
        size = 0
        for trial in xrange(m.rounds(self)):
            size += m.length(m.row(self, trial))
        return size

    def __bool__(self) -> bool:
        return len(self) > 0

    def __iter__(self) -> Iterator[Any]:
        self._need_drawn_order()
        for trial in xrange(m.rounds(self)):
            yield from m.row(self, trial)

    def _need_drawn_order(self) -> None:
        if self._order != "drawn":
            m.refuse("a list of trials is gone through after its order was changed")

    def _in_order(self, order: str) -> Any:
        made = m.copy(self)
        m.set_field(made, "_order", order)
        return made

    def _unordered(self) -> Any:
        return self if self._order == "drawn" else self._in_order("drawn")

    def copy(self) -> Any:
        return self._in_order(self._order)

    _listed = copy

    def append(self, item: Any) -> None:
        self._need_drawn_order()
        m.push(self, item)

    def extend(self, items: Any) -> None:
        for item in items:
            self.append(item)

    def __iadd__(self, items: Any) -> Any:
        self.extend(items)
        return self

    def count(self, item: Any) -> int:
        times = 0
        for other in self._unordered():
            if other == item:
                times += 1
        return times

    def __contains__(self, item: Any) -> bool:
        return any(other == item for other in self._unordered())

    def _counts(self) -> dict[Any, int]:
        counts: dict[Any, int] = {}
        for item in self._unordered():
            counts[item] = counts.get(item, 0) + 1
        return counts

    def _quantile(self, level: Any) -> Any:
        return m.quantile(self, level)

    def sort(self, key: Any = None, reverse: bool = False) -> None:
        if key is not None:
            m.refuse("sorting a list of trials by a key is not read")
        m.set_field(self, "_order", "falling" if reverse else "rising")

    def reverse(self) -> None:
        opposite = {"rising": "falling", "falling": "rising"}
        m.set_field(self, "_order", opposite.get(self._order, "mixed"))

    def _shuffle(self) -> None:
        m.set_field(self, "_order", "mixed")

    def __getitem__(self, at: Any) -> Any:
        if m.type_of(at) is slice:
            is_whole = at.start is None and at.stop is None and at.step is None
            return self.copy() if is_whole else _not_read("a slice", self)
        if not m.is_plain(at):
            if self._order == "drawn" and m.width(self) == 1:
                return m.row(self, at)[0]
        elif self._order in ("rising", "falling"):
            level = self._level(at)
            if level is not None:
                return self._quantile(level if self._order == "rising" else 1 - level)
        return _not_read("one element", self)

    def _level(self, at: int) -> Any:
        """The round share of the list, such as a half or 95%, that lies before an index.

        An index beside the middle must give a half too: where the law has a tie there, a level
        just below would hide that the element has no limit.
        """
        if at == 0 or at == -1:
            return -at
        size = len(self)
        if not m.is_plain(size):
            return None
        if not -size <= at < size:
            raise IndexError("list index out of range")
        at %= size
        for parts in (2, 3, 4, 10, 20, 40, 100, 200, 1000):
            level = round(at * parts / size) / parts
            if size >= 4 * parts and abs(level * size - at) <= 1:
                return level
        return None

    def _numbered(self, start: int) -> Iterator[tuple[int, Any]]:
        _check_aligned(self, self)
        for trial in xrange(m.rounds(self)):
            yield start + trial, m.row(self, trial)[0]

    def _zipped(self, samples: list[Any]) -> Iterator[tuple[Any, ...]]:
        for sample in samples:
            _check_aligned(self, sample)
        for trial in xrange(m.rounds(self)):
            yield m.to_tuple([m.row(sample, trial)[0] for sample in samples])

    def __repr__(self) -> str:
        return m.field(_not_read("the text"), "")

    def _unread(self, other: Any) -> Any:
        return _not_read("a sum, a multiple or a comparison", self)

    __add__ = __radd__ = __mul__ = __rmul__ = _unread
    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = _unread

    def _unread_change(self, *arguments: Any) -> None:
        m.refuse("an element of a list of trials is changed")

    __setitem__ = __delitem__ = _unread_change

    def __reversed__(self) -> Any:
        return _not_read("the reverse", self)


def _check_aligned(sample: Sample, other: Any) -> None:
    """Both must have one element for each of the same number of trials."""
    if not is_sample(other) or m.width(other) != 1 or m.rounds(other) != m.rounds(sample):
        m.refuse("a list of trials is paired with something of another shape")
    other._need_drawn_order()
