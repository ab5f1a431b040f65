"""Small questions about values, which the whole library asks."""

from typing import Any

import _machine as m


def type_name(value: object) -> str:
    return m.type_of(value).__name__


def special(value: object, name: str) -> Any:
    """A special method of the value's class, bound to it, or `None`."""
    method = m.member(m.type_of(value), name)
    return None if method is None else m.bind(method, value)


def class_hook(value: Any, name: str) -> Any:
    """Of a class, the method that stands in for one of its metaclass. Else it is `None`."""
    if m.type_of(value) is not type:
        return None
    method = m.member(value, name)
    return None if method is None else m.bind(method, value)


def has_payload(value: object) -> bool:
    return m.type_of(m.plain(value)) is not m.type_of(value)


def is_number(value: object) -> bool:
    """Whether it is one of the machine's own numbers, be its value at hand or not."""
    if not m.is_known(value):
        return False
    kind = m.type_of(value)
    if kind is int or kind is float or kind is bool:
        return True
    return m.is_library(kind) and kind.__name__ in ("Fraction", "bool_")


def is_sample(value: object) -> bool:
    return m.is_known(value) and m.member(m.type_of(value), "_quantile") is not None


def is_spelled(string: str) -> bool:
    """Whether its text is at hand, which that of a printed total is not."""
    return m.is_known(m.length(string))


def index(value: Any) -> int:
    """The integer that a value stands for as an index or a count."""
    if not m.is_known(value) or m.type_of(value) is int:
        return value
    method = special(value, "__index__")
    if method is None:
        raise TypeError("'" + type_name(value) + "' object cannot be interpreted as an integer")
    return method()


def unordered(items: Any) -> Any:
    """The same elements, for work in which their order plays no part. It must not be changed."""
    if not m.is_known(items):
        return items
    kind = m.type_of(items)
    if kind is list:
        return m.unordered(items)
    method = m.member(kind, "_unordered")
    return method(items) if method is not None and m.is_library(kind) else items


def trials(items: Any) -> Any:
    """The sample of an array that has an element for each trial. Anything else is given back."""
    if m.is_known(items) and m.member(m.type_of(items), "_trials") is not None:
        return items._trials() if m.is_library(m.type_of(items)) else items
    return items


def gathered(items: Any) -> Any:
    """Outside the trials a generator may run them, and then a list of it is a sample."""
    if m.is_instance(items, iterator) and not m.is_silent():  # noqa: F821
        return list(items)
    return trials(items)


def position(items: Any, item: object) -> int:
    """The first index of an equal element of a list or a tuple, or -1."""
    at = m.find(items, item)
    if at is not None:
        return at
    at = 0
    for other in m.plain(items):
        if other == item:
            return at
        at += 1
    return -1


def check_hashable(value: Any) -> None:
    if not m.is_known(value):
        m.refuse("a key or an element of a set is not known")
    kind = m.type_of(value)
    if kind is tuple:
        for part in value:
            check_hashable(part)
    elif m.member(kind, "_unhashable"):
        raise TypeError("unhashable type: '" + kind.__name__ + "'")
