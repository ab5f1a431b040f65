//! Finds the lightest way to write a term with several pieces.
//!
//! One function is many sums of pieces. The term is tried as it comes, as a sum of steps, as
//! disjoint cells, and as a minimum or maximum. Each of these is written piece by piece, and with a
//! shared bracket in front of the pieces that have it.

use itertools::Itertools;
use meanwhile_backends::rewrite::shorten;
use meanwhile_ir::algebra::{Atom, Cube, Poly, Term};
use meanwhile_ir::{Budget, Stop};

use super::extremum::extremum;
use super::formula::divides;
use super::guard::unequal;
use super::piece::{Front, piece};
use super::regroup;
use super::sum::{Sum, Summand};

/// With more pieces than this, no bracket is put in front of several.
const MAX_GROUPED: usize = 24;

/// The lightest sum found that is defined, and equals the term, throughout `context`.
pub(super) fn best(term: &Term, context: &Cube, budget: &Budget) -> Result<Sum, Stop> {
    let term = shorten(term, context, budget)?;
    let mut search =
        Search { best: flat(&term, context, budget)?, tried: Vec::new(), context, budget };
    if term.pieces().len() > 1 {
        // When the work runs out, the best so far is still right.
        if let Err(Stop::OutOfTime) = search.run(&term) {
            return Err(Stop::OutOfTime);
        }
    }
    Ok(search.best)
}

struct Search<'a> {
    best: Sum,
    tried: Vec<Term>,
    context: &'a Cube,
    budget: &'a Budget,
}

impl Search<'_> {
    fn run(&mut self, term: &Term) -> Result<(), Stop> {
        let (context, budget) = (self.context, self.budget);
        self.tried.push(term.clone());
        let steps = regroup::steps(term, context, budget)?;
        if let Some(steps) = &steps {
            self.try_form(steps)?;
            let parts = regroup::independent_parts(steps);
            if parts.len() > 1 {
                let mut written = parts.iter().map(|part| best(part, context, budget));
                self.offer(written.fold_ok(Sum::default(), Sum::plus)?);
            }
        }
        self.try_grouping(term)?;
        let Some(cells) = regroup::cells(steps.as_ref().unwrap_or(term), context, budget)? else {
            return Ok(());
        };
        if let Some(sum) = extremum(&cells, context, budget)? {
            self.offer(sum);
        }
        self.try_form(&shorten(&cells.iter().cloned().collect(), context, budget)?)?;
        if let Some((usual, exceptions)) = regroup::exceptions(&cells) {
            self.try_form(&(shorten(&exceptions, context, budget)? + usual.into()))?;
        }
        Ok(())
    }

    fn try_form(&mut self, form: &Term) -> Result<(), Stop> {
        if self.tried.contains(form) {
            return Ok(());
        }
        self.tried.push(form.clone());
        self.offer(flat(form, self.context, self.budget)?);
        self.try_grouping(form)
    }

    fn try_grouping(&mut self, form: &Term) -> Result<(), Stop> {
        if let Some(sum) = grouped(form, self.context, self.budget)? {
            self.offer(sum);
        }
        Ok(())
    }

    fn offer(&mut self, sum: Sum) {
        self.best = std::mem::take(&mut self.best).or(sum.reduced());
    }
}

/// The term with its most frequent atom in front of the pieces that have it, together with all
/// else that they share; `None` if no two pieces share an atom.
fn grouped(term: &Term, context: &Cube, budget: &Budget) -> Result<Option<Sum>, Stop> {
    let frequent = term.atoms().sorted().dedup_with_count().max_by_key(|(count, _)| *count);
    let Some((2..=MAX_GROUPED, atom)) = frequent else { return Ok(None) };
    let pieces = term.pieces().map(|(cube, poly)| (cube.clone(), poly.clone()));
    let (group, others): (Term, Term) = pieces.partition(|(cube, _)| cube.atoms().contains(atom));
    let is_shared = |atom: &&Atom| group.pieces().all(|(cube, _)| cube.atoms().contains(atom));
    let Some(shared) = Cube::of(group.atoms().filter(is_shared).cloned()) else { return Ok(None) };
    let inside = group.under(&shared, budget)?;
    let has_denominator = inside.pieces().any(|(_, poly)| divides(poly));
    let (front, inside) = match has_denominator {
        true => (Front::bracket(&shared), inside),
        false => Front::of(&shared, &inside, context, budget)?,
    };
    let Some(region) = front.region(context) else { return Ok(None) };
    let first = front.times(best(&inside, &region, budget)?, context, budget)?;
    let mut rest = flat(&others, context, budget)?;
    if let Some(other) = grouped(&others, context, budget)? {
        rest = rest.or(other);
    }
    Ok(Some(first.plus(rest)))
}

/// The term piece by piece, except that two pieces on either side of a gap are one with `!=`.
fn flat(term: &Term, context: &Cube, budget: &Budget) -> Result<Sum, Stop> {
    let mut open = term.pieces().collect_vec();
    open.reverse();
    let mut sum = Sum::default();
    while let Some((cube, poly)) = open.pop() {
        budget.spend(open.len())?;
        let alike = open.iter().enumerate().filter(|(_, (_, other))| *other == poly);
        let mut gaps = alike.filter_map(|(index, (other, _))| Some((index, gap(cube, other)?)));
        sum = sum.plus(match gaps.next() {
            None => piece(cube, poly, context, budget)?,
            Some((index, (shared, e))) => {
                open.remove(index);
                let value = piece(&shared, poly, context, budget)?.enclosed();
                Summand::bracket(vec![unequal(&e, budget)?]).times(value).into()
            }
        });
    }
    Ok(sum.reduced())
}

/// `c` and `e`, if the cubes are `c && e > 0` and `c && e < 0`.
fn gap(a: &Cube, b: &Cube) -> Option<(Cube, Poly)> {
    let own = |cube: &Cube, other: &Cube| {
        cube.atoms().iter().filter(|atom| !other.atoms().contains(atom)).exactly_one().ok().cloned()
    };
    let between = Cube::of([own(a, b)?.negated(), own(b, a)?.negated()])?;
    let e = between.equations().next()?;
    Some((a.filter(|atom| b.atoms().contains(atom)), e))
}
