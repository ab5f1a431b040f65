//! Emits statements one by one, for a frontend and for the passes that rewrite a program.

use std::mem;

use meanwhile_ir::Span;

use super::expr::{Expr, Var};
use super::statement::{Action, Block, Draw, Edit, Label, Stmt};
use super::terms::range;
use super::types::Type;
use super::whole::Program;

/// A program, and the block that is being built for it.
#[derive(Default)]
pub struct Builder {
    /// The program.
    pub program: Program,
    /// The place in the source that new statements get.
    pub span: Span,
    /// The statements of the block so far.
    pub block: Block,
}

impl Builder {
    /// Replaces every statement by what `change` emits for it, after those inside it.
    ///
    /// The body of the procedure at hand is missing from the program meanwhile.
    pub fn rewrite(program: &mut Program, mut change: impl FnMut(&mut Self, Stmt)) {
        let mut builder = Self { program: mem::take(program), ..Self::default() };
        for at in 0..builder.program.procedures.len() {
            let body = mem::take(&mut builder.program.procedures[at].body);
            builder.program.procedures[at].body = builder.rewritten(body, &mut change);
        }
        *program = builder.program;
    }

    /// A builder for another version of a program, which starts as a copy.
    pub fn from_copy(program: &Program) -> Self {
        Self { program: program.clone(), ..Self::default() }
    }

    /// The other version, for a program with one procedure. `change` emits what stands in the place
    /// of each statement. It is given the original, and a copy whose blocks have been changed already.
    pub fn rebuilt(
        mut self,
        original: &Program,
        mut change: impl FnMut(&mut Self, &Stmt, Stmt),
    ) -> Program {
        self.program.procedures[0].body = self.rebuilt_block(original.body(), &mut change);
        self.program
    }

    fn rebuilt_block(
        &mut self,
        block: &[Stmt],
        change: &mut impl FnMut(&mut Self, &Stmt, Stmt),
    ) -> Block {
        self.capture(|b| {
            for original in block {
                let mut copy = original.clone();
                for (new, old) in copy.blocks_mut().iter_mut().zip(original.blocks()) {
                    *new = b.rebuilt_block(old, change);
                }
                b.span = original.span;
                change(b, original, copy);
            }
        })
    }

    /// As [`Self::rewrite`], for one block.
    pub fn rewritten(&mut self, block: Block, change: &mut impl FnMut(&mut Self, Stmt)) -> Block {
        self.capture(|b| {
            for mut stmt in block {
                for inner in stmt.blocks_mut() {
                    *inner = b.rewritten(mem::take(inner), change);
                }
                b.span = stmt.span;
                change(b, stmt);
            }
        })
    }

    /// The statements that `build` emits, which are not emitted.
    pub fn capture(&mut self, build: impl FnOnce(&mut Self)) -> Block {
        let outer = mem::take(&mut self.block);
        build(self);
        mem::replace(&mut self.block, outer)
    }

    /// Emits a statement.
    pub fn emit(&mut self, action: Action) {
        self.block.push(Stmt { action, span: self.span });
    }

    /// Emits an assignment.
    pub fn assign(&mut self, target: Var, value: impl Into<Expr>) {
        self.emit(Action::Assign(target, value.into()));
    }

    /// Emits assignments that all take place at once.
    pub fn assign_all(&mut self, pairs: Vec<(Var, Expr)>) {
        let mut ready = Vec::new();
        for (target, value) in pairs {
            let is_overwritten = ready.iter().any(|(earlier, _)| value.mentions(*earlier));
            let ty = self.program.variable(target).ty.clone();
            ready.push((target, if is_overwritten { self.start(ty, value).into() } else { value }));
        }
        ready.into_iter().for_each(|(target, value)| self.assign(target, value));
    }

    /// A new temporary of this type, with its first value.
    pub fn start(&mut self, ty: Type, value: impl Into<Expr>) -> Var {
        let temporary = self.program.temporary(ty);
        self.assign(temporary, value);
        temporary
    }

    /// The value that an expression has now, in a form that is cheap to repeat.
    pub fn pin(&mut self, value: impl Into<Expr>) -> Expr {
        match value.into() {
            number @ Expr::Number(_) => number,
            value => self.start(self.program.type_of(&value), value).into(),
        }
    }

    /// Emits a draw into a new temporary.
    pub fn draw(&mut self, ty: Type, draw: Draw, operands: Vec<Expr>) -> Var {
        let outcome = self.program.temporary(ty);
        self.emit(Action::Draw(outcome, draw, operands));
        outcome
    }

    /// Emits a change to a place.
    pub fn change<const N: usize>(&mut self, edit: Edit, place: impl Into<Expr>, rest: [Expr; N]) {
        self.emit(Action::Change(edit, [place.into()].into_iter().chain(rest).collect()));
    }

    /// Emits a branch.
    pub fn branch(
        &mut self,
        test: impl Into<Expr>,
        yes: impl FnOnce(&mut Self),
        no: impl FnOnce(&mut Self),
    ) {
        let blocks = [self.capture(yes), self.capture(no)];
        self.emit(Action::If(test.into(), blocks));
    }

    /// Emits a branch with one arm.
    pub fn when(&mut self, test: impl Into<Expr>, yes: impl FnOnce(&mut Self)) {
        self.branch(test, yes, |_| {});
    }

    /// Emits the first block whose test holds. The last one needs none, so its test is not made.
    pub fn first_of(&mut self, mut arms: Vec<(Expr, Block)>) {
        let last = arms.pop().map(|(_, block)| block).unwrap_or_default();
        let branch = |rest, (test, block)| {
            vec![Stmt { action: Action::If(test, [block, rest]), span: self.span }]
        };
        let chain = arms.into_iter().rfold(last, branch);
        self.block.extend(chain);
    }

    /// Emits a block that can be left by the label that `body` is given.
    pub fn leavable(&mut self, body: impl FnOnce(&mut Self, Label)) {
        let label = self.program.label();
        let body = self.capture(|b| body(b, label));
        self.emit(Action::Block(label, body));
    }

    /// Emits a loop that goes on while the test holds, or until `body` leaves it by the label.
    pub fn repeat_while(&mut self, test: Expr, body: impl FnOnce(&mut Self, Label)) {
        self.leavable(|b, end| {
            let round =
                b.capture(|b| b.branch(test, |b| body(b, end), |b| b.emit(Action::Exit(end))));
            b.emit(Action::Loop(round));
        });
    }

    /// Emits a loop over the elements of a collection.
    pub fn each(&mut self, collection: Expr, body: impl FnOnce(&mut Self, Expr)) {
        let item = self.program.temporary(self.program.type_of(&collection).element().clone());
        let body = self.capture(|b| body(b, item.into()));
        self.emit(Action::Each(item, collection, body));
    }

    /// Emits a loop over the integers from `start` that lie below `end`.
    pub fn count_up(
        &mut self,
        start: impl Into<Expr>,
        end: Expr,
        body: impl FnOnce(&mut Self, Expr),
    ) {
        self.each(range(start, end, 1), body);
    }

    /// Emits an [`Action::Each`] whose rounds know their index. `head` starts each of them.
    pub fn each_index(
        &mut self,
        collection: Expr,
        body: Block,
        head: impl FnOnce(&mut Self, Expr),
    ) {
        let next = self.start(Type::Integer, 0);
        self.each(collection, |b, _| {
            let index = b.pin(next);
            b.assign(next, index.clone() + 1);
            head(b, index);
            b.block.extend(body);
        });
    }
}
