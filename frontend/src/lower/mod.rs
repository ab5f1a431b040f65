//! From the syntax tree to the typed program: names, types and the order of effects.
//!
//! One walk does it all. Lowering an expression emits its effects as statements and gives back
//! the pure rest. After an error the walk goes on with a stand-in, so as to find more errors;
//! the program is then thrown away.

mod application;
mod condition;
mod draw;
mod expression;
mod fold;
mod names;
mod statement;
mod terms;

use std::borrow::Cow;
use std::collections::HashMap;
use std::mem;

use meanwhile_ir::{
    Block, Cond, Expr, Procedure, ProcedureId, Program, Rational, Span, Stmt, StmtKind, Var,
    Variable, VariableKind,
};

use crate::diagnostics::Notes;
use crate::syntax::{self, Declaration, Declared, Draw, File, Node};
use crate::{Diagnostics, Language, Note, Severity, Source, limits};
use names::{Binding, Scope};

/// A program, with what its text says about the measure to use by default.
pub struct Lowered {
    pub program: Program,
    pub ticks: bool,
    /// For each procedure, whether it has a `return` with a value.
    pub returns_value: Vec<bool>,
}

/// Lowers a program. Its warnings are added to `warnings`.
pub fn lower_file(
    file: &File,
    source: &Source,
    language: Language,
    warnings: &mut Diagnostics,
) -> Result<Lowered, Diagnostics> {
    let variables = vec![Variable::new("result", VariableKind::Result)];
    let mut lowerer = Lowerer::new(language, Context::Formula, variables.into());
    lowerer.declare_shared(&file.declarations);
    lowerer.declare_procedures(&file.procedures);
    let (procedures, returns_value) = (file.procedures.iter().enumerate())
        .map(|(index, procedure)| lowerer.procedure(ProcedureId(index), procedure))
        .unzip();
    let Lowerer { variables, ticks, errors, warnings: notes, .. } = lowerer;
    warnings.append(notes.place(Severity::Warning, source));
    let program = Program::new(variables.into_owned(), procedures);
    errors.or(Lowered { program, ticks, returns_value }, source)
}

/// What a formula, which is an expression or a condition outside a program, may mention.
pub struct Vocabulary<'a> {
    pub program: &'a Program,
    pub language: Language,
    /// Of two with the same name, the later one is meant.
    pub vars: Vec<Var>,
    /// The declarations whose `const`s it sees.
    pub declarations: &'a [Declaration],
    /// Whether it is a bound, and so has `H` and `log2`.
    pub is_bound: bool,
}

impl Vocabulary<'_> {
    /// Lowers a formula that is a number.
    pub fn number(&self, node: &Node, source: &Source) -> Result<Expr, Diagnostics> {
        let mut lowerer = self.lowerer();
        let value = lowerer.number(node);
        lowerer.errors.or(value.expr, source)
    }

    /// Lowers a formula that is a condition.
    pub fn condition(&self, node: &Node, source: &Source) -> Result<Cond, Diagnostics> {
        let mut lowerer = self.lowerer();
        // Only a formula with errors has effects.
        let cond = lowerer.test(node).into_cond().unwrap_or(Cond::Constant(true));
        lowerer.errors.or(cond, source)
    }

    /// Fails unless each formula is a condition.
    pub fn conditions(&self, nodes: &[Node], source: &Source) -> Result<(), Diagnostics> {
        let mut lowerer = self.lowerer();
        nodes.iter().for_each(|node| drop(lowerer.test(node)));
        lowerer.errors.or((), source)
    }

    fn lowerer(&self) -> Lowerer<'_> {
        let context = if self.is_bound { Context::Bound } else { Context::Formula };
        let mut lowerer = Lowerer::new(self.language, context, (&self.program.variables).into());
        for &var in &self.vars {
            lowerer.scope.bind(&self.program.variable(var).name, Binding::Variable(var));
        }
        for declaration in self.declarations {
            if let Declared::Const(body) = &declaration.kind {
                lowerer.scope.bind(&declaration.name.text, Binding::Const(body));
            }
        }
        lowerer
    }
}

/// Where an expression stands. Only in a procedure can it have effects.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    Procedure(ProcedureId),
    Formula,
    Bound,
}

struct Lowerer<'a> {
    language: Language,
    context: Context,
    variables: Cow<'a, [Variable]>,
    scope: Scope<'a>,
    /// Each procedure with the number of its parameters.
    signatures: HashMap<&'a str, (ProcedureId, usize)>,
    /// The statements of the block at hand, so far.
    emitted: Vec<Stmt>,
    /// The `const`s being expanded, outermost first, each with the place of its use.
    expanding: Vec<(&'a Node, Span)>,
    /// What is left of [`limits::GROWTH`].
    allowance: usize,
    /// The statements of the procedure at hand, so far.
    statements: usize,
    temporaries: usize,
    calls: usize,
    ticks: bool,
    returns_value: bool,
    errors: Notes,
    warnings: Notes,
}

