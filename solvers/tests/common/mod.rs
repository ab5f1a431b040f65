//! Systems for the tests: read from text, or drawn from a seed.

#![allow(dead_code, reason = "each test file uses a part")]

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

/// Reads lines such as `a >= 1/3 + 2/3*c*a`, `a = 1` and `min a + -1*b`. The unknowns are free.
pub fn system(text: &str) -> System {
    let mut system = System::default();
    for line in text.split([';', '\n']).map(str::trim).filter(|line| !line.is_empty()) {
        let mut constraint = Constraint::default();
        if let Some(sum) = line.strip_prefix("min ") {
            add_sum(&mut system, &mut constraint, sum, 1);
            system.objective = constraint.linear;
            continue;
        }
        constraint.equation = !line.contains(">=");
        let (left, right) = line.split_once('=').unwrap();
        add_sum(&mut system, &mut constraint, left.trim_end_matches('>'), 1);
        add_sum(&mut system, &mut constraint, right, -1);
        system.add_group(vec![line.into()], vec![constraint]);
    }
    system
}

fn add_sum(system: &mut System, constraint: &mut Constraint, sum: &str, sign: i64) {
    for summand in sum.split('+') {
        let (mut coefficient, mut unknowns) = (Rational::from(sign), Vec::new());
        for factor in summand.split('*').map(str::trim) {
            if let Ok(number) = factor.parse() {
                coefficient *= &number;
            } else {
                let known = system.unknowns.iter().position(|unknown| unknown.name == factor);
                unknowns.push(known.unwrap_or_else(|| system.add_unknown(factor.into(), false)));
            }
        }
        match unknowns[..] {
            [] => constraint.constant += &coefficient,
            [x] => constraint.linear.push((x, coefficient)),
            [x, y] => constraint.products.push((x, y, coefficient)),
            _ => panic!("`{summand}` is not bilinear"),
        }
    }
}

/// Checks the least solutions of bilinear systems: rational, critical, irrational and mixed.
pub fn check_bilinear_systems(solver: &mut dyn Solver) {
    let rational = "a >= 0; c >= a; a >= 1/3 + 2/3*c*a";
    let critical = "b >= 0; e >= b; b >= 1/2 + 1/2*e*b";
    let irrational = "r >= 0; f >= r; g >= f*r; r >= 1/2 + 1/2*g*r";
    for (text, low, high) in [
        (format!("{rational}; min a"), "1/2", "1/2"),
        (format!("{rational}; t >= 1 + 2/3*c*u; u >= t; t >= 0; min t"), "3/2", "3/2"),
        (format!("{critical}; min b"), "1", "1"),
        (format!("{irrational}; min r"), "0.6180339", "0.6180349"),
        (format!("{rational}; {critical}; {irrational}; min a + b + r"), "2.1180339", "2.1180349"),
        (format!("{rational}; {irrational}; min a"), "1/2", "1/2"),
        ("a >= 0; c >= a; a >= 0.0000000001 + c*a; min 10000000000*a".into(), "1", "1.000001"),
        ("c*a >= 2; 1 >= c; c >= 0; min a".into(), "2", "2"),
    ] {
        let least = optimum(solver, &system(&text)).unwrap();
        let range = low.parse::<Rational>().unwrap()..=high.parse().unwrap();
        assert!(range.contains(&least), "{least} for {text}");
    }
    let diverging = system("c >= a; c >= 0; a >= 0; a >= 0.51 + 1/2*c*a; min a");
    let answer = solver.solve(&diverging, &Budget::unlimited());
    assert!(matches!(answer, Ok(Answer::Infeasible | Answer::GaveUp)), "{answer:?}");
    assert_eq!(optimum(solver, &system("a >= c*a; c >= 2; 1 >= c")), None);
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
