//! Writes the operations on a list as loops over it, so that a reduction need only know loops.

use crate::program::terms::{apply, blank, element, equal, length, less, plus, rewrite};
use crate::program::{Action, Builder, Edit, Expr, Kind, Op, Program, Type, Var};

/// The program with a loop for each operation on the list that is `wanted`, and that has one.
/// Whatever is added to the list is pushed one by one.
pub fn as_loops(program: &Program, list: Var, wanted: impl Fn(&Op, &[Expr]) -> bool) -> Program {
    let own = &Expr::from(list);
    Builder::from_copy(program).rebuilt(program, |b, _, mut stmt| {
        let first = usize::from(stmt.changed().is_some());
        for operand in stmt.operands_mut()[first..].iter_mut().filter(|e| e.mentions(list)) {
            *operand = rewrite(operand, &mut |part| match part.parts() {
                Some((op, [all, rest @ ..])) if all == own && wanted(op, rest) => {
                    by_loop(b, &part).unwrap_or(part)
                }
                _ => part,
            });
        }
        match (&stmt.action, stmt.operands()) {
            (Action::Change(Edit::Extend, _), [to @ Expr::Var(var), from])
                if (to == own || from == own) && !from.mentions(*var) =>
            {
                b.each(from.clone(), |b, item| b.change(Edit::Push, to, [item]));
            }
            _ => b.block.push(stmt),
        }
    })
}

/// Emits the loop for an operation, and gives its value.
fn by_loop(b: &mut Builder, expr: &Expr) -> Option<Expr> {
    let (op, [list, rest @ ..]) = expr.parts()? else { return None };
    let ty = b.program.type_of(expr);
    let gather = |b: &mut Builder, ty: Type| {
        let all = b.start(ty.clone(), blank(&ty));
        b.each(list.clone(), |b, item| b.change(Edit::Push, all, [item]));
        Expr::from(all)
    };
    let add_up = |b: &mut Builder, ty: Type, amount: &dyn Fn(Expr) -> Expr| {
        let total = b.start(ty, 0);
        b.each(list.clone(), |b, item| b.assign(total, plus(total, amount(item))));
        Expr::from(total)
    };
    Some(match (op, rest) {
        (Op::Convert(Kind::Set | Kind::Map), _) => gather(b, ty),
        (Op::Sorted, _) => apply(Op::Sorted, vec![gather(b, ty)]),
        (Op::Sum, _) => add_up(b, ty, &|item| item),
        (Op::Count, [wanted]) => add_up(b, ty, &|item| equal(item, wanted)),
        (Op::Contains, [wanted]) => less(0, add_up(b, Type::Integer, &|item| equal(item, wanted))),
        (Op::Slice, [from @ Expr::Number(_), to]) if to.is_constant() || *to == length(list) => {
            let part = b.start(ty.clone(), blank(&ty));
            b.count_up(from, to.clone(), |b, at| b.change(Edit::Push, part, [element(list, at)]));
            part.into()
        }
        (Op::Element, [at @ Expr::Number(_)]) => {
            let item = b.start(ty.clone(), blank(&ty));
            b.count_up(at, at.clone() + 1, |b, at| b.assign(item, element(list, at)));
            item.into()
        }
        _ => return None,
    })
}
