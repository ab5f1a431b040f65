//! Powers `b^e` whose exponent is an integer that varies.
//!
//! `0^0` is 1, and any other power of 0 is 0. The laws of exponents need a base other than 0, so they
//! are applied at once to numbers, and to any other base only by `exponents`, in a region that keeps it from 0.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;

use super::{Function, Monomial, Poly, Rational, Symbol};
use crate::{Budget, Stop, Var};

/// A product of powers. It is one symbol, so that a comparison of two such products is linear.
///
/// A base that is a number has one monomial for its exponent, and no other has the same one:
/// `2^(n - 2*i + 1)` is 2 times `2^n * (1/4)^i`. No base divides.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Powers(Vec<Power>);

/// A base and an exponent.
pub type Power = (Poly, Poly);

pub(super) const MAX_BITS: u64 = 1 << 16;
const MAX_SIZE: usize = 64;

impl Powers {
    /// Its powers, in order.
    pub fn factors(&self) -> &[Power] {
        &self.0
    }

    /// The quotient by which it grows when `var` does by 1, as a numerator and a denominator; or
    /// `None` if that depends on `var`. It only has a meaning where no base is 0.
    pub fn ratio(&self, var: Var, budget: &Budget) -> Result<Option<[Poly; 2]>, Stop> {
        let (is_var, mut ratio) = (|other| other == var, [Poly::from(1), Poly::from(1)]);
        for (base, exponent) in &self.0 {
            let slope = exponent.linear_in(var).and_then(|(slope, _)| slope.to_i64());
            match slope {
                _ if base.reads(&is_var) => return Ok(None),
                None if exponent.reads(&is_var) => return Ok(None),
                None => {}
                Some(slope) => {
                    let side = &mut ratio[usize::from(slope < 0)];
                    *side = side.times(&base.raised(slope.unsigned_abs(), budget)?, budget)?;
                }
            }
        }
        Ok(Some(ratio))
    }
}

impl Poly {
    /// The product of powers, in normal form. The form of each exponent must show that it is an integer.
    pub fn powers(factors: impl IntoIterator<Item = Power>, budget: &Budget) -> Result<Self, Stop> {
        let (mut plain, mut varying) = (Self::from(1), Vec::new());
        let mut numbers: BTreeMap<Monomial, Self> = BTreeMap::new();
        for (base, exponent) in factors {
            budget.spend(10 + base.size() + exponent.size())?;
            if !exponent.is_integer() || !base.arguments_of(Function::Inverse).is_empty() {
                return Err(Stop::VariableExponent);
            }
            if let Some(exponent) = exponent.as_constant() {
                plain = plain.times(&base.to_the(&exponent, budget)?, budget)?;
            } else if base.as_constant().is_some_and(|base| !base.is_zero()) {
                for (monomial, k) in exponent.iter() {
                    let known = numbers.entry(monomial.clone()).or_insert_with(|| 1.into());
                    *known = known.times(&base.to_the(k, budget)?, budget)?;
                }
            } else {
                varying.push((base, exponent));
            }
        }
        if let Some(number) = numbers.remove(&Monomial::new()) {
            plain = plain.times(&number, budget)?;
        }
        let numbers = numbers.into_iter().filter(|(_, base)| *base != 1.into());
        let all = numbers
            .map(|(monomial, base)| (base, monomial.into()))
            .chain(varying.into_iter().sorted());
        let powers = Powers(all.collect());
        if powers.0.is_empty() {
            return Ok(plain);
        }
        let symbol = Symbol::Power(Arc::new(powers));
        if symbol.size() > MAX_SIZE {
            return Err(Stop::TooLarge);
        }
        plain.times(&symbol.into(), budget)
    }

    /// The distinct products of powers in it, not counting those inside functions.
    pub fn exponentials(&self) -> impl Iterator<Item = &Powers> {
        self.symbols().filter_map(Symbol::as_powers).sorted().dedup()
    }

    /// The polynomial to a natural power.
    pub fn raised(&self, exponent: u64, budget: &Budget) -> Result<Self, Stop> {
        let Some(number) = self.as_constant() else {
            return (0..exponent).try_fold(Self::from(1), |all, _| all.times(self, budget));
        };
        if number.is_zero() || number.abs().is_one() {
            return Ok(number.pow(if exponent == 0 { 0 } else { 2 - exponent as u32 % 2 }).into());
        }
        let bits = number.bits().saturating_mul(exponent);
        if bits > MAX_BITS {
            return Err(Stop::TooLarge);
        }
        budget.spend(4 + (bits as usize / 64).pow(2))?;
        Ok(number.pow(exponent as u32).into())
    }

    /// The polynomial to a whole power.
    pub(super) fn to_the(&self, exponent: &Rational, budget: &Budget) -> Result<Self, Stop> {
        let exponent = exponent.to_i64().ok_or(Stop::TooLarge)?;
        let base = if exponent < 0 { self.clone().apply(Function::Inverse)? } else { self.clone() };
        base.raised(exponent.unsigned_abs(), budget)
    }
}

/// One over the product: the same with the exponents negated. That holds at a base of 0 too.
pub(super) fn inverse(powers: &Powers) -> Symbol {
    let invert = |(base, exponent): &Power| match base.as_constant() {
        Some(number) if !number.is_zero() => (number.recip().into(), exponent.clone()),
        _ => (base.clone(), -exponent),
    };
    let mut factors = powers.0.iter().map(invert).collect_vec();
    let numbers = factors
        .iter()
        .take_while(|(base, _)| base.as_constant().is_some_and(|b| !b.is_zero()))
        .count();
    factors[numbers..].sort();
    Symbol::Power(Arc::new(Powers(factors)))
}
