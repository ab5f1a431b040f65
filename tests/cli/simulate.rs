//! `simulate`.

use crate::common::Folder;

#[test]
fn the_mean_is_near_the_expectation_and_follows_the_seed() {
    let folder = Folder::new();
    let estimate = |more| folder.run(&format!("simulate balls.pw --at n=10 --json {more}")).json();
    let line = estimate("--runs 4000");
    let [mean, error] = ["mean", "standard_error"].map(|field| line[field].as_f64().unwrap());
    assert!((mean - 2.0).abs() < 4.0 * error && error < 0.03, "{line}");
    assert_eq!([&line["runs"], &line["cut_short"]], [4000, 0]);
    assert_eq!(estimate("--runs 4000"), line);
    assert_ne!(estimate("--runs 4000 --seed 1")["mean"], line["mean"]);
}

#[test]
fn the_question_is_that_of_analyze() {
    let run = Folder::new().run("simulate balls.pw --at n=3 --measure steps --runs 5");
    run.exits(0).says("number of steps of balls(n) at n = 3 is about\n    3  (standard error 0,");
}

#[test]
fn what_makes_the_mean_too_low_is_said() {
    let folder = Folder::new();
    folder.write("demon.pw", "def f(): return Choose(0, 1)");
    folder.run("simulate demon.pw").exits(0).says("demonic choices were made at random");
    let run = folder.run("simulate forever.pw --at n=0 --runs 1 --json");
    assert_eq!(run.exits(0).complains("cut short").json()["cut_short"], 1);
}

#[test]
fn every_input_needs_a_value() {
    let folder = Folder::new();
    folder.run("simulate balls.pw --json").exits(2).reports("error", "no value is given for `n`");
    folder.run("simulate balls.pw --at n=1 --runs 0").exits(2).complains("--runs");
}

#[test]
fn a_negative_result_is_clipped_only_with_a_word() {
    let folder = Folder::new();
    folder.write("red.pw", "def bet(): if (Bernoulli(18/38)) { return 1 } return -1");
    folder.run("simulate red.pw").says("the result was negative in").says("`--measure mean`");
    let line = folder.run("simulate red.pw --measure mean --runs 40000 --json").json();
    assert!((line["mean"].as_f64().unwrap() + 1.0 / 19.0).abs() < 0.02, "{line}");
    assert_eq!(line["warnings"], serde_json::json!([]));
}

#[test]
fn there_is_no_estimate_if_no_run_ended_or_none_was_kept() {
    let folder = Folder::new();
    folder.run("simulate forever.pw --at n=0 --runs 2").says("no run ended").never_says("is about");
    folder.write("never.pw", "def f(): observe(Uniform(1, 6) > 6); return 1");
    folder.run("simulate never.pw").exits(1).says("There is no estimate");
    folder
        .run("simulate never.pw --json")
        .exits(1)
        .reports("unknown", "every run failed an `observe`");
}

#[test]
fn a_time_limit_ends_the_runs() {
    let arguments = "simulate balls.pw --at n=10 --runs 100000000000 --timeout 0.01 --json";
    let line = Folder::new().run(arguments).exits(0).complains("time ran out").json();
    assert_eq!([&line["timed_out"].to_string(), line["at"].as_str().unwrap()], ["true", "n=10"]);
}
