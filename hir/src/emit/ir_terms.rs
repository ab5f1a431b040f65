//! Short ways to write expressions of the typed IR, which drop what is idle.

use meanwhile_ir::{Cond, Expr, Rational, Relation, Var};

/// An integer as an expression of the typed IR.
pub fn integer(value: i64) -> Expr {
    Expr::Number(value.into())
}

/// The value of an expression of the typed IR, if it is a number.
pub fn constant(expr: &Expr) -> Option<&Rational> {
    match expr {
        Expr::Number(value) => Some(value),
        _ => None,
    }
}

fn joined(mut parts: Vec<Expr>, join: fn(Vec<Expr>) -> Expr, empty: i64) -> Expr {
    if parts.len() > 1 { join(parts) } else { parts.pop().unwrap_or(integer(empty)) }
}

pub fn sum(terms: impl IntoIterator<Item = Expr>) -> Expr {
    let (mut rest, mut total) = (Vec::new(), Rational::ZERO);
    for term in
        terms.into_iter().flat_map(|e| if let Expr::Sum(inner) = e { inner } else { vec![e] })
    {
        match term {
            Expr::Number(value) => total += &value,
            term => rest.push(term),
        }
    }
    rest.extend((!total.is_zero()).then_some(Expr::Number(total)));
    joined(rest, Expr::Sum, 0)
}

pub fn product(factors: impl IntoIterator<Item = Expr>) -> Expr {
    let (mut rest, mut total) = (Vec::new(), Rational::ONE);
    for factor in
        factors.into_iter().flat_map(|e| if let Expr::Product(inner) = e { inner } else { vec![e] })
    {
        match factor {
            Expr::Number(value) => total *= &value,
            factor => rest.push(factor),
        }
    }
    if total.is_zero() || rest.is_empty() {
        return Expr::Number(total);
    }
    if total == -Rational::ONE {
        return Expr::Neg(joined(rest, Expr::Product, 1).into());
    }
    rest.splice(0..0, (!total.is_one()).then_some(Expr::Number(total)));
    joined(rest, Expr::Product, 1)
}

pub fn minus(a: Expr, b: Expr) -> Expr {
    sum([a, product([integer(-1), b])])
}

/// `a/b`, where `b` is not 0.
pub fn over(a: Expr, b: Expr) -> Expr {
    product([
        a,
        constant(&b).map_or_else(|| Expr::Inverse(b.clone().into()), |b| Expr::Number(b.recip())),
    ])
}

pub fn less(a: Expr, b: Expr) -> Cond {
    Cond::Compare(a, Relation::Less, b)
}

/// The condition that a variable which holds 0 or 1 is 1.
pub fn is_set(var: Var) -> Cond {
    Cond::Compare(Expr::Var(var), Relation::Equal, integer(1))
}

/// `yes` where the condition holds, and else `no`.
pub fn either(cond: Cond, yes: Expr, no: Expr) -> Expr {
    let opposite = Expr::Bracket(Cond::Not(cond.clone().into()).into());
    sum([product([Expr::Bracket(cond.into()), yes]), product([opposite, no])])
}

/// The expressions directly inside one.
pub fn inner(expr: &mut Expr, visit: &mut dyn FnMut(&mut Expr)) {
    match expr {
        Expr::Number(_) | Expr::Var(_) => {}
        Expr::Sum(parts) | Expr::Product(parts) | Expr::Special(_, parts) => {
            parts.iter_mut().for_each(visit)
        }
        Expr::Neg(e)
        | Expr::Inverse(e)
        | Expr::Abs(e)
        | Expr::Power(e, _)
        | Expr::Harmonic(e)
        | Expr::Log2(e) => visit(e),
        Expr::Exponential(a, b)
        | Expr::Div(a, b)
        | Expr::Mod(a, b)
        | Expr::Min(a, b)
        | Expr::Max(a, b) => {
            [&mut **a, &mut **b].into_iter().for_each(visit);
        }
        Expr::Bracket(cond) => cond.each_side_mut(visit),
    }
}

/// Whether `wanted` holds of every variable in an expression.
pub fn all_vars(expr: &Expr, wanted: impl Fn(Var) -> bool) -> bool {
    let mut all = true;
    expr.each_var(&mut |var| all &= wanted(var));
    all
}
