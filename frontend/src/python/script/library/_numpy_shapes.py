"""numpy's functions that make, reshape and join arrays."""

from __future__ import annotations

from typing import Any

import _machine as m
import _numpy_long as longs
import _numpy_recipes as recipes
from _numpy_array import (
    as_array,
    at_least_vector,
    axis_of,
    cells,
    columns,
    dimensions,
    is_array,
    is_long,
    is_sequence,
    long_of,
    long_view,
    ndarray,
    progression,
    rows,
    shaped,
    small,
    table_of,
    vector,
    widest_kind,
    wrapped,
)
from _numpy_cells import CASTS, FLOAT, INT, common_kind, kind_named, kind_of
from _numpy_elementwise import constant_row, converted
from _numpy_indexing import EVERYTHING, get, view, with_new_axis
from _numpy_long import Long
from _numpy_storage import Chained, Turned, Window, listed

# A table with more cells is not written out, and so cannot be filled one cell at a time.
MOST_STORED = 20_000_000


def array(object: Any, dtype: Any = None) -> Any:
    if not m.is_known(object):
        return object
    if is_array(object):
        return converted(object, object._kind if dtype is None else kind_named(dtype))
    if dtype is None or m.is_instance(object, range):
        return asarray(as_array(object), dtype)
    return (
        as_array(object, kind_named(dtype)) if is_flat_list(object) else array(array(object), dtype)
    )


def is_flat_list(value: Any) -> bool:
    return m.is_instance(value, list) and not (value and is_sequence(value[0]))


def asarray(a: Any, dtype: Any = None) -> Any:
    return a if is_array(a) and (dtype is None or kind_named(dtype) == a._kind) else array(a, dtype)


def fromiter(iter: Any, dtype: Any, count: int = -1) -> Any:
    items = list(iter)
    if count != -1 and count != len(items):
        m.refuse("`fromiter` of a part of the items is not read")
    return array(items, dtype)


def shape_given(shape: Any) -> tuple[int, ...]:
    lengths = m.to_tuple(list(shape)) if is_sequence(shape) else (shape,)
    for length in lengths:
        if kind_of(length) != INT:
            if not m.is_known(length):
                m.refuse("the size of an array is not known")
            raise TypeError("the size of an array must be an integer")
        if not m.is_plain(length):
            m.refuse("an array whose size depends on the trials is not read")
    if not 1 <= m.length(lengths) <= 2:
        m.refuse("only arrays of one or two dimensions are read")
    return lengths


def filled_with(shape: Any, cell: Any, kind: int) -> Any:
    shape = shape_given(shape)
    if min(shape) < 0:
        raise ValueError("negative dimensions are not allowed")
    if m.length(shape) == 1:
        return small([cell] * shape[0], shape, kind)
    height, width = shape
    if height * width > MOST_STORED and m.is_many(max(shape)):
        row = recipes.stacked([recipes.constant(cell)] * min(shape))
        return wrapped(Long(shape, kind, [row, None] if height >= width else [None, row]))
    # The lists run along the trials, so that each of them can become a sample.
    if height >= width and m.is_many(height):
        return small(Turned([[cell] * height for _ in range(width)], height), shape, kind)
    return small([[cell] * width for _ in range(height)], shape, kind)


def full(shape: Any, fill_value: Any, dtype: Any = None) -> Any:
    if is_sequence(fill_value):
        m.refuse("`full` of a sequence is not read")
    kind = kind_of(fill_value) if dtype is None else kind_named(dtype)
    return filled_with(shape, CASTS[kind](fill_value), kind)


def zeros(shape: Any, dtype: Any = float) -> Any:
    return full(shape, 0, dtype or float)


def ones(shape: Any, dtype: Any = float) -> Any:
    return full(shape, 1, dtype or float)


def empty(shape: Any, dtype: Any = float) -> Any:
    unset = m.unknown("a cell of `empty` is read before it is set")
    return filled_with(shape, unset, kind_named(dtype or float))


def full_like(a: Any, fill_value: Any, dtype: Any = None) -> Any:
    a = as_array(a)
    return full(a.shape, fill_value, dtype or a.dtype) if m.is_known(a) else a


def zeros_like(a: Any, dtype: Any = None) -> Any:
    return full_like(a, 0, dtype)


def ones_like(a: Any, dtype: Any = None) -> Any:
    return full_like(a, 1, dtype)


def empty_like(a: Any, dtype: Any = None) -> Any:
    a = as_array(a)
    return empty(a.shape, dtype or a.dtype) if m.is_known(a) else a


def eye(N: int, *, dtype: Any = float) -> Any:
    return array([[i == j for j in range(N)] for i in range(N)], dtype)


