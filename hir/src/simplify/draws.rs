//! The plainest form of a draw whose operands are known, and the bounds on its outcome.

use itertools::Itertools;
use meanwhile_ir::{Cause, Rational};

use crate::program::terms::{apply, count, inverse, length, times};
use crate::program::{Action, Draw, Expr, Op, Program, Var};

/// A statement that does what this draw does, and is simpler.
pub fn simpler(program: &Program, target: Var, draw: Draw, operands: &[Expr]) -> Option<Action> {
    let numbers: Option<Vec<_>> = operands.iter().map(Expr::number).collect();
    if numbers.is_some_and(|numbers| !draw.admits(&numbers)) {
        return Some(Action::Stop(Cause::Raised("these arguments allow no draw")));
    }
    let discrete = |cases: Vec<[Expr; 2]>| Action::Draw(target, Draw::Discrete, cases.concat());
    Some(match (draw, operands) {
        (Draw::Coin, [p]) if matches!(p.small(), Some(0 | 1)) => Action::Assign(target, p.clone()),
        (Draw::Uniform, [low, high]) if low == high => Action::Assign(target, low.clone()),
        (Draw::Binomial, [trials, p]) if trials.small() == Some(1) => {
            discrete(vec![[p.clone(), 1.into()], [Expr::from(1) - p, 0.into()]])
        }
        (Draw::Pick, [Expr::Apply(Op::Range, range)]) if range[2].small() == Some(1) => {
            Action::Draw(target, Draw::Uniform, vec![range[0].clone(), range[1].clone() - 1])
        }
        (Draw::Pick, [all]) if program.variable(target).ty.is_number() => {
            let values = all.listed().filter(|values| !values.is_empty())?;
            let chance = Expr::from(Rational::new(1, values.len() as i64));
            discrete(values.iter().map(|value| [chance.clone(), value.clone()]).collect())
        }
        (Draw::Weighted, [weights]) => {
            let total = apply(Op::Add, weights.listed()?.to_vec());
            let case = |(at, weight)| [times(weight, inverse(&total)), count(at)];
            discrete(weights.listed()?.iter().enumerate().map(case).collect())
        }
        (Draw::Discrete, _) => merged(target, operands)?,
        _ => return None,
    })
}

/// A draw among constants with each outcome once, or a uniform draw if that is what it is.
fn merged(target: Var, operands: &[Expr]) -> Option<Action> {
    let numbers: Vec<_> = operands.iter().map(Expr::number).collect::<Option<_>>()?;
    let mut chances = std::collections::BTreeMap::<_, Rational>::new();
    for (chance, value) in numbers.into_iter().tuples().filter(|(chance, _)| chance.is_positive()) {
        *chances.entry(value.clone()).or_default() += chance;
    }
    let (low, high) = chances.keys().next().zip(chances.keys().last())?;
    let is_row =
        chances.keys().all(Rational::is_integer) && count(chances.len() - 1) == (high - low).into();
    if is_row && chances.values().all_equal() {
        return Some(Action::Draw(
            target,
            Draw::Uniform,
            vec![low.clone().into(), high.clone().into()],
        ));
    }
    let cases =
        chances.into_iter().flat_map(|(value, chance)| [chance.into(), value.into()]).collect_vec();
    (cases.len() < operands.len()).then_some(Action::Draw(target, Draw::Discrete, cases))
}

/// What the outcome of a draw is at least, and at most.
pub fn ends(draw: Draw, operands: &[Expr]) -> [Option<Expr>; 2] {
    match (draw.checked(), operands) {
        (Draw::Uniform | Draw::Choose, [low, high]) => [Some(low.clone()), Some(high.clone())],
        (Draw::Binomial, [most, _]) | (Draw::Hypergeometric, [_, _, most]) => {
            [None, Some(most.clone())]
        }
        (Draw::Weighted, [weights]) => [None, Some(length(weights) - 1)],
        (Draw::Discrete, _) => {
            let values: Option<Vec<_>> =
                operands.iter().skip(1).step_by(2).map(Expr::number).collect();
            let ends = values.and_then(|values| values.into_iter().minmax().into_option());
            <[_; 2]>::from(ends.unzip()).map(|end| end.cloned().map(Expr::from))
        }
        _ => [None, None],
    }
}
