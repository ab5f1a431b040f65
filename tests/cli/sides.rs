//! Answers from both sides: exact ones, bands, infinite values, signed means and composed quantities.

use serde_json::{Value, json};

use crate::common::Folder;

const WALK: &str = "def walk(x): while (x > 0) { { x += 1 } [1/2] { x -= 1 }; tick(1) }";
/// The demon keeps the exact methods out.
const OVERSHOOT: &str =
    "def fill(n): while (n > 0) { n -= Uniform(1, 4); tick(1); { skip } <> { skip } }";
const BET: &str =
    "def bet(n): var won := 0; for i in 1..n { { won += 1 } [9/19] { won -= 1 } } return won";
const BAYES: &str =
    "param p\ndef ill(): var x := Bernoulli(p); observe(x == 1 || Bernoulli(1/10)); return x";

fn with(program: &str) -> Folder {
    let folder = Folder::new();
    folder.write("p.pw", program);
    folder
}

#[test]
fn equal_sides_are_said_to_be_exact_unless_only_one_is_asked_for() {
    let folder = Folder::new();
    folder
        .run("balls.pw --at n=7")
        .exits(0)
        .says("is exactly")
        .says("At n = 7 that is 7/5 (or 1.4).");
    folder.run("balls.pw --upper-only").exits(0).says("is at most");
    let line = folder.run("balls.pw --upper-only --json").json();
    assert_eq!((&line["lower"], &line["exact"]), (&Value::Null, &json!(false)));
    folder.run("balls.pw --explain").says("E[result] = ").says("variant: n");
}

#[test]
fn sides_that_differ_are_both_given_with_their_growth() {
    let folder = with(OVERSHOOT);
    folder
        .run("p.pw --at n=10")
        .exits(0)
        .says("is between")
        .says("so it is Θ(n)")
        .says("that is between");
    let line = folder.run("p.pw --json --latex --at n=10").json();
    assert_eq!((&line["lower_value"], &line["growth"]), (&json!("4"), &json!("n")));
    assert!(line["lower_latex"].is_string());
    folder
        .run("plot p.pw --over n=0..9 --runs 9 --output -")
        .says("<polygon")
        .says("proved lower bound");
}

#[test]
fn a_lower_claim_is_shown_or_not_shown() {
    let folder = with(OVERSHOOT);
    folder.run("p.pw --prove-lower n/4").exits(0).says("Proved: the").says("is at least\n    n/4");
    folder.run("p.pw --prove-lower n/4 --prove 'max(n, 0)'").exits(0).says("is between");
    folder
        .run("p.pw --prove-lower n")
        .exits(1)
        .says("at least\n    n\n")
        .says("The best lower bound");
}

#[test]
fn an_infinite_value_is_an_answer_with_a_certificate() {
    let folder = with(WALK);
    folder
        .run("p.pw --certificate c.json")
        .exits(1)
        .says("is infinite where x > 0.")
        .says("Elsewhere it is exactly\n    0");
    folder.run("check p.pw c.json").exits(0).says("is infinite where x > 0.");
    assert_eq!(folder.run("p.pw --json").json()["elsewhere"]["assume"], "x <= 0");
    folder.write("p.pw", WALK.replace("1/2", "1/3")).run("check p.pw c.json").exits(1);
}

#[test]
fn termination_is_said_in_words_but_not_of_a_demon() {
    with(WALK).run("p.pw --post 1").exits(0).says("ends with probability 1");
    with("def f(): while (*) { skip }")
        .run("p.pw --post 1")
        .exits(0)
        .never_says("with probability 1");
}

#[test]
fn the_signed_mean_comes_first() {
    let folder = with(BET);
    folder
        .run("p.pw --assume 'n >= 0'")
        .exits(0)
        .says("is exactly\n    -n/19")
        .says("With a negative value counted as 0");
    assert_eq!(folder.run("p.pw --json").json()["signed"]["exact"], true);
    assert!(folder.run("p.pw --json --measure value").json()["signed"].is_null());
}

#[test]
fn a_variance_comes_with_its_standard_deviation() {
    with("def f(n): return Binomial(n, 1/2)")
        .run("p.pw --measure variance --at n=100")
        .says("that is 25, so the standard deviation is 5.");
}

/// A change to the first bound of a certificate, after which that bound is false.
fn assert_refused(program: &str, question: &str, change: impl Fn(&mut Value), reason: &str) {
    let folder = with(program);
    folder.run(&format!("p.pw {question} --certificate c.json")).exits(0);
    folder.run("check p.pw c.json").exits(0);
    let mut certificate: Value = folder.read("c.json").parse().unwrap();
    change(&mut certificate["bounds"][0]);
    folder.write("c.json", certificate.to_string()).run("check p.pw c.json").exits(1).says(reason);
}

fn premises(bound: &mut Value) -> &mut Vec<Value> {
    bound["by"]["arithmetic"]["from"].as_array_mut().unwrap()
}

#[test]
fn a_conditioned_bound_needs_the_chance_of_a_discard_and_its_numerator() {
    let follows = "follows from those that it is made of";
    assert_refused(BAYES, "", |bound| bound["bound"] = json!("p"), follows);
    let without = |measure: &'static str| {
        move |bound: &mut Value| {
            bound["bound"] = json!("p");
            premises(bound).retain(|premise| premise["of"]["measure"] != measure);
        }
    };
    assert_refused(BAYES, "", without("discards"), follows);
    assert_refused(BAYES, "", without("value"), "is missing");
    // A bound on the numerator is not the best of some bounds on the quotient.
    assert_refused(
        BAYES,
        "",
        |bound| {
            *bound = json!({"direction": "upper", "bound": "p", "by": premises(bound)[0]["by"]})
        },
        "nor a conditioned",
    );
}

#[test]
fn a_variance_needs_both_moments_and_no_demon() {
    let (die, variance) =
        ("def f(n): return n + Uniform(1, 6)", "--measure variance --assume 'n >= 0'");
    assert_refused(die, variance, |bound| bound["bound"] = json!("2"), "follows from");
    let without_the_square = |bound: &mut Value| {
        bound["bound"] = json!("0");
        premises(bound).retain(|premise| premise["of"]["measure"] != "square");
    };
    assert_refused(die, variance, without_the_square, "is missing");
    let from_below =
        |bound: &mut Value| (bound["direction"], bound["bound"]) = (json!("lower"), json!("3"));
    assert_refused(die, variance, from_below, "is missing");
}

#[test]
fn the_least_of_two_bounds_is_no_less_than_that() {
    let rerolls =
        "def f(n, r): var hits := Binomial(n, 1/2); return hits + Binomial(min(r, n - hits), 1/2)";
    let question = "--upper-only --assume 'n >= 0 && r >= 0'";
    assert_refused(rerolls, question, |bound| bound["bound"] = json!("n/2"), "follows from");
    assert_refused(
        rerolls,
        question,
        |bound| bound["direction"] = json!("lower"),
        "only a variance or",
    );
}
