//! What each statement of the module binds, in the order in which they run.
//!
//! The module is taken as it is once it has been imported, which leaves out what stands under
//! `if __name__ == "__main__"`. Only plain assignments, definitions and imports are understood.

use std::collections::BTreeMap;

use meanwhile_ir::Span;
use ruff_python_ast::{self as ast, Expr, Stmt};

use crate::python::syntax::names::{Bound, Mentions, has_active_annotation, imported};
use crate::python::syntax::parse::{Tree, span};

/// What `from module import *` binds, for each module that is known.
const EXPORTS: &str = include_str!("../library/exports.txt");

/// Modules whose `*` replaces nothing that is read.
const HARMLESS_STARS: [&str; 3] = ["matplotlib.pyplot", "turtle", "tkinter"];

/// The names of numpy for which `pylab` keeps Python's own.
const KEPT_BY_PYLAB: [&str; 6] = ["abs", "bool", "bytes", "max", "min", "round"];

pub struct Bindings<'a> {
    pub tree: &'a Tree,
    /// The statements of the module, each with whether it stands under the guard.
    pub statements: Vec<(&'a Stmt, bool)>,
    names: BTreeMap<&'a str, Vec<Binding<'a>>>,
    /// The imports with `*` from modules that are not known.
    pub unknown_stars: Vec<Span>,
    /// Whether `/` divides exactly, whichever Python runs the file.
    pub imports_division: bool,
    /// Each assignment to a `global`, with the number of the statement that it is in.
    assignments: Vec<(&'a str, Span, usize)>,
}

#[derive(Clone)]
pub struct Binding<'a> {
    pub meaning: Meaning<'a>,
    pub place: Span,
    /// The number of its statement.
    pub statement: usize,
}

#[derive(Clone, PartialEq)]
pub enum Meaning<'a> {
    Library(String),
    Function(&'a ast::StmtFunctionDef),
    /// What a plain assignment gives it.
    Value,
    /// Something that is not read, and what that is.
    Unread(&'static str),
}

/// The names that an import binds, each with what it stands for. A `*` is left out.
pub fn imports(stmt: &Stmt) -> Vec<(&ast::Alias, String)> {
    // A leading dot keeps a path from meaning anything, as the library's own modules must not.
    let public = |path: String| {
        if path.starts_with('_') || path.contains("._") { format!(".{path}") } else { path }
    };
    match stmt {
        Stmt::Import(import) => {
            let path = |alias: &ast::Alias| {
                if alias.asname.is_some() {
                    alias.name.to_string()
                } else {
                    imported(alias).to_owned()
                }
            };
            import.names.iter().map(|alias| (alias, public(path(alias)))).collect()
        }
        Stmt::ImportFrom(import) => {
            let module = import.module.as_ref().map_or("", ast::Identifier::as_str);
            let dots = if import.level > 0 { "." } else { "" };
            let named = import.names.iter().filter(|alias| alias.name.as_str() != "*");
            named.map(|alias| (alias, public(format!("{dots}{module}.{}", alias.name)))).collect()
        }
        _ => Vec::new(),
    }
}

/// Whether an import asks one of the library's modules for something that it is not known to have.
pub fn may_fail(stmt: &Stmt) -> bool {
    match stmt {
        Stmt::Import(import) => import.names.iter().any(|alias| {
            let package = alias.name.split('.').next().unwrap_or_default();
            exports(package).is_some() && exports(&alias.name).is_none()
        }),
        _ => imports(stmt).iter().filter_map(|(_, path)| path.rsplit_once('.')).any(
            |(module, name)| exports(module).is_some_and(|mut all| !all.any(|own| own == name)),
        ),
    }
}

fn main_guard(stmt: &Stmt) -> Option<&ast::StmtIf> {
    let choice = stmt.as_if_stmt().filter(|choice| choice.elif_else_clauses.is_empty())?;
    let test = choice.test.as_compare_expr().filter(|test| *test.ops == [ast::CmpOp::Eq])?;
    let sides = [&*test.left, test.comparators.first()?];
    let is_name = |e: &&Expr| e.as_name_expr().is_some_and(|name| name.id == "__name__");
    let is_main = |e: &&Expr| e.as_string_literal_expr().is_some_and(|s| s.value == *"__main__");
    (sides.iter().any(is_name) && sides.iter().any(is_main)).then_some(choice)
}

/// Whether a path is that of a module of the library.
pub fn is_module(path: &str) -> bool {
    path == "builtins" || exports(path).is_some()
}

/// The public names of a module of the library.
pub fn exports(module: &str) -> Option<impl Iterator<Item = &'static str>> {
    EXPORTS
        .lines()
        .find_map(|line| line.strip_prefix(module)?.strip_prefix(':'))
        .map(str::split_whitespace)
}

