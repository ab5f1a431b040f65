//! Polynomials with rational coefficients, in the lexicographic order that division needs.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::iter::Sum;
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use itertools::{EitherOrBoth, Itertools};
use meanwhile_ir::{Rational, Stop, by_value};
use num_bigint::BigInt;
use num_integer::Integer;
use smallvec::{SmallVec, smallvec};

use super::atom::{Atom, Symbol};
use super::meter;

/// Atoms with their exponents, the greatest atom first.
pub type Monomial = SmallVec<[(Atom, u32); 2]>;

/// A polynomial. Its monomials are distinct, the greatest comes first, and no coefficient is 0.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Poly(Option<Arc<[(Monomial, Rational)]>>);

/// The most pairs of monomials in one product, and the greatest exponent of an atom.
const MAX_PAIRS: usize = 1_000_000;
const MAX_EXPONENT: u32 = 4096;
/// From so many terms on, a product is worth packing.
const LONG: usize = 12;

impl Poly {
    /// The polynomial 0.
    pub const ZERO: Self = Self(None);

    /// The monomials with their coefficients, the greatest first.
    pub fn terms(&self) -> &[(Monomial, Rational)] {
        self.0.as_deref().unwrap_or_default()
    }

    /// Whether it is 0.
    pub fn is_zero(&self) -> bool {
        self.0.is_none()
    }

    /// Its value, if it has no atom.
    pub fn as_constant(&self) -> Option<Rational> {
        match self.terms() {
            [] => Some(Rational::ZERO),
            [(monomial, c)] if monomial.is_empty() => Some(c.clone()),
            _ => None,
        }
    }

    /// The constant summand.
    pub fn constant(&self) -> Rational {
        let last = self.terms().last().filter(|(monomial, _)| monomial.is_empty());
        last.map_or(Rational::ZERO, |(_, c)| c.clone())
    }

    /// The distinct atoms, not counting those inside functions.
    pub fn atoms(&self) -> BTreeSet<&Atom> {
        self.terms().iter().flat_map(|(monomial, _)| monomial).map(|(atom, _)| atom).collect()
    }

    /// Whether a symbol that `wanted` picks occurs anywhere in it.
    pub fn reads(&self, wanted: &impl Fn(Symbol) -> bool) -> bool {
        self.terms().iter().flat_map(|(monomial, _)| monomial).any(|(atom, _)| atom.reads(wanted))
    }

    /// The symbols that occur anywhere in it.
    pub fn symbols(&self) -> BTreeSet<Symbol> {
        self.atoms().into_iter().flat_map(Atom::symbols).copied().collect()
    }

    /// The greatest sum of the exponents in a monomial.
    pub fn degree(&self) -> u32 {
        let degree = |(monomial, _): &(Monomial, _)| monomial.iter().map(|(_, k)| k).sum();
        self.terms().iter().map(degree).max().unwrap_or(0)
    }

    /// Whether its shape shows that its value is always an integer.
    pub fn is_integer(&self) -> bool {
        self.terms().iter().all(|(monomial, c)| {
            c.is_integer() && monomial.iter().all(|(atom, _)| atom.is_integer())
        })
    }

    /// The number to divide by so that the coefficients become coprime integers, the first positive.
    pub fn content(&self) -> Rational {
        let divisor = self.terms().iter().fold(Rational::ZERO, |divisor, (_, c)| divisor.gcd(c));
        match self.terms().first() {
            None => Rational::ONE,
            Some((_, c)) if c.is_negative() => -divisor,
            Some(_) => divisor,
        }
    }

    /// The polynomial divided by its [content](Self::content).
    pub fn primitive(&self) -> Self {
        self.scaled(&self.content().recip())
    }

    /// The polynomial times a number.
    pub fn scaled(&self, factor: &Rational) -> Self {
        if factor.is_one() {
            return self.clone();
        }
        if factor.is_zero()
            || meter::spend(
                self.terms().len()
                    * (self.cost() + cost(factor) + ((self.bits() * factor.bits()) >> 17) as usize),
            )
            .is_err()
        {
            return Self::ZERO;
        }
        Self::sorted(self.terms().iter().map(|(m, c)| (m.clone(), c * factor)).collect())
    }

