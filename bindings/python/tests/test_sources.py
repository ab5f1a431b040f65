"""What is read is the source of the function that would run, to the letter."""

import ast
import importlib.util
import linecache
import random
from fractions import Fraction
from pathlib import Path
from typing import Any

import pytest

import meanwhile

DIE = "import random\n\ndef die(extra=0):\n    return random.randint(1, 6) + extra\n"


def imported_and_edited(folder: Path, edited: str) -> Any:
    path = folder / "dice.py"
    path.write_text(DIE)
    spec = importlib.util.spec_from_file_location("dice", path)
    assert spec
    assert spec.loader
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    path.write_text(edited)
    return module.die


@pytest.mark.parametrize(
    "edited",
    [
        DIE.replace("6", "8"),
        DIE.replace("+", "-"),
        DIE.replace("=0", ""),
        DIE.replace("die", "dice"),
        DIE.replace(")", ""),
        "import random\n",
    ],
)
def test_a_function_whose_source_has_changed_is_refused(tmp_path: Path, edited: str) -> None:
    with pytest.raises(meanwhile.ProgramError, match="has changed since it was loaded"):
        meanwhile.compute(imported_and_edited(tmp_path, edited))


@pytest.mark.parametrize("edited", [DIE + "\nmore = 1\n", DIE.replace("=0", "=9")])
def test_other_changes_to_its_file_do_not_count(tmp_path: Path, edited: str) -> None:
    assert meanwhile.compute(imported_and_edited(tmp_path, edited)).value == Fraction(7, 2)


def test_a_cell_may_be_compiled_one_statement_at_a_time() -> None:
    linecache.cache["<by statements>"] = (len(DIE), None, DIE.splitlines(True), "<by statements>")
    names: dict[str, Any] = {}
    for statement in ast.parse(DIE).body:
        exec(compile(ast.Module([statement], []), "<by statements>", "exec"), names)
    assert meanwhile.compute(names["die"]).value == Fraction(7, 2)


def test_an_assert_that_pytest_has_rewritten_is_no_change() -> None:
    def die() -> int:
        roll = random.randint(1, 3)
        assert roll > 0
        return roll

    assert meanwhile.compute(die).value == 2


def test_a_string_of_several_lines_keeps_its_indentation() -> None:
    def length() -> int:
        text = """a
        b
c"""
        return len(text) * random.randint(1, 1)

    assert meanwhile.compute(length).value == length() == 13


def test_a_coding_line_means_nothing_in_a_text() -> None:
    text = "# coding: latin-1\nimport random\ndef f(): return len('é') * random.randint(1, 1)"
    assert meanwhile.compute(text).value == 1
