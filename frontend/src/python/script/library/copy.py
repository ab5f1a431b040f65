"""Python's `copy`."""

from typing import Any

import _machine as m
import _values


def _is_shared(value: Any) -> bool:
    """Whether a copy of it is the value itself."""
    if not m.is_known(value) or _values.is_number(value):
        return True
    kind = m.type_of(value)
    if kind.__name__ in ("iterator", "module", "Random") and m.is_library(kind):
        m.refuse("a copy of a `" + kind.__name__ + "` is not read")
    return value is None or kind in (str, range, type, m.type_of(_is_shared))


def _blank(value: Any) -> Any:
    """An object of the same class and payload, with no fields."""
    kind = m.type_of(value)
    for name in ("__reduce__", "__reduce_ex__", "__getstate__", "__setstate__"):
        if m.member(kind, name) is not None:
            m.refuse("`" + name + "` is not read")
    if not _values.has_payload(value):
        return m.new_object(kind)
    payload = m.plain(value)
    return m.new_object(kind, m.copy(payload) if type(payload) in (list, dict) else payload)


def copy(x: Any) -> Any:
    if _is_shared(x) or m.type_of(x) is tuple:
        return x
    kind = m.type_of(x)
    if kind in (list, dict, set) or _values.is_sample(x):
        return x.copy()
    if m.member(kind, "__copy__") is not None:
        return x.__copy__()
    if m.is_library(kind) and m.member(kind, "copy") is not None:
        return x.copy()
    made = _blank(x)
    for name, value in m.fields(x).items():
        m.set_field(made, name, value)
    if m.is_instance(x, set):
        made._items = m.copy(x._items)
    return made


def deepcopy(x: Any, memo: Any = None) -> Any:
    """The memo is a list of pairs: an original, and its copy."""
    if _is_shared(x):
        return x
    if m.type_of(memo) is not list:
        memo = []
    kind = m.type_of(x)
    if kind is tuple:
        return tuple([deepcopy(part, memo) for part in x])
    for original, made in memo:
        if original is x:
            return made
    if m.member(kind, "__deepcopy__") is not None:
        made = x.__deepcopy__(memo)
        memo.append((x, made))
        return made
    if _values.is_sample(x):
        return [deepcopy(item) for item in x]
    if kind is list or kind is dict:
        made = m.copy(x)
    elif m.is_instance(x, tuple):
        made = m.new_object(kind, deepcopy(m.plain(x), memo))
    else:
        made = _blank(x)
    memo.append((x, made))
    _deepen(m.plain(made), memo)
    if kind is not list and kind is not dict:
        for name, value in m.fields(x).items():
            m.set_field(made, name, deepcopy(value, memo))
    return made


def _deepen(items: Any, memo: list[Any]) -> None:
    """Swaps what a list or a dict holds for copies."""
    if m.type_of(items) is list:
        # A shuffled deck of plain cards stays undrawn.
        if not all(_is_shared(item) for item in m.unordered(items)):
            m.replace(items, [deepcopy(item, memo) for item in items])
    elif m.type_of(items) is dict:
        pairs = [(deepcopy(key, memo), deepcopy(items[key], memo)) for key in m.keys(items)]
        m.replace(items, dict(pairs))
