"""`dict` and its views.

A table that counts the trials is touched only at the key in question, never as a whole.
"""

from collections.abc import Iterator
from typing import Any

import _machine as m
from _values import check_hashable, position, special


def slot(table: Any, key: Any) -> int:
    """The index of a key, or -1."""
    at = m.find(table, key)
    if at is None:
        check_hashable(key)
        return position(m.keys(table), key)
    return at


def keys_of(table: Any) -> list[Any]:
    """The keys in the order of a loop, which in Python 2 is that of their hashes."""
    keys = m.keys(table)
    if table._is_scrambled:
        return m.scramble(keys)
    if not m.is_python2() or m.member(m.type_of(table), "move_to_end") is not None:
        return keys
    keys = m.copy(m.unordered(keys))
    # Python 2 has at least so many slots, and gives each small integer its own.
    slots = max(8, m.length(keys) * 3 // 2)
    if all(m.is_instance(key, int) and 0 <= key < slots for key in keys):
        return sorted(keys)
    return m.scramble(keys)


def each_key(table: Any) -> Iterator[Any]:
    return m.start(keys_of(table) if m.is_python2() or table._is_scrambled else m.plain(table))


def pairs_of(source: Any) -> Any:
    """The pairs of a mapping, or else the source itself."""
    if m.is_instance(source, dict):
        return dict_items(source)
    if m.is_known(source) and special(source, "keys") is not None:
        return ((key, source[key]) for key in source.keys())
    return source


def _get(table: Any, key: Any) -> Any:
    at = slot(table, key)
    if at >= 0:
        return m.value_at(table, at)
    fallback = special(table, "__missing__")
    if fallback is None:
        raise KeyError(key)
    return fallback(key)


def _set(table: Any, key: Any, value: Any) -> None:
    m.set_at(table, slot(table, key), key, value)


class dict:
    _unhashable = True
    # Whether the order in which the keys came has been forgotten.
    _is_scrambled = False
    __getitem__ = _get
    __setitem__ = _set

    def __make__(source: Any = (), /, **more: Any) -> Any:
        if not m.is_known(source):
            return source
        if m.type_of(source) is dict and not more:
            return m.copy(source)
        made: Any = {}
        dict.update(made, source, **more)
        return made

    def __new__(cls, /, *arguments: Any, **keywords: Any) -> Any:
        return {} if cls is dict else m.new_object(cls, {})

    def update(self, source: Any = (), /, **more: Any) -> None:
        for key, value in pairs_of(source):
            _set(self, key, value)
        for key in m.keys(more):
            _set(self, key, more[key])

    __init__ = update

    @classmethod
    def fromkeys(cls, keys: Any, value: Any = None) -> Any:
        made = cls()
        for key in keys:
            made[key] = value
        return made

    def __len__(self) -> int:
        return m.length(self)

    def __iter__(self) -> Iterator[Any]:
        return each_key(self)

    def __reversed__(self) -> Iterator[Any]:
        return m.start(keys_of(self)[::-1])

    def _unordered(self) -> list[Any]:
        return m.unordered(m.keys(self))

    def _listed(self) -> list[Any]:
        return keys_of(self)

    def __contains__(self, key: Any) -> bool:
        at = slot(self, key)
        # The machine knows whether a run may lack the key.
        return key in m.plain(self) if at >= 0 and m.is_tallied(self) else at >= 0

    def __delitem__(self, key: Any) -> None:
        dict.pop(self, key)

    def get(self, key: Any, default: Any = None) -> Any:
        at = slot(self, key)
        return default if at < 0 else m.value_at(self, at)

    def setdefault(self, key: Any, default: Any = None) -> Any:
        at = slot(self, key)
        if at >= 0:
            return m.value_at(self, at)
        m.set_at(self, at, key, default)
        return _get(self, key)

    def pop(self, key: Any, *default: Any) -> Any:
        at = slot(self, key)
        if at < 0:
            if default:
                return default[0]
            raise KeyError(key)
        value = m.value_at(self, at)
        m.delete_at(self, at)
        return value

    def popitem(self) -> tuple[Any, Any]:
        if not m.length(self):
            raise KeyError("popitem(): dictionary is empty")
        key = m.scramble(m.keys(self))[0] if m.is_python2() else keys_of(self)[-1]
        return key, dict.pop(self, key)

    def clear(self) -> None:
        m.replace(self, {})

    def copy(self) -> Any:
        return m.copy(self)

    def __or__(self, other: Any) -> Any:
        if not m.is_instance(other, dict):
            return NotImplemented
        made = self.copy()
        dict.update(made, other)
        return made

    def __ior__(self, other: Any) -> Any:
        dict.update(self, other)
        return self

    def keys(self) -> Any:
        return keys_of(self) if m.is_python2() else dict_keys(self)

    def values(self) -> Any:
        return dict_values(self)._listed() if m.is_python2() else dict_values(self)

    def items(self) -> Any:
        return dict_items(self)._listed() if m.is_python2() else dict_items(self)

    if m.is_python2():
        has_key = __contains__
        iterkeys = __iter__

        def itervalues(self) -> Iterator[Any]:
            return m.start(self.values())

        def iteritems(self) -> Iterator[Any]:
            return m.start(self.items())


class _View:
    """The keys of a table as they are at each moment, each seen through `_entry`."""

    def __init__(self, table: Any) -> None:
        self._table = table

    def __len__(self) -> int:
        return m.length(self._table)

    def __iter__(self) -> Iterator[Any]:
        return (self._entry(key) for key in dict.__iter__(self._table))

    def __reversed__(self) -> Iterator[Any]:
        return m.start(self._listed()[::-1])

    def _unordered(self) -> list[Any]:
        return [self._entry(key) for key in m.unordered(m.keys(self._table))]

    def _listed(self) -> list[Any]:
        keys = keys_of(self._table)
        if m.unordered(keys) is keys:
            return [self._entry(key) for key in keys]
        return m.scramble(self._unordered())

    def __contains__(self, item: Any) -> bool:
        return item in self._unordered()

    def __repr__(self) -> str:
        return m.type_of(self).__name__ + "(" + repr(self._listed()) + ")"


class _SetView(_View):
    def __eq__(self, other: Any) -> bool:
        return set(self) == (set(other) if m.is_instance(other, _SetView) else other)

    def __and__(self, other: Any) -> Any:
        return set(self).intersection(other)

    def __or__(self, other: Any) -> Any:
        return set(self).union(other)

    def __sub__(self, other: Any) -> Any:
        return set(self).difference(other)

    def __rsub__(self, other: Any) -> Any:
        return set(other).difference(self)

    def __xor__(self, other: Any) -> Any:
        return set(self).symmetric_difference(other)

    def __le__(self, other: Any) -> bool:
        return set(self).issubset(other)

    def __ge__(self, other: Any) -> bool:
        return set(self).issuperset(other)

    def __lt__(self, other: Any) -> bool:
        return set(self) < set(other)

    def __gt__(self, other: Any) -> bool:
        return set(self) > set(other)

    __rand__ = __and__
    __ror__ = __or__
    __rxor__ = __xor__


class dict_keys(_SetView):
    def _entry(self, key: Any) -> Any:
        return key

    def __contains__(self, key: Any) -> bool:
        return slot(self._table, key) >= 0


class dict_values(_View):
    def _entry(self, key: Any) -> Any:
        return m.value_at(self._table, slot(self._table, key))


class dict_items(_SetView):
    def _entry(self, key: Any) -> tuple[Any, Any]:
        return key, m.value_at(self._table, slot(self._table, key))
