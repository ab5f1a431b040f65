"""The text of a value. A number goes in as a field, so that it is known when it is printed."""

from typing import Any

import _machine as m
from _dicts import dict_items
from _values import is_number, is_spelled, special, type_name


def replacement(value: Any, conversion: str, spec: str) -> str:
    """One field: a value, converted by `!s`, `!r`, `!a` or not at all, under a specification."""
    if not m.is_known(value) or (is_number(value) and not (conversion and spec)):
        return m.field(value, spec)
    if conversion:
        return m.field(text_of(value) if conversion == "s" else repr_of(value), spec)
    method = special(value, "__format__")
    if method is not None:
        return m.field(method(spec), "")
    if not spec:
        return m.field(text_of(value), "")
    if is_number(m.plain(value)) or m.is_instance(value, str):
        return m.field(m.plain(value), spec)
    if m.is_python2():
        return m.field(text_of(value), spec)
    raise TypeError("unsupported format string passed to " + type_name(value))


def text_of(value: Any) -> str:
    if not m.is_known(value) or is_number(value):
        return m.field(value, "")
    method = special(value, "__str__")
    if method is not None:
        return method()
    return m.plain(value) if m.is_instance(value, str) else repr_of(value)


def repr_of(value: Any) -> str:
    if not m.is_known(value) or is_number(value):
        return m.field(value, "")
    method = special(value, "__repr__")
    if method is not None:
        return method()
    if value is None:
        return "None"
    value = m.plain(value)
    kind = m.type_of(value)
    if is_number(value):
        return m.field(value, "")
    if kind is str:
        return _quoted(value)
    if kind is list:
        return "[" + listing(value) + "]"
    if kind is tuple:
        return "(" + listing(value) + (",)" if m.length(value) == 1 else ")")
    if kind is dict:
        return table(dict_items(value))
    if kind is range:
        step = (value.step,) if value.step != 1 else ()
        return "range(" + listing((value.start, value.stop) + step) + ")"
    if kind is type:
        home = "" if m.is_library(value) else "__main__."
        return "<class '" + home + value.__name__ + "'>"
    # Python shows an address.
    return "<" + kind.__name__ + " object at " + m.field(m.inert(), "") + ">"


def listing(values: Any) -> str:
    return ", ".join([repr_of(value) for value in values])


def table(pairs: Any) -> str:
    entries = [m.unmarked(repr_of(key)) + ": " + repr_of(value) for key, value in pairs]
    return "{" + ", ".join(entries) + "}"


def record(name: str, pairs: Any) -> str:
    """Such as `Point(x=1, y=2)`."""
    return name + "(" + ", ".join([key + "=" + repr_of(x) for key, x in pairs]) + ")"


def _quoted(string: str) -> str:
    if not is_spelled(string):
        return "'" + string + "'"
    quote = '"' if "'" in string and '"' not in string else "'"
    for raw, letter in (("\\", "\\"), ("\n", "n"), ("\r", "r"), ("\t", "t"), (quote, quote)):
        if raw in string:
            string = string.replace(raw, "\\" + letter)
    return quote + string + quote
