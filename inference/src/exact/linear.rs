//! Linear equations over forms, for the methods of undetermined coefficients.

use std::collections::BTreeMap;

use meanwhile_checker::exact::algebra::{Form, Poly, Symbol, gcd, meter};

/// A solution of the equations, each of which lists its coefficients and then its right side.
/// Where there are several, the later unknowns are 0.
pub(super) fn solve(mut rows: Vec<Vec<Form>>, unknowns: usize) -> Option<Vec<Form>> {
    let mut pivots = Vec::<(usize, Vec<Form>)>::new();
    for column in 0..unknowns {
        let usable = rows.iter().enumerate().filter(|(_, row)| !row[column].is_zero());
        let Some((best, _)) = usable.min_by_key(|(_, row)| row[column].size()) else { continue };
        let row = rows.swap_remove(best);
        let scale = row[column].inverse().ok()?;
        let pivot = Vec::from_iter(row.iter().map(|c| c * &scale));
        for row in rows.iter_mut().chain(pivots.iter_mut().map(|(_, row)| row)) {
            meter::check().ok()?;
            let factor = row[column].clone();
            row.iter_mut().zip(&pivot).for_each(|(c, by)| *c = &*c - &factor * by);
        }
        pivots.push((column, pivot));
    }
    let mut solution = vec![Form::ZERO; unknowns];
    pivots.into_iter().for_each(|(column, row)| solution[column] = row[unknowns].clone());
    rows.iter().all(|row| row[unknowns].is_zero()).then_some(solution)
}

/// Coefficients that do not read `x`, with which the `parts` add up to the `whole` for every `x`.
pub(super) fn combination(parts: &[Form], whole: &Form, x: Symbol) -> Option<Vec<Form>> {
    let all = || parts.iter().chain([whole]);
    let below = Form::from(common_multiple(all().map(Form::denominator)));
    let mut rows = BTreeMap::new();
    for (column, form) in all().enumerate() {
        for (monomial, c) in
            (form * &below).numerator().by_monomials(|atom| atom.reads(&|y| y == x))
        {
            rows.entry(monomial).or_insert_with(|| vec![Form::ZERO; parts.len() + 1])[column] =
                c.into();
        }
    }
    solve(rows.into_values().collect(), parts.len())
}

/// The least common multiple.
pub(super) fn common_multiple(polys: impl IntoIterator<Item = Poly>) -> Poly {
    let step = |all: Poly, next: Poly| next.over(&gcd(&all, &next)).unwrap_or(next) * all;
    polys.into_iter().fold(1.into(), step)
}
