//! Formulas from the exact methods: with claims, certificates and listings, under a natural
//! condition, and what is said where a bound is of no use.

use serde_json::json;

use crate::common::Folder;

/// No two heads in a row, which Fibonacci's numbers count. No template has that.
const SPARSE: &str = "def sparse(n) {
  var last := 0
  for i in 1..n { var head := Bernoulli(1/2); if (head + last == 2) { return 0 } last := head }
  return 1
}";
/// Pólya's urn, which has no tidy formula where a count of balls is negative.
const URN: &str = "def urn(r, b, n, k) {
  var reds := 0
  for i in 1..n { if (Bernoulli(r/(r + b))) { r += 1; reds += 1 } else { b += 1 } }
  return [reds == k]
}";
/// No formula follows the remainders of repeated squares.
const HARD: &str =
    "def hard(n, x): for i in 1..n { x := (x*x + Bernoulli(1/2)) mod n } return [x == 1]";

fn with(program: &str) -> Folder {
    let folder = Folder::new();
    folder.write("p.pw", program);
    folder
}

#[test]
fn an_exact_formula_is_stored_checked_and_proved_again() {
    let folder = with(SPARSE);
    let line = folder.run("p.pw --json --at n=4 --certificate p.json").exits(0).json();
    assert_eq!((&line["exact"], &line["value"]), (&json!(true), &json!("1/2")));
    assert!(line.get("signed").is_none() && line.get("exact_where").is_none());
    assert_eq!(folder.run("check p.pw p.json --json").exits(0).json()["bound"], line["bound"]);

    let formula = line["bound"].as_str().unwrap();
    for claim in ["--prove", "--prove-lower"] {
        folder.run(&format!("p.pw {claim} '{formula}'")).exits(0).says("Proved");
    }
    folder.run("p.pw --at n=100000").exits(0).says("e-9205");
}

#[test]
fn a_formula_stands_where_its_value_is_too_costly() {
    let vote = "def vote(n): var x := 0; for i in 1..n { x += Bernoulli(1/3) } return [2*x > n]";
    let run = with(vote).run("p.pw --at n=1000000000 --json");
    assert_eq!(run.exits(0).json()["exact"], true);
    run.says("too costly");
}

#[test]
fn a_claim_below_a_recurrence_is_refuted_at_a_large_input() {
    let folder = with("def fill(n): while (n > 0) { n -= Uniform(1, 4); tick(1) }");
    let line = folder.run("p.pw --json --prove 'max(n, 0)/3 + 1000'").exits(1).json();
    assert_eq!(line["refuted_at"], "n=1000000");
}

#[test]
fn an_exact_formula_says_how_it_was_proved() {
    let folder = with(SPARSE);
    folder.run("p.pw --explain").exits(0).says("method: the program was run on symbols");
    folder.run("p.pw --emit inequalities").exits(0).says("by equations alone");
    let line = folder.run("p.pw --stats --json").json();
    assert!(line["stats"]["seconds"]["exact"].as_f64().unwrap() > 0.0);
}

#[test]
fn a_natural_condition_is_found_and_used_where_it_holds() {
    let folder = with(URN);
    let line = folder.run("p.pw --json --at r=1,b=1,n=9,k=4").exits(0).json();
    assert_eq!(line["exact"], false);
    assert_eq!(line["exact_where"]["value"], "1/10");
    let [condition, formula] =
        ["condition", "bound"].map(|field| line["exact_where"][field].as_str().unwrap());
    let assumed = folder.run(&format!("p.pw --json --assume '{condition}'")).json();
    assert_eq!((&assumed["exact"], &assumed["bound"]), (&json!(true), &json!(formula)));

    folder
        .run("p.pw --at r=1,b=1,n=9,k=4")
        .says(&format!("Where {condition}, it is exactly"))
        .says("r = 1 it is 1/10");
    let outside = folder.run("p.pw --json --at r=-1,b=-1,n=1,k=1").json();
    assert!(outside["exact_where"].get("value").is_none());
    assert_eq!(outside["computed"]["upper"], "1/2");
}

