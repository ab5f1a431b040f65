"""Where a small array keeps its cells: in a list, or in something that acts like one.

An array of two dimensions keeps a list of rows. A view holds the lists of its base, so that each
sees what is written to the other.
"""

from typing import Any

import _machine as m

# Longer arrays than this are for plots, and reading each cell would use up the limit on work.
MOST_CELLS = 30_000


def listed(line: Any) -> list[Any]:
    """The cells as a list, which may be the line itself and so must not be changed."""
    return line if m.is_instance(line, list) else line.listed()


class Window:
    """A slice of a line."""

    def __init__(self, line: Any, places: range) -> None:
        self.line = line
        self.places = places

    def __getitem__(self, index: int) -> Any:
        return self.line[self.places[index]]

    def __setitem__(self, index: int, value: Any) -> None:
        self.line[self.places[index]] = value

    def listed(self) -> list[Any]:
        line = self.line
        return [line[place] for place in self.places]


def window(line: Any, places: range, part: slice) -> Window:
    """A slice of a line that has these places. Slices of slices do not pile up."""
    if m.is_instance(line, Window):
        return Window(line.line, line.places[part])
    return Window(line, places[part])


class Across:
    """The cells that several lines have at one place."""

    def __init__(self, lines: list[Any], place: int) -> None:
        self.lines = lines
        self.place = place

    def __getitem__(self, index: int) -> Any:
        return self.lines[index][self.place]

    def __setitem__(self, index: int, value: Any) -> None:
        self.lines[index][self.place] = value

    def listed(self) -> list[Any]:
        return [line[self.place] for line in self.lines]


class Turned:
    """The rows of a table that is kept as its columns."""

    def __init__(self, columns: list[Any], height: int) -> None:
        self.columns = columns
        self.height = height

    def __getitem__(self, index: int) -> Across:
        if m.is_plain(index) and not -self.height <= index < self.height:
            raise IndexError("index is out of bounds")
        return Across(self.columns, index)

    def listed(self) -> list[Across]:
        return [Across(self.columns, index) for index in range(self.height)]


class Chained:
    """The cells of a table, row after row."""

    def __init__(self, rows: list[Any], width: int) -> None:
        self.rows = rows
        self.width = width

    def __getitem__(self, index: int) -> Any:
        return self.rows[index // self.width][index % self.width]

    def __setitem__(self, index: int, value: Any) -> None:
        self.rows[index // self.width][index % self.width] = value

    def listed(self) -> list[Any]:
        return [cell for row in self.rows for cell in listed(row)]


class Progression:
    """A long `arange` or `linspace`, which is written out only if it is changed."""

    def __init__(self, first: Any, step: Any, count: int) -> None:
        self.first = first
        self.step = step
        self.count = count
        self.cells: list[Any] | None = None

    def __getitem__(self, index: int) -> Any:
        if self.cells is not None:
            return self.cells[index]
        if m.is_plain(index):
            index = range(self.count)[index]
        return self.first + self.step * index

    def __setitem__(self, index: int, value: Any) -> None:
        self.cells = self.listed()
        self.cells[index] = value

    def listed(self) -> list[Any]:
        if self.cells is not None:
            return self.cells
        return [self.first + self.step * index for index in range(self.count)]


class Frozen:
    """A copy of one trial's row of a long array, which a change could not reach."""

    def __init__(self, cells: Any) -> None:
        self.cells = m.copy(cells)

    def __getitem__(self, index: int) -> Any:
        return self.cells[index]

    def __setitem__(self, index: int, value: Any) -> None:
        m.refuse("a change of one row of a long array is not read")

    def listed(self) -> list[Any]:
        return self.cells
