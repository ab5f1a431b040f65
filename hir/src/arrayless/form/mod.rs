//! One spelling for each thing, in a program with one procedure whose inputs are unknown.
//!
//! Every rewrite here keeps the chance of each result, of each cost and of a stop.
//!
//! | file | job |
//! |---|---|
//! | `values` | puts the value of a variable in its place, wherever that still holds |
//! | `exits` | leaves as few blocks and as little nesting as it can |
//! | `counting` | writes a loop that counts as one over a range |
//! | `drawn` | decides the tests of a variable that is only ever drawn from one range |
//! | `lists` | writes every use of a list as a use of its cells |
//! | `cuts` | cuts a loop where a test of its counter changes its outcome |

mod counting;
mod cuts;
mod drawn;
mod exits;
mod lists;
mod values;

use std::sync::Arc;

pub use cuts::threshold;

use crate::normal::webs;
use crate::program::blocks::any_stmt;
use crate::program::terms::not;
use crate::program::{Action, Builder, Expr, Program, Remark, size};
use crate::simplify::simplify;

/// Each round may open the way for the next. Few programs need more than three.
const MOST_ROUNDS: usize = 6;

/// The most statements that copying may lead to.
const LARGEST: usize = 1_000;

/// The most cuts in the loops of one program. Each may triple a loop.
const MOST_CUTS: usize = 4;

/// The normal form of a program, unless that is too long.
pub fn normalise(program: Program) -> Option<Program> {
    let tidied = |program: Program| (size(program.body()) <= LARGEST).then(|| tidy(program));
    let mut program = tidied(program)?;
    for _ in 0..MOST_ROUNDS {
        let counted = counting::over_ranges(&drawn::decide_tests(program.clone()));
        let rewritten = tidied(exits::with_tails(tidied(lists::by_index(&counted))?))?;
        if std::mem::replace(&mut program, rewritten).body() == program.body() {
            break;
        }
    }
    Some(lists::filled_by_loops(&program))
}

/// The program with its loops cut where tests of their counters change, if it has such a test.
pub fn with_cut_loops(program: &Program) -> Option<Program> {
    let cut = |program: &Program| {
        Some(tidy(cuts::cut_one((size(program.body()) <= LARGEST / 3).then_some(program)?)?))
    };
    let last = std::iter::successors(cut(program), cut).take(MOST_CUTS).last()?;
    Some(lists::filled_by_loops(&last))
}

/// Gives each use of a name its own variable, works out what is known, and drops what nothing uses.
pub fn tidy(mut program: Program) -> Program {
    for _ in 0..MOST_ROUNDS {
        let mut next = webs::split(&program);
        values::substitute_known(&mut next);
        simplify(&mut next);
        exits::flatten(&mut next);
        if std::mem::replace(&mut program, next).body() == program.body() {
            break;
        }
    }
    program
}

/// Emits a side condition, which must be [`proved`] to hold whenever a run gets here.
pub fn require(b: &mut Builder, condition: Expr) {
    let remark = Arc::new(Remark::error(b.span, "a side condition fails"));
    b.when(not(condition), |b| b.emit(Action::Refuse(remark)));
}

/// The program without its side conditions, if the simplifier shows that no run fails one.
pub fn proved(program: Program) -> Option<Program> {
    let is_open = |own: &Program| any_stmt(own.body(), |s| matches!(s.action, Action::Refuse(_)));
    Some(tidy(program)).filter(|program| !is_open(program))
}
