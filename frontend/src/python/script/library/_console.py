"""What a script prints, asks and opens."""

from typing import Any, NoReturn

import _machine as m


def print(
    *values: Any,
    sep: str | None = None,
    end: str | None = None,
    file: Any = None,
    flush: bool = False,
) -> None:
    if m.is_silent() or not _is_console(file):
        for value in values:
            # A script's own `__str__` may do more than give a text.
            if m.is_known(value) and not m.is_library(m.type_of(value)):
                str(value)
        return
    pieces: list[str] = []
    for value in values:
        if pieces:
            m.push(pieces, " " if sep is None else sep)
        is_string = m.is_known(value) and m.type_of(value) is str
        m.push(pieces, value if is_string else str(value))
    m.push(pieces, "\n" if end is None else end)
    m.write(pieces)


def _is_console(file: Any) -> bool:
    if not m.is_known(file):
        return False
    if file is not None and not m.member(m.type_of(file), "_is_console"):
        m.refuse("printing to an object of the script is not read")
    return True


def input(prompt: str = "") -> Any:
    return m.unknown("it is read from the user")


def open(file: Any, mode: str = "r", *arguments: Any, **options: Any) -> Any:
    if "r" in mode or "+" in mode:
        return m.unknown("it is read from a file")
    return m.inert()


def exit(*status: Any) -> NoReturn:
    raise SystemExit(*status)
