"""What `vars` and `__dict__` give: a table through which an object's fields are seen and set."""

from collections.abc import Iterator
from typing import Any

import _machine as m


class Fields:
    _unhashable = True

    def __init__(self, owner: Any) -> None:
        if m.type_of(owner) is type or m.type_of(owner).__name__ == "module":
            m.refuse("the `__dict__` of a class or a module is not read")
        self._owner = owner

    def copy(self) -> dict[str, Any]:
        return m.fields(self._owner)

    def keys(self) -> Any:
        return self.copy().keys()

    def values(self) -> Any:
        return self.copy().values()

    def items(self) -> Any:
        return self.copy().items()

    def get(self, name: str, default: Any = None) -> Any:
        return self.copy().get(name, default)

    def update(self, other: Any = (), /, **more: Any) -> None:
        for name, value in dict(other, **more).items():
            self[name] = value

    def __getitem__(self, name: str) -> Any:
        return self.copy()[name]

    def __setitem__(self, name: str, value: Any) -> None:
        m.set_field(self._owner, name, value)

    def __iter__(self) -> Iterator[str]:
        return iter(self.copy())

    def __len__(self) -> int:
        return len(self.copy())

    def __eq__(self, other: object) -> bool:
        return self.copy() == (other.copy() if isinstance(other, Fields) else other)

    def __repr__(self) -> str:
        return repr(self.copy())
