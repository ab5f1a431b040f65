"""The methods of numpy's single values. Its integers and floats are the machine's plain ones."""

from typing import Any

import _machine as m


class number:
    """What numpy's integers and floats can do, and Python's cannot."""

    def item(self) -> Any:
        return self

    def tolist(self) -> Any:
        return self

    def round(self, decimals: int = 0) -> Any:
        return m.rounded(self, decimals)

    def astype(self, kind: Any) -> Any:
        return kind(self)


class bool_:
    """numpy's truth value, for which `+` is `or` and `~` is `not`."""

    def __new__(cls, value: object = False) -> Any:
        return m.retype(True if value else False, "bool_")

    def __repr__(self) -> str:
        return "np." + m.field(self, "") + "_"

    def __str__(self) -> str:
        return m.field(self, "")

    def __format__(self, spec: str) -> str:
        return m.field(self, spec)

    def __int__(self) -> int:
        return m.retype(self, "int")

    def __float__(self) -> float:
        return m.retype(self, "float")

    def item(self) -> bool:
        return m.retype(self, "bool")

    def tolist(self) -> bool:
        return m.retype(self, "bool")

    def any(self) -> Any:
        return self

    def all(self) -> Any:
        return self

    def sum(self) -> int:
        return m.retype(self, "int")

    def mean(self) -> float:
        return m.retype(self, "float")

    def astype(self, kind: Any) -> Any:
        return kind(self)
