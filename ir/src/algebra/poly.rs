//! Polynomials with rational coefficients, in a normal form.

use std::collections::BTreeSet;
use std::iter::Sum;
use std::ops::{Add, Mul, Neg, Sub};

use itertools::{EitherOrBoth, Itertools};
use smallvec::{SmallVec, smallvec};

use super::list::{Item, List};
use super::symbol::inverse_size;
use super::{Function, Rational, Symbol};
use crate::fuse::Held;
use crate::{Budget, Stop, Var, by_value, fuse};

/// A product of symbols: sorted, and with a power written as repetition.
pub type Monomial = SmallVec<[Symbol; 3]>;

/// A polynomial. Its monomials are sorted and distinct, and no coefficient is 0.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Poly(List<(Monomial, Rational)>);

/// Says what to put for a symbol, or `None` to keep it. All symbols are replaced at once.
pub type Substitution<'a> = dyn Fn(&Symbol) -> Option<Poly> + 'a;

const MAX_DEGREE: usize = 48;
const MAX_PRODUCT_SIZE: usize = 200_000;
const MAX_COEFFICIENT_BITS: u64 = 1 << 17;
const MAX_APPLICATION_SIZE: usize = 64;
const MAX_INVERSE_SIZE: usize = 256;

impl Poly {
    /// The polynomial 0.
    pub const ZERO: Self = Self(List::EMPTY);

    /// An integer variable.
    pub fn var(var: Var) -> Self {
        Symbol::Var(var).into()
    }

