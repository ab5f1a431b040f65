"""Python's `dataclasses`. The methods are general ones, which read the class's list of fields."""

from typing import Any

import _machine as m

MISSING = object()


class FrozenInstanceError(AttributeError):
    pass


class Field:
    def __init__(
        self,
        *,
        default: Any = MISSING,
        default_factory: Any = MISSING,
        init: bool = True,
        repr: bool = True,
        hash: bool | None = None,
        compare: bool = True,
        metadata: Any = None,
        kw_only: bool = False,
    ) -> None:
        self.default = default
        self.default_factory = default_factory
        self.init = init
        self.repr = repr
        self.compare = compare
        self.kw_only = kw_only


field = Field
InitVar = m.inert()


def dataclass(
    cls: Any = None,
    /,
    *,
    init: bool = True,
    repr: bool = True,
    eq: bool = True,
    order: bool = False,
    unsafe_hash: bool = False,
    frozen: bool = False,
    kw_only: bool = False,
    slots: bool = False,
) -> Any:
    def decorate(cls: type) -> type:
        own = m.fields(cls)
        table = _collect(cls, own, kw_only)
        m.set_field(cls, "__dataclass_fields__", table)
        specs = [spec for spec in table.values() if spec._is_stored]
        methods = {}
        if init:
            methods["__init__"] = _initializer(list(table.values()), frozen)
        if repr:
            methods["__repr__"] = _shower([spec.name for spec in specs if spec.repr])
        compared = [spec.name for spec in specs if spec.compare]
        if eq:
            methods["__eq__"] = _comparison(compared, lambda a, b: a == b)
            methods["_unhashable"] = not (frozen or unsafe_hash)
        if order:
            methods["__lt__"] = _comparison(compared, lambda a, b: a < b)
            methods["__le__"] = _comparison(compared, lambda a, b: a <= b)
            methods["__gt__"] = _comparison(compared, lambda a, b: a > b)
            methods["__ge__"] = _comparison(compared, lambda a, b: a >= b)
        if frozen:
            methods["__setattr__"] = methods["__delattr__"] = _stay_frozen
        if unsafe_hash or frozen:
            own.pop("_unhashable", None)
        for name, method in methods.items():
            if name not in own:
                m.set_field(cls, name, method)
        return cls

    return decorate if cls is None else decorate(cls)


def _collect(cls: type, own: dict[str, Any], kw_only: bool) -> dict[str, Field]:
    table: dict[str, Field] = {}
    for base in cls.__mro__[:0:-1]:
        table.update(m.member(base, "__dataclass_fields__") or {})
    for name, marker in own.get("__annotations__", {}).items():
        if marker == "ClassVar":
            continue
        if name == "_" or "property " + name in own:
            m.refuse("the field `" + name + "` of a dataclass is not read")
        spec = own[name] if name in own else getattr(cls, name, MISSING)
        if not m.is_instance(spec, Field):
            if m.is_known(spec) and type(spec) in (list, dict, set):
                raise ValueError("mutable default for field " + name + " is not allowed")
            spec = Field(default=spec)
        elif spec.default is MISSING:
            m.delete_field(cls, name)
        else:
            m.set_field(cls, name, spec.default)
        spec.name = name
        spec.kw_only = spec.kw_only or kw_only
        spec._is_stored = marker != "InitVar"
        table[name] = spec
    return table


def _initializer(specs: list[Field], frozen: bool) -> Any:
    positional = [spec.name for spec in specs if spec.init and not spec.kw_only]
    store = m.set_field if frozen else setattr

    def __init__(self: Any, /, *values: Any, **named: Any) -> None:
        at = 0
        for value in values:
            if at == m.length(positional) or positional[at] in named:
                raise TypeError("__init__() got too many arguments")
            named[positional[at]] = value
            at += 1
        passed = []
        for spec in specs:
            if spec.init and spec.name in named:
                value = named.pop(spec.name)
            elif spec.default_factory is not MISSING:
                value = spec.default_factory()
            elif spec.default is not MISSING:
                value = spec.default
            elif spec.init:
                raise TypeError("__init__() is missing the argument '" + spec.name + "'")
            else:
                continue
            if spec._is_stored:
                store(self, spec.name, value)
            else:
                passed.append(value)
        if named:
            raise TypeError("__init__() got an unexpected keyword argument")
        if m.member(m.type_of(self), "__post_init__") is not None:
            self.__post_init__(*passed)

    return __init__


def _shower(names: list[str]) -> Any:
    def __repr__(self: Any) -> str:
        import _text

        pairs = [(name, m.attribute(self, name)) for name in names]
        return _text.record(type(self).__name__, pairs)

    return __repr__


def _comparison(names: list[str], test: Any) -> Any:
    def compare(self: Any, other: Any) -> Any:
        if m.type_of(self) is not m.type_of(other):
            return NotImplemented
        ours = [m.attribute(self, name) for name in names]
        return test(ours, [m.attribute(other, name) for name in names])

    return compare


def _stay_frozen(self: Any, name: str, value: Any = None) -> None:
    if "__dataclass_fields__" in m.fields(type(self)) or name in self.__dataclass_fields__:
        raise FrozenInstanceError("cannot assign to field '" + name + "'")
    m.set_field(self, name, value)


def is_dataclass(value: Any) -> bool:
    cls = value if type(value) is type else type(value)
    return m.member(cls, "__dataclass_fields__") is not None


def fields(value: Any) -> tuple[Field, ...]:
    return tuple(spec for spec in value.__dataclass_fields__.values() if spec._is_stored)


def replace(value: Any, /, **changes: Any) -> Any:
    kept = {spec.name: getattr(value, spec.name) for spec in fields(value) if spec.init}
    return type(value)(**{**kept, **changes})


def asdict(value: Any) -> dict[str, Any]:
    return _taken_apart(value, dict)


def astuple(value: Any) -> tuple[Any, ...]:
    return _taken_apart(value, lambda pairs: tuple(part for _, part in pairs))


def _taken_apart(value: Any, build: Any) -> Any:
    import copy

    if not m.is_known(value):
        return value
    kind = type(value)
    if kind is not type and is_dataclass(value):
        names = [spec.name for spec in fields(value)]
        return build([(name, _taken_apart(getattr(value, name), build)) for name in names])
    if kind is list or kind is tuple:
        return kind(_taken_apart(part, build) for part in value)
    if kind is dict:
        return {key: _taken_apart(part, build) for key, part in value.items()}
    return copy.deepcopy(value)
