//! How a question is resolved.

use std::path::Path;

use expect_test::{Expect, expect};
use meanwhile_frontend::{Language, Question, Reading, Source, read, write_cond, write_expr};
use meanwhile_ir::Measure;

/// A file's text, and options such as `post=x; measure=cost`.
type Case<'a> = (&'a str, &'a str);

fn check(name: &str, cases: &[Case], expected: Expect) {
    let answer = |&(text, options): &Case| {
        let ask = |question: &Question| {
            read(&Source::new(name, text), Language::of_path(Path::new(name)), question)
        };
        let reading = match ask(&question(options)) {
            Ok(reading) => reading,
            Err(errors) => return format!("{errors}\n"),
        };
        let again = ask(&reading.question).unwrap();
        assert_eq!((&again.question, describe(&again)), (&reading.question, describe(&reading)));
        describe(&reading)
    };
    expected.assert_eq(&cases.iter().map(answer).collect::<String>());
}

fn question(options: &str) -> Question {
    let get = |key: &str| options.split("; ").find_map(|o| Some(o.strip_prefix(key)?.to_string()));
    let measure = Measure::ALL.into_iter().find(|m| Some(m.name()) == get("measure=").as_deref());
    Question {
        at: None,
        reductions: None,
        entry: get("entry="),
        post: get("post="),
        assume: get("assume="),
        prove_lower: get("prove-lower="),
        prove: get("prove="),
        measure,
    }
}

fn describe(Reading { task, claim, question, .. }: &Reading) -> String {
    let program = &task.program;
    let entry = &program.procedure(task.entry).name;
    let mut text =
        format!("{} of {entry}, post {}", task.measure.name(), write_expr(&task.post, program));
    if let Some(assume) = &question.assume {
        text += &format!(", assume `{assume}` = {}", write_cond(&task.assume, program));
    }
    if let (Some(prove), Some(claim)) = (&question.prove, claim) {
        text += &format!(", prove `{prove}` = {}", write_expr(claim, program));
    }
    text + "\n"
}

#[test]
fn pwhile_has_defaults() {
    let two = "def f(): tick(1) return 1 def main(): f() return";
    check(
        "t.pw",
        &[
            (two, ""),
            (two, "entry=f"),
            (two, "post=1"),
            (two, "measure=steps"),
            (two, "entry=mian"),
        ],
        expect![[r#"
            cost of main, post 0
            value of f, post result
            value of main, post 1
            steps of main, post 0
            t.pw: there is no procedure `mian` to start in; did you mean `main`?
        "#]],
    );
}

#[test]
fn each_option_has_its_own_vocabulary() {
    let text = "global g param p def f(n): var m";
    check(
        "t.pw",
        &[
            (text, "post=result/g + p; assume=0 < n < g; prove=H(n) + log2(g)/p"),
            (text, "post=n; assume=result > 0; prove=1 +"),
            (text, "post=Bernoulli(p); assume=*; prove=f(n)"),
            (text, "post=H(g); prove=H(n/2)"),
            (text, "post=g; measure=cost"),
            (text, "post=0; measure=cost"),
        ],
        expect![[r#"
            value of f, post result/g + p, assume `0 < n < g` = 0 < n < g, prove `H(n) + log2(g)/p` = H(n) + log2(g)/p
            --assume:1:1: `result` is not declared; this can mention `g`, `n`, `p`
            --prove:1:4: expected an expression, found the end of the text
            --post:1:1: a draw can only stand in a procedure
            --assume:1:1: `*` can only stand in a procedure
            --prove:1:1: there is no function `f`, and no procedure can be called here
            --post:1:1: `H` can only stand in a bound
            --prove:1:4: expected an integer, found a rational; `x div 2` divides and rounds down
            --post: a post other than 0 cannot be added to the measure `cost`; ask for the two one at a time
            cost of f, post 0
        "#]],
    );
}

#[test]
fn pgcl_options_have_the_meaning_of_pgcl() {
    let text = "nat x bool b const small := x < 3 const bad := y";
    check(
        "t.pgcl",
        &[
            (text, ""),
            ("tick(1)", ""),
            (text, "post=[small & not b] + b; assume=!x == 2 && x > 1; prove=3 - x + H(x)"),
            (text, "post=1 + bad"),
        ],
        expect![[r#"
            steps of main, post 0
            cost of main, post 0
            value of main, post [x < 3 && !(b == 1)] + b, assume `!x == 2 && x > 1` = !(x == 2) && x > 1, prove `3 - x + H(x)` = max(3 - x, 0) + H(x)
            --post:1:5: in this `const`: `y` is not declared; this can mention `b`, `bad`, `small`, `x`
        "#]],
    );
}

#[test]
fn the_infinite_part_of_a_claim_becomes_an_assumption() {
    let text = "nat x nat y";
    check(
        "t.pgcl",
        &[
            (text, r"post=x; prove=[x <= 4]*(y + 1) + [not (x <= 4)]*\infty"),
            (
                text,
                "post=x; assume=x = 1 || y = 1 # why; prove=x - 1 + ∞*[x < y]*[y < 9] + [y = 0]*∞ + 2",
            ),
            (text, "post=x; prove=x + (y - 1 + [x = 0]*∞)"),
            (text, r"post=x; prove=x*\infty"),
            (text, r"post=x; prove=1 + [z = 0]*\infty"),
        ],
        expect![[r#"
            value of main, post x, assume `x <= 4` = x <= 4, prove `[x <= 4]*(y + 1)` = [x <= 4]*(y + 1)
            value of main, post x, assume `(x = 1 || y = 1) && not (x < y && y < 9) && not (y = 0)` = (x == 1 || y == 1) && !(x < y < 9) && !(y == 0), prove `x - 1 + 2` = max(x - 1, 0) + 2
            value of main, post x, assume `not (x = 0)` = !(x == 0), prove `x + (y - 1)` = x + max(y - 1, 0)
            --prove:1:3: infinity cannot stand here; a claim can have it in a term of its own: `[b]*x + [not (b)]*\infty`
            --prove:1:6: `z` is not declared; this can mention `x`, `y`
        "#]],
    );
}

#[test]
fn the_args_line_asks_only_if_the_user_does_not() {
    let asks = "// ARGS: --post \"c\" --pre='c+1' --checker both\nnat c";
    check(
        "t.pgcl",
        &[
            (asks, ""),
            (asks, "measure=steps"),
            ("//ARGS: --ert --post 0 --pre \"[0 < c]*\\\\infty\"\nnat c", "assume=c < 9"),
            ("// ARGS: --calculus ert --k 1", ""),
            ("// ARGS: --calculus ert --post 1", ""),
            ("// ARGS: --calculus wlp --post 1", ""),
            ("// ARGS: --post \"1", ""),
            ("// ARGS: --post c", ""),
        ],
        expect![[r#"
            value of main, post c, prove `c+1` = c + 1
            steps of main, post 0
            cost of main, post 0, assume `c < 9 && not (0 < c)` = c < 9 && !(0 < c), prove `0` = 0
            cost of main, post 0
            t.pgcl:1:1: `--ert` with a post other than 0 is not supported; ask another question with `--measure`, `--post` or `--prove`
            t.pgcl:1:1: the `ARGS` line asks for a lower bound, and only upper bounds are inferred; ask another question with `--measure`, `--post` or `--prove`
            t.pgcl:1:1: a quotation in the `ARGS` line is never closed; ask another question with `--measure`, `--post` or `--prove`
            t.pgcl:1: --post:1:1: `c` is not declared; the program has no inputs
        "#]],
    );
}
