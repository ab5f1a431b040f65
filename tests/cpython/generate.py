"""Writes small programs at random, from the pieces in `forms/`.

Each program ends, and most runs of an ordinary one raise no exception. An odd one has a piece that
the tool should refuse, or that raises.
"""

import ast
import random
import re
from dataclasses import dataclass
from textwrap import indent

from forms import Theme, options
from forms.arrays import ARRAYS
from forms.core import CORE
from forms.module import MODULE, WITNESSES
from forms.odd import ODD
from forms.sharing import ALIASES, FUNCTIONS
from forms.standard import BUILT_IN, DRAWS, FRACTIONS, RANGES, STRINGS
from imports import with_imports

# Each theme, with the share of the programs that have it.
SHARES = [
    (CORE, 1),
    (ARRAYS, 0.42),
    (BUILT_IN, 0.25),
    (DRAWS, 0.15),
    (RANGES, 0.1),
    (FRACTIONS, 0.08),
    (STRINGS, 0.1),
    (FUNCTIONS, 0.12),
    (ALIASES, 0.12),
]
MODULE_SHARE = 0.12
ODD_SHARE = 0.08  # more of the others are skipped, so about a tenth of what is asked is odd

THEMES = [*(theme for theme, _ in SHARES), MODULE, ODD]
VARIABLES = {name: variable for theme in THEMES for name, variable in theme.variables.items()}

HOLE = re.compile(r"<(\w+)(!?)>")
BLOCKS = ("block", "round")
# Holes that add little to an expression, and so may be in its leaves.
SLIGHT = ("small", "count", "index", "step")


@dataclass(frozen=True)
class Program:
    """A module with a function `trial(n, p=0.25)`, and the input to try it at."""

    text: str
    at: str
    is_odd: bool

    @property
    def call(self) -> str:
        return f"trial({self.at})"

    @property
    def uses_numpy(self) -> bool:
        return "numpy" in self.text


def program(seed: int) -> Program:
    return Writer(seed).program()


def vocabulary() -> set[str]:
    """Every name that a program can have."""
    pieces = [theme.definitions for theme in THEMES]
    pieces += [
        form for theme in THEMES for forms in theme.forms.values() for form in options(forms)
    ]
    pieces += [variable.starts for variable in VARIABLES.values()]
    return words(HOLE.sub(" ", "\n".join(pieces)))


def words(text: str) -> set[str]:
    return set(re.findall(r"\w+", text))


def names(text: str) -> set[str]:
    """The words that are not attributes."""
    return set(re.findall(r"(?<![\w.])\w+", text))


def is_leaf(form: str) -> bool:
    return all(is_variable or kind in SLIGHT for kind, is_variable in HOLE.findall(form))


def definitions_of(theme: Theme) -> list[tuple[set[str], str]]:
    """Each top-level statement of a theme, with the names that it defines."""
    found = []
    for node in ast.parse(theme.definitions).body:
        text = ast.get_source_segment(theme.definitions, node) or ""
        if isinstance(node, ast.FunctionDef):
            found.append(({node.name}, f"\n{text}\n"))
        else:
            found.append((words(text.partition("=")[0]), text))
    return found


DEFINITIONS = [definition for theme in THEMES for definition in definitions_of(theme)]


def definitions_for(code: str) -> list[str]:
    """The definitions that some code needs, itself or through others."""
    needed = names(code)
    while True:
        chosen = [text for defined, text in DEFINITIONS if defined & needed]
        if (more := names("\n".join(chosen))) <= needed:
            return chosen
        needed |= more


def returning(terms: list[str]) -> list[str]:
    """Returns a weighted sum, with a line for each term so that shrinking can delete it."""
    first, *others = terms
    if not others:
        return [f"return {first}"]
    additions = [f"score += {7 + 6 * at} * {term}" for at, term in enumerate(others)]
    return [f"score = {first}", *additions, "return score"]


