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


def setrecursionlimit(limit: int) -> None:
    pass