    /// The monomials with their coefficients, the constant first.
    pub fn iter(&self) -> std::slice::Iter<'_, (Monomial, Rational)> {
        self.0.iter()
    }

    /// The number of monomials.
    pub fn size(&self) -> usize {
        self.0.len()
    }

    /// Whether it is 0.
    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// The coefficient of a monomial.
    pub fn coefficient(&self, monomial: &[Symbol]) -> Rational {
        let found = self.0.binary_search_by(|(other, _)| other.as_slice().cmp(monomial));
        found.map_or(Rational::ZERO, |index| self.0[index].1.clone())
    }

    /// The constant summand.
    pub fn constant(&self) -> Rational {
        let first = self.0.first().filter(|(monomial, _)| monomial.is_empty());
        first.map_or(Rational::ZERO, |(_, c)| c.clone())
    }

    /// Its value, if it has no symbol.
    pub fn as_constant(&self) -> Option<Rational> {
        self.0.last().is_none_or(|(monomial, _)| monomial.is_empty()).then(|| self.constant())
    }

    /// The symbol that it is, if it is just that.
    pub fn as_symbol(&self) -> Option<&Symbol> {
        match &*self.0 {
            [(monomial, c)] if monomial.len() == 1 && c.is_one() => monomial.first(),
            _ => None,
        }
    }

    /// Every occurrence of a symbol, not counting those inside functions.
    pub fn symbols(&self) -> impl Iterator<Item = &Symbol> {
        self.0.iter().flat_map(|(monomial, _)| monomial)
    }

    /// The distinct arguments of `function`, not counting those inside functions.
    pub fn arguments_of(&self, function: Function) -> BTreeSet<&Self> {
        self.symbols().filter_map(|symbol| symbol.argument_of(function)).collect()
    }

    /// Whether a variable that `wanted` picks occurs anywhere in it.
    pub fn reads(&self, wanted: &impl Fn(Var) -> bool) -> bool {
        self.symbols().any(|symbol| symbol.reads(wanted))
    }

    /// Adds to `found` every variable that occurs anywhere in it.
    pub fn collect_vars(&self, found: &mut BTreeSet<Var>) {
        for symbol in self.symbols() {
            match symbol {
                Symbol::Var(var) | Symbol::Param(var) => drop(found.insert(*var)),
                _ => symbol.parts().for_each(|part| part.collect_vars(found)),
            }
        }
    }

    /// The greatest number of symbols in a monomial, not counting unknowns.
    pub fn degree(&self) -> usize {
        let known = |monomial: &Monomial| {
            monomial.partition_point(|symbol| !matches!(symbol, Symbol::Unknown(_)))
        };
        self.0.iter().map(|(monomial, _)| known(monomial)).max().unwrap_or(0)
    }

    /// Whether its form shows that its value is always an integer.
    pub fn is_integer(&self) -> bool {
        self.0.iter().all(|(_, c)| c.is_integer()) && self.symbols().all(Symbol::is_integer)
    }

    /// The number to divide by so that the coefficients become coprime integers, and that of the
    /// first monomial with a symbol becomes positive.
    pub fn content(&self) -> Rational {
        let divisor = self.0.iter().fold(Rational::ZERO, |divisor, (_, c)| divisor.gcd(c));
        let leading = self.0.iter().find(|(monomial, _)| !monomial.is_empty());
        if leading.is_some_and(|(_, c)| c.is_negative()) { -divisor } else { divisor }
    }

    /// The summands whose monomials `keep` picks.
    pub fn filter(&self, keep: impl Fn(&Monomial) -> bool) -> Self {
        Self(self.0.filter(|(monomial, _)| keep(monomial)))
    }

    /// The summands that it has in common with `other`.
    pub fn shared_with(&self, other: &Self) -> Self {
        Self(self.0.filter(|(monomial, c)| other.coefficient(monomial) == *c))
    }

    /// The polynomial times a number.
    pub fn scaled(&self, factor: &Rational) -> Self {
        if factor.is_zero() {
            return Self::ZERO;
        }
        if factor.is_one() {
            return self.clone();
        }
        Self(self.0.iter().map(|(monomial, c)| (monomial.clone(), c * factor)).collect())
    }

    /// The polynomial plus an integer.
    pub fn plus(&self, offset: i64) -> Self {
        self + Self::from(offset)
    }

    /// The product, where the factors come from a user and may be of any size.
    pub fn times(&self, other: &Self, budget: &Budget) -> Result<Self, Stop> {
        let size = self.size() * other.size();
        let bits = |poly: &Self| poly.0.iter().map(|(_, c)| c.bits()).max().unwrap_or(0);
        let (bits, degree) = (bits(self) + bits(other), self.degree() + other.degree());
        if size > MAX_PRODUCT_SIZE || bits > MAX_COEFFICIENT_BITS || degree > MAX_DEGREE {
            return Err(Stop::TooLarge);
        }
        let words = bits as usize / 64;
        let each = 4 + size.max(1).ilog2() as usize * degree / 2;
        budget.spend(4 + size * (each + 30 * words + words * words))?;
        Ok(self * other)
    }

    /// `e*(e - 1)*...` with so many factors.
    pub fn falling(&self, factors: usize, budget: &Budget) -> Result<Self, Stop> {
        (0..).take(factors).try_fold(Self::from(1), |all, k: i64| all.times(&self.plus(-k), budget))
    }

    /// The coefficients of the powers of `symbol`, from the zeroth on.
    pub fn by_powers_of(&self, symbol: &Symbol) -> Vec<Self> {
        let mut powers = vec![Vec::new()];
        for (monomial, c) in self.iter() {
            let rest: Monomial = monomial.iter().filter(|s| *s != symbol).cloned().collect();
            let power = monomial.len() - rest.len();
            powers.resize(powers.len().max(power + 1), Vec::new());
            powers[power].push((rest, c.clone()));
        }
        powers.into_iter().map(Self::from_iter).collect()
    }

    /// The coefficients of `1`, `x`, `x*(x - 1)` and so on; `None` if `x` is inside a function.
    pub fn by_falling_powers_of(&self, x: Var, budget: &Budget) -> Result<Option<Vec<Self>>, Stop> {
        let mut powers = self.by_powers_of(&Symbol::Var(x));
        if powers.iter().any(|power| power.reads(&|var| var == x)) {
            return Ok(None);
        }
        budget.spend(5 * self.size() * powers.len())?;
        // Synthetic division by `x - 1`, `x - 2` and so on leaves the remainders in place.
        for root in 1..powers.len() {
            for k in (root..powers.len() - 1).rev() {
                powers[k] = &powers[k] + powers[k + 1].scaled(&(root as i64).into());
            }
        }
        Ok(Some(powers))
    }

    /// The polynomial as `slope*x + rest`, if the slope is a number other than 0 and the rest
    /// does not read `x`.
    pub fn linear_in(&self, x: Var) -> Option<(Rational, Self)> {
        let alone = [Symbol::Var(x)];
        let (slope, rest) =
            (self.coefficient(&alone), self.filter(|monomial| monomial[..] != alone));
        (!slope.is_zero() && !rest.reads(&|var| var == x)).then_some((slope, rest))
    }

    /// The polynomial times its denominator `e`, with `e * 1/e` cancelled. Only for `e != 0`.
    pub fn cleared(&self, denominator: &Self, budget: &Budget) -> Result<Self, Stop> {
        let (mut cancelled, mut rest) = (Vec::new(), Vec::new());
        for (mut monomial, c) in self.0.iter().cloned() {
            match monomial
                .iter()
                .position(|s| s.argument_of(Function::Inverse) == Some(denominator))
            {
                Some(index) => {
                    monomial.remove(index);
                    cancelled.push((monomial, c));
                }
                None => rest.push((monomial, c)),
            }
        }
        Ok(Self::from_iter(cancelled) + Self(List::new(rest)).times(denominator, budget)?)
    }

    /// A quotient `q` and a remainder `r` with `self = q*divisor + r`, where `r` is 0 if the
    /// division comes out even. Panics if `divisor` is 0.
    pub fn divided(&self, divisor: &Self, budget: &Budget) -> Result<(Self, Self), Stop> {
        let graded = divisor.0.iter().min_by_key(|(m, _)| (std::cmp::Reverse(m.len()), m));
        let (leading, leading_coefficient) = graded.expect("the divisor is not 0");
        let (mut quotient, mut remainder) = (Self::ZERO, self.clone());
        loop {
            let divide = |(monomial, c): &(Monomial, Rational)| {
                let mut rest = monomial.clone();
                for symbol in leading {
                    rest.remove(rest.iter().position(|other| other == symbol)?);
                }
                Some((rest, c / leading_coefficient))
            };
            let step: Self = remainder.0.iter().filter_map(divide).collect();
            if step.is_zero() {
                return Ok((quotient, remainder));
            }
            remainder = remainder - step.times(divisor, budget)?;
            quotient = quotient + step;
        }
    }

    /// The polynomial with symbols replaced, inside functions too; `None` if none is.
    pub fn substituted(&self, with: &Substitution, budget: &Budget) -> Result<Option<Self>, Stop> {
        let mut images: SmallVec<[(&Symbol, Self); 2]> = SmallVec::new();
        for symbol in self.symbols() {
            fuse::charge(images.len() / 2);
            if images.iter().all(|(known, _)| *known != symbol)
                && let Some(image) = image_of(symbol, with, budget)?
            {
                images.push((symbol, image));
            }
        }
        budget.spend(1 + self.size() * (1 + images.len()))?;
        if images.is_empty() {
            return Ok(None);
        }
        let image = |symbol: &Symbol| images.iter().find(|(s, _)| *s == symbol).map(|(_, p)| p);
        let mut summands = Vec::with_capacity(2 * self.size());
        for (monomial, c) in self.iter() {
            let (mut kept, mut factors) = (Monomial::new(), SmallVec::<[&Self; 2]>::new());
            for symbol in monomial {
                match image(symbol) {
                    Some(factor) => factors.push(factor),
                    None => kept.push(symbol.clone()),
                }
            }
            match factors[..] {
                [] => summands.push((kept, c.clone())),
                // The usual case can outgrow no limit of `times`, and needs no product in between.
                [line] if line.is_small_line() && c.to_words().is_some() => {
                    budget.spend(4 + 4 * line.size())?;
                    summands.extend(line.iter().map(|(m, d)| (product(&kept, m), c * d)));
                }
                _ => {
                    let start = Self(List::new(vec![(kept, c.clone())]));
                    let all =
                        factors.iter().try_fold(start, |all, next| all.times(next, budget))?;
                    summands.extend(all.0.into_vec());
                }
            }
            if summands.len() > MAX_PRODUCT_SIZE {
                return Err(Stop::TooLarge);
            }
        }
        Ok(Some(Self::normalised(summands)))
    }

    /// The polynomial with symbols replaced, inside functions too.
    pub fn substitute(&self, with: &Substitution, budget: &Budget) -> Result<Self, Stop> {
        Ok(self.substituted(with, budget)?.unwrap_or_else(|| self.clone()))
    }

    /// The polynomial with `value` for one symbol.
    pub fn replace(&self, symbol: &Symbol, value: &Self, budget: &Budget) -> Result<Self, Stop> {
        self.substitute(&|other| (other == symbol).then(|| value.clone()), budget)
    }

    /// `function` at this polynomial, unless that nests or multiplies out beyond the limits.
    pub fn apply(self, function: Function) -> Result<Self, Stop> {
        if self.symbols().map(Symbol::size).sum::<usize>() > MAX_APPLICATION_SIZE
            || (function == Function::Inverse && inverse_size(&self) > MAX_INVERSE_SIZE)
        {
            return Err(Stop::TooLarge);
        }
        Ok(function.of(self))
    }

    /// Whether it is linear, and its coefficients fit in machine words.
    fn is_small_line(&self) -> bool {
        self.iter().all(|(monomial, c)| monomial.len() <= 1 && c.to_words().is_some())
    }

    /// The sum of summands that are in no order.
    fn normalised(mut summands: Vec<(Monomial, Rational)>) -> Self {
        if fuse::is_armed() {
            let symbols: usize = summands.iter().map(|(monomial, _)| 2 + monomial.len()).sum();
            fuse::charge(symbols * (2 + summands.len().max(1).ilog2() as usize / 2));
        }
        summands.iter_mut().for_each(|(monomial, _)| monomial.sort_unstable());
        summands.sort_by(|a, b| a.0.cmp(&b.0));
        summands.dedup_by(|later, kept| {
            let same = later.0 == kept.0;
            if same {
                kept.1 += &later.1;
            }
            same
        });
        summands.retain(|(_, c)| !c.is_zero());
        Self(List::new(summands))
    }

    fn combine(&self, other: &Self, sign: fn(&Rational) -> Rational) -> Self {
        if other.is_zero() {
            return self.clone();
        }
        let mut summands = Vec::with_capacity(self.size() + other.size());
        for pair in self.0.iter().merge_join_by(other.iter(), |a, b| a.0.cmp(&b.0)) {
            let (monomial, c) = match pair {
                EitherOrBoth::Left((monomial, a)) => (monomial, a.clone()),
                EitherOrBoth::Right((monomial, b)) => (monomial, sign(b)),
                EitherOrBoth::Both((monomial, a), (_, b)) => (monomial, a + sign(b)),
            };
            if !c.is_zero() {
                summands.push((monomial.clone(), c));
            }
        }
        Self(List::new(summands))
    }
}

