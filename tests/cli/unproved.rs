//! Never nothing: a number that has no proof in time gets an estimate, which says that it is one.

use crate::common::Folder;

/// Its states are far too many, and its mean is within a few parts in a thousand of 500,000,000.
const SCRAMBLE: &str = "\
def scramble(n):
  var x := 1
  for i in 1..n { x := (x*x + Uniform(1, 1000)) mod 1000000007 }
  return x
";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("scramble.pw", SCRAMBLE);
    folder
}

#[track_caller]
fn assert_estimates_the_mean(line: &serde_json::Value) {
    let [mean, error] = ["estimate", "standard_error"].map(|key| line[key].as_f64().unwrap());
    assert!((mean - 5e8).abs() < 5.0 * error && error < 2e7, "{line}");
}

#[test]
fn compute_estimates_a_number_whose_sides_are_far_apart() {
    let (folder, command) = (folder(), "compute scramble.pw --at n=9 --memory 20M");
    let [first, second] =
        [(); 2].map(|()| folder.run(&format!("{command} --json")).exits(1).json());
    assert_estimates_the_mean(&first);
    assert_eq!((&first["status"], &first["estimate"]), (&"unknown".into(), &second["estimate"]));
    folder.run(command).exits(1).says("Without proof, from 10000 simulated runs, it is\n");
}

#[test]
fn time_is_kept_for_the_estimate() {
    let line = folder().run("compute scramble.pw --at n=9 --timeout 3 --json").exits(1).json();
    assert_eq!(line["status"], "timeout");
    assert!(line["estimate"].as_f64().is_some_and(|mean| (1e8..9e8).contains(&mean)), "{line}");
}

#[test]
fn a_loose_formula_gets_an_estimate_at_a_point_and_keeps_its_status() {
    let line = folder().run("scramble.pw --at n=9 --timeout 5 --json").exits(0).json();
    assert!(line["estimate"].as_f64().is_some_and(|mean| (1e8..9e8).contains(&mean)), "{line}");
}

#[test]
fn there_is_no_estimate_of_what_is_proved_or_of_what_random_runs_do_not_show() {
    let folder = folder();
    folder.write("demon.pw", SCRAMBLE.replace("return x", "if (*) { x := 0 }\n  return x"));
    for command in [
        "balls.pw --at n=10",
        "compute balls.pw --at n=10",
        "compute demon.pw --at n=9 --memory 20M",
        "compute forever.pw --at n=1",
    ] {
        folder.run(&format!("{command} --json")).never_says("standard_error").says("\"at\"");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_terminal_shows_an_estimate_while_the_work_goes_on() {
    use std::io::{BufRead, BufReader};

    // `script` lends the command a terminal, and hangs up on it when it is ended itself.
    let command = format!("{} compute scramble.pw --at n=9 --memory 2G", crate::common::BINARY);
    let folder = folder();
    let mut script = folder.program("script");
    let mut child = script.args(["-qfc", &command, "/dev/null"]).spawn().unwrap();
    let lines = BufReader::new(child.stdout.take().unwrap()).lines().map_while(Result::ok);
    let shown = Vec::from_iter(lines.take(3)).join("\n");
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(shown.contains("while the work goes on") && shown.contains("estimated at"), "{shown}");
}
