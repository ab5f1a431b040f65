//! `analyze`: the question, and the forms of the answer.

use serde_json::json;

use crate::common::{BALLS, BALLS_BOUND, Folder, PGCL};

#[test]
fn the_answer_says_what_was_measured() {
    let folder = Folder::new();
    let run = folder.run("analyze balls.pw --at n=10");
    let expected =
        "The expected result of balls(n) is exactly\n    1/5*max(n, 0)\nAt n = 10 that is 2.\n";
    assert_eq!((run.exits(0).out.as_str(), run.err.as_str()), (expected, ""));

    for (arguments, quantity) in [
        ("countdown.pw", "expected cost of countdown(n)"),
        ("countdown.pw --measure steps", "expected number of steps of countdown(n)"),
        ("countdown.pw --post 1", "probability that countdown(n) ends normally"),
        ("balls.pw --post 2*result", "expected value of 2*result after balls(n)"),
        ("balls.pw --post '[result >= 1]'", "probability that balls(n) ends with result >= 1"),
        ("down.pgcl", "expected cost of the program"),
    ] {
        folder.run(arguments).exits(0).says(quantity);
    }
}

#[test]
fn json_has_the_fields_that_scripts_rely_on() {
    let mut line = Folder::new().run("balls.pw --json --at n=7 --assume 'n != 3'").exits(0).json();
    assert!(line["seconds"].take().is_f64() && line["bound"].take().is_string());
    assert_eq!(line["solvers"].take()[0]["solver"], "builtin");
    let expected = json!({
        "file": "balls.pw", "status": "bounded", "entry": "balls", "measure": "value",
        "inputs": ["n"], "assume": "n != 3", "value": "7/5", "solver": "builtin",
        "at": "n=7", "warnings": [],
        "exact": true, "lower_value": "7/5", "lower": "1/5*max(n, 0)", "bound": null, "seconds": null, "solvers": null,
    });
    assert_eq!(line, expected);
}

#[test]
fn standard_input_is_read_in_either_language() {
    let folder = Folder::new();
    assert_eq!(folder.run_on_input("- --json", BALLS).bounded("bound"), BALLS_BOUND);
    let run = folder.run_on_input("- --language pgcl --json --at x=4", PGCL);
    assert_eq!(run.bounded("value"), "8");
    folder.run_on_input("-", "def f(): return y").exits(2).complains("<stdin>:1:17");
}

#[test]
fn the_entry_can_be_chosen() {
    let folder = Folder::new();
    folder.write("two.pw", "def main(): return 1\ndef other(): return 2");
    assert_eq!(folder.run("two.pw --json").bounded("bound"), "1");
    assert_eq!(folder.run("two.pw --json --entry other").bounded("bound"), "2");
    folder.run("two.pw --entry ohter").exits(2).complains("did you mean `other`?");
}

#[test]
fn values_of_options_may_start_with_a_minus() {
    let arguments = "balls.pw --post -result --assume '-n <= 0' --prove '-n + 2*n' --json";
    assert_eq!(Folder::new().run(arguments).bounded("bound"), "-n + 2*n");
}

#[test]
fn a_claim_that_is_shown_is_the_bound_as_it_was_written() {
    let folder = Folder::new();
    let arguments = "balls.pw --assume 'n >= 0' --prove 'n / 4'";
    assert_eq!(folder.run(&format!("{arguments} --json")).bounded("bound"), "n / 4");
    folder.run(arguments).says("Proved: the expected result").says("n / 4\nassuming n >= 0");
}

#[test]
fn a_claim_in_pgcl_is_printed_in_the_syntax_of_bounds() {
    let folder = Folder::new();
    let run = folder.run("down.pgcl --ert --post 0 --pre '2*x + (x - 3)' --json");
    assert_eq!(
        (run.bounded("measure"), run.bounded("bound")),
        (json!("cost"), json!("2*x + max(x - 3, 0)"))
    );

    let run = folder.run(r"down.pgcl --ert --pre '[x < 5]*8 + [not (x < 5)]*\infty' --json");
    assert!(run.bounded("assume").as_str().unwrap().contains("x < 5"), "{run}");
}

