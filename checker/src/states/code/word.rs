//! The integers that the machine runs on, and how they are written into a state.
//!
//! A step is made in machine words, and made again in long integers if one of them overflows. Both
//! write a number in the same way: its sign in the lowest bit, and then seven bits to a byte.

use meanwhile_ir::Rational;
use meanwhile_ir::point::{binomial, factorial};
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::instructions::Op;

/// The length of the longest number. `Binomial(20000, 1/100)` needs half of it.
pub const MOST_BITS: u64 = 1 << 18;

/// An integer. Whatever gives `None` has a result that does not fit.
pub trait Word: Clone + Ord + From<i64> + Into<BigInt> {
    /// The work of writing a byte of a state, and of reading it again.
    const WORK_PER_BYTE: usize;
    /// The bytes that a short one takes.
    const BYTES: usize;

    /// The bytes that these take.
    fn bytes(words: &[Self]) -> usize;
    fn from_long(value: &BigInt) -> Option<Self>;
    fn to_short(&self) -> Option<i64>;
    fn to_index(&self) -> Option<usize>;
    fn apply(op: Op, a: &Self, b: &Self) -> Option<Self>;
    /// The work of an operation on the two, beyond that of an instruction.
    fn work(a: &Self, b: &Self) -> usize;
    /// The further work of a factorial or a binomial coefficient that came to this value.
    fn counting_work(op: Op, value: &Self) -> usize {
        let times = match op {
            Op::Factorial => 1,
            Op::Binomial => 16,
            _ => return 0,
        };
        let bits = value.clone().into().bits() as usize;
        times * (20 + 4 * bits + Self::work(value, value))
    }
    fn write(&self, bytes: &mut Vec<u8>);
    fn write_all(words: &[Self], bytes: &mut Vec<u8>) {
        words.iter().for_each(|word| word.write(bytes));
    }
    /// Takes what [`Word::write`] wrote off the front of the bytes.
    fn read(bytes: &mut &[u8]) -> Option<Self>;
}

impl Word for i64 {
    const WORK_PER_BYTE: usize = 1;
    const BYTES: usize = 8;

    #[inline]
    fn bytes(words: &[Self]) -> usize {
        size_of_val(words)
    }

    fn from_long(value: &BigInt) -> Option<Self> {
        value.to_i64()
    }

    #[inline]
    fn to_short(&self) -> Option<i64> {
        Some(*self)
    }

    #[inline]
    fn to_index(&self) -> Option<usize> {
        usize::try_from(*self).ok()
    }

    #[inline(always)]
    fn apply(op: Op, &a: &Self, &b: &Self) -> Option<Self> {
        match op {
            Op::Add => a.checked_add(b),
            Op::Sub => a.checked_sub(b),
            Op::Mul => a.checked_mul(b),
            Op::Div if b > 0 => Some(a.div_euclid(b)),
            Op::Mod if b > 0 => Some(a.rem_euclid(b)),
            Op::Pow if b <= 64 => a.checked_pow(b.max(0) as u32),
            Op::Factorial | Op::Binomial => short_count(op, a, b),
            Op::Min => Some(a.min(b)),
            Op::Max => Some(a.max(b)),
            Op::Gcd => a.unsigned_abs().gcd(&b.unsigned_abs()).try_into().ok(),
            Op::Test(orders) => Some(orders.admit(a.cmp(&b)).into()),
            Op::Div | Op::Mod | Op::Pow => None,
        }
    }

    #[inline]
    fn work(_: &Self, _: &Self) -> usize {
        0
    }

    #[inline]
    fn write(&self, bytes: &mut Vec<u8>) {
        let mut rest = ((self << 1) ^ (self >> 63)) as u64;
        while rest >= 128 {
            bytes.push(rest as u8 | 128);
            rest >>= 7;
        }
        bytes.push(rest as u8);
    }

    /// Most arrays hold only small numbers, which can be written all at once.
    #[inline]
    fn write_all(words: &[Self], bytes: &mut Vec<u8>) {
        if (0..64).contains(&words.iter().fold(0, |all, word| all | word)) {
            bytes.extend(words.iter().map(|word| (word << 1) as u8));
        } else {
            words.iter().for_each(|word| word.write(bytes));
        }
    }

    #[inline]
    fn read(bytes: &mut &[u8]) -> Option<Self> {
        if let [byte @ ..128, rest @ ..] = *bytes {
            *bytes = rest;
            return Some(i64::from(byte >> 1) ^ -i64::from(byte & 1));
        }
        let mut folded = 0;
        for shift in (0..63).step_by(7) {
            let byte = *bytes.split_off_first()?;
            folded |= i64::from(byte & 127) << shift;
            if byte < 128 {
                return Some((folded >> 1) ^ -(folded & 1));
            }
        }
        None
    }
}

