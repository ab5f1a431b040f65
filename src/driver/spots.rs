//! What an analysis comes to at one point: its formulas there, and the number where they leave it open.

use std::time::Duration;

use meanwhile_explorer::compute::Limit;
use meanwhile_ir::Budget;

use super::{Computer, stopgap};
use crate::answer::{Analysed, Computed, Reading, Sides, Spot, Statement};
use crate::api::{Bound, Bounds, Inputs, InputsError, Kept, Measure, Number, Quantity};

/// The time for evaluating formulas, even if the search has left none. Few take as much.
const GRACE: Duration = Duration::from_millis(100);

/// Adds what is known at each point, or says what is wrong with one. Without any, the defaults are
/// taken. A number is only computed if it `may_compute`.
pub(super) fn add(
    analysed: &mut Analysed,
    points: &[&Inputs],
    may_compute: bool,
    budget: &Budget,
) -> Result<(), String> {
    let evaluating = &with_grace(budget);
    let leading = &leading(analysed);
    let has_defaults = !leading.bounds.problem().inputs_at(&Inputs::new()).is_empty();
    if points.is_empty() && has_defaults {
        // The defaults need not be assumed, or all that the formula reads.
        let spot = spot(analysed, leading, &Inputs::new(), may_compute, [budget, evaluating]);
        analysed.at_the_defaults = spot.ok().and_then(|(spot, _)| spot.computed);
        analysed.statements.each().for_each(|statement| add_defaults(statement, evaluating));
    }
    for at in points {
        let (spot, is_discarded) = spot(analysed, leading, at, may_compute, [budget, evaluating])?;
        analysed.spots.push(spot);
        for statement in analysed.statements.each() {
            let reading =
                if is_discarded { Some(Reading::Discarded) } else { statement.at(at, evaluating) };
            let inputs = statement.bounds.problem().inputs_at(at);
            statement.readings.extend(reading.map(|reading| (inputs, reading)));
        }
    }
    Ok(())
}

/// Adds an estimate for each point at which the formulas and the states have left the number wide open.
pub(super) fn add_estimates(analysed: &mut Analysed, points: &[&Inputs], budget: &Budget) {
    let (leading, evaluating) = (&leading(analysed), &with_grace(budget));
    let problem = leading.bounds.problem();
    let estimate = |(at, spot): (&&Inputs, &Spot)| {
        let by_formulas = match leading.at(at, evaluating) {
            Some(Reading::Infinite | Reading::Discarded) => return None,
            Some(Reading::Number(sides)) => Some(sides),
            None => None,
        };
        let [below, above] = by_formulas.as_ref().map_or([None; 2], Sides::ends);
        let by_states = spot.computed.as_ref().map(|computed| &computed.computation);
        let [lower, upper] = by_states.map_or([None; 2], |found| [found.lower(), found.upper()]);
        let lower = below.map(|side| &side.lower).into_iter().chain(lower.map(Number::to_rational));
        let upper = above.map(|side| &side.upper).into_iter().chain(upper.map(Number::to_rational));
        let found = stopgap::between([lower.max(), upper.min()], problem, at, budget)?;
        let mut quantity = Quantity::at(problem, at, found.estimate.clipped() > 0);
        quantity.is_signed = problem.measure() != analysed.analysis.bounds().problem().measure();
        Some((quantity, found))
    };
    analysed.stopgaps = points.iter().zip(&analysed.spots).map(estimate).collect();
}

/// The budget, with at least a moment to go.
pub(super) fn with_grace(budget: &Budget) -> Budget {
    let moment = Budget::unlimited().within(GRACE).deadline();
    budget.with_deadline(budget.deadline().and_then(|end| moment.max(Some(end))))
}

/// A default is worth a line only where the formula reads its input.
fn add_defaults(statement: &mut Statement, budget: &Budget) {
    let defaults = statement.bounds.problem().inputs_at(&Inputs::new());
    let mut sides = statement.sides.iter().flat_map(Sides::ends).flatten();
    if sides.any(|side| side.constant().is_none()) || statement.exact_where.is_some() {
        statement.at_the_defaults =
            statement.at(&defaults, budget).map(|reading| (defaults, reading));
    }
}

/// The spot at some inputs, and whether every run from there is discarded.
fn spot(
    analysed: &Analysed,
    leading: &Statement,
    at: &Inputs,
    may_compute: bool,
    [computing, evaluating]: [&Budget; 2],
) -> Result<(Spot, bool), String> {
    let (answer, bounds) = (analysed.analysis.bound(), analysed.analysis.bounds());
    if let Some(bound) = answer
        && let Err(error) = bound.evaluate_within(at, evaluating)
        && error != InputsError::Discarded
        && !is_too_costly(bound, &error)
        && evaluating.check_clock().is_ok()
    {
        return Err(format!("{error}; the bound is `{bound}`"));
    }
    let is_open = match leading.at(at, evaluating) {
        Some(Reading::Number(Sides::Exact(_)) | Reading::Infinite | Reading::Discarded) => false,
        _ => may_compute,
    };
    let (mut computer, kept) = (Computer::new().quick().keep_measure(), bounds.kept_at(at));
    let computation = (is_open || kept == Kept::Perhaps)
        .then(|| computer.compute_within(leading.bounds.problem(), at, &computing.apart()).ok())
        .flatten();
    let is_discarded = kept == Kept::Never
        || computation.as_ref().is_some_and(|found| found.limit() == Some(Limit::Discarded));

    let is_all_there_is =
        leading.bounds.upper().is_none() && leading.bounds.infinite_where().is_none();
    let mut computed = computation
        .filter(|found| is_open && (found.reason().is_none() || is_all_there_is))
        .map(|found| Computed::new(found, at, computer.wanted_digits()))
        .filter(says_something);
    if let Some(computed) = &mut computed {
        computed.quantity.is_clipped &= leading.bounds.may_clip_negatives() != Some(false);
        computed.quantity.is_signed =
            leading.bounds.problem().measure() != bounds.problem().measure();
    }
    let value =
        |side: Option<&Bound>| side.filter(|_| !is_discarded)?.evaluate_within(at, evaluating).ok();
    let signed = [Bounds::upper, Bounds::lower].map(|side| value(bounds.signed().and_then(side)));
    let (upper, lower) = (value(answer.and(bounds.upper())), value(bounds.lower()));
    let exact = value(leading.bounds.exact_where().and_then(|(_, exact)| exact.upper()));
    Ok((Spot { upper, lower, signed, exact, computed }, is_discarded))
}

/// A formula that was found is the answer even if a long sum in it cannot be worked out at a point.
fn is_too_costly(bound: &Bound, error: &InputsError) -> bool {
    matches!(error, InputsError::Incomputable(_)) && bound.is_derived() && !bound.is_claim()
}

/// That a cost or a variance is at least 0 is no news.
fn says_something(computed: &Computed) -> bool {
    match computed.sides() {
        Some(Sides::AtLeast(lower)) => {
            lower.lower.is_positive() || computed.computation.problem().measure() == Measure::Mean
        }
        sides => sides.is_some(),
    }
}

/// The quantity that the person means: the mean if a negative value is possible, and no claim or
/// option says otherwise. It may have no formula.
pub(super) fn leading(analysed: &Analysed) -> Statement {
    let bounds = analysed.analysis.bounds();
    match (&analysed.statements.signed, bounds.signed()) {
        (Some(proved), _) => proved.clone(),
        (None, Some(mean)) if !bounds.problem().has_a_claim() => Statement::new(mean),
        _ => analysed.statements.asked.clone(),
    }
}