#[test]
fn a_claim_that_is_not_shown_is_not_called_false() {
    let folder = Folder::new();
    // The demon and its length keep the array from being reduced.
    let half = "def f(n): var a[99]; a[Bernoulli(1/2)] := 2; { skip } <> { skip }
        if (a[0] > 0) { tick(n) }";
    folder.write("half.pw", half);
    let run = folder.run("half.pw --prove 'max(n, 0)/2' --json");
    run.exits(1).reports("unknown", "found is max(n, 0)").reports("unknown", "may hold");
    let run = folder.run("half.pw --prove 'max(n, 0)/2'");
    run.exits(1).says("not shown").says("may hold").says("    max(n, 0)\n").never_says("false");
}

#[test]
fn unknown_shows_the_place_and_what_might_help() {
    let folder = Folder::new();
    let run = folder.run("forever.pw");
    run.exits(1).says("No bound was found").says("forever.pw:2:3").says("while (true)");
    run.says("There may be one").says("`--assume`").never_says("unbounded");
    folder.run("forever.pw --json").exits(1).reports("unknown", "forever.pw:2:3");
}

#[test]
fn running_out_of_time_is_its_own_status() {
    let folder = Folder::new();
    folder.run("forever.pw --timeout 1e-9 --json").exits(1).reports("timeout", "time ran out");
    folder.run("forever.pw --timeout 1e-9").exits(1).says("a longer `--timeout`");
    assert_eq!(folder.run("balls.pw --timeout 1e300 --json").bounded("bound"), BALLS_BOUND);
}

#[test]
fn a_result_that_may_be_negative_gets_a_note() {
    let folder = Folder::new();
    folder.write("signed.pw", "def f(): return Uniform(-1, 1)");
    folder.run("signed.pw --measure value").exits(0).says("1/3").says("max(result, 0)");
    folder.run("signed.pw --post result^2").exits(0).never_says("note");
}

#[test]
fn a_long_fraction_gets_a_decimal_and_an_irrational_value_is_rounded_up() {
    let folder = Folder::new();
    folder.write("rare.pw", "def f(n): return Bernoulli(1234/4321)");
    folder.run("rare.pw").says("exactly\n    1234/4321  (about 0.285582)");
    folder.run("rare.pw --at n=0").says("that is 1234/4321 (about 0.285582).");
    let run = folder.run("rare.pw --prove '1 + log2(n)' --at n=3 --json");
    assert_eq!(run.bounded("value"), "2.584963");
}

#[test]
fn a_piecewise_bound_is_laid_out_as_cases() {
    let folder = Folder::new();
    folder.write("cases.pw", "def f(n, m): if (n > m) { return 3 } else if (n < m) { return 7 }");
    folder
        .run("cases.pw")
        .exits(0)
        .says("\n    3   if ")
        .says("\n    7   if ")
        .says("\n    0   otherwise\n");
}

#[test]
fn values_that_a_bound_does_not_cover_are_refused() {
    let folder = Folder::new();
    folder.write("param.pw", "param p\ndef f(): return Bernoulli(p)");
    for (arguments, reason) in [
        ("balls.pw --at m=1", "`m` is not an input; the program has `n`"),
        ("balls.pw --at n=1/2", "`n` must be an integer"),
        ("balls.pw --at ''", "no value is given for `n`"),
        ("balls.pw --at n=1 --assume 'n > 1'", "do not meet the assumption `n > 1`"),
        ("down.pgcl --at x=-1", "`x` must be at least 0"),
        ("param.pw --at p=1", "`p` must be strictly between 0 and 1"),
        ("balls.pw --at n=1,n=2", "`n` is given twice"),
        ("balls.pw --at 10", "as in `n=10`"),
        ("balls.pw --at n=ten", "expected a number"),
    ] {
        let run = folder.run(&format!("{arguments} --json"));
        run.exits(2).reports("error", reason).complains(reason);
    }
}

#[test]
fn latex_is_for_a_paper() {
    let folder = Folder::new();
    folder.run("balls.pw --latex").exits(0).says(r"\frac{").says(r"\max");
    let run = folder.run("balls.pw --latex --json");
    assert!(run.bounded("latex").as_str().unwrap().contains(r"\frac{"));
    assert_eq!(run.bounded("bound"), BALLS_BOUND);
}

