//! Lowers statements: one arm for each kind.

use std::mem;

use meanwhile_ir::{Block, Cause, Cond, Expr, Relation, Span, Stmt, StmtKind, Var};

use super::expressions::Expressions;
use super::functions::wrong_count;
use super::names::Binding;
use super::places;
use crate::build::terms::integer;
use crate::build::{Arrays, Loops, Test, number_statements};
use crate::syntax::{Action, Arm, Name, Node, Statement};

const FRACTIONAL_RESULT: &str = "a result is an integer: return the numerator and divide in the \
                                 question, as in `--post 'result/n'`; or round down with `div`";

/// Which statements a body has, of those that decide what is measured by default.
#[derive(Default)]
pub struct Uses {
    pub ticks: bool,
    /// Whether it has a `return` with a value.
    pub returns_value: bool,
}

/// Lowers the body of the procedure at hand.
pub fn lower_body<'a>(
    exprs: &mut Expressions<'a>,
    arrays: &mut Arrays,
    statements: &'a [Statement],
) -> (Vec<Stmt>, Uses) {
    let mut body =
        Body { exprs, arrays, loops: Loops::default(), numbered: 0, uses: Uses::default() };
    (body.block(statements), body.uses)
}

/// The body of one procedure, while it is lowered.
struct Body<'b, 'a> {
    exprs: &'b mut Expressions<'a>,
    arrays: &'b mut Arrays,
    loops: Loops,
    /// How many statements have been given a number.
    numbered: usize,
    uses: Uses,
}

