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

mod attempt;
mod backend;
mod call_graph;
mod certify;
mod facts;
mod failure;
mod families;
mod guide;
mod k_induction;
mod ladder;
mod monomials;
mod outline;
mod problem;
mod prove;
mod provenance;
mod report;
mod samples;
mod search;
mod simplify;
mod solve;
mod store;
mod strategy;
mod templates;
#[cfg(test)]
mod tests;
mod tuning;
mod wording;

use std::time::Instant;

use meanwhile_ir::algebra::Names;
use meanwhile_ir::transformer::{Facts, ProgramContext};
use meanwhile_ir::{Budget, Expr, Task, Units};
use meanwhile_solvers::{Fault, Solver};

use backend::Backend;
use call_graph::CallGraph;
use facts::Liveness;
use failure::Failure;
use problem::Problem;
pub use report::{Defeat, Proved, Refusal, Report, Stage, Stats};
use strategy::Allowance;
pub use wording::Wording;

/// Looks for a bound on the task's measure, or for a proof of `claim`. It fails only if the solver
/// breaks. `progress` is told of each template that is tried.
pub fn infer(
    task: &Task,
    claim: Option<&Expr>,
    wording: &dyn Wording,
    solver: &mut dyn Solver,
    budget: &Budget,
    progress: &mut dyn FnMut(&str),
) -> Result<Report, Fault> {
    if let Some((reason, span)) = meanwhile_checker::uncovered(task) {
        let outcome = Err(Defeat { span, subject: "the program".into(), tried: reason.into() });
        return Ok(Report {
            outcome,
            timed_out: false,
            doubt: None,
            refusals: vec![],
            stats: Stats::default(),
        });
    }
    let start = Instant::now();
    let allowance = Allowance::new(&task.program, budget, start);
    let names = solver.wants_notes().then(|| Names::new(&task.program));
    let mut backend = Backend::new(solver, progress);

    let units = &Units::of(&task.program);
    let liveness = &Liveness::of(task, units);
    let cx = ProgramContext { task, units, facts: &Facts::default(), budget: &allowance.stage() };
    let facts = &backend
        .timed(Stage::Facts, |_| facts::infer(&cx, liveness).unwrap_or_else(|_| facts::none(&cx)));
    let problem = Problem {
        cx: ProgramContext { facts, budget, ..cx },
        liveness,
        calls: &CallGraph::of(&task.program, units),
        wording,
        names: names.as_ref(),
    };

    let outcome = match strategy::answer(problem, &allowance, &mut backend, claim) {
        Ok(proved) => Ok(proved),
        Err(Failure::Fault(fault)) => return Err(fault),
        Err(failure) => Err(problem.blame_arrays(problem.defeat(failure, problem.entry()))),
    };
    let Backend { mut stats, timed_out, refusals, provenance, .. } = backend;
    if names.is_some() {
        let bound = outcome.as_ref().ok().map(|proved| proved.text.as_str());
        solver.analysis_ended(&provenance.conclusion(bound))?;
    }
    let doubt = (stats.undecided > 0).then(|| {
        let (solver, Stats { undecided, systems, .. }) = (solver.name(), &stats);
        format!("solver `{solver}` could not decide {undecided} of {systems} constraint systems")
    });
    stats.work = budget.spent();
    // The transformer and the guide take whatever time the other stages have not booked.
    stats.time[Stage::Transformer as usize] =
        start.elapsed().saturating_sub(stats.time.iter().sum());
    Ok(Report {
        outcome,
        timed_out: timed_out || budget.check_clock().is_err(),
        refusals,
        doubt,
        stats,
    })
}
