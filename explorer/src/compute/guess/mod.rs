//! Fills a ledger, one component of the equations after the other.
//!
//! The checker evaluates what lies on no cycle. For each [`cycle`] this makes guesses: it merges the
//! parts where the demon can be [`idling`], and then has them [`solve`]d.

mod cycle;
mod eliminate;
mod idling;
mod scalar;
mod solve;

use meanwhile_checker::states::numbers::SIDES;
use meanwhile_checker::states::{
    Computed, Equations, Flaw, Guesses, Ledger, Unknown, each_component,
};
use meanwhile_ir::{Budget, Stop};
use tracing::debug;

use cycle::Cycle;
use idling::Idling;
pub use scalar::Scalars;
use solve::Solver;

/// What a ledger came to.
pub struct Enclosed {
    pub computed: Computed,
    pub guesses: Guesses,
    /// The worst that happened to a component.
    pub trouble: Trouble,
}

/// Why an enclosure may be missing or wide, from the mildest reason to the gravest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Trouble {
    None,
    /// Sweeps left a wider margin than they could have.
    Loose,
    /// No guesses held, or the numbers were too long.
    Unsolved,
    /// A run can go round for ever and pay each time.
    Endless,
}

/// Encloses the least solution within so much memory. Sweeps leave a margin of `2^loose`.
pub fn enclose<A: Scalars>(
    equations: &Equations,
    arithmetic: A,
    loose: i64,
    memory: usize,
    budget: &Budget,
) -> Result<Enclosed, Stop> {
    let mut ledger = Ledger::new(equations, arithmetic, budget).map_err(stop)?;
    let entry = 4
        + 2 * size_of::<A::Scalar>()
        + arithmetic
            .digits()
            .map_or(1000, |digits| if digits < 64 { 0 } else { 64 + digits as usize / 4 });
    let (mut solver, mut cycle, mut trouble) =
        (Solver::new(loose, memory / 2 / entry, budget), None, Trouble::None);
    each_component(equations.system(), |members, is_cycle| {
        let outcome = if is_cycle {
            let cycle = cycle.get_or_insert_with(|| Cycle::new(&ledger));
            settle(&mut ledger, cycle, &mut solver, members, budget)?
        } else {
            holds(ledger.evaluate(members[0]))?
        };
        trouble = trouble.max(outcome);
        // An exact answer is all or nothing.
        let is_hopeless = trouble == Trouble::Unsolved && arithmetic.digits().is_none();
        if is_hopeless || ledger.memory() > memory { Err(Stop::TooLarge) } else { Ok(()) }
    })?;
    let trouble = trouble.max(if solver.has_swept { Trouble::Loose } else { Trouble::None });
    drop((solver, cycle));
    Ok(Enclosed {
        computed: ledger.answer(),
        guesses: Guesses::new(equations, arithmetic, ledger.into_values()),
        trouble,
    })
}

fn settle<A: Scalars>(
    ledger: &mut Ledger<A>,
    cycle: &mut Cycle<A>,
    solver: &mut Solver<A>,
    members: &[Unknown],
    budget: &Budget,
) -> Result<Trouble, Stop> {
    if cycle.load(ledger, members).is_none() {
        return Ok(Trouble::Unsolved);
    }
    // A run that surely leaves the cycle, and gets the same wherever it does, needs no solver.
    let even = cycle
        .extremes
        .clone()
        .filter(|[least, most]| least == most)
        .or(cycle.is_zero.then(Default::default));
    if let Some(guess) = even {
        return holds(ledger.verify(members, std::iter::repeat(guess)));
    }
    let merged = match (cycle.has_choices(), cycle.options.iter().all(|option| option.stays)) {
        (_, true) => return Ok(Trouble::Endless),
        (false, _) => None,
        (true, _) => match idling::merge(cycle, budget)? {
            Idling::None => None,
            Idling::Merged(merged) => Some(merged),
            Idling::Endless => return Ok(Trouble::Endless),
        },
    };
    let is_exact = cycle.arithmetic.precision().is_none();
    if is_exact && !cycle.products.is_empty() {
        return Ok(Trouble::Unsolved);
    }
    for spare in [0, 6].into_iter().take(if is_exact { 1 } else { 2 }) {
        if !solver.solve(cycle, spare)? {
            break;
        }
        let guess = |member: usize| {
            let at = merged.as_ref().map_or(member, |merged| merged[member] as usize);
            [0, 1].map(|side| A::export(&solver.values[side][at], cycle.scale, SIDES[side]))
        };
        match ledger.verify(members, (0..members.len()).map(guess)) {
            Err(flaw @ (Flaw::Upper(_) | Flaw::Lower(_))) => debug!("a guess fails: {flaw:?}"),
            outcome => return holds(outcome),
        }
    }
    Ok(Trouble::Unsolved)
}

fn holds(outcome: Result<(), Flaw>) -> Result<Trouble, Stop> {
    match outcome {
        Ok(()) => Ok(Trouble::None),
        Err(Flaw::Stop(stop)) => Err(stop),
        Err(_) => Ok(Trouble::Unsolved),
    }
}

fn stop(flaw: Flaw) -> Stop {
    if let Flaw::Stop(stop) = flaw { stop } else { Stop::TooLarge }
}
