//! The law of a die that explodes: a loop that adds to a total, and may go on for ever.
//!
//! The side condition: the total is all that one round leaves to the next, and from the loop on it
//! is only added to. So each round has the outcomes of the one before, with a higher total. A round
//! that goes on must add one and the same amount, which is more than the others differ by.

use std::collections::BTreeMap;

use itertools::Itertools;
use meanwhile_ir::{Cause, Rational};

use super::law::{Law, Tail, runs};
use crate::analysis::liveness::Liveness;
use crate::analysis::outline::Outline;
use crate::program::blocks::falls_through;
use crate::program::{Action, Block, Builder, Expr, Program, Stmt, Var};

pub fn law(program: &Program, block: &[Stmt], face: Var) -> Option<Law> {
    let mut b = Builder::from_copy(program);
    let mut block = b.rewritten(block.to_vec(), &mut with_the_test_last);
    block.extend(b.capture(|b| b.emit(Action::Return(vec![face.into()]))));
    let outline = Outline::of(&block);
    let looping = outline
        .all()
        .filter(|at| matches!(outline[*at].action, Action::Loop(_)))
        .exactly_one()
        .ok()?;
    let total = *Liveness::of(&block).at_head(&outline[looping]).iter().exactly_one().ok()?;
    let is_free = |expr: &Expr| !expr.mentions(total) && !expr.mentions(face);
    let only_adds = |at: usize| match &outline[at].action {
        Action::Assign(var, value) if [total, face].contains(var) => {
            [total, face].into_iter().any(|from| is_free(&(value.clone() - from)))
        }
        Action::Return(_) => true,
        _ => !outline[at].mentions(total) && !outline[at].mentions(face),
    };
    let is_once = outline.outwards(looping).skip(1).all(|at| !outline[at].is_loop());
    (is_once && (looping..outline.all().end).all(only_adds)).then_some(())?;

    // The results within so many rounds, and the total and the chance of the runs that go on.
    let mut within = |rounds: usize| {
        let cut = b.rewritten(block.clone(), &mut |b, stmt| match &stmt.action {
            Action::Loop(body) => {
                (0..rounds).for_each(|_| b.block.extend_from_slice(body));
                b.emit(Action::Print(total.into()));
                b.emit(Action::Stop(Cause::Asked));
            }
            _ => b.block.push(stmt),
        });
        let (ended, open): (Vec<_>, _) = runs(&b.program, &cut, face)?
            .into_iter()
            .partition(|(outcome, _)| outcome.result.is_some());
        let (outcome, chance) = open.into_iter().exactly_one().ok()?;
        let ended: BTreeMap<_, _> = ended
            .into_iter()
            .filter_map(|(outcome, chance)| Some((outcome.result?, chance)))
            .collect();
        Some((ended, outcome.printed.first()?.clone(), chance))
    };
    let ((early, first, _), (all, second, rest)) = (within(1)?, within(2)?);
    let (step, from) = (second - first, early.len());
    let (least, greatest) = (all.keys().nth(from)?, all.keys().last()?);
    let is_periodic = all.iter().take(from).eq(&early) && greatest - least < step;
    let faces = all
        .iter()
        .map(|(face, chance): (&Rational, _)| (face.clone().into(), chance.clone()))
        .collect();
    let (ty, tail) = (program.variable(face).ty.clone(), Some(Tail { from, step, rest }));
    is_periodic.then_some(Law { ty, faces, is_deck: false, tail })
}

/// Writes `while test { round }` as `if test { do { round } while test }`, so that what the test reads
/// is not left from one round to the next.
fn with_the_test_last(b: &mut Builder, stmt: Stmt) {
    let Action::Loop(body) = &stmt.action else { return b.block.push(stmt) };
    let Some((Stmt { action: Action::If(test, arms), .. }, rest)) = body.split_first() else {
        return b.block.push(stmt);
    };
    let stays = usize::from(falls_through(&arms[1]));
    if falls_through(&arms[1 - stays]) || arms[1 - stays].len() > 2 {
        return b.block.push(stmt);
    }
    let mut leaving = arms.clone();
    leaving[stays] = Block::new();
    let check = b.capture(|b| b.emit(Action::If(test.clone(), leaving)));
    b.block.extend_from_slice(&check);
    b.emit(Action::Loop([&arms[stays], rest, &check].concat()));
}
