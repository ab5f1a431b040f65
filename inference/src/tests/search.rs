//! Whole searches: the shapes that are tried, the bound that comes out, and how a search fails.

use expect_test::{Expect, expect};
use meanwhile_backends::system::System;
use meanwhile_frontend::Question;
use meanwhile_ir::algebra::Term;
use meanwhile_ir::{Budget, Direction, Rational};
use meanwhile_solvers::{Answer, Builtin, Fault, Solver};

use super::support::Example;
use crate::backend::Backend;
use crate::certify::Root;
use crate::failure::Failure;
use crate::ladder::Ladder;
use crate::search::{Ambition, Search};
use crate::store::Store;
use crate::{Report, Wanted, infer};

fn check(program: &str, expected: Expect) {
    check_example(&Example::new(program), expected);
}

fn check_claim(program: &str, claim: &str, expected: Expect) {
    let question = Question { prove: Some(claim.to_owned()), ..Question::default() };
    check_example(&Example::asking(program, question), expected);
}

/// Each template that is solved for, and then the outcome.
fn check_example(example: &Example, expected: Expect) {
    let (mut text, report) = run(example, &mut Builtin::default());
    let report = report.unwrap();
    assert!(report.refusals.is_empty(), "{:?}", report.refusals);
    text += &match report.sides.upper {
        Ok(proved) if proved.is_claim => "=> the claim\n".to_owned(),
        Ok(proved) => format!("=> {}\n", proved.theorem.statement().text),
        Err(defeat) => format!("=> for {}, {}\n", defeat.subject, defeat.tried),
    };
    expected.assert_eq(&text);
}

fn run(example: &Example, solver: &mut dyn Solver) -> (String, Result<Report, Fault>) {
    let (mut log, claim) = (String::new(), example.reading.claim.as_ref());
    let progress = &mut |news: &str| log += &format!("{news}\n");
    let wanted = Wanted { at_most: claim, at_least: None, upper_only: true };
    let report =
        infer(example.task(), wanted, false, example, solver, &Budget::unlimited(), progress);
    (log, report)
}

/// A solver that gives the same kind of answer to every system.
struct Stubborn(fn(&System) -> Result<Answer, Fault>);

impl Solver for Stubborn {
    fn name(&self) -> &str {
        "stubborn"
    }

    fn solve(&mut self, system: &System, _: &Budget) -> Result<Answer, Fault> {
        self.0(system)
    }
}

const COUNTDOWN: &str = "def f(n): while (n > 0) { n -= 1; tick(1) }";

#[test]
fn a_solver_that_lies_gets_no_bound_and_no_refusal() {
    let zeros = |system: &System| Ok(Answer::Solved(vec![Rational::ZERO; system.unknowns.len()]));
    let report = run(&Example::new(COUNTDOWN), &mut Stubborn(zeros)).1.unwrap();
    assert!(report.sides.upper.is_err() && report.refusals.is_empty());
}

#[test]
fn a_solver_that_breaks_ends_the_search_at_once() {
    let broken = |_: &System| Err(Fault::new("stubborn", "broke"));
    let (log, report) = run(&Example::new(COUNTDOWN), &mut Stubborn(broken));
    assert_eq!((log.lines().count(), report.err()), (1, Some(Fault::new("stubborn", "broke"))));
}

#[test]
fn a_derivation_that_the_checker_refuses_goes_on_record() {
    Example::new(COUNTDOWN).with_problem(|problem| {
        let (solver, listener) = (&mut Builtin::default(), &mut |_: &str| {});
        let (store, backend) = (&mut Store::default(), &mut Backend::new(solver, listener));
        let finder = &Ladder { ambition: Ambition::Tightest, improving: Budget::unlimited() };
        // A use that names no summary of the costs breaks a rule, which no guess of ours should.
        let root =
            Root { direction: Direction::Upper, uses: vec![Default::default()], bound: Term::ZERO };
        let draft = root.draft(&mut Search { problem, store, backend, finder });
        let outcome = draft.conclude(problem, backend, None);
        assert!(matches!(outcome, Err(Failure::Refused(_))), "{outcome:?}");
        assert!(backend.refusals[0].reason.contains("counts the costs"));
    });
}

