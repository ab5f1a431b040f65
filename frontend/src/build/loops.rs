//! Loops, with `break` and `continue`.
//!
//! The typed program has no `continue`, so a round is rearranged as a person would do without one:
//! `if (c) { continue }; rest` becomes `if (c) {} else { rest }`. Where `rest` can be reached in
//! several ways, `continue` sets a flag, and `rest` goes behind a test of it.

use std::mem;

use meanwhile_ir::{Block, Choice, Cond, Expr, Relation, Span, Stmt, StmtKind, Var};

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

    fn emit_rounds(&mut self, guard: Test, body: Vec<Stmt>, span: Span) {
        let mut round = vec![Stmt::new(StmtKind::Step, span)];
        round.extend(self.branch(guard, body, vec![Stmt::new(StmtKind::Break, span)], span));
        self.emit(StmtKind::Loop(Block::new(round)), span);
    }

    /// The body of the innermost loop, in which nothing runs after a `continue`.
    fn close_loop(&mut self, body: Vec<Stmt>, span: Span) -> Vec<Stmt> {
        let Some(flag) = self.loops.pop().and_then(|open| open.flag) else { return body };
        let mut round = Round { flag, is_tested: false, span };
        let mut body = Block::new(round.rearranged(body));
        if round.is_tested {
            body.statements.insert(0, Stmt::new(StmtKind::Assign(flag, integer(0)), span));
        } else {
            round.drop_flag(&mut body);
        }
        body.statements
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

/// The rearranging of one loop's body.
struct Round {
    flag: Var,
    is_tested: bool,
    span: Span,
}

impl Round {
    fn rearranged(&mut self, mut statements: Vec<Stmt>) -> Vec<Stmt> {
        let Some(at) = statements.iter().position(|stmt| self.may_continue(stmt)) else {
            return statements;
        };
        let mut rest = statements.split_off(at + 1);
        let StmtKind::Branch(_, first, second) = &mut statements[at].kind else {
            return statements;
        };
        if self.always_leaves(first) {
            second.statements.append(&mut rest);
        } else if self.always_leaves(second) {
            first.statements.append(&mut rest);
        }
        for block in [first, second] {
            block.statements = self.rearranged(mem::take(&mut block.statements));
        }
        if !rest.is_empty() {
            self.is_tested = true;
            let goes_on = Cond::Compare(Expr::Var(self.flag), Relation::Equal, integer(0));
            let rest = Block::new(self.rearranged(rest));
            let test = StmtKind::Branch(Choice::If(goes_on), rest, Block::default());
            statements.push(Stmt::new(test, self.span));
        }
        statements
    }

    fn is_continue(&self, stmt: &Stmt) -> bool {
        stmt.kind.target() == Some(self.flag)
    }

    fn may_continue(&self, stmt: &Stmt) -> bool {
        match &stmt.kind {
            StmtKind::Branch(_, first, second) => {
                first.statements.iter().chain(&second.statements).any(|s| self.may_continue(s))
            }
            _ => self.is_continue(stmt),
        }
    }

    /// Whether no run gets to the end of the block.
    fn always_leaves(&self, block: &Block) -> bool {
        block.statements.last().is_some_and(|last| match &last.kind {
            StmtKind::Branch(_, first, second) => {
                self.always_leaves(first) && self.always_leaves(second)
            }
            StmtKind::Break | StmtKind::Return(_) | StmtKind::Abort(_) | StmtKind::Discard => true,
            _ => self.is_continue(last),
        })
    }

    fn drop_flag(&self, block: &mut Block) {
        block.statements.retain(|stmt| !self.is_continue(stmt));
        for stmt in &mut block.statements {
            if let StmtKind::Branch(_, first, second) = &mut stmt.kind {
                self.drop_flag(first);
                self.drop_flag(second);
            }
        }
    }
}
