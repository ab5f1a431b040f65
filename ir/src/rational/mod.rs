//! Exact rationals that live in two machine words until they outgrow them.

mod long;

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};
use std::str::FromStr;
use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use long::Long;

/// Derives an operator on owned operands from the one on references.
#[macro_export]
macro_rules! by_value {
    ($type:ty: $($trait:ident $method:ident),*) => {$(
        impl $trait for $type {
            type Output = $type;
            fn $method(self, other: $type) -> $type {
                (&self).$method(&other)
            }
        }
        impl $trait<&$type> for $type {
            type Output = $type;
            fn $method(self, other: &$type) -> $type {
                (&self).$method(other)
            }
        }
        impl $trait<$type> for &$type {
            type Output = $type;
            fn $method(self, other: $type) -> $type {
                self.$method(&other)
            }
        }
    )*};
}

/// An exact rational number of any size.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rational(Repr);

/// Always in lowest terms with a positive denominator, and `Small` whenever it fits, so that
/// equal numbers have equal representations. `i64::MIN` does not fit: negation cannot overflow.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64, i64),
    Big(Arc<Long>),
}
use Repr::{Big, Small};

impl Rational {
    /// The number 0.
    pub const ZERO: Self = Self(Small(0, 1));
    /// The number 1.
    pub const ONE: Self = Self(Small(1, 1));

    /// The quotient of two integers. Panics if `denominator` is 0.
    pub fn new(numerator: i64, denominator: i64) -> Self {
        Self::from(numerator) / Self::from(denominator)
    }

    /// `mantissa * 2^exponent`.
    #[doc(hidden)]
    pub fn dyadic(mantissa: BigInt, exponent: i64) -> Self {
        let Some(zeros) = mantissa.trailing_zeros() else { return Self::ZERO };
        let (odd, exponent) = (mantissa >> zeros, exponent + zeros as i64);
        BigRational::new_raw(odd << exponent.max(0), BigInt::from(1) << (-exponent).max(0)).into()
    }

    /// From a fraction in lowest terms with a positive denominator.
    #[inline]
    fn from_wide(numerator: i128, denominator: i128) -> Self {
        match (i64::try_from(numerator), i64::try_from(denominator)) {
            (Ok(n), Ok(d)) if n != i64::MIN => Self(Small(n, d)),
            _ => Self::long_from_wide(numerator, denominator),
        }
    }

    #[cold]
    fn long_from_wide(numerator: i128, denominator: i128) -> Self {
        Self::long(BigRational::new_raw(numerator.into(), denominator.into()))
    }

    /// An operation on numbers of any length.
    #[cold]
    fn in_long_form<T>(&self, other: &Self, operation: fn(&BigRational, &BigRational) -> T) -> T {
        operation(&self.as_big(), &other.as_big())
    }

