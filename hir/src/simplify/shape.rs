//! Rearranges statements as a person would write them, with few exits and few temporaries.
//!
//! | before | after |
//! |---|---|
//! | `if c { exit }; rest` | `if c { exit } else { rest }`, and an exit at the end of its block goes |
//! | `if c { t := 1 } else { t := 0 }; if t { A } else { B }` | `if c { t := 1; A } else { t := 0; B }` |
//! | `t ~ uniform(0, 5); x := t + 1` | `x ~ uniform(1, 6)` |

use std::collections::VecDeque;
use std::mem;

use crate::program::blocks::falls_through;
use crate::program::terms::substitute;
use crate::program::{
    Action, Block, Builder, Draw, Expr, Label, Program, Stmt, Var, each_stmt, size,
};

/// The most statements that are written twice to save a flag.
const TINY: usize = 2;

pub fn straighten(program: &mut Program) {
    let mentions = program.mentions();
    for procedure in &mut program.procedures {
        procedure.body = straightened(mem::take(&mut procedure.body), &[], &mentions);
    }
}

/// `ends` has the labels for which an exit does the same as getting to the end of this block.
fn straightened(block: Block, ends: &[Label], mentions: &[usize]) -> Block {
    let (mut done, mut rest) = (Block::new(), VecDeque::from(block));
    while let Some(mut stmt) = rest.pop_front() {
        meanwhile_ir::fuse::charge(2);
        while absorbs(&mut stmt, rest.front(), mentions) {
            rest.pop_front();
        }
        sink(&mut stmt, &mut rest, ends);
        let own_ends = match rest.front().map(|next| &next.action) {
            None => ends.to_vec(),
            Some(Action::Exit(label)) if ends.contains(label) => ends.to_vec(),
            Some(Action::Exit(label)) => vec![*label],
            _ => Vec::new(),
        };
        match &mut stmt.action {
            Action::Exit(label) if ends.contains(label) => break,
            Action::If(_, blocks) => {
                blocks
                    .iter_mut()
                    .for_each(|inner| *inner = straightened(mem::take(inner), &own_ends, mentions));
            }
            Action::Loop(body) | Action::Each(_, _, body) => {
                *body = straightened(mem::take(body), &[], mentions)
            }
            Action::Block(label, body) => {
                *body =
                    straightened(mem::take(body), &[&own_ends[..], &[*label]].concat(), mentions);
                let first =
                    body.iter().position(|stmt| exits(std::slice::from_ref(stmt), &[*label]) > 0);
                done.extend(body.drain(..first.unwrap_or(body.len())));
                if body.is_empty() {
                    continue;
                }
            }
            _ => {}
        }
        let goes_on = falls_through(std::slice::from_ref(&stmt));
        done.push(stmt);
        if !goes_on {
            break;
        }
    }
    done
}

/// How many exits by these labels a block has.
fn exits(block: &[Stmt], labels: &[Label]) -> usize {
    let mut count = 0;
    each_stmt(block, &mut |stmt| {
        count += usize::from(matches!(&stmt.action, Action::Exit(label) if labels.contains(label)))
    });
    count
}

/// Moves the rest of a block into a statement that may leave it, if that saves the exit a flag.
fn sink(stmt: &mut Stmt, rest: &mut VecDeque<Stmt>, ends: &[Label]) {
    if ends.is_empty() || rest.is_empty() || exits(std::slice::from_ref(stmt), ends) == 0 {
        return;
    }
    let is_tiny = rest.len() <= TINY && size(rest.make_contiguous()) <= TINY;
    match &mut stmt.action {
        Action::If(_, blocks) if is_tiny || !blocks.iter().all(|inner| falls_through(inner)) => {
            let rest = Block::from(mem::take(rest));
            blocks
                .iter_mut()
                .filter(|inner| falls_through(inner))
                .for_each(|inner| inner.extend_from_slice(&rest));
        }
        // What follows a loop goes to where the loop ends, so that each exit is a plain `break`.
        Action::Block(label, body)
            if is_tiny && !falls_through(body) && exits(body, &[*label]) == 1 =>
        {
            *body =
                Builder::default().rewritten(mem::take(body), &mut |b, inner| match inner.action {
                    Action::Exit(own) if own == *label => {
                        b.block.extend(rest.drain(..));
                        b.emit(Action::Exit(ends[0]));
                    }
                    _ => b.block.push(inner),
                });
        }
        _ => {}
    }
}

