//! What running a program on symbols leaves behind: the sums that its expectation is made of.
//!
//! Each draw and each loop *binds* some random symbols, and stands for a sum over their values.
//! Whatever the run is worth is a [`Term`] under a chain of such sums.

use std::collections::BTreeSet;
use std::rc::Rc;

use itertools::Itertools;

use super::algebra::{Constraint, Form, Poly, Region, Symbol};
use super::pieces::Piece;

/// A piece under the sums from the start of the run to `under`.
#[derive(Debug, Clone)]
pub struct Term {
    /// The innermost sum, by its place among the sums of the run.
    pub under: Option<usize>,
    /// What is summed.
    pub piece: Piece,
}

/// One sum. It comes after those that enclose it.
#[derive(Debug, Clone)]
pub struct Binder {
    /// The chance of getting to it from the enclosing sum, by which it is multiplied.
    pub approach: Term,
    /// What is known there.
    pub known: Region,
    /// What it goes over.
    pub range: Range,
}

/// What a sum goes over.
#[derive(Debug, Clone)]
pub enum Range {
    /// The outcomes of a draw, each times its chance.
    Draw(Symbol, Law),
    /// The visits to the head of a loop: the expected total over all its rounds.
    Visits(Rc<Unfolding>),
}

/// A distribution on the integers, with valid arguments.
#[derive(Debug, Clone)]
pub enum Law {
    /// From the first to the second.
    Uniform(Poly, Poly),
    /// So many trials, each with that chance.
    Binomial(Poly, Form),
    /// So many items, so many marked, so many taken.
    Hypergeometric(Poly, Poly, Poly),
    /// With this chance of success.
    Geometric(Form),
}

/// A loop as a graph. A state at its head is a node, and a value for each of its symbols.
///
/// A run starts at the first node, with every symbol at 0.
#[derive(Debug, Clone, Default)]
pub struct Unfolding {
    /// The number of its first symbol. Those of the sums inside it are higher.
    pub first: u32,
    /// The symbols that change from round to round.
    pub symbols: Vec<Symbol>,
    /// For each node, a symbol that is 1 there and 0 at the others. One is a factor of each term.
    pub nodes: Vec<Symbol>,
    /// What holds of the symbols at every visit.
    pub invariants: Vec<Constraint>,
    /// The ways through a round that come back to the head.
    pub edges: Vec<Edge>,
    /// The chances of those that leave the loop, with what is known on each.
    pub exits: Vec<(Term, Region)>,
}

/// A way through one round.
#[derive(Debug, Clone)]
pub struct Edge {
    /// The node that it starts at.
    pub from: usize,
    /// The node that it ends at.
    pub to: usize,
    /// The value of each of the loop's symbols at its end.
    pub next: Vec<Form>,
    /// Its chance.
    pub chance: Term,
    /// What is known at its end.
    pub known: Region,
    /// The symbols that its chance and the sums on its way depend on.
    pub reads: BTreeSet<Symbol>,
}

impl Law {
    /// Its arguments.
    pub fn arguments(&self) -> Vec<Form> {
        match self.clone() {
            Self::Uniform(a, b) => vec![a.into(), b.into()],
            Self::Binomial(n, p) => vec![n.into(), p],
            Self::Hypergeometric(a, b, c) => vec![a.into(), b.into(), c.into()],
            Self::Geometric(p) => vec![p],
        }
    }

    /// The symbols in them.
    pub fn symbols(&self) -> BTreeSet<Symbol> {
        self.arguments().iter().flat_map(Form::symbols).collect()
    }
}

impl Unfolding {
    /// Whether the symbol is bound by this loop, or inside it.
    pub fn binds(&self, symbol: Symbol) -> bool {
        matches!(symbol, Symbol::Random(number) if number >= self.first)
    }

    /// Every symbol that its rounds depend on.
    pub fn reads(&self) -> BTreeSet<Symbol> {
        let of_edge = |edge: &Edge| edge.next.iter().flat_map(Form::symbols).collect_vec();
        let others = self.edges.iter().flat_map(|edge| edge.reads.iter().copied());
        self.edges.iter().flat_map(of_edge).chain(others).collect()
    }

    /// By how much each edge moves one of the symbols, if all those are small numbers.
    pub fn steps(&self, position: usize) -> Option<Vec<i64>> {
        let symbol = Form::from(*self.symbols.get(position)?);
        let step = |edge: &Edge| (&edge.next[position] - &symbol).as_constant()?.to_i64();
        self.edges.iter().map(|edge| step(edge).filter(|step| step.abs() < 1 << 20)).collect()
    }

    /// The bounds, from above or else from below, that a symbol is within whenever an edge is
    /// taken. They read nothing that the loop binds. Those that a round tests come first.
    pub fn limits(&self, symbol: Symbol, from_above: bool) -> Vec<Poly> {
        let Some(edge) = self.edges.first() else { return Vec::new() };
        let (lasting, tested): (Vec<_>, Vec<_>) =
            edge.known.constraints().iter().partition(|known| self.invariants.contains(known));
        let limit = |known: &Constraint| {
            let (is_upper, limit) = known.as_bound(symbol)?;
            let is_fixed = is_upper == from_above && !limit.reads(&|x| self.binds(x));
            (is_fixed && self.edges.iter().all(|edge| edge.known.shows(known))).then_some(limit)
        };
        // The first edge may have a tighter bound than the others share.
        let all = tested.into_iter().chain(lasting).flat_map(|known| {
            [known.clone(), Constraint::new(&known.slack().plus(1), known.is_strict())]
        });
        let mut limits = Vec::<Poly>::new();
        for limit in all.chain(self.invariants.iter().cloned()).filter_map(|known| limit(&known)) {
            if limits.iter().all(|known| (known - &limit).as_constant().is_none()) {
                limits.push(limit);
            }
        }
        limits
    }
}
