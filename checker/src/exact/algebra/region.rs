//! Conjunctions of polynomial inequalities, and Fourier–Motzkin elimination on them.

use std::cmp::Ordering::{Equal, Greater, Less};
use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::{Itertools, iproduct};

use super::atom::{Atom, Function, Symbol};
use super::constraint::Constraint;
use super::meter;
use super::poly::{Monomial, Poly};

/// A set of values of the symbols: those that meet some constraints. Every `param` lies strictly
/// between 0 and 1 there.
#[derive(Debug, Clone, Default)]
pub struct Region {
    constraints: Arc<Vec<Constraint>>,
    /// Polynomials that are known not to be 0, though no constraint may show it.
    divisors: Arc<Vec<Poly>>,
}

/// Elimination gives up at this many constraints.
const MAX_CONSTRAINTS: usize = 200;

impl Region {
    /// Its constraints.
    pub fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    /// The part of it where the constraints hold too.
    pub fn and<'a>(&self, constraints: impl IntoIterator<Item = &'a Constraint>) -> Self {
        let mut region = self.clone();
        for constraint in constraints {
            if !region.evidently_shows(constraint) {
                insert(Arc::make_mut(&mut region.constraints), constraint.clone());
            }
        }
        region
    }

    /// The part of it where `first <= symbol <= last`.
    pub fn between(&self, first: &Poly, symbol: Symbol, last: &Poly) -> Self {
        let x = Poly::from(symbol);
        self.and(&[&x - first, last - &x].map(|slack| Constraint::non_negative(&slack)))
    }

    /// The same region, for a caller who knows that these polynomials are not 0 in it.
    pub fn dividing_by(&self, divisors: impl IntoIterator<Item = Poly>) -> Self {
        let new = divisors.into_iter().filter(|divisor| divisor.as_constant().is_none());
        let divisors = self.divisors.iter().cloned().chain(new).sorted().dedup().collect();
        Self { divisors: Arc::new(divisors), ..self.clone() }
    }

    /// The symbols that it speaks of.
    pub fn symbols(&self) -> BTreeSet<Symbol> {
        let forms = self.constraints.iter().map(Constraint::slack);
        forms.chain(self.divisors.to_vec()).flat_map(|poly| poly.symbols()).collect()
    }

    pub(super) fn divisors(&self) -> &[Poly] {
        &self.divisors
    }

    pub(super) fn evidently_shows(&self, constraint: &Constraint) -> bool {
        let is_known = || self.constraints.iter().any(|known| known.evidently_implies(constraint));
        constraint.truth() == Some(true) || is_known()
    }

    /// Whether elimination shows that the constraint holds nowhere in it. Each monomial counts as
    /// a variable of its own.
    pub(super) fn contradicts(&self, constraint: &Constraint) -> bool {
        let mut rows = self.bearing_on(constraint);
        loop {
            if rows.iter().any(|row| row.truth() == Some(false)) {
                return true;
            }
            let pairs = |monomial: &&Monomial| {
                let signs = rows.iter().map(|row| row.coefficient(monomial).sign());
                signs.clone().filter(|s| s.is_gt()).count() * signs.filter(|s| s.is_lt()).count()
            };
            let monomials = rows.iter().flat_map(Constraint::monomials).sorted().dedup();
            let Some(next) = monomials.min_by_key(pairs).cloned() else { return false };
            if rows.len() > MAX_CONSTRAINTS || meter::spend(4 * rows.len()).is_err() {
                return false;
            }
            rows = eliminated(&rows, &next);
        }
    }

    /// A region that holds this one, and does not speak of the symbol outside functions.
    pub(super) fn without(&self, symbol: Symbol) -> Self {
        let monomial = Poly::from(symbol).terms()[0].0.clone();
        let mut rows = eliminated(&self.constraints, &monomial);
        rows.retain(|row| !row.slack().atoms().contains(&Atom::Symbol(symbol)));
        Self { constraints: Arc::new(rows), ..self.clone() }
    }

    /// The constraint, those that are linked to it by monomials, and the ranges of their atoms.
    fn bearing_on(&self, constraint: &Constraint) -> Vec<Constraint> {
        let mut unused = Vec::from_iter(self.constraints.iter());
        let (mut rows, mut seen, mut next) = (vec![constraint.clone()], BTreeSet::new(), 0);
        while let Some(row) = rows.get(next).cloned() {
            for monomial in row.monomials().filter(|monomial| seen.insert((*monomial).clone())) {
                let shares = |other: &mut &Constraint| other.monomials().contains(monomial);
                rows.extend(unused.extract_if(.., shares).cloned());
                if let [(atom, 1)] = &monomial[..] {
                    rows.extend(range_of(atom));
                }
            }
            next += 1;
        }
        rows
    }
}

/// What always holds of an atom.
fn range_of(atom: &Atom) -> Vec<Constraint> {
    let x = Poly::from(atom.clone());
    match (atom, atom.application().map(|applied| (applied.function, &applied.operands[0]))) {
        (Atom::Symbol(Symbol::Param(_)), _) => {
            vec![Constraint::positive(&x), Constraint::positive(&(-&x).plus(1))]
        }
        (_, Some((Function::Floor, operand))) if let Some(e) = operand.as_poly() => {
            vec![Constraint::non_negative(&(e - &x)), Constraint::positive(&(x.plus(1) - e))]
        }
        (_, Some((Function::Step, _))) => {
            vec![Constraint::non_negative(&x), Constraint::non_negative(&(-&x).plus(1))]
        }
        _ => Vec::new(),
    }
}

/// The rows without the monomial, and each sum of two others in which it cancels.
fn eliminated(rows: &[Constraint], monomial: &Monomial) -> Vec<Constraint> {
    let with_sign = |sign| rows.iter().filter(move |row| row.coefficient(monomial).sign() == sign);
    let mut result = Vec::from_iter(with_sign(Equal).cloned());
    for (a, b) in iproduct!(with_sign(Greater), with_sign(Less)) {
        let sum = a.slack().scaled(&-b.coefficient(monomial))
            + b.slack().scaled(&a.coefficient(monomial));
        let sum = Constraint::new(&sum, a.is_strict() || b.is_strict());
        if sum.truth() != Some(true) && !result.iter().any(|row| row.evidently_implies(&sum)) {
            insert(&mut result, sum);
        }
    }
    result
}

fn insert(rows: &mut Vec<Constraint>, constraint: Constraint) {
    rows.retain(|row| !constraint.evidently_implies(row));
    rows.push(constraint);
}
