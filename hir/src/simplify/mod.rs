//! Takes out what a person would not have written.
//!
//! A frontend emits a temporary for each operand and a test for each thing that could go wrong. Here
//! constants are worked out, tests that cannot fail are dropped, and so is whatever nothing uses.
//! A test is dropped too where an earlier one implies it, so no pass may move an operation with a
//! precondition ahead of any test.
//!
//! | file | job |
//! |---|---|
//! | `census`, `facts`, `prove` | what holds everywhere, what holds at a point, and what follows |
//! | `fold`, `draws`, `propagate` | rewriting expressions, draws and statements by that |
//! | `shape` | early exits as plain branches |
//! | `dead` | dropping what nothing uses |

mod census;
mod dead;
mod draws;
mod facts;
mod fold;
mod propagate;
mod prove;
mod shape;

use crate::inline::drop_uncalled;
use crate::program::Program;

/// Each round may open the way for the next. Few programs need more than five.
const MOST_ROUNDS: usize = 16;

/// Simplifies an [unshared](Program::is_unshared) program.
pub fn simplify(program: &mut Program) {
    let bodies =
        |program: &Program| program.procedures.iter().map(|p| p.body.clone()).collect::<Vec<_>>();
    for _ in 0..MOST_ROUNDS {
        let before = bodies(program);
        shape::straighten(program);
        propagate::propagate(program);
        drop_uncalled(program);
        dead::sweep(program);
        if bodies(program) == before {
            break;
        }
    }
}
