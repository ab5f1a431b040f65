//! The side conditions of exact proofs: which guesses fit a sequence, and what a solution is good for.

use std::sync::Arc;

use meanwhile_checker::exact::algebra::{Form, Function, Gap, Poly, Region, Symbol};
use meanwhile_checker::exact::{Approach, Recurrence, Replay, Row, Solution, System};
use meanwhile_checker::{Argument, Certificate, Measured, Quantity, Rejection, Statement, check};
use meanwhile_frontend::{Question, read_bound};
use meanwhile_ir::{Budget, Measure, Task, Var};

use crate::programs::task;

const T: Symbol = Symbol::Random(0);
const N: Symbol = Symbol::Input(Var(1));

#[test]
fn a_formula_that_is_right_for_its_first_terms_does_not_fit_a_system() {
    let doubling = vec![Row::from([(0, 2.into())])];
    let system =
        System::new(T, doubling, vec![1.into()], Row::from([(0, 1.into())]), &Region::default());
    let honest = Form::from(2).power(T).unwrap();
    assert!(system.is_solved_by(&honest));
    for shift in -3..=3 {
        let t = Form::from(Poly::from(T).plus(shift));
        let functions = [
            (Function::Step, vec![t.clone()]),
            (Function::Power, vec![3.into(), t.clone()]),
            (Function::Linrec, vec![t.clone(), 1.into(), 1.into(), 0.into(), 1.into()]),
            (Function::Harmonic, vec![t]),
        ];
        for (function, operands) in functions {
            let error = Form::from(T).falling(12) * Form::apply(function, operands).unwrap();
            assert!(!system.is_solved_by(&(&honest + error)), "{function:?} of t + {shift}");
        }
    }
}

#[test]
fn a_formula_with_a_pole_does_not_solve_a_recurrence() {
    let powers_of = |base: Form| {
        let (start, factor, term, region) = (Form::ZERO, base.clone(), 1.into(), Region::default());
        let sums =
            Recurrence { index: T, first: Poly::ZERO, last: None, start, factor, term, region };
        sums.is_solved_by(
            &(base.power(T).unwrap() - Form::from(1)).over(&(base - Form::from(1))).unwrap(),
        )
    };
    assert!(powers_of(Symbol::Param(Var(0)).into()));
    assert!(!powers_of(N.into()), "the sum of n^k is no quotient where n is 1");
}

#[test]
fn a_solution_answers_only_its_own_question() {
    const PROGRAM: &str = "def main(n): return n*Bernoulli(1/2)";
    let ask = |measure, assume: &str, post: &str| {
        let (assume, post) = (Some(assume.to_owned()), Some(post.to_owned()));
        task(PROGRAM, &Question { measure: Some(measure), assume, post, ..Question::default() })
    };
    let own = ask(Measure::Value, "n >= 0", "result");
    let solution = Arc::new(solve(&own).unwrap());
    assert_eq!(at_most(&own, &solution, "n/2"), Ok(()));
    let others = [
        ask(Measure::Value, "n >= -1", "result"),
        ask(Measure::Value, "n >= 0", "2*result"),
        ask(Measure::Variance, "n >= 0", "result"),
    ];
    for other in others {
        let refusal = Rejection::Inexact("it is for another question");
        assert_eq!(at_most(&other, &solution, "n/2"), Err(refusal));
    }
}

#[test]
fn a_quotient_in_a_claim_is_cancelled_only_where_it_has_a_value() {
    for (assume, holds) in [("n >= 1", true), ("n >= 0", false)] {
        let question = Question { assume: Some(assume.to_owned()), ..Question::default() };
        let task = task("def main(n): return 1", &question);
        let verdict = at_most(&task, &Arc::new(solve(&task).unwrap()), "n/n");
        let refusal = Rejection::Inexact("the bound is not seen to follow from it");
        assert_eq!(verdict, if holds { Ok(()) } else { Err(refusal) });
    }
}

#[test]
fn the_chance_of_a_discard_is_not_taken_for_zero() {
    let asked = task("def main(): observe(Bernoulli(1/4)); return 1", &Question::default());
    let discards = Quantity { of: Measured::Discards, conditioned: false }.task(&asked).unwrap();
    assert_eq!(solve(&discards).err(), Some(Gap::Outside("the quantity is not that of the task")));
}

/// The solution of a task that takes no guess.
fn solve(task: &Task) -> Result<Solution, Gap> {
    Solution::find(
        task,
        Quantity::asked(task),
        &Replay::new(&[]),
        Approach::default(),
        &Budget::unlimited(),
    )
}

fn at_most(task: &Task, solution: &Arc<Solution>, bound: &str) -> Result<(), Rejection> {
    let statement = Statement::at_most(task, read_bound(bound, task).unwrap(), bound);
    let certificate =
        Certificate { argument: Argument::Exact(solution.clone()), proofs: Vec::new() };
    check(task, statement, certificate, &Budget::unlimited()).map(drop)
}
