"""Python's `collections`."""

from typing import Any

import _dicts
import _machine as m
from _counters import Counter
from _deques import deque
from _records import namedtuple

__all__ = ["Counter", "OrderedDict", "defaultdict", "deque", "namedtuple"]


class defaultdict(dict):
    def __init__(self, factory: Any = None, source: Any = (), /, **more: Any) -> None:
        if factory is not None and not callable(factory):
            raise TypeError("first argument must be callable or None")
        self.default_factory = factory
        dict.update(self, source, **more)

    def __missing__(self, key: Any) -> Any:
        if self.default_factory is None:
            raise KeyError(key)
        self[key] = self.default_factory()
        # It is read back, since in a table that counts the trials it has become a total.
        return m.plain(self)[key]

    def copy(self) -> Any:
        return type(self)(self.default_factory, self)

    def __repr__(self) -> str:
        return "defaultdict(" + repr(self.default_factory) + ", " + repr(m.plain(self)) + ")"


class OrderedDict(dict):
    def move_to_end(self, key: Any, last: bool = True) -> None:
        value = self.pop(key)
        m.replace(self, {**m.plain(self), key: value} if last else {key: value, **m.plain(self)})

    def popitem(self, last: bool = True) -> tuple[Any, Any]:
        if not self:
            raise KeyError("dictionary is empty")
        key = m.keys(self)[-1 if last else 0]
        return key, self.pop(key)

    def copy(self) -> Any:
        return type(self)(self)

    def __eq__(self, other: Any) -> bool:
        if isinstance(other, OrderedDict) and m.keys(self) != m.keys(other):
            return False
        return m.plain(self) == m.plain(other)

    def __repr__(self) -> str:
        import _text

        return "OrderedDict(" + _text.table(_dicts.dict_items(self)) + ")"
