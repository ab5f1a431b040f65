//! Each step of a proof, where it is allowed and just outside that.

use serde_json::{Value, json};

use crate::sample::verdict;

/// Checks a proof that `term >= 0` where `path` holds, as a bound on a program that costs nothing.
/// `x` and `y` are integers, and `0 < p < 1`.
fn prove(path: &str, term: &str, proof: &[Value]) -> Result<(), String> {
    let document = json!({
        "format": "meanwhile-certificate",
        "version": 1,
        "claim": {
            "language": "pwhile", "entry": "main", "measure": "cost", "assume": path, "bound": term,
        },
        "facts": {"count": 2, "points": {}, "exits": ["true"]},
        "summaries": [],
        "roots": [{"parts": [], "frame": "0"}],
        "proofs": [proof],
    });
    verdict("param p def main(x, y): skip", &document.to_string()).map(drop)
}

#[track_caller]
fn accepts(path: &str, term: &str, proof: &[Value]) {
    assert_eq!(prove(path, term, proof), Ok(()));
}

#[track_caller]
fn refuses(path: &str, term: &str, proof: &[Value], flaw: &str) {
    let refusal = prove(path, term, proof).unwrap_err();
    assert!(refusal.contains(flaw), "{refusal}");
}

fn step(name: &str, argument: impl Into<Value>) -> Value {
    json!({name: argument.into()})
}

/// A leaf whose products have one plain factor each.
fn leaf(name: &str, products: &[(&str, &str)]) -> Value {
    let product = |&(multiplier, atom)| json!({"multiplier": multiplier, "factors": [[atom, 1]]});
    step(name, products.iter().map(product).collect::<Vec<_>>())
}

fn combine(products: &[(&str, &str)]) -> Value {
    leaf("combine", products)
}

fn lemma(name: &str, arguments: &[&str]) -> Value {
    step("lemma", json!({"name": name, "arguments": arguments}))
}

#[test]
fn a_combination_leaves_a_number_that_is_not_negative() {
    let twice = [combine(&[("2", "x >= 1")])];
    accepts("x >= 1", "2*x - 2", &twice);
    accepts("x >= 5", "2*x", &twice);
    refuses("x >= 1", "2*x - 2.001", &twice, "leaves `-1/1000` over");
    refuses("x >= 1", "2*x + y", &twice, "leaves `y + 2` over");
    refuses("x >= 1", "2*x - 9*[y > 0]", &twice, "leaves a bracket undecided");
    refuses("x >= 0", "2*x - 2", &twice, "needs `x >= 1`, which is not known there");
    refuses("x >= 1", "1 - x", &[combine(&[("-1", "x >= 1")])], "a multiplier is negative");
}

#[test]
fn only_an_integer_has_falling_factors() {
    let falling = |atom: &str, count: u64| {
        [step("combine", json!([{"multiplier": "1", "factors": [[atom, count]]}]))]
    };
    accepts("x >= 0", "x*(x - 1)", &falling("x >= 0", 2));
    refuses("true", "p*(p - 1)", &falling("p > 0", 2), "needs `p` to be an integer");
    refuses("x >= 0", "x", &falling("x >= 0", u64::MAX), "a term grew too large");
}

#[test]
fn only_integers_are_tightened() {
    accepts("2*x > 0", "x - 1", &[combine(&[("1", "x >= 1")])]);
    refuses("true", "p - 1", &[combine(&[("1", "p >= 1")])], "needs `p >= 1`");
    refuses("x > p", "x - p - 1", &[combine(&[("1", "x - p >= 1")])], "not known there");
}

#[test]
fn a_refutation_adds_up_to_a_contradiction() {
    let refute = |products: &[(&str, &str)]| [leaf("refute", products)];
    let cycle = [("1", "x >= 1"), ("1", "y >= x"), ("1", "y <= 0")];
    accepts("1 <= x <= y <= 0", "-1", &refute(&cycle));
    refuses("1 <= x <= y <= 0", "-1", &refute(&cycle[..2]), "adds up to `y - 1`, which is no");
    refuses("true", "-1", &refute(&[]), "adds up to `0`");
    refuses("x >= 0", "-1", &refute(&[("-1", "x >= 0")]), "a multiplier is negative");
    refuses("true", "-1", &refute(&[("1", "p > 0"), ("1", "p < 1")]), "adds up to `1`");
}

#[test]
fn a_refutation_that_adds_up_to_zero_needs_a_strict_product() {
    let refute = |products: &[(&str, &str)]| [leaf("refute", products)];
    accepts("p <= x <= 0", "-1", &refute(&[("1", "p > 0"), ("1", "x >= p"), ("1", "x <= 0")]));
    let tight = [("1", "x >= 0"), ("1", "x <= 0"), ("0", "p > 0")];
    refuses("x == 0", "-1", &refute(&tight[..2]), "adds up to `0`");
    refuses("x == 0", "-1", &refute(&tight), "adds up to `0`");
    let times_p = |atom| json!({"multiplier": "1", "factors": [[atom, 1], ["p > 0", 1]]});
    let mixed = step("refute", vec![times_p("x >= 0"), times_p("x <= 0")]);
    refuses("x == 0", "-1", &[mixed], "adds up to `0`");
}

