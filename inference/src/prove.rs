//! Finds proofs, as the checker wants them, of inequalities that have no unknowns.
//!
//! The only unknowns left are the multipliers of Handelman's theorem, which the solver supplies.

use meanwhile_backends::cases::{self, Effort};
use meanwhile_backends::system::System;
use meanwhile_ir::algebra::{Cube, Term};
use meanwhile_ir::proof::{Goal, Proof};
use meanwhile_ir::transformer::{Inequality, Purpose};
use meanwhile_ir::{Budget, Rational};
use meanwhile_solvers::{Answer, Builtin, Solver};
use tracing::{debug, trace};

use crate::backend::Backend;
use crate::failure::{Failure, optional};
use crate::families::THEORIES;
use crate::problem::Problem;
use crate::report::Stage;
use crate::search::Search;
use crate::tuning::{PROOF_EFFORTS, WORK_PER_PROOF_EFFORT};

/// A proof of each inequality: all in one system if that works, else one by one with more effort.
pub(crate) fn prove(
    problem: Problem,
    backend: &mut Backend,
    inequalities: &[Inequality],
    budget: &Budget,
) -> Result<Vec<Proof>, Failure> {
    if !prove_with(problem, backend, inequalities, Effort::default(), budget)? {
        // A claim that is too low fails at the last inequality, so that one goes first.
        for inequality in inequalities.iter().rev() {
            prove_one(problem, backend, inequality, budget)?;
        }
    }
    Ok(inequalities.iter().map(|inequality| backend.proofs[&key(inequality)].clone()).collect())
}

/// Whether the first effort proves them all. This is for trying out a guess, which may well be wrong.
pub(crate) fn holds(search: &mut Search, inequalities: &[Inequality]) -> Result<bool, Failure> {
    let budget = search.problem.cx.budget;
    let mut open = Vec::new();
    for inequality in inequalities {
        let goal = Goal::new(Some(inequality.context.clone()), &inequality.term, budget)?;
        if goal.is_some_and(|goal| !goal.is_evident()) {
            open.push(inequality.clone());
        }
    }
    prove_with(search.problem, search.backend, &open, Effort::default(), budget)
}

fn key(inequality: &Inequality) -> (Cube, Term) {
    (inequality.context.clone(), inequality.term.clone())
}

fn prove_one(
    problem: Problem,
    backend: &mut Backend,
    inequality: &Inequality,
    budget: &Budget,
) -> Result<(), Failure> {
    for (extra_degree, extra_splits) in PROOF_EFFORTS {
        let effort = Effort { extra_degree, extra_splits, exact: false };
        let budget = budget.portion(WORK_PER_PROOF_EFFORT);
        if prove_with(problem, backend, std::slice::from_ref(inequality), effort, &budget)? {
            return Ok(());
        }
    }
    debug!("no proof was found of {}", problem.describe(inequality));
    backend.doubts_facts |= inequality.purpose == Purpose::Fact;
    Err(Failure::Unproved(inequality.purpose, inequality.span))
}

/// Proves in one system those that have no proof yet, and keeps the proofs in the backend. Says
/// whether this effort and this budget were enough.
fn prove_with(
    problem: Problem,
    backend: &mut Backend,
    inequalities: &[Inequality],
    effort: Effort,
    budget: &Budget,
) -> Result<bool, Failure> {
    let mut try_it = || {
        let (mut system, mut sketches) = (System::default(), Vec::new());
        for inequality in inequalities {
            let key = key(inequality);
            if backend.proofs.contains_key(&key) {
                continue;
            }
            let mut sketch = backend.timed(Stage::Cases, |_| {
                cases::reduce(inequality, effort, &THEORIES, &mut system, budget)
            })?;
            if sketch.is_hopeless() {
                trace!("this is false or too hard: {}", problem.describe(inequality));
                return Ok(false);
            }
            backend.stats.cases += sketch.cases.len();
            sketch.add_to(&mut system, problem.notes(inequality), problem.names);
            sketches.push((key, sketch));
        }
        let note = "the multipliers that prove a bound whose coefficients are all known";
        system.notes.push(note.to_owned());
        (system.subject, system.template) = ("a proof".into(), "none".into());
        let Some(values) = multipliers(backend, &system, budget)? else { return Ok(false) };
        for (key, sketch) in sketches {
            backend.proofs.insert(key, sketch.proof(&values, budget)?);
        }
        Ok(true)
    };
    Ok(optional(try_it())? == Some(true))
}

fn multipliers(
    backend: &mut Backend,
    system: &System,
    budget: &Budget,
) -> Result<Option<Vec<Rational>>, Failure> {
    if system.unknowns.is_empty() {
        return Ok(system.holds(&[]).then(Vec::new));
    }
    if !backend.timed_out {
        return backend.ask(system, budget);
    }
    // The chosen solver has used up its time, and the bound in hand would be lost by waiting for it.
    match Builtin::default().solve(system, budget).map_err(Failure::Fault)? {
        Answer::Solved(values) => Ok(Some(values)),
        _ => Ok(None),
    }
}
