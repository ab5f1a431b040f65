"""Writes a live function out as a module that stands on its own, without calling it.

Its file would not do. In a notebook the imports and the helpers are in other cells, a closure has
values that no file shows, and a constant may have been set again. So the module holds the source of
each function that is reached, and for every other name an import or the value that it has now.
"""

import ast
import builtins
import dis
import inspect
import math
import random
import re
import sys
import types
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from . import _numbers
from ._errors import Message, ProgramError

# How deep collections are written out. One that holds itself would have no end.
DEEPEST = 20

SCALARS = (bool, int, float, Fraction, str)


@dataclass(frozen=True)
class Origin:
    """Where a line of the module came from, and how much indentation was taken off it."""

    file: str
    line: int
    indent: int


Lines = list[tuple[str, Origin | None]]
Definition = ast.FunctionDef | ast.AsyncFunctionDef


class Assembly:
    def __init__(self, function: types.FunctionType) -> None:
        self.file = function.__code__.co_filename
        self.entry = function.__code__.co_name
        self.values: dict[str, object] = {self.entry: function}
        self.definitions: list[Lines] = []
        self.bindings: list[str] = []
        self.waiting = [(self.entry, function)]
        # The identities of the lists, sets and dictionaries that have been written out.
        self.collections: set[int] = set()
        while self.waiting:
            name, reached = self.waiting.pop()
            self.definitions.append(self.definition(name, reached))
            for used, value in names_in(reached):
                self.bind(used, value, reached)

    def bind(self, name: str, value: object, user: types.FunctionType) -> None:
        if name in self.values:
            known = self.values[name]
            is_equal = type(known) is type(value) and type(value) in SCALARS and known == value
            if known is not value and not is_equal:
                message = f"`{name}` means different things in the functions that are read"
                raise refusal(user, message, "rename one of them")
            return
        self.values[name] = value
        if name in vars(builtins) and vars(builtins)[name] is value:
            return
        if statement := imported(name, value):
            self.bindings.append(statement)
        elif isinstance(value, types.FunctionType):
            self.waiting.append((name, value))
        elif text := self.constant(name, value, user):
            self.bindings.append(f"{name} = {text}")
        else:
            # The reader refuses this, at the place where it is used.
            self.bindings.append(f"class {name}: pass")

    def constant(self, name: str, value: object, user: types.FunctionType) -> str | None:
        """Its literal. Two literals would be two lists, so one that is reached twice is refused."""
        text = literal(value)
        for collection in mutable_parts(value) if text else ():
            if id(collection) in self.collections:
                message = f"`{name}` holds a collection that is also reached in another way"
                raise refusal(user, message, "use a copy or a tuple")
            self.collections.add(id(collection))
        return text

    def definition(self, name: str, function: types.FunctionType) -> Lines:
        """The source of a function under a name, with the defaults that it has now."""
        lines, node, start = source_of(function)
        for written, value in reversed(list(defaults(node, function))):
            if isinstance(written, ast.Name) and function.__globals__.get(written.id, ...) is value:
                self.bind(written.id, value, function)
            elif not isinstance(written, ast.Constant):
                splice(
                    lines, written, self.constant(ast.unparse(written), value, function) or "..."
                )
        # Decorators have done their work: this is the function that they left.
        head = node.lineno - 1
        lines[: head + 1] = [""] * head + [
            re.sub(r"(def\s+)\w+", rf"\g<1>{name}", lines[head], count=1)
        ]
        return [(line, replace(start, line=start.line + n)) for n, line in enumerate(lines)]

    def text(self) -> tuple[str, dict[int, Origin]]:
        """The module, and where its lines came from.

        The functions of the entry's file keep their line numbers, since answers quote them.
        """
        lines: Lines = []
        rest: Lines = [(binding, None) for binding in self.bindings]
        for each in sorted(self.definitions, key=lambda each: first(each).line):
            if first(each).file == self.file and first(each).line > len(lines):
                lines += [("", None)] * (first(each).line - 1 - len(lines)) + each
            else:
                rest += each
        lines += rest
        origins = {number: origin for number, (_, origin) in enumerate(lines, 1) if origin}
        return "".join(f"{line}\n" for line, _ in lines), origins


def first(lines: Lines) -> Origin:
    return next(origin for _, origin in lines if origin)


def refusal(function: types.FunctionType, message: str, help: str) -> ProgramError:
    code = function.__code__
    return ProgramError(Message(message, code.co_filename, code.co_firstlineno, None, help))


