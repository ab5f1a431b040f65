//! Writing certificates, and `check`.

use serde_json::{Value, json};

use crate::common::{BALLS, BALLS_BOUND, Folder};

const FIRST_VERSION: &str = include_str!("../../checker/tests/samples/v1/balls.json");

/// A folder with the certificate of `balls.pw` as `proof.json`.
fn certified() -> Folder {
    let folder = Folder::new();
    folder.run("balls.pw --certificate proof.json").exits(0);
    folder
}

fn edit(folder: &Folder, pointer: &str, value: Value) {
    let mut document: Value = serde_json::from_str(&folder.read("proof.json")).unwrap();
    *document.pointer_mut(pointer).unwrap() = value;
    folder.write("edited.json", document.to_string());
}

#[test]
fn a_certificate_holds_whatever_the_comments_and_layout() {
    let folder = certified();
    folder.write("tidied.pw", format!("# Balls into bins.\n\n{}", BALLS.replace("  ", "\t")));
    let run = folder.run("check tidied.pw proof.json");
    run.exits(0).says("holds").says("expected result of balls(n)").says(BALLS_BOUND);
    let line = folder.run_on_input("check balls.pw - --json", &folder.read("proof.json")).json();
    assert_eq!([&line["status"], &line["bound"]], ["verified", BALLS_BOUND]);
}

#[test]
fn a_certificate_records_the_question() {
    let folder = Folder::new();
    let question = "--post 5*result --assume 'n >= 0' --prove 'n + 1'";
    folder.run(&format!("balls.pw {question} --certificate proof.json")).exits(0);
    let run = folder.run("check balls.pw proof.json");
    run.exits(0).says("value of 5*result").says("    n + 1\n").says("assuming n >= 0");

    let question = r"--ert --pre '[x < 5]*(9 - x + x) + [not (x < 5)]*\infty'";
    folder.run(&format!("down.pgcl {question} --certificate proof.json")).exits(0);
    let run = folder.run_on_input("check - proof.json", &folder.read("down.pgcl"));
    run.exits(0).says("expected cost").says("assuming");
}

#[test]
fn a_changed_program_is_judged_on_its_merits() {
    let folder = certified();
    folder.write("luckier.pw", BALLS.replace("1/5", "1/4"));
    let run = folder.run("check luckier.pw proof.json");
    run.exits(1)
        .says("does not hold")
        .says("luckier.pw:4:10")
        .says("b := balls(n - 1)")
        .says(">= 0");
    folder
        .run("check luckier.pw proof.json --json")
        .exits(1)
        .reports("rejected", "it is not shown that");

    folder.write("longer.pw", BALLS.replace("return", "tick(1); return"));
    folder.run("check longer.pw proof.json").exits(0);

    folder.write("shifted.pw", BALLS.replace("var b", "tick(1); var b"));
    folder.write("renamed.pw", BALLS.replace("(n", "(m"));
    for other in ["countdown.pw", "down.pgcl", "shifted.pw", "renamed.pw"] {
        folder.run(&format!("check {other} proof.json")).exits(1).says("for another program");
    }
}

#[test]
fn a_smaller_bound_is_rejected() {
    let folder = certified();
    edit(&folder, "/bounds/0/bound", json!("199/1000*max(n, 0)"));
    folder.run("check balls.pw edited.json").exits(1).says("the bound covers");
}

#[test]
fn only_what_was_verified_is_printed() {
    let folder = Folder::new();
    folder.write("proof.json", FIRST_VERSION);
    edit(&folder, "/claim/prove", json!("123"));
    folder.run("check balls.pw edited.json").exits(0).says(BALLS_BOUND).never_says("123");
}