impl<'a> Lowerer<'a> {
    fn new(language: Language, context: Context, variables: Cow<'a, [Variable]>) -> Self {
        Self {
            language,
            context,
            variables,
            scope: Scope::default(),
            signatures: HashMap::new(),
            emitted: Vec::new(),
            expanding: Vec::new(),
            allowance: limits::GROWTH,
            statements: 0,
            temporaries: 0,
            calls: 0,
            ticks: false,
            returns_value: false,
            errors: Notes::default(),
            warnings: Notes::default(),
        }
    }

    fn declare_shared(&mut self, declarations: &'a [Declaration]) {
        let mut ranges = Vec::new();
        for Declaration { name, kind } in declarations {
            if self.scope.get(&name.text).is_some() {
                self.declared_twice(name);
            }
            let global = Variable::new(&name.text, VariableKind::Global);
            let least = Some(Rational::ZERO);
            let var = self.add_variable(match kind {
                Declared::Global => global,
                Declared::Param => Variable::new(&name.text, VariableKind::Param),
                Declared::Nat(_) => Variable { least, ..global },
                Declared::Bool => Variable { least, greatest: Some(Rational::ONE), ..global },
                Declared::Const(body) => {
                    self.scope.bind(&name.text, Binding::Const(body));
                    continue;
                }
            });
            self.scope.bind(&name.text, Binding::Variable(var));
            if let Declared::Nat(ends) = kind {
                ranges.push((var, ends));
            }
        }
        for (var, ends) in ranges {
            self.variables.to_mut()[var.0 as usize].hint = self.hint(ends);
        }
    }

    /// A declared range has no meaning, so one that is not two constants is dropped silently.
    fn hint(&mut self, ends: &'a [Node]) -> Option<(Rational, Rational)> {
        let [low, high] = ends else { return None };
        let errors = mem::replace(&mut self.errors, Notes::muted());
        let ends = (self.number(low).expr, self.number(high).expr);
        self.errors = errors;
        match ends {
            (Expr::Number(low), Expr::Number(high)) if low <= high => Some((low, high)),
            _ => None,
        }
    }

    fn declare_procedures(&mut self, procedures: &'a [syntax::Procedure]) {
        if procedures.is_empty() {
            let note = Note::new(Span::default(), "the program has no procedure");
            self.error(note.help("write one as `def main(n) { ... }`"));
        }
        for (index, syntax::Procedure { name, parameters, .. }) in procedures.iter().enumerate() {
            let text = name.text.as_str();
            if application::FUNCTIONS.contains(&text) || Draw::named(text).is_some() {
                let note = Note::new(name.span, format!("`{text}` is built in"));
                self.error(note.help("give the procedure another name"));
            } else if self.signatures.insert(text, (ProcedureId(index), parameters.len())).is_some()
            {
                self.declared_twice(name);
            }
        }
    }

    /// Lowers a procedure, and says whether it has a `return` with a value.
    fn procedure(
        &mut self,
        id: ProcedureId,
        procedure: &'a syntax::Procedure,
    ) -> (Procedure, bool) {
        (self.context, self.statements) = (Context::Procedure(id), 0);
        let outer = self.scope.mark();
        let mut parameters: Vec<Var> = Vec::new();
        for name in &procedure.parameters {
            if let Some(Binding::Variable(var)) = self.scope.get(&name.text)
                && self.variable(var).kind == VariableKind::Local(id)
            {
                self.declared_twice(name);
            }
            let var = self.local(name.text.clone());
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

    fn emit(&mut self, kind: StmtKind, span: Span) {
        self.emitted.push(Stmt::new(kind, span));
    }

    /// Runs `lower`, and gives the statements that it emits instead of emitting them.
    fn capture<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> (Vec<Stmt>, T) {
        let outer = mem::take(&mut self.emitted);
        let result = lower(self);
        (mem::replace(&mut self.emitted, outer), result)
    }

    /// Records an error. One inside a `const` is placed at the use, which may be in another text.
    fn error(&mut self, mut note: Note) {
        if let Some(&(_, used_at)) = self.expanding.first() {
            note.span = Some(used_at);
            note.message = format!("in this `const`: {}", note.message);
        }
        self.errors.push(note);
    }

    /// Whether an effect may stand here. If not, that is an error.
    fn admits_effect(&mut self, what: &str, span: Span) -> bool {
        let admits = matches!(self.context, Context::Procedure(_));
        if !admits {
            self.error(Note::new(span, format!("{what} can only stand in a program")));
        }
        admits
    }

    /// Whether so much growth is still allowed. If not, that is an error.
    fn afford(&mut self, growth: usize, span: Span) -> bool {
        let left = self.allowance.checked_sub(growth);
        self.allowance = left.unwrap_or(0);
        if left.is_none() {
            let message =
                format!("working this out takes more than the limit of {} terms", limits::GROWTH);
            self.error(Note::new(span, message));
        }
        left.is_some()
    }
}
