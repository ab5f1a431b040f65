//! Where one term overtakes another, said with linear comparisons only.
//!
//! `1/p` is above 3 where `3*p < 1`. Proofs can reason with that comparison, and not with one of `1/p`.

use meanwhile_ir::algebra::{Atom, Cube, Function, Poly, Symbol, Term, Test};
use meanwhile_ir::{Budget, Direction, Stop};

use crate::simplify;

/// Whether all the term's brackets are linear in integers, as proofs like them best.
pub(crate) fn has_linear_brackets(term: &Term) -> bool {
    term.atoms().all(|atom| atom.form().degree() == 1 && atom.form().is_integer())
}

/// The greater of two terms without unknowns for an upper bound, and the lesser for a lower one.
/// `None` if they cross along a curve.
pub(crate) fn extreme(
    direction: Direction,
    a: &Term,
    b: &Term,
    context: &Cube,
    budget: &Budget,
) -> Result<Option<Term>, Stop> {
    let Some(ahead) = where_non_negative(&direction.slack(a, b), context, budget)? else {
        return Ok(None);
    };
    let extreme = b.clone() + ahead.times(&(a.clone() - b), budget)?;
    simplify::shortest(&extreme, context, budget).map(Some)
}

/// The term that is 1 where `term` is not negative and else 0, within the context.
pub(crate) fn where_non_negative(
    term: &Term,
    context: &Cube,
    budget: &Budget,
) -> Result<Option<Term>, Stop> {
    let mut holds = Term::ZERO;
    for (cell, poly) in simplify::cells(term, context, budget)? {
        let test = if simplify::is_non_negative(&poly.clone().into(), &cell, budget)? {
            Test::Always(true)
        } else if let Some(line) = line_with_sign_of(poly.clone(), &cell, budget)? {
            Test::non_negative(&line)
        } else if simplify::is_non_negative(&(-&poly).into(), &cell, budget)? {
            // Where it is 0, either answer will do.
            Test::Always(false)
        } else {
            return Ok(None);
        };
        holds = holds + Term::when(test, 1.into()).guarded(&cell);
    }
    simplify::tidy(&holds, context, budget).map(Some)
}

/// A linear polynomial with the same sign throughout the cell, found by taking out positive factors.
fn line_with_sign_of(mut poly: Poly, cell: &Cube, budget: &Budget) -> Result<Option<Poly>, Stop> {
    let is_positive = |e: &Poly| cell.shows(&Test::positive(e));
    while let Some(below) = poly.arguments_of(Function::Inverse).pop_first().cloned() {
        poly = match () {
            () if is_positive(&below) => poly.cleared(&below, budget)?,
            () if is_positive(&-&below) => -&poly.cleared(&below, budget)?,
            () => return Ok(None),
        };
    }
    let slacks = cell.atoms().iter().map(Atom::slack);
    for factor in slacks.flat_map(|slack| [slack.plus(1), slack]).filter(is_positive) {
        while poly.degree() > 1
            && let (quotient, remainder) = poly.divided(&factor, budget)?
            && remainder.is_zero()
        {
            poly = quotient;
        }
    }
    Ok((poly.degree() <= 1 && !poly.symbols().any(Symbol::is_compound)).then_some(poly))
}
