//! A fact must hold on every edge that leads to it, and read only what is in scope.

use meanwhile_ir::Measure;
use meanwhile_ir::transformer::Purpose::Fact;

use crate::sketch::Sketch;

/// The programs cost nothing, so they need no summary and owe only what their facts do.
fn sketch(source: &str) -> Sketch {
    Sketch::new(Measure::Cost, source)
}

#[test]
fn the_inputs_are_anything_in_their_ranges() {
    let main = || sketch("global g param p def main(n): skip");
    main().fact_at_entry("main", "p > 0 && p < 1").assert_sound();
    for fact in ["n >= 0", "g <= 0", "p <= 1/2", "false"] {
        main().fact_at_entry("main", fact).assert_fails(&[Fact]);
    }
}

#[test]
fn a_declared_range_is_known_at_the_start() {
    let main = || sketch("def main(n): skip").ranging(1, 2);
    main().fact_at_entry("main", "n >= 1 && n <= 2").assert_sound();
    main().fact_at_entry("main", "n >= 2").assert_fails(&[Fact]);
    main().fact_at_entry("main", "n <= 1").assert_fails(&[Fact]);
}

#[test]
fn a_new_value_is_anything_in_its_support() {
    let cases: [(&str, &str, &[&str]); 8] = [
        ("max(n, 1)", "x >= 1 && x >= n", &["x >= 2", "x <= n", "x <= 1"]),
        ("Discrete(1/2: n, 1/2: 1, 0: 9)", "x <= n^2 + 1", &["x >= 1", "x >= n"]),
        ("Bernoulli([n > 0])", "x <= n^2 && x >= 0", &["x <= 0", "x >= 1"]),
        ("Uniform(m, n)", "x >= m && x <= n && m <= n", &["x > m", "x < n", "m < n"]),
        ("Choose(m, n)", "x >= m && x <= n", &["x > m", "x < n"]),
        ("Binomial(n, 1/2)", "x >= 0 && x <= n", &["x > 0", "x < n", "n > 0"]),
        ("Hypergeometric(3, m, n)", "x >= 0 && x <= m && x <= n", &["x > 0", "x < m", "x < n"]),
        ("Geometric(1/2)", "x >= 1", &["x >= 2", "x <= 2"]),
    ];
    for (value, strongest, too_strong) in cases {
        let main = sketch(&format!("def main(m, n): var x := {value}"));
        let at = if value.starts_with("max") { "x :=" } else { value };
        main.clone().fact_after(at, strongest).assert_sound();
        too_strong.iter().for_each(|fact| main.clone().fact_after(at, fact).assert_fails(&[Fact]));
    }
}

#[test]
fn a_write_ends_what_was_known_of_its_variable_alone() {
    for (write, at) in [("x := x - 1", "x := x"), ("x := Uniform(0, 1)", "Uniform")] {
        let main = sketch(&format!("def main(x, y): x := 1; y := 1; {write}"));
        let main = main.fact_after("x := 1", "x >= 1").fact_after("y := 1", "x >= 1 && y >= 1");
        main.clone().fact_after(at, "y >= 1 && x >= 0").assert_sound();
        main.fact_after(at, "x >= 1").assert_fails(&[Fact]);
    }
}

#[test]
fn a_value_too_large_to_convert_may_be_anything() {
    let main = sketch("def main(x): x := x^100");
    main.assert_sound();
    main.fact_after("x :=", "x <= 0").assert_fails(&[Fact]);
    let branch = sketch("def main(x): if (x^100 > 0) { skip }");
    (0..2).for_each(|block| branch.clone().fact_in("if", block, "false").assert_fails(&[Fact]));
}

#[test]
fn a_tick_teaches_nothing_and_an_abort_leads_nowhere() {
    sketch("def main(): skip def unused(n): tick(n)")
        .fact_after("tick", "n >= 0")
        .assert_fails(&[Fact]);
    sketch("def main(n): abort").fact_after("abort", "false").assert_sound();
}

