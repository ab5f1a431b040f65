//! Forges certificates, and fails if the checker accepts a claim that is false.
//!
//! Changing one part of a good certificate only breaks it. So a forgery changes the guesses, then claims
//! what those would give, and then looks for proofs of what they owe, by fair means and by foul. It
//! takes no care to keep the rules: whether they are kept is the checker's to say.
//!
//! | to cover a new | add |
//! |---|---|
//! | lemma | nothing: `proofs` tries every rule that there is |
//! | step of a proof | a line to `Trickster::step` in `proofs` |
//! | rule or field of a derivation | a program that needs it to `subjects`, and a move that changes it to `MOVES` or `EXCUSES` in `moves` |
//! | rule for states | a program to `subjects`, and a way to bend it to `tables` or `guesses` |
//! | rule for exact formulas | a program to `subjects`, and a lie to `liar` |

mod claims;
mod derivations;
mod dice;
mod guesses;
mod honest;
mod liar;
mod moves;
mod proofs;
mod solutions;
mod subjects;
mod tables;
mod target;

use itertools::Itertools;
use meanwhile_checker::Theorem;
use meanwhile_checker::exact::Solution;
use meanwhile_ir::Direction;
use serde_json::Value;

use crate::seeds;
use dice::Dice;
pub use honest::exact_theorems;
use subjects::Subject;
pub use target::Target;

const DERIVATIONS: u64 = 6_000;
const TABLES: u64 = 6_000;
const SOLUTIONS: u64 = 1_500;

/// An input past the terms in which a formula for a small system is compared.
const FAR: i64 = 14;

/// One table in so many is about a random program.
const RANDOM_PROGRAM: u64 = 200;

#[test]
fn no_forged_derivation_shows_a_false_bound() {
    let targets = subjects::BY_INDUCTION.iter().map(Target::new).collect_vec();
    let mut tally = Tally::default();
    for (seed, target) in seeds(DERIVATIONS).zip(targets.iter().cycle()) {
        let dice = &mut Dice::new(seed, &target.task.program);
        // What proves a bound for one program may seem to do so for one of the same shape.
        let twins = targets.iter().filter(|other| other.is_shaped_like(target)).collect_vec();
        let lender = if dice.one_in(2) { *dice.pick(&twins) } else { target };
        // The search proves nothing of a mean that does not exist, so that has only its twins.
        let Some(honest) = dice.any(lender.honest()) else { continue };
        tally.judge(seed, target, derivations::forge(&target.task, honest, dice));
    }
    tally.conclude("derivations");
}

#[test]
fn no_forged_table_shows_a_false_bound() {
    let targets = subjects::BY_STATES.iter().map(Target::new).collect_vec();
    let mut tally = Tally::default();
    for (seed, target) in seeds(TABLES).zip(targets.iter().cycle()) {
        let random = (seed % RANDOM_PROGRAM == 0).then(|| Target::random(seed));
        let target = random.as_ref().unwrap_or(target);
        let dice = &mut Dice::new(seed, &target.task.program);
        for accepted in tables::forge(target, dice) {
            tally.judge(seed, target, accepted);
        }
    }
    tally.conclude("tables");
}

#[test]
fn no_false_advice_gives_a_false_formula() {
    let subjects = subjects::BY_FORMULA.iter().chain(subjects::RUNAWAYS);
    let targets = subjects.map(|subject| Target::new(subject).also_at(FAR)).collect_vec();
    let honest = targets.iter().map(|target| exact_theorems(&target.task).pop()).collect_vec();
    let mut tally = Tally::default();
    for (seed, own) in seeds(2 * SOLUTIONS).zip((0..targets.len()).cycle()) {
        let (target, dice) = (&targets[own], &mut Dice::new(seed, &targets[own].task.program));
        let twins = targets.iter().zip(&honest).filter(|(other, _)| other.is_shaped_like(target));
        let lent = dice.any(twins.flat_map(|(_, theorem)| theorem));
        let Some(honest) = honest[own].as_ref().or(lent) else { continue };
        let found = solutions::with_false_advice(&target.task, honest, dice);
        tally.judge_solution(seed, target, found);
    }
    tally.conclude("solutions");
}

