//! The normal form of loops.
//!
//! | before | after |
//! |---|---|
//! | `while i < n { ...; i := i + 1 }` | `for i in range(i, n) { ... }` |
//! | `for x in a { ...; k := k + 1 }` | a loop over the indices, with `k` worked out from the index |
//! | `for i in range(0, len(a)) { ... a[i] ... }` | `for x in a { ... x ... }` |
//! | `for i in range(2, 5) { t := t + a[i] }` | `t := t + sum(a[2:5])` |
//! | `for _ in range(0, n) { t := t + 3 }` | `if n > 0 { t := t + 3*n }` |
//! | `for x in a { if x == y { ... } }` | `for _ in range(0, count(a, y)) { ... }` |
//! | `for i in range(0, 9) { if i < 5 { ... } else { exit } }` | a loop up to 5, and then the round that leaves |
//! | `if x > best { best := x }` | `best := max(best, x)` |

use itertools::Itertools;
use meanwhile_ir::Relation;

use super::constants::SHORT;
use crate::analysis::lengths::length_at;
use crate::analysis::outline::Outline;
use crate::program::blocks::{
    any_stmt, change_each, falls_through, mentions, replaced, ways_out, written,
};
use crate::program::terms::{apply, element, length, less, max, min, not, plus, range, times};
use crate::program::{
    Action, Block, Builder, Edit, Expr, Kind, Linear, Op, Program, Stmt, Type, Var, each_stmt, size,
};

/// The most statements that writing out rounds may add, since loops in loops multiply them.
const LARGEST_COPY: usize = 80;

pub fn normalise(program: &Program) -> Program {
    let outline = Outline::of(program.body());
    Builder::from_copy(program).rebuilt(program, |b, original, stmt| {
        let length_of = |list: Var| {
            length_at(program, &outline, outline.number(original), &list.into()).map(Expr::from)
        };
        let rewritten = match &stmt.action {
            Action::Loop(body) => counted(b, body),
            Action::If(test, [yes, no]) if no.is_empty() => extremum(b, test, yes),
            Action::Each(item, all, body) if all.all_vars(|var| !written(body).contains(&var)) => {
                let each = Each { item: *item, all, body };
                (each.without_counter(b))
                    .or_else(|| each.as_formula(b))
                    .or_else(|| each.as_sum(b))
                    .or_else(|| each.along_a_window(b))
                    .or_else(|| each.as_count(b))
                    .or_else(|| each.until_left(b))
                    .or_else(|| each.over_slice(b))
                    .or_else(|| each.over_elements(b, &length_of))
            }
            _ => None,
        };
        b.block.extend(rewritten.is_none().then_some(stmt));
    })
}

fn writes(block: &[Stmt], var: Var) -> usize {
    let mut count = 0;
    each_stmt(block, &mut |stmt| count += stmt.written().filter(|own| *own == var).count());
    count
}

/// The variable that a statement adds a constant to, and that constant.
fn increment(stmt: &Stmt) -> Option<(Var, i64)> {
    let Action::Assign(var, value @ Expr::Apply(Op::Add, _)) = &stmt.action else { return None };
    Linear::shifted(value).filter(|(term, _)| term.var() == Some(*var)).map(|(_, by)| (*var, by))
}

fn counted(b: &mut Builder, body: &[Stmt]) -> Option<()> {
    let (Stmt { action: Action::If(test, [yes, no]), .. }, rest) = body.split_first()? else {
        return None;
    };
    let (stays, first, leaving) =
        if falls_through(no) { (not(test), no, yes) } else { (test.clone(), yes, no) };
    let mut round = [&first[..], rest].concat();
    let (counter, step) = increment(&round.pop()?).filter(|(_, step)| step.abs() == 1)?;
    let (Op::Compare(relation), [left, right]) = stays.parts()? else { return None };
    b.program.type_of(left).is_number().then_some(())?;
    // The loop goes on while this is above 0.
    let room = match relation {
        Relation::Less => right.clone() - left,
        Relation::AtMost => right.clone() - left + 1,
        Relation::Greater => left.clone() - right,
        Relation::AtLeast => left.clone() - right + 1,
        _ => return None,
    };
    let (end, changed) = (times(step, &room) + counter, written(&round));
    let is_counted = !falls_through(leaving)
        && b.program.type_of(&room).is_integer()
        && !changed.contains(&counter)
        && end.all_vars(|var| var != counter && !changed.contains(&var));
    is_counted.then_some(())?;
    let (start, end, item) = (b.pin(counter), b.pin(end), b.program.twin(counter));
    let mut body = b.capture(|b| b.assign(counter, item));
    body.extend(replaced(&round, |expr| (expr.var() == Some(counter)).then(|| item.into())));
    b.emit(Action::Each(item, range(&start, &end, step), body));
    b.assign(counter, if step > 0 { max(start, end) } else { min(start, end) });
    b.block.extend_from_slice(leaving);
    Some(())
}

