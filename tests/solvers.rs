//! The command line with Z3, cvc5 and Yices.
//!
//! The tests of a solver that is not installed are ignored, unless `MEANWHILE_REQUIRE_SOLVERS` is
//! set. Then they fail.

#[path = "cli/common.rs"]
mod common;
#[path = "cli/fakes.rs"]
mod fakes;

use std::fs::File;
use std::process::ExitCode;

use common::{BALLS_BOUND, COUNTDOWN, Folder, Run};
use libtest_mimic::{Arguments, Trial};
use meanwhile::solver::Registry;

const SOLVERS: [&str; 3] = ["z3", "cvc5", "yices"];

fn main() -> ExitCode {
    let required = std::env::var_os("MEANWHILE_REQUIRE_SOLVERS").is_some();
    let is_skipped = |solver: &str| !required && Registry::known().solver(solver).is_err();
    let trial = |name: &str, solver: &'static str, test: fn(&str)| {
        let run = move || {
            test(solver);
            Ok(())
        };
        Trial::test(format!("{solver}::{name}"), run).with_ignored_flag(is_skipped(solver))
    };
    let trials = SOLVERS.into_iter().flat_map(|solver| {
        [
            trial("finds_the_bounds_of_builtin", solver, finds_the_bounds_of_builtin),
            trial("wins_a_race_against_bad_solvers", solver, wins_a_race_against_bad_solvers),
            trial("joins_the_default_race", solver, joins_the_default_race),
            trial("answers_dumps_as_builtin_does", solver, answers_dumps_as_builtin_does),
        ]
    });
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit_code()
}

fn finds_the_bounds_of_builtin(solver: &str) {
    let folder = Folder::new();
    for file in ["balls.pw", "countdown.pw", "down.pgcl"] {
        let run = folder.run(&format!("{file} --solver {solver} --json --certificate proof.json"));
        assert_eq!(run.bounded("bound"), folder.run(&format!("{file} --json")).bounded("bound"));
        assert_eq!(run.bounded("solver"), solver);
        assert!(run.bounded("solvers")[0]["queries"].as_u64() > Some(0), "{run}");
        folder.run(&format!("check {file} proof.json")).exits(0).says("holds");
    }
}

fn wins_a_race_against_bad_solvers(solver: &str) {
    let folder = fakes::with_fakes();
    let racers = format!("--solver hangs --solver crashes --solver lies --solver {solver}");
    let run =
        folder.run(&format!("balls.pw --solvers-config fakes.toml --portfolio {racers} --json"));
    assert_eq!(run.bounded("bound"), BALLS_BOUND);
    assert!(run.bounded("solvers")[3]["wins"].as_u64() > Some(0), "{run}");
    fakes::assert_none_is_left(&folder);
}

fn joins_the_default_race(solver: &str) {
    let run = Folder::new().run("balls.pw --portfolio");
    run.exits(0).says(BALLS_BOUND).says(&format!(" {solver} ")).never_says("builtin");
}

/// The built-in solver finds a bound for the one program and none for the other, so the dumps of
/// the first have a solution among them and those of the second have none.
fn answers_dumps_as_builtin_does(solver: &str) {
    let folder = Folder::new();
    // The names are ones that SMT-LIB reserves or does not allow.
    folder.write(
        "names.pw",
        COUNTDOWN.replace("countdown", "λ").replace("(n", "(ite").replace("n := n", "ite := ite"),
    );
    let answers = |program: &str, solver: &str| {
        let command = Registry::known().probe(solver).unwrap().command;
        folder.run(&format!("{program} --dump-smt dump"));
        let answer = |name| {
            let dump = File::open(folder.path(&format!("dump/{name}"))).unwrap();
            let run = Run::of(folder.program(&command[0]).args(&command[1..]).stdin(dump));
            run.out.lines().next().unwrap_or_default().to_owned()
        };
        folder.list("dump").into_iter().map(answer).collect::<Vec<_>>()
    };
    let (bounded, endless) = (answers("names.pw", solver), answers("forever.pw", solver));
    assert!(bounded.iter().any(|answer| answer == "sat"), "{bounded:?}");
    assert!(!endless.is_empty() && endless.iter().all(|answer| answer == "unsat"), "{endless:?}");
    for other in SOLVERS.into_iter().filter(|other| Registry::known().solver(other).is_ok()) {
        assert_eq!(answers("names.pw", other), bounded, "{other}");
    }
}
