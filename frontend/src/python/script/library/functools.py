"""Python's `functools`."""

from collections.abc import Callable
from typing import Any

import _machine as m


def reduce(step: Callable[[Any, Any], Any], items: Any, *initial: Any) -> Any:
    source = m.start(items)
    for total in initial or source:
        for item in source:
            total = step(total, item)
        return total
    raise TypeError("reduce() of empty iterable with no initial value")


class partial:
    def __init__(self, func: Callable[..., Any], /, *args: Any, **keywords: Any) -> None:
        self.func = func
        self.args = args
        self.keywords = keywords

    def __call__(self, /, *args: Any, **keywords: Any) -> Any:
        return self.func(*self.args, *args, **{**self.keywords, **keywords})


class _Wrapper:
    """A callable object that binds like the function that it wraps, and has its name."""

    def __get__(self, owner: Any, cls: Any = None) -> Any:
        return self if owner is None else partial(self, owner)

    def __getattr__(self, name: str) -> Any:
        if name != "__name__":
            m.refuse("`" + name + "` of a wrapped function is not read")
        return self.__wrapped__.__name__


class _Cached(_Wrapper):
    """A function with its table. The table matters: a draw that is cached is made only once."""

    def __init__(self, wrapped: Callable[..., Any], limit: int | None) -> None:
        self.__wrapped__ = wrapped
        self._limit = limit
        self._table: dict[Any, Any] = {}

    def __call__(self, /, *args: Any, **keywords: Any) -> Any:
        key = (args, tuple(keywords.items())) if keywords else (args,)
        table = self._table
        if key in table:
            if self._limit is not None:
                table[key] = table.pop(key)
            return table[key]
        table[key] = value = self.__wrapped__(*args, **keywords)
        if self._limit is not None and len(table) > self._limit:
            m.delete_at(table, 0)
        return value

    def cache_clear(self) -> None:
        self._table.clear()

    def cache_info(self) -> Any:
        return m.unknown("`cache_info` is not read")


def lru_cache(maxsize: Any = 128) -> Any:
    if callable(maxsize):
        return _Cached(maxsize, 128)
    return lambda wrapped: _Cached(wrapped, maxsize)


def cache(wrapped: Callable[..., Any]) -> Any:
    return _Cached(wrapped, None)


class cached_property:
    def __init__(self, func: Callable[[Any], Any]) -> None:
        self.func = func

    def __set_name__(self, cls: type, name: str) -> None:
        self._name = name

    def __get__(self, owner: Any, cls: Any = None) -> Any:
        if owner is None:
            return self
        value = self.func(owner)
        m.set_field(owner, self._name, value)
        return value


class _Renamed(_Wrapper):
    def __init__(self, wrapper: Callable[..., Any], wrapped: Callable[..., Any]) -> None:
        self._wrapper = wrapper
        self.__wrapped__ = wrapped

    def __call__(self, /, *args: Any, **keywords: Any) -> Any:
        return self._wrapper(*args, **keywords)


def wraps(wrapped: Callable[..., Any]) -> Any:
    return lambda wrapper: _Renamed(wrapper, wrapped)


def cmp_to_key(compare: Callable[[Any, Any], Any]) -> Any:
    return lambda value: _Key(value, compare)


class _Key:
    def __init__(self, value: Any, compare: Callable[[Any, Any], Any]) -> None:
        self.obj = value
        self._compare = compare

    def __lt__(self, other: Any) -> bool:
        return self._compare(self.obj, other.obj) < 0

    def __gt__(self, other: Any) -> bool:
        return self._compare(self.obj, other.obj) > 0

    def __le__(self, other: Any) -> bool:
        return self._compare(self.obj, other.obj) <= 0

    def __ge__(self, other: Any) -> bool:
        return self._compare(self.obj, other.obj) >= 0

    def __eq__(self, other: Any) -> bool:
        return self._compare(self.obj, other.obj) == 0


def total_ordering(cls: type) -> type:
    names = ("lt", "le", "gt", "ge")
    given = [name for name in names if m.member(cls, "__" + name + "__") is not None]
    if not given:
        raise ValueError("must define at least one ordering operation: < > <= >=")
    for name in names:
        if name not in given:
            m.set_field(cls, "__" + name + "__", _derived_order(given[0], name))
    return cls


def _derived_order(given: str, wanted: str) -> Any:
    def compare(self: Any, other: Any) -> Any:
        holds = getattr(self, "__" + given + "__")(other)
        if holds is NotImplemented:
            return holds
        is_strict = given[1] == "t"
        if given[0] != wanted[0]:
            # The negation of `<` is `>=`, and that of `<=` is `>`.
            holds, is_strict = not holds, not is_strict
        if is_strict == (wanted[1] == "t"):
            return holds
        return holds or self == other if is_strict else holds and self != other

    return compare
