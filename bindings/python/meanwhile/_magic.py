"""The cell magic `%%meanwhile`, which reads a cell as a script in place of running it."""

import argparse
import ast
import json
import shlex
from collections.abc import Callable, Iterator, Mapping
from typing import NoReturn, Protocol

from . import _values
from ._asking import ask
from ._errors import Message, ProgramError, UsageError
from ._functions import SCALARS
from ._order import Order
from ._programs import Program
from ._results import Computation

NAME = "<cell>.ipynb"


class Shell(Protocol):
    """What is needed of IPython, which is never imported."""

    user_ns: dict[str, object]

    def register_magic_function(
        self, func: Callable[[str, str], object], magic_kind: str, magic_name: str
    ) -> None: ...


class Options(argparse.ArgumentParser):
    """The options of `meanwhile compute` that suit a script."""

    def __init__(self) -> None:
        super().__init__(add_help=False)
        for option in ("at", "entry", "digits", "timeout"):
            self.add_argument(f"--{option}")

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}; `%%meanwhile` takes --at, --entry, --digits and --timeout")


def load_ipython_extension(ipython: Shell) -> None:
    """Adds the magic. IPython calls this for `%load_ext meanwhile`."""

    def meanwhile(line: str, cell: str) -> Computation:
        """Proves the mean of each number that the cell prints, without running it.

        The options are --at, --entry, --digits and --timeout, as for `meanwhile compute`.
        """
        options = vars(Options().parse_args(shlex.split(line)))
        text = notebook("".join(from_other_cells(cell, ipython.user_ns)), cell)
        order = Order(wants_formulas=False, name=NAME, text=text, **options)
        return Computation(*ask(Program(NAME, text, order.entry, None), order))

    ipython.register_magic_function(meanwhile, "cell", "meanwhile")


def notebook(prelude: str, cell: str) -> str:
    """A notebook of one cell, whose lines have the numbers that they have under the magic."""
    lines = [prelude, *(f"{line}\n" for line in cell.split("\n"))]
    source = ",\n".join(map(json.dumps, lines))
    return f'{{"nbformat": 4, "cells": [{{"cell_type": "code", "source": [{source}]}}]}}'


def from_other_cells(cell: str, names: Mapping[str, object]) -> Iterator[str]:
    """A statement for each import, number and string that the cell takes from the notebook."""
    try:
        nodes = list(ast.walk(ast.parse(cell)))
    except (SyntaxError, ValueError):
        # The reader says what is wrong with it.
        return
    known = {name for node in nodes for name in bound_by(node)}
    for node in nodes:
        if not isinstance(node, ast.Name) or node.id in known or node.id not in names:
            continue
        known.add(node.id)
        value = names[node.id]
        if node.id == "__name__":
            continue
        if statement := _values.imported(node.id, value):
            yield f"{statement}\n"
        elif type(value) in SCALARS and (text := _values.literal(value)):
            yield f"{node.id} = {text}\n"
        else:
            message, help = f"`{node.id}` is from another cell", "define it in this one"
            raise ProgramError(Message(message, NAME, node.lineno + 1, None, help))


def bound_by(node: ast.AST) -> list[str]:
    match node:
        case ast.Name(id=name, ctx=ast.Store()) | ast.arg(arg=name):
            return [name]
        case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
            return [name]
        case ast.alias(name=path, asname=other):
            return [other or path.partition(".")[0]]
    return []
