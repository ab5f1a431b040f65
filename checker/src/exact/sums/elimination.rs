//! Gaussian elimination on sparse equations `x = combination`, as in the state elimination of
//! Daws (ICTAC 2004).

use std::collections::BTreeMap;

use crate::exact::algebra::{Form, Gap, meter};
use crate::exact::sequences::Row;

/// Writes the `targets` without the unknowns. Equation `i` gives the unknown of column `i`, and the
/// columns past the last equation are given.
///
/// The caller must know that the coefficients on the unknowns form a matrix whose powers tend to
/// 0, and that so do those of each part of it. Then no pivot is 0.
pub fn eliminate(equations: Vec<Row>, targets: &mut [Row]) -> Result<(), Gap> {
    let mut equations = BTreeMap::from_iter(equations.into_iter().enumerate());
    // The unknown with the fewest neighbours makes the fewest new entries (Markowitz).
    let fill = |equations: &BTreeMap<usize, Row>, unknown: &usize| {
        let users =
            equations.iter().filter(|(other, row)| *other != unknown && row.contains_key(unknown));
        users.count() * equations[unknown].values().map(Form::size).sum::<usize>()
    };
    while let Some(unknown) = equations.keys().copied().min_by_key(|x| fill(&equations, x)) {
        meter::spend(equations.len().pow(2) / 4)?;
        let mut row = equations.remove(&unknown).unwrap_or_default();
        if let Some(own) = row.remove(&unknown) {
            let returns = (Form::from(1) - own).inverse()?;
            row.values_mut().for_each(|c| *c = &*c * &returns);
        }
        for user in equations.values_mut().chain(targets.iter_mut()) {
            if let Some(weight) = user.remove(&unknown) {
                add(user, &weight, &row);
            }
        }
    }
    Ok(())
}

/// Adds a multiple of one row to another.
pub fn add(row: &mut Row, factor: &Form, other: &Row) {
    for (column, c) in other {
        let sum = row.remove(column).unwrap_or_default() + factor * c;
        row.extend((!sum.is_zero()).then_some((*column, sum)));
    }
}
