"""The real number that `random()` gives, once it has been scaled and shifted."""

import _numbers
import _primitives as p


class Real:
    """`offset + scale*unit`, where `unit` was drawn between 0 and 1. Both numbers have its type."""


def new() -> Real:
    return p.struct(Real, unit=p.real(), scale=1.0, offset=0.0)


def refuse() -> None:
    p.refuse(
        "a real number from `random()` can only be scaled, shifted, rounded and compared with "
        "another kind of number; draw an integer, as in `random.randrange(1000)`"
    )


def _exact(x: float) -> float:
    """A float would round here too, but that decides a test as rarely as its error is small."""
    return p.retype(x, "exact")


def mapped(x: Real, scale: float, offset: float) -> Real:
    """`x*scale + offset`."""
    return p.struct(
        Real, unit=x.unit, scale=_exact(x.scale * scale), offset=_exact(x.offset * scale + offset)
    )


def as_type(x: Real, word: str) -> Real:
    return p.struct(
        Real, unit=x.unit, scale=p.retype(x.scale, word), offset=p.retype(x.offset, word)
    )


def is_on_side(x: Real, other: float, wants_less: bool) -> bool:
    """Whether `x` is less than the number, or else whether it is greater. Its scale is not 0."""
    if p.is_constant(x.scale) and p.abs(x.scale) == 1:
        p.use_as(other, "probability")
    gap = _exact(other - x.offset)
    is_below = p.is_below(x.unit, gap / x.scale)
    # The last part is true, and gives the answer numpy's type if one of the numbers has that.
    return (is_below == (bool(x.scale > 0) == wants_less)) & (gap == gap)


def is_equal(x: Real, other: float) -> bool:
    return (x.scale == 0) & (x.offset == other)


def floor(x: Real) -> int:
    return p.floor_of(x.unit, x.scale, x.offset) if x.scale != 0 else _numbers.floor(x.offset)
