"""Finds the source of a live function, and makes sure that it is the source of what runs."""

import __future__

import ast
import inspect
import linecache
import types
import warnings
from collections.abc import Iterator
from dataclasses import dataclass

from ._errors import Message, ProgramError

Definition = ast.FunctionDef | ast.AsyncFunctionDef


@dataclass(frozen=True)
class Origin:
    """Where a line of the module came from, and how much indentation was taken off it."""

    file: str
    line: int
    indent: int


def refusal(function: types.FunctionType, message: str, help: str) -> ProgramError:
    code = function.__code__
    return ProgramError(Message(message, code.co_filename, code.co_firstlineno, None, help))


def mismatch(function: types.FunctionType) -> ProgramError:
    message = f"`{function.__code__.co_name}` or its source has changed since it was loaded"
    return refusal(function, message, "load it again")


def source_of(function: types.FunctionType) -> tuple[list[str], Definition, list[Origin]]:
    """Its lines without their common indentation, their syntax, and where each stands."""
    code = function.__code__
    if code.co_name == "<lambda>":
        raise refusal(function, "a `lambda` cannot be read", "write it with `def`")
    text = file_of(function)
    node = definition_in(text, function)
    start = code.co_firstlineno
    written = text.split("\n")[start - 1 : node.end_lineno]
    margin = written[0].removesuffix(written[0].lstrip())

    # The indentation of a line that starts inside a string is a part of that string.
    kept = set(lines_inside_strings(node))
    lines = [
        line if number in kept else line.removeprefix(margin)
        for number, line in enumerate(written, start)
    ]
    origins = [
        Origin(code.co_filename, number, len(old) - len(new))
        for number, (old, new) in enumerate(zip(written, lines, strict=True), start)
    ]
    match statements_of("\n".join(lines)):
        case [ast.FunctionDef() | ast.AsyncFunctionDef() as moved] if is_alike(moved, node):
            return lines, moved, origins
    message = f"`{code.co_name}` cannot be taken out of the code around it"
    raise refusal(function, message, "indent all its lines in one way")


def file_of(function: types.FunctionType) -> str:
    """The text of its file or its notebook cell, as that is now."""
    code = function.__code__
    try:
        # Given the function, `inspect` would look through a decorator that changes its meaning.
        return "".join(inspect.findsource(code)[0])
    except OSError:
        if linecache.getlines(code.co_filename):
            raise mismatch(function) from None
        message = f"Python has not kept the source of `{code.co_name}`"
        raise refusal(function, message, "put it in a file, or pass its text") from None


def definition_in(text: str, function: types.FunctionType) -> Definition:
    """Its definition in a text, provided that this compiles to the very code that it has."""
    code, statements = function.__code__, statements_of(text)
    for index, statement in enumerate(statements):
        for node in ast.walk(statement):
            if not isinstance(node, Definition) or first_line(node) != code.co_firstlineno:
                continue
            # A file is compiled as a whole, and a notebook's cell one statement at a time. The code
            # differs, since the compiler treats a name specially if it sees that name's import.
            parts = slice(None), slice(index, index + 1)
            if any(code in compiled(text, part, function) for part in parts):
                return node
    raise mismatch(function)


def statements_of(text: str) -> list[ast.stmt]:
    """The statements of a text, or none if it is not Python."""
    try:
        # Python has given its warnings about this text already.
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return ast.parse(text).body
    except (SyntaxError, ValueError):
        return []


def compiled(text: str, part: slice, function: types.FunctionType) -> list[types.CodeType]:
    """All the code in some statements of a text, compiled as the function was."""
    module = ast.Module(statements_of(text)[part], [])
    flags = function.__code__.co_flags & __future__.annotations.compiler_flag
    flags |= ast.PyCF_ALLOW_TOP_LEVEL_AWAIT
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            # In a test file, pytest has rewritten each `assert` to explain its failure.
            if pytest := function.__globals__.get("@pytest_ar"):
                pytest.rewrite_asserts(module, text.encode())
            whole = compile(module, function.__code__.co_filename, "exec", flags, dont_inherit=True)
    except SyntaxError:
        return []
    return list(codes_in(whole))


def codes_in(code: types.CodeType) -> Iterator[types.CodeType]:
    """A piece of code, and that of each function and comprehension inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from codes_in(constant)


def first_line(node: Definition) -> int:
    return min([node.lineno] + [decorator.lineno for decorator in node.decorator_list])


def lines_inside_strings(node: Definition) -> Iterator[int]:
    for part in ast.walk(node):
        if isinstance(part, ast.Constant | ast.JoinedStr):
            yield from range(part.lineno + 1, (part.end_lineno or part.lineno) + 1)


def is_alike(one: ast.AST, other: ast.AST) -> bool:
    return ast.dump(one) == ast.dump(other)
