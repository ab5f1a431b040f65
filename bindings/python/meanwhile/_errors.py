"""What can go wrong, and where."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Message:
    """An error or a warning. Lines and columns count from 1, and are None if it has no place."""

    message: str
    file: str | None = None
    line: int | None = None
    column: int | None = None
    help: str | None = None

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line, self.column) if part)
        text = self.message if self.help is None else f"{self.message}; {self.help}"
        return f"{place}: {text}" if place else text


class Error(Exception):
    """The base of this package's exceptions. To find no answer is not an error."""


class ProgramError(Error):
    """The program or the question cannot be read. The place is that of the first of `errors`."""

    def __init__(self, *errors: Message) -> None:
        super().__init__(*errors)
        self.errors = errors
        self.message = errors[0].message
        self.file = errors[0].file
        self.line = errors[0].line
        self.column = errors[0].column
        self.help = errors[0].help

    def __str__(self) -> str:
        return "\n".join(map(str, self.errors))


class UsageError(Error, ValueError):
    """An option or the value of an input is wrong or missing."""


class SolverError(Error):
    """A solver is missing or broke, or meanwhile did."""


class ProgramWarning(UserWarning):
    """A part of the program probably does not say what was meant."""
