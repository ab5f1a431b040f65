//! `marks`: of cells that hold 0 or 1, keeps how many hold 1.
//!
//! The first use of the array may be a loop that visits each cell at most once. After that a cell is
//! used in two ways only. One is through the latest index that was drawn uniformly from all, which
//! serves nothing else. The other is in a scan whose outcome does not depend on the order of the
//! cells. Neither can tell which cells are marked, so the chance of each result and cost stays.
//! For the same reason a shuffle changes nothing. If the last use after one reads the cells in turn,
//! they are draws without replacement.

use std::collections::BTreeMap;
use std::slice;

use itertools::Itertools;

use super::contents::{as_outcomes, capped, with_tests_first};
use super::form::{proved, require, threshold};
use super::row::{Row, Sweep, same};
use crate::analysis::flow::{Flow, follow};
use crate::program::blocks::{any_stmt, falls_through, mentions, replaced, written};
use crate::program::terms::{and, at_most, equal, inverse, less, plus, rewrite, times};
use crate::program::{Action, Block, Builder, Draw, Expr, Program, Stmt, Type, Var, size};

/// The most statements that are written once for a marked cell and once for another.
const LARGEST_COPY: usize = 40;

pub fn reduce(program: &Program, row: &Row) -> Option<Program> {
    let program = &with_hits_as_coins(program, row);
    let attempt = |own: &Program, single| count_marks(own, &row.again(own)?, single);
    let row = &row.again(program)?;
    let outcomes = as_outcomes(program, row);
    let as_one_mark = || {
        let (tested, single) = outcomes.as_ref()?;
        attempt(tested, Some(single.clone()?))
    };
    (attempt(program, None).or_else(as_one_mark))
        .or_else(|| attempt(&capped(&with_tests_first(program, row), row)?, None))
        .or_else(|| attempt(&outcomes.as_ref()?.0, None))
}

/// Writes a draw that is only used if it falls inside the array as a coin and a draw of a cell.
fn with_hits_as_coins(program: &Program, row: &Row) -> Program {
    Builder::from_copy(program).rebuilt(program, |b, _, stmt| {
        if hit_as_coin(b, program, row, &stmt).is_none() {
            b.block.push(stmt);
        }
    })
}

/// Does so for the draw that has just been emitted, and the branch that follows it.
fn hit_as_coin(b: &mut Builder, program: &Program, row: &Row, branch: &Stmt) -> Option<()> {
    let Action::Draw(var, Draw::Uniform, ends) = b.block.last()?.action.clone() else {
        return None;
    };
    let (Action::If(test, arms), [low, high]) = (&branch.action, &ends[..]) else { return None };
    let (cut, holds_below) = threshold(program, test, var)?;
    let [inside, outside] = [!holds_below, holds_below].map(|at| &arms[usize::from(at)]);
    let is_suitable = same(&row.size, cut.clone() - low)
        && ends.iter().all(|end| !end.mentions(var))
        && row.uses(inside).iter().any(|index| index.mentions(var))
        && mentions(program.body(), var) == 2 + mentions(inside, var);
    is_suitable.then(|| b.block.pop())?;
    let outcomes = high.clone() - low + 1;
    require(b, and(less(0, &outcomes), and(at_most(0, &row.size), at_most(&row.size, &outcomes))));
    let hits = b.draw(Type::Truth, Draw::Coin, vec![times(&row.size, inverse(outcomes))]);
    let hit = |b: &mut Builder| {
        b.emit(Action::Draw(var, Draw::Uniform, vec![low.clone(), cut - 1]));
        b.block.extend_from_slice(inside);
    };
    b.branch(hits, hit, |b| b.block.extend_from_slice(outside));
    Some(())
}

/// What stands for the array.
struct Count<'r> {
    row: &'r Row,
    marked: Var,
    /// The content of the cell at hand.
    cell: Var,
    /// Whether that content is 0 or 1. It need not be in a run that uses no other cell afterwards.
    is_valid: Var,
    /// Whether at most one cell is ever marked.
    is_single: bool,
}

