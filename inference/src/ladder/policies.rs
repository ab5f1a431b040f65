//! The best that a demon can do by always taking the same option at each choice.
//!
//! Held to such a *policy* the unit has no demon, so an exact fit can find what it is worth. The
//! greatest of those values is never above the truth. If it is inductive as well, it is the truth,
//! and keeps its maximum: `max(1/p, 3)`, where one template for both options gives `1/p + 2`.

use itertools::Itertools;
use meanwhile_ir::algebra::Term;
use meanwhile_ir::{Direction, Point};
use tracing::debug;

use super::candidate::Candidate;
use super::draft::draft;
use super::goal::Goal;
use super::objective::{Aim, optimise};
use super::pool::Pool;
use super::schedule;
use crate::attempt::{Guess, Policy};
use crate::crossing;
use crate::failure::{Failure, optional};
use crate::families::{self, Profile};
use crate::search::Search;
use crate::tuning::{MAX_CHOICES_APART, MAX_SHAPES_PER_POLICY};

/// The summary whose pre is the best value of any policy, if that is inductive.
pub(super) fn best(
    search: &mut Search,
    goal: &Goal,
    profile: &Profile,
) -> Result<Option<Candidate>, Failure> {
    let (problem, request) = (search.problem, goal.request);
    let (budget, mut greatest) = (problem.cx.budget, None);
    let Some(context) = problem.at_start(request.unit, &request.given) else { return Ok(None) };
    let statements = problem.cx.units[request.unit].body.placed().into_iter().map(|(_, stmt)| stmt);
    let choices = statements.filter(|stmt| stmt.kind.is_demonic()).map(|stmt| stmt.end);
    let profile = Profile { has_demon_template: false, ..profile.clone() };
    for policy in policies(&choices.collect_vec()) {
        let Some(value) = value(search, Goal { policy, ..goal.clone() }, &profile)? else {
            continue;
        };
        greatest = match greatest {
            Some(old) => {
                crossing::extreme(Direction::Upper, &old, &value, &context, budget)?.or(Some(old))
            }
            None => Some(value),
        };
    }
    let Some(greatest) = greatest else { return Ok(None) };
    let goal = Goal { guess: Guess::Given(greatest), ..goal.clone() };
    let attempt = draft(search, &goal, families::first_shape())?;
    let found = optimise(search, &goal, attempt, Aim::Overall, budget)?;
    debug!("the best policy is inductive: {}", if found.is_some() { "yes" } else { "not shown" });
    Ok(found)
}

/// Every policy for a few choices. For more, those that take the same option at all of them.
fn policies(choices: &[Point]) -> Vec<Policy> {
    let each = |options: Vec<usize>| choices.iter().copied().zip(options).collect();
    match choices.len() {
        0 => Vec::new(),
        1..=MAX_CHOICES_APART => {
            choices.iter().map(|_| 0..2).multi_cartesian_product().map(each).collect()
        }
        many => (0..2).map(|option| each(vec![option; many])).collect(),
    }
}

/// What the unit is worth under the goal's policy, if some template fits that exactly.
fn value(search: &mut Search, mut goal: Goal, profile: &Profile) -> Result<Option<Term>, Failure> {
    let (budget, first) =
        (search.problem.cx.budget, draft(search, &goal, families::first_shape())?);
    let mut pool = Pool::new(&first);
    for shape in schedule::exact_shapes(profile).into_iter().take(MAX_SHAPES_PER_POLICY) {
        let templates = match shape.family.needs_rates() {
            true => optional(pool.templates(search, &goal, shape))?.unwrap_or_default(),
            false => vec![(shape, Vec::new())],
        };
        for (shape, rates) in templates {
            goal.refinements.rates = rates;
            let found = draft(search, &goal, shape)
                .and_then(|attempt| optimise(search, &goal, attempt, Aim::Overall, budget));
            if let Some(found) = optional(found)?.flatten() {
                return Ok(Some(search.store.pre(found.id).clone()));
            }
        }
    }
    Ok(None)
}