/// A factorial or a binomial coefficient, if it fits. It is kept out of the machine's inner loop.
#[cold]
fn short_count(op: Op, a: i64, b: i64) -> Option<i64> {
    match op {
        Op::Factorial => factorial(&a.into(), 63)?.to_i64(),
        _ => binomial(&a.into(), &b.into(), 63)?.to_i64(),
    }
}

impl Word for BigInt {
    const WORK_PER_BYTE: usize = 6;
    const BYTES: usize = 64;

    fn bytes(words: &[Self]) -> usize {
        words.iter().map(|word| Self::BYTES + word.bits() as usize / 8).sum()
    }

    fn from_long(value: &BigInt) -> Option<Self> {
        Some(value.clone())
    }

    fn to_short(&self) -> Option<i64> {
        self.to_i64()
    }

    fn to_index(&self) -> Option<usize> {
        self.to_usize()
    }

    fn apply(op: Op, a: &Self, b: &Self) -> Option<Self> {
        let result = match op {
            Op::Add => a + b,
            Op::Sub => a - b,
            Op::Mul => a * b,
            Op::Div if b.is_zero() => Self::ZERO,
            Op::Div => a.div_floor(b),
            Op::Mod if b.is_zero() => a.clone(),
            Op::Mod => a.mod_floor(b),
            Op::Pow if !b.is_positive() => 1.into(),
            // Of 0, 1 and -1, it only matters whether the exponent is even.
            Op::Pow if a.bits() <= 1 => a.pow(1 + u32::from(b.is_even())),
            Op::Pow => a.pow(b.to_u32().filter(|b| (a.bits() - 1) * u64::from(*b) <= MOST_BITS)?),
            Op::Factorial => factorial(a, MOST_BITS)?,
            Op::Binomial => binomial(a, b, MOST_BITS)?,
            Op::Min => a.min(b).clone(),
            Op::Max => a.max(b).clone(),
            // The algorithm of `num-bigint` would take a second on the longest numbers.
            Op::Gcd => Rational::from(a.clone()).gcd(&b.clone().into()).to_big().to_integer(),
            Op::Test(orders) => i64::from(orders.admit(a.cmp(b))).into(),
        };
        (result.bits() <= MOST_BITS).then_some(result)
    }

    fn work(a: &Self, b: &Self) -> usize {
        let (a, b) = (a.bits() as usize / 64, b.bits() as usize / 64);
        20 + a + b + a * b / 2
    }

    fn write(&self, bytes: &mut Vec<u8>) {
        let folded = (self.magnitude() << 1u8) - u8::from(self.is_negative());
        let digits = folded.to_radix_le(128);
        let last = digits.len() - 1;
        bytes.extend(digits.iter().enumerate().map(|(at, digit)| digit | u8::from(at < last) << 7));
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        let length = bytes.iter().position(|byte| *byte < 128)? + 1;
        let digits = Vec::from_iter(bytes.split_off(..length)?.iter().map(|byte| byte & 127));
        let folded = Self::from(BigUint::from_radix_le(&digits, 128)?);
        Some(if folded.is_odd() { -(folded >> 1u8) - 1 } else { folded >> 1u8 })
    }
}

#[cfg(test)]
mod tests {
    use itertools::iproduct;
    use meanwhile_ir::Relation;

    use super::*;

    const EDGES: [i64; 12] = [0, 1, -1, 2, -7, 63, 64, -65, 1 << 32, 1 << 62, i64::MAX, i64::MIN];

    #[test]
    fn machine_words_agree_with_long_integers_or_give_up() {
        use Op::*;
        let ops = [
            Add,
            Sub,
            Mul,
            Div,
            Mod,
            Pow,
            Factorial,
            Binomial,
            Min,
            Max,
            Gcd,
            Test(Relation::Less.into()),
        ];
        let mut agreed = 0;
        for (op, a, b) in iproduct!(ops, EDGES, EDGES) {
            if let Some(word) = i64::apply(op, &a, &b) {
                let long = BigInt::apply(op, &a.into(), &b.into());
                assert_eq!(long, Some(word.into()), "{op:?} {a} {b}");
                agreed += 1;
            }
        }
        assert!(agreed > 1000);
    }

    #[test]
    fn both_write_the_same_bytes() {
        for value in EDGES {
            let (mut short, mut long) = (Vec::new(), Vec::new());
            value.write(&mut short);
            BigInt::from(value).write(&mut long);
            assert_eq!(short, long);
            assert_eq!(BigInt::read(&mut &long[..]), Some(value.into()));
            assert_eq!(i64::read(&mut &long[..]), (long.len() <= 9).then_some(value));
        }
    }
}
