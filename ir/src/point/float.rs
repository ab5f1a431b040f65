//! Intervals whose ends are integers times one power of 2, which may be far too large to write out.
//!
//! `binom(2*n, n)/4^n` is near `1/sqrt(pi*n)`, but at `n = 10^9` its two parts have two billion binary
//! digits each. Here they have a few hundred, and an exponent. Every operation rounds outwards.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

use crate::{Rational, Stop};

use super::enclosure::Enclosure;
use super::rounding::MOST_BITS;

/// The largest size of an exponent. Sums of a few such do not overflow.
const FARTHEST: i128 = 1 << 120;

/// The numbers from `lower*2^exponent` to `upper*2^exponent`.
#[derive(Debug, Clone)]
pub struct Float {
    lower: BigInt,
    upper: BigInt,
    exponent: i128,
}

impl Float {
    /// An interval around an enclosure, with about so many binary digits.
    pub fn around(value: &Enclosure, digits: u64) -> Self {
        let [lower, upper] = [&value.lower, &value.upper].map(|end| end.to_big().into_raw());
        let magnitude = |(above, below): &(BigInt, BigInt)| {
            (!above.is_zero()).then(|| above.bits() as i64 - below.bits() as i64)
        };
        let unit = magnitude(&lower).max(magnitude(&upper)).unwrap_or(0) - digits as i64;
        let scaled =
            |(above, below): (BigInt, BigInt)| (above << (-unit).max(0), below << unit.max(0));
        let (lower, upper) = (scaled(lower), scaled(upper));
        Self {
            lower: lower.0.div_floor(&lower.1),
            upper: Integer::div_ceil(&upper.0, &upper.1),
            exponent: unit.into(),
        }
    }

    /// Rationals around it. What is too small becomes 0 or the least size there is, and what is too
    /// large is refused.
    pub fn enclosure(&self) -> Result<Enclosure, Stop> {
        match self.ceiling() {
            None => return Ok(Enclosure::point(Rational::ZERO)),
            Some(ceiling) if ceiling > MOST_BITS.into() => return Err(Stop::TooLarge),
            Some(_) => {}
        }
        let Self { lower, upper, exponent } = self.at(self.exponent.max(-i128::from(MOST_BITS)));
        let [lower, upper] = [lower, upper].map(|end| Rational::dyadic(end, exponent as i64));
        Ok(Enclosure { lower, upper })
    }

    /// An `e` such that all its numbers are below `2^e` in size, unless it is just 0.
    pub fn ceiling(&self) -> Option<i128> {
        Some(self.bits()).filter(|bits| *bits > 0).map(|bits| self.exponent + i128::from(bits))
    }

    /// An `e` such that all its numbers are at least `2^e` in size, unless 0 is among them.
    pub fn floor(&self) -> Option<i128> {
        let bits = self.lower.bits().min(self.upper.bits());
        self.excludes_zero().then(|| self.exponent + i128::from(bits) - 1)
    }

    /// Whether its ends agree in so many binary digits, or are too small for an enclosure to show.
    pub fn is_narrow(&self, digits: u64) -> bool {
        (&self.upper - &self.lower).bits() + digits < self.bits()
            || self.ceiling().is_none_or(|ceiling| ceiling < -i128::from(MOST_BITS))
    }

    pub fn negated(self) -> Self {
        Self { lower: -self.upper, upper: -self.lower, ..self }
    }

    pub fn plus(&self, other: &Self, digits: u64) -> Self {
        let Some(ceiling) = self.ceiling().max(other.ceiling()) else { return self.clone() };
        let exponent = ceiling - i128::from(digits);
        let (a, b) = (self.at(exponent), other.at(exponent));
        Self { lower: a.lower + b.lower, upper: a.upper + b.upper, exponent }
    }

    pub fn times(&self, other: &Self, digits: u64) -> Result<Self, Stop> {
        let (lower, upper) = if self.lower.is_negative() || other.lower.is_negative() {
            let ends = |factor: &BigInt| [factor * &other.lower, factor * &other.upper];
            let ([a, b], [c, d]) = (ends(&self.lower), ends(&self.upper));
            let mut corners = [a, b, c, d];
            corners.sort();
            let [lower, _, _, upper] = corners;
            (lower, upper)
        } else {
            (&self.lower * &other.lower, &self.upper * &other.upper)
        };
        let product = Self { lower, upper, exponent: self.exponent + other.exponent };
        let exponent = product.ceiling().map_or(0, |ceiling| ceiling - i128::from(digits));
        if exponent.abs() > FARTHEST { Err(Stop::TooLarge) } else { Ok(product.at(exponent)) }
    }

    /// One over it, unless 0 is among its numbers.
    pub fn inverse(&self, digits: u64) -> Option<Self> {
        let shift = self.bits() + digits;
        let one = BigInt::from(1) << shift;
        self.excludes_zero().then(|| Self {
            lower: one.div_floor(&self.upper),
            upper: Integer::div_ceil(&one, &self.lower),
            exponent: -self.exponent - i128::from(shift),
        })
    }

    /// The square roots of its numbers that are not negative.
    pub fn root(&self, digits: u64) -> Self {
        let exponent = self.exponent.div_euclid(2) - i128::from(digits);
        let Self { lower, upper, .. } = self.at(2 * exponent);
        let [lower, upper] = [lower, upper].map(|end| end.max(BigInt::ZERO).sqrt());
        Self { lower, upper: upper + 1, exponent }
    }

    fn excludes_zero(&self) -> bool {
        self.lower.is_positive() || self.upper.is_negative()
    }

    fn bits(&self) -> u64 {
        self.lower.bits().max(self.upper.bits())
    }

    /// An interval around it with this exponent, which is not far below its own unless it is just 0.
    fn at(&self, exponent: i128) -> Self {
        let (lower, upper) = match self.exponent - exponent {
            _ if self.bits() == 0 => (BigInt::ZERO, BigInt::ZERO),
            left @ 0.. => (&self.lower << left as u64, &self.upper << left as u64),
            left => {
                // A shift to the right rounds down. Past all the digits, it changes nothing more.
                let right = (-left).min(self.bits().into()) as u64;
                (&self.lower >> right, -(-&self.upper >> right))
            }
        };
        Self { lower, upper, exponent }
    }
}
