//! How fast the solutions of a linear recurrence can grow: the modulus of its largest root.
//!
//! Graeffe's method squares all roots of a polynomial `x^k + b1*x^(k - 1) + ... + bk`. With `M` for the
//! greatest `|bi|^(1/i)`, its largest root has a modulus between `M/k` and `2*M`. After many squarings
//! those factors hardly matter, whether that root is real or not, and simple or not.

use crate::{Budget, Rational, Stop};

use super::calculator::Calculator;
use super::enclosure::Enclosure;
use super::rounding::MOST_BITS;
use super::wide::{Arithmetic, Wide};

const SQUARINGS: u32 = 56;

/// The logarithm to base 2 of the largest modulus among the roots of `x^k - c1*x^(k - 1) - ... - ck`,
/// to within `2^-44`. There is none if all are 0, or if the budget does not suffice.
pub fn log2_of_largest_root(coefficients: &[Rational], budget: &Budget) -> Option<Enclosure> {
    let calculator = &mut Calculator::new(budget.clone(), MOST_BITS);
    [256, 1024, 4096].into_iter().find_map(|digits| {
        let squared = squared(coefficients, &mut Arithmetic { calculator, digits }).ok()?;
        let floats = (1..).zip(&squared[1..]).map(|(i, b)| (Rational::from(i), b.float(digits)));
        let root = |log: Option<i128>, i| Some(Rational::from(num_bigint::BigInt::from(log?)) / i);
        let least = floats.clone().filter_map(|(i, b)| root(b.floor(), i)).max()?;
        let most = floats.filter_map(|(i, b)| root(b.ceiling(), i)).max()?;
        let lower = least - Rational::from(i64::from(coefficients.len().ilog2() + 1));
        let (upper, scale) = (most + Rational::ONE, Rational::from(2).pow(SQUARINGS));
        (&upper - &lower <= Rational::from(1 << 12))
            .then(|| Enclosure { lower: lower / &scale, upper: upper / scale })
    })
}

/// The coefficients `1, b1, ..., bk` after all the squarings, but for their signs.
fn squared(coefficients: &[Rational], with: &mut Arithmetic) -> Result<Vec<Wide>, Stop> {
    let first = [Rational::ONE].into_iter().chain(coefficients.iter().map(|c| -c));
    (0..SQUARINGS).try_fold(Vec::from_iter(first.map(Wide::from)), |b, _| {
        // The new `bi` is `(-1)^i` times `bi^2 - 2*b(i - 1)*b(i + 1) + 2*b(i - 2)*b(i + 2) - ...`.
        let next = |i: usize| {
            let mut across = Wide::from(Rational::ZERO);
            for (below, above) in b[..i].iter().rev().zip(&b[i + 1..]).rev() {
                across = with.add_product(&across.negated(), below, above)?;
            }
            let square = with.times(&b[i], &b[i])?;
            let sum = with.add_product(&square, &Rational::from(-2).into(), &across)?;
            Ok(if i % 2 == 1 { sum.negated() } else { sum })
        };
        (0..b.len()).map(next).collect()
    })
}
