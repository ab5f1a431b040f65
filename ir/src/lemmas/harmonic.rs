//! What is known of the harmonic numbers `H`.

use super::{Rule, Schema, growth, non_negative};
use crate::algebra::Function::{Harmonic, Log2};
use crate::algebra::{Poly, Rational};

pub(super) const RULES: &[&dyn Schema] = &[&MONOTONE, &TANGENT, &MEAN, &BESIDE_LOGARITHM];

/// `H(a) <= H(b)` where `a <= b`.
pub static MONOTONE: Rule<2> = Rule {
    name: "harmonic_monotone",
    admits: |_| true,
    premises: |[a, b]| non_negative([b - a]),
    conclusions: |[a, b], _| Ok(non_negative([growth(Harmonic, a, b)?])),
};

/// `H(a) <= H(b) + (a - b)/(b + 1)` for integers `a, b >= 0`.
pub static TANGENT: Rule<2> = Rule {
    name: "harmonic_tangent",
    admits: |[a, b]| a.is_integer() && b.is_integer(),
    premises: |[a, b]| non_negative([a.clone(), b.clone()]),
    conclusions: |[a, b], budget| {
        Ok(non_negative([b.plus(1).times(&growth(Harmonic, a, b)?, budget)? + a - b]))
    },
};

/// `H(a) + 2*(b - a)/(a + b + 1) <= H(b)` for integers `0 <= a <= b`.
pub static MEAN: Rule<2> = Rule {
    name: "harmonic_mean",
    admits: |[a, b]| a.is_integer() && b.is_integer(),
    premises: |[a, b]| non_negative([a.clone(), b - a]),
    conclusions: |[a, b], budget| {
        let cleared = (a + b).plus(1).times(&growth(Harmonic, a, b)?, budget)?;
        Ok(non_negative([cleared + (a - b).scaled(&2.into())]))
    },
};

/// `70/101*log2(e) + 4/7 <= H(e) <= 61/88*log2(e) + 1` for an integer `e >= 1`.
pub static BESIDE_LOGARITHM: Rule<1> = Rule {
    name: "harmonic_log",
    admits: |[e]| e.is_integer(),
    premises: |[e]| non_negative([e.plus(-1)]),
    conclusions: |[e], _| {
        let (h, log) = (e.clone().apply(Harmonic)?, e.clone().apply(Log2)?);
        let below = log.scaled(&Rational::new(70, 101)) + Poly::from(Rational::new(4, 7));
        Ok(non_negative([&h - below, log.scaled(&Rational::new(61, 88)).plus(1) - h]))
    },
};