#[test]
fn a_split_needs_both_sides_in_order() {
    let split = || step("split", "x >= 0");
    let (above, below) = (|| combine(&[("1", "x >= 0")]), || combine(&[("1", "x <= -1")]));
    accepts("true", "abs(x)", &[split(), above(), below()]);
    refuses("true", "abs(x)", &[split(), below(), above()], "needs `x <= -1`");
    refuses("true", "x", &[split(), above()], "a case has no proof");
    refuses("true", "abs(x)", &[split(), above(), below(), below()], "steps to spare");
    accepts("x >= 3", "x", &[split(), above()]);
}

#[test]
fn a_separated_part_is_taken_from_the_rest() {
    let proof = [step("separate", "x"), combine(&[("1", "x >= 0")]), combine(&[("1", "y >= 0")])];
    accepts("x >= 0 && y >= 0", "x + y", &proof);
    refuses("x >= 0 && y >= 0", "y - x", &proof, "leaves `-2*x` over");
    refuses("x >= 0", "x - 1", &proof[..2], "a case has no proof");
}

#[test]
fn a_substitution_needs_both_halves_of_its_equation() {
    let proof = [step("substitute", json!({"symbol": "x", "value": "2"})), combine(&[])];
    accepts("x == 2", "x*y - 2*y", &proof);
    refuses("x >= 2", "2 - x", &proof, "needs `x <= 2`");
    refuses("x <= 2", "x - 2", &proof, "needs `x >= 2`");
}

#[test]
fn only_the_harmonic_number_of_an_integer_unfolds() {
    let proof = [step("unfold", "x"), combine(&[])];
    accepts("x >= 1", "H(x) - H(x - 1) - 1/x", &proof);
    refuses("true", "H(x) - H(x - 1) - 1/x", &proof, "leaves a bracket undecided");
    refuses("true", "x", &[step("unfold", "1/2*x")], "needs `1/2*x` to be an integer");
}

#[test]
fn only_a_positive_denominator_is_cleared() {
    accepts("true", "1/p - 1", &[step("clear", "2*p"), combine(&[("2", "p < 1")])]);
    accepts("x < 0", "-1/x", &[step("clear", "-x"), combine(&[])]);
    refuses("x >= 0", "x/x - 1", &[step("clear", "x"), combine(&[])], "needs `x >= 1`");
    refuses("true", "-1", &[step("clear", "0")], "a comparison of numbers that is false");
    refuses("true", "-1", &[step("clear", "-1")], "a comparison of numbers that is false");
}

#[test]
fn a_lemma_adds_its_conclusion_to_the_path() {
    let monotone = [lemma("harmonic_monotone", &["x", "y"]), combine(&[("1", "H(y) >= H(x)")])];
    accepts("x <= y", "H(y) - H(x)", &monotone);
    refuses("x <= y", "H(y) - H(x)", &monotone[1..], "not known there");
}

#[test]
fn a_lemma_needs_each_of_its_premises() {
    let gap = ["x", "y", "2", "1"];
    let cases: [(&str, &[&str], &str, &str); 14] = [
        ("harmonic_monotone", &["x", "y"], "x <= y + 1", "x - y <= 0"),
        ("harmonic_tangent", &["x", "y"], "x >= -1 && y >= 0", "x >= 0"),
        ("harmonic_tangent", &["x", "y"], "x >= 0 && y >= -1", "y >= 0"),
        ("harmonic_mean", &["x", "y"], "-1 <= x <= y", "x >= 0"),
        ("harmonic_mean", &["x", "y"], "0 <= x <= y + 1", "x - y <= 0"),
        ("log_range", &["x"], "x >= -1", "x >= 0"),
        ("log_gap", &gap, "x >= 0 && y >= 1 && 2*x <= y", "x >= 1"),
        ("log_gap", &gap, "x >= 1 && y >= 0 && 2*x <= y", "y >= 1"),
        ("log_gap", &gap, "x >= 1 && y >= 1 && 2*x <= y + 1", "2*x - y <= 0"),
        ("log_tangent", &["x", "y"], "x >= 0 && y >= 1", "x >= 1"),
        ("log_tangent", &["x", "y"], "x >= 1 && y >= 0", "y >= 1"),
        ("log_chord", &["x", "y"], "0 <= x <= y <= 2*x", "x >= 1"),
        ("log_chord", &["x", "y"], "1 <= x <= y + 1 && y <= 2*x", "x - y <= 0"),
        ("log_chord", &["x", "y"], "1 <= x <= y <= 2*x + 1", "2*x - y >= 0"),
    ];
    for (name, arguments, path, missing) in cases {
        refuses(path, "-1", &[lemma(name, arguments)], &format!("needs `{missing}`"));
    }
}

#[test]
fn a_lemma_needs_arguments_of_the_right_kind() {
    let cases: [(&str, &[&str]); 10] = [
        ("harmonic_tangent", &["p", "x"]),
        ("harmonic_tangent", &["x", "1/2*y"]),
        ("harmonic_mean", &["p", "x"]),
        ("log_gap", &["x", "y", "3", "8/5"]),
        ("log_gap", &["x", "y", "1/3", "-19/12"]),
        ("log_gap", &["x", "y", "-2", "1/2"]),
        ("log_gap", &["x", "y", "2", "-9223372036854775807"]),
        ("log_gap", &["x", "y", "2", "1/9223372036854775807"]),
        ("log_gap", &["x", "y", "2", "10^30"]),
        ("log_gap", &["x", "y", "10^30", "1"]),
    ];
    for (name, arguments) in cases {
        refuses("true", "-1", &[lemma(name, arguments)], "outside its side condition");
    }
}
