//! A short simulation, for a number whose proved sides are missing or far apart.
//!
//! It makes batches of runs, each larger than the last, and keeps the largest that was finished. So the
//! estimate never rests on a run that was cut short, and is the same on every machine that has the time.

use std::time::Duration;

use meanwhile_explorer::compute::agree;
use meanwhile_ir::{Budget, Rational};
use web_time::Instant;

use super::computer::QUICK;
use super::simulator::Simulator;
use crate::answer::{Computed, Shortfall, Stopgap};
use crate::api::{Estimate, Inputs, Number, Problem};

/// The runs of the first batch and of the largest, and the factor from one to the next.
const FEWEST_RUNS: u64 = 10;
const MOST_RUNS: u64 = 100_000;
const GROWTH: u64 = 10;

/// The work that a later batch is expected to stay within, and the most for all of them.
const AIM: u64 = 3 * QUICK;
const WORK: u64 = 10 * QUICK;

/// Sides that agree in so many digits say more than a short simulation.
const CLOSE: u32 = 2;

/// What is kept of a time limit for the simulation: this share of it, but no more than so long.
const SHARE: f64 = 0.1;
const LONGEST: Duration = Duration::from_millis(500);

/// The part of a budget that leaves time for a simulation.
pub(super) fn before(budget: &Budget) -> Budget {
    let end = |end: Instant| {
        end - end.saturating_duration_since(Instant::now()).mul_f64(SHARE).min(LONGEST)
    };
    budget.with_deadline(budget.deadline().map(end))
}

/// An estimate for a computation that fell short. An average would hide that runs pay for ever.
pub(super) fn for_computed(
    Computed { computation, .. }: &Computed,
    at: &Inputs,
    budget: &Budget,
) -> Option<Stopgap> {
    let shortfall = Shortfall::of(computation.limit()?);
    (!matches!(shortfall, Shortfall::Endless | Shortfall::Discarded)).then_some(())?;
    let sides = [computation.lower(), computation.upper()];
    between(sides.map(|side| side.map(Number::to_rational)), computation.problem(), at, budget)
}

/// An estimate of the problem's quantity, unless these sides of it are close.
pub(super) fn between(
    sides: [Option<&Rational>; 2],
    problem: &Problem,
    at: &Inputs,
    budget: &Budget,
) -> Option<Stopgap> {
    if let [Some(lower), Some(upper)] = sides
        && agree(lower, upper, CLOSE)
    {
        return None;
    }
    let is_bounded = sides.iter().all(Option::is_some);
    Some(Stopgap { estimate: estimate(problem, at, budget)?, is_bounded })
}

/// Choices that are made at random give another quantity than the demon's, and so no estimate.
pub(super) fn estimate(problem: &Problem, at: &Inputs, budget: &Budget) -> Option<Estimate> {
    if problem.task().demonic_choice().is_some() {
        return None;
    }
    let (budget, mut largest, mut runs) = (&budget.apart().portion(WORK), None, FEWEST_RUNS);
    while runs <= MOST_RUNS {
        let batch = Simulator::new().runs(runs).simulate_within(problem, at, budget).ok()?;
        if batch.runs() < runs || batch.cut_short() > 0 {
            break;
        }
        largest = Some(batch).filter(|_| runs - batch.discarded() >= FEWEST_RUNS);
        if budget.spent().saturating_mul(GROWTH) > AIM {
            break;
        }
        runs *= GROWTH;
    }
    largest
}
