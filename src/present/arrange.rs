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
/// Of the forms of a term, this many of the shortest are tried with a bracket in front.
const FORMS_GROUPED: usize = 2;

/// The lightest sum found that is defined, and equals the term, throughout `context`.
pub(super) fn best(term: &Term, context: &Cube, budget: &Budget) -> Result<Sum, Stop> {
    let term = shorten(term, context, budget)?;
    let sum = flat(&term, context, budget)?;
    let mut lightest = Lightest { weight: sum.weight(), sum };
    // When the work runs out, the lightest so far is still right.
    if term.pieces().len() > 1
        && search(term, &mut lightest, context, budget) == Err(Stop::OutOfTime)
    {
        return Err(Stop::OutOfTime);
    }
    Ok(lightest.sum)
}

/// Offers the other ways to write a term, those that are quick to find first.
fn search(
    term: Term,
    lightest: &mut Lightest,
    context: &Cube,
    budget: &Budget,
) -> Result<(), Stop> {
    let steps = regroup::steps(&term, context, budget)?.unwrap_or_else(|| term.clone());
    let parts = regroup::independent_parts(&steps);
    if parts.len() > 1 {
        let mut written = parts.iter().map(|part| best(part, context, budget));
        lightest.offer(written.fold_ok(Sum::default(), Sum::plus)?);
        if parts.iter().filter(|part| part.as_poly().is_none()).count() > 1 {
            return Ok(());
        }
    } else if steps != term {
        lightest.offer(flat(&steps, context, budget)?);
    }
    let cells = regroup::cells(&steps, context, budget)?;
    let mut forms = vec![steps, term];
    if let Some(cells) = cells {
        if let Some(sum) = extremum(&cells, context, budget)? {
            lightest.offer(sum);
        }
        let disjoint = shorten(&cells.iter().cloned().collect(), context, budget)?;
        lightest.offer_cases(flat(&disjoint, context, budget)?);
        forms.push(disjoint);
        if let Some((usual, exceptions)) = regroup::exceptions(&cells) {
            let form = shorten(&exceptions, context, budget)? + usual.into();
            lightest.offer(flat(&form, context, budget)?);
            forms.push(form);
        }
    }
    for form in forms.iter().unique().sorted_by_key(|form| form.size()).take(FORMS_GROUPED) {
        if let Some(sum) = grouped(form, context, budget)? {
            lightest.offer(sum);
        }
    }
    Ok(())
}

/// The lightest of the sums offered, and the first in a tie.
struct Lightest {
    sum: Sum,
    weight: usize,
}

impl Lightest {
    fn offer(&mut self, sum: Sum) {
        let sum = sum.reduced();
        self.keep(sum.weight(), sum);
    }

    /// Offers disjoint pieces. They may be a third longer, as they can be read one at a time.
    fn offer_cases(&mut self, sum: Sum) {
        let is_table = sum.0.len() > 1 && sum.0.iter().all(|summand| !summand.guard.is_empty());
        if is_table { self.keep(sum.weight() * 3 / 4, sum) } else { self.offer(sum) }
    }

    fn keep(&mut self, weight: usize, sum: Sum) {
        if weight < self.weight {
            *self = Self { sum, weight };
        }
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
