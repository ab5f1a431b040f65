//! Builds expressions and conditions, computing what is constant.
//!
//! Only an expression without variables becomes a constant: `0*x` stays as it is. The language
//! refuses some constant arguments, and that must not depend on how clever this module is.

use meanwhile_ir::point::{binomial, factorial};
use meanwhile_ir::{Cond, Expr, Rational, Relation, Span, Special};

use super::report::{BITS, Report};
use super::terms::{integer, stand_in};

/// A flat sum, with its constants added up where the first of them stood.
pub fn sum(report: &mut Report, terms: Vec<Expr>, span: Span) -> Expr {
    let (mut rest, mut total, mut place) = (Vec::new(), Rational::ZERO, None);
    for term in terms.into_iter().flat_map(|e| if let Expr::Sum(es) = e { es } else { vec![e] }) {
        let Expr::Number(value) = term else {
            rest.push(term);
            continue;
        };
        total += &value;
        place.get_or_insert(rest.len());
        if !report.admits_number(&total, span) || !report.admits_number(&value, span) {
            return stand_in();
        }
    }
    if let Some(place) = place.filter(|_| !total.is_zero()) {
        rest.insert(place, Expr::Number(total));
    }
    joined(rest, Expr::Sum, integer(0))
}

/// A flat product, with its constants multiplied in front.
pub fn product(report: &mut Report, factors: Vec<Expr>, span: Span) -> Expr {
    let (mut rest, mut total) = (Vec::new(), Rational::ONE);
    let flat = |e| if let Expr::Product(es) = e { es } else { vec![e] };
    for factor in factors.into_iter().flat_map(flat) {
        let Expr::Number(value) = factor else {
            rest.push(factor);
            continue;
        };
        total *= &value;
        if !report.admits_number(&total, span) || !report.admits_number(&value, span) {
            return stand_in();
        }
    }
    if !total.is_one() {
        rest.insert(0, Expr::Number(total));
    }
    joined(rest, Expr::Product, integer(1))
}

pub(super) fn constant_power(report: &mut Report, base: Expr, exponent: u32, span: Span) -> Expr {
    let Expr::Number(base) = base else { return Expr::Power(base.into(), exponent) };
    let bits = base.bits().saturating_sub(1) * u64::from(exponent);
    if !report.admits_bits(bits, span) || !report.afford(1, span) {
        return stand_in();
    }
    let value = base.pow(exponent);
    if report.admits_number(&value, span) { Expr::Number(value) } else { stand_in() }
}

pub fn neg(expr: Expr) -> Expr {
    match expr {
        Expr::Number(value) => Expr::Number(-value),
        Expr::Neg(inner) => *inner,
        other => Expr::Neg(other.into()),
    }
}

pub fn inverse(expr: Expr) -> Expr {
    match expr {
        Expr::Number(value) if !value.is_zero() => Expr::Number(value.recip()),
        other => Expr::Inverse(other.into()),
    }
}

pub fn abs(expr: Expr) -> Expr {
    match expr {
        Expr::Number(value) => Expr::Number(value.abs()),
        other => Expr::Abs(other.into()),
    }
}

pub fn floor(expr: Expr) -> Expr {
    match expr {
        Expr::Number(value) => Expr::Number(value.floor()),
        other => Expr::Div(other.into(), integer(1).into()),
    }
}

pub fn ceil(expr: Expr) -> Expr {
    neg(floor(neg(expr)))
}

/// `fact` or `binom`. A constant one beyond the limits is an error, unless it may stay as it is.
pub fn count(
    report: &mut Report,
    special: Special,
    operands: Vec<Expr>,
    may_stay: bool,
    span: Span,
) -> Expr {
    if report.errors.is_full() {
        return stand_in();
    }
    let whole = |number: &Rational| number.to_big().to_integer();
    let value = match &operands[..] {
        [Expr::Number(n)] => factorial(&whole(n), BITS),
        [Expr::Number(n), Expr::Number(k)] => binomial(&whole(n), &whole(k), BITS),
        _ => return Expr::Special(special, operands),
    };
    let bits = value.as_ref().map_or(BITS + 1, |value| value.bits());
    let is_admitted =
        report.afford(bits as usize / 16, span) && (may_stay || report.admits_bits(bits, span));
    match value {
        _ if !is_admitted => stand_in(),
        Some(value) if bits <= BITS => Expr::Number(value.into()),
        _ => Expr::Special(special, operands),
    }
}

pub fn min(a: Expr, b: Expr) -> Expr {
    match (a, b) {
        (Expr::Number(a), Expr::Number(b)) => Expr::Number(a.min(b)),
        (a, b) => Expr::Min(a.into(), b.into()),
    }
}

pub fn max(a: Expr, b: Expr) -> Expr {
    match (a, b) {
        (Expr::Number(a), Expr::Number(b)) => Expr::Number(a.max(b)),
        (a, b) => Expr::Max(a.into(), b.into()),
    }
}

pub fn bracket(cond: Cond) -> Expr {
    match cond {
        Cond::Constant(holds) => integer(holds.into()),
        other => Expr::Bracket(other.into()),
    }
}

pub fn compare(a: Expr, relation: Relation, b: Expr) -> Cond {
    let (Expr::Number(x), Expr::Number(y)) = (&a, &b) else { return Cond::Compare(a, relation, b) };
    Cond::Constant(match relation {
        Relation::Less => x < y,
        Relation::AtMost => x <= y,
        Relation::Equal => x == y,
        Relation::Unequal => x != y,
        Relation::AtLeast => x >= y,
        Relation::Greater => x > y,
    })
}

pub fn not(cond: Cond) -> Cond {
    match cond {
        Cond::Constant(holds) => Cond::Constant(!holds),
        Cond::Not(inner) => *inner,
        other => Cond::Not(other.into()),
    }
}

/// A flat conjunction. It takes time in proportion to `b` alone.
pub fn and(a: Cond, b: Cond) -> Cond {
    let parts = |cond| if let Cond::And(parts) = cond { parts } else { vec![cond] };
    match (a, b) {
        (Cond::Constant(a), Cond::Constant(b)) => Cond::Constant(a && b),
        (a, b) => Cond::And(appended(parts(a), parts(b))),
    }
}

/// A flat disjunction. It takes time in proportion to `b` alone.
pub fn or(a: Cond, b: Cond) -> Cond {
    let parts = |cond| if let Cond::Or(parts) = cond { parts } else { vec![cond] };
    match (a, b) {
        (Cond::Constant(a), Cond::Constant(b)) => Cond::Constant(a || b),
        (a, b) => Cond::Or(appended(parts(a), parts(b))),
    }
}

fn appended(mut first: Vec<Cond>, second: Vec<Cond>) -> Vec<Cond> {
    first.extend(second);
    first
}

/// The only part, or one expression of them all.
pub fn joined(mut parts: Vec<Expr>, join: fn(Vec<Expr>) -> Expr, empty: Expr) -> Expr {
    if parts.len() > 1 { join(parts) } else { parts.pop().unwrap_or(empty) }
}