#[test]
fn a_bound_without_slack_ends_the_climb() {
    check(
        "def f(x): while (x > 0) { { x -= 1 } [3/4] { x += 1 }; tick(1) }",
        expect![[r#"
        loop at line 1: degree 1
        => [x >= 1]*2*x
    "#]],
    );
}

#[test]
fn straight_line_code_needs_no_template() {
    check(
        "def f(n): return Uniform(1, 6) + Bernoulli(1/2)",
        expect![[r#"
        => 4
    "#]],
    );
}

#[test]
fn the_degree_rises_until_a_template_fits() {
    check(
        "def f(n): while (n > 0) { tick(n); n -= 1 }",
        expect![[r#"
        loop at line 1: degree 1
        loop at line 1: degree 2, without slack
        => [n >= 1]*(1/2*n*n + 1/2*n)
    "#]],
    );
}

#[test]
fn a_summary_is_found_once_and_used_twice() {
    check(
        "def main(n): g(n); g(2*n) def g(k): while (k > 0) { k -= 1; tick(1) }",
        expect![[r#"
        loop at line 1: degree 1
        => [n >= 1]*3*n
    "#]],
    );
}

#[test]
fn a_varying_probability_brings_harmonic_numbers() {
    check(
        "def f(n): while (n > 0) { if (Bernoulli(1/n)) { tick(1) } n -= 1 }",
        expect![[r#"
        loop at line 1: degree 1
        loop at line 1: degree 2, without slack
        loop at line 1: degree 1, with harmonic numbers, without slack
        => [n >= 1]*H(n)
    "#]],
    );
}

#[test]
fn a_param_makes_the_coefficients_quotients() {
    check(
        "param p def f(n): while (n > 0) { tick(1); n -= Bernoulli(p) }",
        expect![[r#"
        loop at line 1: degree 1, over a denominator of degree 1, without slack
        => [n >= 1]*(n/p)
    "#]],
    );
}

#[test]
fn an_unmodified_limit_can_be_a_denominator() {
    check(
        "def f(x, n): assume(0 <= x <= n && n > 0); while (0 < x < n) { { x += 1 } [1/2] { x -= 1 } } return [x == n]",
        expect![[r#"
            loop at line 1: degree 1
            loop at line 1: degree 2, without slack
            loop at line 1: degree 1, over a denominator of degree 1, without slack
            loop at line 1: degree 0, with powers
            loop at line 1: degree 1, with powers
            => [x >= 1]*[-n + x <= 0]*(x/n)
        "#]],
    );
}

#[test]
fn a_recursive_result_needs_no_bilinear_system() {
    check(
        "def f(n): if (n <= 0) { return 0 } return f(n - 1) + Bernoulli(1/5)",
        expect![[r#"
        f: degree 1
        => [n >= 1]*1/5*n
    "#]],
    );
}

#[test]
fn a_result_that_is_passed_back_in_is_bilinear() {
    check(
        "def f(n): if (n <= 0) { return 0 } { return f(f(n - 1)) } [1/2] { return n }",
        expect![[r#"
            f: degree 1
            f: degree 1, bilinear
            f: degree 2, without slack
            f: degree 1, with powers, without slack
            f: degree 0, with powers
            f: degree 1, with powers
            f: degree 2
            f: degree 2, bilinear
            f: degree 2, in pieces by values, with powers, without slack
            f: degree 1
            f: degree 1, bilinear
            f: degree 2, without slack
            f: degree 1, with powers, without slack
            f: degree 0, with powers
            f: degree 1, with powers
            f: degree 2
            f: degree 2, bilinear
            f: degree 2, in pieces by values, with powers, without slack
            f: degree 1
            f: degree 1, bilinear
            f: degree 2, without slack
            f: degree 1, with powers, without slack
            f: degree 2
            f: degree 2, bilinear
            f: degree 2, in pieces by values, with powers, without slack
            => [n >= 1]*(n - 1/2)
        "#]],
    );
}

#[test]
fn a_demon_takes_the_dearer_option() {
    check(
        "def f(n): while (n > 0) { { tick(1); n -= 1 } <> { tick(3); n -= 1 } }",
        expect![[r#"
        loop at line 1: degree 1
        => [n >= 1]*3*n
    "#]],
    );
}

#[test]
fn a_defeat_names_the_loop_and_what_was_tried() {
    check(
        "def f(x): while (x > 0) { { x -= 1 } [1/2] { x += 1 }; tick(1) }",
        expect![[r#"
            loop at line 1: degree 1
            loop at line 1: degree 2, without slack
            loop at line 1: degree 2
            loop at line 1: degree 3
            loop at line 1: degree 4
            loop at line 1: degree 5, without slack
            => for the loop, no template fits (piecewise polynomials up to degree 5)
        "#]],
    );
}

#[test]
fn a_claim_above_the_best_bound_is_shown() {
    check_claim(
        "def f(n): while (n > 0) { n -= 1; tick(1) }",
        "n*n",
        expect![[r#"
        loop at line 1: degree 1
        => the claim
    "#]],
    );
}

#[test]
fn a_false_claim_gets_the_best_bound_instead() {
    check_claim(
        "def f(n): while (n > 0) { n -= 1; tick(1) }",
        "max(n - 1, 0)",
        expect![[r#"
            loop at line 1: degree 1
            loop at line 1: 1-induction
            f: degree 1
            f: degree 2, without slack
            f: degree 2
            f: degree 1, in pieces by values
            f: degree 3
            f: degree 4
            f: degree 5, without slack
            => [n >= 1]*n
        "#]],
    );
}
