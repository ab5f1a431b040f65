//! SMT solvers in processes of their own.
//!
//! From the top down: this file takes a system apart, [`minimise`] finds the optimum of a part by
//! queries, [`link`] puts one query, and [`process`] runs the solver and has rsmt2 talk to it.

mod entry;
mod link;
mod minimise;
mod probe;
mod process;

use std::time::Duration;

use meanwhile_backends::system::System;
use meanwhile_ir::{Budget, Rational};

use crate::bilinear::Newton;
use crate::linear::{Form, Problem, Row, presolve};
use crate::meter::{Meter, Outcome, Unsolved, answer, charge_by_size, optional, separate_budget};
use crate::portfolio::{Finding, Racer, Standing};
use crate::rounding::{below, tolerance};
use crate::{Answer, Fault, Solver, Usage};
use link::Link;

pub use entry::Entry;
pub use probe::{Probe, Support, probe};
pub use process::end_solvers_on_signals;

/// A problem with at most this many coefficients is sent whole even if presolving settles it.
const SENT_WHOLE: usize = 100;
/// How often the solver is asked for a better solution of a bilinear system.
const NONLINEAR_ROUNDS: usize = 4;
/// Better means by more than rounding costs: in this many leading bits.
const BETTER_BITS: u32 = 14;

/// QF_NRA gets this share of the solver's patience to improve on a solution of Newton's iteration.
/// That is nearly always the least one already, and the solver would spend any time on showing it.
const IMPROVING_SHARE: u32 = 100;
/// It gets this share to find a solution where the iteration has found none.
const FINDING_SHARE: u32 = 10;

/// An SMT solver. Its process starts with the first query, and ends when this is dropped.
pub struct Outside {
    link: Link,
    /// How many queries there had been before the system under way.
    earlier_queries: u64,
    /// The weakest standing among the linear programs of that system.
    standing: Standing,
    /// The time for QF_NRA to find a first solution. It halves whenever it is spent in vain, since
    /// the systems of one program tend to be alike.
    finding_time: Duration,
}

impl Outside {
    pub fn new(name: &str, entry: &Entry) -> Self {
        let (link, finding_time) = (Link::new(name, entry), entry.patience / FINDING_SHARE);
        Self { link, earlier_queries: 0, standing: Standing::Final, finding_time }
    }

    fn minimise(&mut self, problem: Problem, meter: Meter) -> Outcome {
        let outcome = self.solve_linear(problem, meter);
        if matches!(outcome, Err(Unsolved::Undecided)) {
            self.standing = Standing::Void;
        }
        outcome
    }

    fn solve_linear(&mut self, problem: Problem, meter: Meter) -> Outcome {
        let whole = (problem.size() <= SENT_WHOLE).then(|| problem.clone());
        let settled = match presolve(problem, meter) {
            Ok(reduced) => {
                let settled = reduced.is_settled();
                let outcome = reduced.solve_parts(meter, |part| {
                    let best = minimise::minimise(&mut self.link, part, meter)?;
                    if !best.optimal {
                        self.standing = self.standing.min(Standing::Provisional);
                    }
                    Ok(best.values)
                });
                if settled { Some(outcome?) } else { return outcome }
            }
            Err(Unsolved::Infeasible) => None,
            Err(other) => return Err(other),
        };

        // Presolving left nothing, but the chosen solver has a say in every system. Of the many
        // programs of one Newton iteration, one is enough.
        let has_answered =
            self.link.usage.queries > self.earlier_queries && self.standing != Standing::Void;
        match (whole, settled) {
            (_, settled) if has_answered => settled.ok_or(Unsolved::Infeasible),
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
        let mut best = match Newton::new(system, |problem| self.minimise(problem, meter)).solve() {
            Err(Unsolved::Undecided) => self.find(system, meter)?,
            other => other?,
        };
        let standing = self.standing;
        if !system.objective.is_empty() {
            let time = self.link.entry.patience / IMPROVING_SHARE;
            optional(meter.briefly(time, |meter| self.improve(system, &mut best, meter)))?;
        }
        self.standing = standing;
        Ok(best)
    }

    /// Asks QF_NRA for any solution.
    fn find(&mut self, system: &System, meter: Meter) -> Outcome {
        let found =
            meter.briefly(self.finding_time, |meter| self.solve_near(system, system, meter));
        if !matches!(found, Err(Unsolved::Stopped)) || meter.lost() {
            return found;
        }
        self.finding_time = (self.finding_time / 2).max(self.link.entry.patience / IMPROVING_SHARE);
        Err(Unsolved::Undecided)
    }

    /// Replaces `best` by better solutions, for as long as QF_NRA leads to some.
    fn improve(
        &mut self,
        system: &System,
        best: &mut Vec<Rational>,
        meter: Meter,
    ) -> Result<(), Unsolved> {
        for _ in 0..NONLINEAR_ROUNDS {
            let least = system.objective_at(best);
            let gain = if least.is_zero() { Rational::ONE } else { least.abs() };
            let limit = below(&(&least - gain * tolerance(BETTER_BITS)), BETTER_BITS);
            let mut query = system.clone();
            let better = Problem::linear_part(system).objective_at_most(&limit);
            query.add_group(Vec::new(), vec![better.to_constraint()]);
            match self.solve_near(system, &query, meter)? {
                values if system.objective_at(&values) < least => *best = values,
                _ => break,
            }
        }
        Ok(())
    }

    /// An exact solution of the system near the solver's model of the query, which may be rounded.
    fn solve_near(&mut self, system: &System, query: &System, meter: Meter) -> Outcome {
        let model = self.link.satisfy(query, meter)?;
        let mut newton = Newton::new(system, |problem| self.minimise(problem, meter));
        newton.improve(model)?.ok_or(Unsolved::Undecided)
    }
}

impl Racer for Outside {
    fn run(&mut self, system: &System, meter: Meter) -> Finding {
        (self.standing, self.earlier_queries) = (Standing::Final, self.link.usage.queries);
        let outcome = if system.is_linear() {
            self.minimise(Problem::linear_part(system), meter)
        } else {
            self.solve_bilinear(system, meter)
        };
        let checked = |values: Vec<_>| system.holds(&values).then_some(values);
        let outcome = outcome.and_then(|values| checked(values).ok_or(Unsolved::Undecided));
        Finding { outcome, standing: self.standing }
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