/// `single` has conditions under which at most one cell is ever marked. The count is then a flag.
fn count_marks(program: &Program, row: &Row, single: Option<Vec<Expr>>) -> Option<Program> {
    let mut b = Builder::from_copy(program);
    let ty = if single.is_some() { Type::Truth } else { Type::Integer };
    let count = Count {
        row,
        marked: b.program.piece(row.var, ty, "marked_{}", "the marked cells of {}"),
        cell: b.program.temporary(Type::Integer),
        is_valid: b.program.temporary(Type::Integer),
        is_single: single.is_some(),
    };
    let picks = picks(program, row);
    let is_pick = |stmt: &Stmt| stmt.targets().iter().any(|var| picks.contains_key(var));
    let has_pick = |block: &[Stmt]| any_stmt(block, is_pick);
    let body = program.body();
    let first_use =
        row.made_at + 1 + body[row.made_at + 1..].iter().position(|s| row.is_used_by(s))?;
    let fill = (row.sweep(program, &body[first_use]))
        .filter(|sweep| row.is_changed_in(sweep.body) && !has_pick(&body[..=first_use]));
    (!has_pick(&body[..row.made_at])).then_some(())?;

    let deal = deal(program, row);

    let mut scanned = b.rebuilt(program, |b, original, mut stmt| {
        if deal.is_some_and(|[shuffle, _]| std::ptr::eq(original, shuffle)) {
            return;
        }
        if stmt.targets() == [row.var] {
            single.iter().flatten().for_each(|condition| require(b, condition.clone()));
            require(b, is_flag(&row.first));
            let all = if count.is_single { 0.into() } else { times(&row.first, &row.length) };
            b.assign(count.marked, all);
            return b.assign(count.is_valid, 1);
        }
        if let Some(sweep) = fill.as_ref().filter(|_| std::ptr::eq(original, &body[first_use])) {
            stmt.blocks_mut()[0] = b.capture(|b| {
                count.require_valid(b);
                b.assign(count.cell, &row.first);
                let round =
                    b.rewritten(sweep.body.to_vec(), &mut |b, own| count.on_the_cell(b, own));
                b.block.extend(round);
            });
        } else if count.scan(b, program, original).is_some() {
            return;
        } else if deal.is_some_and(|[_, walk]| std::ptr::eq(original, walk))
            && let Some(sweep) = row.sweep(program, original)
        {
            stmt.blocks_mut()[0] = b.capture(|b| count.dealt(b, &sweep));
        }
        b.block.push(stmt);
    });

    let mut latest = Latest { row, picks: &picks, holds: true };
    follow(&mut latest, scanned.body(), None, |_| false);
    latest.holds.then_some(())?;
    Builder::rewrite(&mut scanned, |b, stmt| match is_pick(&stmt) {
        true => count.pick(b),
        false => count.on_the_cell(b, stmt),
    });
    let body = std::mem::take(&mut scanned.procedures[0].body);
    let mut b = Builder { program: scanned, ..Builder::default() };
    let body = count.by_cases(&mut b, body);
    b.program.procedures[0].body = body;
    proved(b.program)
}

/// The last two top-level statements that use the array, if they are a shuffle and one that only reads it.
fn deal<'p>(program: &'p Program, row: &Row) -> Option<[&'p Stmt; 2]> {
    let [walk, shuffle] = program.body().iter().rev().filter(|s| row.is_used_by(s)).next_array()?;
    let is_deal = row.is_shuffled_by(shuffle)
        && !row.is_changed_in(slice::from_ref(walk))
        && picks(program, row).is_empty();
    is_deal.then_some([shuffle, walk])
}

fn is_flag(value: &Expr) -> Expr {
    and(at_most(0, value), at_most(value, 1))
}

