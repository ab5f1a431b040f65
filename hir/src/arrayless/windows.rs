//! Cuts an array down to the cells that are used, and makes an array of a set of integers.
//!
//! An array may be longer than it need be, so that its indices can start at 1, or because the length
//! of a global one is a constant. A draw or a loop suggests the range of the indices or the keys,
//! and each of them must be proved to lie in it.

use itertools::Itertools;

use super::form::{normalise, proved, require};
use super::row::{Course, Row, given, same, slope};
use crate::program::blocks::{any_stmt, each_expr, mentions};
use crate::program::terms::{and, at_most, element, equal, max, plus, repeat, rewrite};
use crate::program::{
    Action, Builder, Draw, Edit, Expr, Kind, Op, Program, Stmt, Type, Var, each_stmt,
};

/// The most ranges that are tried for one array.
const MOST_RANGES: usize = 3;

pub fn fitted(mut program: Program) -> Program {
    for set in program.body().iter().flat_map(Stmt::targets).copied().collect_vec() {
        program = as_flags(&program, set).unwrap_or(program);
    }
    for row in Row::all(&program) {
        program = row.again(&program).and_then(|row| cut_down(&program, &row)).unwrap_or(program);
    }
    program
}

/// The least and the greatest value of each index that a draw or a loop moves through a fixed range.
fn ranges(program: &Program, indices: &[&Expr]) -> Vec<[Expr; 2]> {
    let mut all = Vec::new();
    each_stmt(program.body(), &mut |stmt| {
        for index in indices {
            all.extend(match &stmt.action {
                Action::Draw(var, Draw::Uniform, ends) if slope(index, *var) == Some(1) => {
                    ends.iter().map(|end| given(index, *var, end)).collect_array()
                }
                _ => Course::of(program, stmt, index).map(|own| [own.lowest, own.highest]),
            });
        }
    });
    let is_fixed = |end: &Expr| program.is_fixed(end) && !end.is_partial();
    all.into_iter().filter(|ends| ends.iter().all(is_fixed)).unique().take(MOST_RANGES).collect()
}

/// Emits the condition that an index lies in a range, and gives the cell that stands for it.
fn cell(b: &mut Builder, array: Var, [low, high]: &[Expr; 2], index: &Expr) -> Expr {
    require(b, and(at_most(low, index), at_most(index, high)));
    element(array, index.clone() - low)
}

fn length_of([low, high]: &[Expr; 2]) -> Expr {
    max(high.clone() - low + 1, 0)
}

fn cut_down(program: &Program, row: &Row) -> Option<Program> {
    let ranges = ranges(program, &row.uses(program.body()));
    let is_whole = |[low, high]: &[Expr; 2]| same(low, 0) && row.is_from_the_end(high, 0);
    let is_fitted =
        ranges.iter().any(is_whole) || any_stmt(program.body(), |stmt| row.is_shuffled_by(stmt));
    ranges.iter().filter(|_| !is_fitted).find_map(|range| {
        let cut = Builder::from_copy(program).rebuilt(program, |b, _, mut stmt| {
            if stmt.targets() == [row.var] {
                return b.assign(row.var, repeat(&row.first, length_of(range)));
            }
            for operand in stmt.operands_mut() {
                *operand = rewrite(operand, &mut |part| match row.index(&part) {
                    Some(index) => cell(b, row.var, range, index),
                    None => part,
                });
            }
            b.block.push(stmt);
        });
        normalise(proved(cut)?)
    })
}

/// The program with a flag for each key and a count in the place of a set, which starts
/// empty, is added to, and is asked only for its size and whether it has a key.
fn as_flags(program: &Program, set: Var) -> Option<Program> {
    (program.variable(set).ty == Type::Collection(Kind::Set, Type::Integer.into())).then_some(())?;
    let own = &Expr::from(set);
    let (mut keys, mut others) = (Vec::new(), 0);
    each_expr(program.body(), &mut |expr| match expr.parts() {
        Some((Op::Contains, [all, key])) if all == own => keys.push(key),
        Some((Op::Length, [all])) if all == own => others += 1,
        _ => {}
    });
    each_stmt(program.body(), &mut |stmt| match (&stmt.action, stmt.operands()) {
        (Action::Change(Edit::Push, _), [all, key]) if all == own => keys.push(key),
        (Action::Assign(var, Expr::Table(all)), _) if *var == set && all.items.is_empty() => {
            others += 1
        }
        _ => {}
    });
    let is_plain = keys.len() + others == mentions(program.body(), set)
        && keys.iter().all(|key| !key.mentions(set) && program.type_of(key).is_integer());
    ranges(program, &keys).iter().filter(|_| is_plain).find_map(|range| {
        let mut b = Builder::from_copy(program);
        let flags = b.program.piece(set, Type::Integer.list(), "{}", "{}");
        let size = b.program.piece(set, Type::Integer, "len_{}", "len({})");
        let flagged = b.rebuilt(program, |b, _, mut stmt| {
            if stmt.targets() == [set] {
                b.assign(flags, repeat(0, length_of(range)));
                return b.assign(size, 0);
            }
            for operand in stmt.operands_mut() {
                *operand = rewrite(operand, &mut |part| match part.parts() {
                    Some((Op::Contains, [all, key])) if all == own => {
                        equal(cell(b, flags, range, key), 1)
                    }
                    Some((Op::Length, [all])) if all == own => size.into(),
                    _ => part,
                });
            }
            let (true, [_, key]) = (stmt.changed() == Some(set), stmt.operands()) else {
                return b.block.push(stmt);
            };
            let flag = cell(b, flags, range, key);
            b.when(equal(&flag, 0), |b| b.assign(size, plus(size, 1)));
            b.change(Edit::Store, flag, [1.into()]);
        });
        normalise(proved(flagged)?)
    })
}
