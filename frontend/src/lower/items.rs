//! Lowers the items of a file: the names that all of it sees, and its procedures.

use std::mem;

use meanwhile_ir::{
    Block, Expr, Procedure, ProcedureId, Rational, Span, Stmt, StmtKind, Var, Variable,
    VariableKind,
};

use super::expression::Value;
use super::names::Binding;
use super::{Context, Lowerer, application};
use crate::Note;
use crate::build::terms;
use crate::diagnostics::Notes;
use crate::syntax::{self, Declaration, Declared, Draw, Name, Node};

impl<'a> Lowerer<'a> {
    /// Declares the `const`s first, then the arrays, and then the variables, so that what must be
    /// constant sees no variable.
    pub fn declare_shared(&mut self, declarations: &'a [Declaration]) {
        for Declaration { name, kind } in declarations {
            let binding = match kind {
                Declared::Macro(body) => Binding::Macro(body),
                Declared::Const(value) => match self.number(value) {
                    Value { expr: Expr::Number(value), rational } => {
                        Binding::Const { value, is_integer: rational.is_none() }
                    }
                    _ => Binding::Faulty,
                },
                _ => continue,
            };
            self.share(name, binding);
        }
        for Declaration { name, kind } in declarations {
            if let Declared::Array(shape) = kind {
                let array = self.array(name, shape, name.span);
                self.share(name, array);
            }
        }
        let mut ranges = Vec::new();
        for Declaration { name, kind } in declarations {
            let global = Variable::new(&name.text, VariableKind::Global);
            let least = Some(Rational::ZERO);
            let var = self.code.add_variable(match kind {
                Declared::Global => global,
                Declared::Param => Variable::new(&name.text, VariableKind::Param),
                Declared::Nat(_) => Variable { least, ..global },
                Declared::Bool => Variable { least, greatest: Some(Rational::ONE), ..global },
                Declared::Macro(_) | Declared::Const(_) | Declared::Array(_) => continue,
            });
            self.share(name, Binding::Variable(var));
            if let Declared::Nat(ends) = kind {
                ranges.push((var, ends));
            }
        }
        for (var, ends) in ranges {
            self.code.variable_mut(var).hint = self.hint(ends);
        }
    }

    fn share(&mut self, name: &'a Name, binding: Binding<'a>) {
        if self.scope.get(&name.text).is_some() {
            self.declared_twice(name);
        }
        self.scope.bind(&name.text, binding);
    }

    /// A declared range has no meaning, so one that is not two constants is dropped silently.
    fn hint(&mut self, ends: &'a [Node]) -> Option<(Rational, Rational)> {
        let [low, high] = ends else { return None };
        let errors = mem::replace(&mut self.code.errors, Notes::muted());
        let ends = (self.number(low).expr, self.number(high).expr);
        self.code.errors = errors;
        match ends {
            (Expr::Number(low), Expr::Number(high)) if low <= high => Some((low, high)),
            _ => None,
        }
    }

    pub fn declare_procedures(&mut self, procedures: &'a [syntax::Procedure]) {
        if procedures.is_empty() {
            let note = Note::new(Span::default(), "the program has no procedure");
            self.code.error(note.help("write one as `def main(n) { ... }`"));
        }
        for (index, syntax::Procedure { name, parameters, .. }) in procedures.iter().enumerate() {
            let text = name.text.as_str();
            if application::FUNCTIONS.contains(&text) || Draw::named(text).is_some() {
                let note = Note::new(name.span, format!("`{text}` is built in"));
                self.code.error(note.help("give the procedure another name"));
            } else if self.signatures.insert(text, (ProcedureId(index), parameters.len())).is_some()
            {
                self.declared_twice(name);
            }
        }
    }

    /// Lowers a procedure, and says whether it has a `return` with a value.
    pub fn procedure(
        &mut self,
        id: ProcedureId,
        procedure: &'a syntax::Procedure,
    ) -> (Procedure, bool) {
        (self.context, self.code.procedure, self.statements) = (Context::Procedure, Some(id), 0);
        let outer = self.scope.mark();
        let mut parameters: Vec<Var> = Vec::new();
        for name in &procedure.parameters {
            if let Some(Binding::Variable(var)) = self.scope.get(&name.text)
                && self.code.variable(var).kind == VariableKind::Local(id)
            {
                self.declared_twice(name);
            }
            let var = self.code.local(name.text.clone());
            self.scope.bind(&name.text, Binding::Variable(var));
            parameters.push(var);
        }
        let mut body = self.block(&procedure.body);
        self.scope.unwind(outer);
        let span = procedure.heading;
        if !matches!(body.last(), Some(Stmt { kind: StmtKind::Return(_), .. })) {
            body.push(Stmt::new(StmtKind::Return(terms::integer(0)), span));
        }
        let name = procedure.name.text.clone();
        let procedure = Procedure { name, parameters, body: Block::new(body), span };
        (procedure, mem::take(&mut self.returns_value))
    }

    fn declared_twice(&mut self, name: &Name) {
        self.code.error(Note::new(name.span, format!("`{}` is declared twice", name.text)));
    }
}