#[test]
fn no_condition_is_sought_for_a_claim_or_for_one_side() {
    for options in ["--upper-only", "--prove 1"] {
        let line = with(URN).run(&format!("p.pw --json {options}")).exits(0).json();
        assert!(line.get("exact_where").is_none(), "{options}");
    }
}

#[test]
fn a_bound_that_says_nothing_is_called_so() {
    let folder = with(HARD);
    folder.run("p.pw").exits(0).says("That says nothing").says("`meanwhile compute --at ...`");
    folder.run("p.pw --prove 1").never_says("says nothing");
    // This result can be 2, so a bound of 1 would be news.
    with(&HARD.replace("return ", "return 2*")).run("p.pw").never_says("says nothing");
}

#[test]
fn no_value_is_shown_where_every_run_is_discarded() {
    let toys = "def main(n) {
      var owned := 0
      for i in 1..n { if (Uniform(1, 3) > owned) { owned += 1 } }
      observe(owned == 3)
      return n + Bernoulli(1/2)
    }";
    let heads = "def main(n, m) {
      var x := 0
      for i in 1..n { x += Bernoulli(1/2) }
      observe(x > m)
      return x
    }";
    for (program, question) in [
        (toys, "--measure variance --at n=2"),
        (heads, "--assume 'n >= 1 && m >= 0' --at n=3000,m=3000"),
    ] {
        let run = with(program).run(&format!("p.pw --json {question}"));
        let line = run.json();
        assert_eq!([&line["value"], &line["exact_where"]["value"]], [&json!(null); 2]);
        assert!(line["exact"] == true || line.get("exact_where").is_some());
    }
}

#[test]
fn a_variable_that_cancels_in_one_round_is_not_taken_to_be_fixed() {
    let marked = "def main(n) {
      var a[n], k := Uniform(0, 1), c := 0
      for i in k..k + 2 { a[Uniform(0, n - 1)] := i - k + 1; k += 1 }
      for j in 0..n - 1 { c += [a[j] == 1] }
      return c
    }";
    let shuffled = "def main(n) {
      var a[n], c := 0
      for i in 0..n - 1 { var j := Uniform(0, i); a[i] := a[j]; a[j] := i*j }
      for i in 0..n - 1 { c += [a[i] > 0] }
      return c
    }";
    for (program, truth) in [(marked, "19/9"), (shuffled, "7/6")] {
        with(program).run("p.pw --assume 'n >= 1' --at n=3").says(truth);
    }
}

#[test]
fn streaks_queues_and_collisions_have_their_textbook_formulas() {
    let streak = "param p
    def main(k) {
      var run := 0, flips := 0
      while (run < k) { flips += 1; if (Bernoulli(p)) { run += 1 } else { run := 0 } }
      return flips
    }";
    let queue = "param p
    def main(k) {
      var waiting := 0
      while (waiting < k) { tick(1); waiting := max(waiting + Bernoulli(p) - Bernoulli(p), 0) }
    }";
    let one_hit = "param p
    def main(k) { var hits := 0; for i in 1..k { hits += Bernoulli(p) } return [hits == 1] }";
    let all_differ = "def main(k, d) {
      var seen := 0
      for i in 1..k { if (Uniform(1, d) > seen) { seen += 1 } }
      return [seen == k]
    }";
    for (program, assumption, formula) in [
        (streak, "k >= 1", "((1/p)^k - 1)/(1 - p)"),
        (queue, "k >= 1", "k*(k + 1)/(2*p*(1 - p))"),
        (one_hit, "k >= 0", "k*p*(1 - p)^(k - 1)"),
        (all_differ, "1 <= k <= d", "fact(d)/(fact(d - k)*d^k)"),
    ] {
        let line = with(program).run(&format!("p.pw --json --assume '{assumption}'")).json();
        assert_eq!((&line["exact"], &line["bound"]), (&json!(true), &json!(formula)));
    }
}
