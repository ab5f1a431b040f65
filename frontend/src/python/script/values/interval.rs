//! Enclosures of real numbers. One with equal sides is exact, and stays so where it can.

use std::cmp::Ordering;

use itertools::Itertools;
use meanwhile_ir::Rational;
use num_traits::ToPrimitive;
use num_traits::float::FloatCore;

/// The significant bits that a side keeps, once the enclosure is not exact.
const BITS: i64 = 128;

/// The terms of a series whose argument is at most 1/2. The rest is then below `2^-TERMS`.
const TERMS: i64 = 110;

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Interval {
    pub low: Rational,
    pub high: Rational,
}

pub fn to_float(number: &Rational) -> f64 {
    match number.to_words() {
        Some((numerator, denominator)) => numerator as f64 / denominator as f64,
        None => number.to_big().to_f64().unwrap_or(f64::NAN),
    }
}

pub fn from_float(number: f64) -> Option<Rational> {
    let (mantissa, exponent, sign) = number.integer_decode();
    let mantissa = i64::from(sign) * mantissa as i64;
    number.is_finite().then(|| Rational::dyadic(mantissa.into(), exponent.into()))
}

/// About the logarithm to base 2 of its size.
pub(super) fn magnitude(number: &Rational) -> i64 {
    number.numerator().bits() as i64 - number.denominator().bits() as i64
}

fn power_of_two(exponent: i64) -> Rational {
    Rational::dyadic(1.into(), exponent)
}

impl From<Rational> for Interval {
    fn from(number: Rational) -> Self {
        Self { low: number.clone(), high: number }
    }
}

impl From<i64> for Interval {
    fn from(number: i64) -> Self {
        Rational::from(number).into()
    }
}

impl Interval {
    /// Sides that are long are rounded outwards.
    pub fn between(low: Rational, high: Rational) -> Self {
        if low == high || low.bits().max(high.bits()) <= 2 * BITS as u64 {
            return Self { low, high };
        }
        let unit = |side: &Rational| power_of_two(magnitude(side) - BITS);
        let (below, above) = (unit(&low), unit(&high));
        Self { low: (low / &below).floor() * below, high: (high / &above).ceil() * above }
    }

    pub fn exact(&self) -> Option<&Rational> {
        (self.low == self.high).then_some(&self.low)
    }

    /// The sign that all its numbers have.
    pub fn sign(&self) -> Option<Ordering> {
        (self.low.sign() == self.high.sign()).then(|| self.low.sign())
    }

    pub fn has_zero(&self) -> bool {
        !self.low.is_positive() && !self.high.is_negative()
    }

    pub fn hull(&self, other: &Self) -> Self {
        Self {
            low: (&self.low).min(&other.low).clone(),
            high: (&self.high).max(&other.high).clone(),
        }
    }

    pub fn plus(&self, other: &Self) -> Self {
        match (self.exact(), other.exact()) {
            (Some(own), Some(other)) => (own + other).into(),
            _ => Self::between(&self.low + &other.low, &self.high + &other.high),
        }
    }

    pub fn scaled(&self, factor: &Rational) -> Self {
        match (self.exact(), factor.is_negative()) {
            (Some(own), _) => (own * factor).into(),
            (None, false) => Self::between(&self.low * factor, &self.high * factor),
            (None, true) => Self::between(&self.high * factor, &self.low * factor),
        }
    }

    pub fn times(&self, other: &Self) -> Self {
        match other.exact() {
            Some(factor) => self.scaled(factor),
            None => self.scaled(&other.low).hull(&self.scaled(&other.high)),
        }
    }

    pub fn inverse(&self) -> Option<Self> {
        (!self.has_zero()).then(|| Self::between(self.high.recip(), self.low.recip()))
    }

    pub fn abs(&self) -> Self {
        let (low, high) = [self.low.abs(), self.high.abs()]
            .into_iter()
            .sorted()
            .collect_tuple()
            .unwrap_or_default();
        Self { low: if self.has_zero() { Rational::ZERO } else { low }, high }
    }

