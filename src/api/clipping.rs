//! Whether the measure `value` may count a negative result as 0, for all that a proof shows.
//!
//! Where it may, the quantity is not the plain expected result, and every answer must say so.

use meanwhile_backends::polyhedron;
use meanwhile_checker::{Argument, Theorem};
use meanwhile_ir::algebra::{Converter, Cube, Test};
use meanwhile_ir::{Budget, Measure, Stop, Task};

/// The work for deciding the sign of a post. Past it the post counts as possibly negative.
const WORK: u64 = 1_000_000;

/// Whether the task's measure is `value`, and a proof about it leaves open that the post is negative.
pub(super) fn may_clip(task: &Task, theorem: &Theorem) -> bool {
    let budget = &Budget::unlimited().portion(WORK);
    let may_be_negative = |known: &Cube| is_non_negative(task, known, budget) != Ok(true);
    if task.measure != Measure::Value {
        return false;
    }
    match &theorem.certificate().argument {
        Argument::Induction(derivation) => {
            derivation.facts.exits[task.entry.0].as_ref().is_some_and(may_be_negative)
        }
        Argument::Arithmetic(premises) => premises.iter().all(|premise| may_clip(task, premise)),
        Argument::Exact(solution) => solution.may_be_negative(),
        Argument::States(cases) => {
            cases.iter().any(|case| case.graph.may_be_negative()) && may_be_negative(&Cube::TRUE)
        }
    }
}

fn is_non_negative(task: &Task, known: &Cube, budget: &Budget) -> Result<bool, Stop> {
    let convert = Converter { program: &task.program, budget };
    if convert.evidently_non_negative(&task.post, known)? {
        return Ok(true);
    }
    for (case, value) in convert.term(&task.post)?.cases(budget)? {
        if let Some(region) = polyhedron::inhabited(case.and(known), budget)?
            && !polyhedron::implies(&region, &Test::non_negative(&value), budget)?
        {
            return Ok(false);
        }
    }
    Ok(true)
}
