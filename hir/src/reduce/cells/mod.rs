//! Keeps of interchangeable cells only how many hold each content.
//!
//! The side condition is that of a [scalarset](crate::analysis::scalarset), with contents that have
//! few values. The rounds of each loop over all cells must commute. One loop is excepted if it runs at
//! most once and there is no demon: nothing has told the cells apart before, so its order is as good as
//! a random one.

mod histogram;

use crate::analysis::opaque::{Misuse, Verdict};
use crate::analysis::outline::Outline;
use crate::analysis::scalarset::{Order, Scalarset, by_index};
use crate::normal::items::as_loops;
use crate::program::blocks::has_choice;
use crate::program::terms::{element, repeat};
use crate::program::{Action, Builder, Draw, Edit, Op, Program, Type, Var};

pub fn reduce(program: &Program, row: Var) -> Verdict<Program> {
    let program = as_loops(program, row, |op, _| matches!(op, Op::Sorted | Op::Convert(_)));
    let program = in_random_order(&by_index(&program), row)?;
    histogram::rewrite_rows(&program, &Scalarset::of(&program, row)?)
}

/// Writes each loop that does more than read the cells as one that draws a cell which it has not had.
fn in_random_order(program: &Program, row: Var) -> Verdict<Program> {
    let (outline, cells) = (Outline::of(program.body()), Scalarset::of(program, row)?);
    let (mut random, mut has_exception) = (Vec::new(), has_choice(program.body()));
    for walk in &cells.walks {
        let (at, order) = (outline.number(walk), cells.order(walk));
        if order == Order::Matters
            && (std::mem::replace(&mut has_exception, true) || outline.repeats(None, at) != Some(1))
        {
            return Err(Some(Misuse::new(walk, "goes through them in an order that matters")));
        }
        random.extend((order != Order::OnlyReads).then_some(at));
    }
    Ok(Builder::from_copy(program).rebuilt(program, |b, original, stmt| match &stmt.action {
        Action::Each(key, _, body) if random.contains(&outline.number(original)) => {
            let waiting = b.start(Type::Truth.list(), repeat(1, cells.width));
            b.count_up(0, cells.width.into(), |b, _| {
                let next = b.draw(Type::Integer, Draw::Weighted, vec![waiting.into()]);
                b.change(Edit::Store, element(waiting, next), [0.into()]);
                b.assign(*key, crate::terms::plus(next, cells.keys[key]));
                b.block.extend_from_slice(body);
            });
        }
        _ => b.block.push(stmt),
    }))
}
