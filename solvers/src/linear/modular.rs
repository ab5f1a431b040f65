//! Thins out many dense equations by eliminating modulo a prime first.
//!
//! Exact elimination on such equations spends its time on huge numbers, mostly to learn that they
//! contradict each other or that most unknowns are 0. Modulo a large prime the same shows at the
//! price of machine words. An unlucky prime can lose a solution or give a false one; the first
//! only costs tightness, and every solution is checked.

use meanwhile_ir::Rational;

use super::{Form, Problem, Row};
use crate::meter::{Meter, Unsolved};

const PRIME: u64 = (1 << 61) - 1;
/// It is worth it from this many equations of this many terms on.
const MANY: usize = 12;
const DENSE: usize = 6;
const MAX_UNKNOWNS: usize = 600;

/// Drops the equations that follow from others, and the unknowns that they force to 0.
pub fn thin_out(problem: &mut Problem, meter: Meter) -> Result<(), Unsolved> {
    let width = problem.non_negative.len();
    let dense = problem.rows.iter().filter(|row| row.equation && row.form.terms().len() >= DENSE);
    if width > MAX_UNKNOWNS || dense.count() < MANY {
        return Ok(());
    }
    // Each pivot is a column and a row that is 1 there and 0 in the other pivots' columns.
    let mut pivots: Vec<(usize, Vec<u64>)> = Vec::new();
    let mut needed = vec![true; problem.rows.len()];
    for (row, needed) in problem.rows.iter().zip(&mut needed).filter(|(row, _)| row.equation) {
        let Some(mut entries) = residues(&row.form, width) else { continue };
        meter.spend(1 + pivots.len() * width / 16 + 10 * row.form.terms().len())?;
        pivots.iter().for_each(|(column, pivot)| eliminate(&mut entries, pivot, *column));
        match entries.iter().position(|entry| *entry != 0) {
            None => *needed = false,
            Some(column) if column == width => return Err(Unsolved::Infeasible),
            Some(column) => {
                let scale = inverse(entries[column]);
                entries.iter_mut().for_each(|entry| *entry = multiply(*entry, scale));
                pivots.iter_mut().for_each(|(_, other)| eliminate(other, &entries, column));
                pivots.push((column, entries));
            }
        }
    }
    let mut needed = needed.into_iter();
    problem.rows.retain(|_| needed.next().unwrap_or(true));
    for (x, _) in
        pivots.iter().filter(|(_, row)| row.iter().filter(|entry| **entry != 0).count() == 1)
    {
        problem.rows.iter_mut().for_each(|row| drop(row.form.remove(*x)));
        problem.rows.push(Row {
            form: Form::new(Rational::ZERO, vec![(*x, Rational::ONE)]),
            equation: true,
        });
    }
    Ok(())
}

/// The coefficients and then the constant, unless the prime divides a denominator.
fn residues(form: &Form, width: usize) -> Option<Vec<u64>> {
    let prime = Rational::from(PRIME as i64);
    let reduce =
        |whole: Rational| Some((&whole - (&whole / &prime).floor() * &prime).to_i64()? as u64);
    let mut entries = vec![0; width + 1];
    for (x, value) in form.terms().iter().map(|(x, c)| (*x, c)).chain([(width, &form.constant)]) {
        let denominator = reduce(value.denominator()).filter(|residue| *residue != 0)?;
        entries[x] = multiply(reduce(value.numerator())?, inverse(denominator));
    }
    Some(entries)
}

fn eliminate(row: &mut [u64], pivot: &[u64], column: usize) {
    if row[column] != 0 {
        let factor = PRIME - row[column];
        for (entry, by) in row.iter_mut().zip(pivot).filter(|(_, by)| **by != 0) {
            *entry = (*entry + multiply(factor, *by)) % PRIME;
        }
    }
}

fn multiply(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    ((product >> 61) as u64 + (product as u64 & PRIME)) % PRIME
}

/// By Euclid's algorithm, which is quick on the small numbers that denominators mostly are.
fn inverse(a: u64) -> u64 {
    let (mut old, mut new) = ((PRIME as i64, 0_i64), (a as i64, 1_i64));
    while new.0 != 0 {
        let quotient = old.0 / new.0;
        (old, new) = (new, (old.0 - quotient * new.0, old.1 - quotient * new.1));
    }
    old.1.rem_euclid(PRIME as i64) as u64
}

#[cfg(test)]
mod tests {
    use meanwhile_backends::system::{Constraint, System};
    use meanwhile_ir::{Budget, Rational};

    use crate::{Answer, Builtin, Solver};

    /// Twenty equations of a Hilbert matrix on ten unknowns, of which two are not 0.
    fn hilbert(disturbance: i64) -> (System, Vec<Rational>) {
        let mut system = System::default();
        let solution: Vec<Rational> =
            (0..10).map(|x| if x % 7 == 2 { Rational::new(x, 3) } else { 0.into() }).collect();
        solution.iter().for_each(|_| _ = system.add_unknown(String::new(), false));
        let equation = |i: i64| {
            let mut row = Constraint::linear(
                0.into(),
                (0..10).map(|x| (x, Rational::new(1, i + x as i64))).collect(),
                true,
            );
            row.constant = Rational::from(disturbance * i64::from(i == 20)) - row.sum_at(&solution);
            row
        };
        system.add_group(Vec::new(), (1..=20).map(equation).collect());
        (system, solution)
    }

    #[test]
    fn dense_equations_keep_their_solution_and_their_contradiction() {
        let solve = |system| Builtin::default().solve(system, &Budget::unlimited());
        let ((sound, solution), (disturbed, _)) = (hilbert(0), hilbert(1));
        assert_eq!(solve(&sound), Ok(Answer::Solved(solution)));
        assert_eq!(solve(&disturbed), Ok(Answer::Infeasible));
    }
}
