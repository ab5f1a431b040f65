//! The value of terms under their sums.

use std::collections::BTreeMap;

use super::visits::Visits;
use super::{draws, lattice, layers, rounds, tails, walk};
use crate::exact::advice::Counsel;
use crate::exact::algebra::{Constraint, Gap, Poly, Region, by_cases};
use crate::exact::pieces::{Piece, gathered, guarded, tidied};
use crate::exact::trace::{Binder, Range, Term, Unfolding};

/// The rounds of each loop that a lower bound counts.
const FIRST_ROUNDS: i64 = 6;

/// The sums of one run.
pub struct Sums<'a> {
    pub binders: &'a [Binder],
    pub counsel: &'a Counsel<'a>,
}

impl Sums<'_> {
    /// What the terms add up to.
    pub fn total(&self, terms: Vec<Term>) -> Result<Vec<Piece>, Gap> {
        self.inside(None, terms, false)
    }

    /// The total of the terms, with only the sums inside `outer` worked out. If it `is_rough`, no
    /// term may be negative, and it is a lower bound.
    fn inside(
        &self,
        outer: Option<usize>,
        terms: Vec<Term>,
        is_rough: bool,
    ) -> Result<Vec<Piece>, Gap> {
        let mut open = BTreeMap::<Option<usize>, Vec<Piece>>::new();
        terms.into_iter().for_each(|term| open.entry(term.under).or_default().push(term.piece));
        while let Some((under, pieces)) = open.pop_last() {
            let pieces = gathered(pieces);
            let Some(place) = under.filter(|_| under != outer) else { return Ok(pieces) };
            let Binder { approach, known, range } = &self.binders[place];
            let sum = match range {
                _ if pieces.is_empty() => continue,
                Range::Draw(outcome, law) => {
                    let mean = |piece| draws::mean(*outcome, law, piece, known, self.counsel);
                    pieces.iter().map(mean).collect::<Result<Vec<_>, _>>()?.concat()
                }
                Range::Visits(graph) if is_rough => {
                    self.visits(place, graph, known, &early(graph, pieces))?
                }
                Range::Visits(graph) => self.visits(place, graph, known, &pieces)?,
            };
            let reached = tidied(&gathered(sum), known)?
                .into_iter()
                .map(|piece| approach.piece.times(&piece));
            open.entry(approach.under).or_default().extend(reached);
        }
        Ok(Vec::new())
    }

    /// The expected total of the rewards over the visits to a loop, by the first rule that applies.
    fn visits(
        &self,
        place: usize,
        graph: &Unfolding,
        known: &Region,
        rewards: &[Piece],
    ) -> Result<Vec<Piece>, Gap> {
        type Rule = fn(Visits, &[Piece]) -> Result<Vec<Piece>, Gap>;
        let inner_sums = &|terms, is_rough| self.inside(Some(place), terms, is_rough);
        let mut first_gap = None;
        for rule in [
            rounds::total as Rule,
            walk::total,
            lattice::total,
            rounds::with_brackets,
            layers::total,
            tails::total,
        ] {
            let cases = by_cases(known, |outside| {
                rule(Visits { graph, outside, inner_sums, counsel: self.counsel }, rewards)
            });
            match cases {
                Ok(cases) => {
                    return Ok(cases
                        .into_iter()
                        .flat_map(|case| guarded(&case.guards, case.value))
                        .collect());
                }
                Err(gap @ Gap::Outside(_)) => first_gap = first_gap.or(Some(gap)),
                Err(gap) => return Err(gap),
            }
        }
        Err(first_gap.expect("there is a rule"))
    }
}

/// The rewards of the visits at which the loop's first symbol is still small.
fn early(graph: &Unfolding, mut rewards: Vec<Piece>) -> Vec<Piece> {
    if let Some(counter) = graph.symbols.first() {
        let is_early = Constraint::non_negative(&(-&Poly::from(*counter)).plus(FIRST_ROUNDS));
        rewards.iter_mut().for_each(|reward| reward.guards.push(is_early.clone()));
    }
    rewards
}
