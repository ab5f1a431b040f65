//! The pieces that a way to write a form is put together from.

use meanwhile_backends::rewrite;
use meanwhile_checker::exact::algebra::{Form, Poly, Symbol};
use meanwhile_ir::{Expr, Rational};

/// A form, inside the sums and products of a scope. The scopes are numbered.
pub(super) type Way = rewrite::Way<(usize, Form)>;

pub(super) fn leaf(expr: Expr) -> Way {
    Way::Apply(expr, Vec::new())
}

/// An operator with its operands. `make` gets as many stand-ins.
pub(super) fn apply<const N: usize>(
    make: impl Fn([Box<Expr>; N]) -> Expr,
    operands: [Way; N],
) -> Way {
    Way::Apply(make(std::array::from_fn(|_| Box::new(stand_in()))), operands.into())
}

/// The same for any number of operands.
pub(super) fn list(make: impl Fn(Vec<Expr>) -> Expr, operands: Vec<Way>) -> Way {
    Way::Apply(make(vec![stand_in(); operands.len()]), operands)
}

pub(super) fn power(base: Way, exponent: u32) -> Way {
    if exponent == 1 { base } else { apply(|[base]| Expr::Power(base, exponent), [base]) }
}

/// A sum of terms, each of which says whether it is subtracted. It starts with one that is not.
pub(super) fn sum(mut terms: Vec<(bool, Way)>) -> Way {
    if terms.first().is_some_and(|(is_negated, _)| *is_negated)
        && terms.last().is_some_and(|(is, _)| !is)
    {
        terms.reverse();
    }
    if let Some(first) = terms.iter().position(|(is_negated, _)| !is_negated) {
        terms[..=first].rotate_right(1);
    }
    let signed =
        |(is_negated, term)| if is_negated { apply(|[e]| Expr::Neg(e), [term]) } else { term };
    joined(Expr::Sum, terms.into_iter().map(signed).collect(), Rational::ZERO)
}

/// A number, times some factors, over some others.
pub(super) fn quotient(scale: &Rational, mut above: Vec<Way>, mut below: Vec<Way>) -> Way {
    if scale.is_negative() {
        return list(
            Expr::Product,
            vec![leaf(Expr::Number((-1).into())), quotient(&-scale, above, below)],
        );
    }
    if above.is_empty() && below.is_empty() {
        return leaf(Expr::Number(scale.clone()));
    }
    for (side, number) in [(&mut above, scale.numerator()), (&mut below, scale.denominator())] {
        side.splice(..0, (!number.is_one()).then(|| leaf(Expr::Number(number))));
    }
    if !below.is_empty() {
        above.push(apply(|[e]| Expr::Inverse(e), [joined(Expr::Product, below, Rational::ONE)]));
    }
    joined(Expr::Product, above, Rational::ONE)
}

/// Whether a polynomial reads better with its signs turned: more of its terms have a minus than not.
pub(super) fn is_mostly_negative(poly: &Poly) -> bool {
    2 * poly.terms().iter().filter(|(_, c)| c.is_negative()).count() > poly.terms().len()
}

/// The order of symbols in a product or a sum: the inputs as they are declared, and `param`s last.
pub(super) fn rank(symbol: Symbol) -> (bool, Symbol) {
    (matches!(symbol, Symbol::Param(_)), symbol)
}

fn joined(make: fn(Vec<Expr>) -> Expr, mut parts: Vec<Way>, neutral: Rational) -> Way {
    match parts.len() {
        0 | 1 => parts.pop().unwrap_or_else(|| leaf(Expr::Number(neutral))),
        _ => list(make, parts),
    }
}

fn stand_in() -> Expr {
    Expr::Number(Rational::ZERO)
}
