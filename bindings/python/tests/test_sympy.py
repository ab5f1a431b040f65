"""A formula in SymPy has the values that it has in meanwhile."""

import itertools
from fractions import Fraction

import pytest
import sympy

import meanwhile


@pytest.mark.parametrize(
    "formula",
    [
        "H(n) + log2(m)",
        "[n >= 2]*H(n - 2) + [n >= 2]*H(n - 4) + [m >= 1]*log2(m)",
        "[n >= 1]*(1/n) + 2*[0 < m <= n]*(n/m)",
        "[n == 0 || m != 1 && !(n < m)]*abs(n - m)",
        "abs(n div 2) + n mod 3 + 9 + min(max(n, -1), 2)",
        "(1/2)^abs(n) + 9 - 2^2^1 + (-n^2 + 2*n^2)",
    ],
)
def test_sympy_agrees_on_each_kind_of_term(formula: str) -> None:
    bound = meanwhile.analyze("def f(n, m): return 0", prove=formula).bound
    assert bound is not None
    assert str(bound) == formula
    for n, m in itertools.product([-3, 0, 1, 2, 5], repeat=2):
        value = bound.to_sympy().subs({"n": n, "m": m})
        assert float(value) == pytest.approx(float(bound(n=n, m=m)), rel=1e-5), (n, m)


def test_sympy_agrees_on_the_functions_that_count() -> None:
    for formula in [
        "sum(i, 1, 4, prod(j, 2, i, j/(j + 1))) + sum(i, 3, -2, i) + prod(i, 3, -2, i)",
        "sum(i, -2, 4, fact(i) + binom(i, 2) + binom(3, i) + linrec(i, 1/2, 3, 1, 2))",
    ]:
        bound = meanwhile.analyze("def f(): return 0", prove=formula).bound
        assert bound is not None
        assert bound.to_sympy().doit() == bound()


def test_names_are_plain_symbols_even_where_sympy_or_python_has_a_use_for_them() -> None:
    answer = meanwhile.analyze("def f(lambda, E, H): return lambda + E + H", measure="mean")
    assert sympy.sympify(answer) == sum(sympy.symbols("lambda E H"))


def test_a_computed_number_converts() -> None:
    answer = meanwhile.compute("def f(): return -Uniform(1, 6)")
    assert answer.to_sympy() == sympy.Rational(-7, 2) == Fraction(-7, 2)


def test_a_bound_does_not_pass_for_the_answer() -> None:
    answer = meanwhile.analyze("def f(n): while (n > 0) { tick(1); n := n div 2 }")
    with pytest.raises(meanwhile.UsageError, match="not exact"):
        answer.to_sympy()
