"""numpy's functions that count or look up values."""

from __future__ import annotations

from typing import Any

import _machine as m
import _numpy_folds as folds
import _numpy_long as longs
from _numpy_array import (
    as_array,
    at_least_vector,
    cells,
    dimensions,
    is_long,
    is_sequence,
    long_of,
    ndarray,
    rows,
    vector,
    widest_kind,
    wrapped,
)
from _numpy_cells import BOOL, FALSE, INT, TRUE
from _numpy_elementwise import calculate, choose, converted, each_cell, operand
from _numpy_reductions import diff, reduce
from _values import is_sample


def frequencies(value: Any) -> Any:
    """The values that occur, in order, how often each does, and their kind."""
    array = at_least_vector(value._unordered() if is_sample(value) else value)
    if not m.is_known(array):
        return array
    if is_long(array):
        whole = long_of(array)
        found = longs.frequencies(whole) if m.is_known(whole) else whole
        return (*found, array._kind) if m.is_known(found) else found
    values: list[Any] = []
    counts: list[int] = []
    for cell in folds.in_order(cells(array)):
        if values and values[-1] == cell:
            counts[-1] += 1
        else:
            m.push(values, cell)
            m.push(counts, 1)
    return values, counts, array._kind


def unique(ar: Any, *, return_counts: bool = False) -> Any:
    found = frequencies(ar)
    if not m.is_known(found):
        return (found, found) if return_counts else found
    values, counts, kind = found
    distinct = tallied(values, kind, counts)
    return (distinct, tallied(counts, INT, counts)) if return_counts else distinct


def tallied(items: list[Any], kind: int, counts: list[Any]) -> ndarray:
    """An array whose length depends on chance if these counts do."""
    array = vector(items, kind)
    if counts and not m.is_plain(counts[-1]):
        array._tallied = counts[-1]
    return array


def bincount(x: Any, *, minlength: int = 0) -> Any:
    found = frequencies(x)
    if not m.is_known(found):
        return found
    values, counts, kind = found
    if values and (kind > INT or values[0] < 0):
        m.refuse("`bincount` needs integers that are not negative")
    bins = [0] * max(minlength, values[-1] + 1 if values else 0)
    for at in range(m.length(values)):
        bins[0 + values[at]] = counts[at]
    return tallied(bins, INT, counts) if m.length(bins) > minlength else vector(bins, INT)


