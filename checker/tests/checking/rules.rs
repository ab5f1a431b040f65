//! The rules for summaries, uses, demons and cuts: each condition, kept and broken.

use meanwhile_ir::Measure::{Cost, Steps, Value, Variance};
use meanwhile_ir::transformer::Purpose::{Bound, Cut, Demon, Fact, Induction, Post, Premise, Sign};

use crate::sketch::Sketch;

/// The first summary, once.
const FIRST: &[(usize, &str)] = &[(0, "1")];
/// The second summary, once.
const SECOND: &[(usize, &str)] = &[(1, "1")];
const RESULT: &str = "[result >= 0]*result";
const N: &str = "[n >= 0]*n";

/// A program that is one loop, with one invariant.
fn looping(source: &str, invariant: &str, bound: &str) -> Sketch {
    Sketch::new(Cost, source)
        .summary("main", invariant, "0")
        .using("while", SECOND, "0")
        .invariant("while", invariant, ["0", "0"])
        .bound(bound, FIRST, "0")
}

#[test]
fn an_invariant_is_inductive_and_the_bound_covers_it() {
    let source = "def main(n): while (n > 0) { n := n - 1; tick(1) }";
    looping(source, N, "max(n, 0)").assert_sound();
    looping(source, N, "max(n, 0) - [n == 2]/1000").assert_fails(&[Bound]);
    looping(source, "[n >= 0]*999/1000*n", "max(n, 0)").assert_fails(&[Induction]);
}

#[test]
fn an_invariant_that_can_be_negative_proves_nothing() {
    looping("def main(n): while (true) { n := n - 1; tick(1) }", "n", "n").assert_fails(&[Sign]);
}

#[test]
fn a_recursive_summary_that_can_be_negative_proves_nothing() {
    Sketch::new(Cost, "def main(n): tick(1); main(n - 1)")
        .summary("main", "n", "0")
        .using("main(n - 1)", FIRST, "0")
        .bound("n", FIRST, "0")
        .assert_fails(&[Sign]);
}

#[test]
fn no_post_can_be_negative() {
    let main = || Sketch::new(Cost, "def main(n): while (n > 1) { return n }");
    let with_posts = |posts| main().invariant("while", N, posts);
    with_posts([N, RESULT]).assert_sound();
    with_posts(["n", RESULT]).assert_fails(&[Post]);
    with_posts([N, "result"]).assert_fails(&[Post]);
    Sketch::new(Cost, "def main(n): return n").summary("main", N, "result").assert_fails(&[Post]);
}

#[test]
fn no_coefficient_and_no_frame_can_be_negative() {
    let main = Sketch::new(Value, "def main(): abort")
        .fact_after("abort", "false")
        .fact_at_exit("main", "false")
        .summary("main", "1", "0");
    main.clone().bound("1", FIRST, "0").assert_sound();
    main.clone().bound("-1", &[(0, "-1")], "0").assert_fails(&[Sign]);
    main.bound("-1", &[], "-1").assert_fails(&[Sign]);
}

#[test]
fn a_coefficient_cannot_owe_its_sign_to_what_holds_afterwards() {
    let after = |frame| {
        Sketch::new(Value, "def main(n): while (n < 0) { skip } return n")
            .fact_in("while", 1, "n >= 0")
            .fact_after("while", "n >= 0")
            .summary("main", N, RESULT)
            .using("while", &[], frame)
            .bound("max(n, 0)", FIRST, "0")
    };
    after(N).assert_sound();
    after("n").assert_fails(&[Sign]);
}

#[test]
fn a_coefficient_reads_nothing_that_the_callee_may_change() {
    let source = "global g, h
        def main(): outer(); return h
        def outer(): inner()
        def inner(): g := g + 1";
    let main = |coefficient, frame| {
        Sketch::new(Value, source)
            .summary("main", "[h >= 0]*h", RESULT)
            .using("outer", &[(1, coefficient)], frame)
            .summary("outer", "1", "1")
            .using("inner", &[], "1")
            .bound("max(h, 0)", FIRST, "0")
    };
    main("[h >= 0]*h", "0").assert_sound();
    main("0", "[h >= 0]*h").assert_sound();
    for changing in ["[g >= 0]", "H(g)", "result^2"] {
        main(changing, "0").assert_ill_formed("a coefficient reads a variable that the loop or");
        main("0", changing).assert_ill_formed("a coefficient reads a variable that the loop or");
    }
}

#[test]
fn a_coefficient_reads_nothing_that_the_loop_may_change() {
    for body in ["g := 1", "g := Uniform(0, 1)", "g := one()", "set()", "while (*) { set() }"] {
        let source = format!(
            "global g def main(): while (g < 0) {{ {body} }} def one(): return 1 def set(): g := 1"
        );
        let main =
            Sketch::new(Cost, &source).summary("main", "g^2", "0").using("while", &[], "g^2");
        main.assert_ill_formed("a coefficient reads a variable that the loop or");
    }
}

