//! Replaces each real by the interval in which it is known to lie.
//!
//! The typed IR has no reals, so only as much of one is drawn as the program asks. A comparison is a
//! coin, given the answers so far, and narrows the interval. For `random() < p` the simplifier
//! leaves just the coin.

use crate::program::terms::{
    and, blank, equal, field, inverse, less, max, min, plus, quotient, times,
};
use crate::program::{Action, Builder, Draw, Edit, Expr, Program, Type, Var};
use crate::retype::retype;

/// Makes each real a record of two fractions, and the draws on it coins and uniform draws.
pub fn expand_reals(program: &mut Program) {
    retype(program, |ty| if ty == Type::Real { Type::Record(vec![Type::Fraction; 2]) } else { ty });
    Builder::rewrite(program, |b, stmt| match (&stmt.action, stmt.operands()) {
        (Action::Draw(target, Draw::Real, _), _) => b.assign(*target, blank(&Type::Real)),
        (Action::Draw(target, Draw::Below, _), [real, threshold]) => {
            let answer = is_below(b, real, threshold.clone());
            b.assign(*target, answer);
        }
        (Action::Draw(target, Draw::Floor, _), [real, scale, offset]) => {
            let (scale, offset) = (b.pin(scale), b.pin(offset));
            let answer = floor(b, real, &scale, &offset);
            b.assign(*target, answer);
        }
        _ => b.block.push(stmt),
    });
}

fn is_below(b: &mut Builder, real: &Expr, threshold: Expr) -> Var {
    let (low, high) = (field(real, 0), field(real, 1));
    let cut = b.pin(max(min(threshold, &high), &low));
    let answer = b.draw(
        Type::Truth,
        Draw::Coin,
        vec![times(cut.clone() - &low, inverse(high.clone() - &low))],
    );
    b.branch(
        answer,
        |b| b.change(Edit::Store, high, [cut.clone()]),
        |b| b.change(Edit::Store, low, [cut.clone()]),
    );
    answer
}

fn floor(b: &mut Builder, real: &Expr, scale: &Expr, offset: &Expr) -> Var {
    let [first, second] = [0, 1].map(|end| times(scale, field(real, end)) + offset);
    let (low, high) = (b.pin(min(&first, &second)), b.pin(max(first, second)));
    let preimage = |value: Expr| times(value - offset, inverse(scale));
    let is_whole = |value: &Expr| equal(quotient(value, 1), value);
    let answer = b.program.temporary(Type::Integer);
    b.branch(
        and(is_whole(&low), is_whole(&high)),
        // Between two integers each step is as likely, as in `int(random()*6)`.
        |b| {
            b.emit(Action::Draw(
                answer,
                Draw::Uniform,
                vec![quotient(&low, 1), quotient(&high, 1) - 1],
            ));
            let (from, to) = (b.pin(preimage(answer.into())), b.pin(preimage(plus(answer, 1))));
            b.change(Edit::Store, field(real, 0), [min(&from, &to)]);
            b.change(Edit::Store, field(real, 1), [max(from, to)]);
        },
        |b| {
            b.assign(answer, quotient(&low, 1));
            b.repeat_while(1.into(), |b, end| {
                let side = is_below(b, real, preimage(plus(answer, 1)));
                b.when(equal(side, less(0, scale)), |b| b.emit(Action::Exit(end)));
                b.assign(answer, plus(answer, 1));
            });
        },
    );
    answer
}
