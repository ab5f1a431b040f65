//! Builds the system of constraints for one shape of template.

use meanwhile_ir::algebra::{Cube, Monomial};
use meanwhile_ir::transformer::Purpose;

use super::goal::Goal;
use crate::attempt::Attempt;
use crate::failure::Failure;
use crate::families::Shape;
use crate::guide::instantiate;
use crate::monomials;
use crate::search::Search;

/// The attempt at the goal with this shape.
pub(super) fn draft(search: &mut Search, goal: &Goal, shape: Shape) -> Result<Attempt, Failure> {
    let problem = search.problem;
    let mut attempt = Attempt::new(shape);
    attempt.direction = goal.request.direction;
    (attempt.whole, attempt.refinements) = (goal.whole, goal.refinements.clone());
    (attempt.guess, attempt.policy) = (goal.guess.clone(), goal.policy.clone());
    if let Some(degree) = shape.denominator_degree() {
        attempt.numerators = monomials::up_to(&goal.unmodified, degree).collect();
        let mut unknowns = attempt.unknowns(problem.names, || "denominator".to_owned());
        attempt.denominator = Some(unknowns.poly(&Cube::TRUE, &[Monomial::new()]));
    }
    let id = instantiate(search, &mut attempt, goal.request.clone())?;
    if let Some(claim) = goal.claim {
        let slack = attempt.direction.slack(claim, search.store.pre(id));
        let span = problem.cx.span(goal.request.unit);
        for domain in problem.cx.domain()? {
            attempt.oblige(&domain, slack.clone(), Purpose::Bound, span);
        }
    }
    Ok(attempt)
}
