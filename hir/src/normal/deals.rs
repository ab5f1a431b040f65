//! Writes a shuffled deck as an urn, from which each card is drawn and taken out.
//!
//! The first `k` cards of a shuffled deck are `k` such draws. So is each card that is taken out of
//! the deck as it is first looked at, wherever it lay.

use crate::analysis::lengths::length_at;
use crate::analysis::outline::Outline;
use crate::analysis::ranges::Ranges;
use crate::program::blocks::{each_expr, mentions, replaced};
use crate::program::terms::{blank, element, length, plus, rewrite};
use crate::program::{Action, Builder, Draw, Edit, Expr, Op, Program, Stmt, Type, Var};

/// The deck must be shuffled right where it is first used.
pub fn as_urn(program: &Program, deck: Var) -> Option<Program> {
    let outline = Outline::of(program.body());
    let (start, later) = outline.life(deck)?;
    let (&shuffle, later) = later.split_first()?;
    let is_shuffled = outline[shuffle].action == Action::Change(Edit::Shuffle, vec![deck.into()])
        && outline.follower(start, shuffle) == Some(shuffle)
        && !program.variable(deck).ty.element().holds_object();
    is_shuffled.then_some(())?;
    match later.iter().any(|at| outline[*at].written().any(|var| var == deck)) {
        true => one_by_one(program, &outline, deck, shuffle),
        false => at_once(program, &outline, deck, start, shuffle),
    }
}

/// Emits the draw of a card, which leaves the urn.
fn deal(b: &mut Builder, urn: Var) -> Var {
    let card = b.draw(b.program.variable(urn).ty.element().clone(), Draw::Pick, vec![urn.into()]);
    b.change(Edit::Discard, urn, [card.into()]);
    card
}

/// Deals as many cards as are ever looked at.
fn at_once(
    program: &Program,
    outline: &Outline,
    deck: Var,
    start: usize,
    shuffle: usize,
) -> Option<Program> {
    let (size, ranges) = (length_at(program, outline, shuffle, &deck.into())?, Ranges::of(program));
    let mut ends = Vec::new();
    each_expr(program.body(), &mut |expr| match expr.parts() {
        Some((Op::Element, [list, at])) if list.var() == Some(deck) => ends.push(at.clone() + 1),
        Some((Op::Slice, [list, _, end])) if list.var() == Some(deck) => ends.push(end.clone()),
        _ => {}
    });
    let is_partly_seen = ends.len() + 2 == mentions(program.body(), deck);
    let furthest = ends.iter().map(|end| ranges.interval(end).most.unwrap_or(size)).max();
    let dealt = furthest.filter(|_| is_partly_seen).map_or(size, |end| end.clamp(0, size));
    let mut b = Builder::from_copy(program);
    let urn = b.program.twin(deck);
    Some(b.rebuilt(program, |b, original, stmt| match outline.number(original) {
        at if at == start => b.assign(urn, &stmt.operands()[0]),
        at if at == shuffle => {
            b.assign(deck, blank(&program.variable(deck).ty));
            b.count_up(0, dealt.into(), |b, _| {
                let card = deal(b, urn);
                b.change(Edit::Push, deck, [card.into()]);
            });
        }
        _ => b.block.push(stmt),
    }))
}

/// For a deck of which only the length is asked, and a card only just before it is taken out.
fn one_by_one(program: &Program, outline: &Outline, deck: Var, shuffle: usize) -> Option<Program> {
    let mut b = Builder::from_copy(program);
    let left = b.program.piece(deck, Type::Integer, "len_{}", "len({})");
    let removal = |at: usize| match (&outline[at].action, outline[at].operands()) {
        (Action::Change(Edit::Remove, _), [list, index]) if list.var() == Some(deck) => Some(index),
        _ => None,
    };
    // The card that a statement looks at, if the next one takes it out.
    let taken = |at: usize| {
        let next =
            outline.all().nth(at + 1).filter(|next| outline.follower(at, *next) == Some(*next))?;
        let index =
            removal(next).filter(|index| outline[at].written().all(|var| !index.mentions(var)))?;
        let is_plain =
            matches!(outline[at].action, Action::Assign(..) | Action::Change(Edit::Push, _));
        (is_plain && outline[at].written().all(|var| var != deck)).then(|| element(deck, index))
    };
    let without_the_length =
        |expr: &Expr| rewrite(expr, &mut |e| if e == length(deck) { left.into() } else { e });
    let mut is_suitable = true;
    let dealt = b.rebuilt(program, |b, original, stmt: Stmt| {
        let at = outline.number(original);
        if at == shuffle {
            return b.assign(left, length(deck));
        }
        if let Some(index) = removal(at) {
            // Where a card is taken from must not depend on the cards that are still there.
            is_suitable &= !without_the_length(index).mentions(deck);
            if taken(at - 1).is_none() {
                deal(b, deck);
            }
            return b.assign(left, plus(left, -1));
        }
        if at < shuffle || !original.mentions(deck) {
            return b.block.push(stmt);
        }
        let card = taken(at).map(|place| (place, deal(b, deck)));
        let stmt =
            replaced(&[stmt], |expr| Some(card.as_ref().filter(|(own, _)| own == expr)?.1.into()));
        let mut stmt = stmt.into_iter().next().expect("it is one statement");
        for operand in stmt.operands_mut() {
            *operand = without_the_length(operand);
        }
        is_suitable &= !stmt.mentions(deck);
        b.block.push(stmt);
    });
    is_suitable.then_some(dealt)
}
