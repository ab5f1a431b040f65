//! Lowers the items of a file: the names that all of it sees, and its procedures.

use std::mem;

use meanwhile_ir::{
    Block, Expr, Procedure, ProcedureId, Program, Rational, Span, Stmt, StmtKind, Var, Variable,
    VariableKind,
};

use super::expressions::Expressions;
use super::functions::FUNCTIONS;
use super::names::{Binding, Definitions};
use super::places;
use super::statements::{Uses, lower_body};
use super::types::{Context, Setting, Value};
use crate::build::{Arrays, Builder, terms};
use crate::diagnostics::Notes;
use crate::syntax::{self, Declaration, Declared, Draw, File, Name, Node};
use crate::{Diagnostics, Language, Note, Severity, Source};

/// A program, with what its text says about the measure to use by default.
pub struct Lowered<'a> {
    pub program: Program,
    pub definitions: Definitions<'a>,
    pub ticks: bool,
    /// For each procedure, whether it has a `return` with a value.
    pub returns_value: Vec<bool>,
}

/// Lowers a program. Its warnings are added to `warnings`.
pub fn lower_file<'a>(
    file: &'a File,
    source: &Source,
    language: Language,
    warnings: &mut Diagnostics,
) -> Result<Lowered<'a>, Diagnostics> {
    let exprs = Expressions::new(Setting { language, context: Context::Constant }, Builder::new());
    let mut items = Items { exprs, arrays: Arrays::default() };
    items.declare_shared(&file.declarations);
    let definitions = items.exprs.names.scope.definitions();
    items.declare_procedures(&file.procedures);
    let (mut procedures, uses): (Vec<_>, Vec<_>) = (file.procedures.iter().enumerate())
        .map(|(index, procedure)| items.procedure(ProcedureId(index), procedure))
        .unzip();
    let arrays = items.arrays.finish(&mut procedures);
    let (variables, report) = items.exprs.code.finish();
    let lowered = Lowered {
        program: Program { arrays, ..Program::new(variables, procedures) },
        definitions,
        ticks: uses.iter().any(|uses| uses.ticks),
        returns_value: uses.iter().map(|uses| uses.returns_value).collect(),
    };
    warnings.append(report.warnings.place(Severity::Warning, source));
    report.errors.or(lowered, source)
}

/// What the items of a file share.
struct Items<'a> {
    exprs: Expressions<'a>,
    arrays: Arrays,
}

impl<'a> Items<'a> {
    /// Declares the `const`s first, then the arrays, and then the variables, so that what must be
    /// constant sees no variable.
    fn declare_shared(&mut self, declarations: &'a [Declaration]) {
        for Declaration { name, kind } in declarations {
            let binding = match kind {
                Declared::Macro(body) => Binding::Macro(body),
                Declared::Const(value) => match self.exprs.number(value) {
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
                let array = places::declare_array(
                    &mut self.exprs,
                    &mut self.arrays,
                    name,
                    shape,
                    name.span,
                );
                self.share(name, array);
            }
        }
        let mut ranges = Vec::new();
        for Declaration { name, kind } in declarations {
            let global = Variable::new(&name.text, VariableKind::Global);
            let least = Some(Rational::ZERO);
            let var = self.exprs.code.add_variable(match kind {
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
            self.exprs.code.variable_mut(var).hint = self.hint(ends);
        }
    }

    fn share(&mut self, name: &'a Name, binding: Binding<'a>) {
        if self.exprs.names.scope.get(&name.text).is_some() {
            self.declared_twice(name);
        }
        self.exprs.names.scope.bind(&name.text, binding);
    }

    /// A declared range has no meaning, so one that is not two constants is dropped silently.
    fn hint(&mut self, ends: &'a [Node]) -> Option<(Rational, Rational)> {
        let [low, high] = ends else { return None };
        let errors = mem::replace(&mut self.exprs.code.report.errors, Notes::muted());
        let ends = (self.exprs.number(low).expr, self.exprs.number(high).expr);
        self.exprs.code.report.errors = errors;
        match ends {
            (Expr::Number(low), Expr::Number(high)) if low <= high => Some((low, high)),
            _ => None,
        }
    }

    fn declare_procedures(&mut self, procedures: &'a [syntax::Procedure]) {
        if procedures.is_empty() {
            let note = Note::new(Span::default(), "the program has no procedure");
            self.exprs.code.report.error(note.help("write one as `def main(n) { ... }`"));
        }
        for (index, syntax::Procedure { name, parameters, .. }) in procedures.iter().enumerate() {
            let text = name.text.as_str();
            if FUNCTIONS.contains(&text) || Draw::named(text).is_some() {
                let note = Note::new(name.span, format!("`{text}` is built in"));
                self.exprs.code.report.error(note.help("give the procedure another name"));
            } else if !self.exprs.names.declare_procedure(
                text,
                ProcedureId(index),
                parameters.len(),
            ) {
                self.declared_twice(name);
            }
        }
    }

    fn procedure(
        &mut self,
        id: ProcedureId,
        procedure: &'a syntax::Procedure,
    ) -> (Procedure, Uses) {
        self.exprs.names.setting.context = Context::Procedure;
        self.exprs.code.procedure = Some(id);
        let outer = self.exprs.names.scope.mark();
        let mut parameters: Vec<Var> = Vec::new();
        for name in &procedure.parameters {
            if let Some(Binding::Variable(var)) = self.exprs.names.scope.get(&name.text)
                && self.exprs.code.variable(var).kind == VariableKind::Local(id)
            {
                self.declared_twice(name);
            }
            let var = self.exprs.code.local(name.text.clone());
            self.exprs.names.scope.bind(&name.text, Binding::Variable(var));
            parameters.push(var);
        }
        let (mut body, uses) = lower_body(&mut self.exprs, &mut self.arrays, &procedure.body);
        self.exprs.names.scope.unwind(outer);
        let span = procedure.heading;
        if !matches!(body.last(), Some(Stmt { kind: StmtKind::Return(_), .. })) {
            body.push(Stmt::new(StmtKind::Return(terms::integer(0)), span));
        }
        let name = procedure.name.text.clone();
        let procedure = Procedure { name, parameters, body: Block::new(body), span };
        (procedure, uses)
    }

    fn declared_twice(&mut self, name: &Name) {
        self.exprs
            .code
            .report
            .error(Note::new(name.span, format!("`{}` is declared twice", name.text)));
    }
}
