//! Policy iteration, for the linear programs of chains with demonic choice.
//!
//! If every row pushes at most one unknown up, by an amount that grows with the others, then one
//! solution is least in every unknown. A policy keeps one row for each unknown. That leaves a
//! Markov chain, which presolving solves by sparse elimination. Each unknown then switches to the
//! row that asks the most of it, until none asks for more. A simplex tableau would instead fill
//! with the inverse of the chain, which is dense.

use meanwhile_ir::Rational;

use super::{Form, Problem, presolve, simplex};
use crate::meter::{Meter, Unsolved, work_of};

/// With fewer unknowns the simplex is as quick.
const LEAST_UNKNOWNS: usize = 12;

/// The optimum of a problem whose rows are inequalities, or `None` if it is not of this kind.
pub fn policy_iteration(
    problem: &Problem,
    meter: Meter,
) -> Result<Option<Vec<Rational>>, Unsolved> {
    let unknowns = problem.non_negative.len();
    let applies = unknowns >= LEAST_UNKNOWNS
        && problem.non_negative.iter().all(|&signed| signed)
        && problem.objective.terms().iter().all(|(_, weight)| weight.is_positive())
        && problem.rows.iter().all(|row| pushed(&row.form).count() <= 1);
    if !applies {
        return Ok(None);
    }
    let everything = Form::new(Rational::ZERO, (0..unknowns).map(|x| (x, Rational::ONE)).collect());
    let mut policy = vec![None; unknowns];
    let mut values = vec![Rational::ZERO; unknowns];
    loop {
        let mut shortfalls = vec![Rational::ZERO; unknowns];
        for (r, row) in problem.rows.iter().enumerate() {
            let sum = row.form.at(&values);
            meter.spend(row.form.terms().len() * work_of(&sum))?;
            let Some((x, coefficient)) = pushed(&row.form).next() else {
                if sum.is_negative() { return Err(Unsolved::Infeasible) } else { continue }
            };
            let shortfall = -sum / coefficient;
            if shortfall > shortfalls[*x] {
                (policy[*x], shortfalls[*x]) = (Some(r), shortfall);
            }
            policy[*x].get_or_insert(r);
        }
        if shortfalls.iter().all(Rational::is_zero) {
            return Ok(Some(values));
        }
        let chain = Problem {
            non_negative: problem.non_negative.clone(),
            rows: policy.iter().flatten().map(|&r| problem.rows[r].clone()).collect(),
            objective: everything.clone(),
        };
        let next = presolve(chain, meter)?.solve_parts(meter, |part| simplex(part, meter))?;
        // While the values rise, no policy comes twice. They can fall only if the weights of a
        // cycle multiply to more than 1, as no probabilities do.
        if next.iter().zip(&values).any(|(next, last)| next < last) {
            return Ok(None);
        }
        values = next;
    }
}

/// The terms whose unknowns the row pushes up.
fn pushed(form: &Form) -> impl Iterator<Item = &(usize, Rational)> {
    form.terms().iter().filter(|(_, coefficient)| coefficient.is_positive())
}
