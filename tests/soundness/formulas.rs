//! The exact formulas of random programs, against plain enumeration at some inputs.

use std::panic::{AssertUnwindSafe, catch_unwind};

use meanwhile_checker::{Argument, Quantity};
use meanwhile_frontend::Question;
use meanwhile_ir::Measure;
use rand::SeedableRng;
use rand_pcg::Pcg64;

use crate::classes::{self, Class};
use crate::forger::{Target, exact_theorems};
use crate::seeds;

/// The programs of each class, and the inputs at which each is judged.
const PROGRAMS: u64 = 50;
const INPUTS: usize = 10;

#[test]
fn rounds_over_few_states() {
    check(&classes::CLOCKED, 70);
}

#[test]
fn affine_updates_and_urns() {
    check(&classes::AFFINE, 70);
}

#[test]
fn finite_chains() {
    check(&classes::CHAIN, 70);
}

#[test]
fn one_counter() {
    check(&classes::COUNTER, 50);
}

#[test]
fn walks_between_two_ends() {
    check(&classes::WALK, 40);
}

#[test]
fn two_kinds_of_step() {
    check(&classes::LATTICE, 70);
}

#[test]
fn records_and_thresholds() {
    check(&classes::RECORD, 40);
}

#[test]
fn linear_recursion() {
    check(&classes::RECURSION, 45);
}

#[test]
fn compositions() {
    check(&classes::COMPOSED, 70);
}

/// The rule for records needs a counter, and the first symbol of this recursion is none.
#[test]
fn a_rule_that_does_not_apply_does_not_give_zero() {
    let text = "def main(n): return f(n, n)
        def f(i, n):
          if (i <= 0) { return 0 }
          if (Bernoulli(i/n)) { return i }
          return f(i - 1, n) + Uniform(-1, 2)";
    let question = Question { measure: Some(Measure::Mean), ..Question::default() };
    let target = Target::sampled(text, question, INPUTS, &mut Pcg64::seed_from_u64(0));
    assert_eq!(is_confirmed(&target).err(), None);
}

/// No formula may be false, and so many in a hundred programs must have one that the oracle confirms.
fn check(class: &Class, percent: u64) {
    let (mut confirmed, mut faults) = (0, Vec::new());
    for seed in seeds(PROGRAMS) {
        let rng = &mut Pcg64::seed_from_u64(seed);
        let (text, question) = class.random(rng);
        let asked = format!("seed {seed}, {:?} assuming {:?}", question.measure, question.assume);
        let verdict =
            AssertUnwindSafe(|| is_confirmed(&Target::sampled(&text, question, INPUTS, rng)));
        match catch_unwind(verdict).unwrap_or_else(|_| Err(format!("`{text}` panics"))) {
            Ok(is_confirmed) => confirmed += u64::from(is_confirmed),
            Err(why) => faults.push(format!("{asked}: {why}")),
        }
    }
    let all = seeds(PROGRAMS).end;
    let counts = format!("{all} programs, {confirmed} confirmed, {} at fault", faults.len());
    println!("{counts}");
    assert!(faults.is_empty(), "{counts}\n{}", faults.join("\n"));
    assert!(100 * confirmed >= percent * all, "{counts}");
}

/// Whether there is a formula, and the oracle knows enough to agree. If it disagrees, this says where.
fn is_confirmed(target: &Target) -> Result<bool, String> {
    let theorems = exact_theorems(&target.task);
    for theorem in &theorems {
        let Argument::Exact(solution) = &theorem.certificate().argument else {
            panic!("an exact method gives an exact argument")
        };
        let why = target.refutation(theorem.statement()).or_else(|| target.refutation_of(solution));
        why.map_or(Ok(()), Err)?;
    }
    Ok(theorems.len() == 2 && target.is_known(Quantity::asked(&target.task)))
}
