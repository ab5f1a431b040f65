//! Linear closure: the moments of a loop that some rewards need, and the equations between them.
//!
//! A *moment* is the expected total of a monomial over the visits to one node. The mean of a
//! monomial after a round is a polynomial before it, which brings up further moments, until no new
//! one appears (Moosbrugger and others, OOPSLA 2022).
//!
//! Where the loop has a counter, a moment is taken at one value of it. The rounds in which the
//! counter stays are eliminated, so that the moments on arriving at one value give those at the next.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use meanwhile_ir::Stop;

use super::elimination::eliminate;
use super::visits::{TESTED, Visits, cycles};
use crate::exact::algebra::{
    Atom, Form, Gap, Monomial, Region, Symbol, is_defined, throughout, with_equations,
};
use crate::exact::pieces::{Piece, bracket, value_in};
use crate::exact::sequences::Row;
use crate::exact::trace::{Edge, Term};

/// The most moments, and the greatest degree of one.
const MAX_MOMENTS: usize = 600;
const MAX_DEGREE: u32 = 16;

/// The moments that have come up so far.
pub struct Closure<'a> {
    visits: Visits<'a>,
    /// What is known at the visits from which an edge may be taken.
    region: Region,
    /// The symbols that monomials are made of. The coefficients may read the others.
    symbols: Vec<Symbol>,
    /// By how much each edge moves the counter.
    jumps: &'a [usize],
    /// Whether a test of the counter may become a bracket in a coefficient.
    has_phases: bool,
    moments: Vec<(usize, Monomial)>,
}

/// The arrivals at one value of the counter give those at the next.
pub struct Step {
    /// Moment `i` has the entry `i + d*moments` for the runs that land `d` values further on.
    pub matrix: Vec<Row>,
    pub start: Vec<Form>,
    pub moments: usize,
}

impl<'a> Closure<'a> {
    pub fn new(
        visits: Visits<'a>,
        region: Region,
        symbols: Vec<Symbol>,
        jumps: &'a [usize],
        has_phases: bool,
    ) -> Self {
        Self { visits, region, symbols, jumps, has_phases, moments: Vec::new() }
    }

    /// A form as a combination of moments.
    pub fn row(&mut self, form: &Form) -> Result<Row, Gap> {
        let nodes = &self.visits.graph.nodes;
        let groups = form.by_monomials(&|x| nodes.contains(&x) || self.symbols.contains(&x));
        let mut row = Row::new();
        for (mut monomial, c) in
            groups.ok_or(Gap::Outside("a round is no polynomial in its variables"))?
        {
            // The symbols of the nodes are the greatest, and each term has one of them.
            let node = (!monomial.is_empty()).then(|| monomial.remove(0).0);
            let node = nodes.iter().position(|x| Some(Atom::Symbol(*x)) == node);
            let moment = (node.ok_or(Gap::Outside("a term is at no node"))?, monomial);
            if self.moments.len() > MAX_MOMENTS {
                return Err(Stop::TooLarge.into());
            }
            if moment.1.iter().map(|(_, k)| k).sum::<u32>() > MAX_DEGREE {
                return Err(Gap::Outside("each moment depends on a higher one"));
            }
            let column =
                self.moments.iter().position(|known| *known == moment).unwrap_or_else(|| {
                    self.moments.push(moment);
                    self.moments.len() - 1
                });
            row.insert(column, c);
        }
        Ok(row)
    }

    /// Closes the set of moments. The `rewards` are rows on the visits at one value of the counter,
    /// and become rows on the arrivals at it.
    pub fn close(mut self, rewards: &mut Vec<Row>) -> Result<Step, Gap> {
        let longest = self.jumps.iter().copied().max().unwrap_or(0);
        let mut rows = vec![Vec::new(); longest + 1];
        while let Some((node, monomial)) = self.moments.get(rows[0].len()).cloned() {
            for (jump, rows) in rows.iter_mut().enumerate() {
                let edges = self.edges(jump).filter(|edge| edge.to == node);
                let mean = self.unguarded(&self.visits.after(edges, &monomial)?)?;
                let row = self.row(&mean)?;
                if monomial.is_empty() && row.keys().any(|column| self.reads_counter(*column)) {
                    return Err(Gap::Outside("a chance depends on the counter"));
                }
                rows.push(row);
            }
        }
        self.check_that_waits_end()?;

        let count = self.moments.len();
        let is_start = |(node, monomial): &(usize, Monomial)| *node == 0 && monomial.is_empty();
        let mut start =
            Vec::from_iter(self.moments.iter().map(|m| Form::from(i64::from(is_start(m)))));
        let mut waits = rows.remove(0);
        for (i, wait) in waits.iter_mut().enumerate() {
            // Without a counter, the only arrival is the start.
            wait.extend((longest > 0 || start[i].is_one()).then(|| (count + i, 1.into())));
        }
        let given = rewards.len();
        rewards.extend(rows.into_iter().flatten());
        eliminate(waits, rewards)?;
        for row in rewards.iter_mut() {
            *row = std::mem::take(row).into_iter().map(|(column, c)| (column - count, c)).collect();
        }
        let mut matrix = rewards.split_off(given);
        for (i, row) in matrix.iter_mut().enumerate().take(count * longest.saturating_sub(1)) {
            row.insert(i + count, 1.into());
        }
        matrix.resize(count * longest.max(1), Row::new());
        start.resize(matrix.len(), Form::ZERO);
        Ok(Step { matrix, start, moments: count })
    }

