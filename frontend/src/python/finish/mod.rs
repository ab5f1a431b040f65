//! What is done with the statements of the last pass: a check of its lists, and tidying.

pub mod aliases;
mod residues;
mod tidy;

use meanwhile_ir::{Span, Stmt, StmtKind};
pub use tidy::tidy;

use super::model::term::integer;

/// Ends a body in a `return`, as the typed program wants. No run gets to one that is added.
pub fn end_in_return(body: &mut Vec<Stmt>, span: Span) {
    if !matches!(body.last(), Some(Stmt { kind: StmtKind::Return(_), .. })) {
        body.push(Stmt::new(StmtKind::Return(integer(0)), span));
    }
}
