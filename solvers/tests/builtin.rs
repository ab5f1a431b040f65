//! The built-in solver, judged by duality and on systems with known answers.

mod common;

use common::{check_bilinear_systems, optimum, random_system, system};
use meanwhile_backends::system::{Constraint, System};
use meanwhile_ir::{Budget, Rational};
use meanwhile_solvers::{Answer, Builtin, Solver};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

/// The dual, with its objective negated. Each of its solutions proves a lower bound.
fn dual(system: &System) -> System {
    let mut dual = System::default();
    let empty = |signed: bool| Constraint::linear(Rational::ZERO, Vec::new(), !signed);
    let mut rows: Vec<_> = system.unknowns.iter().map(|x| empty(x.non_negative)).collect();
    system.objective.iter().for_each(|(x, weight)| rows[*x].constant = weight.clone());
    for constraint in system.constraints() {
        let y = dual.add_unknown(String::new(), !constraint.equation);
        dual.objective.push((y, constraint.constant.clone()));
        constraint.linear.iter().for_each(|(x, c)| rows[*x].linear.push((y, -c)));
    }
    dual.add_group(Vec::new(), rows);
    dual
}

/// Its solutions are Farkas's proofs that the system has none.
fn refutations(system: &System) -> System {
    let mut homogeneous = system.clone();
    homogeneous.objective.clear();
    let mut proofs = dual(&homogeneous);
    let gain = proofs.objective.drain(..).filter(|(_, c)| !c.is_zero()).collect();
    proofs.add_group(Vec::new(), vec![Constraint::linear(Rational::ONE, gain, true)]);
    proofs
}

/// Cells that each pay a little and move on, in one of two ways.
fn demonic_chain(seed: u64) -> System {
    let mut rng = Pcg64::seed_from_u64(seed);
    let mut text = String::from("min x1 + x2;");
    for cell in 1..25 {
        text += &format!("x{cell} >= 0;");
        for _ in 0..2 {
            let (cost, odds) = (rng.random_range(-1..2), rng.random_range(1..4));
            let (left, right) = (rng.random_range(0..cell), rng.random_range(0..25));
            if right != cell && left != right {
                text += &format!("4*x{cell} >= {cost} + {odds}*x{left} + {}*x{right};", 4 - odds);
            }
        }
    }
    system(&(text + "x0 = 0"))
}

#[test]
fn every_answer_on_random_systems_has_a_proof_by_duality() {
    let solver = &mut Builtin::default();
    let general = (0..6000).map(|seed| (seed, random_system(seed, 2 + seed as usize % 30)));
    for (seed, system) in general.chain((0..300).map(|seed| (seed, demonic_chain(seed)))) {
        match optimum(solver, &system) {
            Some(least) => assert_eq!(optimum(solver, &dual(&system)), Some(-least), "seed {seed}"),
            None => assert!(optimum(solver, &refutations(&system)).is_some(), "seed {seed}"),
        }
    }
}

#[test]
fn finds_least_solutions_of_bilinear_systems() {
    check_bilinear_systems(&mut Builtin::default());
}

#[test]
fn large_and_small_constants_stay_exact() {
    let tiny = "0.00000000000000000001";
    let text = format!("a + b >= 8000000000; b >= {tiny}*a; 2*a >= b; min a + 1000000000000*b");
    let tiny: Rational = tiny.parse().unwrap();
    let a = Rational::from(8_000_000_000) / (Rational::ONE + &tiny);
    let least = &a + &a * tiny * Rational::from(1_000_000_000_000);
    assert_eq!(optimum(&mut Builtin::default(), &system(&text)), Some(least));
}

/// The steps of a fair walk on `0..=cells` from the middle to either end.
fn fair_walk(cells: usize) -> System {
    let step = |i| format!("x{i} >= 0; x{i} >= 1 + 1/2*x{} + 1/2*x{};", i - 1, i + 1);
    let steps: String = (1..cells).map(step).collect();
    system(&format!("x0 >= 0; x{cells} >= 0; {steps} min x{}", cells / 2))
}

#[test]
fn the_work_on_a_chain_grows_with_its_length() {
    for cells in [100, 1000] {
        let (walk, budget) = (fair_walk(cells), Budget::unlimited().portion(200 * cells as u64));
        let Ok(Answer::Solved(values)) = Builtin::default().solve(&walk, &budget) else {
            panic!("no solution for {cells} cells after {} units", budget.spent())
        };
        assert_eq!(walk.objective_at(&values), Rational::from((cells * cells / 4) as i64));
    }
}

#[test]
fn gives_up_when_work_or_time_is_spent() {
    let expired = Budget::until(Some(std::time::Instant::now()));
    for budget in [Budget::unlimited().portion(100), expired] {
        assert_eq!(Builtin::default().solve(&fair_walk(1000), &budget), Ok(Answer::GaveUp));
    }
}
