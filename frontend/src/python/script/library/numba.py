"""The decorators of `numba`, which make a function faster and leave its meaning."""

from typing import Any

import _machine as m

prange = range


def jit(target: Any = None, **options: Any) -> Any:
    if target is None:
        return jit
    if not callable(target):
        m.refuse("a signature for `numba` is not read, since it may convert numbers")
    return target


njit = jit
