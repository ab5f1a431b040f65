//! Keeps the difference of two variables, or their sum, where nothing else of them is needed.
//!
//! For `d = y + k*x`, each `y` is written as `d - k*x`, and each assignment keeps `d` up to date. That
//! holds for any program. It is kept if `x` cancels, so that no loop needs both `d` and `x`.

use itertools::Itertools;
use meanwhile_ir::Rational;

use crate::analysis::liveness::Liveness;
use crate::program::blocks::{any_stmt, each_expr};
use crate::program::terms::{apply, rewrite, times};
use crate::program::{Action, Builder, Expr, Linear, Op, Program, Type, Var};
use crate::simplify::simplify;

/// The most pairs that are tried.
const MOST_PAIRS: usize = 8;

pub fn reduce(program: &Program) -> Option<Program> {
    let (body, mut pairs) = (program.body(), Vec::new());
    let is_plain = |var: Var| {
        let is_drawn = any_stmt(body, |stmt| {
            stmt.targets().contains(&var) && !matches!(stmt.action, Action::Assign(..))
        });
        program.variable(var).ty == Type::Integer && !is_drawn
    };
    each_expr(body, &mut |expr| {
        let sum = match expr.parts() {
            Some((Op::Compare(_), [a, b])) if program.type_of(a).is_number() => a.clone() - b,
            Some((Op::Add, _)) => expr.clone(),
            _ => return,
        };
        let terms = Linear::of(&sum)
            .terms
            .into_iter()
            .filter_map(|(term, scale)| Some((term.var()?, scale)));
        pairs.extend(
            terms
                .take(MOST_PAIRS)
                .permutations(2)
                .map(|pair| (pair[0].0, &pair[1].1 / &pair[0].1, pair[1].0)),
        );
    });
    let liveness = Liveness::of(body);
    let pairs = pairs.into_iter().unique().filter(|(y, k, x)| {
        k.is_integer() && are_kept(program, &liveness, [*x, *y]) && is_plain(*x) && is_plain(*y)
    });
    pairs.take(MOST_PAIRS).find_map(|(y, k, x)| {
        let (mut reduced, difference) = rewritten(program, y, k, x);
        simplify(&mut reduced);
        (!are_kept(&reduced, &Liveness::of(reduced.body()), [x, difference])).then_some(reduced)
    })
}

/// Whether some loop that draws needs both from one round to the next.
fn are_kept(program: &Program, liveness: &Liveness, both: [Var; 2]) -> bool {
    any_stmt(program.body(), |stmt| {
        stmt.is_loop()
            && both.iter().all(|var| liveness.at_head(stmt).contains(var))
            && any_stmt(&stmt.blocks()[0], crate::Stmt::is_random)
    })
}

fn rewritten(program: &Program, y: Var, k: Rational, x: Var) -> (Program, Var) {
    let mut b = Builder::from_copy(program);
    let sign = if k.is_negative() { '-' } else { '+' };
    let other = b.program.variable(x).name.clone().filter(|_| k.abs().is_one());
    let alias = other.map_or("{}".to_owned(), |other| format!("{{}} {sign} {other}"));
    let difference = b.program.piece(y, Type::Integer, "{}", &alias);
    let start = b.capture(|b| [x, difference].into_iter().for_each(|var| b.assign(var, 0)));
    let mut rewritten = b.rebuilt(program, |b, _, mut stmt| {
        for operand in stmt.operands_mut() {
            *operand = rewrite(operand, &mut |part| match part.var() == Some(y) {
                true => Expr::from(difference) - times(k.clone(), x),
                false => without(x, &part).unwrap_or(part),
            });
        }
        match stmt.action {
            Action::Assign(var, value) if var == y => {
                b.assign(difference, value + times(k.clone(), x))
            }
            Action::Assign(var, value) if var == x => {
                b.assign_all(vec![
                    (difference, times(k.clone(), value.clone() - x) + difference),
                    (x, value),
                ]);
            }
            _ => b.block.push(stmt),
        }
    });
    rewritten.procedures[0].body.splice(0..0, start);
    (rewritten, difference)
}

/// Takes a multiple of `x` out of both sides of a comparison or an extreme.
fn without(x: Var, expr: &Expr) -> Option<Expr> {
    let (op @ (Op::Compare(_) | Op::Min | Op::Max | Op::Select), [test @ .., a, b]) =
        expr.parts()?
    else {
        return None;
    };
    let scale = [a, b]
        .map(|side| Linear::of(side).coefficient(&x.into()).cloned())
        .into_iter()
        .all_equal_value()
        .ok()??;
    let common = times(scale, x);
    let inner = apply(
        op.clone(),
        test.iter().cloned().chain([a, b].map(|side| side.clone() - &common)).collect(),
    );
    Some(if op.is_test() { inner } else { inner + common })
}
