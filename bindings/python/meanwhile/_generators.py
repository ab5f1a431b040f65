"""Generators of random numbers: how each is written, and which would draw the same numbers.

The reader takes all draws for independent. Those of two generators in one state are not.
"""

import random
import sys
import types
from typing import Any


def constructor(value: object) -> str | None:
    """The call that makes a generator of the same kind, if it is one."""
    if type(value) in (random.Random, random.SystemRandom):
        return f"_random.{type(value).__name__}()"
    if numpy := sys.modules.get("numpy.random"):
        if type(value) is numpy.Generator:
            return "_numpy.random.default_rng()"
        if type(value) is numpy.RandomState:
            return "_numpy.random.RandomState()"
    return None


def behind(value: object) -> object:
    """The hidden generator that a module such as `random` draws from, or one of its functions."""
    if isinstance(value, types.ModuleType):
        home = {"numpy": "numpy.random"}.get(value.__name__, value.__name__)
        if home not in ("random", "numpy.random"):
            return None
        value = getattr(sys.modules.get(home), "random", None)
    owner = getattr(value, "__self__", None) if callable(value) else None
    return owner if constructor(owner) else None


def engine(generator: Any) -> object:
    """What holds its state. Several of numpy's generators can share one, and are then as one."""
    if isinstance(generator, random.Random):
        return generator
    return getattr(generator, "bit_generator", None) or generator._bit_generator


def state(generator: Any) -> object:
    """A value that is equal for two generators if they would draw the same bits."""
    if isinstance(generator, random.SystemRandom):
        return id(generator)
    if isinstance(generator, random.Random):
        *key, position = generator.getstate()[1]
        # This is the form that numpy has for the same algorithm.
        return {"key": key, "pos": position}
    holder: Any = engine(generator)
    parts = holder.state["state"].items()
    return {name: part.tolist() if hasattr(part, "tolist") else part for name, part in parts}
