//! Conjunctions of atoms.
//!
//! A cube only compares atoms that have the same form. Anything subtler takes a proof.

use std::collections::BTreeSet;

use super::list::{Item, List};
use super::{Atom, Poly, Substitution, Test};
use crate::{Budget, Stop, Var};

/// A conjunction of atoms: sorted, with at most one for each side of a form, and with room
/// between the two. Where a conjunction can be contradictory, it is an `Option<Cube>`.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cube(List<Atom>);

impl Cube {
    /// The cube that holds everywhere.
    pub const TRUE: Self = Self(List::EMPTY);

    /// The conjunction of the atoms.
    pub fn of(atoms: impl IntoIterator<Item = Atom>) -> Option<Self> {
        atoms.into_iter().try_fold(Self::TRUE, Self::with)
    }

    /// Its atoms.
    pub fn atoms(&self) -> &[Atom] {
        &self.0
    }

    /// Whether it has no atom.
    pub fn is_true(&self) -> bool {
        self.0.is_empty()
    }

    /// The conjunction with an atom.
    pub fn with(mut self, atom: Atom) -> Option<Self> {
        match self.decides(&atom) {
            Some(holds) => return holds.then_some(self),
            None => match self.0.binary_search_by(|other| other.cmp_side(&atom)) {
                Ok(index) => self.0.replace(index, atom),
                Err(index) => self.0.insert(index, atom),
            },
        }
        Some(self)
    }

    /// The conjunction with a comparison.
    pub fn with_test(self, test: Test) -> Option<Self> {
        match test {
            Test::Always(holds) => holds.then_some(self),
            Test::Where(atom) => self.with(atom),
        }
    }

    /// The conjunction with `poly >= 0`.
    pub fn with_non_negative(self, poly: &Poly) -> Option<Self> {
        self.with_test(Test::non_negative(poly))
    }

    /// The conjunction with another cube.
    pub fn and(&self, other: &Self) -> Option<Self> {
        let (long, short) =
            if self.0.len() < other.0.len() { (other, self) } else { (self, other) };
        short.0.iter().cloned().try_fold(long.clone(), Self::with)
    }

    /// Whether the atom holds throughout the cube or fails throughout it, if either is evident.
    pub fn decides(&self, atom: &Atom) -> Option<bool> {
        self.on_form_of(atom).find_map(|known| known.decides(atom))
    }

    /// Its atoms, at most two, that have the same form as `atom`.
    pub fn on_form_of<'a>(&'a self, atom: &'a Atom) -> impl Iterator<Item = &'a Atom> {
        let start = self.0.partition_point(|other| other.cmp_form(atom).is_lt());
        self.0[start..].iter().take(2).take_while(|other| other.cmp_form(atom).is_eq())
    }

    /// Whether the comparison evidently holds throughout the cube.
    pub fn shows(&self, test: &Test) -> bool {
        match test {
            Test::Always(holds) => *holds,
            Test::Where(atom) => self.decides(atom) == Some(true),
        }
    }

    /// Whether `poly >= 0` evidently holds throughout the cube.
    pub fn shows_non_negative(&self, poly: &Poly) -> bool {
        self.shows(&Test::non_negative(poly))
    }

    /// Whether `poly == 0` evidently holds throughout the cube.
    pub fn shows_zero(&self, poly: &Poly) -> bool {
        self.shows_non_negative(poly) && self.shows_non_negative(&-poly)
    }

    /// The polynomials that it evidently holds at 0.
    pub fn equations(&self) -> impl Iterator<Item = Poly> {
        let tight = |pair: &&[Atom]| {
            pair[0].bound() == pair[1].bound() && pair[0].cmp_form(&pair[1]).is_eq()
        };
        self.0.windows(2).filter(tight).map(|pair| pair[0].slack())
    }

    /// The atoms that `context` leaves open, or `None` if it contradicts one.
    pub fn under(&self, context: &Self) -> Option<Self> {
        let mut open = Vec::with_capacity(self.0.len());
        for atom in self.0.iter() {
            match context.decides(atom) {
                Some(true) => {}
                Some(false) => return None,
                None => open.push(atom.clone()),
            }
        }
        Some(Self(List::new(open)))
    }

    /// The atoms that `keep` picks.
    pub fn filter(&self, mut keep: impl FnMut(&Atom) -> bool) -> Self {
        Self(self.0.iter().filter(|atom| keep(atom)).cloned().collect())
    }

    /// The atoms that read no variable that `changed` picks.
    pub fn without(&self, changed: &impl Fn(Var) -> bool) -> Self {
        self.filter(|atom| !atom.form().reads(changed))
    }

    /// Whether a variable that `wanted` picks occurs in it.
    pub fn reads(&self, wanted: &impl Fn(Var) -> bool) -> bool {
        self.0.iter().any(|atom| atom.form().reads(wanted))
    }

    /// Adds to `found` every variable that occurs in it.
    pub fn collect_vars(&self, found: &mut BTreeSet<Var>) {
        self.0.iter().for_each(|atom| atom.form().collect_vars(found));
    }

    /// The cube with symbols replaced.
    pub fn substitute(&self, with: &Substitution, budget: &Budget) -> Result<Option<Self>, Stop> {
        let (mut kept, mut changed) = (Vec::with_capacity(self.0.len()), Vec::new());
        for atom in self.0.iter() {
            match atom.form().substituted(with, budget)? {
                None => kept.push(atom.clone()),
                Some(form) => {
                    let above = form - Poly::from(atom.bound().clone());
                    let slack = if atom.is_upper() { -&above } else { above };
                    changed.push(Test::new(&slack, atom.is_strict()));
                }
            }
        }
        budget.spend(20 * changed.len())?;
        Ok(changed.into_iter().try_fold(Self(List::new(kept)), Self::with_test))
    }
}

impl Item for Atom {
    fn bytes(&self) -> usize {
        size_of::<Self>()
    }
}

impl From<Atom> for Cube {
    fn from(atom: Atom) -> Self {
        Self(List::new(vec![atom]))
    }
}
