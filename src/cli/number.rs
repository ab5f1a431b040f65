//! Numbers for people: a short one as it is, and a long one as a decimal first.

use itertools::Itertools;
use meanwhile::{Bound, Rational, Value};
use num_traits::ToPrimitive;

/// A fraction with more characters than this is led by a decimal.
const LONG_FRACTION: usize = 6;

/// A decimal or an integer with more characters than this is written with a power of ten.
const LONG_DECIMAL: usize = 20;

/// A number with more characters than this is left to the JSON.
const LONGEST_SHOWN: usize = 50;

/// The value of a bound, and what to say after it if it is rounded.
pub fn value(value: &Value, bound: &Bound) -> (String, Option<String>) {
    let (exact, decimal) = (value.exact().map(Rational::to_string), value.decimal());
    let rounding = rounding(bound);
    let remark = match exact {
        Some(exact) if !is_long_fraction(&exact) && exact.len() <= LONG_DECIMAL => {
            return (exact, None);
        }
        Some(exact)
            if decimal.len() <= LONG_DECIMAL && decimal.parse().ok().as_ref() == value.exact() =>
        {
            format!("or {exact}")
        }
        Some(exact) if exact.len() <= LONGEST_SHOWN => format!("{rounding} from {exact}"),
        Some(_) => format!("{rounding}; `--json` has all digits"),
        None => rounding.to_owned(),
    };
    (
        if decimal.len() > LONG_DECIMAL {
            scientific(&decimal, !bound.is_lower())
        } else {
            decimal
        },
        Some(remark),
    )
}

/// Which way the values of a bound are rounded, so that they are still bounds.
pub fn rounding(bound: &Bound) -> &'static str {
    if bound.is_lower() { "rounded down" } else { "rounded up" }
}

/// A decimal as six digits and a power of ten, rounded up or else down.
fn scientific(decimal: &str, up: bool) -> String {
    let (sign, size) = decimal.strip_prefix('-').map_or(("", decimal), |size| ("-", size));
    let (whole, fraction) = size.split_once('.').unwrap_or((size, ""));
    let all = format!("{whole}{fraction}");
    let digits = format!("{:0<6}", all.trim_start_matches('0'));
    let zeros = all.len() - all.trim_start_matches('0').len();
    let (first, rest) = digits.split_at(6);
    let carry = sign.is_empty() == up && rest.contains(|digit| digit != '0');
    let leading = (first.parse::<u32>().unwrap_or_default() + u32::from(carry)).to_string();
    let exponent = (whole.len() + leading.len()) as i64 - zeros as i64 - 7;
    let mantissa = format!("{}.{}", &leading[..1], &leading[1..]);
    format!("{sign}{}e{exponent}", mantissa.trim_end_matches('0').trim_end_matches('.'))
}

fn is_long_fraction(text: &str) -> bool {
    text.len() > LONG_FRACTION && text.contains('/')
}

/// A formula with a decimal for each long fraction, if it has any.
pub fn with_decimals(text: &str) -> Option<String> {
    // Names and powers stay in one piece with their digits, and so are no fractions.
    let pieces = text.chars().chunk_by(|c| c.is_alphanumeric() || "_/^.".contains(*c));
    let decimal = |piece: &String| {
        let fraction = piece
            .parse::<Rational>()
            .ok()
            .filter(|_| is_long_fraction(piece) && !piece.starts_with("1/"))?;
        fraction.to_big().to_f64().filter(|value| value.is_normal()).map(rounded)
    };
    let pieces = pieces.into_iter().map(|(_, piece)| String::from_iter(piece));
    let changed: String = pieces.map(|piece| decimal(&piece).unwrap_or(piece)).collect();
    (changed != text).then_some(changed)
}

/// A number to six significant digits.
pub fn rounded(value: f64) -> String {
    let value: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    let is_plain = value == 0.0 || (1e-6..1e9).contains(&value.abs());
    if is_plain { value.to_string() } else { format!("{value:e}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_long_fractions_become_decimals() {
        assert_eq!(with_decimals("7381/2520*n + 1/3").as_deref(), Some("2.92897*n + 1/3"));
        for text in ["1/5*max(n, 0)", "n^2/1000000", "x1/1000000", "12345678", "1/250000*n"] {
            assert_eq!(with_decimals(text), None, "{text}");
        }
    }

    #[test]
    fn powers_of_ten_are_rounded_to_the_safe_side() {
        for (decimal, expected) in [
            ("1234561000.0", "1.23457e9"),
            ("-1234569000.0", "-1.23456e9"),
            ("9999991.5", "1e7"),
            ("5000.0", "5e3"),
            ("0.00025", "2.5e-4"),
        ] {
            assert_eq!(scientific(decimal, true), expected);
        }
        assert_eq!(scientific("1234569000.0", false), "1.23456e9");
    }
}
