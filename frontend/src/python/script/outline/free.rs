//! The names that an expression takes from the scope around it, and those that it binds there.

use std::collections::BTreeSet;

use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{Comprehension, Expr};

use crate::python::syntax::names::Bound;

#[derive(Default)]
pub struct Free<'a> {
    pub names: BTreeSet<&'a str>,
    /// Those of them that are bound.
    pub bound: BTreeSet<&'a str>,
    /// The variables of list comprehensions, which Python 2 leaves behind.
    pub leaked: BTreeSet<&'a str>,
    hidden: Vec<&'a str>,
}

impl<'a> Free<'a> {
    pub fn of(expr: &'a Expr) -> Self {
        let mut free = Self::default();
        free.visit_expr(expr);
        free
    }
}

impl<'a> Visitor<'a> for Free<'a> {
    fn visit_expr(&mut self, expr: &'a Expr) {
        let outside = self.hidden.len();
        let clauses: &[Comprehension] = match expr {
            Expr::ListComp(all) => &all.generators,
            Expr::SetComp(all) => &all.generators,
            Expr::DictComp(all) => &all.generators,
            Expr::Generator(all) => &all.generators,
            _ => &[],
        };
        // The first sequence of a comprehension and the defaults of a `lambda` are found outside.
        clauses.first().inspect(|first| self.visit_expr(&first.iter));
        let targets = clauses.iter().flat_map(|clause| Bound::within(&clause.target).names);
        self.hidden.extend(targets.map(|(name, _)| name));
        match expr {
            Expr::ListComp(_) => self.leaked.extend(&self.hidden[outside..]),
            Expr::Lambda(lambda) if let Some(parameters) = &lambda.parameters => {
                self.visit_parameters(parameters);
                self.hidden.extend(parameters.iter().map(|own| own.name().as_str()));
            }
            Expr::Name(name) if !self.hidden.contains(&name.id.as_str()) => {
                self.names.insert(&name.id);
                self.bound.extend((!name.ctx.is_load()).then_some(name.id.as_str()));
            }
            _ => {}
        }
        match expr {
            Expr::Lambda(lambda) => self.visit_expr(&lambda.body),
            _ => {
                let first = clauses.first().map(|first| &first.iter);
                visitor::walk_expr(&mut Without { free: self, first }, expr);
            }
        }
        self.hidden.truncate(outside);
    }
}

/// Visits the parts of an expression, but for one that has been visited.
struct Without<'f, 'a> {
    free: &'f mut Free<'a>,
    first: Option<&'a Expr>,
}

impl<'a> Visitor<'a> for Without<'_, 'a> {
    fn visit_expr(&mut self, expr: &'a Expr) {
        if self.first.is_none_or(|first| !std::ptr::eq(first, expr)) {
            self.free.visit_expr(expr);
        }
    }
}
