//! Finds the loops that shuffle or sort a list, by what they do and not by how they are written.
//!
//! Such a loop is run once, on a list of tokens that it may move and compare but not look into.
//! That gives its *exchanges*, each of which swaps two positions: one of them drawn from a range, or
//! both fixed and the swap made if they are out of order.

use std::collections::HashMap;

use meanwhile_ir::Relation;

use crate::analysis::lengths::length_at;
use crate::analysis::liveness::Liveness;
use crate::analysis::outline::Outline;
use crate::program::blocks::{any_stmt, written};
use crate::program::terms::{apply, substitute};
use crate::program::{Action, Builder, Draw, Edit, Expr, Op, Program, Stmt, Var};

/// The longest list, and the most statements that are run for all loops. A shuffle of `n` takes about `2*n^2`.
const LONGEST: usize = 400;
const FUEL: usize = 500_000;

pub fn recognise(program: &Program) -> Program {
    let (outline, liveness) = (Outline::of(program.body()), Liveness::of(program.body()));
    let mut fuel = FUEL;
    Builder::from_copy(program).rebuilt(program, |b, original, stmt| {
        let found = moved_list(program, original, &liveness).and_then(|list| {
            let count = length_at(program, &outline, outline.number(original), &list.into())?;
            let count =
                usize::try_from(count).ok().filter(|count| (2..=LONGEST).contains(count))?;
            let mut run = Run::new(list, count, fuel);
            let end = run.block(std::slice::from_ref(original));
            fuel = run.fuel;
            end?;
            Some((list, run.is_unmoved().then(|| effect(&run.exchanges, count))??))
        });
        match found {
            Some((list, Effect::Shuffles)) => b.change(Edit::Shuffle, list, []),
            Some((list, sort)) => {
                b.assign(list, apply(Op::Sorted, vec![list.into()]));
                if sort == Effect::SortsDown {
                    b.change(Edit::Reverse, list, []);
                }
            }
            None => b.block.push(stmt),
        }
    })
}

/// The list that a loop stores into, if nothing else that it writes is used later.
fn moved_list(program: &Program, stmt: &Stmt, liveness: &Liveness) -> Option<Var> {
    let Action::Each(_, _, body) = &stmt.action else { return None };
    let [list] = Vec::from_iter(&written(body) & liveness.after(stmt))[..] else { return None };
    let ty = &program.variable(list).ty;
    let stores = any_stmt(body, |stmt| matches!(stmt.action, Action::Change(Edit::Store, _)));
    (stores && ty.kind().is_some() && !ty.element().holds_object()).then_some(list)
}

#[derive(PartialEq)]
enum Exchange {
    /// Swaps a position with one from `low` to `high`, each as likely.
    Random { position: usize, low: usize, high: usize },
    /// Leaves the lesser of two elements at the position `low`.
    Ordering { low: usize, high: usize },
}

#[derive(Clone, Copy, PartialEq)]
enum Held {
    Index(i64),
    /// What the list had at this position after the last exchange.
    Token(usize),
}

#[derive(Clone)]
struct State {
    held: HashMap<Var, Held>,
    /// The positions that have been stored to, each with its token.
    moved: Vec<(usize, usize)>,
}

struct Run {
    list: Var,
    count: usize,
    state: State,
    exchanges: Vec<Exchange>,
    /// Whether this is one way of an exchange, in which there must be no other.
    is_trying: bool,
    fuel: usize,
}

impl Run {
    fn new(list: Var, count: usize, fuel: usize) -> Self {
        let state = State { held: HashMap::new(), moved: Vec::new() };
        Self { list, count, state, exchanges: Vec::new(), is_trying: false, fuel }
    }

    fn is_unmoved(&self) -> bool {
        self.state.moved.iter().all(|(at, token)| at == token)
    }

    fn token_at(&self, at: usize) -> usize {
        self.state.moved.iter().find(|(own, _)| *own == at).map_or(at, |(_, token)| *token)
    }

    fn index(&self, expr: &Expr) -> Option<i64> {
        let known = |var| match self.state.held.get(&var)? {
            Held::Index(index) => Some((*index).into()),
            Held::Token(_) => None,
        };
        substitute(expr, known).small()
    }

    fn position(&self, place: &Expr) -> Option<usize> {
        let (Op::Element, [list, index]) = place.parts()? else { return None };
        let at = usize::try_from(self.index(index)?).ok()?;
        (list.var() == Some(self.list) && at < self.count).then_some(at)
    }

    fn value(&self, expr: &Expr) -> Option<Held> {
        match (expr.var(), self.position(expr)) {
            (Some(var), _) => self.state.held.get(&var).copied(),
            (_, Some(at)) => Some(Held::Token(self.token_at(at))),
            _ => self.index(expr).map(Held::Index),
        }
    }

    fn token(&self, expr: &Expr) -> Option<usize> {
        if let Held::Token(token) = self.value(expr)? { Some(token) } else { None }
    }

    fn block(&mut self, block: &[Stmt]) -> Option<()> {
        for (at, stmt) in block.iter().enumerate() {
            self.fuel = self.fuel.checked_sub(1)?;
            meanwhile_ir::fuse::charge(2);
            match (&stmt.action, stmt.operands()) {
                (Action::Assign(var, value), _) => {
                    self.state.held.insert(*var, self.value(value)?);
                }
                (Action::Change(Edit::Store, _), [place, value]) => {
                    let (at, token) = (self.position(place)?, self.token(value)?);
                    self.state.moved.retain(|(own, _)| *own != at);
                    self.state.moved.push((at, token));
                }
                (Action::Each(item, Expr::Apply(Op::Range, ends), body), _) => {
                    let [start, end, step] = [0, 1, 2].map(|at| self.index(&ends[at]));
                    let (mut next, end, step) = (start?, end?, step?);
                    while end.cmp(&next) == step.cmp(&0) {
                        self.fuel = self.fuel.checked_sub(1)?;
                        self.state.held.insert(*item, Held::Index(next));
                        self.block(body)?;
                        next = next.checked_add(step)?;
                    }
                }
                (Action::If(test, arms), _) => match self.index(test) {
                    Some(holds) => self.block(&arms[usize::from(holds == 0)])?,
                    None => self.compare(test, arms)?,
                },
                (Action::Draw(var, Draw::Uniform, _), [low, high]) => {
                    let [low, high] = [low, high].map(|end| usize::try_from(self.index(end)?).ok());
                    return self.draw(*var, low?, high?, &block[at + 1..]);
                }
                _ => return None,
            }
        }
        Some(())
    }

