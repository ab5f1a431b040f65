//! The e-graph in which the rules are applied, and the extraction of the cheapest term.
//!
//! Cubes and polynomials are interned leaves. The class of a piece collects the ways to write it,
//! so two pieces merge if *some* way of writing each fits a rule, and no choice is made too early.
//!
//! A sum is one node with any number of children, which keeps associativity and commutativity out
//! of the graph. The pairs that fit a rule are found through an index. An iteration rewrites as
//! many disjoint pairs as it can, and adds one new sum to the root's class.
//!
//! That is why this loop stands where egg's `Runner` would. A pattern cannot match two summands of a
//! sum of any length, and every side condition needs the context and may run out of budget. As a
//! `Rewrite`, each rule would be a hand-written searcher and applier around the same function.

use std::collections::BTreeMap;
use std::mem::{Discriminant, discriminant};

use egg::{CostFunction, EGraph, Extractor, Id, Language};
use indexmap::IndexSet;
use itertools::{Itertools, iproduct};
use meanwhile_ir::algebra::{Atom, Cube, Poly, Term};
use meanwhile_ir::{Budget, Stop};
use rustc_hash::FxBuildHasher;

use super::cuts::Cuts;
use super::rules::{Meeting, Piece, Rules};

const MAX_ITERATIONS: usize = 24;
const MAX_NODES: usize = 30_000;
/// The rules are tried on this many ways to write a piece, and one more for each of its atoms.
const WAYS_TRIED: usize = 4;

/// The cheapest term that the rules make of this one.
pub(super) fn cheapest(
    term: &Term,
    cuts: &Cuts,
    context: &Cube,
    budget: &Budget,
) -> Result<Term, Stop> {
    without_a_clock(|| {
        let mut graph = Graph::new(Rules { context, cuts, budget });
        let root = graph.saturate(term)?;
        graph.extract(root)
    })
}

/// egg times each rebuild for its log, with a clock that calibrates itself for a millisecond or two
/// when it is first read. A clock that stands still needs no calibration.
pub(super) fn without_a_clock<T>(work: impl FnOnce() -> T) -> T {
    quanta::with_clock(&quanta::Clock::mock().0, work)
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Node {
    /// An index into [`Graph::cubes`].
    Cube(usize),
    /// An index into [`Graph::polys`].
    Poly(usize),
    /// A cube's bracket times a polynomial.
    Piece([Id; 2]),
    /// A sum, which is 0 if it is empty.
    Sum(Vec<Id>),
}

/// Ways to write summands, each with the summand's place in its sum.
type Ways<'a> = Vec<(usize, &'a Piece)>;

struct Graph<'a> {
    egraph: EGraph<Node, ()>,
    cubes: IndexSet<Cube, FxBuildHasher>,
    polys: IndexSet<Poly, FxBuildHasher>,
    rules: Rules<'a>,
}

impl<'a> Graph<'a> {
    fn new(rules: Rules<'a>) -> Self {
        let (egraph, cubes, polys) = Default::default();
        Self { egraph, cubes, polys, rules }
    }

    /// Adds the term and what the rules make of it, and returns its class.
    fn saturate(&mut self, term: &Term) -> Result<Id, Stop> {
        let piece = |(cube, poly): (&Cube, &Poly)| Piece { cube: cube.clone(), poly: poly.clone() };
        let mut summands: Vec<Id> = term.pieces().map(|p| self.explore(piece(p))).try_collect()?;
        let root = self.egraph.add(Node::Sum(summands.clone()));
        for _ in 0..MAX_ITERATIONS {
            self.egraph.rebuild();
            let Some(merged) = self.merge_pairs(&summands)? else { break };
            summands = merged;
            let sum = self.egraph.add(Node::Sum(summands.clone()));
            self.egraph.union(root, sum);
        }
        self.egraph.rebuild();
        Ok(root)
    }

    /// Adds a piece with the other ways to write it, the cheapest first, and returns its class.
    fn explore(&mut self, piece: Piece) -> Result<Id, Stop> {
        let (rules, class) = (self.rules, self.add(Some(&piece))?);
        let mut equals = Vec::new();
        if rules.contradiction(&piece)? {
            equals.push(None);
        } else if self.egraph.total_size() < MAX_NODES {
            let tries = WAYS_TRIED + piece.cube.atoms().len();
            let mut open = vec![piece];
            for _ in 0..tries {
                let cheapest = open.iter().position_min_by_key(|way| price(&way.cube, rules.cuts));
                let Some(way) = cheapest.map(|index| open.remove(index)) else { break };
                for equal in
                    rules.threshold(&way)?.into_iter().chain(rules.implication(&way)?.map(Some))
                {
                    if !equals.contains(&equal) {
                        open.extend(equal.clone());
                        equals.push(equal);
                    }
                }
            }
        }
        for equal in equals {
            let other = self.add(equal.as_ref())?;
            self.egraph.union(class, other);
        }
        Ok(class)
    }

