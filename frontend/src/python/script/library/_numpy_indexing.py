"""`a[key]` and `a[key] = value`: integers, slices, masks and arrays of places."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import _machine as m
import _numpy_long as longs
import _numpy_recipes as recipes
from _numpy_array import (
    as_array,
    cells,
    dimensions,
    is_array,
    is_long,
    is_sequence,
    lines,
    long_of,
    long_view,
    ndarray,
    rows,
    shaped,
    small,
    wrapped,
)
from _numpy_cells import BOOL, CASTS, INT, TEXT, handed_out, kind_of, same
from _numpy_elementwise import broadcast, each_cell, input_node, line_for, operand, table_for
from _numpy_long import Long
from _numpy_recipes import Node
from _numpy_storage import Across, Frozen, Progression, Turned, listed, window
from _values import is_sample

EVERYTHING = m.new_slice(None, None, None)


def get(self: ndarray, key: Any) -> Any:
    if self._is_direct and m.type_of(key) is int:
        return self._items[key]
    keys = parsed(key)
    for each in keys:
        if not m.is_known(each):
            return each
    if m.length([each for each in keys if each is None]):
        return with_new_axis(self, keys)
    keys = padded(self, keys)
    if self._items is not None:
        if any([is_array(each) and is_long(each) for each in keys]):
            if not is_long(self) and all([is_integer(each) or is_places(each) for each in keys]):
                return looked_up(self, keys)
        elif not is_long(self) or m.is_instance(keys[0], int) or is_own_line(self, keys):
            return get_small(self, keys)
    return get_long(self, keys)


def is_own_line(array: ndarray, keys: list[Any]) -> bool:
    return m.is_instance(array._items, Turned) and is_everything(keys[0]) and is_integer(keys[1])


def is_integer(key: object) -> bool:
    return m.is_instance(key, int)


def is_slice(key: object) -> bool:
    return m.is_instance(key, slice)


def is_mask(key: Any) -> bool:
    return is_array(key) and key._kind == BOOL


def is_places(key: Any) -> bool:
    return is_array(key) and key._kind != BOOL


def is_everything(key: Any) -> bool:
    return is_slice(key) and key.start is None and key.stop is None and key.step is None


def parsed(key: Any) -> list[Any]:
    keys = []
    for each in key if m.is_instance(key, tuple) else (key,):
        if is_sequence(each):
            each = as_array(each)
            if is_array(each) and each._kind > INT and each._shape != (0,):
                raise IndexError("arrays used as indices must be of integer or boolean type")
        elif m.is_instance(each, float):
            raise IndexError("only integers, slices and arrays are valid indices")
        elif m.is_known(each) and each is not None and not is_slice(each) and kind_of(each) != INT:
            m.refuse("this index of an array is not read")
        m.push(keys, each)
    return keys


def padded(array: ndarray, keys: list[Any]) -> list[Any]:
    """A key for each axis, or one mask for both."""
    count = dimensions(array)
    if m.length(keys) > count or not keys:
        raise IndexError("too many indices for array")
    if m.length(keys) < count and not (is_mask(keys[0]) and dimensions(keys[0]) == 2):
        return [keys[0], EVERYTHING]
    return keys


def with_new_axis(array: ndarray, keys: list[Any]) -> Any:
    is_column = keys[0] is not None
    if dimensions(array) != 1 or m.length(keys) != 2 or not is_everything(keys[not is_column]):
        m.refuse("a new axis is read only as in `a[:, None]` and `a[None, :]`")
    if is_long(array):
        return long_view(array, None, lambda value: widened(value, 0 if is_column else 1))
    (count,) = array._shape
    if is_column:
        return view(array, None, Turned([array._items], count), (count, 1))
    return view(array, None, [array._items], (1, count))


def widened(value: Any, axis: int) -> Any:
    if not m.is_known(value) or value.is_flat or value.nodes[0] is None:
        return longs.along_trials()
    like = value.like(value.shape * 2, value.kind, [])
    return longs.with_rows(like, axis, value.kind, recipes.stacked(value.nodes))


def view(base: ndarray, keys: Any, items: Any, shape: tuple[int, ...]) -> ndarray:
    array = small(items, shape, base._kind)
    array._base = base
    array._key = keys
    return array


def get_small(array: ndarray, keys: list[Any]) -> Any:
    items, shape = array._items, array._shape
    if any([is_array(each) for each in keys]):
        places, result = selected(array, keys)
        if m.length(shape) == 1:
            return shaped([items[place] for place in places], result, array._kind)
        return shaped([items[row][column] for row, column in places], result, array._kind)
    first = keys[0]
    if m.length(shape) == 1:
        if is_integer(first):
            return handed_out(items[first], array._kind)
        part = window(items, range(shape[0]), first)
        return view(array, keys, part, (m.length(part.places),))
    second = keys[1]
    if is_integer(first):
        if is_integer(second):
            return handed_out(items[first][second], array._kind)
        if is_everything(second):
            return view(array, keys, items[first], shape[1:])
        return get(view(array, None, items[first], shape[1:]), second)
    if is_own_line(array, keys):
        return view(array, keys, items.columns[second], shape[:1])
    chosen = [items[row] for row in range(shape[0])[first]]
    if is_integer(second):
        return view(array, keys, Across(chosen, range(shape[1])[second]), (m.length(chosen),))
    across = range(shape[1])
    table = [window(row, across, second) for row in chosen]
    result = view(array, keys, table, (m.length(table), m.length(across[second])))
    result._is_scattered = True
    return result


def selected(array: ndarray, keys: list[Any]) -> tuple[list[Any], tuple[int, ...]]:
    """The places, or pairs of them, that keys select of a small array, and the shape they form."""
    shape = array._shape
    if m.length(keys) < m.length(shape):
        if keys[0]._shape != shape:
            raise IndexError("boolean index did not match indexed array")
        mask = rows(keys[0])
        pairs = [(i, j) for i in range(shape[0]) for j in range(shape[1]) if mask[i][j]]
        return pairs, (m.length(pairs),)
    down, first = places_of(keys[0], shape[0])
    if m.length(shape) == 1:
        return down, first
    across, second = places_of(keys[1], shape[1])
    if is_slice(keys[0]) or is_slice(keys[1]):
        if m.length(first + second) > 2:
            m.refuse("an array of more than two dimensions is not read")
        return [(i, j) for i in down for j in across], first + second
    result = broadcast(first, second)
    if not result:
        return [(down[0], across[0])], ()
    down = spread_over(shaped(down, first, INT) if first else down[0], result)
    across = spread_over(shaped(across, second, INT) if second else across[0], result)
    return [(down[at], across[at]) for at in range(m.length(down))], result


def places_of(key: Any, count: int) -> tuple[list[int], tuple[int, ...]]:
    if is_integer(key):
        return [key], ()
    if is_slice(key):
        places = list(range(count)[key])
    elif is_mask(key):
        if key._shape != (count,):
            raise IndexError("boolean index did not match indexed array")
        mask = cells(key)
        places = [place for place in range(count) if mask[place]]
    else:
        return cells(key), key._shape
    return places, (m.length(places),)


def spread_over(value: Any, shape: tuple[int, ...]) -> list[Any]:
    """A new list of the cells that a value has when it is broadcast to a shape."""
    if is_array(value) and broadcast(shape, value._shape) != shape:
        raise ValueError("could not broadcast the input array into this shape")
    if m.length(shape) == 2:
        return [cell for row in table_for(value, shape) for cell in row]
    return m.copy(line_for(value, shape[0])) if shape else [value]


def looked_up(array: ndarray, keys: list[Any]) -> Any:
    """A small array as a table, in which each trial looks something up."""
    if m.length(keys) == 1:
        items = m.copy(cells(array))
        return each_cell(lambda place: items[place], array._kind, keys)
    table = [m.copy(row) for row in rows(array)]
    return each_cell(lambda row, column: table[row][column], array._kind, keys)


def get_long(array: ndarray, keys: list[Any]) -> Any:
    value = long_of(array)
    if not m.is_known(value):
        return value
    first = keys[0]
    if m.length(keys) == 1 and is_mask(first):
        return masked(array, first)
    if is_integer(first) and not m.is_plain(first):
        found = longs.at_round(value, first)
        if m.length(keys) == 1 or not m.is_known(found):
            return handed_out(found, array._kind)
        return get(small(Frozen(found), value.shape[1:], array._kind), keys[1])
    if m.length(keys) == 1:
        if value.last is not None and is_integer(first) and first in (-1, value.shape[0] - 1):
            return value.last()
        return long_view(array, keys, same) if is_everything(first) else longs.along_trials()
    axis = trial_axis(value, keys)
    if axis is None:
        return longs.along_trials()
    outer, inner = keys[axis], keys[1 - axis]
    if is_everything(outer) and not is_array(inner):
        return long_view(array, keys, lambda value: within_rows(value, axis, inner))
    if is_array(inner) and is_long(inner):
        if is_everything(outer) or is_mask(outer) or is_mask(inner):
            return longs.along_trials()
        return taken(value, axis, inner)
    if (is_array(outer) and is_array(inner)) or (is_places(outer) and is_slice(inner)):
        return longs.along_trials()
    part = wrapped(within_rows(value, axis, inner))
    if not is_mask(outer) or not m.is_known(part):
        return part
    if is_integer(inner):
        return masked(part, outer)
    mask = wrapped(widened(long_of(outer), axis))
    if not m.is_known(mask):
        return mask
    result = each_cell(lambda cell, holds: cell if holds else None, value.kind, [part, mask])
    if m.is_known(result):
        result._long.is_masked = True
    return result


def masked(array: ndarray, mask: ndarray) -> Any:
    if dimensions(mask) != dimensions(array):
        raise IndexError("too many indices for array")
    result = each_cell(lambda cell, holds: cell if holds else None, array._kind, [array, mask])
    if not m.is_known(result) or not is_long(result):
        return longs.along_trials()
    result._long = longs.flattened(result._long)
    result._long.is_masked = True
    return result


def trial_axis(value: Long, keys: list[Any]) -> int | None:
    """The axis of trials, if its key keeps each trial in its place."""
    for axis in (0, 1):
        key = keys[axis]
        if value.nodes[axis] is not None:
            if is_everything(key) and not (is_mask(keys[1 - axis]) and is_long(keys[1 - axis])):
                return axis
            if is_mask(key) and is_long(key):
                return axis
            if counts_up(key, value.shape[axis]) and not value.is_masked:
                return axis
    return None


def counts_up(key: Any, count: int) -> bool:
    """Whether it is `arange(count)`."""
    if not is_places(key) or key._shape != (count,) or is_long(key):
        return False
    line = key._items
    if m.is_instance(line, Progression) and line.cells is None:
        return line.first == 0 and line.step == 1
    return listed(line) == list(range(count))


def inner_places(key: Any, width: int) -> Any:
    if is_slice(key):
        return range(width)[key]
    if is_array(key) and dimensions(key) != 1:
        m.refuse("an array of more than two dimensions is not read")
    return [range(width)[place] for place in places_of(key, width)[0]]


def within_rows(value: Any, axis: int, key: Any) -> Any:
    if not m.is_known(value) or value.nodes[axis] is None:
        return longs.along_trials()
    if is_everything(key):
        return value
    row = value.nodes[axis]
    wanted = inner_places(key, row.width)
    if is_integer(key):
        return value.like((value.shape[axis],), value.kind, [recipes.picked(row, wanted[0])])
    if not wanted:
        return m.unknown("a long array of empty rows is not read")
    return longs.with_rows(value, axis, value.kind, recipes.sliced(row, wanted))


def place_in_each_row(value: Long, axis: int, places: ndarray) -> Node | None:
    node = input_node(long_of(places), (value.shape[axis],), 0) if dimensions(places) == 1 else None
    if node is None or long_of(places).is_masked or long_of(places).is_flat:
        return None
    across = range(value.shape[1 - axis])
    return Node(lambda place: across[place], [node])


def taken(value: Long, axis: int, places: ndarray) -> Any:
    """`a[arange(n), places]`."""
    place, row = place_in_each_row(value, axis, places), value.nodes[axis]
    if place is None:
        return longs.along_trials()
    inputs = [row, recipes.places(row.width), place]
    found = recipes.mapped(lambda cell, at, place: cell if at == place else None, inputs)
    node = recipes.folded(lambda kept, cell: kept if cell is None else cell, None, found)
    return wrapped(Long((value.shape[axis],), value.kind, [node]))


def put(self: ndarray, key: Any, value: Any) -> None:
    if self._is_direct and m.type_of(key) is int and self._kind < TEXT:
        self._items[key] = CASTS[self._kind](value)
        return
    keys = parsed(key)
    value = operand(value)
    for each in keys:
        if each is None or not m.is_known(each):
            m.refuse("this index of an array is not read")
    keys = padded(self, keys)
    if self._items is None or any([is_array(each) and is_long(each) for each in [*keys, value]]):
        put_long(self, keys, value)
    elif is_long(self) and not is_integer(keys[0]):
        put_long(self, keys, value)
    else:
        put_small(self, keys, value)


def cast_for(array: ndarray) -> Callable[[Any], Any]:
    if array._kind == TEXT:
        m.refuse("storing in an array of strings, which may cut them short, is not read")
    return CASTS[array._kind]


def put_small(array: ndarray, keys: list[Any], value: Any) -> None:
    items, cast = array._items, cast_for(array)
    places, shape = selected(array, keys)
    values = spread_over(value, shape)
    for at in range(m.length(places)):
        if m.length(array._shape) == 1:
            items[places[at]] = cast(values[at])
        else:
            items[places[at][0]][places[at][1]] = cast(values[at])


def put_long(array: ndarray, keys: list[Any], value: Any) -> None:
    old, cast = long_of(array), cast_for(array)
    if not m.is_known(old) or not m.is_known(value):
        m.refuse("this change of an array along its trials is not read")
    if all([is_everything(key) for key in keys]):
        new = each_cell(lambda _, cell: cast(cell), old.kind, [wrapped(old), value])
        new = long_of(new) if m.is_known(new) else new
    elif old.is_masked or old.is_flat:
        new = longs.along_trials()
    elif m.length(keys) == 1:
        new = filled(old, keys[0], value)
    else:
        new = with_columns(old, keys, value)
    if not m.is_known(new) or new.shape != old.shape or new.is_masked != old.is_masked:
        m.refuse("this change of an array along its trials is not read")
    become(array, new)


def become(array: ndarray, value: Long) -> None:
    """Gives an array another recipe, which its base and its views must see."""
    base, keys = array._base, array._key
    if base is not None:
        if keys is None:
            m.refuse("a change of a long array through this view is not read")
        put_long(base, keys, wrapped(value))
        value = None
        array._derive = get_long(base, keys)._derive
    elif array._items is not None:
        # Small views still hold these lists.
        stale = m.unknown("a view of an array that has since been filled with draws is not read")
        for line in lines(array)[0]:
            if m.is_instance(line, list):
                m.replace(line, [stale] * m.length(line))
            elif is_sample(line):
                m.set_field(line, "_order", "stale")
    array._items = None
    array._is_direct = False
    array._long = value


def filled(old: Any, mask: Any, value: Any) -> Any:
    """`old[mask] = value`, where the value is single, or has lost the cells that the mask lacks."""
    if not is_mask(mask) or not is_long(mask) or not m.is_known(old):
        return longs.along_trials()
    cast, where = CASTS[old.kind], long_of(mask)
    if not m.is_known(where) or where.is_masked or where.is_flat or where.shape != old.shape:
        return longs.along_trials()
    if not is_array(value):
        cell = cast(value)
        new = each_cell(lambda was, holds: cell if holds else was, old.kind, [wrapped(old), mask])
        return long_of(new) if m.is_known(new) else new
    given = long_of(value) if is_long(value) else None
    if not m.is_instance(given, Long) or not given.is_masked or given.shape != old.shape:
        return longs.along_trials()

    def merged(was: Any, holds: Any, cell: Any) -> Any:
        if (cell is None) == (True if holds else False):
            m.refuse("arrays that different masks have shortened are not read together")
        return was if cell is None else cast(cell)

    whole = wrapped(Long(given.shape, given.kind, given.nodes))
    new = each_cell(merged, old.kind, [wrapped(old), mask, whole])
    return long_of(new) if m.is_known(new) else new


def with_columns(old: Long, keys: list[Any], value: Any) -> Any:
    axis = trial_axis(old, keys)
    if axis is None:
        return longs.along_trials()
    outer, inner, row = keys[axis], keys[1 - axis], old.nodes[axis]
    cast, rounds = CASTS[old.kind], (old.shape[axis],)
    if is_array(value) and is_long(value) and not m.is_known(long_of(value)):
        return longs.along_trials()
    if is_places(outer) and is_places(inner) and is_long(inner) and not is_array(value):
        place, new = place_in_each_row(old, axis, inner), cast(value)
        if place is None:
            return longs.along_trials()
        inputs = [row, recipes.places(row.width), place]
        row = recipes.mapped(lambda was, at, place: new if at == place else was, inputs)
        return longs.with_rows(old, axis, old.kind, row)
    if is_array(inner) or (not is_integer(inner) and not is_everything(outer)):
        return longs.along_trials()
    wanted = inner_places(inner, row.width)
    parts = [recipes.picked(row, place) for place in range(row.width)]
    if is_mask(outer):
        column = filled(Long(rounds, old.kind, [parts[wanted[0]]]), outer, value)
        if not m.is_known(column):
            return column
        parts[wanted[0]] = column.nodes[0]
        return longs.with_rows(old, axis, old.kind, recipes.stacked(parts))
    target = wrapped(within_rows(old, axis, inner))
    new = each_cell(lambda _, cell: cast(cell), old.kind, [target, value])
    if not m.is_known(new) or new._long.shape != target._long.shape or new._long.is_masked:
        return longs.along_trials()
    node = new._long.nodes[0 if is_integer(inner) else axis]
    if node is None:
        return longs.along_trials()
    for at in range(m.length(wanted)):
        parts[wanted[at]] = node if is_integer(inner) else recipes.picked(node, at)
    return longs.with_rows(old, axis, old.kind, recipes.stacked(parts))
