//! The library's table: what Python and its libraries provide, written in Python on a few primitives.
//!
//! Each `def` in `library/` is a row. Its signature is the real function's, less what is not read, and
//! its annotations are the types that it allows. Anything that has no row is refused by name.

use std::collections::HashMap;
use std::sync::{LazyLock, OnceLock};

use meanwhile_ir::{Budget, fuse};
use ruff_python_ast as ast;

use super::bindings::imports;
use super::desugar::{Body, Desugarer, Origin};
use super::tree::{Constant, Default, Function};
use crate::python::syntax::names::{Bound, imported};
use crate::python::syntax::parse::Tree;

macro_rules! files {
    ($($module:literal),*) => { [$(($module, include_str!(concat!("../library/", $module, ".py")))),*] };
}

const FILES: [(&str, &str); 24] = files!(
    "_arrays",
    "_boxes",
    "_draws",
    "_numbers",
    "_operators",
    "_reals",
    "_sequences",
    "builtins",
    "collections",
    "copy",
    "fractions",
    "functools",
    "itertools",
    "logging",
    "math",
    "numpy",
    "numpy.random",
    "operator",
    "pprint",
    "random",
    "secrets",
    "statistics",
    "sys",
    "time"
);

pub enum Row {
    Function(Function),
    /// A function of a class that is given the object as its first argument.
    Method(Function),
    /// One that is called when its name is read.
    Property(Function),
    /// A class, with the path of its base.
    Class(Option<String>),
    Constant(Constant),
}

/// The rows of each module, by their paths. A module is resolved when it is first needed.
pub struct Library([OnceLock<HashMap<String, Row>>; FILES.len()]);

pub fn library() -> &'static Library {
    static LIBRARY: LazyLock<Library> =
        LazyLock::new(|| Library([const { OnceLock::new() }; FILES.len()]));
    &LIBRARY
}

impl Library {
    /// The row with this path, and the path as the table keeps it.
    pub fn row(&'static self, path: &str) -> Option<(&'static str, &'static Row)> {
        let is_home = |(_, (module, _)): &(usize, &(&str, &str))| {
            path.strip_prefix(module).is_some_and(|rest| rest.starts_with('.'))
        };
        let (at, (module, text)) =
            FILES.iter().enumerate().filter(is_home).max_by_key(|(_, (module, _))| module.len())?;
        // The table is the same for every question, so no budget pays for it.
        let rows = self.0[at].get_or_init(|| {
            fuse::guard(&Budget::unlimited(), || rows(module, text)).unwrap_or_default()
        });
        match rows.get_key_value(path)? {
            (_, Row::Constant(Constant::Path(other))) => self.row(other),
            (path, row) => Some((path, row)),
        }
    }

    /// A string of the table, as one that lives as long as the table.
    pub fn quote(&self, words: &str) -> Option<&'static str> {
        FILES.iter().find_map(|(_, text)| text.find(words).map(|at| &text[at..at + words.len()]))
    }

    /// The paths of a class and of its bases.
    pub fn ancestors(&'static self, class: &str) -> impl Iterator<Item = &'static str> {
        let base = |(_, row): &(_, &'static Row)| {
            if let Row::Class(Some(base)) = row { self.row(base) } else { None }
        };
        std::iter::successors(self.row(class), base).map(|(path, _)| path)
    }

    /// What a class has under a name, itself or from a base.
    pub fn member(&'static self, class: &str, name: &str) -> Option<(&'static str, &'static Row)> {
        self.ancestors(class).find_map(|class| self.row(&format!("{class}.{name}")))
    }
}

fn rows(module: &str, text: &str) -> HashMap<String, Row> {
    let tree = Tree::of(text).expect("the table is shallow");
    debug_assert!(tree.first_error().is_none(), "{module}: {:?}", tree.first_error());
    let own = Bound::by(&tree.statements)
        .names
        .into_iter()
        .map(|(name, _)| (name.to_owned(), format!("{module}.{name}")));
    let foreign =
        tree.statements.iter().flat_map(imports).map(|(alias, path)| {
            (imported(alias).to_owned(), path.trim_start_matches('.').to_owned())
        });
    let paths: HashMap<_, _> = own.chain(foreign).collect();
    let mut all = HashMap::new();
    add_rows(
        &mut Desugarer::new(text, Origin::Library(&paths)),
        &tree.statements,
        module,
        &paths,
        &mut all,
    );
    all
}

fn add_rows<'a>(
    desugarer: &mut Desugarer<'a>,
    statements: &'a [ast::Stmt],
    home: &str,
    paths: &HashMap<String, String>,
    rows: &mut HashMap<String, Row>,
) {
    let path_of = |expr: &ast::Expr| {
        expr.as_name_expr().map(|name| {
            paths.get(name.id.as_str()).cloned().unwrap_or(format!("builtins.{}", name.id))
        })
    };
    for stmt in statements {
        let (name, row) = match stmt {
            ast::Stmt::FunctionDef(def) => {
                let mut function = desugarer.function(Body::Def(def), None, &mut |own, default| {
                    Default::Constant(
                        own.constant(default)
                            .or(path_of(default).map(Constant::Path))
                            .expect("a default in the table is a literal or a name"),
                    )
                });
                function.name = format!("{}.{}", home.trim_start_matches("builtins."), def.name)
                    .trim_start_matches("builtins.")
                    .to_owned();
                let is_method =
                    function.parameters.first().is_some_and(|first| first.name == "self");
                let is_property = def.decorator_list.iter().any(|decorator| {
                    path_of(&decorator.expression).as_deref() == Some("builtins.property")
                });
                (
                    def.name.as_str(),
                    if is_property {
                        Row::Property(function)
                    } else if is_method {
                        Row::Method(function)
                    } else {
                        Row::Function(function)
                    },
                )
            }
            ast::Stmt::ClassDef(class) => {
                add_rows(desugarer, &class.body, &format!("{home}.{}", class.name), paths, rows);
                (class.name.as_str(), Row::Class(class.bases().first().and_then(path_of)))
            }
            ast::Stmt::Assign(ast::StmtAssign { targets, value, .. })
                if let [ast::Expr::Name(name)] = &targets[..] =>
            {
                let constant = desugarer.constant(value).or(path_of(value).map(Constant::Path));
                (
                    name.id.as_str(),
                    Row::Constant(constant.expect("a value in the table is a literal or a name")),
                )
            }
            _ => continue,
        };
        rows.insert(format!("{home}.{name}"), row);
    }
}
