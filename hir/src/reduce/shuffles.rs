//! Draws each position of a shuffled list when it is first used.
//!
//! A shuffle moves the elements to a *pool* and marks every position as open. An open position gets
//! one of the pool's elements, each as likely. The order in which positions are filled does not
//! change the chance of a permutation. So dealing 5 cards draws 5 times, and not 51.

use std::collections::BTreeMap;

use crate::analysis::order::ordered;
use crate::program::terms::{blank, count, element, length, max, not, repeat};
use crate::program::{Action, Builder, Draw, Edit, Expr, Op, Program, Stmt, Type, Var};

/// A list, whose open positions hold blanks.
#[derive(Clone, Copy)]
struct Deck {
    list: Var,
    /// Whether each position is open.
    open: Var,
    pool: Var,
}

pub fn reduce(program: &mut Program) -> bool {
    let Ok(mut candidates) = ordered(program) else { return false };
    program
        .procedures
        .iter()
        .flat_map(|p| &p.parameters)
        .for_each(|var| _ = candidates.remove(var));
    let mut shuffled = Vec::new();
    program.each_stmt(&mut |stmt| match (&stmt.action, stmt.operands()) {
        (Action::Change(Edit::Shuffle, _), [Expr::Var(list)]) => shuffled.push(*list),
        (Action::Assign(..), _) => {}
        _ => stmt.targets().iter().for_each(|var| _ = candidates.remove(var)),
    });
    let mut decks = BTreeMap::new();
    for list in shuffled.into_iter().filter(|list| candidates.remove(list)) {
        let open = program.piece(list, Type::Truth.list(), "open_{}", "{}");
        let pool = program.piece(list, program.variable(list).ty.clone(), "pool_{}", "{}");
        decks.insert(list, Deck { list, open, pool });
    }
    Builder::rewrite(program, |b, stmt| statement(b, stmt, &decks));
    !decks.is_empty()
}

fn statement(b: &mut Builder, mut stmt: Stmt, decks: &BTreeMap<Var, Deck>) {
    let deck_of = |expr: &Expr| decks.get(&expr.var()?).copied();
    if let Action::Each(item, collection, body) = &mut stmt.action
        && let Some(deck) = deck_of(collection)
    {
        return b.each_index(deck.list.into(), std::mem::take(body), |b, at| {
            deck.fill(b, &at);
            b.assign(*item, element(deck.list, at));
        });
    }
    let changed = stmt.operands().first().and_then(deck_of).filter(|_| stmt.changed().is_some());
    stmt.operands()
        .iter()
        .skip(usize::from(changed.is_some()))
        .for_each(|operand| fill_for(b, operand, decks));
    let assigned = stmt.targets().iter().find_map(|var| decks.get(var));
    let (Some(deck), Action::Change(edit, operands)) = (changed, &stmt.action) else {
        let assigned = assigned.copied();
        b.block.push(stmt);
        return assigned.into_iter().for_each(|deck| deck.reset(b));
    };
    // The marks change first, since the operands may read the list but never the marks.
    match (*edit, &operands[1..]) {
        (Edit::Shuffle, _) => return deck.shuffle(b),
        (Edit::Push, _) => b.change(Edit::Push, deck.open, [0.into()]),
        (Edit::Extend, [more]) => b.change(Edit::Extend, deck.open, [repeat(0, length(more))]),
        (Edit::Insert, [at, _]) => b.change(Edit::Insert, deck.open, [at.clone(), 0.into()]),
        (Edit::Reverse, _) => b.change(Edit::Reverse, deck.open, []),
        (Edit::Remove, [at]) => {
            deck.fill(b, at);
            b.change(Edit::Remove, deck.open, [at.clone()]);
        }
        (edit, _) => {
            if edit != Edit::Clear {
                deck.fill_between(b, 0.into(), length(deck.list));
            }
            b.block.push(stmt);
            return deck.reset(b);
        }
    }
    b.block.push(stmt);
}

/// Fills the positions that an expression looks at.
fn fill_for(b: &mut Builder, expr: &Expr, decks: &BTreeMap<Var, Deck>) {
    let Some(deck) = expr.operands().first().unwrap_or(expr).var().and_then(|var| decks.get(&var))
    else {
        return expr.operands().iter().for_each(|operand| fill_for(b, operand, decks));
    };
    expr.operands().iter().skip(1).for_each(|operand| fill_for(b, operand, decks));
    let end = length(deck.list);
    match expr.parts() {
        Some((Op::Length, _)) => {}
        Some((Op::Element, [_, at])) => deck.fill(b, at),
        Some((Op::Slice, [_, from, to])) => deck.fill_between(b, from.clone(), to.clone()),
        Some((Op::Last(last), _)) => deck.fill_between(b, max(end.clone() - count(*last), 0), end),
        _ => deck.fill_between(b, 0.into(), end),
    }
}

impl Deck {
    fn reset(self, b: &mut Builder) {
        b.assign(self.open, repeat(0, length(self.list)));
        b.assign(self.pool, blank(&b.program.variable(self.list).ty));
    }

    fn shuffle(self, b: &mut Builder) {
        let blank = blank(b.program.variable(self.list).ty.element());
        b.count_up(0, length(self.list), |b, at| {
            b.when(not(element(self.open, &at)), |b| {
                b.change(Edit::Push, self.pool, [element(self.list, &at)]);
                b.change(Edit::Store, element(self.list, &at), [blank]);
                b.change(Edit::Store, element(self.open, &at), [1.into()]);
            });
        });
    }

    fn fill(self, b: &mut Builder, at: &Expr) {
        b.when(element(self.open, at), |b| {
            let ty = b.program.variable(self.list).ty.element().clone();
            let (at, drawn) = (b.pin(at), b.draw(ty, Draw::Pick, vec![self.pool.into()]));
            b.change(Edit::Discard, self.pool, [drawn.into()]);
            b.change(Edit::Store, element(self.list, &at), [drawn.into()]);
            b.change(Edit::Store, element(self.open, &at), [0.into()]);
        });
    }

    fn fill_between(self, b: &mut Builder, from: Expr, to: Expr) {
        b.count_up(from, to, |b, at| self.fill(b, &at));
    }
}
