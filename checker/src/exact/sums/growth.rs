//! Sees that every moment of every random symbol is finite.
//!
//! The rules add up signed terms in any order, so they would give a fair game of doubling stakes
//! the mean 0. That is ruled out by the shape of the sums, before any term can cancel.
//!
//! A symbol is *bounded* if it has finitely many values at each input. The others come from a
//! geometric draw, or from rounds that may go on for any length. Those lengths have geometric tails,
//! if their chances read only bounded symbols. So it is enough that whatever grows faster than a
//! polynomial does so in bounded symbols alone.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use meanwhile_ir::{Cycles, Rational};

use super::visits::cycles;
use crate::exact::algebra::{Atom, Form, Function, Gap, Poly, Symbol};
use crate::exact::trace::{Binder, Edge, Law, Range, Unfolding};

/// Fails unless all moments are seen to be finite. The run has `noted` the symbols in which its
/// values are [steep].
pub fn check(binders: &[Binder], noted: &[Symbol]) -> Result<(), Gap> {
    let mut growth = Growth { must_be_bounded: noted.to_vec(), ..Growth::default() };
    for binder in binders {
        match &binder.range {
            Range::Draw(outcome, law) => {
                if matches!(law, Law::Geometric(_)) {
                    growth.unbounded.insert(*outcome);
                }
                growth.sources.insert(*outcome, law.symbols());
            }
            Range::Visits(graph) => growth.add_loop(graph)?,
        }
    }
    let mut seen = BTreeSet::new();
    while let Some(symbol) = growth.must_be_bounded.pop() {
        if growth.unbounded.contains(&symbol) {
            return Err(TOO_FAST);
        }
        if seen.insert(symbol) {
            growth.must_be_bounded.extend(growth.sources.get(&symbol).into_iter().flatten());
        }
    }
    Ok(())
}

/// The symbols in which a form may grow faster than a polynomial.
pub fn steep(form: &Form) -> Vec<Symbol> {
    let of_atom = |atom: &Atom| match atom.application() {
        Some(floor) if floor.function == Function::Floor => steep(&floor.operands[0]),
        Some(_) => atom.symbols().to_vec(),
        None => Vec::new(),
    };
    form.atoms().into_iter().flat_map(of_atom).collect()
}

const TOO_FAST: Gap =
    Gap::Outside("a loop of unbounded length tests or multiplies a variable with many values");

#[derive(Default)]
struct Growth {
    /// The symbols that are not bounded, whatever their sources are.
    unbounded: BTreeSet<Symbol>,
    /// For each symbol, those that its size depends on.
    sources: BTreeMap<Symbol, BTreeSet<Symbol>>,
    must_be_bounded: Vec<Symbol>,
}

impl Growth {
    fn add_loop(&mut self, graph: &Unfolding) -> Result<(), Gap> {
        // A symbol is confined if there is a limit on each side to which it may move. If it moves one
        // way by numbers, the edges that move it are taken a bounded number of times.
        let (mut free, mut limits) = (Vec::new(), BTreeSet::new());
        let mut is_counted = vec![false; graph.edges.len()];
        for (position, symbol) in graph.symbols.iter().copied().enumerate() {
            let steps = graph.steps(position);
            let moves = |sign: &i64| {
                steps.as_ref().is_none_or(|steps| steps.iter().any(|step| step.signum() == *sign))
            };
            let ends = [-1, 1]
                .into_iter()
                .filter(moves)
                .map(|sign| graph.limits(symbol, sign > 0).into_iter().next());
            let Some(ends) = ends.collect::<Option<Vec<Poly>>>() else {
                free.push(position);
                continue;
            };
            if let (Some(steps), [_]) = (steps, &ends[..]) {
                is_counted.iter_mut().zip(steps).for_each(|(is, step)| *is |= step != 0);
            }
            self.must_be_bounded.extend(ends.iter().flat_map(|end| steep(&end.clone().into())));
            let ends = BTreeSet::from_iter(ends.iter().flat_map(Poly::symbols));
            limits.extend(&ends);
            // The last step may lead beyond the limits.
            let last = graph.edges.iter().flat_map(|edge| edge.next[position].symbols());
            self.sources.insert(symbol, last.chain(ends).collect());
        }
        let uncounted = graph
            .edges
            .iter()
            .zip(is_counted)
            .filter(|(_, is)| !is)
            .map(|(edge, _)| edge)
            .collect_vec();
        let cycles = cycles(graph, uncounted.iter().copied());
        let circling =
            uncounted.into_iter().filter(|edge| cycles.join(edge.from, edge.to)).collect_vec();
        // These edges may be taken any number of times, with a geometric tail if bounded symbols steer them.
        if !is_polynomial(graph, &free, &circling) {
            return Err(TOO_FAST);
        }
        // What an inner sum binds is summed over, and leaves only a chance.
        let steers = |symbol: &&Symbol| !graph.binds(**symbol) || graph.symbols.contains(symbol);
        self.must_be_bounded
            .extend(circling.iter().flat_map(|edge| edge.reads.iter().filter(steers)));
        // The counted edges may multiply, as in `x *= 2`. Their number is then an exponent.
        if !is_polynomial(graph, &free, &graph.edges.iter().collect_vec()) {
            self.must_be_bounded.extend(&limits);
        }
        // Without such cycles, a free symbol is bounded if all that feeds it is.
        for symbol in free.iter().map(|position| graph.symbols[*position]) {
            self.unbounded.extend((!circling.is_empty()).then_some(symbol));
            self.sources.insert(symbol, &graph.reads() | &limits);
        }
        Ok(())
    }
}

/// Whether the free symbols grow like a polynomial in the number of these edges that are taken.
/// Each must become at most itself, plus a polynomial in earlier ones, and steer none of the edges.
fn is_polynomial(graph: &Unfolding, free: &[usize], edges: &[&Edge]) -> bool {
    let mut links = Vec::new();
    for (edge, &position) in edges.iter().cartesian_product(free) {
        let symbol = graph.symbols[position];
        let line = edge.next[position].as_poly().and_then(|next| next.linear_in(symbol));
        let Some((_, rest)) = line.filter(|(slope, _)| slope.abs() <= Rational::ONE) else {
            return false;
        };
        if edge.reads.contains(&symbol) {
            return false;
        }
        let sources = free.iter().filter(|other| rest.reads(&|x| x == graph.symbols[**other]));
        links.extend(sources.map(|source| (position, *source)));
    }
    let cycles = Cycles::of(graph.symbols.len(), links);
    free.iter().all(|position| cycles.component(*position).is_none())
}
