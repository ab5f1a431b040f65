//! Writes the limits of the result into the program, where the search for states sees them.
//!
//! With limits, that search can leave out unlikely states. It does not count the rounds of loops, and
//! so would not find them. A total is better left as it is, since it then takes no states at all.

use crate::analysis::additive::additive;
use crate::analysis::ranges::Ranges;
use crate::program::blocks::any_stmt;
use crate::program::terms::{max, min};
use crate::program::{Action, Builder, Program, Type};

pub fn spelt_out(program: &Program) -> Program {
    let (additive, ranges) = (additive(program), Ranges::of(program));
    let has_a_total = any_stmt(program.body(), |stmt| {
        stmt.addition()
            .is_some_and(|(place, _)| place.var().is_some_and(|var| additive.contains(&var)))
    });
    Builder::from_copy(program).rebuilt(program, |b, _, mut stmt| {
        if let Action::Return(results) = &mut stmt.action
            && let Some((least, most)) = ranges.interval(&results[0]).ends()
            && program.type_of(&results[0]) == Type::Integer
            && !has_a_total
        {
            results[0] = max(min(&results[0], most), least);
        }
        b.block.push(stmt);
    })
}
