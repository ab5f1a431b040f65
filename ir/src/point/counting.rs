//! Exact factorials and binomial coefficients.
//!
//! Each function gives `None` where a quick estimate shows that its value has more than `most_bits`.
//! One that passes may still be up to twice as long, which the caller sees and can charge for.

use std::ops::Range;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

/// `n!`, and 0 for a negative `n`.
pub fn factorial(n: &BigInt, most_bits: u64) -> Option<BigInt> {
    if n.is_negative() {
        return Some(BigInt::ZERO);
    }
    // `n!` is at least `(n/3)^n`.
    let least_bits = |n: u64| n.saturating_mul((n / 3).max(1).ilog2().into());
    let n = n.to_u64().filter(|n| least_bits(*n) <= most_bits)?;
    Some(product(0..n, &|i| (i + 1).into()))
}

/// `n` choose `k`, and 0 unless `0 <= k <= n`.
pub fn binomial(n: &BigInt, k: &BigInt, most_bits: u64) -> Option<BigInt> {
    if k.is_negative() || k > n {
        return Some(BigInt::ZERO);
    }
    // With `k` at most half of `n`, it is at least `(n/k)^k`, and at least `4^k/(2*k + 1)`.
    let k = k.min(&(n - k)).to_u64()?;
    let least_bits = k.saturating_mul((n / k.max(1)).bits().saturating_sub(1).max(2));
    (least_bits <= most_bits + 64).then_some(())?;
    // Where `k` is a good part of `n`, the quotient is far shorter than its two parts.
    Some(match n.to_u64() {
        Some(n) if k > 32 && n / k < 32 => by_primes(n, k),
        _ => product(0..k, &|i| n - i) / product(0..k, &|i| (i + 1).into()),
    })
}

/// `n` choose `k` from its prime factors. The prime `p` divides `n!` just `n div p + n div p^2 + ...`
/// times (Legendre).
fn by_primes(n: u64, k: u64) -> BigInt {
    let (mut is_composite, mut factors) = (vec![false; n as usize + 1], Vec::new());
    for p in 2..=n {
        if is_composite[p as usize] {
            continue;
        }
        (p * p..=n).step_by(p as usize).for_each(|multiple| is_composite[multiple as usize] = true);
        let times = |m: u64| (1..=n.ilog(p)).map(|power| m / p.pow(power)).sum::<u64>();
        factors.extend((0..times(n) - times(k) - times(n - k)).map(|_| p));
    }
    product(0..factors.len() as u64, &|at| factors[at as usize].into())
}

/// The product of a factor for each of a range. Halving keeps the operands of like length, which is quick.
fn product(range: Range<u64>, factor: &dyn Fn(u64) -> BigInt) -> BigInt {
    let half = (range.end - range.start) / 2;
    if half <= 8 {
        return range.map(factor).product();
    }
    product(range.start..range.start + half, factor)
        * product(range.start + half..range.end, factor)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn binomial_coefficients_make_pascals_triangle() {
        let mut row = vec![BigInt::from(1)];
        for n in 0..200 {
            for (k, expected) in row.iter().enumerate() {
                assert_eq!(
                    binomial(&n.into(), &k.into(), expected.bits()).as_ref(),
                    Some(expected)
                );
            }
            let inner = row.windows(2).map(|pair| &pair[0] + &pair[1]);
            row = [1.into()].into_iter().chain(inner).chain([1.into()]).collect();
        }
    }

    #[test]
    fn no_factorial_is_refused_that_fits() {
        let mut expected = BigInt::from(1);
        for n in 1..300 {
            expected *= n;
            assert_eq!(factorial(&n.into(), expected.bits()).as_ref(), Some(&expected));
        }
    }
}
