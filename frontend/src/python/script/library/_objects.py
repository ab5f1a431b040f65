"""The classes and functions of `builtins` that speak of classes, objects and attributes."""

from collections.abc import Callable
from typing import Any

import _attributes
import _classes
import _machine as m
from _values import is_sample


class function:
    pass


class module:
    pass


class NoneType:
    _is_whole = True


class NotImplementedType:
    def __repr__(self) -> str:
        return "NotImplemented"


NotImplemented = m.new_object(NotImplementedType)


class type:
    def __make__(value: Any, *definition: Any) -> Any:
        if definition:
            return _classes.build_class(value, definition[0], definition[1], {})
        if not m.is_known(value):
            return value
        return list if is_sample(value) else m.type_of(value)

    def __new__(cls, *arguments: Any) -> Any:
        m.refuse("a metaclass is not read")


# A class statement swaps these three for the machine's own descriptors, which are faster.


class staticmethod:
    def __init__(self, wrapped: Callable[..., Any]) -> None:
        self.__func__ = wrapped

    def __call__(self, /, *arguments: Any, **keywords: Any) -> Any:
        return self.__func__(*arguments, **keywords)

    def __get__(self, owner: Any, cls: Any = None) -> Any:
        return self.__func__

    def _install(self, members: dict[str, Any], name: str) -> None:
        members[name] = m.descriptor("static", self.__func__)


class classmethod:
    def __init__(self, wrapped: Callable[..., Any]) -> None:
        self.__func__ = wrapped

    def __get__(self, owner: Any, cls: Any) -> Any:
        return m.bind(m.descriptor("class", self.__func__), cls)

    def _install(self, members: dict[str, Any], name: str) -> None:
        members[name] = m.descriptor("class", self.__func__)


class property:
    def __init__(
        self, fget: Any = None, fset: Any = None, fdel: Any = None, doc: Any = None
    ) -> None:
        self.fget = fget
        self.fset = fset
        self.fdel = fdel

    def getter(self, fget: Any) -> Any:
        return property(fget, self.fset, self.fdel)

    def setter(self, fset: Any) -> Any:
        return property(self.fget, fset, self.fdel)

    def deleter(self, fdel: Any) -> Any:
        return property(self.fget, self.fset, fdel)

    def __get__(self, owner: Any, cls: Any = None) -> Any:
        return self if owner is None else self.fget(owner)

    def __set__(self, owner: Any, value: Any) -> None:
        if self.fset is None:
            raise AttributeError("the property has no setter")
        self.fset(owner, value)

    def __delete__(self, owner: Any) -> None:
        if self.fdel is None:
            raise AttributeError("the property has no deleter")
        self.fdel(owner)

    def _install(self, members: dict[str, Any], name: str) -> None:
        only_gets = self.fset is None and self.fdel is None and self.fget is not None
        if only_gets and m.type_of(self) is property:
            members[name] = m.descriptor("getter", self.fget)
            # A descriptor does not tell its kind, so this says that it cannot be set.
            members["property " + name] = self
        else:
            members["property " + name] = None


m.replace(_classes.wrappers, [staticmethod, classmethod, property])


def super(cls: Any, owner: Any) -> Any:
    return _attributes.super_of(cls, owner)


def isinstance(value: Any, classes: Any) -> bool:
    if not m.is_known(value):
        return m.unknown("the class of a value that is not read is asked for")
    if m.type_of(classes) is type and m.is_instance(value, classes):
        return True
    return issubclass(type(value), classes)


def issubclass(cls: Any, classes: Any) -> bool:
    if m.type_of(classes) is tuple:
        return any(issubclass(cls, other) for other in classes)
    if m.type_of(classes) is not type or m.type_of(cls) is not type:
        m.refuse("`isinstance` is read only for classes")
    return classes in cls.__mro__


def callable(value: Any) -> bool:
    kind = m.type_of(value)
    return kind is function or kind is type or m.member(kind, "__call__") is not None


def getattr(owner: Any, name: str, *default: Any) -> Any:
    if not default:
        return m.attribute(owner, name)
    try:
        return m.attribute(owner, name)
    except AttributeError:
        return default[0]


def hasattr(owner: Any, name: str) -> bool:
    if not m.is_known(owner):
        return m.unknown("the attributes of a value that is not read are asked for")
    try:
        m.attribute(owner, name)
    except AttributeError:
        return False
    return True


def setattr(owner: Any, name: str, value: Any) -> None:
    _attributes.set_attribute(owner, name, value)


def delattr(owner: Any, name: str) -> None:
    _attributes.delete_attribute(owner, name)


def vars(owner: Any) -> Any:
    import _namespaces

    return _namespaces.Fields(owner)


def hash(value: Any) -> int:
    return m.unknown("`hash` is not read")


def id(value: Any) -> int:
    return m.unknown("`id` is not read")
