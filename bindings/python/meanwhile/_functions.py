"""Writes a live function out as a module that stands on its own, without calling it.

Its file would not do. In a notebook the imports and the helpers are in other cells, a closure has
values that no file shows, and a constant may have been set again. So the module holds the source of
each function that is reached, and for every other name an import or the value that it has now.
"""

import ast
import builtins
import dis
import re
import sys
import types
from collections.abc import Iterator
from fractions import Fraction

from . import _generators, _values
from ._source import Definition, Origin, codes_in, mismatch, refusal, source_of

SCALARS = (bool, int, float, Fraction, str)


Lines = list[tuple[str, Origin | None]]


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
        self.arrays: list[object] = []
        self.generators: list[tuple[str, object]] = []
        # What each name stands for whose value cannot be written out.
        self.unwritten: dict[str, str] = {}
        self.has_stand_ins = False
        self.defaults_read_names = False
        while self.waiting:
            name, reached = self.waiting.pop()
            self.definitions.append(self.definition(name, reached))
            for used, value in names_in(reached):
                self.bind(used, value, reached)

    def bind(self, name: str, value: object, user: types.FunctionType) -> None:
        if hidden := _generators.behind(value):
            self.add_generator(name, hidden, user)
        self.write_binding(name, value, user)

    def write_binding(self, name: str, value: object, user: types.FunctionType) -> None:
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
        if statement := _values.imported(name, value):
            self.bindings.append(statement)
        elif isinstance(value, types.FunctionType):
            self.waiting.append((name, value))
        elif text := self.constant(name, value, user):
            self.bindings.append(f"{name} = {text}")
        else:
            # The reader refuses this, at the place where it is used.
            self.bindings.append(f"class {name}: pass")
            self.has_stand_ins = True
            if not isinstance(value, type):
                self.unwritten[name] = _values.description(value)

    def constant(self, name: str, value: object, user: types.FunctionType) -> str | None:
        """An expression for a value, if there is one."""
        if text := _generators.constructor(value):
            self.add_generator(name, value, user)
        elif text := _values.literal(value):
            for collection in _values.mutable_parts(value):
                self.add_collection(name, collection, user)
        for library in ("random", "numpy"):
            if text and f"_{library}." in text and library in sys.modules:
                self.write_binding(f"_{library}", sys.modules[library], user)
        return text

    def add_collection(self, name: str, collection: object, user: types.FunctionType) -> None:
        """Two literals would be two collections, so one that is reached twice is refused."""
        is_shared = id(collection) in self.collections
        if _values.is_of_numpy(collection, "ndarray"):
            shares_memory = sys.modules["numpy"].shares_memory
            is_shared |= any(shares_memory(collection, other) for other in self.arrays)
            self.arrays.append(collection)
        if is_shared:
            message = f"`{name}` holds a collection that is also reached in another way"
            raise refusal(user, message, "use a copy or a tuple")
        self.collections.add(id(collection))

    def add_generator(self, name: str, generator: object, user: types.FunctionType) -> None:
        for other_name, other in self.generators:
            if _generators.engine(other) is _generators.engine(generator):
                return
            if _generators.state(other) == _generators.state(generator):
                message = f"`{other_name}` and `{name}` draw from two generators in the same state"
                help = "they would draw the same numbers; use one generator, or two seeds"
                raise refusal(user, message, help)
        self.generators.append((name, generator))

    def definition(self, name: str, function: types.FunctionType) -> Lines:
        """The source of a function under a name, with the defaults that it has now."""
        lines, node, origins = source_of(function)
        for written, value in reversed(defaults(node, function)):
            if isinstance(written, ast.Name) and function.__globals__.get(written.id, ...) is value:
                self.bind(written.id, value, function)
                self.defaults_read_names = True
            elif not is_spelt(value, written):
                text = self.constant(ast.unparse(written), value, function) or "..."
                self.has_stand_ins |= text == "..."
                self.defaults_read_names |= "_numpy." in text or "_random." in text
                splice(lines, written, text)
        # Decorators have done their work: this is the function that they left.
        head = node.lineno - 1
        lines[: head + 1] = [""] * head + [
            re.sub(r"(def\s+)\w+", rf"\g<1>{name}", lines[head], count=1)
        ]
        return list(zip(lines, origins, strict=True))

    def text(self) -> tuple[str, dict[int, Origin]]:
        """The module, and where its lines came from.

        The functions of the entry's file keep their line numbers if they can, since answers quote
        them.
        """
        lines: Lines = []
        rest: Lines = [(binding, None) for binding in self.bindings]
        # A default is worked out where its function is defined, so what it reads must come first.
        if self.defaults_read_names:
            lines, rest = rest, lines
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


def defaults(node: Definition, function: types.FunctionType) -> list[tuple[ast.expr, object]]:
    """Each default as it is written, and its value. The function's code says nothing of these."""
    by_place, by_name = function.__defaults__ or (), function.__kwdefaults__ or {}
    keywords = zip(node.args.kwonlyargs, node.args.kw_defaults, strict=True)
    written = {parameter.arg: default for parameter, default in keywords if default}
    if len(by_place) != len(node.args.defaults) or by_name.keys() != written.keys():
        raise mismatch(function)
    pairs = list(zip(node.args.defaults, by_place, strict=True))
    return pairs + [(default, by_name[name]) for name, default in written.items()]


def is_spelt(value: object, written: ast.expr) -> bool:
    """Whether an expression is a constant with just this value."""
    if not isinstance(written, ast.Constant):
        return False
    return type(written.value) is type(value) and written.value == value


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
    around = {**vars(builtins), **function.__globals__}
    for code in codes_in(function.__code__):
        for step in dis.get_instructions(code):
            if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in around:
                yield step.argval, around[step.argval]
