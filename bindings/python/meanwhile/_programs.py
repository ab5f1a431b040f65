"""The three ways to name a program: a function, a path, or its text."""

import os
import re
import types
from dataclasses import dataclass, field, replace

from ._errors import Message
from ._functions import Assembly
from ._source import Origin

# PWHILE and pGCL have no imports, and Python needs one to draw.
IMPORT = re.compile(r"^(import \w|from [\w.]+ import )", re.MULTILINE)

PLAIN_VALUES = "use numbers, strings, and lists, tuples, sets or dictionaries of those"


@dataclass(frozen=True)
class Program:
    name: str
    text: str | None
    """It is None for a file, which the native part reads itself."""
    entry: str | None
    language: str | None
    origins: dict[int, Origin] = field(default_factory=dict)
    """Where each line came from, if the text was put together from functions."""
    unwritten: dict[str, str] = field(default_factory=dict)
    """What each name really stands for that the text binds to an empty class."""
    has_stand_ins: bool = False
    """Whether the text has such a class, or `...` for a default. A script would believe those."""

    def place(self, message: Message) -> Message:
        """The message with its place in the user's own files."""
        if not self.origins or message.file != self.name or message.line is None:
            return message
        origin = self.origins.get(message.line)
        message = self.corrected(message)
        if origin is None:
            return replace(message, line=None, column=None)
        column = (message.column or 1) + origin.indent
        return replace(message, file=origin.file, line=origin.line, column=column)

    def corrected(self, message: Message) -> Message:
        """The message with the truth about a value, if it takes that for the class in its place."""
        lines = (self.text or "").split("\n")[(message.line or 1) - 1 :]
        there = "".join(lines[:1])[(message.column or 1) - 1 :]
        for name, description in self.unwritten.items():
            is_meant = f"`{name}`" in message.message or re.match(rf"(class )?{name}\b", there)
            if is_meant and re.search(r"\bclass\b", message.message):
                words = f"`{name}` is {description}, which cannot be read"
                return replace(message, message=words, help=PLAIN_VALUES)
        return message


def program_of(subject: object, entry: str | None, language: str | None) -> Program:
    if isinstance(subject, types.FunctionType):
        assembly = Assembly(subject)
        text, origins = assembly.text()
        entry = entry or assembly.entry
        return Program(
            assembly.file,
            text,
            entry,
            "python",
            origins,
            assembly.unwritten,
            assembly.has_stand_ins,
        )
    if isinstance(subject, os.PathLike) or (isinstance(subject, str) and is_path(subject)):
        return Program(os.fsdecode(subject), None, entry, language)
    if isinstance(subject, str):
        guess = "python" if IMPORT.search(subject) else None
        return Program("<text>", subject, entry, language or guess)
    raise TypeError(
        f"expected a plain function, a path or source text, not {type(subject).__name__}"
    )


def is_path(text: str) -> bool:
    has_ending = text.lower().endswith((".pw", ".pgcl", ".py", ".ipynb"))
    return "\n" not in text and (has_ending or os.path.isfile(text))