/// Makes a statement do the job of the next as well, if it can.
fn absorbs(stmt: &mut Stmt, next: Option<&Stmt>, mentions: &[usize]) -> bool {
    match (&mut stmt.action, next.map(|next| &next.action)) {
        (Action::If(..), Some(Action::If(test, arms))) => threads(stmt, test, arms),
        (Action::Draw(from, Draw::Uniform, ends), Some(Action::Assign(to, value)))
            if mentions[from.0] == 2 =>
        {
            let shift = value.clone() - *from;
            let absorbs = shift.small().is_some();
            if absorbs {
                ends.iter_mut().for_each(|end| *end = end.clone() + &shift);
                *from = *to;
            }
            absorbs
        }
        (
            Action::Assign(..) | Action::Draw(..) | Action::Call(..),
            Some(Action::Assign(to, Expr::Var(from))),
        ) => {
            let absorbs = mentions[from.0] == 2 && stmt.targets() == [*from];
            stmt.targets_mut().iter_mut().filter(|_| absorbs).for_each(|target| *target = *to);
            absorbs
        }
        _ => false,
    }
}

/// Moves the arms of a second branch into a first, each of whose ways decides the second's test.
fn threads(first: &mut Stmt, test: &Expr, arms: &[Block; 2]) -> bool {
    let mut vars = Vec::new();
    test.each_var(&mut |var| vars.push(var));
    let Some(&var) = vars.first().filter(|var| vars.iter().all(|other| other == *var)) else {
        return false;
    };
    let mut ways = Vec::new();
    if !decided_ways(first, var, &mut ways) {
        return false;
    }
    let arm = |value: &Expr| {
        Some(usize::from(substitute(test, |_| Some(value.clone())).number()?.is_zero()))
    };
    let Some(taken) = ways.iter().map(|(_, value)| arm(value)).collect::<Option<Vec<_>>>() else {
        return false;
    };
    let is_cheap =
        |at: usize| taken.iter().filter(|own| **own == at).count() <= 1 || size(&arms[at]) <= TINY;
    let threads = is_cheap(0) && is_cheap(1);
    ways.into_iter()
        .zip(&taken)
        .filter(|_| threads)
        .for_each(|((way, _), at)| way.extend_from_slice(&arms[*at]));
    threads
}

/// Finds each way to the end of a branch, with the constant that a variable has there. Says whether
/// all have one.
fn decided_ways<'s>(branch: &'s mut Stmt, var: Var, ways: &mut Vec<(&'s mut Block, Expr)>) -> bool {
    let Action::If(test, blocks) = &mut branch.action else { return false };
    let is_tested = test.var() == Some(var);
    let writes = |stmt: &Stmt| {
        let mut writes = false;
        each_stmt(std::slice::from_ref(stmt), &mut |s| {
            writes |= s.written().any(|v| v == var) || matches!(s.action, Action::Call(..))
        });
        writes
    };
    blocks.iter_mut().zip([1, 0]).filter(|(block, _)| falls_through(block)).all(
        |(block, tested)| {
            let value = match block.iter().rposition(writes) {
                None if is_tested => Expr::from(tested),
                Some(at) if let Action::Assign(_, value @ Expr::Number(_)) = &block[at].action => {
                    value.clone()
                }
                Some(at) if at + 1 == block.len() => {
                    return decided_ways(&mut block[at], var, ways);
                }
                _ => return false,
            };
            ways.push((block, value));
            true
        },
    )
}
