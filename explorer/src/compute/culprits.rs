//! Which variables make the states so many.

use std::collections::HashSet;

use itertools::Itertools;
use meanwhile_checker::states::{Graph, Scribe, State};

/// The states that are looked at, and the most variables that are named.
const SAMPLES: usize = 20_000;
const NAMED: usize = 3;

/// A part of the state, with at least how many values it takes.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Culprit {
    /// Which part.
    pub part: Part,
    /// How many values it had in a sample of the states.
    pub values: usize,
}

/// A part of the state that the program's author would recognise.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Part {
    /// A variable or an array, as the user knows it.
    Named(String),
    /// A list that the source makes and does not name.
    List,
    /// The stack of calls.
    Stack,
}

/// Those with the most values, at the place that has the most states.
pub fn culprits(graph: &Graph) -> Vec<Culprit> {
    let sample = (0..graph.states() as State).step_by(graph.states().div_ceil(SAMPLES) | 1);
    let counts = sample.clone().counts_by(|state| graph.place(state));
    let Some((place, _)) = counts.into_iter().max_by_key(|(place, count)| (*count, *place)) else {
        return Vec::new();
    };
    let (columns, mut scribe) = (graph.owners(place), Scribe::new(graph, &|_| ""));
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
    let program = &graph.task().program;
    let named = |name: &str| Part::Named(name.to_owned());
    let parts = columns.into_iter().map(|owner| match owner {
        (Some(var), _) => program.variable(var).known_as().map(named),
        (_, array) => Some(program.array(array?).known_as().map_or(Part::List, named)),
    });
    let named = parts.chain([Some(Part::Stack)]).zip(values);
    let named = named.filter_map(|(part, seen)| Some(Culprit { part: part?, values: seen.len() }));
    named
        .filter(|each| each.values > 2)
        .filter(|each| each.part != Part::Named("_".into()))
        .sorted_by_key(|each| std::cmp::Reverse(each.values))
        .unique_by(|each| each.part.clone())
        .take(NAMED)
        .collect()
}
