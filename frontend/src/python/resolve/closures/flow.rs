//! Which variables a body may assign once it has made some function.

use std::collections::BTreeSet;
use std::mem;

use crate::python::resolve::tree::{Expr, Form, Stmt};

/// The variables of its own that a body may assign after it has evaluated the expression with this number.
pub fn assigned_after(body: &[Stmt], watched: usize) -> BTreeSet<usize> {
    let (exits, assigned) = Default::default();
    let mut flow = Flow { watched, is_after: false, exits, assigned };
    flow.block(body);
    flow.assigned
}

struct Flow {
    watched: usize,
    /// Whether a run may have evaluated the watched expression on its way to the point at hand.
    is_after: bool,
    /// The labels by which such a run may leave a block.
    exits: BTreeSet<usize>,
    assigned: BTreeSet<usize>,
}

impl Flow {
    fn block(&mut self, block: &[Stmt]) {
        block.iter().for_each(|stmt| self.statement(stmt));
    }

    fn statement(&mut self, stmt: &Stmt) {
        match stmt {
            Stmt::Evaluate(value) | Stmt::AssignGlobal(_, value) | Stmt::Yield(value) => {
                self.expr(value)
            }
            Stmt::Assign(slot, value) => {
                self.expr(value);
                self.assigned.extend((self.is_after && slot.levels == 0).then_some(slot.variable));
            }
            Stmt::If(test, [yes, no]) => {
                self.expr(test);
                let before = self.is_after;
                self.block(yes);
                let after_yes = mem::replace(&mut self.is_after, before);
                self.block(no);
                self.is_after |= after_yes;
            }
            Stmt::Block(label, body) => {
                self.block(body);
                self.is_after |= self.exits.remove(label);
            }
            Stmt::Exit(label) => self.exits.extend(mem::take(&mut self.is_after).then_some(*label)),
            Stmt::Loop(_, body) => self.rounds(None, body),
            Stmt::For(item, source, body) => {
                self.expr(source);
                self.rounds(Some(*item), body);
            }
            Stmt::Return(value) => {
                self.expr(value);
                self.is_after = false;
            }
            // A declaration stands at the very start of a body.
            Stmt::Declare(_) | Stmt::Step(_) => {}
        }
    }

    /// Follows any number of rounds, each of which starts by assigning the item.
    fn rounds(&mut self, item: Option<usize>, body: &[Stmt]) {
        // The first walk finds whether a round may evaluate the watched expression. If so, the next round
        // comes after it, and the second walk notes the assignments that stand before it in the text.
        if !self.is_after {
            self.block(body);
        }
        if self.is_after {
            self.assigned.extend(item);
            self.block(body);
            self.is_after = true;
        }
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.form {
            Form::Call(arguments) => arguments.iter().for_each(|own| self.expr(&own.value)),
            Form::If(parts) => {
                // An arm may be skipped, so nothing in it can end what came before.
                for part in parts.iter() {
                    let before = self.is_after;
                    self.expr(part);
                    self.is_after |= before;
                }
            }
            Form::Sequence(statements, value) => {
                self.block(statements);
                self.expr(value);
            }
            _ => self.is_after |= expr.id == self.watched,
        }
    }
}
