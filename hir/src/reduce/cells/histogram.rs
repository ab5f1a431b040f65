//! Writes the rows of a scalarset as a histogram.
//!
//! The *content* of a cell is what all rows have there, as one number with a digit for each row. Each
//! key gets a variable with the content of its cell. The key itself only says which other keys have
//! the same cell, so it takes the least index that none of them has.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::analysis::liveness::{Live, Liveness};
use crate::analysis::opaque::{Verdict, is_tally};
use crate::analysis::ranges::Ranges;
use crate::analysis::scalarset::Scalarset;
use crate::program::blocks::written;
use crate::program::terms::{
    and, apply, at_most, count, element, equal, inverse, less, max, min, not, plus, quotient,
    remainder, repeat, rewrite, select, times,
};
use crate::program::{Action, Builder, Draw, Edit, Expr, Linear, Op, Program, Stmt, Type, Var};

const MOST_CONTENTS: i64 = 512;

/// The most keys. A draw is compared with each that is live, and each of those with the others.
const MOST_KEYS: usize = 16;

struct Histogram<'a> {
    cells: &'a Scalarset<'a>,
    /// The list with the number of cells for each content, and its length.
    counts: Var,
    size: i64,
    digits: BTreeMap<Var, Digit>,
    /// The content of each key's cell.
    contents: BTreeMap<Var, Var>,
}

/// The place of a row in a content.
#[derive(Clone, Copy)]
struct Digit {
    least: i64,
    most: i64,
    unit: i64,
}

pub fn rewrite_rows(program: &Program, cells: &Scalarset) -> Verdict<Program> {
    let (ranges, mut digits, mut size) = (Ranges::of(program), BTreeMap::new(), 1_i64);
    for row in &cells.rows {
        let (least, most) = ranges.interval(&(*row).into()).ends().ok_or(None)?;
        digits.insert(*row, Digit { least, most, unit: size });
        size = size.saturating_mul(most - least + 1);
    }
    let named =
        cells.rows.iter().find(|row| program.variable(**row).name.is_some()).or(cells.rows.first());
    let named =
        *named.filter(|_| size <= MOST_CONTENTS && cells.keys.len() <= MOST_KEYS).ok_or(None)?;
    let mut b = Builder::from_copy(program);
    let counts = b.program.piece(named, Type::Integer.list(), "{}", "{}");
    let contents =
        cells.keys.keys().map(|key| (*key, b.program.temporary(Type::Integer))).collect();
    let (histogram, liveness) =
        (Histogram { cells, counts, size, digits, contents }, Liveness::of(program.body()));

    let start = b.capture(|b| {
        b.assign(counts, repeat(0, size));
        b.change(Edit::Store, element(counts, 0), [cells.width.into()]);
    });
    let mut rewritten = b.rebuilt(program, |b, original, mut stmt| {
        // What is left in a row that the next round starts afresh would tell states apart.
        if let (true, [body]) = (original.is_loop(), stmt.blocks_mut()) {
            let (live, changed) = (liveness.at_head(original), written(&original.blocks()[0]));
            for row in cells.rows.iter().filter(|row| changed.contains(row) && !live.contains(row))
            {
                body.extend(b.capture(|b| {
                    histogram.fill(b, *row, &histogram.digits[row].least.into(), live)
                }));
            }
        }
        histogram.statement(b, stmt, liveness.after(original));
    });
    rewritten.procedures[0].body.splice(0..0, start);
    Ok(rewritten)
}