    /// The polynomial plus an integer.
    pub fn plus(&self, offset: i64) -> Self {
        self + Self::from(offset)
    }

    /// The polynomial to a natural power.
    pub fn pow(&self, exponent: u32) -> Self {
        match exponent {
            0 => 1.into(),
            1 => self.clone(),
            _ => {
                let half = self.pow(exponent / 2);
                if exponent % 2 == 1 { &half * &half * self } else { &half * &half }
            }
        }
    }

    /// The coefficients of the powers of an atom, from the zeroth on. There is always that one.
    pub fn by_powers_of(&self, atom: &Atom) -> Vec<Self> {
        let mut powers = vec![Self::ZERO];
        for (monomial, coefficient) in self.by_monomials(|other| other == atom) {
            let exponent = monomial.first().map_or(0, |(_, k)| *k as usize);
            powers.resize(powers.len().max(exponent + 1), Self::ZERO);
            powers[exponent] = coefficient;
        }
        powers
    }

    /// The coefficient of each monomial in the atoms that `picked` picks.
    pub fn by_monomials(&self, picked: impl Fn(&Atom) -> bool) -> BTreeMap<Monomial, Self> {
        _ = meter::spend(2 + 2 * self.terms().len());
        let mut groups = BTreeMap::<Monomial, Vec<_>>::new();
        for (monomial, c) in self.terms() {
            let (key, rest) = monomial.iter().cloned().partition(|(atom, _)| picked(atom));
            groups.entry(key).or_default().push((rest, c.clone()));
        }
        groups.into_iter().map(|(key, terms)| (key, Self::sorted(terms))).collect()
    }

    /// The polynomial as `slope*x + rest`, if the slope is a number and the rest does not read `x`.
    pub fn linear_in(&self, x: Symbol) -> Option<(Rational, Self)> {
        let (slope, rest) = match &self.by_powers_of(&Atom::Symbol(x))[..] {
            [rest] => (Rational::ZERO, rest.clone()),
            [rest, slope] => (slope.as_constant()?, rest.clone()),
            _ => return None,
        };
        (!rest.reads(&|symbol| symbol == x)).then_some((slope, rest))
    }

    /// The polynomial with another for an atom, outside functions.
    pub fn with(&self, atom: &Atom, value: &Self) -> Self {
        self.by_powers_of(atom).iter().rev().fold(Self::ZERO, |horner, c| horner * value + c)
    }

    /// The derivative by an atom, with all others held fixed.
    pub fn derivative(&self, atom: &Atom) -> Self {
        let (x, powers) =
            (Self::from(atom.clone()), self.by_powers_of(atom).into_iter().enumerate());
        powers
            .skip(1)
            .rev()
            .fold(Self::ZERO, |horner, (k, c)| horner * &x + c.scaled(&(k as i64).into()))
    }

    /// The quotient, if the division comes out even.
    pub fn over(&self, divisor: &Self) -> Option<Self> {
        let ((leading, scale), tail) = divisor.terms().split_first()?;
        if leading.is_empty() {
            return Some(self.scaled(&scale.recip()));
        }
        let mut remainder = BTreeMap::from_iter(self.terms().iter().cloned());
        let mut quotient = Vec::new();
        while let Some((monomial, c)) = remainder.pop_last() {
            meter::spend(4 * divisor.terms().len() * cost(&c)).ok()?;
            let (factor, c) = (divided(&monomial, leading)?, c / scale);
            for (monomial, d) in tail {
                let key = product(&factor, monomial);
                let left = remainder.remove(&key).unwrap_or_default() - &c * d;
                remainder.extend((!left.is_zero()).then_some((key, left)));
            }
            quotient.push((factor, c));
        }
        Some(Self::sorted(quotient))
    }

