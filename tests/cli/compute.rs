//! `meanwhile compute`: numbers, distributions, limits and certificates.

use meanwhile::Rational;
use serde_json::{Value, json};

use crate::common::Folder;

const DRIFT: &str = "param p\ndef walk(n): while (n > 0) { tick(1); { n -= 1 } [p] { n += 1 } }";

/// The positions have no end, and the result needs all of them.
const SPREAD: &str = "def spread(n): var x := 0, y := 0
  for i in 1..n { x += Uniform(0, 9); y += Uniform(0, x) }
  return [x * y mod 7 == 0]";

fn with(program: &str) -> Folder {
    let folder = Folder::new();
    folder.write("p.pw", program);
    folder
}

/// The line of JSON for a number that is computed, once `check` has accepted its certificate.
#[track_caller]
fn computed(program: &str, options: &str) -> Value {
    let folder = with(program);
    let line =
        folder.run(&format!("compute p.pw --json --certificate c.json {options}")).exits(0).json();
    assert_eq!(line["status"], "computed");
    let verdict = folder.run("check p.pw c.json --json").exits(0).json();
    assert_eq!(verdict["exact"], line["exact"], "{verdict}");
    line
}

#[track_caller]
fn exactly(program: &str, options: &str, value: &str) {
    let line = computed(program, options);
    assert_eq!([&line["lower"], &line["upper"]], [value; 2], "{program}");
}

fn sides(line: &Value) -> [f64; 2] {
    ["lower", "upper"].map(|side| line[side].as_str().unwrap().parse().unwrap())
}

#[test]
fn each_measure_is_computed_exactly() {
    let bet = "def bet(): var x := Uniform(-2, 1); tick(x + 1); return x";
    exactly(bet, "", "-1/2");
    exactly(bet, "--measure value", "1/4");
    exactly(bet, "--measure variance", "5/4");
    exactly(bet, "--measure cost", "3/4");
    exactly(bet, "--post '[result < 0]'", "1/2");
    exactly(crate::common::COUNTDOWN, "--at n=5 --measure steps", "11");
}

#[test]
fn the_whole_language_is_computed() {
    let fullest = "def main(): var a[2]
      for i in 1..3 { a[Uniform(0, 1)] += 1 }
      return max(a[0], a[1])";
    exactly(fullest, "", "9/4");
    exactly(crate::common::BALLS, "--at n=12", "12/5");
    exactly("def f(): var d := Uniform(1, 6); observe(d > 4); return d", "", "11/2");
    exactly(
        "def f(): var d := Uniform(1, 6); { return d } <> { return Uniform(1, 6) }",
        "",
        "17/4",
    );
    exactly("def f(x): x := Geometric([x > 1]/2 + 1/4); return x", "--at x=5", "4/3");
    exactly("def f(n): return Hypergeometric(10, 4, n) * Binomial(n, 1/3)", "--at n=5", "10/3");
}

#[test]
fn runs_that_never_end_or_stop_are_worth_nothing() {
    exactly("def f(): if (Bernoulli(1/3)) { while (true) { skip } } return 3", "", "2");
    exactly("def f(): var x := 4; while (Bernoulli(1/2)) { x += 1; abort } return x", "", "2");
    // The demon would rather wait for ever than lose.
    exactly("def f(): while (*) { skip } return -1", "", "0");
}

#[test]
fn a_tiny_chance_keeps_its_digits() {
    let program = "def f(n): var k := 0; for i in 1..n { k += Bernoulli(1/10) } return [k >= 300]";
    // At 301 there are 301*9 + 1 ways out of 10^301.
    exactly(program, "--at n=301", &format!("271/1{}", "0".repeat(300)));
    let [lower, upper] = sides(&computed(program, "--at n=310"));
    assert!(6.82e-283 < lower && lower <= upper && upper < lower * 1.000001);
}

#[test]
fn more_digits_narrow_an_irrational_number() {
    let program = "def f(): if (Bernoulli(1/2)) { f(); f(); f() }";
    let line = computed(program, "--post 1 --digits 30");
    for side in ["lower", "upper"] {
        let text = line[side].as_str().unwrap();
        assert!(text.starts_with("0.61803398874989484820458683436"), "{line}");
    }
}

#[test]
fn endless_states_get_both_sides_from_formulas_for_the_rest() {
    exactly(DRIFT, "--at n=5,p=3/4", "10");
    let stop_or_lose = "def main(): var sum := 0
      while (*) { var d := Uniform(1, 6); if (d == 6) { return 0 } sum += d }
      return sum";
    exactly(stop_or_lose, "", "2893395172951/470184984576");
}

#[test]
fn best_play_is_found_among_many_states_even_where_the_demon_can_linger() {
    let robot = |traps: &str| {
        format!(
            "def robot(n): var x := n div 2, y := n div 2
              while (0 < x < n && 0 < y < n) {{
                {traps}
                var step := 2 * Choose(0, 1) - 1
                {{ x += Discrete(4/5: step, 1/5: -step) }} <> {{ y += Discrete(4/5: step, 1/5: -step) }}
              }}
              return [x == n]"
        )
    };
    assert!(sides(&computed(&robot(""), "--at n=40"))[0] > 0.999999);
    let traps = "if ((7*x + 13*y) mod 31 == 0 && Bernoulli(1/10)) { return 0 }";
    assert!(sides(&computed(&robot(traps), "--at n=60"))[0] > 0.9);
}

