//! The rules for lower bounds. Each side condition is broken by a derivation that keeps all the
//! others and claims something false. The comments give the truth.

use meanwhile_ir::Measure::{self, Cost, Mean, Value};
use meanwhile_ir::transformer::Purpose::{
    Bound, Convergence, Cut, Demon, Divergence, Induction, Post, Premise, Sign, Termination,
    Variant,
};

use crate::sketch::Sketch;

const FIRST: &[(usize, &str)] = &[(0, "1")];
const SECOND: &[(usize, &str)] = &[(1, "1")];
const N: &str = "[n >= 0]*n";
const NONE: [&str; 2] = ["0", "0"];
const COUNTDOWN: &str = "def main(n): while (n > 0) { n := n - 1; tick(1) }";
const IDLE: &str = "def main(n): while (n > 0) { skip }";
const FAIR_WALK: &str =
    "def main(n): while (n > 0) { { n := n + 1 } [1/2] { n := n - 1 }; tick(1) }";

/// A program that is one loop, with one lower invariant, whose own rule is still to be chosen.
fn looping(source: &str, invariant: &str, bound: &str) -> Sketch {
    Sketch::below(Cost, source)
        .summary("main", invariant, "0")
        .using("while", SECOND, "0")
        .bound(bound, FIRST, "0")
        .invariant("while", invariant, NONE)
}

/// A loop followed by `return 1`, with the claim that it gets there.
fn ending(body: &str, invariant: &str) -> Sketch {
    Sketch::below(Value, &format!("param p\ndef main(n): while (n > 0) {{ {body} }} return 1"))
        .fact_at_exit("main", "result >= 1 && result <= 1")
        .summary("main", invariant, "1")
        .using("while", SECOND, "0")
        .bound("1", FIRST, "0")
        .invariant("while", invariant, ["1", "0"])
}

/// A program without loops or calls, with the claim that its summary's pre bounds it.
fn straight(measure: Measure, source: &str, pre: &str, at_return: &str) -> Sketch {
    Sketch::below(measure, source).summary("main", pre, at_return).bound(pre, FIRST, "0")
}

#[test]
fn a_lower_invariant_is_inductive_and_covers_the_bound() {
    let countdown = |invariant, bound| looping(COUNTDOWN, invariant, bound).variant("while", "n");
    countdown(N, "max(n, 0)").assert_sound();
    countdown(N, "n + 1").assert_fails(&[Bound]);
    countdown("[n >= 0]*2*n", "2*n").assert_fails(&[Induction]);
}

#[test]
fn being_inductive_is_not_enough() {
    // The idle loop costs nothing.
    looping(IDLE, N, "n").assert_ill_formed("neither a variant nor a witness");
}

#[test]
fn a_variant_falls_and_has_room_and_is_an_integer() {
    looping(IDLE, N, "n").variant("while", "n").assert_fails(&[Variant]);
    // Neither of these ends, nor costs anything.
    looping("def main(n): while (true) { n := n - 1 }", "1", "1")
        .variant("while", "n")
        .assert_fails(&[Variant]);
    let rising = "def main(n): while (n > 0) { n := n + 1 }";
    looping(rising, "[n >= 1]", "[n >= 1]")
        .variant("while", "1 + inv(n)")
        .assert_ill_formed("not an integer");
}

#[test]
fn a_variant_falls_on_every_path() {
    // From 2 on it may never end.
    ending("{ n := n - 1 } [1/3] { n := n + 1 }", "1")
        .variant("while", "n")
        .assert_fails(&[Variant]);
    ending("{ n := n - 1 } [1/3] { n := n - 2 }", "1").variant("while", "n").assert_sound();
}

#[test]
fn a_variant_cannot_read_the_ghost_or_the_result() {
    looping(IDLE, N, "n").variant("while", "$old").assert_ill_formed("two things at once");
    looping(IDLE, N, "n").variant("while", "result").assert_ill_formed("reads the result");
}

