//! Picks one of a row of values by an index that a run decides.

use itertools::Itertools;
use meanwhile_ir::{ArrayKind, Contents};

use crate::python::lower::prelude::*;
use crate::python::model::shape::{Holds, Shape};

/// The longest table of constants that becomes an expression, which a formula can follow.
const LONGEST_TABLE: usize = 21;

impl<'a> Reader<'a, '_> {
    /// The shape of all these values, if it has only integers that take no statements to work out.
    pub(crate) fn table_shape(&self, values: &[Value<'a>]) -> Option<Shape> {
        fn is_plain(shape: &Shape) -> bool {
            match shape {
                Shape::Scalar(number, _) => number.as_ref().is_none_or(|n| n.denominator.is_some()),
                Shape::Fixed(_, _, parts) => parts.iter().all(is_plain),
                _ => *shape == Shape::Message,
            }
        }
        let shape = values.iter().fold(Shape::Never, |all, value| all.join(&self.shape_of(value)));
        (is_plain(&shape) && shape.cells().iter().all(|cell| *cell == Holds::Integer))
            .then_some(shape)
    }

    /// The value at an index that lies inside the row.
    pub(crate) fn select(&mut self, values: &[Value<'a>], index: Expr) -> Read<Value<'a>> {
        if let Some(value) = small(&index).and_then(|at| values.get(usize::try_from(at).ok()?)) {
            return Ok(value.clone());
        }
        self.spend(values.len())?;
        if values.iter().all_equal() {
            return values
                .first()
                .cloned()
                .map_or_else(|| self.raise("the collection is empty"), Ok);
        }
        let index = self.pinned(index);
        let Some(shape) = self.table_shape(values) else {
            return self.branch_on(values, 0, &index);
        };
        let rows = values.iter().map(|value| self.flatten_plain(value.clone(), &shape));
        let rows = rows.collect::<Read<Vec<_>>>()?;
        let columns =
            (0..shape.cells().len()).map(|at| rows.iter().map(|row| row[at].clone()).collect_vec());
        let cells = columns.map(|column| self.entry(column, &index)).collect();
        self.assemble_plain(&shape, cells)
    }

    fn entry(&mut self, column: Vec<Expr>, index: &Expr) -> Expr {
        let constants: Option<Vec<_>> = column.iter().map(constant).collect();
        let steps = constants.as_ref().map(|all| all.windows(2).map(|pair| pair[1] - pair[0]));
        if let Some(Ok(step)) = steps.map(|mut steps| steps.all_equal_value()) {
            return plus(times(Expr::Number(step), index.clone()), column[0].clone());
        }
        if constants.is_some() && column.len() > LONGEST_TABLE {
            let table = self.array(ArrayKind::Global(Contents::Values(column)));
            return self.load_row(&[table], index).remove(0);
        }
        let cases = column.into_iter().enumerate().filter(|(_, entry)| *entry != integer(0));
        let cases =
            cases.map(|(at, entry)| times(fold::bracket(equal(index.clone(), count(at))), entry));
        let sum = fold::joined(cases.collect(), Expr::Sum, integer(0));
        self.pinned(sum)
    }

    /// Halves a row, whose first value has the index `first`, until one is left.
    fn branch_on(&mut self, values: &[Value<'a>], first: usize, index: &Expr) -> Read<Value<'a>> {
        if let [only] = values {
            return Ok(only.clone());
        }
        let (left, right) = values.split_at(values.len() / 2);
        let middle = first + left.len();
        self.choose(Test::of(less(index.clone(), count(middle))), |r, is_left| match is_left {
            true => r.branch_on(left, first, index),
            false => r.branch_on(right, middle, index),
        })
    }
}
