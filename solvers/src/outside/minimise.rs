//! The exact optimum of a linear program, from a solver that may only say `sat` or `unsat`.
//!
//! The solver decides whether there is a solution and gives one, by `minimize` if it has that. Exact
//! pivots then lead from its model to the optimum. To ask it for better and better models instead,
//! or for a dual solution too, is slower on small programs and takes seconds a step on large ones.

use super::link::Link;
use crate::linear::{Problem, Vertex, descend};
use crate::meter::{Meter, Unsolved};

/// `minimize` only saves pivots, and gets this share of the solver's patience.
const MINIMIZE_SHARE: u32 = 40;

/// The best solution that the solver leads to. The rows must be inequalities.
pub fn minimise(link: &mut Link, mut problem: Problem, meter: Meter) -> Result<Vertex, Unsolved> {
    problem.rows.iter_mut().for_each(|row| row.form.make_primitive());
    problem.objective.make_primitive();
    let (system, patience) = (problem.to_system(), link.entry.patience);
    let least = (link.entry.minimize && !system.objective.is_empty())
        .then(|| meter.briefly(patience / MINIMIZE_SHARE, |meter| link.minimize(&system, meter)));
    let model = match least {
        None | Some(Err(Unsolved::Undecided | Unsolved::Stopped)) => {
            link.satisfy(&system, meter)?
        }
        Some(outcome) => outcome?,
    };
    match descend(&problem, &model, meter) {
        Err(Unsolved::Stopped) => Ok(Vertex { values: model, optimal: false }),
        other => other,
    }
}
