//! Guesses the base functions of a formula from exact values at small inputs.
//!
//! The text of a program does not always suggest them: the depth of a key in a random search tree is
//! `2*H(n) + 2*H(n)/n - 4`, and no template has `H(n)/n`. So the values at some consecutive inputs are
//! computed, and written as a combination of the functions in a short dictionary. Two values more
//! than there are functions make a chance fit unlikely, and the proof comes afterwards in any case.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use itertools::Itertools;
use meanwhile_backends::polyhedron;
use meanwhile_explorer::compute;
use meanwhile_ir::algebra::{Function, Monomial, Poly, Rational, Symbol};
use meanwhile_ir::{Stop, Var};

use crate::monomials;
use crate::problem::Problem;
use crate::tuning::{FIRST_FITTED_INPUT, FITTED_POLES, WORK_TO_FIT};

/// The base functions of the formula that fits a task with one integer input. There are none if no
/// formula fits, or if the values are not cheap to compute exactly.
pub(crate) fn base_functions(problem: Problem) -> Result<BTreeSet<Monomial>, Stop> {
    let (task, budget) = (problem.cx.task, &problem.cx.budget.portion(WORK_TO_FIT));
    let ([input], None) = (&task.inputs()[..], task.demonic_choice()) else {
        return Ok(BTreeSet::new());
    };
    let (input, n) = (*input, Poly::var(*input));
    let least = polyhedron::lower_bound(&problem.inputs(), &n, budget)?.and_then(|b| b.to_i64());
    let first = least.unwrap_or(0).clamp(0, 3 * FIRST_FITTED_INPUT) + FIRST_FITTED_INPUT;
    if task.program.is_param(input) {
        return Ok(BTreeSet::new());
    }
    let (dictionary, task, mut rows) = (dictionary(&n), Arc::new(task.clone()), Vec::new());
    // The largest input comes first, since it is the likeliest to cost too much.
    for at in (first..first + dictionary.len() as i64 + 2).rev() {
        let inputs = BTreeMap::from([(input, Rational::from(at))]);
        let value = compute::value(&task, inputs, 1, WORK_TO_FIT / 5, budget);
        let Some(value) = value.filter(|value| value.lower == value.upper) else {
            return Ok(BTreeSet::new());
        };
        let row: Vec<_> =
            dictionary.iter().map(|f| value_at(f, input, at, problem)).try_collect()?;
        rows.push(row.into_iter().chain([value.lower]).collect_vec());
    }
    let coefficients = solution(rows).unwrap_or_default();
    let used = dictionary.iter().zip(coefficients).filter(|(_, c)| !c.is_zero());
    let functions = used.flat_map(|(f, _)| f.iter().map(|(m, _)| monomials::functions(m)));
    Ok(functions.filter(|monomial| !monomial.is_empty()).collect())
}

/// Powers of `n` and simple poles, and `H(n)` times the first few of each.
fn dictionary(n: &Poly) -> Vec<Poly> {
    let powers = std::iter::successors(Some(Poly::from(1)), |power| Some(power * n.clone()));
    let powers = powers.take(4).collect_vec();
    let poles = FITTED_POLES.map(|shift| Function::Inverse.of(n.plus(shift)));
    let beside =
        powers[..2].iter().chain(&poles[..2]).map(|f| f * Function::Harmonic.of(n.clone()));
    beside.collect_vec().into_iter().chain(powers).chain(poles).collect()
}

fn value_at(f: &Poly, input: Var, at: i64, problem: Problem) -> Result<Rational, Stop> {
    Ok(f.replace(&Symbol::Var(input), &at.into(), problem.cx.budget)?.constant())
}

/// The solution of linear equations whose right sides are the last entries of their rows, by
/// Gauss-Jordan elimination. `None` unless there is exactly one.
fn solution(mut rows: Vec<Vec<Rational>>) -> Option<Vec<Rational>> {
    let unknowns = rows.first()?.len() - 1;
    for column in 0..unknowns {
        let pivot = (column..rows.len()).find(|row| !rows[*row][column].is_zero())?;
        let scale = rows[pivot][column].recip();
        let unit = rows.remove(pivot).iter().map(|entry| entry * &scale).collect_vec();
        for row in &mut rows {
            let factor = row[column].clone();
            for (entry, part) in row.iter_mut().zip(&unit).skip(column) {
                *entry = &*entry - part * &factor;
            }
        }
        rows.insert(column, unit);
    }
    let sides = rows.into_iter().filter_map(|mut row| row.pop()).collect_vec();
    sides[unknowns..].iter().all(Rational::is_zero).then(|| sides[..unknowns].to_vec())
}
