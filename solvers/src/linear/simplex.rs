//! The simplex method in exact arithmetic: dual steps to a solution, then primal steps to the best.
//!
//! A step costs what the tableau's density and the length of its numbers make it cost, and
//! Handelman systems are so degenerate that most choices are ties. So every choice goes to the
//! pivot that keeps the tableau sparse. When steps stop making progress, Bland's rule takes over
//! until they do again, which rules out cycles.

use meanwhile_ir::Rational;

use super::tableau::Tableau;
use super::{Form, Problem};
use crate::meter::{Meter, Outcome, Unsolved};

/// Without the search's own limit on work, primal steps may take this much, about a second. On
/// `brp_family` a third of it gives a good bound, and the optimum takes longer than all the rest.
const PRIMAL_WORK: u64 = 16_000_000;
/// On a large problem they may instead take this much for each coefficient.
const WORK_PER_COEFFICIENT: u64 = 10_000;

/// A vertex of a problem.
pub struct Vertex {
    pub values: Vec<Rational>,
    /// Whether no solution is better.
    pub optimal: bool,
}

/// The optimum of a problem whose rows are inequalities. If it is unbounded, some solution.
pub fn simplex(problem: Problem, meter: Meter) -> Outcome {
    let mut tableau = first_vertex(problem, meter)?;
    reach_optimum(&mut tableau, || false)?;
    tableau.vertex()
}

/// The same, but it settles for a good vertex if the optimum takes too much work.
pub fn limited_simplex(problem: Problem, meter: Meter) -> Result<Vertex, Unsolved> {
    let size = problem.size();
    approach_optimum(first_vertex(problem, meter)?, size)
}

fn first_vertex(problem: Problem, meter: Meter) -> Result<Tableau, Unsolved> {
    let mut tableau = Tableau::new(problem, meter);
    eliminate_free_columns(&mut tableau)?;
    reach_solution(&mut tableau)?;
    Ok(tableau)
}

/// The best vertex that limited work leads to, for a problem with `size` coefficients.
pub(super) fn approach_optimum(mut tableau: Tableau, size: usize) -> Result<Vertex, Unsolved> {
    let work = PRIMAL_WORK.max(WORK_PER_COEFFICIENT * size as u64);
    let optimal = tableau.meter.in_turn(work, |enough| reach_optimum(&mut tableau, enough))?;
    Ok(Vertex { values: tableau.vertex()?, optimal })
}

/// After this many steps without progress, Bland's rule takes over.
fn patience(tableau: &Tableau) -> usize {
    100 + 2 * tableau.basic.len()
}

/// Makes every free variable basic, or forgets it if it is in no row.
fn eliminate_free_columns(tableau: &mut Tableau) -> Result<(), Unsolved> {
    let mut free: Vec<_> = (0..tableau.free.len()).filter(|&x| tableau.free[x]).collect();
    while let Some(next) = (0..free.len()).min_by_key(|&i| tableau.matrix.height(free[i])) {
        let x = free.swap_remove(next);
        let (column, rows) = tableau.matrix.column(x);
        match column.iter().copied().min_by_key(|&r| rows[r].terms().len()) {
            Some(r) => drop(tableau.pivot(r, x)?),
            None => drop(tableau.objective.remove(x)),
        }
    }
    Ok(())
}

/// The dual simplex. It repairs first the row that the fewest columns can repair.
///
/// It starts with no costs, which leaves each step free to be sparse. If that wanders, the positive
/// weights of the objective become its costs and give it a direction.
fn reach_solution(tableau: &mut Tableau) -> Result<(), Unsolved> {
    let mut costs = Form::default();
    let (mut steps, mut stalled) = (0, 0);
    loop {
        if steps == patience(tableau) / 2 {
            let positive = tableau.objective.terms().iter().filter(|(_, w)| w.is_positive());
            (costs, stalled) = (Form::new(Rational::ZERO, positive.cloned().collect()), 0);
        }
        let bland = stalled > patience(tableau);
        let rows = tableau.matrix.rows();
        let helpful = |r: usize| rows[r].terms().iter().filter(|(_, c)| c.is_positive());
        let violated = (0..rows.len()).filter(|&r| rows[r].constant.is_negative());
        let rank = |&r: &usize| match bland {
            true => (tableau.basic[r], 0),
            false => (helpful(r).count(), rows[r].terms().len()),
        };
        let Some(r) = violated.min_by_key(rank) else { return Ok(()) };
        let ranked = helpful(r).map(|(x, coefficient)| {
            let ratio = costs.get(*x).map_or(Rational::ZERO, |cost| cost / coefficient);
            let rank = if bland { tableau.non_basic[*x] } else { tableau.matrix.height(*x) };
            (ratio, rank, *x)
        });
        let (ratio, _, x) = ranked.min().ok_or(Unsolved::Infeasible)?;
        steps += 1;
        stalled = if ratio.is_zero() { stalled + 1 } else { 0 };
        let value = tableau.pivot(r, x)?;
        tableau.meter.spend(costs.substitute(x, &value, |_, _| ()))?;
    }
}

/// The primal simplex. Says whether it got there before it had `enough`.
fn reach_optimum(tableau: &mut Tableau, enough: impl Fn() -> bool) -> Result<bool, Unsolved> {
    let mut stalled = 0;
    while !enough() {
        let bland = stalled > patience(tableau);
        let gainful = tableau.objective.terms().iter().filter(|(_, weight)| weight.is_negative());
        let rank = |&x: &usize| if bland { tableau.non_basic[x] } else { tableau.matrix.height(x) };
        let Some(x) = gainful.map(|(x, _)| *x).min_by_key(rank) else { return Ok(true) };
        let (column, rows) = tableau.matrix.column(x);
        let ranked = column.iter().filter_map(|&r| {
            let coefficient = rows[r].get(x).filter(|c| c.is_negative())?;
            let rank = if bland { tableau.basic[r] } else { rows[r].terms().len() };
            Some((&rows[r].constant / -coefficient, rank, r))
        });
        let Some((ratio, _, r)) = ranked.min() else { return Ok(true) };
        stalled = if ratio.is_zero() { stalled + 1 } else { 0 };
        tableau.pivot(r, x)?;
    }
    Ok(false)
}
