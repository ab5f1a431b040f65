"""Answers to programs that are given as paths or as text."""

import json
import pickle
from fractions import Fraction
from pathlib import Path
from typing import Any

import pytest
from conftest import Command

import meanwhile

BALLS = "def balls(n):\n  var b := 0\n  for i in 1..n { b += Bernoulli(1/5) }\n  return b\n"
DICE = "def best(n): return max(Uniform(1, n), Uniform(1, n))"
SEARCH = "def f(n): while (n > 0) { tick(1); n := n div 2 }"
SIGNED = "def f(n): return n + Uniform(-3, 1)"
ENDLESS = "def f(n): while (n > 0) { tick(1) }"


@pytest.mark.parametrize(
    ("verb", "program", "options"),
    [
        ("analyze", BALLS, {"at": "n=12"}),
        ("analyze", BALLS, {"assume": "n >= 0", "prove": "n", "prove_lower": "n/9"}),
        ("analyze", BALLS, {"prove": "n/9"}),
        ("analyze", BALLS, {"post": "result^2"}),
        ("analyze", SEARCH, {"at": "n=100"}),
        ("analyze", SIGNED, {}),
        ("analyze", ENDLESS, {}),
        ("compute", DICE, {"at": "n=6", "measure": "variance"}),
    ],
)
def test_an_answer_is_the_commands(
    command: Command, verb: str, program: str, options: dict[str, Any]
) -> None:
    Path("f.pw").write_text(program)
    words = [
        verb,
        "f.pw",
        *(f"--{name.replace('_', '-')}={value}" for name, value in options.items()),
    ]
    at = dict([options["at"].split("=")]) if "at" in options else {}
    answer = getattr(meanwhile, verb)("f.pw", **{**options, "at": at})

    assert f"{answer}\n" == command(*words).stdout
    printed = json.loads(command(*words, "--json").stdout)
    times = {"seconds": 0, "solvers": 0}
    assert answer.json | times == printed | times
    for field, value in printed.items():
        attribute = None if value is None else getattr(answer, field)
        if isinstance(attribute, Fraction):
            assert attribute == Fraction(value)
        elif isinstance(value, str):
            assert str(attribute) == value


def test_a_formula_may_be_exact_under_a_condition() -> None:
    play = "def f(n, x): if (n == 0) { return x } else { return f(n - 1, x + Uniform(0, x)) }"
    answer = meanwhile.analyze(play, measure="mean")
    assert not answer.exact
    assert answer.exact_where is not None
    assert answer.exact_where.condition == answer.json["exact_where"]["condition"]
    assert answer.exact_where.bound(n=2, x=4) == 9


def test_a_program_is_a_path_or_text(tmp_path: Path) -> None:
    path = tmp_path / "-balls"
    path.write_text(BALLS)
    assert {str(meanwhile.analyze(each).bound) for each in [BALLS, str(path)]} == {"1/5*max(n, 0)"}
    assert meanwhile.analyze(path).file == str(path)
    pgcl = "nat x; while (x > 0) { x := x - 1; tick(2) }"
    assert meanwhile.analyze(pgcl, language="pgcl", x=4).value == 8
    python = "import random\ndef roll():\n    return random.randint(1, 6)"
    assert meanwhile.compute(python).value == Fraction(7, 2)


def test_a_formula_is_called_with_inputs() -> None:
    duel = "param p\ndef f(): return Geometric(p)"
    formula = meanwhile.analyze(duel).bound
    assert formula is not None
    assert [formula(p=0.1), formula(p=1 / 3), formula(p=Fraction(2, 7)), formula(p="1/4")] == [
        10,
        3,
        Fraction(7, 2),
        4,
    ]
    with pytest.raises(meanwhile.UsageError, match="no value is given for `p`"):
        formula()


def test_an_irrational_value_is_rounded_to_the_safe_side() -> None:
    answer = meanwhile.analyze(SEARCH)
    assert answer.lower is not None
    assert answer.bound is not None
    assert answer.lower(n=100) < 7 < answer.bound(n=100) < 8


