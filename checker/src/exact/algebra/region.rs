//! Conjunctions of polynomial inequalities, and Fourier–Motzkin elimination on them.

use std::cmp::Ordering::{Equal, Greater, Less};
use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::{Itertools, iproduct};
use meanwhile_ir::Rational;

use super::atom::{Atom, Function, Symbol};
use super::form::Form;
use super::meter;
use super::poly::{Monomial, Poly};

/// `form + offset >= 0`, or `> 0`. Over the integers it is as tight as can be, and never strict.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Constraint {
    /// It has no constant, and coprime integer coefficients.
    form: Poly,
    offset: Rational,
    is_strict: bool,
}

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

impl Constraint {
    /// `poly >= 0`.
    pub fn non_negative(poly: &Poly) -> Self {
        Self::new(poly, false)
    }

    /// `poly > 0`.
    pub fn positive(poly: &Poly) -> Self {
        Self::new(poly, true)
    }

    /// `poly > 0` if it is strict, and else `poly >= 0`.
    pub fn new(poly: &Poly, is_strict: bool) -> Self {
        let constant = poly.constant();
        let form = poly - Poly::from(constant.clone());
        let scale = form.content().abs().recip();
        let (form, offset) = (form.scaled(&scale), constant * scale);
        if !form.is_integer() {
            return Self { form, offset, is_strict };
        }
        let offset = if is_strict { offset.ceil() - Rational::ONE } else { offset.floor() };
        Self { form, offset, is_strict: false }
    }

    /// The polynomial that it compares with 0.
    pub fn slack(&self) -> Poly {
        &self.form + Poly::from(self.offset.clone())
    }

    /// Whether it excludes equality.
    pub fn is_strict(&self) -> bool {
        self.is_strict
    }

    /// The constraint that holds just where this one fails.
    pub fn negated(&self) -> Self {
        Self::new(&-&self.slack(), !self.is_strict)
    }

    /// Whether it holds, if it has no atom.
    pub fn truth(&self) -> Option<bool> {
        self.form.is_zero().then(|| !self.offset.is_negative())
    }

    /// Whether a symbol that `wanted` picks occurs in it.
    pub fn reads(&self, wanted: &impl Fn(Symbol) -> bool) -> bool {
        self.form.reads(wanted)
    }

    /// Whether it bounds an integer symbol from above, and by which integer, if it is linear in it.
    pub fn as_bound(&self, symbol: Symbol) -> Option<(bool, Poly)> {
        let (slope, rest) = self.slack().linear_in(symbol)?;
        if slope.is_zero() || self.is_strict {
            return None;
        }
        let quotient = Form::from(rest.scaled(&slope.abs().recip()));
        let floor = Form::apply(Function::Floor, vec![quotient]).ok()?.numerator().clone();
        Some(if slope.is_negative() { (true, floor) } else { (false, -&floor) })
    }

    /// Whether it is `other`, or that with a tighter offset.
    pub(super) fn evidently_implies(&self, other: &Self) -> bool {
        self.form == other.form
            && (&self.offset, !self.is_strict) <= (&other.offset, !other.is_strict)
    }

    fn coefficient(&self, monomial: &Monomial) -> Rational {
        let term = self.form.terms().iter().find(|(other, _)| other == monomial);
        term.map_or(Rational::ZERO, |(_, c)| c.clone())
    }

    fn monomials(&self) -> impl Iterator<Item = &Monomial> {
        self.form.terms().iter().map(|(monomial, _)| monomial)
    }
}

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
        let forms = self.constraints.iter().map(|constraint| &constraint.form);
        forms.chain(&*self.divisors).flat_map(Poly::symbols).collect()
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
        rows.retain(|row| !row.form.atoms().contains(&Atom::Symbol(symbol)));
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
        let sum = Constraint::new(&sum, a.is_strict || b.is_strict);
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
