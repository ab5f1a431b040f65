//! Lowers statements: one arm for each kind.

use meanwhile_ir::{Block, Cause, Cond, Expr, Relation, Span, Stmt, StmtKind, Var};

use super::Lowerer;
use super::application::wrong_count;
use super::names::Binding;
use crate::build::terms::integer;
use crate::build::{Test, number_statements};
use crate::syntax::{Action, Arm, Name, Node, Statement};

const FRACTIONAL_RESULT: &str = "a result is an integer: return the numerator and divide in the \
                                 question, as in `--post 'result/n'`; or round down with `div`";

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
        let (number, start) = (self.next_number(), self.code.emitted.len());
        self.action(statement);
        number_statements(&mut self.code.emitted[start..], number);
    }

    fn next_number(&mut self) -> usize {
        self.statements += 1;
        self.statements
    }

    fn action(&mut self, statement: &'a Statement) {
        let span = statement.span;
        match &statement.action {
            Action::Abort => self.code.emit(StmtKind::Abort(Cause::Asked), span),
            Action::Break => self.code.emit_break(span),
            Action::Continue => self.code.emit_continue(span),
            Action::Declare(name, value) => {
                let var = self.code.local(name.text.clone());
                match value {
                    Some(value) => self.assign(var, value, span),
                    None => self.code.emit(StmtKind::Assign(var, integer(0)), span),
                }
                self.scope.bind(&name.text, Binding::Variable(var));
            }
            Action::Assign(name, value) => {
                let var = self.assignable(name).unwrap_or(Var::RESULT);
                self.assign(var, value, span);
            }
            Action::DeclareArray(name, shape) => {
                let array = self.array(name, shape, span);
                self.scope.bind(&name.text, array);
            }
            Action::Store { name, index, update, value } => {
                self.store(name, index, *update, value, span)
            }
            // The word is not reserved, so a procedure of that name comes first.
            Action::Call(name, arguments)
                if name.text == "observe" && !self.signatures.contains_key("observe") =>
            {
                match arguments.as_slice() {
                    [condition] => self.require(condition, StmtKind::Discard, span),
                    _ => self.code.error(wrong_count("observe", 1, arguments.len(), span)),
                }
            }
            Action::Call(name, arguments) => {
                self.call(name, arguments, span, |_| None);
            }
            Action::Return(value) => {
                self.returns_value |= value.is_some();
                let result = value.as_ref().map_or(integer(0), |value| {
                    let value = self.number(value);
                    self.integer_or(value, FRACTIONAL_RESULT)
                });
                self.code.emit(StmtKind::Return(result), span);
            }
            Action::If(arms, otherwise) => self.conditional(arms, otherwise),
            Action::While(guard, body) => {
                let guard = self.test(guard);
                self.code.open_loop();
                let body = self.block(body);
                self.code.emit_while(guard, body, span);
            }
            Action::For(name, ends, body) => self.count(name, ends, body, span),
            Action::Repeat(count, body) => self.repeat(count, body, span),
            Action::Scope(body) => {
                let body = self.block(body);
                self.code.emitted.extend(body);
            }
            Action::Tick(amount) => {
                self.ticks = true;
                let amount = self.number(amount).expr;
                self.code.emit(StmtKind::Tick(amount), span);
            }
            Action::Assume(condition) => {
                self.require(condition, StmtKind::Abort(Cause::Asked), span)
            }
        }
    }

    /// `for name in low..high { body }`.
    fn count(&mut self, name: &'a Name, ends: &'a [Node; 2], body: &'a [Statement], span: Span) {
        let [low, high] = self.pair(&ends[0], &ends[1]).map(|end| self.require_integer(end));
        let (counter, outer) = (self.code.local(name.text.clone()), self.scope.mark());
        self.code.emit(StmtKind::Assign(counter, low), span);
        self.scope.bind(&name.text, Binding::Counter(counter));
        self.code.open_loop();
        let body = self.block(body);
        self.scope.unwind(outer);
        self.code.emit_for(counter, high, body, span);
    }

    /// Ends the runs in which the condition fails.
    fn require(&mut self, condition: &'a Node, otherwise: StmtKind, span: Span) {
        let test = self.test(condition);
        self.code.require(test, otherwise, span);
    }

    fn conditional(&mut self, arms: &'a [Arm], otherwise: &'a [Statement]) {
        let lower = |arm: &'a Arm| {
            (self.next_number(), self.test(&arm.condition), self.block(&arm.body), arm.heading)
        };
        let arms: Vec<_> = arms.iter().map(lower).collect();
        let mut rest = self.block(otherwise);
        for (number, test, body, heading) in arms.into_iter().rev() {
            rest = self.code.branch(test, body, rest, heading);
            number_statements(&mut rest, number);
        }
        self.code.emitted.extend(rest);
    }

    /// `loop(n) { C }` is `i := 0; while (i < n) { C; i := i + 1 }` at no cost in steps.
    fn repeat(&mut self, count: &'a Node, body: &'a [Statement], span: Span) {
        let count = self.natural_constant(count, "the count of a `loop`").unwrap_or_default();
        let counter = self.code.stored(integer(0), span);
        let mut body = self.block(body);
        let next = Expr::Sum(vec![Expr::Var(counter), integer(1)]);
        body.push(Stmt::new(StmtKind::Assign(counter, next), span));
        let guard = Cond::Compare(Expr::Var(counter), Relation::Less, Expr::Number(count));
        let leave = vec![Stmt::new(StmtKind::Break, span)];
        let round = self.code.branch(Test::of(guard), body, leave, span);
        self.code.emit(StmtKind::Loop(Block::new(round)), span);
    }
}