fn extremum(b: &mut Builder, test: &Expr, yes: &[Stmt]) -> Option<()> {
    let [Stmt { action: Action::Assign(best, value), .. }] = yes else { return None };
    let (own, (Op::Compare(relation), sides)) = (Expr::from(*best), test.parts()?) else {
        return None;
    };
    let is_rising = match relation {
        Relation::Less | Relation::AtMost => true,
        Relation::Greater | Relation::AtLeast => false,
        _ => return None,
    };
    let is_own_first = sides == [own.clone(), value.clone()];
    let is_suitable = is_own_first || sides == [value.clone(), own.clone()];
    (is_suitable && b.program.type_of(value).is_number()).then(|| {
        b.assign(*best, if is_own_first == is_rising { max(own, value) } else { min(own, value) })
    })
}

/// A loop whose body does not change what it runs over. Each method emits another form if it has one.
struct Each<'a> {
    item: Var,
    all: &'a Expr,
    body: &'a [Stmt],
}

impl Each<'_> {
    fn without_counter(&self, b: &mut Builder) -> Option<()> {
        let is_counter = |(var, _): &(Var, i64)| {
            writes(self.body, *var) == 1 && b.program.variable(*var).ty == Type::Integer
        };
        let (counter, step) = self.body.iter().filter_map(increment).find(is_counter)?;
        let is_list = self.all.var().is_some() && b.program.type_of(self.all).kind()? == Kind::List;
        let start = self.all.counted().map(|(start, _)| start.clone());
        let start = start.or(is_list.then(|| 0.into()))?;
        let first = b.pin(counter);
        b.count_up(&start, start.clone() + length(self.all), |b, at| {
            b.assign(self.item, element(self.all, at.clone() - &start));
            b.assign(counter, times(step, at - &start) + &first);
            b.block.extend_from_slice(self.body);
        });
        b.assign(counter, times(step, length(self.all)) + first);
        Some(())
    }

    /// Rounds that are all alike, and read nothing that they write but what they add to.
    fn as_formula(&self, b: &mut Builder) -> Option<()> {
        let (start, end) = self.all.counted().filter(|_| mentions(self.body, self.item) == 0)?;
        let (changed, rounds) = (written(self.body), end.clone() - start);
        let is_steady = |expr: &Expr| expr.all_vars(|var| !changed.contains(&var));
        let is_cell = |place: &Expr| match place.parts() {
            Some((Op::Element, [Expr::Var(_), index])) => is_steady(index),
            _ => false,
        };
        let added = |stmt: &Stmt| {
            stmt.addition().filter(|(place, amount)| {
                is_steady(amount) && (place.var().is_some() || is_cell(place))
            })
        };
        let is_idempotent = |stmt: &Stmt| match &stmt.action {
            Action::Assign(var, Expr::Apply(Op::Min | Op::Max | Op::And | Op::Or, all)) => {
                all.iter().all(|operand| operand.var() == Some(*var) || is_steady(operand))
            }
            Action::Assign(_, operand) | Action::If(operand, _) => is_steady(operand),
            Action::Change(Edit::Store, all) => is_cell(&all[0]) && is_steady(&all[1]),
            Action::Exit(_) | Action::Return(_) | Action::Stop(_) => {
                stmt.operands().iter().all(is_steady)
            }
            _ => false,
        };
        let is_suitable = changed.iter().all(|var| writes(self.body, *var) == 1)
            && !any_stmt(self.body, |stmt| added(stmt).is_none() && !is_idempotent(stmt))
            && (ways_out(self.body).is_empty() || !any_stmt(self.body, |s| added(s).is_some()));
        let mut once = is_suitable.then(|| self.body.to_vec())?;
        change_each(&mut once, &mut |stmt| {
            if let Some(((place, amount), value)) = added(stmt).zip(stmt.operands_mut().last_mut())
            {
                *value = times(amount, &rounds) + place;
            }
        });
        b.emit(Action::If(less(0, rounds), [once, Block::new()]));
        Some(())
    }

    fn as_sum(&self, b: &mut Builder) -> Option<()> {
        let [Stmt { action: Action::Assign(total, value @ Expr::Apply(Op::Add, _)), .. }] =
            self.body
        else {
            return None;
        };
        let (amount, (start, end)) = (value.clone() - *total, self.all.counted()?);
        let (Op::Element, [list @ Expr::Var(_), index]) = amount.parts()? else { return None };
        let shift = (index.clone() - self.item).small().filter(|_| start.small() < end.small())?;
        let ends = [start.small()?, end.small()?].map(|end| Expr::from(end) + shift);
        let slice = apply(Op::Slice, [list.clone()].into_iter().chain(ends).collect());
        b.assign(*total, apply(Op::Sum, vec![slice]) + *total);
        Some(())
    }

    /// A few rounds that read a list near a moving index are written out, so that the window shows.
    fn along_a_window(&self, b: &mut Builder) -> Option<()> {
        let (start, end) = self.all.counted()?;
        let rounds = (end.clone() - start).small().filter(|rounds| (1..=SHORT).contains(rounds))?;
        let is_moving = |expr: &Expr| match expr.parts() {
            Some((Op::Element, [Expr::Var(_), at])) => {
                at.mentions(self.item) && !(at.clone() - self.item + start).is_constant()
            }
            _ => false,
        };
        let is_window = any_stmt(self.body, |stmt| {
            stmt.operands().iter().any(|operand| operand.any(&is_moving))
        }) && !any_stmt(self.body, |stmt| {
            stmt.is_loop() || stmt.is_random() || stmt.changed().is_some()
        });
        (is_window && size(self.body) <= LARGEST_COPY / SHORT as usize).then(|| {
            for round in 0..rounds {
                b.assign(self.item, start.clone() + round);
                b.block.extend_from_slice(self.body);
            }
        })
    }

    fn as_count(&self, b: &mut Builder) -> Option<()> {
        let ([only], changed) = (self.body, written(self.body)) else { return None };
        let (test, round) = match (&only.action, only.addition()) {
            (Action::If(test, [yes, no]), _) if no.is_empty() => (test.clone(), yes.clone()),
            (_, Some((Expr::Var(total), amount))) => {
                (amount, b.capture(|b| b.assign(total, plus(total, 1))))
            }
            _ => return None,
        };
        let (Op::Compare(Relation::Equal), [left, right]) = test.parts()? else { return None };
        let wanted = [(left, right), (right, left)]
            .into_iter()
            .find(|(own, _)| own.var() == Some(self.item))?
            .1;
        let is_count = b.program.variable(self.all.var()?).ty.kind() != Some(Kind::Map)
            && mentions(self.body, self.item) == 1
            && !wanted.is_partial()
            && wanted.all_vars(|var| !changed.contains(&var));
        let count = apply(Op::Count, vec![self.all.clone(), wanted.clone()]);
        is_count.then(|| b.count_up(0, count, |b, _| b.block.extend(round)))
    }

    fn until_left(&self, b: &mut Builder) -> Option<()> {
        let (start, end) =
            self.all.counted().and_then(|(start, end)| start.small().zip(end.small()))?;
        let last = self.body.iter().find_map(|stmt| match &stmt.action {
            Action::If(Expr::Apply(Op::Compare(Relation::Less), sides), [_, no])
                if !falls_through(no) =>
            {
                sides[1]
                    .small()
                    .filter(|last| sides[0].var() == Some(self.item) && (start..end).contains(last))
            }
            _ => None,
        })?;
        (size(self.body) <= LARGEST_COPY).then_some(())?;
        b.emit(Action::Each(self.item, range(start, last, 1), self.body.to_vec()));
        b.block.extend(replaced(self.body, |expr| {
            (expr.var() == Some(self.item)).then(|| last.into())
        }));
        Some(())
    }

    fn over_slice(&self, b: &mut Builder) -> Option<()> {
        let (Op::Slice, [list @ Expr::Var(_), from, to]) = self.all.parts()? else { return None };
        b.count_up(from, to.clone(), |b, at| {
            b.assign(self.item, element(list, at));
            b.block.extend_from_slice(self.body);
        });
        Some(())
    }

    fn over_elements(
        &self,
        b: &mut Builder,
        length_of: &dyn Fn(Var) -> Option<Expr>,
    ) -> Option<()> {
        let (start, end) = self.all.counted()?;
        let index = Expr::from(self.item) - start;
        let mut lists = Vec::new();
        crate::program::blocks::each_expr(self.body, &mut |expr| match expr.parts() {
            Some((Op::Element, [Expr::Var(list), own])) if *own == index => lists.push(*list),
            _ => {}
        });
        let list = *lists.iter().all_equal_value().ok()?;
        let rounds = end.clone() - start;
        let is_whole = rounds == length(list) || Some(rounds) == length_of(list);
        let is_plain = lists.len() == mentions(self.body, self.item)
            && !written(self.body).contains(&list)
            && b.program.variable(list).ty.kind() == Some(Kind::List);
        let place = element(list, index);
        (is_whole && is_plain).then(|| {
            b.each(list.into(), |b, item| {
                b.block.extend(replaced(self.body, |expr| (*expr == place).then(|| item.clone())));
            })
        })
    }
}
