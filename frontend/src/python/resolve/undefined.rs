//! The names that a function calls and that nothing defines: a typo, or an import that is missing.

use std::collections::BTreeSet;

use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Expr, Stmt};

use super::bindings::{Bindings, exports};
use super::built_in::is_built_in;
use crate::python::syntax::names::{Mentions, imported};

/// The first names of what a function calls, such as `np` of `np.sum(x)`, that are surely not defined.
pub fn undefined_callees<'a>(
    module: &Bindings,
    function: &'a ast::StmtFunctionDef,
) -> Vec<&'a ast::ExprName> {
    if !module.unknown_stars.is_empty() {
        return Vec::new();
    }
    let mut own = OwnNames::default();
    own.visit_parameters(&function.parameters);
    own.visit_body(&function.body);
    let is_defined = |name: &str| {
        own.0.contains(name)
            || is_built_in(name)
            || !module.all(name).is_empty()
            || module.assignments(name).next().is_some()
    };
    let callees = Mentions::of(&function.body).called.into_iter().filter_map(first_name);
    callees.filter(|name| !is_defined(&name.id)).collect()
}

/// The import that would give this name its usual meaning, if that is to draw.
pub fn import_for_draws(name: &str) -> Option<String> {
    match name {
        "random" | "secrets" | "numpy" => Some(format!("import {name}")),
        "np" => Some("import numpy as np".to_owned()),
        _ => {
            exports("random")?.any(|own| own == name).then(|| format!("from random import {name}"))
        }
    }
}

fn first_name(expr: &Expr) -> Option<&ast::ExprName> {
    match expr {
        Expr::Attribute(attribute) => first_name(&attribute.value),
        other => other.as_name_expr(),
    }
}

/// The names that a function binds, in any of the scopes within it.
#[derive(Default)]
struct OwnNames<'a>(BTreeSet<&'a str>);

impl<'a> Visitor<'a> for OwnNames<'a> {
    fn visit_stmt(&mut self, stmt: &'a Stmt) {
        self.0.extend(stmt.as_function_def_stmt().map(|def| def.name.as_str()));
        self.0.extend(stmt.as_class_def_stmt().map(|class| class.name.as_str()));
        visitor::walk_stmt(self, stmt);
    }

    fn visit_expr(&mut self, expr: &'a Expr) {
        let target = expr.as_name_expr().filter(|name| !name.ctx.is_load());
        self.0.extend(target.map(|name| name.id.as_str()));
        visitor::walk_expr(self, expr);
    }

    fn visit_parameter(&mut self, parameter: &'a ast::Parameter) {
        self.0.insert(&parameter.name);
    }

    fn visit_alias(&mut self, alias: &'a ast::Alias) {
        self.0.insert(imported(alias));
    }
}
