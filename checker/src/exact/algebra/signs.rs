//! The sign of a form in a region, and working by cases where the region leaves one open.
//!
//! What is linear is decided by elimination. Any other polynomial is expanded in powers of
//! something that is known not to be negative, and is not negative if no coefficient is. So where
//! `n >= k >= 0`, `n^2 - k^2` is `s^2 + 2*k*s` for `s = n - k`.

use std::collections::BTreeSet;

use meanwhile_ir::Stop;

use super::atom::{Application, Atom, Function, Symbol};
use super::constraint::Constraint;
use super::form::Form;
use super::gap::Gap;
use super::gcd::gcd;
use super::meter;
use super::poly::Poly;
use super::region::Region;

/// The most cases that one question is split into.
const MAX_CASES: usize = 256;
/// So many values of an integer are tried one by one.
const FEW_VALUES: i64 = 8;

/// What was found in one part of a region.
#[derive(Debug, Clone)]
pub struct Case<T> {
    /// What sets the part off from the rest of the region.
    pub guards: Vec<Constraint>,
    /// The part.
    pub region: Region,
    /// What was found.
    pub value: T,
}

/// Runs `work` on the region, and on both sides of each constraint that it finds undecided. The
/// cases are disjoint, and cover the region.
pub fn by_cases<T>(
    region: &Region,
    mut work: impl FnMut(&Region) -> Result<T, Gap>,
) -> Result<Vec<Case<T>>, Gap> {
    let (mut cases, mut open) = (Vec::new(), vec![(Vec::new(), region.clone())]);
    while let Some((guards, region)) = open.pop() {
        meter::spend(10)?;
        match work(&region) {
            Ok(value) => cases.push(Case { guards, region, value }),
            Err(Gap::Undecided(_)) if cases.len() + open.len() >= MAX_CASES => {
                return Err(Stop::TooLarge.into());
            }
            Err(Gap::Undecided(constraint)) => {
                for side in [constraint.negated(), constraint] {
                    let part = region.and([&side]);
                    open.push((guards.iter().cloned().chain([side]).collect(), part));
                }
            }
            Err(gap) => return Err(gap),
        }
    }
    Ok(cases)
}

/// Whether `holds` is true in every case. Where it is not, and an integer has only a few values,
/// each of those is tried.
pub fn throughout(region: &Region, mut holds: impl FnMut(&Region) -> Result<bool, Gap>) -> bool {
    let cases = by_cases(region, |region| {
        if holds(region)? {
            return Ok(());
        }
        let slacks = region.constraints().iter().map(Constraint::slack).filter(Poly::is_integer);
        let is_at_most = |slack: &Poly, most: i64| region.shows_non_negative(&(-slack).plus(most));
        match slacks.rev().find(|slack| is_at_most(slack, FEW_VALUES) && !is_at_most(slack, 0)) {
            Some(slack) => Err(Gap::Undecided(Constraint::positive(&slack))),
            None => Err(Gap::Outside("it does not hold in some case")),
        }
    });
    cases.is_ok()
}

impl Region {
    /// Whether the constraint is shown to hold throughout.
    pub fn shows(&self, constraint: &Constraint) -> bool {
        if let Some(holds) = constraint.truth() {
            return holds;
        }
        let (slack, opposite) = (constraint.slack(), constraint.negated());
        if self.evidently_shows(constraint) || self.contradicts(&opposite) {
            return true;
        }
        // An integer above 0 is at least 1, which is the stronger thing to expand.
        self.by_expansion(&slack, constraint.is_strict())
            || (slack.is_integer() && self.by_expansion(&slack.plus(1), true))
    }

    /// Whether `poly >= 0` is shown.
    pub fn shows_non_negative(&self, poly: &Poly) -> bool {
        self.shows(&Constraint::non_negative(poly))
    }

    /// Whether it is shown that the form is not negative, or above 0 if that is to be strict.
    pub fn shows_sign(&self, form: &Form, is_strict: bool) -> bool {
        let (above, below) = (form.numerator(), &form.denominator());
        // A denominator is not 0 where its form is used.
        let shows = |above, below| {
            self.shows_non_negative(below) && self.shows(&Constraint::new(above, is_strict))
        };
        shows(above, below) || shows(&-above, &-below)
    }

