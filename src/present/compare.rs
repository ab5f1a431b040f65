//! Whether two formulas are equal, for telling that what is shown is what the checker accepted.

use std::collections::HashMap;

use meanwhile_backends::polyhedron;
use meanwhile_ir::algebra::{Converter, Cube, Poly, Test};
use meanwhile_ir::{Cond, Expr, Program, Stop, Var, Variable, VariableKind};

/// Whether `a` and `b` are shown to be equal on every input that meets the condition.
///
/// Their difference must come to 0 in each of its cases that some input can reach, at most by
/// linear reasoning. Formulas that are equal for a subtler reason count as different.
pub fn agree(a: &Expr, b: &Expr, on: &Cond, convert: Converter) -> Result<bool, Stop> {
    if a == b {
        return Ok(true);
    }
    if !a.has_special() && !b.has_special() {
        return differ_by_nothing(a, b, on, convert);
    }
    let (mut program, mut named) = (convert.program.clone(), HashMap::new());
    let [a, b] = [a, b].map(|expr| with_variables(expr, &mut program, &mut named));
    differ_by_nothing(&a, &b, on, Converter { program: &program, ..convert })
}

/// The expression as a polynomial, with a new variable for each part that has a `fact`, a `sum` or the like.
///
/// Polynomials that agree on all integers agree on all numbers, so what holds of those variables holds
/// of any values. That would not be so inside a bracket or a `floor`, so those are replaced whole.
fn with_variables<'a>(
    expr: &'a Expr,
    program: &mut Program,
    named: &mut HashMap<&'a Expr, Var>,
) -> Expr {
    let mut within = |e: &'a Expr| with_variables(e, program, named);
    match expr {
        Expr::Sum(terms) => Expr::Sum(terms.iter().map(within).collect()),
        Expr::Product(factors) => Expr::Product(factors.iter().map(within).collect()),
        Expr::Neg(e) => Expr::Neg(within(e).into()),
        Expr::Power(e, exponent) => Expr::Power(within(e).into(), *exponent),
        _ if expr.any(&mut |part| matches!(part, Expr::Var(_))) && expr.has_special() => {
            Expr::Var(*named.entry(expr).or_insert_with(|| {
                program.variables.push(Variable::new(String::new(), VariableKind::Global));
                Var(program.variables.len() as u32 - 1)
            }))
        }
        _ => expr.clone(),
    }
}

fn differ_by_nothing(a: &Expr, b: &Expr, on: &Cond, convert: Converter) -> Result<bool, Stop> {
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