#[test]
fn the_posts_cover_what_follows() {
    let main = |coefficient| {
        Sketch::new(Value, "def main(n): var r := same(n - 1); return 2*r def same(m): return m")
            .summary("main", "[n >= 1]*(2*n - 2)", RESULT)
            .using("same", &[(1, coefficient)], "0")
            .summary("same", "[m >= 0]*m", RESULT)
            .bound("2*max(n - 1, 0)", FIRST, "0")
    };
    main("2").assert_sound();
    main("1").assert_fails(&[Premise]);
    main("3").assert_fails(&[Induction]);
    main("2").bound("0", &[], "0").assert_fails(&[Premise]);
}

#[test]
fn a_return_inside_a_loop_does_not_reach_the_code_after_it() {
    let main = |pre, at_return| {
        Sketch::new(Value, "def main(n): while (n > 0) { return n } return 0")
            .summary("main", pre, RESULT)
            .using("while", SECOND, "0")
            .invariant("while", pre, ["0", at_return])
            .bound("max(n, 0)", FIRST, "0")
    };
    main(N, RESULT).assert_sound();
    main("0", "0").assert_fails(&[Premise]);
    main("0", RESULT).assert_fails(&[Induction]);
}

#[test]
fn costs_are_counted_by_a_summary_with_the_coefficient_one() {
    let main = || Sketch::new(Cost, "def main(): tick(1)");
    let reason = "no summary with the coefficient 1 counts the costs";
    main().summary("main", "1", "0").bound("1", FIRST, "0").assert_sound();
    main().assert_ill_formed(reason);
    main().summary("main", "1", "0").bound("1/2", &[(0, "1/2")], "0").assert_ill_formed(reason);
    let free = main().summary("main", "0", "0").without_costs();
    free.clone().bound("0", FIRST, "0").assert_ill_formed(reason);
    free.summary("main", "1", "0").bound("1", &[(1, "1"), (0, "5")], "0").assert_sound();
}

#[test]
fn the_costs_of_a_callee_count_however_deep_they_lie() {
    let source = "def main(): while (*) { a() } def a(): b() def b(): tick(1)";
    for measure in [Cost, Steps] {
        let main = Sketch::new(measure, source).summary("main", "0", "0").using("while", &[], "0");
        main.bound("0", FIRST, "0").assert_ill_formed("counts the costs");
    }
}

#[test]
fn each_measure_counts_its_own_costs() {
    let source = "def main(): tick(5); idle() def idle(): skip";
    for (measure, worth, less) in [(Cost, "5", "4"), (Steps, "1", "1/2")] {
        let main = |pre| {
            Sketch::new(measure, source)
                .summary("main", pre, "0")
                .using("idle", SECOND, "0")
                .summary("idle", "0", "0")
                .bound(pre, FIRST, "0")
        };
        main(worth).assert_sound();
        main(less).assert_fails(&[Induction]);
    }
}

#[test]
fn a_use_names_summaries_of_its_own_unit() {
    let main =
        || Sketch::new(Cost, "def main(): idle() def idle(): skip").summary("main", "0", "0");
    main().assert_ill_formed("no summary is given for a loop or a call");
    main().using("idle", FIRST, "0").assert_ill_formed("no such summary of this loop or callee");
    main().using("idle", SECOND, "0").assert_ill_formed("no such summary of this loop or callee");
}

#[test]
fn a_summary_is_used_within_its_range_only() {
    let main = |argument: &str| {
        Sketch::new(Cost, &format!("def main(m): pay({argument}) def pay(n): tick(n)"))
            .summary("main", "m^2", "0")
            .using("pay", SECOND, "0")
            .summary("pay", "n", "0")
            .given("n >= 0")
            .bound("m^2", FIRST, "0")
    };
    main("m^2").assert_sound();
    main("m").assert_fails(&[Fact]);
}

#[test]
fn a_summary_reads_only_what_both_sides_can_speak_of() {
    let source = "global g
        def main(kept, moved): var own := 0; moved := 0; g := 0; while (own < 1) { own := 1 }";
    let of_main =
        |pre, post| Sketch::new(Cost, source).summary("main", pre, post).using("while", &[], "0");
    for changing in ["moved >= 0", "own >= 0", "g >= 0", "result >= 0"] {
        of_main("0", "0").given(changing).assert_ill_formed("range reads a variable that changes");
    }
    of_main("result^2", "0").assert_ill_formed("reads the result before there is one");
    for (pre, post) in [("own^2", "0"), ("0", "own^2"), ("0", "moved^2")] {
        of_main(pre, post).assert_ill_formed("reads one of its local variables");
    }
    of_main("moved^2 + g^2", "0").given("kept >= 0").assert_sound();

    let of_loop = |posts| Sketch::new(Cost, source).invariant("while", "0", posts);
    of_loop(["result^2", "0"]).assert_ill_formed("reads the result before there is one");
    of_loop(["0", "0"]).given("own >= 0").assert_ill_formed("reads a variable that changes");
    of_loop(["0", "0"]).given("moved >= 0").assert_sound();
}

