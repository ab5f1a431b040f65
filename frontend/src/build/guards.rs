//! Divisions, powers and factorials. Each is a total expression behind a guard, which stops the run
//! where the operation is invalid. A formula has no guards.

use meanwhile_ir::{
    Block, Cause, Choice, Cond, Expr, Rational, Relation, Span, Stmt, StmtKind, VariableKind,
};

use super::terms::{self, constant, integer, stand_in};
use super::{Builder, fold};
use crate::{Note, limits};

/// Which part of a division of integers is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rounding {
    Quotient,
    Remainder,
}

/// Emits the stop of the runs in which the condition holds.
pub(super) fn stop_if(code: &mut Builder, invalid: Cond, cause: Cause, span: Span) {
    match invalid {
        _ if code.procedure.is_none() => {}
        Cond::Constant(false) => {}
        Cond::Constant(true) => code.emit(StmtKind::Abort(cause), span),
        invalid => {
            let stop = Block::new(vec![Stmt::new(StmtKind::Abort(cause), span)]);
            code.emit(StmtKind::Branch(Choice::If(invalid), stop, Block::default()), span);
        }
    }
}

/// Emits the stop of the runs in which an expression stands in this relation to a number.
pub(super) fn stop_where(
    code: &mut Builder,
    expr: &Expr,
    relation: Relation,
    number: i64,
    cause: Cause,
    span: Span,
) {
    if code.procedure.is_some() {
        let invalid = fold::compare(code.report.repeated(expr, span), relation, integer(number));
        stop_if(code, invalid, cause, span);
    }
}

/// `1/divisor`.
pub fn reciprocal(code: &mut Builder, divisor: Expr, span: Span) -> Expr {
    let is_not_zero = |expr: &Expr| match expr {
        Expr::Var(var) => code.variable(*var).kind == VariableKind::Param,
        _ => constant(expr).is_some_and(|value| !value.is_zero()),
    };
    match &divisor {
        Expr::Exponential(base, _) if is_not_zero(base) => {}
        _ if is_not_zero(&divisor) => {}
        Expr::Number(_) if code.procedure.is_none() => {
            code.report.error(Note::new(span, "this divides by zero"));
        }
        _ => {
            if constant(&divisor).is_some() {
                code.report
                    .warnings
                    .push(Note::new(span, "this divides by zero, which stops the run"));
            }
            stop_where(code, &divisor, Relation::Equal, 0, Cause::ZeroDivisor, span);
        }
    }
    fold::inverse(divisor)
}

/// `dividend div divisor` or `dividend mod divisor`. `span` is that of the divisor.
pub fn divide(
    code: &mut Builder,
    dividend: Expr,
    divisor: Expr,
    rounding: Rounding,
    span: Span,
) -> Expr {
    match (&dividend, &divisor) {
        (_, Expr::Number(k)) if !k.is_positive() => {
            code.report
                .error(Note::new(span, "a division that rounds needs a divisor of 1 or more"));
            return stand_in();
        }
        (Expr::Number(value), Expr::Number(k)) if code.report.admits_number(value, span) => {
            let quotient = (value / k).floor();
            return Expr::Number(match rounding {
                Rounding::Quotient => quotient,
                Rounding::Remainder => value - quotient * k,
            });
        }
        (_, Expr::Number(_)) => {}
        _ => stop_where(code, &divisor, Relation::Less, 1, Cause::SmallDivisor, span),
    }
    match rounding {
        Rounding::Quotient => Expr::Div(dividend.into(), divisor.into()),
        Rounding::Remainder => Expr::Mod(dividend.into(), divisor.into()),
    }
}

/// `base^exponent`, for an integer exponent. `span` is that of the exponent.
pub fn power(code: &mut Builder, base: Expr, exponent: Expr, span: Span) -> Expr {
    let is_exponential = &mut |part: &Expr| matches!(part, Expr::Exponential(..));
    let problem = match constant(&exponent) {
        Some(value) if value.is_negative() => {
            Note::new(span, "an exponent cannot be negative").help("write `1/2^3` for `2^-3`")
        }
        Some(value) if let Some(small) = small_exponent(value) => {
            return fold::constant_power(&mut code.report, base, small, span);
        }
        Some(_) => {
            Note::new(span, format!("this exponent is above the limit of {}", limits::EXPONENT))
        }
        // With no guard, `2^n` may be a fraction.
        None if code.procedure.is_none() && terms::any(&exponent, is_exponential) => {
            Note::new(span, "in a formula, an exponent cannot hold a variable exponent")
        }
        None => {
            stop_where(code, &exponent, Relation::Less, 0, Cause::NegativeExponent, span);
            return Expr::Exponential(base.into(), exponent.into());
        }
    };
    code.report.error(problem);
    stand_in()
}

/// Emits the stop of the runs in which the argument of `fact` is negative.
pub fn factorial(code: &mut Builder, argument: &Expr, span: Span) {
    if code.procedure.is_some() && constant(argument).is_some_and(Rational::is_negative) {
        code.report.warnings.push(Note::new(span, "`fact` of a negative number stops the run"));
    }
    stop_where(code, argument, Relation::Less, 0, Cause::NegativeFactorial, span);
}

fn small_exponent(value: &Rational) -> Option<u32> {
    u32::try_from(value.to_i64()?).ok().filter(|&exponent| exponent <= limits::EXPONENT)
}