    fn as_big(&self) -> Cow<'_, BigRational> {
        match &self.0 {
            Small(n, d) => Cow::Owned(BigRational::new_raw((*n).into(), (*d).into())),
            Big(big) => Cow::Borrowed(big),
        }
    }

    /// From a fraction in lowest terms that is not `Small`.
    fn long(value: BigRational) -> Self {
        Self(Big(Arc::new(Long::new(value))))
    }

    /// The same number in the representation of `num-rational`.
    pub fn to_big(&self) -> BigRational {
        self.as_big().into_owned()
    }

    /// The number as a machine integer, if it is one.
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Small(n, 1) => Some(n),
            _ => None,
        }
    }

    /// Numerator and denominator, if both fit a machine word.
    pub fn to_words(&self) -> Option<(i64, i64)> {
        match self.0 {
            Small(n, d) => Some((n, d)),
            Big(_) => None,
        }
    }

    /// The numerator in lowest terms, which carries the sign.
    pub fn numerator(&self) -> Self {
        match &self.0 {
            Small(n, _) => Self(Small(*n, 1)),
            Big(big) => big.numer().clone().into(),
        }
    }

    /// The positive denominator in lowest terms.
    pub fn denominator(&self) -> Self {
        match &self.0 {
            Small(_, d) => Self(Small(*d, 1)),
            Big(big) => big.denom().clone().into(),
        }
    }

    /// How the number compares with 0.
    pub fn sign(&self) -> Ordering {
        match &self.0 {
            Small(n, _) => n.cmp(&0),
            Big(big) if big.is_negative() => Ordering::Less,
            Big(_) => Ordering::Greater,
        }
    }

    /// Whether the number is 0.
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Small(0, _))
    }

    /// Whether the number is 1.
    pub fn is_one(&self) -> bool {
        matches!(self.0, Small(1, 1))
    }

    /// Whether the number is above 0.
    pub fn is_positive(&self) -> bool {
        self.sign().is_gt()
    }

    /// Whether the number is below 0.
    pub fn is_negative(&self) -> bool {
        self.sign().is_lt()
    }

    /// Whether the number is whole.
    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Small(_, d) => *d == 1,
            Big(big) => big.is_integer(),
        }
    }

    /// The absolute value.
    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// The greatest integer that is not above the number.
    pub fn floor(&self) -> Self {
        match &self.0 {
            Small(_, 1) => self.clone(),
            Small(n, d) => Self(Small(n.div_euclid(*d), 1)),
            Big(big) => long::floor(big).into(),
        }
    }

    /// The least integer that is not below the number.
    pub fn ceil(&self) -> Self {
        -(-self).floor()
    }

    /// One over the number. Panics if it is 0.
    pub fn recip(&self) -> Self {
        assert!(!self.is_zero(), "division by zero");
        match &self.0 {
            Small(n, d) => Self(Small(d * n.signum(), n.abs())),
            Big(big) => big.recip().into(),
        }
    }

    /// The number to a power, with `0^0 = 1`. The caller keeps [`Self::bits`] in check.
    pub fn pow(&self, exponent: u32) -> Self {
        match exponent {
            0 => Self::ONE,
            1 => self.clone(),
            _ if self.bits().saturating_sub(1) * u64::from(exponent) > 64 => {
                long::power(&self.as_big(), exponent).into()
            }
            _ => {
                let half = self.pow(exponent / 2);
                &half * &half * self.pow(exponent % 2)
            }
        }
    }

    /// The greatest rational of which both are integer multiples; 0 if both are 0.
    pub fn gcd(&self, other: &Self) -> Self {
        if let (Small(a, b), Small(c, d)) = (&self.0, &other.0) {
            let multiple = i128::from(cancelled(*b, *d).0) * i128::from(*d);
            return Self::from_wide(gcd(*a, *c).into(), multiple);
        }
        self.in_long_form(other, long::common_divisor).into()
    }

    /// The length in bits of the longer of numerator and denominator.
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Small(n, d) => u64::from(64 - (n.abs() | d).leading_zeros()),
            Big(big) => big.numer().bits().max(big.denom().bits()),
        }
    }
}

/// Two numbers without their common factor. Most have none, and dividing is slow.
fn cancelled(a: i64, b: i64) -> (i64, i64) {
    match gcd(a, b) {
        1 => (a, b),
        common => (a / common, b / common),
    }
}

/// Euclid's algorithm. Our numbers are short or far apart, and then it beats the binary one.
fn gcd(a: i64, b: i64) -> i64 {
    let (mut small, mut large) = (a.abs().min(b.abs()), a.abs().max(b.abs()));
    while small > 1 {
        (small, large) = (large % small, small);
    }
    if small == 1 { 1 } else { large }
}