def arange(start: Any, stop: Any = None, step: Any = 1, dtype: Any = None) -> Any:
    if stop is None:
        start, stop = 0, start
    if not (m.is_plain(start) and m.is_plain(stop) and m.is_plain(step)):
        return m.unknown("a range whose ends depend on the trials is not read")
    kind = FLOAT if common_kind([start, stop, step]) >= FLOAT else INT
    steps = (stop - start) / step
    count = max(m.apply("ceil", steps), 0)
    if kind == FLOAT and steps == count and count != count_in_floats(start, stop, step):
        return m.unknown("the rounding of floats decides whether this `arange` includes its end")
    if dtype is not None and kind == FLOAT and kind_named(dtype) != FLOAT:
        m.refuse("an `arange` of floats that is cast to integers is not read")
    return asarray(progression(CASTS[kind](start), CASTS[kind](step), count, kind), dtype)


def count_in_floats(start: Any, stop: Any, step: Any) -> int:
    """The length that numpy finds, which makes `arange(1, 1.3, 0.1)` end in 1.3."""
    span = nearest_float(nearest_float(stop) - nearest_float(start))
    return m.apply("ceil", nearest_float(span / nearest_float(step)))


def nearest_float(number: Any) -> Any:
    if number == 0:
        return number
    scale = 1.0
    while abs(number) * scale < 2**52:
        scale *= 2
    return round(number * scale) / scale


def linspace(start: Any, stop: Any, num: int = 50, endpoint: bool = True, dtype: Any = None) -> Any:
    (count,) = shape_given(num)
    gaps = count - 1 if endpoint else count
    points = progression(0.0 + start, (stop - start) / max(gaps, 1), count, FLOAT)
    if dtype is None or kind_named(dtype) == FLOAT:
        return points
    if (stop - start) % max(gaps, 1) != 0 or start % 1 != 0:
        m.refuse("the rounding of floats decides the integers of this `linspace`")
    return array(points, dtype)


def logspace(start: Any, stop: Any, num: int = 50, *, base: Any = 10.0) -> Any:
    return (0.0 + base) ** linspace(start, stop, num)


def transpose(a: Any) -> Any:
    a = as_array(a)
    if not m.is_known(a) or dimensions(a) == 1:
        return a
    if a._items is None:
        return long_view(a, None, longs.turned)
    height, width = a._shape
    items = a._items.columns if m.is_instance(a._items, Turned) else Turned(a._items, width)
    result = view(a, None, items, (width, height))
    result._is_scattered = True
    return result


def flatten(a: Any) -> Any:
    if not is_long(a):
        return vector(m.copy(cells(a)), a._kind)
    value = long_of(a)
    return wrapped(longs.flattened(value)) if m.is_known(value) else value


def ravel(a: Any) -> Any:
    a = at_least_vector(a)
    if not m.is_known(a) or dimensions(a) == 1:
        return a
    if is_long(a):
        return long_view(a, None, longs.flattened) if m.is_known(long_of(a)) else long_of(a)
    if a._is_scattered:
        m.refuse("whether this reshaped array is a copy or a view is not read")
    height, width = a._shape
    return view(a, None, Chained(listed(a._items), width), (height * width,))