    fn sorted(terms: Vec<(Monomial, Rational)>) -> Self {
        Self((!terms.is_empty()).then(|| terms.into()))
    }

    /// The length of its longest coefficient.
    pub fn bits(&self) -> u64 {
        self.terms().iter().map(|(_, c)| c.bits()).max().unwrap_or(0)
    }

    /// The work of one operation on its longest coefficient.
    fn cost(&self) -> usize {
        self.terms().iter().map(|(_, c)| cost(c)).max().unwrap_or(1)
    }

    /// The polynomial with an integer for an atom, outside functions.
    pub fn at(&self, atom: &Atom, value: &BigInt) -> Self {
        let value = Rational::from(value.clone());
        let powers = self.by_powers_of(atom).into_iter().rev();
        powers.fold(Self::ZERO, |horner, coefficient| horner.scaled(&value) + coefficient)
    }

    /// The polynomial with the smallest integer coefficients that gives this one [at](Self::at) `base`.
    pub fn as_digits(&self, atom: &Atom, base: &BigInt) -> Self {
        let (half, mut terms) = (base / 2, Vec::new());
        for (monomial, c) in self.terms() {
            let (mut rest, mut power) = (c.to_big().to_integer(), Monomial::new());
            let work =
                |rest: &BigInt| 8 + (rest.bits() / 64 * (1 + base.bits() / 64) / 32) as usize;
            while rest != BigInt::ZERO && meter::spend(work(&rest)).is_ok() {
                let digit: BigInt;
                (rest, digit) = (rest + &half as &BigInt).div_mod_floor(base);
                terms.push((product(monomial, &power), Rational::from(digit - &half)));
                power = product(&power, &smallvec![(atom.clone(), 1)]);
            }
        }
        terms.into_iter().collect()
    }

    /// The product of two polynomials that are long and dense in some atom. A large integer is put
    /// for that, so that long multiplication does the work, and no fraction needs cancelling
    /// (Kronecker's substitution).
    fn packed_product(&self, other: &Self) -> Option<Self> {
        let shorter = self.terms().len().min(other.terms().len());
        let is_dense = |poly: &Self, atom: &Atom| {
            let powers = poly.by_powers_of(atom);
            powers.len() > 3 && 2 * powers.iter().filter(|c| !c.is_zero()).count() > powers.len()
        };
        let atoms = (shorter >= LONG).then(|| self.atoms())?;
        let atom = atoms.into_iter().find(|atom| is_dense(self, atom) && is_dense(other, atom))?;
        let (a, b) = (self.primitive(), other.primitive());
        // No coefficient of the product comes to half of this.
        let base = BigInt::from(1) << (a.bits() + b.bits() + u64::from(shorter.ilog2()) + 3);
        let packed = a.at(atom, &base) * b.at(atom, &base);
        Some(packed.as_digits(atom, &base).scaled(&(self.content() * other.content())))
    }
}

/// The work of one operation on a number. A fraction takes a greatest common divisor.
fn cost(number: &Rational) -> usize {
    let words = number.bits() as usize / 64;
    match words {
        0 => 1,
        _ if number.is_integer() => 4 + words / 4,
        _ => 16 + 8 * words + words * words / 8,
    }
}

fn product(a: &Monomial, b: &Monomial) -> Monomial {
    let factor = |pair: EitherOrBoth<&(Atom, u32), &(Atom, u32)>| match pair {
        EitherOrBoth::Left(only) | EitherOrBoth::Right(only) => only.clone(),
        EitherOrBoth::Both((atom, j), (_, k)) => (atom.clone(), j + k),
    };
    a.iter().merge_join_by(b, |x, y| y.0.cmp(&x.0)).map(factor).collect()
}

fn divided(a: &Monomial, b: &Monomial) -> Option<Monomial> {
    let mut quotient = a.clone();
    for (atom, k) in b {
        let index = quotient.iter().position(|(other, _)| other == atom)?;
        match quotient[index].1.cmp(k) {
            Ordering::Less => return None,
            Ordering::Equal => drop(quotient.remove(index)),
            Ordering::Greater => quotient[index].1 -= k,
        }
    }
    Some(quotient)
}

