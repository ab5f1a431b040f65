//! Keeps only the lengths of the lists in a list, as of the chains of a hash table.
//!
//! The side condition: they start alike, are only pushed to, and nothing but their lengths is asked.

use crate::program::blocks::{mentions, replaced};
use crate::program::terms::{element, length, repeat};
use crate::program::{Action, Builder, Edit, Expr, Kind, Op, Program, Type, Var};

pub fn of_chains(program: &Program, table: Var) -> Option<Program> {
    let ty = &program.variable(table).ty;
    (ty.kind() == Some(Kind::List) && ty.element().kind() == Some(Kind::List)).then_some(())?;
    let mut b = Builder::from_copy(program);
    let lengths = b.program.piece(table, Type::Integer.list(), "{}", "{}");
    let cell = |chain: &Expr| match chain.parts()? {
        (Op::Element, [own, at]) if own.var() == Some(table) => Some(element(lengths, at)),
        _ => None,
    };
    let mut reduced = b.rebuilt(program, |b, _, stmt| match (&stmt.action, stmt.operands()) {
        (Action::Assign(var, value), _)
            if *var == table
                && let Some((chain, count)) = value.filled() =>
        {
            b.assign(lengths, repeat(length(chain), count));
        }
        (Action::Change(Edit::Push, _), [chain, _]) if let Some(cell) = cell(chain) => {
            b.change(Edit::Store, &cell, [cell.clone() + 1]);
        }
        (Action::Each(chain, all, body), _) if all.var() == Some(table) => {
            let size = b.program.temporary(Type::Integer);
            let round = replaced(body, |expr| (*expr == length(*chain)).then(|| size.into()));
            let action = if mentions(&round, *chain) == 0 {
                Action::Each(size, lengths.into(), round)
            } else {
                stmt.action
            };
            b.emit(action);
        }
        _ => b.block.push(stmt),
    });
    reduced.procedures[0].body = replaced(reduced.body(), |expr| match expr.parts()? {
        (Op::Length, [own]) if own.var() == Some(table) => Some(length(lengths)),
        (Op::Length, [chain]) => cell(chain),
        _ => None,
    });
    (mentions(reduced.body(), table) == 0).then_some(reduced)
}
