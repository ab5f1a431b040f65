//! `fact`, `binom`, `floor` and `ceil` in programs and questions, and `sum`, `prod` and `linrec` in claims.

use crate::common::{Folder, Run};

const COINS: &str = "def coins(n): return Binomial(n, 1/2)";

fn run(program: &str, arguments: &str) -> Run {
    Folder::new().write("t.pw", program).run(arguments)
}

#[track_caller]
fn computed(program: &str, options: &str) -> String {
    let line = run(program, &format!("compute t.pw --json {options}")).exits(0).json();
    assert_eq!(line["lower"], line["upper"]);
    line["upper"].as_str().unwrap().to_owned()
}

#[test]
fn programs_compute_and_simulate_with_them() {
    for (body, expected) in [
        ("return fact(n) + fact(0)", 5041),
        ("return binom(n, 3) + binom(n, 8) + binom(n, -1) + binom(-n, 2)", 35),
        ("return floor(-n/2) + 10*ceil(n/2) + 100*ceil(-n/2)", -264),
        ("return fact(5*n) div fact(5*n - 2) + binom(20*n, 70) mod 1000", 1190 + 600),
        ("return twice(floor(p*n)) + twice(ceil(10/n)) + twice(fact(n - 4))", 20),
        ("var s; for i in 1..binom(n, 2) { s += 1 } return s", 21),
        ("return C", 130),
    ] {
        let program = format!(
            "param p const C := fact(5) + binom(5, 2) def main(n) {{ {body} }} def twice(x): return 2*x"
        );
        assert_eq!(computed(&program, "--at n=7,p=1/3"), expected.to_string(), "{body}");
        let simulated =
            run(&program, "simulate t.pw --at n=7,p=1/3 --measure mean --runs 3 --json");
        assert_eq!(simulated.json()["mean"], f64::from(expected), "{body}");
    }
}

#[test]
fn the_factorial_of_a_negative_number_stops_the_run() {
    let program = "def f(n) { var x := fact(Uniform(-1, n)); return 1 }";
    assert_eq!(computed(program, "--at n=2"), "3/4");
    run(program, "compute t.pw --at n=2").complains("the argument -1 of `fact` is negative");
    run("const C := fact(-1) def f(): return C", "t.pw").exits(2).complains("cannot be negative");
}

#[test]
fn their_names_are_not_reserved() {
    let program =
        "def main(floor) { var sum := floor; return fact(sum) } def fact(ceil): return ceil + 1";
    assert_eq!(computed(program, "--at floor=4"), "5");
}

#[test]
fn a_wrong_use_is_explained() {
    for (value, message) in [
        ("fact(n/2)", "`floor(x/2)` rounds down"),
        ("binom(n)", "`binom` takes 2 arguments"),
        ("sum(i, 1, n, i)", "`sum` can only stand in a bound"),
        ("fact(10^9)", "the limit of"),
    ] {
        run(&format!("def f(n): return {value}"), "t.pw").exits(2).complains(message);
    }
    for (claim, message) in [
        ("sum(1, n, n)", "the name of an index"),
        ("prod(i, 1, i, 2)", "`i` is not declared"),
        ("linrec(n, 1, 1, 0)", "as many first terms"),
    ] {
        run(COINS, &format!("t.pw --prove '{claim}'")).exits(2).complains(message);
    }
}

#[test]
fn a_huge_one_is_refused() {
    for value in ["fact(n)", "binom(2*n, n)", "binom(n^9, n)"] {
        let program = format!("def f(n): return {value}");
        run(&program, "compute t.pw --at n=1000000000").exits(1).says("binary digits");
        run(&program, "simulate t.pw --at n=1000000000").says("cut short");
    }
}

#[test]
fn a_question_may_have_them() {
    assert_eq!(computed(COINS, "--at n=4 --post 'binom(result, 2) + floor(result/3)'"), "29/16");
    run(COINS, "t.pw --assume 'floor(n/2) > 5'").exits(0).says("n/2");
    run(COINS, "t.pw --assume 'fact(n) > 5' --at n=2").exits(2).complains("fact(n) > 5");
    let folder = Folder::new();
    folder.write("t.py", "import random\ndef f():\n    return random.randint(1, 4)\n");
    let line = folder.run("compute t.py --post 'fact(result) + ceil(result/3)' --json").json();
    assert_eq!(line["upper"], "19/2");
}

#[test]
fn a_claim_is_proved_refuted_or_seen_to_divide_by_zero() {
    let small = "t.pw --assume '0 <= n <= 5' --at n=5 --json --prove";
    let claim = "sum(i,0,n,i*binom(n,i))/2^n";
    assert_eq!(run(COINS, &format!("{small} '{claim}'")).bounded("bound"), claim);
    assert_eq!(run(COINS, "t.pw --json --prove 'sum(i, 1, n, 1/3)'").json()["refuted_at"], "n=1");
    run(COINS, "t.pw --prove 'sum(i, 1, n, 1/(i - 700))'").exits(1).says("divides by 0 at n = 700");
}

#[test]
fn a_const_of_pgcl_does_not_see_the_index_around_its_use() {
    let folder = Folder::new();
    folder.write("t.pgcl", "nat i; const c := i; tick(3*i)");
    let run = folder.run("t.pgcl --assume 'i = 5' --at i=5 --prove 'sum(i, 1, 3, c)' --json");
    assert_eq!(run.bounded("value"), "15");
}

#[test]
fn the_prose_writes_a_recurrence_out() {
    let folder = Folder::new();
    folder.write("t.pw", "def f(): return 3");
    folder.run("t.pw --prove 'linrec(10, 1, 1, 0, 1)' --certificate c.json").exits(0);
    let checked = folder.run("check t.pw c.json");
    checked.exits(0).says("a(10)").says("where a(m) = a(m - 1) + a(m - 2) for m >= 2, a(0) = 0");
    checked.says("about 1.61803");
}
