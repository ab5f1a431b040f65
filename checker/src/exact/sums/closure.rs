//! Linear closure: the moments of a loop that some rewards need, and the equations between them.
//!
//! A *moment* is the expected total of a monomial over the visits to one node. The mean of a
//! monomial after a round is a polynomial before it, which brings up further moments, until no new
//! one appears (Moosbrugger and others, OOPSLA 2022).
//!
//! Where the loop has a counter, a moment is taken at one value of it. The rounds in which the
//! counter stays are eliminated, so that the moments on arriving at one value give those at the next.

use std::collections::BTreeSet;

use itertools::Itertools;
use meanwhile_ir::Stop;

use super::elimination::eliminate;
use super::visits::{TESTED, Visits};
use super::waits::Waits;
use crate::exact::algebra::{Atom, Form, Function, Gap, Monomial, Region, Symbol, with_equations};
use crate::exact::pieces::{Piece, with_brackets};
use crate::exact::sequences::Row;
use crate::exact::trace::Edge;

/// The most moments, and the greatest degree of one.
const MAX_MOMENTS: usize = 600;
const MAX_DEGREE: u32 = 12;
/// The most brackets in them, and the most that compare with more than a number. Each of those tends
/// to bring up the next, as `[x >= k]` does `[x >= k - 1]`.
const MAX_BRACKETS: usize = 48;
const MAX_OPEN_BRACKETS: usize = 6;

/// The moments that have come up so far.
pub struct Closure<'a> {
    visits: Visits<'a>,
    /// What is known at the visits from which an edge may be taken.
    region: Region,
    /// The symbols that monomials are made of. The coefficients may read the others.
    symbols: Vec<Symbol>,
    /// By how much each edge moves the counter.
    jumps: &'a [usize],
    /// Whether a test may become a bracket: in a coefficient if it is of the counter, and else in a monomial.
    has_brackets: bool,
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
        has_brackets: bool,
    ) -> Self {
        Self { visits, region, symbols, jumps, has_brackets, moments: Vec::new() }
    }

    /// A form as a combination of moments.
    pub fn row(&mut self, form: &Form) -> Result<Row, Gap> {
        let nodes = &self.visits.graph.nodes;
        let is_own = |x| nodes.contains(&x) || self.symbols.contains(&x);
        let is_allowed = |atom: &Atom| match atom.application() {
            Some(applied) if atom.reads(&is_own) => {
                self.has_brackets && applied.function == Function::Step
            }
            _ => true,
        };
        if form.denominator().reads(&is_own) || !form.atoms().into_iter().all(is_allowed) {
            return Err(Gap::Outside("a round is no polynomial in its variables"));
        }
        let (below, mut row) = (Form::from(form.denominator()), Row::new());
        for (monomial, above) in form.numerator().by_monomials(|atom| atom.reads(&is_own)) {
            let node =
                |(atom, _): &(Atom, u32)| nodes.iter().position(|x| *atom == Atom::Symbol(*x));
            let (at, monomial): (Monomial, Monomial) =
                monomial.into_iter().partition(|factor| node(factor).is_some());
            let at = at.iter().exactly_one().ok().filter(|(_, k)| *k == 1).and_then(node);
            let at = at.ok_or(Gap::Outside("a term is not at one node"))?;
            let moment = (at, monomial);
            let column =
                self.moments.iter().position(|known| *known == moment).unwrap_or_else(|| {
                    self.moments.push(moment);
                    self.moments.len() - 1
                });
            self.check_size()?;
            row.insert(column, Form::from(above).over(&below)?);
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
                let row = self.row(&self.after(node, &monomial, jump)?)?;
                if monomial.is_empty() && row.keys().any(|column| self.reads_counter(*column)) {
                    return Err(Gap::Outside("a chance depends on the counter"));
                }
                rows.push(row);
            }
        }
        self.check_waits()?;

        let count = self.moments.len();
        let at_start = |(node, monomial): &(usize, Monomial)| match node {
            0 => Form::from(monomial.clone()).substitute(&|x| self.visits.at_start(x)),
            _ => Ok(Form::ZERO),
        };
        let mut start = self.moments.iter().map(at_start).collect::<Result<Vec<_>, _>>()?;
        let mut waits = rows.remove(0);
        for (i, wait) in waits.iter_mut().enumerate() {
            // Without a counter, the only arrival is the start.
            wait.extend((longest > 0 || !start[i].is_zero()).then(|| (count + i, 1.into())));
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

    /// Whether the loop has a counter, and a moment is taken of it. A chance that is a polynomial
    /// in the counter would raise the degree for ever.
    fn reads_counter(&self, column: usize) -> bool {
        let counter =
            self.visits.graph.symbols.first().filter(|_| self.jumps.iter().any(|j| *j > 0));
        self.moments[column].1.iter().any(|(atom, _)| atom.reads(&|x| Some(&x) == counter))
    }

    /// The mean of a moment's monomial after a round that ends at its node, and moves the counter so far.
    fn after(&self, node: usize, monomial: &Monomial, jump: usize) -> Result<Form, Gap> {
        let edges = self.visits.graph.edges.iter().zip(self.jumps);
        let edges =
            edges.filter(|(edge, own)| edge.to == node && **own == jump).map(|(edge, _)| edge);
        let pieces = self.visits.resolved(&self.visits.after(edges, monomial)?, &self.region)?;
        let whole = |Piece { guards, value }| match guards[..] {
            [] => Ok(value),
            _ if !self.has_brackets => Err(TESTED),
            // Where a bracket leaves a symbol one value, the symbol need not be a factor too.
            _ => with_brackets(
                &guards,
                with_equations(&value, &self.region.and(&guards))?,
                &self.region,
            ),
        };
        pieces.into_iter().map(whole).sum()
    }

    /// Fails unless the equations within one value of the counter have a single solution.
    fn check_waits(&self) -> Result<(), Gap> {
        let needed = BTreeSet::from_iter(self.moments.iter().map(|(node, _)| *node));
        let waits = Waits::new(self.visits, &self.region, self.jumps, &needed);
        let is_steered = |edge: &&Edge| self.symbols.iter().any(|x| edge.reads.contains(x));
        if waits.circling.iter().any(is_steered)
            || !(waits.circling.is_empty() || self.brackets().is_empty())
        {
            return Err(Gap::Outside(
                "a loop that may wait depends on a variable with many values",
            ));
        }
        waits.check_that_they_end()
    }

    fn brackets(&self) -> BTreeSet<&Atom> {
        let atoms = self.moments.iter().flat_map(|(_, monomial)| monomial).map(|(atom, _)| atom);
        atoms.filter(|atom| atom.application().is_some()).collect()
    }

    fn check_size(&self) -> Result<(), Gap> {
        let brackets = self.brackets();
        let moving = brackets.iter().filter(|atom| atom.reads(&|x| !self.symbols.contains(&x)));
        let degree =
            |(_, monomial): &(usize, Monomial)| monomial.iter().map(|(_, k)| k).sum::<u32>();
        if brackets.len() > MAX_BRACKETS || moving.count() > MAX_OPEN_BRACKETS {
            Err(TESTED)
        } else if self.moments.last().is_some_and(|moment| degree(moment) > MAX_DEGREE) {
            Err(Gap::Outside("each moment depends on a higher one"))
        } else if self.moments.len() > MAX_MOMENTS {
            Err(Stop::TooLarge.into())
        } else {
            Ok(())
        }
    }
}
