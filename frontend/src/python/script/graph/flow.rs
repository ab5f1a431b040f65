//! The visits to the nodes of a graph, and the moments and values of what is added on the way.
//!
//! Let `x` be a linear form in the symbols, and `r` what an edge adds to it. The sum of `x` over all
//! visits to a node obeys the equations of the visits themselves, with `visits*chance*r` flowing in
//! along each edge. So does that of `x^2`, since `(x + r)^2 = x^2 + 2*x*r + r^2`. The checker verifies
//! each of these solutions.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use itertools::Itertools;
use meanwhile_ir::{Budget, Chain, Rational};
use rustc_hash::FxBuildHasher;

use super::explore::{Edge, Effect, Graph};
use crate::python::script::prover::Prover;
use crate::python::script::values::{Symbol, Terms};

/// The work for following the values of counters one by one.
const UNROLLING: usize = 20_000_000;

pub struct Flow<'f> {
    /// An edge that closes no cycle leads to a later node.
    pub graph: Graph,
    /// The expected number of visits to each node. That of an end is its chance.
    pub visits: Vec<Rational>,
    chain: Chain,
    prover: &'f dyn Prover,
    budget: Budget,
}

/// The values of some forms at the ends, as far as they are told apart.
#[derive(Default)]
pub struct Unrolled {
    /// The chance of each end with each values.
    pub atoms: BTreeMap<(usize, Vec<Rational>), Rational>,
    /// The least value that each form can have in the other runs, where it never falls.
    pub least: Vec<Option<Rational>>,
}

impl<'f> Flow<'f> {
    /// There is none if a run may never end, or the budget is spent.
    pub fn of(mut graph: Graph, prover: &'f dyn Prover, budget: &Budget) -> Option<Self> {
        lump(&mut graph);
        let edges = graph
            .edges
            .iter()
            .map(|own| own.iter().map(|edge| (edge.to, edge.chance.clone())).collect());
        let chain = Chain(edges.collect());
        let mut inflow = vec![Rational::ZERO; chain.0.len()];
        inflow[0] = Rational::ONE;
        let visits = prover.visits(&chain, &inflow, budget)?;
        Some(Self { graph, visits, chain, prover, budget: budget.clone() })
    }

    /// Each edge with the node that it leaves, and its effect.
    pub fn edges(&self) -> impl Iterator<Item = (usize, &Edge, &Effect)> {
        let all = self
            .graph
            .edges
            .iter()
            .enumerate()
            .flat_map(|(from, own)| own.iter().map(move |edge| (from, edge)));
        all.map(|(from, edge)| (from, edge, &self.graph.effects[edge.effect]))
    }

    /// For each symbol, the mean of the sum of its shifts, and of the sum of their squares.
    pub fn means(&self) -> BTreeMap<Symbol, [Rational; 2]> {
        let mut taken = vec![Rational::ZERO; self.graph.effects.len()];
        for (from, edge, _) in self.edges().filter(|(.., effect)| !effect.shifts.is_empty()) {
            taken[edge.effect] += &(&self.visits[from] * &edge.chance);
        }
        let mut means = BTreeMap::<_, [Rational; 2]>::new();
        for (effect, times) in self.graph.effects.iter().zip(taken) {
            for (symbol, shift) in &effect.shifts {
                let ([mean, squares], added) = (means.entry(*symbol).or_default(), shift * &times);
                *squares += &(shift * &added);
                *mean += &added;
            }
        }
        means
    }

    /// What each effect adds to a form.
    fn gains(&self, form: &Terms) -> Vec<Rational> {
        let gain = |effect: &Effect| {
            let shift =
                |symbol: &Symbol| Some(&effect.shifts.iter().find(|own| own.0 == *symbol)?.1);
            form.iter().filter_map(|(symbol, factor)| Some(factor * shift(symbol)?)).sum()
        };
        self.graph.effects.iter().map(gain).collect()
    }

    fn solve(
        &self,
        form: &Terms,
        entering: impl Fn(usize, &Rational) -> Rational,
    ) -> Option<Vec<Rational>> {
        let (gains, mut inflow) = (self.gains(form), vec![Rational::ZERO; self.visits.len()]);
        for (from, edge, _) in self.edges().filter(|(_, edge, _)| !gains[edge.effect].is_zero()) {
            inflow[edge.to] += &(entering(from, &gains[edge.effect]) * &edge.chance);
        }
        self.prover.visits(&self.chain, &inflow, &self.budget)
    }

    /// For each node, the expected sum of a form over its visits.
    pub fn first_moments(&self, form: &Terms) -> Option<Vec<Rational>> {
        self.solve(form, |from, gain| &self.visits[from] * gain)
    }

    /// The same for its square.
    pub fn second_moments(&self, form: &Terms, first: &[Rational]) -> Option<Vec<Rational>> {
        self.solve(form, |from, gain| {
            (&first[from] + &first[from] + &self.visits[from] * gain) * gain
        })
    }

