//! What is refused or warned of, and in which words.

use expect_test::{Expect, expect};

use crate::read_as;

fn check(name: &str, prefix: &str, texts: &[&str], expected: Expect) {
    let messages = |text| match read_as(name, &format!("{prefix}{text}")) {
        Ok(reading) => format!("warning: {}\n", reading.warnings),
        Err(errors) => format!("{errors}\n"),
    };
    expected.assert_eq(&texts.iter().map(messages).collect::<String>());
}

fn statements(texts: &[&str], expected: Expect) {
    check("t.pw", "param p def walk(x, count):\n", texts, expected);
}

#[test]
fn habits_from_other_languages_are_shown_our_spelling() {
    statements(
        &[
            "if (x > 0) { skip } elif (x < 0) { skip } else { skip }",
            "if (x > 0) { skip } elif (x < 0) { skip }",
            "for (i = 0; i < 5; i++) { x := 1; }",
            "for i in range(5):\n  x := 1",
            "x++",
            "x <- 2",
            "int y = 0;",
            "if (x > 0) x := 1",
            "if x > 0:\n  x := 1",
            "while (x > 0) { goto end }",
            "while (True) { }",
            "x := x ** 2",
            "x := 2x",
            "x := x > 0 ? 1 : 0",
            "if (x > 0 & x < 5) { }",
            "if (x =< 5) { }",
            "x := randint(0, 5)",
            "x := x² + 1",
        ],
        expect![[r#"
            t.pw:2:21: PWHILE has no `elif`; write `else if (x > 0) { ... }`
            t.pw:2:21: there is no procedure `elif`; write `else if (x > 0) { ... }`
            t.pw:2:1: this is not the form of a `for`; both ends are included: `for i in 1..n { ... }` counts from 1 to n, and `for i in 0..n - 1 { ... }` is `range(n)` or `i = 0; i < n`
            t.pw:2:18: expected `..`, found `:`; both ends are included: `for i in 1..n { ... }` counts from 1 to n, and `for i in 0..n - 1 { ... }` is `range(n)` or `i = 0; i < n`
            t.pw:2:2: expected `:=` after `x`, found `+`; write `x := x + 1`
            t.pw:2:3: expected `:=` after `x`, found `<`; write `x := ...`
            t.pw:2:1: PWHILE has no `int`; declare a variable with `var x := 0`
            t.pw:2:12: expected `{`, found `x`; a block stands in braces: `{ ... }`
            t.pw:2:9: expected `{`, found `:`; a block stands in braces: `{ ... }`
            t.pw:2:17: PWHILE has no `goto`; leave a loop with `break`, and a procedure with `return`
            t.pw:2:7: `True` is not declared; write `true` in a condition, and 1 as a value
            t.pw:2:9: expected an expression, found `*`; write a power as `x^2`
            t.pw:2:7: expected an operator, found `x`; write a product as `2*n`
            t.pw:2:12: expected a statement, found `?`; write `if (x > 0) { ... } else { ... }`
            t.pw:2:11: expected `)`, found `&`; write `&&` between conditions, and `x mod 2` for the last bit
            t.pw:2:8: expected an expression, found `<`; the comparisons are `<`, `<=`, `==`, `!=`, `>=` and `>`
            t.pw:2:6: there is no procedure `randint`; `Uniform(1, 6)` draws an integer, both ends included
            t.pw:2:6: `x²` is not declared; write a power as `x^2`
        "#]],
    );
}

#[test]
fn near_names_are_suggested() {
    statements(
        &["x := cuont", "x := wlak(1, 2)", "x := Bernouli(p)", "retrun x", "y := 1", "x := walk"],
        expect![[r#"
            t.pw:2:6: `cuont` is not declared; did you mean `count`?
            t.pw:2:6: there is no procedure `wlak`; did you mean `walk`?
            t.pw:2:6: there is no procedure `Bernouli`; did you mean `Bernoulli`?
            t.pw:2:8: expected `:=` after `retrun`, found `x`; did you mean `return`?
            t.pw:2:1: `y` is not declared; declare it with `var y` at the start of the procedure, or with `global y` if procedures share it
            t.pw:2:6: `walk` is not declared; call it as `walk(...)`
        "#]],
    );
}

#[test]
fn types_are_checked() {
    statements(
        &[
            "x := 1 + x/2",
            "return p",
            "p := 1",
            "if (x) { }",
            "x := x > 0",
            "x := x div 0",
            "x := 2^-1",
            "x := 2^p",
            "walk(1)",
            "x := min(1, 2, 3)",
            "x := H(x)",
            "Bernoulli(p)",
        ],
        expect![[r#"
            t.pw:2:11: expected an integer, found a rational; `x div 2` divides and rounds down; to keep the fraction, write it where it is used: in a probability, a comparison or a `tick`
            t.pw:2:8: expected an integer, found a rational; a result is an integer: return the numerator and divide in the question, as in `--post 'result/n'`; or round down with `div`
            t.pw:2:1: `p` is a `param`, and cannot change
            t.pw:2:4: expected a condition, found a number; compare it, as in `x != 0`; an event with the probability p is `Bernoulli(p)`
            t.pw:2:6: expected a number, found a condition; in square brackets a condition is 1 or 0, as in `[x > 0]`
            t.pw:2:12: a division that rounds needs a divisor of 1 or more
            t.pw:2:8: an exponent cannot be negative; write `1/2^3` for `2^-3`
            t.pw:2:8: expected an integer, found a rational; variables and arguments are integers; every procedure sees a `param`, so use it where it is needed
            t.pw:2:1: `walk` takes 2 arguments, not 1
            t.pw:2:6: `min` takes 2 arguments, not 3; write `min(a, min(b, c))`
            t.pw:2:6: `H` can only stand in a bound
            t.pw:2:1: the value of `Bernoulli` is not used; write `x := Bernoulli(...)`
        "#]],
    );
}

#[test]
fn loops_arrays_and_observations_are_checked() {
    statements(
        &[
            "break",
            "for i in 1..3 { i := 2 }",
            "for i in 1..3 { skip } x := i",
            "var a[-1]",
            "var a[3]; x := a",
            "var a[3]; a := 1",
            "x[0] := 1",
            "seen[x] := 1",
            "var a[3]; a[0][1] := 1",
            "observe(x > 0); tick(1)",
            "observe(x > 0); return Choose(0, 1)",
            "skip const N := M + 1, M := 2, L := N def g(): return N + L",
            "skip const N := Uniform(1, 2)",
            "skip const N := [1, 2]",
            "skip global n, a[n]",
        ],
        expect![[r#"
            t.pw:2:1: this `break` is in no loop; `return` leaves a procedure
            t.pw:2:17: `i` is the counter of a `for`, and cannot change; leave with `break`, or use `while` and a `var`
            t.pw:2:29: `i` is not declared; make it an input as in `def main(i)`, an unknown probability with `param i`, or give it a value with `var i := ...`
            t.pw:2:5: the length of an array cannot be negative
            t.pw:2:16: `a` is an array, and not a number; use one element, as in `a[0]`; procedures can share a `global` array
            t.pw:2:11: `a` is an array, and not a number; use one element, as in `a[0]`; procedures can share a `global` array
            t.pw:2:1: `x` is not an array; declare one with `var x[10]`, or multiply as in `x*[x > 0]`
            t.pw:2:1: `seen` is not declared; declare an array of 10 zeros with `var seen[10]`
            t.pw:2:15: expected `:=` after `a`, found `[`; an array has one index: write `a[row*WIDTH + column]`
            t.pw:2:1: `observe` does not go with the measure `cost`; count in a variable, and return that or name it in `--post`
            t.pw:2:24: a program with `observe` cannot have a demonic choice; put a draw or a rule of your own in its place
            t.pw:2:17: `M` is not declared; only numbers and earlier `const`s can stand here
            t.pw:2:17: a draw can only stand in a procedure
            t.pw:2:17: a `const` is one number; write `global N := [...]`
            t.pw:2:18: `n` is not declared; only numbers and earlier `const`s can stand here
        "#]],
    );
}

#[test]
fn constant_draws_must_be_valid() {
    statements(
        &[
            "{ } [3/2] { }",
            "x := Uniform(2, 1)",
            "x := Uniform(2)",
            "x := Geometric(0)",
            "x := Binomial(-1, 1/2)",
            "x := Hypergeometric(5, 6, 1)",
            "x := Discrete(1/2: x, 1/3: 0)",
            "x := Discrete(1: 1 + Bernoulli(p))",
        ],
        expect![[r#"
            t.pw:2:5: a probability must lie between 0 and 1
            t.pw:2:6: the lower end is above the upper end
            t.pw:2:6: `Uniform` takes 2 arguments, not 1; write `Uniform(lo, hi)`
            t.pw:2:6: `Geometric` needs a probability above 0 and at most 1
            t.pw:2:6: the number of trials is negative
            t.pw:2:6: `Hypergeometric(N, K, n)` needs `K` and `n` between 0 and `N`
            t.pw:2:6: the probabilities add up to 5/6, not 1
            t.pw:2:18: a value of `Discrete` cannot draw or call; choose between statements with `{ ... } [1/2] { ... }`
        "#]],
    );
}

#[test]
fn likely_slips_are_warned_of() {
    statements(
        &[
            "tick(1) return\n x := 1",
            "return x // 2",
            "tick(1/0)",
            "if (x > count // 2) {\n tick(1) }",
        ],
        expect![[r#"
            warning: t.pw:2:9: this returns 0, and the next line is never reached; a result starts on the line of its `return`
            warning: t.pw:2:10: `//` starts a comment; `x div 2` divides and rounds down
            warning: t.pw:2:7: this divides by zero, which stops the run
            t.pw:2:15: `//` starts a comment; `x div 2` divides and rounds down
        "#]],
    );
}

#[test]
fn items_are_checked() {
    check(
        "t.pw",
        "",
        &[
            "",
            "x := 1",
            "nat x;",
            "global g := 0 def f(): skip",
            "global g param g def f(x, x): skip def f(): skip def min(): skip",
            "global x def f(x): skip",
            "def f() { if (true) { skip }\ndef g(): skip",
            "def f() { /* skip }",
            "def f(): skip }",
            "def f(int x): skip",
        ],
        expect![[r#"
            t.pw:1:1: the program has no procedure; write one as `def main(n) { ... }`
            t.pw:1:1: expected `def`, `const`, `global` or `param`, found `x`; statements stand in a procedure: `def main(n) { ... }`
            t.pw:1:1: expected `def`, `const`, `global` or `param`, found `nat`; write `var x := 0`, or read the file as pGCL with `--language pgcl`
            t.pw:1:10: an input takes no initial value; assign `g` first thing in the entry, or write `const g := ...` if it never changes
            t.pw:1:16: `g` is declared twice
            t.pw:1:27: `x` is declared twice
            t.pw:1:40: `f` is declared twice
            t.pw:1:54: `min` is built in; give the procedure another name
            t.pw:1:10: the entry's parameter `x` has the name of another input; rename one, so that a bound can mention both
            t.pw:1:9: this `{` is never closed
            t.pw:1:11: this comment is never closed; end it with `*/`
            t.pw:1:15: expected a statement, found `}`
            t.pw:1:11: expected `)`, found `x`; a procedure is `def name(x, y) { ... }`, with no types
        "#]],
    );
}

#[test]
fn pgcl_refuses_by_name_what_has_no_meaning() {
    check(
        "t.pgcl",
        "nat x; bool b; const c := d; const d := c + 1\n",
        &[
            "real r",
            "rparam p",
            "x := poisson(2)",
            "?Ex[x]",
            "x := 1 + unif(0, 1)",
            "x := x + 1 : 1/2 + x : 1/2",
            "if (b) { skip }",
            "while (not x = 0) { skip }",
            "x := -1",
            "x := b",
            "x := c",
            "skip; nat y",
            "/* no */",
            "x := geometric(1/2)",
        ],
        expect![[r#"
            t.pgcl:2:1: `real` is not supported; a variable is a `nat` or a `bool`, and each is an input
            t.pgcl:2:1: `rparam` is not supported; a variable is a `nat` or a `bool`, and each is an input
            t.pgcl:2:6: `poisson` is not supported; the draws are `unif`, `bernoulli`, `binomial`, `geometric` and `hypergeometric`, and the functions `min` and `max`
            t.pgcl:2:1: `?Ex` is not supported; ask for an expected value with `--post x`, or a probability with `--post '[b]'`
            t.pgcl:2:10: in pGCL a draw is the whole right side of an assignment
            t.pgcl:2:6: this value needs parentheses; write `(i + 1) : 1/3 + i : 2/3`
            t.pgcl:2:16: expected `{`, found the end of the text; in pGCL an `if` has two blocks: `if (b) { ... } else { skip }`
            t.pgcl:2:8: expected a number, found a negation; `not` binds tightest, so write `not (x = 0)`
            t.pgcl:2:6: expected an expression, found `-`; pGCL has no negative numbers
            t.pgcl:2:6: expected a number, found a condition; in square brackets a condition is 1 or 0, as in `[x > 0]`
            t.pgcl:2:6: in this `const`: `c` is defined in terms of itself
            t.pgcl:2:7: declarations come before the first statement
            t.pgcl:2:1: expected a statement, found `/*`; a comment starts with `#` or `//` and runs to the end of its line
            warning: t.pgcl:2:6: `geometric` counts the trials, so its least value is 1; pGCL leaves this open
        "#]],
    );
}

#[test]
fn several_errors_are_rendered_with_their_lines() {
    let text =
        "def f(é):\n\té := (1 +\n  while (é > ) { é := 1 }\n  if (é > 0) { é = = 2 }\n  é := 1";
    let errors = read_as("t.pw", text).unwrap_err();
    expect![[r#"
        error: expected an expression, found `while`
          --> t.pw:3:3
          |
        3 |   while (é > ) { é := 1 }
          |   ^^^^^

        error: expected an expression, found `)`
          --> t.pw:3:14
          |
        3 |   while (é > ) { é := 1 }
          |              ^

        error: expected an expression, found `=`
          --> t.pw:4:20
          |
        4 |   if (é > 0) { é = = 2 }
          |                    ^

    "#]]
    .assert_eq(&errors.render(false));
    assert!(errors.render(true).contains("\u{1b}["));
}

#[test]
fn a_long_line_is_shown_around_the_mark() {
    let terms = "x + ".repeat(5_000);
    let shown = read_as("t.pw", &format!("def f(x): return {terms}oops + {terms}1"))
        .unwrap_err()
        .render(false);
    assert!(
        shown.len() < 600 && shown.contains("t.pw:1:20018") && shown.contains("^^^^"),
        "{shown}"
    );
}
