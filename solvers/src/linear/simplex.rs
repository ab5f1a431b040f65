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

/// The optimum of a problem whose rows are inequalities. If it is unbounded, some solution.
pub fn simplex(problem: Problem, meter: Meter) -> Outcome {
    let mut tableau = Tableau::new(problem, meter);
    eliminate_free_columns(&mut tableau)?;
    reach_solution(&mut tableau)?;
    reach_optimum(&mut tableau, || false)?;
    tableau.vertex()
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
pub(super) fn reach_optimum(
    tableau: &mut Tableau,
    enough: impl Fn() -> bool,
) -> Result<bool, Unsolved> {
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
