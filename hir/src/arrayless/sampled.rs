//! `sampled-cells`: each visit to an array draws the few cells that it reads afresh.
//!
//! The array must be filled with independent cells, perhaps shuffled, and then only read. The cells
//! at different indices of a shuffled array come from different places, which are uniform. That gives
//! the distribution of what one visit reads, which is all that a mean needs.
//! Without a shuffle, a visit may also have a loop that reads a new cell in each round.

use std::collections::BTreeSet;
use std::slice;

use meanwhile_ir::Measure;

use super::dealt::Dealt;
use super::form::require;
use super::row::{Row, same, slope};
use super::visits::Visits;
use crate::program::blocks::{any_stmt, falls_through, written};
use crate::program::terms::{and, at_most, equal, less, max, min, not, plus, rewrite};
use crate::program::{Action, Builder, Draw, Expr, Program, Stmt, Type, Var, each_stmt};

/// The most statements that all visits may become. A branch that draws a cell copies what follows it.
const MOST_WRITTEN: usize = 300;

pub fn reduce(program: &Program, row: &Row, measure: Measure) -> Option<Program> {
    let dealt = &Dealt::of(program, row)?;
    let (unmade, _) = &dealt.unmade(program);
    let visits = Visits::of(unmade, row, &BTreeSet::new(), measure)?;
    let mut sampler = Sampler { row, dealt, room: MOST_WRITTEN };
    let reduced = visits.changed(Builder::from_copy(unmade), &mut |b, visit| {
        // An index may read the counter of a loop in the visit, and nothing else that changes there.
        let mut changed = written(visit);
        each_stmt(visit, &mut |stmt| {
            changed.retain(|var| !stmt.is_loop() || stmt.targets() != [*var])
        });
        let is_steady = |index: &&Expr| index.all_vars(|var| !changed.contains(&var));
        row.uses(visit).iter().all(is_steady).then_some(())?;
        sampler.block(b, visit, Vec::new())
    })?;
    visits.with_signs(program, &reduced)
}

/// A cell that the visit has read.
#[derive(Clone)]
struct Seen {
    index: Expr,
    /// Its index before the shuffle.
    place: Var,
    content: Var,
}

struct Sampler<'a> {
    row: &'a Row,
    dealt: &'a Dealt<'a>,
    room: usize,
}

impl Sampler<'_> {
    /// Emits a block in which each cell is drawn where it is first read. Its index is then inside the array.
    fn block(&mut self, b: &mut Builder, block: &[Stmt], mut seen: Vec<Seen>) -> Option<()> {
        for (at, stmt) in block.iter().enumerate() {
            (self.room, b.span) = (self.room.checked_sub(1)?, stmt.span);
            let find = |seen: &[Seen], index: &Expr| {
                seen.iter().find(|cell| same(index, &cell.index)).map(|cell| cell.content)
            };
            let mut indices = self.row.own_uses(stmt);
            if stmt.is_loop() {
                indices.extend(self.shared_by_rounds(b, stmt)?);
            }
            for index in indices {
                if find(&seen, index).is_none() {
                    seen.push(self.draw(b, index, &seen)?);
                }
            }
            let mut copy = stmt.clone();
            for operand in copy.operands_mut() {
                *operand = rewrite(operand, &mut |part| {
                    self.row.index(&part).and_then(|at| find(&seen, at)).map_or(part, Expr::from)
                });
            }
            let rest = &block[at + 1..];
            let draws =
                self.row.uses(slice::from_ref(stmt)).iter().any(|at| find(&seen, at).is_none());
            // What follows must know which cells an arm has drawn.
            let is_followed = draws && !self.row.uses(rest).is_empty();
            (!is_followed || matches!(stmt.action, Action::If(..))).then_some(())?;
            for arm in copy.blocks_mut() {
                let whole =
                    [&arm[..], if is_followed && falls_through(arm) { rest } else { &[] }].concat();
                let mut is_done = None;
                *arm = b.capture(|b| is_done = self.block(b, &whole, seen.clone()));
                is_done?;
            }
            b.block.push(copy);
            if is_followed {
                break;
            }
        }
        Some(())
    }

    /// The indices that all rounds of a loop read, which are drawn before it. There may be one other,
    /// at which each round finds a new cell. That is independent of the earlier ones unless there was a shuffle.
    fn shared_by_rounds<'s>(&self, b: &mut Builder, stmt: &'s Stmt) -> Option<Vec<&'s Expr>> {
        let Action::Each(item, all, body) = &stmt.action else { return None };
        let (moving, shared): (Vec<_>, Vec<_>) =
            self.row.uses(body).into_iter().partition(|index| index.mentions(*item));
        let is_plain = !self.dealt.is_shuffled
            && all.counted().is_some()
            && !any_stmt(body, Stmt::is_loop)
            && moving.iter().all(|index| same(index, moving[0]) && slope(index, *item).is_some());
        for index in &shared {
            require(b, and(at_most(0, *index), less(*index, &self.row.size)));
        }
        is_plain.then_some(shared)
    }

    fn draw(&self, b: &mut Builder, index: &Expr, seen: &[Seen]) -> Option<Seen> {
        let [place, content] = [(); 2].map(|()| b.program.temporary(Type::Integer));
        let mut made = None;
        let fresh = b.capture(|b| {
            let from =
                if self.dealt.is_shuffled { self.free_place(b, seen) } else { index.clone() };
            b.assign(place, from);
            made = self.dealt.content(b, &place.into());
            made.into_iter().for_each(|made| b.assign(content, made));
        });
        made?;
        match seen {
            [] => b.block.extend(fresh),
            [first] => {
                let again = b.capture(|b| {
                    b.assign(place, first.place);
                    b.assign(content, first.content);
                });
                b.emit(Action::If(equal(index, &first.index), [again, fresh]));
            }
            [first, second] => {
                for (a, other) in [(index, first), (index, second), (&first.index, second)] {
                    require(b, not(equal(a, &other.index)));
                }
                b.block.extend(fresh);
            }
            _ => return None,
        }
        Some(Seen { index: index.clone(), place, content })
    }

    /// Emits a uniform draw among the places that no cell of the visit has come from, of which
    /// there are at most two. It skips the lower of those and then the higher.
    fn free_place(&self, b: &mut Builder, seen: &[Seen]) -> Expr {
        let taken: Vec<Expr> = match seen {
            [first, second] => vec![min(first.place, second.place), max(first.place, second.place)],
            _ => seen.iter().map(|cell| cell.place.into()).collect(),
        };
        let last = self.row.size.clone() - 1 - taken.len() as i64;
        let drawn = b.draw(Type::Integer, Draw::Uniform, vec![0.into(), last]);
        taken.iter().fold(drawn.into(), |place, taken| plus(&place, at_most(taken, &place)))
    }
}
