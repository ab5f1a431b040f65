//! Scalar replacement: a variable that holds a tuple becomes one for each field.

use std::collections::HashMap;

use crate::program::terms::{field, substitute};
use crate::program::{Action, Builder, Edit, Expr, Op, Program, Type, Var};

/// Splits variables, parameters and results. Tuples remain in collections, and in the temporaries
/// that take an element out of one.
pub fn split_tuples(program: &mut Program) {
    let (mut pieces, mentions) = (HashMap::new(), program.mentions());
    for var in (0..mentions.len()).map(Var).filter(|var| mentions[var.0] > 0) {
        if matches!(program.variable(var).ty, Type::Tuple(_)) {
            pieces.insert(var, split(program, var));
        }
    }
    let whole = |var: Var| pieces.get(&var).cloned().unwrap_or(var.into());
    let all_leaves = |vars: &[Var]| vars.iter().flat_map(|var| leaves(&whole(*var))).collect();
    for procedure in &mut program.procedures {
        procedure.parameters = all_leaves(&procedure.parameters);
        procedure.results = procedure.results.iter().flat_map(leaf_types).collect();
    }
    Builder::rewrite(program, |b, mut stmt| {
        for operand in stmt.operands_mut() {
            *operand = substitute(operand, |var| pieces.get(&var).cloned());
        }
        let span = stmt.span;
        match &mut stmt.action {
            Action::Assign(target, value) => return assign(b, &whole(*target), value),
            Action::Change(Edit::Store, operands) if is_variables(&operands[0]) => {
                return assign(b, &operands[0], &operands[1]);
            }
            Action::Draw(target, ..) if pieces.contains_key(target) => {
                let (parts, outcome) =
                    (whole(*target), b.program.temporary(b.program.variable(*target).ty.clone()));
                *target = outcome;
                b.block.push(stmt);
                return assign(b, &parts, &outcome.into());
            }
            Action::Each(target, _, body) if pieces.contains_key(target) => {
                let (parts, item) =
                    (whole(*target), b.program.temporary(b.program.variable(*target).ty.clone()));
                *target = item;
                b.span = span;
                body.splice(0..0, b.capture(|b| assign(b, &parts, &item.into())));
            }
            Action::Call(targets, _, arguments) => {
                *targets = all_leaves(targets);
                *arguments = arguments.iter().flat_map(|e| fields_of(&b.program, e)).collect();
            }
            Action::Return(results) => {
                *results = results.iter().flat_map(|e| fields_of(&b.program, e)).collect();
            }
            _ => {}
        }
        b.block.push(stmt);
    });
}

/// New variables for the fields of a variable, put together as it is.
fn split(program: &mut Program, var: Var) -> Expr {
    let Type::Tuple(fields) = program.variable(var).ty.clone() else { return var.into() };
    let piece = |(at, ty)| {
        let piece = program.piece(var, ty, &format!("{{}}_{at}"), &format!("{{}}[{at}]"));
        split(program, piece)
    };
    Expr::Apply(Op::Tuple, fields.into_iter().enumerate().map(piece).collect())
}

fn is_variables(expr: &Expr) -> bool {
    matches!(expr, Expr::Var(_) | Expr::Apply(Op::Tuple, _))
}

fn leaves(expr: &Expr) -> Vec<Var> {
    let mut all = Vec::new();
    expr.each_var(&mut |var| all.push(var));
    all
}

fn leaf_types(ty: &Type) -> Vec<Type> {
    match ty {
        Type::Tuple(fields) => fields.iter().flat_map(leaf_types).collect(),
        other => vec![other.clone()],
    }
}

/// An expression for each field of a value, at any depth.
fn fields_of(program: &Program, value: &Expr) -> Vec<Expr> {
    match program.type_of(value) {
        Type::Tuple(fields) => {
            (0..fields.len()).flat_map(|at| fields_of(program, &field(value, at))).collect()
        }
        _ => vec![value.clone()],
    }
}

fn assign(b: &mut Builder, parts: &Expr, value: &Expr) {
    let values = fields_of(&b.program, value);
    b.assign_all(leaves(parts).into_iter().zip(values).collect());
}
