"""Recipes: how to compute what one trial adds to an array that is never stored.

A node gives one value in each trial, or a row of them. Rows are streamed. A clock ticks along them,
each node handles one cell in a tick, and a value is dropped after its last use, because every value
that is kept at a draw multiplies the states. So `(random((n, 100)) < p).sum(axis=1)` keeps only the
count. Where a row is needed again after a fold of it, it is collected, and read in a later stage.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import _machine as m


class Source:
    """One call that draws. It is spent once something holds on to what it drew."""

    spent = False
    # Whether all cells are reals of one law.
    is_continuous = False


class Node:
    """A function of other nodes. Even stages compute single values, and odd ones run along rows."""

    # A row has `width` cells, the first of them at the tick `start`.
    width: int | None = None
    start = 0
    # Whether the function also takes its own last value, which is `initial` at first.
    carries = False
    initial: Any = None
    source: Source | None = None
    # Reads the same values from where they were stored.
    stand_in: Node | None = None
    # Where a row is made of single values or of one list, those.
    parts: list[Node] | None = None
    table: Node | None = None

    def __init__(self, function: Callable[..., Any] | None, inputs: list[Node]) -> None:
        self.function = function
        self.inputs = inputs
        self.slot: int | None = None
        self.stage = 0
        self.depth = 0
        self.is_sampled = False
        for node in inputs:
            self.stage = m.extreme("max", self.stage, node.stage + node.stage % 2)
            self.depth = m.extreme("max", self.depth, node.depth + 1)
            self.is_sampled = self.is_sampled or node.is_sampled


TICK = Node(None, [])
TICK.slot = 0
ROUND = Node(None, [])
ROUND.slot = 1


def constant(value: Any) -> Node:
    node = Node(None, [])
    node.initial = value
    return node


def along(node: Node, width: int, start: int, stage: int) -> Node:
    node.width = width
    node.start = start
    node.stage = stage
    return node


def sampled(sample: Any) -> Node:
    """The tuple of elements that the trial has added to a sample."""
    node = Node(lambda round: m.row(sample, round), [ROUND])
    node.is_sampled = True
    return node


def drawn(node: Node, source: Source) -> Node:
    node.source = source
    return node


def spread(table: Node, width: int, start: int = 0, stage: int = 1) -> Node:
    """The row whose cells are the elements of a value."""
    node = Node(lambda cells, tick: cells[tick - start], [table, TICK])
    node.table = table
    return along(node, width, start, m.extreme("max", stage, node.stage + 1))


def stacked(parts: list[Node]) -> Node:
    node = spread(Node(lambda *cells: cells, parts), m.length(parts))
    node.parts = parts
    return node


def places(width: int) -> Node:
    """The row 0, 1, 2 and so on."""
    return spread(constant(range(width)), width)


def mapped(function: Callable[..., Any], inputs: list[Node], width: int | None = None) -> Node:
    """Applies a function cell by cell. With a width, the result is a row even if no input is."""
    start, stage = 0, 1
    for node in inputs:
        if node.width is None:
            stage = m.extreme("max", stage, node.stage + node.stage % 2 + 1)
        else:
            width = node.width
            start = m.extreme("max", start, node.start)
            stage = m.extreme("max", stage, node.stage)
    if width is None:
        return Node(function, inputs)
    inputs = [timed(node, start, stage) for node in inputs]
    return along(Node(function, inputs), width, start, stage)


def timed(node: Node, start: int, stage: int) -> Node:
    """The same cells, at a later tick or stage."""
    if node.width is None or (node.start == start and node.stage == stage):
        return node
    if node.table is not None or node.stage != stage:
        return spread(collected(node), node.width, start, stage)
    delay = start - node.start
    queue = Node(lambda: [None] * delay, [])
    feed = along(Node(passed_on, [queue, node]), node.width + delay, node.start, stage)
    return along(Node(lambda cell: cell, [feed]), node.width, start, stage)


def passed_on(queue: list[Any], cell: Any) -> Any:
    m.push(queue, cell)
    return m.take(queue, 0)


def scanned(step: Callable[..., Any], initial: Any, row: Node) -> Node:
    """The row of the values that `step(value, cell)` goes through."""
    node = along(Node(step, [row]), row.width, row.start, row.stage)
    node.carries = True
    node.initial = initial
    return node


def folded(step: Callable[..., Any], initial: Any, row: Node) -> Node:
    """The last of those values."""
    if row.parts is None:
        return Node(lambda value: value, [scanned(step, initial, row)])
    node = constant(initial)
    for part in row.parts:
        node = Node(step, [node, part])
    return node


def collected(row: Node) -> Node:
    """The tuple of a row's cells."""
    if row.table is not None:
        return row.table
    return folded(lambda cells, cell: (*cells, cell), (), row)


