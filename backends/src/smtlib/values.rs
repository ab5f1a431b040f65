//! The value that a solver gives an unknown, as a rational.
//!
//! SMT-LIB 2.6 says how a rational is written, and leaves an irrational number to the solver. Where
//! one comes as a polynomial with an interval around its root, bisection finds a rational near it.

use itertools::Itertools;
use meanwhile_ir::Rational;
use smtlib_lowlevel::Storage;
use smtlib_lowlevel::ast::Term;

/// Each halving gains a bit, and the rounding that follows keeps some 30 of them.
const HALVINGS: usize = 48;
/// Bisection on a polynomial of a higher degree would be slow.
const HIGHEST_DEGREE: u32 = 64;

/// The number that the text stands for, or one near it if it is irrational.
///
/// It is `None` for anything else, such as Z3's `root-obj`, which has no interval. The caller limits
/// how deeply the text is nested.
pub fn read_value(text: &str) -> Option<Rational> {
    if let Some(root) = text.strip_prefix("(_ real_algebraic_number <") {
        return cvc5_root(root.strip_suffix(">)")?);
    }
    // Z3 ends a rounded decimal with a question mark.
    let text = text.replace('?', "");
    text.parse().ok().or_else(|| evaluate(Term::parse(&Storage::new(), &text).ok().as_ref()?))
}

fn evaluate(term: &Term) -> Option<Rational> {
    let Term::Application(function, arguments) = term else { return term.to_string().parse().ok() };
    match (function.to_string().as_str(), *arguments) {
        ("-", [operand]) => Some(-evaluate(operand)?),
        ("/", [above, below]) => Some(evaluate(above)? / evaluate(below).filter(|b| !b.is_zero())?),
        ("root-of-with-interval", [Term::Application(_, coefficients), low, high]) => {
            let summands = (0..).zip(*coefficients).map(|(power, c)| Some((evaluate(c)?, power)));
            root_between(&summands.collect::<Option<Vec<_>>>()?, evaluate(low)?, evaluate(high)?)
        }
        _ => None,
    }
}

/// Reads `1*x^2 + (-2), (5/4, 3/2)`.
fn cvc5_root(text: &str) -> Option<Rational> {
    let text = text.replace(['(', ')', ' '], "");
    let (polynomial, low, high) = text.split(',').collect_tuple()?;
    let summand = |summand: &str| match summand.split_once("*x") {
        None => Some((summand.parse().ok()?, 0)),
        Some((c, "")) => Some((c.parse().ok()?, 1)),
        Some((c, power)) => Some((c.parse().ok()?, power.strip_prefix('^')?.parse().ok()?)),
    };
    let summands = polynomial.split('+').map(summand).collect::<Option<Vec<_>>>()?;
    root_between(&summands, low.parse().ok()?, high.parse().ok()?)
}

/// A number near the one root in the interval. A summand is a coefficient and a power.
fn root_between(
    summands: &[(Rational, u32)],
    mut low: Rational,
    mut high: Rational,
) -> Option<Rational> {
    if summands.iter().any(|(_, power)| *power > HIGHEST_DEGREE) {
        return None;
    }
    let sign_at = |x: &Rational| {
        let value: Rational = summands.iter().map(|(c, power)| c * x.pow(*power)).sum();
        value.cmp(&Rational::ZERO)
    };
    let sign_below = sign_at(&low);
    for _ in 0..HALVINGS {
        let middle = (&low + &high) * Rational::new(1, 2);
        if sign_at(&middle) == sign_below { low = middle } else { high = middle }
    }
    Some(high)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_rationals_of_every_solver() {
        let texts = ["(- (/ 1.0 3.0))", "(/ (- 1) 3)", "-1.25", "0.05?", "(- 0.5?)", "2"];
        let values = texts.iter().map(|text| read_value(text).unwrap()).join(" ");
        assert_eq!(values, "-1/3 -1/3 -5/4 1/20 -1/2 2");
    }

    #[test]
    fn comes_close_to_a_root_in_an_interval() {
        for (text, expected) in [
            ("(_ real_algebraic_number <1*x^2 + (-2), (-3/2, -5/4)>)", "-1.41421356237"),
            ("(_ real_algebraic_number <1*x^2 + (-3)*x + 1, (0, 1)>)", "0.38196601125"),
            ("(root-of-with-interval (coeffs (- 1) 1 1) (/ 1 2) 1.0)", "0.61803398875"),
        ] {
            let error = read_value(text).unwrap() - expected.parse::<Rational>().unwrap();
            assert!(error.abs() < Rational::new(1, 10_000_000_000), "{text}");
        }
    }

    #[test]
    fn refuses_anything_else() {
        for text in [
            "()",
            "(/ 1 0)",
            "true",
            "(root-obj (+ (^ x 2) (- 2)) 1)",
            "(_ real_algebraic_number <1*x^4000000000 + (-2), (1, 2)>)",
            "(_ real_algebraic_number <>)",
        ] {
            assert_eq!(read_value(text), None, "{text}");
        }
    }
}
