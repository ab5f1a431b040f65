//! Puts the value of a variable in its place, wherever nothing that the value reads has changed.
//!
//! The simplifier keeps the names of the source. Here they go, so that `x := a[i]; if x > best` and
//! `if a[i] > best` look alike.

use std::collections::BTreeMap;
use std::{mem, slice};

use crate::program::blocks::{falls_through, written};
use crate::program::terms::substitute;
use crate::program::{Action, Expr, Op, Program, Stmt, Var};

/// The largest value that is put in the place of a variable.
const LARGEST: usize = 30;

type Known = BTreeMap<Var, Expr>;

pub fn substitute_known(program: &mut Program) {
    let mut body = mem::take(&mut program.procedures[0].body);
    follow(program, &mut body, &mut Known::new());
    program.procedures[0].body = body;
}

fn follow(program: &Program, block: &mut [Stmt], known: &mut Known) {
    for stmt in block {
        meanwhile_ir::fuse::charge(1 + known.len());
        // A loop over a place reads it again in each round.
        let is_read_once = !matches!(&stmt.action, Action::Each(_, all, _) if all.root().is_some());
        for operand in stmt.operands_mut().iter_mut().filter(|_| is_read_once) {
            *operand = substitute(operand, |var| known.get(&var).cloned());
        }
        match &mut stmt.action {
            Action::If(_, [yes, no]) => {
                let mut other = known.clone();
                follow(program, yes, known);
                follow(program, no, &mut other);
                if !falls_through(yes) {
                    *known = other;
                } else if falls_through(no) {
                    known.retain(|var, value| other.get(var) == Some(value));
                }
            }
            Action::Block(_, body) => {
                follow(program, body, &mut known.clone());
                forget(body, known);
            }
            _ => {
                let carried = carried(stmt, known);
                forget(slice::from_ref(stmt), known);
                for body in stmt.blocks_mut() {
                    follow(
                        program,
                        body,
                        &mut known.clone().into_iter().chain(carried.clone()).collect(),
                    );
                }
            }
        }
        if let Action::Assign(var, value) = &stmt.action
            && program.variable(*var).ty.is_number()
            && !value.mentions(*var)
            && value.size() <= LARGEST
            && !value.any(&|part| goes_through_a_collection(program, part))
        {
            known.insert(*var, value.clone());
        }
    }
}

/// Such an operation becomes a loop, which should stay where it is.
fn goes_through_a_collection(program: &Program, expr: &Expr) -> bool {
    !matches!(expr.parts(), Some((Op::Element | Op::Length, _)))
        && expr.operands().iter().any(|operand| !program.type_of(operand).is_number())
}

/// What a loop over a range carries from each round to the next, as in `last := a[i]`, if the
/// variable also starts as a round before the first would have left it.
fn carried(stmt: &Stmt, known: &Known) -> Known {
    let Action::Each(item, all, body) = &stmt.action else { return Known::new() };
    let changed = written(body);
    let at =
        |value: &Expr, round: Expr| substitute(value, |var| (var == *item).then(|| round.clone()));
    let carried = |(position, own): (usize, &Stmt)| {
        let (Action::Assign(var, value), (start, _)) = (&own.action, all.counted()?) else {
            return None;
        };
        let is_carried = value.is_partial()
            && value.all_vars(|read| !changed.contains(&read))
            && *known.get(var)? == at(value, start.clone() - 1)
            && !written(&body[position + 1..]).contains(var);
        is_carried.then(|| (*var, at(value, Expr::from(*item) - 1)))
    };
    body.iter().enumerate().filter_map(carried).collect()
}

fn forget(block: &[Stmt], known: &mut Known) {
    let changed = written(block);
    known.retain(|var, value| {
        !changed.contains(var) && value.all_vars(|read| !changed.contains(&read))
    });
}
