//! The facts that abstract interpretation finds, and the variables that slicing keeps.

use expect_test::{Expect, expect};
use itertools::Itertools;
use meanwhile_ir::Unit;
use meanwhile_ir::algebra::{Cube, Symbol};

use meanwhile_ir::algebra::Poly;
use meanwhile_ir::transformer::ProgramContext;
use meanwhile_solvers::Builtin;

use super::support::Example;
use crate::backend::Backend;
use crate::problem::Problem;
use crate::weakening::provable;

/// The facts at the head of each loop, and at the entry and the exit of each procedure.
fn check(program: &str, expected: Expect) {
    let example = Example::new(program);
    let text =
        |cube: &Option<Cube>| cube.as_ref().map_or("false".into(), |c| example.names.cube(c));
    let lines = example.with_problem(|problem| {
        let facts = problem.cx.facts;
        let mut lines = problem.cx.units.iter().map(|(unit, effects)| {
            let start = text(&facts.points[effects.body.start.0]);
            match unit {
                Unit::Loop(_) => format!("loop: {start}\n"),
                Unit::Procedure(id) => {
                    format!("{}: {start} -> {}\n", problem.label(unit), text(&facts.exits[id.0]))
                }
            }
        });
        lines.join("")
    });
    expected.assert_eq(&lines);
}

/// The variables that are live at the head of the first loop, or else at the entry.
fn check_live(program: &str, expected: Expect) {
    let example = Example::new(program);
    let live = example.with_problem(|problem| {
        let start = problem.cx.units[example.request(problem, "0").unit].body.start;
        problem
            .liveness
            .at(start)
            .iter()
            .map(|var| example.names.symbol(&Symbol::Var(*var)))
            .join(", ")
    });
    expected.assert_eq(&live);
}

#[test]
fn a_counter_stays_between_its_start_and_its_limit() {
    check(
        "def f(n): assume(n >= 0); var i := 0; while (i < n) { i += 1 } return i",
        expect![[r#"
        f: true -> result >= 0
        loop: n >= 0 && n - i >= 0 && i >= 0
    "#]],
    );
}

#[test]
fn widening_stops_at_the_threshold_of_a_test() {
    check(
        "def f(): var i := 0; while (i < 100) { i += 3 } return i",
        expect![[r#"
            f: true -> result >= 102 && result <= 102
            loop: i >= 0 && i <= 102 && i - 3*floor(1/3*i) <= 0
        "#]],
    );
}

#[test]
fn what_one_variable_gains_another_loses() {
    check(
        "def f(): var a := 7, b := 0; while (a > 0) { a -= 1; b += 1 } return b",
        expect![[r#"
        f: true -> result >= 7 && result <= 7
        loop: a >= 0 && a <= 7 && a + b >= 7 && a + b <= 7 && b >= 0
    "#]],
    );
}

#[test]
fn what_doubles_stays_within_twice_its_limit() {
    check(
        "def f(n): assume(n > 0); var x := 1; while (x < n) { x := 2*x } return x",
        expect![[r#"
        f: true -> result >= 1
        loop: n >= 1 && 2*n - x >= 1 && x >= 1
    "#]],
    );
}

#[test]
fn a_draw_lies_in_its_support() {
    check(
        "def f(n): return Binomial(n, 1/2) + Uniform(1, 6)",
        expect![[r#"
        f: true -> result >= 1
    "#]],
    );
}

#[test]
fn a_recursive_result_is_related_to_the_argument() {
    check(
        "def main(n): assume(n >= 0); return f(n)
         def f(k): if (k <= 0) { return 0 } return f(k - 1) + Bernoulli(1/2)",
        expect![[r#"
            main: true -> result >= 0
            f: k >= 0 -> result >= 0 && result - k <= 0 && k >= 0
        "#]],
    );
}

#[test]
fn a_callee_knows_what_all_its_callers_pass() {
    check(
        "def main(): return g(2) + g(5) def g(k): return k",
        expect![[r#"
        main: true -> result >= 7 && result <= 7
        g: k >= 2 && k <= 5 -> result >= 2 && result <= 5 && result - k >= 0 && result - k <= 0 && k >= 2 && k <= 5
    "#]],
    );
}

#[test]
fn code_after_an_endless_loop_is_not_reached() {
    check(
        "def f(): while (true) { tick(1) }",
        expect![[r#"
        f: true -> false
        loop: true
    "#]],
    );
}

#[test]
fn a_join_keeps_the_relations_of_its_loop() {
    check(
        "def f(): var x, y; while (x + y < 2) { { x := 0; y := 0 } <> { x := 1; y := 1 } } return y",
        expect![[r#"
            f: true -> result >= 1 && result <= 1
            loop: x >= 0 && x <= 1 && x - y >= 0 && x - y <= 0 && y >= 0 && y <= 1
        "#]],
    );
}

#[test]
fn a_variable_that_never_reaches_the_measure_is_not_live() {
    check_live("def f(n, m): var s := 0; while (n > 0) { n -= 1; s += m; tick(1) }", expect!["n"]);
}

#[test]
fn a_total_is_live_if_it_is_returned() {
    check_live(
        "def f(n, m): var s := 0; while (n > 0) { n -= 1; s += m } return s",
        expect!["n, m, s"],
    );
}

#[test]
fn an_argument_that_the_callee_ignores_is_not_live() {
    check_live("def main(a, b): g(a, b) def g(x, y): tick(x)", expect!["a"]);
}

#[test]
fn a_fact_without_a_proof_is_dropped_with_those_that_rest_on_it() {
    let example = Example::new("def f(n):\n var i := 0\n while (i < n) { i += 1; tick(i) }");
    example.with_problem(|problem| {
        // Nothing keeps `n` below 6, but `i >= 0` does not depend on that.
        let mut facts = problem.cx.facts.clone();
        let head = problem.cx.units[example.request(problem, "0").unit].body.start;
        for known in &mut facts.points[head.0..] {
            *known = known.take().and_then(|known| known.and(&example.cube("n <= 5")));
        }
        let problem = Problem { cx: ProgramContext { facts: &facts, ..problem.cx }, ..problem };
        let (mut solver, mut listener) = (Builtin::default(), |_: &str| ());
        let kept = provable(problem, &mut Backend::new(&mut solver, &mut listener)).unwrap();
        assert_eq!(kept.points[head.0], Some(example.cube("i >= 0")));
        assert!(
            kept.points
                .iter()
                .flatten()
                .all(|known| !known.shows_non_negative(&five_less_n(&example)))
        );
    });
}

fn five_less_n(example: &Example) -> Poly {
    example.term("5 - n").as_poly().unwrap().clone()
}