#[test]
fn a_recursion_has_a_variant_that_falls_and_is_not_negative() {
    let down = Sketch::below(Cost, "def main(n): if (n > 0) { tick(1); main(n - 1) }")
        .fact_in("if", 0, "n >= 1")
        .summary("main", N, "0")
        .using("main(n - 1", FIRST, "0")
        .bound("n", FIRST, "0");
    down.clone().variant("main", "n").assert_sound();
    down.assert_ill_formed("neither a variant nor a witness");

    // None of these costs anything.
    let endless = |source, call| straight(Cost, source, "1", "0").using(call, FIRST, "0");
    endless("def main(n): main(n + 0)", "main(n + 0")
        .variant("main", "n^2")
        .assert_fails(&[Variant]);
    endless("def main(n): main(n - 1)", "main(n - 1").variant("main", "n").assert_fails(&[Variant]);
    endless("def main(n): n := max(n, 0) + 1; main(n - 1)", "main(n - 1")
        .variant("main", "n")
        .assert_ill_formed("parameters that it never assigns");
}

#[test]
fn every_procedure_of_a_recursion_has_a_variant() {
    Sketch::below(Cost, "def main(n): other(n - 1)\ndef other(m): main(m + 1)")
        .summary("main", "1", "0")
        .using("other(n", SECOND, "0")
        .summary("other", "1", "0")
        .using("main(m", FIRST, "0")
        .variant("main", "n^2")
        .bound("1", FIRST, "0")
        .assert_ill_formed("neither a variant nor a witness");
}

#[test]
fn a_witness_has_the_pre_to_spare_in_every_round() {
    let witnessed = |source, pre, witness| {
        looping(source, pre, "[n >= 1]").witness(2).invariant("while", witness, NONE).turned()
    };
    let retry = "def main(n): while (n > 0) { tick(1); { n := 0 } [1/2] { skip } }";
    witnessed(retry, "2*[n >= 1]", "4*[n >= 1]").assert_sound();
    witnessed(IDLE, "2*[n >= 1]", "4*[n >= 1]").assert_fails(&[Convergence]);
    // This one would spare it, by falling for ever.
    witnessed("def main(n): while (true) { n := n - 1 }", "1", "n").assert_fails(&[Sign]);
}

#[test]
fn a_witness_is_an_upper_summary_of_the_same_loop_and_range() {
    let refusal = "no upper summary of the same unit and range";
    let idle = || looping(IDLE, "[n >= 1]", "[n >= 1]");
    idle().witness(1).assert_ill_formed(refusal);
    idle().witness(2).summary("main", "5", "0").turned().assert_ill_formed(refusal);
    idle()
        .witness(2)
        .invariant("while", "0", NONE)
        .turned()
        .given("$any >= 7")
        .assert_ill_formed(refusal);
    idle()
        .witness(2)
        .invariant("while", "1", ["1", "0"])
        .turned()
        .assert_ill_formed("a witness has a post");
}

#[test]
fn a_witness_pays_for_each_recursive_call_with_its_coefficient() {
    // The result is always 0.
    let source = "def main(): if (Bernoulli(1/2)) { var x := main(); return 2*x } return 0";
    let result = "[result >= 0]*result";
    let doubled = |paid| {
        straight(Value, source, "1", result)
            .using("main();", &[(0, "2")], "0")
            .witness(1)
            .summary("main", "2", "0")
            .turned()
            .using("main();", &[(1, paid)], "0")
    };
    doubled("1").assert_ill_formed("does not pay for a recursive call");
    doubled("2").assert_fails(&[Convergence]);
}

#[test]
fn a_recursion_cannot_assume_its_own_termination() {
    Sketch::below(Value, "def main(): main(); return 1")
        .fact_at_exit("main", "result >= 1 && result <= 1")
        .summary("main", "1", "1")
        .without_costs()
        .using("main();", &[], "1")
        .ending("main();", 0)
        .witness(1)
        .summary("main", "1", "0")
        .turned()
        .using("main();", &[], "0")
        .bound("1", FIRST, "0")
        .assert_ill_formed("counts on its own termination");
}

