//! Small operations on the expressions of the typed program.

pub use meanwhile_hir::{constant, integer, is_set};
use meanwhile_ir::{Cond, Expr, Rational, Var};

/// Stands in for an expression with an error. It is no constant, so no check of its value fails.
pub fn stand_in() -> Expr {
    Expr::Var(Var::RESULT)
}

/// Whether it is a `div`, a `mod` or a power whose right operand is no constant, or `fact` or `binom`.
pub fn has_varying_operand(expr: &Expr) -> bool {
    match expr {
        Expr::Div(_, right) | Expr::Mod(_, right) | Expr::Exponential(_, right) => {
            constant(right).is_none()
        }
        _ => matches!(expr, Expr::Special(..)),
    }
}

/// Whether `wanted` holds of an expression or of one inside it. Stops at the first that does.
pub fn any<'a>(expr: &'a Expr, wanted: &mut impl FnMut(&'a Expr) -> bool) -> bool {
    expr.any(wanted)
}

/// The number of terms in an expression, with a long number counting as several.
pub fn size(expr: &Expr) -> usize {
    let mut size = 0;
    any(expr, &mut |e| {
        size += 1 + constant(e).map_or(0, words);
        false
    });
    size
}

/// The machine words that a number takes beyond its first.
pub fn words(number: &Rational) -> usize {
    (number.bits() / 64) as usize
}

/// Calls `change` on every occurrence of a variable.
pub fn rename(expr: &mut Expr, change: &mut impl FnMut(&mut Var)) {
    match expr {
        Expr::Number(_) => {}
        Expr::Var(var) => change(var),
        Expr::Sum(parts) | Expr::Product(parts) | Expr::Special(_, parts) => {
            parts.iter_mut().for_each(|e| rename(e, change))
        }
        Expr::Neg(e) | Expr::Inverse(e) | Expr::Abs(e) => rename(e, change),
        Expr::Harmonic(e) | Expr::Log2(e) => rename(e, change),
        Expr::Power(e, _) => rename(e, change),
        Expr::Exponential(a, b)
        | Expr::Div(a, b)
        | Expr::Mod(a, b)
        | Expr::Min(a, b)
        | Expr::Max(a, b) => {
            rename(a, change);
            rename(b, change);
        }
        Expr::Bracket(cond) => rename_in_cond(cond, change),
    }
}

fn rename_in_cond(cond: &mut Cond, change: &mut impl FnMut(&mut Var)) {
    match cond {
        Cond::Constant(_) => {}
        Cond::Compare(a, _, b) => {
            rename(a, change);
            rename(b, change);
        }
        Cond::Not(cond) => rename_in_cond(cond, change),
        Cond::And(parts) | Cond::Or(parts) => {
            parts.iter_mut().for_each(|c| rename_in_cond(c, change));
        }
    }
}