    /// The two positions that a block swaps, or none if it leaves the list as it is. It fails if
    /// the block does anything else.
    fn swap_in(
        &mut self,
        block: &[Stmt],
        given: Option<(Var, Held)>,
    ) -> Option<Option<[usize; 2]>> {
        (self.is_unmoved() && !self.is_trying).then_some(())?;
        let before = self.state.clone();
        self.state.held.extend(given);
        self.is_trying = true;
        self.block(block)?;
        self.is_trying = false;
        let mut moved = std::mem::replace(&mut self.state, before).moved;
        moved.retain(|(at, token)| at != token);
        match moved[..] {
            [] => Some(None),
            [(a, b), (c, d)] if (a, b) == (d, c) => Some(Some([a.min(b), a.max(b)])),
            _ => None,
        }
    }

    /// After an exchange the tokens are stale, and so is what its ways have written.
    fn record(&mut self, exchange: Exchange, ways: &[&[Stmt]]) {
        let changed: Vec<_> = ways.iter().flat_map(|way| written(way)).collect();
        self.state
            .held
            .retain(|var, held| matches!(held, Held::Index(_)) && !changed.contains(var));
        self.exchanges.push(exchange);
    }

    fn compare(&mut self, test: &Expr, arms: &[crate::Block; 2]) -> Option<()> {
        let (Op::Compare(relation), [a, b]) = test.parts()? else { return None };
        let (low, high) = match relation {
            Relation::Greater | Relation::AtLeast => (self.token(a)?, self.token(b)?),
            Relation::Less | Relation::AtMost => (self.token(b)?, self.token(a)?),
            _ => return None,
        };
        let pair = Some([low.min(high), low.max(high)]);
        let exchange = match (self.swap_in(&arms[0], None)?, self.swap_in(&arms[1], None)?) {
            (swap, None) if swap == pair => Exchange::Ordering { low, high },
            (None, swap) if swap == pair => Exchange::Ordering { low: high, high: low },
            _ => return None,
        };
        self.record(exchange, &[&arms[0], &arms[1]]);
        Some(())
    }

    fn draw(&mut self, var: Var, low: usize, high: usize, rest: &[Stmt]) -> Option<()> {
        (low <= high && high < self.count).then_some(())?;
        let swaps = (low..=high).map(|at| self.swap_in(rest, Some((var, Held::Index(at as i64)))));
        let swaps: Vec<_> = swaps.collect::<Option<_>>()?;
        let position = low + swaps.iter().position(Option::is_none)?;
        let expected = |at: usize| (at != position).then(|| [at.min(position), at.max(position)]);
        self.state.held.remove(&var);
        let is_swap = (low..=high).map(expected).eq(swaps);
        is_swap.then(|| self.record(Exchange::Random { position, low, high }, &[rest]))
    }
}

#[derive(PartialEq)]
enum Effect {
    Shuffles,
    SortsUp,
    SortsDown,
}

fn effect(exchanges: &[Exchange], count: usize) -> Option<Effect> {
    if shuffles(exchanges.iter(), count) || shuffles(exchanges.iter().rev(), count) {
        return Some(Effect::Shuffles);
    }
    // Whether the element at one position is known to be at most that at another.
    let mut below: Vec<Vec<_>> = (0..count).map(|a| (0..count).map(|b| a == b).collect()).collect();
    for exchange in exchanges {
        let &Exchange::Ordering { low, high } = exchange else { return None };
        meanwhile_ir::fuse::charge(count / 8);
        for other in (0..count).filter(|other| *other != low && *other != high) {
            let (from, to) =
                ([low, high].map(|at| below[other][at]), [low, high].map(|at| below[at][other]));
            (below[other][low], below[other][high]) = (from[0] && from[1], from[0] || from[1]);
            (below[low][other], below[high][other]) = (to[0] || to[1], to[0] && to[1]);
        }
        below[high][low] &= below[low][high];
        below[low][high] = true;
    }
    let is_up = (1..count).all(|at| below[at - 1][at]);
    let is_down = (1..count).all(|at| below[at][at - 1]);
    (is_up || is_down).then_some(if is_up { Effect::SortsUp } else { Effect::SortsDown })
}

/// Whether each exchange brings one more position into a range, until that is the whole list.
///
/// If the range was in a uniform order before, it is so after. The same exchanges in reverse make
/// the inverse permutation, which is as uniform.
fn shuffles<'e>(exchanges: impl Iterator<Item = &'e Exchange>, count: usize) -> bool {
    let mut mixed = None;
    for exchange in exchanges {
        let &Exchange::Random { position, low, high } = exchange else { return false };
        let others = match position {
            _ if low == high => continue,
            _ if position == low => (low + 1, high),
            _ if position == high => (low, high - 1),
            _ => return false,
        };
        if mixed.replace((low, high)).map_or(others.0 != others.1, |mixed| mixed != others) {
            return false;
        }
    }
    mixed == Some((0, count - 1))
}
