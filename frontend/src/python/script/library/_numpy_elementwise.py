"""Applying a function cell by cell, with numpy's broadcasting."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import _machine as m
import _numpy_long as longs
import _numpy_recipes as recipes
from _numpy_array import (
    as_array,
    cells,
    is_array,
    is_long,
    is_sequence,
    is_too_long,
    long_of,
    pending_row,
    rows,
    small,
    too_long,
    wrapped,
)
from _numpy_cells import BOOL, CASTS, INT, OBJECT, kind_of, operation, same, to_bool
from _numpy_long import Long
from _numpy_recipes import Node, Pending, Source


def operand(value: Any) -> Any:
    """An array, a single value or an unknown one."""
    if is_sequence(value):
        return as_array(value)
    kind = kind_of(value)
    if kind == OBJECT and value is not None and m.member(m.type_of(value), "__len__"):
        m.refuse("numpy is given a collection that is no list, tuple or range")
    return to_bool(value) if kind == BOOL else value


def joint_kind(operands: list[Any]) -> int:
    """A single integer takes the width of the arrays beside it."""
    kind, has_integer = BOOL, False
    for each in operands:
        own = each._kind if is_array(each) else kind_of(each)
        if own == INT and not is_array(each):
            has_integer = True
        elif own > kind:
            kind = own
    return INT if has_integer and kind == BOOL else kind


def calculate(name: str, *values: Any) -> Any:
    operands = [operand(value) for value in values]
    function, kind = operation(name, joint_kind(operands))
    return each_cell(function, kind, operands)


def converted(array: Any, kind: int) -> Any:
    """A new array of another kind, or of the same."""
    if not m.is_known(array):
        return array
    return each_cell(same if kind == array._kind else CASTS[kind], kind, [array])


def broadcast(first: tuple[int, ...], second: tuple[int, ...]) -> tuple[int, ...]:
    if first == second:
        return first
    if m.length(first) < m.length(second):
        first, second = second, first
    second = (1,) * (m.length(first) - m.length(second)) + second
    shape = []
    for axis in range(m.length(first)):
        if first[axis] != second[axis] and first[axis] != 1 and second[axis] != 1:
            raise ValueError("operands could not be broadcast together")
        m.push(shape, second[axis] if first[axis] == 1 else first[axis])
    return m.to_tuple(shape)


def each_cell(
    function: Callable[..., Any],
    kind: int,
    operands: list[Any],
    shape: tuple[int, ...] = (),
    draws: bool = False,
) -> Any:
    """The array of a function's results, of at least this shape, or one if all are single."""
    has_long = draws and any([m.is_many(length) for length in shape])
    is_pending = False
    for each in operands:
        if not m.is_known(each):
            return each
        if is_array(each):
            has_long = has_long or is_long(each)
            is_pending = is_pending or pending_row(each) is not None
    if has_long:
        return wrapped(each_long_cell(function, kind, operands, shape, Source() if draws else None))
    for each in operands:
        if is_array(each):
            shape = broadcast(shape, each._shape)
    if not shape:
        return function(*operands)
    if is_too_long(shape) and not draws:
        return too_long()
    if m.length(shape) == 2:
        tables = [table_for(each, shape) for each in operands]
        made = [line(function, [each[at] for each in tables], shape[1]) for at in range(shape[0])]
        return small(made, shape, kind)
    if is_pending and not draws:
        inputs = [pending_input(each, shape[0]) for each in operands]
        return small(Pending(recipes.mapped(function, inputs)), shape, kind)
    return small(
        line(function, [line_for(each, shape[0]) for each in operands], *shape), shape, kind
    )


def line(function: Callable[..., Any], inputs: list[list[Any]], count: int) -> list[Any]:
    if m.length(inputs) == 1:
        return [function(cell) for cell in inputs[0]]
    if m.length(inputs) == 2:
        first, second = inputs
        return [function(first[at], second[at]) for at in range(count)]
    return [function(*[each[at] for each in inputs]) for at in range(count)]


def stretched(items: list[Any], count: int) -> list[Any]:
    return items if m.length(items) == count else items * count


def line_for(value: Any, count: int) -> list[Any]:
    return stretched(cells(value), count) if is_array(value) else [value] * count


