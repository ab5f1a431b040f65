//! Programs with arrays get formulas where a reduction takes the arrays out, and near misses do not.

use crate::common::Folder;

const BINS: &str = "var a[m]\n for k in 1..n { a[Uniform(0, m - 1)] += 1 }\n";
const SHUFFLED: &str = "var a[n]\n for i in 0..n - 1 { a[i] := i }
 for i in 1..n - 1 { var j := Uniform(0, i), t := a[i]; a[i] := a[j]; a[j] := t }\n";
const FIXED_POINTS: &str = "for i in 0..n - 1 { c += [a[i] == i] }";
const ASSUME: &str = "--assume '1 <= m && m <= n'";

fn program(body: &str) -> Folder {
    let folder = Folder::new();
    folder.write("f.pw", format!("def f(n, m):\n var c := 0\n {body}\n return c\n"));
    folder
}

/// Asserts that the formula is exact and has this value at one input, and that its certificate holds.
#[track_caller]
fn is_exact(folder: &Folder, file: &str, reduction: &str, value: &str) {
    let question = format!("{file} {ASSUME} --certificate proof.json --explain --at n=4,m=2");
    folder.run(&question).exits(0).says("is exactly").says(reduction).says(value);
    assert!(folder.read("proof.json").contains(reduction));
    folder.run(&format!("check {file} proof.json")).exits(0).says("holds").says("is exactly");
}

#[test]
fn each_reduction_gives_a_formula_and_a_certificate() {
    let reservoir = "var a[m]\n for i in 1..m { a[i - 1] := i }
        for i in m + 1..n { var s := Uniform(0, i - 1); if (s < m) { a[s] := i } }
        for s in 0..m - 1 { if (a[s] == 1) { return 3 } }";
    let records =
        "var best := -1\n for i in 0..n - 1 { if (a[i] > best) { best := a[i]; c += 1 } }";
    for (body, reduction, value) in [
        (format!("{BINS} for i in 0..m - 1 {{ c += [a[i] == 0] }}"), "marks", "1/8"),
        (reservoir.to_owned(), "marks", "3/2"),
        (format!("{SHUFFLED} {records}"), "records", "25/12"),
        (
            format!("{SHUFFLED} for i in 1..n - 1 {{ c += [a[i] > a[i - 1]] }}"),
            "sampled-cells",
            "3/2",
        ),
        (format!("{BINS} for i in 0..m - 1 {{ c += 7*a[i]*a[i] }}"), "followed-cell", "70"),
    ] {
        is_exact(&program(&body), "f.pw", reduction, value);
    }
}

#[test]
fn a_python_list_gets_a_formula() {
    let folder = Folder::new();
    let body = "a = list(range(n))\n random.shuffle(a)\n return sum(a[i] > a[0] for i in range(n))";
    folder.write("f.py", format!("import random\ndef f(n: int, m: int):\n {body}\n"));
    is_exact(&folder, "f.py", "sampled-cells", "3/2");
}

#[test]
fn claims_are_proved_and_refuted() {
    let folder = program(&format!("{SHUFFLED} {FIXED_POINTS}"));
    folder.run(&format!("f.pw {ASSUME} --prove 1 --prove-lower 1")).exits(0).says("Proved");
    folder.run(&format!("f.pw {ASSUME} --prove 9/10")).exits(1).says("false");
}

#[test]
fn each_stage_of_the_reduced_program_can_be_shown() {
    let folder = program(&format!("{SHUFFLED} {FIXED_POINTS}"));
    for stage in ["reduced", "ir", "inequalities", "cases"] {
        folder.run(&format!("f.pw {ASSUME} --emit {stage}")).exits(0).never_says("a[");
    }
}

#[test]
fn a_result_that_may_be_negative_has_both_its_answers_certified() {
    let folder = program("var a[m]\n a[Uniform(0, m - 1)] := 1\n c := 2*a[Uniform(0, m - 1)] - 1");
    folder.run(&format!("f.pw {ASSUME} --certificate proof.json")).exits(0).says("counted as 0");
    folder.run("check f.pw proof.json").exits(0).says("counted as 0").says("1/m");
}

#[test]
fn a_certificate_fails_for_a_shuffle_that_is_not_uniform() {
    let folder = program(&format!("{SHUFFLED} {FIXED_POINTS}"));
    folder.run(&format!("f.pw {ASSUME} --certificate proof.json")).exits(0);
    folder.write("f.pw", folder.read("f.pw").replace("Uniform(0, i)", "Uniform(0, i - 1)"));
    folder.run("check f.pw proof.json").exits(1).says("none of its reductions applies");
}

#[test]
fn a_mean_is_not_taken_term_by_term_where_that_would_be_wrong() {
    for (ending, measure) in [("", "variance"), ("c -= 1", "value"), ("c := c*c", "mean")] {
        let folder = program(&format!("{SHUFFLED} {FIXED_POINTS}\n {ending}"));
        let question = format!("f.pw {ASSUME} --measure {measure} --upper-only --explain");
        folder.run(&question).never_says("sampled-cells");
    }
}

#[test]
fn a_short_array_gets_a_formula_and_a_certificate() {
    let toys = "var s[3]\n for i in 1..n { s[Uniform(0, 2)] := 1 }\n";
    let uneven = "var s[3]\n for i in 1..n { s[Discrete(1/2: 0, 1/4: 1, 1/4: 2)] := 1 }\n";
    for (body, value) in [
        (format!("{toys} c := s[0]*s[1]*s[2]"), "4/9"),
        (format!("{toys} observe(s[0] == 0); c := s[1]"), "15/16"),
        (format!("{uneven} for j in 0..2 {{ c += s[j] }}"), "295/128"),
    ] {
        is_exact(&program(&body), "f.pw", "short-arrays", value);
    }
    let folder = program(&format!("{toys} c := s[0]*s[1]*s[2]"));
    folder.run(&format!("f.pw {ASSUME} --measure variance --at n=4,m=2")).exits(0).says("20/81");
    folder.run(&format!("f.pw {ASSUME} --emit reduced")).exits(0).never_says("s[");
    folder.run(&format!("f.pw {ASSUME} --reductions none")).never_says("is exactly");
}

#[test]
fn procedures_share_the_cells_of_a_global_array() {
    let folder = Folder::new();
    let mark = "global s[3]\ndef mark(k): s[k] := 1; return 0\n";
    let main = "def main(n, m): for i in 1..n { mark(Uniform(0, 2)) } return s[0]*s[1]*s[2]\n";
    folder.write("f.pw", format!("{mark}{main}"));
    is_exact(&folder, "f.pw", "short-arrays", "4/9");
}

#[test]
fn a_short_python_list_or_set_gets_a_formula() {
    let folder = Folder::new();
    for (start, round, result, value) in [
        ("[False] * 3", "s[random.choice([0, 0, 1, 2])] = True", "all(s)", "3/8"),
        ("set()", "s.add(random.randrange(3))", "0 in s and 1 in s", "50/81"),
    ] {
        let body = format!("s = {start}\n for _ in range(n):\n  {round}\n return {result}");
        folder.write("f.py", format!("import random\ndef f(n: int, m: int):\n {body}\n"));
        is_exact(&folder, "f.py", "short-arrays", value);
    }
}
