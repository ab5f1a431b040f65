//! Python's arithmetic, on exact numbers.

use meanwhile_hir::terms::{
    and, at_most, equal, inverse, less, not, or, power, quotient, remainder, times,
};
use meanwhile_hir::{Action, Builder, Expr, Remark, Type};
use meanwhile_ir::Cause;

use crate::python::infer::{Arithmetic, Operator};

const BY_ZERO: &str = "the divisor is 0";

pub fn raise_if(b: &mut Builder, test: Expr, why: &'static str) {
    if test.small() != Some(0) {
        b.when(test, |b| b.emit(Action::Stop(Cause::Raised(why))));
    }
}

/// Emits the tests that an operator needs, and gives its value, which has this type.
pub fn arithmetic(b: &mut Builder, how: Arithmetic, x: Expr, y: Expr, ty: Type) -> Expr {
    match how.operator {
        Operator::Add => x + y,
        Operator::Subtract => x - y,
        Operator::Multiply if ty == Type::Truth => and(x, y),
        Operator::Multiply => times(x, y),
        Operator::And => and(x, y),
        Operator::Or => or(x, y),
        Operator::Xor => not(equal(x, y)),
        Operator::Divide => {
            raise_if(b, equal(&y, 0), BY_ZERO);
            if y.small() == Some(0) { y } else { times(x, inverse(y)) }
        }
        Operator::FloorDivide | Operator::Modulo => divide(b, how, [x, y], ty),
        Operator::Power => raise(b, how, [x, y], ty),
    }
}

/// `x // y` or `x % y`. Both round down, so a remainder has the sign of the divisor.
fn divide(b: &mut Builder, how: Arithmetic, operands: [Expr; 2], ty: Type) -> Expr {
    let ([x, y], result) = (operands.map(|operand| b.pin(operand)), b.program.temporary(ty));
    let arm = |b: &mut Builder, sign: i64| {
        let (x, y) = (times(sign, &x), times(sign, &y));
        b.capture(|b| {
            b.assign(
                result,
                if how.operator == Operator::Modulo {
                    times(sign, remainder(x, y))
                } else {
                    quotient(x, y)
                },
            )
        })
    };
    if how.is_mixed {
        let remark = Remark::error(
            b.span,
            "this may divide by 0, where numpy's integers give 0 and Python's raise an exception",
        );
        b.when(equal(&y, 0), |b| {
            b.emit(Action::Refuse(remark.help("put `int(...)` around both").into()))
        });
    } else if !how.is_numpy {
        raise_if(b, equal(&y, 0), BY_ZERO);
    }
    let mut arms = vec![(less(0, &y), arm(b, 1)), (less(&y, 0), arm(b, -1))];
    if how.is_numpy || y.small() == Some(0) {
        arms.push((1.into(), b.capture(|b| b.assign(result, 0))));
    }
    arms.retain(|(test, _)| test.small() != Some(0));
    b.first_of(arms);
    result.into()
}

fn raise(b: &mut Builder, how: Arithmetic, operands: [Expr; 2], ty: Type) -> Expr {
    let ([x, y], result) =
        (operands.map(|operand| b.pin(operand)), b.program.temporary(ty.clone()));
    // An exponent such as `2.0` has an integer's value.
    let y = quotient(y, 1);
    let negative = |b: &mut Builder| match ty {
        _ if how.is_numpy => {
            b.emit(Action::Stop(Cause::Raised("numpy's integers have no negative powers")))
        }
        Type::Fraction => {
            raise_if(b, equal(&x, 0), BY_ZERO);
            b.assign(
                result,
                if x.small() == Some(0) { 0.into() } else { inverse(power(&x, times(-1, &y))) },
            );
        }
        _ => {
            let remark = Remark::error(
                b.span,
                "an integer is due of this power, and its exponent may be negative",
            );
            b.emit(Action::Refuse(remark.help("put `int(...)` around it").into()));
        }
    };
    b.branch(at_most(0, &y), |b| b.assign(result, power(&x, &y)), negative);
    result.into()
}
