//! The exact methods: the search for the guesses from which the checker derives a formula.
//!
//! `plans` describes the states of each loop, `systems` and `recurrences` give a formula for each
//! sequence that comes up, and `writing` makes the result readable. `docs/exact.md` says on which
//! programs this always works.

mod factors;
mod invariants;
mod linear;
mod plans;
mod recurrences;
mod systems;
mod writing;

use std::sync::Arc;

use meanwhile_checker::exact::algebra::{Form, Gap, meter};
use meanwhile_checker::exact::{Advisor, Attempt, Recurrence, Site, Solution, System};
use meanwhile_checker::{Argument, Certificate, Quantity, Rejection, Statement, check};
use meanwhile_ir::{Budget, Direction, Expr, Task};
use tracing::info;

use crate::report::{Proved, Sides};
use crate::sides::Wanted;
use crate::wording::Wording;
use plans::Planner;

/// The work for making a formula short, some 0.2 s. Past it, the formula is multiplied out.
const WORK_FOR_WRITING: u64 = 4_000_000;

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
    let written = [true, false].into_iter().filter_map(|short| {
        meter::within(&budget.portion(WORK_FOR_WRITING), || writing::expression(&solution, short))
            .ok()?
    });
    let (formula, upper) = written
        .filter_map(|formula| Some((formula.clone(), prove(Direction::Upper, &formula, false)?)))
        .next()?;
    let upper =
        wanted.at_most.and_then(|claim| prove(Direction::Upper, claim, true)).unwrap_or(upper);
    let lower = wanted.at_least.and_then(|claim| prove(Direction::Lower, claim, true));
    let lower = lower.or_else(|| prove(Direction::Lower, &formula, false));
    Some(Sides { upper: Ok(upper), lower, infinite: None })
}

/// If the rules do not apply at first, they may with more nodes, as where an urn of five balls is
/// asked whether it is empty. Or they may after the first round of each loop, as where the first vote
/// of a count gives a lead that all later ones must keep.
fn solve(task: &Task, quantity: Quantity, budget: &Budget) -> Option<Solution> {
    if task.demonic_choice().is_some() {
        return None;
    }
    for (is_hopeful, peels) in [(false, false), (true, false), (false, true)] {
        let guesser = Guesser(Planner::new(&task.program, is_hopeful));
        match Solution::find(task, quantity, &guesser, peels, budget) {
            Ok(solution) => return Some(solution),
            Err(gap) => {
                info!("{}", Rejection::from(gap.clone()));
                matches!(gap, Gap::Outside(_)).then_some(())?;
            }
        }
    }
    None
}

struct Guesser<'a>(Planner<'a>);

impl Advisor for Guesser<'_> {
    fn plan(&self, site: &Site, attempt: &mut Attempt) {
        self.0.plan(site, attempt);
    }

    fn close(&self, recurrence: &Recurrence) -> Option<Form> {
        recurrences::closed_form(recurrence)
    }

    fn fit(&self, system: &System) -> Option<Form> {
        systems::formula(system)
    }
}