#[test]
fn explain_puts_invariants_and_summaries_under_their_lines() {
    let folder = Folder::new();
    let run = folder.run("countdown.pw --explain");
    let (_, after_loop) = run.exits(0).out.split_once("2 |   while (n > 0) {\n").unwrap();
    let (at_loop, _) = after_loop.split_once("3 |").unwrap();
    assert!(at_loop.contains("invariant: E[cost] = 2*max(n, 0)"), "{run}");

    folder.run("down.pgcl --explain").says("invariant: E[cost] = 2*x").never_says("result");

    let explanation = folder.run("balls.pw --explain --json").bounded("explanation");
    let summary = json!({"line": 1, "label": "summary", "text": "E[result] = 1/5*max(n, 0)"});
    assert!(explanation.as_array().unwrap().contains(&summary), "{explanation}");
}

#[test]
fn each_stage_can_be_shown() {
    let folder = Folder::new();
    folder.run("forever.pw --emit ir").says("def forever(n):\n  loop:\n    step\n");
    folder.run("balls.pw --emit inequalities").exits(0).says("line 1: the invariant or summary");
    folder.run("balls.pw --emit cases").exits(0).says("    case n ");
    let listing = folder.run("balls.pw --emit ir --json").bounded("emit");
    assert!(listing.as_str().unwrap().contains("b := balls(n - 1)"), "{listing}");
}

#[test]
fn stats_show_each_stage() {
    let folder = Folder::new();
    folder.run("balls.pw --stats").exits(0).says("reading").says("checking").says("total");
    let stats = folder.run("balls.pw --stats --json").bounded("stats");
    assert!(stats["seconds"]["solving"].is_f64() && stats["systems"].as_u64() > Some(0), "{stats}");
}

#[test]
fn several_files_come_in_order_and_a_bad_one_stops_no_other() {
    let folder = Folder::new();
    let run = folder.run("forever.pw missing.pw balls.pw countdown.pw --json");
    let outcome = |line: &serde_json::Value| format!("{} {}", line["file"], line["status"]);
    let outcomes: Vec<_> = run.exits(2).lines().iter().map(outcome).collect();
    let expected = "forever.pw unknown, missing.pw error, balls.pw bounded, countdown.pw bounded";
    assert_eq!(outcomes.join(", ").replace('"', ""), expected);
    folder.run("balls.pw forever.pw").exits(1).says("balls.pw\nThe").says("forever.pw\nNo bound");
}

#[test]
fn a_claim_with_an_infinite_part_is_the_claim_that_is_proved() {
    let folder = Folder::new();
    folder.write("odd.pw", "def main(n): tick(1 + n mod 2)");
    let run = folder.run("odd.pw --prove '1 - n mod 2 + [n < 0]*∞'");
    run.exits(1).says("It is false").says("    1 - n mod 2\nassuming not (n < 0)");
    let run = folder.run("odd.pw --prove '[n < 0]*∞ + 3 - (n + 1) mod 2' --assume 'n < 9 // 2'");
    run.exits(0).says("    3 - (n + 1) mod 2\nassuming n < 9 && not (n < 0)\n");
}

#[test]
fn several_at_options_add_up_or_give_several_points() {
    let folder = Folder::new();
    folder.write("two.pw", "def f(n, m): return n*n + m*m");
    let line = folder.run("two.pw --at n=3 --at 'm = 0.0' --json").json();
    assert_eq!([&line["at"], &line["value"]], ["n=3,m = 0.0", "9"]);
    let several = "two.pw --at n=1 --at n=2 --at m=3";
    folder.run(several).says("At m = 3, n = 1 that is 10.\nAt m = 3, n = 2 that is 13.");
    let line = folder.run(&format!("{several} --json")).json();
    assert_eq!([&line["values"][0]["value"], &line["value"]], ["10", "13"]);
    folder.run(&format!("simulate {several}")).says("    13 ").complains("only the last is used");
}