impl Histogram<'_> {
    /// What a row has in a cell with this content.
    fn value(&self, row: Var, content: &Expr) -> Expr {
        let Digit { least, most, unit } = self.digits[&row];
        let high = if unit == 1 { content.clone() } else { quotient(content, unit) };
        let is_highest = unit * (most - least + 1) == self.size;
        (if is_highest { high } else { remainder(high, most - least + 1) }) + least
    }

    /// A content with another value for one row.
    fn with(&self, content: &Expr, row: Var, value: &Expr) -> Expr {
        times(self.digits[&row].unit, value.clone() - self.value(row, content)) + content
    }

    /// The content of the cell that a key, or an expression of keys, stands for.
    fn content(&self, key: &Expr) -> Expr {
        match (key, key.parts()) {
            (Expr::Var(var), _) => self.contents[var].into(),
            (_, Some((Op::Select, [test, yes, no]))) => {
                select(test, self.content(yes), self.content(no))
            }
            (_, Some((Op::Add, _))) if let Some((inner, _)) = Linear::shifted(key) => {
                self.content(&inner)
            }
            _ => 0.into(),
        }
    }

    /// The index and the content of each key that is live.
    fn keys<'l>(&'l self, live: &'l Live) -> impl Iterator<Item = (Expr, Var)> + 'l {
        let keys = self.cells.keys.iter().filter(|(key, _)| live.contains(key));
        keys.map(|(key, shift)| (plus(*key, -shift), self.contents[key]))
    }

    /// Emits a loop over the contents that some cell has, each with the number of those.
    fn each(&self, b: &mut Builder, body: impl FnOnce(&mut Builder, &Expr, Expr)) {
        b.count_up(0, self.size.into(), |b, content| {
            let cells = b.pin(element(self.counts, &content));
            b.when(less(0, &cells), |b| body(b, &content, cells));
        });
    }

    fn statement(&self, b: &mut Builder, mut stmt: Stmt, live: &Live) {
        let changed = stmt.changed().filter(|var| self.digits.contains_key(var));
        for (at, operand) in stmt.operands_mut().iter_mut().enumerate() {
            match operand {
                Expr::Apply(_, place) if changed.is_some() && at == 0 => {
                    place[1] = self.expression(b, &place[1])
                }
                _ => *operand = self.expression(b, operand),
            }
        }
        let is_key = |var: &Var| self.contents.contains_key(var);
        match (&stmt.action, stmt.operands()) {
            (Action::Assign(row, value), _)
                if let Some((item, _)) =
                    value.filled().filter(|_| self.digits.contains_key(row)) =>
            {
                self.fill(b, *row, item, live);
            }
            (Action::Assign(key, value), _) if is_key(key) => {
                b.assign_all(vec![
                    (self.contents[key], self.content(value)),
                    (*key, value.clone()),
                ]);
            }
            (Action::Draw(key, _, _), operands) if is_key(key) => {
                self.draw(b, *key, operands[0].var(), live)
            }
            (Action::Each(key, _, body), _) if is_key(key) => self.each(b, |b, content, cells| {
                b.assign(self.contents[key], content);
                b.count_up(0, cells, |b, _| b.block.extend_from_slice(body));
            }),
            (_, [place, value]) if let Some(row) = changed => {
                let (at, old) =
                    (b.pin(&place.operands()[1]), b.pin(self.content(&place.operands()[1])));
                let new = b.pin(self.with(&old, row, value));
                self.shift(b, [&old, &new], &1.into());
                self.keys(live).for_each(|(own, content)| {
                    b.when(equal(own, &at), |b| b.assign(content, &new))
                });
            }
            _ => b.block.push(stmt),
        }
    }

    /// Emits the change of so many cells from one content to another.
    fn shift(&self, b: &mut Builder, [old, new]: [&Expr; 2], cells: &Expr) {
        b.change(Edit::Store, element(self.counts, old), [element(self.counts, old) - cells]);
        b.change(Edit::Store, element(self.counts, new), [element(self.counts, new) + cells]);
    }

    /// Emits the change of all cells of a row to one value.
    fn fill(&self, b: &mut Builder, row: Var, value: &Expr, live: &Live) {
        self.each(b, |b, old, cells| {
            let new = b.pin(self.with(old, row, value));
            self.shift(b, [old, &new], &cells);
        });
        self.keys(live)
            .for_each(|(_, content)| b.assign(content, self.with(&content.into(), row, value)));
    }

    /// Emits the draw of a content, and then that of a cell among those that have it.
    fn draw(&self, b: &mut Builder, key: Var, weights: Option<Var>, live: &Live) {
        let total =
            weights.map_or(self.cells.width.into(), |row| self.tally(b, &Op::Sum, row, &[]));
        let case = |content: Expr| {
            let weight = weights.map_or(1.into(), |row| self.value(row, &content));
            let chance =
                apply(Op::Multiply, vec![weight, element(self.counts, &content), inverse(&total)]);
            (chance != 0.into()).then_some([chance, content])
        };
        let cases =
            (0..self.size).filter_map(|content| case(content.into())).flatten().collect_vec();
        // Without a weight above 0, no run gets here.
        let cases = if cases.is_empty() { vec![1.into(), 0.into()] } else { cases };
        let content = b.draw(Type::Integer, Draw::Discrete, cases);
        let others = self.keys(live).filter(|(_, own)| *own != self.contents[&key]).collect_vec();
        let differs = |at: &Expr, from: &[(Expr, Var)]| {
            from.iter().map(|(own, _)| not(equal(own, at))).fold(1.into(), and)
        };
        let (left, shift) =
            (b.start(Type::Integer, element(self.counts, content)), self.cells.keys[&key]);
        b.leavable(|b, end| {
            for (number, (at, own)) in others.iter().enumerate() {
                let is_cell = if self.cells.has_constants {
                    and(at_most(0, at), less(at, self.cells.width))
                } else {
                    1.into()
                };
                b.when(
                    and(and(is_cell, equal(*own, content)), differs(at, &others[..number])),
                    |b| {
                        let is_it = b.draw(Type::Truth, Draw::Coin, vec![inverse(left)]);
                        b.when(is_it, |b| {
                            b.assign(key, at.clone() + shift);
                            b.emit(Action::Exit(end));
                        });
                        b.assign(left, plus(left, -1));
                    },
                );
            }
            let free = (0..others.len()).rfold(count(others.len()), |later, at| {
                select(differs(&count(at), &others), count(at), later)
            });
            b.assign(key, free + shift);
        });
        b.assign(self.contents[&key], content);
    }

    /// An expression without the rows, after the loops that it needs.
    fn expression(&self, b: &mut Builder, expr: &Expr) -> Expr {
        rewrite(expr, &mut |part| match part.parts() {
            Some((op, [Expr::Var(row), rest @ ..])) if self.digits.contains_key(row) => match op {
                op if is_tally(op) => self.tally(b, op, *row, rest),
                _ => self.value(*row, &self.content(&rest[0])),
            },
            _ => part,
        })
    }

    fn tally(&self, b: &mut Builder, op: &Op, row: Var, rest: &[Expr]) -> Expr {
        let Digit { least, most, .. } = self.digits[&row];
        let mut fold = |first: i64, step: &dyn Fn(Var, Expr, Expr) -> Expr| {
            let all = b.start(Type::Integer, first);
            self.each(b, |b, content, cells| {
                b.assign(all, step(all, self.value(row, content), cells))
            });
            Expr::from(all)
        };
        match op {
            Op::Length => self.cells.width.into(),
            Op::Sum => fold(0, &|sum, value, cells| times(value, cells) + sum),
            Op::Greatest => fold(least, &|best, value, _| max(best, value)),
            Op::Least => fold(most, &|best, value, _| min(best, value)),
            _ => {
                let found =
                    fold(0, &|found, value, cells| times(equal(value, &rest[0]), cells) + found);
                if *op == Op::Count { found } else { less(0, found) }
            }
        }
    }
}