    fn edges(&self, jump: usize) -> impl Iterator<Item = &'a Edge> + Clone + use<'a> {
        let edges = self.visits.graph.edges.iter().zip(self.jumps);
        edges.filter(move |(_, own)| **own == jump).map(|(edge, _)| edge)
    }

    /// Whether the loop has a counter, and a moment is taken of it. A chance that is a polynomial
    /// in the counter would raise the degree for ever.
    fn reads_counter(&self, column: usize) -> bool {
        let counter =
            self.visits.graph.symbols.first().filter(|_| self.jumps.iter().any(|j| *j > 0));
        self.moments[column].1.iter().any(|(atom, _)| atom.reads(&|x| Some(&x) == counter))
    }

    fn unguarded(&self, pieces: &[Piece]) -> Result<Form, Gap> {
        let mut sum = Form::ZERO;
        for Piece { guards, mut value } in self.visits.resolved(pieces, &self.region)? {
            for guard in &guards {
                let is_a_phase = self.has_phases && !guard.reads(&|x| self.symbols.contains(&x));
                if !is_a_phase || !is_defined(&value, &self.region) {
                    return Err(TESTED);
                }
                value = value * bracket(guard)?;
            }
            sum = sum + value;
        }
        Ok(sum)
    }

    /// Fails unless the rounds in which the counter stays end with probability 1.
    ///
    /// On a cycle of them the nodes must be a Markov chain by themselves, in which every node has a
    /// way out by steps whose chances are above 0.
    fn check_that_waits_end(&self) -> Result<(), Gap> {
        let (graph, waits) = (self.visits.graph, self.edges(0));
        let cycles = cycles(graph, waits.clone());
        let needed = BTreeSet::from_iter(self.moments.iter().map(|(node, _)| *node));
        let circling =
            waits.filter(|edge| needed.contains(&edge.to) && cycles.join(edge.from, edge.to));
        let mut chances = BTreeMap::<usize, BTreeMap<usize, Form>>::new();
        for ((from, to), edges) in circling
            .into_group_map_by(|e| (e.from, e.to))
            .into_iter()
            .sorted_by_key(|(ends, _)| *ends)
        {
            if edges.iter().any(|edge| self.symbols.iter().any(|x| edge.reads.contains(x))) {
                return Err(Gap::Outside(
                    "the length of a loop depends on a variable with many values",
                ));
            }
            let chance = self.unguarded(&self.visits.after(edges, &Monomial::new())?)?;
            chances.entry(from).or_default().insert(to, chance.with(graph.nodes[from], 1)?);
        }
        let leak =
            |row: &BTreeMap<usize, Form>| Form::from(1) - row.values().cloned().sum::<Form>();
        let mut trapped = chances.clone();
        trapped.retain(|_, row| !self.is_positive(&[leak(row).into()]));
        loop {
            let is_way_out = |(to, chance): (&usize, &Form)| {
                !trapped.contains_key(to) && self.is_positive(&[chance.clone().into()])
            };
            let freed =
                trapped.iter().find(|(_, row)| row.iter().any(is_way_out)).map(|(node, _)| *node);
            let leaves = |node: &usize| !leak(&chances[node]).is_zero() && self.soon_leaves(*node);
            match freed.or_else(|| trapped.keys().copied().find(leaves)) {
                Some(node) => drop(trapped.remove(&node)),
                None if trapped.is_empty() => return Ok(()),
                None => return Err(Gap::Outside("a loop is not shown to end")),
            }
        }
    }

    /// Whether a round may leave the node's cycles, though the loops inside it are cut short.
    fn soon_leaves(&self, node: usize) -> bool {
        let (graph, cycles) = (self.visits.graph, cycles(self.visits.graph, self.edges(0)));
        let edges = graph.edges.iter().zip(self.jumps);
        let onward = edges.filter(|(edge, jump)| **jump > 0 || !cycles.join(edge.from, edge.to));
        let ways =
            onward.map(|(edge, _)| &edge.chance).chain(graph.exits.iter().map(|(term, _)| term));
        let at_node = |Piece { guards, value }: Piece| {
            Ok(Piece { guards, value: value.substitute(&|x| self.visits.at_node(node, x))? })
        };
        let chance = (self.visits.inner_sums)(ways.cloned().collect::<Vec<Term>>(), true);
        let chance = chance
            .and_then(|pieces| pieces.into_iter().map(at_node).collect::<Result<Vec<_>, Gap>>());
        chance.is_ok_and(|chance| self.is_positive(&chance))
    }

    fn is_positive(&self, chance: &[Piece]) -> bool {
        throughout(&self.region, |region| {
            let chance = value_in(chance, region)?;
            Ok(region.shows_sign(&chance, true)
                || region.shows_sign(&with_equations(&chance, region)?, true))
        })
    }
}
