//! Templates that are made to lie above given terms: at a demonic choice, before a draw that has
//! no closed form, and for the coefficients with which a summary is used.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use meanwhile_ir::algebra::{Atom, Cube, Monomial, Symbol, Term};
use meanwhile_ir::{Budget, Stop};

use super::cells::Cells;
use super::unknowns::Unknowns;
use crate::monomials::{self, known_part};
use crate::tuning::{MAX_COVER_CELLS, MAX_COVER_MONOMIALS};

/// Any combination of 1 and the bracketed monomials in the terms, and of their brackets alone.
pub(crate) fn span<'t>(terms: impl IntoIterator<Item = &'t Term>, unknowns: &mut Unknowns) -> Term {
    let everywhere = Cube::TRUE;
    let mut basis = BTreeMap::from([(&everywhere, BTreeSet::from([Monomial::new()]))]);
    for (cube, poly) in terms.into_iter().flat_map(Term::pieces) {
        let own = basis.entry(cube).or_default();
        own.extend(poly.iter().map(|(monomial, _)| known_part(monomial)));
        own.insert(Monomial::new());
    }
    basis
        .into_iter()
        .map(|(cube, monomials)| (cube.clone(), unknowns.poly(cube, &monomials)))
        .collect()
}

/// A polynomial of this degree in the symbols, for each cell that the atoms cut out of `context`.
pub(crate) fn cover(
    atoms: impl IntoIterator<Item = Atom>,
    symbols: &[Symbol],
    degree: usize,
    context: &Cube,
    unknowns: &mut Unknowns,
    budget: &Budget,
) -> Result<Term, Stop> {
    let mut cells = Cells::new(&[Cube::TRUE], context, budget)?;
    for atom in atoms.into_iter().map(|atom| atom.as_lower()).unique().take(2 * MAX_COVER_CELLS) {
        cells.refine(&[atom], MAX_COVER_CELLS)?;
    }
    let basis = monomials::up_to(symbols, degree).take(MAX_COVER_MONOMIALS).collect_vec();
    let piece = |(cube, _): (Cube, Cube)| {
        let poly = unknowns.poly(&cube, &basis);
        (cube, poly)
    };
    Ok(cells.finish()?.into_iter().map(piece).collect())
}
