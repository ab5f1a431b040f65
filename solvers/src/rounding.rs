//! Simple rationals near a given one, by continued fractions.
//!
//! A tolerance is relative, and given in bits: 10 bits allow a change of one part in 1,024.

use meanwhile_ir::Rational;

/// `2^-bits`.
pub fn tolerance(bits: u32) -> Rational {
    Rational::new(1, 2).pow(bits)
}

/// The simplest rational within the tolerance on either side.
pub fn near(value: &Rational, bits: u32) -> Rational {
    let room = value.abs() * tolerance(bits);
    simplest_between(&(value - &room), &(value + &room))
}

/// The simplest rational within the tolerance that is not below the value.
pub fn above(value: &Rational, bits: u32) -> Rational {
    simplest_between(value, &(value + value.abs() * tolerance(bits)))
}

/// The simplest rational within the tolerance that is not above the value.
pub fn below(value: &Rational, bits: u32) -> Rational {
    -above(&-value, bits)
}

/// The rational with the least denominator from `low` to `high`, and of those the nearest to 0.
pub fn simplest_between(low: &Rational, high: &Rational) -> Rational {
    if high.is_negative() {
        return -simplest_between(&-high, &-low);
    }
    let (mut low, mut high) = (low.clone().max(Rational::ZERO), high.clone());
    let mut shared = Vec::new();
    while low.ceil() > high && low < high {
        let whole = low.floor();
        (low, high) = ((high - &whole).recip(), (low - &whole).recip());
        shared.push(whole);
    }
    let last = low.ceil().min(high);
    shared.into_iter().rev().fold(last, |tail, whole| whole + tail.recip())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_simplest_rational_of_an_interval() {
        for (low, high, simplest) in [
            ("0.3333", "0.3334", "1/3"),
            ("-0.21", "-0.19", "-1/5"),
            ("-3", "5", "0"),
            ("2.5", "7", "3"),
            ("22/7", "22/7", "22/7"),
            ("3.1415", "3.1416", "333/106"),
        ] {
            let found = simplest_between(&low.parse().unwrap(), &high.parse().unwrap());
            assert_eq!(found.to_string(), simplest);
        }
    }
}
