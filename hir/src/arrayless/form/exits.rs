//! Leaves as few blocks and as little nesting as it can.
//!
//! | before | after |
//! |---|---|
//! | `if c { return 0 } else { rest }` | `if c { return 0 }; rest` |
//! | `for ... { if c { found := 1; break } }; return found` | `for ... { if c { found := 1; return found } }; return found` |

use std::mem;

use crate::program::blocks::{any_stmt, falls_through};
use crate::program::{Action, Builder, Program, Stmt, size};

/// The most statements that are copied to the place of an exit.
const LONGEST_TAIL: usize = 30;

/// Moves an arm out of its branch if no run gets to the end of the other.
pub fn flatten(program: &mut Program) {
    Builder::rewrite(program, |b, mut stmt| {
        let mut rest = Vec::new();
        if let Action::If(_, [yes, no]) = &mut stmt.action {
            rest = match [falls_through(yes), falls_through(no)] {
                [true, true] => Vec::new(),
                [true, false] => mem::take(yes),
                [false, false] if size(yes) > size(no) => mem::take(yes),
                [false, _] => mem::take(no),
            };
        }
        b.block.push(stmt);
        b.block.extend(rest);
    });
}

/// Puts the end of the program in the place of each exit that leads to it, if it is short and has no loop.
pub fn with_tails(mut program: Program) -> Program {
    let body = &mut program.procedures[0].body;
    let Some(at) = body.iter().rposition(|stmt| matches!(stmt.action, Action::Block(..))) else {
        return program;
    };
    let tail = body[at + 1..].to_vec();
    if let Action::Block(label, inner) = &body[at].action
        && size(&tail) <= LONGEST_TAIL
        && !falls_through(&tail)
        && !any_stmt(&tail, Stmt::is_loop)
    {
        let inner = Builder::default().rewritten(inner.clone(), &mut |b, stmt| {
            if stmt.action == Action::Exit(*label) {
                b.block.extend_from_slice(&tail);
            } else {
                b.block.push(stmt);
            }
        });
        body.splice(at..=at, inner);
    }
    program
}
