//! Quotients of polynomials, in lowest terms.

use std::collections::{BTreeMap, BTreeSet};
use std::iter::{Product, Sum};
use std::ops::{Add, Mul, Neg, Sub};

use meanwhile_ir::{Rational, by_value};

use super::atom::{Atom, Symbol};
use super::gap::Gap;
use super::gcd::gcd;
use super::meter;
use super::poly::{Monomial, Poly};

/// A quotient of polynomials, in which each function counts as one more variable.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Form {
    numerator: Poly,
    /// It is primitive and no constant. `None` stands for 1.
    denominator: Option<Poly>,
}

impl Form {
    /// The form 0.
    pub const ZERO: Self = Self { numerator: Poly::ZERO, denominator: None };

    /// What is above the line.
    pub fn numerator(&self) -> &Poly {
        &self.numerator
    }

    /// What is below it.
    pub fn denominator(&self) -> Poly {
        self.denominator.clone().unwrap_or_else(|| 1.into())
    }

    /// The polynomial that it is, if it is one.
    pub fn as_poly(&self) -> Option<&Poly> {
        self.denominator.is_none().then_some(&self.numerator)
    }

    /// The same, if its shape shows that it is an integer.
    pub fn as_integer(&self) -> Option<&Poly> {
        self.as_poly().filter(|poly| poly.is_integer())
    }

    /// The number that it is, if it is one.
    pub fn as_constant(&self) -> Option<Rational> {
        self.as_poly()?.as_constant()
    }

    /// Whether it is 0.
    pub fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    /// Whether it is 1.
    pub fn is_one(&self) -> bool {
        self.as_constant().is_some_and(|c| c.is_one())
    }

    /// The number of monomials above and below the line.
    pub fn size(&self) -> usize {
        self.polys().map(|poly| poly.terms().len()).sum()
    }

    /// The distinct atoms, not counting those inside functions.
    pub fn atoms(&self) -> BTreeSet<&Atom> {
        self.polys().flat_map(Poly::atoms).collect()
    }

    /// The symbols that are free in it.
    pub fn symbols(&self) -> BTreeSet<Symbol> {
        self.polys().flat_map(Poly::symbols).collect()
    }

    /// Whether a symbol that `wanted` picks is free in it.
    pub fn reads(&self, wanted: &impl Fn(Symbol) -> bool) -> bool {
        self.polys().any(|poly| poly.reads(wanted))
    }

    /// Whether the symbol is free in it.
    pub fn has(&self, symbol: Symbol) -> bool {
        self.reads(&|other| other == symbol)
    }

    /// The form times a number.
    pub fn scaled(&self, factor: &Rational) -> Self {
        Self::coprime(self.numerator.scaled(factor), self.denominator())
    }

    /// One over the form. The caller must know that it is not 0 where it is used.
    pub fn inverse(&self) -> Result<Self, Gap> {
        meter::check()?;
        if self.is_zero() {
            return Err(Gap::Outside("a formula would divide by 0"));
        }
        Ok(Self::coprime(self.denominator(), self.numerator.clone()))
    }

    /// The quotient. The caller must know that the divisor is not 0 where it is used.
    pub fn over(&self, divisor: &Self) -> Result<Self, Gap> {
        Ok(self * divisor.inverse()?)
    }

    /// The form to a natural power.
    pub fn pow(&self, exponent: u32) -> Self {
        Self::coprime(self.numerator.pow(exponent), self.denominator().pow(exponent))
    }

    /// `x*(x - 1)*...` with so many factors.
    pub fn falling(&self, factors: u32) -> Self {
        (0..factors).map(|k| self - Self::from(i64::from(k))).product()
    }

    /// The coefficient of each monomial in the symbols that `picked` picks, if it is a polynomial
    /// in those.
    pub fn by_monomials(
        &self,
        picked: &impl Fn(Symbol) -> bool,
    ) -> Option<BTreeMap<Monomial, Self>> {
        let is_buried = |atom: &&Atom| atom.application().is_some() && atom.reads(picked);
        if self.denominator().reads(picked) || self.numerator.atoms().iter().any(is_buried) {
            return None;
        }
        let groups = self.numerator.by_monomials(|atom| atom.reads(picked)).into_iter();
        Some(groups.map(|(key, above)| (key, Self::reduced(above, self.denominator()))).collect())
    }

    /// The coefficient of each monomial in the random symbols, other than `index`, in which it is a
    /// polynomial. An enclosing loop takes moments of those, so they must stay outside a sum.
    pub fn by_outer_monomials(&self, index: Symbol) -> BTreeMap<Monomial, Self> {
        let is_outer = |x: &Symbol| {
            *x != index
                && matches!(x, Symbol::Random(_))
                && self.by_monomials(&|y| y == *x).is_some()
        };
        let outer = Vec::from_iter(self.symbols().into_iter().filter(is_outer));
        self.by_monomials(&|x| outer.contains(&x)).expect("it is a polynomial in each of them")
    }

    /// Its greatest factor that does not read the symbol, with the number in front of it.
    pub fn fixed_factor(&self, symbol: Symbol) -> Self {
        let fixed = |poly: &Poly| {
            let parts = poly.by_monomials(|atom| atom.reads(&|x| x == symbol)).into_values();
            parts.fold(Poly::ZERO, |all, part| gcd(&all, &part)).scaled(&poly.content())
        };
        Self::coprime(fixed(&self.numerator), fixed(&self.denominator()))
    }