#[test]
fn a_missing_side_is_named() {
    let folder = with(DRIFT);
    let run = folder.run("compute p.pw --at n=5,p=1/2 --memory 4M --json");
    let line = run.exits(1).reports("unknown", "no upper side is proved").json();
    assert!(line["upper"].is_null() && line["lower"].is_string(), "{line}");

    let run = with("def f(): while (true) { tick(1) }").run("compute p.pw");
    run.exits(1).says("seems to be infinite");
    with("def f(): observe(false); return 1").run("compute p.pw").exits(1).says("every run fails");
}

#[test]
fn a_limit_leaves_the_sides_so_far_and_names_the_variables_at_fault() {
    let folder = with(SPREAD);
    let run = folder.run("compute p.pw --at n=300 --memory 8M");
    run.exits(1).says("between").says("8 MiB").says("`y` takes at least").says("more `--memory`");
    let run = folder.run("compute p.pw --at n=300 --timeout 0.2 --json");
    run.exits(1).reports("timeout", "time ran out");
}

#[test]
fn a_distribution_lists_each_result_and_is_drawn() {
    let folder = with("def f(): return Uniform(1, 2) - Uniform(1, 2)");
    let chance = |result, chance| json!({ "result": result, "lower": chance, "upper": chance });
    assert_eq!(
        folder.run("compute p.pw --distribution --json").exits(0).json()["distribution"],
        json!([chance("-1", "1/4"), chance("0", "1/2"), chance("1", "1/4")])
    );
    folder.run("compute p.pw --distribution").says("-1  0.25    1/4  ████████████████████\n");

    let run = with("def f(): return Choose(1, 2)").run("compute p.pw --distribution");
    run.exits(2).complains("no one distribution");
}

#[test]
fn a_distribution_without_an_end_leaves_out_almost_nothing() {
    let line = Folder::new().run("compute countdown.pw --at n=2 --distribution --json").json();
    let chances = line["distribution"].as_array().unwrap();
    let least = |chance: &Value| {
        let text = chance["lower"].as_str().unwrap();
        text.parse::<Rational>().map_or_else(|_| text.parse().unwrap(), |exact| float(&exact))
    };
    assert_eq!((&chances[0]["result"], least(&chances[0])), (&json!("2"), 0.25));
    assert!(chances.iter().map(least).sum::<f64>() > 1.0 - 1e-6);
}

fn float(number: &Rational) -> f64 {
    num_traits::ToPrimitive::to_f64(&number.to_big()).unwrap()
}

#[test]
fn only_the_inputs_that_matter_need_a_value() {
    let folder = with("def f(n, unused): return Uniform(0, n)");
    folder.run("compute p.pw --at n=3").exits(0).says("at n = 3 is exactly\n    3/2  (or 1.5)");
    folder.run("compute p.pw --at unused=3").exits(2).complains("no value is given for `n`");
    folder.run("compute p.pw --at n=1/2").exits(2).complains("must be an integer");
    folder.run("compute p.pw --at n=3 --memory 5").exits(2).complains("such as `500M`");
}

#[test]
fn a_certificate_is_for_its_own_input() {
    let folder = Folder::new();
    folder.run("compute countdown.pw --at n=3 --certificate c.json").exits(0);
    folder.run("check countdown.pw c.json").exits(0).says("assuming n == 3");
    folder.write("d.json", folder.read("c.json").replace("n=3", "n=4"));
    folder.run("check countdown.pw d.json").exits(1).says("does not hold");
}

#[test]
fn the_runs_of_a_python_function_that_have_no_result_are_counted() {
    let folder = Folder::new();
    let compute = |body: &str, options: &str| {
        folder.write(
            "f.py",
            format!("import random\ndef f():\n    x = random.randint(1, 4)\n{body}"),
        );
        folder.run(&format!("compute f.py {options}"))
    };
    let at_times = "    if x == 1:\n        return None\n    return -x\n";
    compute(at_times, "").exits(0).says("-9/4").says("that is 1/4").says("other runs is -3\n");
    compute(at_times, "--measure variance").exits(0).says("that is 1/4").never_says("other runs");
    compute(at_times, "--post 1").exits(0).never_says("no result");
    compute("    return [4, 8][x]\n", "").exits(0).says("that is 3/4").says("other runs is 8\n");
    compute("    return [4, 8][x % 2]\n", "").exits(0).never_says("no result");

    // This chance is irrational, so neither number can be exact.
    let squares = "    while random.random() < 0.5:\n        x += 1\n    y = 0\n    \
        while y * y < x:\n        y += 1\n    if y * y == x:\n        return None\n    return 1\n";
    compute(squares, "").exits(0).says("that is between 0.3667").says("other runs is within ");
}

#[test]
fn an_entry_that_calls_itself_fills_its_arrays_afresh() {
    let program = "def main(n):\n  var a := [7, n], r := 0\n  if (n > 1) { r := main(n - 2) }\n  return 10*r + a[n mod 2]";
    Folder::new().write("p.pw", program).run("compute p.pw --at n=3").exits(0).says("\n    13\n");
}
