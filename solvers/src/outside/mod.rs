//! SMT solvers in processes of their own.
//!
//! From the top down: this file takes a system apart, [`minimise`] finds the optimum of a part by
//! queries, [`link`] puts one query, [`process`] and [`replies`] work the pipes, and [`family`]
//! sees to it that no process is left behind.

mod entry;
mod family;
mod link;
mod minimise;
mod probe;
mod process;
mod replies;

use meanwhile_backends::system::System;
use meanwhile_ir::{Budget, Rational};

use crate::bilinear::Newton;
use crate::linear::{Form, Problem, Row, presolve};
use crate::meter::{Meter, Outcome, Unsolved, answer, charge_by_size, separate_budget};
use crate::portfolio::{Finding, Racer};
use crate::rounding::{below, tolerance};
use crate::{Answer, Fault, Solver, Usage};
use entry::Logic;
use link::Link;

pub use entry::Entry;
pub use family::end_solvers_on_signals;
pub use probe::{Probe, probe};

/// A problem with at most this many coefficients is sent whole even if presolving settles it.
const SENT_WHOLE: usize = 100;
/// How often the solver is asked for a better solution of a bilinear system.
const NONLINEAR_ROUNDS: usize = 4;
/// Better means by more than rounding costs: in this many leading bits.
const BETTER_BITS: u32 = 14;

/// An SMT solver. Its process starts with the first query, and ends when this is dropped.
pub struct Outside {
    link: Link,
    /// Whether nothing has cast doubt on the optimality of the solution under way.
    optimal: bool,
}

impl Outside {
    pub fn new(name: &str, entry: &Entry) -> Self {
        Self { link: Link::new(name, entry), optimal: true }
    }

    fn solve_linear(&mut self, problem: Problem, meter: Meter) -> Outcome {
        let whole = (problem.size() <= SENT_WHOLE).then(|| problem.clone());
        let settled = match presolve(problem, meter) {
            Ok(reduced) => {
                let settled = reduced.is_settled();
                let outcome = reduced.solve_parts(meter, |part| {
                    let best = minimise::minimise(&mut self.link, part, meter)?;
                    self.optimal &= best.optimal;
                    Ok(best.values)
                });
                if settled { Some(outcome?) } else { return outcome }
            }
            Err(Unsolved::Infeasible) => None,
            Err(other) => return Err(other),
        };

        // Presolving left nothing, but the chosen solver has the last word on every system.
        match (whole, settled) {
            (Some(mut whole), settled) => {
                let least = settled.map(|values| whole.objective.at(&values));
                whole.rows.extend(least.map(|least| whole.objective_at_most(&least)));
                self.link.satisfy(&whole.to_system(), meter)
            }
            (None, Some(values)) => self.link.satisfy(&System::default(), meter).map(|_| values),
            (None, None) => {
                let rows = vec![Row::at_least_zero(Form::new(-Rational::ONE, Vec::new()))];
                self.link.satisfy(&Problem { rows, ..Problem::default() }.to_system(), meter)
            }
        }
    }

    /// Newton's iteration finds a solution, and QF_NRA is asked for a better one, or for any.
    fn solve_bilinear(&mut self, system: &System, meter: Meter) -> Outcome {
        let mut best = Newton::new(system, |problem| self.solve_linear(problem, meter)).solve();
        self.optimal = false;
        if !self.link.entry.logics.contains(&Logic::Nonlinear) {
            return best;
        }
        for _ in 0..NONLINEAR_ROUNDS {
            let mut query = system.clone();
            let least = match &best {
                Ok(values) => Some(system.objective_at(values)),
                Err(Unsolved::Undecided) => None,
                Err(_) => break,
            };
            if let Some(least) = least.as_ref().filter(|_| !system.objective.is_empty()) {
                let gain = if least.is_zero() { Rational::ONE } else { least.abs() };
                let limit = below(&(least - gain * tolerance(BETTER_BITS)), BETTER_BITS);
                let better = Problem::linear_part(system).objective_at_most(&limit);
                query.add_group(Vec::new(), vec![better.to_constraint()]);
            }
            let model = match self.link.satisfy(&query, meter) {
                Ok(model) => model,
                Err(Unsolved::Infeasible) => {
                    self.optimal = true;
                    return best.or(Err(Unsolved::Infeasible));
                }
                Err(Unsolved::Undecided) => break,
                Err(other) => return Err(other),
            };
            match Newton::new(system, |problem| self.solve_linear(problem, meter)).improve(model)? {
                Some(values) if least.is_none_or(|least| system.objective_at(&values) < least) => {
                    best = Ok(values);
                }
                _ => break,
            }
        }
        best
    }
}

impl Racer for Outside {
    fn run(&mut self, system: &System, meter: Meter) -> Finding {
        self.optimal = true;
        let outcome = if system.is_linear() {
            self.solve_linear(Problem::linear_part(system), meter)
        } else {
            self.solve_bilinear(system, meter)
        };
        let checked = |values: Vec<_>| system.holds(&values).then_some(values);
        let outcome = outcome.and_then(|values| checked(values).ok_or(Unsolved::Undecided));
        Finding { outcome, optimal: self.optimal }
    }
}

impl Solver for Outside {
    fn name(&self) -> &str {
        &self.link.usage.solver
    }

    fn solve(&mut self, system: &System, budget: &Budget) -> Result<Answer, Fault> {
        let outcome = charge_by_size(system, budget)
            .and_then(|()| self.run(system, Meter::new(&separate_budget(budget))).outcome);
        answer(self.name(), outcome)
    }

    fn usage(&self) -> Vec<Usage> {
        vec![self.link.usage.clone()]
    }
}
