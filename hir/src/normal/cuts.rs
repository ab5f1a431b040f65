//! Cuts a list in two, where each use keeps to one side of an index.

use crate::analysis::lengths::Filling;
use crate::analysis::outline::Outline;
use crate::analysis::ranges::Ranges;
use crate::program::blocks::{each_expr, mentions, renamed, replaced};
use crate::program::terms::{apply, blank, range};
use crate::program::{Action, Builder, Expr, Op, Program, Var};

/// The list keeps the first part, and the later rounds of the loop that fills it make another.
pub fn in_two(program: &Program, list: Var) -> Option<Program> {
    let (outline, ranges) = (Outline::of(program.body()), Ranges::of(program));
    let Filling { looping, rounds, .. } = Filling::of(program, &outline, list)?;
    let Action::Each(item, all, making) = &outline[looping].action else { return None };
    // The least index that a use may see, and the one after the greatest.
    let part = |expr: &Expr| match expr.parts()? {
        (op @ (Op::Element | Op::Slice), [own, ends @ ..]) if own.var() == Some(list) => {
            let last = ranges.interval(ends.last()?).most?;
            Some((ranges.interval(&ends[0]).least?, last + i64::from(*op == Op::Element)))
        }
        _ => None,
    };
    let mut parts = Vec::new();
    each_expr(program.body(), &mut |expr| parts.extend(part(expr)));
    let (cut, first) = (parts.iter().map(|(_, end)| *end).min()?, all.counted()?.0.small()?);
    let is_suitable = parts.len() + 2 == mentions(program.body(), list)
        && outline.mentioning(list)[1..]
            .iter()
            .all(|at| *at >= outline.end(looping) || outline[*at].changed() == Some(list))
        && !(outline.end(looping)..outline.all().end).any(|at| outline[at].changed() == Some(list))
        && mentions(making, list) == 1
        && (1..rounds).contains(&cut)
        && parts.iter().all(|(from, end)| *end <= cut || *from >= cut)
        && parts.iter().any(|(from, _)| *from >= cut);
    is_suitable.then_some(())?;

    let mut b = Builder::from_copy(program);
    let rest = b.program.twin(list);
    let mut halves = b.rebuilt(program, |b, original, stmt| {
        if outline.number(original) != looping {
            return b.block.push(stmt);
        }
        b.emit(Action::Each(*item, range(first, first + cut, 1), making.clone()));
        b.assign(rest, blank(&program.variable(list).ty));
        let making = renamed(making, |var| (var == list).then_some(rest));
        b.emit(Action::Each(*item, range(first + cut, first + rounds, 1), making));
    });
    halves.procedures[0].body = replaced(halves.body(), |expr| {
        let (op, [_, ends @ ..]) =
            expr.parts().filter(|_| part(expr).is_some_and(|(from, _)| from >= cut))?
        else {
            return None;
        };
        Some(apply(
            op.clone(),
            [rest.into()].into_iter().chain(ends.iter().map(|end| end.clone() - cut)).collect(),
        ))
    });
    Some(halves)
}
