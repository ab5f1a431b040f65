"""The clocks of Python's `datetime`. A date that a script computes with is not read."""

from typing import Any

import _machine as m


class date:
    today = m.inert()

    def __new__(cls, /, *parts: Any, **named: Any) -> Any:
        return m.unknown("a date is not read")


class datetime(date):
    now = utcnow = m.inert()


def timedelta(*parts: Any, **named: Any) -> Any:
    for part in (*parts, *named.values()):
        if not m.is_known(part):
            return part
    return m.unknown("a `timedelta` is not read")
