"""What an array is made of, and how other values become one. `_numpy_methods` adds its methods.

An array is *small*, and has its cells in `_items`, or *long*, and has a recipe in `_long`. A small
one turns long when a loop of trials makes a sample of its list, or when a long one is stored in it.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import _machine as m
import _numpy_long as longs
import _numpy_recipes as recipes
from _numpy_cells import CASTS, FLOAT, INT, INT8, INT16, OBJECT, TEXT, common_kind, kind_of
from _numpy_long import Long
from _numpy_recipes import Node, Pending
from _numpy_storage import MOST_CELLS, Progression, Turned, listed
from _values import is_sample


class ndarray:
    __hash__ = None
    _items: Any = None
    _shape: tuple[int, ...] = ()
    _kind = FLOAT
    _long: Long | None = None
    # Whether `_items[i]` is the element `i`, as it is to be handed out.
    _is_direct = False
    # A view has a base, and the key that selects it if there is one. A long view derives its
    # recipe from the base's at each use, since that may have been replaced.
    _base: ndarray | None = None
    _key: Any = None
    _derive: Callable[[Long], Any] | None = None
    # Whether it is a table whose cells numpy does not keep row after row.
    _is_scattered = False
    # A total, if it has a cell for each value that the trials happen to have given.
    _tallied: Any = 0

    def __new__(cls, *arguments: Any, **options: Any) -> Any:
        m.refuse("a call of `ndarray` is not read")


def is_array(value: object) -> bool:
    return m.is_instance(value, ndarray)


def small(items: Any, shape: tuple[int, ...], kind: int) -> ndarray:
    array = m.new_object(ndarray)
    array._items = items
    array._shape = shape
    array._kind = kind
    if m.length(shape) == 1 and kind != INT8 and kind != INT16:
        array._is_direct = True
    return array


def vector(cells: list[Any], kind: int) -> ndarray:
    return small(cells, (m.length(cells),), kind)


def shaped(cells: list[Any], shape: tuple[int, ...], kind: int) -> ndarray:
    if m.length(shape) == 1:
        return small(cells, shape, kind)
    height, width = shape
    return small([cells[row * width : (row + 1) * width] for row in range(height)], shape, kind)


def wrapped(value: Any) -> Any:
    """The array of a recipe. An unknown value stays that."""
    if not m.is_known(value):
        return value
    array = m.new_object(ndarray)
    array._long = value
    array._kind = value.kind
    return array


def long_view(base: ndarray, key: Any, derive: Callable[[Long], Any]) -> Any:
    first = derive(long_of(base))
    if not m.is_known(first):
        return first
    array = m.new_object(ndarray)
    array._kind = base._kind
    array._base = base
    array._key = key
    array._derive = derive
    return array


def cells(array: ndarray) -> list[Any]:
    """Those of a small array, row after row. The list must not be changed."""
    if m.length(array._shape) == 1:
        return listed(array._items)
    return [cell for row in listed(array._items) for cell in listed(row)]


def rows(array: ndarray) -> list[list[Any]]:
    return [listed(row) for row in listed(array._items)]


def columns(array: ndarray) -> list[list[Any]]:
    table = rows(array)
    return [[row[place] for row in table] for place in range(array._shape[1])]


def lines(array: ndarray) -> tuple[list[Any], int]:
    """The lists that a small array is kept in, and the axis that they run along."""
    if m.length(array._shape) == 1:
        return [array._items], 0
    if m.is_instance(array._items, Turned):
        return array._items.columns, 0
    return array._items, 1


def is_long(array: ndarray) -> bool:
    items = array._items
    if items is None:
        return True
    if m.length(array._shape) == 1:
        return not m.is_instance(items, list) and is_sample(items)
    for line in lines(array)[0]:
        if not m.is_instance(line, list) and is_sample(line):
            return True
    return False


def pending_row(array: ndarray) -> Node | None:
    return array._items.row if m.is_instance(array._items, Pending) else None


def long_of(array: ndarray) -> Any:
    """The recipe of a long array, or of a small one whose lines are samples or constant."""
    if array._derive is not None:
        return array._derive(long_of(array._base))
    if array._items is None:
        return array._long
    own, axis = lines(array)
    parts = [node_of_line(line, array._shape[axis], array._kind) for line in own]
    for part in parts:
        if not m.is_known(part):
            return part
    if m.length(array._shape) == 1:
        return Long(array._shape, array._kind, parts)
    row = recipes.stacked(parts)
    return Long(array._shape, array._kind, [row, None] if axis == 0 else [None, row])


def node_of_line(line: Any, rounds: int, kind: int) -> Any:
    if is_sample(line):
        if m.width(line) == 1 and m.rounds(line) == rounds and line._order == "drawn":
            return longs.of_sample(m.copy(line), kind).nodes[0]
    elif m.is_instance(line, list) and m.is_plain(line[0]):
        if m.count(line, line[0]) == rounds:
            return recipes.constant(line[0])
    elif m.is_instance(line, list) and not m.is_known(line[0]):
        return recipes.constant(line[0])
    return longs.along_trials()


def shape_of(array: ndarray) -> tuple[Any, ...]:
    if array._items is not None:
        return array._shape
    value = long_of(array)
    if value.is_flat or (value.is_masked and m.length(value.shape) == 1):
        return (longs.size(value),)
    if not value.is_masked:
        return value.shape
    axis = value.axis()
    width = value.shape[1 - axis]
    count = longs.size(value) / width
    count = m.retype(count, "int")
    return (count, width) if axis == 0 else (width, count)


def dimensions(array: ndarray) -> int:
    if array._items is not None:
        return m.length(array._shape)
    value = long_of(array)
    return 1 if value.is_flat else m.length(value.shape)


def axis_of(axis: int, count: int) -> int:
    if not m.is_instance(axis, int):
        m.refuse("an `axis` that is no integer is not read")
    if not -count <= axis < count:
        raise ValueError("axis is out of bounds")
    return axis % count


def is_too_long(shape: tuple[int, ...]) -> bool:
    return shape[0] * (shape[1] if m.length(shape) == 2 else 1) > MOST_CELLS


def too_long() -> Any:
    return m.unknown("arithmetic on so long an array, which holds no draws, is not read")


def is_sequence(value: object) -> bool:
    if m.is_instance(value, list) or m.is_instance(value, ndarray):
        return True
    return m.is_instance(value, tuple) or m.is_instance(value, range) or is_sample(value)


def as_array(value: Any, kind: int | None = None) -> Any:
    """An array as it is, whatever its kind, or a new one of a sequence. It may be unknown."""
    if m.is_instance(value, ndarray) or not m.is_known(value):
        return value
    if is_sample(value):
        if value._order != "drawn":
            return m.unknown("an array of trials whose order was changed is not read")
        return wrapped(longs.of_sample(m.copy(value), kind))
    if m.is_instance(value, range) and kind is None:
        return progression(value.start, value.step, m.length(value), INT)
    if not is_sequence(value):
        m.refuse("an array is read only if it is made of a list, a tuple or a range")
    items = list(value)
    if items and is_sequence(items[0]):
        return table_of([as_array(item, kind) for item in items], kind)
    if kind is None:
        kind = common_kind(items)
        if kind == OBJECT and any([is_sequence(item) for item in items]):
            raise ValueError("the requested array has an inhomogeneous shape")
    cast = CASTS[kind]
    return vector([cast(item) for item in items], kind)


def progression(first: Any, step: Any, count: int, kind: int) -> ndarray:
    line = Progression(first, step, count)
    return small(line if count > 400 else line.listed(), (count,), kind)


def widest_kind(arrays: list[ndarray]) -> int:
    kinds = [array._kind for array in arrays]
    if max(kinds) == TEXT and min(kinds) != TEXT:
        m.refuse("an array of both strings and numbers is not read")
    return max(kinds)


def table_of(arrays: list[Any], kind: int | None) -> Any:
    """A new array with these rows."""
    for array in arrays:
        if not m.is_known(array):
            return array
        if dimensions(array) != 1:
            m.refuse("an array of more than two dimensions is not read")
    kind = widest_kind(arrays) if kind is None else kind
    cast = CASTS[kind]
    if any([is_long(array) for array in arrays]):
        values = [long_of(array) for array in arrays]
        for value in values:
            if not m.is_known(value) or value.is_masked or value.is_flat or not value.nodes[0]:
                return longs.along_trials()
            if value.shape != values[0].shape:
                raise ValueError("the requested array has an inhomogeneous shape")
        row = recipes.stacked([Node(cast, value.nodes) for value in values])
        return wrapped(Long((row.width, values[0].shape[0]), kind, [None, row]))
    for array in arrays:
        if array._shape != arrays[0]._shape:
            raise ValueError("the requested array has an inhomogeneous shape")
    table = [[cast(cell) for cell in cells(array)] for array in arrays]
    return small(table, (m.length(arrays), arrays[0]._shape[0]), kind)


def at_least_vector(value: Any) -> Any:
    if is_sequence(value) or not m.is_known(value):
        return as_array(value)
    if kind_of(value) == OBJECT:
        m.refuse("numpy is given something that is no number and no sequence")
    return as_array([value])
