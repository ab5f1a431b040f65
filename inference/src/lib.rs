//! The search for a bound: guess by any means, prove by one.
//!
//! The expectation transformer ET goes backwards through the program. At each loop and call, the
//! `guide` decides which summaries it needs. A summary whose post is known is found by itself, on a
//! `ladder` of ever richer `templates`, and is kept in the `store` for reuse. One whose post still
//! has unknowns joins the `attempt` under way, which is one system of constraints. None of this is
//! trusted: `certify` proves the result afresh, and has the checker accept it.
//!
//! `docs/method.md` explains the method, and `docs/glossary.md` its words.
//!
//! This crate is internal to `meanwhile`, and its interface may change in any release.

mod allowance;
mod attempt;
mod backend;
mod below;
mod brevity;
mod certify;
mod compose;
mod crossing;
mod exact;
mod facts;
mod failure;
mod families;
mod fitting;
mod guide;
mod k_induction;
mod ladder;
mod least;
mod monomials;
mod outline;
mod problem;
mod prove;
mod provenance;
mod rates;
mod report;
mod root;
mod samples;
mod search;
mod sides;
mod simplify;
mod solve;
mod store;
mod strategy;
mod templates;
#[cfg(test)]
mod tests;
mod tuning;
mod variants;
mod weakening;
mod wording;

use std::collections::BTreeMap;

use meanwhile_checker::{Measured, Quantity, Theorem};
use meanwhile_ir::algebra::Names;
use meanwhile_ir::{Budget, Direction, Task};
use meanwhile_solvers::{Fault, Solver};
use web_time::Instant;

use allowance::Allowance;
use backend::Backend;
pub use exact::exactly;
pub use report::{Defeat, Proved, Refusal, Report, Sides, Stage, Stats};
use sides::Quantities;
pub use sides::Wanted;
pub use wording::Wording;

/// Looks for bounds on the task's measure, or for proofs of those that are claimed. With
/// `also_signed`, it bounds the mean too if the post may be negative.
///
/// It fails only if the solver breaks. `progress` is told of each template that is tried.
pub fn infer(
    task: &Task,
    wanted: Wanted,
    also_signed: bool,
    wording: &dyn Wording,
    solver: &mut dyn Solver,
    budget: &Budget,
    progress: &mut dyn FnMut(&str),
) -> Result<Report, Fault> {
    let start = Instant::now();
    let names = solver.wants_notes().then(|| Names::new(&task.program));
    let mut quantities = Quantities {
        task,
        wording,
        names: names.as_ref(),
        allowance: &Allowance::new(&task.program, budget, start),
        backend: Backend::new(solver, progress),
        parts: BTreeMap::new(),
        may_be_negative: false,
    };
    let quantity = Quantity::asked(task);
    let sides = quantities.bound(quantity, wanted)?;
    let for_an_extra = quantities.allowance.for_an_extra();
    quantities.allowance = &for_an_extra;
    let signed = (also_signed && quantities.may_be_negative)
        .then(|| quantities.bound(quantity.with(Measured::Mean), Wanted::default()))
        .transpose()?;

    let Backend { mut stats, timed_out, refusals, provenance, .. } = quantities.backend;
    let timed_out = timed_out || budget.check_clock().is_err();
    if names.is_some() {
        let text = |theorem| &*Theorem::statement(theorem).text;
        let all = sides
            .theorems()
            .chain(signed.iter().flat_map(Sides::theorems))
            .chain(quantities.parts.values().flat_map(Sides::theorems));
        let mut conclusion =
            provenance.conclusion(sides.side(Direction::Upper).map(text), all.map(text));
        conclusion.timed_out = timed_out;
        solver.analysis_ended(&conclusion)?;
    }
    let doubt = (stats.undecided > 0).then(|| {
        let (solver, Stats { undecided, systems, .. }) = (solver.name(), &stats);
        format!("solver `{solver}` could not decide {undecided} of {systems} constraint systems")
    });
    stats.work = budget.spent();
    // The transformer and the guide take whatever time the other stages have not booked.
    stats.time[Stage::Transformer as usize] =
        start.elapsed().saturating_sub(stats.time.iter().sum());
    Ok(Report { sides, signed, timed_out, refusals, doubt, stats })
}
