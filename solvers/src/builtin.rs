//! The solver that needs nothing installed: presolving, then an exact simplex on each part.

use meanwhile_backends::system::System;
use meanwhile_ir::Budget;

use crate::linear::{Problem, presolve, simplex};
use crate::meter::{Meter, Outcome, Unsolved};
use crate::{Answer, Fault, Solver};

/// The built-in solver. It is exact and deterministic, and finds the optimum of a linear system.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Builtin {}

impl Solver for Builtin {
    fn name(&self) -> &str {
        "builtin"
    }

    fn solve(&mut self, system: &System, budget: &Budget) -> Result<Answer, Fault> {
        if !system.is_linear() {
            return Ok(Answer::GaveUp);
        }
        match minimise(Problem::linear_part(system), Meter::new(budget)) {
            Ok(values) => Ok(Answer::Solved(values)),
            Err(Unsolved::Infeasible) => Ok(Answer::Infeasible),
            Err(Unsolved::Undecided | Unsolved::Stopped) => Ok(Answer::GaveUp),
            Err(Unsolved::Broke(problem)) => Err(Fault::new(self.name(), problem)),
        }
    }
}

fn minimise(problem: Problem, meter: Meter) -> Outcome {
    presolve(problem, meter)?.solve_parts(meter, |part| simplex(part, meter))
}
