//! Lowers statements: one arm for each kind.

use meanwhile_ir::{Block, Choice, Cond, Expr, Relation, Span, Stmt, StmtKind, Var, VariableKind};

use super::Lowerer;
use super::condition::Test;
use super::names::Binding;
use super::terms::integer;
use crate::Note;
use crate::syntax::{Action, Arm, Form, Name, Node, Statement};

impl<'a> Lowerer<'a> {
    /// Lowers statements in a scope of their own.
    pub fn block(&mut self, statements: &'a [Statement]) -> Vec<Stmt> {
        let outer = self.scope.mark();
        let (lowered, ()) = self.capture(|this| statements.iter().for_each(|s| this.statement(s)));
        self.scope.unwind(outer);
        lowered
    }

    /// Lowers a statement, and marks what comes of it with its number.
    ///
    /// Certificates name places by these numbers, so they must never change. A block on its own has
    /// none, and each arm of a conditional has one, which makes `else if` the same as `else { if }`.
    fn statement(&mut self, statement: &'a Statement) {
        if matches!(statement.action, Action::Scope(_) | Action::If(..)) {
            return self.action(statement);
        }
        let (number, start) = (self.next_number(), self.emitted.len());
        self.action(statement);
        mark(&mut self.emitted[start..], number);
    }

    fn next_number(&mut self) -> usize {
        self.statements += 1;
        self.statements
    }

    fn action(&mut self, statement: &'a Statement) {
        let span = statement.span;
        let just = |kind| vec![Stmt::new(kind, span)];
        match &statement.action {
            Action::Abort => self.emit(StmtKind::Abort, span),
            Action::Declare(name, value) => {
                let var = self.local(name.text.clone());
                match value {
                    Some(value) => self.assign(var, value, span),
                    None => self.emit(StmtKind::Assign(var, integer(0)), span),
                }
                self.scope.bind(&name.text, Binding::Variable(var));
            }
            Action::Assign(name, value) => {
                let var = self.assignable(name).unwrap_or(Var::RESULT);
                self.assign(var, value, span);
            }
            Action::Call(name, arguments) => {
                self.call(name, arguments, span, |_| None);
            }
            Action::Return(value) => {
                self.returns_value |= value.is_some();
                let result = value.as_ref().map_or(integer(0), |value| self.integer(value));
                self.emit(StmtKind::Return(result), span);
            }
            Action::If(arms, otherwise) => self.conditional(arms, otherwise),
            Action::While(guard, body) => {
                let (test, body) = (self.test(guard), self.block(body));
                let mut round = just(StmtKind::Step);
                round.extend(self.branch(test, body, just(StmtKind::Break), span));
                self.emit(StmtKind::Loop(Block::new(round)), span);
            }
            Action::Repeat(count, body) => self.repeat(count, body, span),
            Action::Scope(body) => {
                let body = self.block(body);
                self.emitted.extend(body);
            }
            Action::Tick(amount) => {
                self.ticks = true;
                let amount = self.number(amount).expr;
                self.emit(StmtKind::Tick(amount), span);
            }
            Action::Assume(condition) => {
                let test = self.test(condition);
                let check = self.branch(test, Vec::new(), just(StmtKind::Abort), span);
                self.emitted.extend(check);
            }
        }
    }

    fn assignable(&mut self, name: &Name) -> Option<Var> {
        let what = match self.resolve(&name.text, name.span)? {
            Binding::Variable(var) if self.variable(var).kind != VariableKind::Param => {
                return Some(var);
            }
            Binding::Variable(_) => "param",
            Binding::Const(_) => "const",
        };
        self.error(Note::new(
            name.span,
            format!("`{}` is a `{what}`, and cannot change", name.text),
        ));
        None
    }

    /// A draw or a call that is the whole value goes straight into the variable.
    fn assign(&mut self, var: Var, value: &'a Node, span: Span) {
        match &value.form {
            Form::Apply(name, arguments) if !self.is_function(name) => {
                self.call(name, arguments, value.span, |_| Some(var));
            }
            Form::Draw(draw, arguments) => {
                let drawn = self.draw(*draw, arguments, Some(var), value.span);
                if drawn != Expr::Var(var) {
                    self.emit(StmtKind::Assign(var, drawn), span);
                }
            }
            _ => {
                let value = self.integer(value);
                self.emit(StmtKind::Assign(var, value), span);
            }
        }
    }

    fn conditional(&mut self, arms: &'a [Arm], otherwise: &'a [Statement]) {
        let lower = |arm: &'a Arm| {
            (self.next_number(), self.test(&arm.condition), self.block(&arm.body), arm.heading)
        };
        let arms: Vec<_> = arms.iter().map(lower).collect();
        let mut rest = self.block(otherwise);
        for (number, test, body, heading) in arms.into_iter().rev() {
            rest = self.branch(test, body, rest, heading);
            mark(&mut rest, number);
        }
        self.emitted.extend(rest);
    }

    /// `loop(n) { C }` is `i := 0; while (i < n) { C; i := i + 1 }` at no cost in steps.
    fn repeat(&mut self, count: &'a Node, body: &'a [Statement], span: Span) {
        let count = self.natural_constant(count, "the count of a `loop`").unwrap_or_default();
        let counter = self.stored(integer(0), span);
        let mut body = self.block(body);
        let next = Expr::Sum(vec![Expr::Var(counter), integer(1)]);
        body.push(Stmt::new(StmtKind::Assign(counter, next), span));
        let guard = Cond::Compare(Expr::Var(counter), Relation::Less, Expr::Number(count));
        let leave = vec![Stmt::new(StmtKind::Break, span)];
        let round = self.branch(Test::Single(Vec::new(), Choice::If(guard)), body, leave, span);
        self.emit(StmtKind::Loop(Block::new(round)), span);
    }
}

/// Gives an origin to the statements that have none from a statement further in.
fn mark(statements: &mut [Stmt], origin: usize) {
    for stmt in statements.iter_mut().filter(|stmt| stmt.origin == 0) {
        stmt.origin = origin;
        match &mut stmt.kind {
            StmtKind::Branch(_, first, second) => {
                mark(&mut first.statements, origin);
                mark(&mut second.statements, origin);
            }
            StmtKind::Loop(body) => mark(&mut body.statements, origin),
            _ => {}
        }
    }
}