def test_the_signed_mean_and_the_finite_part_have_their_own_formulas() -> None:
    signed, elsewhere = meanwhile.analyze(SIGNED).signed, meanwhile.analyze(ENDLESS).elsewhere
    assert signed is not None
    assert signed.bound is not None
    assert signed.bound(n=-5) == -6
    assert elsewhere is not None
    assert str(elsewhere.bound) == "0"


def test_a_distribution_holds_fractions() -> None:
    chances = meanwhile.compute(DICE, n=6, distribution=True).distribution
    assert chances == [
        meanwhile.Chance(Fraction(k), Fraction(2 * k - 1, 36), Fraction(2 * k - 1, 36))
        for k in range(1, 7)
    ]


def test_numbers_may_be_longer_than_python_prints() -> None:
    answer = meanwhile.analyze("def f(post): return post + 1", at={"post": 10**4500})
    assert answer.value == 10**4500 + 1


@pytest.mark.parametrize("verb", ["analyze", "compute"])
def test_the_command_accepts_a_certificate(command: Command, verb: str) -> None:
    Path("balls.pw").write_text(BALLS)
    Path("proof.json").write_text(getattr(meanwhile, verb)(BALLS, n=3).certificate)
    assert command("check", "balls.pw", "proof.json").stdout.startswith("The certificate holds.")


def test_a_notebook_shows_formulas_and_keeps_text_as_text() -> None:
    answer = meanwhile.analyze(BALLS)
    assert answer.bound is not None
    assert answer.bound._repr_latex_() == r"$\displaystyle \frac{1}{5} \max(n, 0)$"
    assert answer._repr_markdown_().endswith("is exactly\n\n$$\\frac{1}{5} \\max(n, 0)$$")
    shown = meanwhile.compute(DICE, n=6, post="result /* <b>$*x*$ */")._repr_markdown_()
    words, formula = shown.split("\n\n")
    assert not set(words) & set("<>$*")
    assert formula.startswith(r"$$\frac{161}{36}")


def test_an_error_carries_its_place() -> None:
    with pytest.raises(meanwhile.ProgramError, match="<text>:2:10: ") as caught:
        meanwhile.analyze("def f(count):\n  return cuont")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.file, error.line, error.column) == ("<text>", 2, 10)
    assert "`count`" in error.help


def test_a_warning_carries_its_place() -> None:
    with pytest.warns(meanwhile.ProgramWarning) as caught:
        answer = meanwhile.analyze("def f():\n  return Bernoulli(3/Uniform(1, 6))")
    assert caught[0].lineno == answer.warnings[0].line == 2


@pytest.mark.parametrize(
    ("program", "options", "kind", "words"),
    [
        ("missing.pw", {}, meanwhile.ProgramError, "missing.pw: cannot read the file"),
        (BALLS, {"post": "reslt"}, meanwhile.ProgramError, "--post:1:1"),
        (BALLS, {"m": 3}, meanwhile.UsageError, "`m` is not an input"),
        (BALLS, {"n": None}, meanwhile.UsageError, "not a number"),
        (BALLS, {"n": float("nan")}, meanwhile.UsageError, "not a number"),
        (BALLS, {"n": "1,m=2"}, meanwhile.UsageError, "not a number"),
        (BALLS, {"measure": "mode"}, meanwhile.UsageError, "invalid value 'mode'"),
        (BALLS, {"timeout": -1}, meanwhile.UsageError, "seconds above 0"),
        (3, {}, TypeError, "not int"),
    ],
)
def test_a_mistake_is_named(
    program: Any, options: dict[str, Any], kind: type[Exception], words: str
) -> None:
    for ask in meanwhile.analyze, meanwhile.compute:
        with pytest.raises(kind, match=words):
            ask(program, **options)


def test_a_missing_solver_is_named(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(meanwhile.SolverError, match="z3"):
        meanwhile.analyze(BALLS, solver="z3")


def test_the_command_has_its_exit_statuses(command: Command) -> None:
    assert command("--version").stdout == f"meanwhile {meanwhile.__version__}\n"
    assert command("missing.pw").returncode == 2
