"""Reductions of one line: of a list of cells, or of a row of a recipe, one cell at a time."""

from collections.abc import Callable
from typing import Any

import _machine as m
from _numpy_cells import (
    BOOL,
    FALSE,
    FLOAT,
    INT,
    TRUE,
    both,
    divide,
    either,
    greatest,
    least,
    no_number,
    operation,
    root,
    to_bool,
    to_float,
)
from _numpy_recipes import Node, folded


def kind_after(name: str, kind: int) -> int:
    if kind > FLOAT:
        m.refuse("`" + name + "` of an array of strings or objects is not read")
    if name in ("any", "all"):
        return BOOL
    if name in ("count", "argmin", "argmax"):
        return INT
    if name in ("sum", "prod"):
        return FLOAT if kind == FLOAT else INT
    return kind if name in ("min", "max") else FLOAT


def zero(kind: int) -> Any:
    return 0.0 if kind == FLOAT else 0


def stepper(name: str, kind: int) -> tuple[Callable[[Any, Any], Any], Any]:
    """The step and the first value of a reduction that keeps nothing but its result so far."""
    if name == "sum":
        return (lambda total, cell: total + cell), zero(kind)
    if name == "prod":
        return operation("*", kind_after(name, kind))[0], zero(kind) + 1
    if name == "count":
        return (lambda total, cell: total + to_bool(cell)), 0
    if name == "any":
        return either, FALSE
    if name == "all":
        return both, TRUE
    if kind == BOOL:
        better = both if name == "min" else either
    else:
        better = least if name == "min" else greatest
    return (lambda best, cell: cell if best is None else better(best, cell)), None


def in_order(cells: Any) -> list[Any]:
    cells = m.copy(m.unordered(cells))
    return cells if m.sort(cells) else sorted(cells)


def inserted(cells: tuple[Any, ...], cell: Any) -> tuple[Any, ...]:
    return m.to_tuple(in_order((*cells, cell)))


def variance(total: Any, squares: Any, count: Any) -> Any:
    return divide(squares - divide(total**2, count), count)


def of_list(name: str, cells: list[Any], kind: int, option: Any) -> Any:
    """The option is `ddof`, or the level of a quantile."""
    count = m.length(cells)
    if count == 0 and name in ("min", "max", "argmin", "argmax"):
        raise ValueError("zero-size array to a reduction which has no identity")
    if name == "argmin" or name == "argmax":
        best = 0
        for index in range(1, count):
            if cells[index] < cells[best] if name == "argmin" else cells[index] > cells[best]:
                best = index
        return m.chosen(best, *cells)
    if name == "quantile":
        return quantile(in_order(cells), option) if count else no_number()
    cells = m.unordered(cells)
    if name in ("sum", "mean", "var", "std"):
        total = zero(kind)
        for cell in cells:
            total = total + cell
        if name == "sum":
            return total
        if name == "mean":
            return divide(total, count)
        squares = 0
        for cell in cells:
            squares = squares + (cell - total / count) ** 2
        spread = divide(squares, m.extreme("max", count - option, 0))
        return spread if name == "var" else root(spread)
    step, value = stepper(name, kind)
    for cell in cells:
        value = step(value, cell)
    return value


def quantile(ascending: list[Any], level: Any) -> Any:
    position = level * (m.length(ascending) - 1)
    below = m.apply("floor", position)
    value = to_float(ascending[below])
    if position == below:
        return value
    return value + (position - below) * (ascending[below + 1] - value)


def skipping(step: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """A row that a mask has left out has `None` in every cell, and so has its fold."""
    return lambda value, cell: None if cell is None else step(value, cell)


def of_row(name: str, row: Node, kind: int, option: Any) -> Node:
    if name == "mean":
        width = row.width
        total = of_row("sum", row, kind, None)
        return Node(lambda total: None if total is None else total / width, [total])
    if name == "argmin" or name == "argmax":
        sign = 1 if name == "argmax" else -1

        def step(seen: tuple[Any, int, int], cell: Any) -> tuple[Any, int, int]:
            best, place, count = seen
            if count == 0 or sign * cell > best:
                return sign * cell, count, count + 1
            return best, place, count + 1

        leader = folded(skipping(step), (None, 0, 0), row)
        return Node(lambda seen: None if seen is None else seen[1], [leader])
    if name in ("var", "std", "quantile"):
        return Node(
            lambda cells: None if cells is None else of_list(name, cells, kind, option),
            [folded(skipping(inserted), (), row)],
        )
    step, initial = stepper(name, kind)
    return folded(skipping(step), initial, row)
