"""Plots change no number. What they count is unknown, and all else is inert."""

from typing import Any

import _machine as m


def hist(*arguments: Any, **options: Any) -> tuple[Any, Any, Any]:
    counted = m.unknown("what `hist` counts is not read")
    return counted, counted, m.inert()


def hist2d(*arguments: Any, **options: Any) -> tuple[Any, Any, Any, Any]:
    counted = m.unknown("what `hist2d` counts is not read")
    return counted, counted, counted, m.inert()


def __getattr__(name: str) -> Any:
    return m.inert()