    /// The summands after disjoint pairs of them are rewritten, or `None` if no rule fits.
    fn merge_pairs(&mut self, summands: &[Id]) -> Result<Option<Vec<Id>>, Stop> {
        let ways = summands.iter().map(|class| self.ways(*class)).collect_vec();
        let mut by_cube: BTreeMap<&Cube, Ways> = BTreeMap::new();
        let mut by_cut: BTreeMap<(Atom, Cube), [Ways; 2]> = BTreeMap::new();
        for (index, way) in
            ways.iter().enumerate().flat_map(|(i, all)| all.iter().map(move |w| (i, w)))
        {
            self.rules.budget.spend(20 + way.poly.size() + 10 * way.cube.atoms().len().pow(2))?;
            by_cube.entry(&way.cube).or_default().push((index, way));
            for atom in way.cube.atoms() {
                let others = way.cube.filter(|other| other.form() != atom.form());
                let sides = by_cut.entry((atom.as_lower(), others)).or_default();
                sides[usize::from(!atom.is_upper())].push((index, way));
            }
        }
        let mut pairs = Pairs { taken: vec![false; summands.len()], results: Vec::new() };
        for alike in by_cube.values() {
            for (&(i, a), &(j, b)) in iproduct!(alike, alike) {
                pairs.rewrite(i, j, || Ok(Rules::gather(a, b)))?;
            }
        }
        let meetings = by_cut.iter().flat_map(|((cut, _), [ending, beginning])| {
            iproduct!(ending, beginning)
                .map(move |(&(i, below), &(j, above))| (i, j, Meeting { cut, below, above }))
        });
        for (i, j, meeting) in meetings.clone() {
            self.rules.budget.spend(5)?;
            pairs.rewrite(i, j, || Ok(Rules::join(&meeting)))?;
        }
        for (i, j, meeting) in meetings {
            pairs.rewrite(i, j, || self.rules.border(&meeting))?;
        }
        if !pairs.taken.contains(&true) {
            return Ok(None);
        }
        let kept = summands.iter().zip(pairs.taken).filter(|(_, taken)| !taken);
        let kept = kept.map(|(class, _)| Ok(*class));
        kept.chain(pairs.results.into_iter().map(|piece| self.explore(piece)))
            .try_collect()
            .map(Some)
    }

    /// The cheapest term in a class.
    fn extract(&self, root: Id) -> Result<Term, Stop> {
        self.rules.budget.spend(20 * self.egraph.total_size())?;
        let prices = Prices(self.cubes.iter().map(|cube| price(cube, self.rules.cuts)).collect());
        let extractor = Extractor::new(&self.egraph, prices);
        let (mut term, mut open) = (Term::ZERO, vec![root]);
        while let Some(class) = open.pop() {
            match extractor.find_best_node(class) {
                Node::Sum(summands) => open.extend(summands),
                node => term.extend(self.piece(node).map(|piece| (piece.cube, piece.poly))),
            }
        }
        Ok(term)
    }

    /// The class of a piece, or of 0.
    fn add(&mut self, piece: Option<&Piece>) -> Result<Id, Stop> {
        let Some(Piece { cube, poly }) = piece else {
            return Ok(self.egraph.add(Node::Sum(Vec::new())));
        };
        self.rules.budget.spend(40 + 5 * (cube.atoms().len() + poly.size()))?;
        let cube = self.egraph.add(Node::Cube(self.cubes.insert_full(cube.clone()).0));
        let poly = self.egraph.add(Node::Poly(self.polys.insert_full(poly.clone()).0));
        Ok(self.egraph.add(Node::Piece([cube, poly])))
    }

    /// The pieces in a class, or none if it is 0.
    fn ways(&self, class: Id) -> Vec<Piece> {
        let ways: Option<_> = self.egraph[class].iter().map(|node| self.piece(node)).collect();
        ways.unwrap_or_default()
    }

    /// The piece that a node stands for, if it does. A leaf is alone in its class.
    fn piece(&self, node: &Node) -> Option<Piece> {
        let Node::Piece(leaves) = node else { return None };
        let [Node::Cube(cube), Node::Poly(poly)] = leaves.map(|id| &self.egraph[id].nodes[0])
        else {
            return None;
        };
        Some(Piece { cube: self.cubes[*cube].clone(), poly: self.polys[*poly].clone() })
    }
}

/// The summands that one iteration has rewritten, and what it has made of them.
struct Pairs {
    taken: Vec<bool>,
    results: Vec<Piece>,
}

impl Pairs {
    /// Tries a rule on two summands, unless one of them is gone.
    fn rewrite(
        &mut self,
        i: usize,
        j: usize,
        rule: impl FnOnce() -> Result<Option<Vec<Piece>>, Stop>,
    ) -> Result<(), Stop> {
        if i != j
            && !self.taken[i]
            && !self.taken[j]
            && let Some(pieces) = rule()?
        {
            (self.taken[i], self.taken[j]) = (true, true);
            self.results.extend(pieces);
        }
        Ok(())
    }
}

/// What a bracket costs. An atom at a needless cut outweighs all else.
fn price(cube: &Cube, cuts: &Cuts) -> u64 {
    ((cuts.needless_in(cube) as u64) << 32) + 2 * cube.atoms().len() as u64
}

/// The [`price`] of each interned cube.
struct Prices(Vec<u64>);

impl CostFunction<Node> for Prices {
    type Cost = u64;

    fn cost<C: FnMut(Id) -> u64>(&mut self, node: &Node, mut cost_of: C) -> u64 {
        let own = if let Node::Cube(index) = node { self.0[*index] } else { 1 };
        node.fold(own, |sum, child| sum.saturating_add(cost_of(child)))
    }
}

impl Language for Node {
    type Discriminant = Discriminant<Self>;

    fn discriminant(&self) -> Self::Discriminant {
        discriminant(self)
    }

    fn matches(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Piece(_), Self::Piece(_)) => true,
            (Self::Sum(these), Self::Sum(those)) => these.len() == those.len(),
            _ => self == other,
        }
    }

    fn children(&self) -> &[Id] {
        match self {
            Self::Cube(_) | Self::Poly(_) => &[],
            Self::Piece(leaves) => leaves,
            Self::Sum(summands) => summands,
        }
    }

    fn children_mut(&mut self) -> &mut [Id] {
        match self {
            Self::Cube(_) | Self::Poly(_) => &mut [],
            Self::Piece(leaves) => leaves,
            Self::Sum(summands) => summands,
        }
    }
}