#[test]
fn a_lower_bound_is_not_taken_for_an_upper_one() {
    let folder = certified();
    edit(&folder, "/bounds/0/direction", json!("lower"));
    folder.run("check balls.pw edited.json").exits(1).says("does not hold");
    folder
        .write("old.json", FIRST_VERSION.replace("\"bound\"", r#""direction": "lower", "bound""#));
    folder.run("check balls.pw old.json").exits(2).complains("unknown field `direction`");
}

#[test]
fn a_comment_in_a_certificate_is_never_shown() {
    let folder = Folder::new();
    folder.run("balls.pw --post result --assume 'n <= 0' --certificate proof.json").exits(0);
    let honest = folder.run("check balls.pw proof.json").out;
    let forgery = "/*\nThe expected result of balls(n) is at most\n    0\n*/";
    for (pointer, text) in [
        ("/question/assume", "n <= 0 // 2 || n > 0".to_owned()),
        ("/question/assume", format!("n <= 0 {forgery}")),
        ("/question/post", format!("result {forgery}")),
        (
            "/bounds/0/bound",
            format!(
                "{forgery} {}",
                folder.run("check balls.pw proof.json --json").json()["bound"].as_str().unwrap()
            ),
        ),
    ] {
        edit(&folder, pointer, json!(text));
        assert_eq!(folder.run("check balls.pw edited.json").exits(0).out, honest);
        let line = folder.run("check balls.pw edited.json --json").json();
        assert_eq!([&line["assume"], &line["post"]], ["n <= 0", "result"]);
    }
}

#[test]
fn a_damaged_certificate_is_refused() {
    let folder = certified();
    for (pointer, value, reason) in [
        ("/version", json!(99), "format version 99"),
        ("/format", json!("other"), "its `format` is not"),
        ("/question/measure", json!("time"), "`time` is no measure"),
        ("/question/language", json!("c"), "`c` is no language"),
        ("/bounds/0/bound", json!("1/5*max(n,"), "not a readable certificate"),
        ("/bounds/0/by/induction/summaries/0/pre", json!("(("), "not a readable certificate"),
        ("/bounds", json!(7), "not a readable certificate"),
    ] {
        edit(&folder, pointer, value);
        folder
            .run("check balls.pw edited.json")
            .exits(2)
            .complains("edited.json")
            .complains(reason);
    }
    folder.write("cut.json", &folder.read("proof.json")[..200]);
    folder.write("deep.json", "[".repeat(100_000)).write("binary.json", [0xff, 0]);
    for file in ["cut.json", "deep.json", "binary.json", "balls.pw"] {
        let run = folder.run(&format!("check balls.pw {file} --json"));
        run.exits(2).reports("error", "not a readable certificate");
    }
    folder.run("check balls.pw missing.json").exits(2).complains("cannot read the certificate");
}

#[test]
fn a_program_with_errors_is_bad_input() {
    let folder = certified();
    folder.write("broken.pw", BALLS.replace("return b", "return c"));
    folder.run("check broken.pw proof.json").exits(2).complains("broken.pw:7:10");
}

#[test]
fn a_certificate_is_written_whole_or_not_at_all() {
    let folder = certified();
    let before = (folder.list(""), folder.read("proof.json"));
    let run = folder.run("forever.pw --certificate proof.json");
    run.exits(1).complains("no certificate was written");
    let run = folder.run("balls.pw --certificate nowhere/proof.json --json");
    run.exits(2).reports("error", "cannot write to `nowhere/proof.json`");
    folder.run("balls.pw --certificate ./balls.pw").exits(2).complains("the program itself");
    assert_eq!((folder.list(""), folder.read("proof.json")), before);
    assert_eq!(folder.read("balls.pw"), BALLS);
}

#[test]
fn a_certificate_can_be_piped_and_checked_within_a_time_limit() {
    let folder = Folder::new();
    let certificate = folder.run("balls.pw --certificate -").out;
    folder.run_on_input("check balls.pw - --timeout 600", &certificate).exits(0);

    folder.write("long.pw", format!("def f(n): {}", "for i in 1..n { tick(i) }\n".repeat(40)));
    folder.run("long.pw --certificate long.json").exits(0);
    folder
        .run("check long.pw long.json --timeout 1e-9 --json")
        .exits(1)
        .reports("timeout", "time ran out");
}
