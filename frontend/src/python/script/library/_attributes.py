"""Attributes that the machine does not find or store by itself, and `super`."""

from typing import Any

import _machine as m
from _values import special

# It has no bases, so that every attribute of it is missing and is looked up below.
Super = m.new_class("super", (), {})


def super_of(cls: type, owner: Any) -> Any:
    view = m.new_object(Super)
    m.set_field(view, "_super_of", (cls, owner))
    return view


def bind(member: Any, owner: Any) -> Any:
    if m.type_of(owner) is type:
        return member.__get__(None, owner)
    return member.__get__(owner, m.type_of(owner))


def missing_attribute(owner: Any, name: str) -> Any:
    kind = m.type_of(owner)
    if kind is Super:
        return _inherited(owner._super_of[0], owner._super_of[1], name)
    if name == "__class__":
        return type(owner)
    if name == "__dict__":
        return vars(owner)
    if kind is type and name in _IMPLIED:
        return _IMPLIED[name]
    if name == "__qualname__":
        return owner.__name__
    fallback = None if kind is type else special(owner, "__getattr__")
    if fallback is not None:
        return fallback(name)
    if _may_have(owner if kind is type else kind, name):
        holder = owner if kind is type or kind.__name__ == "module" else kind
        m.refuse("`" + holder.__name__ + "." + name + "` is not read")
    raise AttributeError("'" + kind.__name__ + "' object has no attribute '" + name + "'")


def _may_have(cls: type, name: str) -> bool:
    """Whether Python might find an attribute that this library lacks."""
    if name in ("__len__", "__iter__", "__getitem__"):
        return cls.__name__ == "module"
    if name[:2] == "__":
        return True
    for base in cls.__mro__:
        if m.is_library(base) and base is not object and "_is_whole" not in m.fields(base):
            return True
    return False


def _inherited(cls: type, owner: Any, name: str) -> Any:
    is_class = m.type_of(owner) is type
    kind = owner if is_class else m.type_of(owner)
    member = m.member(kind, name, cls)
    if member is not None:
        return m.bind(member, owner)
    if name in _IMPLIED and not is_class:
        return m.bind(_IMPLIED[name], owner)
    m.refuse("`super()." + name + "` is not read")


def set_attribute(owner: Any, name: str, value: Any) -> None:
    (special(owner, "__setattr__") or m.bind(_store, owner))(name, value)


def _store(owner: Any, name: str, value: Any) -> None:
    kind = m.type_of(owner)
    member = m.member(kind, name)
    if m.member(kind, "property " + name) is not None:
        raise AttributeError("property '" + name + "' has no setter")
    if m.is_known(member) and m.member(m.type_of(member), "__set__") is not None:
        member.__set__(owner, value)
    else:
        m.set_field(owner, name, value)


def delete_attribute(owner: Any, name: str) -> None:
    method = special(owner, "__delattr__")
    if method is None:
        _erase(owner, name)
    else:
        method(name)


def _erase(owner: Any, name: str) -> None:
    member = m.member(m.type_of(owner), name)
    if m.is_known(member) and m.member(m.type_of(member), "__delete__") is not None:
        member.__delete__(owner)
    elif not m.delete_field(owner, name):
        raise AttributeError(name)


# The methods of `object` that are no members of it here.
_IMPLIED = {"__setattr__": _store, "__delattr__": _erase}
