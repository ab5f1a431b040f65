//! The exact value of a number as Python writes it. `0.1` is 1/10.

use meanwhile_ir::Rational;

use crate::limits;

/// The greatest exponent of a float, with room for zeros after the point.
const LARGEST_EXPONENT: u32 = 1_000;

/// The value of `12`, `1_000`, `0xff`, `.5` or `1e-3`, unless it is too long.
pub fn exact_value(text: &str) -> Option<Rational> {
    let text = text.replace('_', "").to_ascii_lowercase();
    if text.len() > limits::DIGITS {
        return None;
    }
    for (prefix, base) in [("0x", 16), ("0o", 8), ("0b", 2)] {
        if let Some(digits) = text.strip_prefix(prefix) {
            let next = |so_far: Rational, digit: char| {
                let digit = Rational::from(i64::from(digit.to_digit(base)?));
                Some(so_far * Rational::from(i64::from(base)) + digit)
            };
            return digits.chars().try_fold(Rational::ZERO, next);
        }
    }
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let (whole, decimals) = digits.split_once('.').unwrap_or((digits, ""));
    let value: Rational = format!("0{whole}.{decimals}0").parse().ok()?;
    let exponent = exponent.parse::<i32>().ok().filter(|e| e.unsigned_abs() <= LARGEST_EXPONENT)?;
    let scale = Rational::from(10).pow(exponent.unsigned_abs());
    Some(if exponent < 0 { value / scale } else { value * scale })
}
