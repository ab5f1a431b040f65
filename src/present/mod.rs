//! Bounds as a person would write them.

mod factor;
mod formula;
mod guard;
mod piece;
mod sum;

use meanwhile_ir::algebra::{Cube, Term};
use meanwhile_ir::{Budget, Expr, Program, Stop};

use sum::Sum;

/// An expression that is defined and equals `term` on every state in `domain`.
pub fn express(term: &Term, domain: &Cube, _: &Program, budget: &Budget) -> Result<Expr, Stop> {
    let mut sum = Sum::default();
    for (cube, poly) in term.under(domain, budget)?.pieces() {
        sum = sum.plus(piece::piece(cube, poly, domain, budget)?);
    }
    Ok(sum.expr())
}
