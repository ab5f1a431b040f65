//! Puts the bodies of procedures in the place of their calls, as far as that stays small.
//!
//! A formula is easier to find without a call, and a reduction sees only one procedure. But calls
//! that double would make the text grow without bound, so a large procedure stays one.

use std::collections::HashMap;
use std::mem;

use crate::program::terms::substitute;
use crate::program::{
    Action, Block, Builder, Expr, ProcedureId, Program, Scope, Var, each_stmt, size,
};

/// The most statements that the copies of one procedure may add to a program.
const MOST_GROWTH: usize = 3_000;

/// Inlines procedures, drops those that are no longer called, and makes each global local that only
/// the top-level code uses.
pub fn inline(program: &mut Program) {
    let mut calls = vec![0_usize; program.procedures.len()];
    program.each_stmt(&mut |stmt| {
        if let Action::Call(_, callee, _) = stmt.action {
            calls[callee.0] += 1;
        }
    });
    let mut is_inlined = vec![false; calls.len()];
    let mut builder = Builder { program: mem::take(program), ..Builder::default() };
    for (id, is_recursive) in builder.program.callees_first() {
        let body = mem::take(&mut builder.program.procedures[id.0].body);
        let body = builder.rewritten(body, &mut |b, stmt| match stmt.action {
            Action::Call(targets, callee, arguments) if is_inlined[callee.0] => {
                expand(b, &targets, callee, arguments);
            }
            _ => b.block.push(stmt),
        });
        is_inlined[id.0] =
            !is_recursive && calls[id.0].saturating_sub(1) * size(&body) <= MOST_GROWTH;
        builder.program.procedures[id.0].body = body;
    }
    *program = builder.program;
    drop_uncalled(program);
}

fn expand(b: &mut Builder, targets: &[Var], callee: ProcedureId, arguments: Vec<Expr>) {
    let (procedure, mut copies) = (b.program.procedures[callee.0].clone(), HashMap::new());
    for (parameter, argument) in procedure.parameters.iter().zip(arguments) {
        let copy = copy_of(&mut b.program, *parameter, &mut copies);
        b.assign(copy, argument);
    }
    let (span, end) = (b.span, b.program.label());
    let body = renamed(b, procedure.body, &mut copies);
    let body = b.rewritten(body, &mut |b, stmt| match stmt.action {
        Action::Return(results) => {
            b.assign_all(targets.iter().copied().zip(results).collect());
            b.emit(Action::Exit(end));
        }
        _ => b.block.push(stmt),
    });
    b.span = span;
    b.emit(Action::Block(end, body));
}

fn copy_of(program: &mut Program, var: Var, copies: &mut HashMap<Var, Var>) -> Var {
    *copies.entry(var).or_insert_with(|| program.declare(program.variable(var).clone()))
}

/// A block with new variables in the place of its local ones.
fn renamed(b: &mut Builder, block: Block, copies: &mut HashMap<Var, Var>) -> Block {
    b.rewritten(block, &mut |b, mut stmt| {
        let mut new = |var: Var| match b.program.variable(var).scope == Scope::Local {
            true => copy_of(&mut b.program, var, copies),
            false => var,
        };
        stmt.targets_mut().iter_mut().for_each(|var| *var = new(*var));
        for operand in stmt.operands_mut() {
            *operand = substitute(operand, |var| Some(new(var).into()));
        }
        b.block.push(stmt);
    })
}

/// Drops the procedures that no run calls, and makes each global local that is in none of the rest.
pub(crate) fn drop_uncalled(program: &mut Program) {
    let (mut kept, mut done) = (vec![ProcedureId(0)], 0);
    let mut is_shared = vec![false; program.variables.len()];
    while let Some(id) = kept.get(done) {
        each_stmt(&program.procedures[id.0].body, &mut |stmt| {
            stmt.each_var(&mut |var| is_shared[var.0] |= done > 0);
            if let Action::Call(_, callee, _) = stmt.action
                && !kept.contains(&callee)
            {
                kept.push(callee);
            }
        });
        done += 1;
    }
    for (variable, is_shared) in program.variables.iter_mut().zip(is_shared) {
        if variable.scope == Scope::Global && !is_shared {
            variable.scope = Scope::Local;
        }
    }
    program.procedures = kept.iter().map(|id| mem::take(&mut program.procedures[id.0])).collect();
    let numbers: HashMap<_, _> = kept.into_iter().zip((0..).map(ProcedureId)).collect();
    Builder::rewrite(program, |b, mut stmt| {
        if let Action::Call(_, callee, _) = &mut stmt.action {
            *callee = numbers[callee];
        }
        b.block.push(stmt);
    });
}
