//! Runs each round of a walk as soon as the list has the elements that it sees.
//!
//! The side condition: the list only grows, and is complete before the walk. The walk always ends,
//! and what it reads is known when the list is started. If it draws, there is no demon. If a run may
//! turn aside before it, it has no operation that needs a test first. It then works on copies of its variables, and the place where it stood takes over their values. A way out of it
//! is noted, and taken only there. What is still asked of the list is for `tallies` to answer.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::walk::Walk;
use crate::analysis::lengths::length_at;
use crate::analysis::liveness::Liveness;
use crate::analysis::opaque::{Misuse, Verdict};
use crate::analysis::outline::Outline;
use crate::analysis::ranges::Ranges;
use crate::normal::items::as_loops;
use crate::program::blocks::{
    any_stmt, has_choice, may_fail, only_adds_to, read, renamed, ways_out, written,
};
use crate::program::terms::{and, at_most, blank, count, equal, less, plus};
use crate::program::{Action, Builder, Edit, Expr, Kind, Op, Program, Stmt, Type, Var};
use crate::reduce::tallies::is_question;

/// The most elements that a list may start with, and the most places where it may grow.
const MOST_PUSHES: usize = 8;

/// A walk that runs early.
struct Early {
    walk: Walk,
    copies: BTreeMap<Var, Duplicate>,
    /// Its ways out, and the variable with the number of the one that was taken, from 1.
    ways: Vec<Action>,
    taken: Var,
    /// How many elements have been made.
    made: Var,
}

/// The stand-in for a variable that a walk writes.
struct Duplicate {
    var: Var,
    first: Expr,
    /// Whether it holds only what the walk adds to the variable.
    is_addition: bool,
}

pub fn fuse(program: &Program, list: Var) -> Verdict<Program> {
    let ty = &program.variable(list).ty;
    (ty.kind() == Some(Kind::List) && !ty.element().holds_object()).then_some(()).ok_or(None)?;
    let needs_a_loop = |op: &Op, rest: &[Expr]| *op != Op::Sorted && !is_question(op, rest);
    let program = &as_loops(program, list, needs_a_loop);
    let outline = Outline::of(program.body());
    let (start, later) = outline.life(list).ok_or(None)?;
    let first = outline[start].operands()[0].listed().ok_or(None)?;
    let is_push = |at: &usize| matches!(&outline[*at].action, Action::Change(Edit::Push, all) if all[0] == list.into());
    let pushes = later.iter().copied().filter(is_push).collect_vec();
    let last = *pushes.last().filter(|_| first.len() + pushes.len() <= MOST_PUSHES).ok_or(None)?;

    let is_change = |at: &&usize| outline[**at].written().any(|var| var == list) && !is_push(at);
    if let Some(change) = later.iter().find(is_change) {
        return Err(Some(Misuse::new(&outline[*change], "changes it")));
    }

    let (mut b, mut walks) = (Builder::from_copy(program), BTreeMap::new());
    for &at in later.iter().filter(|at| needs_elements(&outline[**at], list)) {
        let walking = Walk::loop_around(&outline, start, at);
        let misuse = |does: &str| Some(Misuse::new(&outline[at], does));
        if walks.contains_key(&walking) {
            continue;
        }
        let walk = Walk::of(&mut b, &outline[walking], list).filter(|_| walking > last);
        let walk =
            walk.ok_or_else(|| misuse("needs more of it at a time than the next few elements"))?;
        let length = length_at(program, &outline, walking, &list.into());
        let is_covered =
            walk.reads_first || walk.to.is_none_or(|to| length >= Some(to + walk.ahead));
        if may_rest_on_a_guard(program, &outline, [start, walking], list) {
            return Err(misuse("comes after a test that may be what keeps it safe"));
        }
        let early =
            Early::new(&mut b, &outline, [start, walking], is_covered.then_some(walk).ok_or(None)?);
        walks.insert(walking, early?);
    }
    (!walks.is_empty()).then_some(()).ok_or(None)?;

    let push = |b: &mut Builder, item: &Expr| {
        let item = b.start(ty.element().clone(), item).into();
        walks.values().for_each(|early| early.take(b, &item));
        b.change(Edit::Push, list, [item]);
    };
    Ok(b.rebuilt(program, |b, original, stmt| match outline.number(original) {
        at if at == start => {
            b.assign(list, blank(ty));
            let ranges = Ranges::of(program);
            walks.values().for_each(|early| early.begin(b, &ranges, list));
            first.iter().for_each(|item| push(b, item));
        }
        at if pushes.contains(&at) => push(b, &stmt.operands()[1]),
        at if let Some(early) = walks.get(&at) => early.end(b),
        _ => b.block.push(stmt),
    }))
}

/// Whether a statement does more with a list than to push to it, and to ask what tallies can answer.
fn needs_elements(stmt: &Stmt, list: Var) -> bool {
    let mut open = usize::from(stmt.targets().contains(&list)) as isize;
    open -= isize::from(
        matches!(&stmt.action, Action::Change(Edit::Push, all) if all[0] == list.into()),
    );
    for operand in stmt.operands() {
        operand.each(&mut |part| match part.parts() {
            Some((op, [all, rest @ ..])) => {
                open -= isize::from(all.var() == Some(list) && is_question(op, rest))
            }
            _ => open += isize::from(part.var() == Some(list)),
        });
    }
    open > 0
}

