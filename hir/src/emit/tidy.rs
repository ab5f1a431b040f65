//! The last touches that the typed IR wants, and those that keep the names of the source in a proof.

use std::collections::{BTreeSet, HashSet};
use std::mem;

use meanwhile_ir::{
    ArrayId, ArrayKind, Block, Contents, Expr, ProcedureId, Program, Stmt, StmtKind, Var, Variable,
    VariableKind,
};

use super::ir_terms::{all_vars, constant, inner, integer};

/// Tidies a program whose runs are worth `result`.
pub fn tidy(program: &mut Program, result: &Expr) {
    assign_inputs(program, result);
    skip_wrapper(program, result);
    let mut names = HashSet::new();
    for (at, procedure) in program.procedures.iter_mut().enumerate() {
        pin_arguments(&mut procedure.body, &mut program.variables, ProcedureId(at));
        let mut origin = 0;
        procedure.body.each_stmt_mut(&mut |stmt| {
            origin += 1;
            stmt.origin = origin;
        });
        // The flags of an exit and the selector of a reference hide that a variable always has a value.
        let (mut unset, mut set) =
            (BTreeSet::new(), procedure.parameters.iter().map(|var| Slot::Var(*var)).collect());
        find_unset(&mut procedure.body, &mut set, &mut unset, &mut None);
        let start = unset.into_iter().filter_map(|slot| match slot {
            Slot::Var(var) => {
                matches!(program.variables[var.0 as usize].kind, VariableKind::Local(_))
                    .then(|| StmtKind::Assign(var, integer(0)))
            }
            Slot::Array(id) => matches!(program.arrays[id.0].kind, ArrayKind::Local(_))
                .then(|| StmtKind::NewArray(id, Contents::Zeros(integer(0)))),
        });
        let statements = &mut procedure.body.statements;
        statements.splice(0..0, start.map(|kind| Stmt::new(kind, procedure.span)));
        if !matches!(statements.last(), Some(Stmt { kind: StmtKind::Return(_), .. })) {
            statements.push(Stmt::new(StmtKind::Return(integer(0)), procedure.span));
        }
        while !names.insert(procedure.name.clone()) {
            procedure.name.push('_');
        }
    }
    program.number_points();
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Slot {
    Var(Var),
    Array(ArrayId),
}

/// Finds what may be read before it is written. `set` has what is written on every path to here, and
/// `broken` on every path that has left the innermost loop. Says whether a path gets to the end.
fn find_unset(
    block: &mut Block,
    set: &mut BTreeSet<Slot>,
    unset: &mut BTreeSet<Slot>,
    broken: &mut Option<BTreeSet<Slot>>,
) -> bool {
    for stmt in &mut block.statements {
        let mut reads = Vec::new();
        stmt.kind.each_expr_mut(&mut |e| e.each_var(&mut |var| reads.push(Slot::Var(var))));
        if let StmtKind::Load(_, array, _)
        | StmtKind::Store { array, .. }
        | StmtKind::Resize(array, _) = stmt.kind
        {
            reads.push(Slot::Array(array));
        }
        unset.extend(reads.into_iter().filter(|slot| !set.contains(slot)));
        set.extend(stmt.kind.target().map(Slot::Var));
        match &mut stmt.kind {
            StmtKind::NewArray(array, _) => _ = set.insert(Slot::Array(*array)),
            StmtKind::Branch(_, first, second) => {
                meanwhile_ir::fuse::charge(set.len() / 16);
                let mut other = set.clone();
                match (
                    find_unset(first, set, unset, broken),
                    find_unset(second, &mut other, unset, broken),
                ) {
                    (true, true) => set.retain(|slot| other.contains(slot)),
                    (true, false) => {}
                    (false, true) => *set = other,
                    (false, false) => return false,
                }
            }
            StmtKind::Loop(body) => {
                let mut left = None;
                find_unset(body, set, unset, &mut left);
                let Some(left) = left else { return false };
                *set = left;
            }
            StmtKind::Break => {
                broken.get_or_insert_with(|| set.clone()).retain(|slot| set.contains(slot));
                return false;
            }
            StmtKind::Return(_) | StmtKind::Abort(_) | StmtKind::Discard => return false,
            _ => {}
        }
    }
    true
}

/// An argument must be a polynomial that reads no global, so any other goes in a temporary.
fn pin_arguments(block: &mut Block, variables: &mut Vec<Variable>, owner: ProcedureId) {
    fn is_polynomial(expr: &mut Expr) -> bool {
        let mut is = match expr {
            Expr::Min(..)
            | Expr::Max(..)
            | Expr::Abs(_)
            | Expr::Bracket(_)
            | Expr::Exponential(..) => false,
            Expr::Div(_, right) | Expr::Mod(_, right) => constant(right).is_some(),
            _ => true,
        };
        inner(expr, &mut |part| is &= is_polynomial(part));
        is
    }
    for mut stmt in mem::take(&mut block.statements) {
        stmt.kind.blocks_mut().into_iter().for_each(|inner| pin_arguments(inner, variables, owner));
        if let StmtKind::Call { arguments, .. } = &mut stmt.kind {
            for argument in arguments {
                if !is_polynomial(argument)
                    || !all_vars(argument, |var| {
                        variables[var.0 as usize].kind != VariableKind::Global
                    })
                {
                    let temporary = Var(variables.len() as u32);
                    variables.push(Variable::new(
                        format!("${}", temporary.0),
                        VariableKind::Local(owner),
                    ));
                    let value = mem::replace(argument, Expr::Var(temporary));
                    block.statements.push(Stmt::new(StmtKind::Assign(temporary, value), stmt.span));
                }
            }
        }
        block.statements.push(stmt);
    }
}

/// Lets the entry assign its parameter `n` itself, where it starts with `n := n` and reads it nowhere else.
fn assign_inputs(program: &mut Program, result: &Expr) {
    let Program { variables, procedures, .. } = program;
    let (entry, mut reads) = (&mut procedures[0], vec![0; variables.len()]);
    result.each_var(&mut |var| reads[var.0 as usize] += 2);
    entry.body.each_stmt_mut(&mut |stmt| {
        stmt.kind.each_expr_mut(&mut |e| e.each_var(&mut |var| reads[var.0 as usize] += 1))
    });
    let mut written = HashSet::new();
    entry.body.statements.retain(|stmt| {
        if let StmtKind::Assign(to, Expr::Var(from)) = stmt.kind
            && let Some(parameter) = entry.parameters.iter_mut().find(|own| **own == from)
            && reads[from.0 as usize] == 1
            && !written.contains(&to)
            && variables[to.0 as usize].name == variables[from.0 as usize].name
        {
            variables.swap(to.0 as usize, from.0 as usize);
            variables[from.0 as usize].name = format!("${}", from.0);
            *parameter = to;
            written.insert(to);
            return false;
        }
        Block::new(vec![stmt.clone()]).each_stmt(&mut |inner| written.extend(inner.kind.target()));
        true
    });
}

/// Starts in the second procedure, if the first only hands its inputs to it.
fn skip_wrapper(program: &mut Program, result: &Expr) {
    let [wrapper, inner, ..] = &program.procedures[..] else { return };
    let [call, exit] = &wrapper.body.statements[..] else { return };
    let (
        StmtKind::Call { target: Some(target), callee: ProcedureId(1), arguments },
        StmtKind::Return(returned),
    ) = (&call.kind, &exit.kind)
    else {
        return;
    };
    let is_handed_on =
        arguments.iter().cloned().eq(wrapper.parameters.iter().copied().map(Expr::Var));
    // The range of an input need not hold of the inner calls.
    let is_free = |var: &Var| program.variable(*var).least.is_none();
    if !all_vars(result, |var| !wrapper.has_parameter(var))
        || *returned != Expr::Var(*target)
        || !is_handed_on
        || !wrapper.parameters.iter().all(is_free)
        || wrapper.name != inner.name
    {
        return;
    }
    let pairs: Vec<_> =
        wrapper.parameters.iter().copied().zip(inner.parameters.iter().copied()).collect();
    for (input, parameter) in pairs {
        program.variables[parameter.0 as usize].name =
            mem::replace(&mut program.variables[input.0 as usize].name, format!("${}", input.0));
    }
    program.procedures.remove(0);
    let lower = |id: &mut ProcedureId| id.0 = id.0.saturating_sub(1);
    for variable in &mut program.variables {
        if let VariableKind::Local(owner) = &mut variable.kind {
            lower(owner);
        }
    }
    for array in &mut program.arrays {
        if let ArrayKind::Local(owner) = &mut array.kind {
            lower(owner);
        }
    }
    for procedure in &mut program.procedures {
        procedure.body.each_stmt_mut(&mut |stmt| {
            if let StmtKind::Call { callee, .. } = &mut stmt.kind {
                lower(callee);
            }
        });
    }
}