/// The variables that only pick a cell, each with the index that it is read in.
fn picks(program: &Program, row: &Row) -> BTreeMap<Var, Expr> {
    let (body, mut picks) = (program.body(), BTreeMap::new());
    for index in row.uses(body) {
        index.each_var(&mut |var| {
            let is_other =
                |s: &Stmt| s.targets().contains(&var) && !row.is_picked_by(program, s, index);
            if !program.is_fixed(&var.into())
                && !any_stmt(body, is_other)
                && row.is_only_indexed_by(body, var)
            {
                picks.insert(var, index.clone());
            }
        });
    }
    picks
}

/// Shows that each use of the array is at the index that was picked last.
struct Latest<'a> {
    row: &'a Row,
    picks: &'a BTreeMap<Var, Expr>,
    holds: bool,
}

impl Flow for Latest<'_> {
    /// The variable of the latest pick, if that is the same on all paths.
    type State = Option<Var>;

    fn join(state: &mut Self::State, other: Self::State) {
        state.take_if(|own| Some(*own) != other);
    }

    fn step(&mut self, stmt: &Stmt, state: &mut Self::State) {
        let is_latest = |index: &&Expr| state.is_some_and(|var| same(index, &self.picks[&var]));
        self.holds &=
            self.row.own_uses(stmt).iter().all(is_latest) && !self.row.is_shuffled_by(stmt);
        if let Some(var) = stmt.targets().iter().find(|var| self.picks.contains_key(var)) {
            *state = Some(*var);
        }
    }

    fn forget(&mut self, _: Var, _: &mut Self::State) {}
}

