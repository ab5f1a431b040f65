//! Decides the tests of a variable that is only ever drawn from one range.
//!
//! The simplifier forgets that range where two draws meet, as at the head of a loop that draws again.

use itertools::Itertools;

use super::cuts::threshold;
use crate::program::blocks::{replaced, written};
use crate::program::terms::truth;
use crate::program::{Action, Draw, Expr, Program, each_stmt};

pub fn decide_tests(mut program: Program) -> Program {
    for var in written(program.body()) {
        let mut writes = Vec::new();
        each_stmt(program.body(), &mut |stmt| {
            writes.extend(stmt.targets().contains(&var).then_some(&stmt.action));
        });
        let Ok(Action::Draw(_, Draw::Uniform, ends)) = writes.into_iter().all_equal_value() else {
            continue;
        };
        let is_at_most = |a: &Expr, b: &Expr| (b.clone() - a).small().is_some_and(|gap| gap >= 0);
        if ends.iter().all(|end| program.is_fixed(end)) {
            program.procedures[0].body = replaced(program.body(), |test| {
                let (cut, holds_below) = threshold(&program, test, var)?;
                let is_below = is_at_most(&(ends[1].clone() + 1), &cut);
                (is_below || is_at_most(&cut, &ends[0])).then(|| truth(is_below == holds_below))
            });
        }
    }
    program
}