#[test]
fn a_recurrent_loop_has_a_supermartingale_that_often_falls() {
    let walk = |body, height, chance| {
        ending(body, "1").recurrent(2, chance, "1").invariant("while", height, NONE).turned()
    };
    walk("{ n := n + 1 } [1/2] { n := n - 1 }", N, "1/2").assert_sound();
    // None of these is sure to end.
    walk("{ n := n + 1 } [2/3] { n := n - 1 }", N, "1/3").assert_fails(&[Induction]);
    walk("skip", N, "1/2").assert_fails(&[Convergence]);
    walk("skip", N, "0").assert_ill_formed("no chance of progress");
    walk("n := n + 1", "[n >= 1]*inv(n)", "1").assert_ill_formed("not an integer");
    walk("n := n + 1", "-n", "1").assert_fails(&[Sign]);
}

#[test]
fn recurrence_needs_a_ceiling_that_stays_put() {
    // A fair walk without costs is worth nothing, though it ends and `n` is inductive.
    let source = "def main(n): while (n > 0) { { n := n + 1 } [1/2] { n := n - 1 } }";
    let walk = |ceiling| {
        looping(source, N, "n").recurrent(2, "1/2", ceiling).invariant("while", N, NONE).turned()
    };
    walk("2").assert_fails(&[Convergence]);
    walk(N).assert_ill_formed("a ceiling reads a variable");
}

#[test]
fn a_confined_loop_has_finitely_many_states_and_a_way_out_of_each() {
    let confined = |body, height| {
        ending(body, "1").ranging(0, 2).fact_throughout("n >= 0 && n <= 2").confined(height)
    };
    confined("{ n := max(n - 1, 0) } [p] { n := 2 }", "n").assert_sound();
    // None of these is sure to end.
    confined("{ n := 1 } [p] { n := 2 }", "n").assert_fails(&[Convergence]);
    let refusal = "a variable is not confined";
    ending("{ n := n + 1 } [2/3] { n := n - 1 }", "1").confined("n").assert_ill_formed(refusal);
    ending("n := n + 1; { break } [1/(n*n)] { skip }", "1")
        .confined("0")
        .assert_ill_formed(refusal);
    // This ends, and costs nothing.
    looping("def main(n): while (n > 0) { { n := 2*n } [1/2] { n := 0 } }", N, "n")
        .confined("0")
        .assert_ill_formed(refusal);
}

#[test]
fn an_upper_summary_needs_no_sign_only_under_a_variant_that_does_not_rest_on_it() {
    let looping =
        |source| Sketch::new(Cost, source).invariant("while", "n", NONE).bound("0", &[], "0");
    let sign_is_owed = |sketch: Sketch| sketch.owes(Sign);
    assert!(sign_is_owed(looping(IDLE)));
    assert!(!sign_is_owed(looping(IDLE).variant("while", "n")));
    assert!(sign_is_owed(
        looping("def main(n): while (n > 0) { skip } main(n)").variant("while", "n")
    ));
}

#[test]
fn a_negative_post_needs_finitely_many_runs_or_a_floor() {
    let signed = |source, pre| {
        Sketch::below(Mean, source)
            .summary("main", pre, "result")
            .using("while", SECOND, "0")
            .bound(pre, FIRST, "0")
            .invariant("while", pre, ["n", "0"])
    };
    let finite = "def main(n, k): while (k > 0) { k := k - 1; { n := n + 1 } [1/2] { n := n - 1 } } return n";
    signed(finite, "n").variant("while", "k").assert_sound();

    // This wins or loses `4^k*n`, with the chance `2^-(k + 1)` each, and so has no mean.
    let wild = "def main(n): while (true) { n := 4*n; { { n := -n } [1/2] { skip }; break } [1/2] { skip } } return n";
    let nothing = |sketch: Sketch| sketch.invariant("while", "0", NONE).turned();
    nothing(signed(wild, "0").witness(2)).assert_fails(&[Post]);
    let floored = |at_return, at_break| {
        let main = Sketch::below(Mean, wild)
            .summary("main", "0", "result")
            .floor(4)
            .using("while", SECOND, "0");
        nothing(main.bound("0", FIRST, "0").invariant("while", "0", ["n", "0"]).witness(2).floor(3))
            .invariant("while", "0", [at_break, "0"])
            .turned()
            .summary("main", "0", at_return)
            .turned()
            .using("while", &[(3, "1")], "0")
    };
    floored("0", "0").assert_fails(&[Post]);
    floored("-[result <= 0]*result", "-[n <= 0]*n").assert_fails(&[Induction]);
}