impl Default for Rational {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<i64> for Rational {
    fn from(value: i64) -> Self {
        Self::from_wide(value.into(), 1)
    }
}

impl From<BigInt> for Rational {
    fn from(value: BigInt) -> Self {
        BigRational::from_integer(value).into()
    }
}

impl From<BigRational> for Rational {
    fn from(value: BigRational) -> Self {
        match (value.numer().to_i64(), value.denom().to_i64()) {
            (Some(n), Some(d)) if n != i64::MIN => Self(Small(n, d)),
            _ => Self::long(value),
        }
    }
}

impl Add for &Rational {
    type Output = Rational;
    fn add(self, other: Self) -> Rational {
        self.as_integers(other, i64::checked_add).unwrap_or_else(|| self.sum_with(other))
    }
}

impl Sub for &Rational {
    type Output = Rational;
    fn sub(self, other: Self) -> Rational {
        self.as_integers(other, i64::checked_sub).unwrap_or_else(|| self.sum_with(&-other))
    }
}

impl Mul for &Rational {
    type Output = Rational;
    fn mul(self, other: Self) -> Rational {
        self.as_integers(other, i64::checked_mul).unwrap_or_else(|| self.product_with(other))
    }
}

impl Rational {
    /// The result of an operation, if it and both numbers are small integers. Most are, so the general
    /// cases are kept out of line.
    #[inline(always)]
    fn as_integers(&self, other: &Self, operation: fn(i64, i64) -> Option<i64>) -> Option<Self> {
        let result = operation(self.to_i64()?, other.to_i64()?)?;
        (result != i64::MIN).then(|| Self(Small(result, 1)))
    }

    #[inline(never)]
    fn sum_with(&self, other: &Self) -> Self {
        let (&Small(a, b), &Small(c, d)) = (&self.0, &other.0) else {
            return self.in_long_form(other, long::add).into();
        };
        let wide = i128::from;
        if b == 1 || d == 1 {
            return Rational::from_wide(wide(a) * wide(d) + wide(c) * wide(b), wide(b) * wide(d));
        }
        let shared = gcd(b, d);
        let numerator = wide(a) * wide(d / shared) + wide(c) * wide(b / shared);
        match i64::try_from(numerator) {
            Ok(0) => Rational::ZERO,
            Ok(n) if n != i64::MIN => {
                let common = gcd(n, shared);
                Rational::from_wide(wide(n / common), wide(b / shared) * wide(d / common))
            }
            _ => {
                let common = numerator.gcd(&wide(shared));
                Rational::from_wide(numerator / common, wide(b / shared) * (wide(d) / common))
            }
        }
    }

    #[inline(never)]
    fn product_with(&self, other: &Self) -> Self {
        let wide = i128::from;
        match (&self.0, &other.0) {
            (Small(0, _), _) | (_, Small(0, _)) => Rational::ZERO,
            (Big(_), Small(1, 1)) => self.clone(),
            (&Small(a, b), &Small(c, d)) => {
                let ((a, d), (c, b)) = (cancelled(a, d), cancelled(c, b));
                Rational::from_wide(wide(a) * wide(c), wide(b) * wide(d))
            }
            _ => self.in_long_form(other, long::multiply).into(),
        }
    }
}

impl Div for &Rational {
    type Output = Rational;
    /// Panics if `other` is 0.
    fn div(self, other: Self) -> Rational {
        self.mul(&other.recip())
    }
}

impl Neg for &Rational {
    type Output = Rational;
    fn neg(self) -> Rational {
        match &self.0 {
            Small(n, d) => Rational(Small(-n, *d)),
            Big(big) => Rational::long(-BigRational::clone(big)),
        }
    }
}

impl Neg for Rational {
    type Output = Self;
    fn neg(self) -> Self {
        -&self
    }
}

by_value!(Rational: Add add, Sub sub, Mul mul, Div div);

impl AddAssign<&Self> for Rational {
    fn add_assign(&mut self, other: &Self) {
        *self = &*self + other;
    }
}

impl SubAssign<&Self> for Rational {
    fn sub_assign(&mut self, other: &Self) {
        *self = &*self - other;
    }
}

impl MulAssign<&Self> for Rational {
    fn mul_assign(&mut self, other: &Self) {
        *self = &*self * other;
    }
}

impl Sum for Rational {
    fn sum<I: Iterator<Item = Self>>(items: I) -> Self {
        items.fold(Self::ZERO, |sum, item| sum + item)
    }
}

impl Ord for Rational {
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (&Small(a, b), &Small(c, d)) => {
                (i128::from(a) * i128::from(d)).cmp(&(i128::from(c) * i128::from(b)))
            }
            _ => self.in_long_form(other, long::compare),
        }
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Small(n, 1) => write!(f, "{n}"),
            Small(n, d) => write!(f, "{n}/{d}"),
            Big(big) => {
                long::charge_digits(self.bits() as usize / 3);
                write!(f, "{}", ***big)
            }
        }
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The text is not an integer, a decimal or a fraction.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("expected a number such as `12`, `-0.25` or `1/3`")]
pub struct NotANumber;