def sliced(row: Node, wanted: Any) -> Node:
    """The cells at a range or a list of places, none of them negative."""
    width = m.length(wanted)
    if row.parts is None and m.is_instance(wanted, range) and wanted.step == 1:
        return along(Node(lambda cell: cell, [row]), width, row.start + wanted.start, row.stage)
    return stacked([picked(row, place) for place in wanted])


def picked(row: Node, place: int) -> Node:
    if row.parts is not None:
        return row.parts[place]
    if row.table is not None:
        return Node(lambda cells: cells[place], [row.table])
    return folded(lambda _, cell: cell, None, sliced(row, range(place, place + 1)))


def ordered(root: Node, joint: bool) -> list[tuple[Node, list[Node]]]:
    """The nodes that a root needs, each with its inputs and after them, and numbered by `slot`.

    The deepest input comes first, so that a long chain draws each value just before its use.
    """
    order: list[tuple[Node, list[Node]]] = []
    stack = [root]
    while stack:
        node = stack[-1]
        if node.slot is not None:
            m.take(stack, -1)
            continue
        inputs = [(joint and each.stand_in) or each for each in node.inputs]
        deepest = None
        for each in inputs:
            if each.slot is None and (deepest is None or each.depth > deepest.depth):
                deepest = each
        if deepest is None:
            node.slot = m.length(order) + 2
            m.push(order, (node, inputs))
        else:
            m.push(stack, deepest)
    return order


class Plan:
    """The steps that compute a root in one trial. Draws are made anew in every plan.

    That is right for a mean. But a sample may have been made from a draw, so a plan that reads one
    is *joint*: it takes the stand-ins, and cannot use a source that is spent and has none.
    """

    def __init__(self, root: Node, joint: bool) -> None:
        joint = joint or root.is_sampled
        order = ordered((joint and root.stand_in) or root, joint)
        self.slots = [None, None] + [node.initial for node, _ in order]
        self.stages = staged(order)
        self.draws = [node for node, _ in order if node.source is not None]
        self.is_sound = True
        for node, _ in order:
            node.slot = None
        sources: list[Source] = []
        for node in self.draws:
            # One source has two nodes if it can be read by rows and by columns.
            if (joint and node.source.spent) or m.find(sources, node.source) != -1:
                self.is_sound = False
            m.push(sources, node.source)

    def spend(self) -> None:
        for node in self.draws:
            node.source.spent = True


def staged(order: list[tuple[Node, list[Node]]]) -> tuple[Any, ...]:
    """For each stage: its number of ticks, its steps, and the slots to clear after it."""
    last_user = [None] * (m.length(order) + 2)
    for node, inputs in order:
        for each in inputs:
            user = last_user[each.slot]
            if user is None or user.stage <= node.stage:
                last_user[each.slot] = node
    stages: list[list[Any]] = []
    for node, inputs in order:
        if node.function is None:
            continue
        while m.length(stages) <= node.stage:
            m.push(stages, [0, [], []])
        stage = stages[node.stage]
        done = []
        for each in inputs:
            if each.function is not None and last_user[each.slot] is node:
                is_brief = node.width is None or (each.width is not None and not each.carries)
                m.push(done if is_brief else stage[2], each.slot)
        reads = [each.slot for each in inputs]
        reads = m.to_tuple([node.slot, *reads] if node.carries else reads)
        stop = 1 if node.width is None else node.start + node.width
        stage[0] = m.extreme("max", stage[0], stop)
        m.push(stage[1], (node.function, node.slot, reads, node.start, stop, m.to_tuple(done)))
    return m.to_tuple(
        [(ticks, m.to_tuple(steps), m.to_tuple(ends)) for ticks, steps, ends in stages]
    )


