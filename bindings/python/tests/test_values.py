"""A notebook's generators, arrays and the like are written out, or refused for what they are."""

import linecache
from fractions import Fraction
from typing import Any

import pytest

import meanwhile


def function(setup: str, result: str) -> Any:
    """A function with this result, in a notebook that has run the setup."""
    source = f"import random\nimport numpy as np\n{setup}\ndef f():\n    return {result}\n"
    name = f"<cell {len(linecache.cache)}>"
    linecache.cache[name] = (len(source), None, source.splitlines(keepends=True), name)
    names: dict[str, Any] = {}
    exec(compile(source, name, "exec"), names)
    return names["f"]


@pytest.mark.parametrize(
    ("setup", "result", "mean"),
    [
        ("a = np.random.default_rng(1)", "a.integers(1, 4)", 2),
        ("a = np.random.RandomState(1)", "a.randint(1, 4)", 2),
        ("a = b = np.random.default_rng(1)", "a.integers(3) * b.integers(3)", 1),
        ("a = b = random.Random(1)", "a.randrange(3) * b.randrange(3)", 1),
        ("a, b = random.Random(1), random.SystemRandom()", "a.randrange(3) * b.randrange(3)", 1),
        ("a, b = np.random.default_rng(1).spawn(2)", "a.integers(3) * b.integers(3)", 1),
    ],
)
def test_generators(setup: str, result: str, mean: int) -> None:
    assert meanwhile.compute(function(setup, result)).value == mean


@pytest.mark.parametrize(
    ("setup", "result", "mean"),
    [
        ("a = np.array([1, 2, 6])", "a[random.randrange(3)]", 3),
        ("a = np.array([0.5, 1 / 3])", "a[random.randrange(2)]", Fraction(5, 12)),
        ("a = np.array([True, False])", "int(a[random.randrange(2)])", Fraction(1, 2)),
        ("c = np.arange(4); a, b = c[::2], c[1::2]", "a[random.randrange(2)] + b[0]", 2),
    ],
)
def test_arrays(setup: str, result: str, mean: Fraction) -> None:
    assert meanwhile.compute(function(setup, result)).value == mean


@pytest.mark.parametrize(
    ("setup", "result", "mean"),
    [
        ("a = np.float64(0.25)", "random.random() < a", Fraction(1, 4)),
        ("a = np.int64(3)", "a * random.randint(1, 3)", 6),
        ("a = np.bool_(True)", "random.randint(1, 3) if a else 0", 2),
        ("a = list(np.arange(3))", "random.choice(a)", 1),
    ],
)
def test_scalars(setup: str, result: str, mean: Fraction) -> None:
    assert meanwhile.compute(function(setup, result)).value == mean


@pytest.mark.parametrize(
    "setup",
    [
        "a, b = random.Random(1), random.Random(1)",
        "a, b = np.random.default_rng(1), np.random.default_rng(1)",
        "a, b = np.random.RandomState(1), np.random.RandomState(1)",
        "a, b = random.Random(1), np.random.RandomState([1])",
        "random.seed(1); a, b = random, random.Random(1)",
        "np.random.seed(1); a, b = np.random, np.random.RandomState(1)",
    ],
)
def test_two_generators_in_one_state_are_refused(setup: str) -> None:
    with pytest.raises(meanwhile.ProgramError, match="two generators in the same state"):
        meanwhile.compute(function(setup, "a.random() < b.random()"))


@pytest.mark.parametrize("setup", ["a = b = np.arange(3)", "a = np.arange(3); b = a[1:]"])
def test_arrays_that_share_memory_are_refused(setup: str) -> None:
    with pytest.raises(meanwhile.ProgramError, match="another way"):
        meanwhile.compute(function(setup, "a[random.randrange(2)] + b[0]"))


@pytest.mark.parametrize(
    ("setup", "words"),
    [
        ("a = np.eye(2)", "`numpy.ndarray` that has 2 dimensions"),
        ("a = np.arange(2, dtype=np.uint8)", "`numpy.ndarray` of `uint8`"),
        ("a = np.broadcast_to(1, 2)", "`numpy.ndarray` that is read-only"),
        ("a = np.array([1, np.inf])", "`numpy.ndarray` that holds an infinity"),
        ("import collections; a = collections.deque([1, 2])", "`collections.deque`"),
        ("a = [object()]", "`list` that holds more than plain values"),
    ],
)
def test_a_value_that_cannot_be_written_is_called_what_it_is(setup: str, words: str) -> None:
    with pytest.raises(meanwhile.ProgramError, match=words) as caught:
        meanwhile.compute(function(setup, "a[random.randrange(2)]"))
    assert "class" not in str(caught.value)
    assert caught.value.line == 5
