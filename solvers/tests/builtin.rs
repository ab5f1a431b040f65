//! The built-in solver, judged by duality and on systems with known answers.

mod common;

use common::{optimum, random_system};
use meanwhile_backends::system::{Constraint, System};
use meanwhile_ir::Rational;
use meanwhile_solvers::Builtin;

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

#[test]
fn every_answer_on_random_systems_has_a_proof_by_duality() {
    let solver = &mut Builtin::default();
    for seed in 0..6000 {
        let system = random_system(seed, [2, 4, 6, 10, 16, 30][seed as usize % 6]);
        match optimum(solver, &system) {
            Some(least) => assert_eq!(optimum(solver, &dual(&system)), Some(-least), "seed {seed}"),
            None => assert!(optimum(solver, &refutations(&system)).is_some(), "seed {seed}"),
        }
    }
}
