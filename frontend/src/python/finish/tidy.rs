//! Takes out what a person would not have written: values that nothing uses, such as those for a
//! `print`, temporaries that are only copied, and an entry that only calls its recursive self.

use std::collections::{HashMap, HashSet};
use std::mem;

use meanwhile_ir::{
    ArrayId, ArrayKind, Block, Choice, Distribution, Expr, ProcedureId, Program, Stmt, StmtKind,
    Var, Variable, VariableKind,
};

use super::residues;
use crate::build::terms;
use crate::python::model::term::{constant, var};

/// How often unused statements are looked for. A branch that has lost its blocks may free more.
const ROUNDS: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Thing {
    Var(Var),
    Array(ArrayId),
}

/// Tidies a program whose runs are worth `result`, and gives the variables that are used.
pub fn tidy(program: &mut Program, result: &Expr) -> HashSet<Var> {
    let mut used = HashSet::new();
    for _ in 0..ROUNDS {
        let before = mem::replace(&mut used, used_things(program, result));
        program.procedures.iter_mut().for_each(|procedure| sweep(&mut procedure.body, &used));
        if before.len() == used.len() {
            break;
        }
    }
    let (mut reads, mut writes) = (HashMap::<Var, usize>::new(), HashMap::<Var, usize>::new());
    result.each_var(&mut |var| *reads.entry(var).or_default() += 1);
    each_statement(program, &mut |stmt| {
        each_read(&stmt.kind, &mut |thing| {
            if let Thing::Var(var) = thing {
                *reads.entry(var).or_default() += 1;
            }
        });
        stmt.kind.target().into_iter().for_each(|var| *writes.entry(var).or_default() += 1);
    });
    let is_read_once = |var: Var| reads.get(&var) == Some(&1);
    let Program { variables, procedures, .. } = program;
    for procedure in procedures {
        let is_local = |var: Var| matches!(variables[var.0 as usize].kind, VariableKind::Local(_));
        let is_relay = |from, to| {
            is_read_once(from) && writes.get(&from) == Some(&1) && is_local(from) && is_local(to)
        };
        shorten(&mut procedure.body, &is_relay);
        // `n := n` starts a function that assigns its parameter.
        let mut written = HashSet::new();
        procedure.body.statements.retain(|stmt| {
            if let StmtKind::Assign(to, Expr::Var(from)) = stmt.kind
                && let Some(parameter) = procedure.parameters.iter_mut().find(|own| **own == from)
                && is_read_once(from)
                && !written.contains(&to)
                && variables[to.0 as usize].name == variables[from.0 as usize].name
            {
                variables[to.0 as usize] = variables[from.0 as usize].clone();
                *parameter = to;
                return false;
            }
            Block::new(vec![stmt.clone()])
                .each_stmt(&mut |inner| written.extend(inner.kind.target()));
            true
        });
    }
    residues::reduce(program);
    skip_wrapper(program, result);
    name_apart(program);
    program.number_points();
    used.into_iter()
        .filter_map(|thing| if let Thing::Var(var) = thing { Some(var) } else { None })
        .collect()
}

fn each_statement<'p>(program: &'p Program, visit: &mut impl FnMut(&'p Stmt)) {
    program.procedures.iter().for_each(|procedure| procedure.body.each_stmt(visit));
}

/// Calls `visit` on what a statement itself reads.
fn each_read(kind: &StmtKind, visit: &mut dyn FnMut(Thing)) {
    let expressions = match kind {
        StmtKind::Branch(Choice::If(cond), ..) => {
            return cond.each_var(&mut |var| visit(Thing::Var(var)));
        }
        StmtKind::Load(_, array, index) => {
            visit(Thing::Array(*array));
            vec![index]
        }
        StmtKind::Assign(_, e)
        | StmtKind::Resize(_, e)
        | StmtKind::Return(e)
        | StmtKind::Branch(Choice::Coin(e), ..) => vec![e],
        StmtKind::Draw(_, distribution) => distribution.arguments(),
        StmtKind::Store { index, value, .. } => vec![index, value],
        StmtKind::Call { arguments, .. } => arguments.iter().collect(),
        _ => Vec::new(),
    };
    expressions.into_iter().for_each(|e| e.each_var(&mut |var| visit(Thing::Var(var))));
}

