"""Templates: `"%d" % n` and `"{}".format(n)`. Each of their fields becomes one of the machine."""

from typing import Any

import _machine as m
from _text import replacement
from _values import is_number, special, type_name

_DIGITS = "0123456789"


def _span(template: str, at: int, characters: str) -> tuple[str, int]:
    """The run of these characters that starts here, and where it ends."""
    end = at
    while end < len(template) and template[end] in characters:
        end += 1
    return template[at:end], end


def percent(template: str, values: Any) -> str:
    waiting = list(values) if m.is_instance(values, tuple) else [values]
    made, at = "", 0
    while True:
        mark = template.find("%", at)
        if mark < 0:
            break
        made += template[at:mark]
        at = mark + 1
        if template[at : at + 1] == "%":
            made, at = made + "%", at + 1
            continue
        if template[at : at + 1] == "(":
            end = template.index(")", at)
            waiting, at = [values[template[at + 1 : end]]], end + 1
        flags, at = _span(template, at, "-+ #0")
        width, at = _size(template, at, waiting)
        precision = ""
        if template[at : at + 1] == ".":
            precision, at = _size(template, at + 1, waiting)
            precision = "." + (precision or "0")
        _, at = _span(template, at, "hlL")
        if at == len(template):
            raise ValueError("incomplete format")
        made += _converted(_next(waiting), flags, width, precision, template[at])
        at += 1
    if waiting and not m.is_instance(values, dict) and not m.is_instance(values, list):
        raise TypeError("not all arguments converted during string formatting")
    return made + template[at:]


def _next(waiting: list[Any]) -> Any:
    if not waiting:
        raise TypeError("not enough arguments for format string")
    return waiting.pop(0)


def _size(template: str, at: int, waiting: list[Any]) -> tuple[str, int]:
    if template[at : at + 1] != "*":
        return _span(template, at, _DIGITS)
    size = _next(waiting)
    if size < 0:
        m.refuse("a negative width is not read")
    return m.unmarked(str(size)), at + 1


def _converted(value: Any, flags: str, width: str, precision: str, letter: str) -> str:
    side = "" if not width else "<" if "-" in flags else ">"
    if letter == "c":
        value, letter = value if m.is_instance(value, str) else chr(value), "s"
    if letter in "sra":
        return replacement(value, letter, side + width + precision)
    if letter not in "diuxXoeEfFgG":
        raise ValueError("unsupported format character '" + letter + "'")
    if m.is_known(value) and not is_number(value):
        if special(value, "__float__") is None and special(value, "__index__") is None:
            raise TypeError("a real number is required, not " + type_name(value))
        value = int(value) if letter in "diuxXo" else float(value)
    if letter in "diu":
        letter = "d"
        if precision:
            if width or flags:
                m.refuse("`%d` with a width and a precision is not read")
            flags, width, precision = "0", precision[1:], ""
    sign = "+" if "+" in flags else " " if " " in flags else ""
    zero = "0" if "0" in flags and side != "<" else ""
    spec = ("<" if side == "<" else "") + sign + ("#" if "#" in flags else "") + zero
    return m.field(value, spec + width + precision + letter)


def braces(template: str, values: tuple[Any, ...], named: Any) -> str:
    return _filled(template, values, named, iter(range(len(values) + 1)))


def _filled(template: str, values: tuple[Any, ...], named: Any, turns: Any) -> str:
    made, at = "", 0
    while True:
        mark = template.find("{", at)
        if mark < 0:
            return made + _literal(template[at:])
        made += _literal(template[at:mark])
        if template[mark + 1 : mark + 2] == "{":
            made, at = made + "{", mark + 2
            continue
        at = _closing(template, mark) + 1
        head, _, spec = template[mark + 1 : at - 1].partition(":")
        path, _, conversion = head.partition("!")
        value = _looked_up(path, values, named, turns)
        if "{" in spec:
            spec = m.unmarked(_filled(spec, values, named, turns))
        made += replacement(value, conversion, spec)


def _literal(text: str) -> str:
    if "}" not in text:
        return text
    if "}" in text.replace("}}", ""):
        raise ValueError("Single '}' encountered in format string")
    return text.replace("}}", "}")


def _closing(template: str, opening: int) -> int:
    end = template.find("}", opening)
    while end >= 0:
        if template.count("{", opening, end) == template.count("}", opening, end + 1):
            return end
        end = template.find("}", end + 1)
    raise ValueError("expected '}' before end of string")


def _looked_up(path: str, values: tuple[Any, ...], named: Any, turns: Any) -> Any:
    """The value of a name such as `0`, `player.score` or `row[2]`."""
    first, *steps = path.replace("[", ".[").split(".")
    if not first:
        value = values[next(turns)]
    else:
        value = values[int(first)] if first.isdigit() else named[first]
    for step in steps:
        if step[:1] != "[":
            value = getattr(value, step)
        elif step[-1] != "]":
            m.refuse("a key with a dot in a template is not read")
        else:
            value = value[int(step[1:-1]) if step[1:-1].isdigit() else step[1:-1]]
    return value
