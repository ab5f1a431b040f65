//! A file in the core language: its functions, and the statements that give its names their values.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use meanwhile_hir::Remark;
use meanwhile_ir::Span;
use ruff_python_ast as ast;

use super::bindings::{Bindings, Meaning};
use super::built_in::is_built_in;
use super::closures::Conversion;
use super::desugar::{Body, Desugarer, Origin, remark};
use super::import_time::ImportTime;
use super::tree::{Default, Function};
use super::undefined::import_for_draws;
use crate::habits;
use crate::python::syntax::names::Bound;
use crate::python::syntax::parse::span;

/// When code runs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Time {
    /// In the statement of the module with this number.
    Import(usize),
    Trial,
}

/// What a name of the module means at some time.
pub enum Global<'m> {
    Path(String),
    Function(&'m Function),
    /// The value that this initializer gives the name.
    Value(usize),
}

/// Code that runs once before the trial, if the trial needs what it gives.
pub struct Initializer {
    pub time: Time,
    pub function: Function,
}

pub struct Module<'a> {
    pub bindings: &'a Bindings<'a>,
    pub import_time: ImportTime<'a, 'a>,
    /// The functions, by the numbers of their statements.
    pub functions: BTreeMap<usize, Function>,
    /// In the order in which they run.
    pub initializers: Vec<Initializer>,
    /// The initializer of each plain assignment, by the number of its statement.
    assignments: BTreeMap<usize, usize>,
    /// The initializer of each statement that is run if it may change a collection that the trial uses.
    pub changers: BTreeMap<usize, usize>,
    /// The number of the entry's statement.
    pub entry: usize,
    /// The initializer of each argument that the user gives the entry, by the name of its parameter.
    pub arguments: BTreeMap<String, usize>,
}

/// Whether the names that a statement binds can be variables of its own. A function that it calls
/// would not see those, so it must be refused any other meaning of them.
fn has_private_names(bindings: &Bindings, statement: usize) -> bool {
    let bound = Bound::by(std::slice::from_ref(bindings.statements[statement].0));
    bound.names.iter().all(|(name, _)| {
        let earlier = bindings.before(name, statement);
        earlier.map_or(!is_built_in(name), |binding| matches!(binding.meaning, Meaning::Unread(_)))
    })
}

impl<'a> Module<'a> {
    /// Resolves a file. `given` is the text of a call of the entry, with its tree. Unless
    /// `runs_changes` is set, a collection that the module changes is taken to be unknown.
    pub fn new(
        bindings: &'a Bindings<'a>,
        text: &'a str,
        entry: usize,
        given: Option<(&'a str, &'a ast::ExprCall)>,
        runs_changes: bool,
    ) -> Self {
        let tree = bindings.tree;
        let origin = Origin::File(bindings);
        let (mut functions, mut initializers, mut assignments) =
            (BTreeMap::new(), Vec::new(), BTreeMap::new());
        let mut changers = BTreeMap::new();
        for (number, (stmt, is_guarded)) in bindings.statements.iter().enumerate() {
            let may_run = runs_changes && !is_guarded && tree.first_error().is_none();
            let mut add = |function| {
                initializers.push(Initializer { time: Time::Import(number), function });
                initializers.len() - 1
            };
            match stmt {
                ast::Stmt::FunctionDef(def) => {
                    let decorator = def.decorator_list.first().map(|first| {
                        Remark::error(span(first), "a decorator is not read").help("remove it")
                    });
                    let fault = tree.error_at(span(&def.name).start).map(remark).or(decorator);
                    let function = Desugarer::new(text, origin).function(
                        Body::Def(def),
                        fault,
                        &mut |own, default| match own.constant(default) {
                            Some(constant) => Default::Constant(constant),
                            None => Default::Module(add(own.initializer(Err(default)))),
                        },
                    );
                    functions.insert(number, function);
                }
                ast::Stmt::Assign(_) | ast::Stmt::AnnAssign(_) | ast::Stmt::AugAssign(_) => {
                    let initializer = add(Desugarer::new(text, origin).initializer(Ok(stmt)));
                    assignments.insert(number, initializer);
                    changers.extend(may_run.then_some((number, initializer)));
                }
                _ if may_run && has_private_names(bindings, number) => {
                    let function = Desugarer::new(text, origin).statement_of_module(stmt);
                    changers.extend(function.map(|function| (number, add(function))));
                }
                _ => {}
            }
        }
        let mut arguments = BTreeMap::new();
        for (text, keyword) in given
            .iter()
            .flat_map(|(text, call)| call.arguments.keywords.iter().map(|keyword| (*text, keyword)))
        {
            let Some(parameter) = functions[&entry]
                .parameters
                .iter()
                .find(|own| keyword.arg.as_deref() == Some(&own.name))
            else {
                continue;
            };
            arguments.insert(parameter.name.clone(), initializers.len());
            let function = Desugarer::new(text, Origin::Argument(parameter.span))
                .initializer(Err(&keyword.value));
            initializers
                .push(Initializer { time: Time::Import(bindings.statements.len()), function });
        }
        Self {
            bindings,
            import_time: ImportTime::of(bindings, entry),
            functions,
            initializers,
            assignments,
            changers,
            entry,
            arguments,
        }
    }

