//! The inputs at which a closed form has no value, as that of a geometric series has none at the
//! ratio 1. A second run can then take them as a case of their own.

use std::cell::RefCell;
use std::collections::BTreeSet;

use itertools::Itertools;
use meanwhile_checker::exact::algebra::{Atom, Constraint, Form, Poly, Region, Symbol};

use super::factors::factors;

/// The linear polynomials in the inputs whose zeros have stood in the way of closed forms.
#[derive(Default)]
pub(super) struct Poles(RefCell<BTreeSet<Poly>>);

impl Poles {
    /// Notes what a guess that was turned down divides by, and may be 0 in the region.
    pub(super) fn note(&self, guess: &Form, region: &Region) {
        let is_input =
            |atom: &&Atom| matches!(atom, Atom::Symbol(Symbol::Input(_) | Symbol::Param(_)));
        let open = factors(&guess.denominator())
            .into_keys()
            .filter(|factor| !region.shows_non_zero(factor));
        if let Ok(pole) = open.exactly_one()
            && pole.degree() == 1
            && pole.atoms().iter().all(is_input)
        {
            self.0.borrow_mut().insert(pole);
        }
    }

    /// The tests that set the pole apart, if there is just one.
    pub(super) fn cases(self) -> Option<Vec<Constraint>> {
        let pole = self.0.into_inner().into_iter().exactly_one().ok()?;
        Some(vec![Constraint::positive(&pole), Constraint::non_negative(&pole)])
    }
}
