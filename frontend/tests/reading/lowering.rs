//! What programs become.

use expect_test::{Expect, expect};
use meanwhile_ir::{Expr, Rational, StmtKind, Var, VariableKind};

use crate::listing::listing;
use crate::read_as;

/// Each body is that of `f(x, y)`, beside a global `g` and a `param` `p`.
fn pwhile(bodies: &[&str], expected: Expect) {
    check("t.pw", "global g param p def f(x, y): ", bodies, expected);
}

fn pgcl(bodies: &[&str], expected: Expect) {
    let declarations = "nat x nat y bool b const far := x + near < y const near := 2*3 ";
    check("t.pgcl", declarations, bodies, expected);
}

fn check(name: &str, prefix: &str, bodies: &[&str], expected: Expect) {
    let lower = |body| listing(&read_as(name, &format!("{prefix}{body}")).unwrap().task.program);
    expected.assert_eq(&bodies.iter().map(|body| lower(body) + "\n").collect::<String>());
}

#[test]
fn draws_and_calls_go_straight_to_their_variable() {
    pwhile(
        &[
            "var z, w = 2; x := Uniform(0, y); y :~ f(x - 1, 2); f(0, 0)",
            "x := unif(0, x)",
            "x := bernoulli(p) y := Discrete(0.25: x, 3/4: -1)",
            "x += Geometric(1/2) y -= x + 1",
            "return f(g, max(x, 0))",
        ],
        expect![[r#"
            z := 0; w := 2; x ~ Uniform(0, y); step; y := f(x - 1, 2); step; f(0, 0)
            $1 ~ Uniform(0, x); x := $1
            x ~ Discrete(p, 1, 1 - p, 0); y ~ Discrete(1/4, x, 3/4, -1)
            $1 ~ Geometric(1/2); x := x + $1; y := y - (x + 1)
            $1 := g; $2 := max(x, 0); step; $3 := f($1, $2); return $3
        "#]],
    );
}

#[test]
fn globals_are_read_before_a_later_call() {
    pwhile(
        &[
            "return g + g*x + f(0, 0) + g",
            "g += f(0, 0)",
            "tick(g/2 + Bernoulli(p))",
            "assume(g/2 < f(0, 0))",
            "assume(0 < g < f(0, 0))",
            "f(g, f(0, 0))",
        ],
        expect![[r#"
            $2 := g; step; $1 := f(0, 0); return $2 + $2*x + $1 + g
            $2 := g; step; $1 := f(0, 0); g := $2 + $1
            $1 ~ Discrete(p, 1, 1 - p, 0); tick 1/2*g + $1
            $2 := g; step; $1 := f(0, 0); if 1/2*$2 < $1 {} {abort}
            if 0 < g {$2 := g; step; $1 := f(0, 0); if $2 < $1 {} {abort}} {abort}
            $2 := g; step; $1 := f(0, 0); step; f($2, $1)
        "#]],
    );
}

#[test]
fn conditions_become_branches() {
    pwhile(
        &[
            "if (0 < x <= 5 and not y = 1 or false) { tick(1) }",
            "if (!Bernoulli(p)) { tick(1) } else if (*) { tick(2) } else { tick(3) }",
            "{ tick(1) } <> { tick(2) } <> { { tick(3) } [1/3] {} }",
            "while (x > 0 && y > 0 && Bernoulli(p)) { x -= 1 tick(1) }",
            "while (x > 0 || *) { x -= 1 tick(1) }",
            "if (x > 0 || Bernoulli(p)) { abort } else { x := 1 y := 2 }",
            "assume(0 < Uniform(0, 9) < x)",
            "x := [y > 0] + [*]",
        ],
        expect![[r#"
            if 0 < x <= 5 && !(y == 1) || false {tick 1} {}
            coin p {demon {tick 2} {tick 3}} {tick 1}
            demon {tick 1} {demon {tick 2} {coin 1/3 {tick 3} {}}}
            loop {step; if x > 0 && y > 0 {coin p {x := x - 1; tick 1} {break}} {break}}
            loop {step; if x > 0 {$1 := 0} {demon {$1 := 0} {$1 := 1}}; if $1 == 1 {break} {x := x - 1; tick 1}}
            if x > 0 {abort} {coin p {abort} {x := 1; y := 2}}
            $1 ~ Uniform(0, 9); if 0 < $1 < x {} {abort}
            demon {$1 := 1} {$1 := 0}; x := [y > 0] + $1
        "#]],
    );
}

#[test]
fn a_division_stops_the_run_only_where_it_is_evaluated() {
    pwhile(
        &[
            "tick(x/2 + 1/p)",
            "tick(f(0, 0)/x + f(1, 1))",
            "if (x != 0 && 1/x < y) { tick(1) }",
            "tick(1/(2 - 2))",
        ],
        expect![[r#"
            tick 1/2*x + 1/p
            step; $1 := f(0, 0); if x == 0 {abort} {}; step; $2 := f(1, 1); tick $1/x + $2
            if x != 0 {if x == 0 {abort} {}; if 1/x < y {tick 1} {}} {}
            abort; tick 0
        "#]],
    );
}

#[test]
fn a_for_is_the_while_that_a_person_would_write() {
    pwhile(
        &[
            "for i in 1..x { tick(i) }",
            "for (i in x..x + y) { x *= 2 if i == 3 { break } }",
            "for i in g..g + f(0, 0) { g := 0 }",
            "for i in 1..g { f(0, 0) }",
        ],
        expect![[r#"
            i := 1; loop {step; if i <= x {tick i; i := i + 1} {break}}
            i := x; $1 := x + y; loop {step; if i <= $1 {x := 2*x; if i == 3 {break} {}; i := i + 1} {break}}
            $3 := g; $2 := g; step; $1 := f(0, 0); i := $3; loop {step; if i <= $2 + $1 {g := 0; i := i + 1} {break}}
            i := 1; $1 := g; loop {step; if i <= $1 {step; f(0, 0); i := i + 1} {break}}
        "#]],
    );
}

#[test]
fn what_follows_a_continue_moves_into_the_other_branch_or_behind_a_flag() {
    pwhile(
        &[
            "for i in 1..x { if (i == y) { continue } tick(1) }",
            "while x > 0 { if y > 0 { continue } else if y < -5 { return 1 } else if y < 0 { continue } x -= 1 }",
            "while x > 0 { if y > 0 { if * { continue } tick(1) } x -= 1 }",
            "while x > 0 { while y > 0 { continue; y := 1 } x -= 1 }",
        ],
        expect![[r#"
            i := 1; loop {step; if i <= x {if i == y {} {tick 1}; i := i + 1} {break}}
            loop {step; if x > 0 {if y > 0 {} {if y < -5 {return 1} {if y < 0 {} {x := x - 1}}}} {break}}
            loop {step; if x > 0 {$1 := 0; if y > 0 {demon {$1 := 1} {tick 1}} {}; if $1 == 0 {x := x - 1} {}} {break}}
            loop {step; if x > 0 {loop {step; if y > 0 {} {break}}; x := x - 1} {break}}
        "#]],
    );
}

#[test]
fn an_index_a_divisor_and_an_exponent_have_guards() {
    pwhile(
        &[
            "var a[3]; a[x] += a[2]; y := a[0]; a[3] := 1",
            "var a[x]; a[g] := f(0, 0)",
            "var a := [x, 1]; while (y > 0 && a[y] > 0) { y -= 1 }",
            "var prize := [0, 5, 20]; tick(prize[x] + prize[1])",
            "x := x mod y + 2^y; f(x div y, 0)",
            "tick(1/2^x); observe(x > 0 || Bernoulli(p)); return 0",
        ],
        expect![[r#"
            new a[3]; if x < 0 || x >= 3 {abort} {}; $1 := a[x]; $2 := a[2]; a[x] := $1 + $2; y := a[0]; abort; a[3] := 1
            if x < 0 {abort} {}; $1 := x; new a[$1]; if g < 0 || g >= $1 {abort} {}; $3 := g; step; $2 := f(0, 0); a[$3] := $2
            new a [x, 1]; loop {step; if y > 0 {if y < 0 || y >= 2 {abort} {}; $1 := a[y]; if $1 > 0 {y := y - 1} {break}} {break}}
            new prize [0, 5, 20]; if x < 0 || x >= 3 {abort} {}; $1 := 5*[x == 1] + 20*[x == 2]; $2 := 5; tick $1 + $2
            if y < 1 {abort} {}; if y < 0 {abort} {}; x := x mod y + 2^y; if y < 1 {abort} {}; $1 := x div y; step; f($1, 0)
            if x < 0 {abort} {}; tick 1/2^x; if x > 0 {} {coin p {} {discard}}
        "#]],
    );
}

#[test]
fn the_newer_words_are_not_reserved() {
    check(
        "t.pw",
        "def f(for, in, break, continue, const): ",
        &[
            "for := in break += 1 continue *= 2 const := const for := break",
            "observe(for) for(in) break() def observe(x): skip def for(x): skip def break(): skip",
            "for for in in..in { break } return K*const const K := 2, Q := K/3",
        ],
        expect![[r#"
            for := in; break := break + 1; continue := 2*continue; const := const; for := break
            step; observe(for); step; for(in); step; break()
            for := in; loop {step; if for <= in {break; for := for + 1} {break}}; return 2*const
        "#]],
    );
}

#[test]
fn constants_are_folded() {
    pwhile(
        &[
            "x := -2^2 + 2^3^2 + -7 div 2 + -7 % 3",
            "x := 1 + y + 2*3*x*[1 < 2 < 3] + min(4, abs(-5))",
            "x := y div (2*3) mod 4 * 0",
            "{} [2 + 0*x] {}",
        ],
        expect![[r#"
            x := 58
            x := 5 + y + 6*x
            x := 0*(y div 6 mod 4)
            coin 2 + 0*x {} {}
        "#]],
    );
}

#[test]
fn pgcl_has_its_own_meaning() {
    pgcl(
        &[
            "x := x - y - 1 + 2 - 3; y := 1 - 2; x := 2^3^2",
            "if (not b & far) { skip } { tick(near) }",
            "x := (x + 1) : 1/3 + 2*y : 2/3",
            "b := x = 0 b := true : 0.5 + b : 0.5 b := bernoulli(0.5)",
            "loop(3) { {x := unif_d(1, y)} [1/(x + 1)] {} }",
            "while (b = false) { b := true }",
        ],
        expect![[r#"
            x := max(max(x - y - 1, 0) - 1, 0); y := 0; x := 512
            if !(b == 1) && x + 6 < y {} {tick 6}
            $1 ~ Discrete(1/3, x + 1, 2/3, 2*y); x := $1
            b := [x == 0]; $1 ~ Discrete(1/2, 1, 1/2, [b == 1]); b := $1; b ~ Discrete(1/2, 1, 1/2, 0)
            $1 := 0; loop {if $1 < 3 {if x + 1 == 0 {abort} {}; coin 1/(x + 1) {x ~ Uniform(1, y)} {}; $1 := $1 + 1} {break}}
            loop {step; if [b == 1] == 0 {b := 1} {break}}
        "#]],
    );
}

#[test]
fn a_shadowing_variable_is_another_one_and_its_initialiser_sees_the_outer() {
    let program = read_as("t.pw", "def f(x): { var x := x } return x").unwrap().task.program;
    let [first, second] = &program.procedures[0].body.statements[..] else {
        panic!("two statements")
    };
    assert!(matches!(first.kind, StmtKind::Assign(Var(2), Expr::Var(Var(1)))));
    assert!(matches!(second.kind, StmtKind::Return(Expr::Var(Var(1)))));
}

#[test]
fn pgcl_variables_are_globals_with_ranges() {
    let text = "nat x [1, n]; nat y [0, \\infty]; bool b; const n := 5";
    let program = read_as("t.PGCL", text).unwrap().task.program;
    let [_, x, y, b, ..] = &program.variables[..] else { panic!("three variables and the result") };
    assert!(
        [x, y, b].iter().all(|v| v.kind == VariableKind::Global && v.least == Some(Rational::ZERO))
    );
    assert_eq!((&x.hint, &x.greatest), (&Some((Rational::ONE, Rational::from(5))), &None));
    assert_eq!((&y.hint, &b.greatest), (&None, &Some(Rational::ONE)));
}
