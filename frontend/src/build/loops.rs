//! Loops, with `break` and `continue`.

use meanwhile_hir::with_exits;
use meanwhile_ir::{Block, Cond, Expr, Relation, Span, Stmt, StmtKind, Var};

use super::Builder;
use super::terms::{self, integer};
use super::test::Test;
use crate::{Note, limits};

/// A loop whose body is being built.
#[derive(Default)]
pub struct OpenLoop {
    /// The variable that each `continue` sets to 1, once there is one.
    flag: Option<Var>,
    continues: usize,
}

impl Builder<'_> {
    /// Starts the body of a loop. [`Self::emit_while`] or [`Self::emit_for`] ends it.
    pub fn open_loop(&mut self) {
        self.loops.push(OpenLoop::default());
    }

    /// Emits a loop that runs its body while the test holds. Each test is a step.
    pub fn emit_while(&mut self, guard: Test, body: Vec<Stmt>, span: Span) {
        let body = self.close_loop(body, span);
        self.emit_rounds(guard, body, span);
    }

    /// Emits a loop that counts from the counter's present value up to that of `last`.
    pub fn emit_for(&mut self, counter: Var, last: Expr, body: Vec<Stmt>, span: Span) {
        let mut body = Block::new(self.close_loop(body, span));
        // No invariant is guessed in terms of `n div k`, but one is in terms of a variable.
        let is_unwieldy = terms::any(&last, &mut terms::has_varying_operand);
        let last = if is_unwieldy || self.may_change(&body, &last) {
            Expr::Var(self.stored(last, span))
        } else {
            last
        };
        let next = Expr::Sum(vec![Expr::Var(counter), integer(1)]);
        body.statements.push(Stmt::new(StmtKind::Assign(counter, next), span));
        let guard = Test::of(Cond::Compare(Expr::Var(counter), Relation::AtMost, last));
        self.emit_rounds(guard, body.statements, span);
    }

    pub fn emit_break(&mut self, span: Span) {
        if self.is_in_loop("break", span) {
            self.emit(StmtKind::Break, span);
        }
    }

    pub fn emit_continue(&mut self, span: Span) {
        if !self.is_in_loop("continue", span) {
            return;
        }
        if self.loops.iter().map(|open| open.continues).sum::<usize>() == limits::CONTINUES {
            let limit = limits::CONTINUES;
            let message = format!("these loops have more `continue`s than the limit of {limit}");
            return self.error(Note::new(span, message));
        }
        let open = self.loops.pop().unwrap_or_default();
        let flag = open.flag.unwrap_or_else(|| self.temporary());
        self.loops.push(OpenLoop { flag: Some(flag), continues: open.continues + 1 });
        self.emit(StmtKind::Assign(flag, integer(1)), span);
    }

    fn is_in_loop(&mut self, word: &str, span: Span) -> bool {
        if self.loops.is_empty() {
            let note = Note::new(span, format!("this `{word}` is in no loop"));
            self.error(note.help("`return` leaves a procedure"));
        }
        !self.loops.is_empty()
    }

    /// Emits a loop whose body has no `continue` left in it.
    pub fn emit_rounds(&mut self, guard: Test, body: Vec<Stmt>, span: Span) {
        let mut round = vec![Stmt::new(StmtKind::Step, span)];
        round.extend(self.branch(guard, body, vec![Stmt::new(StmtKind::Break, span)], span));
        self.emit(StmtKind::Loop(Block::new(round)), span);
    }

    /// The body of the innermost loop, in which nothing runs after a `continue`.
    fn close_loop(&mut self, body: Vec<Stmt>, span: Span) -> Vec<Stmt> {
        let Some(flag) = self.loops.pop().and_then(|open| open.flag) else { return body };
        with_exits(body, flag, span)
    }

    /// Whether running the block may change the value of the expression.
    fn may_change(&self, block: &Block, expr: &Expr) -> bool {
        let mut read = std::collections::HashSet::new();
        expr.each_var(&mut |var| _ = read.insert(var));
        let reads_global =
            terms::any(expr, &mut |e| matches!(e, Expr::Var(var) if self.is_global(*var)));
        let mut changes = false;
        block.each_stmt(&mut |stmt| {
            changes |= stmt.kind.target().is_some_and(|var| read.contains(&var))
                || (reads_global && matches!(stmt.kind, StmtKind::Call { .. }));
        });
        changes
    }
}
