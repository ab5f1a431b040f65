//! Refuses a loop over a set or a map that both takes keys out of it and puts keys in.
//!
//! A loop stops the run if it finds the size changed. If the size stays the same, which keys it goes
//! on with is left open.

use crate::program::{Action, Edit, Expr, Kind, Program, Remark, Stmt, each_stmt};

/// Checks an [unshared](Program::is_unshared) program, in which each collection has one name.
pub fn check_churn(program: &Program) -> Result<(), Remark> {
    let mut found = None;
    program.each_stmt(&mut |stmt| {
        if let Action::Each(_, collection, body) = &stmt.action
            && program.type_of(collection).kind() != Some(Kind::List)
            && churns(collection, body)
        {
            found.get_or_insert(stmt.span);
        }
    });
    let message = "this loop takes keys out of what it runs over and puts others in";
    let refusal = |span| Remark::error(span, message).help("loop over a copy, with `list(...)`");
    found.map(refusal).map_or(Ok(()), Err)
}

fn churns(collection: &Expr, body: &[Stmt]) -> bool {
    let Some(root) = collection.root() else { return false };
    let (mut grows, mut shrinks) = (false, false);
    each_stmt(body, &mut |stmt| match stmt.action {
        _ if !stmt.written().any(|var| var == root) => {}
        Action::Change(Edit::Push | Edit::Extend | Edit::Tally, _) => grows = true,
        Action::Change(Edit::Discard | Edit::Clear, _) => shrinks = true,
        Action::Change(..) => {}
        // A call gives back what it has changed in any way.
        _ => (grows, shrinks) = (true, true),
    });
    grows && shrinks
}
