"""Scripts: what they print, labels, estimates, and the cell magic."""

import json
import random
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path

import pytest
from IPython.core.interactiveshell import InteractiveShell

import meanwhile

SIXES = """\
import random
trials = 1_000_000
sixes = 0
for _ in range(trials):
    sixes += random.randint(1, 6) == 6
print("Share of sixes:", sixes / trials)
print("Sixes:", sixes)
"""

Magic = Callable[[str, str], meanwhile.Computation]


class Stakes:
    high = 10


@pytest.fixture
def shell(tmp_path: Path) -> InteractiveShell:
    shell = InteractiveShell(ipython_dir=str(tmp_path))
    shell.run_cell("%load_ext meanwhile").raise_error()
    return shell


@pytest.fixture
def magic(shell: InteractiveShell) -> Magic:
    return lambda line, cell: shell.run_cell_magic("meanwhile", line, cell)


def test_a_path_gives_the_numbers_that_its_script_prints(tmp_path: Path) -> None:
    (path := tmp_path / "sixes.py").write_text(SIXES)
    for answer in (meanwhile.compute(path, trials=12), meanwhile.analyze(str(path), trials=12)):
        assert (answer.status, answer.entry) == ("computed", None)
        numbers = [(each.line, each.value, each.limit) for each in answer.printed]
        assert numbers == [(6, Fraction(1, 6), False), (7, 2, False)]
        assert "Share of sixes" in answer.printed[0].text
        assert answer.json["printed"][0]["upper"] == "1/6"
        assert "exactly 1/6" in repr(answer)


def test_a_notebook_is_a_script_too(tmp_path: Path) -> None:
    cells = [{"cell_type": "code", "source": [SIXES]}]
    (path := tmp_path / "sixes.ipynb").write_text(json.dumps({"nbformat": 4, "cells": cells}))
    assert meanwhile.compute(str(path)).printed[0].value == Fraction(1, 6)


def test_a_function_that_returns_labels_gets_the_chance_of_each() -> None:
    def game() -> str:
        return "win" if random.randint(1, 6) > 4 else "lose"

    answer = meanwhile.compute(game)
    chances = {label: chance.value for label, chance in answer.labels.items()}
    assert chances == {"'win'": Fraction(1, 3), "'lose'": Fraction(2, 3)}
    assert (answer.entry, answer.value) == ("game", None)


def test_a_class_that_was_not_written_out_is_not_taken_for_an_empty_one() -> None:
    def bet() -> int:
        return random.randint(0, 1) * getattr(Stakes, "high", 1)

    with pytest.raises(meanwhile.ProgramError):
        meanwhile.compute(bet)


def test_a_number_without_close_sides_has_an_estimate() -> None:
    scramble = """def f():
      var x := 1
      for i in 1..9 { x := (x*x + Uniform(1, 1000)) mod 1000000007 }
      return x"""
    answer = meanwhile.compute(scramble, memory="20M")
    assert (answer.status, answer.value) == ("unknown", None)
    assert answer.estimate == pytest.approx(5e8, abs=5 * (answer.standard_error or 0))


def test_the_magic_reads_a_cell_and_does_not_run_it(shell: InteractiveShell) -> None:
    answer = shell.run_cell(f"%%meanwhile --at trials=12\n{SIXES}sixes * 3").result
    assert isinstance(answer, meanwhile.Computation)
    numbers = [(each.line, each.value) for each in answer.printed]
    assert numbers == [(7, Fraction(1, 6)), (8, 2), (9, 6)]
    assert "sixes" not in shell.user_ns


def test_the_magic_takes_imports_and_numbers_from_other_cells(
    shell: InteractiveShell, magic: Magic
) -> None:
    shell.run_cell("import random as r\nsides = 8\ndef abs(x): return 0").raise_error()
    assert magic("", "r.randint(1, sides)").printed[0].value == Fraction(9, 2)
    with pytest.raises(meanwhile.ProgramError, match="3: `abs` is from another cell"):
        magic("", "\nabs(r.randint(1, sides))")


def test_the_magic_names_an_option_that_it_lacks(magic: Magic) -> None:
    with pytest.raises(meanwhile.UsageError, match="--post"):
        magic("--post 1", SIXES)
