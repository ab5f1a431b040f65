//! A dense exact simplex method, for the tiny linear programs that reasoning about cubes needs.

use meanwhile_ir::{Budget, Rational, Stop};

/// The outcome of a linear program.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Optimum {
    Infeasible,
    Unbounded,
    At(Vec<Rational>),
}

/// Minimises `costs * x` over `x >= 0`, where each row is the coefficients of an equation and
/// then its right side. Bland's rule keeps it from cycling.
pub(super) fn minimise(
    mut rows: Vec<Vec<Rational>>,
    costs: &[Rational],
    budget: &Budget,
) -> Result<Optimum, Stop> {
    let width = costs.len();
    let mut infeasibility = vec![Rational::ZERO; width + 1];
    for row in &mut rows {
        if row[width].is_negative() {
            row.iter_mut().for_each(|entry| *entry = -&*entry);
        }
        infeasibility.iter_mut().zip(&*row).for_each(|(sum, entry)| *sum -= entry);
    }
    let height = rows.len();
    budget.spend(height * width)?;
    rows.extend([costs.iter().cloned().chain([Rational::ZERO]).collect(), infeasibility]);
    let mut tableau = Tableau { rows, basis: vec![None; height], budget };

    tableau.descend()?;
    if tableau.rows.pop().is_some_and(|infeasibility| !infeasibility[width].is_zero()) {
        return Ok(Optimum::Infeasible);
    }
    if costs.iter().any(|cost| !cost.is_zero()) {
        for row in 0..height {
            let column = tableau.rows[row][..width].iter().position(|entry| !entry.is_zero());
            if let (None, Some(column)) = (tableau.basis[row], column) {
                tableau.pivot(row, column)?;
            }
        }
        if !tableau.descend()? {
            return Ok(Optimum::Unbounded);
        }
    }
    let mut solution = vec![Rational::ZERO; width];
    for (row, column) in tableau.rows.iter().zip(tableau.basis) {
        if let Some(column) = column {
            solution[column] = row[width].clone();
        }
    }
    Ok(Optimum::At(solution))
}

/// The equations, then the objectives. A row with no basic column still has its artificial one.
struct Tableau<'a> {
    rows: Vec<Vec<Rational>>,
    basis: Vec<Option<usize>>,
    budget: &'a Budget,
}

impl Tableau<'_> {
    /// Minimises the last row, and says whether it has a minimum.
    fn descend(&mut self) -> Result<bool, Stop> {
        loop {
            let objective = &self.rows[self.rows.len() - 1];
            let width = objective.len() - 1;
            let Some(column) = objective[..width].iter().position(Rational::is_negative) else {
                return Ok(true);
            };
            let blocking =
                (0..self.basis.len()).filter(|&row| self.rows[row][column].is_positive());
            let room =
                |&row: &usize| (&self.rows[row][width] / &self.rows[row][column], self.basis[row]);
            let Some(row) = blocking.min_by_key(room) else { return Ok(false) };
            self.pivot(row, column)?;
        }
    }

    fn pivot(&mut self, row: usize, column: usize) -> Result<(), Stop> {
        let mut pivot_row = std::mem::take(&mut self.rows[row]);
        let scale = pivot_row[column].recip();
        let words = scale.bits() as usize / 64;
        self.budget.spend(self.rows.len() * pivot_row.len() * (1 + 30 * words) / 2)?;
        if !scale.is_one() {
            pivot_row.iter_mut().for_each(|entry| *entry *= &scale);
        }
        for other in
            self.rows.iter_mut().filter(|other| other.get(column).is_some_and(|c| !c.is_zero()))
        {
            let factor = other[column].clone();
            for (entry, by) in other.iter_mut().zip(&pivot_row).filter(|(_, by)| !by.is_zero()) {
                *entry -= &(&factor * by);
            }
        }
        self.rows[row] = pivot_row;
        self.basis[row] = Some(column);
        Ok(())
    }
}
