"""Plots change no number, so all of this is inert."""

from typing import Any

import _machine as m


def __getattr__(name: str) -> Any:
    return m.inert()
