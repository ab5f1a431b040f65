"""Live functions are read as they are now, and never called."""

import functools
import inspect
import linecache
import random
import random as dice
from collections.abc import Callable
from fractions import Fraction
from random import randint as between
from typing import Any

import pytest

import meanwhile

SIDES = 6
THIRD = 1 / 3
PRIZES = [0, 0, 5, 10]
GENERATOR = random.Random(1)


def roll() -> int:
    return between(1, SIDES)


throw = roll


def total(n: int) -> int:
    points = 0
    for _ in range(n):
        points += throw()
    return points


def cell(source: str, namespace: dict[str, Any]) -> None:
    """Runs a piece of text as a notebook does, with its source kept in memory."""
    name = f"<cell {len(linecache.cache)}>"
    linecache.cache[name] = (len(source), None, source.splitlines(keepends=True), name)
    exec(compile(source, name, "exec"), namespace)


def test_helpers_constants_and_imports_are_followed_under_any_name() -> None:
    answer = meanwhile.analyze(total, n=10)
    assert (answer.entry, answer.exact, answer.value) == ("total", True, Fraction(35))


def test_constants_of_each_kind() -> None:
    def game() -> int:
        return dice.choice(PRIZES) if GENERATOR.random() < THIRD else 0

    assert meanwhile.compute(game).value == Fraction(5, 4)


def test_a_closure_has_its_own_values() -> None:
    def die(sides: int) -> Callable[[], int]:
        def roll() -> int:
            return random.randint(1, sides)

        return roll

    assert [meanwhile.compute(die(sides)).value for sides in (3, 5)] == [2, 3]


def test_a_recursive_function() -> None:
    def tries() -> int:
        return 1 if random.random() < 0.25 else 1 + tries()

    assert meanwhile.compute(tries).value == 4


def test_a_list_is_an_input() -> None:
    def spin(wheel: list[int]) -> int:
        return random.choice(wheel)

    assert meanwhile.compute(spin, wheel=[1, 2, 6]).value == 3


def test_a_notebook_has_its_parts_in_several_cells() -> None:
    names: dict[str, Any] = {}
    cell("import random\nN = 3", names)
    cell("def roll(sides=N):\n    return random.randint(1, sides)", names)
    cell("def game():\n    return N * roll()", names)
    assert meanwhile.compute(names["game"]).value == 6
    # The default keeps the value that it had.
    cell("N = 10", names)
    assert meanwhile.compute(names["game"]).value == 20


def test_a_default_may_be_a_list_that_is_also_used_by_name() -> None:
    def game(prizes: list[int] = PRIZES) -> int:
        return random.choice(prizes) + PRIZES[2]

    def play() -> int:
        return game()

    assert meanwhile.compute(play).value == Fraction(35, 4)


def test_an_error_is_placed_in_the_users_file() -> None:
    def measure() -> float:
        return 1 + random.gauss(0, 1)

    with pytest.raises(meanwhile.ProgramError, match="gauss") as caught:
        meanwhile.analyze(measure)
    lines, start = inspect.getsourcelines(measure)
    place = (__file__, start + 1, lines[1].index("random.gauss") + 1)
    assert (caught.value.file, caught.value.line, caught.value.column) == place


def test_an_error_in_another_cell_is_placed_there() -> None:
    names: dict[str, Any] = {}
    cell("import random\ndef noise():\n    return random.gauss(0, 1)", names)
    cell("def game():\n    return noise()", names)
    with pytest.raises(meanwhile.ProgramError) as caught:
        meanwhile.analyze(names["game"])
    assert (caught.value.file, caught.value.line) == (names["noise"].__code__.co_filename, 3)


def test_a_decorator_counts() -> None:
    def doubled(inner: Callable[[], int]) -> Callable[[], int]:
        @functools.wraps(inner)
        def wrapper() -> int:
            return 2 * inner()

        return wrapper

    @doubled
    def die() -> int:
        return random.randint(1, 6)

    assert meanwhile.compute(die).value == 7


def test_the_function_is_not_called(capsys: pytest.CaptureFixture[str]) -> None:
    def loud() -> int:
        print("called")
        return random.randint(1, 3)

    assert meanwhile.compute(loud).value == 2
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("f = lambda: random.randint(1, 6)", "lambda"),
        ("exec('def f(): return 1')", "has not kept the source"),
        ("abs = object()\ndef f(): return abs(random.randint(1, 6))", "`abs`"),
        (
            "import functools\n@functools.cache\ndef g(): return random.randint(1, 6)\n"
            "def f(): return g() - g()",
            "`g`",
        ),
        (
            "def make(k):\n    def g(): return k\n    return g\n"
            "a, b = make(1), make(2)\ndef f(): return a() + b()",
            "`k` means different things",
        ),
        ("a = b = [0]\ndef f():\n    a[0] = random.randint(1, 6)\n    return b[0]", "another way"),
        ("a = [[0]] * 2\ndef f(): return a[1][0]", "another way"),
    ],
)
def test_what_cannot_be_read_is_refused(source: str, words: str) -> None:
    names: dict[str, Any] = {"random": random}
    cell(source, names)
    with pytest.raises(meanwhile.ProgramError, match=words):
        meanwhile.compute(names["f"])
