"""The little of Python's `os` that cannot affect a printed number."""

from typing import Any

import _machine as m

getcwd = getpid = makedirs = mkdir = name = path = system = m.inert()
environ = m.unknown("it is read from the environment")


def getenv(key: str, default: Any = None) -> Any:
    return environ
