//! Conjunctions of atoms.
//!
//! A cube only compares atoms that have the same form. Anything subtler takes a proof.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use smallvec::SmallVec;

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
        let (start, known) = self.place_of_form(&atom);
        if let Some(holds) = known.iter().find_map(|known| known.decides(&atom)) {
            return holds.then_some(self);
        }
        match known.binary_search_by_key(&atom.is_upper(), Atom::is_upper) {
            Ok(index) => self.0.replace(start + index, atom),
            Err(index) => self.0.insert(start + index, atom),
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
        self.place_of_form(atom).1.iter()
    }

    /// Where the atoms that have the same form as `atom` start or would start, and those atoms.
    fn place_of_form(&self, atom: &Atom) -> (usize, &[Atom]) {
        let (atoms, mut start, mut end) = (self.atoms(), 0, self.0.len());
        while start < end {
            let middle = start.midpoint(end);
            match atoms[middle].form().cmp(atom.form()) {
                Ordering::Less => start = middle + 1,
                Ordering::Greater => end = middle,
                Ordering::Equal => {
                    // A lower bound stands just before the upper one.
                    let is_upper = atoms[middle].is_upper();
                    let other = if is_upper { middle.wrapping_sub(1) } else { middle + 1 };
                    let is_pair = atoms.get(other).is_some_and(|other| {
                        other.is_upper() != is_upper && other.form() == atom.form()
                    });
                    let first = if is_pair { middle.min(other) } else { middle };
                    return (first, &atoms[first..=first + usize::from(is_pair)]);
                }
            }
        }
        (start, &[])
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
        let tight =
            |pair: &&[Atom]| pair[0].bound() == pair[1].bound() && pair[0].form() == pair[1].form();
        self.0.windows(2).filter(tight).map(|pair| pair[0].slack())
    }

    /// The atoms that `context` leaves open, or `None` if it contradicts one.
    pub fn under(&self, context: &Self) -> Option<Self> {
        let mut is_contradicted = false;
        let open = self.filter(|atom| {
            let verdict = if is_contradicted { Some(false) } else { context.decides(atom) };
            is_contradicted = verdict == Some(false);
            verdict.is_none()
        });
        (!is_contradicted).then_some(open)
    }

    /// The atoms that `keep` picks.
    pub fn filter(&self, mut keep: impl FnMut(&Atom) -> bool) -> Self {
        Self(self.0.filter(&mut keep))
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
        let (mut is_kept, mut changed) = (SmallVec::<[bool; 16]>::new(), Vec::new());
        for atom in self.0.iter() {
            let image = atom.form().substituted(with, budget)?;
            is_kept.push(image.is_none());
            changed.extend(image.map(|form| atom.with_form(&form)));
        }
        budget.spend(20 * changed.len())?;
        let mut is_kept = is_kept.into_iter();
        let kept = self.filter(|_| is_kept.next() == Some(true));
        Ok(changed.into_iter().try_fold(kept, Self::with_test))
    }
}

impl Item for Atom {}

impl From<Atom> for Cube {
    fn from(atom: Atom) -> Self {
        Self(List::new(vec![atom]))
    }
}