    pub fn power(&self, exponent: u32) -> Self {
        let base = if exponent.is_multiple_of(2) { self.abs() } else { self.clone() };
        Self::between(base.low.pow(exponent), base.high.pow(exponent))
    }

    /// Applies a function that rises, given an enclosure of it at each number.
    fn rising(&self, at: impl Fn(&Rational) -> Option<Self>) -> Option<Self> {
        match self.exact() {
            Some(number) => at(number),
            None => Some(Self::between(at(&self.low)?.low, at(&self.high)?.high)),
        }
    }

    pub fn sqrt(&self) -> Option<Self> {
        self.rising(|number| {
            let (denominator, scale) = (number.denominator(), power_of_two(BITS));
            let square = number * &denominator * &denominator * &scale * &scale;
            let root =
                (!number.is_negative()).then(|| Rational::from(square.to_big().numer().sqrt()))?;
            let above = if &root * &root == square { root.clone() } else { &root + &Rational::ONE };
            let unit = (denominator * scale).recip();
            Some(Self::between(root * &unit, above * unit))
        })
    }

    pub fn exp(&self) -> Option<Self> {
        self.rising(|number| {
            let halvings = (magnitude(number) + 2).max(0);
            if number.is_zero() || halvings > 12 {
                return number.is_zero().then(|| 1.into());
            }
            let small = Self::blurred(number * &power_of_two(-halvings));
            let mut term = Self::from(1);
            let sum = Self::series(|index| {
                let next = term.times(&small).scaled(&Rational::new(1, index + 1));
                std::mem::replace(&mut term, next)
            });
            Some((0..halvings).fold(sum, |root, _| root.times(&root)))
        })
    }

    pub fn ln(&self) -> Option<Self> {
        // ln(x) = 2*atanh((x - 1)/(x + 1)), whose argument is at most 1/3 for x from 1/2 to 2.
        let near_one = |x: Rational| {
            let ratio = Self::blurred((&x - &Rational::ONE) / (x + Rational::ONE));
            let (mut power, square) = (ratio.scaled(&2.into()), ratio.power(2));
            Self::series(|index| {
                let next = power.times(&square);
                std::mem::replace(&mut power, next).scaled(&Rational::new(1, 2 * index + 1))
            })
        };
        self.rising(|number| {
            if number.is_one() || !number.is_positive() {
                return number.is_one().then(Self::default);
            }
            let twos = magnitude(number);
            Some(
                near_one(number * &power_of_two(-twos))
                    .plus(&near_one(2.into()).scaled(&twos.into())),
            )
        })
    }

    pub fn pi() -> Self {
        let unit = Rational::from(10).pow(30).recip();
        let low = "3.141592653589793238462643383279".parse::<Rational>().unwrap_or_default();
        Self { high: &low + &unit, low }
    }

    /// An enclosure that is not exact, so that its powers stay short.
    fn blurred(number: Rational) -> Self {
        let error = power_of_two(-2 * BITS);
        Self::between(&number - &error, number + error)
    }

    fn series(mut term: impl FnMut(i64) -> Self) -> Self {
        let rest = Self { low: -power_of_two(-TERMS), high: power_of_two(-TERMS) };
        (0..TERMS).fold(rest, |sum, index| sum.plus(&term(index)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn functions_enclose_their_known_digits() {
        let at = |text: &str| Interval::from(text.parse::<Rational>().unwrap());
        let known = [
            (at("2").sqrt(), "1.41421356237309504880168872"),
            (at("1").exp(), "2.71828182845904523536028747"),
            (at("-10").exp(), "0.00004539992976248485153559"),
            (at("10").ln(), "2.30258509299404568401799145"),
            (at("1/3").ln(), "-1.09861228866810969139524524"),
        ];
        for (found, digits) in known {
            let error = found.unwrap().plus(&at(digits).scaled(&-Rational::ONE)).abs();
            assert!(error.high < at("0.00000000000000000000000001").low, "{digits}");
        }
        assert_eq!(at("9/4").sqrt(), Some(at("3/2")));
        assert_eq!((at("-1").sqrt(), at("0").ln()), (None, None));
    }
}
