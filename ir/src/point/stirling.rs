//! Intervals around factorials and binomial coefficients of any size.
//!
//! Stirling's series says that `n! = sqrt(2*pi*n) * (n/e)^n * exp(r)`, with
//! `r = 1/(12*n) - 1/(360*n^3) + ...`. Wherever that is cut off, the rest lies between 0 and the next
//! term (Whittaker and Watson, section 12.33).

use std::collections::VecDeque;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use crate::{Rational, Stop};

use super::counting::factorial;
use super::enclosure::Enclosure;
use super::wide::{Arithmetic, Wide};

/// From here on the series is used. It is then good to 50 digits.
const LARGE: u64 = 1 << 14;

/// The coefficients of `1/n`, `1/n^3`, ... in the series.
const SERIES: [(i64, i64); 7] =
    [(1, 12), (-1, 360), (1, 1260), (-1, 1680), (1, 1188), (-691, 360_360), (1, 156)];

/// `pi*10^54` rounded down, in groups of 18 digits.
const PI: [i64; 4] = [3, 141_592_653_589_793_238, 462_643_383_279_502_884, 197_169_399_375_105_820];

/// How many factorials are kept, and from how far one of them leads to another.
const KEPT: usize = 16;
const STEPS: i64 = 16;

/// The latest factorials. Those in the next term of a sum are mostly a step away from them.
#[derive(Default)]
pub struct Factorials(VecDeque<(BigInt, Wide)>);

impl Factorials {
    /// `n!`, and 0 for a negative `n`.
    pub fn factorial(&mut self, n: &BigInt, with: &mut Arithmetic) -> Result<Wide, Stop> {
        // A short one is to stay exact, which it would not on the way down from a long one.
        if *n <= (with.digits / 8).into() {
            return Ok(with.calculator.factorial(&n.clone().into())?.into());
        }
        with.calculator.spend(4 * KEPT as u64)?;
        let gaps =
            self.0.iter().enumerate().filter_map(|(at, (m, _))| Some(((n - m).to_i64()?, at)));
        let nearest =
            gaps.filter(|(gap, _)| (-STEPS..=STEPS).contains(gap)).min_by_key(|(gap, _)| gap.abs());
        let value = match nearest {
            Some((gap, at)) => {
                let (m, known) = &self.0[at];
                let between: BigInt = (0..gap.abs()).map(|below| n.max(m) - below).product();
                let factor = Rational::from(between);
                with.times(known, &if gap < 0 { factor.recip() } else { factor }.into())?
            }
            None => afresh(n, with)?,
        };
        self.0.retain(|(m, _)| m != n);
        self.0.truncate(KEPT - 1);
        self.0.push_front((n.clone(), value.clone()));
        Ok(value)
    }

    /// `n` choose `k`, and 0 unless `0 <= k <= n`.
    pub fn binomial(
        &mut self,
        n: &BigInt,
        k: &BigInt,
        with: &mut Arithmetic,
    ) -> Result<Wide, Stop> {
        let rest = n - k;
        let fewer = k.min(&rest);
        if fewer.is_negative() || fewer * n.bits() <= with.digits.max(n.bits()).into() {
            return Ok(with.calculator.binomial(&n.clone().into(), &k.clone().into())?.into());
        }
        let (all, some) = (self.factorial(n, with)?, self.factorial(k, with)?);
        let others = self.factorial(&rest, with)?;
        let below = with.times(&some, &others)?;
        quotient(&all, &below, with)
    }
}

fn afresh(n: &BigInt, with: &mut Arithmetic) -> Result<Wide, Stop> {
    if *n < LARGE.into() {
        let exact = factorial(n, LARGE * 16).ok_or(Stop::TooLarge)?;
        with.calculator.spend(exact.bits() + (exact.bits() / 64).pow(2) / 8)?;
        return with.shortened(exact.into());
    }
    // Past this, the power would be refused in any case.
    if n.bits() > 120 {
        return Err(Stop::TooLarge);
    }
    // More digits would not help, since the series and `pi` have no more.
    let with = &mut Arithmetic { calculator: with.calculator, digits: 200 + n.bits() };
    let x = Rational::from(n.clone());
    let term = |at: usize| Rational::new(SERIES[at].0, SERIES[at].1) / x.pow(2 * at as u32 + 1);
    let lower: Rational = (0..SERIES.len() - 1).map(term).sum();
    let series = Enclosure { upper: &lower + term(SERIES.len() - 1), lower };
    with.calculator.spend_on_fractions(20, series.upper.bits())?;
    let correction = exponential(&Wide::around(series, with.digits), with)?;

    let group = Rational::from(10).pow(18);
    let lower =
        PI.iter().rev().fold(Rational::ZERO, |low, high| low / &group + Rational::from(*high));
    let pi = Enclosure { upper: &lower + group.pow(3).recip(), lower };
    let square = with.times(&Wide::around(pi, with.digits), &(&x + &x).into())?;
    let root = Wide::Near(square.float(with.digits).root(with.digits));

    let e = exponential(&Rational::ONE.into(), with)?;
    let base = quotient(&x.into(), &e, with)?;
    let power = with.power(&base, n)?;
    let leading = with.times(&root, &power)?;
    with.times(&leading, &correction)
}

/// `exp(x)` for an `x` from 0 to 1, by Horner's rule on Taylor's series. Its error shrinks to `1/80!`,
/// which is below `2^-390`.
fn exponential(x: &Wide, with: &mut Arithmetic) -> Result<Wide, Stop> {
    // Each tail `1 + x/k*(1 + x/(k + 1)*(...))` lies between 1 and 3.
    let mut tail = Wide::around(Enclosure { lower: 1.into(), upper: 3.into() }, with.digits);
    for k in (1..=80).rev() {
        let factor = with.times(x, &Rational::new(1, k).into())?;
        tail = with.add_product(&Rational::ONE.into(), &factor, &tail)?;
    }
    Ok(tail)
}

/// The quotient by a number that is well above 0.
fn quotient(a: &Wide, b: &Wide, with: &mut Arithmetic) -> Result<Wide, Stop> {
    let inverse = with.inverse(b)?.ok_or(Stop::TooLarge)?;
    with.times(a, &inverse)
}
