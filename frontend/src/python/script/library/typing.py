"""Python's `typing`. Annotations are never evaluated, so most names only have to exist."""

import _machine as m
import _records

TYPE_CHECKING = False

Annotated = Any = Callable = ClassVar = Collection = Counter = DefaultDict = m.inert()
Deque = Dict = Final = FrozenSet = Generator = Hashable = Iterable = Iterator = m.inert()
List = Literal = Mapping = MutableMapping = MutableSequence = NoReturn = m.inert()
Optional = Self = Sequence = Set = Text = Tuple = Type = TypeAlias = m.inert()
Union = m.inert()


def TypeVar(name: str, *kinds: Any, **options: Any) -> type:
    return object


class Generic:
    _is_whole = True


class Protocol:
    _is_whole = True


class NamedTuple(_records.Record):
    def __make__(typename: str, fields: Any) -> type:
        return _records.namedtuple(typename, [field[0] for field in fields])

    @classmethod
    def _on_class(cls, members: dict[str, Any]) -> None:
        if NamedTuple in cls.__bases__:
            names = list(members.get("__annotations__", ()))
            defaults = {name: members[name] for name in names if name in members}
            _records.define_fields(cls, names, defaults)


class TypedDict:
    @classmethod
    def __init_subclass__(cls, total: bool = True) -> None:
        pass

    @classmethod
    def __class_call__(cls, /, *pairs: Any, **named: Any) -> Any:
        return m.inert() if cls is TypedDict else dict(*pairs, **named)


def cast(kind: Any, value: Any) -> Any:
    return value


def final(target: Any) -> Any:
    return target


overload = override = final


def NewType(name: str, kind: Any) -> Any:
    return final
