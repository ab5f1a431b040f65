//! Finds the loops that shuffle an array of any length.
//!
//! Each round must exchange the cell at a position `p` with one that is drawn uniformly from `p` and
//! all cells on one side of it, and `p` must go once through the array. If that side grows, each
//! round brings one more cell into a range that is in a uniform order. If it shrinks, the same
//! exchanges are made in reverse, which gives the inverse permutation. A round on a growing side may
//! also give the cell at `p` its content first, as the "inside-out" shuffle does.

use std::collections::{BTreeMap, BTreeSet};
use std::slice;

use itertools::Itertools;
use meanwhile_ir::Relation;

use super::row::{Course, Row, given, same, slope};
use crate::program::blocks::{mentions, written};
use crate::program::terms::{element, rewrite, substitute, truth};
use crate::program::{Action, Builder, Draw, Edit, Expr, Op, Program, Stmt, Type, Var};

/// Values that read one another could otherwise double with each statement of a round.
const LARGEST_VALUE: usize = 100;

/// The program with one statement for each such loop.
pub fn recognise(program: Program) -> Program {
    let rows = Row::all(&program);
    Builder::from_copy(&program).rebuilt(&program, |b, _, stmt| {
        if !rows.iter().any(|row| as_shuffle(b, &program, row, &stmt).is_some()) {
            b.block.push(stmt);
        }
    })
}

fn as_shuffle(b: &mut Builder, program: &Program, row: &Row, stmt: &Stmt) -> Option<()> {
    let Action::Each(item, all, body) = &stmt.action else { return None };
    let (Stmt { action: Action::Draw(drawn, Draw::Uniform, ends), .. }, moves) =
        body.split_first()?
    else {
        return None;
    };
    let other = *row.uses(moves).iter().find(|index| index.mentions(*drawn))?;
    let position = *row.uses(moves).iter().find(|index| !index.mentions(*drawn))?;
    let [low, high] = ends.iter().map(|end| given(other, *drawn, end)).collect_array()?;
    let Course { lowest, highest, is_rising } = Course::of(program, stmt, position)?;
    // The round in which the position has no other cell on its side may be left out.
    let is_growing = if same(&low, 0) && same(&high, position) {
        (matches!(lowest.small(), Some(0 | 1)) && row.is_from_the_end(&highest, 0))
            .then_some(is_rising)?
    } else {
        let reaches_the_end = [0, 1].into_iter().any(|cells| row.is_from_the_end(&highest, cells));
        (same(&low, position) && row.is_from_the_end(&high, 0) && same(&lowest, 0))
            .then_some(!is_rising)
            .filter(|_| reaches_the_end)?
    };
    let is_private = |var: Var| {
        var == row.var || mentions(program.body(), var) == mentions(slice::from_ref(stmt), var)
    };
    let is_steady = |expr: &Expr| {
        // What the two cells held is in temporaries that `program` does not have.
        let is_own = |var: Var| program.variables.get(var.0).is_some();
        expr.all_vars(|var| var == *item || (is_own(var) && program.is_fixed(&var.into())))
    };
    let is_plain = slope(other, *drawn) == Some(1)
        && is_steady(&given(other, *drawn, &0.into()))
        && ends.iter().all(is_steady)
        && !written(moves).contains(drawn)
        && written(body).into_iter().all(is_private);
    is_plain.then_some(())?;

    let [here, there] = [(); 2].map(|()| Expr::from(b.program.temporary(Type::Integer)));
    let run = |are_one: bool| {
        let cells = [here.clone(), there.clone()];
        let (indices, locals) = ([position, other], written(moves));
        let mut round = Round { row, indices, are_one, cells, locals, values: BTreeMap::new() };
        round.run(moves).map(|()| round.cells)
    };
    // The round's own cell must get what the drawn one held. That gets what is `placed`, which is also
    // what the cell keeps if the two are one: the old content for a swap, or else something new.
    let ([moved, placed], [kept, _]) = (run(false)?, run(true)?);
    (moved == there && placed == kept).then_some(())?;
    if placed != here {
        (is_growing && is_steady(&placed)).then_some(())?;
        let fill = b.capture(|b| b.change(Edit::Store, element(row.var, position), [placed]));
        b.emit(Action::Each(*item, all.clone(), fill));
    }
    b.change(Edit::Shuffle, row.var, []);
    Some(())
}

/// One round, which is run on names for what its two cells start with.
struct Round<'a> {
    row: &'a Row,
    indices: [&'a Expr; 2],
    /// Whether the two indices are equal. Only the first cell is then used.
    are_one: bool,
    cells: [Expr; 2],
    /// What the round writes. Each must be given a value before it is read.
    locals: BTreeSet<Var>,
    values: BTreeMap<Var, Expr>,
}

impl Round<'_> {
    fn run(&mut self, block: &[Stmt]) -> Option<()> {
        for stmt in block {
            match &stmt.action {
                Action::Assign(var, value) => _ = self.values.insert(*var, self.value(value)?),
                Action::If(test, [yes, no]) => {
                    self.run(if self.value(test)?.number()?.is_zero() { no } else { yes })?;
                }
                _ => {
                    let (index, value) = self.row.store(stmt)?;
                    self.cells[self.cell(index)?] = self.value(value)?;
                }
            }
        }
        Some(())
    }

    fn cell(&self, index: &Expr) -> Option<usize> {
        let at = self.indices.iter().position(|own| same(index, *own))?;
        Some(if self.are_one { 0 } else { at })
    }

    fn value(&self, expr: &Expr) -> Option<Expr> {
        let gap = self.indices[0].clone() - self.indices[1];
        let value = rewrite(expr, &mut |part| match (self.row.index(&part), part.parts()) {
            (Some(index), _) => self.cell(index).map_or(part, |at| self.cells[at].clone()),
            (_, Some((Op::Compare(relation @ (Relation::Equal | Relation::Unequal)), [a, b])))
                if same(&gap, a.clone() - b) || same(&gap, b.clone() - a) =>
            {
                truth(self.are_one == (*relation == Relation::Equal))
            }
            _ => part,
        });
        let value = substitute(&value, |var| self.values.get(&var).cloned());
        (value.all_vars(|var| !self.locals.contains(&var)) && value.size() <= LARGEST_VALUE)
            .then_some(value)
    }
}
