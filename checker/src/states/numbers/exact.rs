//! Fractions, which need no rounding.

use meanwhile_ir::{Direction, Rational};
use num_bigint::{BigInt, BigUint};

use super::{Arithmetic, Bounds};

/// The length of the longest numerator or denominator. Nobody would read more than these 4,900 digits.
const MOST_BITS: u64 = 1 << 14;

/// Exact arithmetic.
#[derive(Debug, Clone, Copy)]
pub struct Exact;

impl Arithmetic for Exact {
    type Number = Rational;

    fn digits(self) -> Option<u64> {
        None
    }

    fn quotient(self, above: &BigUint, below: &BigUint, _: Direction) -> Rational {
        let [above, below] = [above, below].map(|part| Rational::from(BigInt::from(part.clone())));
        above / below
    }

    fn add_product(self, sum: &Rational, a: &Rational, b: &Rational, _: Direction) -> Rational {
        if a.is_zero() || b.is_zero() { sum.clone() } else { sum + a * b }
    }

    fn confine(self, number: Rational, _: Direction) -> Option<Rational> {
        (number.bits() <= MOST_BITS && !number.is_negative()).then_some(number)
    }

    fn exactly(number: &Rational) -> Rational {
        number.clone()
    }

    fn work(number: &Rational) -> usize {
        let words = number.bits() as usize / 64;
        if words == 0 { 30 } else { 400 + words * (200 + 4 * words) }
    }

    fn heap(number: &Rational) -> usize {
        if number.to_words().is_some() { 0 } else { 128 + number.bits() as usize / 4 }
    }

    /// The two sides are mostly equal, and are then computed once.
    fn add_products(self, sum: &mut Bounds<Rational>, a: &Bounds<Rational>, b: &Bounds<Rational>) {
        let are_equal = [&*sum, a, b].iter().all(|[lower, upper]| lower == upper);
        let side = |at: usize| self.add_product(&sum[at], &a[at], &b[at], Direction::Upper);
        let lower = side(0);
        *sum = [lower.clone(), if are_equal { lower } else { side(1) }];
    }
}
