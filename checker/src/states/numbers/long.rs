//! An integer of any length times a power of two.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use meanwhile_ir::{Direction, Rational};
use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::Zero;

use super::{Arithmetic, MOST_EXPONENT};

/// Arithmetic that keeps so many binary digits.
#[derive(Debug, Clone, Copy)]
pub struct Long(pub u64);

/// `mantissa * 2^exponent`, which is written like `5p-3`. The mantissa is odd, or both are 0.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct LongNumber {
    mantissa: BigUint,
    exponent: i64,
}

impl LongNumber {
    /// `mantissa * 2^exponent`.
    pub fn new(mantissa: BigUint, exponent: i64) -> Self {
        match mantissa.trailing_zeros() {
            None => Self::default(),
            Some(zeros) => Self { mantissa: mantissa >> zeros, exponent: exponent + zeros as i64 },
        }
    }

    /// The mantissa and the exponent.
    pub fn parts(&self) -> (&BigUint, i64) {
        (&self.mantissa, self.exponent)
    }

    /// The exponent of the least power of two above it.
    pub fn magnitude(&self) -> i64 {
        if self.mantissa.is_zero() {
            i64::MIN / 2
        } else {
            self.exponent + self.mantissa.bits() as i64
        }
    }

    /// The number in units of `2^exponent`, rounded to a side.
    pub fn in_units(&self, exponent: i64, side: Direction) -> BigUint {
        match u64::try_from(self.exponent - exponent) {
            Ok(shift) => &self.mantissa << shift,
            // The mantissa is odd, so a digit 1 is dropped.
            Err(_) => {
                let rounds_up = side == Direction::Upper && !self.mantissa.is_zero();
                (&self.mantissa >> self.exponent.abs_diff(exponent)) + u8::from(rounds_up)
            }
        }
    }
}

impl Arithmetic for Long {
    type Number = LongNumber;

    fn digits(self) -> Option<u64> {
        Some(self.0)
    }

    fn quotient(self, above: &BigUint, below: &BigUint, side: Direction) -> LongNumber {
        let exponent = above.bits() as i64 - below.bits() as i64 - self.0 as i64;
        let (whole, rest) = match exponent {
            ..0 => (above << -exponent).div_rem(below),
            _ => above.div_rem(&(below << exponent)),
        };
        LongNumber::new(whole + u8::from(side == Direction::Upper && !rest.is_zero()), exponent)
    }

    fn add_product(
        self,
        sum: &LongNumber,
        a: &LongNumber,
        b: &LongNumber,
        side: Direction,
    ) -> LongNumber {
        let product = LongNumber::new(&a.mantissa * &b.mantissa, a.exponent + b.exponent);
        if product.mantissa.is_zero() {
            return sum.clone();
        }
        let unit = sum.magnitude().max(product.magnitude()) - self.0 as i64;
        LongNumber::new(sum.in_units(unit, side) + product.in_units(unit, side), unit)
    }

    fn confine(self, number: LongNumber, side: Direction) -> Option<LongNumber> {
        if number.magnitude() <= -MOST_EXPONENT {
            return Some(LongNumber::new(number.in_units(-MOST_EXPONENT, side), -MOST_EXPONENT));
        }
        (number.magnitude() <= MOST_EXPONENT && number.mantissa.bits() <= 2 * self.0)
            .then_some(number)
    }

    fn exactly(number: &LongNumber) -> Rational {
        Rational::dyadic(number.mantissa.clone().into(), number.exponent)
    }

    fn work(number: &LongNumber) -> usize {
        let words = number.mantissa.bits() as usize / 64;
        150 + words * (10 + words)
    }

    fn heap(number: &LongNumber) -> usize {
        (16 + number.mantissa.bits() as usize / 8).max(32)
    }
}

impl Ord for LongNumber {
    fn cmp(&self, other: &Self) -> Ordering {
        self.magnitude().cmp(&other.magnitude()).then_with(|| {
            let unit = self.exponent.min(other.exponent);
            self.in_units(unit, Direction::Lower).cmp(&other.in_units(unit, Direction::Lower))
        })
    }
}

impl PartialOrd for LongNumber {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for LongNumber {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}p{}", self.mantissa, self.exponent)
    }
}

impl FromStr for LongNumber {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        let (mantissa, exponent) = text.split_once('p').ok_or(())?;
        meanwhile_ir::fuse::charge(mantissa.len() * mantissa.len() / 1000);
        let exponent: i32 = exponent.parse().map_err(drop)?;
        Ok(Self::new(mantissa.parse().map_err(drop)?, exponent.into()))
    }
}
