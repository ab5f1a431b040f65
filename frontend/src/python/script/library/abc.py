"""Python's `abc`. A class that still has an abstract method makes no objects."""

from typing import Any

import _machine as m

# The functions that have been called abstract.
_abstract: list[Any] = []


def abstractmethod(method: Any) -> Any:
    _abstract.append(method)
    return method


class ABCMeta:
    """As a metaclass, it stands for the base `ABC`."""


class ABC:
    _is_whole = True

    @classmethod
    def _on_class(cls, members: dict[str, Any]) -> None:
        later = m.member(cls, "_on_class", ABC)
        if later is not None:
            m.bind(later, cls)(members)
        names = [name for name, member in members.items() if _is_abstract(member)]
        for base in cls.__bases__:
            for name in m.member(base, "__abstractmethods__") or ():
                if _definer(cls, name) is _definer(base, name):
                    names.append(name)
        m.set_field(cls, "__abstractmethods__", tuple(names))


def _definer(cls: type, name: str) -> type:
    return next(base for base in cls.__mro__ if name in m.fields(base))


def _is_abstract(member: Any) -> bool:
    if m.is_instance(member, property):
        member = member.fget
    elif m.is_instance(member, staticmethod) or m.is_instance(member, classmethod):
        member = member.__func__
    return m.is_known(member) and callable(member) and member in _abstract
