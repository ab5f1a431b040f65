//! Sparse rows with an index that tells in which of them an unknown occurs.

use super::form::{Change, Form};
use crate::meter::{Meter, Unsolved};

/// Rows that keep their numbers for life. A row that was taken out is the form 0.
pub struct Matrix {
    rows: Vec<Form>,
    columns: Vec<Column>,
}

#[derive(Clone, Default)]
struct Column {
    /// Every row with the unknown. Rows that lost it stay listed until the column is next read.
    rows: Vec<usize>,
    /// The true number of rows with the unknown.
    height: usize,
}

impl Matrix {
    pub fn new(unknowns: usize, forms: impl ExactSizeIterator<Item = Form>) -> Self {
        let rows = vec![Form::default(); forms.len()];
        let mut matrix = Self { rows, columns: vec![Column::default(); unknowns] };
        forms.enumerate().for_each(|(r, form)| matrix.put(r, form));
        matrix
    }

    pub fn rows(&self) -> &[Form] {
        &self.rows
    }

    pub fn into_rows(self) -> Vec<Form> {
        self.rows
    }

    /// In how many rows `x` occurs.
    pub fn height(&self, x: usize) -> usize {
        self.columns[x].height
    }

    /// Each row in which `x` occurs, once, and all rows to look them up in.
    pub fn column(&mut self, x: usize) -> (&[usize], &[Form]) {
        let column = &mut self.columns[x];
        if column.rows.len() != column.height {
            column.rows.retain(|&r| self.rows[r].get(x).is_some());
            column.rows.sort_unstable();
            column.rows.dedup();
        }
        (&column.rows, &self.rows)
    }

    pub fn take(&mut self, r: usize) -> Form {
        let form = std::mem::take(&mut self.rows[r]);
        form.unknowns().for_each(|x| self.columns[x].height -= 1);
        form
    }

    /// Fills a row that was taken out.
    pub fn put(&mut self, r: usize, form: Form) {
        form.unknowns().for_each(|x| self.columns[x].enter(r));
        self.rows[r] = form;
    }

    /// Scales a row to coprime integer coefficients.
    pub fn make_primitive(&mut self, r: usize) {
        self.rows[r].make_primitive();
    }

    /// Puts `value` in the place of `x` everywhere, and returns the rows that changed.
    pub fn substitute(
        &mut self,
        x: usize,
        value: &Form,
        meter: Meter,
    ) -> Result<Vec<usize>, Unsolved> {
        self.column(x);
        let changed = std::mem::take(&mut self.columns[x].rows);
        for &r in &changed {
            meter.spend(self.rows[r].substitute(x, value, |y, change| match change {
                Change::Entered => self.columns[y].enter(r),
                Change::Left => self.columns[y].height -= 1,
            }))?;
        }
        Ok(changed)
    }
}

impl Column {
    fn enter(&mut self, r: usize) {
        self.rows.push(r);
        self.height += 1;
    }
}
