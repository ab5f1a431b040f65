//! The variables that only add to the result. Nothing else depends on them, so the mean of the result
//! needs only their means.

use std::collections::BTreeSet;

use crate::program::{Action, Expr, Linear, Program, Var};

/// Those that are read only as terms of a sum that is returned, or is given to another of them.
pub fn additive(program: &Program) -> BTreeSet<Var> {
    let all = (0..program.variables.len()).map(Var);
    let mut additive: BTreeSet<_> =
        all.filter(|var| program.variable(*var).ty.is_number()).collect();
    loop {
        let before = additive.len();
        program.each_stmt(&mut |stmt| {
            meanwhile_ir::fuse::charge(2);
            let others = match (&stmt.action, stmt.operands()) {
                (Action::Assign(var, value), _) if additive.contains(var) => other_terms(value),
                (Action::Return(_), [value]) => other_terms(value),
                (_, operands) => operands.to_vec(),
            };
            others.iter().for_each(|other| other.each_var(&mut |var| _ = additive.remove(&var)));
        });
        if additive.len() == before {
            return additive;
        }
    }
}

/// The terms of a sum that are no variables.
fn other_terms(sum: &Expr) -> Vec<Expr> {
    Linear::of(sum)
        .terms
        .into_iter()
        .map(|(term, _)| term)
        .filter(|term| term.var().is_none())
        .collect()
}
