//! Why a computation falls short, in words.

use itertools::Itertools;
use meanwhile_explorer::compute::{self, Culprit, Limit, Outcome, Part};

use super::discards::ALL_DISCARDED;

/// The variables at fault are not looked for if a state has more bytes than this. Writing out a
/// sample of the states would take long.
const LONG_STATE: usize = 1 << 15;

/// The parts of the state that take the most values, if the states were too many.
pub(super) fn culprits(outcome: &Outcome, limit: Limit) -> Vec<Culprit> {
    let are_many = matches!(limit, Limit::Time | Limit::Work | Limit::Memory)
        && (0..outcome.graph.states() as u32)
            .all(|state| outcome.graph.size_of(state) <= LONG_STATE);
    if are_many { compute::culprits(&outcome.graph) } else { Vec::new() }
}

/// The names of those that have one.
pub(super) fn names(culprits: Vec<Culprit>) -> Vec<String> {
    let name = |culprit: Culprit| match culprit.part {
        Part::Named(name) => Some(name),
        Part::List | Part::Stack => None,
    };
    culprits.into_iter().filter_map(name).collect()
}

/// One line with what is missing, the limit that was met, and the culprits.
pub(super) fn reason(
    missing: &str,
    outcome: &Outcome,
    limit: Limit,
    memory: usize,
    culprits: &[Culprit],
) -> String {
    let states = outcome.graph.states();
    let states = format!("{states} state{}", if states == 1 { "" } else { "s" });
    let cause = match limit {
        Limit::Time if outcome.limit == Some(limit) && outcome.is_early => {
            format!("at {states}, going on would pass the time limit")
        }
        Limit::Time => format!("time ran out at {states}"),
        Limit::Work => format!("the work allowed was spent at {states}"),
        Limit::Memory => {
            format!(
                "at {states}, going on needs more than the limit of {} MiB of memory",
                memory >> 20
            )
        }
        Limit::Numbers => format!(
            "a number in the program grew past {} binary digits",
            meanwhile_checker::states::MOST_BITS
        ),
        Limit::Endless => {
            "some runs go on for ever and keep paying, so it seems to be infinite".to_owned()
        }
        Limit::Precision
            if outcome.graph.goal() == meanwhile_checker::states::Goal::Distribution =>
        {
            "some runs seem never to end".to_owned()
        }
        Limit::Precision => format!("the equations of its {states} were not solved that closely"),
        Limit::Discarded => ALL_DISCARDED.to_owned(),
    };
    let blame = |Culprit { part, values }: &Culprit| match part {
        Part::Named(name) => format!("`{name}` takes at least {values} values"),
        Part::List => format!("a list with no name takes at least {values} values"),
        Part::Stack => format!("the stack of calls takes at least {values} forms"),
    };
    let joint = if culprits.is_empty() { "" } else { "; " };
    format!("{missing}: {cause}{joint}{}", culprits.iter().map(blame).format(", "))
}
