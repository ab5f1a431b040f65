//! The variables of a program, and the block of statements that is being written.

use std::borrow::Cow;
use std::collections::HashMap;

use meanwhile_ir::{Expr, ProcedureId, Program, Span, Stmt, StmtKind, Var, Variable, VariableKind};

use super::report::Report;
use super::terms;
use crate::Note;

/// A program under construction, or a formula about a finished one.
pub struct Builder<'a> {
    /// The procedure at hand. A formula has none, and so can have no effect.
    pub procedure: Option<ProcedureId>,
    /// The statements of the block at hand, so far.
    pub emitted: Vec<Stmt>,
    pub report: Report,
    variables: Cow<'a, [Variable]>,
    temporaries: usize,
    calls: usize,
}

/// A moment in the building of a block, for [`Builder::settle`].
#[derive(Clone, Copy)]
pub struct Mark {
    statements: usize,
    calls: usize,
}

impl<'a> Builder<'a> {
    /// Starts a program.
    pub fn new() -> Self {
        Self::with(vec![Variable::new("result", VariableKind::Result)].into())
    }

    /// Starts a formula about a program.
    pub fn about(program: &'a Program) -> Self {
        Self::with((&program.variables).into())
    }

    fn with(variables: Cow<'a, [Variable]>) -> Self {
        Self {
            procedure: None,
            emitted: Vec::new(),
            report: Report::new(),
            variables,
            temporaries: 0,
            calls: 0,
        }
    }

    /// The variables that were made, and what there is to say about the text.
    pub fn finish(self) -> (Vec<Variable>, Report) {
        (self.variables.into_owned(), self.report)
    }

    pub fn variable(&self, var: Var) -> &Variable {
        &self.variables[var.0 as usize]
    }

    pub fn variable_mut(&mut self, var: Var) -> &mut Variable {
        &mut self.variables.to_mut()[var.0 as usize]
    }

    pub fn add_variable(&mut self, variable: Variable) -> Var {
        // The size of a file keeps the count far below what a `u32` holds.
        let var = Var(self.variables.len() as u32);
        self.variables.to_mut().push(variable);
        var
    }

    /// A new variable of the procedure at hand. A formula asks for one only after an error.
    pub fn local(&mut self, name: String) -> Var {
        match self.procedure {
            Some(id) => self.add_variable(Variable::new(name, VariableKind::Local(id))),
            None => Var::RESULT,
        }
    }

    pub fn temporary(&mut self) -> Var {
        self.temporaries += 1;
        self.local(format!("${}", self.temporaries))
    }

    /// Puts an integer in a new temporary.
    pub fn stored(&mut self, expr: Expr, span: Span) -> Var {
        let temporary = self.temporary();
        self.emit(StmtKind::Assign(temporary, expr), span);
        temporary
    }

    pub fn emit(&mut self, kind: StmtKind, span: Span) {
        self.emitted.push(Stmt::new(kind, span));
    }

    /// Emits a call with its step. Each argument has been through [`Self::argument`].
    pub fn call(
        &mut self,
        target: Option<Var>,
        callee: ProcedureId,
        arguments: Vec<Expr>,
        span: Span,
    ) {
        self.calls += 1;
        self.emit(StmtKind::Step, span);
        self.emit(StmtKind::Call { target, callee, arguments }, span);
    }

    /// An argument must be a polynomial that reads no global, so any other goes in a temporary.
    pub fn argument(&mut self, expr: Expr, span: Span) -> Expr {
        let needs_temporary = terms::any(&expr, &mut |part| match part {
            // A `param` or a division can stand inside `floor`.
            Expr::Var(var) => {
                self.is_global(*var) || self.variable(*var).kind == VariableKind::Param
            }
            Expr::Inverse(_) => true,
            Expr::Min(..) | Expr::Max(..) | Expr::Abs(_) | Expr::Bracket(_) => true,
            _ => terms::has_varying_operand(part),
        });
        if needs_temporary { Expr::Var(self.stored(expr, span)) } else { expr }
    }

    pub fn mark(&self) -> Mark {
        Mark { statements: self.emitted.len(), calls: self.calls }
    }

    /// Keeps for `earlier` operands the values that they had at the mark. A call since then may
    /// have changed the globals, so they are made to read copies. Says whether there was a call.
    pub fn settle<'e>(
        &mut self,
        earlier: impl IntoIterator<Item = &'e mut Expr>,
        mark: Mark,
        span: Span,
    ) -> bool {
        if self.calls == mark.calls {
            return false;
        }
        let later = self.emitted.split_off(mark.statements);
        let mut copies: HashMap<Var, Var> = HashMap::new();
        for expr in earlier {
            terms::rename(expr, &mut |var| {
                if self.is_global(*var) {
                    *var =
                        *copies.entry(*var).or_insert_with(|| self.stored(Expr::Var(*var), span));
                }
            });
        }
        self.emitted.extend(later);
        true
    }

    pub fn is_global(&self, var: Var) -> bool {
        self.variable(var).kind == VariableKind::Global
    }

    /// Whether an effect may stand here. If not, that is an error.
    pub fn admits_effect(&mut self, what: &str, span: Span) -> bool {
        if self.procedure.is_none() {
            self.report.error(Note::new(span, format!("{what} can only stand in a procedure")));
        }
        self.procedure.is_some()
    }
}

/// Gives the statements that have no origin yet that of one statement of the source.
pub fn number_statements(statements: &mut [Stmt], origin: usize) {
    for stmt in statements.iter_mut().filter(|stmt| stmt.origin == 0) {
        stmt.origin = origin;
        for block in stmt.kind.blocks_mut() {
            number_statements(&mut block.statements, origin);
        }
    }
}
