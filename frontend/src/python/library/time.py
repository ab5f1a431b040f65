"""Waiting, which has no effect on a run."""

import _primitives as p


def sleep(seconds: float | Real, /) -> None:
    if seconds < 0:
        p.stop("the time is negative")