/// The symbols of both monomials, which are yet to be sorted.
fn product(a: &Monomial, b: &Monomial) -> Monomial {
    let mut symbols = Monomial::new();
    a.iter().chain(b).for_each(|symbol| symbols.push(symbol.clone()));
    symbols
}

fn image_of(symbol: &Symbol, with: &Substitution, budget: &Budget) -> Result<Option<Poly>, Stop> {
    match (with(symbol), symbol) {
        (None, Symbol::Apply(applied)) => {
            let argument = applied.argument.substituted(with, budget)?;
            argument.map(|argument| argument.apply(applied.function)).transpose()
        }
        (None, Symbol::Power(powers)) => {
            let (mut factors, mut is_changed) = (powers.factors().to_vec(), false);
            for part in factors.iter_mut().flat_map(|(base, exponent)| [base, exponent]) {
                if let Some(image) = part.substituted(with, budget)? {
                    (*part, is_changed) = (image, true);
                }
            }
            is_changed.then(|| Poly::powers(factors, budget)).transpose()
        }
        (image, _) => Ok(image),
    }
}

impl Item for (Monomial, Rational) {
    fn bytes(&self) -> usize {
        size_of::<Self>() + self.0.len() * size_of::<Symbol>()
    }
}

impl FromIterator<(Monomial, Rational)> for Poly {
    fn from_iter<I: IntoIterator<Item = (Monomial, Rational)>>(summands: I) -> Self {
        Self::normalised(summands.into_iter().collect())
    }
}

