"""Python's `enum`, without flags."""

from collections.abc import Iterator
from typing import Any

import _classes
import _machine as m


class auto:
    _is_whole = True


class Enum:
    @classmethod
    def _on_class(cls, members: dict[str, Any]) -> None:
        for name in ("__new__", "_generate_next_value_", "_missing_", "_ignore_"):
            if name in members:
                m.refuse("an enumeration with `" + name + "` is not read")
        m.set_field(cls, "_members", [])
        m.set_field(cls, "__members__", {})
        for name, value in members.items():
            if _is_member(name, value):
                _add_member(cls, name, value)

    @classmethod
    def __class_call__(cls, value: Any, names: Any = None, *, start: int = 1) -> Any:
        if names is not None:
            return _classes.build_class(value, (cls,), _numbered(cls, names, start), {})
        for member in cls._members:
            if member._value_ == value or member is value:
                return member
        raise ValueError(repr(value) + " is not a valid " + cls.__name__)

    @classmethod
    def __class_iter__(cls) -> Iterator[Any]:
        return m.start(cls._members)

    @classmethod
    def __class_reversed__(cls) -> Iterator[Any]:
        return m.start(cls._members[::-1])

    @classmethod
    def __class_len__(cls) -> int:
        return len(cls._members)

    @classmethod
    def __class_getitem__(cls, name: str) -> Any:
        return cls.__members__[name]

    @classmethod
    def __class_contains__(cls, member: Any) -> bool:
        if not isinstance(member, Enum):
            m.refuse("`in` with an enumeration and a plain value depends on the version")
        return isinstance(member, cls)

    def __str__(self) -> str:
        return type(self).__name__ + "." + self._name_

    def __repr__(self) -> str:
        return "<" + Enum.__str__(self) + ": " + m.unmarked(repr(self._value_)) + ">"

    def __format__(self, spec: str) -> str:
        return format(str(self), spec)

    def __copy__(self) -> Any:
        return self

    def __deepcopy__(self, memo: Any) -> Any:
        return self


def _is_member(name: str, value: Any) -> bool:
    if name[:2] == "__" or name[0] == name[-1] == "_":
        return False
    kind = m.type_of(value)
    return kind is not m.type_of(_is_member) and m.member(kind, "__get__") is None


def _add_member(cls: Any, name: str, value: Any) -> None:
    if m.is_instance(value, auto):
        earlier = [member._value_ for member in cls._members]
        value = name.lower() if StrEnum in cls.__mro__ else max(earlier, default=0) + 1
    for member in cls._members:
        if member._value_ == value:
            break
    else:
        member = _new_member(cls, name, value)
        cls._members.append(member)
    cls.__members__[name] = member
    m.set_field(cls, name, member)


def _new_member(cls: type, name: str, value: Any) -> Any:
    member = m.new_object(cls)
    for kind in (int, float, str, tuple):
        if kind in cls.__mro__:
            value = kind(value)
            member = m.new_object(cls, value)
    for field, content in (("name", name), ("value", value)):
        m.set_field(member, "_" + field + "_", content)
        if m.member(cls, "property " + field) is None:
            m.set_field(member, field, content)
    if m.member(cls, "__init__") is not m.member(object, "__init__"):
        member.__init__(*(value if isinstance(value, tuple) else (value,)))
    return member


def _numbered(cls: type, names: Any, start: int) -> dict[str, Any]:
    """The members of `Enum("Suit", "hearts spades")`."""
    if isinstance(names, str):
        names = names.replace(",", " ").split()
    if isinstance(names, dict) or not isinstance(names[0], str):
        return dict(names)
    return {
        name: auto() if str in cls.__mro__ else number for number, name in enumerate(names, start)
    }


class IntEnum(int, Enum):
    def __str__(self) -> str:
        return str(self._value_)

    def __format__(self, spec: str) -> str:
        if m.member(type(self), "__str__") is not m.member(IntEnum, "__str__"):
            return format(str(self), spec)
        return format(self._value_, spec)


class StrEnum(str, Enum):
    def __str__(self) -> str:
        return self._value_


def unique(cls: Any) -> Any:
    if len(cls._members) != len(cls.__members__):
        raise ValueError("duplicate values found in " + cls.__name__)
    return cls
