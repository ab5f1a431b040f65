//! An array whose length is fixed, and the loops that go along it.

use std::slice;

use itertools::Itertools;
use meanwhile_ir::Cause;

use crate::program::blocks::{any_stmt, each_expr, mentions, replaced, ways_out, with_place_as};
use crate::program::terms::{element, less, substitute};
use crate::program::{
    Action, Block, Builder, Draw, Edit, Expr, Linear, Op, Program, Stmt, Type, Var, each_stmt,
};

/// A list of integers that the top-level code makes once, with equal cells. From then on its cells
/// are only read, written and shuffled, and no index reads the list itself.
pub struct Row {
    pub var: Var,
    /// The number of the top-level statement that makes it.
    pub made_at: usize,
    /// What each cell starts with. This and the length read only inputs.
    pub first: Expr,
    pub length: Expr,
    /// The length where that is above 0, and else at most 0: `n` for the length `max(n, 0)`.
    pub size: Expr,
}

/// A loop over a range that uses an array at one index, which moves by one cell in each round.
pub struct Sweep<'s> {
    pub item: Var,
    pub index: Expr,
    pub body: &'s [Stmt],
    pub course: Course,
}

/// The values that an expression takes in the rounds of a loop.
pub struct Course {
    pub lowest: Expr,
    pub highest: Expr,
    pub is_rising: bool,
}

/// Whether two numbers are equal as sums.
pub fn same(a: &Expr, b: impl Into<Expr>) -> bool {
    (a.clone() - b).small() == Some(0)
}

/// An expression with a value in the place of a variable.
pub fn given(expr: &Expr, var: Var, value: &Expr) -> Expr {
    substitute(expr, |own| (own == var).then(|| value.clone()))
}

/// The factor 1 or -1 with which a variable occurs in a sum, if it occurs in no other term.
pub fn slope(expr: &Expr, var: Var) -> Option<i64> {
    let slope = Linear::of(expr).coefficient(&var.into())?.to_i64()?;
    let is_alone =
        Linear::of(expr).terms.iter().filter(|(term, _)| term.mentions(var)).count() == 1;
    (matches!(slope, 1 | -1) && is_alone).then_some(slope)
}

impl Course {
    /// That of an index which only the counter of a loop and the inputs decide, and moves by 1 or -1.
    pub fn of(program: &Program, stmt: &Stmt, index: &Expr) -> Option<Self> {
        let Action::Each(item, all, _) = &stmt.action else { return None };
        let (Op::Range, [start, end, step]) = all.parts()? else { return None };
        let step = step.small().filter(|step| matches!(step, 1 | -1))?;
        let is_rising = slope(index, *item)? == step;
        let [first, last] = [start.clone(), end.clone() - step].map(|e| given(index, *item, &e));
        (program.is_fixed(all) && program.is_fixed(&first)).then_some(())?;
        let (lowest, highest) = if is_rising { (first, last) } else { (last, first) };
        Some(Self { lowest, highest, is_rising })
    }
}

impl Sweep<'_> {
    /// Whether a round may leave the loop and go on with the run.
    pub fn may_be_left(&self) -> bool {
        ways_out(self.body).iter().any(|way| matches!(way.action, Action::Exit(_)))
    }
}

impl Row {
    pub fn all(program: &Program) -> Vec<Self> {
        (0..program.body().len()).filter_map(|at| Self::made_at(program, at)).collect()
    }

    /// The same array in another version of its program.
    pub fn again(&self, program: &Program) -> Option<Self> {
        Self::all(program).into_iter().find(|row| row.var == self.var)
    }

    fn made_at(program: &Program, made_at: usize) -> Option<Self> {
        let Action::Assign(var, all) = &program.body()[made_at].action else { return None };
        let (first, length) = match (all.parts(), all.filled()) {
            (Some((Op::Repeat, [first, length])), _) => (first.clone(), length.clone()),
            (_, filled) => filled.map(|(first, length)| (first.clone(), length.into()))?,
        };
        let size = match length.parts() {
            Some((Op::Max, [size, zero] | [zero, size])) if zero.small() == Some(0) => size.clone(),
            _ => length.clone(),
        };
        let row = Self { var: *var, made_at, first, length, size };
        let (later, mut shuffles) = (&program.body()[made_at + 1..], 0);
        each_stmt(later, &mut |stmt| shuffles += usize::from(row.is_shuffled_by(stmt)));
        let is_plain = [Type::Integer.list(), Type::Truth.list()]
            .contains(&program.variable(*var).ty)
            && program.is_fixed(all)
            && mentions(program.body(), *var) == 1 + shuffles + row.uses(later).len()
            && row.uses(later).iter().all(|index| !index.mentions(*var));
        is_plain.then_some(row)
    }

