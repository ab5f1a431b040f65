//! A whole script with the call of its entry, or a module of the library.

use std::collections::BTreeSet;
use std::rc::Rc;

use itertools::Itertools;
use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{Expr, Stmt};

use super::compiler::Compiler;
use super::inputs::{Inputs, literal};
use super::instructions::{Code, Instruction, Literal, Name};
use crate::python::resolve::is_built_in;
use crate::python::script::report::Asked;
use crate::python::script::sources::star_names;
use crate::python::syntax::names::{Bound, Mentions};
use crate::python::syntax::parse::{Tree, span};
use crate::python::syntax::script::Script;
use crate::{Note, habits};

/// The most instructions that a script may become.
const MOST_INSTRUCTIONS: usize = 500_000;

/// The modules of the library in which a `+=` may go on without end. The others look at what they add up.
const WITH_COUNTERS: [&str; 2] = ["itertools", "_numpy_laws"];

/// The names that are built in for a notebook, with their modules.
const OF_NOTEBOOKS: [(&str, &str); 2] =
    [("display", "IPython.display"), ("get_ipython", "IPython")];

/// A script that is ready to run.
pub struct Program {
    pub code: Rc<Code>,
    pub script: Script,
    pub text: String,
    pub is_python2: bool,
    /// Whether it imports the file and calls a function. Only what that prints counts then.
    pub has_entry: bool,
    /// `sys.argv` without the file's name, as far as it is known.
    pub arguments: Vec<Option<String>>,
    /// The names that are read from there, and have no value.
    pub lacking: Vec<String>,
    pub at: Vec<(String, String)>,
    /// The attributes that it assigns anywhere.
    pub assigned_attributes: BTreeSet<Name>,
    /// Whether it imports `*` from an unknown module, which may define any name.
    pub has_unknown_names: bool,
    /// Whether it mentions `isinstance` or `type`.
    pub asks_types: bool,
}

pub fn compile_script(script: &Script, text: &str, asked: Asked) -> Result<Program, Note> {
    let everything = Mentions::of(&script.statements);
    let entry = asked.entry.map(|entry| Entry::of(script, entry, asked.at)).transpose()?;
    let of_module = entry.as_ref().map_or(asked.at, |entry| &entry.other_values);
    let inputs = Inputs::of(script, of_module)?;
    let mut compiler = Compiler::of_script(script, text, &inputs, MOST_INSTRUCTIONS);
    compiler.units.open("<module>", false);

    let mut names =
        Vec::from_iter(Bound::by(&script.statements).names.into_iter().map(|own| own.0));
    let mut has_unknown_names = false;
    for stmt in &everything.statements {
        match stmt {
            Stmt::Global(global) => names.extend(global.names.iter().map(|name| name.as_str())),
            Stmt::ImportFrom(from) if from.names.iter().any(|alias| &alias.name == "*") => {
                let brought = from.module.as_ref().and_then(|module| star_names(module));
                // Of the modules that plot, we know only some names.
                let module = from.module.as_deref().unwrap_or_default();
                let plots =
                    ["pylab", "matplotlib", "seaborn"].iter().any(|own| module.starts_with(own));
                has_unknown_names |= brought.is_none() || plots;
                let brought = brought.unwrap_or_default();
                names.extend(everything.names.iter().filter(|name| brought.contains(**name)));
            }
            _ => {}
        }
    }
    for name in names.into_iter().unique() {
        compiler.units.declare(name);
        // Until the module assigns such a name, it is still the built-in one.
        if is_built_in(name) && !name.starts_with('_') {
            compiler.units.emit(Instruction::Library("builtins", name.into()));
            compiler.store(name);
        }
    }
    for (name, module) in OF_NOTEBOOKS {
        if script.is_notebook && everything.names.contains(name) {
            compiler.units.declare(name);
            compiler.units.literal(Literal::Module(module.into()));
            compiler.units.emit(Instruction::Attribute(name.into()));
            compiler.store(name);
        }
    }
    compiler.units.declare("__name__");
    compiler.units.text(if entry.is_some() { "script" } else { "__main__" });
    compiler.store("__name__");
    compiler.block(&script.statements);
    if let Some(entry) = &entry {
        compiler.units.span = entry.span;
        compiler.given(&entry.call);
        compiler.units.emit(Instruction::Report);
    }
    compiler.units.literal(Literal::None);
    compiler.units.emit(Instruction::Return);
    compiler.fault.take().map_or(Ok(()), Err)?;

    let mut attributes = AssignedAttributes::default();
    attributes.visit_body(&script.statements);
    Ok(Program {
        code: compiler.units.close().0,
        script: script.clone(),
        text: text.to_owned(),
        is_python2: script.is_python2,
        has_entry: entry.is_some(),
        arguments: inputs.arguments.clone(),
        lacking: inputs.lacking.clone(),
        at: asked.at.to_vec(),
        assigned_attributes: attributes.0,
        asks_types: everything.names.contains("isinstance") || everything.names.contains("type"),
        has_unknown_names,
    })
}

