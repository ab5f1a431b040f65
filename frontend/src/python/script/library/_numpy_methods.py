"""The methods and operators of `ndarray`. Most are numpy's functions, with the array first."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import _machine as m
import _numpy_counting as counting
import _numpy_indexing as indexing
import _numpy_long as longs
import _numpy_reductions as reductions
import _numpy_shapes as shapes
from _numpy_array import (
    cells,
    dimensions,
    is_array,
    is_long,
    long_of,
    ndarray,
    pending_row,
    rows,
    shape_of,
    small,
    vector,
)
from _numpy_cells import (
    BOOL,
    FLOAT,
    INT,
    DataType,
    handed_out,
    kind_named,
    kind_of,
    to_python,
)
from _numpy_elementwise import calculate, converted, each_cell, joint_kind, operand
from _numpy_indexing import EVERYTHING
from _numpy_recipes import streamed
from _numpy_reductions import reduction
from _numpy_storage import Frozen

# numpy prints only the ends of a longer array.
MOST_PRINTED = 1000


def rounded(a: Any, decimals: int = 0) -> Any:
    value = operand(a)
    kind = joint_kind([value])
    if kind == BOOL or kind > FLOAT:
        m.refuse("only numbers are rounded")
    return each_cell(lambda cell: m.rounded(cell, decimals), kind, [value])


def clip(a: Any, min: Any = None, max: Any = None) -> Any:
    raised = calculate("max", a, a if min is None else min)
    return raised if max is None else calculate("min", raised, max)


def size(self: ndarray) -> Any:
    if self._items is None:
        return longs.size(long_of(self))
    return self._shape[0] * (self._shape[1] if m.length(self._shape) == 2 else 1)


def length(self: ndarray) -> Any:
    return shape_of(self)[0]


def trials(self: ndarray) -> Any:
    """The sample of a long array's elements, which a loop goes through. Else it is the array."""
    if not is_long(self) or (self._items is not None and self._shape[0] < max(self._shape)):
        return self
    value, kind = long_of(self), self._kind
    if not m.is_known(value):
        return value
    if dimensions(self) == 1:
        return longs.as_sample(value, lambda cell: handed_out(cell, kind))
    if value.nodes[0] is None:
        return self
    return longs.as_sample(value, lambda row: small(Frozen(row), (m.length(row),), kind))


def iterate(self: ndarray) -> Iterator[Any]:
    if self._is_direct and m.is_instance(self._items, list):
        return m.start(self._items)
    if self._is_direct and pending_row(self) is not None:
        return streamed(pending_row(self))
    sample = trials(self)
    if not is_array(sample):
        return iter(sample)
    return (indexing.get(self, at) for at in range(length(self)))


def elements(self: ndarray) -> Any:
    """For `list`."""
    if self._is_direct and m.is_instance(self._items, list):
        return m.copy(self._items)
    sample = trials(self)
    return [indexing.get(self, at) for at in range(length(self))] if is_array(sample) else sample


def unordered(self: ndarray) -> Any:
    if self._is_direct and m.is_instance(self._items, list):
        return m.unordered(self._items)
    return trials(self)


def tolist(self: ndarray) -> Any:
    if is_long(self):
        value = long_of(self)
        if not m.is_known(value):
            return value
        if dimensions(self) == 1:
            return longs.as_sample(value, to_python)
        return longs.as_sample(value, lambda row: [to_python(cell) for cell in row])
    if dimensions(self) == 1:
        return [to_python(cell) for cell in cells(self)]
    return [[to_python(cell) for cell in row] for row in rows(self)]


def item(self: ndarray) -> Any:
    if is_long(self):
        return longs.along_trials()
    if size(self) != 1:
        raise ValueError("can only convert an array of size 1 to a Python scalar")
    return to_python(cells(self)[0])


def truth(self: ndarray) -> bool:
    if is_long(self) or size(self) != 1:
        raise ValueError("The truth value of an array with more than one element is ambiguous.")
    return True if cells(self)[0] else False


def contains(self: ndarray, value: Any) -> bool:
    return True if reductions.reduce("any", calculate("==", self, value), None) else False


def text(self: ndarray, separator: str) -> str:
    if is_long(self) or size(self) > MOST_PRINTED:
        return m.field(m.unknown("the cells of a long array are not read one by one"), "")
    if dimensions(self) == 1:
        return line_text(cells(self), separator)
    return "[" + (separator + "\n").join([line_text(row, separator) for row in rows(self)]) + "]"


def line_text(line: list[Any], separator: str) -> str:
    joined = ""
    for at, cell in enumerate(line):
        is_number = kind_of(cell) <= FLOAT
        joined += (separator if at else "") + (m.field(cell, "") if is_number else repr(cell))
    return "[" + joined + "]"


def formatted(self: ndarray, spec: str) -> str:
    if spec:
        raise TypeError("unsupported format string passed to numpy.ndarray.__format__")
    return text(self, " ")


def sort_in_place(self: ndarray, axis: int = -1) -> None:
    overwrite(self, reductions.sort(self, axis))


def overwrite(self: ndarray, value: Any) -> None:
    if is_array(value) and self._is_direct and m.is_instance(self._items, list):
        if m.is_instance(value._items, list) and value._shape == self._shape:
            if value._kind == self._kind:
                m.replace(self._items, value._items)
                return
    indexing.put(self, EVERYTHING, value)


