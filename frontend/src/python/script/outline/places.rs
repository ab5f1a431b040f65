//! The way from a place in a script back to what stands there.

use meanwhile_ir::Span;
use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{Expr, Stmt};

use crate::python::syntax::parse::span;

#[derive(Clone, Copy)]
pub enum Node<'a> {
    Stmt(&'a Stmt),
    Expr(&'a Expr),
}

/// The innermost statement or expression that has just this span.
pub fn node_at(statements: &[Stmt], wanted: Span) -> Option<Node<'_>> {
    let mut search = Search { wanted, found: None };
    search.visit_body(statements);
    search.found
}

struct Search<'a> {
    wanted: Span,
    found: Option<Node<'a>>,
}

impl<'a> Search<'a> {
    /// Says whether the place lies in the node.
    fn enter(&mut self, node: Node<'a>, own: Span) -> bool {
        if own == self.wanted {
            self.found = Some(node);
        }
        own.start <= self.wanted.start && self.wanted.end <= own.end
    }
}

impl<'a> Visitor<'a> for Search<'a> {
    fn visit_stmt(&mut self, stmt: &'a Stmt) {
        if self.enter(Node::Stmt(stmt), span(stmt)) {
            visitor::walk_stmt(self, stmt);
        }
    }

    fn visit_expr(&mut self, expr: &'a Expr) {
        if self.enter(Node::Expr(expr), span(expr)) {
            visitor::walk_expr(self, expr);
        }
    }
}
