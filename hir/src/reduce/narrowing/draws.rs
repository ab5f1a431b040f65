//! Draws only as finely as the program can tell: `Uniform(1, m) > k` is a coin.
//!
//! The side condition: the outcome of a uniform draw is only compared, with integers that are known at
//! the draw. Those cut its range into pieces, and the least value of a piece stands for all of it.

use itertools::Itertools;
use meanwhile_ir::{Cause, Relation};

use crate::analysis::outline::Outline;
use crate::program::terms::{and, apply, equal, inverse, less, max, min, not, select, times};
use crate::program::{Action, Builder, Draw, Expr, Linear, Op, Program, Type, Var};

/// The most cuts that depend on the state. Each is compared with all others.
const MOST_CUTS: usize = 4;

pub fn of_draws(program: &Program) -> Option<Program> {
    let (outline, mut is_reduced) = (Outline::of(program.body()), false);
    let reduced = Builder::from_copy(program).rebuilt(program, |b, original, stmt| {
        match (&stmt.action, stmt.operands()) {
            (Action::Draw(var, Draw::Uniform, _), [low, high])
                if let Some(cuts) = cuts(program, &outline, outline.number(original), *var)
                    && (high.clone() - low)
                        .small()
                        .is_none_or(|width| width > 2 * cuts.len() as i64) =>
            {
                is_reduced = true;
                draw(b, *var, [low, high], cuts);
            }
            _ => b.block.push(stmt),
        }
    });
    is_reduced.then_some(reduced)
}

/// The values at which a new piece starts, if the draw at `start` meets the side condition.
fn cuts(program: &Program, outline: &Outline, start: usize, var: Var) -> Option<Vec<Expr>> {
    let (uses, mut cuts) = (outline.mentioning(var), Vec::new());
    (uses[0] == start && outline[start].operands().iter().all(|end| !end.mentions(var)))
        .then_some(())?;
    for &at in &uses[1..] {
        (outline.follower(start, at).is_some() && !outline[at].targets().contains(&var))
            .then_some(())?;
        let (changed, first) = (
            outline.written(
                start
                    ..outline
                        .loops_between(start, at)
                        .last()
                        .map_or(at, |around| outline.end(around)),
            ),
            cuts.len(),
        );
        outline[at]
            .operands()
            .iter()
            .try_for_each(|operand| gather(program, operand, var, &mut cuts))?;
        // A test between the two may be what keeps an operation within its precondition.
        let is_known = |cut: &Expr| {
            cut.all_vars(|read| !changed.contains(&read)) && (at == start + 1 || !cut.is_partial())
        };
        cuts[first..].iter().all(is_known).then_some(())?;
    }
    let cuts = cuts.into_iter().unique().collect_vec();
    (cuts.len() <= MOST_CUTS
        || (cuts.len() <= 16 * MOST_CUTS && cuts.iter().all(Expr::is_constant)))
    .then_some(cuts)
}

/// Adds the cuts of an expression. Fails if it does anything else with the variable.
fn gather(program: &Program, expr: &Expr, var: Var, cuts: &mut Vec<Expr>) -> Option<()> {
    if let Some((Op::Compare(relation), [a, b])) = expr.parts()
        && program.type_of(a).is_integer()
        && program.type_of(b).is_integer()
        && let Some(scale) = Linear::of(&(a.clone() - b))
            .coefficient(&var.into())
            .filter(|scale| scale.abs().is_one())
    {
        let other = Expr::from(var) - times(scale.clone(), a.clone() - b);
        let steps: &[i64] = match (relation, scale.is_positive()) {
            (Relation::Equal | Relation::Unequal, _) => &[0, 1],
            (Relation::Less | Relation::AtLeast, true)
            | (Relation::Greater | Relation::AtMost, false) => &[0],
            _ => &[1],
        };
        cuts.extend(steps.iter().map(|step| other.clone() + *step));
        return Some(());
    }
    (expr.var() != Some(var)).then_some(())?;
    expr.operands().iter().try_for_each(|operand| gather(program, operand, var, cuts))
}

fn draw(b: &mut Builder, var: Var, [low, high]: [&Expr; 2], cuts: Vec<Expr>) {
    b.when(less(high, low), |b| {
        b.emit(Action::Stop(Cause::Raised("these arguments allow no draw")))
    });
    let (low, end) = (b.pin(low), b.pin(high.clone() + 1));
    let cuts = cuts.into_iter().map(|cut| b.pin(min(max(cut, &low), &end)));
    let starts = [low.clone()].into_iter().chain(cuts).collect_vec();
    let chance = |size: Expr| times(size, inverse(end.clone() - &low));
    if let [_, cut] = &starts[..] {
        let is_below = b.draw(Type::Truth, Draw::Coin, vec![chance(cut.clone() - &low)]);
        return b.assign(var, select(is_below, &low, cut));
    }
    // Of several pieces with one start, all but the first are empty.
    let case = |(at, start): (usize, &Expr)| {
        let next = starts
            .iter()
            .map(|other| select(less(start, other), other, &end))
            .fold(end.clone(), min);
        let is_first =
            starts[..at].iter().map(|other| not(equal(other, start))).fold(1.into(), and);
        [chance(apply(Op::Multiply, vec![is_first, next - start])), start.clone()]
    };
    b.emit(Action::Draw(var, Draw::Discrete, starts.iter().enumerate().flat_map(case).collect()));
}
