//! Comparisons of a polynomial with 0, in a normal form that is tight over the integers.

use meanwhile_ir::Rational;

use super::atom::{Function, Symbol};
use super::form::Form;
use super::poly::{Monomial, Poly};

/// `form + offset >= 0`, or `> 0`. Over the integers it is as tight as can be, and never strict.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Constraint {
    /// It has no constant, and coprime integer coefficients.
    form: Poly,
    offset: Rational,
    is_strict: bool,
}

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

    pub(super) fn coefficient(&self, monomial: &Monomial) -> Rational {
        let term = self.form.terms().iter().find(|(other, _)| other == monomial);
        term.map_or(Rational::ZERO, |(_, c)| c.clone())
    }

    pub(super) fn monomials(&self) -> impl Iterator<Item = &Monomial> {
        self.form.terms().iter().map(|(monomial, _)| monomial)
    }
}