def reshape(a: Any, *lengths: Any) -> Any:
    a = as_array(a)
    if not m.is_known(a):
        return a
    shape = shape_given(lengths[0] if m.length(lengths) == 1 else lengths)
    if shape == (-1,):
        return ravel(a)
    if shape in ((-1, 1), (1, -1)) and dimensions(a) == 1:
        return with_new_axis(a, [EVERYTHING, None] if shape[1] == 1 else [None, EVERYTHING])
    size = a.size
    if m.length(shape) == 2 and -1 in shape:
        shape = (size // shape[1], shape[1]) if shape[0] == -1 else (shape[0], size // shape[0])
    if min(shape) < 0 or size != (shape[0] if m.length(shape) == 1 else shape[0] * shape[1]):
        raise ValueError("cannot reshape the array into this shape")
    if m.length(shape) == 1:
        return ravel(a)
    if is_long(a):
        return long_view(a, None, redrawn(long_of(a), shape))
    line, (height, width) = ravel(a)._items, shape
    table = [Window(line, range(row * width, (row + 1) * width)) for row in range(height)]
    return view(a, None, table, shape)


def redrawn(old: Any, shape: tuple[int, ...]) -> Any:
    """Independent draws of one law can be read in any shape, so long as they are not changed."""
    node = old.nodes[old.axis() or 0] if m.is_known(old) else None
    if node is None or node.source is None or node.inputs or old.is_masked:
        return lambda _: longs.along_trials()
    nodes = [
        recipes.drawn(recipes.mapped(node.function, [], shape[1 - axis]), node.source)
        if m.is_many(shape[axis])
        else None
        for axis in (0, 1)
    ]
    new = Long(shape, old.kind, nodes)
    return lambda value: new if value is old else longs.along_trials()


def concatenate(arrays: Any, axis: int = 0) -> Any:
    parts = [as_array(each) for each in arrays]
    for part in parts:
        if not m.is_known(part):
            return part
        if dimensions(part) != dimensions(parts[0]):
            raise ValueError("all the input arrays must have the same number of dimensions")
    axis, kind = axis_of(axis, dimensions(parts[0])), widest_kind(parts)
    if any([is_long(part) for part in parts]):
        return wrapped(joined_rows(parts, axis, kind))
    if dimensions(parts[0]) == 1:
        joined: list[Any] = []
        for part in parts:
            joined += cells(part if part._kind == kind else converted(part, kind))
        return vector(joined, kind)
    each = [line for part in parts for line in (rows(part) if axis == 0 else columns(part))]
    table = table_of([vector(line, kind) for line in each], kind)
    return table if axis == 0 else small(columns(table), table._shape[::-1], kind)


def joined_rows(parts: list[ndarray], axis: int, kind: int) -> Any:
    values = [long_of(part) for part in parts]
    singles = []
    for value in values:
        if not m.is_known(value) or value.is_masked or value.is_flat or m.length(value.shape) == 1:
            return longs.along_trials()
        row = value.nodes[1 - axis]
        if row is None or value.shape[1 - axis] != values[0].shape[1 - axis]:
            return longs.along_trials()
        singles += [recipes.Node(CASTS[kind], [recipes.picked(row, at)]) for at in range(row.width)]
    return longs.with_rows(values[0], 1 - axis, kind, recipes.stacked(singles))


def stack(arrays: Any, axis: int = 0) -> Any:
    table = table_of([as_array(each) for each in arrays], None)
    return table if axis_of(axis, 2) == 0 else array(transpose(table))


def with_two_axes(value: Any, keys: tuple[Any, Any]) -> Any:
    each = at_least_vector(value)
    return get(each, keys) if m.is_known(each) and dimensions(each) == 1 else each


def vstack(tup: Any) -> Any:
    return concatenate([with_two_axes(each, (None, EVERYTHING)) for each in tup], 0)


def column_stack(tup: Any) -> Any:
    return concatenate([with_two_axes(each, (EVERYTHING, None)) for each in tup], 1)


def hstack(tup: Any) -> Any:
    parts = [at_least_vector(each) for each in tup]
    return concatenate(parts, parts[0].ndim - 1)


def append(arr: Any, values: Any, axis: Any = None) -> Any:
    if axis is not None:
        return concatenate([arr, values], axis)
    return concatenate([ravel(arr), ravel(values)])


def stored_vector(value: Any) -> ndarray:
    each = at_least_vector(value)
    if not m.is_known(each) or is_long(each) or dimensions(each) != 1:
        m.refuse("this function of numpy is read only for a short array of one dimension")
    return each


def delete(arr: Any, obj: Any) -> Any:
    each = stored_vector(arr)
    kept = ones(each._shape, bool)
    kept[obj] = False
    return each[kept]


def insert(arr: Any, obj: int, values: Any) -> Any:
    each = stored_vector(arr)
    if not -each._shape[0] <= obj <= each._shape[0]:
        raise IndexError("index is out of bounds")
    return concatenate([each[:obj], converted(stored_vector(values), each._kind), each[obj:]])


def repeat(a: Any, repeats: Any) -> Any:
    each = stored_vector(a)
    items = cells(each)
    counts = cells(stored_vector(repeats)) if is_sequence(repeats) else [repeats] * len(items)
    if len(counts) != len(items) or min([0, *counts]) < 0:
        m.refuse("these repeats are not read")
    made: list[Any] = []
    for at in range(len(items)):
        made += [items[at]] * counts[at]
    return vector(made, each._kind)


def tile(A: Any, reps: Any) -> Any:
    each, counts = stored_vector(A), shape_given(reps)
    line = cells(each) * counts[-1]
    if m.length(counts) == 1:
        return vector(line, each._kind)
    shape = (counts[0], m.length(line))
    if m.is_many(counts[0]) and m.length(line) > 1:
        return wrapped(Long(shape, each._kind, [constant_row(line), None]))
    return shaped(line * counts[0], shape, each._kind)


def roll(a: Any, shift: int) -> Any:
    each = stored_vector(a)
    items = cells(each)
    cut = -shift % max(m.length(items), 1)
    return vector(items[cut:] + items[:cut], each._kind)


def flip(a: Any, axis: Any = None) -> Any:
    a, backwards = as_array(a), m.new_slice(None, None, -1)
    if not m.is_known(a):
        return a
    count = dimensions(a)
    flipped = range(count) if axis is None else [axis_of(axis, count)]
    return a[m.to_tuple([backwards if at in flipped else EVERYTHING for at in range(count)])]