#[test]
fn a_frame_passes_only_what_is_sure_to_end() {
    // `spin` never returns, so nothing is paid.
    let source = "def main(): spin(); tick(6)\ndef spin(): abort";
    let after = || straight(Cost, source, "6", "0").using("spin();", &[], "6");
    after().assert_fails(&[Sign]);
    let with = |pre, post| after().ending("spin();", 1).summary("spin", pre, post).without_costs();
    with("0", "1").assert_fails(&[Termination]);
    with("1", "1").turned().assert_ill_formed("a summary of termination bounds something else");

    // Half of the runs get through, and a post of 2 or a tick must not make up for the others.
    let source = "def main(): half(); tick(6)\ndef half(): { abort } [1/2] { skip }";
    let half = straight(Cost, source, "6", "0").using("half();", &[], "6").ending("half();", 1);
    half.summary("half", "1", "2").without_costs().assert_ill_formed("bounds something else");
    let source = "def main(): pay(); tick(6)\ndef pay(): tick(1); abort";
    let paying = straight(Cost, source, "6", "0").using("pay();", &[], "6").ending("pay();", 1);
    paying.summary("pay", "1", "1").assert_ill_formed("bounds something else");
}

#[test]
fn a_use_has_coefficients_of_the_right_sign_and_counts_costs_once() {
    let source = "def main(): pay();\ndef pay(): tick(1)";
    let calling = |bound, parts| straight(Cost, source, bound, "0").using("pay();", parts, "0");
    calling("1", SECOND).summary("pay", "1", "0").assert_sound();
    calling("2", &[(1, "2")])
        .summary("pay", "1", "0")
        .assert_ill_formed("more often than they are paid");
    calling("2", &[(1, "1"), (1, "1")])
        .summary("pay", "1", "0")
        .assert_ill_formed("more often than they are paid");
    calling("5", &[(1, "-1")]).summary("pay", "-5", "0").without_costs().assert_fails(&[Sign]);
    calling("5", SECOND).summary("pay", "5", "0").turned().assert_fails(&[Sign]);
    calling("5", SECOND).summary("pay", "5", "4").assert_fails(&[Premise]);
}

#[test]
fn a_cut_and_an_open_choice_go_downwards() {
    straight(Cost, "def main(): tick(1); tick(2)", "4", "0")
        .cut("tick(1)", "3")
        .assert_fails(&[Cut]);
    let choosing = |term| {
        straight(Cost, "def main(): if (*) { tick(1) } else { tick(2) }", term, "0")
            .demon("if", term)
    };
    choosing("1").assert_sound();
    choosing("3").assert_fails(&[Demon]);
}

#[test]
fn a_strategy_is_one_that_a_demon_could_follow() {
    let choosing = |pre, term| {
        straight(Cost, "def main(): if (*) { tick(1) } else { tick(2) }", pre, "0")
            .strategy("if", term)
    };
    choosing("2", "0").assert_sound();
    choosing("3", "0").assert_fails(&[Induction]);

    let picking = |pre, term| {
        straight(Cost, "def main(): var x := Choose(0, 1); tick(4*x - 4*x*x)", pre, "0")
            .strategy("Choose", term)
    };
    // Both picks pay 0. A pick of 1/2 would pay 1.
    picking("1", "1/2").assert_ill_formed("no integer");
    // A pick is moved into the range, so the most is 1.
    straight(Cost, "def main(): var x := Choose(0, 1); tick(x)", "5", "0")
        .strategy("Choose", "5")
        .assert_fails(&[Induction]);
    // The coin pays half of the time, whatever the demon would like.
    straight(Cost, "def main(): if (Bernoulli(1/2)) { tick(1) }", "1", "0")
        .strategy("if", "1")
        .assert_ill_formed("no demonic choice");
}