    /// Whether it is shown that the polynomial is nowhere 0.
    pub fn shows_non_zero(&self, poly: &Poly) -> bool {
        let mut rest = poly.clone();
        for divisor in self.divisors() {
            while let common = gcd(&rest, divisor)
                && common.as_constant().is_none()
                && let Some(quotient) = rest.over(&common).filter(|quotient| !quotient.is_zero())
            {
                rest = quotient;
            }
        }
        self.shows(&Constraint::positive(&rest)) || self.shows(&Constraint::positive(&-&rest))
    }

    /// Whether the constraint holds, if that is the same throughout.
    pub fn decide(&self, constraint: &Constraint) -> Result<bool, Gap> {
        let opposite = constraint.negated();
        if self.evidently_shows(constraint) || self.evidently_shows(&opposite) {
            Ok(self.evidently_shows(constraint))
        } else if self.shows(constraint) {
            Ok(true)
        } else if self.shows(&opposite) {
            Ok(false)
        } else {
            meter::check()?;
            Err(Gap::Undecided(constraint.clone()))
        }
    }

    /// Whether all the constraints hold, if that is the same throughout.
    pub fn decide_all(&self, constraints: &[Constraint]) -> Result<bool, Gap> {
        let mut undecided = None;
        for constraint in constraints {
            match self.decide(constraint) {
                Ok(true) => {}
                Err(gap @ Gap::Undecided(_)) => undecided = undecided.or(Some(gap)),
                verdict => return verdict,
            }
        }
        undecided.map_or(Ok(true), Err)
    }

    /// The constraint that a form is not negative, or is above 0. It has no denominator.
    pub fn comparison(&self, form: &Form, is_strict: bool) -> Result<Constraint, Gap> {
        let is_upright = self.decide(&Constraint::non_negative(&form.denominator()))?;
        let above = if is_upright { form.numerator().clone() } else { -form.numerator() };
        Ok(Constraint::new(&above, is_strict))
    }

    /// The part of the region where the constraints hold too, unless that is shown to be empty.
    pub fn meet(&self, constraints: &[Constraint]) -> Option<Self> {
        constraints.iter().try_fold(self.clone(), |region, constraint| {
            let is_empty =
                !region.evidently_shows(constraint) && region.shows(&constraint.negated());
            (!is_empty).then(|| region.and([constraint]))
        })
    }

    /// The index of a sum or a product, its body, and the region in which that is evaluated.
    pub fn inside(&self, fold: &Application) -> Result<(Symbol, Form, Self), Gap> {
        let free = fold.operands.iter().flat_map(Form::symbols);
        let index = Symbol::unused(self.symbols().into_iter().chain(free));
        Ok((index, fold.body_at(index)?, self.between(fold.integer(0), index, fold.integer(1))))
    }

    /// Tries each way to write a polynomial that is not linear in powers of something with a sign.
    fn by_expansion(&self, poly: &Poly, is_strict: bool) -> bool {
        let atoms = poly.atoms();
        let is_opaque = |atom: &&&Atom| atom.application().is_some() && !atom.is_integer();
        let opaque = atoms.iter().find(is_opaque);
        if (poly.degree() <= 1 && atoms.iter().all(|atom| atom.application().is_none()))
            || meter::spend(20).is_err()
        {
            return false;
        }
        if let Some(atom) = opaque {
            return self.by_sign_of(atom, poly, is_strict)
                || self.by_distance_from_one(atom, poly, is_strict);
        }
        let symbols = atoms.iter().filter_map(|atom| match atom {
            Atom::Symbol(symbol) => Some(*symbol),
            Atom::Apply(_) => None,
        });
        let symbols = BTreeSet::from_iter(symbols);
        if let Some(&param @ Symbol::Param(_)) = symbols.first()
            && self.by_bernstein(param, poly, is_strict)
        {
            return true;
        }
        symbols.iter().rev().any(|symbol| self.by_a_bound_on(*symbol, poly, is_strict))
            || atoms.iter().any(|atom| self.by_sign_of(atom, poly, is_strict))
            || (!is_strict && self.by_a_square(poly))
    }

    /// As a square times something that is not negative. A repeated factor divides the derivative.
    fn by_a_square(&self, poly: &Poly) -> bool {
        let Some(atom) = poly.atoms().pop_last() else { return false };
        let root = gcd(poly, &poly.derivative(atom));
        let rest = poly.over(&(&root * &root)).filter(|_| root.as_constant().is_none());
        rest.is_some_and(|rest| self.shows_non_negative(&rest))
    }

