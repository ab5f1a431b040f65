//! Other sums of pieces that are the same function.
//!
//! *Steps* bound each form from one side only, and may overlap. They show a sum for what it is:
//! the four cells of `max(x, 0) + max(y, 0)` become two steps. *Cells* are disjoint, and suit a
//! function that is one formula here and another there.

use std::collections::BTreeSet;

use itertools::Itertools;
use meanwhile_backends::{polyhedron, rewrite::shorten};
use meanwhile_ir::algebra::{Atom, Cube, Poly, Term};
use meanwhile_ir::{Budget, Stop, Var};

/// A term is not regrouped into more steps than this.
const MAX_STEPS: usize = 256;
/// Nor is it opened if its cuts allow for more cells than this.
const MAX_CELLS: usize = 150;
/// With more cuts than this, no step is turned round.
const MAX_TURNED: usize = 24;

/// The term as a short sum of steps, unless there are too many on the way.
pub(super) fn steps(term: &Term, context: &Cube, budget: &Budget) -> Result<Option<Term>, Stop> {
    // With lower bounds alone there is one way to write a function, so what can cancel does.
    let mut steps = term.clone();
    for upper in term.atoms().filter(|atom| atom.is_upper()).sorted().dedup() {
        steps = turned(&steps, upper, budget)?;
        if steps.pieces().len() > MAX_STEPS {
            return Ok(None);
        }
    }
    if steps != *term {
        steps = shorten(&steps, context, budget)?;
    }
    let cuts = steps.atoms().sorted().dedup().cloned().collect_vec();
    let mut is_shrinking = cuts.len() <= MAX_TURNED;
    while std::mem::take(&mut is_shrinking) {
        for atom in cuts.iter().flat_map(|cut| [cut.clone(), cut.negated()]) {
            let other = turned(&steps, &atom, budget)?;
            if clutter(&other) < clutter(&steps) {
                (steps, is_shrinking) = (other, true);
            }
        }
    }
    Ok(Some(steps))
}

/// The term with `1 - [!atom]` for `[atom]`.
fn turned(term: &Term, atom: &Atom, budget: &Budget) -> Result<Term, Stop> {
    budget.spend(4 * term.size())?;
    let mut result = Term::ZERO;
    for (cube, poly) in term.pieces() {
        let rest = cube.filter(|other| other != atom);
        if rest != *cube {
            result.extend(rest.clone().with(atom.negated()).map(|opposite| (opposite, -poly)));
        }
        result.push(rest, poly.clone());
    }
    Ok(result)
}

/// The size of a term and then its minus signs, as a quick estimate of its weight.
fn clutter(term: &Term) -> (usize, usize) {
    let coefficients = term.pieces().flat_map(|(_, poly)| poly.iter());
    (term.size(), coefficients.filter(|(_, c)| c.is_negative()).count())
}

/// The term as a sum of parts that share no variable. All that is tied to no bracket is one part,
/// the first.
pub(super) fn independent_parts(term: &Term) -> Vec<Term> {
    let (plain, bracketed): (Vec<_>, Vec<_>) =
        separate(term).into_iter().partition(|part| part.as_poly().is_some());
    plain.into_iter().reduce(|all, part| all + part).into_iter().chain(bracketed).collect()
}

/// The term as a sum of as many parts as share no variable.
pub(super) fn separate(term: &Term) -> Vec<Term> {
    let summands = term.pieces().flat_map(|(cube, poly)| match cube.is_true() {
        true => poly.iter().map(|summand| Poly::from_iter([summand.clone()]).into()).collect(),
        false => vec![Term::piece(cube.clone(), poly.clone())],
    });
    let mut parts: Vec<(BTreeSet<Var>, Term)> = Vec::new();
    for summand in summands {
        let own = summand.vars();
        let tied = parts.extract_if(.., |(vars, _)| !vars.is_disjoint(&own));
        let part = tied.map(|(_, part)| part).fold(summand, |all, part| all + part);
        parts.push((part.vars(), part));
    }
    parts.into_iter().map(|(_, part)| part).collect()
}

/// Disjoint cubes that cover the context, each with the term's value there, unless there may be
/// too many.
pub(super) fn cells(
    term: &Term,
    context: &Cube,
    budget: &Budget,
) -> Result<Option<Vec<(Cube, Poly)>>, Stop> {
    let cuts = term.atoms().map(Atom::as_lower).sorted().dedup().collect_vec();
    let intervals = cuts.chunk_by(|a, b| a.form() == b.form()).map(|cuts| cuts.len() + 1);
    if intervals.fold(1, usize::saturating_mul) > MAX_CELLS {
        return Ok(None);
    }
    let mut cells = Vec::new();
    for (cube, poly) in term.cases(budget)? {
        if polyhedron::inhabited(context.and(&cube), budget)?.is_some() {
            cells.push((cube, poly));
        }
    }
    Ok(Some(cells))
}

/// The value that most cells have, and what the others add to it; `None` if that value is 0.
pub(super) fn exceptions(cells: &[(Cube, Poly)]) -> Option<(Poly, Term)> {
    let values = cells.iter().map(|(_, poly)| poly).sorted().dedup_with_count();
    let (_, usual) = values.min_by_key(|(count, poly)| (cells.len() - count, poly.size()))?;
    let others = cells.iter().map(|(cube, poly)| (cube.clone(), poly - usual));
    (!usual.is_zero()).then(|| (usual.clone(), others.collect()))
}
