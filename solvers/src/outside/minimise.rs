//! The exact optimum of a linear program, from a solver that may only say `sat` or `unsat`.
//!
//! A small program is asked together with its dual, with no gap between their objectives, which
//! only an optimum satisfies. That is too hard a query for a large one. There the first model, from
//! `minimize` if the solver has it, is moved down to a vertex. Then two kinds of query take turns:
//! for a direction in which the objective falls, whose absence proves the vertex optimal, and for
//! a solution halfway to a lower bound.

use meanwhile_backends::system::System;
use meanwhile_ir::Rational;

use super::link::Link;
use crate::linear::{Form, Problem, Row, Vertex, descend};
use crate::meter::{Meter, Outcome, Unsolved, attempt};
use crate::rounding::simplest_between;

/// A problem with at most this many coefficients is asked together with its dual.
const SMALL: usize = 80;
/// After this many rounds the best vertex so far has to do.
const MOST_ROUNDS: usize = 60;

/// The best solution that the solver leads to. The rows must be inequalities.
pub fn minimise(link: &mut Link, mut problem: Problem, meter: Meter) -> Result<Vertex, Unsolved> {
    problem.rows.iter_mut().for_each(|row| row.form.make_primitive());
    problem.objective.make_primitive();
    if problem.objective.terms().is_empty() {
        let values = link.satisfy(&problem.to_system(), meter)?;
        return descend(&problem, &values, meter);
    }
    if problem.size() <= SMALL {
        let mut values = link.satisfy(&with_dual(&problem), meter)?;
        values.truncate(problem.non_negative.len());
        return Ok(Vertex { optimal: true, ..descend(&problem, &values, meter)? });
    }
    let first = match link.entry.minimize {
        true => link.minimize(&problem.to_system(), meter),
        false => Err(Unsolved::Undecided),
    };
    let first = match first {
        Err(Unsolved::Undecided) => link.satisfy(&problem.to_system(), meter)?,
        other => other?,
    };
    let mut best = descend(&problem, &first, meter)?;
    attempt(improve(link, &problem, &mut best, meter))?;
    Ok(best)
}

/// Replaces `best` by better vertices, until it is optimal or the solver gives up.
fn improve(
    link: &mut Link,
    problem: &Problem,
    best: &mut Vertex,
    meter: Meter,
) -> Result<(), Unsolved> {
    let mut too_low = None;
    for _ in 0..MOST_ROUNDS {
        if best.optimal {
            break;
        }
        match link.satisfy(&directions(problem, &best.values), meter) {
            Ok(direction) => {
                *best = descend(problem, &follow(problem, &best.values, &direction)?, meter)?
            }
            Err(Unsolved::Infeasible) => best.optimal = true,
            Err(other) => return Err(other),
        }
        if best.optimal {
            break;
        }
        let limit = halfway(too_low.as_ref(), &problem.objective.at(&best.values));
        let mut lower = problem.to_system();
        lower.add_group(Vec::new(), vec![problem.objective_at_most(&limit).to_constraint()]);
        match link.satisfy(&lower, meter) {
            Ok(values) => *best = descend(problem, &values, meter)?,
            Err(Unsolved::Infeasible) => too_low = Some(limit),
            Err(other) => return Err(other),
        }
    }
    Ok(())
}

/// A simple number near the middle between the two. With no lower end, one well below `reached`.
fn halfway(too_low: Option<&Rational>, reached: &Rational) -> Rational {
    let span = too_low.map_or_else(|| reached.abs() + Rational::ONE, |low| reached - low);
    let down = |fifths| reached - &span * Rational::new(fifths, 5);
    simplest_between(&down(3), &down(2))
}

/// The problem's unknowns, then a multiplier for each row that together prove them optimal.
fn with_dual(problem: &Problem) -> System {
    let mut both = problem.clone();
    let mut gap = problem.objective.terms().iter().map(|(x, w)| (*x, -w)).collect::<Vec<_>>();
    let mut columns = vec![Vec::new(); problem.non_negative.len()];
    for row in &problem.rows {
        let multiplier = both.non_negative.len();
        both.non_negative.push(true);
        gap.push((multiplier, -&row.form.constant));
        row.form.terms().iter().for_each(|(x, c)| columns[*x].push((multiplier, -c)));
    }
    for (x, column) in columns.into_iter().enumerate() {
        let weight = problem.objective.get(x).cloned().unwrap_or_default();
        both.rows.push(Row { form: Form::new(weight, column), equation: !problem.non_negative[x] });
    }
    both.rows.push(Row::at_least_zero(Form::new(Rational::ZERO, gap)));
    both.to_system()
}

/// The directions from the point in which the objective falls and nothing tight is violated.
fn directions(problem: &Problem, point: &[Rational]) -> System {
    let tight = problem.rows.iter().filter(|row| row.form.at(point).is_zero());
    let mut rows: Vec<_> = tight.cloned().collect();
    rows.iter_mut().for_each(|row| row.form.constant = Rational::ZERO);
    rows.push(problem.objective_at_most(&-Rational::ONE));
    let signs = problem.non_negative.iter().zip(point);
    let non_negative = signs.map(|(&signed, value)| signed && value.is_zero()).collect();
    Problem { non_negative, rows, objective: Form::default() }.to_system()
}

/// The last solution on the ray from the point. `Undecided` if the ray has no end.
fn follow(problem: &Problem, point: &[Rational], direction: &[Rational]) -> Outcome {
    let rows = problem.rows.iter().map(|row| &row.form);
    let rows = rows.map(|form| (form.at(point), form.at(direction) - &form.constant));
    let signed = (0..point.len()).filter(|&x| problem.non_negative[x]);
    let signs = signed.map(|x| (point[x].clone(), direction[x].clone()));
    let falling = rows.chain(signs).filter(|(_, slope)| slope.is_negative());
    let distance = falling.map(|(slack, slope)| slack / -slope).min().ok_or(Unsolved::Undecided)?;
    Ok(point.iter().zip(direction).map(|(value, slope)| value + slope * &distance).collect())
}
