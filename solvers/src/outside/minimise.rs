//! The exact optimum of a linear program, from a solver that may only say `sat` or `unsat`.
//!
//! The solver decides whether there is a solution and gives one, by `minimize` if it has that. Exact
//! pivots then lead from its model to the optimum. To ask it for better and better models instead,
//! or for a dual solution too, is slower on small programs and takes seconds a step on large ones.

use std::time::Instant;

use super::link::Link;
use crate::linear::{Problem, Vertex, descend};
use crate::meter::{Meter, Unsolved};

/// `minimize` only saves pivots, and gets this share of the solver's patience.
const MINIMIZE_SHARE: u32 = 40;
/// The pivots get this share. On `brp_family` the early ones give a good bound, and the optimum
/// takes longer than the whole analysis.
const PIVOTING_SHARE: u32 = 10;
/// On a large program they may instead take this many times as long as the solver did.
const SLOWER_THAN_SOLVER: u32 = 4;

/// The best solution that the solver leads to. The rows must be inequalities.
pub fn minimise(link: &mut Link, mut problem: Problem, meter: Meter) -> Result<Vertex, Unsolved> {
    problem.rows.iter_mut().for_each(|row| row.form.make_primitive());
    problem.objective.make_primitive();
    let (system, patience, start) = (problem.to_system(), link.entry.patience, Instant::now());
    let least = (link.entry.minimize && !system.objective.is_empty())
        .then(|| meter.briefly(patience / MINIMIZE_SHARE, |meter| link.minimize(&system, meter)));
    let model = match least {
        None | Some(Err(Unsolved::Undecided | Unsolved::Stopped)) => {
            link.satisfy(&system, meter)?
        }
        Some(outcome) => outcome?,
    };
    let time = (patience / PIVOTING_SHARE).max(start.elapsed() * SLOWER_THAN_SOLVER);
    match meter.briefly(time, |brief| descend(&problem, &model, meter, || brief.finished())) {
        Err(Unsolved::Stopped) => Ok(Vertex { values: model, optimal: false }),
        other => other,
    }
}
