//! What is known of `log2`.

use super::{Rule, Schema, growth, non_negative};
use crate::algebra::Function::Log2;
use crate::algebra::{Poly, Rational};

pub(super) const RULES: &[&dyn Schema] = &[&RANGE, &GAP, &CHORD, &TANGENT, &SECANT];

/// `0 <= log2(e) <= e` where `e >= 0`.
pub static RANGE: Rule<1> = Rule {
    name: "log_range",
    admits: |_| true,
    premises: |[e]| non_negative([e.clone()]),
    conclusions: |[e], _| {
        let log = e.clone().apply(Log2)?;
        Ok(non_negative([e - &log, log]))
    },
};

/// `log2(a) + k <= log2(b)` where `a, b >= 1` and `ratio*a <= b`, for numbers with `2^k <= ratio`.
pub static GAP: Rule<4> = Rule {
    name: "log_gap",
    admits: |[_, _, ratio, k]| match (ratio.as_constant(), k.as_constant()) {
        (Some(ratio), Some(k)) => is_at_most_log2(&k, &ratio),
        _ => false,
    },
    premises: |[a, b, ratio, _]| {
        non_negative([a.plus(-1), b.plus(-1), b - a.scaled(&ratio.constant())])
    },
    conclusions: |[a, b, _, k], _| Ok(non_negative([growth(Log2, a, b)? - k])),
};

/// `log2(a) + 1 <= log2(b) + (2*a - b)/a` where `1 <= a <= b <= 2*a`.
pub static CHORD: Rule<2> = Rule {
    name: "log_chord",
    admits: |_| true,
    premises: |[a, b]| non_negative([a.plus(-1), b - a, a + a - b]),
    conclusions: |[a, b], budget| {
        Ok(non_negative([a.times(&growth(Log2, a, b)?, budget)? + a - b]))
    },
};

/// `log2(a) + 1 <= log2(b) + 13/9*(2*a/b - 1) + 1/1000` where `a, b >= 1`.
pub static TANGENT: Rule<2> = Rule {
    name: "log_tangent",
    admits: |_| true,
    premises: |[a, b]| non_negative([a.plus(-1), b.plus(-1)]),
    conclusions: |[a, b], budget| {
        let gap = growth(Log2, a, b)? - Poly::from(Rational::new(999, 1000));
        Ok(non_negative([b.times(&gap, budget)? + (a + a - b).scaled(&Rational::new(13, 9))]))
    },
};

/// `log2(a) <= log2(b) + (a - b)*(log2(b + 1) - log2(b))` for integers `a, b >= 1`.
pub static SECANT: Rule<2> = Rule {
    name: "log_secant",
    admits: |[a, b]| a.is_integer() && b.is_integer(),
    premises: |[a, b]| non_negative([a.plus(-1), b.plus(-1)]),
    conclusions: |[a, b], budget| {
        let rise = (a - b).times(&growth(Log2, b, &b.plus(1))?, budget)?;
        Ok(non_negative([growth(Log2, a, b)? + rise]))
    },
};

/// Whether `2^k <= ratio`. Numbers that are too long to raise to such powers are refused.
fn is_at_most_log2(k: &Rational, ratio: &Rational) -> bool {
    let small = |&(n, d): &(i64, i64)| n.abs() <= 4096 && d <= 64 && ratio.bits() <= 64;
    k.to_words().filter(small).is_some_and(|(n, d)| {
        let two = if n < 0 { Rational::new(1, 2) } else { Rational::from(2) };
        ratio.is_positive() && two.pow(n.unsigned_abs() as u32) <= ratio.pow(d as u32)
    })
}
