//! Which of two analyses of one question is shown. Both are proved, so a wrong choice costs no truth.

use itertools::Itertools;
use meanwhile_ir::point::evaluate_within;
use meanwhile_ir::{Budget, Direction, Expr, Rational, Var};

use crate::api::{Analysis, Bound, Outcome};

/// The values that an input takes where bounds are compared.
const VALUES: [i64; 5] = [7, 3, 1, 0, 12];

/// The most combinations of those that are looked at.
const MOST_POINTS: usize = 700;

/// Whether an analysis leaves nothing to ask: it is exact, or its claims are shown or refuted.
pub(super) fn is_settled(analysis: &Analysis) -> bool {
    match analysis.outcome() {
        Outcome::Unknown(unknown) => unknown.refutation().is_some(),
        Outcome::Bounded(bound) => bound.problem().has_a_claim() || analysis.bounds().is_exact(),
    }
}

/// Whether the bounds of one analysis are nowhere behind the other's at some small inputs, and
/// ahead at one. The other stays if it settles something that this one does not.
pub(super) fn is_better(own: &Analysis, other: &Analysis, budget: &Budget) -> bool {
    let (bounds, rival) = (own.bounds(), other.bounds());
    if is_settled(other) || rival.infinite_where().is_some() {
        return false;
    }
    let task = bounds.problem().task();
    let (inputs, assumed) = (task.inputs(), Expr::Bracket(task.assume.clone().into()));
    let mut leads = Vec::new();
    for point in inputs.iter().map(|_| VALUES).multi_cartesian_product().take(MOST_POINTS) {
        let value_of = |var: Var| match inputs.iter().position(|input| *input == var) {
            Some(at) if task.program.is_param(var) => Rational::new(1, point[at] + 2),
            at => at.map_or(Rational::ZERO, |at| point[at].into()),
        };
        let at = |expr: &Expr| evaluate_within(expr, value_of, budget).ok();
        if at(&assumed).is_none_or(|holds| holds.lower.is_zero()) {
            continue;
        }
        // The greater of two such numbers is the tighter bound, and a missing one is the least.
        let tightness = |bound: Option<&Bound>, side| {
            let value = at(bound?.expr())?;
            Some(if side == Direction::Upper { -value.upper } else { value.lower })
        };
        for (side, [a, b]) in [
            (Direction::Upper, [bounds.upper(), rival.upper()]),
            (Direction::Lower, [bounds.lower(), rival.lower()]),
        ] {
            leads.push(tightness(a, side).cmp(&tightness(b, side)));
        }
    }
    leads.iter().all(|lead| lead.is_ge()) && leads.iter().any(|lead| lead.is_gt())
}
