//! The reductions keep the answer, on random programs that they apply to and on near misses.
//!
//! Each program is held to two oracles: the interpreter, before and after, and the states of the
//! program as it is written. `MEANWHILE_FUZZ_ROUNDS` sets how many programs each test tries,
//! and `MEANWHILE_FUZZ_SEED` which is the first.

mod arrays;
mod grammar;

use std::collections::BTreeMap;

use grammar::Grammar;
use meanwhile::{Computation, Computer, Inputs, Problem, Question, Source};
use meanwhile_frontend::{self as frontend, Language, Reduction, Wanted};
use meanwhile_hir::{Halt, Origin, Program, close, distribution};
use meanwhile_ir::{Budget, Measure, Rational};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

const FUEL: usize = 400_000;

struct Case {
    name: &'static str,
    text: String,
    at: Vec<(&'static str, i64)>,
    reductions: Vec<String>,
}

/// The chance of each result. Where only the mean is to be kept, that and the chance of a result.
fn outcomes(
    program: &Program,
    fuel: usize,
    only_the_mean: bool,
) -> Result<BTreeMap<Option<Rational>, Rational>, Halt> {
    let mut all = BTreeMap::<_, Rational>::new();
    for (outcome, chance) in distribution(program, &[], fuel)? {
        match outcome.result {
            Some(result) if only_the_mean => {
                *all.entry(Some(Rational::ONE)).or_default() += &(result * chance)
            }
            result => *all.entry(result).or_default() += &chance,
        }
    }
    Ok(all)
}

impl Case {
    /// Holds the reduced program to the interpreter, and gives the reductions that have made it.
    fn interpret(&self, language: Language, wanted: Wanted) -> Option<Vec<String>> {
        let read = |reductions: &[String]| {
            let question = frontend::Question {
                entry: Some("f".into()),
                measure: Some(Measure::Mean),
                reductions: Some(reductions.to_vec()),
                ..Default::default()
            };
            frontend::read(&frontend::Source::new(self.name, &self.text), language, &question).ok()
        };
        let reading = read(&self.reductions)?;
        let values = reading.task.inputs().into_iter().filter_map(|var| {
            let name = &reading.task.program.variable(var).name;
            Some((var, self.at.iter().find(|(own, _)| own == name)?.1.into()))
        });
        let (values, budget) = (values.collect(), &Budget::unlimited());
        let origin =
            reading.high_level.as_deref().map(|(program, result)| Origin { program, result });
        let before = close(&reading.task, origin, &values)?;
        let after = reading
            .at_one_input(&values, wanted, budget)
            .closed
            .unwrap_or_else(|| panic!("{self}"));

        let again =
            read(&after.reductions).unwrap().at_one_input(&values, wanted, budget).closed.unwrap();
        assert_eq!(again.reductions, after.reductions, "a certificate would not replay: {self}");

        let only_the_mean = [Reduction::Trials, Reduction::OneCell]
            .iter()
            .any(|own| after.reductions.contains(&own.name().into()));
        assert!(!only_the_mean || wanted == Wanted::Measure);
        // The interpreter has no demon, and goes through no endless loop.
        if let Ok(chances) = outcomes(&before, FUEL, only_the_mean) {
            let program = after.program.as_ref().unwrap();
            let found = outcomes(program, 50 * FUEL, only_the_mean);
            assert!(
                found == Ok(chances) || found == Err(Halt::TooLong),
                "{self}\n{before}\nbecame\n{}\nby {:?}: {found:?}",
                program,
                after.reductions
            );
        }
        Some(after.reductions)
    }

    fn compute(&self, reductions: &[String]) -> Computation {
        let problem = Problem::read(
            &Source::new(self.name, &self.text),
            &Question::new().entry("f").reductions(reductions),
        )
        .unwrap();
        let at = self.at.iter().fold(Inputs::new(), |all, (name, value)| all.with(name, *value));
        Computer::new().quick().compute(&problem, &at).unwrap()
    }

    /// Holds the sides to those of the program as it is written, and checks the certificate.
    fn compare_states(&self) {
        let (plain, reduced) = (self.compute(&[]), self.compute(&self.reductions));
        for (lower, upper) in [(plain.lower(), reduced.upper()), (reduced.lower(), plain.upper())] {
            let is_in_order = lower
                .zip(upper)
                .is_none_or(|(lower, upper)| lower.to_rational() <= upper.to_rational());
            assert!(
                is_in_order,
                "{self}\nhas {plain:?}, but {reduced:?} by {:?}",
                reduced.reductions()
            );
        }
        if let Some(certificate) = reduced.certificate().filter(|_| reduced.states() < 500) {
            let checked = certificate.check_all(reduced.problem().source());
            assert!(checked.is_ok(), "{self}\n{checked:?}");
        }
    }
}

impl std::fmt::Display for Case {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}\nat {:?} with {}", self.text, self.at, self.reductions.join(","))
    }
}

/// Each of the `expected` reductions must apply to a few of the programs.
fn check(language: Language, name: &'static str, grammar: &str, expected: &[&str]) {
    let rounds =
        std::env::var("MEANWHILE_FUZZ_ROUNDS").map_or(400, |rounds| rounds.parse().unwrap());
    let (grammar, mut uses) = (Grammar::new(grammar), BTreeMap::<String, usize>::new());
    let first = std::env::var("MEANWHILE_FUZZ_SEED").map_or(0, |seed| seed.parse().unwrap());
    for seed in first..first + rounds {
        let rng = &mut Pcg64::seed_from_u64(seed);
        let text = grammar.expand("<file>", rng);
        let at = ["n", "w"].map(|name| (name, rng.random_range(2..=4))).to_vec();
        // Every third program does without some reductions, which brings the others to work.
        let is_allowed = |own: &Reduction| {
            seed % 3 > 0 || *own == Reduction::FixedInputs || rng.random_bool(0.7)
        };
        let reductions =
            Reduction::ALL.into_iter().filter(is_allowed).map(|own| own.name().into()).collect();
        let case = Case { name, text, at, reductions };
        let Some(used) = case.interpret(
            language,
            if seed % 2 == 0 { Wanted::Measure } else { Wanted::Distribution },
        ) else {
            continue;
        };
        used.into_iter().for_each(|name| *uses.entry(name).or_default() += 1);
        case.compare_states();
    }
    println!("{uses:?}");
    assert!(uses["fixed-inputs"] as u64 >= rounds * 3 / 4, "too few programs are read: {uses:?}");
    for name in expected {
        assert!(
            uses.get(*name).is_some_and(|count| *count >= 2),
            "`{name}` is hardly used: {uses:?}"
        );
    }
}

#[test]
fn python_keeps_its_answers() {
    let expected = [
        "urns",
        "fusion",
        "deferral",
        "faces",
        "cells",
        "one-cell",
        "parts",
        "trials",
        "ranks",
        "differences",
        "caps",
        "narrowing",
    ];
    check(Language::Python, "random.py", include_str!("python.txt"), &expected);
}

#[test]
fn pwhile_keeps_its_answers() {
    let expected = ["urns", "fusion", "deferral", "faces", "cells", "caps"];
    check(Language::Pwhile, "random.pw", include_str!("pwhile.txt"), &expected);
}