impl Early {
    /// Checks the side condition for a walk, given where the list starts and where the walk stands.
    fn new(
        b: &mut Builder,
        outline: &Outline,
        [start, at]: [usize; 2],
        mut walk: Walk,
    ) -> Verdict<Self> {
        // A result is worked out in its round, since the window moves on.
        walk.body = b.rewritten(walk.body, &mut |b, mut stmt| {
            if let Action::Return(results) = &mut stmt.action {
                results.iter_mut().for_each(|result| *result = b.pin(&*result));
            }
            b.block.push(stmt);
        });
        let body = &walk.body;
        let misuse = |does: String| Some(Misuse::new(&outline[at], does));
        if may_fail(body) {
            return Err(misuse("goes through it with rounds that may not end".into()));
        }
        if has_choice(outline.body) && any_stmt(body, Stmt::is_random) {
            return Err(None);
        }
        let too_late = |b: &Builder, var: Var| {
            let name = b
                .program
                .variable(var)
                .name
                .as_ref()
                .map_or("a value".into(), |name| format!("`{name}`"));
            misuse(format!("goes through it with {name}, which is only known later"))
        };
        let (changed, own) = (outline.written(start..at), &written(body) | &[walk.index].into());
        let inputs = &(&read(body) - &own) - &walk.window.iter().copied().collect();
        if let Some(var) = inputs.intersection(&changed).next() {
            return Err(too_late(b, *var));
        }
        let live = Liveness::of(outline.body).at_head(&outline[at]).clone();
        let mut copies = BTreeMap::new();
        for var in own {
            let first = match live.contains(&var) {
                true => first_value(outline, [start, at], var),
                false => Some(blank(&b.program.variable(var).ty)),
            };
            let is_addition = first.is_none();
            if is_addition && !only_adds_to(body, var) {
                return Err(too_late(b, var));
            }
            copies.insert(
                var,
                Duplicate {
                    var: b.program.twin(var),
                    first: first.unwrap_or(0.into()),
                    is_addition,
                },
            );
        }

        let ways = ways_out(body).into_iter().map(|way| way.action.clone()).dedup().collect();
        let [taken, made] = [(); 2].map(|()| b.program.temporary(Type::Integer));
        Ok(Self { walk, copies, ways, taken, made })
    }

    fn begin(&self, b: &mut Builder, ranges: &Ranges, list: Var) {
        self.walk.open(b, ranges, list);
        self.copies.values().for_each(|copy| b.assign(copy.var, &copy.first));
        [self.taken, self.made].into_iter().for_each(|var| b.assign(var, 0));
    }

    /// Emits the round that a new element completes.
    fn take(&self, b: &mut Builder, item: &Expr) {
        let Walk { index, from, to, ahead, body, .. } = &self.walk;
        self.walk.advance(b, item);
        let at = plus(self.made, -ahead);
        let has_begun = if from + ahead > 0 { at_most(*from, &at) } else { 1.into() };
        let is_due = and(has_begun, to.map_or(1.into(), |to| less(&at, to)));
        b.when(and(equal(self.taken, 0), is_due), |b| {
            b.assign(self.copies[index].var, &at);
            b.leavable(|b, end| {
                let noted = b.rewritten(body.clone(), &mut |b, stmt| match self
                    .ways
                    .iter()
                    .position(|way| *way == stmt.action)
                {
                    Some(way) => {
                        b.assign(self.taken, count(way + 1));
                        b.emit(Action::Exit(end));
                    }
                    None => b.block.push(stmt),
                });
                b.block.extend(renamed(&noted, |var| Some(self.copies.get(&var)?.var)));
            });
        });
        b.assign(self.made, plus(self.made, 1));
    }

    fn end(&self, b: &mut Builder) {
        for (var, copy) in &self.copies {
            b.assign(*var, if copy.is_addition { plus(*var, copy.var) } else { copy.var.into() });
        }
        for (number, way) in (1..).zip(&self.ways) {
            b.when(equal(self.taken, number), |b| b.emit(way.clone()));
        }
    }
}

/// Whether a walk might break a precondition in a run that would not have got to it.
///
/// The test for a precondition is gone wherever an earlier test has made it needless. Only an index
/// that the ranges of its variables keep inside a list is safe without those.
fn may_rest_on_a_guard(
    program: &Program,
    outline: &Outline,
    [start, at]: [usize; 2],
    list: Var,
) -> bool {
    let is_guard = |on: usize| match outline[on].action {
        Action::If(..) => outline.is_within(at, on),
        Action::Exit(_) | Action::Return(_) | Action::Stop(_) | Action::Loop(_) => true,
        _ => outline[on].is_risky_draw(),
    };
    let ranges = Ranges::of(program);
    let is_inside = |on: usize, all: &Expr, index: &Expr| {
        let ends = ranges.interval(index).ends().zip(length_at(program, outline, on, all));
        all.var() == Some(list)
            || ends.is_some_and(|((least, most), length)| 0 <= least && most < length)
    };
    let is_unsafe = |on: usize| {
        let is_partial = |part: &Expr| match part.parts() {
            Some((Op::Element, [all, index])) => !is_inside(on, all, index),
            _ => part.has_a_precondition(),
        };
        outline[on].has_a_precondition()
            || outline[on].operands().iter().any(|operand| operand.any(&is_partial))
    };
    (start..at).any(is_guard) && (at + 1..outline.end(at)).any(is_unsafe)
}

/// The value that a variable has at the statement `at`, in terms of those at the earlier `start`.
fn first_value(outline: &Outline, [start, at]: [usize; 2], var: Var) -> Option<Expr> {
    let Some(last) = (start..at).rfind(|on| outline[*on].written().any(|own| own == var)) else {
        return Some(var.into());
    };
    let Action::Assign(_, value) = &outline[last].action else { return None };
    let changed = outline.written(start..at);
    let is_known = value.all_vars(|read| !changed.contains(&read)) && !value.is_partial();
    (is_known && outline.follower(last, at).is_some()).then(|| value.clone())
}