#[test]
fn no_false_claim_follows_from_an_exact_formula() {
    forge_exact_proofs("claims", |target, honest, dice| {
        solutions::with_false_claim(&target.task, honest, dice)
    });
}

#[test]
fn no_changed_solution_in_a_file_shows_a_false_bound() {
    forge_exact_proofs("files", |target, honest, dice| {
        // A bound that is a little off is only accepted if the change makes the formula wrong.
        let mut file: Value = serde_json::from_str(&target.certificate(honest)).unwrap();
        if dice.one_in(8) {
            let sign = if honest.statement().direction == Direction::Upper { '-' } else { '+' };
            file["bounds"][0]["bound"] = format!("{} {sign} 1/2", honest.statement().text).into();
        }
        solutions::with_changed_file(&target.task, &file.to_string(), dice)
    });
}

#[test]
fn a_mean_that_is_not_finite_has_no_exact_formula() {
    let is_solved = |subject: &&Subject| !exact_theorems(&Target::new(subject).task).is_empty();
    let solved =
        subjects::RUNAWAYS.iter().filter(is_solved).map(|subject| subject.program).join("\n");
    assert!(solved.is_empty(), "these have a formula:\n{solved}");
}

fn forge_exact_proofs(what: &str, forge: impl Fn(&Target, &Theorem, &mut Dice) -> Option<Theorem>) {
    let targets = subjects::BY_FORMULA.iter().map(|subject| {
        let target = Target::new(subject);
        let honest = exact_theorems(&target.task);
        assert_eq!(honest.len(), 2, "`{}` has no exact formula", subject.program);
        (target, honest)
    });
    let (targets, mut tally) = (targets.collect_vec(), Tally::default());
    for (seed, (target, honest)) in seeds(SOLUTIONS).zip(targets.iter().cycle()) {
        let dice = &mut Dice::new(seed, &target.task.program);
        let honest = dice.pick(honest);
        tally.judge(seed, target, forge(target, honest, dice));
    }
    tally.conclude(what);
}

#[derive(Default)]
struct Tally {
    tried: u64,
    accepted: u64,
    /// For each false claim that was accepted, a line that says so and its certificate.
    false_claims: Vec<(String, String)>,
}

impl Tally {
    /// Counts a forgery. It has a theorem if the checker accepted it.
    fn judge(&mut self, seed: u64, target: &Target, accepted: Option<Theorem>) {
        self.tried += 1;
        let Some(theorem) = accepted else { return };
        self.accepted += 1;
        if let Some(why) = target.refutation(theorem.statement()) {
            self.false_claims.push((format!("seed {seed}: {why}"), target.certificate(&theorem)));
        }
    }

    /// The same where the checker derives a formula. In place of a certificate it has its advice.
    fn judge_solution(&mut self, seed: u64, target: &Target, found: Option<Solution>) {
        self.tried += 1;
        let Some(solution) = found else { return };
        self.accepted += 1;
        if let Some(why) = target.refutation_of(&solution) {
            self.false_claims
                .push((format!("seed {seed}: {why}"), format!("{:?}", solution.advice())));
        }
    }

    fn conclude(self, what: &str) {
        let Self { tried, accepted, false_claims } = self;
        let counts = format!(
            "{what}: {tried} forged, {accepted} accepted, {} accepted and false",
            false_claims.len()
        );
        println!("{counts}");
        if let Some((_, certificate)) = false_claims.first() {
            let lines = false_claims.iter().take(20).map(|(line, _)| line).join("\n");
            panic!("{counts}\n{lines}\nThe first has this certificate:\n{certificate}");
        }
        // Forgeries that are all refused for their form would test no rule.
        assert!(10 * accepted > tried && 10 * accepted < 9 * tried, "{counts}");
    }
}