impl Count<'_> {
    fn require_valid(&self, b: &mut Builder) {
        require(b, at_most(1, self.is_valid));
    }

    fn pick(&self, b: &mut Builder) {
        self.require_valid(b);
        self.row.stop_if_empty(b);
        self.draw(b, &self.row.size);
    }

    /// Emits the draw of the content of one of so many cells, among which all the marked ones are.
    fn draw(&self, b: &mut Builder, cells: &Expr) {
        let draw = |b: &mut Builder, marked: Expr| {
            b.emit(Action::Draw(self.cell, Draw::Coin, vec![times(marked, inverse(cells))]));
        };
        match self.is_single {
            true => b.branch(self.marked, |b| draw(b, 1.into()), |b| b.assign(self.cell, 0)),
            false => draw(b, self.marked.into()),
        }
    }

    /// Emits a round that reads the next cell of a shuffled array. The count is of those that are left.
    fn dealt(&self, b: &mut Builder, Sweep { index, body, course, .. }: &Sweep) {
        let earlier = match course.is_rising {
            true => index.clone() - &course.lowest,
            false => course.highest.clone() - index,
        };
        self.require_valid(b);
        require(b, and(at_most(0, &course.lowest), less(&course.highest, &self.row.length)));
        self.draw(b, &(self.row.size.clone() - earlier));
        match self.is_single {
            true => b.when(equal(self.cell, 1), |b| b.assign(self.marked, 0)),
            false => b.assign(self.marked, Expr::from(self.marked) - self.cell),
        }
        b.block.extend(self.row.with_cell_as(body, self.cell));
    }

    /// Emits a statement whose own uses of the array are of the cell at hand.
    fn on_the_cell(&self, b: &mut Builder, mut stmt: Stmt) {
        let is_store = self.row.store(&stmt).is_some();
        for operand in stmt.operands_mut() {
            *operand = rewrite(operand, &mut |part| {
                if self.row.index(&part).is_some() { self.cell.into() } else { part }
            });
        }
        let (true, [_, value]) = (is_store, stmt.operands()) else { return b.block.push(stmt) };
        let value = b.pin(value);
        b.assign(self.is_valid, is_flag(&value));
        if self.is_single {
            let unmark =
                |b: &mut Builder| b.when(equal(self.cell, 1), |b| b.assign(self.marked, 0));
            b.branch(equal(&value, 1), |b| b.assign(self.marked, 1), unmark);
        } else {
            b.assign(self.marked, plus(self.marked, &value) - self.cell);
        }
        b.assign(self.cell, value);
    }

    /// Emits what a loop does that reads each cell once, if that depends only on how many are marked.
    ///
    /// Either the rounds for one content end the loop and the others do nothing, or all rounds only
    /// add fixed amounts and set variables that no other statement of the loop sets.
    fn scan(&self, b: &mut Builder, program: &Program, stmt: &Stmt) -> Option<()> {
        let sweep = self.row.whole_sweep(program, stmt)?;
        (!self.row.is_changed_in(sweep.body)
            && self.row.is_only_indexed_by(sweep.body, sweep.item))
        .then_some(())?;
        let rounds = [0, 1].map(|content: i64| {
            decided(&replaced(sweep.body, |e| self.row.index(e).map(|_| content.into())))
        });
        let counts = [self.row.length.clone() - self.marked, self.marked.into()];
        let changed = written(sweep.body);
        let is_steady = |e: &Expr| !e.is_partial() && e.all_vars(|var| !changed.contains(&var));
        let is_set_once =
            |var: Var| rounds.iter().flatten().filter(|own| own.targets() == [var]).count() == 1;
        let mut all = Block::new();
        for (at, (round, count)) in rounds.iter().zip(counts).enumerate() {
            let if_any = |b: &mut Builder, block: &[Stmt]| {
                b.when(less(0, &count), |b| b.block.extend_from_slice(block));
            };
            if !falls_through(round) && rounds[1 - at].is_empty() {
                all.extend(b.capture(|b| if_any(b, round)));
                continue;
            }
            for own in round {
                all.extend(match (&own.action, own.addition()) {
                    (_, Some((Expr::Var(total), amount))) if is_steady(&amount) => {
                        b.capture(|b| b.assign(total, plus(total, times(amount, &count))))
                    }
                    // The count is not negative, so the product is clipped just where the amount is.
                    (Action::Tick(amount), _) if is_steady(amount) => {
                        b.capture(|b| b.emit(Action::Tick(times(amount, &count))))
                    }
                    (Action::Assign(var, value), _) if is_steady(value) && is_set_once(*var) => {
                        b.capture(|b| if_any(b, slice::from_ref(own)))
                    }
                    _ => return None,
                });
            }
        }
        self.require_valid(b);
        b.block.extend(all);
        Some(())
    }

    /// Writes what follows each draw of a content once for each outcome, so that the simplifier
    /// can work out what is stored.
    fn by_cases(&self, b: &mut Builder, block: Block) -> Block {
        let mut rest = Block::new();
        for mut stmt in block.into_iter().rev() {
            for inner in stmt.blocks_mut() {
                *inner = self.by_cases(b, std::mem::take(inner));
            }
            b.span = stmt.span;
            let head = match stmt.action {
                Action::Draw(var, Draw::Coin, chance) if var == self.cell => {
                    let mut copied = 0;
                    let is_copied = |own: &&Stmt| {
                        copied += size(slice::from_ref(own));
                        copied <= LARGEST_COPY && !any_stmt(slice::from_ref(own), Stmt::is_loop)
                    };
                    let count = rest.iter().take_while(is_copied).count();
                    let follower: Block = rest.drain(..count).collect();
                    let case = |b: &mut Builder, content: i64| {
                        b.assign(var, content);
                        b.block.extend_from_slice(&follower);
                    };
                    b.capture(|b| {
                        let is_marked = b.draw(Type::Truth, Draw::Coin, chance);
                        b.branch(is_marked, |b| case(b, 1), |b| case(b, 0));
                    })
                }
                _ => vec![stmt],
            };
            rest.splice(0..0, head);
        }
        rest
    }
}

/// A block without the branches whose tests are constants, and without what no run gets to.
fn decided(block: &[Stmt]) -> Block {
    let mut done = Block::new();
    for stmt in block {
        match &stmt.action {
            _ if !falls_through(&done) => break,
            Action::If(Expr::Number(holds), arms) => {
                done.extend(decided(&arms[usize::from(holds.is_zero())]));
            }
            Action::Assign(var, value) if value.var() == Some(*var) => {}
            _ => done.push(stmt.clone()),
        }
    }
    done
}
