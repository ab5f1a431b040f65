//! From exact numbers to floating point.

use meanwhile_ir::Rational;
use num_bigint::BigInt;
use num_traits::ToPrimitive;

/// The nearest floating-point number, which may be infinite.
pub fn to_float(number: &Rational) -> f64 {
    match number.to_words() {
        Some((numerator, denominator)) => numerator as f64 / denominator as f64,
        None => number.to_big().to_f64().unwrap_or(f64::INFINITY),
    }
}

/// About the quotient of two integers that are not negative, however long they are.
pub fn quotient(parts: &[BigInt; 2]) -> f64 {
    let [(above, up), (below, down)] =
        parts.each_ref().map(|part| match part.bits().saturating_sub(64) {
            0 => (part.to_f64(), 0),
            shift => ((part >> shift).to_f64(), shift as i32),
        });
    above.zip(below).map_or(0.0, |(above, below)| libm::scalbn(above / below, up - down))
}
