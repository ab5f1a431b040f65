"""Means and the median."""

import _primitives as p
import _sequences


def _numbers(data: Iterable) -> Any:
    values = _sequences.listed(data)
    if not p.all_are(values, "number"):
        p.refuse("a mean or a median is read only of numbers")
    if p.length(values) == 0:
        p.stop("the collection is empty")
    return values


def mean(data: Iterable) -> float:
    values = _numbers(data)
    if p.any_may_be(values, "numpy"):
        p.refuse(
            "`statistics.mean` is not read for numpy's numbers, as it may round; use `numpy.mean`"
        )
    # The mean of integers is an integer where it can be.
    return p.widen(p.sum(values) / p.length(values), p.sum(values))


def fmean(data: Iterable) -> float:
    values = _numbers(data)
    return float(p.sum(values)) / p.length(values)


def median(data: Iterable) -> float:
    values = sorted(_numbers(data))
    middle = len(values) // 2
    return values[middle] if len(values) % 2 == 1 else (values[middle - 1] + values[middle]) / 2
