//! The two ways to a formula, and when each is tried: templates first, and the exact methods where
//! those have not soon given the very value.

use meanwhile_checker::{Argument, Measured, Quantity};
use meanwhile_inference::{Report, Sides, Wanted, exactly, infer};
use meanwhile_ir::Budget;
use meanwhile_solvers::{Fault, Solver};

use super::words::Words;
use crate::api::Problem;

/// The work for templates, some 50 ms, after which the exact methods have their turn.
const BEFORE_EXACT_METHODS: u64 = 1_000_000;
/// The work for those, some 3 s. A certificate's check allows more.
const FOR_EXACT_METHODS: u64 = 60_000_000;

/// A search for formulas that answer a problem.
pub(super) struct Search<'a> {
    pub(super) problem: &'a Problem,
    pub(super) wanted: Wanted<'a>,
    pub(super) also_signed: bool,
    pub(super) solver: &'a mut dyn Solver,
    pub(super) progress: &'a mut dyn FnMut(&str),
}

impl Search<'_> {
    pub(super) fn by_templates(&mut self, budget: &Budget) -> Result<Report, Fault> {
        let task = self.problem.proof_task();
        let words = &Words(self.problem, task);
        infer(task, self.wanted, self.also_signed, words, self.solver, budget, self.progress)
    }

    /// Someone who watches the templates at work gets all of that, and only once.
    pub(super) fn by_all_methods(
        &mut self,
        is_watched: bool,
        budget: &Budget,
    ) -> Result<Report, Fault> {
        let at_first = &budget.portion(if is_watched { u64::MAX } else { BEFORE_EXACT_METHODS });
        let mut report = self.by_templates(at_first)?;
        let is_cut_short = at_first.spend(0).is_err() && !report.timed_out;
        let is_settled = report.signed.as_ref().is_none_or(Sides::is_exact)
            && self.is_answered(&report.sides, is_cut_short);
        if is_settled && !is_cut_short {
            return Ok(report);
        }
        (self.progress)("trying the exact methods");
        let asked = Quantity::asked(self.problem.proof_task());
        let sides = self.exactly(asked, self.wanted, budget);
        let wants_the_mean =
            self.also_signed && sides.as_ref().map_or(report.signed.is_some(), may_be_negative);
        let mean = wants_the_mean
            .then(|| self.exactly(asked.with(Measured::Mean), Wanted::default(), budget))
            .flatten();

        let is_done = sides
            .as_ref()
            .is_some_and(|sides| self.is_answered(sides, true) && wants_the_mean == mean.is_some());
        if is_cut_short && !is_done {
            report = self.by_templates(&budget.apart())?;
            _ = budget.spend(report.stats.work as usize);
        }
        if let Some(sides) =
            sides.filter(|_| !self.is_answered(&report.sides, is_cut_short && is_done))
        {
            report.sides = sides;
            report.signed.take_if(|_| !wants_the_mean);
        }
        if mean.is_some() && !report.signed.as_ref().is_some_and(Sides::is_exact) {
            report.signed = mean;
        }
        report.timed_out |= !is_done && budget.check_clock().is_err();
        Ok(report)
    }

    fn exactly(&self, quantity: Quantity, wanted: Wanted, budget: &Budget) -> Option<Sides> {
        let (task, budget) =
            (self.problem.proof_task(), &budget.apart().portion(FOR_EXACT_METHODS));
        exactly(task, quantity, wanted, &Words(self.problem, task), budget)
    }

    /// Whether the sides leave nothing to be desired. An upper bound that is all that was asked
    /// for will do, unless the search for it was cut short.
    fn is_answered(&self, sides: &Sides, is_cut_short: bool) -> bool {
        let claims = [
            (self.wanted.at_most, sides.upper.as_ref().ok()),
            (self.wanted.at_least, sides.lower.as_ref()),
        ];
        let shown = claims
            .iter()
            .filter(|(claim, _)| claim.is_some())
            .map(|(_, side)| side.is_some_and(|side| side.is_claim));
        let is_enough = self.wanted.upper_only && sides.upper.is_ok() && !is_cut_short;
        shown.min().unwrap_or(is_enough || sides.is_exact() || sides.infinite.is_some())
    }
}

/// Whether an exact formula leaves open that a run ends with a negative post.
fn may_be_negative(sides: &Sides) -> bool {
    let mut arguments = sides.theorems().map(|theorem| &theorem.certificate().argument);
    arguments
        .any(|argument| matches!(argument, Argument::Exact(solution) if solution.may_be_negative()))
}
