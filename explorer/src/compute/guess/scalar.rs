//! The numbers that guesses are worked out in, for each arithmetic of the checker.
//!
//! Every quantity in the solvers is non-negative, so that only `1 - x` can lose digits.

use meanwhile_checker::states::numbers::{Arithmetic, Exact, Long, LongNumber, Short, ShortNumber};
use meanwhile_ir::{Direction, Rational};
use num_traits::ToPrimitive;

/// An arithmetic, with approximate numbers to guess in.
pub trait Scalars: Arithmetic {
    type Scalar: Clone + Default + PartialOrd;

    /// The binary digits of a scalar, unless it is exact.
    fn precision(self) -> Option<i64>;

    /// The exponent by which a cycle whose largest constant is this should be scaled down.
    fn scale(_largest: &Self::Number) -> i32 {
        0
    }

    fn import(number: &Self::Number, scale: i32) -> Self::Scalar;
    fn export(scalar: &Self::Scalar, scale: i32, side: Direction) -> Self::Number;

    /// What to add to each upper constant, so that no value vanishes.
    fn floor() -> Self::Scalar {
        Self::Scalar::default()
    }

    /// `mantissa * 2^exponent`.
    fn dyadic(mantissa: u32, exponent: i64) -> Self::Scalar;

    /// `*sum += a*b`.
    fn accumulate(self, sum: &mut Self::Scalar, a: &Self::Scalar, b: &Self::Scalar);

    /// `a - b`, or 0 if that is negative.
    fn monus(self, a: &Self::Scalar, b: &Self::Scalar) -> Self::Scalar;

    /// `1/(1 - a)`, if that is positive.
    fn star(self, a: &Self::Scalar) -> Option<Self::Scalar>;

    /// Roughly `log2(a)`.
    fn magnitude(a: &Self::Scalar) -> f64;

    /// The work of an operation that gives this scalar, in units of about 2 ns.
    fn effort(a: &Self::Scalar) -> usize;

    #[inline]
    fn times(self, a: &Self::Scalar, b: &Self::Scalar) -> Self::Scalar {
        let mut product = Self::Scalar::default();
        self.accumulate(&mut product, a, b);
        product
    }
}

/// Floats have a short exponent, so a cycle's constants are scaled to near the top of their range.
impl Scalars for Short {
    type Scalar = f64;

    fn precision(self) -> Option<i64> {
        Some(53)
    }

    fn scale(largest: &ShortNumber) -> i32 {
        largest.parts().1 - 500
    }

    #[inline]
    fn import(number: &ShortNumber, scale: i32) -> f64 {
        let (mantissa, exponent) = number.parts();
        libm::scalbn(mantissa as i64 as f64, exponent - scale)
    }

    /// What is near the floor has lost its digits. A lower guess holds all the same with that much taken off.
    #[inline]
    fn export(scalar: &f64, scale: i32, side: Direction) -> ShortNumber {
        let scalar = if side == Direction::Lower { scalar - Self::floor() } else { *scalar };
        let (fraction, exponent) = libm::frexp(scalar.clamp(0.0, f64::MAX));
        ShortNumber::new((fraction * (1u64 << 53) as f64) as u64, exponent - 53 + scale, side)
    }

    #[inline]
    fn floor() -> f64 {
        1e-280
    }

    #[inline]
    fn dyadic(mantissa: u32, exponent: i64) -> f64 {
        libm::scalbn(mantissa.into(), exponent as i32)
    }

    #[inline(always)]
    fn accumulate(self, sum: &mut f64, a: &f64, b: &f64) {
        *sum += a * b;
    }

    #[inline(always)]
    fn times(self, a: &f64, b: &f64) -> f64 {
        a * b
    }

    #[inline(always)]
    fn monus(self, a: &f64, b: &f64) -> f64 {
        if a > b { a - b } else { 0.0 }
    }

    #[inline]
    fn star(self, a: &f64) -> Option<f64> {
        (*a < 1.0).then(|| 1.0 / (1.0 - a))
    }

    fn magnitude(a: &f64) -> f64 {
        libm::log2(*a)
    }

    #[inline]
    fn effort(_: &f64) -> usize {
        1
    }
}

impl Scalars for Long {
    type Scalar = LongNumber;

    fn precision(self) -> Option<i64> {
        Some(self.0 as i64)
    }

    fn import(number: &LongNumber, _: i32) -> LongNumber {
        number.clone()
    }

    fn export(scalar: &LongNumber, _: i32, _: Direction) -> LongNumber {
        scalar.clone()
    }

    fn dyadic(mantissa: u32, exponent: i64) -> LongNumber {
        LongNumber::new(mantissa.into(), exponent)
    }

    fn accumulate(self, sum: &mut LongNumber, a: &LongNumber, b: &LongNumber) {
        let exact = self.add_product(sum, a, b, Direction::Lower);
        // An iteration that diverges must not let the exponent overflow.
        *sum = self.confine(exact, Direction::Lower).unwrap_or_else(|| Self::dyadic(1, 1 << 21));
    }

    fn monus(self, a: &LongNumber, b: &LongNumber) -> LongNumber {
        if a <= b {
            return LongNumber::default();
        }
        let unit = a.magnitude() - self.0 as i64;
        LongNumber::new(
            a.in_units(unit, Direction::Lower) - b.in_units(unit, Direction::Lower),
            unit,
        )
    }

    fn star(self, a: &LongNumber) -> Option<LongNumber> {
        let rest = Some(self.monus(&Self::dyadic(1, 0), a))
            .filter(|rest| *rest != LongNumber::default())?;
        let inverse = self.quotient(&1u8.into(), rest.parts().0, Direction::Lower);
        Some(LongNumber::new(inverse.parts().0.clone(), inverse.parts().1 - rest.parts().1))
    }

    fn magnitude(a: &LongNumber) -> f64 {
        let unit = a.magnitude() - 53;
        libm::log2(a.in_units(unit, Direction::Lower).to_f64().unwrap_or_default()) + unit as f64
    }

    fn effort(a: &LongNumber) -> usize {
        Self::work(a)
    }
}

impl Scalars for Exact {
    type Scalar = Rational;

    fn precision(self) -> Option<i64> {
        None
    }

    fn import(number: &Rational, _: i32) -> Rational {
        number.clone()
    }

    fn export(scalar: &Rational, _: i32, _: Direction) -> Rational {
        scalar.clone()
    }

    fn dyadic(mantissa: u32, exponent: i64) -> Rational {
        Long::exactly(&Long::dyadic(mantissa, exponent))
    }

    fn accumulate(self, sum: &mut Rational, a: &Rational, b: &Rational) {
        *sum = self.add_product(sum, a, b, Direction::Lower);
    }

    fn monus(self, a: &Rational, b: &Rational) -> Rational {
        if a == b { Rational::ZERO } else { (a - b).max(Rational::ZERO) }
    }

    fn star(self, a: &Rational) -> Option<Rational> {
        Some(Rational::ONE - a).filter(Rational::is_positive).map(|rest| rest.recip())
    }

    fn magnitude(a: &Rational) -> f64 {
        a.numerator().bits() as f64 - a.denominator().bits() as f64
    }

    fn effort(a: &Rational) -> usize {
        Self::work(a)
    }
}
