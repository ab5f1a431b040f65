//! A loop as its rules see it.

use meanwhile_ir::Cycles;

use crate::exact::advice::Counsel;
use crate::exact::algebra::{Constraint, Form, Gap, Monomial, Region, Symbol};
use crate::exact::pieces::{Piece, gathered, substituted, tidied, value_in};
use crate::exact::trace::{Edge, Term, Unfolding};

/// Works out the sums inside a round. With `true`, it gives a lower bound from the first rounds
/// of each inner loop, which may have an evident sign where the exact value has none.
pub type InnerSums<'a> = dyn Fn(Vec<Term>, bool) -> Result<Vec<Piece>, Gap> + 'a;

/// A loop, in one case of the symbols outside it.
#[derive(Clone, Copy)]
pub struct Visits<'a> {
    pub graph: &'a Unfolding,
    /// What is known of the symbols outside it.
    pub outside: &'a Region,
    pub inner_sums: &'a InnerSums<'a>,
    pub counsel: &'a Counsel<'a>,
}

impl Visits<'_> {
    /// What is known at every visit.
    pub fn known(&self) -> Region {
        self.outside.and(&self.graph.invariants)
    }

    /// The mean of a monomial in the loop's symbols and in brackets after a round, counting only some edges.
    pub fn after<'e>(
        &self,
        edges: impl IntoIterator<Item = &'e Edge>,
        monomial: &Monomial,
    ) -> Result<Vec<Piece>, Gap> {
        let (brackets, powers): (Monomial, Monomial) =
            monomial.iter().cloned().partition(|(atom, _)| atom.application().is_some());
        let brackets = brackets.iter().filter_map(|(atom, _)| atom.application());
        let tests = Vec::from_iter(brackets.map(|step| Constraint::non_negative(step.integer(0))));
        let (powers, mut terms) = (Form::from(powers), Vec::new());
        for Edge { next, chance, .. } in edges {
            let image =
                |x| Some(next[self.graph.symbols.iter().position(|symbol| *symbol == x)?].clone());
            let guards =
                tests.iter().map(|test| substituted(test, &image)).collect::<Result<_, _>>()?;
            let piece = chance.piece.times(&Piece { guards, value: powers.substitute(&image)? });
            terms.push(Term { under: chance.under, piece });
        }
        (self.inner_sums)(terms, false)
    }

    /// The same sum at the visits in `region`, with guards on the loop's own symbols alone.
    pub fn resolved(&self, pieces: &[Piece], region: &Region) -> Result<Vec<Piece>, Gap> {
        let mut counted = Vec::new();
        for Piece { guards, value } in tidied(pieces, region)? {
            let (guards, others): (Vec<_>, Vec<_>) =
                guards.into_iter().partition(|g| self.reads_own(g));
            if self.outside.decide_all(&others)? {
                counted.push(Piece { guards, value });
            }
        }
        Ok(gathered(counted))
    }

    /// The same sum as one form, which it must be.
    pub fn unguarded(&self, pieces: &[Piece], region: &Region) -> Result<Form, Gap> {
        let pieces = self.resolved(pieces, region)?;
        match pieces.iter().all(|piece| piece.guards.is_empty()) {
            true => Ok(pieces.into_iter().map(|piece| piece.value).sum()),
            false => Err(TESTED),
        }
    }

    /// Whether a guard reads a symbol of the loop.
    pub fn reads_own(&self, guard: &Constraint) -> bool {
        guard.reads(&|x| self.graph.binds(x))
    }

    /// The value of a node's symbol at a node, or `None` for any other symbol.
    pub fn at_node(&self, node: usize, symbol: Symbol) -> Option<Form> {
        self.graph
            .nodes
            .contains(&symbol)
            .then(|| i64::from(symbol == self.graph.nodes[node]).into())
    }

    /// The value of one of the loop's symbols at the first visit.
    pub fn at_start(&self, symbol: Symbol) -> Option<Form> {
        self.at_node(0, symbol).or(self.graph.symbols.contains(&symbol).then_some(Form::ZERO))
    }

    /// What the first visit is worth.
    pub fn first(&self, rewards: &[Piece]) -> Result<Form, Gap> {
        let start = |x| self.at_start(x);
        let mut counted = Vec::new();
        for Piece { guards, value } in rewards {
            let guards = guards.iter().map(|guard| substituted(guard, &start));
            if self.outside.decide_all(&guards.collect::<Result<Vec<_>, _>>()?)? {
                counted.push(value.substitute(&start)?.into());
            }
        }
        value_in(&counted, self.outside)
    }
}

/// The gap where a guard reads a symbol that the rule at hand can only take moments of.
pub const TESTED: Gap = Gap::Outside("a variable with many values is tested");

/// The gap where a loop does not have the shape that the rule at hand is for.
pub const NO_RULE: Gap = Gap::Outside("a loop is of no class that has a rule");

/// The cycles that some edges form.
pub fn cycles<'e>(graph: &Unfolding, edges: impl IntoIterator<Item = &'e Edge>) -> Cycles {
    Cycles::of(graph.nodes.len(), edges.into_iter().map(|edge| (edge.from, edge.to)))
}
