//! A sparse simplex tableau: each basic variable as a form in the non-basic ones.
//!
//! The variables are the problem's unknowns followed by the slacks of its rows. A basic variable
//! owns a row and a non-basic one a column, and a pivot lets two trade places. A free variable
//! never leaves the basis, so its row is set aside as soon as it enters.

use meanwhile_ir::Rational;

use super::matrix::Matrix;
use super::reduced::{Step, undo};
use super::{Form, Problem};
use crate::meter::{Meter, Outcome, Unsolved};

pub struct Tableau<'a> {
    /// Every row is to be at least 0.
    pub matrix: Matrix,
    pub objective: Form,
    pub meter: Meter<'a>,
    /// The variable of each row.
    pub basic: Vec<usize>,
    /// The variable of each column.
    pub non_basic: Vec<usize>,
    /// For each column, whether its variable may be negative.
    pub free: Vec<bool>,
    set_aside: Vec<Step>,
}

impl<'a> Tableau<'a> {
    /// The tableau in which the slacks are basic. The rows must be inequalities.
    pub fn new(problem: Problem, meter: Meter<'a>) -> Self {
        let Problem { non_negative, rows, objective } = problem;
        let unknowns = non_negative.len();
        Self {
            basic: (unknowns..unknowns + rows.len()).collect(),
            non_basic: (0..unknowns).collect(),
            free: non_negative.iter().map(|signed| !signed).collect(),
            matrix: Matrix::new(unknowns, rows.into_iter().map(|row| row.form)),
            objective,
            meter,
            set_aside: Vec::new(),
        }
    }

    /// Lets the variables of row `r` and column `x` trade places. Returns the form that took the
    /// place of `x`.
    pub fn pivot(&mut self, r: usize, x: usize) -> Result<Form, Unsolved> {
        let value = self.matrix.take(r).solved_for(x);
        self.matrix.substitute(x, &value, self.meter)?;
        let work = self.objective.substitute(x, &value, |_, _| ());
        self.meter.spend(work + 4 * value.terms().len() + self.basic.len() / 4)?;
        std::mem::swap(&mut self.basic[r], &mut self.non_basic[x]);
        if std::mem::take(&mut self.free[x]) {
            let definition = value.clone().renamed(|y| self.non_basic[y]);
            self.set_aside.push(Step::Define(self.basic[r], definition));
        } else {
            self.matrix.put(r, value.clone());
        }
        Ok(value)
    }

    /// The problem's unknowns where every non-basic variable is 0.
    pub fn vertex(self) -> Outcome {
        let mut values = vec![Rational::ZERO; self.basic.len() + self.non_basic.len()];
        for (variable, form) in self.basic.iter().zip(self.matrix.into_rows()) {
            values[*variable] = form.constant;
        }
        undo(&self.set_aside, &mut values, self.meter)?;
        values.truncate(self.non_basic.len());
        Ok(values)
    }
}