#[test]
fn a_strategy_cannot_read_a_logical_variable() {
    // With it, one run could serve the summary for `$any = 0` and the one for `$any = 1`.
    let source = "def main(): if (*) { return 0 } return 1";
    straight(Cost, source, "0", "0").strategy("if", "$any").assert_ill_formed("out of scope");
}

#[test]
fn an_upper_bound_fixes_no_strategy_and_only_a_mean_can_be_negated() {
    // The demon gets 2.
    let source = "def main(): if (*) { return 1 } return 2";
    let negated = Sketch::below(Mean, source)
        .summary("main", "-1", "-result")
        .bound("1", FIRST, "0")
        .claiming_the_opposite();
    negated.strategy("if", "1").assert_ill_formed("for every strategy");
    straight(Cost, "def main(): tick(1)", "0", "0")
        .claiming_the_opposite()
        .assert_ill_formed("from the other side");
}

#[test]
fn an_upper_bound_rests_on_no_lower_summary() {
    Sketch::new(Value, "def main(): return 1")
        .summary("main", "0", "[result >= 0]*result")
        .turned()
        .bound("0", FIRST, "0")
        .assert_ill_formed("rests on a lower summary");
}

/// The claim that a loop costs infinitely much from every positive `n`.
fn diverging(source: &str, potential: &str, rate: &str) -> Sketch {
    looping(source, "[n >= 1]*$any", "[n >= 1]").divergent(potential, rate).infinite()
}

#[test]
fn a_loop_diverges_by_a_potential_that_does_not_fall_and_is_paid_for() {
    diverging(FAIR_WALK, N, "1/2").assert_sound();
    // Each of these has a finite cost.
    diverging(COUNTDOWN, N, "1/2").assert_fails(&[Divergence]);
    diverging(IDLE, N, "1/2").assert_fails(&[Divergence]);
    diverging(IDLE, N, "0").assert_ill_formed("at a rate above 0");
    let all_or_nothing = "def main(n): while (n > 0) { { n := 2*n } [1/2] { n := 0 }; tick(1) }";
    diverging(all_or_nothing, N, "1/2").assert_fails(&[Divergence]);
    diverging(IDLE, "0", "1/2").assert_fails(&[Divergence]);
    diverging(IDLE, "[n >= 1]*1/2", "1/2").assert_ill_formed("not an integer");
}

#[test]
fn a_potential_is_never_negative() {
    // It pays once. The fall to 0 would be made up for by a rise from below, if there could be one.
    let source = "def main(n): while (n == 1) { tick(2); { n := 0 } [1/2] { n := 2 } }";
    looping(source, "[n >= 1 && n <= 1]*$any", "[n >= 1 && n <= 1]")
        .divergent("[n >= 1 && n <= 1] - [n >= 0 && n <= 0]", "1")
        .infinite()
        .assert_fails(&[Divergence]);
}

#[test]
fn infinite_means_above_a_line_that_rises_and_is_said_from_below() {
    // The countdown costs `n`.
    looping(COUNTDOWN, N, "[n >= 1]").variant("while", "n").infinite().assert_fails(&[Bound]);
    let capped = "[n >= 1]*[$any >= 1 && $any <= 1]";
    looping(COUNTDOWN, capped, "[n >= 1]").variant("while", "n").infinite().assert_fails(&[Bound]);
    // The walk costs nothing from 0.
    diverging(FAIR_WALK, N, "1/2").bound("[n >= 0]", FIRST, "0").assert_fails(&[Bound]);
    Sketch::new(Cost, "def main(): skip")
        .summary("main", "0", "0")
        .bound("1", FIRST, "0")
        .infinite()
        .assert_ill_formed("only a lower bound");
}
