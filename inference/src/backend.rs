//! The search's line to the outside: the solver, the listener, and the books that it keeps.

use std::collections::HashMap;

use meanwhile_backends::system::System;
use meanwhile_ir::algebra::{Cube, Term};
use meanwhile_ir::proof::Proof;
use meanwhile_ir::{Budget, Rational};
use meanwhile_solvers::{Answer, Solver};
use tracing::debug;
use web_time::Instant;

use crate::failure::Failure;
use crate::provenance::Provenance;
use crate::report::{Refusal, Stage, Stats};

/// The solver, with all that is recorded while it is used.
pub(crate) struct Backend<'b> {
    solver: &'b mut dyn Solver,
    listener: &'b mut dyn FnMut(&str),
    pub(crate) stats: Stats,
    /// Whether the time for improving a bound has run out.
    pub(crate) timed_out: bool,
    /// Whether a guessed fact has turned out to have no proof.
    pub(crate) doubts_facts: bool,
    pub(crate) refusals: Vec<Refusal>,
    pub(crate) provenance: Provenance,
    /// The proofs so far. Most inequalities come up again, as those of the facts do for each side.
    pub(crate) proofs: HashMap<(Cube, Term), Proof>,
}

impl<'b> Backend<'b> {
    pub(crate) fn new(solver: &'b mut dyn Solver, listener: &'b mut dyn FnMut(&str)) -> Self {
        let (stats, refusals, provenance, proofs) = Default::default();
        Self {
            solver,
            listener,
            stats,
            timed_out: false,
            doubts_facts: false,
            refusals,
            provenance,
            proofs,
        }
    }

    /// Tells the listener what is being tried.
    pub(crate) fn announce(&mut self, news: &str) {
        (self.listener)(news);
    }

    /// Runs a stage, and books its time.
    pub(crate) fn timed<T>(&mut self, stage: Stage, run: impl FnOnce(&mut Self) -> T) -> T {
        let start = Instant::now();
        let result = run(self);
        self.stats.time[stage as usize] += start.elapsed();
        result
    }

    /// A solution of the system, if the solver has one that holds.
    pub(crate) fn ask(
        &mut self,
        system: &System,
        budget: &Budget,
    ) -> Result<Option<Vec<Rational>>, Failure> {
        self.stats.systems += 1;
        let answer = self.timed(Stage::Solving, |backend| backend.solver.solve(system, budget));
        let why = match answer.map_err(Failure::Fault)? {
            Answer::Solved(values) if system.holds(&values) => {
                self.provenance.solved(self.stats.systems - 1);
                return Ok(Some(values));
            }
            Answer::Solved(_) => "the solver's solution does not hold",
            Answer::Infeasible => "the constraints have no solution",
            _ if budget.spend(0).and(budget.check_clock()).is_err() => "the budget ran out",
            _ => {
                self.stats.undecided += 1;
                "the solver gave up"
            }
        };
        debug!("{why} ({} unknowns)", system.unknowns.len());
        Ok(budget.check_clock().map(|()| None)?)
    }
}
