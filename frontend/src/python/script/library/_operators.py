"""What the machine calls when it cannot do a thing itself. No operand is unknown or inert."""

from collections.abc import Iterator
from typing import Any

import _machine as m
from _attributes import (
    bind,
    delete_attribute,
    missing_attribute,
    set_attribute,
    super_of,
)
from _classes import build_class, call
from _values import class_hook, has_payload, is_number, special, type_name

__all__ = [
    "bind",
    "build_class",
    "call",
    "delete_attribute",
    "missing_attribute",
    "set_attribute",
    "super_of",
]

_ON_VALUES = {
    "add": lambda a, b: a + b,
    "sub": lambda a, b: a - b,
    "mul": lambda a, b: a * b,
    "truediv": lambda a, b: a / b,
    "div": lambda a, b: a // b if isinstance(a + b, int) else a / b,
    "floordiv": lambda a, b: a // b,
    "mod": lambda a, b: a % b,
    "pow": lambda a, b: a**b,
    "lshift": lambda a, b: a << b,
    "rshift": lambda a, b: a >> b,
    "and": lambda a, b: a & b,
    "or": lambda a, b: a | b,
    "xor": lambda a, b: a ^ b,
    "matmul": lambda a, b: a @ b,
    "eq": lambda a, b: a == b,
    "ne": lambda a, b: a != b,
    "lt": lambda a, b: a < b,
    "le": lambda a, b: a <= b,
    "gt": lambda a, b: a > b,
    "ge": lambda a, b: a >= b,
}
_MIRRORED = {"eq": "eq", "ne": "ne", "lt": "gt", "le": "ge", "gt": "lt", "ge": "le"}


# Arithmetic.


def binary(name: str, a: Any, b: Any) -> Any:
    forward, backward = "__" + name + "__", "__r" + name + "__"
    left, right = m.type_of(a), m.type_of(b)
    if left is not right and m.is_instance(b, left):
        # A derived class that has a reflected method of its own goes first.
        if m.member(right, backward) is not m.member(left, backward):
            result = _attempt(b, backward, a)
            if not _declined(result):
                return result
    result = _attempt(a, forward, b)
    if _declined(result) and left is not right:
        if has_payload(a) and is_number(m.plain(a)) and is_number(m.plain(b)):
            return _ON_VALUES[name](m.plain(a), m.plain(b))
        result = _attempt(b, backward, a)
    if not _declined(result):
        return result
    if has_payload(a) or has_payload(b):
        return _ON_VALUES[name](m.plain(a), m.plain(b))
    if name == "div":
        return a / b
    if (is_number(a) and is_number(b)) or left is type:
        m.refuse("the operator `" + name + "` is not read for these values")
    if name == "mul" and left in (list, tuple, str) and special(b, "__index__"):
        if right is not int:
            return a * b.__index__()
        m.refuse("a sequence is repeated a number of times that is not known")
    if _may_broadcast(a, b):
        return _ON_VALUES[name](_array(a), _array(b))
    raise TypeError("unsupported operand types: '" + type_name(a) + "' and '" + type_name(b) + "'")


def _may_broadcast(a: Any, b: Any) -> bool:
    """Whether it is a list and a number, which is an error unless that is one of numpy's."""
    lists = [own for own in (a, b) if m.type_of(own) in (list, tuple)]
    return len(lists) == 1 and (is_number(a) or is_number(b)) and m.is_loaded("_numpy_cells")


def _array(value: Any) -> Any:
    import numpy

    return value if is_number(value) else numpy.array(value)


def _attempt(a: Any, name: str, b: Any) -> Any:
    method = m.member(m.type_of(a), name)
    return NotImplemented if method is None else m.bind(method, a)(b)


def _declined(result: Any) -> bool:
    return m.is_instance(result, m.type_of(NotImplemented))


def inplace(name: str, a: Any, b: Any) -> Any:
    result = _attempt(a, "__i" + name + "__", b)
    return binary(name, a, b) if _declined(result) else result


def unary(name: str, a: Any) -> Any:
    method = special(a, "__" + name + "__")
    if method is not None:
        return method()
    if not has_payload(a):
        raise TypeError("bad operand type: '" + type_name(a) + "'")
    a = m.plain(a)
    return -a if name == "neg" else +a if name == "pos" else ~a


# Comparisons.


def compare(name: str, a: Any, b: Any) -> Any:
    if m.type_of(a) is not m.type_of(b) and m.is_instance(b, m.type_of(a)):
        name, a, b = _MIRRORED[name], b, a
    result = _own_comparison(name, a, b)
    if _declined(result):
        result = _own_comparison(_MIRRORED[name], b, a)
    if not _declined(result):
        return result
    a, b = m.plain(a), m.plain(b)
    kind = m.type_of(a)
    if is_number(a) and is_number(b):
        return _ON_VALUES[name](a, b)
    if kind is m.type_of(b):
        if kind is list or kind is tuple:
            return _compare_sequences(name, a, b)
        if kind is str:
            return _ON_VALUES[name](a, b)
        if kind is dict and name in ("eq", "ne"):
            return _are_equal_tables(a, b) == (name == "eq")
        if kind is range and name in ("eq", "ne"):
            return _compare_sequences(name, list(a), list(b))
    if name in ("eq", "ne"):
        return (kind is m.type_of(b) and a is b) == (name == "eq")
    if m.is_python2():
        m.refuse("Python 2's order of unlike values is not read")
    if _may_broadcast(a, b):
        return _ON_VALUES[name](_array(a), _array(b))
    raise TypeError("'" + type_name(a) + "' and '" + type_name(b) + "' have no order")


