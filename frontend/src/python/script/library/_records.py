"""Named tuples, for `collections` and `typing`."""

from typing import Any

import _classes
import _machine as m


class Record(tuple):
    def __new__(cls, /, *values: Any, **named: Any) -> Any:
        if named or m.length(values) != m.length(cls._fields):
            values = _completed(cls, values, named)
        return m.new_object(cls, values)

    @classmethod
    def _make(cls, values: Any) -> Any:
        values = tuple(values)
        if len(values) != len(cls._fields):
            raise TypeError("the number of values is not that of the fields")
        return m.new_object(cls, values)

    def _asdict(self) -> dict[str, Any]:
        return dict(zip(self._fields, m.plain(self)))

    def _replace(self, /, **changes: Any) -> Any:
        values = [changes.pop(name, old) for name, old in zip(self._fields, m.plain(self))]
        if changes:
            raise ValueError("Got unexpected field names")
        return self._make(values)

    def __repr__(self) -> str:
        import _text

        return _text.record(type(self).__name__, zip(self._fields, m.plain(self)))


def _completed(cls: Any, values: tuple[Any, ...], named: dict[str, Any]) -> tuple[Any, ...]:
    for name in cls._fields[len(values) :]:
        if name not in named and name not in cls._field_defaults:
            raise TypeError("missing argument: '" + name + "'")
        values += (named.pop(name, cls._field_defaults.get(name)),)
    if named or len(values) != len(cls._fields):
        raise TypeError(cls.__name__ + "() got too many arguments")
    return values


def define_fields(cls: type, names: list[str], defaults: dict[str, Any]) -> None:
    m.set_field(cls, "_fields", tuple(names))
    m.set_field(cls, "_field_defaults", defaults)
    for at, name in enumerate(names):
        m.set_field(cls, name, m.descriptor("getter", _getter(at)))
        m.set_field(cls, "property " + name, True)


def _getter(at: int) -> Any:
    return lambda record: m.plain(record)[at]


def namedtuple(typename: str, field_names: Any, *, defaults: Any = None) -> type:
    if isinstance(field_names, str):
        field_names = field_names.replace(",", " ").split()
    names = list(field_names)
    cls = _classes.build_class(typename, (Record,), {}, {})
    define_fields(cls, names, dict(zip(names[::-1], list(defaults or ())[::-1])))
    return cls
