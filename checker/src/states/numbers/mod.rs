//! Numbers that are never negative, with sums and products that round to a given side.
//!
//! [`Short`] has 64 binary digits, [`Long`] as many as are asked for, and [`Exact`] does not round.

mod exact;
mod long;
mod short;

use std::fmt::{Debug, Display};
use std::str::FromStr;

use meanwhile_ir::{Direction, Rational};
use num_bigint::BigUint;

pub use exact::Exact;
pub use long::{Long, LongNumber};
pub use short::{Short, ShortNumber};

/// A rounded number lies between 2 to the power of minus this and 2 to the power of this, or is 0.
pub const MOST_EXPONENT: i64 = 1 << 20;

/// A lower and an upper bound.
pub type Bounds<N> = [N; 2];

/// The sides in the order of [`Bounds`].
pub const SIDES: Bounds<Direction> = [Direction::Lower, Direction::Upper];

/// A way to compute.
pub trait Arithmetic: Copy + Send + Sync + 'static {
    /// Its numbers. Their text is that of a certificate.
    type Number: Clone + Ord + Debug + Default + Display + FromStr + Send + Sync;

    /// The binary digits that it keeps, unless it is exact.
    fn digits(self) -> Option<u64>;

    /// The quotient of two integers, rounded to a side.
    fn quotient(self, above: &BigUint, below: &BigUint, side: Direction) -> Self::Number;

    /// `sum + a*b`, rounded to a side.
    fn add_product(
        self,
        sum: &Self::Number,
        a: &Self::Number,
        b: &Self::Number,
        side: Direction,
    ) -> Self::Number;

    /// The number, or the next on that side that is not too small. One that is too large has none.
    fn confine(self, number: Self::Number, side: Direction) -> Option<Self::Number>;

    /// The number as a fraction.
    fn exactly(number: &Self::Number) -> Rational;

    /// The work of an operation that gives this number, in units of about 2 ns.
    fn work(number: &Self::Number) -> usize;

    /// The bytes that the number takes besides its own.
    fn heap(number: &Self::Number) -> usize;

    /// [`Self::add_product`] for both sides.
    #[inline]
    fn add_products(
        self,
        sum: &mut Bounds<Self::Number>,
        a: &Bounds<Self::Number>,
        b: &Bounds<Self::Number>,
    ) {
        sum[0] = self.add_product(&sum[0], &a[0], &b[0], Direction::Lower);
        sum[1] = self.add_product(&sum[1], &a[1], &b[1], Direction::Upper);
    }
}
