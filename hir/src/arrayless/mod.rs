//! Reductions that take the arrays out of a program for all inputs at once, so that a formula can
//! follow what is left. `docs/reductions.md` has their side conditions and their arguments.
//!
//! | file | job |
//! |---|---|
//! | `task` | from a task to a program with one procedure, and back |
//! | `form` | one spelling for each thing, and the proofs of side conditions about numbers |
//! | `row` | an array whose length is fixed, and the loops that go along it |
//! | `windows` | cuts an array down to the cells that are used, and makes one of a set |
//! | `shuffles`, `dealt` | the loops that shuffle, and the arrays that are only read once they are made |
//! | `contents` | keeps in a cell only what the program can tell |
//! | `visits` | shows that only the mean of what each use of an array adds can matter |
//! | `marks`, `records`, `sampled`, `followed` | one reduction each |
//! | `polish` | leaves few variables in the outcome, and few tests in its loops |
//! | `short`, `lengths` | the last resort, on the typed program: a variable for each cell of a short array |

mod contents;
mod dealt;
mod followed;
mod form;
mod lengths;
mod marks;
mod polish;
mod records;
mod row;
mod sampled;
mod short;
mod shuffles;
mod task;
mod visits;
mod windows;

use itertools::Itertools;
use meanwhile_ir::{Measure, Task};

use crate::analysis::liveness::Liveness;
use crate::close::Origin;
use crate::program::blocks::written;
use crate::program::{Kind, Program, Type, Variable};
use crate::reduce::Reduction;
use row::Row;

/// The most arrays that are taken out of one program.
const MOST_ARRAYS: usize = 4;

type Rule = fn(&Program, &Row, Measure) -> Option<Program>;

/// The reductions in the order in which they are tried. Those that keep the distribution are first.
const RULES: [(Reduction, Rule); 4] = [
    (Reduction::Marks, |program, row, _| marks::reduce(program, row)),
    (Reduction::Records, |program, row, _| records::reduce(program, row)),
    (Reduction::SampledCells, sampled::reduce),
    (Reduction::FollowedCell, followed::reduce),
];

/// A task without arrays.
pub struct Arrayless {
    /// The task. Its inputs are the very variables of the one that it was made from, and it has the
    /// same answer wherever that one's assumption holds.
    pub task: Task,
    /// The high-level program that it was emitted from.
    pub program: Program,
    /// The reductions that have made it. If only they are allowed, they make it again.
    pub reductions: Vec<Reduction>,
}

/// Takes all arrays out of a task, if the allowed reductions can.
pub fn without_arrays(
    task: &Task,
    origin: Option<Origin>,
    allowed: &[Reduction],
) -> Option<Arrayless> {
    let rules = RULES.into_iter().filter(|(name, _)| allowed.contains(name)).collect_vec();
    let has_arrays = match origin {
        Some(origin) => has_collections(origin.program),
        None => !task.program.arrays.is_empty(),
    };
    (has_arrays && !rules.is_empty()).then_some(())?;
    let (mut program, mut used) = (form::normalise(task::open(task, origin)?)?, Vec::new());
    while has_collections(&program) {
        (used.len() < MOST_ARRAYS).then_some(())?;
        program = shuffles::recognise(windows::fitted(program));
        let step = |program: &Program| {
            Row::all(program)
                .iter()
                .cartesian_product(&rules)
                .find_map(|(row, (name, rule))| Some((*name, rule(program, row, task.measure)?)))
        };
        // A loop that fills an array and then goes on to use it shows its two jobs once it is cut.
        let (name, reduced) = step(&program).or_else(|| step(&form::with_cut_loops(&program)?))?;
        program = form::normalise(reduced)?;
        used.push(name);
    }
    (!used.is_empty()).then_some(())?;
    let program = polish::polish(program);
    // A reduction that has dropped a draw too many leaves a variable that nothing sets.
    let (liveness, first) = (Liveness::of(program.body()), program.body().first());
    let mut unset = first.into_iter().flat_map(|first| liveness.before(first));
    unset.all(|var| program.is_fixed(&(*var).into())).then_some(())?;
    let reductions = used.into_iter().sorted().dedup().collect();
    Some(Arrayless { task: task::typed(&program, task, Some)?, program, reductions })
}

/// The same task with a variable for each cell, if all arrays that it reads are short. Its inputs
/// are the very variables of the given one.
pub fn without_short_arrays(task: &Task, origin: Option<Origin>) -> Option<Task> {
    short::reduce(task).or_else(|| {
        // A set is emitted as a list that grows, but one with few keys can be an array of flags.
        let is_set = |own: &Variable| matches!(own.ty, Type::Collection(Kind::Set, _));
        origin?.program.variables.iter().any(is_set).then_some(())?;
        let program = windows::fitted(form::normalise(task::open(task, origin)?)?);
        task::typed(&program, task, |emitted| short::reduce(&emitted))
    })
}

fn has_collections(program: &Program) -> bool {
    written(program.body()).into_iter().any(|var| !program.variable(var).ty.is_number())
}
