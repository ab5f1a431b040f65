//! Writes a loop that counts as one over a range, with one counter.
//!
//! Each round must move the counter by one step, and nothing may change its limit. The round may
//! have other reasons to end the loop.

use itertools::Itertools;
use meanwhile_ir::Relation;

use super::cuts::threshold;
use crate::program::blocks::{falls_through, mentions, written};
use crate::program::terms::{compare, length, max, min, not, range, times};
use crate::program::{Action, Builder, Expr, Op, Program, Stmt, Type, Var, each_stmt};

pub fn over_ranges(program: &Program) -> Program {
    Builder::from_copy(program).rebuilt(program, |b, _, stmt| {
        let rewritten = match &stmt.action {
            Action::Loop(body) => counted(b, body),
            Action::Each(item, all, body) => with_one_counter(b, *item, all, body),
            _ => None,
        };
        b.block.extend(rewritten.is_none().then_some(stmt));
    })
}

/// Works out a second counter from the first, if the round reads it.
fn with_one_counter(b: &mut Builder, item: Var, all: &Expr, body: &[Stmt]) -> Option<()> {
    let (start, _) = all.counted().filter(|_| b.program.is_fixed(all) && !all.is_partial())?;
    let mut counters = body.iter().filter_map(|stmt| stepped(b, stmt, body));
    let (counter, step) = counters.find(|(counter, _)| mentions(body, *counter) > 2)?;
    let first = b.pin(counter);
    let head = b.capture(|b| b.assign(counter, times(step, Expr::from(item) - start) + &first));
    b.emit(Action::Each(item, all.clone(), [&head, body].concat()));
    b.assign(counter, times(step, length(all)) + first);
    Some(())
}

fn counted(b: &mut Builder, body: &[Stmt]) -> Option<()> {
    let (Stmt { action: Action::If(test, [yes, no]), .. }, rest) = body.split_first()? else {
        return None;
    };
    let (stays, first, leaving) =
        if falls_through(no) { (not(test), no, yes) } else { (test.clone(), yes, no) };
    (!falls_through(leaving)).then_some(())?;
    let round = [&first[..], rest].concat();
    let (changed, parts) = (written(&round), conjuncts(&stays));
    let (at, counter, step, end) = (round.iter().filter_map(|stmt| stepped(b, stmt, &round)))
        .cartesian_product(parts.iter().enumerate())
        .find_map(|((counter, step), (at, part))| {
            let (cut, holds_below) = threshold(&b.program, part, counter)?;
            let is_limit = holds_below == (step > 0)
                && !cut.is_partial()
                && cut.all_vars(|var| !changed.contains(&var));
            is_limit.then(|| (at, counter, step, if step > 0 { cut } else { cut - 1 }))
        })?;
    let (start, end, item) = (b.pin(counter), b.pin(end), b.program.twin(counter));
    let body = b.capture(|b| {
        b.assign(counter, item);
        for (_, part) in parts.iter().enumerate().filter(|(other, _)| *other != at) {
            b.when(not(part), |b| b.block.extend_from_slice(leaving));
        }
        b.block.extend(round);
    });
    b.emit(Action::Each(item, range(&start, &end, step), body));
    b.assign(counter, if step > 0 { max(start, end) } else { min(start, end) });
    b.block.extend_from_slice(leaving);
    Some(())
}

/// The integer that a statement moves by 1 or -1, and that step, if nothing else in the round writes it.
fn stepped(b: &Builder, stmt: &Stmt, round: &[Stmt]) -> Option<(Var, i64)> {
    let (place, amount) = stmt.addition()?;
    let (counter, mut writes) = (place.var()?, 0);
    each_stmt(round, &mut |own| writes += own.written().filter(|var| *var == counter).count());
    let is_counter = writes == 1 && b.program.variable(counter).ty == Type::Integer;
    Some((counter, amount.small().filter(|step| is_counter && matches!(step, 1 | -1))?))
}

/// Some tests that all hold just where this one does.
fn conjuncts(test: &Expr) -> Vec<Expr> {
    match test.parts() {
        Some((Op::And, parts)) => parts.iter().flat_map(conjuncts).collect(),
        Some((Op::Not, [Expr::Apply(Op::Or, parts)])) => {
            parts.iter().flat_map(|part| conjuncts(&not(part))).collect()
        }
        Some((Op::Not, [Expr::Apply(Op::Not, inner)])) => conjuncts(&inner[0]),
        Some((op, _)) if op.is_test() => vec![test.clone()],
        _ => vec![compare(test, Relation::Unequal, 0)],
    }
}
