//! The search for the number at one input. Nothing here is trusted: the checker makes the states and
//! their equations, and verifies every enclosure.
//!
//! The `search` explores along a `frontier`, has `guess` fill the checker's ledger, and asks for
//! `formulas` where the states have no end. `docs/compute.md` describes it for users.

mod culprits;
mod formulas;
mod frontier;
mod guess;
mod refute;
mod search;
mod sides;
mod tuning;

use std::sync::Arc;

use meanwhile_checker::states::{Goal, Graph, Inputs};
use meanwhile_ir::point::Enclosure;
use meanwhile_ir::{Budget, Direction, Task};

pub use culprits::{Culprit, Part, culprits};
pub use formulas::Prover;
use frontier::{Frontier, Until};
pub use refute::Claim;
pub use search::{Limit, Outcome, Progress, Search, Settings};
pub use sides::agree;

/// Whether a first look finds all states of a new graph. That takes a few milliseconds.
pub fn is_small(graph: &Graph, budget: &Budget) -> bool {
    let (mut graph, frontier) = (graph.restarted(), &mut Frontier::new(Graph::WIDE_STEP));
    let all = &mut Until { frontier, is_enough: &mut |_| false };
    graph.expand(all, Graph::WIDE_STEP, &budget.apart().portion(tuning::SMALL)).is_ok()
        && graph.is_complete()
}

/// The value of a task at small inputs, if it can be enclosed to `digits` decimal digits within the
/// budget. The two ends are equal where the exact fraction is cheap.
///
/// It is for searches that want many such numbers, so it asks for no formulas. It gives up as soon as
/// half of the work has gone into exploring.
pub fn value(
    task: &Arc<Task>,
    inputs: Inputs,
    digits: u32,
    work: u64,
    budget: &Budget,
) -> Option<Enclosure> {
    let budget = &budget.portion(work);
    let graph = Graph::new(task.clone(), inputs, Goal::Measure, budget).ok()?;
    let outcome =
        Search::new(Settings::quick(digits, work), &budget.portion(work / 2), budget).run(graph);
    let [lower, upper] =
        [Direction::Lower, Direction::Upper].map(|side| outcome.side(side).cloned());
    outcome.limit.is_none().then_some(Enclosure { lower: lower?, upper: upper? })
}
