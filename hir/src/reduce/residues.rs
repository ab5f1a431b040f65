//! Keeps only the remainder of a counter of which only that is used.
//!
//! After `flips += 1`, a program that asks for nothing but `flips % 2` has two states and not
//! endlessly many. The counter must be read only in `counter % k`, for one constant `k`, and in
//! assignments that add to it.

use std::collections::{BTreeMap, BTreeSet};

use crate::program::terms::{remainder, rewrite};
use crate::program::{Action, Builder, Expr, Op, Program, Type, Var};

fn residue(expr: &Expr) -> Option<(Var, i64)> {
    match expr.parts()? {
        (Op::Remainder, [Expr::Var(counter), modulus]) => Some((*counter, modulus.small()?)),
        _ => None,
    }
}

pub fn reduce(program: &mut Program) -> bool {
    // The mentions of each variable that are not yet accounted for.
    let mut open = program.mentions();
    let (mut moduli, mut counters) = (BTreeMap::<Var, BTreeSet<i64>>::new(), BTreeSet::new());
    program.each_stmt(&mut |stmt| {
        if let Action::Assign(var, value) = &stmt.action {
            let is_update =
                matches!(value.parts(), Some((Op::Add, terms)) if terms.contains(&(*var).into()));
            open[var.0] -= 1 + usize::from(is_update);
            counters.extend(is_update.then_some(*var));
        }
        for operand in stmt.operands() {
            operand.each(&mut |part| {
                if let Some((var, modulus)) = residue(part) {
                    open[var.0] -= 1;
                    moduli.entry(var).or_default().insert(modulus);
                }
            });
        }
    });
    moduli.retain(|var, all| {
        all.len() == 1
            && open[var.0] == 0
            && counters.contains(var)
            && program.variable(*var).ty == Type::Integer
    });
    Builder::rewrite(program, |b, mut stmt| {
        for operand in stmt.operands_mut() {
            *operand = rewrite(operand, &mut |part| match residue(&part) {
                Some((var, _)) if moduli.contains_key(&var) => var.into(),
                _ => part,
            });
        }
        if let Action::Assign(var, value) = &mut stmt.action
            && let Some(&modulus) = moduli.get(var).and_then(BTreeSet::first)
        {
            let is_flip =
                modulus == 2 && (value.clone() - *var).small().is_some_and(|step| step % 2 != 0);
            *value = if is_flip { Expr::from(1) - *var } else { remainder(&*value, modulus) };
        }
        b.block.push(stmt);
    });
    !moduli.is_empty()
}
