"""numpy's functions that go along an axis: sums, extremes, quantiles, running totals, sorting."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import _machine as m
import _numpy_folds as folds
import _numpy_long as longs
import _numpy_recipes as recipes
from _numpy_array import (
    as_array,
    at_least_vector,
    axis_of,
    cells,
    columns,
    dimensions,
    is_long,
    is_sequence,
    is_too_long,
    long_of,
    ndarray,
    pending_row,
    rows,
    shape_of,
    small,
    too_long,
    vector,
    wrapped,
)
from _numpy_cells import BOOL, FLOAT, INT, handed_out, kind_named
from _numpy_elementwise import calculate, converted
from _numpy_indexing import EVERYTHING, get, widened
from _numpy_recipes import Node, Pending
from _values import is_sample


def reduce(name: str, value: Any, axis: Any, keepdims: bool = False, option: Any = None) -> Any:
    array = at_least_vector(value._unordered() if is_sample(value) else value)
    if not m.is_known(array):
        return array
    kind = folds.kind_after(name, array._kind)
    if axis is not None:
        axis = axis_of(axis, dimensions(array))
    if axis is not None and dimensions(array) == 2:
        return reduce_along(name, array, axis, keepdims, option)
    if keepdims:
        m.refuse("`keepdims` is read only along one of two axes")
    if is_long(array):
        whole = long_of(array)
        return handed_out(longs.reduced(name, whole, option), kind) if m.is_known(whole) else whole
    row = pending_row(array)
    if row is not None:
        return handed_out(recipes.once(folds.of_row(name, row, array._kind, option)), kind)
    return handed_out(folds.of_list(name, cells(array), array._kind, option), kind)


def reduce_along(name: str, array: ndarray, axis: int, keepdims: bool, option: Any) -> Any:
    if is_long(array):
        whole = long_of(array)
        found = longs.reduced_along(name, whole, axis, option) if m.is_known(whole) else whole
        if not m.is_instance(found, list):
            return wrapped(widened(found, 1 - axis) if keepdims else found)
    else:
        each = rows(array) if axis == 1 else columns(array)
        found = [folds.of_list(name, line, array._kind, option) for line in each]
    result = vector(found, folds.kind_after(name, array._kind))
    if keepdims:
        return get(result, (EVERYTHING, None) if axis == 1 else (None, EVERYTHING))
    return result


def widely(value: Any, dtype: Any) -> Any:
    """The array in the kind that a `dtype` asks its totals to have."""
    if dtype is None:
        return value
    kind = kind_named(dtype)
    if kind != INT and kind != FLOAT:
        m.refuse("a total of fewer than 64 bits is not read")
    return converted(at_least_vector(value), kind)


def total(a: Any, axis: Any = None, dtype: Any = None, *, keepdims: bool = False) -> Any:
    return reduce("sum", widely(a, dtype), axis, keepdims)


def prod(a: Any, axis: Any = None, dtype: Any = None, *, keepdims: bool = False) -> Any:
    return reduce("prod", widely(a, dtype), axis, keepdims)


def mean(a: Any, axis: Any = None, dtype: Any = None, *, keepdims: bool = False) -> Any:
    if dtype is not None and kind_named(dtype) != FLOAT:
        m.refuse("a mean that is no float is not read")
    return reduce("mean", a, axis, keepdims)


def var(a: Any, axis: Any = None, *, ddof: int = 0, keepdims: bool = False) -> Any:
    return reduce("var", a, axis, keepdims, ddof)


def std(a: Any, axis: Any = None, *, ddof: int = 0, keepdims: bool = False) -> Any:
    return reduce("std", a, axis, keepdims, ddof)


def reduction(name: str) -> Callable[..., Any]:
    def function(a: Any, axis: Any = None, *, keepdims: bool = False) -> Any:
        return reduce(name, a, axis, keepdims)

    return function


def ptp(a: Any, axis: Any = None) -> Any:
    return calculate("-", reduce("max", a, axis), reduce("min", a, axis))


def quantile(a: Any, q: Any, axis: Any = None) -> Any:
    if is_sequence(q):
        return as_array([quantile(a, level, axis) for level in q])
    if not 0 <= q <= 1:
        raise ValueError("Quantiles must be in the range [0, 1]")
    return reduce("quantile", a, axis, False, q)


def percentile(a: Any, q: Any, axis: Any = None) -> Any:
    return quantile(a, calculate("/", q, 100), axis)


def median(a: Any, axis: Any = None) -> Any:
    return quantile(a, 0.5, axis)


def average(a: Any, axis: Any = None, weights: Any = None) -> Any:
    if weights is None:
        return mean(a, axis)
    a, weights = as_array(a), as_array(weights)
    if not m.is_known(a) or not m.is_known(weights):
        return a if m.is_known(weights) else weights
    if dimensions(weights) == dimensions(a):
        if not is_long(a) and not is_long(weights) and a._shape != weights._shape:
            raise TypeError("Axis must be specified when shapes of a and weights differ.")
        return total(calculate("*", converted(a, FLOAT), weights), axis) / total(weights, axis)
    if axis is None or dimensions(a) == 1:
        raise TypeError("Axis must be specified when shapes of a and weights differ.")
    across = weights if axis_of(axis, 2) == 1 else get(weights, (EVERYTHING, None))
    return total(calculate("*", converted(a, FLOAT), across), axis) / total(weights)


def dot(a: Any, b: Any) -> Any:
    if not is_sequence(a) or not is_sequence(b):
        return calculate("*", a, b)
    a, b = as_array(a), as_array(b)
    if not m.is_known(a) or not m.is_known(b):
        return a if m.is_known(b) else b
    if max(a._kind, b._kind) < INT:
        m.refuse("a product of matrices of truth values or small integers is not read")
    if shape_of(a)[-1] != shape_of(b)[0]:
        raise ValueError("shapes are not aligned")
    if dimensions(b) == 1:
        return total(calculate("*", a, b), -1)
    if dimensions(a) == 1:
        return total(calculate("*", get(a, (EVERYTHING, None)), b), 0)
    return as_array([dot(get(a, row), b) for row in range(shape_of(a)[0])])


def each_line(array: ndarray, axis: int, kind: int, change: Callable[[list[Any]], Any]) -> Any:
    """A new small array, in which each line along an axis is changed."""
    if is_too_long(array._shape):
        return too_long()
    if m.length(array._shape) == 1:
        return vector(change(cells(array)), kind)
    if axis == 1:
        return small([change(row) for row in rows(array)], array._shape, kind)
    turned = small([change(column) for column in columns(array)], array._shape[::-1], kind)
    return small(columns(turned), array._shape, kind)


def accumulate(name: str, value: Any, axis: Any) -> Any:
    array = at_least_vector(value)
    if not m.is_known(array):
        return array
    kind = folds.kind_after(name, array._kind)
    axis = None if axis is None else axis_of(axis, dimensions(array))
    if is_long(array):
        whole = long_of(array)
        return wrapped(longs.accumulated(name, whole, axis)) if m.is_known(whole) else whole
    step, initial = folds.stepper(name, array._kind)
    row = pending_row(array)
    if row is not None:
        return small(Pending(recipes.scanned(step, initial, row)), array._shape, kind)

    def running(line: list[Any]) -> list[Any]:
        values, so_far = [], initial
        for cell in line:
            so_far = step(so_far, cell)
            m.push(values, so_far)
        return values

    return each_line(vector(cells(array), kind) if axis is None else array, axis, kind, running)


def cumsum(a: Any, axis: Any = None, dtype: Any = None) -> Any:
    return accumulate("sum", widely(a, dtype), axis)


def cumprod(a: Any, axis: Any = None, dtype: Any = None) -> Any:
    return accumulate("prod", widely(a, dtype), axis)


def sort(a: Any, axis: int = -1) -> Any:
    array = as_array(a)
    if not m.is_known(array):
        return array
    axis = axis_of(axis, dimensions(array))
    if not is_long(array):
        return each_line(array, axis, array._kind, folds.in_order)
    step = folds.skipping(folds.inserted)
    return with_each_row(array, axis, array._kind, lambda row: recipes.folded(step, (), row))


def with_each_row(array: ndarray, axis: int, kind: int, whole: Callable[[Node], Node]) -> Any:
    value = long_of(array)
    return wrapped(longs.rearranged(value, axis, kind, whole)) if m.is_known(value) else value


def ranking(line: Any) -> list[int] | None:
    """numpy's own order of equal cells depends on the processor."""
    if line and line[0] is None:
        return None
    pairs = sorted([(line[at], at) for at in range(m.length(line))])
    for at in range(1, m.length(pairs)):
        if pairs[at - 1][0] == pairs[at][0]:
            m.refuse("`argsort` of equal values is not read")
    return [m.chosen(pair[1], *line) for pair in pairs]


def argsort(a: Any, axis: int = -1) -> Any:
    array = as_array(a)
    if not m.is_known(array):
        return array
    axis = axis_of(axis, dimensions(array))
    if not is_long(array):
        return each_line(array, axis, INT, ranking)
    return with_each_row(array, axis, INT, order_of_row)


def order_of_row(row: Node) -> Node:
    """The order of independent reals is a shuffle, so long as the reals themselves are not used."""
    if row.source is not None and row.source.is_continuous:
        width = row.width
        return recipes.drawn(Node(lambda: shuffled(range(width)), []), row.source)
    return Node(ranking, [recipes.collected(row)])


def shuffled(items: Any) -> list[Any]:
    made = list(items)
    m.shuffle(made)
    return made


def diff(a: Any, n: int = 1, axis: int = -1) -> Any:
    array = as_array(a)
    for _ in range(n):
        if not m.is_known(array):
            break
        later, earlier = m.new_slice(1, None, None), m.new_slice(None, -1, None)
        if axis_of(axis, dimensions(array)) == 1:
            later, earlier = (EVERYTHING, later), (EVERYTHING, earlier)
        name = "!=" if array._kind == BOOL else "-"
        array = calculate(name, get(array, later), get(array, earlier))
    return array
