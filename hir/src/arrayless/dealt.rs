//! An array that is filled with independent cells, perhaps shuffled, and from then on only read.

use std::collections::BTreeMap;
use std::slice;

use super::row::{Row, Sweep, given, slope};
use crate::analysis::liveness::Liveness;
use crate::program::blocks::{any_stmt, mentions, read, renamed, replaced, written};
use crate::program::terms::times;
use crate::program::{Action, Builder, Expr, Program, Stmt, Type, Var, size};

/// The most statements that make one cell. They are copied to each place that reads one.
const LONGEST_FILL: usize = 20;

pub struct Dealt<'p> {
    row: &'p Row,
    /// The loop that fills it, if there is one, with its number in the top-level code.
    fill: Option<(usize, Sweep<'p>)>,
    pub is_shuffled: bool,
    /// The number of the first top-level statement after those that make it.
    end: usize,
}

impl<'p> Dealt<'p> {
    pub fn of(program: &'p Program, row: &'p Row) -> Option<Self> {
        let mut dealt = Self { row, fill: None, is_shuffled: false, end: row.made_at + 1 };
        let later = program.body().iter().enumerate().skip(dealt.end);
        for (at, stmt) in later.filter(|(_, stmt)| row.is_used_by(stmt)) {
            if row.is_shuffled_by(stmt) {
                dealt.is_shuffled = true;
            } else if row.is_changed_in(slice::from_ref(stmt)) {
                (dealt.end == row.made_at + 1).then_some(())?;
                let sweep = row.whole_sweep(program, stmt)?;
                dealt.fill = are_independent(program, row, stmt, &sweep).then_some((at, sweep));
                dealt.fill.as_ref()?;
            } else {
                break;
            }
            dealt.end = at + 1;
        }
        (!row.is_changed_in(&program.body()[dealt.end..])).then_some(dealt)
    }

    /// The program in which nothing makes the array, and the number of its first statement after
    /// those that did. The draws of the filling stay, since they may stop the run.
    pub fn unmade(&self, program: &Program) -> (Program, usize) {
        let mut b = Builder::from_copy(program);
        for (at, stmt) in program.body()[..self.end].iter().enumerate() {
            match &self.fill {
                Some((own, sweep)) if *own == at => {
                    let mut copy = stmt.clone();
                    copy.blocks_mut()[0] = b.capture(|b| {
                        let cell = b.start(Type::Integer, &self.row.first);
                        b.block.extend(self.row.with_cell_as(sweep.body, cell));
                    });
                    b.block.push(copy);
                }
                _ if self.row.is_used_by(stmt) => {}
                _ => b.block.push(stmt.clone()),
            }
        }
        let made = b.block.len();
        b.block.extend_from_slice(&program.body()[self.end..]);
        b.program.procedures[0].body = b.block;
        (b.program, made)
    }

    /// Emits the making of the cell that has this index before any shuffle, and gives its content.
    pub fn content(&self, b: &mut Builder, index: &Expr) -> Option<Var> {
        let cell = b.start(Type::Integer, &self.row.first);
        let Some((_, sweep)) = &self.fill else { return Some(cell) };
        let (round, item) = (self.row.with_cell_as(sweep.body, cell), round_of(sweep, index)?);
        let locals = written(&round).into_iter().filter(|var| *var != cell);
        let copies: BTreeMap<_, _> = locals.map(|var| (var, b.program.twin(var))).collect();
        let round = renamed(&round, |var| copies.get(&var).copied());
        b.block.extend(replaced(&round, |expr| (expr.var()? == sweep.item).then(|| item.clone())));
        Some(cell)
    }

    /// The least and the greatest content, if the cells hold each integer between them once.
    pub fn span(&self) -> Option<[Expr; 2]> {
        let (_, sweep) = self.fill.as_ref()?;
        let [only] = sweep.body else { return None };
        let (_, value) = self.row.store(only).filter(|(_, value)| !value.mentions(self.row.var))?;
        let at = |index: Expr| Some(given(value, sweep.item, &round_of(sweep, &index)?));
        let (first, last) = (at(0.into())?, at(self.row.size.clone() - 1)?);
        let is_rising = slope(value, sweep.item)? == slope(&sweep.index, sweep.item)?;
        Some(if is_rising { [first, last] } else { [last, first] })
    }
}

/// The value of the counter in the round that has this index.
fn round_of(sweep: &Sweep, index: &Expr) -> Option<Expr> {
    let offset = given(&sweep.index, sweep.item, &0.into());
    Some(times(slope(&sweep.index, sweep.item)?, index.clone() - offset))
}

/// Whether each round makes its cell from the inputs, the counter and draws of its own, and does
/// nothing else. Whether one of those draws stops the run must not depend on another.
fn are_independent(program: &Program, row: &Row, stmt: &Stmt, sweep: &Sweep) -> bool {
    let (mut locals, whole) = (written(sweep.body), slice::from_ref(stmt));
    locals.remove(&row.var);
    let is_given = |var: Var| var == sweep.item || program.is_fixed(&var.into());
    let is_other = |inner: &Stmt| {
        !matches!(inner.action, Action::Assign(..) | Action::Draw(..) | Action::If(..))
            && row.store(inner).is_none()
    };
    let may_stop_by_chance = |inner: &Stmt| {
        inner.is_risky_draw() && !inner.operands().iter().all(|e| e.all_vars(is_given))
            || inner.blocks().iter().any(|arm| any_stmt(arm, Stmt::is_risky_draw))
    };
    size(sweep.body) <= LONGEST_FILL
        && !any_stmt(sweep.body, is_other)
        && !sweep.body.iter().any(may_stop_by_chance)
        && read(sweep.body).iter().all(|v| *v == row.var || locals.contains(v) || is_given(*v))
        && locals.iter().all(|var| mentions(program.body(), *var) == mentions(whole, *var))
        && Liveness::of(whole).before(stmt).is_disjoint(&locals)
}