def shuffle(self: ndarray) -> None:
    """For `random.shuffle`, whose swaps of views would repeat the rows of a table."""
    if dimensions(self) != 1 or is_long(self):
        m.refuse("`random.shuffle` of this array is not read")
    overwrite(self, vector(reductions.shuffled(cells(self)), self._kind))


def in_place(name: str) -> Callable[[ndarray, Any], ndarray]:
    def operator(self: ndarray, other: Any) -> ndarray:
        result = calculate(name, self, other)
        if m.is_known(result) and result._kind > self._kind:
            if result._kind > INT or self._kind == BOOL:
                raise TypeError("Cannot cast the output of an operation in place")
        overwrite(self, result)
        return self

    return operator


def old_division(a: Any, b: Any) -> Any:
    return calculate("//" if joint_kind([operand(a), operand(b)]) <= INT else "/", a, b)


def old_division_in_place(self: ndarray, other: Any) -> ndarray:
    return in_place("//" if self._kind <= INT else "/")(self, other)


def unread_change(self: ndarray, value: Any) -> None:
    m.refuse("a new `shape` or `dtype` for an array is not read; use `reshape` or `astype`")


def unread_conversion(self: ndarray) -> Any:
    m.refuse("an array is used as a single number")


def add_operator(method: str, name: str) -> None:
    m.set_field(ndarray, "__" + method + "__", lambda a, b: calculate(name, a, b))
    m.set_field(ndarray, "__r" + method + "__", lambda a, b: calculate(name, b, a))
    m.set_field(ndarray, "__i" + method + "__", in_place(name))


OPERATORS = {
    "add": "+",
    "sub": "-",
    "mul": "*",
    "truediv": "/",
    "floordiv": "//",
    "mod": "%",
    "pow": "**",
    "and": "&",
    "or": "|",
    "xor": "^",
    "lshift": "<<",
    "rshift": ">>",
}

MEMBERS = {
    "__eq__": lambda a, b: calculate("==", a, b),
    "__ne__": lambda a, b: calculate("!=", a, b),
    "__lt__": lambda a, b: calculate("<", a, b),
    "__le__": lambda a, b: calculate("<=", a, b),
    "__gt__": lambda a, b: calculate(">", a, b),
    "__ge__": lambda a, b: calculate(">=", a, b),
    "__neg__": lambda a: calculate("negative", a),
    "__pos__": shapes.array,
    "__abs__": lambda a: calculate("abs", a),
    "__invert__": lambda a: calculate("~", a),
    "__div__": old_division,
    "__rdiv__": lambda a, b: old_division(b, a),
    "__idiv__": old_division_in_place,
    "__matmul__": reductions.dot,
    "__rmatmul__": lambda a, b: reductions.dot(b, a),
    "__getitem__": indexing.get,
    "__setitem__": indexing.put,
    "__len__": lambda a: m.chosen(length(a), a._tallied),
    "__iter__": iterate,
    "__bool__": truth,
    "__contains__": contains,
    "__int__": unread_conversion,
    "__float__": unread_conversion,
    "__index__": unread_conversion,
    "__str__": lambda a: text(a, " "),
    "__repr__": lambda a: "array(" + text(a, ", ") + ")",
    "__format__": formatted,
    "__copy__": shapes.array,
    "__deepcopy__": lambda a, memo: shapes.array(a),
    "_listed": elements,
    "_shuffle": shuffle,
    "_trials": trials,
    "_unordered": unordered,
    "T": m.descriptor("getter", shapes.transpose),
    "dtype": property(lambda a: DataType(a._kind), unread_change),
    "ndim": m.descriptor("getter", dimensions),
    "shape": property(shape_of, unread_change),
    "size": m.descriptor("getter", lambda a: m.chosen(size(a), a._tallied)),
    "all": reduction("all"),
    "any": reduction("any"),
    "argmax": reduction("argmax"),
    "argmin": reduction("argmin"),
    "argsort": reductions.argsort,
    "astype": lambda a, dtype: converted(a, kind_named(dtype)),
    "clip": clip,
    "copy": lambda a: shapes.array(a),
    "cumprod": reductions.cumprod,
    "cumsum": reductions.cumsum,
    "dot": reductions.dot,
    "fill": overwrite,
    "flatten": shapes.flatten,
    "item": item,
    "max": reduction("max"),
    "mean": reductions.mean,
    "min": reduction("min"),
    "nonzero": counting.nonzero,
    "prod": reductions.prod,
    "ravel": shapes.ravel,
    "repeat": shapes.repeat,
    "reshape": shapes.reshape,
    "round": rounded,
    "searchsorted": counting.searchsorted,
    "sort": sort_in_place,
    "std": reductions.std,
    "sum": reductions.total,
    "tolist": tolist,
    "transpose": shapes.transpose,
    "var": reductions.var,
}

# In a script of Python 2, a loop over a dict has no known order.
for method in m.keys(OPERATORS):
    add_operator(method, OPERATORS[method])
for method in m.keys(MEMBERS):
    m.set_field(ndarray, method, MEMBERS[method])