    /// Makes the inner functions that start at these offsets carry the variables that they use, and
    /// takes what that costs off `work`.
    pub fn convert_closures(&mut self, wanted: &BTreeSet<usize>, work: &mut usize) {
        let mut conversion = Conversion { wanted, work };
        self.functions.values_mut().for_each(|function| conversion.within(function, None));
        self.initializers.iter_mut().for_each(|own| conversion.within(&mut own.function, Some(0)));
    }

    /// What a name means to code that runs at this time, and uses it at this place.
    pub fn global(&self, name: &str, time: Time, place: Span) -> Result<Global<'_>, Remark> {
        if let Some(place) = self.import_time.reflection {
            let message =
                "this may give any name of the module another meaning, which is not followed";
            return Err(
                Remark::error(place, message).help("put it under `if __name__ == \"__main__\":`")
            );
        }
        let binding = self
            .bindings
            .before(name, if let Time::Import(number) = time { number } else { usize::MAX });
        let is_assigned = self.bindings.assignments(name).next().is_some();
        let Some(binding) = binding else {
            return match (is_assigned, is_built_in(name)) {
                (true, _) => Err(Remark::error(
                    place,
                    format!("`{name}` has no value until a function gives it one"),
                )
                .help(format!("start it outside the functions, as in `{name} = 0`"))),
                (_, true) => self.path(format!("builtins.{name}")),
                _ => Err(self.undefined(name, place)),
            };
        };
        if let Some(error) = self.bindings.tree.error_at(binding.place.start) {
            return Err(remark(error));
        }
        match &binding.meaning {
            Meaning::Value => Ok(Global::Value(self.assignments[&binding.statement])),
            Meaning::Unread(what) => {
                Err(Remark::error(place, format!("`{name}` is {what}, which is not read"))
                    .help("use a parameter, or a name that is bound by a plain assignment"))
            }
            _ if is_assigned => {
                Err(Remark::error(place, format!("`{name}` is bound again inside a function")))
            }
            Meaning::Library(path) => self.path(path.clone()),
            Meaning::Function(_) => Ok(Global::Function(&self.functions[&binding.statement])),
        }
    }

    /// A path in a library, unless the file assigns to a part of that library.
    pub fn path(&self, path: String) -> Result<Global<'_>, Remark> {
        match self
            .import_time
            .patched
            .iter()
            .find(|(root, _)| path.split('.').next() == Some(root) && root != "sys")
        {
            Some((root, place)) => {
                Err(Remark::error(*place, format!("this changes `{root}`, which is then not read")))
            }
            None => Ok(Global::Path(path)),
        }
    }

    fn undefined(&self, name: &str, place: Span) -> Remark {
        // An error in the text may be why it was not found.
        if let Some(error) = self.bindings.tree.first_error().filter(|_| name != "xrange") {
            return remark(error);
        }
        let locals = self
            .functions
            .values()
            .rfind(|function| function.span.start <= place.start)
            .into_iter();
        let locals = locals
            .flat_map(|function| &function.variables)
            .filter_map(|variable| variable.name.as_deref());
        let help = match name {
            "math" => Some("write `import math`".to_owned()),
            "xrange" => Some("write `range`, as Python 3 has it".to_owned()),
            _ => habits::near_name(
                name,
                locals.chain(self.bindings.names().map(|name| -> &str { name })),
            ),
        };
        let help = import_for_draws(name).map(|import| format!("write `{import}`")).or(help);
        Remark { help, ..Remark::error(place, format!("`{name}` is not defined")) }
    }
}

impl fmt::Display for Module<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let initializers = self.initializers.iter().map(|initializer| &initializer.function);
        let mut all: Vec<_> = initializers.chain(self.functions.values()).collect();
        all.sort_by_key(|function| function.span.start);
        all.into_iter().try_for_each(|function| writeln!(f, "{function}"))
    }
}
