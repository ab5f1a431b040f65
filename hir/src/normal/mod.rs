//! One spelling for each thing, so that a reduction need know only that one.
//!
//! These rewrites leave a program the states that it has. They are for one with a single procedure,
//! whose inputs have become constants.
//!
//! | file | job |
//! |---|---|
//! | `webs` | gives each use of a name a variable of its own |
//! | `constants` | works out what ranges and lengths decide |
//! | `loops` | writes a loop that counts as one over a range, and a short one as a formula |
//! | `lists` | takes out copies and slices of lists |
//! | `moves` | finds the loops that shuffle or sort |
//!
//! The others are of use only to a reduction that follows, and may add states without it.
//!
//! | file | job |
//! |---|---|
//! | `fills` | writes an array that is filled in order as a list that grows |
//! | `updates` | writes a loop that updates each element as one that makes a new list |
//! | `deals` | writes a shuffled deck as an urn that cards are drawn from |
//! | `rows` | writes a bag, a set or a map as a row with a cell for each key |
//! | `items` | writes an operation on a list as a loop over it |
//! | `pairs` | writes a loop over the pairs of a list as one that keeps what it has seen |
//! | `cuts` | writes a list whose parts are used apart as two |
//!
//! `limits` comes last of all, and tells the search for states the range of the result.

mod constants;
pub mod cuts;
pub mod deals;
pub mod fills;
pub mod items;
pub mod limits;
mod lists;
mod loops;
mod moves;
pub mod pairs;
pub mod rows;
pub mod updates;
pub mod webs;

use crate::program::Program;
use crate::simplify::simplify;

/// Each round may open the way for the next. Few programs need more than four.
const MOST_ROUNDS: usize = 8;

const REWRITES: [fn(&Program) -> Program; 4] =
    [webs::split, constants::work_out, loops::normalise, lists::normalise];

/// The normal form of a program as it was read. Finding its shuffles and sorts is costly, and no later
/// pass makes new ones.
pub fn normalise_source(program: Program) -> Program {
    let program = normalise(program);
    let recognised = moves::recognise(&program);
    if recognised.body() == program.body() { program } else { normalise(recognised) }
}

/// The normal form of a program with one procedure, apart from those.
pub fn normalise(mut program: Program) -> Program {
    simplify(&mut program);
    for _ in 0..MOST_ROUNDS {
        let rewritten = REWRITES.iter().fold(program.clone(), |own, rewrite| rewrite(&own));
        if rewritten.body() == program.body() {
            break;
        }
        program = rewritten;
        simplify(&mut program);
    }
    program
}
