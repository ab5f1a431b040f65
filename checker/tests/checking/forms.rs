//! The values of the forms of exact formulas, by the definitions of their functions.
//!
//! It does none of their algebra: a sum is added up term by term, and nothing is substituted.

use meanwhile_checker::exact::algebra::{
    Application, Atom, Constraint, Form, Function, Poly, Symbol,
};
use meanwhile_ir::Rational;

use super::values::{binomial, factorial, linrec};

/// The value of each symbol.
pub type Point<'a> = &'a dyn Fn(Symbol) -> Rational;

/// There is none where the form divides by 0, or takes the factorial of a negative number.
pub fn value(form: &Form, point: Point) -> Option<Rational> {
    let below = polynomial(&form.denominator(), point).filter(|below| !below.is_zero())?;
    Some(polynomial(form.numerator(), point)? / below)
}

/// Whether each constraint has a value, and holds.
pub fn hold(constraints: &[Constraint], point: Point) -> bool {
    constraints.iter().all(|constraint| {
        let slack = polynomial(&constraint.slack(), point);
        slack.is_some_and(|slack| {
            !(slack.is_negative() || (constraint.is_strict() && slack.is_zero()))
        })
    })
}

fn polynomial(poly: &Poly, point: Point) -> Option<Rational> {
    let mut sum = Rational::ZERO;
    for (monomial, coefficient) in poly.terms() {
        let mut term = coefficient.clone();
        for (atom, exponent) in monomial {
            let base = match atom {
                Atom::Symbol(symbol) => point(*symbol),
                Atom::Apply(applied) => application(applied, point)?,
            };
            term = &term * base.pow(*exponent);
        }
        sum += &term;
    }
    Some(sum)
}

fn application(applied: &Application, point: Point) -> Option<Rational> {
    let of = |position: usize| value(&applied.operands[position], point);
    let whole = |position| Some(of(position)?.to_i64().expect("it is a small integer"));
    let term = |k: i64| {
        let inside = |x| if Some(x) == applied.index() { k.into() } else { point(x) };
        value(&applied.operands[2], &inside)
    };
    match applied.function {
        Function::Floor => Some(of(0)?.floor()),
        Function::Step => Some(i64::from(!of(0)?.is_negative()).into()),
        Function::Power => {
            let exponent = whole(1)?;
            let power = of(0)?.pow(exponent.unsigned_abs().try_into().unwrap());
            if exponent < 0 { (!power.is_zero()).then(|| power.recip()) } else { Some(power) }
        }
        Function::Harmonic => Some((1..=whole(0)?).map(|k| Rational::new(1, k)).sum()),
        Function::Factorial => factorial(whole(0)?),
        Function::Binomial => Some(binomial(&of(0)?, whole(1)?)),
        Function::Linrec => {
            let operands: Option<Vec<_>> = (1..applied.operands.len()).map(of).collect();
            Some(linrec(whole(0)?, &operands?))
        }
        Function::Sum => (whole(0)?..=whole(1)?).map(term).sum(),
        Function::Product => {
            (whole(0)?..=whole(1)?).try_fold(Rational::ONE, |all, k| Some(all * term(k)?))
        }
    }
}
