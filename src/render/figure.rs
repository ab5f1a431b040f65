//! One number for people. A number that is shown as a side lies on that side, and one that is only
//! near the truth is called "about".

use meanwhile_ir::Rational;
use meanwhile_ir::point::Enclosure;
use num_traits::Float;

use crate::api::{Decimal, Rounding};

/// The significant digits of a decimal, unless more are asked for.
pub(super) const DIGITS: u32 = 6;

/// The most characters of a fraction that is shown, and the most digits of a decimal that is exact.
const LONGEST_FRACTION: usize = 50;
const LONGEST_DECIMAL: u32 = 20;

/// An integer with more characters than this gets a decimal beside it.
const LONG_INTEGER: usize = 15;

/// Up to this size, a number that is all but an integer keeps the digits that tell it from that.
const SMALL: i64 = 1_000;

/// A number as it is written, and a few words on it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Figure {
    pub(super) text: String,
    pub(super) latex: String,
    pub(super) remark: Option<String>,
}

impl Figure {
    /// The very number, unless that is too long to read.
    pub(super) fn exact(value: &Rational, digits: u32) -> Option<Self> {
        let decimal = Self::decimal(value, digits);
        let Some(fraction) = Self::fraction(value) else { return decimal };
        let remark = match decimal {
            _ if value.is_integer() && fraction.text.len() <= LONG_INTEGER => None,
            Some(decimal) => Some(format!("or {}", decimal.text)),
            None => Some(format!("about {}", Self::rounded(value, digits, Rounding::Nearest).text)),
        };
        Some(Self { remark, ..fraction })
    }

    /// A number that is not above the enclosure, or not below it.
    pub(super) fn side(value: &Enclosure, digits: u32, rounding: Rounding) -> Self {
        let exact = value.exact().and_then(|value| {
            let forms = Self::exact(value, digits).into_iter().chain(Self::decimal(value, digits));
            forms.min_by_key(|figure| figure.text.len())
        });
        exact.unwrap_or_else(|| match rounding {
            Rounding::Down => Self::rounded(&value.lower, digits, rounding).with("rounded down"),
            _ => Self::rounded(&value.upper, digits, Rounding::Up).with("rounded up"),
        })
    }

    /// The decimal that is nearest to every number in the enclosure, if one is.
    pub(super) fn about(value: &Enclosure, digits: u32) -> Option<Self> {
        let [lower, upper] =
            [&value.lower, &value.upper].map(|end| Self::rounded(end, digits, Rounding::Nearest));
        (lower == upper).then_some(upper)
    }

    /// A decimal. A chance of 0.99999966 is not 1, so such a number gets more digits, or else is
    /// written as `1 - 3.4e-31`.
    pub(super) fn rounded(value: &Rational, digits: u32, rounding: Rounding) -> Self {
        // 7151588.2 is not 7151590, which would pass for an integer.
        let places = Decimal::digits_before_the_point(value);
        let digits =
            if (digits..=LONG_INTEGER as u32).contains(&places) { places + 1 } else { digits };
        let whole = (value + Rational::new(1, 2)).floor();
        let gap = value - &whole;
        if whole.is_zero() || gap.is_zero() || whole.abs() > Rational::from(SMALL) {
            return Decimal::new(value, digits, rounding).into();
        }
        let telling = i64::from(places) + 1 - Decimal::exponent(&gap);
        match u32::try_from(telling) {
            Ok(telling) if telling <= digits.max(LONGEST_DECIMAL) => {
                Decimal::new(value, digits.max(telling), rounding).into()
            }
            _ => {
                let sign = if gap.is_negative() { '-' } else { '+' };
                let size = Decimal::new(
                    &Decimal::new(&gap, digits, rounding).value().abs(),
                    digits,
                    rounding,
                );
                let [text, latex] =
                    [size.to_string(), size.latex()].map(|size| format!("{whole} {sign} {size}"));
                Self { text, latex, remark: None }
            }
        }
    }

    /// The same figure with these words on it.
    pub(super) fn with(self, remark: &str) -> Self {
        Self { remark: Some(remark.to_owned()), ..self }
    }