#[test]
fn each_block_of_a_branch_knows_its_guard_and_no_more() {
    let guards = [
        ("n > 0", ["n >= 1", "n <= 0"], ["n >= 2", "n <= -1"]),
        ("Bernoulli(n/2)", ["n >= 1", "n <= 1"], ["n >= 2", "n <= 0"]),
        ("*", ["true", "true"], ["false", "false"]),
    ];
    for (guard, known, unknown) in guards {
        let main = sketch(&format!("def main(n): if ({guard}) {{ skip }}"));
        for block in 0..2 {
            main.clone().fact_in("if", block, known[block]).assert_sound();
            main.clone().fact_in("if", block, unknown[block]).assert_fails(&[Fact]);
        }
    }
}

#[test]
fn both_blocks_of_a_branch_lead_to_its_end() {
    let main = sketch("def main(n): if (n > 0) { skip }");
    let main = main.fact_in("if", 0, "n >= 1").fact_in("if", 1, "n <= 0");
    main.clone().fact_after("if", "n >= 1").assert_fails(&[Fact]);
    main.fact_after("if", "n <= 0").assert_fails(&[Fact]);
}

#[test]
fn a_fact_at_the_head_of_a_loop_holds_at_first_and_is_preserved() {
    let looping = |start: &str, step: &str| {
        sketch(&format!("def main(x): x := {start}; while (*) {{ x := x + {step} }}"))
            .fact_between("x :=", "while", "x >= 0")
    };
    looping("0", "1").assert_sound();
    looping("0", "-1").assert_fails(&[Fact]);
    looping("0", "1").fact_after("x :=", "true").assert_fails(&[Fact]);
    looping("0", "1").fact_after("while", "x >= 1").assert_fails(&[Fact]);
    looping("0", "1").fact_after("x := x", "true").assert_fails(&[Fact]);
}

#[test]
fn a_break_leaves_the_innermost_loop() {
    let nested = sketch("def main(x, y): while (x > 0) { while (y > 0) { skip } }");
    let nested = nested.fact_in("while (x", 1, "x <= 0").fact_in("while (y", 1, "y <= 0");
    let nested = nested.fact_after("while (y", "y <= 0");
    nested.clone().fact_after("while (x", "x <= 0").assert_sound();
    nested.fact_after("while (x", "y <= 0").assert_fails(&[Fact]);
}

#[test]
fn every_call_shows_the_entry_facts_and_every_return_the_exit_facts() {
    let calling = sketch("def main(): var r := next(1) def next(n): return n + 1");
    calling.clone().fact_at_entry("next", "n >= 1").assert_sound();
    calling.clone().fact_at_entry("next", "n >= 2").assert_fails(&[Fact]);
    calling.clone().fact_at_entry("next", "false").assert_fails(&[Fact]);
    calling.clone().fact_at_exit("next", "result >= n + 2").assert_fails(&[Fact]);
    let returning = calling.fact_at_exit("next", "result >= n + 1").fact_after("return", "false");
    returning.clone().fact_after("next", "r >= 2").assert_sound();
    returning.fact_after("next", "r >= 3").assert_fails(&[Fact]);
}

#[test]
fn a_call_keeps_the_facts_about_what_it_cannot_write() {
    let source = "global g
        def main(n): n := 0; g := 0; outer()
        def outer(): inner()
        def inner(): while (*) { g := main(1) }";
    let main = sketch(source).fact_after("n := 0", "n <= 0");
    let main = main.fact_between("g := 0", "outer", "n <= 0 && g <= 0");
    main.clone().fact_after("outer", "n <= 0").assert_sound();
    main.assert_fails(&[Fact]);
}

#[test]
fn a_fact_reads_only_what_is_in_scope() {
    let main = || sketch("def main(m): f(m, m) def f(kept, moved): var own := 0; moved := 0");
    let strays = [
        main().fact_at_entry("f", "own >= 0"),
        main().fact_at_entry("f", "m >= 0"),
        main().fact_at_exit("f", "moved >= 0"),
        main().fact_at_exit("f", "own >= 0"),
        main().fact_at_exit("f", "m >= 0"),
        main().fact_after("moved := 0", "m >= 0"),
        main().fact_after("moved := 0", "result >= 0"),
    ];
    strays.iter().for_each(|sketch| sketch.assert_ill_formed("a variable that is out of scope"));
    main().fact_at_exit("f", "kept^2 >= 0").assert_sound();
}
