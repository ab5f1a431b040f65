//! The passes in their order.

use std::collections::BTreeSet;

use meanwhile_ir::Budget;

use crate::analysis::order::ordered;
use crate::churn::check_churn;
use crate::emit::{self, Emitted};
use crate::inline::inline;
use crate::program::{Action, Builder, Program, Remark};
use crate::reals::expand_reals;
use crate::reduce::{Draft, Planner, Reduction};
use crate::simplify::simplify;
use crate::unshare::unshare;

/// A program that is ready for the typed IR.
pub struct Reduced {
    /// The program. It has no reals, no records and no second name for an object.
    pub program: Program,
    /// The reductions that have changed it.
    pub reductions: Vec<Reduction>,
    /// The caveats of the variables that it depends on.
    pub warnings: Vec<Remark>,
    /// The program before those reductions.
    pub plain: Program,
}

/// Gives a program with the same results and steps and fewer states, or the reasons to refuse it.
pub fn reduce(mut program: Program, allowed: &[Reduction]) -> Result<Reduced, Vec<Remark>> {
    Builder::rewrite(&mut program, |b, stmt| {
        b.block.extend(Some(stmt).filter(|s| !matches!(s.action, Action::Print(_))))
    });
    inline(&mut program);
    expand_reals(&mut program);
    unshare(&mut program).and_then(|()| check_churn(&program)).map_err(|why| vec![why])?;
    simplify(&mut program);
    let (errors, warnings): (Vec<_>, _) =
        remarks(&program).into_iter().partition(|remark| remark.is_error);
    if !errors.is_empty() {
        return Err(errors);
    }
    ordered(&program).map_err(|why| vec![why])?;
    program.variables.iter_mut().for_each(|variable| variable.caveat = None);
    let Draft { program: reduced, used } =
        Planner::new(allowed, &Budget::unlimited()).at_all_inputs(program.clone());
    Ok(Reduced { program: reduced, reductions: used, warnings, plain: program })
}

/// The refusals that a run may get to, and the caveats of the variables that are left.
fn remarks(program: &Program) -> Vec<Remark> {
    let (mut remarks, mut vars) = (Vec::new(), BTreeSet::new());
    program.each_stmt(&mut |stmt| {
        stmt.each_var(&mut |var| _ = vars.insert(var));
        if let Action::Refuse(remark) = &stmt.action {
            remarks.push((**remark).clone());
        }
    });
    remarks.extend(
        vars.into_iter().filter_map(|var| program.variable(var).caveat.as_deref().cloned()),
    );
    remarks
}

/// The typed program for one that has been reduced.
pub fn emit(program: &Program) -> Result<Emitted, Remark> {
    let mut program = program.clone();
    emit::expand(&mut program);
    simplify(&mut program);
    emit::emit(&program)
}