impl FromIterator<(Monomial, Rational)> for Poly {
    fn from_iter<I: IntoIterator<Item = (Monomial, Rational)>>(terms: I) -> Self {
        let mut terms = Vec::from_iter(terms);
        terms.sort_by(|a, b| b.0.cmp(&a.0));
        terms.dedup_by(|later, kept| {
            let is_same = later.0 == kept.0;
            if is_same {
                kept.1 += &later.1;
            }
            is_same
        });
        terms.retain(|(_, c)| !c.is_zero());
        Self::sorted(terms)
    }
}

impl From<Rational> for Poly {
    fn from(value: Rational) -> Self {
        Self((!value.is_zero()).then(|| [(Monomial::new(), value)].into()))
    }
}

impl From<i64> for Poly {
    fn from(value: i64) -> Self {
        Rational::from(value).into()
    }
}

impl From<Monomial> for Poly {
    fn from(monomial: Monomial) -> Self {
        Self(Some([(monomial, Rational::ONE)].into()))
    }
}

impl From<Atom> for Poly {
    fn from(atom: Atom) -> Self {
        let monomial: Monomial = smallvec![(atom, 1)];
        monomial.into()
    }
}

impl From<Symbol> for Poly {
    fn from(symbol: Symbol) -> Self {
        Atom::Symbol(symbol).into()
    }
}

impl Add for &Poly {
    type Output = Poly;
    fn add(self, other: Self) -> Poly {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other.clone() } else { self.clone() };
        }
        let size = self.terms().len() + other.terms().len();
        _ = meter::spend(1 + size * self.cost().max(other.cost()));
        let term = |pair: EitherOrBoth<&(Monomial, Rational), &(Monomial, Rational)>| match pair {
            EitherOrBoth::Left(only) | EitherOrBoth::Right(only) => Some(only.clone()),
            EitherOrBoth::Both((monomial, a), (_, b)) => {
                Some(a + b).filter(|sum| !sum.is_zero()).map(|sum| (monomial.clone(), sum))
            }
        };
        let pairs = self.terms().iter().merge_join_by(other.terms(), |a, b| b.0.cmp(&a.0));
        Poly::sorted(pairs.filter_map(term).collect())
    }
}

impl Sub for &Poly {
    type Output = Poly;
    fn sub(self, other: Self) -> Poly {
        self + -other
    }
}

impl Mul for &Poly {
    type Output = Poly;
    fn mul(self, other: Self) -> Poly {
        for (poly, factor) in [(self, other), (other, self)] {
            if let Some(number) = factor.as_constant() {
                return poly.scaled(&number);
            }
        }
        if self.degree() + other.degree() > MAX_EXPONENT {
            meter::trip(Stop::TooLarge);
        }
        if let Some(product) = self.packed_product(other) {
            return product;
        }
        let pairs = self.terms().len() * other.terms().len();
        if pairs > MAX_PAIRS {
            meter::trip(Stop::TooLarge);
        }
        let each = 2
            + pairs.ilog2() as usize / 2
            + self.cost()
            + other.cost()
            + ((self.bits() * other.bits()) >> 17) as usize;
        if meter::spend(pairs * each).is_err() {
            return Poly::ZERO;
        }
        let pairs = self.terms().iter().cartesian_product(other.terms());
        pairs.map(|((m, a), (n, b))| (product(m, n), a * b)).collect()
    }
}

by_value!(Poly: Add add, Sub sub, Mul mul);

impl Neg for &Poly {
    type Output = Poly;
    fn neg(self) -> Poly {
        Poly::sorted(self.terms().iter().map(|(monomial, c)| (monomial.clone(), -c)).collect())
    }
}

impl Sum for Poly {
    fn sum<I: Iterator<Item = Self>>(polys: I) -> Self {
        polys.flat_map(|poly| poly.terms().to_vec()).collect()
    }
}
