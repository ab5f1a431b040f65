//! The two ways to a formula, and when each is tried.
//!
//! Templates go first, since they answer most questions at once. If they have not done so after a
//! short while, the exact methods have their turn. Only if those fail too do the templates get all
//! the work that they ask for.

use meanwhile_checker::{Argument, Measured, Quantity, Statement, check};
use meanwhile_inference::{Proved, Report, Sides, Stage, Stats, Wanted, exactly, infer};
use meanwhile_ir::{Budget, Direction, Expr};
use meanwhile_solvers::{Fault, Solver};
use web_time::Instant;

use super::words::Words;
use crate::api::Problem;

/// The work for templates, some 50 ms, after which the exact methods have their turn.
const BEFORE_EXACT_METHODS: u64 = 1_000_000;
/// They get this much more for each point of the program, since a long one takes longer.
const PER_POINT: u64 = 4_000;
/// The work for those, some 3 s. A certificate's check allows more.
const FOR_EXACT_METHODS: u64 = 60_000_000;
/// The same where the mean that the answer leads with is exact, and only its clipped twin is not.
const BESIDE_AN_EXACT_MEAN: u64 = 1_000_000;
/// The same where templates have given an answer, some 10 ms.
const FOR_A_SECOND_OPINION: u64 = 200_000;

/// A search for formulas that answer a problem.
pub(super) struct Search<'a> {
    pub(super) problem: &'a Problem,
    pub(super) wanted: Wanted<'a>,
    pub(super) also_signed: bool,
    pub(super) solver: &'a mut dyn Solver,
    pub(super) progress: &'a mut dyn FnMut(&str),
}

/// What the exact methods have found.
#[derive(Default)]
struct Exact {
    asked: Option<Sides>,
    mean: Option<Sides>,
    /// Whether they show that no result is negative, so that the mean is no other quantity.
    rules_out_negatives: bool,
    timed_out: bool,
    stats: Stats,
}

impl Search<'_> {
    pub(super) fn by_templates(&mut self, budget: &Budget) -> Result<Report, Fault> {
        let task = self.problem.proof_task();
        let words = &Words(self.problem, task);
        infer(task, self.wanted, self.also_signed, words, self.solver, budget, self.progress)
    }

    /// If someone watches the templates at work, they run to their end first, and only once.
    pub(super) fn by_all_methods(
        &mut self,
        is_watched: bool,
        budget: &Budget,
    ) -> Result<Report, Fault> {
        let turn =
            BEFORE_EXACT_METHODS + PER_POINT * self.problem.proof_task().program.points as u64;
        let at_first = &budget.portion(if is_watched { u64::MAX } else { turn });
        let mut report = self.by_templates(at_first)?;
        let is_cut_short = at_first.spend(0).is_err() && !report.timed_out;
        if self.is_settled(&report, is_cut_short) || budget.check_clock().is_err() {
            self.take_a_second_opinion(&mut report, is_watched, budget);
            return Ok(report);
        }

        // Templates that are still to finish keep half of the time, so that there is a bound in the end.
        let share = if is_cut_short { half_the_time(budget) } else { budget.clone() };
        let exact = self.by_exact_methods(&report, is_cut_short, &share.apart());
        exact.improve(&mut report, self.wanted);
        report.stats.add(&exact.stats);

        if is_cut_short && !self.is_settled(&report, is_cut_short) {
            let mut in_full = self.by_templates(&budget.apart())?;
            _ = budget.spend(in_full.stats.work as usize);
            exact.improve(&mut in_full, self.wanted);
            in_full.stats.add(&report.stats);
            if in_full.timed_out && in_full.sides.upper.is_err() && report.sides.upper.is_ok() {
                (in_full.sides, in_full.signed) = (report.sides, report.signed);
            }
            report = in_full;
        }
        report.timed_out |= exact.timed_out && !self.is_settled(&report, true);
        Ok(report)
    }

    /// Gives the exact methods a moment on a question that templates have answered. An upper bound
    /// by itself may not be the least, and a formula with powers may have a shorter spelling.
    fn take_a_second_opinion(&self, report: &mut Report, is_watched: bool, budget: &Budget) {
        let Ok(Proved { theorem, is_claim: false }) = &report.sides.upper else { return };
        let (statement, task) = (theorem.statement(), self.problem.proof_task());
        let has = |wanted: fn(&Expr) -> bool| statement.bound.any(&mut |part| wanted(part));
        let is_clumsy = has(|e| matches!(e, Expr::Exponential(..)))
            && has(|e| matches!(e, Expr::Inverse(e) if !matches!(**e, Expr::Number(_))));
        if is_watched || self.wanted.at_least.is_some() || !(self.wanted.upper_only || is_clumsy) {
            return;
        }
        let (words, budget) =
            (&Words(self.problem, task), &budget.apart().portion(FOR_A_SECOND_OPINION));
        let Some(exact) = exactly(task, statement.quantity, self.wanted, words, budget) else {
            return;
        };
        let is_shorter = exact
            .upper
            .as_ref()
            .is_ok_and(|new| new.theorem.statement().text.len() < statement.text.len());
        // A bound that follows from the formula from below too is that very value.
        let is_the_value = || {
            let lower = Statement { direction: Direction::Lower, ..statement.clone() };
            exact.theorems().take(1).any(|proof| {
                check(task, lower.clone(), proof.certificate().clone(), budget).is_ok()
            })
        };
        if is_shorter || !(report.sides.is_exact() || is_the_value()) {
            report.sides = exact;
        }
    }

    /// Looks for the formulas that a report lacks.
    fn by_exact_methods(&mut self, report: &Report, is_cut_short: bool, budget: &Budget) -> Exact {
        (self.progress)("trying the exact methods");
        let (task, start, mut exact) =
            (self.problem.proof_task(), Instant::now(), Exact::default());
        let (words, asked) = (&Words(self.problem, task), Quantity::asked(task));
        let has_the_mean = report.signed.as_ref().is_some_and(Sides::is_exact);
        let work = if has_the_mean { BESIDE_AN_EXACT_MEAN } else { FOR_EXACT_METHODS };
        let find = |quantity, wanted| exactly(task, quantity, wanted, words, &budget.portion(work));
        if !self.is_answered(&report.sides, is_cut_short) {
            exact.asked = find(asked, self.wanted);
        }
        let may_be_negative = exact.asked.as_ref().map(may_be_negative);
        exact.rules_out_negatives = may_be_negative == Some(false);
        let wants_the_mean = self.also_signed && may_be_negative.unwrap_or(report.signed.is_some());
        if wants_the_mean && !has_the_mean {
            exact.mean = find(asked.with(Measured::Mean), Wanted::default());
        }
        exact.timed_out = budget.check_clock().is_err();
        exact.stats.work = budget.spent();
        exact.stats.time[Stage::Exact as usize] = start.elapsed();
        exact
    }

    /// Whether the question is answered, and so is that for the mean if it has come up.
    fn is_settled(&self, report: &Report, is_cut_short: bool) -> bool {
        // A claim may be shown just before the turn ends, with no work left for the other side.
        let has_both =
            report.sides.upper.is_ok() && (report.sides.lower.is_some() || self.wanted.upper_only);
        self.is_answered(&report.sides, is_cut_short)
            && (has_both || !is_cut_short)
            && report.signed.as_ref().is_none_or(Sides::is_exact)
    }

    /// Whether more work would not improve the sides.
    fn is_answered(&self, sides: &Sides, is_cut_short: bool) -> bool {
        let Wanted { at_most, at_least, upper_only } = self.wanted;
        if at_most.is_some() || at_least.is_some() {
            // Another formula for the same value could only help a claim that templates cannot read.
            if sides.is_exact()
                && !is_cut_short
                && !at_most.into_iter().chain(at_least).any(Expr::has_special)
            {
                return true;
            }
            return (at_most.is_none() || is_claim(sides.upper.as_ref().ok()))
                && (at_least.is_none() || is_claim(sides.lower.as_ref()));
        }
        // These are as good as templates get only if their search came to its end.
        let will_do = sides.infinite.is_some() || (upper_only && sides.upper.is_ok());
        sides.is_exact() || (will_do && !is_cut_short)
    }
}

