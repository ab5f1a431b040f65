"""Python's `contextlib`."""

from collections.abc import Callable, Iterator
from typing import Any

import _machine as m


class _Managed:
    def __init__(self, steps: Iterator[Any]) -> None:
        self._steps = steps

    def __enter__(self) -> Any:
        for value in self._steps:
            return value
        raise RuntimeError("generator didn't yield")

    def __exit__(self, kind: Any, raised: Any, traceback: Any) -> None:
        if kind is not None:
            m.refuse("an exception that is thrown into a generator is not read")
        for _ in self._steps:
            raise RuntimeError("generator didn't stop")


def contextmanager(steps: Callable[..., Iterator[Any]]) -> Callable[..., _Managed]:
    return lambda *args, **keywords: _Managed(steps(*args, **keywords))


class suppress:
    def __init__(self, *kinds: type) -> None:
        self._kinds = kinds

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: Any, raised: Any, traceback: Any) -> bool:
        return kind is not None and issubclass(kind, self._kinds)


class nullcontext:
    def __init__(self, enter_result: Any = None) -> None:
        self.enter_result = enter_result

    def __enter__(self) -> Any:
        return self.enter_result

    def __exit__(self, kind: Any, raised: Any, traceback: Any) -> None:
        pass
