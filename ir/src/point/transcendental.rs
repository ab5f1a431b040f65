//! Rational estimates of `log2` and of large harmonic numbers, good to about 18 digits.

use crate::Rational;

use super::Enclosure;

/// Harmonic numbers up to this one are added up exactly.
const EXACT_HARMONICS: i64 = 10_000;

/// The binary digits of a logarithm after its point.
const LOG_DIGITS: u32 = 80;

/// Two constants, each rounded down to 18 decimals.
const LN_2: i64 = 693_147_180_559_945_309;
const EULER_GAMMA: i64 = 577_215_664_901_532_860;
const DECIMAL_UNIT: i64 = 1_000_000_000_000_000_000;

/// The work of [`harmonic`] or [`log2`] at a number.
pub fn estimate_work(x: &Rational) -> u64 {
    let terms = x.floor().to_i64().filter(|n| *n <= EXACT_HARMONICS).unwrap_or(0).max(0) as u64;
    40_000 + terms * (60 + terms / 10) + (x.bits() / 64).pow(2)
}

/// `1 + 1/2 + ... + 1/n` for the greatest integer `n` up to `x`.
pub fn harmonic(x: &Rational) -> Enclosure {
    let n = x.floor().max(Rational::ZERO);
    if let Some(n) = n.to_i64().filter(|&n| n <= EXACT_HARMONICS) {
        return Enclosure::point((1..=n).map(|k| Rational::new(1, k)).sum());
    }
    // H(n) - ln(n) - gamma - 1/(2n) + 1/(12n^2) lies between 0 and 1/(120n^4), which here is
    // below one unit of the last decimal.
    let unit = Rational::from(DECIMAL_UNIT);
    let correction = (Rational::new(1, 2) - Rational::new(1, 12) / &n) / &n * &unit;
    let log = log2(&n);
    let lower = log.lower * Rational::from(LN_2) + Rational::from(EULER_GAMMA) + correction.floor();
    let upper =
        log.upper * Rational::from(LN_2 + 1) + Rational::from(EULER_GAMMA + 2) + correction.ceil();
    Enclosure { lower: lower.floor() / &unit, upper: upper.ceil() / unit }
}

/// The logarithm to base 2, and 0 below 1. It is exact at powers of 2.
pub fn log2(x: &Rational) -> Enclosure {
    if *x <= Rational::ONE {
        return Enclosure::point(Rational::ZERO);
    }
    let two = Rational::from(2);
    let whole = (x.floor().bits() - 1) as u32;
    let mantissa = x / two.pow(whole);
    let whole = Rational::from(i64::from(whole));
    if mantissa.is_one() {
        return Enclosure::point(whole);
    }
    let unit = two.pow(LOG_DIGITS).recip();
    let lower = log_digits(&mantissa, Rational::floor) * &unit;
    let upper = (log_digits(&mantissa, Rational::ceil) + Rational::ONE) * unit;
    Enclosure { lower: &whole + lower, upper: whole + upper }
}

/// The digits of the logarithm of a number between 1 and 2, as an integer. Squaring the number
/// doubles the logarithm, which moves its next digit before the point. Rounding always the same
/// way keeps the error on one side.
fn log_digits(mantissa: &Rational, round: fn(&Rational) -> Rational) -> Rational {
    let two = Rational::from(2);
    let one = two.pow(LOG_DIGITS + 8);
    let (mut scaled, mut digits) = (round(&(mantissa * &one)), Rational::ZERO);
    for _ in 0..LOG_DIGITS {
        scaled = round(&(&scaled * &scaled / &one));
        digits *= &two;
        if scaled >= &one * &two {
            scaled = round(&(scaled / &two));
            digits += &Rational::ONE;
        }
    }
    digits
}
