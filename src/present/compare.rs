//! Whether two formulas are equal, for telling that what is shown is what the checker accepted.

use meanwhile_backends::polyhedron;
use meanwhile_ir::algebra::{Converter, Cube, Poly, Test};
use meanwhile_ir::{Cond, Expr, Program, Stop, Var};

/// Whether `a` and `b` are shown to be equal on every input that meets the condition.
///
/// Their difference must come to 0 in each of its cases that some input can reach, at most by
/// linear reasoning. Formulas that are equal for a subtler reason count as different.
pub fn agree(a: &Expr, b: &Expr, on: &Cond, convert: Converter) -> Result<bool, Stop> {
    if a == b {
        return Ok(true);
    }
    let (difference, budget) = (convert.term(a)? - &convert.term(b)?, convert.budget);
    let ranges = ranges(convert.program);
    for region in convert.cond(on)?.holds.iter().filter_map(|cube| cube.and(&ranges)) {
        for (case, value) in difference.under(&region, budget)?.cases(budget)? {
            let Some(cell) = region.and(&case).filter(|_| !value.is_zero()) else { continue };
            let is_at_least_zero =
                |e: &Poly| polyhedron::implies(&cell, &Test::non_negative(e), budget);
            let vanishes = polyhedron::is_empty(&cell, budget)?
                || (is_at_least_zero(&value)? && is_at_least_zero(&-&value)?);
            if !vanishes {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

/// What the declarations say of the inputs.
fn ranges(program: &Program) -> Cube {
    let slacks = (0..).map(Var).zip(&program.variables).flat_map(|(var, variable)| {
        let above = variable.least.clone().map(|least| Poly::var(var) - Poly::from(least));
        let below = variable.greatest.clone().map(|greatest| Poly::from(greatest) - Poly::var(var));
        above.into_iter().chain(below)
    });
    slacks.fold(Cube::TRUE, |all, slack| all.clone().with_non_negative(&slack).unwrap_or(all))
}
