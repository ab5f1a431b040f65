//! Keeps a collection sorted if its order is never seen.
//!
//! Runs that differ only in that order then have one state: five dice make 252 and not 7,776.

use crate::analysis::order::ordered;
use crate::program::terms::length;
use crate::program::{Action, Builder, Edit, Expr, Kind, Op, Program, Var};

pub fn reduce(program: &mut Program) -> bool {
    let Ok(mut ordered) = ordered(program) else { return false };
    let mut is_reduced = false;
    // These get their values where no statement can sort them.
    ordered.extend(program.procedures.iter().flat_map(|procedure| &procedure.parameters));
    program.each_stmt(&mut |stmt| {
        if !matches!(stmt.action, Action::Assign(..)) {
            ordered.extend(stmt.targets());
        }
    });
    Builder::rewrite(program, |b, stmt| {
        let is_bag =
            |var: &Var| b.program.variable(*var).ty.kind().is_some() && !ordered.contains(var);
        let Some(bag) = stmt.written().next().filter(is_bag) else { return b.block.push(stmt) };
        let is_list = b.program.variable(bag).ty.kind() == Some(Kind::List);
        // So many elements at the start are still in order after the statement.
        let sorted = match (&stmt.action, stmt.operands()) {
            (Action::Assign(_, Expr::Apply(Op::Sorted | Op::Repeat, _)), _) => None,
            (Action::Change(Edit::Clear | Edit::Discard, _), [Expr::Var(_), ..]) => None,
            (Action::Assign(_, value), _)
                if value.listed().is_some_and(|items| items.len() < 2) =>
            {
                None
            }
            (Action::Change(Edit::Shuffle | Edit::Reverse | Edit::Sort, _), [Expr::Var(_), ..]) => {
                is_reduced = true;
                return;
            }
            (Action::Change(Edit::Push, _), [Expr::Var(_), _]) if is_list => Some(length(bag) - 1),
            _ => Some(0.into()),
        };
        b.block.push(stmt);
        is_reduced |= sorted.is_some();
        sorted.into_iter().for_each(|sorted| b.change(Edit::Sort, bag, [sorted]));
    });
    is_reduced
}
