//! Hands out the unknown coefficients of templates.

use std::collections::BTreeSet;

use itertools::Itertools;
use meanwhile_backends::system::System;
use meanwhile_ir::algebra::{Cube, Monomial, Names, Poly, Symbol};

/// A source of new unknowns of a system.
pub(crate) struct Unknowns<'a> {
    pub(crate) system: &'a mut System,
    /// With these, unknowns get names that start with the label.
    pub(crate) naming: Option<(&'a Names, String)>,
    /// Each coefficient is an unknown combination of these monomials, which is just 1 for a number.
    pub(crate) numerators: &'a [Monomial],
}

impl Unknowns<'_> {
    /// An unknown multiple of each monomial, for the piece of a template under `cube`.
    pub(crate) fn poly<'m>(
        &mut self,
        cube: &Cube,
        monomials: impl IntoIterator<Item = &'m Monomial>,
    ) -> Poly {
        let pairs = monomials.into_iter().cartesian_product(self.numerators);
        let products: BTreeSet<Monomial> =
            pairs.map(|(a, b)| a.iter().chain(b).cloned().sorted().collect()).collect();
        let summand = |mut monomial: Monomial| {
            let name = self.name(&monomial, cube);
            monomial.push(Symbol::Unknown(self.system.add_unknown(name, false)));
            (monomial, 1.into())
        };
        products.into_iter().map(summand).collect()
    }

    /// One unknown that is not negative.
    pub(crate) fn non_negative(&mut self, role: &str) -> Poly {
        let name = self.naming.as_ref().map(|(_, label)| format!("{label}: {role}"));
        Symbol::Unknown(self.system.add_unknown(name.unwrap_or_default(), true)).into()
    }

    fn name(&self, monomial: &Monomial, cube: &Cube) -> String {
        let Some((names, label)) = &self.naming else { return String::new() };
        let name = match monomial.is_empty() {
            true => format!("{label}: the constant"),
            false => format!("{label}: the factor of {}", names.poly(&monomial.clone().into())),
        };
        if cube.is_true() { name } else { format!("{name} where {}", names.cube(cube)) }
    }
}