impl From<Rational> for Poly {
    fn from(value: Rational) -> Self {
        if value.is_zero() { Self::ZERO } else { Self(List::new(vec![(Monomial::new(), value)])) }
    }
}

impl From<i64> for Poly {
    fn from(value: i64) -> Self {
        Rational::from(value).into()
    }
}

impl From<Symbol> for Poly {
    fn from(symbol: Symbol) -> Self {
        Self(List::new(vec![(smallvec![symbol], Rational::ONE)]))
    }
}

impl From<Monomial> for Poly {
    fn from(monomial: Monomial) -> Self {
        [(monomial, Rational::ONE)].into_iter().collect()
    }
}

impl Add for &Poly {
    type Output = Poly;
    fn add(self, other: Self) -> Poly {
        if self.is_zero() { other.clone() } else { self.combine(other, Rational::clone) }
    }
}

impl Sub for &Poly {
    type Output = Poly;
    fn sub(self, other: Self) -> Poly {
        self.combine(other, |c| c.neg())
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
        let mut summands = Vec::with_capacity(self.size() * other.size());
        for (m, a) in self.iter() {
            summands.extend(other.iter().map(|(n, b)| (product(m, n), a * b)));
        }
        Poly::normalised(summands)
    }
}

by_value!(Poly: Add add, Sub sub, Mul mul);

impl Neg for &Poly {
    type Output = Poly;
    fn neg(self) -> Poly {
        Poly(self.0.iter().map(|(monomial, c)| (monomial.clone(), -c)).collect())
    }
}

impl Sum for Poly {
    fn sum<I: Iterator<Item = Self>>(polys: I) -> Self {
        match &polys.collect_vec()[..] {
            [only] => only.clone(),
            all => {
                let size = all.iter().map(Self::size).sum();
                let _held = Held::new(|| size * size_of::<(Monomial, Rational)>());
                let mut summands = Vec::with_capacity(size);
                all.iter().for_each(|poly| summands.extend(poly.iter().cloned()));
                Self::normalised(summands)
            }
        }
    }
}
