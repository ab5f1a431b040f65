//! Exact arithmetic that charges a budget, and refuses numbers that are too long.

use num_bigint::BigInt;

use crate::{Budget, Rational, Stop, Tab};

use super::counting::{binomial, factorial};

/// Watches over the numbers of one evaluation, or of one run of a program.
pub struct Calculator {
    budget: Budget,
    tab: Tab,
    most_bits: u64,
}

impl Calculator {
    /// A calculator for numbers of at most so many bits. A longer one is [`Stop::TooLarge`].
    pub fn new(budget: Budget, most_bits: u64) -> Self {
        Self { budget, tab: Tab::default(), most_bits }
    }

    /// Records work, and says whether to stop. That may be a few operations late.
    #[inline]
    pub fn spend(&mut self, work: u64) -> Result<(), Stop> {
        let work = usize::try_from(work).unwrap_or(usize::MAX).min(usize::MAX / 2 / Tab::UNIT);
        self.tab.spend(work * Tab::UNIT, &self.budget)
    }

    /// Brings the budget up to date, and says whether it is spent.
    pub fn settle(&mut self) -> Result<(), Stop> {
        self.tab.settle(&self.budget)
    }

    /// The work that the budget still allows.
    pub(super) fn work_left(&mut self) -> Result<u64, Stop> {
        self.settle()?;
        Ok(self.budget.left())
    }

    /// Passes a number on, and charges for an operation on it. A long integer costs about its
    /// length, and a long fraction the square of that, because it is kept in lowest terms.
    #[inline]
    pub fn admit(&mut self, number: Rational) -> Result<Rational, Stop> {
        if number.to_words().is_some() {
            self.spend(1)?;
            return Ok(number);
        }
        if number.bits() > self.most_bits {
            return Err(Stop::TooLarge);
        }
        if number.is_integer() {
            let words = number.bits() / 64 + 1;
            self.spend(30 + words + words * words / 16)?;
        } else {
            self.spend_on_fractions(1, number.bits())?;
        }
        Ok(number)
    }

    /// Charges for so many operations on fractions of this length.
    pub fn spend_on_fractions(&mut self, operations: u64, bits: u64) -> Result<(), Stop> {
        let words = bits / 64;
        self.spend(operations * (4 + words * (words + 100)))
    }

    /// A power, which is not even computed if it would be too long.
    pub fn power(&mut self, base: &Rational, exponent: u32) -> Result<Rational, Stop> {
        if base.bits().saturating_sub(1) * u64::from(exponent) > self.most_bits {
            return Err(Stop::TooLarge);
        }
        self.admit(base.pow(exponent))
    }

    /// A power with any integer for its exponent.
    pub fn exponential(&mut self, base: &Rational, exponent: &Rational) -> Result<Rational, Stop> {
        let base = if exponent.is_negative() { inverse(base) } else { base.clone() };
        let small = match exponent.abs().to_i64().and_then(|size| u32::try_from(size).ok()) {
            Some(small) => small,
            // Of 0, 1 and -1, it only matters whether the exponent is even.
            None if base.is_zero() || base.abs().is_one() => {
                2 - u32::from(!(exponent / Rational::from(2)).is_integer())
            }
            None => return Err(Stop::TooLarge),
        };
        self.power(&base, small)
    }

    /// The factorial of a number that is rounded down first, and 0 below 0.
    pub fn factorial(&mut self, n: &Rational) -> Result<Rational, Stop> {
        self.counted(factorial(&whole(n), self.most_bits), 1)
    }

    /// The binomial coefficient of two numbers that are rounded down first.
    pub fn binomial(&mut self, n: &Rational, k: &Rational) -> Result<Rational, Stop> {
        // It may be the quotient of two products that are some times as long.
        self.counted(binomial(&whole(n), &whole(k), self.most_bits), 8)
    }

    /// Charges for a product of many factors, so many times over.
    fn counted(&mut self, value: Option<BigInt>, times: u64) -> Result<Rational, Stop> {
        let value = value.ok_or(Stop::TooLarge)?;
        let words = value.bits() / 64;
        self.spend(times * (4 + value.bits() / 2 + words * words / 8))?;
        if value.bits() > self.most_bits { Err(Stop::TooLarge) } else { Ok(value.into()) }
    }
}

/// One over a number, and 0 at 0.
pub fn inverse(number: &Rational) -> Rational {
    if number.is_zero() { Rational::ZERO } else { number.recip() }
}

/// The greatest integer up to a number.
pub(super) fn whole(number: &Rational) -> BigInt {
    number.floor().to_big().into_raw().0
}