/// What a statement writes, if it has no other effect.
fn only_effect(kind: &StmtKind) -> Option<Thing> {
    match kind {
        StmtKind::Assign(var, _) | StmtKind::Load(var, ..) => Some(Thing::Var(*var)),
        // The reader has made sure that a draw with constant arguments is valid.
        StmtKind::Draw(var, from) if from.arguments().iter().all(|e| constant(e).is_some()) => {
            Some(Thing::Var(*var))
        }
        StmtKind::NewArray(array, _)
        | StmtKind::Resize(array, _)
        | StmtKind::Store { array, .. } => Some(Thing::Array(*array)),
        _ => None,
    }
}

/// What the result, the way of a run or a draw that may stop it depends on.
fn used_things(program: &Program, result: &Expr) -> HashSet<Thing> {
    let (mut open, mut sources) = (Vec::new(), HashMap::<Thing, Vec<Thing>>::new());
    result.each_var(&mut |var| open.push(Thing::Var(var)));
    each_statement(program, &mut |stmt| {
        let readers =
            only_effect(&stmt.kind).map_or(&mut open, |thing| sources.entry(thing).or_default());
        each_read(&stmt.kind, &mut |thing| readers.push(thing));
    });
    let mut used = HashSet::new();
    while let Some(thing) = open.pop() {
        if used.insert(thing) {
            open.extend(sources.remove(&thing).unwrap_or_default());
        }
    }
    used
}

fn sweep(block: &mut Block, used: &HashSet<Thing>) {
    block.statements.retain_mut(|stmt| {
        stmt.kind.blocks_mut().into_iter().for_each(|inner| sweep(inner, used));
        match &mut stmt.kind {
            StmtKind::Tick(_) => false,
            StmtKind::Branch(_, first, second) => {
                !first.statements.is_empty() || !second.statements.is_empty()
            }
            StmtKind::Call { target, .. } => {
                target.take_if(|var| !used.contains(&Thing::Var(*var)));
                true
            }
            kind => only_effect(kind).is_none_or(|thing| used.contains(&thing)),
        }
    });
}

/// Makes `t := e; x := t` one statement, where `is_relay` says that nothing else needs `t`.
fn shorten(block: &mut Block, is_relay: &dyn Fn(Var, Var) -> bool) {
    for mut stmt in mem::take(&mut block.statements) {
        stmt.kind.blocks_mut().into_iter().for_each(|inner| shorten(inner, is_relay));
        if let (StmtKind::Assign(to, Expr::Var(from)), Some(last)) =
            (&stmt.kind, block.statements.last_mut())
            && last.kind.target() == Some(*from)
            && is_relay(*from, *to)
        {
            let is_free = |from: &Distribution| {
                from.arguments().iter().all(|e| !terms::any(e, &mut |part| *part == var(*to)))
            };
            match &mut last.kind {
                StmtKind::Draw(_, from) if !is_free(from) => {}
                StmtKind::Assign(target, _)
                | StmtKind::Load(target, ..)
                | StmtKind::Draw(target, _)
                | StmtKind::Call { target: Some(target), .. } => {
                    *target = *to;
                    continue;
                }
                _ => {}
            }
        }
        block.statements.push(stmt);
    }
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
    let mut reads_input = false;
    result.each_var(&mut |var| reads_input |= wrapper.parameters.contains(&var));
    let pairs: Vec<_> =
        wrapper.parameters.iter().copied().zip(inner.parameters.iter().copied()).collect();
    let is_handed_on = arguments.iter().cloned().eq(wrapper.parameters.iter().copied().map(var));
    if reads_input || *returned != var(*target) || !is_handed_on || wrapper.name != inner.name {
        return;
    }
    for (input, parameter) in pairs {
        let kind = program.variable(parameter).kind;
        program.variables[parameter.0 as usize] =
            Variable { kind, ..program.variable(input).clone() };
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

/// Gives the procedures names of their own, and takes theirs from the variables that are gone.
fn name_apart(program: &mut Program) {
    let mut present: HashSet<_> =
        program.procedures.iter().flat_map(|p| p.parameters.clone()).collect();
    each_statement(program, &mut |stmt| present.extend(stmt.kind.target()));
    for (at, variable) in program.variables.iter_mut().enumerate() {
        if matches!(variable.kind, VariableKind::Local(_)) && !present.contains(&Var(at as u32)) {
            variable.name = format!("$unused{at}");
        }
    }
    let mut names = HashSet::new();
    for procedure in &mut program.procedures {
        while !names.insert(procedure.name.clone()) {
            procedure.name.push('_');
        }
    }
}
