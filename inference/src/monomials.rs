//! Monomials and terms, as far as templates care: their degrees, and their unknowns.

use itertools::Itertools;
use meanwhile_ir::Var;
use meanwhile_ir::algebra::{Function, Monomial, Symbol, Term};

/// Every monomial in the symbols up to a degree.
pub(crate) fn up_to(symbols: &[Symbol], degree: usize) -> impl Iterator<Item = Monomial> {
    let of_degree = |degree| {
        symbols.iter().cloned().combinations_with_replacement(degree).map(Monomial::from_vec)
    };
    (0..=degree).flat_map(of_degree)
}

/// Every occurrence of a monomial in a term.
pub(crate) fn of(term: &Term) -> impl Iterator<Item = &Monomial> {
    term.pieces().flat_map(|(_, poly)| poly.iter()).map(|(monomial, _)| monomial)
}

/// A monomial without its unknowns.
pub(crate) fn known_part(monomial: &Monomial) -> Monomial {
    monomial.iter().filter(|symbol| !symbol.is_unknown()).cloned().collect()
}

/// The base functions in a monomial.
pub(crate) fn functions(monomial: &Monomial) -> Monomial {
    monomial.iter().filter(|symbol| symbol.is_compound() && !symbol.is_integer()).cloned().collect()
}

/// How fast a monomial grows: its degree in the integers, less the integers that it divides by.
pub(crate) fn growth(monomial: &Monomial) -> usize {
    let divides = |s: &&Symbol| s.argument_of(Function::Inverse).is_some_and(|e| e.is_integer());
    let above = monomial.iter().filter(|symbol| symbol.is_integer()).count();
    above.saturating_sub(monomial.iter().filter(divides).count())
}

/// The degree of a term in the variables that `wanted` picks.
pub(crate) fn degree_in(term: &Term, wanted: &impl Fn(Var) -> bool) -> usize {
    let degree = |monomial: &Monomial| monomial.iter().filter(|s| s.reads(wanted)).count();
    of(term).map(degree).max().unwrap_or(0)
}

/// The part of a term without unknowns, and the rest.
pub(crate) fn by_unknowns(term: &Term) -> (Term, Term) {
    let part = |wanted: bool| {
        // Unknowns sort last in a monomial.
        let keep = |monomial: &Monomial| monomial.last().is_some_and(Symbol::is_unknown) == wanted;
        term.pieces().map(|(cube, poly)| (cube.clone(), poly.filter(keep))).collect()
    };
    (part(false), part(true))
}
