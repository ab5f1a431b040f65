//! Finds proofs, as the checker wants them, of inequalities that have no unknowns.
//!
//! The only unknowns left are the multipliers of Handelman's theorem, which the solver supplies.

use meanwhile_backends::cases::{self, Effort};
use meanwhile_backends::system::System;
use meanwhile_ir::Budget;
use meanwhile_ir::proof::Proof;
use meanwhile_ir::transformer::Inequality;
use meanwhile_solvers::{Answer, Builtin, Solver};

use crate::failure::{Failure, optional};
use crate::families::THEORIES;
use crate::report::Stage;
use crate::search::Search;
use crate::tuning::{PROOF_EFFORTS, WORK_PER_PROOF_EFFORT};

/// A proof of each inequality: all in one system if that works, else one by one with more effort.
pub(crate) fn prove(
    search: &mut Search,
    inequalities: &[Inequality],
    budget: &Budget,
) -> Result<Vec<Proof>, Failure> {
    if let Some(proofs) = prove_with(search, inequalities, Effort::default(), budget)? {
        return Ok(proofs);
    }
    // A claim that is too low fails at the last inequality, so that one goes first.
    let backwards = inequalities.iter().rev().map(|one| prove_one(search, one, budget));
    let mut proofs = backwards.collect::<Result<Vec<_>, _>>()?;
    proofs.reverse();
    Ok(proofs)
}

fn prove_one(
    search: &mut Search,
    inequality: &Inequality,
    budget: &Budget,
) -> Result<Proof, Failure> {
    for (extra_degree, extra_splits) in PROOF_EFFORTS {
        let effort = Effort { extra_degree, extra_splits, exact: false };
        let budget = budget.portion(WORK_PER_PROOF_EFFORT);
        let found = prove_with(search, std::slice::from_ref(inequality), effort, &budget)?;
        if let Some(proof) = found.and_then(|mut proofs| proofs.pop()) {
            return Ok(proof);
        }
    }
    Err(Failure::Unproved(inequality.purpose, inequality.span))
}

/// The proofs from one system, or `None` if this effort or this budget is not enough.
fn prove_with(
    search: &mut Search,
    inequalities: &[Inequality],
    effort: Effort,
    budget: &Budget,
) -> Result<Option<Vec<Proof>>, Failure> {
    let mut try_it = || {
        let (mut system, mut sketches) = (System::default(), Vec::new());
        for inequality in inequalities {
            let mut sketch = search.backend.timed(Stage::Cases, |_| {
                cases::reduce(inequality, effort, &THEORIES, &mut system, budget)
            })?;
            if sketch.is_hopeless() {
                return Ok(None);
            }
            search.backend.stats.cases += sketch.cases.len();
            sketch.add_to(&mut system, search.problem.notes(inequality), search.problem.names);
            sketches.push(sketch);
        }
        let note = "the multipliers that prove a bound whose coefficients are all known";
        system.notes.push(note.to_owned());
        (system.subject, system.template) = ("a proof".into(), "none".into());
        let Some(values) = multipliers(search, &system, budget)? else { return Ok(None) };
        let proofs = sketches.iter().map(|sketch| sketch.proof(&values, budget));
        Ok(Some(proofs.collect::<Result<_, _>>()?))
    };
    Ok(optional(try_it())?.flatten())
}

fn multipliers(
    search: &mut Search,
    system: &System,
    budget: &Budget,
) -> Result<Option<Vec<meanwhile_ir::Rational>>, Failure> {
    if !search.backend.timed_out {
        return search.backend.ask(system, budget);
    }
    // The chosen solver has used up its time, and the bound in hand would be lost by waiting for it.
    match Builtin::default().solve(system, budget).map_err(Failure::Fault)? {
        Answer::Solved(values) => Ok(Some(values)),
        _ => Ok(None),
    }
}
