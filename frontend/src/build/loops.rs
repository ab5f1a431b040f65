//! Loops, with `break` and `continue`.

use meanwhile_hir::with_exits;
use meanwhile_ir::{Block, Cond, Expr, Relation, Span, Stmt, StmtKind, Var};

use super::terms::{self, integer};
use super::test::Test;
use super::{Builder, Report};
use crate::{Note, limits};

/// The loops around the statement at hand, outermost first.
#[derive(Default)]
pub struct Loops(Vec<OpenLoop>);

/// A loop whose body is being built.
#[derive(Default)]
struct OpenLoop {
    /// The variable that each `continue` sets to 1, once there is one.
    flag: Option<Var>,
    continues: usize,
}

impl Loops {
    /// Starts the body of a loop. [`Self::emit_while`] or [`Self::emit_for`] ends it.
    pub fn open(&mut self) {
        self.0.push(OpenLoop::default());
    }

    /// Emits a loop that runs its body while the test holds. Each test is a step.
    pub fn emit_while(&mut self, code: &mut Builder, guard: Test, body: Vec<Stmt>, span: Span) {
        let body = self.close(body, span);
        emit_rounds(code, guard, body, span);
    }

    /// Emits a loop that counts from the counter's present value up to that of `last`.
    pub fn emit_for(
        &mut self,
        code: &mut Builder,
        counter: Var,
        last: Expr,
        body: Vec<Stmt>,
        span: Span,
    ) {
        let mut body = Block::new(self.close(body, span));
        // No invariant is guessed in terms of `n div k`, but one is in terms of a variable.
        let is_unwieldy = terms::any(&last, &mut terms::has_varying_operand);
        let last = if is_unwieldy || may_change(code, &body, &last) {
            Expr::Var(code.stored(last, span))
        } else {
            last
        };
        let next = Expr::Sum(vec![Expr::Var(counter), integer(1)]);
        body.statements.push(Stmt::new(StmtKind::Assign(counter, next), span));
        let guard = Test::of(Cond::Compare(Expr::Var(counter), Relation::AtMost, last));
        emit_rounds(code, guard, body.statements, span);
    }

    pub fn emit_break(&self, code: &mut Builder, span: Span) {
        if self.admits_jump(&mut code.report, "break", span) {
            code.emit(StmtKind::Break, span);
        }
    }

    pub fn emit_continue(&mut self, code: &mut Builder, span: Span) {
        if !self.admits_jump(&mut code.report, "continue", span) {
            return;
        }
        if self.0.iter().map(|open| open.continues).sum::<usize>() == limits::CONTINUES {
            let limit = limits::CONTINUES;
            let message = format!("these loops have more `continue`s than the limit of {limit}");
            return code.report.error(Note::new(span, message));
        }
        let open = self.0.pop().unwrap_or_default();
        let flag = open.flag.unwrap_or_else(|| code.temporary());
        self.0.push(OpenLoop { flag: Some(flag), continues: open.continues + 1 });
        code.emit(StmtKind::Assign(flag, integer(1)), span);
    }

    /// Whether there is a loop for `break` or `continue` to act on. If not, that is an error.
    fn admits_jump(&self, report: &mut Report, word: &str, span: Span) -> bool {
        if self.0.is_empty() {
            let note = Note::new(span, format!("this `{word}` is in no loop"));
            report.error(note.help("`return` leaves a procedure"));
        }
        !self.0.is_empty()
    }

    /// The body of the innermost loop, in which nothing runs after a `continue`.
    fn close(&mut self, body: Vec<Stmt>, span: Span) -> Vec<Stmt> {
        let Some(flag) = self.0.pop().and_then(|open| open.flag) else { return body };
        with_exits(body, flag, span)
    }
}

/// Emits a loop whose body has no `continue` left in it.
fn emit_rounds(code: &mut Builder, guard: Test, body: Vec<Stmt>, span: Span) {
    let mut round = vec![Stmt::new(StmtKind::Step, span)];
    round.extend(guard.branch(code, body, vec![Stmt::new(StmtKind::Break, span)], span));
    code.emit(StmtKind::Loop(Block::new(round)), span);
}

/// Whether running the block may change the value of the expression.
fn may_change(code: &Builder, block: &Block, expr: &Expr) -> bool {
    let mut read = std::collections::HashSet::new();
    expr.each_var(&mut |var| _ = read.insert(var));
    let reads_global =
        terms::any(expr, &mut |e| matches!(e, Expr::Var(var) if code.is_global(*var)));
    let mut changes = false;
    block.each_stmt(&mut |stmt| {
        changes |= stmt.kind.target().is_some_and(|var| read.contains(&var))
            || (reads_global && matches!(stmt.kind, StmtKind::Call { .. }));
    });
    changes
}
