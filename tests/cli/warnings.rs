//! Programs and questions that do not say what their authors meant, and plain ones that look alike.

use serde_json::Value;

use crate::common::Folder;

/// The messages in the JSON, each of which the prose must have too.
fn warnings(command: &str, program: &str, options: &str) -> Vec<Value> {
    let folder = Folder::new();
    let name = if program.starts_with("nat") || program.is_empty() { "a.pgcl" } else { "a.pw" };
    let run = |more| folder.write(name, program).run(&format!("{command} {name} {options} {more}"));
    let (line, prose) = (run("--json").json(), run(""));
    let warnings = line["warnings"].as_array().unwrap_or_else(|| panic!("{line}")).clone();
    let said = format!("{}{}", prose.err, prose.out);
    let count =
        said.lines().filter(|line| line.starts_with("warning:") || line.starts_with("note: this"));
    assert!(command != "analyze" || count.count() == warnings.len(), "{line}\n{prose}");
    for warning in &warnings {
        let message = warning["message"].as_str().unwrap();
        assert!(message.split("; ").all(|part| said.contains(part)), "{line}\n{prose}");
    }
    warnings
        .into_iter()
        .filter(|w| !w["message"].as_str().unwrap().starts_with("this bounds max("))
        .collect()
}

#[track_caller]
fn warns(program: &str, options: &str, words: &str) {
    let found = warnings("analyze", program, options);
    let is_it = |warning: &Value| warning["message"].as_str().unwrap().contains(words);
    assert!(found.len() == 1 && is_it(&found[0]), "{program}\n{found:?}");
}

#[track_caller]
fn is_plain(program: &str, options: &str) {
    assert_eq!(warnings("analyze", program, options), [] as [Value; 0], "{program}");
}

#[test]
fn a_run_that_stops_is_shown_with_its_place_and_state() {
    let rising = "def main():\n  var k := 1\n  while (!Bernoulli(0.3*k)) { k += 1 }\n  return k";
    warns(rising, "", "the probability is 6/5 when k = 4");
    let warning = &warnings("simulate", rising, "")[0];
    assert_eq!([&warning["line"], &warning["column"]], [3, 3]);
    for (body, words) in [
        ("var k := 1; while (!Bernoulli(0.03*k)) { k += 1 } return k", "51/50 when k = 34"),
        (
            "var a[n]; for i in 0..n { a[i] := 1 } return 1",
            "the index 3 lies outside `a` when i = 3, in a run from n = 3",
        ),
        ("var a[1000]; a[Uniform(1, 1000)] := 1; return 1", "the index 1000 lies outside"),
        ("var a[2]; return a[2]", "the index lies outside"),
        ("return 60 div Uniform(0, 5)", "the divisor 0 is below 1"),
        ("for i in 1..n { tick(1/(n - i)) }", "the divisor is 0 when n = 3, i = 3"),
        ("for i in 1..n { tick(Bernoulli(i/5)) }", "the probability is 6/5 when i = 6"),
        ("return Uniform(1, Binomial(20, 1/2))", "the range 1..0 is empty"),
        ("return Discrete(1/n: 1, 1/n: 2)", "the probabilities add up to 2/3"),
        ("tick(Uniform(-1, 3))", "a negative tick counts as 0"),
    ] {
        warns(&format!("def main(n): {body}"), "", words);
    }
}

#[test]
fn a_stop_that_only_odd_inputs_cause_is_not_unless_they_are_asked_about() {
    for body in [
        "return Uniform(1, n)",
        "var a[n]; return a[Uniform(0, n - 1)] + n div k",
        "return Bernoulli(k/n) + Bernoulli(n/10)",
        "return Hypergeometric(n, k, k) + Uniform(k, n)",
        "assume(n > 100); if (Bernoulli(1/2)) { abort } return 1",
        "var left := n; for i in 1..k { tick(Bernoulli(1/left)); left -= 1 }",
    ] {
        is_plain(&format!("def main(n, k): {body}"), "");
    }
    warns("def main(n): return Uniform(1, n)", "--at n=0", "the range 1..0 is empty when n = 0");
    let rising = "def main(n): for i in 1..n { tick(Bernoulli(i/5)) }";
    is_plain(rising, "--assume 'n <= 5'");
    warns(rising, "--assume 'n > 100'", "in a run from n = 101");
}

#[test]
fn text_that_suggests_another_meaning() {
    for (program, words) in [
        ("def main(n):\n  return n // 2 + 1", "`x div 2`"),
        ("def main(n, k):\n  var half := (n + 1)//k\n  return half", "`x div 2`"),
        ("def f(n):\n  return n\nf(10)", "`--at n=10`"),
        ("def main(): var u := Uniform(0, 1); if (u < 0.3) { return 1 }", "`Bernoulli(0.3)`"),
        ("def main(): var x := Uniform(0, 1); return [x*x < 1]", "never in between"),
        ("def main(): var p := Uniform(0, 1); return Binomial(9, p)", "never in between"),
        ("def main(p): return Geometric(p)", "`param p`"),
        ("def main(): tick(5); tick(-3)", "`--measure mean`"),
        ("def main(n): var x := 0; if (n > 0) { var x := x + 1 } return x", "leave out `var`"),
    ] {
        warns(program, "", words);
    }
    warns("def main(n): return n", "--post 'result // 2'", "`x div 2`");
}

#[test]
fn plain_text_that_looks_alike() {
    for comment in ["2 dice", "1/6", "1..6", "50%", "3.5", "the n that is left", "rolls", "n", "1"]
    {
        is_plain(&format!("def main(n):\n  var x := n // {comment}\n  return x"), "");
    }
    is_plain("def main():\n  var lives := 3 // 5\n  return lives", "");
    is_plain("def main():\nf()\nf()\ndef f():\ntick(1)", "");
    is_plain(
        "def main(): return [Uniform(0, 1) == 1] + [Uniform(0, 1) < 1/2] + Bernoulli([true])",
        "",
    );
    is_plain("def main(n): for i in 1..n { var x := i; tick(x) } for i in 1..n { var x := 1 }", "");
}

#[test]
fn a_question_that_is_probably_not_the_one_meant() {
    let helper =
        "def roll(): return Uniform(1, 6) def turn(): return roll() def game(): return turn()";
    warns(helper, "", "`--entry game`");
    is_plain(helper, "--entry roll");
    is_plain("def even(n): if (n > 0) { tick(1); odd(n - 1) } def odd(n): even(n - 1)", "");

    let both = "def main(): tick(2); return 1";
    warns(both, "", "`--measure cost`");
    is_plain(both, "--measure value");
    is_plain(both, "--post '[result == 1]'");

    let neither = "def main(n): while (n > 0) { n -= 1 }";
    warns(neither, "", "`--measure steps`");
    warns(neither, "--measure cost", "no `tick` is reached");
    is_plain(neither, "--measure steps");
    is_plain(neither, "--post 1");

    for assumption in ["n > 5 && n < 3", "2*n == 1", "n > 0 && n*n < 0"] {
        warns(
            neither,
            &format!("--post 1 --assume '{assumption}'"),
            "no input meets the assumption",
        );
    }
    warns("", "", "the file has no statement");
    warns("nat x", "--post x", "the file has no statement");
}