def rank(edges: list[Any], value: Any, is_right: bool) -> int:
    """How many of these rising edges are below a value, or with `is_right` not above it."""
    low, high = 0, m.length(edges)
    while low < high:
        middle = (low + high) // 2
        if edges[middle] <= value if is_right else edges[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low


def settled_cells(value: Any) -> list[Any]:
    """A copy of the cells of an array that does not run along the trials."""
    array = at_least_vector(value)
    if is_long(array):
        m.refuse("a long array of draws is not read as a table to look in")
    return m.copy(cells(array))


def rising_cells(value: Any) -> list[Any]:
    edges = settled_cells(value)
    if edges != sorted(edges):
        m.refuse("a search among values that do not rise is not read")
    return edges


def searchsorted(a: Any, v: Any, side: str = "left") -> Any:
    edges = rising_cells(a)
    return each_cell(lambda cell: rank(edges, cell, side == "right"), INT, [operand(v)])


def digitize(x: Any, bins: Any, right: bool = False) -> Any:
    return searchsorted(bins, x, "left" if right else "right")


def histogram(a: Any, bins: Any = 10, range: Any = None, density: bool = False) -> Any:
    array = at_least_vector(a._unordered() if is_sample(a) else a)
    edges = histogram_edges(array, bins, range)
    if not m.is_known(array) or not m.is_known(edges):
        unread = m.unknown("a histogram whose edges depend on the draws is not read")
        return unread, unread
    last = m.length(edges) - 1
    counts = [0] * last

    def count(cell: Any) -> None:
        if edges[0] <= cell <= edges[-1]:
            counts[min(rank(edges, cell, True), last) - 1] += 1

    outcome = 0
    if is_long(array):
        outcome = long_of(array)
        outcome = longs.for_each(outcome, count) if m.is_known(outcome) else outcome
    else:
        for cell in cells(array):
            count(cell)
    heights = vector(counts, INT) if m.is_known(outcome) else outcome
    if density:
        heights = heights / reduce("sum", heights, None) / diff(edges)
    return heights, as_array(edges)


def histogram_edges(array: Any, bins: Any, ends: Any) -> Any:
    if is_sequence(bins):
        return rising_cells(bins)
    if not m.is_instance(bins, int) or not m.is_known(array) or (ends is None and is_long(array)):
        return longs.along_trials()
    low, high = (reduce("min", array, None), reduce("max", array, None)) if ends is None else ends
    if low == high:
        low, high = low - 0.5, high + 0.5
    return [low + (high - low) * at / bins for at in range(bins + 1)]


def isin(element: Any, test_elements: Any, *, invert: bool = False) -> Any:
    wanted = settled_cells(test_elements)
    yes, no = (FALSE, TRUE) if invert else (TRUE, FALSE)
    return each_cell(lambda cell: yes if cell in wanted else no, BOOL, [operand(element)])


def nonzero(a: Any) -> Any:
    array = at_least_vector(a)
    if not m.is_known(array):
        return array
    if is_long(array):
        return long_nonzero(array)
    if dimensions(array) == 1:
        return (vector([at for at, cell in enumerate(cells(array)) if cell], INT),)
    pairs = [(i, j) for i, row in enumerate(rows(array)) for j, cell in enumerate(row) if cell]
    return vector([i for i, _ in pairs], INT), vector([j for _, j in pairs], INT)


def long_nonzero(array: ndarray) -> Any:
    """The places are not known, but their number is, as in `len(np.where(mask)[0])`."""
    value = long_of(array)
    if not m.is_known(value):
        return value
    places = longs.Long((0,), INT, [None])
    places.is_masked = True
    places.length = lambda: longs.reduced("count", value, None)
    return (wrapped(places),) * dimensions(array)


def flatnonzero(a: Any) -> Any:
    array = at_least_vector(a)
    return nonzero(array.flatten())[0] if m.is_known(array) else array


def where(condition: Any, *choices: Any) -> Any:
    return choose(condition, *choices) if choices else nonzero(condition)


def select(condlist: Any, choicelist: Any, default: Any = 0) -> Any:
    if len(condlist) != len(choicelist):
        raise ValueError("list of cases must be same length as list of conditions")
    result = default
    for at in range(len(condlist) - 1, -1, -1):
        result = choose(condlist[at], choicelist[at], result)
    return result


def array_equal(a1: Any, a2: Any) -> Any:
    first, second = at_least_vector(a1), at_least_vector(a2)
    if first.shape != second.shape:
        return False
    return m.retype(reduce("all", calculate("==", first, second), None), "bool")


def isclose(a: Any, b: Any, rtol: float = 1e-5, atol: float = 1e-8) -> Any:
    def is_near(x: Any, y: Any) -> Any:
        return m.retype(abs(0.0 + x - y) <= atol + rtol * abs(0.0 + y), "bool_")

    return each_cell(is_near, BOOL, [operand(a), operand(b)])


def allclose(a: Any, b: Any, rtol: float = 1e-5, atol: float = 1e-8) -> Any:
    return m.retype(reduce("all", isclose(a, b, rtol, atol), None), "bool")


def intersect1d(ar1: Any, ar2: Any) -> Any:
    values, others = unique(ar1), at_least_vector(ar2)
    return converted(values[isin(values, others)], widest_kind([values, others]))


def setdiff1d(ar1: Any, ar2: Any) -> Any:
    values = unique(ar1)
    return values[isin(values, ar2, invert=True)]