def table_for(value: Any, shape: tuple[int, ...]) -> list[list[Any]]:
    if is_array(value) and m.length(value._shape) == 2:
        return stretched([stretched(row, shape[1]) for row in rows(value)], shape[0])
    return [line_for(value, shape[1])] * shape[0]


def constant_row(items: list[Any]) -> Node:
    if m.length(items) == 1:
        return recipes.constant(items[0])
    return recipes.spread(recipes.constant(m.to_tuple(items)), m.length(items))


def pending_input(value: Any, count: int) -> Node:
    if not is_array(value):
        return recipes.constant(value)
    return pending_row(value) or constant_row(cells(value))


def each_long_cell(
    function: Callable[..., Any],
    kind: int,
    operands: list[Any],
    shape: tuple[int, ...],
    source: Source | None,
) -> Any:
    values = [long_of(each) if is_array(each) and is_long(each) else each for each in operands]
    masked, flat = [], 0
    for place, value in enumerate(values):
        if not m.is_known(value):
            return value
        if m.is_instance(value, Long):
            if value.last is not None:
                return running(function, kind, values) if source is None else longs.along_trials()
            if value.axis() is None:
                return longs.along_trials()
            shape = broadcast(shape, value.shape) if not value.is_flat else shape
            if value.is_masked:
                m.push(masked, place)
            if value.is_flat:
                flat = value
        elif is_array(value):
            shape = broadcast(shape, value._shape)
    if flat:
        for value in values:
            if m.is_instance(value, Long) and value.shape != flat.shape:
                return longs.along_trials()
        if shape:
            return longs.along_trials()
        shape = flat.shape
    if masked:
        every = [place for place, value in enumerate(values) if m.is_instance(value, Long)]
        function = longs.masked_too(function, every)
    nodes = [recipe(function, values, shape, axis, source) for axis in range(m.length(shape))]
    result = Long(shape, kind, nodes)
    if result.axis() is None:
        return longs.along_trials()
    result.is_masked = m.length(masked) > 0
    result.is_flat = flat != 0
    return result


def recipe(
    function: Callable[..., Any],
    values: list[Any],
    shape: tuple[int, ...],
    axis: int,
    source: Source | None,
) -> Node | None:
    """The node of the result, if this axis can be that of the trials for all operands."""
    if not m.is_many(shape[axis]) and not any([m.is_instance(each, Long) for each in values]):
        return None
    inputs = [input_node(value, shape, axis) for value in values]
    if m.find(inputs, None) != -1:
        return None
    node = recipes.mapped(function, inputs, shape[1 - axis] if m.length(shape) == 2 else None)
    return node if source is None else recipes.drawn(node, source)


def input_node(value: Any, shape: tuple[int, ...], axis: int) -> Node | None:
    if is_array(value):
        own_axis = axis - m.length(shape) + m.length(value._shape)
        if own_axis < 0 or value._shape[own_axis] == 1:
            return None if is_too_long(value._shape) else constant_row(cells(value))
        value = long_of(value)
        if not m.is_known(value):
            return None
    if not m.is_instance(value, Long):
        return recipes.constant(value)
    own_axis = axis - m.length(shape) + m.length(value.shape)
    if own_axis < 0 or value.shape[own_axis] != shape[axis]:
        return None
    node = value.nodes[own_axis]
    if node is not None and node.width == 1:
        return recipes.picked(node, 0)
    return node


def running(function: Callable[..., Any], kind: int, values: list[Any]) -> Any:
    """Of arithmetic on a running total, such as a running mean, the last cell can still be had."""
    shape: tuple[int, ...] = ()
    lasts = []
    for value in values:
        if m.is_instance(value, Long):
            if value.last is None:
                return longs.along_trials()
            shape = broadcast(shape, value.shape)
            m.push(lasts, value)
        elif is_array(value):
            if m.length(value._shape) != 1:
                return longs.along_trials()
            shape = broadcast(shape, value._shape)
            m.push(lasts, value._items[-1])
        else:
            m.push(lasts, value)
    result = Long(shape, kind, [None])
    result.last = lambda: function(*[x.last() if m.is_instance(x, Long) else x for x in lasts])
    return result


def choose(condition: Any, first: Any, second: Any) -> Any:
    operands = [operand(first), operand(second)]
    kind = joint_kind(operands)
    cast = CASTS[kind]
    return each_cell(
        lambda holds, a, b: cast(a if holds else b), kind, [operand(condition), *operands]
    )