    /// The form with a value for one symbol.
    pub fn with(&self, symbol: Symbol, value: impl Into<Self>) -> Result<Self, Gap> {
        let value = value.into();
        self.substitute(&|other| (other == symbol).then(|| value.clone()))
    }

    /// The form with each symbol replaced for which `image` has a form, all at once.
    pub fn substitute(&self, image: &dyn Fn(Symbol) -> Option<Self>) -> Result<Self, Gap> {
        self.replace(&mut |atom| match atom {
            Atom::Symbol(symbol) => Ok(image(*symbol)),
            Atom::Apply(applied) if atom.reads(&|symbol| image(symbol).is_some()) => {
                applied.substituted(image).map(Some)
            }
            Atom::Apply(_) => Ok(None),
        })
    }

    /// The form with each atom replaced for which `image` has a form. It does not look inside functions.
    pub fn replace(
        &self,
        image: &mut dyn FnMut(&Atom) -> Result<Option<Self>, Gap>,
    ) -> Result<Self, Gap> {
        let mut images = BTreeMap::new();
        for atom in self.atoms() {
            images.extend(image(atom)?.map(|form| (atom, form)));
        }
        meter::spend(4 + self.size())?;
        if images.is_empty() {
            return Ok(self.clone());
        }
        let above = composed(&self.numerator, &images);
        match &self.denominator {
            Some(below) => above.over(&composed(below, &images)),
            None => Ok(above),
        }
    }

    fn polys(&self) -> impl Iterator<Item = &Poly> {
        [&self.numerator].into_iter().chain(&self.denominator)
    }

    fn reduced(above: Poly, below: Poly) -> Self {
        let (above, below) = cancelled(&above, &below);
        Self::coprime(above, below)
    }

    fn coprime(above: Poly, below: Poly) -> Self {
        // A denominator is only 0 after the meter has tripped, when no value matters.
        if above.is_zero() || below.is_zero() {
            return Self::ZERO;
        }
        let scale = below.content().recip();
        let denominator = below.as_constant().is_none().then(|| below.scaled(&scale));
        Self { numerator: above.scaled(&scale), denominator }
    }
}

/// Two polynomials without their common factor.
fn cancelled(a: &Poly, b: &Poly) -> (Poly, Poly) {
    let common = gcd(a, b);
    a.over(&common).zip(b.over(&common)).unwrap_or_else(|| (a.clone(), b.clone()))
}

/// The polynomial with forms for some atoms. All is put over one denominator, and reduced once.
fn composed(poly: &Poly, images: &BTreeMap<&Atom, Form>) -> Form {
    let groups = poly.by_monomials(|atom| images.contains_key(atom));
    let exponent = |monomial: &Monomial, atom: &Atom| {
        monomial.iter().find(|(other, _)| other == atom).map_or(0, |(_, k)| *k)
    };
    let (mut terms, mut below) = (Vec::from_iter(groups.values().cloned()), Poly::from(1));
    for (atom, image) in images {
        let degree = groups.keys().map(|monomial| exponent(monomial, atom)).max().unwrap_or(0);
        let mut powers = BTreeMap::new();
        for (monomial, term) in groups.keys().zip(&mut terms) {
            let k = exponent(monomial, atom);
            let power = || image.numerator.pow(k) * image.denominator().pow(degree - k);
            *term = &*term * &*powers.entry(k).or_insert_with(power);
        }
        below = below * image.denominator().pow(degree);
    }
    Form::reduced(terms.into_iter().sum(), below)
}

impl<T: Into<Poly>> From<T> for Form {
    fn from(poly: T) -> Self {
        Self { numerator: poly.into(), denominator: None }
    }
}

impl Default for Form {
    fn default() -> Self {
        Self::ZERO
    }
}

impl Add for &Form {
    type Output = Form;
    fn add(self, other: Self) -> Form {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other.clone() } else { self.clone() };
        }
        if self.denominator.is_none() && other.denominator.is_none() {
            return (&self.numerator + &other.numerator).into();
        }
        // Only the factors that the denominators share can cancel (Henrici).
        let (b, d) = (self.denominator(), other.denominator());
        let (own, others) = cancelled(&b, &d);
        let above = &self.numerator * &others + &other.numerator * &own;
        let (above, shared) = cancelled(&above, &b.over(&own).unwrap_or_default());
        Form::coprime(above, own * others * shared)
    }
}

impl Sub for &Form {
    type Output = Form;
    fn sub(self, other: Self) -> Form {
        self + -other
    }
}

impl Mul for &Form {
    type Output = Form;
    fn mul(self, other: Self) -> Form {
        if self.denominator.is_none() && other.denominator.is_none() {
            return (&self.numerator * &other.numerator).into();
        }
        let (a, d) = cancelled(&self.numerator, &other.denominator());
        let (c, b) = cancelled(&other.numerator, &self.denominator());
        Form::coprime(a * c, b * d)
    }
}

by_value!(Form: Add add, Sub sub, Mul mul);

impl Neg for &Form {
    type Output = Form;
    fn neg(self) -> Form {
        Form { numerator: -&self.numerator, denominator: self.denominator.clone() }
    }
}

impl Sum for Form {
    fn sum<I: Iterator<Item = Self>>(forms: I) -> Self {
        forms.fold(Self::ZERO, |sum, form| sum + form)
    }
}

impl Product for Form {
    fn product<I: Iterator<Item = Self>>(forms: I) -> Self {
        forms.fold(1.into(), |product, form| product * form)
    }
}
