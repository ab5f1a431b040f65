"""`str`, and the functions of `builtins` that give or print text."""

from typing import Any

import _lists
import _machine as m
from _values import index, is_spelled, type_name


def _primitive(name: str) -> Any:
    return lambda self, *arguments: m.text(name, self, *arguments)


def _affix_test(name: str) -> Any:
    def test(self: Any, affix: Any, start: Any = None, end: Any = None) -> bool:
        if start is not None or end is not None:
            if not affix:
                m.refuse("`" + name + "` of an empty string in a part is not read")
            self = self[start:end]
        if m.is_instance(affix, tuple):
            return any(m.text(name, self, one) for one in affix)
        return m.text(name, self, affix)

    return test


def _padded(string: Any, fill: Any, side: Any, width: int) -> Any:
    return m.field(m.plain(string), fill + side + m.unmarked(str(max(index(width), 1))))


class str:
    __len__ = _lists.length
    __iter__ = _lists.start
    __getitem__ = _lists.element

    def __make__(value: Any = "") -> Any:
        import _text

        return _text.replacement(value, "s", "")

    def __new__(cls, value: Any = "") -> Any:
        return str(value) if cls is str else m.new_object(cls, str(value))

    def __contains__(self, part: Any) -> bool:
        if not m.is_instance(part, str):
            raise TypeError("'in <string>' requires a string, not " + type_name(part))
        return m.text("find", self, part) >= 0

    def __mod__(self, values: Any) -> Any:
        import _templates

        return _templates.percent(m.plain(self), values)

    def format(self, /, *values: Any, **named: Any) -> Any:
        import _templates

        return _templates.braces(m.plain(self), values, named)

    def format_map(self, named: Any) -> Any:
        import _templates

        return _templates.braces(m.plain(self), (), named)

    def join(self, pieces: Any) -> Any:
        if not m.is_known(pieces):
            return m.field(pieces, "")
        parts: list[str] = []
        for piece in pieces:
            if not m.is_known(piece):
                piece = m.field(piece, "")
            elif not m.is_instance(piece, str):
                raise TypeError("expected str instance, " + type_name(piece) + " found")
            m.push(parts, piece)
        return m.join(self, parts)

    lower = casefold = _primitive("lower")
    upper = _primitive("upper")
    isdigit = isdecimal = isnumeric = _primitive("isdigit")
    isalpha = _primitive("isalpha")
    isspace = _primitive("isspace")
    startswith = _affix_test("startswith")
    endswith = _affix_test("endswith")

    def strip(self, characters: Any = None) -> Any:
        return _stripped("strip", self, characters)

    def lstrip(self, characters: Any = None) -> Any:
        return _stripped("lstrip", self, characters)

    def rstrip(self, characters: Any = None) -> Any:
        return _stripped("rstrip", self, characters)

    def replace(self, old: Any, new: Any, count: int = -1) -> Any:
        if count < 0:
            return m.text("replace", self, old, new)
        if not old:
            m.refuse("`replace` of an empty string with a count is not read")
        return new.join(self.split(old, count))

    def split(self, sep: Any = None, maxsplit: int = -1) -> list[Any]:
        if sep == "":
            raise ValueError("empty separator")
        parts = m.text("split", self) if sep is None else m.text("split", self, sep)
        if maxsplit < 0 or len(parts) <= maxsplit:
            return parts
        if sep is not None:
            return parts[:maxsplit] + [sep.join(parts[maxsplit:])]
        rest = self.lstrip()
        for part in parts[:maxsplit]:
            rest = rest[len(part) :].lstrip()
        return parts[:maxsplit] + [rest]

    def rsplit(self, sep: Any = None, maxsplit: int = -1) -> list[Any]:
        parts = self[::-1].split(sep and sep[::-1], maxsplit)
        return [part[::-1] for part in parts[::-1]]

    def splitlines(self) -> list[Any]:
        lines = self.replace("\r\n", "\n").replace("\r", "\n").split("\n")
        return lines if lines[-1] else lines[:-1]

    def partition(self, sep: Any) -> tuple[Any, Any, Any]:
        parts = self.split(sep, 1)
        return (parts[0], sep, parts[1]) if parts[1:] else (self, "", "")

    def rpartition(self, sep: Any) -> tuple[Any, Any, Any]:
        parts = self.rsplit(sep, 1)
        return (parts[0], sep, parts[1]) if parts[1:] else ("", "", self)

    def count(self, part: Any, start: Any = None, end: Any = None) -> int:
        if start is not None or end is not None:
            self = self[start:end]
        return m.text("count", self, part)

    def find(self, part: Any, start: Any = None, end: Any = None) -> int:
        if start is None and end is None:
            return m.text("find", self, part)
        at = m.text("find", self[start:end], part)
        return at if at < 0 else at + slice(start, end).indices(len(self))[0]

    def rfind(self, part: Any) -> int:
        at = self[::-1].find(part[::-1])
        return at if at < 0 else len(self) - at - len(part)

    def index(self, part: Any, start: Any = None, end: Any = None) -> int:
        return _found(self.find(part, start, end))

    def rindex(self, part: Any) -> int:
        return _found(self.rfind(part))

    def removeprefix(self, prefix: Any) -> Any:
        return self[len(prefix) :] if self.startswith(prefix) else self

    def removesuffix(self, suffix: Any) -> Any:
        return self[: len(self) - len(suffix)] if self.endswith(suffix) else self

    def isalnum(self) -> bool:
        return self != "" and all(c.isalpha() or c.isdigit() for c in self)

    def islower(self) -> bool:
        return self == self.lower() != self.upper()

    def isupper(self) -> bool:
        return self == self.upper() != self.lower()

    def capitalize(self) -> Any:
        return self[:1].upper() + self[1:].lower() if is_spelled(self) else self

    def swapcase(self) -> Any:
        return "".join([c.lower() if c.isupper() else c.upper() for c in self])

    def title(self) -> Any:
        if not is_spelled(self):
            return self
        pairs = zip(" " + self, self)
        return "".join([c.lower() if last.isalpha() else c.upper() for last, c in pairs])

    def ljust(self, width: int, fill: Any = " ") -> Any:
        if is_spelled(self):
            return self + fill * (width - len(self))
        return _padded(self, fill, "<", width)

    def rjust(self, width: int, fill: Any = " ") -> Any:
        if is_spelled(self):
            return fill * (width - len(self)) + self
        return _padded(self, fill, ">", width)

    def center(self, width: int, fill: Any = " ") -> Any:
        if not is_spelled(self):
            return _padded(self, fill, "^", width)
        room = max(width - len(self), 0)
        left = room // 2 + (room & width & 1)
        return fill * left + self + fill * (room - left)

    def zfill(self, width: int) -> Any:
        if is_spelled(self) and self[:1] in ("+", "-"):
            return self[0] + self[1:].rjust(width - 1, "0")
        return self.rjust(width, "0")


def _stripped(name: Any, string: Any, characters: Any) -> Any:
    if not is_spelled(string):
        # Its text is only ever printed, and its numbers must not be lost.
        return string
    return m.text(name, string) if characters is None else m.text(name, string, characters)


def _found(at: int) -> int:
    if at < 0:
        raise ValueError("substring not found")
    return at


def ord(character: str) -> int:
    return m.text("ord", character)


def chr(code: int) -> str:
    return m.text("chr", index(code))


def repr(value: Any) -> str:
    import _text

    return _text.replacement(value, "r", "")


def format(value: Any, spec: str = "") -> str:
    import _text

    return _text.replacement(value, "", spec)
