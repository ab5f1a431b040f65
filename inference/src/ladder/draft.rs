//! Builds the system of constraints for one shape of template.

use itertools::Itertools;
use meanwhile_ir::Stop;
use meanwhile_ir::algebra::{Cube, Function, Monomial, Poly, Symbol};
use meanwhile_ir::transformer::Purpose;

use super::goal::Goal;
use crate::attempt::Attempt;
use crate::failure::Failure;
use crate::families::{Coefficients, Shape, power};
use crate::guide::instantiate;
use crate::monomials;
use crate::problem::Problem;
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
        if shape.coefficients == Coefficients::QuotientsOfPowers {
            attempt.numerators = numerators_with_powers(problem, goal)?;
        }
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

/// The monomials of degree 1 in `param`s, alone and times the part of a rate that does not change.
/// A walk with the rate `r^(x - n)` reaches `n` with the chance `(r^x - 1)/(r^n - 1)`.
fn numerators_with_powers(problem: Problem, goal: &Goal) -> Result<Vec<Monomial>, Stop> {
    let (effects, budget) = (&problem.cx.units[goal.request.unit], problem.cx.budget);
    let live = problem.liveness.at(effects.body.start);
    let is_fixed = |var| live.contains(&var) && !effects.writes.contains(&var);
    let params =
        goal.unmodified.iter().filter(|symbol| !symbol.is_integer()).cloned().collect_vec();
    let mut all = Poly::from(1);
    for rate in goal.refinements.rates.iter().filter_map(Symbol::as_powers) {
        all = all + power::part(rate, &is_fixed, budget)?.apply(Function::Inverse)?;
    }
    let all = all.times(&monomials::up_to(&params, 1).map(Poly::from).sum(), budget)?;
    Ok(all.iter().map(|(monomial, _)| monomial.clone()).collect())
}
