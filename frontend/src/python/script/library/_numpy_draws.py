"""How a law of one cell becomes a single draw, a small array or a long one."""

from collections.abc import Callable
from typing import Any

import _machine as m
import _numpy_long as longs
import _numpy_recipes as recipes
from _numpy_array import is_array, is_long, is_sequence, small, vector, wrapped
from _numpy_cells import handed_out
from _numpy_elementwise import broadcast, each_cell, line_for, operand
from _numpy_long import Long
from _numpy_recipes import Node, Pending, Source
from _numpy_shapes import shape_given

# Stands for the number of outcomes of a real, which most often is only compared with a chance.
REAL = -2
# The same for a law with endlessly many, such as the geometric one.
ENDLESS = -20
# A small array with more outcomes is streamed, as the ten dice of `randint(1, 7, 10).sum()` are.
MOST_ENUMERATED = 8000
# A long array with no more outcomes in a trial is also stored, for `rolls[i]` in a later loop. That
# costs a loop of trials, so a walk that draws an array for each of its steps stores only the first.
MOST_STORED_OUTCOMES = 400
stores_left = [24]
# The outcomes of a row multiply with each column.
MOST_ENDLESS_COLUMNS = 10


def draw(
    law: Callable[..., Any], kind: int, size: Any, outcomes: int | None, *parameters: Any
) -> Any:
    """`outcomes` is how many values the law has, or `None` if that is not known."""
    if outcomes == ENDLESS and size is not None and m.is_many(max(sized(size))):
        array = endless(law, kind, sized(size), parameters)
        if array is not None:
            return array
    if not any([is_sequence(each) for each in parameters]):
        if size is None:
            return handed_out(law(*parameters), kind)
        return independent(lambda: law(*parameters), kind, sized(size), outcomes)
    operands = [operand(each) for each in parameters]
    shape = () if size is None else sized(size)
    for each in operands:
        if is_array(each) and not is_long(each):
            if size is not None and broadcast(shape, each._shape) != shape:
                raise ValueError("the parameters do not fit the size")
    return each_cell(law, kind, operands, shape, True)


def endless(law: Callable[..., Any], kind: int, shape: tuple[int, ...], parameters: Any) -> Any:
    """Each column is read from a sample, where the rare long runs stand together as one row."""
    operands = [operand(each) for each in parameters]
    if m.length(shape) == 1:
        if any([is_array(each) or not m.is_known(each) for each in operands]):
            return None
        array = each_cell(law, kind, operands, shape, True)
        (node,) = array._long.nodes
        recipes.pin(node, shape[0])
        node.is_sampled = node.stand_in is not None
        return array
    rounds, width = shape
    for each in operands:
        if not m.is_known(each) or (is_array(each) and (is_long(each) or each._shape != (width,))):
            return None
    if not 0 < width <= MOST_ENDLESS_COLUMNS:
        return None
    lines = [line_for(each, width) for each in operands]
    columns = [endless(law, kind, (rounds,), [line[at] for line in lines]) for at in range(width)]
    row = recipes.stacked([column._long.nodes[0] for column in columns])
    return wrapped(Long(shape, kind, [row, None]))


def sized(size: Any) -> tuple[int, ...]:
    shape = shape_given(size)
    if min(shape) < 0:
        raise ValueError("negative dimensions are not allowed")
    return shape


def independent(law: Callable[[], Any], kind: int, shape: tuple[int, ...], outcomes: Any) -> Any:
    if min(shape) > 0 and m.is_many(max(shape)):
        array = each_cell(law, kind, [], shape, True)
        value = array._long
        node = value.nodes[value.axis()]
        node.source.is_continuous = outcomes == REAL
        count = 1 if outcomes == REAL else None if outcomes == ENDLESS else outcomes
        if count is not None and count ** min(node.width or 1, 10) <= MOST_STORED_OUTCOMES:
            if (node.width or 1) < 10:
                store(node, value.shape[value.axis()])
        return array
    if m.length(shape) == 2:
        return small([[law() for _ in range(shape[1])] for _ in range(shape[0])], shape, kind)
    (count,) = shape
    # In an estimate nothing is enumerated, and a real is a plain number.
    if count > 1 and abs(outcomes or 20) ** min(count, 20) > MOST_ENUMERATED:
        if not m.is_plain(m.real()):
            row = recipes.drawn(recipes.mapped(law, [], count), Source())
            return small(Pending(row), shape, kind)
    return small([law() for _ in range(count)], shape, kind)


def store(node: Node, rounds: int) -> None:
    if stores_left[0] > 0:
        stores_left[0] -= 1
        recipes.pin(node, rounds)


def draw_rows(law: Callable[[], list[Any]], kind: int, width: int, size: Any) -> Any:
    """The same for a law of whole rows."""
    if size is None:
        return vector(law(), kind)
    shape = (*sized(size), width)
    if m.length(shape) > 2:
        m.refuse("an array of more than two dimensions is not read")
    if not m.is_many(shape[0]):
        return small([law() for _ in range(shape[0])], shape, kind)
    row = recipes.spread(recipes.drawn(Node(law, []), Source()), width)
    return wrapped(Long(shape, kind, [row, None]))


def rows_shuffled(value: Long, axis: int) -> Any:
    def shuffled(cells: Any) -> Any:
        if cells[0] is None:
            return None
        made = m.copy(cells)
        m.shuffle(made)
        return made

    def whole(row: Node) -> Node:
        return recipes.drawn(Node(shuffled, [recipes.collected(row)]), Source())

    return wrapped(longs.rearranged(value, axis, value.kind, whole))
