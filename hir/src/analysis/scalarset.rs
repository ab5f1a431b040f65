//! Finds the lists whose cells are interchangeable.
//!
//! Such a list is a *row*, and a variable that holds one of its indices is a *key*. All cells start
//! alike. A key is only drawn uniformly or with the weights in a row, taken from a loop over all
//! indices, copied, compared for equality, and used as an index. It may also hold a constant that is
//! no index. Then nothing but the order of those loops tells one cell from another.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::commute::{Rounds, apart};
use super::opaque::{Class, Misuse, Verdict};
use super::order::ordered;
use crate::program::blocks::{each_expr, mentions, written};
use crate::program::terms::{element, range};
use crate::program::{Action, Builder, Draw, Expr, Kind, Op, Program, Stmt, Var};

pub struct Scalarset<'p> {
    program: &'p Program,
    pub rows: BTreeSet<Var>,
    /// The number of cells in each.
    pub width: i64,
    /// Each key, with what it adds to an index.
    pub keys: BTreeMap<Var, i64>,
    /// Whether a key may hold a constant.
    pub has_constants: bool,
    /// The loops over all indices.
    pub walks: Vec<&'p Stmt>,
}

/// How much the order of a loop over all indices matters.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// Its rounds commute, change no cell, draw no key, and use their own only as an index.
    OnlyReads,
    Commutes,
    Matters,
}

/// The length that a list of integers always starts with, if it starts with all cells alike.
pub fn width(program: &Program, row: Var) -> Option<i64> {
    let (ty, mut widths) = (&program.variable(row).ty, Vec::new());
    program.each_stmt(&mut |stmt| match &stmt.action {
        Action::Assign(var, value) if *var == row => {
            widths.push(value.filled().map(|(_, width)| width))
        }
        _ if stmt.targets().contains(&row)
            || (stmt.changed() == Some(row) && !stmt.keeps_length()) =>
        {
            widths.push(None)
        }
        _ => {}
    });
    let is_row = ty.kind() == Some(Kind::List) && ty.element().is_integer();
    widths.into_iter().all_equal_value().ok().flatten().filter(|width| is_row && *width >= 2)
}

/// The program with a loop over the indices for each loop over the elements of a row.
pub fn by_index(program: &Program) -> Program {
    Builder::from_copy(program).rebuilt(program, |b, _, stmt| match &stmt.action {
        Action::Each(item, Expr::Var(row), body) if let Some(width) = width(program, *row) => {
            b.count_up(0, width.into(), |b, at| {
                b.assign(*item, element(*row, at));
                b.block.extend_from_slice(body);
            });
        }
        _ => b.block.push(stmt),
    })
}

impl<'p> Scalarset<'p> {
    /// That of a row, in a program that has gone through [`by_index`].
    pub fn of(program: &'p Program, row: Var) -> Verdict<Self> {
        let own = width(program, row).ok_or(None)?;
        let Class { shifts: keys, rows, constants, sources, .. } = Class::of_indices(program, row)?;
        let is_plain = rows.iter().all(|row| width(program, *row) == Some(own))
            && keys.keys().all(|key| program.variable(*key).ty.is_number());
        is_plain.then_some(()).ok_or(None)?;
        if let Some((_, span)) = constants.range(0..own).next() {
            return Err(Some(Misuse { span: *span, does: "singles out one of them".into() }));
        }
        for stmt in &sources {
            let first = keys[&stmt.targets()[0]];
            let does = match &stmt.action {
                Action::Draw(_, Draw::Weighted, all) if all[0].var().is_some() => continue,
                Action::Draw(_, Draw::Uniform, ends)
                    if ends[..] == [first.into(), (first + own - 1).into()] =>
                {
                    continue;
                }
                Action::Each(_, all, _) if *all == range(first, first + own, 1) => continue,
                Action::Each(..) => "does not go through all of them from the first to the last",
                Action::Draw(_, Draw::Choose, _) => "leaves an index to a choice",
                _ => "draws an index that is not uniform over all of them",
            };
            return Err(Some(Misuse::new(stmt, does)));
        }
        let walks = sources.into_iter().filter(|stmt| stmt.is_loop()).collect();
        Ok(Self { program, rows, width: own, keys, has_constants: !constants.is_empty(), walks })
    }

    pub fn order(&self, walk: &Stmt) -> Order {
        let Action::Each(key, all, body) = &walk.action else { unreachable!("a walk is a loop") };
        let Ok(seen) = ordered(self.program) else { return Order::Matters };
        let rounds =
            Rounds { program: self.program, mentions: &self.program.mentions(), seen: &seen };
        if !rounds.commute(all, body, &apart(body, *key)) {
            return Order::Matters;
        }
        let (own, mut as_an_index) = (Expr::from(*key) - self.keys[key], 0);
        each_expr(body, &mut |expr| {
            as_an_index += usize::from(
                matches!(expr.parts(), Some((Op::Element, [Expr::Var(_), at])) if *at == own),
            );
        });
        let only_reads = written(body)
            .iter()
            .all(|var| !self.rows.contains(var) && !self.keys.contains_key(var))
            && as_an_index == mentions(body, *key);
        if only_reads { Order::OnlyReads } else { Order::Commutes }
    }
}