def _own_comparison(name: str, a: Any, b: Any) -> Any:
    kind = m.type_of(a)
    method = m.member(kind, "__" + name + "__")
    if method is not None:
        return m.bind(method, a)(b)
    if m.is_python2() and not m.is_library(kind):
        if m.member(kind, "__cmp__") is not None:
            return _ON_VALUES[name](a.__cmp__(b), 0)
    elif name == "ne":
        result = _attempt(a, "__eq__", b)
        if _declined(result):
            return result
        if has_payload(a) and not m.is_library(kind):
            m.refuse("`!=` is not read where a built-in type is given another `==`")
        return not result
    return NotImplemented


def _compare_sequences(name: str, a: Any, b: Any) -> Any:
    if name in ("eq", "ne") and m.length(a) != m.length(b):
        return name == "ne"
    for x, y in zip(a, b):
        if not x == y:
            return name == "ne" if name in ("eq", "ne") else _ON_VALUES[name](x, y)
    return _ON_VALUES[name](m.length(a), m.length(b))


def _are_equal_tables(a: dict[Any, Any], b: dict[Any, Any]) -> bool:
    if m.length(a) != m.length(b):
        return False
    return all(key in b and a[key] == b[key] for key in m.unordered(m.keys(a)))


def truth(value: Any) -> bool:
    method = special(value, "__bool__")
    if method is None and m.is_python2():
        method = special(value, "__nonzero__")
    if method is None:
        method = special(value, "__len__")
    if method is not None:
        return True if method() else False
    return not has_payload(value) or bool(m.plain(value))


# Containers.


def contains(container: Any, item: Any) -> bool:
    method = special(container, "__contains__") or class_hook(container, "__class_contains__")
    if method is not None:
        return True if method(item) else False
    for other in container:
        if other == item:
            return True
    return False


def getitem(container: Any, key: Any) -> Any:
    method = m.member(m.type_of(container), "__getitem__")
    if method is not None:
        return m.bind(method, container)(key)
    method = class_hook(container, "__class_getitem__")
    if method is not None:
        return method(key)
    if m.type_of(container) is type and m.is_library(container):
        return container
    raise TypeError("'" + type_name(container) + "' object is not subscriptable")


def setitem(container: Any, key: Any, value: Any) -> None:
    method = m.member(m.type_of(container), "__setitem__")
    if method is None:
        raise TypeError("'" + type_name(container) + "' object has no item assignment")
    m.bind(method, container)(key, value)


def delitem(container: Any, key: Any) -> None:
    method = special(container, "__delitem__")
    if method is None:
        raise TypeError("'" + type_name(container) + "' object has no item deletion")
    method(key)


def iterate(items: Any) -> Iterator[Any]:
    source = iter(items)
    if m.member(m.type_of(source), "_is_native"):
        return source
    return _by_next(source)


def _by_next(source: Any) -> Iterator[Any]:
    while True:
        try:
            item = source.__next__() if not m.is_python2() else next(source)
        except StopIteration:
            return
        yield item


def unpack(items: Any, before: int, after: int | None) -> tuple[Any, ...]:
    found: list[Any] = []
    for item in items:
        if after is None and m.length(found) == before:
            raise ValueError("too many values to unpack")
        m.push(found, item)
    end = m.length(found) - (after or 0)
    if end < before:
        raise ValueError("not enough values to unpack")
    if after is None:
        return m.to_tuple(found)
    return m.to_tuple(found[:before] + [found[before:end]] + found[end:])


def listed(items: Any) -> list[Any]:
    return list(items)


def make_set(items: list[Any]) -> set[Any]:
    return set(items)


def make_dict(pairs: list[tuple[Any, Any]]) -> dict[Any, Any]:
    return dict(pairs)


# Exceptions.


def exception(raised: Any) -> BaseException:
    if m.type_of(raised) is type and BaseException in raised.__mro__:
        return raised()
    if m.is_instance(raised, BaseException):
        return raised
    return TypeError("exceptions must derive from BaseException")


def matches(raised: BaseException, classes: Any) -> bool:
    return isinstance(raised, classes)


# Text.


def format_field(value: Any, conversion: str, spec: str) -> str:
    import _text

    return _text.replacement(value, conversion, spec)


def show(value: Any) -> None:
    if not m.is_known(value):
        m.write([m.field(value, ""), "\n"])
    elif not m.is_instance(value, m.type_of(None)):
        m.write([repr(value), "\n"])
