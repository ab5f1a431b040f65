"""numpy's functions of single cells, as the objects that a program calls."""

from collections.abc import Callable
from typing import Any

import _machine as m
from _numpy_array import as_array, axis_of
from _numpy_cells import BOOL, FALSE, FLOAT, TRUE, kind_of
from _numpy_elementwise import calculate, each_cell, operand
from _numpy_reductions import accumulate, reduce


class ufunc:
    """`fold` names the reduction that repeats the operation, if there is one."""

    def __init__(self, name: str, operands: int, fold: str | None = None) -> None:
        self._name = name
        self._operands = operands
        self._fold = fold

    def __call__(self, *values: Any) -> Any:
        if m.length(values) != self._operands:
            m.refuse("a function of numpy that writes to a given array is not read")
        return calculate(self._name, *values)

    def reduce(self, array: Any, axis: Any = 0) -> Any:
        return reduce(self._fold or m.refuse("this `reduce` is not read"), array, axis)

    def accumulate(self, array: Any, axis: Any = 0) -> Any:
        return accumulate(self._fold or m.refuse("this `accumulate` is not read"), array, axis)


def vectorize(pyfunc: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def each(values: Any) -> Any:
        array = as_array(values)
        if not m.is_known(array) or array.ndim != 1:
            return m.unknown("`vectorize` is read only for one array of one dimension")
        return of_one_kind([pyfunc(cell) for cell in array.tolist()])

    return each


def apply_along_axis(func1d: Callable[..., Any], axis: int, arr: Any, *args: Any) -> Any:
    array = as_array(arr)
    if not m.is_known(array) or array.ndim != 2:
        return m.unknown("`apply_along_axis` is read only for a table")
    lines = array if axis_of(axis, 2) == 1 else array.T
    return of_one_kind([func1d(line, *args) for line in lines])


def of_one_kind(results: Any) -> Any:
    """numpy casts all results to the kind of the first, which may cut floats short."""
    array = as_array(results)
    if not m.is_known(array):
        return array
    others = sum(1 for result in results if kind_of(result) != array._kind)
    if not m.is_plain(others) or others > 0 or array._kind > FLOAT:
        return m.unknown("results that are not all single numbers of one type are not read")
    return array


def square(x: Any) -> Any:
    return calculate("**", x, 2)


def fabs(x: Any) -> Any:
    return calculate("abs", calculate("+", x, 0.0))


def classifier(holds: Callable[[Any], bool]) -> Callable[[Any], Any]:
    """What would be `nan` is unknown, and so is the answer for it."""

    def of_cell(cell: Any) -> Any:
        return (TRUE if holds(cell) else FALSE) if m.is_known(cell) else cell

    return lambda x: each_cell(of_cell, BOOL, [operand(x)])


isnan = classifier(lambda _: False)
isinf = classifier(lambda cell: abs(cell) == m.infinity())
isfinite = classifier(lambda cell: abs(cell) != m.infinity())
