//! Comparisons of a polynomial with a number, in a normal form that is tight over the integers.

use std::cmp::Ordering;

use super::{Poly, Rational, Symbol};

/// `form >= bound` or `form <= bound`, possibly strict.
///
/// The form has no constant, and coprime integer coefficients of which the first is positive.
/// Where it can only be an integer, so is the bound, and the comparison is not strict.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom {
    form: Poly,
    upper: bool,
    bound: Rational,
    strict: bool,
}

/// A comparison in normal form: an atom, or a truth value if it compares two numbers.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Test {
    /// The comparison does not depend on the state.
    Always(bool),
    /// It does.
    Where(Atom),
}

impl Test {
    /// `poly >= 0`.
    pub fn non_negative(poly: &Poly) -> Self {
        Self::new(poly, false)
    }

    /// `poly > 0`.
    pub fn positive(poly: &Poly) -> Self {
        Self::new(poly, true)
    }

    /// `poly > 0` if `strict`, else `poly >= 0`.
    pub fn new(poly: &Poly, strict: bool) -> Self {
        Self::comparing(poly, false, &Rational::ZERO, strict)
    }

    /// `poly <= bound` if `upper`, else `poly >= bound`; or the same, strictly.
    fn comparing(poly: &Poly, upper: bool, bound: &Rational, strict: bool) -> Self {
        let (bound, rest) = (bound - poly.constant(), poly.filter(|monomial| !monomial.is_empty()));
        if rest.is_zero() {
            let holds = if bound.is_zero() { !strict } else { bound.is_positive() == upper };
            return Self::Always(holds);
        }
        let scale = rest.content().recip();
        let upper = upper != scale.is_negative();
        Self::Where(Atom::tight(rest.scaled(&scale), upper, bound * scale, strict))
    }

    /// The atom, if the comparison depends on the state.
    pub fn atom(self) -> Option<Atom> {
        match self {
            Self::Always(_) => None,
            Self::Where(atom) => Some(atom),
        }
    }
}

impl Atom {
    fn tight(form: Poly, upper: bool, bound: Rational, strict: bool) -> Self {
        if (!strict && bound.is_integer()) || !form.symbols().all(Symbol::is_integer) {
            return Self { form, upper, bound, strict };
        }
        let bound = match (upper, strict) {
            (false, false) => bound.ceil(),
            (false, true) => bound.floor() + Rational::ONE,
            (true, false) => bound.floor(),
            (true, true) => bound.ceil() - Rational::ONE,
        };
        Self { form, upper, bound, strict: false }
    }

    /// The polynomial that is compared.
    pub fn form(&self) -> &Poly {
        &self.form
    }

    /// The number that it is compared with.
    pub fn bound(&self) -> &Rational {
        &self.bound
    }

    /// Whether it bounds the form from above.
    pub fn is_upper(&self) -> bool {
        self.upper
    }

    /// Whether it excludes equality.
    pub fn is_strict(&self) -> bool {
        self.strict
    }

    /// The polynomial that it says is at least 0, or above 0 if it is strict.
    pub fn slack(&self) -> Poly {
        let bound = Poly::from(self.bound.clone());
        if self.upper { bound - self.form() } else { self.form() - bound }
    }

    /// The atom that holds just where this one fails.
    pub fn negated(&self) -> Self {
        Self::tight(self.form.clone(), !self.upper, self.bound.clone(), !self.strict)
    }

    /// Whichever of the atom and its negation is a lower bound: one name for both sides.
    pub fn as_lower(&self) -> Self {
        if self.upper { self.negated() } else { self.clone() }
    }

    /// The atom with the same form and direction, and another bound.
    pub fn with_bound(&self, bound: Rational, strict: bool) -> Self {
        Self::tight(self.form.clone(), self.upper, bound, strict)
    }

    /// The same comparison of another polynomial.
    pub(super) fn with_form(&self, form: &Poly) -> Test {
        Test::comparing(form, self.upper, &self.bound, self.strict)
    }

    /// Whether it bounds the same form from the same side as `other`, at least as tightly.
    pub fn implies(&self, other: &Self) -> bool {
        self.upper == other.upper && self.form == other.form && self.at_least_as_tight(other)
    }

    /// What this atom says of `other`, which has the same form.
    pub(super) fn decides(&self, other: &Self) -> Option<bool> {
        if self.upper == other.upper {
            return self.at_least_as_tight(other).then_some(true);
        }
        let (lower, upper) = if self.upper { (other, self) } else { (self, other) };
        match lower.bound.cmp(&upper.bound) {
            Ordering::Less => None,
            Ordering::Equal => (lower.strict || upper.strict).then_some(false),
            Ordering::Greater => Some(false),
        }
    }

    fn at_least_as_tight(&self, other: &Self) -> bool {
        match self.bound.cmp(&other.bound) {
            Ordering::Equal => self.strict || !other.strict,
            order => order.is_lt() == self.upper,
        }
    }
}
