"""How a class is built from its statement, and an object from its class.

This runs before `builtins` has any class, so building uses the primitives alone.
"""

from typing import Any

import _machine as m


def _new(cls: type, /, *arguments: Any, **keywords: Any) -> Any:
    return m.new_object(cls)


def _init(self: Any, /, *arguments: Any, **keywords: Any) -> None:
    if arguments or keywords:
        raise TypeError(m.type_of(self).__name__ + "() takes no arguments")


def _init_subclass(cls: type) -> None:
    pass


# `__eq__` and `__setattr__` are not here, since the machine takes a slow path for classes that
# have them. `_attributes` supplies them where they are asked for by name.
object = m.new_class(
    "object",
    (),
    {
        "__new__": _new,
        "__init__": _init,
        "__init_subclass__": m.descriptor("class", _init_subclass),
    },
)


def build_class(
    name: str,
    bases: tuple[type, ...],
    members: dict[str, Any],
    keywords: dict[str, Any],
) -> type:
    if "metaclass" in keywords:
        bases = _with_metaclass(bases, keywords.pop("metaclass"))
    if "__metaclass__" in members:
        bases = _with_metaclass(bases, members["__metaclass__"])
    for base in bases:
        if not m.is_known(base):
            m.refuse("a base of the class `" + name + "` is not read")
    if not bases:
        bases = (object,)
    ancestors = _ancestors(bases)
    cls = m.new_class(name, ancestors, _prepared(members))
    m.set_field(cls, "__bases__", bases)
    if m.member(cls, "_on_class", cls) is not None:
        # Enumerations and named tuples do here what a metaclass does in Python.
        cls._on_class(members)
    if not m.is_library(cls):
        _tell_members(cls, members)
    m.bind(m.member(cls, "__init_subclass__", cls), cls)(**keywords)
    return cls


def _with_metaclass(bases: tuple[type, ...], metaclass: Any) -> tuple[type, ...]:
    import abc

    if metaclass is not abc.ABCMeta:
        m.refuse("a metaclass is not read")
    return tuple(base for base in bases if base is not object) + (abc.ABC,)


def _ancestors(bases: tuple[type, ...]) -> tuple[type, ...]:
    """The C3 order: each class before its bases, and the bases in the order given."""
    if m.length(bases) == 1:
        return bases[0].__mro__
    lines = [base.__mro__ for base in bases] + [bases]
    order: list[type] = []
    while lines:
        for line in lines:
            head = line[0]
            if not [other for other in lines if head in other[1:]]:
                break
        else:
            raise TypeError("Cannot create a consistent method resolution order")
        m.push(order, head)
        lines = [line[1:] if line[0] is head else line for line in lines]
        lines = [line for line in lines if line]
    return m.to_tuple(order)


# Set by `_objects`, once there are classes for the wrappers of methods.
wrappers: list[type] = []


def _prepared(members: dict[str, Any]) -> dict[str, Any]:
    """The members as the machine is to have them."""
    prepared = m.copy(members)
    for name in m.keys(members):
        for wrapper in wrappers:
            if m.is_instance(members[name], wrapper):
                members[name]._install(prepared, name)
    for name in ("__init_subclass__", "__class_getitem__"):
        if name in members and m.is_instance(members[name], function):  # noqa: F821
            prepared[name] = m.descriptor("class", members[name])
    if "__hash__" in members:
        prepared["_unhashable"] = members["__hash__"] is None
    elif "__eq__" in members and not m.is_python2():
        prepared["_unhashable"] = True
    return prepared


def _tell_members(cls: type, members: dict[str, Any]) -> None:
    for name in ("__getattribute__", "__del__"):
        if name in members:
            m.refuse("`" + name + "` is not read")
    for name in m.keys(members):
        value = members[name]
        if m.is_known(value) and m.member(m.type_of(value), "__set_name__"):
            value.__set_name__(cls, name)


def call(callee: Any, /, *arguments: Any, **keywords: Any) -> Any:
    kind = m.type_of(callee)
    if kind is not type:
        method = m.member(kind, "__call__")
        if method is None:
            raise TypeError("'" + kind.__name__ + "' object is not callable")
        return m.bind(method, callee)(*arguments, **keywords)
    new = m.member(callee, "__new__")
    if m.member(callee, "__class_call__") is not None:
        return callee.__class_call__(*arguments, **keywords)
    if m.member(callee, "__abstractmethods__"):
        raise TypeError("Can't instantiate abstract class " + callee.__name__)
    if new is _new:
        made = m.new_object(callee)
    else:
        made = callee.__new__(callee, *arguments, **keywords)
        if not m.is_instance(made, callee) or m.member(callee, "__init__") is _init:
            return made
    made.__init__(*arguments, **keywords)
    return made
