//! A list of a pool that is sorted afterwards. Made face by face, it is sorted from the start.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::law::{Law, Tail};
use super::pool::Pool;
use crate::analysis::lengths::Filling;
use crate::analysis::outline::Outline;
use crate::program::blocks::{mentions, renamed, replaced};
use crate::program::terms::{at_most, count, entry, equal, less, max, min, plus, times};
use crate::program::{Action, Builder, Edit, Expr, Op, Program, Stmt, Type, Var};

/// The most sums that are kept side by side.
const MOST_SUMS: usize = 4;

/// How the list is made.
#[derive(Clone, Copy, PartialEq)]
pub enum Pace {
    /// Not at all, where only sums over parts of it are asked.
    Sums,
    /// All that show one face at a time, for fusion.
    Faces,
    /// One element in each round, for deferral.
    Elements,
}

pub fn of_list(program: &Program, list: Var, pace: Pace) -> Option<Program> {
    let outline = Outline::of(program.body());
    let Filling { looping, push, .. } = Filling::of(program, &outline, list)?;
    let is_changed = |at: &usize| *at != push && outline[*at].written().any(|var| var == list);
    let uses = &outline.mentioning(list)[1..];
    (uses[0] == push && !uses.iter().any(is_changed)).then_some(())?;
    let (copies, sorting) = sorted_copies(&outline, list);
    let is_falling = |expr: &Expr| match expr.parts() {
        Some((Op::Sorted, [all])) => (all.var() == Some(list)).then_some(false),
        _ => copies.get(&expr.var()?).copied(),
    };
    let mut asked = Vec::new();
    for at in outline.all().filter(|at| !sorting.contains(at)) {
        outline[at]
            .operands()
            .iter()
            .for_each(|operand| operand.each(&mut |part| asked.push(part)));
    }
    let orders = asked.iter().filter_map(|part| is_falling(part)).collect_vec();
    (!orders.is_empty()).then_some(())?;

    let mut b = Builder::from_copy(program);
    let pool = Pool::of(&mut b, &outline, looping, Some(&outline[push].operands()[1]))?;
    let pushed = &pool.body.iter().find(|stmt| stmt.changed() == Some(list))?.operands()[1];
    let ty = b.program.variable(list).ty.element().clone();
    // The list has the faces themselves, or each with a constant added.
    let shift = if pushed.var() == Some(pool.face) { 0.into() } else { pushed.clone() - pool.face };
    (shift.is_constant() && !pool.shares_its_deck && !ty.holds_object()).then_some(())?;

    // The indices in rising order over which an expression sums.
    let part = |expr: &Expr| {
        let (op, [all, rest @ ..]) = expr.parts()? else { return None };
        let (is_falling, from, to) = match (op, all.parts(), rest) {
            (Op::Sum, Some((Op::Slice, [all, from, to])), _) => {
                (is_falling(all)?, from.small()?, to.small()?)
            }
            (Op::Element, _, [at]) => (is_falling(all)?, at.small()?, at.small()?.checked_add(1)?),
            (Op::Sum, ..) if all.var() == Some(list) || is_falling(all).is_some() => {
                (false, 0, pool.size)
            }
            _ => return None,
        };
        let is_inside = 0 <= from && from <= to && to <= pool.size && ty.is_number();
        is_inside.then(|| if is_falling { [pool.size - to, pool.size - from] } else { [from, to] })
    };
    let mut sums = BTreeMap::new();
    let making = if pace == Pace::Sums {
        for part in asked.iter().filter_map(|expr| part(expr)).unique() {
            sums.insert(
                part,
                b.program.piece(list, ty.clone().join(Type::Integer), "sum_{}", "(a sum in {})"),
            );
        }
        let law = pool
            .law
            .clone()
            .ordered(false)
            .filter(|_| pool.body.len() == 1 && sums.len() <= MOST_SUMS)?;
        b.capture(|b| by_parts(b, &law, pool.size, &sums))
    } else {
        let law = pool
            .law
            .clone()
            .ordered(*orders.iter().all_equal_value().ok()?)
            .filter(|law| law.tail.is_none())?;
        let pool = Pool { law, body: pool.body.clone(), ..pool };
        b.capture(|b| if pace == Pace::Faces { pool.emit(b) } else { one_by_one(b, &pool) })
    };

    let mut sorted = b.rebuilt(program, |b, original, stmt| match outline.number(original) {
        at if at == looping => b.block.extend_from_slice(&making),
        at if sorting.contains(&at) => {}
        _ => b.block.push(stmt),
    });
    let body = if pace == Pace::Sums {
        let sum = |[from, to]: [i64; 2]| Some(times(&shift, to - from) + *sums.get(&[from, to])?);
        replaced(sorted.body(), |expr| sum(part(expr)?))
    } else {
        let is_sorting = |expr: &Expr| expr.var().is_none() && is_falling(expr).is_some();
        let body = replaced(sorted.body(), |expr| is_sorting(expr).then(|| list.into()));
        renamed(&body, |var| copies.contains_key(&var).then_some(list))
    };
    let is_answered =
        mentions(&body, list) == 1 && copies.keys().all(|copy| mentions(&body, *copy) == 0);
    sorted.procedures[0].body = body;
    (pace != Pace::Sums || is_answered).then_some(sorted)
}

