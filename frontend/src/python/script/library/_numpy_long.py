"""Arrays with an axis of trials, as values that never change.

A reduction over that axis is a loop of trials, which the machine explores once.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import _machine as m
import _numpy_folds as folds
import _numpy_recipes as recipes
from _numpy_cells import (
    BOOL,
    CASTS,
    OBJECT,
    TEXT,
    divide,
    kind_of,
    root,
    to_bool,
    to_float,
)
from _numpy_recipes import Node


class Long:
    """`nodes[axis]` is the recipe if that axis is taken for the trials, or `None`.

    A draw of 1000 by 1000 has both, until something runs along one of its axes.
    """

    # A cell that a mask has left out is `None`, and the length is then a total.
    is_masked = False
    # The program sees one dimension, though `shape` has two.
    is_flat = False
    # Computes the last cell of a running total, which has no recipe.
    last: Callable[[], Any] | None = None
    # Computes the length of an array of places among the trials, which has none either.
    length: Callable[[], Any] | None = None

    def __init__(self, shape: tuple[int, ...], kind: int, nodes: list[Node | None]) -> None:
        self.shape = shape
        self.kind = kind
        self.nodes = nodes

    def like(self, shape: tuple[int, ...], kind: int, nodes: list[Node | None]) -> Long:
        other = Long(shape, kind, nodes)
        other.is_masked = self.is_masked
        return other

    def axis(self) -> int | None:
        """The axis of trials, where nothing else decides it: the longer one."""
        best = None
        for axis in range(m.length(self.shape)):
            if self.nodes[axis] and (best is None or self.shape[axis] > self.shape[best]):
                best = axis
        return best


def along_trials() -> Any:
    return m.unknown("what runs along the axis of trials is not read")


def with_rows(like: Long, axis: int, kind: int, row: Node) -> Long:
    """An array with these rows, and the trials on this axis."""
    rounds = like.shape[axis]
    if axis == 0:
        return like.like((rounds, row.width), kind, [row, None])
    return like.like((row.width, rounds), kind, [None, row])


def turned(array: Long) -> Long:
    if array.is_flat:
        return array
    other = array.like(array.shape[::-1], array.kind, array.nodes[::-1])
    other.last, other.length = array.last, array.length
    return other


def flattened(array: Long) -> Long:
    if m.length(array.shape) == 1:
        return array
    flat = array.like(array.shape, array.kind, array.nodes)
    flat.is_flat = True
    return flat


def masked_too(function: Callable[..., Any], masked: list[int]) -> Callable[..., Any]:
    """Operands at these places have lost cells to masks, and line up only if they lost the same."""

    def apply(*cells: Any) -> Any:
        is_absent = cells[masked[0]] is None
        for place in masked:
            if (cells[place] is None) != is_absent:
                m.refuse("arrays that different masks have shortened are not read together")
        return None if is_absent else function(*cells)

    return apply


def of_sample(sample: Any, kind: int | None) -> Any:
    """The array of a sample of numbers, strings or equally long sequences."""
    rounds = m.rounds(sample)
    if kind is not None and m.width(sample) == 1:
        cast = CASTS[kind]
        node = Node(lambda added: cast(added[0]), [recipes.sampled(sample)])
        return Long((rounds,), kind, [node])
    # The kinds and the lengths are found by a loop of their own.
    seen: dict[tuple[int, int, int], int] = {}
    for round in range(rounds):
        added = m.row(sample, round)
        for element in added:
            cells = cells_of(element)
            for cell in (element,) if cells is None else cells:
                key = (m.length(added), -1 if cells is None else m.length(cells), kind_of(cell))
                seen[key] = seen.get(key, 0) + 1
    found = m.keys(seen, True)
    kinds = [key[2] for key in found]
    most, width = max([key[0] for key in found]), found[0][1]
    if any([key[1] != width for key in found]) or (width >= 0 and most > 1):
        return m.unknown("an array of results that differ in shape is not read")
    if max(kinds) == OBJECT or (max(kinds) == TEXT and min(kinds) != TEXT):
        return m.unknown("an array of results that are no numbers is not read")
    kind = max(kinds) if kind is None else kind
    array = shaped_sample(recipes.sampled(sample), rounds, most, width, kind)
    array.is_masked = m.width(sample) is None
    return array


def cells_of(element: Any) -> Any:
    if m.is_instance(element, list) or m.is_instance(element, tuple):
        return element
    if kind_of(element) == OBJECT and m.member(m.type_of(element), "tolist") is not None:
        return element.tolist()
    return None


def shaped_sample(added: Node, rounds: int, most: int, width: int, kind: int) -> Long:
    cast = CASTS[kind]
    if width < 0 and most == 1:
        return Long((rounds,), kind, [Node(lambda new: cast(new[0]) if new else None, [added])])
    is_flat = width < 0
    count = most if is_flat else width

    def padded(new: tuple[Any, ...]) -> list[Any]:
        cells = new if is_flat or not new else cells_of(new[0])
        return [cast(cell) for cell in cells] + [None] * (count - m.length(cells))

    array = Long((rounds, count), kind, [recipes.spread(Node(padded, [added]), count), None])
    array.is_flat = is_flat
    return array


def for_each(array: Long, effect: Callable[[Any], None], holds_on: bool = False) -> Any:
    """Hands every cell to a function. Gives 0, or an unknown value if it cannot."""
    axis = array.axis()
    if axis is None:
        return along_trials()

    def visit(cell: Any) -> None:
        if cell is not None:
            effect(cell)

    return recipes.repeat(recipes.mapped(visit, [array.nodes[axis]]), array.shape[axis], holds_on)


def size(array: Long) -> Any:
    if array.length is not None:
        return array.length()
    if not array.is_masked:
        return array.shape[0] * (array.shape[1] if m.length(array.shape) == 2 else 1)
    return total(array, lambda _: 1, 0)


def total(array: Long, term: Callable[[Any], Any], start: Any) -> Any:
    totals = [start]

    def add(cell: Any) -> None:
        totals[0] += term(cell)

    outcome = for_each(array, add)
    return totals[0] if m.is_known(outcome) else outcome


def moments(name: str, sums: list[Any], count: Any) -> Any:
    """A variance over the trials is answered by its limit, in which `ddof` plays no part."""
    if name == "mean":
        return divide(sums[1], count)
    spread = folds.variance(sums[1], sums[2], count)
    return spread if name == "var" else root(spread)


def adder(name: str, array: Long) -> Callable[[list[Any], Any], None]:
    """Adds a cell to a count, a sum and a sum of squares, as far as those are needed."""
    counts, squares = array.is_masked, name == "var" or name == "std"

    def add(sums: list[Any], cell: Any) -> None:
        if cell is not None:
            if counts:
                sums[0] += 1
            sums[1] += cell
            if squares:
                sums[2] += (0 + cell) ** 2

    return add


def reduced(name: str, array: Long, option: Any) -> Any:
    """A reduction of all cells."""
    if name == "sum":
        return total(array, lambda cell: cell, folds.zero(array.kind))
    if name == "count":
        return total(array, to_bool, 0)
    if name == "any":
        return m.retype(total(array, to_bool, 0) > 0, "bool_")
    if name == "all":
        return m.retype(total(array, lambda cell: ~to_bool(cell), 0) == 0, "bool_")
    if name in ("mean", "var", "std"):
        sums, add = [0, 0, 0], adder(name, array)
        outcome = for_each(array, lambda cell: add(sums, cell))
        if not m.is_known(outcome):
            return outcome
        return moments(name, sums, sums[0] if array.is_masked else size(array))
    if name == "quantile":
        return to_float(quantile(array, option))
    if (name == "min" or name == "max") and array.kind == BOOL:
        return reduced("all" if name == "min" else "any", array, None)
    if name == "min" or name == "max":
        axis = array.axis()
        if m.length(array.shape) == 2 and axis is not None and not array.is_flat:
            array = reduced_along(name, array, 1 - axis, None)
        return quantile(array, 0 if name == "min" else 1)
    return along_trials()


def quantile(array: Long, level: Any) -> Any:
    sample: list[Any] = []
    outcome = for_each(array, lambda cell: m.push(sample, 0 + cell))
    return m.quantile(sample, level) if m.is_known(outcome) else outcome


def reduced_along(name: str, array: Long, axis: int, option: Any) -> Any:
    """A reduction along one of two axes: a long array, or a list if it is that of the trials."""
    row = array.nodes[1 - axis]
    if row is not None:
        kind = folds.kind_after(name, array.kind)
        node = folds.of_row(name, row, array.kind, option)
        return array.like((array.shape[1 - axis],), kind, [node])
    row, rounds = array.nodes[axis], array.shape[axis]
    if row is None:
        return along_trials()
    if row.parts is not None or name not in ("sum", "mean", "var", "std"):
        columns = [recipes.picked(row, place) for place in range(row.width)]
        return [
            reduced(name, array.like((rounds,), array.kind, [each]), option) for each in columns
        ]
    sums = [[0, folds.zero(array.kind), 0] for _ in range(row.width)]
    add = adder(name, array)
    effect = recipes.mapped(lambda cell, at: add(sums[at], cell), [row, recipes.places(row.width)])
    outcome = recipes.repeat(effect, rounds)
    if not m.is_known(outcome):
        return outcome
    if name == "sum":
        return [each[1] for each in sums]
    return [moments(name, each, each[0] if array.is_masked else rounds) for each in sums]


def accumulated(name: str, array: Long, axis: int | None) -> Any:
    kind = folds.kind_after(name, array.kind)
    if m.length(array.shape) == 1 and name == "sum" and not array.is_masked:
        running = Long(array.shape, kind, [None])
        running.last = lambda: reduced("sum", array, None)
        return running
    if axis is None or array.is_flat or m.length(array.shape) == 1 or not array.nodes[1 - axis]:
        return along_trials()
    step, initial = folds.stepper(name, array.kind)
    row = recipes.scanned(folds.skipping(step), initial, array.nodes[1 - axis])
    return with_rows(array, 1 - axis, kind, row)


def rearranged(array: Long, axis: int, kind: int, whole: Callable[[Node], Node]) -> Any:
    """Replaces each row by the sequence that a node computes from it."""
    if array.is_flat or m.length(array.shape) == 1 or not array.nodes[1 - axis]:
        return along_trials()
    row = array.nodes[1 - axis]
    absent = (None,) * row.width
    table = Node(lambda cells: absent if cells is None else cells, [whole(row)])
    return with_rows(array, 1 - axis, kind, recipes.spread(table, row.width))


def frequencies(array: Long) -> Any:
    """The values that a cell can have, in order, and the total count of each."""
    counts: dict[Any, Any] = {}

    def count(cell: Any) -> None:
        counts[cell] = counts.get(cell, 0) + 1

    outcome = for_each(array, count)
    if not m.is_known(outcome):
        return outcome
    values = folds.in_order(m.keys(counts))
    # Among 60 birthdays, which of the 365 days turn up is the very question.
    if array.shape[array.axis()] < 20 * m.length(values):
        return m.unknown("which values turn up in so few draws is not read")
    return values, [counts[value] for value in values]


def recipe_of_elements(array: Long) -> Any:
    """The node for what a loop over the array gives."""
    if array.nodes[0] is None or (array.is_flat and array.is_masked):
        return along_trials()
    return array.nodes[0]


def as_sample(array: Long, finish: Callable[[Any], Any]) -> Any:
    """A sample of the cells, or of the rows as tuples, each as `finish` makes it."""
    node = recipe_of_elements(array)
    if not m.is_known(node):
        return node
    if array.is_flat:
        sample: list[Any] = []
        outcome = for_each(array, lambda cell: m.push(sample, finish(cell)), True)
        return sample if m.is_known(outcome) else outcome
    if node.stand_in is None and recipes.Plan(node, True).draws:
        recipes.pin(node, array.shape[0])
    if node.width is None:
        return recipes.pinned(node, array.shape[0], finish)
    rows = Node(lambda cells: None if cells[0] is None else cells, [recipes.collected(node)])
    return recipes.pinned(rows, array.shape[0], finish)


def at_round(array: Long, round: int) -> Any:
    """The cell, or the row as a tuple, that belongs to the round of the program's own loop."""
    node = array.nodes[0]
    if node is None or array.is_masked or array.is_flat:
        return along_trials()
    plan = recipes.Plan(node if node.width is None else recipes.collected(node), True)
    if plan.draws:
        return m.unknown("a loop over the places of an array with so many outcomes is not read")
    return recipes.run(plan, round)
