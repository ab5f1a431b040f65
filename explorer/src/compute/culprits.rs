//! Which variables make the states so many.

use std::collections::HashSet;

use itertools::Itertools;
use meanwhile_checker::states::{Graph, Scribe, State};

/// The states that are looked at, and the most variables that are named.
const SAMPLES: usize = 20_000;
const NAMED: usize = 3;

/// A variable or an array, or else the stack of calls, with at least how many values it takes.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Culprit {
    /// The name. The stack has none.
    pub name: Option<String>,
    /// How many values it had in a sample of the states.
    pub values: usize,
}

/// Those with the most values, at the place that has the most states.
pub fn culprits(graph: &Graph) -> Vec<Culprit> {
    let sample = (0..graph.states() as State).step_by(graph.states().div_ceil(SAMPLES) | 1);
    let counts = sample.clone().counts_by(|state| graph.place(state));
    let Some((place, _)) = counts.into_iter().max_by_key(|(place, count)| (*count, *place)) else {
        return Vec::new();
    };
    let (columns, mut scribe) = (graph.columns(place), Scribe::new(graph, &|_| ""));
    let (mut values, mut bytes) = (vec![HashSet::new(); columns.len() + 1], 0);
    for state in sample.filter(|state| graph.place(*state) == place) {
        let text = scribe.text(graph, state);
        values
            .iter_mut()
            .zip(text.splitn(columns.len() + 1, ' '))
            .for_each(|(seen, value)| _ = seen.insert(value.to_owned()));
        bytes += text.len();
        if bytes > 16 * SAMPLES {
            break;
        }
    }
    let names =
        columns.into_iter().map(|name| name.map(|name| Some(name.to_owned()))).chain([Some(None)]);
    let named = names
        .zip(values)
        .filter_map(|(name, seen)| Some(Culprit { name: name?, values: seen.len() }));
    named
        .filter(|each| each.values > 2)
        .sorted_by_key(|each| std::cmp::Reverse(each.values))
        .take(NAMED)
        .collect()
}
