//! Counts work, and watches the size of numbers.

use crate::Rational;

/// A limit on work or on size was reached.
#[derive(Debug, Clone, Copy)]
pub struct Exhausted;

/// What is left of an allowance of work, and how long a number may be.
pub struct Meter {
    work_left: u64,
    most_bits: u64,
}

impl Meter {
    /// A meter with so much work.
    pub fn new(work: u64, most_bits: u64) -> Self {
        Self { work_left: work, most_bits }
    }

    /// The work that is not yet spent.
    pub fn work_left(&self) -> u64 {
        self.work_left
    }

    /// Records work, and fails once it is spent.
    pub fn spend(&mut self, work: u64) -> Result<(), Exhausted> {
        let left = self.work_left.checked_sub(work);
        self.work_left = left.unwrap_or(0);
        left.map(drop).ok_or(Exhausted)
    }

    /// Passes a number on, and charges for an operation on it. A long integer costs about its
    /// length, and a long fraction the square of that, because it is kept in lowest terms.
    #[inline]
    pub fn admit(&mut self, number: Rational) -> Result<Rational, Exhausted> {
        if number.to_words().is_some() {
            self.spend(1)?;
            return Ok(number);
        }
        if number.bits() > self.most_bits {
            return Err(Exhausted);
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
    pub fn spend_on_fractions(&mut self, operations: u64, bits: u64) -> Result<(), Exhausted> {
        let words = bits / 64;
        self.spend(operations * (4 + words * (words + 100)))
    }

    /// A power, which is not even computed if it would be too long.
    pub fn power(&mut self, base: &Rational, exponent: u32) -> Result<Rational, Exhausted> {
        if base.bits().saturating_sub(1) * u64::from(exponent) > self.most_bits {
            return Err(Exhausted);
        }
        self.admit(base.pow(exponent))
    }

    /// A power with any integer for its exponent.
    pub fn exponential(
        &mut self,
        base: &Rational,
        exponent: &Rational,
    ) -> Result<Rational, Exhausted> {
        let base = if exponent.is_negative() { inverse(base) } else { base.clone() };
        let small = match exponent.abs().to_i64().and_then(|size| u32::try_from(size).ok()) {
            Some(small) => small,
            // Of 0, 1 and -1, it only matters whether the exponent is even.
            None if base.is_zero() || base.abs().is_one() => {
                2 - u32::from(!(exponent / Rational::from(2)).is_integer())
            }
            None => return Err(Exhausted),
        };
        self.power(&base, small)
    }
}

/// One over a number, and 0 at 0.
pub fn inverse(number: &Rational) -> Rational {
    if number.is_zero() { Rational::ZERO } else { number.recip() }
}
