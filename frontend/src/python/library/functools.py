"""Folding a sequence into one value."""

import _primitives as p
import _sequences


def reduce(function: object, iterable: Iterable, initial: Any = ABSENT, /) -> Any:
    total = initial
    for value in iterable:
        total = _sequences.folded(function, total, value)
    return _present(total)


def _present(total: Any) -> Any:
    if p.is_a(total, "absent"):
        p.stop("the collection is empty")
    return total
