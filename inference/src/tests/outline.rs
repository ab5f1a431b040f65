//! What the text of a unit suggests for its template.

use expect_test::{Expect, expect};
use itertools::Itertools;
use meanwhile_ir::algebra::Symbol;

use super::support::Example;
use crate::outline::Clue::{Breakpoint, Denominator, NextRound, Odds, Step, Test};
use crate::store::Store;

/// The outline of the first loop, or else of the entry, for a post.
fn check(program: &str, post: &str, expected: Expect) {
    let example = Example::new(program);
    let outline = example.with_problem(|problem| {
        Store::default().outline(problem, &example.request(problem, post)).unwrap().clone()
    });
    let name = |var: &_| example.names.symbol(&Symbol::Var(*var));
    let mut parts = vec![format!("control: {}", outline.control.iter().map(name).join(", "))];
    for kind in [Breakpoint, Step, Test, Odds, NextRound, Denominator] {
        let clues = outline.clues(kind).map(|e| example.names.poly(e)).join(", ");
        parts.extend((!clues.is_empty()).then(|| format!("{kind:?}: {clues}")));
    }
    parts.extend(outline.divides.then(|| "divides".to_owned()));
    parts.extend(outline.multiplied.iter().map(|var| format!("multiplies {}", name(var))));
    expected.assert_eq(&parts.join("; "));
}

#[test]
fn a_total_is_no_control_variable() {
    check(
        "def f(n): var s := 0; while (n > 0) { s += 2; n -= 1 } return s",
        "s",
        expect!["control: n; Test: n - 1"],
    );
}

#[test]
fn a_cost_that_may_be_negative_has_a_breakpoint() {
    check(
        "def f(n, m): while (n > 0) { n -= 1; tick(m - 3) }",
        "0",
        expect!["control: n, m; Breakpoint: m - 3; Test: n - 1"],
    );
}

#[test]
fn a_test_is_carried_back_to_the_head_of_the_loop() {
    check(
        "def f(n): while (n > 0) { n -= 2; if (n > 5) { tick(1) } }",
        "0",
        expect!["control: n; Test: n - 1, n - 8"],
    );
}

#[test]
fn a_varying_probability_gives_denominators() {
    check(
        "def f(k, n): while (k > 0) { tick(1); if (Bernoulli(k/n)) { k -= 1 } }",
        "0",
        expect!["control: k, n; Test: n, k - 1, n - 1; Denominator: k, n, -k + n"],
    );
}

#[test]
fn halving_and_doubling_are_noticed() {
    check(
        "def f(n, x): while (x < n) { n := n div 2; x := 2*x; tick(1) }",
        "0",
        expect!["control: n, x; Test: n - x - 1; divides; multiplies x"],
    );
}

#[test]
fn the_tests_of_a_callee_become_breakpoints() {
    check(
        "def main(n, m): while (n > 0) { n -= 1; g(m + 1) } def g(k): if (k > 3) { tick(1) }",
        "0",
        expect!["control: n, m, k; Breakpoint: m - 3; Test: n - 1"],
    );
}
