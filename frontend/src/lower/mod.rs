//! From the syntax tree to the typed program: names, types and the order of effects.
//!
//! One walk does it all. It resolves names and checks types, and leaves the shape of the
//! statements to a [`Builder`].

mod application;
mod condition;
mod draw;
mod expression;
mod items;
mod names;
mod place;
mod statement;

use std::collections::{HashMap, HashSet};
use std::mem;

use meanwhile_ir::{Cond, Expr, ProcedureId, Program, Stmt, Var};

use crate::build::Builder;
use crate::syntax::{File, Node};
use crate::{Diagnostics, Language, Severity, Source};
use names::{Binding, Scope};

/// A program, with what its text says about the measure to use by default.
pub struct Lowered<'a> {
    pub program: Program,
    pub definitions: Definitions<'a>,
    pub ticks: bool,
    /// For each procedure, whether it has a `return` with a value.
    pub returns_value: Vec<bool>,
}

/// The names of a file that a formula sees, other than its variables.
pub struct Definitions<'a>(Vec<(&'a str, Binding<'a>)>);

impl Definitions<'_> {
    pub const NONE: Self = Self(Vec::new());
}

/// Lowers a program. Its warnings are added to `warnings`.
pub fn lower_file<'a>(
    file: &'a File,
    source: &Source,
    language: Language,
    warnings: &mut Diagnostics,
) -> Result<Lowered<'a>, Diagnostics> {
    let mut lowerer = Lowerer::new(language, Context::Constant, Builder::new());
    lowerer.declare_shared(&file.declarations);
    let definitions = Definitions(lowerer.scope.definitions());
    lowerer.declare_procedures(&file.procedures);
    let (procedures, returns_value) = (file.procedures.iter().enumerate())
        .map(|(index, procedure)| lowerer.procedure(ProcedureId(index), procedure))
        .unzip();
    let Lowerer { mut code, ticks, .. } = lowerer;
    let program = code.finish(procedures);
    warnings.append(code.warnings.place(Severity::Warning, source));
    code.errors.or(Lowered { program, definitions, ticks, returns_value }, source)
}

/// What a formula, which is an expression or a condition outside a program, may mention.
pub struct Vocabulary<'a> {
    pub program: &'a Program,
    pub language: Language,
    /// Of two with the same name, the later one is meant.
    pub vars: Vec<Var>,
    pub definitions: &'a Definitions<'a>,
    /// Whether it is a bound, and so has `H` and `log2`.
    pub is_bound: bool,
    /// What `result` stands for, if that is a quotient.
    pub result: Option<&'a Expr>,
}

impl Vocabulary<'_> {
    /// Lowers a formula that is a number.
    pub fn number(&self, node: &Node, source: &Source) -> Result<Expr, Diagnostics> {
        let mut lowerer = self.lowerer();
        let value = lowerer.number(node);
        lowerer.code.errors.or(value.expr, source)
    }

    /// Lowers a formula that is a condition.
    pub fn condition(&self, node: &Node, source: &Source) -> Result<Cond, Diagnostics> {
        let mut lowerer = self.lowerer();
        // Only a formula with errors has effects.
        let cond = lowerer.test(node).into_cond().unwrap_or(Cond::Constant(true));
        lowerer.code.errors.or(cond, source)
    }

    /// Fails unless each formula is a condition.
    pub fn conditions(&self, nodes: &[Node], source: &Source) -> Result<(), Diagnostics> {
        let mut lowerer = self.lowerer();
        nodes.iter().for_each(|node| drop(lowerer.test(node)));
        lowerer.code.errors.or((), source)
    }

    fn lowerer(&self) -> Lowerer<'_> {
        let context = if self.is_bound { Context::Bound } else { Context::Formula };
        let mut lowerer = Lowerer::new(self.language, context, Builder::about(self.program));
        for (name, binding) in &self.definitions.0 {
            lowerer.scope.bind(name, binding.clone());
        }
        for &var in &self.vars {
            lowerer.scope.bind(&self.program.variable(var).name, Binding::Variable(var));
        }
        self.result
            .inspect(|&result| lowerer.scope.bind("result", Binding::Quotient(result.clone())));
        lowerer
    }
}

/// Where an expression stands. Only in a procedure can it have effects.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    Procedure,
    /// The value of a `const`, or the contents of a global array.
    Constant,
    Formula,
    Bound,
}

struct Lowerer<'a> {
    language: Language,
    context: Context,
    code: Builder<'a>,
    scope: Scope<'a>,
    /// Each procedure with the number of its parameters.
    signatures: HashMap<&'a str, (ProcedureId, usize)>,
    /// The macros being expanded, outermost first.
    expanding: Vec<&'a Node>,
    /// The names that have been reported as unknown. Once is enough.
    reported: HashSet<String>,
    /// The statements of the procedure at hand, so far.
    statements: usize,
    ticks: bool,
    returns_value: bool,
}

impl<'a> Lowerer<'a> {
    fn new(language: Language, context: Context, code: Builder<'a>) -> Self {
        Self {
            language,
            context,
            code,
            scope: Scope::default(),
            signatures: HashMap::new(),
            expanding: Vec::new(),
            reported: HashSet::new(),
            statements: 0,
            ticks: false,
            returns_value: false,
        }
    }

    /// Runs `lower`, and gives the statements that it emits instead of emitting them.
    fn capture<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> (Vec<Stmt>, T) {
        let outer = mem::take(&mut self.code.emitted);
        let result = lower(self);
        (mem::replace(&mut self.code.emitted, outer), result)
    }
}