#[test]
fn a_long_number_is_a_decimal_in_prose_and_whole_in_json() {
    let folder = Folder::new();
    folder.write("hire.pw", "def f(n): for i in 1..n { tick(1/i) }");
    let run = folder.run("hire.pw --at n=1000");
    assert!(run.says("that is about 7.48547.").out.len() < 200, "{run}");
    assert!(
        folder.run("hire.pw --at n=1000 --json").bounded("value").as_str().unwrap().len() > 800
    );
    folder.write("levels.pw", "def f(n): while (n > 0) { tick(1); n := Binomial(n, 1/2) }");
    folder.run("levels.pw --assume 'n == 600000'").says("log2(600000)").says("  (about ");
}

#[test]
fn overlapping_pieces_become_a_table_and_the_natural_case_comes_first() {
    let folder = Folder::new();
    folder.write("hit.pw", "def f(a): return max(Uniform(1, 6) + Uniform(1, 6) - a, 0)");
    let run = folder.run("hit.pw");
    let rows =
        run.out.lines().skip(1).map(|row| row.split_whitespace().collect::<Vec<_>>().join(" "));
    let rows: Vec<_> = rows.collect();
    assert_eq!(
        [&rows[0], &rows[5], &rows[6]],
        ["7 - a if a <= 2", "(12 - a)/36 if 11 <= a <= 12", "0 otherwise"]
    );

    folder.write(
        "sum.pw",
        "def f(z, flip): while (flip == 0) { { flip := 1 } [1/2] { z += 1 } } { skip } <> { skip } return z",
    );
    folder.run("sum.pw").says("at most\n    z + [flip == 0]   if z >= 0\nand in general at most\n");
}

#[test]
fn a_procedure_that_returns_nothing_has_no_fact_about_its_result() {
    Folder::new().run("countdown.pw --explain").says("summary").never_says("result");
}

#[test]
fn a_post_reads_the_parameters_as_they_were_at_the_start() {
    let folder = Folder::new();
    folder.write("grow.pw", "def f(n): for i in 1..3 { n += Bernoulli(1/2) } return n");
    let run = folder.run("grow.pw --post 'result - n' --certificate proof.json --explain");
    run.exits(0).says("exactly\n    3/2  (or 1.5)\n").says("initial(n)");
    folder.run("check grow.pw proof.json").exits(0);
}

#[test]
fn a_long_coefficient_is_shortened_unless_it_is_the_true_value() {
    let folder = Folder::new();
    let bound = |program| folder.write("a.pw", program).run("a.pw --json").bounded("bound");
    let longest = |bound: &str| bound.split(|c: char| !c.is_ascii_digit()).map(str::len).max();
    for program in [
        "def f(n): while (n > 0) { n -= Binomial(12, 1/3); tick(1); { skip } <> { skip } }",
        "def f(n): while (n > 0) { n := Binomial(n, 1/3); tick(1) }",
        "def main(n): f(); return n def f(): { skip } [1/3] { f(); f(); f() }",
    ] {
        assert!(longest(bound(program).as_str().unwrap()) <= Some(3), "{}", bound(program));
    }
    let wins = "def f(n): var s; for i in 1..n { s += [Binomial(12, 1/3) > 4] } return s";
    assert_eq!(bound(wins), "65275/177147*max(n, 0)");
}

#[test]
fn a_measure_that_does_not_depend_on_an_array_keeps_its_formula() {
    let folder = Folder::new();
    let run = |program| folder.write("a.pw", program).run("a.pw --json --at n=4");
    let shuffle = "def f(n): var a[n]; for i in 1..n - 1 {
        var j := Uniform(0, i), t := a[i]; a[i] := a[j]; a[j] := t; tick([j != i]) }";
    let line = run(shuffle).json();
    assert_eq!([&line["value"], &line["exact"]], [&json!("23/12"), &json!(true)]);
    let table =
        "global prize := [0, 0, 5, 20] def f(n): for i in 1..n { tick(prize[Uniform(0, 3)]) }";
    assert_eq!(run(table).bounded("value"), "25");

    let hits = "def f(n): var a[99]; a[0] := 1; for i in 1..n { tick([a[Uniform(0, 1)] > 0]) }";
    let line = run(hits).json();
    assert_eq!([&line["value"], &line["exact"]], [&json!("4"), &json!(false)]);
    run("def f(n): var a[99]; a[0] := n; return a[0]")
        .exits(1)
        .reports("unknown", "read from an array");
}
