//! The statements that only show progress, which an outline leaves out.

use ruff_python_ast::{Expr, Stmt};

use crate::python::syntax::names::{Bound, Mentions, dotted};

const WRITERS: [&str; 6] = [
    "builtins.print",
    "sys.stdout.write",
    "sys.stdout.flush",
    "sys.stderr.write",
    "sys.stderr.flush",
    "time.sleep",
];

/// Functions that neither draw nor change anything, if they are given no function.
const LOOKERS: [&str; 12] = [
    "builtins.abs",
    "builtins.float",
    "builtins.format",
    "builtins.int",
    "builtins.len",
    "builtins.repr",
    "builtins.round",
    "builtins.str",
    "builtins.sum",
    "numpy.mean",
    "time.perf_counter",
    "time.time",
];

/// What is called, as far as its spelling and the names around it tell.
pub enum Callee {
    Library(String),
    /// A method of a progress bar or the like.
    Inert,
    Other,
}

pub struct Output<'a> {
    /// What the first part of a dotted name means.
    pub meaning: &'a dyn Fn(&str) -> Callee,
    /// Whether `table[key]` may add the key.
    pub has_defaultdict: bool,
}

impl Output<'_> {
    pub fn is_all_of(&self, stmt: &Stmt) -> bool {
        match stmt {
            Stmt::Expr(statement) if let Expr::Call(call) = &*statement.value => {
                let keywords = call.arguments.keywords.iter().map(|keyword| &keyword.value);
                self.writes(&call.func)
                    && call.arguments.args.iter().chain(keywords).all(|own| self.only_looks(own))
            }
            Stmt::If(choice) => {
                let others = choice.elif_else_clauses.iter();
                let mut tests = others.clone().flat_map(|arm| &arm.test).chain([&*choice.test]);
                let mut bodies = others.flat_map(|arm| &arm.body).chain(&choice.body);
                bodies.all(|own| self.is_all_of(own)) && tests.all(|test| self.only_looks(test))
            }
            _ => false,
        }
    }

    pub fn callee(&self, expr: &Expr) -> Callee {
        let Some(parts) = dotted(expr) else { return Callee::Other };
        match (self.meaning)(parts[0]) {
            Callee::Library(path) => {
                Callee::Library([&[path.as_str()], &parts[1..]].concat().join("."))
            }
            other => other,
        }
    }

    fn writes(&self, callee: &Expr) -> bool {
        match self.callee(callee) {
            Callee::Library(path) => WRITERS.contains(&path.as_str()),
            Callee::Inert => true,
            Callee::Other => false,
        }
    }

    fn only_looks(&self, expr: &Expr) -> bool {
        let is_looker = |callee: &&Expr| match (self.callee(callee), callee) {
            (Callee::Library(path), _) => LOOKERS.contains(&path.as_str()),
            (_, Expr::Attribute(method)) => method.value.is_string_literal_expr(),
            _ => false,
        };
        let may_add_a_key = self.has_defaultdict
            && ruff_python_ast::helpers::any_over_expr(expr, &Expr::is_subscript_expr);
        let bound = Bound::within(expr);
        bound.names.is_empty()
            && !bound.yields
            && !may_add_a_key
            && Mentions::within(expr).called.iter().all(is_looker)
    }
}
