//! Makes each element of a list in the round that first sees it.
//!
//! The side condition: one loop fills the list, and one walks it. The first loop always ends, leaves
//! nothing else that is used, and nothing that it or its range reads changes before the walk is over. If it draws,
//! there is no demon. The rounds that the walk never gets to are then left out.

use super::walk::Walk;
use crate::analysis::lengths::Filling;
use crate::analysis::liveness::Liveness;
use crate::analysis::outline::Outline;
use crate::analysis::ranges::Ranges;
use crate::program::blocks::{any_stmt, has_choice, may_fail, mentions, read, ways_out, written};
use crate::program::terms::{element, less, range};
use crate::program::{Action, Builder, Expr, Program, Stmt, Var};

pub fn defer(program: &Program, list: Var) -> Option<Program> {
    let outline = Outline::of(program.body());
    let Filling { start, looping, push, rounds } = Filling::of(program, &outline, list)?;
    let Action::Each(item, all, making) = &outline[looping].action else { return None };
    let [_, first, uses @ ..] = &outline.mentioning(list)[..] else { return None };
    let walking = Walk::loop_around(&outline, start, *uses.first()?);

    let mut own = written(making);
    own.remove(&list);
    let later = outline.written(outline.end(looping)..outline.end(walking));
    let is_movable = *first == push
        && mentions(making, list) == 1
        && uses.iter().all(|at| outline.is_within(*at, walking))
        && ways_out(making).is_empty()
        && !may_fail(making)
        && !(has_choice(program.body()) && any_stmt(making, Stmt::is_random))
        && own.is_disjoint(Liveness::of(program.body()).after(&outline[looping]))
        && all.all_vars(|var| !own.contains(&var) && !later.contains(&var))
        && later.is_disjoint(&(&own | &read(making)));
    let mut b = Builder::from_copy(program);
    let walk = Walk::of(&mut b, &outline[walking], list).filter(|_| is_movable)?;
    let (from, to) = (walk.from, walk.to.unwrap_or(rounds - walk.ahead));

    let make = |b: &mut Builder, at: Expr| {
        b.assign(*item, element(all, at));
        for stmt in making {
            match stmt.changed() == Some(list) {
                true => walk.advance(b, &stmt.operands()[1]),
                false => b.block.push(stmt.clone()),
            }
        }
    };
    // Past the end of the list, the window moves on all the same.
    let next = |b: &mut Builder, at: Expr, end: i64| {
        let is_inside = if end <= rounds { 1.into() } else { less(&at, rounds) };
        b.branch(
            is_inside,
            |b| make(b, at),
            |b| walk.advance(b, &walk.window[walk.window.len() - 1].into()),
        );
    };
    Some(b.rebuilt(program, |b, original, stmt| match outline.number(original) {
        at if at == start || at == looping => {}
        at if at == walking => {
            walk.open(b, &Ranges::of(program), list);
            b.count_up(0, (from + walk.ahead).into(), |b, at| next(b, at, from + walk.ahead));
            let mut round =
                b.capture(|b| next(b, Expr::from(walk.index) + walk.ahead, to + walk.ahead));
            round.extend_from_slice(&walk.body);
            b.emit(Action::Each(walk.index, range(from, to, 1), round));
        }
        _ => b.block.push(stmt),
    }))
}
