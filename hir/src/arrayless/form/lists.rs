//! Writes every use of a list as a use of its cells.
//!
//! | before | after |
//! |---|---|
//! | `sum(a)`, `count(a, x)`, `x in a` | a loop over `a` |
//! | `max(a)`, `min(a[i:j])` | a loop that starts from the first element |
//! | `for x in a { ... }`, also over a slice | `for i in range(0, len(a)) { x := a[i]; ... }` |
//! | `a := []; for i in range(0, n) { push(a, x) }` | `a := [0]*n; for i in range(0, n) { a[i] := x }` |
//! | `a := range(1, n + 1)` | `a := [0]*n; for i in range(0, n) { a[i] := i + 1 }` |

use std::slice;

use itertools::Itertools;

use crate::normal::items::as_loops;
use crate::program::blocks::{any_stmt, mentions, ways_out, written};
use crate::program::terms::{element, length, less, max, min, repeat, rewrite, times};
use crate::program::{Action, Builder, Edit, Expr, Op, Program, Stmt, Type, Var};

fn is_row(program: &Program, var: Var) -> bool {
    [Type::Integer.list(), Type::Truth.list()].contains(&program.variable(var).ty)
}

/// All but the last line of the table.
pub fn by_index(program: &Program) -> Program {
    let lists = written(program.body()).into_iter().filter(|var| is_row(program, *var));
    let is_wanted = |op: &Op, _: &[Expr]| matches!(op, Op::Sum | Op::Count | Op::Contains);
    let looped = lists.fold(program.clone(), |own, list| as_loops(&own, list, is_wanted));
    let mut indexed = Builder::from_copy(&looped).rebuilt(&looped, |b, _, mut stmt| {
        for operand in stmt.operands_mut() {
            *operand = rewrite(operand, &mut |part| extreme(b, &part).unwrap_or(part));
        }
        match stmt.action {
            Action::Each(item, all, body)
                if let Some((list, from, to)) = stretch(&looped, &all)
                    && !written(&body).contains(&list) =>
            {
                b.count_up(from, to, |b, at| {
                    b.assign(item, element(list, at));
                    b.block.extend(body);
                });
            }
            _ => b.block.push(stmt),
        }
    });
    for at in 0..indexed.body().len() {
        without_pushes(&mut indexed, at);
    }
    indexed
}

/// The list that an expression is a part of, the first index of that part and the one after its last.
fn stretch(program: &Program, all: &Expr) -> Option<(Var, Expr, Expr)> {
    let found = match all.parts() {
        Some((Op::Slice, [list, from, to])) => (list.var()?, from.clone(), to.clone()),
        _ => (all.var()?, 0.into(), length(all)),
    };
    is_row(program, found.0).then_some(found)
}

/// Emits the loop for the least or the greatest element of a list, and gives that.
fn extreme(b: &mut Builder, expr: &Expr) -> Option<Expr> {
    let (op @ (Op::Least | Op::Greatest), [all]) = expr.parts()? else { return None };
    let (list, from, to) = stretch(&b.program, all)?;
    let best = b.start(b.program.type_of(expr), 0);
    b.when(less(&from, &to), |b| {
        b.assign(best, element(list, &from));
        b.count_up(from.clone() + 1, to.clone(), |b, at| {
            let next = element(list, at);
            b.assign(best, if *op == Op::Least { min(best, next) } else { max(best, next) });
        });
    });
    Some(best.into())
}

/// Gives a list its whole length at once, if it starts empty here and each round of one loop adds to it.
fn without_pushes(program: &mut Program, at: usize) -> Option<()> {
    let Action::Assign(list, first) = &program.body()[at].action else { return None };
    let list = *list;
    (is_row(program, list) && first.listed()?.is_empty()).then_some(())?;
    let uses = |stmt: &Stmt| mentions(slice::from_ref(stmt), list);
    let next = at + 1 + program.body()[at + 1..].iter().position(|stmt| uses(stmt) > 0)?;
    let Action::Each(item, all, body) = &program.body()[next].action else { return None };
    let push = body.iter().position(|stmt| stmt.changed() == Some(list))?;
    let Action::Change(Edit::Push, operands) = &body[push].action else { return None };
    let is_plain = uses(&program.body()[next]) == 1
        && program.is_fixed(all)
        && !all.is_partial()
        && !ways_out(body).iter().any(|way| matches!(way.action, Action::Exit(_)))
        && !any_stmt(&body[push..=push], |stmt| stmt.operands()[0].var().is_none());
    let (start, _) = all.counted().filter(|_| is_plain)?;
    let store = vec![element(list, Expr::from(*item) - start), operands[1].clone()];
    let whole = Action::Assign(list, repeat(0, length(all)));
    let body = &mut program.procedures[0].body;
    body[at].action = whole;
    body[next].blocks_mut()[0][push].action = Action::Change(Edit::Store, store);
    Some(())
}

/// The last line of the table. The simplifier undoes it for a constant length, so it comes after that.
pub fn filled_by_loops(program: &Program) -> Program {
    Builder::from_copy(program).rebuilt(program, |b, _, stmt| match &stmt.action {
        Action::Assign(list, all)
            if is_row(program, *list)
                && program.is_fixed(all)
                && let Some((start, step)) = progression(all) =>
        {
            b.assign(*list, repeat(0, length(all)));
            b.count_up(0, length(all), |b, at| {
                b.change(Edit::Store, element(*list, &at), [times(step, at) + start]);
            });
        }
        _ => b.block.push(stmt),
    })
}

/// The first element of a list that goes up or down in equal steps, and that step.
fn progression(all: &Expr) -> Option<(Expr, Expr)> {
    if let Some((start, _)) = all.counted() {
        return Some((start.clone(), 1.into()));
    }
    let items = all.listed()?;
    let steps = items.windows(2).map(|pair| Some(pair[1].number()? - pair[0].number()?));
    let step = steps.into_iter().all_equal_value().ok()??;
    (!step.is_zero()).then(|| (items[0].clone(), step.into()))
}
