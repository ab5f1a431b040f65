//! A machine word times a power of two. This is what most checks run on, so it must be fast.

use std::fmt;
use std::str::FromStr;

use meanwhile_ir::{Direction, Rational};
use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::{Arithmetic, Long, LongNumber, MOST_EXPONENT};

/// Arithmetic that keeps 63 binary digits, and so leaves a word room for a carry.
#[derive(Debug, Clone, Copy)]
pub struct Short;

/// `mantissa * 2^exponent`, where the mantissa has exactly 63 digits. So numbers compare like their
/// fields. The number 0 has the mantissa 0 and an exponent below all others.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[repr(Rust, packed(4))]
pub struct ShortNumber {
    exponent: i32,
    mantissa: u64,
}

impl ShortNumber {
    const ZERO: Self = Self { exponent: i32::MIN / 4, mantissa: 0 };

    /// `mantissa * 2^exponent`, rounded to a side. The exponent must lie within ±2^28.
    #[inline]
    pub fn new(mantissa: u64, exponent: i32, side: Direction) -> Self {
        if mantissa == 0 {
            return Self::ZERO;
        }
        let zeros = mantissa.leading_zeros();
        let (full, exponent) = (mantissa << zeros, exponent - zeros as i32 + 1);
        let mantissa = (full >> 1) + (full & u64::from(side == Direction::Upper));
        // Rounding up may give 2^63, which has a digit too many.
        let carry = mantissa >> 63;
        Self { exponent: exponent + carry as i32, mantissa: mantissa >> carry }
    }

    /// The mantissa and the exponent.
    #[inline]
    pub fn parts(self) -> (u64, i32) {
        (self.mantissa, self.exponent)
    }

    fn from_long(number: &LongNumber, side: Direction) -> Self {
        let unit = (number.magnitude() - 63).clamp(-4 * MOST_EXPONENT, 1 << 27);
        let mantissa =
            number.in_units(unit, side).to_u64().expect("a number that long fills memory");
        Self::new(mantissa, unit as i32, side)
    }

    fn to_long(self) -> LongNumber {
        LongNumber::new(self.mantissa.into(), self.exponent.into())
    }
}

impl Arithmetic for Short {
    type Number = ShortNumber;

    fn digits(self) -> Option<u64> {
        Some(63)
    }

    fn quotient(self, above: &BigUint, below: &BigUint, side: Direction) -> ShortNumber {
        let (Some(a @ 1..), Some(b)) = (above.to_u64(), below.to_u64()) else {
            return ShortNumber::from_long(&Long(64).quotient(above, below, side), side);
        };
        let shift = 62 + a.leading_zeros() as i32 - b.leading_zeros() as i32;
        let (a, b) = (u128::from(a) << shift.max(0), u128::from(b) << (-shift).max(0));
        let whole = if side == Direction::Upper { a.div_ceil(b) } else { a / b };
        ShortNumber::new(whole as u64, -shift, side)
    }

    #[inline(always)]
    fn add_product(
        self,
        sum: &ShortNumber,
        a: &ShortNumber,
        b: &ShortNumber,
        side: Direction,
    ) -> ShortNumber {
        let (wide, is_upper) =
            (u128::from(a.mantissa) * u128::from(b.mantissa), side == Direction::Upper);
        if wide == 0 {
            return *sum;
        }
        // Both mantissas are below 2^63, and so is this, even when it is rounded up.
        let product = (wide >> 63) as u64 + u64::from(is_upper && (wide as u64) << 1 != 0);
        let (product, sum) =
            ((a.exponent + b.exponent + 63, product), (sum.exponent, sum.mantissa));
        let ((exponent, large), (below, small)) =
            if product.0 > sum.0 { (product, sum) } else { (sum, product) };
        let shift = (exponent - below).min(63);
        let dropped = small & ((1 << shift) - 1);
        ShortNumber::new(
            large + (small >> shift) + u64::from(is_upper && dropped != 0),
            exponent,
            side,
        )
    }

    #[inline]
    fn confine(self, number: ShortNumber, side: Direction) -> Option<ShortNumber> {
        let magnitude = i64::from(number.exponent) + 63;
        if magnitude <= -MOST_EXPONENT && number.mantissa != 0 {
            return Some(ShortNumber::new(
                (side == Direction::Upper).into(),
                -MOST_EXPONENT as i32,
                side,
            ));
        }
        (magnitude <= MOST_EXPONENT).then_some(number)
    }

    fn exactly(number: &ShortNumber) -> Rational {
        Long::exactly(&number.to_long())
    }

    #[inline]
    fn work(_: &ShortNumber) -> usize {
        3
    }

    #[inline]
    fn heap(_: &ShortNumber) -> usize {
        0
    }
}

impl Default for ShortNumber {
    fn default() -> Self {
        Self::ZERO
    }
}

impl fmt::Display for ShortNumber {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_long().fmt(f)
    }
}

impl FromStr for ShortNumber {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        let long: LongNumber = text.parse()?;
        let fits = long.parts().0.bits() <= 63 && long.parts().1.abs() <= 2 * MOST_EXPONENT;
        fits.then(|| Self::from_long(&long, Direction::Lower)).ok_or(())
    }
}
