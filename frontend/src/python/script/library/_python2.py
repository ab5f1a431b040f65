"""The functions of `builtins` that Python 2 has beside those of Python 3, or in their place."""

from collections.abc import Callable
from typing import Any

import _machine as m
from _iterators import lazy_filter, lazy_map, lazy_zip


def map(change: Callable[..., Any] | None, *sources: Any) -> list[Any]:
    if change is None or any(len(other) != len(sources[0]) for other in sources[1:]):
        m.refuse("Python 2's `map` is not read where it pads with `None`")
    return list(lazy_map(change, *sources))


def filter(test: Callable[[Any], Any] | None, items: Any) -> Any:
    kept = list(lazy_filter(test, items))
    if m.is_instance(items, str):
        return "".join(kept)
    return tuple(kept) if m.is_instance(items, tuple) else kept


def zip(*sources: Any) -> list[tuple[Any, ...]]:
    return list(lazy_zip(*sources))


def cmp(a: Any, b: Any) -> int:
    return (a > b) - (a < b)


def reduce(*arguments: Any) -> Any:
    import functools

    return functools.reduce(*arguments)
