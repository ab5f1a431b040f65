//! What `analyze` and `plot` get from states: numbers, tables, refutations and values at `--at`.

use serde_json::{Value, json};

use crate::common::Folder;

/// Its formulas differ, since the last step may overshoot, and the demon keeps the exact methods out.
const FILL: &str =
    "def fill(n): while (n > 0) { n -= Uniform(1, 4); tick(1); { skip } <> { skip } }";

/// No formula knows what this array holds.
const BINS: &str = "def main(): var a[3]
  for i in 1..4 { a[Uniform(0, 2)] += 1 }
  return a[0] * a[1]";

fn with(program: &str) -> Folder {
    let folder = Folder::new();
    folder.write("p.pw", program);
    folder
}

/// The answer, once `check` has accepted its certificate for the same bound.
#[track_caller]
fn certified(program: &str, options: &str) -> Value {
    let folder = with(program);
    let line = folder.run(&format!("p.pw --json --certificate c.json {options}")).exits(0).json();
    let verdict = folder.run("check p.pw c.json --json").exits(0).json();
    assert_eq!(verdict["exact"], line["exact"]);
    line
}

#[test]
fn a_program_without_inputs_gets_its_number() {
    let line = certified(BINS, "");
    assert_eq!(
        [&line["bound"], &line["lower"], &line["signed"]],
        [&json!("4/3"), &json!("4/3"), &Value::Null]
    );
    assert_eq!(certified(BINS, "--upper-only")["lower"], Value::Null);

    let line = certified(BINS, "--post 'result - 1'");
    assert_eq!(line["signed"], json!({ "bound": "1/3", "lower": "1/3", "exact": true }));
}

#[test]
fn few_inputs_get_a_number_each() {
    let line = certified(FILL, "--assume '1 <= n <= 3' --at n=3");
    assert_eq!([&line["exact"], &line["value"]], [&json!(true), &json!("25/16")]);
    assert_eq!(certified(FILL, "--assume 'n >= 1'")["exact"], false);
}

#[test]
fn a_claim_about_few_inputs_is_decided() {
    certified(BINS, "--prove 1.34 --prove-lower 1.33");
    certified(FILL, "--assume '2 <= n <= 90' --prove '0.4*n + 0.45'");
    let run = with(BINS).run("p.pw --prove 1.33 --json");
    assert_eq!(run.exits(1).reports("unknown", "the claim is false").json()["refuted_at"], "");
}

#[test]
fn a_false_claim_is_refuted_at_a_plain_input() {
    let folder = with(FILL);
    let run = folder.run("p.pw --prove-lower n --certificate c.json");
    run.exits(1).says("It is false that").says("At n = 2 it is exactly\n    5/4");
    folder.run("check p.pw c.json").exits(0).says("5/4").says("assuming n == 2");

    for (options, at) in [
        ("--prove 'max(n, 0)/3'", "n=1"),
        ("--prove 'n'", "n=-1"),
        ("--prove 'n/3' --assume 'n >= 17'", "n=17"),
        ("--prove 'max(n, 0)/3 + 1000'", "n=1000000"),
    ] {
        let line = folder.run(&format!("p.pw --json {options}")).exits(1).json();
        assert_eq!(line["refuted_at"], at, "{line}");
    }
}

#[test]
fn at_adds_the_number_where_the_formulas_leave_it_open() {
    let folder = with("param p\ndef walk(n): while (n > 0) { tick(1); { n -= 1 } [p] { n += 1 } }");
    folder.run("p.pw --at n=5,p=3/4").says("at n = 5, p = 3/4 is exactly\n    10\n");

    let line = with(FILL).run("p.pw --at n=2 --json").exits(0).json();
    assert_eq!(
        line["computed"],
        json!({ "measure": "cost", "lower": "5/4", "upper": "5/4", "exact": true })
    );
    assert!(Folder::new().run("balls.pw --at n=2 --json").json()["computed"].is_null());
}

#[test]
fn a_plot_has_computed_values_where_they_are_cheap() {
    let run = with(FILL).run("plot p.pw --over n=0..9 --output -");
    run.exits(0).says("computed value").never_says("simulated");

    let folder =
        with("def f(n): var x := 0; for i in 1..n { x := 2*x + Bernoulli(1/2) } return x mod 3");
    let run = folder.run("plot p.pw --over n=0..50 --runs 5 --output -");
    run.says("computed value").says("simulated mean");
}

#[test]
fn a_distribution_is_drawn_as_bars() {
    let folder = Folder::new();
    let run = folder.run("plot balls.pw --distribution --at n=4 --output -");
    let picture = roxmltree::Document::parse(&run.exits(0).out).unwrap();
    let bars = picture.descendants().filter(|node| node.attribute("fill") == Some("#0072B2"));
    assert_eq!(bars.count(), 5);
    folder.run("plot balls.pw --distribution --over n=0..4 -o out.svg").exits(2);
    folder.run("plot balls.pw -o out.svg").exits(2).complains("--over");
}