def run(plan: Plan, round: Any) -> Any:
    """The root's value in one trial."""
    slots = m.copy(plan.slots)
    slots[1] = round
    for ticks, steps, ends in plan.stages:
        for tick in m.new_range(0, ticks, 1):
            advance(slots, steps, tick)
        for slot in ends:
            slots[slot] = None
    return slots[-1]


def advance(slots: list[Any], steps: tuple[Any, ...], tick: int) -> None:
    slots[0] = tick
    for function, slot, reads, start, stop, done in steps:
        if start <= tick < stop:
            count = m.length(reads)
            if count == 1:
                slots[slot] = function(slots[reads[0]])
            elif count == 2:
                slots[slot] = function(slots[reads[0]], slots[reads[1]])
            else:
                slots[slot] = function(*[slots[read] for read in reads])
        for slot in done:
            slots[slot] = None


def tangled() -> Any:
    return m.unknown("one array of draws is used in two ways that are not read together")


def repeat(effect: Node, rounds: int, holds_on: bool = False) -> Any:
    """Computes a node in every trial, for its effect. Gives 0, or an unknown value if it cannot."""
    if not m.is_many(rounds):
        return m.unknown("a long array that was drawn before the trials is not read during them")
    plan = Plan(effect, holds_on)
    if not plan.is_sound:
        return tangled()
    for round in range(rounds):
        # It makes this a loop of trials even if all else in it is sure, as `geometric(1)` is.
        m.real()
        run(plan, round)
    if holds_on:
        plan.spend()
    return 0


def pinned(node: Node, rounds: int, finish: Callable[[Any], Any]) -> Any:
    """A sample of a node's values, or of its rows, from which joint plans then read it."""
    sample: list[Any] = []
    value = node if node.width is None else collected(node)

    def keep(cell: Any) -> None:
        if cell is not None:
            m.push(sample, finish(cell))

    outcome = repeat(Node(keep, [value]), rounds, True)
    return sample if m.is_known(outcome) else outcome


def pin(node: Node, rounds: int) -> None:
    """Stores a node's values, so that the program may take them out and still use the array."""
    sample = pinned(node, rounds, lambda cell: cell)
    if m.is_known(sample):
        value = Node(lambda added: added[0] if added else None, [sampled(sample)])
        if node.width is not None:
            value = spread(value, node.width, node.start, node.stage)
        node.stand_in = value


class Pending:
    """The line of a small array with too many outcomes, which is not drawn until it is needed.

    A fold streams it and forgets the cells, after which they cannot be looked at.
    """

    def __init__(self, row: Node) -> None:
        self.row = row
        self.cells: list[Any] | None = None

    def __getitem__(self, index: int) -> Any:
        return self.listed()[index]

    def __setitem__(self, index: int, value: Any) -> None:
        self.listed()[index] = value

    def listed(self) -> list[Any]:
        if self.cells is None:
            whole = collected(self.row)
            for draw in Plan(whole, True).draws:
                cells = constant(once(collected(draw)))
                draw.stand_in = spread(cells, draw.width, draw.start, draw.stage)
            self.cells = m.copy(once(whole))
            self.row = None
        return self.cells


def single_plan(node: Node) -> Plan:
    """The plan for a node whose draws are made this one time."""
    plan = Plan(node, True)
    if not plan.is_sound:
        m.refuse("an array of so many draws is read only if one sum or the like is all its use")
    plan.spend()
    return plan


def once(node: Node) -> Any:
    return run(single_plan(node), None)


def streamed(row: Node) -> Iterator[Any]:
    """The cells of a pending row, each drawn when it is asked for. All its work is in stage 1."""
    plan = single_plan(mapped(lambda cell: cell, [row]))
    slots, (ticks, steps, _) = m.copy(plan.slots), plan.stages[1]
    for tick in m.new_range(0, ticks, 1):
        advance(slots, steps, tick)
        m.push(slots, None)
        yield m.take(slots, -2)
