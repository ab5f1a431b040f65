//! The solver that needs nothing installed: presolving, then an exact simplex on each part.

use meanwhile_backends::system::System;
use meanwhile_ir::Budget;
use web_time::Instant;

use crate::bilinear::Newton;
use crate::linear::{Problem, limited_simplex, policy_iteration, presolve, simplex};
use crate::meter::{Meter, Outcome, answer};
use crate::portfolio::{Finding, Racer, Standing};
use crate::{Answer, Fault, Solver, Usage};

/// The built-in solver. It is exact and deterministic, and finds the optimum of a linear system.
#[derive(Debug, Clone, Default)]
pub struct Builtin {
    usage: Usage,
}

impl Builtin {
    /// The name by which users choose it.
    pub const NAME: &str = "builtin";
}

impl Solver for Builtin {
    fn name(&self) -> &str {
        Self::NAME
    }

    fn solve(&mut self, system: &System, budget: &Budget) -> Result<Answer, Fault> {
        answer(Self::NAME, self.run(system, Meter::new(budget)).outcome)
    }

    fn usage(&self) -> Vec<Usage> {
        vec![Usage { solver: Self::NAME.into(), ..self.usage.clone() }]
    }
}

impl Racer for Builtin {
    fn run(&mut self, system: &System, meter: Meter) -> Finding {
        let start = Instant::now();
        let mut standing = Standing::Provisional;
        let outcome = if system.is_linear() {
            standing = Standing::Final;
            minimise(Problem::linear_part(system), meter, &mut standing)
        } else {
            Newton::new(system, |problem| minimise(problem, meter, &mut standing)).solve()
        };
        self.usage.queries += 1;
        self.usage.time += start.elapsed();
        Finding { outcome, standing }
    }
}

/// Lowers the `standing` if the solution may not be the best.
fn minimise(problem: Problem, meter: Meter, standing: &mut Standing) -> Outcome {
    presolve(problem, meter)?.solve_parts(meter, |part| match policy_iteration(&part, meter)? {
        Some(values) => Ok(values),
        // A racer does not spend the search's budget, which would otherwise stop it in time.
        None if meter.is_racing() => {
            let vertex = limited_simplex(part, meter)?;
            if !vertex.optimal {
                *standing = Standing::Provisional;
            }
            Ok(vertex.values)
        }
        None => simplex(part, meter),
    })
}
