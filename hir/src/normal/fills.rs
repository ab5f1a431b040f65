//! Writes an array that a loop fills in order as a list that the loop adds to.
//!
//! The array must be constant before the loop. Round `i` may write the cell `i`, and read that one
//! and those a constant number before it.

use crate::analysis::outline::Outline;
use crate::program::blocks::{each_expr, mentions, replaced, ways_out, with_place_as};
use crate::program::terms::{apply, blank, element, table};
use crate::program::{Action, Builder, Edit, Expr, Kind, Op, Program, Var};

const LONGEST: usize = 100_000;

/// How far a round may look back.
const MOST_BEHIND: i64 = 8;

pub fn as_pushes(program: &Program, array: Var) -> Option<Program> {
    let (outline, ty) = (Outline::of(program.body()), &program.variable(array).ty);
    (ty.kind() == Some(Kind::List) && !ty.element().holds_object()).then_some(())?;
    let (start, later) = outline.life(array)?;
    let first = outline[start].operands()[0].constants(LONGEST)?;
    let looping = outline.follower(start, *later.first()?)?;
    let Action::Each(item, rounds, body) = &outline[looping].action else { return None };
    let (from, to) = rounds.counted().and_then(|(from, to)| from.small().zip(to.small()))?;

    let mut indices = Vec::new();
    each_expr(body, &mut |expr| match expr.parts() {
        Some((Op::Element, [list, index])) if list.var() == Some(array) => indices.push(index),
        _ => {}
    });
    let shifts: Vec<_> =
        indices.iter().map(|&at| (at.clone() - *item).small()).collect::<Option<_>>()?;
    let (&behind, &shift) = shifts.iter().min().zip(shifts.iter().max())?;
    let own = element(array, Expr::from(*item) + shift);
    let changes = || later.iter().filter(|at| outline[**at].written().any(|var| var == array));
    let is_filled = changes().all(|at| {
        outline.is_within(*at, looping)
            && matches!(&outline[*at].action, Action::Change(Edit::Store, all) if all[0] == own)
    });
    let [low, high] = [from, to].map(|end| usize::try_from(end.checked_add(shift)?).ok());
    let cells = first.get(low?..high?).filter(|cells| !cells.is_empty())?;
    let is_suitable = is_filled
        && changes().next().is_some()
        && indices.len() == mentions(body, array)
        && from + behind >= 0
        && shift - behind <= MOST_BEHIND
        && cells.iter().all(|cell| *cell == cells[0])
        && ways_out(body).iter().all(|way| !matches!(way.action, Action::Exit(_)));
    let (before, after) = is_suitable.then_some((&first[..low?], &first[high?..]))?;

    Some(Builder::from_copy(program).rebuilt(program, |b, original, stmt| {
        match outline.number(original) {
            at if at == start => {}
            at if at == looping => {
                b.assign(
                    array,
                    if before.is_empty() { blank(ty) } else { table(ty.clone(), before.to_vec()) },
                );
                let round = b.capture(|b| {
                    let cell = b.start(ty.element().clone(), &cells[0]);
                    b.block.extend(replaced(&with_place_as(body, &own, cell), |expr| {
                        let (Op::Element, [list, index]) = expr.parts()? else { return None };
                        let back = (own.operands()[1].clone() - index).small()?;
                        let last = apply(Op::Last(usize::try_from(back).ok()?), vec![list.clone()]);
                        (list.var() == Some(array)).then(|| element(last, 0))
                    }));
                    b.change(Edit::Push, array, [cell.into()]);
                });
                b.emit(Action::Each(*item, rounds.clone(), round));
                if !after.is_empty() {
                    b.change(Edit::Extend, array, [table(ty.clone(), after.to_vec())]);
                }
            }
            _ => b.block.push(stmt),
        }
    }))
}