#[test]
fn a_recursive_call_does_not_confuse_its_variables_with_the_callers() {
    // The callee's `n` is one less, so its post `n` does not cover the caller's.
    let source = "def main(n): if (n > 0) { main(n - 1) } return n";
    let main = |frame| {
        Sketch::new(Value, source)
            .summary("main", N, N)
            .using("main(n - 1)", FIRST, frame)
            .summary("main", N, RESULT)
            .using("main(n - 1)", &[], N)
            .bound("max(n, 0)", SECOND, "0")
    };
    main("[n >= 1]").assert_sound();
    main("0").assert_fails(&[Premise]);
}

#[test]
fn a_term_covers_both_options_of_the_demon() {
    let main = || {
        Sketch::new(Cost, "def main(n): if (*) { tick(n) } else { tick(1) }")
            .summary("main", "[n >= 1]*(n - 1) + 1", "0")
            .bound("max(n, 1)", FIRST, "0")
    };
    main().demon("if", "[n >= 1]*(n - 1) + 1").assert_sound();
    main().demon("if", N).assert_fails(&[Demon]);
    main().demon("if", "1").assert_fails(&[Demon]);
    main().assert_ill_formed("no term is given for a demonic choice");
}

#[test]
fn a_term_covers_every_value_that_the_demon_may_choose() {
    let main = |cost: &str, term| {
        Sketch::new(Cost, &format!("def main(n, x): x := 0; x := Choose(0, n); tick({cost})"))
            .fact_after("x := 0", "x >= 0 && x <= 0")
            .summary("main", N, "0")
            .demon("Choose", term)
            .bound("max(n, 0)", FIRST, "0")
    };
    for cost in ["x", "n - x"] {
        main(cost, "n").assert_sound();
        main(cost, "n - 1").assert_fails(&[Demon]);
    }
    main("x", "x").assert_ill_formed("reads the variable that is chosen");
}

#[test]
fn the_demon_chooses_in_the_state_before_and_forgets_the_old_value() {
    let main = |term| {
        Sketch::new(Cost, "def main(n, x): n := 1; x := 0; x := Choose(n, 2); tick(3 - x)")
            .fact_after("n := 1", "n >= 1")
            .fact_after("x := 0", "n >= 1 && x <= 0")
            .summary("main", "2", "0")
            .demon("Choose", term)
            .bound("2", FIRST, "0")
    };
    main("2").assert_sound();
    main("1").assert_fails(&[Demon]);
}

#[test]
fn a_cut_is_to_a_greater_term() {
    let main = || {
        Sketch::new(Cost, "def main(n): var x := Binomial(n, 1/2); tick(x - 20)")
            .fact_after("Binomial", "x >= 0")
            .summary("main", "[n >= 0]*1/2*n", "0")
            .bound("max(n, 0)/2", FIRST, "0")
    };
    main().cut("Binomial", "x").assert_sound();
    main().cut("Binomial", "x - 1").assert_fails(&[Cut]);
    main().assert_ill_formed("has no closed form");
}

#[test]
fn a_load_is_covered_for_every_element() {
    let source = "def main(): var a[2]; a[0] := 1; var x := a[1]; tick(3*[x > 1])";
    let main = |above| {
        Sketch::new(Cost, source)
            .summary("main", "3", "0")
            .demon("a[1]", above)
            .bound("3", FIRST, "0")
    };
    main("3").assert_sound();
    main("2").assert_fails(&[Demon]);
    main("[x >= 2]*3").assert_ill_formed("the bound on a load from an array reads what is loaded");
}

#[test]
fn no_fact_survives_a_load() {
    let source = "def main(x): var a[2]; x := 0; a[0] := 1; x := a[1]";
    Sketch::new(Cost, source).fact_between("x := 0", "a[0]", "x <= 0").assert_sound();
    Sketch::new(Cost, source).fact_between("x := 0", "a[1]", "x <= 0").assert_fails(&[Fact]);
}

#[test]
fn induction_bounds_neither_a_variance_nor_what_is_conditioned() {
    let refusal = "neither a variance nor a conditioned quantity";
    Sketch::new(Value, "def main(): observe(Bernoulli(1/2))").assert_ill_formed(refusal);
    Sketch::new(Variance, "def main(): skip").assert_ill_formed(refusal);
}
