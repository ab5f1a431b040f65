//! The runs of a Python function that have no result.
//!
//! A run that returns `None` or raises an exception counts as 0 in a mean, which few who ask about
//! Python expect. So an answer also says how likely that is, and gives the mean of the other runs.

use meanwhile_ir::{Budget, Cause, Expr, Rational, StmtKind, Task};

use super::analyzer::Analyzer;
use super::computer::{Computer, QUICK};
use crate::answer::{Analysed, Interval, Note};
use crate::api::{Computation, Inputs, Language, Measure, Number, Problem};

/// The note on such runs, if there are proved to be some. `budget` has paid for the computation,
/// and what that took is the measure of the work here.
pub(super) fn note(
    problem: &Problem,
    at: &Inputs,
    computation: &Computation,
    digits: u32,
    budget: &Budget,
) -> Option<Note> {
    let task = problem.task();
    is_about_a_python_result(problem).then_some(())?;
    let may_stop =
        |task: &Task| task.find_stmt(|stmt| matches!(stmt.kind, StmtKind::Abort(_))).is_some();
    (may_stop(task) && may_stop(computation.problem().proof_task())).then_some(())?;

    let (ending, work) = (problem.of_ending(), budget.spent());
    let chance_of_a_result = |computer: Computer| {
        computer.digits(digits).compute_within(&ending, at, &budget.apart()).ok()
    };
    let falls_short_of_1 = |chance: &Computation| {
        chance.upper().is_some_and(|most| *most.to_rational() < Rational::ONE)
    };
    let mut chance = chance_of_a_result(Computer::new().quick())?;
    // Most guards, such as that of an index, never stop a run, and are not worth a long search.
    if chance.reason().is_some() && (asks_to_stop(task) || falls_short_of_1(&chance)) {
        let longer = chance_of_a_result(Computer::new().work(work.max(QUICK).saturating_mul(3)));
        chance = longer.filter(falls_short_of_1).unwrap_or(chance);
    }
    if !falls_short_of_1(&chance) {
        return None;
    }

    let [least, most] = sides(&chance);
    let [least_lost, most_lost] = [most, least].map(|side| Some(Rational::ONE - side?));
    let has_a_mean = problem.measure() != Measure::Variance;
    Some(Note::NoResult {
        at: Inputs::new(),
        chance: Interval::of(least_lost.as_ref(), most_lost.as_ref())?.into(),
        mean_of_the_rest: quotient(computation, &chance).filter(|_| has_a_mean).map(Box::new),
    })
}

/// The same beside a formula: in numbers if the point leaves no input open, and else as a formula.
pub(super) fn beside_formulas(
    problem: &Problem,
    point: &Inputs,
    analysed: &Analysed,
    budget: &Budget,
) -> Option<Note> {
    let is_wanted = analysed.has_bounds() && !problem.has_a_claim() && asks_to_stop(problem.task());
    (is_wanted && is_about_a_python_result(problem)).then_some(())?;
    let (budget, at) = (&budget.apart(), problem.inputs_at(point));
    if problem.inputs().iter().all(|input| at.get(input).is_some()) {
        let mut computer = Computer::new().quick().keep_measure();
        let computation = computer.compute_within(problem, point, budget).ok()?;
        let found = note(problem, point, &computation, computer.wanted_digits(), budget)?;
        let Note::NoResult { chance, mean_of_the_rest, .. } = found else { return None };
        return Some(Note::NoResult { at, chance, mean_of_the_rest });
    }
    let ending = Analyzer::new().analyze_within(&problem.of_ending(), &[], &budget.portion(QUICK));
    let ending = ending.ok().filter(|ending| ending.bounds().is_exact())?;
    let is_news = !ending.bounds().shows_termination() && problem.measure() != Measure::Variance;
    Some(Note::ChanceOfAResult(ending.bound().filter(|_| is_news)?.text().to_owned()))
}

fn is_about_a_python_result(problem: &Problem) -> bool {
    let task = problem.task();
    let is_of_the_result = task.measure.is_of_post() && !matches!(task.post, Expr::Number(_));
    problem.source().language() == Language::Python && is_of_the_result
}

/// Whether the function may return `None`, or raise an exception of its own.
fn asks_to_stop(task: &Task) -> bool {
    task.find_stmt(|stmt| matches!(stmt.kind, StmtKind::Abort(Cause::Asked))).is_some()
}

fn sides(computation: &Computation) -> [Option<&Rational>; 2] {
    [computation.lower(), computation.upper()].map(|side| side.map(Number::to_rational))
}

/// The sides of a mean over a chance, if that is proved to be above 0.
fn quotient(mean: &Computation, chance: &Computation) -> Option<Interval> {
    let [least, most] = sides(chance);
    let (least, most) = (least.filter(|least| least.is_positive())?, most?);
    // Which end of the chance gives which side depends on the sign of the mean.
    let [lower, upper] = sides(mean);
    let lower = lower.map(|mean| (mean / least).min(mean / most));
    let upper = upper.map(|mean| (mean / least).max(mean / most));
    Interval::of(lower.as_ref(), upper.as_ref())
}
