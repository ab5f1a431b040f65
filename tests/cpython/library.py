"""Holds each row of the reader's table of library functions against the real function.

The table is Python that is parsed and never run, one file for each real module. A public `def` or
`class` claims that the module has that name, and a public method that the real class has it. A row
may leave out optional parameters, but each call that it accepts must mean the same to the real one.
Exits with 1 if a claim is false, or if no generated program can use a row.
"""

import argparse
import ast
import importlib
import inspect
import re
import sys
from collections.abc import Iterator
from contextlib import redirect_stdout
from dataclasses import dataclass
from inspect import Parameter
from io import StringIO
from pathlib import Path
from typing import Any

import numpy as np

import generate

TABLE = Path(__file__).resolve().parents[2] / "frontend/src/python/library"

# The rows that an earlier Python lacks, each with the version that brought it.
LATER = {"random.binomialvariate": (3, 12), "random.Random.binomialvariate": (3, 12)}

# The modules for which `exports.txt` says what `from M import *` binds.
STARRED = """random math numpy numpy.random collections fractions itertools statistics time copy
    string typing functools operator secrets sys heapq bisect"""

# Objects on which to try the methods of classes that cannot be made without arguments.
EXAMPLES = {np.ndarray: np.zeros(1), np.random.Generator: np.random.default_rng(0), range: range(1)}

POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
NAMED = (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)
VARIADIC = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)

# A default that is no literal, such as `ABSENT` or `float`, and so is not compared.
NO_LITERAL = object()

REJECTED_KEYWORD = re.compile(r"(unexpected|invalid|takes no) keyword|positional-only")


@dataclass(frozen=True)
class Row:
    module: str
    owner: str | None  # the class, if this is a method
    node: ast.FunctionDef | ast.ClassDef

    def __str__(self) -> str:
        return ".".join(part for part in (self.module, self.owner, self.node.name) if part)


class Unchecked(Exception):
    """The real function exists, but how it can be called is not known in full."""


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--table", type=Path, default=TABLE, help="the folder of the table")
    parser.add_argument("--write-exports", action="store_true", help="write exports.txt and stop")
    args = parser.parse_args()
    exports = args.table / "exports.txt"
    if args.write_exports:
        lines = [f"{module}: {' '.join(sorted(exported(module)))}\n" for module in STARRED.split()]
        exports.write_text("".join(lines))
        return 0

    table, generated = list(rows(args.table)), generate.vocabulary()
    faults = list(missing_exports(exports))
    if not table:
        faults.append(f"{args.table} has no rows")
    for row in table:
        if row.node.name not in generated:
            faults.append(f"{row}: no form of the generator uses it")
        try:
            for fault in check(row):
                faults.append(f"{row}: {fault}")
        except Unchecked as reason:
            print(f"unchecked: {row}: {reason}")
    for fault in faults:
        print(f"WRONG: {fault}")
    print(f"{len(table)} rows, {len(faults)} faults")
    return int(bool(faults))


def exported(module: str) -> set[str]:
    names: dict[str, Any] = {}
    exec(f"from {module} import *", names)
    later = {name for owner, _, name in (row.rpartition(".") for row in LATER) if owner == module}
    return (names.keys() - {"__builtins__"}) | later


def missing_exports(path: Path) -> Iterator[str]:
    """Names to spare are fine: another version of Python or numpy may have them."""
    lines = [line.partition(":") for line in path.read_text().splitlines()]
    listed = {module: set(names.split()) for module, _, names in lines}
    for module in STARRED.split():
        if missing := exported(module) - listed.get(module, set()):
            yield f"{path.name} lacks these names of {module}: {' '.join(sorted(missing))}"


def rows(table: Path) -> Iterator[Row]:
    for path in sorted(table.glob("[!_]*.py")):
        for node in public(ast.parse(path.read_text()).body):
            yield Row(path.stem, None, node)
            if isinstance(node, ast.ClassDef):
                yield from (Row(path.stem, node.name, method) for method in public(node.body))


def public(body: list[ast.stmt]) -> list[ast.FunctionDef | ast.ClassDef]:
    definitions = [node for node in body if isinstance(node, ast.FunctionDef | ast.ClassDef)]
    return [node for node in definitions if not node.name.startswith("_")]


def check(row: Row) -> Iterator[str]:
    """What is false about a row."""
    if sys.version_info < LATER.get(str(row), (3, 0)):
        raise Unchecked("only a later Python has it")
    try:
        owner: Any = importlib.import_module(row.module)
        owner = getattr(owner, row.owner) if row.owner else owner
        real = getattr(owner, row.node.name)
    except (ImportError, AttributeError):
        yield "there is no such name"
        return
    if isinstance(row.node, ast.ClassDef):
        return
    decorators = [ast.unparse(decorator) for decorator in row.node.decorator_list]
    if ("property" in decorators) == callable(real):
        yield "the real one is a function" if callable(real) else "the real one is no function"
    elif callable(real):
        ours = parameters(row.node.args)
        if row.owner:
            real = getattr(example(owner), row.node.name)
            ours = ours if "staticmethod" in decorators else ours[1:]
        yield from check_calls(ours, real, row.node.name)


def example(kind: type) -> Any:
    try:
        return EXAMPLES[kind] if kind in EXAMPLES else kind()
    except TypeError as error:
        raise Unchecked("its class needs an entry in EXAMPLES") from error


