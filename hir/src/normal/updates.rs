//! Writes a loop that updates each element of a list as one that makes a new list.
//!
//! Round `i` may use only the element `i`, and the loop must go through all of them.

use crate::analysis::lengths::length_at;
use crate::analysis::outline::Outline;
use crate::program::blocks::{mentions, ways_out, with_place_as, written};
use crate::program::terms::{blank, element, range};
use crate::program::{Action, Builder, Edit, Program, Var};

pub fn as_new_lists(program: &Program, list: Var) -> Option<Program> {
    let (outline, ty) = (Outline::of(program.body()), &program.variable(list).ty);
    // The first loop to use the list may be the one that fills it.
    let first = *outline.life(list)?.1.first().filter(|_| ty.element().is_number())?;
    let mut is_changed = false;
    let rewritten = Builder::from_copy(program).rebuilt(program, |b, original, stmt| {
        let (at, Action::Each(index, all, body)) = (outline.number(original), &stmt.action) else {
            return b.block.push(stmt);
        };
        let is_update = at > first
            && written(body).contains(&list)
            && ways_out(body).iter().all(|way| !matches!(way.action, Action::Exit(_)))
            && length_at(program, &outline, at, &list.into())
                .is_some_and(|length| *all == range(0, length, 1));
        let (own, cell) =
            (element(list, *index), is_update.then(|| b.program.temporary(ty.element().clone())));
        let round = cell.map(|cell| (cell, with_place_as(body, &own, cell)));
        let Some((cell, round)) = round.filter(|(_, round)| mentions(round, list) == 0) else {
            return b.block.push(stmt);
        };
        let new = b.program.twin(list);
        b.assign(new, blank(ty));
        let round = b.capture(|b| {
            b.assign(cell, own);
            b.block.extend(round);
            b.change(Edit::Push, new, [cell.into()]);
        });
        b.emit(Action::Each(*index, all.clone(), round));
        b.assign(list, new);
        is_changed = true;
    });
    is_changed.then_some(rewritten)
}