impl Exact {
    /// Puts the exact formulas in the place of the templates' bounds. A claim that those have shown
    /// stays, and so does an exact answer of theirs, whose proof has invariants to explain.
    fn improve(&self, report: &mut Report, wanted: Wanted) {
        if let Some(exact) = self.asked.as_ref() {
            let sides = &mut report.sides;
            // A claim is refuted at large inputs by the side that faces it. That is evaluated at many
            // of those, which is too slow with a long `sum` or a `linrec`.
            let stays = |own: Option<&Proved>, other: Option<&Proved>, faces_a_claim: bool| {
                let Some(other) = other else { return true };
                let is_slow = other.theorem.statement().bound.has_special();
                let is_as_good = sides.is_exact() || (own.is_some() && faces_a_claim && is_slow);
                is_claim(own) || (is_as_good && !other.is_claim)
            };
            let (upper, lower) = (exact.upper.as_ref().ok(), exact.lower.as_ref());
            let upper_stays = stays(
                sides.upper.as_ref().ok(),
                upper,
                wanted.at_least.is_some() && !is_claim(lower),
            );
            let lower_stays =
                stays(sides.lower.as_ref(), lower, wanted.at_most.is_some() && !is_claim(upper));
            if !upper_stays {
                sides.upper = exact.upper.clone();
            }
            if !lower_stays {
                sides.lower = exact.lower.clone();
            }
        }
        if self.rules_out_negatives {
            report.signed = None;
        } else if self.mean.is_some() && !report.signed.as_ref().is_some_and(Sides::is_exact) {
            report.signed = self.mean.clone();
        }
    }
}

fn is_claim(side: Option<&Proved>) -> bool {
    side.is_some_and(|side| side.is_claim)
}

/// Whether an exact formula leaves open that a run ends with a negative post.
fn may_be_negative(sides: &Sides) -> bool {
    let mut arguments = sides.theorems().map(|theorem| &theorem.certificate().argument);
    arguments
        .any(|argument| matches!(argument, Argument::Exact(solution) if solution.may_be_negative()))
}

fn half_the_time(budget: &Budget) -> Budget {
    match budget.deadline() {
        Some(end) => budget.within(end.saturating_duration_since(Instant::now()) / 2),
        None => budget.clone(),
    }
}
