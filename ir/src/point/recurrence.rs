//! A far term of a linear recurrence with constant coefficients, by doubling (Fiduccia, 1985).
//!
//! Let `a(m) = c1*a(m - 1) + ... + ck*a(m - k)`. If `x^n` leaves the remainder `r0 + r1*x + ...`
//! modulo `x^k - c1*x^(k - 1) - ... - ck`, then `a(n) = r0*a(0) + r1*a(1) + ...`. That remainder takes
//! one squaring for each binary digit of `n`.

use num_bigint::BigInt;

use crate::{Rational, Stop};

use super::calculator::Calculator;

/// Gives `a + b*c`.
pub type AddProduct<'a, T> = &'a mut dyn FnMut(&T, &T, &T) -> Result<T, Stop>;

/// Term `n`, which is not negative, in any arithmetic. There is a start for each coefficient, and
/// at least one.
pub fn term<T: Clone + From<Rational>>(
    n: &BigInt,
    coefficients: &[T],
    starts: &[T],
    add_product: AddProduct<T>,
) -> Result<T, Stop> {
    let (zero, order) = (T::from(Rational::ZERO), coefficients.len());
    let mut remainder = vec![T::from(Rational::ONE)];
    for place in (0..n.bits()).rev() {
        let shift = usize::from(n.bit(place));
        let mut square = vec![zero.clone(); 2 * remainder.len() - 1 + shift];
        for (i, a) in remainder.iter().enumerate() {
            for (sum, b) in square[i + shift..].iter_mut().zip(&remainder) {
                *sum = add_product(sum, a, b)?;
            }
        }
        while square.len() > order
            && let Some(top) = square.pop()
        {
            for (sum, coefficient) in square.iter_mut().rev().zip(coefficients) {
                *sum = add_product(sum, &top, coefficient)?;
            }
        }
        remainder = square;
    }
    remainder.iter().zip(starts).try_fold(zero, |sum, (r, start)| add_product(&sum, r, start))
}

/// The exact [`term`].
///
/// Fractions are slow, since they are kept in lowest terms. So this follows `scale^m*a(m)`, for a
/// scale that makes its coefficients integers.
pub fn exact_term(
    n: &BigInt,
    coefficients: &[Rational],
    starts: &[Rational],
    calculator: &mut Calculator,
) -> Result<Rational, Stop> {
    if let Some(start) = usize::try_from(n).ok().and_then(|n| starts.get(n)) {
        return Ok(start.clone());
    }
    let mut scale = Rational::ONE;
    for (lag, coefficient) in (1..).zip(coefficients) {
        let missing = (calculator.power(&scale, lag)? * coefficient).denominator();
        scale = calculator.admit(scale * missing)?;
    }
    let divisor = calculator.exponential(&scale, &n.clone().into())?;
    let mut scaled = |numbers: &[Rational], first: u32| -> Result<Vec<Rational>, Stop> {
        (first..)
            .zip(numbers)
            .map(|(m, number)| Ok(calculator.power(&scale, m)? * number))
            .collect()
    };
    let (coefficients, starts) = (scaled(coefficients, 1)?, scaled(starts, 0)?);
    let far = term(n, &coefficients, &starts, &mut |a, b, c| calculator.admit(a + b * c))?;
    calculator.admit(far / divisor)
}
