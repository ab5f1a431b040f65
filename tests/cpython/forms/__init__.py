r"""The pieces of which programs are made.

A form is a piece of Python with holes. `<int>` is any form of the kind "int", `<int!>` a variable
of that kind, `<block>` some statements, and `<round>` those of a loop. Forms are separated by
`;` or a line break, and `\n` in a form starts its next line.

Forms name modules in one way, as in `random.choice` and `np.sum`, and `imports.py` varies that.
"""

from dataclasses import dataclass, field
from functools import cache


@dataclass(frozen=True)
class Variable:
    kind: str
    starts: str  # the forms that it may start as
    witness: str = ""  # a number that depends on all that it holds


@dataclass(frozen=True)
class Theme:
    """Forms that belong together. A program has the core, and a few other themes."""

    forms: dict[str, str]
    variables: dict[str, Variable] = field(default_factory=dict)
    definitions: str = ""  # top-level code, of which a program gets the parts that it names


@cache
def options(forms: str) -> list[str]:
    found = [form.strip() for line in forms.splitlines() for form in line.split(";")]
    return [form.replace(r"\n", "\n") for form in found]
