//! Short ways to write expressions and conditions, which drop what is idle.

use meanwhile_ir::{Cond, Expr, Rational, Relation, Var};

use crate::build::fold;
pub use crate::build::terms::{constant, integer};

pub fn var(var: Var) -> Expr {
    Expr::Var(var)
}

pub fn count(count: usize) -> Expr {
    integer(count as i64)
}

/// The value of a constant that fits a machine word.
pub fn small(expr: &Expr) -> Option<i64> {
    constant(expr)?.to_i64()
}

pub fn plus(a: Expr, b: Expr) -> Expr {
    let (mut rest, mut total) = (Vec::new(), Rational::ZERO);
    for term in [a, b].into_iter().flat_map(|e| if let Expr::Sum(es) = e { es } else { vec![e] }) {
        match term {
            Expr::Number(value) => total += &value,
            term => rest.push(term),
        }
    }
    rest.extend((!total.is_zero()).then_some(Expr::Number(total)));
    fold::joined(rest, Expr::Sum, integer(0))
}

pub fn minus(a: Expr, b: Expr) -> Expr {
    if a == b { integer(0) } else { plus(a, fold::neg(b)) }
}

pub fn shifted(a: Expr, by: i64) -> Expr {
    plus(a, integer(by))
}

pub fn times(a: Expr, b: Expr) -> Expr {
    let (mut rest, mut total) = (Vec::new(), Rational::ONE);
    let flat = |e| if let Expr::Product(es) = e { es } else { vec![e] };
    for factor in [a, b].into_iter().flat_map(flat) {
        match factor {
            Expr::Number(value) => total *= &value,
            factor => rest.push(factor),
        }
    }
    if total.is_zero() {
        return integer(0);
    }
    if !total.is_one() {
        rest.insert(0, Expr::Number(total));
    }
    fold::joined(rest, Expr::Product, integer(1))
}

/// `a/b`, where `b` is not 0.
pub fn over(a: Expr, b: Expr) -> Expr {
    times(a, fold::inverse(b))
}

/// `a/b` rounded down, for integers with `b` at least 1.
pub fn quotient(a: Expr, b: Expr) -> Expr {
    match (a, b) {
        (a, Expr::Number(b)) if b.is_one() => a,
        (Expr::Number(a), Expr::Number(b)) if b.is_positive() => Expr::Number((a / b).floor()),
        (a, b) => Expr::Div(a.into(), b.into()),
    }
}

/// What [`quotient`] leaves.
pub fn remainder(a: Expr, b: Expr) -> Expr {
    match (a, b) {
        (Expr::Number(a), Expr::Number(b)) if b.is_positive() => {
            Expr::Number(&a - (&a / &b).floor() * b)
        }
        (a, b) => Expr::Mod(a.into(), b.into()),
    }
}

/// `yes` where the condition holds, and else `no`.
pub fn either(cond: Cond, yes: Expr, no: Expr) -> Expr {
    match cond {
        Cond::Constant(holds) => [no, yes][usize::from(holds)].clone(),
        cond if constant(&no).is_some() => {
            plus(times(fold::bracket(cond), minus(yes, no.clone())), no)
        }
        cond => {
            let opposite = fold::bracket(fold::not(cond.clone()));
            plus(times(fold::bracket(cond), yes), times(opposite, no))
        }
    }
}

pub fn compare(a: Expr, relation: Relation, b: Expr) -> Cond {
    // `[c] == 1` is `c`.
    if let (Expr::Bracket(cond), Expr::Number(_)) = (&a, &b) {
        let holds = |at| fold::compare(integer(at), relation, b.clone()) == Cond::Constant(true);
        return match (holds(0), holds(1)) {
            (false, true) => (**cond).clone(),
            (true, false) => fold::not((**cond).clone()),
            (always, _) => Cond::Constant(always),
        };
    }
    fold::compare(a, relation, b)
}

pub fn equal(a: Expr, b: Expr) -> Cond {
    compare(a, Relation::Equal, b)
}

pub fn unequal(a: Expr, b: Expr) -> Cond {
    compare(a, Relation::Unequal, b)
}

pub fn less(a: Expr, b: Expr) -> Cond {
    compare(a, Relation::Less, b)
}

pub fn and(a: Cond, b: Cond) -> Cond {
    match (a, b) {
        (Cond::Constant(true), other) | (other, Cond::Constant(true)) => other,
        (Cond::Constant(false), _) | (_, Cond::Constant(false)) => Cond::Constant(false),
        (a, b) => fold::and(a, b),
    }
}

pub fn or(a: Cond, b: Cond) -> Cond {
    match (a, b) {
        (Cond::Constant(false), other) | (other, Cond::Constant(false)) => other,
        (Cond::Constant(true), _) | (_, Cond::Constant(true)) => Cond::Constant(true),
        (a, b) => fold::or(a, b),
    }
}

/// The least common multiple of two positive integers.
pub fn multiple(a: &Rational, b: &Rational) -> Rational {
    a * b / a.gcd(b)
}

/// The value of a sum whose varying terms cancel.
pub fn constant_sum(sum: &Expr) -> Option<Rational> {
    fn gather<'e>(expr: &'e Expr, scale: Rational, terms: &mut Vec<(Option<&'e Expr>, Rational)>) {
        let (term, scale) = match expr {
            Expr::Sum(parts) => {
                return parts.iter().for_each(|part| gather(part, scale.clone(), terms));
            }
            Expr::Neg(inner) => return gather(inner, -scale, terms),
            Expr::Product(parts) if let [Expr::Number(k), inner] = &parts[..] => {
                return gather(inner, scale * k, terms);
            }
            Expr::Number(value) => (None, scale * value),
            other => (Some(other), scale),
        };
        match terms.iter_mut().find(|(known, _)| *known == term) {
            Some((_, total)) => *total += &scale,
            None => terms.push((term, scale)),
        }
    }
    let mut terms = vec![(None, Rational::ZERO)];
    gather(sum, Rational::ONE, &mut terms);
    terms[1..].iter().all(|(_, scale)| scale.is_zero()).then(|| terms[0].1.clone())
}