    /// For each node, the value that a form has at every visit, if there is just one.
    pub fn values(&self, form: &Terms) -> Vec<Option<Rational>> {
        let gains = self.gains(form);
        let mut values = vec![None; self.visits.len()];
        values[0] = Some(Some(Rational::ZERO));
        let mut open = vec![0];
        while let Some(from) = open.pop() {
            for edge in &self.graph.edges[from] {
                let arriving =
                    values[from].iter().flatten().map(|own| own + &gains[edge.effect]).next();
                let joined = if values[edge.to].iter().all(|own| *own == arriving) {
                    arriving
                } else {
                    None
                };
                if values[edge.to].as_ref() != Some(&joined) {
                    values[edge.to] = Some(joined);
                    open.push(edge.to);
                }
            }
        }
        values.into_iter().map(Option::flatten).collect()
    }

    /// Follows the values of some forms through the runs that take fewer than so many turns, as far as
    /// that is quick. Without cycles, all runs take one.
    pub fn unroll(&self, forms: &[Terms], turns: usize) -> Unrolled {
        let gains = Vec::from_iter(forms.iter().map(|form| self.gains(form)));
        let has_cycles = self.edges().any(|(from, edge, _)| edge.to <= from);
        // If each gain takes a turn, a node has few values in one turn.
        let is_turn = |from: usize, edge: &Edge| {
            edge.to <= from || (has_cycles && gains.iter().any(|own| !own[edge.effect].is_zero()))
        };
        let (mut unrolled, mut work) = (Unrolled::default(), 0);
        let mut later = BTreeMap::from([((0, vec![Rational::ZERO; forms.len()]), Rational::ONE)]);
        for _ in 0..turns {
            let mut now = std::mem::take(&mut later);
            while work < UNROLLING
                && let Some(((from, values), chance)) = now.pop_first()
            {
                work += self.graph.edges[from].len() * (8 + chance.bits() as usize / 8);
                for edge in &self.graph.edges[from] {
                    let values = values
                        .iter()
                        .zip(&gains)
                        .map(|(own, gains)| own + &gains[edge.effect])
                        .collect();
                    let turn = if is_turn(from, edge) { &mut later } else { &mut now };
                    *turn.entry((edge.to, values)).or_default() += &(&chance * &edge.chance);
                }
                if self.graph.edges[from].is_empty() {
                    *unrolled.atoms.entry((from, values)).or_default() += &chance;
                }
            }
            // If the work has run out, only the values of these still count.
            later.append(&mut now);
        }
        // What the first edge adds is a start, and may have any sign.
        let never_falls = |at: usize| {
            self.edges().all(|(from, edge, _)| from == 0 || !gains[at][edge.effect].is_negative())
        };
        let least = |at: usize| {
            later.keys().map(|(_, values)| values[at].clone()).min().filter(|_| never_falls(at))
        };
        unrolled.least = (0..forms.len()).map(least).collect();
        unrolled
    }
}

/// Merges the nodes that have the same edges, and numbers the rest in the order of a search in depth.
fn lump(graph: &mut Graph) {
    let mut class = Vec::from_iter(0..graph.edges.len());
    let mut is_seen = vec![false; class.len()];
    let (mut path, mut finished) = (vec![(0, 0)], Vec::new());
    let mut known = IndexMap::<Vec<Edge>, usize, FxBuildHasher>::default();
    while let Some((node, next)) = path.pop() {
        if let Some(edge) = graph.edges[node].iter().rev().nth(next) {
            path.push((node, next + 1));
            path.extend((!std::mem::replace(&mut is_seen[edge.to], true)).then_some((edge.to, 0)));
            continue;
        }
        let edges = std::mem::take(&mut graph.edges[node])
            .into_iter()
            .map(|edge| Edge { to: class[edge.to], ..edge });
        let merged = edges.sorted_by_key(|edge| (edge.to, edge.effect)).coalesce(|a, b| {
            match (a.to, a.effect) == (b.to, b.effect) {
                true => Ok(Edge { chance: a.chance + b.chance, ..a }),
                false => Err((a, b)),
            }
        });
        graph.edges[node] = merged.collect();
        if node != 0 && !graph.edges[node].is_empty() {
            class[node] = *known.entry(graph.edges[node].clone()).or_insert(node);
        }
        finished.extend((class[node] == node).then_some(node));
    }
    let mut number = vec![0; class.len()];
    finished.iter().rev().enumerate().for_each(|(at, node)| number[*node] = at);
    let renumbered = |node: &usize| {
        std::mem::take(&mut graph.edges[*node])
            .into_iter()
            .map(|edge| Edge { to: number[class[edge.to]], ..edge })
            .collect()
    };
    graph.edges = finished.iter().rev().map(renumbered).collect();
    graph.ends.iter_mut().for_each(|end| end.node = number[end.node]);
}
