//! A typed program under construction.

use std::mem;

use meanwhile_ir::{
    Array, ArrayId, ArrayKind, Block, Choice, Cond, Contents, Expr, ProcedureId, Span, Stmt,
    StmtKind, Var, Variable, VariableKind,
};

use super::ir_terms::{integer, less, sum};

pub struct Code {
    pub variables: Vec<Variable>,
    pub arrays: Vec<Array>,
    pub procedure: ProcedureId,
    pub span: Span,
    /// The statements of the block at hand, so far.
    pub block: Vec<Stmt>,
}

impl Code {
    pub fn new(variables: Vec<Variable>, arrays: Vec<Array>) -> Self {
        Self {
            variables,
            arrays,
            procedure: ProcedureId(0),
            span: Span::default(),
            block: Vec::new(),
        }
    }

    /// Declares a variable. One without a name is a temporary, and so is any global, which would
    /// otherwise be an input.
    pub fn variable(&mut self, name: Option<String>, is_global: bool) -> Var {
        let var = Var(self.variables.len() as u32);
        let (name, kind) = match (name, is_global) {
            (Some(name), false) => (name, VariableKind::Local(self.procedure)),
            (None, false) => (format!("${}", var.0), VariableKind::Local(self.procedure)),
            (name, true) => {
                (format!("${}{}", name.unwrap_or_default(), var.0), VariableKind::Global)
            }
        };
        self.variables.push(Variable::new(name, kind));
        var
    }

    /// Declares an array, which is global if it has contents from the start.
    pub fn array(&mut self, name: Option<String>, contents: Option<Contents>) -> ArrayId {
        let name = name.unwrap_or(format!("$list{}", self.arrays.len() + 1));
        self.arrays.push(Array {
            name,
            kind: contents.map_or(ArrayKind::Local(self.procedure), ArrayKind::Global),
        });
        ArrayId(self.arrays.len() - 1)
    }

    pub fn emit(&mut self, kind: StmtKind) {
        meanwhile_ir::fuse::charge(1);
        self.block.push(Stmt::new(kind, self.span));
    }

    pub fn set(&mut self, target: Var, value: Expr) {
        if value != Expr::Var(target) {
            self.emit(StmtKind::Assign(target, value));
        }
    }

    pub fn add_to(&mut self, target: Var, amount: Expr) {
        self.set(target, sum([Expr::Var(target), amount]));
    }

    /// A new temporary with this value.
    pub fn start(&mut self, value: Expr) -> Var {
        let temporary = self.variable(None, false);
        self.set(temporary, value);
        temporary
    }

    /// The value that an integer has now.
    pub fn pin(&mut self, value: Expr) -> Expr {
        if let Expr::Number(_) = value { value } else { Expr::Var(self.start(value)) }
    }

    pub fn capture(&mut self, build: impl FnOnce(&mut Self)) -> Vec<Stmt> {
        let outer = mem::take(&mut self.block);
        build(self);
        mem::replace(&mut self.block, outer)
    }

    pub fn repeat_while(&mut self, cond: Cond, body: impl FnOnce(&mut Self)) {
        let (body, leave) = (self.capture(body), self.capture(|code| code.emit(StmtKind::Break)));
        let round = self.capture(|code| {
            code.emit(StmtKind::Branch(Choice::If(cond), Block::new(body), Block::new(leave)))
        });
        self.emit(StmtKind::Loop(Block::new(round)));
    }

    /// Emits a loop over the integers from `start` that lie below `end`.
    pub fn count_up(&mut self, start: Expr, end: Expr, body: impl FnOnce(&mut Self, Expr)) {
        if start != end {
            let counter = self.start(start);
            self.repeat_while(less(Expr::Var(counter), end), |code| {
                body(code, Expr::Var(counter));
                code.add_to(counter, integer(1));
            });
        }
    }
}