impl<'a> Bindings<'a> {
    pub fn of(tree: &'a Tree) -> Self {
        let flat = |stmt: &'a Stmt| match main_guard(stmt) {
            Some(guard) => guard.body.iter().map(|inner| (inner, true)).collect(),
            None => vec![(stmt, false)],
        };
        let statements: Vec<_> = tree.statements.iter().flat_map(flat).collect();
        let mut all = Self {
            tree,
            statements: statements.clone(),
            names: BTreeMap::new(),
            unknown_stars: Vec::new(),
            imports_division: false,
            assignments: Vec::new(),
        };
        statements
            .into_iter()
            .enumerate()
            .for_each(|(number, (stmt, _))| all.statement(stmt, number));
        all
    }

    fn statement(&mut self, stmt: &'a Stmt, number: usize) {
        let whole = std::slice::from_ref(stmt);
        let inner = Mentions::of(whole).statements;
        let bodies = inner.iter().filter_map(|stmt| {
            stmt.as_function_def_stmt()
                .map(|def| &def.body[..])
                .or(stmt.as_class_def_stmt().map(|class| &class.body[..]))
        });
        for Bound { names, globals, .. } in bodies.map(Bound::by) {
            let assigned = names.into_iter().filter(|(name, _)| globals.contains(name));
            self.assignments.extend(assigned.map(|(name, place)| (name, place, number)));
        }
        let meaning = match stmt {
            Stmt::AnnAssign(assign) if assign.value.is_none() && !has_active_annotation(stmt) => {
                return;
            }
            Stmt::Assign(_) | Stmt::AnnAssign(_) | Stmt::AugAssign(_) => Meaning::Value,
            Stmt::FunctionDef(def) => Meaning::Function(def),
            Stmt::ClassDef(_) => Meaning::Unread("a class"),
            _ => Meaning::Unread("set by running the module"),
        };
        // An import that is tried is taken to succeed.
        let tried = stmt.as_try_stmt().map_or(whole, |attempt| &attempt.body);
        let paths: BTreeMap<_, _> =
            tried.iter().flat_map(imports).map(|(alias, path)| (span(alias).start, path)).collect();
        self.imports_division |= paths.values().any(|path| path == ".__future__.division");
        for (name, place) in Bound::by(whole).names {
            let meaning = match (&meaning, paths.get(&place.start)) {
                (_, Some(path)) => Meaning::Library(path.clone()),
                (Meaning::Function(def), _) if place != span(&def.name) => {
                    Meaning::Unread("set by running the module")
                }
                (other, _) => other.clone(),
            };
            self.names.entry(name).or_default().push(Binding { meaning, place, statement: number });
        }
        for import in inner.iter().filter_map(|stmt| stmt.as_import_from_stmt()) {
            if import.names.iter().any(|alias| alias.name.as_str() == "*") {
                self.star(import, number, tried.iter().any(|stmt| span(stmt) == span(import)));
            }
        }
    }

    fn star(&mut self, import: &'a ast::StmtImportFrom, statement: usize, is_certain: bool) {
        let (from, place) = (
            import.module.as_ref().filter(|_| import.level == 0).map_or("", |m| m.as_str()),
            span(import),
        );
        for home in if from == "pylab" { vec!["numpy", "numpy.random"] } else { vec![from] } {
            let Some(names) = exports(home) else {
                return self
                    .unknown_stars
                    .extend((!HARMLESS_STARS.contains(&from)).then_some(place));
            };
            for name in names.filter(|name| from != "pylab" || !KEPT_BY_PYLAB.contains(name)) {
                let meaning = if is_certain {
                    Meaning::Library(format!("{home}.{name}"))
                } else {
                    Meaning::Unread("set by running the module")
                };
                self.names.entry(name).or_default().push(Binding { meaning, place, statement });
            }
        }
    }

    pub fn is_guarded(&self, binding: &Binding) -> bool {
        self.statements[binding.statement].1
    }

    /// Every binding of a name, in order.
    pub fn all(&self, name: &str) -> &[Binding<'a>] {
        self.names.get(name).map_or(&[], Vec::as_slice)
    }

    /// The binding that a name has when the statement with this number starts. One under the guard
    /// counts only if the name has no other.
    pub fn before(&self, name: &str, statement: usize) -> Option<&Binding<'a>> {
        let is_only_guarded = self.all(name).iter().all(|binding| self.is_guarded(binding));
        self.all(name).iter().rfind(|binding| {
            binding.statement < statement && self.is_guarded(binding) == is_only_guarded
        })
    }

    /// The binding that a name has in the end.
    pub fn last(&self, name: &str) -> Option<&Binding<'a>> {
        self.before(name, usize::MAX)
    }

    /// Each definition of a name as a function, with the number of its statement.
    pub fn definitions(
        &self,
        name: &str,
    ) -> impl DoubleEndedIterator<Item = (&'a ast::StmtFunctionDef, usize)> {
        self.all(name).iter().filter_map(|binding| match binding.meaning {
            Meaning::Function(def) => Some((def, binding.statement)),
            _ => None,
        })
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.names.keys().copied()
    }

    /// Where functions assign a name as a `global`, each with the number of its statement.
    pub fn assignments(&self, name: &str) -> impl Iterator<Item = (Span, usize)> {
        self.assignments
            .iter()
            .filter(move |(own, ..)| *own == name)
            .map(|(_, place, statement)| (*place, *statement))
    }
}
