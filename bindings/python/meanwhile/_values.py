"""Writes a live value as Python: as an import, or as a literal."""

import math
import sys
import types
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from . import _numbers

# How deep collections are written out. One that holds itself would have no end.
DEEPEST = 20

# The types of numpy that are written out, by the names of their `dtype`s.
NUMPY_TYPES = {"bool": "bool_", "int64": "int64", "float64": "float64"}


def imported(name: str, value: object) -> str | None:
    """The import that binds the name, if the value is a module or comes from a library."""
    if isinstance(value, types.ModuleType):
        return f"import {value.__name__} as {name}"
    own = getattr(value, "__name__", None)
    # The functions of `random` and `numpy.random` are methods of a hidden generator.
    for home in ("random", "numpy.random", "numpy", getattr(value, "__module__", None) or ""):
        is_library = home.partition(".")[0] in {*sys.stdlib_module_names, "numpy"}
        if (
            is_library
            and isinstance(own, str)
            and getattr(sys.modules.get(home), own, None) is value
        ):
            return f"from {home} import {own} as {name}"
    return None


def literal(value: object, depth: int = 0) -> str | None:
    """The text of a constant. A subclass may behave differently, so it has none."""
    if value is None or type(value) in (bool, str, range):
        return repr(value)
    if type(value) in (int, Fraction):
        return _numbers.written(value)
    if type(value) is float and math.isfinite(value):
        exact = _numbers.meant(value)
        return repr(value) if Fraction(repr(value)) == exact else _numbers.written(exact)
    if is_of_numpy(value, "bool_", "int64", "float64", "ndarray"):
        return numpy_literal(value)
    if depth < DEEPEST and isinstance(value, list | tuple | set | dict):
        ends = {list: "[]", tuple: "()", set: "{}", dict: "{}"}.get(type(value))
        entries = value.items() if isinstance(value, dict) else ((each,) for each in value)
        parts = [[literal(part, depth + 1) for part in entry] for entry in entries]
        if ends and not any(None in entry for entry in parts):
            text = "".join(": ".join(map(str, entry)) + ", " for entry in parts)
            return ends[0] + text + ends[1] if parts else repr(value)
    return None


def is_of_numpy(value: object, *kinds: str) -> bool:
    """Whether it has one of these types. There is no such value unless numpy has been imported."""
    return any(type(value) is getattr(sys.modules.get("numpy"), kind, None) for kind in kinds)


def numpy_literal(value: Any) -> str | None:
    kind, text = NUMPY_TYPES.get(value.dtype.name), None
    if kind and not is_of_numpy(value, "ndarray"):
        text = literal(value.item())
        return text and f"_numpy.{kind}({text})"
    if kind and not oddity(value):
        text = literal(value.tolist())
    return text and f"_numpy.array({text}, dtype=_numpy.{kind})"


def oddity(array: Any) -> str | None:
    """What keeps an array from behaving as one that is made of a list of its numbers."""
    if array.ndim != 1:
        return f"has {array.ndim} dimensions"
    if not array.flags.writeable:
        return "is read-only"
    if array.size > 1 and abs(array.strides[0]) < array.itemsize:
        return "overlaps itself"
    return None


def description(value: object) -> str:
    """What a value is that has no literal, in words."""
    kind: Any = type(value)
    home = "" if kind.__module__ == "builtins" else f"{kind.__module__}."
    words = f"a value of the type `{home}{kind.__qualname__}`"
    if is_of_numpy(value, "ndarray"):
        array: Any = value
        if reason := oddity(array):
            return f"{words} that {reason}"
        if array.dtype.name not in NUMPY_TYPES:
            return f"{words} of `{array.dtype.name}`"
        return f"{words} that holds an infinity or a NaN"
    if kind is float or is_of_numpy(value, "float64"):
        return f"{words} that is not finite"
    if kind in (list, tuple, set, dict):
        return f"{words} that holds more than plain values"
    return words


def mutable_parts(value: object) -> Iterator[object]:
    if isinstance(value, list | set | dict) or is_of_numpy(value, "ndarray"):
        yield value
    if isinstance(value, list | tuple | dict):
        for part in value.values() if isinstance(value, dict) else value:
            yield from mutable_parts(part)
