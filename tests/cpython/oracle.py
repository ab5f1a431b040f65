"""The exact distribution of a Python function, found by running it under CPython for every outcome.

Each run imports the program afresh and calls the function once. Whichever way the program imports
`random`, `secrets` or `numpy.random`, it gets a stand-in that takes its draws from `Runs`.
"""

import ast
import builtins
import importlib
import re
import signal
import warnings
from collections import defaultdict
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from fractions import Fraction
from io import StringIO
from types import CodeType, ModuleType
from typing import Any, NoReturn

import numpy as np

from ideal_numpy import numpy_random_names
from ideal_random import random_names, secrets_names
from runs import CutOff, NoTruth, Runs, exact
from streams import World

MOST_RUNS = 400
SECONDS = 2  # of the processor's time, which a list that doubles in a loop can use up

# numpy loads its parts when they are first asked for, which must not count towards those seconds.
NUMPY_NAMES = {name: getattr(np, name) for name in np.__all__}


@dataclass(frozen=True)
class Truth:
    chances: dict[Fraction, Fraction]  # of each result; a run that raises or returns None has none
    open: Fraction  # the chance of the runs that were cut off, and may have any result


def truth(text: str, call: str) -> Truth | None:
    """What `call` gives after the module `text` is imported, if that can be told."""

    def too_long(*_: object) -> NoReturn:
        raise NoTruth

    signal.signal(signal.SIGVTALRM, too_long)
    signal.setitimer(signal.ITIMER_VIRTUAL, SECONDS)
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            return every_run(compiled(text), compile(call, "<call>", "eval"))
    except (NoTruth, SyntaxError):
        return None
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)


def every_run(module: CodeType, call: CodeType) -> Truth:
    runs = Runs(MOST_RUNS)
    chances: dict[Fraction, Fraction] = defaultdict(Fraction)
    cut_off = Fraction(0)
    for _ in range(MOST_RUNS):
        try:
            result = one_run(module, call, World(runs))
            if result is not None:
                chances[result] += runs.chance
        except CutOff:
            cut_off += runs.chance
        if not runs.advance():
            return Truth(dict(chances), cut_off)
    raise NoTruth


def one_run(module: CodeType, call: CodeType, world: World) -> Fraction | None:
    replaced = {"__import__": importer(world), "print": quiet_print, "__watch__": watch}
    names: dict[str, Any] = {"__builtins__": vars(builtins) | replaced, "__name__": "trial"}
    try:
        exec(module, names)
    except Exception as error:
        raise NoTruth from error  # there is no function to call
    world.is_in_trial = True
    try:
        with redirect_stdout(StringIO()), redirect_stderr(StringIO()):
            result = eval(call, names)
    except (RecursionError, MemoryError) as error:
        raise NoTruth from error  # the tool's machine is ideal, and has neither limit
    except SystemExit:
        return None
    except Exception as error:
        if re.search(r"\bReal\b", str(error)):
            raise NoTruth from error  # a float in the place of our lazy real might have done
        return None
    try:
        return None if result is None else exact(result)
    except TypeError as error:
        raise NoTruth from error  # a list or a string has no mean


def quiet_print(*values: object, **keywords: Any) -> None:
    """Prints nothing, but rejects what the real `print` rejects."""
    keywords["file"] = StringIO()
    print(*values, **keywords)


def importer(world: World) -> Callable[..., ModuleType]:
    """An `__import__` that gives copies of the modules that draw, with the stand-ins in them."""
    replacements: dict[str, Callable[[], dict[str, Any]]] = {
        "random": lambda: random_names(world),
        "secrets": lambda: secrets_names(world),
        "numpy.random": lambda: numpy_random_names(world),
        "numpy": lambda: NUMPY_NAMES | {"random": stand_in("numpy.random")},
    }
    made: dict[str, ModuleType] = {}

    def stand_in(name: str) -> ModuleType:
        if name not in made:
            made[name] = ModuleType(name)
            vars(made[name]).update(vars(importlib.import_module(name)) | replacements[name]())
        return made[name]

    def load(*arguments: Any) -> ModuleType:
        real = builtins.__import__(*arguments)
        return stand_in(real.__name__) if real.__name__ in replacements else real

    return load


def watch(value: Any) -> Any:
    """Gives up where numpy's numbers part from exact ones: at `inf`, `nan`, or near an overflow.

    numpy's own warnings will not do. Arrays overflow in silence, and `//` by zero warns alike for
    floats, where it gives `inf`, and for integers, where it gives the 0 that the tool gives too.
    """
    if isinstance(value, np.ndarray | np.number) and value.dtype.kind in "iuf":
        numbers = value.ravel().tolist() if isinstance(value, np.ndarray) else [value.item()]
        # The product of two numbers below this limit still fits in 64 bits.
        if not all(abs(number) < 2**31 for number in numbers):
            raise NoTruth
    return value


class Watched(ast.NodeTransformer):
    """Passes the result of each operator and each call through `watch`."""

    def watched(self, node: ast.expr) -> ast.expr:
        self.generic_visit(node)
        return ast.Call(ast.Name("__watch__", ast.Load()), [node], [])

    visit_BinOp = visit_Call = watched

    def visit_AugAssign(self, node: ast.AugAssign) -> list[ast.AST]:
        self.generic_visit(node)
        # The whole of `v` is looked at after `v[i] /= x`, since a second `i` might draw again.
        changed = node.target.value if isinstance(node.target, ast.Subscript) else node.target
        if not isinstance(changed, ast.Name):
            return [node]
        return [node, ast.Expr(self.watched(ast.Name(changed.id, ast.Load())))]


def compiled(text: str) -> CodeType:
    tree = ast.parse(text)
    if "numpy" in text:
        tree = ast.fix_missing_locations(Watched().visit(tree))
    return compile(tree, "<trial>", "exec")
