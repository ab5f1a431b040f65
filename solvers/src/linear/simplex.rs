//! The simplex method in exact arithmetic: dual steps to a solution, then primal steps to the best.
//!
//! Handelman systems are degenerate, so most ratio tests end in a tie. Ties go to the pivot that
//! keeps the tableau sparse. When steps stop making progress, Bland's rule takes over until they
//! do again, which rules out cycles.

use meanwhile_ir::Rational;

use super::tableau::Tableau;
use super::{Form, Problem};
use crate::meter::{Meter, Outcome, Unsolved};

/// After this many steps without progress, Bland's rule takes over.
const PATIENCE: usize = 200;

/// The optimum of a problem whose rows are inequalities. If it is unbounded, some solution.
pub fn simplex(problem: Problem, meter: Meter) -> Outcome {
    let mut tableau = Tableau::new(problem, meter);
    price_out_free_columns(&mut tableau)?;
    reach_solution(&mut tableau)?;
    reach_optimum(&mut tableau)?;
    tableau.vertex()
}

/// Makes free variables basic until the objective mentions none.
fn price_out_free_columns(tableau: &mut Tableau) -> Result<(), Unsolved> {
    loop {
        let free = tableau.objective.unknowns().filter(|&x| tableau.free[x]);
        let Some(x) = free.min_by_key(|&x| tableau.matrix.height(x)) else { return Ok(()) };
        let (column, rows) = tableau.matrix.column(x);
        match column.iter().copied().min_by_key(|&r| rows[r].terms().len()) {
            Some(r) => drop(tableau.pivot(r, x)?),
            None => drop(tableau.objective.remove(x)),
        }
    }
}

/// The dual simplex, steered by the objective without its negative weights.
fn reach_solution(tableau: &mut Tableau) -> Result<(), Unsolved> {
    let positive = tableau.objective.terms().iter().filter(|(_, weight)| weight.is_positive());
    let mut costs = Form::new(Rational::ZERO, positive.cloned().collect());
    let mut stalled = 0;
    loop {
        let bland = stalled > PATIENCE;
        let rows = tableau.matrix.rows();
        let violated = (0..rows.len()).filter(|&r| rows[r].constant.is_negative());
        let rank = |&r: &usize| if bland { tableau.basic[r] } else { rows[r].terms().len() };
        let Some(r) = violated.min_by_key(rank) else { return Ok(()) };
        let helpful = rows[r].terms().iter().filter(|(x, c)| c.is_positive() || tableau.free[*x]);
        let ranked = helpful.map(|(x, c)| {
            let ratio = costs.get(*x).map_or(Rational::ZERO, |cost| cost / c);
            let rank = if bland { tableau.non_basic[*x] } else { tableau.matrix.height(*x) };
            (ratio, !tableau.free[*x], rank, *x)
        });
        let (ratio, .., x) = ranked.min().ok_or(Unsolved::Infeasible)?;
        stalled = if ratio.is_zero() { stalled + 1 } else { 0 };
        let value = tableau.pivot(r, x)?;
        tableau.meter.spend(costs.substitute(x, &value, |_, _| ()))?;
    }
}

/// The primal simplex.
fn reach_optimum(tableau: &mut Tableau) -> Result<(), Unsolved> {
    let mut stalled = 0;
    loop {
        let bland = stalled > PATIENCE;
        let weights = tableau.objective.terms().iter();
        let gainful = weights.filter(|(x, weight)| weight.is_negative() || tableau.free[*x]);
        let rank = |x: usize| if bland { tableau.non_basic[x] } else { tableau.matrix.height(x) };
        let Some((x, weight)) = gainful.min_by_key(|(x, _)| rank(*x)) else { return Ok(()) };
        let (x, sign) = (*x, weight.sign());
        let (column, rows) = tableau.matrix.column(x);
        let ranked = column.iter().filter_map(|&r| {
            let coefficient = rows[r].get(x).filter(|c| c.sign() == sign)?;
            let rank = if bland { tableau.basic[r] } else { rows[r].terms().len() };
            Some((&rows[r].constant / coefficient.abs(), rank, r))
        });
        let Some((ratio, _, r)) = ranked.min() else { return Ok(()) };
        stalled = if ratio.is_zero() { stalled + 1 } else { 0 };
        tableau.pivot(r, x)?;
    }
}
