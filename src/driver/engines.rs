//! Which engine works on a question about all inputs, and when: formulas first, and states where
//! formulas leave something open. No formula follows an array, so those are taken out first if they can be.

use meanwhile_checker::Quantity;
use meanwhile_explorer::compute::Limit;
use meanwhile_inference::{Report, Sides, Wanted, exactly};
use meanwhile_ir::{Budget, Direction, Expr, Rational};
use meanwhile_solvers::{Fault, Solver};

use super::computer::Computer;
use super::conditions;
use super::formulas::Search;
use super::refute::refute;
use super::rivals::{is_better, is_settled};
use super::table::{Effort, Table};
use super::words::Words;
use crate::api::{Analysis, Bounds, Inputs, Kept, Outcome, Problem, Refutation};

/// The work for a formula, some 20 ms, after which a program without inputs has its states tried.
const BEFORE_STATES: u64 = 400_000;

/// The work, some 0.3 s, in which the exact methods must solve a program whose cells have become variables.
const FOR_SHORT_ARRAYS: u64 = 6_000_000;
/// The work for templates, some 50 ms, where they do not.
const FOR_BOUNDS_OF_SHORT_ARRAYS: u64 = 1_000_000;

/// What an analysis works with.
pub(super) struct Engines<'a> {
    pub(super) solver: &'a mut dyn Solver,
    pub(super) progress: &'a mut dyn FnMut(&str),
    pub(super) budget: &'a Budget,
    pub(super) upper_only: bool,
    pub(super) insists_on_formulas: bool,
    pub(super) keeps_the_task: bool,
}

