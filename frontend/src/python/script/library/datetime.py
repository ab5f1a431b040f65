"""Python's `datetime`: its clocks, and dates that are moved by whole days."""

from typing import Any

import _machine as m

_DAYS_IN_MONTH = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


def _days_in(year: int, month: int) -> int:
    is_leap = year % 4 == 0 and (year % 100 != 0 or year % 400 == 0)
    return _DAYS_IN_MONTH[month - 1] + int(month == 2 and is_leap)


def _days_before(year: int) -> int:
    past = year - 1
    return 365 * past + past // 4 - past // 100 + past // 400


def _of_days(cls: type, days: int) -> Any:
    made = m.new_object(cls)
    m.set_field(made, "_days", days)
    return made


class _Days:
    """What is a number of days underneath."""

    def __eq__(self, other: Any) -> bool:
        return m.type_of(other) is m.type_of(self) and self._days == other._days

    def __hash__(self) -> int:
        return self._days

    def __lt__(self, other: Any) -> Any:
        return self._days < other._days if type(other) is type(self) else NotImplemented

    def __le__(self, other: Any) -> Any:
        return self._days <= other._days if type(other) is type(self) else NotImplemented

    def __repr__(self) -> str:
        return m.field(m.inert(), "")


class timedelta(_Days):
    def __new__(cls, days: Any = 0, *parts: Any, **named: Any) -> Any:
        for part in (days, *parts, *named.values()):
            if not m.is_known(part):
                return part
        if parts or named or not m.is_instance(days, int):
            return m.unknown("a `timedelta` is read only in whole days")
        return _of_days(cls, days)

    @property
    def days(self) -> int:
        return self._days

    def _unread(self, *other: Any) -> Any:
        return m.unknown("this operator is not read for a `timedelta`")

    def __add__(self, other: Any) -> Any:
        return other + self if m.is_instance(other, date) else self._unread()

    __sub__ = __mul__ = __rmul__ = __truediv__ = __floordiv__ = __neg__ = __abs__ = _unread

    def __bool__(self) -> bool:
        return self._days != 0


class date(_Days):
    today = m.inert()

    def __new__(cls, year: int, month: int, day: int) -> Any:
        if not (1 <= year <= 9999 and 1 <= month <= 12 and 1 <= day <= _days_in(year, month)):
            raise ValueError("there is no such date")
        earlier = sum(_days_in(year, past) for past in range(1, month))
        return _of_days(cls, _days_before(year) + earlier + day)

    def __add__(self, other: Any) -> Any:
        if not m.is_instance(other, timedelta):
            return NotImplemented
        return _of_days(date, self._days + other._days)

    def __sub__(self, other: Any) -> Any:
        return _of_days(timedelta if type(other) is date else date, self._days - other._days)

    def _parts(self) -> tuple[int, int, int]:
        year, month = (self._days - 1) // 366 + 1, 1
        while _days_before(year + 1) < self._days:
            year += 1
        day = self._days - _days_before(year)
        while day > _days_in(year, month):
            day, month = day - _days_in(year, month), month + 1
        return year, month, day

    year = property(lambda self: self._parts()[0])
    month = property(lambda self: self._parts()[1])
    day = property(lambda self: self._parts()[2])


class datetime:
    now = utcnow = today = m.inert()

    def __new__(cls, /, *parts: Any, **named: Any) -> Any:
        return m.unknown("a time of day is not read")