/// Every name of such a module has a cell, so that it outlives the module's frame.
pub fn compile_module(name: &str, text: &str) -> Option<Rc<Code>> {
    let tree = Tree::of(text).ok().filter(|tree| tree.first_error().is_none())?;
    let inputs = Inputs::default();
    let mut compiler = Compiler::of_library(text, &inputs);
    compiler.has_counters = WITH_COUNTERS.contains(&name);
    compiler.units.open(name, true);
    compiler.units.top().code.is_module = true;
    let own = Bound::by(&tree.statements).names.into_iter().map(|(name, _)| name.to_owned());
    let starred = tree
        .statements
        .iter()
        .filter_map(Stmt::as_import_from_stmt)
        .filter(|from| &from.names[0].name == "*");
    for name in own.chain(starred.filter_map(|from| star_names(from.module.as_ref()?)).flatten()) {
        let slot = compiler.units.declare(&name);
        compiler.units.top().code.cells.push(slot);
    }
    compiler.block(&tree.statements);
    compiler.units.literal(Literal::None);
    compiler.units.emit(Instruction::Return);
    Some(compiler.units.close().0)
}

/// The function that is called after the import.
struct Entry {
    span: meanwhile_ir::Span,
    /// The call, in Python.
    call: String,
    /// What `--at` has for names that are no parameters.
    other_values: Vec<(String, String)>,
}

impl Entry {
    fn of(script: &Script, asked: &str, at: &[(String, String)]) -> Result<Self, Note> {
        let (name, fixed) = asked.split_once('(').unwrap_or((asked, ")"));
        let functions = || script.statements.iter().filter_map(Stmt::as_function_def_stmt);
        let Some(def) = functions().rfind(|def| def.name.as_str() == name.trim()) else {
            let help = habits::near_name(name, functions().map(|def| def.name.as_str()));
            return Err(Note {
                help,
                ..Note::unplaced(format!("there is no function `{name}` to start in"))
            });
        };
        let (own, other_values): (Vec<_>, _) =
            at.iter().cloned().partition(|(name, _)| def.parameters.includes(name));
        let fixed = fixed.trim_end().strip_suffix(')').unwrap_or(fixed).trim();
        let lacks_a_value = |parameter: &&ruff_python_ast::ParameterWithDefault| {
            let is_given = own.iter().any(|(name, _)| name == parameter.name().as_str());
            parameter.default.is_none() && !is_given && fixed.is_empty()
        };
        if let Some(parameter) = def.parameters.iter_non_variadic_params().find(lacks_a_value) {
            let name = parameter.name();
            let note = Note::new(span(name), format!("`{name}` has no value"));
            return Err(note.help(format!("give one, as in `--at {name}=10`")));
        }
        let keywords = own.iter().map(|(name, text)| format!("{name}={}", literal(text)));
        let arguments =
            Some(fixed.to_owned()).filter(|own| !own.is_empty()).into_iter().chain(keywords);
        let call = format!("{}({})", def.name, arguments.format(", "));
        Ok(Self { span: span(&def.name), call, other_values })
    }
}

#[derive(Default)]
struct AssignedAttributes(BTreeSet<Name>);

impl<'a> Visitor<'a> for AssignedAttributes {
    fn visit_expr(&mut self, expr: &'a Expr) {
        let assigned = expr.as_attribute_expr().filter(|own| !own.ctx.is_load());
        self.0.extend(assigned.map(|own| own.attr.as_str().into()));
        visitor::walk_expr(self, expr);
    }
}
