"""Copies of collections."""

import _primitives as p


def copy(x: Any) -> Any:
    if p.is_a(x, "list set dict ndarray"):
        return x.copy()
    if not p.is_a(x, "None number str tuple range"):
        p.refuse("a copy of {} is not read", x)
    return x


def deepcopy(x: Any) -> Any:
    if p.is_a(x, "list set dict tuple ndarray") and p.holds_mutable(x):
        p.refuse("a deep copy of collections in a collection is not read")
    return copy(x)
