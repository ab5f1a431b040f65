//! The values of expressions, where each variable has the value at its number.

use meanwhile_ir::{Cond, Expr, Rational, Relation, Special};
use num_traits::ToPrimitive;

/// The value is exact, but for a logarithm, which is rounded to twelve places.
pub fn value(expr: &Expr, state: &[Rational]) -> Rational {
    value_inside(expr, state, &[])
}

pub fn holds(cond: &Cond, state: &[Rational]) -> bool {
    holds_inside(cond, state, &[])
}

/// `indices` has the label and the value of each enclosing sum's index, the innermost last.
fn value_inside(expr: &Expr, state: &[Rational], indices: &[(u32, i64)]) -> Rational {
    let of = |e: &Expr| value_inside(e, state, indices);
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
        Expr::Bracket(cond) => i64::from(holds_inside(cond, state, indices)).into(),
        Expr::Harmonic(e) => (1..=whole(e)).map(|k| Rational::new(1, k)).sum(),
        Expr::Special(special, operands) => {
            let terms = |label: u32| {
                let term =
                    move |k| value_inside(&operands[2], state, &[indices, &[(label, k)]].concat());
                (whole(&operands[0])..=whole(&operands[1])).map(term)
            };
            match *special {
                Special::Factorial => factorial(whole(&operands[0])).unwrap_or_default(),
                Special::Binomial => binomial(&of(&operands[0]), whole(&operands[1])),
                Special::Linrec => {
                    linrec(whole(&operands[0]), &Vec::from_iter(operands[1..].iter().map(of)))
                }
                Special::Sum(label) => terms(label).sum(),
                Special::Product(label) => terms(label).fold(Rational::ONE, |all, term| all * term),
                Special::Index(label) => {
                    indices.iter().rfind(|(own, _)| *own == label).expect("it is bound").1.into()
                }
            }
        }
        Expr::Log2(e) => {
            let logarithm = float(&of(e)).max(1.0).log2();
            Rational::new((logarithm * 1e12).round() as i64, 10_i64.pow(12))
        }
    }
}

fn holds_inside(cond: &Cond, state: &[Rational], indices: &[(u32, i64)]) -> bool {
    let holds = |cond: &Cond| holds_inside(cond, state, indices);
    match cond {
        Cond::Constant(holds) => *holds,
        Cond::Not(cond) => !holds(cond),
        Cond::And(parts) => parts.iter().all(holds),
        Cond::Or(parts) => parts.iter().any(holds),
        Cond::Compare(a, relation, b) => {
            let (a, b) = (value_inside(a, state, indices), value_inside(b, state, indices));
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

pub fn factorial(n: i64) -> Option<Rational> {
    (n >= 0).then(|| (1..=n).fold(Rational::ONE, |all, k| all * Rational::from(k)))
}

pub fn binomial(n: &Rational, k: i64) -> Rational {
    if k < 0 || *n < Rational::from(k) {
        return Rational::ZERO;
    }
    (0..k).fold(Rational::ONE, |all, j| all * (n - Rational::from(j)) / Rational::from(j + 1))
}

/// Term `n` of a sequence, from its coefficients and then its first terms.
pub fn linrec(n: i64, operands: &[Rational]) -> Rational {
    let Ok(n) = usize::try_from(n) else { return Rational::ZERO };
    let (coefficients, first) = operands.split_at(operands.len() / 2);
    let mut terms = first.to_vec();
    while terms.len() <= n {
        terms.push(coefficients.iter().zip(terms.iter().rev()).map(|(c, term)| c * term).sum());
    }
    terms.swap_remove(n)
}

pub fn float(number: &Rational) -> f64 {
    match number.to_words() {
        Some((above, below)) => above as f64 / below as f64,
        None => number.to_big().to_f64().expect("a fraction has a nearest float"),
    }
}