    /// The remark in parentheses after a gap, if there is one.
    pub(super) fn aside(&self, gap: &str) -> String {
        self.remark.as_ref().map(|remark| format!("{gap}({remark})")).unwrap_or_default()
    }

    /// The very number as a decimal, if it has a short one.
    pub(super) fn decimal(value: &Rational, digits: u32) -> Option<Self> {
        Decimal::exactly(value, digits.max(LONGEST_DECIMAL)).map(Self::from).or_else(|| {
            let [down, up] =
                [Rounding::Down, Rounding::Up].map(|way| Self::rounded(value, digits, way));
            (down == up).then_some(up)
        })
    }

    fn fraction(value: &Rational) -> Option<Self> {
        // A number with thousands of digits is not even written out.
        let text = (value.bits() <= 4 * LONGEST_FRACTION as u64).then(|| value.to_string())?;
        let (sign, size) = (if value.is_negative() { "-" } else { "" }, value.abs());
        let latex = match value.is_integer() {
            true => text.clone(),
            false => format!("{sign}\\frac{{{}}}{{{}}}", size.numerator(), size.denominator()),
        };
        (text.len() <= LONGEST_FRACTION).then_some(Self { text, latex, remark: None })
    }
}

impl From<Decimal> for Figure {
    fn from(decimal: Decimal) -> Self {
        Self { text: decimal.to_string(), latex: decimal.latex(), remark: None }
    }
}

/// The decimal for a float, which is an estimate or a place on an axis.
pub(super) fn float(value: f64) -> String {
    if !value.is_finite() {
        return value.to_string();
    }
    Figure::rounded(&rational(value), DIGITS, Rounding::Nearest).text
}

/// A simulated mean with its standard error, of which two digits say all. The mean ends where they do.
pub(super) fn estimate(mean: f64, error: f64) -> String {
    let (mean, error) = (rational(mean), rational(error));
    let digits = match mean.is_zero() || error.is_zero() {
        true => DIGITS,
        false => (Decimal::exponent(&mean) - Decimal::exponent(&error) + 2).clamp(1, 12) as u32,
    };
    let [mean, error] = [(mean, digits), (error, 2)]
        .map(|(value, digits)| Decimal::new(&value, digits, Rounding::Nearest));
    format!("estimated at {mean}  (standard error {error})")
}

/// The number that a finite float stands for, without the last digits, which are noise.
pub(super) fn rational(value: f64) -> Rational {
    let (figures, power, sign) = value.integer_decode();
    let unit = Rational::from(2).pow(power.unsigned_abs().into());
    let exact = Rational::from(figures as i64 * i64::from(sign))
        * if power < 0 { unit.recip() } else { unit };
    Decimal::new(&exact, 12, Rounding::Nearest).value()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(figure: Figure) -> String {
        figure.text.clone() + &figure.aside(" ")
    }

    #[test]
    fn an_exact_number_is_only_called_about_what_it_is_not() {
        for (value, expected) in [
            ("7/2", "7/2 (or 3.5)"),
            ("-1/3", "-1/3 (about -0.333333)"),
            ("12", "12"),
            ("49999983/50000001", "16666661/16666667 (about 0.99999964)"),
            ("1208925819614629174706177", "1208925819614629174706177 (about 1.20893e24)"),
        ] {
            assert_eq!(shown(Figure::exact(&value.parse().unwrap(), DIGITS).unwrap()), expected);
        }
        assert_eq!(Figure::exact(&Rational::new(1, 3).pow(200), DIGITS), None);
    }

    #[test]
    fn a_number_that_is_all_but_an_integer_keeps_its_side() {
        let nearly = |gap: Rational| {
            let value = Enclosure::point(Rational::ONE + gap);
            [Rounding::Down, Rounding::Up].map(|way| Figure::side(&value, DIGITS, way).text)
        };
        let tiny = Rational::new(1, 3).pow(200);
        assert_eq!(nearly(-&tiny), ["1 - 3.76487e-96", "1 - 3.76486e-96"]);
        assert_eq!(nearly(tiny.clone()), ["1 + 3.76486e-96", "1 + 3.76487e-96"]);
        assert_eq!(nearly(-tiny - Rational::new(34, 100_000_000)), ["0.99999965", "0.99999966"]);
    }
}
