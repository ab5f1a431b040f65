//! The cuts of a term, and a quick look at which of them are needless.
//!
//! A cut is named by the atom that holds above it. The *jump* of a term at a cut is what the pieces
//! that begin there add, less what the pieces that end there took. A cut is needless if the jump is
//! 0, or is 0 on the one layer of states between it and another cut. A cut that is needed nearly
//! always shows it at the first piece looked at.
//!
//! A cut that only linear reasoning decides does not count: one side of it is an empty case, which
//! the opening prunes for the same price.

use std::collections::{BTreeMap, BTreeSet};

use meanwhile_ir::algebra::{Atom, Cube, Poly, Symbol, Term};
use meanwhile_ir::{Budget, Rational, Stop};

/// The cuts of a term and of its context.
pub(super) struct Cuts {
    all: BTreeSet<Atom>,
    needless: BTreeSet<Atom>,
}

/// A cut right next to another.
pub(super) struct Neighbour {
    pub cut: Atom,
    /// The polynomial that is 0 on just the states between the two.
    pub layer: Poly,
}

/// An atom, with the piece that it is in.
type Occurrence<'a> = (&'a Atom, &'a Cube, &'a Poly);

impl Cuts {
    /// The cuts of a term that has been simplified under the context.
    pub fn of(term: &Term, context: &Cube, budget: &Budget) -> Result<Self, Stop> {
        let mut occurrences: BTreeMap<Atom, Vec<Occurrence>> = BTreeMap::new();
        for (cube, poly) in term.pieces() {
            budget.spend(5 * cube.atoms().len())?;
            for atom in cube.atoms() {
                occurrences.entry(atom.as_lower()).or_default().push((atom, cube, poly));
            }
        }
        let known = context.atoms().iter().map(Atom::as_lower);
        let all = occurrences.keys().cloned().chain(known).collect();
        let mut cuts = Self { all, needless: BTreeSet::new() };
        let mut targets = BTreeSet::new();
        for (cut, occurrences) in &occurrences {
            if jumps(occurrences, budget, |j| Ok(j.is_zero()))? {
                cuts.needless.insert(cut.clone());
                continue;
            }
            if targets.contains(cut) {
                continue;
            }
            for Neighbour { cut: target, layer } in cuts.neighbours(cut) {
                if !cuts.is_needless(&target)
                    && jumps(occurrences, budget, |jump| vanishes(jump, &layer, budget))?
                {
                    cuts.needless.insert(cut.clone());
                    targets.insert(target);
                    break;
                }
            }
        }
        Ok(cuts)
    }

    /// Whether any cut can go.
    pub fn has_needless(&self) -> bool {
        !self.needless.is_empty()
    }

    /// Whether this cut can go.
    pub fn is_needless(&self, cut: &Atom) -> bool {
        self.needless.contains(cut)
    }

    /// How many of the cube's atoms are at a cut that can go.
    pub fn needless_in(&self, cube: &Cube) -> usize {
        cube.atoms().iter().filter(|atom| self.is_needless(&atom.as_lower())).count()
    }

    /// The cuts that are one layer away from this one.
    pub fn neighbours(&self, cut: &Atom) -> Vec<Neighbour> {
        let bound = cut.bound();
        let above = (!cut.is_strict()).then(|| (bound.clone(), true));
        let below = match cut.is_strict() {
            true => Some((bound.clone(), false)),
            false => cut.form().is_integer().then(|| (bound - Rational::ONE, false)),
        };
        let neighbour = |(level, strict): (Rational, bool)| {
            let next = cut.with_bound(level.clone(), strict);
            let exists = self.all.contains(&next);
            exists.then(|| Neighbour { cut: next, layer: cut.form() - Poly::from(level) })
        };
        below.into_iter().chain(above).filter_map(neighbour).collect()
    }
}

/// Whether `poly` is shown to be 0 wherever `layer` is.
pub(super) fn vanishes(poly: &Poly, layer: &Poly, budget: &Budget) -> Result<bool, Stop> {
    // Putting a value for a variable also sees into functions: `H(n)` is 0 where `n` is.
    let solved = layer.symbols().find_map(|symbol| {
        let Symbol::Var(var) = symbol else { return None };
        let (slope, rest) = layer.linear_in(*var).filter(|(slope, _)| slope.abs().is_one())?;
        Some((symbol, rest.scaled(&-slope)))
    });
    let remainder = match solved {
        Some((symbol, value)) => poly.replace(symbol, &value, budget),
        None => poly.divided(layer, budget).map(|(_, remainder)| remainder),
    };
    match remainder {
        Err(Stop::TooLarge) => Ok(false),
        other => Ok(other?.is_zero()),
    }
}

/// Whether the jump at a cut passes a test under each bracket on the other forms.
fn jumps(
    occurrences: &[Occurrence],
    budget: &Budget,
    passes: impl Fn(&Poly) -> Result<bool, Stop>,
) -> Result<bool, Stop> {
    fn others<'a>((atom, cube, _): &Occurrence<'a>) -> impl Iterator<Item = &'a Atom> {
        cube.atoms().iter().filter(|other| other.form() != atom.form())
    }
    let jump = |alike: &mut dyn Iterator<Item = &Occurrence>| {
        let add = |jump, (atom, _, poly): &Occurrence| match atom.is_upper() {
            true => jump - *poly,
            false => jump + *poly,
        };
        alike.fold(Poly::ZERO, add)
    };
    let Some(first) = occurrences.first() else { return Ok(true) };
    budget.spend(2 * occurrences.len() + first.2.size())?;
    if !passes(&jump(&mut occurrences.iter().filter(|o| others(o).eq(others(first)))))? {
        return Ok(false);
    }
    budget.spend(20 * occurrences.len())?;
    let mut rest: Vec<_> = occurrences.iter().filter(|o| others(o).ne(others(first))).collect();
    rest.sort_by(|a, b| others(a).cmp(others(b)));
    for alike in rest.chunk_by(|a, b| others(a).eq(others(b))) {
        if !passes(&jump(&mut alike.iter().copied()))? {
            return Ok(false);
        }
    }
    Ok(true)
}
