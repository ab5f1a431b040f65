//! The values of expressions, where each variable has the value at its number.

use meanwhile_ir::{Cond, Expr, Rational, Relation};
use num_traits::ToPrimitive;

/// The value is exact, but for a logarithm, which is rounded to twelve places.
pub fn value(expr: &Expr, state: &[Rational]) -> Rational {
    let of = |e: &Expr| value(e, state);
    let whole = |e: &Expr| of(e).floor().to_i64().expect("the tests' numbers are small");
    let inverse = |x: Rational| if x.is_zero() { x } else { x.recip() };
    match expr {
        Expr::Number(number) => number.clone(),
        Expr::Var(var) => state[var.0 as usize].clone(),
        Expr::Sum(parts) => parts.iter().map(of).sum(),
        Expr::Product(parts) => parts.iter().fold(Rational::ONE, |all, part| all * of(part)),
        Expr::Neg(e) => -of(e),
        Expr::Inverse(e) => inverse(of(e)),
        Expr::Power(e, exponent) => of(e).pow(*exponent),
        Expr::Exponential(base, e) => {
            let exponent = of(e).to_i64().expect("an exponent is a small integer");
            let power = of(base).pow(exponent.unsigned_abs().try_into().unwrap());
            if exponent < 0 { inverse(power) } else { power }
        }
        Expr::Div(a, b) => (of(a) * inverse(of(b))).floor(),
        Expr::Mod(a, b) => of(a) - (of(a) * inverse(of(b))).floor() * of(b),
        Expr::Min(a, b) => of(a).min(of(b)),
        Expr::Max(a, b) => of(a).max(of(b)),
        Expr::Abs(e) => of(e).abs(),
        Expr::Bracket(cond) => i64::from(holds(cond, state)).into(),
        Expr::Harmonic(e) => (1..=whole(e)).map(|k| Rational::new(1, k)).sum(),
        Expr::Special(..) => unreachable!("no test here has these functions"),
        Expr::Log2(e) => {
            let logarithm = float(&of(e)).max(1.0).log2();
            Rational::new((logarithm * 1e12).round() as i64, 10_i64.pow(12))
        }
    }
}

pub fn holds(cond: &Cond, state: &[Rational]) -> bool {
    match cond {
        Cond::Constant(holds) => *holds,
        Cond::Not(cond) => !holds(cond, state),
        Cond::And(parts) => parts.iter().all(|part| holds(part, state)),
        Cond::Or(parts) => parts.iter().any(|part| holds(part, state)),
        Cond::Compare(a, relation, b) => {
            let (a, b) = (value(a, state), value(b, state));
            match relation {
                Relation::Less => a < b,
                Relation::AtMost => a <= b,
                Relation::Equal => a == b,
                Relation::Unequal => a != b,
                Relation::AtLeast => a >= b,
                Relation::Greater => a > b,
            }
        }
    }
}

pub fn float(number: &Rational) -> f64 {
    match number.to_words() {
        Some((above, below)) => above as f64 / below as f64,
        None => number.to_big().to_f64().expect("a fraction has a nearest float"),
    }
}