impl FromStr for Rational {
    type Err = NotANumber;

    /// Reads `12`, `-0.25` or `1/3`.
    fn from_str(text: &str) -> Result<Self, NotANumber> {
        long::charge_digits(text.len());
        let natural = |digits: &str| {
            let plain = digits.bytes().all(|byte| byte.is_ascii_digit());
            digits.parse::<BigInt>().ok().filter(|_| plain).map(Self::from).ok_or(NotANumber)
        };
        let unsigned = text.strip_prefix('-').unwrap_or(text);
        let value = if let Some((above, below)) = unsigned.split_once('/') {
            let below = Some(natural(below)?).filter(|below| !below.is_zero());
            natural(above)? / below.ok_or(NotANumber)?
        } else if let Some((whole, decimals)) = unsigned.split_once('.') {
            let places = u32::try_from(decimals.len()).map_err(|_| NotANumber)?;
            natural(whole)? + natural(decimals)? / Self::from(10).pow(places)
        } else {
            natural(unsigned)?
        };
        Ok(if unsigned.len() < text.len() { -value } else { value })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use itertools::iproduct;

    #[test]
    fn arithmetic_agrees_with_num_rational_across_the_word_boundary() {
        let words = [0, 1, -1, 6, -15, 1 << 32, i64::MAX, i64::MIN, i64::MIN + 1, i64::MAX - 1];
        let mut numbers: Vec<_> = iproduct!(words, words)
            .filter(|&(_, d)| d != 0)
            .map(|(n, d)| Rational::from(BigRational::new(n.into(), d.into())))
            .collect();
        numbers.extend([Rational::new(10, 21).pow(40), Rational::new(-14, 15).pow(71)]);
        for (a, b) in iproduct!(&numbers, &numbers) {
            let (x, y) = (a.to_big(), b.to_big());
            assert_eq!(a + b, Rational::from(&x + &y));
            assert_eq!(a - b, Rational::from(&x - &y));
            assert_eq!(a * b, Rational::from(&x * &y));
            assert_eq!(a.cmp(b), x.cmp(&y));
            assert_eq!(a.pow(7), Rational::from(x.pow(7)));
            assert_eq!(a.ceil(), Rational::from(x.ceil()));
            if !b.is_zero() {
                assert_eq!(a / b, Rational::from(&x / &y));
                let divisor = a.gcd(b);
                assert!((a / &divisor).gcd(&(b / &divisor)).is_one());
            }
        }
    }

    #[test]
    fn reads_integers_decimals_and_fractions_only() {
        assert_eq!("-0.05".parse(), Ok(Rational::new(-1, 20)));
        assert_eq!("6/4".parse(), Ok(Rational::new(3, 2)));
        for text in ["", "1/0", "--1", "+1", "1_0", "1.", "1/-2", "1e3"] {
            assert_eq!(text.parse::<Rational>(), Err(NotANumber), "{text}");
        }
    }
}
