//! The exact methods: the search for the guesses from which the checker derives a formula.
//!
//! `plans` describes the states of each loop, `systems` and `recurrences` give a formula for each
//! sequence that comes up, and `writing` makes the result readable. `docs/exact.md` says on which
//! programs this always works.

mod factors;
mod invariants;
mod linear;
mod plans;
mod poles;
mod recurrences;
mod systems;
mod writing;

use std::sync::Arc;

use meanwhile_checker::exact::algebra::{Atom, Constraint, Form, Function, Gap, meter};
use meanwhile_checker::exact::{
    Advisor, Approach, Attempt, Recurrence, Site, Solution, System, domain, inputs,
};
use meanwhile_checker::{Argument, Certificate, Quantity, Rejection, Statement, check};
use meanwhile_ir::{Budget, Direction, Expr, Task};
use tracing::{debug, info};

use crate::report::{Proved, Sides};
use crate::sides::Wanted;
use crate::wording::Wording;
use plans::Planner;
use poles::Poles;

/// The work for making a formula short, some 0.2 s. Past it, the parts that are left are multiplied out.
const WORK_FOR_WRITING: u64 = 4_000_000;
/// The same for a second run that sets a pole apart.
const WORK_FOR_A_POLE: u64 = 4_000_000;
/// An input that is below this and not negative may have a case for each of its values.
const FEW_VALUES: i64 = 8;

/// Both bounds on a quantity from its exact formula, if a method finds that. A bound that is
/// claimed takes the formula's place if it follows.
pub fn exactly(
    task: &Task,
    quantity: Quantity,
    wanted: Wanted,
    wording: &dyn Wording,
    budget: &Budget,
) -> Option<Sides> {
    let solution = Arc::new(solve(task, quantity, budget)?);
    let prove = |direction, bound: &Expr, is_claim| {
        let (text, bound) =
            wording.print(bound).inspect_err(|_| info!("the formula is too long")).ok()?;
        let statement = Statement { quantity, direction, bound, text, infinite: false };
        let certificate =
            Certificate { argument: Argument::Exact(solution.clone()), proofs: Vec::new() };
        let text = statement.text.clone();
        let theorem =
            check(task, statement, certificate, budget).inspect_err(|why| info!("`{text}`: {why}"));
        Some(Proved { theorem: theorem.ok()?, is_claim })
    };
    let written = |work| {
        let choosing = &budget.portion(work);
        meter::within(budget, || writing::expression(&solution, choosing)).ok()?
    };
    let proved = |formula: Expr| Some((prove(Direction::Upper, &formula, false)?, formula));
    let (upper, formula) =
        [WORK_FOR_WRITING, 0].into_iter().filter_map(written).find_map(proved)?;
    debug!(
        "the formula has {} characters, and {} if it is multiplied out",
        upper.theorem.statement().text.len(),
        plain_length(&solution, wording).unwrap_or(0)
    );
    let upper =
        wanted.at_most.and_then(|claim| prove(Direction::Upper, claim, true)).unwrap_or(upper);
    let lower = wanted.at_least.and_then(|claim| prove(Direction::Lower, claim, true));
    let lower = lower.or_else(|| prove(Direction::Lower, &formula, false));
    Some(Sides { upper: Ok(upper), lower, infinite: None })
}

/// For the log, and so apart from the work that steers the search.
fn plain_length(solution: &Solution, wording: &dyn Wording) -> Option<usize> {
    let budget = &Budget::unlimited();
    let plain =
        meter::within(budget, || writing::expression(solution, &budget.portion(0))).ok()??;
    Some(wording.print(&plain).ok()?.0.len())
}

/// Tries one approach after another.
///
/// If the rules do not apply at first, they may with more nodes, as where an urn of five balls is
/// asked whether it is empty, or where the state starts at an input from 0 to 2. Or they may after the
/// first round of each loop, as where the first vote of a count gives a lead that must be kept.
fn solve(task: &Task, quantity: Quantity, budget: &Budget) -> Option<Solution> {
    if task.demonic_choice().is_some() {
        return None;
    }
    let find = |is_hopeful, approach, budget: &Budget| {
        let guesser =
            Guesser { planner: Planner::new(&task.program, is_hopeful), poles: Poles::default() };
        let found = Solution::find(task, quantity, &guesser, approach, budget);
        found
            .map(|solution| (solution, guesser.poles))
            .inspect_err(|gap| info!("{}", Rejection::from(gap.clone())))
    };
    let by_values =
        Approach { peels: false, cases: meter::within(budget, || few_values(task)).ok()? };
    let peeled = Approach { peels: true, cases: Vec::new() };
    for (is_hopeful, approach) in [(false, Approach::default()), (true, by_values), (false, peeled)]
    {
        let (solution, poles) = match find(is_hopeful, approach.clone(), budget) {
            Err(Gap::Outside(_)) => continue,
            found => found.ok()?,
        };
        let apart = poles.cases().filter(|_| is_open(&solution)).and_then(|tests| {
            let cases = approach.cases.into_iter().chain(tests).collect();
            find(is_hopeful, Approach { cases, ..approach }, &budget.portion(WORK_FOR_A_POLE)).ok()
        });
        return Some(
            apart.map(|(apart, _)| apart).filter(|apart| !is_open(apart)).unwrap_or(solution),
        );
    }
    None
}

/// Tests that tell apart the values of the inputs that have only a few.
fn few_values(task: &Task) -> Vec<Constraint> {
    let regions = domain(task, &[]).unwrap_or_default();
    let tests = |input: Form| {
        let at_least = |k: i64| Constraint::non_negative(&input.numerator().plus(-k));
        let within = [at_least(0), at_least(FEW_VALUES).negated()];
        let is_small = input.as_integer().is_some()
            && regions.iter().all(|region| within.iter().all(|end| region.shows(end)));
        (1..FEW_VALUES).filter(|_| is_small).map(at_least).collect::<Vec<_>>()
    };
    inputs(task).into_values().flat_map(tests).collect()
}

/// Whether a solution has a `sum` or a `linrec`.
fn is_open(solution: &Solution) -> bool {
    let values = solution.parts().iter().flat_map(|part| &part.pieces).map(|piece| &piece.value);
    let mut functions = values.flat_map(Form::atoms).filter_map(Atom::application);
    functions.any(|applied| matches!(applied.function, Function::Sum | Function::Linrec))
}

struct Guesser<'a> {
    planner: Planner<'a>,
    poles: Poles,
}

impl Advisor for Guesser<'_> {
    fn plan(&self, site: &Site, attempt: &mut Attempt) {
        self.planner.plan(site, attempt);
    }

    fn close(&self, recurrence: &Recurrence) -> Option<Form> {
        recurrences::closed_form(recurrence, &self.poles)
    }

    fn fit(&self, system: &System) -> Option<Form> {
        systems::formula(system, &self.poles)
    }
}