impl Engines<'_> {
    /// Answers the question, unless a claim or the quantity turns out to have no value.
    ///
    /// A claim is tried at the `points` that the answer is wanted for, too.
    pub(super) fn analyze(
        &mut self,
        problem: &Problem,
        points: &[&Inputs],
    ) -> Result<Analysis, Fault> {
        let budget = self.budget;
        let claims = [
            (Direction::Upper, &problem.poles().claim),
            (Direction::Lower, &problem.poles().lower_claim),
        ];
        let claims = claims.into_iter().filter(|(side, _)| problem.claimed(*side).is_some());
        let pole_at = |inputs: &Inputs| {
            let (side, _) =
                claims.clone().find(|(_, poles)| problem.meets(inputs, poles, budget))?;
            Some((side, problem.inputs_at(inputs)))
        };
        let found =
            claims.clone().find_map(|(side, poles)| Some((side, problem.example(poles, budget)?)));
        if let Some((side, inputs)) = found.or_else(|| points.iter().copied().find_map(pole_at)) {
            return Ok(self.bound(&problem.without_claims())?.with_a_pole(side, inputs));
        }
        let mut analysis = self.bound(problem)?;
        // A quotient by 0 counts as 0 in the search, which may be all that made the claim false.
        if let Outcome::Unknown(unknown) = analysis.outcome()
            && let Some((side, inputs)) =
                unknown.refutation().map(Refutation::inputs).and_then(pole_at)
        {
            return Ok(analysis.with_a_pole(side, inputs));
        }
        if self.discards_all(analysis.bounds()) {
            return Ok(analysis.with_all_discarded());
        }
        if !self.upper_only {
            conditions::add(&mut analysis, self.progress, budget);
        }
        Ok(analysis)
    }

    fn bound(&mut self, problem: &Problem) -> Result<Analysis, Fault> {
        // Without inputs there is no formula to find, and the states follow an array as it is.
        if self.keeps_the_task || problem.inputs().is_empty() {
            return self.as_it_is_written(problem);
        }
        let analysis = self.without_arrays(problem)?;
        let is_open = !is_settled(&analysis) && self.budget.check_clock().is_ok();
        let Some(reduced) = &is_open.then(|| problem.without_short_arrays()).flatten() else {
            return Ok(analysis);
        };
        // A few cells can have very many states, so only a program that is soon solved gets a full search.
        let (task, trial) = (reduced.proof_task(), &self.budget.apart().portion(FOR_SHORT_ARRAYS));
        let words = &Words(reduced, task);
        let is_solved =
            exactly(task, Quantity::asked(task), Wanted::default(), words, trial).is_some();
        let work = if is_solved { u64::MAX } else { FOR_BOUNDS_OF_SHORT_ARRAYS };
        let own = self.as_it_is_reduced(reduced, work)?;
        let is_ahead = is_settled(&own) || is_better(&own, &analysis, self.budget);
        Ok(if is_ahead { own } else { analysis })
    }

    /// The better of the analyses of the program as it is written, and with its arrays taken out.
    fn without_arrays(&mut self, problem: &Problem) -> Result<Analysis, Fault> {
        // The reader of Python may have taken out a set already, and that is often enough.
        let has_no_arrays = problem.program().arrays.is_empty();
        let written = has_no_arrays.then(|| self.as_it_is_written(problem)).transpose()?;
        let is_open = !written.as_ref().is_some_and(is_settled);
        let Some(reduced) = &is_open.then(|| problem.without_arrays()).flatten() else {
            return written.map_or_else(|| self.as_it_is_written(problem), Ok);
        };
        let analysis = self.as_it_is_reduced(reduced, u64::MAX)?;
        if is_settled(&analysis) {
            return Ok(analysis);
        }
        let written = written.map_or_else(|| self.as_it_is_written(problem), Ok)?;
        Ok(if is_better(&analysis, &written, self.budget) { analysis } else { written })
    }

    fn as_it_is_reduced(&mut self, reduced: &Problem, work: u64) -> Result<Analysis, Fault> {
        let wanted = self.wanted(reduced);
        let mut report = self.by_formulas(reduced, wanted, self.wants_signed(reduced), work)?;
        let refutation = refute(reduced, &report.sides, &[], self.budget);
        report.sides.lower.take_if(|_| wanted.upper_only);
        Ok(Analysis::new(reduced, report, refutation))
    }

    fn wanted<'p>(&self, problem: &'p Problem) -> Wanted<'p> {
        let [at_most, at_least] =
            Direction::ALL.map(|side| problem.claimed(side).map(|(_, claim)| claim));
        Wanted { at_most, at_least, upper_only: self.upper_only && at_least.is_none() }
    }

    fn wants_signed(&self, problem: &Problem) -> bool {
        !self.upper_only && problem.may_mean_the_mean()
    }

    fn as_it_is_written(&mut self, problem: &Problem) -> Result<Analysis, Fault> {
        let (budget, wanted) = (self.budget, self.wanted(problem));
        let also_signed = self.wants_signed(problem);

        // A program without inputs needs no long search, if its states give the very number.
        let has_a_shortcut = problem.inputs().is_empty() && !self.insists_on_formulas;
        let work = if has_a_shortcut { BEFORE_STATES } else { u64::MAX };
        let (mut report, mut table) = (self.by_formulas(problem, wanted, also_signed, work)?, None);
        if budget.spent() >= work {
            table = Table::new(problem, &[], Effort::SOME, budget).filter(Table::is_precise);
            if table.as_ref().and_then(Table::exact).is_none() && budget.check_clock().is_ok() {
                report = self.by_formulas(problem, wanted, also_signed, u64::MAX)?;
            }
        }
        let refutation = by_states(problem, &mut report, wanted.upper_only, table, budget);
        report.sides.lower.take_if(|_| wanted.upper_only);

        let mut analysis = Analysis::new(problem, report, refutation);
        if let Some(rest) = &analysis.bounds().rest() {
            let report = self.by_formulas(rest, Wanted::default(), false, u64::MAX)?;
            analysis.bounds_mut().set_elsewhere(Bounds::found(rest, &report.sides, None));
        }
        Ok(analysis)
    }

    fn by_formulas(
        &mut self,
        problem: &Problem,
        wanted: Wanted,
        also_signed: bool,
        work: u64,
    ) -> Result<Report, Fault> {
        let (solver, progress) = (&mut *self.solver, &mut *self.progress);
        let budget = &self.budget.portion(work);
        let mut search = Search { problem, wanted, also_signed, solver, progress };
        match work {
            u64::MAX => search.by_all_methods(self.insists_on_formulas, budget),
            _ => search.by_templates(budget),
        }
    }

    /// Whether every run is shown to fail an `observe`: by the formulas, or by states where no input
    /// matters.
    fn discards_all(&self, bounds: &Bounds) -> bool {
        let problem = bounds.problem();
        let by_states = || {
            let mut computer = Computer::new().quick().keep_measure();
            let found = computer.compute_within(problem, &Inputs::new(), self.budget);
            found.is_ok_and(|found| found.limit() == Some(Limit::Discarded))
        };
        match bounds.kept() {
            Kept::Never => true,
            // A default would stand for all values of its input.
            Kept::Perhaps => problem.inputs_at(&Inputs::new()).is_empty() && by_states(),
            Kept::Surely => false,
        }
    }
}