class Writer:
    def __init__(self, seed: int) -> None:
        self.dice = random.Random(seed)
        themes = [theme for theme, share in SHARES if self.happens(share)]
        # A program keeps to some of the forms, so that they meet one another often.
        share = self.dice.choice([0.15, 0.3, 1])
        self.groups: dict[str, list[list[str]]] = {}  # for each kind, the forms of each theme
        for theme in [*themes, MODULE, ODD]:
            for kind, forms in theme.forms.items():
                kept = self.some(options(forms), share if theme in themes else 1)
                self.groups.setdefault(kind, []).append(kept)
        self.is_marking = len(themes) == 1 and self.happens(0.4)

    def happens(self, chance: float) -> bool:
        return self.dice.random() < chance

    def some(self, forms: list[str], share: float) -> list[str]:
        """The first forms of a kind are its simplest, and are always kept."""
        return forms[:2] + [form for form in forms[2:] if self.happens(share)]

    def form(self, kind: str, depth: int = 1) -> str:
        # A theme is chosen first, so that the core's many forms do not drown out the others.
        forms = self.dice.choice(self.groups[kind])
        if depth <= 0:
            leaves = [form for form in forms if is_leaf(form)]
            forms = leaves or (forms if depth == 0 else self.groups[kind][0][:3])
        return self.dice.choice(forms)

    def fill(self, form: str, depth: int) -> str:
        def piece(hole: re.Match[str]) -> str:
            kind, is_variable = hole.groups()
            if kind in BLOCKS:
                return hole[0]
            if is_variable:
                return self.dice.choice([n for n, v in VARIABLES.items() if v.kind == kind])
            return self.fill(self.form(kind, depth), depth - 1)

        return HOLE.sub(piece, form)

    def block(self, size: int, depth: int, is_in_loop: bool) -> list[str]:
        plain = "marking" if self.is_marking else "statement"
        kinds = [plain] * 7 + ["compound"] * (2 * depth) + ["jump"] * is_in_loop
        lines: list[str] = []
        for _ in range(size):
            form = self.form(self.dice.choice(kinds))
            for line in self.fill(form, self.dice.choice([0, 1, 1, 2])).splitlines():
                lines.append(HOLE.sub("", line))
                for inner in (name for name in BLOCKS if f"<{name}>" in line):
                    is_round = is_in_loop or inner == "round"
                    body = self.block(self.dice.randint(1, 2), depth - 1, is_round)
                    lines += [f"    {line}" for line in body]
        return lines

    def result(self, body: list[str]) -> list[str]:
        """The terms of the sum that the trial returns."""
        if self.is_marking:
            return ["a", "b", "len(seen)", "sum(lit)"]
        terms = [self.fill(self.form("result"), 1)]
        # With witnesses no mistake goes unseen. Without them, the tool keeps less of each list.
        if self.happens(0.6):
            used = names("\n".join(body))
            terms += [v.witness for name, v in VARIABLES.items() if name in used and v.witness]
        return terms

    def starts(self, code: str, started: set[str]) -> list[str]:
        """The lines that give a first value to each variable of some code."""
        lines = []
        used = names(code)
        for name, variable in VARIABLES.items():
            if name in used and name not in started:
                started.add(name)
                start = self.fill(self.dice.choice(options(variable.starts)), 0)
                lines += self.starts(start, started)
                lines += (start if start.startswith("def ") else f"{name} = {start}").splitlines()
        return lines

    def program(self) -> Program:
        is_odd = self.happens(ODD_SHARE)
        top = [self.form("top") for _ in range(self.dice.randint(1, 3))]
        top = top if self.happens(MODULE_SHARE) else []
        is_short = is_odd or bool(top)
        size = self.dice.randint(0, 1) if is_short else self.dice.randint(1, 4)
        body = self.block(size + 4 * self.is_marking, 2, False)
        terms = self.result(body)

        if is_odd and self.happens(0.25):
            top.append(self.form("odd_top"))
        elif is_odd:
            # Half of the runs go round the odd piece, so that "no result" is not right by luck.
            piece = self.fill(self.form("odd"), 1)
            body += ["if random.random() < 0.5:", *indent(piece, "    ").splitlines()]
            terms.append("a")
        changed = names("\n".join(top))
        terms += [self.dice.choice(options(w)) for name, w in WITNESSES.items() if name in changed]

        body += returning(terms)
        body = self.starts("\n".join(body), set()) + body
        if "late" in names("\n".join(body)):
            body.insert(0, "if n > 1: late = 0")
        trial = "\ndef trial(n, p=0.25):\n" + indent("\n".join(body), "    ") + "\n"

        # What follows the trial in the file has run too by the time that the trial is called.
        cut = self.dice.randint(0, len(top))
        code = "\n".join([*top[:cut], trial, *top[cut:]])
        text = with_imports("\n".join([*definitions_for(code), code]), self.dice, is_short)
        text = re.sub(r"\n{3,}", "\n\n", text).strip() + "\n"
        return Program(text, f"n={self.dice.randrange(4)}", is_odd)