def source_of(function: types.FunctionType) -> tuple[list[str], Definition, Origin]:
    """Its lines without their common indentation, their syntax, and where the first stands."""
    code = function.__code__
    if code.co_name == "<lambda>":
        raise refusal(function, "a `lambda` cannot be read", "write it with `def`")
    try:
        # Given the function, `inspect` would look through a decorator that changes its meaning.
        source, start = inspect.getsourcelines(code)
    except OSError:
        message = f"Python has not kept the source of `{code.co_name}`"
        raise refusal(function, message, "put it in a file, or pass its text") from None
    margin = source[0][: len(source[0]) - len(source[0].lstrip())]
    text = "".join(line.removeprefix(margin) for line in source)
    try:
        node = ast.parse(text).body[0]
    except (SyntaxError, IndexError):
        node = ast.Pass()
    if not isinstance(node, Definition) or node.name != code.co_name:
        message = f"the file of `{code.co_name}` has changed since it was loaded"
        raise refusal(function, message, "load it again")
    return text.rstrip("\n").split("\n"), node, Origin(code.co_filename, start, len(margin))


def defaults(node: Definition, function: types.FunctionType) -> Iterator[tuple[ast.expr, object]]:
    """Each default as it is written, and its value."""
    yield from zip(node.args.defaults, function.__defaults__ or (), strict=False)
    for parameter, written in zip(node.args.kwonlyargs, node.args.kw_defaults, strict=True):
        if written is not None:
            yield written, (function.__kwdefaults__ or {}).get(parameter.arg)


def splice(lines: list[str], old: ast.expr, new: str) -> None:
    """Replaces an expression, and keeps the number of lines. Its columns count bytes."""
    start, end = old.lineno - 1, (old.end_lineno or old.lineno) - 1
    before = lines[start].encode()[: old.col_offset].decode()
    after = lines[end].encode()[old.end_col_offset :].decode()
    lines[start : end + 1] = (before + new + "\n" * (end - start) + after).split("\n")


def names_in(function: types.FunctionType) -> Iterator[tuple[str, object]]:
    """The names that a function takes from around it, with their values."""
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        try:
            yield name, cell.cell_contents
        except ValueError:
            raise refusal(function, f"`{name}` has no value yet", "assign it first") from None
    codes, around = [function.__code__], {**vars(builtins), **function.__globals__}
    while codes:
        code = codes.pop()
        codes += [inner for inner in code.co_consts if isinstance(inner, types.CodeType)]
        for step in dis.get_instructions(code):
            if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in around:
                yield step.argval, around[step.argval]


def imported(name: str, value: object) -> str | None:
    """The import that binds the name, if the value is a module or comes from a library."""
    if isinstance(value, types.ModuleType):
        return f"import {value.__name__} as {name}"
    if type(value) in (random.Random, random.SystemRandom):
        return f"import random as _random; {name} = _random.{type(value).__name__}()"
    own = getattr(value, "__name__", None)
    # The functions of `random` and `numpy.random` are methods of a hidden generator.
    for home in ("random", "numpy.random", "numpy", getattr(value, "__module__", None) or ""):
        is_library = home.partition(".")[0] in {*sys.stdlib_module_names, "numpy"}
        if (
            is_library
            and isinstance(own, str)
            and getattr(sys.modules.get(home), own, None) is value
        ):
            return f"from {home} import {own} as {name}"
    return None


def literal(value: object, depth: int = 0) -> str | None:
    """The text of a constant. A subclass may behave differently, so it has none."""
    if value is None or type(value) in (bool, str, range):
        return repr(value)
    if type(value) in (int, Fraction):
        return _numbers.written(value)
    if type(value) is float and math.isfinite(value):
        exact = _numbers.meant(value)
        return repr(value) if Fraction(repr(value)) == exact else _numbers.written(exact)
    if depth < DEEPEST and isinstance(value, list | tuple | set | dict):
        ends = {list: "[]", tuple: "()", set: "{}", dict: "{}"}.get(type(value))
        entries = value.items() if isinstance(value, dict) else ((each,) for each in value)
        parts = [[literal(part, depth + 1) for part in entry] for entry in entries]
        if ends and not any(None in entry for entry in parts):
            text = "".join(": ".join(map(str, entry)) + ", " for entry in parts)
            return ends[0] + text + ends[1] if parts else repr(value)
    return None


def mutable_parts(value: object) -> Iterator[object]:
    if isinstance(value, list | set | dict):
        yield value
    if isinstance(value, list | tuple | dict):
        for part in value.values() if isinstance(value, dict) else value:
            yield from mutable_parts(part)