    /// The index, if the expression is one of its cells.
    pub fn index<'e>(&self, expr: &'e Expr) -> Option<&'e Expr> {
        match expr.parts()? {
            (Op::Element, [list, index]) if list.var() == Some(self.var) => Some(index),
            _ => None,
        }
    }

    /// The index and the value, if the statement writes one of its cells.
    pub fn store<'s>(&self, stmt: &'s Stmt) -> Option<(&'s Expr, &'s Expr)> {
        let Action::Change(Edit::Store, operands) = &stmt.action else { return None };
        Some((self.index(&operands[0])?, &operands[1]))
    }

    pub fn is_shuffled_by(&self, stmt: &Stmt) -> bool {
        matches!(&stmt.action, Action::Change(Edit::Shuffle, all) if all[0].var() == Some(self.var))
    }

    pub fn is_used_by(&self, stmt: &Stmt) -> bool {
        mentions(slice::from_ref(stmt), self.var) > 0
    }

    pub fn is_changed_in(&self, block: &[Stmt]) -> bool {
        any_stmt(block, |stmt| stmt.changed() == Some(self.var))
    }

    /// The index of each read and each write in a block.
    pub fn uses<'b>(&self, block: &'b [Stmt]) -> Vec<&'b Expr> {
        let mut all = Vec::new();
        each_expr(block, &mut |expr| all.extend(self.index(expr)));
        all
    }

    /// The same for one statement, without the blocks in it.
    pub fn own_uses<'s>(&self, stmt: &'s Stmt) -> Vec<&'s Expr> {
        let mut all = Vec::new();
        stmt.operands().iter().for_each(|e| e.each(&mut |part| all.extend(self.index(part))));
        all
    }

    /// The index of all its uses in a block, if they have one.
    pub fn only_index(&self, block: &[Stmt]) -> Option<Expr> {
        let uses = self.uses(block);
        let first = *uses.first().filter(|_| uses.len() == mentions(block, self.var))?;
        uses.iter().all(|index| same(index, first)).then(|| first.clone())
    }

    /// Whether a block reads a variable only in indices of this array.
    pub fn is_only_indexed_by(&self, block: &[Stmt], var: Var) -> bool {
        let (mut reads, mut in_indices) = (0, 0);
        each_expr(block, &mut |expr| reads += usize::from(expr.var() == Some(var)));
        for index in self.uses(block) {
            index.each_var(&mut |own| in_indices += usize::from(own == var));
        }
        reads == in_indices
    }

    /// A copy of a block that uses only one cell, with a variable in the place of that cell.
    pub fn with_cell_as(&self, block: &[Stmt], cell: Var) -> Block {
        let place = element(self.var, 0);
        with_place_as(&replaced(block, |e| self.index(e).map(|_| place.clone())), &place, cell)
    }

    /// Whether an index is so many cells before the last one, if the array has any.
    pub fn is_from_the_end(&self, index: &Expr, cells: i64) -> bool {
        [&self.size, &self.length].into_iter().any(|size| same(size, index.clone() + 1 + cells))
    }

    pub fn sweep<'s>(&self, program: &Program, stmt: &'s Stmt) -> Option<Sweep<'s>> {
        let Action::Each(item, _, body) = &stmt.action else { return None };
        let index = self.only_index(body)?;
        let course = Course::of(program, stmt, &index)?;
        Some(Sweep { item: *item, index, body, course })
    }

    /// A sweep that has one round for each cell.
    pub fn whole_sweep<'s>(&self, program: &Program, stmt: &'s Stmt) -> Option<Sweep<'s>> {
        self.sweep(program, stmt).filter(|Sweep { course, .. }| {
            same(&course.lowest, 0) && self.is_from_the_end(&course.highest, 0)
        })
    }

    /// Whether a statement is a draw that makes this index any of the cells, with equal chances.
    pub fn is_picked_by(&self, program: &Program, stmt: &Stmt, index: &Expr) -> bool {
        let Action::Draw(var, Draw::Uniform, ends) = &stmt.action else { return false };
        let Some([lowest, highest]) = ends.iter().map(|e| given(index, *var, e)).collect_array()
        else {
            return false;
        };
        ends.iter().all(|end| program.is_fixed(end))
            && slope(index, *var) == Some(1)
            && same(&lowest, 0)
            && self.is_from_the_end(&highest, 0)
    }

    /// Emits the stop at a draw of one cell among none.
    pub fn stop_if_empty(&self, b: &mut Builder) {
        b.when(less(&self.size, 1), |b| b.emit(Action::Stop(Cause::Asked)));
    }
}
