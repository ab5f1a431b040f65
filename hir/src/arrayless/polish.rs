//! Leaves few variables in a program without arrays, and few tests in its loops.
//!
//! The search for formulas follows one counter through a loop. A count of marked cells often moves
//! in step with a counter of the source, and is then written in terms of that.

use std::collections::BTreeSet;

use itertools::Itertools;
use meanwhile_ir::Cause;

use super::form::{tidy, with_cut_loops};
use crate::analysis::liveness::Liveness;
use crate::program::blocks::{any_stmt, read, written};
use crate::program::terms::{length, less, times};
use crate::program::{Action, Builder, Draw, Expr, Program, Stmt, Type, Var, each_stmt};

/// The most different changes of a number in one round that are told apart.
const MOST_CHANGES: usize = 8;

pub fn polish(program: Program) -> Program {
    let program = tidy(with_flags(tidy(without_idle_draws(&program))));
    let program = tidy(in_step(&tidy(with_early_returns(program))));
    let program = with_cut_loops(&program).unwrap_or(program);
    tidy(without_idle_loops(&program))
}

/// Leaves of a uniform draw that nothing reads only its stop.
fn without_idle_draws(program: &Program) -> Program {
    let used = read(program.body());
    Builder::from_copy(program).rebuilt(program, |b, _, stmt| match &stmt.action {
        Action::Draw(var, Draw::Uniform, ends) if !used.contains(var) => {
            b.when(less(&ends[1], &ends[0]), |b| b.emit(Action::Stop(Cause::Asked)));
        }
        _ => b.block.push(stmt),
    })
}

/// Makes a truth value of each temporary that only holds 0 or 1, so that a test of it tells its value.
fn with_flags(mut program: Program) -> Program {
    let is_flag = |var: &Var| {
        let is_other = |stmt: &Stmt| match &stmt.action {
            Action::Assign(own, value) if own == var => program.type_of(value) != Type::Truth,
            _ => stmt.targets().contains(var),
        };
        program.variable(*var).name.is_none() && !any_stmt(program.body(), is_other)
    };
    for var in written(program.body()).into_iter().filter(is_flag).collect_vec() {
        program.variables[var.0].ty = Type::Truth;
    }
    program
}

/// Returns as soon as a flag is set that decides the result, if the rest of the last loop can do
/// nothing but come to the same result.
fn with_early_returns(mut program: Program) -> Program {
    let [.., Stmt { action: Action::Each(_, _, body), .. }, end] =
        &mut program.procedures[0].body[..]
    else {
        return program;
    };
    let (Action::Return(_), [result]) = (&end.action, end.operands()) else { return program };
    let changed = written(body);
    let Ok(flag) = changed.into_iter().filter(|var| result.mentions(*var)).exactly_one() else {
        return program;
    };
    let mut values = Vec::new();
    each_stmt(body, &mut |stmt| {
        values.extend((stmt.targets() == [flag]).then(|| stmt.action.clone()))
    });
    let Ok(set @ Action::Assign(_, Expr::Number(_))) = values.iter().all_equal_value() else {
        return program;
    };
    let has_an_effect = |stmt: &Stmt| match stmt.action {
        Action::Assign(..) | Action::If(..) | Action::Each(..) => false,
        Action::Draw(..) => stmt.is_risky_draw(),
        _ => stmt.action != end.action,
    };
    if !any_stmt(body, has_an_effect) {
        *body = Builder::default().rewritten(body.clone(), &mut |b, stmt| {
            let is_set = stmt.action == *set;
            b.block.extend([stmt].into_iter().chain(is_set.then(|| end.clone())));
        });
    }
    program
}

/// Writes a loop that only adds a constant as one addition.
fn without_idle_loops(program: &Program) -> Program {
    Builder::from_copy(program).rebuilt(program, |b, _, stmt| match &stmt.action {
        Action::Each(_, all, body)
            if let [only] = &body[..]
                && let Some((Expr::Var(total), amount @ Expr::Number(_))) = only.addition() =>
        {
            b.assign(total, times(amount, length(all)) + total);
        }
        _ => b.block.push(stmt),
    })
}

/// Works out each variable that a chance reads from another that moves in step with it through a loop.
fn in_step(program: &Program) -> Program {
    let liveness = Liveness::of(program.body());
    Builder::from_copy(program).rebuilt(program, |b, original, mut stmt| {
        let ([body], true) = (original.blocks(), original.is_loop()) else {
            return b.block.push(stmt);
        };
        let mut carried = &written(body) & liveness.at_head(original);
        carried.retain(|var| program.variable(*var).ty == Type::Integer);
        let mut in_chances = BTreeSet::new();
        each_stmt(body, &mut |inner| {
            if let Action::Draw(_, Draw::Coin, chance) = &inner.action {
                chance[0].each_var(&mut |var| _ = in_chances.insert(var));
            }
        });
        let Ok(&count) = carried.intersection(&in_chances).exactly_one() else {
            return b.block.push(stmt);
        };
        let change = |terms: &[(Var, i64)]| changes(body, terms)?.into_iter().exactly_one().ok();
        if let Action::Each(item, all, round) = &mut stmt.action
            && let Some((start, _)) = all.counted().filter(|_| program.is_fixed(all))
            && let Some(step) = change(&[(count, 1)])
        {
            let first = b.pin(count);
            let now = times(step, Expr::from(*item) - start) + &first;
            round.splice(0..0, b.capture(|b| b.assign(count, now)));
            let last = times(step, length(&*all)) + first;
            b.block.push(stmt);
            return b.assign(count, last);
        }
        let others = carried.iter().copied().filter(|var| *var != count);
        let is_tied =
            |&(other, sign): &(Var, i64)| change(&[(count, 1), (other, -sign)]) == Some(0);
        if let Some((other, sign)) = others.cartesian_product([1, -1]).find(is_tied) {
            let gap = b.pin(Expr::from(count) - times(sign, other));
            let head = b.capture(|b| b.assign(count, times(sign, other) + gap));
            stmt.blocks_mut()[0].splice(0..0, head);
        }
        b.block.push(stmt);
    })
}

/// By how much a sum of multiples of variables may have changed at the end of a block, if each
/// statement that writes one of them adds a constant.
fn changes(block: &[Stmt], terms: &[(Var, i64)]) -> Option<BTreeSet<i64>> {
    let mut all = BTreeSet::from([0_i64]);
    for stmt in block {
        let changed = written(std::slice::from_ref(stmt));
        let own = match (&stmt.action, terms.iter().find(|(var, _)| changed.contains(var))) {
            (Action::If(_, [yes, no]), _) => &changes(yes, terms)? | &changes(no, terms)?,
            (Action::Exit(_) | Action::Return(_) | Action::Stop(_), _) => BTreeSet::new(),
            (_, None) => [0].into(),
            (_, Some((_, factor))) => [stmt.addition()?.1.small()?.checked_mul(*factor)?].into(),
        };
        let sums = all.iter().cartesian_product(&own).map(|(a, b)| a.checked_add(*b));
        all = sums.collect::<Option<BTreeSet<_>>>().filter(|all| all.len() <= MOST_CHANGES)?;
    }
    Some(all)
}
