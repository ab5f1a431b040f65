//! Exact factorials and binomial coefficients. One that would be too long is refused unseen.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

/// `n!`, and 0 for a negative `n`, unless it has more than so many bits.
pub fn factorial(n: &BigInt, most_bits: u64) -> Option<BigInt> {
    if n.is_negative() {
        return Some(BigInt::ZERO);
    }
    // `n!` is at least `(n/3)^n`.
    let least_bits = |n: u64| n.saturating_mul((n / 3).max(1).ilog2().into());
    let count = n.to_u64().filter(|n| least_bits(*n) <= most_bits)?;
    Some(falling(n, count)).filter(|value| value.bits() <= most_bits)
}

/// `n` choose `k`, and 0 unless `0 <= k <= n`, unless it has more than so many bits.
pub fn binomial(n: &BigInt, k: &BigInt, most_bits: u64) -> Option<BigInt> {
    if k.is_negative() || k > n {
        return Some(BigInt::ZERO);
    }
    // With `k` at most half of `n`, it is at least `(n/k)^k`, and at least `4^k/(2*k + 1)`.
    let k = k.min(&(n - k)).to_u64()?;
    let least_bits = k.saturating_mul((n / k.max(1)).bits().saturating_sub(1).max(2));
    (least_bits <= most_bits + 64).then_some(())?;
    Some(falling(n, k) / falling(&k.into(), k)).filter(|value| value.bits() <= most_bits)
}

/// `n*(n - 1)*...`, with so many factors. Halving keeps the operands of like length, which is quick.
fn falling(n: &BigInt, count: u64) -> BigInt {
    if count <= 16 {
        return (0..count).map(|below| n - below).product();
    }
    falling(n, count / 2) * falling(&(n - count / 2), count - count / 2)
}
