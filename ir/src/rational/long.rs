//! Rationals that do not fit in two machine words, and the arithmetic on them.
//!
//! Its cost grows with the square of their length, so each operation is charged to the
//! [fuse](crate::fuse) before it starts.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::ops::Deref;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use crate::fuse::{self, Held};

/// A fraction in lowest terms with a positive denominator.
pub struct Long {
    value: BigRational,
    _held: Held,
}

impl Long {
    pub fn new(value: BigRational) -> Self {
        fuse::charge(10 + length(&value) / 4);
        Self { _held: Held::new(|| 2 * size_of::<Self>() + 8 * length(&value)), value }
    }
}

impl Deref for Long {
    type Target = BigRational;
    fn deref(&self) -> &BigRational {
        &self.value
    }
}

// `BigRational` compares and hashes by continued fractions, and recurses once for each of their
// terms. In lowest terms it is enough to look at the two integers.
impl PartialEq for Long {
    fn eq(&self, other: &Self) -> bool {
        fuse::charge(length(self) / 16);
        self.numer() == other.numer() && self.denom() == other.denom()
    }
}

impl Eq for Long {}

impl Hash for Long {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.numer(), self.denom()).hash(state);
    }
}

pub fn add(x: &BigRational, y: &BigRational) -> BigRational {
    charge_product(length(x), length(y));
    let shared = gcd(x.denom(), y.denom());
    let (b, d) = (x.denom() / &shared, y.denom() / &shared);
    let numerator = x.numer() * d + y.numer() * &b;
    if numerator.is_zero() {
        return BigRational::zero();
    }
    let common = gcd(&numerator, &shared);
    BigRational::new_raw(numerator / &common, b * (y.denom() / &common))
}

pub fn multiply(x: &BigRational, y: &BigRational) -> BigRational {
    charge_product(length(x), length(y));
    let (g, h) = (gcd(x.numer(), y.denom()), gcd(y.numer(), x.denom()));
    let numerator = (x.numer() / &g) * (y.numer() / &h);
    BigRational::new_raw(numerator, (x.denom() / &h) * (y.denom() / &g))
}

pub fn compare(x: &BigRational, y: &BigRational) -> Ordering {
    charge_product(length(x), length(y));
    (x.numer() * y.denom()).cmp(&(y.numer() * x.denom()))
}

pub fn floor(x: &BigRational) -> BigInt {
    charge_product(words(x.numer()), words(x.denom()));
    x.numer().div_floor(x.denom())
}

/// The greatest rational of which both are integer multiples.
pub fn common_divisor(x: &BigRational, y: &BigRational) -> BigRational {
    charge_product(length(x), length(y));
    let multiple = x.denom() / gcd(x.denom(), y.denom()) * y.denom();
    BigRational::new_raw(gcd(x.numer(), y.numer()), multiple)
}

/// Records turning so many decimal digits into a number, or back.
pub fn charge_digits(digits: usize) {
    charge_product(digits / 19, digits / 19);
}

/// Euclid's steps while the lengths differ, where the binary algorithm of `num-bigint` crawls.
fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    let (mut a, mut b) = (a.abs(), b.abs());
    loop {
        if a < b {
            std::mem::swap(&mut a, &mut b);
        }
        match (a.to_u128(), b.to_u128()) {
            (Some(a), Some(b)) => return a.gcd(&b).into(),
            (_, Some(0)) => return a,
            _ if a.bits() > b.bits() + 16 => {
                charge_product(words(&a) - words(&b), words(&b));
                a %= &b;
            }
            _ => {
                // The binary algorithm goes over both numbers about once for each bit.
                fuse::charge(a.bits() as usize * (4 + words(&a) / 8));
                return a.gcd(&b);
            }
        }
    }
}

/// Records a few products or quotients of numbers with so many words, and the copies around them.
fn charge_product(a: usize, b: usize) {
    fuse::charge(50 + 2 * (a + b) + a.saturating_mul(b) / 4);
}

fn length(x: &BigRational) -> usize {
    words(x.numer()) + words(x.denom())
}

fn words(x: &BigInt) -> usize {
    (x.bits() / 64) as usize + 1
}
