"""`display` prints. The rest of a notebook's output changes no number."""

from typing import Any

import _machine as m


def display(*values: Any, **options: Any) -> None:
    for value in values:
        print(value)


def _shown(data: Any = None, *arguments: Any, **options: Any) -> Any:
    """Markup is shown as its text, with the numbers in it."""
    return data if m.is_instance(data, str) else m.inert()


HTML = Latex = Markdown = Math = _shown


def __getattr__(name: str) -> Any:
    return m.inert()
