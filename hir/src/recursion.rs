//! Writes a procedure as a loop, if after each call of itself it only adds to the result and returns.
//!
//! What it would add is added to a total first, so it must not read a global, which the call may
//! change. Nothing is done after the call, so no global may be assigned there.

use std::collections::HashMap;

use crate::program::terms::{plus, substitute};
use crate::program::{Action, Block, Builder, Expr, Label, ProcedureId, Program, Stmt, Type, Var};

struct Looper {
    id: ProcedureId,
    parameters: Vec<Var>,
    total: Var,
    /// The label that ends a round.
    again: Label,
}

pub fn as_loops(program: &mut Program) {
    for (id, _) in program.callees_first().into_iter().filter(|(_, is_recursive)| *is_recursive) {
        let (procedure, mut b) = (&program.procedures[id.0], Builder::from_copy(program));
        let is_of_numbers =
            procedure.parameters.iter().all(|var| program.variable(*var).ty.is_number());
        let ([result], true) = (&procedure.results[..], is_of_numbers) else { continue };
        if !result.is_number() {
            continue;
        }
        let total = b.program.temporary(result.clone().join(Type::Integer));
        let looper = Looper {
            id,
            parameters: procedure.parameters.clone(),
            total,
            again: b.program.label(),
        };
        let Some(round) = looper.block(&mut b, &procedure.body, &[]) else { continue };
        b.span = procedure.span;
        b.program.procedures[id.0].body = b.capture(|b| {
            b.assign(total, 0);
            let round = b.capture(|b| b.emit(Action::Block(looper.again, round)));
            b.emit(Action::Loop(round));
        });
        *program = b.program;
    }
}

impl Looper {
    /// A block as a part of a round. `later` runs after it, as far as that is known.
    fn block(&self, b: &mut Builder, block: &[Stmt], later: &[&Stmt]) -> Option<Block> {
        let mut done = Block::new();
        for (at, stmt) in block.iter().enumerate() {
            let later = Vec::from_iter(block[at + 1..].iter().chain(later.iter().copied()));
            b.span = stmt.span;
            match &stmt.action {
                Action::Call(targets, callee, arguments) if *callee == self.id => {
                    let added = added(
                        &b.program,
                        *targets.first().filter(|var| !b.program.is_global(**var))?,
                        &later,
                    )?;
                    let pairs = self.parameters.iter().copied().zip(arguments.iter().cloned());
                    done.extend(b.capture(|b| {
                        b.assign_all(pairs.chain([(self.total, added + self.total)]).collect());
                        b.emit(Action::Exit(self.again));
                    }));
                    break;
                }
                Action::Return(results) => {
                    done.extend(
                        b.capture(|b| b.emit(Action::Return(vec![plus(self.total, &results[0])]))),
                    );
                }
                _ => {
                    let mut copy = stmt.clone();
                    for inner in copy.blocks_mut() {
                        *inner = self.block(b, inner, if stmt.is_loop() { &[] } else { &later })?;
                    }
                    done.push(copy);
                }
            }
        }
        Some(done)
    }
}

/// What some statements add to the result of a call before they return it, if that is all they do.
fn added(program: &Program, result: Var, later: &[&Stmt]) -> Option<Expr> {
    let mut values = HashMap::<Var, Expr>::new();
    for stmt in later.iter().take(8) {
        let value = substitute(stmt.operands().first()?, |var| values.get(&var).cloned());
        match stmt.action {
            Action::Assign(var, _) if !program.is_global(var) => values.insert(var, value),
            Action::Return(_) => {
                let added = value - result;
                return (!added.is_partial()
                    && added.all_vars(|var| var != result && !program.is_global(var)))
                .then_some(added);
            }
            _ => return None,
        };
    }
    None
}