def check_calls(ours: list[Parameter], real: Any, name: str) -> Iterator[str]:
    try:
        theirs = list(inspect.signature(real).parameters.values())
    except ValueError:
        documented = documented_parameters(real, name)
        if documented is not None:
            yield from differences(ours, documented)
        # Docstrings often leave out the `/`, so even a documented keyword is tried.
        yield from rejected_keywords(ours, real)
        if documented is None and not any(parameter.kind in NAMED for parameter in ours):
            raise Unchecked("it has no signature, and no keyword to try") from None
    else:
        yield from differences(ours, theirs)


def parameters(arguments: ast.arguments) -> list[Parameter]:
    def parameter(argument: ast.arg, kind: Any, default: ast.expr | None = None) -> Parameter:
        try:
            value = Parameter.empty if default is None else ast.literal_eval(default)
        except ValueError:
            value = NO_LITERAL
        return Parameter(argument.arg, kind, default=value)

    positional: list[tuple[ast.arg, Any]] = [
        *((argument, Parameter.POSITIONAL_ONLY) for argument in arguments.posonlyargs),
        *((argument, Parameter.POSITIONAL_OR_KEYWORD) for argument in arguments.args),
    ]
    defaults = [None] * (len(positional) - len(arguments.defaults)) + arguments.defaults
    found = [parameter(*pair, default) for pair, default in zip(positional, defaults, strict=True)]
    if arguments.vararg:
        found.append(parameter(arguments.vararg, Parameter.VAR_POSITIONAL))
    for argument, default in zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True):
        found.append(parameter(argument, Parameter.KEYWORD_ONLY, default))
    if arguments.kwarg:
        found.append(parameter(arguments.kwarg, Parameter.VAR_KEYWORD))
    return found


def documented_parameters(real: Any, name: str) -> list[Parameter] | None:
    """The parameters in a docstring that starts as `name(a, b=1)` does, and gives no other form."""
    heading = re.compile(rf"^(?:\w+\.)?{name}(\(.*?\))(?: *-+>.*)?$", re.MULTILINE)
    text = inspect.getdoc(real) or ""
    forms = heading.findall(text)
    if len(forms) != 1 or not heading.match(text):
        return None
    try:
        [definition] = public(ast.parse(f"def f{forms[0]}: ...").body)
    except SyntaxError:
        return None
    return parameters(definition.args) if isinstance(definition, ast.FunctionDef) else None


def differences(ours: list[Parameter], theirs: list[Parameter]) -> Iterator[str]:
    """The ways of calling ours that the real one rejects, or takes to mean something else."""
    by_kind = {parameter.kind: parameter for parameter in theirs}
    by_name = {parameter.name: parameter for parameter in theirs if parameter.kind not in VARIADIC}
    by_position = [parameter for parameter in theirs if parameter.kind in POSITIONAL]
    always_given = set()
    for at, our in enumerate(ours):
        if our.kind in VARIADIC:
            their = by_kind.get(our.kind)
        elif our.kind in POSITIONAL:
            rest = by_kind.get(Parameter.VAR_POSITIONAL)
            their = by_position[at] if at < len(by_position) else rest
        else:
            their = by_name.get(our.name, by_kind.get(Parameter.VAR_KEYWORD))
        if their is None:
            yield f"the real one has no place for `{our.name}`"
            continue

        is_keyword = their.kind in NAMED and their.name == our.name
        if by_name.get(our.name, their) is not their and our.kind not in VARIADIC:
            yield f"`{our.name}` stands where the real one has `{their.name}`"
        elif our.kind in NAMED and not is_keyword and their.kind is not Parameter.VAR_KEYWORD:
            yield f"the real one takes no keyword `{our.name}` in that place"
        if our.default is Parameter.empty:
            always_given.add(their.name)
        elif defaults_differ(our.default, their.default):
            yield f"`{our.name}` has the default {our.default!r}, the real one {their.default!r}"
    for name, their in by_name.items():
        if their.default is Parameter.empty and name not in always_given:
            yield f"the real one cannot do without `{name}`"


def defaults_differ(ours: object, theirs: object) -> bool:
    if ours is NO_LITERAL or theirs is NO_LITERAL or theirs is Parameter.empty:
        return False
    return repr(ours) != repr(theirs)  # `==` would take 0, 0.0 and False for the same


def rejected_keywords(ours: list[Parameter], real: Any) -> Iterator[str]:
    """Calls the real function with each keyword of ours, and reads what it complains of."""

    def is_rejected(positions: int, keyword: str) -> bool:
        try:
            with redirect_stdout(StringIO()):
                real(*[()] * positions, **{keyword: None})
        except Exception as error:
            return bool(REJECTED_KEYWORD.search(str(error)))
        return False

    required = sum(p.kind in POSITIONAL and p.default is Parameter.empty for p in ours)
    for at, our in enumerate(ours):
        if our.kind not in NAMED:
            continue
        positions = at if our.kind in POSITIONAL else required
        if is_rejected(positions, our.name):
            yield f"the real one takes no keyword `{our.name}`"
        elif not is_rejected(positions, "no_such_keyword"):
            raise Unchecked(f"a call cannot tell whether it takes `{our.name}`")


if __name__ == "__main__":
    sys.exit(main())