/// The variables that hold the list sorted and never change, each with whether it is in falling
/// order. Also the statements that make them.
fn sorted_copies(outline: &Outline, list: Var) -> (BTreeMap<Var, bool>, Vec<usize>) {
    let (mut copies, mut sorting) = (BTreeMap::new(), Vec::new());
    for at in outline.mentioning(list) {
        let Action::Assign(copy, Expr::Apply(Op::Sorted, all)) = &outline[at].action else {
            continue;
        };
        let Some((_, later)) =
            outline.life(*copy).filter(|life| life.0 == at && all[0] == list.into())
        else {
            continue;
        };
        let is_reversal =
            |stmt: &Stmt| stmt.action == Action::Change(Edit::Reverse, vec![(*copy).into()]);
        let changes = later
            .into_iter()
            .filter(|at| outline[*at].written().any(|var| var == *copy))
            .collect_vec();
        if changes.iter().all(|own| *own == at + 1 && is_reversal(&outline[*own])) {
            copies.insert(*copy, !changes.is_empty());
            sorting.extend([at].into_iter().chain(changes));
        }
    }
    (copies, sorting)
}

/// Emits sums over parts of the sorted pool, each given by its first index and the one after its last.
///
/// Each face adds its rise over the one before, once for each member of the part that has not shown
/// an earlier face. So no state needs the face itself, and an endless tail has finitely many.
fn by_parts(b: &mut Builder, law: &Law, size: i64, sums: &BTreeMap<[i64; 2], Var>) {
    let faces = law.faces.iter().map(|(face, _)| face.clone()).collect_vec();
    let rises = faces.iter().tuple_windows().map(|(low, high)| high.clone() - low).collect_vec();
    let (left, ty) = (b.start(Type::Integer, size), law.ty.clone().join(Type::Integer));
    let unused = size - sums.keys().map(|[_, to]| *to).max().unwrap_or_default();
    let add = |b: &mut Builder, rise: &Expr| {
        for ([from, to], sum) in sums {
            b.assign(*sum, plus(*sum, times(rise, max(min(left, size - from) - (size - to), 0))));
        }
    };
    sums.values().for_each(|sum| b.assign(*sum, 0));
    add(b, &faces[0]);
    b.leavable(|b, end| {
        let pass = |b: &mut Builder, at: &Expr, rise: &Expr| {
            law.draw(b, at, left);
            add(b, rise);
            b.when(at_most(left, unused), |b| b.emit(Action::Exit(end)));
        };
        let go_through = |b: &mut Builder, first: usize| {
            b.count_up(count(first), count(rises.len()), |b, at| {
                pass(b, &at, &entry(ty.clone(), &rises, &at))
            });
        };
        go_through(b, 0);
        if let Some(Tail { from, step, .. }) = &law.tail {
            let round = b.capture(|b| {
                pass(
                    b,
                    &count(rises.len()),
                    &(faces[*from].clone() + step.clone() - &faces[rises.len()]),
                );
                go_through(b, *from);
            });
            b.emit(Action::Loop(round));
        }
    });
}

/// Emits the rounds of a pool as a loop of as many. A face is drawn when the last one is used up.
fn one_by_one(b: &mut Builder, pool: &Pool) {
    let [left, next, waiting] = [pool.size, 0, 0].map(|first| b.start(Type::Integer, first));
    b.count_up(0, pool.size.into(), |b, _| {
        b.when(equal(waiting, 0), |b| {
            b.leavable(|b, end| {
                b.count_up(next, pool.law.len(), |b, at| {
                    b.assign(next, at.clone() + 1);
                    let shown = pool.law.draw(b, &at, left);
                    b.assign(waiting, shown);
                    b.when(less(0, waiting), |b| b.emit(Action::Exit(end)));
                });
            });
        });
        b.assign(waiting, plus(waiting, -1));
        b.assign(pool.face, pool.law.face(&plus(next, -1)));
        b.block.extend_from_slice(&pool.body);
    });
}