/// Adds to a report what states show, where its formulas leave something open. A claim that is still
/// not shown may then be refuted.
fn by_states(
    problem: &Problem,
    report: &mut Report,
    upper_only: bool,
    known: Option<Table>,
    budget: &Budget,
) -> Option<Refutation> {
    let table = tighten(problem, &mut report.sides, upper_only, known, budget);
    if let Some(signed) = &mut report.signed {
        let of_the_mean = &problem.of_the_mean();
        // Formulas that know nothing of an array take its elements for possibly negative.
        let may_be_negative = table.as_ref().is_none_or(Table::may_be_negative);
        let mean =
            may_be_negative.then(|| tighten(of_the_mean, signed, false, None, budget)).flatten();
        let [value, mean] = [&table, &mean].map(|table| table.as_ref().and_then(Table::exact));
        let is_the_same =
            value.is_some() && value == mean && problem.task().demonic_choice().is_none();
        report.signed.take_if(|_| !may_be_negative || is_the_same);
    }
    let outcomes = table.as_ref().map_or(&[][..], |table| &table.outcomes);
    let refutation = refute(problem, &report.sides, outcomes, budget);
    report.timed_out |= refutation.is_none() && budget.check_clock().is_err();
    refutation
}

/// Improves the sides by a table, unless they answer the question or there is none, and gives that.
fn tighten<'a>(
    problem: &'a Problem,
    sides: &mut Sides,
    upper_only: bool,
    known: Option<Table<'a>>,
    budget: &Budget,
) -> Option<Table<'a>> {
    let proved =
        [(Direction::Upper, sides.upper.as_ref().ok()), (Direction::Lower, sides.lower.as_ref())];
    let claimed = proved.iter().filter(|(side, _)| problem.claimed(*side).is_some());
    let shown = claimed.map(|(_, side)| side.is_some_and(|side| side.is_claim)).min();
    let [upper, lower] = proved.map(|(_, side)| Some(side?.theorem.statement()));
    if shown.unwrap_or(sides.is_exact()) || sides.infinite.is_some() {
        return None;
    }
    // An upper bound with only 0 below it is often no more than the range of the result.
    let has_lower = lower.is_some_and(|lower| lower.bound != Expr::Number(Rational::ZERO));
    let effort = match (shown, upper) {
        (Some(_), _) => Effort::MOST,
        (None, Some(_)) if upper_only => Effort::LEAST,
        (None, Some(_)) if has_lower => Effort::SOME,
        (None, _) => Effort::MUCH,
    };
    let formulas = Vec::from_iter(upper.into_iter().chain(lower).map(|side| &side.bound));
    let table = known.or_else(|| Table::new(problem, &formulas, effort, budget))?;
    table.improve(sides);
    Some(table)
}