    /// In powers of a function whose sign is known, or in even powers of anything.
    fn by_sign_of(&self, atom: &Atom, poly: &Poly, is_strict: bool) -> bool {
        let powers = poly.by_powers_of(atom);
        let has_sign = |is_strict| atom.application().is_some_and(|f| self.has_sign(f, is_strict));
        let is_even = powers.iter().skip(1).step_by(2).all(Poly::is_zero);
        (is_even || has_sign(false))
            && self.shows_all(&powers, is_strict, is_strict && has_sign(true))
    }

    /// In powers of how far a power is from 1. It lies on the same side as its base, if that is
    /// not negative and the exponent is above 0.
    fn by_distance_from_one(&self, atom: &Atom, poly: &Poly, is_strict: bool) -> bool {
        let Some(power) = atom.application().filter(|f| f.function == Function::Power) else {
            return false;
        };
        let (base, s) = (&power.operands[0], Poly::from(atom.clone()));
        let is_on =
            |side: &i64| self.shows_sign(&(base - Form::from(1)).scaled(&(*side).into()), true);
        let is_fit =
            self.shows_non_negative(&power.integer(1).plus(-1)) && self.shows_sign(base, false);
        is_fit
            && [1, -1].into_iter().find(is_on).is_some_and(|side| {
                let value = s.scaled(&side.into()).plus(1);
                let expanded = poly.with(atom, &value);
                self.shows_all(&expanded.by_powers_of(atom), is_strict, true)
            })
    }

    /// In the products `p^k*(1 - p)^(d - k)`, which are all above 0.
    fn by_bernstein(&self, param: Symbol, poly: &Poly, is_strict: bool) -> bool {
        let atom = Atom::Symbol(param);
        // With `s = p/(1 - p)`, those are the coefficients of `(1 + s)^d*poly`.
        let (s, mut power) = (Poly::from(param), Poly::from(1));
        let mut expanded = Poly::ZERO;
        for coefficient in poly.by_powers_of(&atom) {
            expanded = expanded * s.plus(1) + coefficient * &power;
            power = power * &s;
        }
        // A higher `d` proves more: every polynomial that is positive has one that does (Pólya).
        let raised = || &expanded * s.plus(1).pow(8);
        self.shows_all(&expanded.by_powers_of(&atom), is_strict, true)
            || self.shows_all(&raised().by_powers_of(&atom), is_strict, true)
    }

    /// In powers of the slack of a constraint that is linear in the symbol.
    fn by_a_bound_on(&self, symbol: Symbol, poly: &Poly, is_strict: bool) -> bool {
        let (atom, others) = (Atom::Symbol(symbol), self.without(symbol));
        let s = Poly::from(symbol);
        self.constraints().iter().any(|bound| {
            let line = bound.slack().linear_in(symbol);
            let Some((slope, rest)) =
                line.filter(|(slope, rest)| !slope.is_zero() && rest.degree() <= 1)
            else {
                return false;
            };
            let value = (&s - rest).scaled(&slope.recip());
            let expanded = poly.with(&atom, &value);
            others.shows_all(&expanded.by_powers_of(&atom), is_strict, bound.is_strict())
        })
    }

    /// Whether the coefficients of the powers of something give the sign. Only the first power is
    /// above 0, unless that thing `is_positive`.
    fn shows_all(&self, coefficients: &[Poly], is_strict: bool, is_positive: bool) -> bool {
        let mut positive = coefficients.iter().take(if is_positive { usize::MAX } else { 1 });
        coefficients.iter().all(|c| self.shows_non_negative(c))
            && (!is_strict || positive.any(|c| self.shows(&Constraint::positive(c))))
    }

    fn has_sign(&self, applied: &Application, is_strict: bool) -> bool {
        let (operands, integer) = (&applied.operands, |position| applied.integer(position));
        match applied.function {
            Function::Power | Function::Floor if !is_strict => self.shows_sign(&operands[0], false),
            Function::Power => self.shows_sign(&operands[0], true),
            Function::Factorial => true,
            Function::Harmonic => !is_strict || self.shows_non_negative(&integer(0).plus(-1)),
            Function::Binomial => {
                !is_strict
                    || (self.shows_non_negative(integer(1))
                        && self.shows_non_negative(&(integer(0) - integer(1))))
            }
            Function::Step => !is_strict,
            Function::Floor | Function::Linrec => false,
            Function::Sum if is_strict && !self.shows_non_negative(&(integer(1) - integer(0))) => {
                false
            }
            Function::Sum | Function::Product => self
                .inside(applied)
                .is_ok_and(|(_, body, region)| region.shows_sign(&body, is_strict)),
        }
    }
}