impl<'a> Body<'_, 'a> {
    /// Lowers statements in a scope of their own.
    fn block(&mut self, statements: &'a [Statement]) -> Vec<Stmt> {
        let outer = self.exprs.names.scope.mark();
        let around = mem::take(&mut self.exprs.code.emitted);
        statements.iter().for_each(|statement| self.statement(statement));
        self.exprs.names.scope.unwind(outer);
        mem::replace(&mut self.exprs.code.emitted, around)
    }

    /// Lowers a statement, and marks what comes of it with its number.
    ///
    /// Certificates name places by these numbers, so they must never change. A block on its own has
    /// none, and each arm of a conditional has one, which makes `else if` the same as `else { if }`.
    fn statement(&mut self, statement: &'a Statement) {
        if matches!(statement.action, Action::Scope(_) | Action::If(..)) {
            return self.action(statement);
        }
        let (number, start) = (self.next_number(), self.exprs.code.emitted.len());
        self.action(statement);
        number_statements(&mut self.exprs.code.emitted[start..], number);
    }

    fn next_number(&mut self) -> usize {
        self.numbered += 1;
        self.numbered
    }

    fn action(&mut self, statement: &'a Statement) {
        let span = statement.span;
        match &statement.action {
            Action::Abort => self.exprs.code.emit(StmtKind::Abort(Cause::Asked), span),
            Action::Break => self.loops.emit_break(&mut self.exprs.code, span),
            Action::Continue => self.loops.emit_continue(&mut self.exprs.code, span),
            Action::Declare(name, value) => {
                let var = self.exprs.code.local(name.text.clone());
                match value {
                    Some(value) => places::assign(self.exprs, var, value, span),
                    None => self.exprs.code.emit(StmtKind::Assign(var, integer(0)), span),
                }
                self.exprs.names.scope.bind(&name.text, Binding::Variable(var));
            }
            Action::Assign(name, value) => {
                let var =
                    self.exprs.names.assignable(&mut self.exprs.code, name).unwrap_or(Var::RESULT);
                places::assign(self.exprs, var, value, span);
            }
            Action::DeclareArray(name, shape) => {
                let array = places::declare_array(self.exprs, self.arrays, name, shape, span);
                self.exprs.names.scope.bind(&name.text, array);
            }
            Action::Store { name, index, update, value } => {
                places::store(self.exprs, name, index, *update, value, span)
            }
            // The word is not reserved, so a procedure of that name comes first.
            Action::Call(name, arguments)
                if name.text == "observe" && !self.exprs.names.is_procedure("observe") =>
            {
                match arguments.as_slice() {
                    [condition] => self.require(condition, StmtKind::Discard, span),
                    _ => self.exprs.code.report.error(wrong_count(
                        "observe",
                        1,
                        arguments.len(),
                        span,
                    )),
                }
            }
            Action::Call(name, arguments) => {
                self.exprs.call(name, arguments, span, |_| None);
            }
            Action::Return(value) => {
                self.uses.returns_value |= value.is_some();
                let result = value.as_ref().map_or(integer(0), |value| {
                    let value = self.exprs.number(value);
                    self.exprs.names.setting.integer_or(
                        &mut self.exprs.code.report,
                        value,
                        FRACTIONAL_RESULT,
                    )
                });
                self.exprs.code.emit(StmtKind::Return(result), span);
            }
            Action::If(arms, otherwise) => self.conditional(arms, otherwise),
            Action::While(guard, body) => {
                let guard = self.exprs.test(guard);
                self.loops.open();
                let body = self.block(body);
                self.loops.emit_while(&mut self.exprs.code, guard, body, span);
            }
            Action::For(name, ends, body) => self.count(name, ends, body, span),
            Action::Repeat(count, body) => self.repeat(count, body, span),
            Action::Scope(body) => {
                let body = self.block(body);
                self.exprs.code.emitted.extend(body);
            }
            Action::Tick(amount) => {
                self.uses.ticks = true;
                let amount = self.exprs.number(amount).expr;
                self.exprs.code.emit(StmtKind::Tick(amount), span);
            }
            Action::Assume(condition) => {
                self.require(condition, StmtKind::Abort(Cause::Asked), span)
            }
        }
    }

    /// `for name in low..high { body }`.
    fn count(&mut self, name: &'a Name, ends: &'a [Node; 2], body: &'a [Statement], span: Span) {
        let [low, high] =
            self.exprs.pair(&ends[0], &ends[1]).map(|end| self.exprs.require_integer(end));
        let (counter, outer) =
            (self.exprs.code.local(name.text.clone()), self.exprs.names.scope.mark());
        self.exprs.code.emit(StmtKind::Assign(counter, low), span);
        self.exprs.names.scope.bind(&name.text, Binding::Counter(counter));
        self.loops.open();
        let body = self.block(body);
        self.exprs.names.scope.unwind(outer);
        self.loops.emit_for(&mut self.exprs.code, counter, high, body, span);
    }

    /// Ends the runs in which the condition fails.
    fn require(&mut self, condition: &'a Node, otherwise: StmtKind, span: Span) {
        let test = self.exprs.test(condition);
        test.require(&mut self.exprs.code, otherwise, span);
    }

    fn conditional(&mut self, arms: &'a [Arm], otherwise: &'a [Statement]) {
        let lower = |arm: &'a Arm| {
            (
                self.next_number(),
                self.exprs.test(&arm.condition),
                self.block(&arm.body),
                arm.heading,
            )
        };
        let arms: Vec<_> = arms.iter().map(lower).collect();
        let mut rest = self.block(otherwise);
        for (number, test, body, heading) in arms.into_iter().rev() {
            rest = test.branch(&mut self.exprs.code, body, rest, heading);
            number_statements(&mut rest, number);
        }
        self.exprs.code.emitted.extend(rest);
    }

    /// `loop(n) { C }` is `i := 0; while (i < n) { C; i := i + 1 }` at no cost in steps.
    fn repeat(&mut self, count: &'a Node, body: &'a [Statement], span: Span) {
        let count = self.exprs.natural_constant(count, "the count of a `loop`").unwrap_or_default();
        let counter = self.exprs.code.stored(integer(0), span);
        let mut body = self.block(body);
        let next = Expr::Sum(vec![Expr::Var(counter), integer(1)]);
        body.push(Stmt::new(StmtKind::Assign(counter, next), span));
        let guard = Cond::Compare(Expr::Var(counter), Relation::Less, Expr::Number(count));
        let leave = vec![Stmt::new(StmtKind::Break, span)];
        let round = Test::of(guard).branch(&mut self.exprs.code, body, leave, span);
        self.exprs.code.emit(StmtKind::Loop(Block::new(round)), span);
    }
}
