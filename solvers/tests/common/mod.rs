//! Systems for the tests: read from text, or drawn from a seed.

use meanwhile_backends::system::{Constraint, System};
use meanwhile_ir::{Budget, Rational};
use meanwhile_solvers::{Answer, Solver};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

/// The least objective that the solver finds, or `None` if it says that there is no solution.
pub fn optimum(solver: &mut dyn Solver, system: &System) -> Option<Rational> {
    match solver.solve(system, &Budget::unlimited()) {
        Ok(Answer::Solved(values)) => {
            assert!(system.holds(&values), "{values:?} does not solve {system:?}");
            Some(system.objective_at(&values))
        }
        Ok(Answer::Infeasible) => None,
        other => panic!("{other:?} for {system:?}"),
    }
}

/// A sparse, degenerate system with parallel rows. Its objective is a non-negative combination of
/// its rows and signs, so it is bounded.
pub fn random_system(seed: u64, size: usize) -> System {
    let mut rng = Pcg64::seed_from_u64(seed);
    let mut system = System::default();
    let unknowns = rng.random_range(1..=size);
    let mut weights = Vec::new();
    let mut point = Vec::new();
    for _ in 0..unknowns {
        let signed = rng.random_bool(0.7);
        system.add_unknown(String::new(), signed);
        weights.push(Rational::from(if signed { rng.random_range(0..3) } else { 0 }));
        point.push(Rational::from(rng.random_range(-2..3).max(if signed { 0 } else { -2 })));
    }
    let solvable = rng.random_bool(0.6);
    let mut rows: Vec<Constraint> = Vec::new();
    for _ in 0..rng.random_range(1..=2 * size) {
        let mut linear = Vec::new();
        if !rows.is_empty() && rng.random_bool(0.2) {
            let factor = Rational::from([-2, -1, 1, 3][rng.random_range(0..4)]);
            let earlier = &rows[rng.random_range(0..rows.len())].linear;
            linear.extend(earlier.iter().map(|(x, c)| (*x, c * &factor)));
        } else {
            for x in 0..unknowns {
                let coefficient = Rational::new(rng.random_range(-3..4), rng.random_range(1..3));
                if rng.random_range(0..unknowns) < 4 && !coefficient.is_zero() {
                    linear.push((x, coefficient));
                }
            }
        }
        let mut row = Constraint::linear(Rational::ZERO, linear, rng.random_bool(0.1));
        let slack = if row.equation { 0 } else { rng.random_range(-2..3).max(0) };
        let error = if solvable { 0 } else { rng.random_range(-6..2).max(0) };
        row.constant = Rational::from(slack - error) - row.sum_at(&point);
        let share = Rational::from(rng.random_range(-2..3).max(0));
        row.linear.iter().for_each(|(x, c)| weights[*x] += &(c * &share));
        rows.push(row);
    }
    system.add_group(Vec::new(), rows);
    system.objective = weights.into_iter().enumerate().filter(|(_, w)| !w.is_zero()).collect();
    system
}
