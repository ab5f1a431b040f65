//! Templates: terms with unknown coefficients, whose span should hold a good bound.
//!
//! An invariant has one polynomial for each cell of a partition. A [`Shape`] says how rich the
//! cells and the polynomials are, and the [`Outline`] of the unit says what they are made of.

mod basis;
mod cells;
mod clues;
mod cover;
mod invariant;
mod partition;
pub(crate) mod samples;

use std::collections::BTreeSet;

use itertools::Itertools;
use meanwhile_backends::system::System;
use meanwhile_ir::algebra::{Cube, Monomial, Names, Poly, Symbol};
use meanwhile_ir::{Block, Choice, StmtKind};

pub(crate) use clues::{Clue, Outline, extremes};
pub(crate) use cover::{cover, span};
pub(crate) use invariant::{Extras, Invariant};

/// How rich a template is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Shape {
    /// The degree of its polynomials.
    pub(crate) degree: usize,
    pub(crate) pieces: Pieces,
    pub(crate) functions: Functions,
    /// Whether only the exact solution is sought. That is a system of equations, and so cheap
    /// that it can afford more base functions.
    pub(crate) exact: bool,
}

/// What divides the cells. Each level includes those before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Pieces {
    /// The guard, and where the post and the costs bend.
    Bends,
    /// The tests inside, and which part of a guard will fail first.
    Tests,
    /// Each value of the variables that have few.
    Values,
}

/// The base functions beyond polynomials.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Functions {
    None,
    Harmonic,
    Logarithms,
    Inverses,
}

/// Hands out unknowns of a system.
pub(crate) struct Unknowns<'a> {
    pub(crate) system: &'a mut System,
    /// With these, unknowns get names that start with the label.
    pub(crate) naming: Option<(&'a Names, String)>,
    /// Each coefficient is an unknown combination of these monomials.
    pub(crate) scale: &'a [Monomial],
}

impl Unknowns<'_> {
    /// An unknown multiple of each monomial, for the piece of a template under `cube`.
    pub(crate) fn poly<'m>(
        &mut self,
        cube: &Cube,
        monomials: impl IntoIterator<Item = &'m Monomial>,
    ) -> Poly {
        let scaled = monomials.into_iter().cartesian_product(self.scale);
        let products: BTreeSet<Monomial> =
            scaled.map(|(a, b)| a.iter().chain(b).cloned().sorted().collect()).collect();
        let summand = |mut monomial: Monomial| {
            let name = self.naming.as_ref().map(|(names, label)| {
                let place = if cube.is_true() {
                    String::new()
                } else {
                    format!(" where {}", names.cube(cube))
                };
                format!("{label} {}{place}", names.poly(&monomial.clone().into()))
            });
            monomial
                .push(Symbol::Unknown(self.system.add_unknown(name.unwrap_or_default(), false)));
            (monomial, 1.into())
        };
        products.into_iter().map(summand).collect()
    }

    /// One unknown that is not negative.
    pub(crate) fn non_negative(&mut self, role: &str) -> Poly {
        let name = self.naming.as_ref().map(|(_, label)| format!("{label} {role}"));
        Symbol::Unknown(self.system.add_unknown(name.unwrap_or_default(), true)).into()
    }
}

/// Every monomial in the symbols up to a degree.
pub(crate) fn monomials(symbols: &[Symbol], degree: usize) -> impl Iterator<Item = Monomial> {
    let of_degree = |degree| {
        symbols.iter().cloned().combinations_with_replacement(degree).map(Monomial::from_vec)
    };
    (0..=degree).flat_map(of_degree)
}

/// A monomial without its unknowns.
pub(crate) fn known_part(monomial: &Monomial) -> Monomial {
    monomial.iter().filter(|symbol| !matches!(symbol, Symbol::Unknown(_))).cloned().collect()
}

/// The degree in the integer variables, where an inverse counts against it.
pub(crate) fn growth(monomial: &Monomial) -> usize {
    let inverse = |symbol: &Symbol| {
        symbol.argument_of(meanwhile_ir::algebra::Function::Inverse).is_some_and(|e| e.is_integer())
    };
    monomial
        .iter()
        .filter(|symbol| symbol.is_integer())
        .count()
        .saturating_sub(monomial.iter().filter(|s| inverse(s)).count())
}

/// The test that a loop starts with and leaves by at once if it fails, with the block that it guards.
pub(crate) fn guard_of(body: &Block) -> Option<(&Choice, &Block)> {
    let first = body.statements.iter().find(|stmt| !matches!(stmt.kind, StmtKind::Step))?;
    let StmtKind::Branch(choice @ Choice::If(_), guarded, otherwise) = &first.kind else {
        return None;
    };
    matches!(otherwise.statements.as_slice(), [only] if matches!(only.kind, StmtKind::Break))
        .then_some((choice, guarded))
}
