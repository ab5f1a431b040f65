//! Writes a loop that looks back over a list as one that keeps the elements which it has seen.
//!
//! Round `i` may use `list[:i]`, and the elements at the indices below `i` in a loop of its own. If it
//! goes through those above `i`, and all these pairs commute, the two loops change places first.

use std::collections::BTreeSet;

use crate::analysis::commute::Rounds;
use crate::analysis::lengths::length_at;
use crate::analysis::order::ordered;
use crate::analysis::outline::Outline;
use crate::program::blocks::{mentions, replaced, written};
use crate::program::terms::{apply, blank, element, range};
use crate::program::{Action, Builder, Edit, Expr, Op, Program, Stmt, Var};

pub fn looking_back(program: &Program, list: Var) -> Option<Program> {
    let (outline, mut is_changed) = (Outline::of(program.body()), false);
    let rewritten = Builder::from_copy(program).rebuilt(program, |b, original, stmt| {
        let length = || length_at(program, &outline, outline.number(original), &list.into());
        let is_over_it = original.is_loop()
            && mentions(&original.blocks()[0], list) > 1
            && !written(&original.blocks()[0]).contains(&list);
        let done = is_over_it.then(length).flatten().and_then(|length| {
            let turned = turned(program, original, length);
            with_seen(b, turned.as_ref().unwrap_or(original), list, length)
        });
        is_changed |= done.is_some();
        b.block.extend(done.is_none().then_some(stmt));
    });
    is_changed.then_some(rewritten)
}

/// A loop over all pairs `i < j` of indices with `j` on the outside, for one with `i` there.
fn turned(program: &Program, outer: &Stmt, length: i64) -> Option<Stmt> {
    let Action::Each(i, firsts, body) = &outer.action else { return None };
    let (inner @ Stmt { action: Action::Each(j, seconds, pair), .. }, before) =
        body.split_last()?
    else {
        return None;
    };
    // What comes before the inner loop only names things, and can be done again for each pair.
    let is_naming = |stmt: &Stmt| matches!(&stmt.action, Action::Assign(var, _) if !written(pair).contains(var));
    let (pair, seen) = ([before, pair].concat(), ordered(program).ok()?);
    let named = |var: &Var| mentions(program.body(), *var) == mentions(body, *var);
    let is_suitable = [length - 1, length].into_iter().any(|end| *firsts == range(0, end, 1))
        && *seconds == range(Expr::from(*i) + 1, length, 1)
        && before.iter().all(is_naming)
        && written(before).iter().all(named)
        && Rounds { program, mentions: &program.mentions(), seen: &seen }.commute(
            firsts,
            &pair,
            &BTreeSet::new(),
        );
    let inner = Stmt { action: Action::Each(*i, range(0, *j, 1), pair), span: inner.span };
    is_suitable.then(|| Stmt {
        action: Action::Each(*j, range(0, length, 1), vec![inner]),
        span: outer.span,
    })
}

/// Emits a loop that uses the list only at its own index, if there is one that does the same.
fn with_seen(b: &mut Builder, stmt: &Stmt, list: Var, length: i64) -> Option<()> {
    let Action::Each(i, all, body) = &stmt.action else { return None };
    let (from, to) = all.counted().and_then(|(from, to)| from.small().zip(to.small()))?;
    ((0..=1).contains(&from) && from < to && to <= length).then_some(())?;
    let ty = b.program.variable(list).ty.clone();
    let (seen, item) = (b.program.twin(list), b.program.temporary(ty.element().clone()));
    let (own, earlier) =
        (element(list, *i), apply(Op::Slice, vec![list.into(), 0.into(), (*i).into()]));
    let body = replaced(body, |expr| {
        (*expr == own).then(|| item.into()).or((*expr == earlier).then(|| seen.into()))
    });
    let body = b.rewritten(body, &mut |b, stmt| match &stmt.action {
        Action::Each(j, all, inner) if *all == range(0, *i, 1) => {
            let other = b.program.temporary(ty.element().clone());
            let inner = replaced(inner, |expr| (*expr == element(list, *j)).then(|| other.into()));
            let action = if mentions(&inner, *j) == 0 {
                Action::Each(other, seen.into(), inner)
            } else {
                stmt.action
            };
            b.emit(action);
        }
        _ => b.block.push(stmt),
    });
    (mentions(&body, list) == 0 && mentions(&body, seen) > 0).then_some(())?;
    b.assign(seen, blank(&ty));
    let round = b.capture(|b| {
        b.assign(item, &own);
        b.when(crate::terms::at_most(from, *i), |b| b.block.extend(body));
        b.change(Edit::Push, seen, [item.into()]);
    });
    b.emit(Action::Each(*i, range(0, to, 1), round));
    Some(())
}
