//! Keeps only the remainder of a counter of which only that is used.
//!
//! After `flips += 1`, a program that asks for nothing but `flips % 2` has two states and not
//! endlessly many. It gets `flips := 1 - flips`, as a person would have written it.

use std::collections::HashMap;

use meanwhile_ir::{Expr, Program, StmtKind, Var, VariableKind};

use crate::build::terms;
use crate::python::model::term::{integer, minus, remainder, small, var};

/// How a variable is used.
#[derive(Default)]
struct Uses {
    /// The reads that are neither in a remainder nor in its own update.
    others: isize,
    moduli: Vec<i64>,
    is_counter: bool,
    /// Whether it is a parameter, or set by anything but an assignment.
    is_given: bool,
}

/// The variable and the modulus of `v mod k`.
fn residue(expr: &Expr) -> Option<(Var, i64)> {
    let Expr::Mod(dividend, divisor) = expr else { return None };
    let Expr::Var(counter) = **dividend else { return None };
    Some((counter, small(divisor)?))
}

/// What `counter + ...` adds.
fn increment(counter: Var, value: &Expr) -> Option<&[Expr]> {
    let Expr::Sum(terms) = value else { return None };
    terms.split_first().filter(|(first, _)| **first == var(counter)).map(|(_, rest)| rest)
}

pub fn reduce(program: &mut Program) {
    let mut uses = HashMap::<Var, Uses>::new();
    for procedure in &mut program.procedures {
        procedure.parameters.iter().for_each(|var| uses.entry(*var).or_default().is_given = true);
        procedure.body.each_stmt_mut(&mut |stmt| {
            match (&stmt.kind, stmt.kind.target()) {
                (StmtKind::Assign(counter, value), _) if increment(*counter, value).is_some() => {
                    let uses = uses.entry(*counter).or_default();
                    (uses.others, uses.is_counter) = (uses.others - 1, true);
                }
                (StmtKind::Assign(..), _) | (_, None) => {}
                (_, Some(target)) => uses.entry(target).or_default().is_given = true,
            }
            stmt.kind.each_expr_mut(&mut |expr| {
                expr.each_var(&mut |var| uses.entry(var).or_default().others += 1);
                terms::any(expr, &mut |part| {
                    if let Some((counter, modulus)) = residue(part) {
                        let uses = uses.entry(counter).or_default();
                        uses.others -= 1;
                        uses.moduli.push(modulus);
                    }
                    false
                });
            });
        });
    }
    let modulus = |(var, uses): (Var, Uses)| {
        let modulus =
            *uses.moduli.first().filter(|k| uses.moduli.iter().all(|other| other == *k))?;
        let is_local = matches!(program.variable(var).kind, VariableKind::Local(_));
        (is_local && uses.is_counter && !uses.is_given && uses.others == 0)
            .then_some((var, modulus))
    };
    let moduli: HashMap<_, _> = uses.into_iter().filter_map(modulus).collect();
    for procedure in &mut program.procedures {
        procedure.body.each_stmt_mut(&mut |stmt| {
            stmt.kind.each_expr_mut(&mut |expr| drop_remainders(expr, &moduli));
            if let StmtKind::Assign(counter, value) = &mut stmt.kind
                && let Some(&modulus) = moduli.get(counter)
            {
                *value = match increment(*counter, value) {
                    Some([step])
                        if modulus == 2 && small(step).is_some_and(|step| step % 2 != 0) =>
                    {
                        minus(integer(1), var(*counter))
                    }
                    _ => remainder(value.clone(), integer(modulus)),
                };
            }
        });
    }
}

/// Makes `v mod k` just `v`, in the places where that helps the search.
fn drop_remainders(expr: &mut Expr, moduli: &HashMap<Var, i64>) {
    match expr {
        _ if let Some((counter, _)) = residue(expr).filter(|(v, _)| moduli.contains_key(v)) => {
            *expr = var(counter)
        }
        Expr::Sum(parts) | Expr::Product(parts) => {
            parts.iter_mut().for_each(|e| drop_remainders(e, moduli))
        }
        Expr::Neg(e) => drop_remainders(e, moduli),
        Expr::Bracket(cond) => cond.each_side_mut(&mut |e| drop_remainders(e, moduli)),
        _ => {}
    }
}
