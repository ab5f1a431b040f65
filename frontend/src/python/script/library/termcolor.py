"""Colours, which change no number."""

from typing import Any


def colored(text: Any, *colours: Any, **options: Any) -> str:
    return str(text)


def cprint(text: Any, *colours: Any, **options: Any) -> None:
    print(text)
