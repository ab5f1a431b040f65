"""Python's `sys`: the arguments, the streams and the way out."""

from typing import Any

import _console
import _machine as m


class _Stream:
    _is_console = True

    def write(self, text: str) -> Any:
        if m.is_known(text) and not isinstance(text, str):
            raise TypeError("write() argument must be str")
        m.write([text])
        return m.inert()

    def flush(self) -> None:
        pass


argv = m.arguments()
exit = _console.exit
stdout = _Stream()
stderr = _Stream()
stdin = m.unknown("it is read from the user")
maxsize = 2**63 - 1
path = platform = version = m.inert()

if m.is_python2():
    maxint = maxsize


class _Version:
    """Only the first number is known, which is what a script for both Pythons asks."""

    major = 2 if m.is_python2() else 3

    def __getitem__(self, at: Any) -> int:
        return self.major if at == 0 else m.unknown("the version of Python is not known")

    def _compare(self, other: Any) -> Any:
        return m.unknown("the version of Python is not known")

    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = _compare


version_info = _Version()


def setrecursionlimit(limit: int) -> None:
    pass
