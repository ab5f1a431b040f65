//! Sees that the rounds in which a loop's counter stays end with probability 1.
//!
//! On a cycle of them the nodes must be a Markov chain by themselves, in which every node has a way
//! out by steps whose chances are above 0.

use std::collections::{BTreeMap, BTreeSet};

use itertools::{Either, Itertools};

use super::visits::{Visits, cycles};
use crate::exact::algebra::{Form, Gap, Monomial, Region, throughout, with_equations};
use crate::exact::pieces::{Piece, value_in};
use crate::exact::trace::{Edge, Term};

/// The rounds in which the counter stays.
pub struct Waits<'a> {
    visits: Visits<'a>,
    /// What is known at the visits from which an edge may be taken.
    region: &'a Region,
    /// The edges of those rounds that lie on a cycle of them.
    pub circling: Vec<&'a Edge>,
    /// All other edges.
    onward: Vec<&'a Edge>,
}

impl<'a> Waits<'a> {
    /// Each edge moves the counter by its `jump`. Only cycles through the `needed` nodes matter.
    pub fn new(
        visits: Visits<'a>,
        region: &'a Region,
        jumps: &[usize],
        needed: &BTreeSet<usize>,
    ) -> Self {
        let edges = visits.graph.edges.iter().zip(jumps.iter().copied());
        let cycles = cycles(
            visits.graph,
            edges.clone().filter(|(_, jump)| *jump == 0).map(|(edge, _)| edge),
        );
        let (circling, onward) = edges.partition_map(|(edge, jump)| {
            match jump == 0 && needed.contains(&edge.to) && cycles.join(edge.from, edge.to) {
                true => Either::Left(edge),
                false => Either::Right(edge),
            }
        });
        Self { visits, region, circling, onward }
    }

    /// Fails unless every node is shown to have a way out. No chance on a cycle may read a symbol
    /// that a round on it changes.
    pub fn check_that_they_end(&self) -> Result<(), Gap> {
        let mut chances = BTreeMap::<usize, BTreeMap<usize, Vec<Piece>>>::new();
        let ends = |edge: &&&Edge| (edge.from, edge.to);
        for ((from, to), edges) in &self.circling.iter().sorted_by_key(ends).chunk_by(ends) {
            let chance =
                self.at_node(from, self.visits.after(edges.copied(), &Monomial::new())?)?;
            chances.entry(from).or_default().insert(to, chance);
        }
        let leak = |node: &usize| {
            let less = |piece: &Piece| piece.times(&Form::from(-1).into());
            chances[node].values().flatten().map(less).chain([Form::from(1).into()]).collect_vec()
        };
        let mut trapped = BTreeSet::from_iter(
            chances.keys().copied().filter(|node| !self.is_positive(&leak(node))),
        );
        while !trapped.is_empty() {
            let is_way_out = |(to, chance): (&usize, &Vec<Piece>)| {
                !trapped.contains(to) && self.is_positive(chance)
            };
            let freed = trapped.iter().find(|node| chances[node].iter().any(is_way_out));
            let freed = freed.or_else(|| trapped.iter().find(|node| self.is_left(**node)));
            let freed = *freed.ok_or(Gap::Outside("a loop is not shown to end"))?;
            trapped.remove(&freed);
        }
        Ok(())
    }

    /// Whether a round may leave the cycles of a node. One less the chance to stay may have no evident
    /// sign, where the chance of the exits has one, or that of getting through the inner loops soon.
    fn is_left(&self, node: usize) -> bool {
        let exits = self.visits.graph.exits.iter().map(|(chance, _)| chance.clone()).collect_vec();
        let onward =
            self.onward.iter().filter(|edge| edge.from == node).map(|edge| edge.chance.clone());
        let all = onward.chain(exits.clone()).collect_vec();
        let is_positive = |(ways, is_rough): (Vec<Term>, bool)| {
            let chance = (self.visits.inner_sums)(ways, is_rough)
                .and_then(|chance| self.at_node(node, chance));
            chance.is_ok_and(|chance| self.is_positive(&chance))
        };
        [(exits, false), (all.clone(), false), (all, true)].into_iter().any(is_positive)
    }

    fn at_node(&self, node: usize, pieces: Vec<Piece>) -> Result<Vec<Piece>, Gap> {
        let there = |Piece { guards, value }| {
            Ok(Piece { guards, value: value.substitute(&|x| self.visits.at_node(node, x))? })
        };
        pieces.into_iter().map(there).collect()
    }

    fn is_positive(&self, chance: &[Piece]) -> bool {
        throughout(self.region, |region| {
            let chance = value_in(chance, region)?;
            Ok(region.shows_sign(&chance, true)
                || region.shows_sign(&with_equations(&chance, region)?, true))
        })
    }
}
