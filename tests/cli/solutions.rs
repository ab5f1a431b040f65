//! `check` on a certificate whose exact proof has been tampered with.

use serde_json::{Value, json};

use crate::common::Folder;

const PROGRAM: &str = include_str!("../certificates/with-programs/pwhile/two-heads-in-a-row.pw");
const PROOF: &str =
    include_str!("../certificates/with-programs/pwhile/two-heads-in-a-row.formula.json");

#[test]
fn a_tampered_solution_is_refused_with_its_reason() {
    let folder = Folder::new();
    folder.write("flips.pw", PROGRAM).write("proof.json", PROOF);
    folder.run("check flips.pw proof.json").exits(0).says("holds");
    let changes = [
        ("/solutions/0/advice/1/formula/2", json!("2"), "a linear system has no formula"),
        ("/solutions/0/advice/0/plan/control", json!([]), "a loop does not follow its plan"),
        (
            "/solutions/0/advice/0/plan/invariants/0/1",
            json!(true),
            "a loop does not follow its plan",
        ),
        ("/solutions/0/advice/0/plan/control/0", json!("streak"), "no variable `streak`"),
        ("/solutions/0/advice", json!([]), "a loop has no plan"),
        ("/solutions/0/measure", json!("cost"), "the quantity is not that of the task"),
        ("/solutions/0/measure", json!("mean"), "it is for another question"),
        ("/bounds/0/bound", json!("1/2"), "the bound is not seen to follow from it"),
    ];
    for (pointer, value, reason) in changes {
        let mut document: Value = serde_json::from_str(PROOF).unwrap();
        *document.pointer_mut(pointer).unwrap() = value;
        folder.write("edited.json", document.to_string());
        folder.run("check flips.pw edited.json --json").exits(1).reports("rejected", reason);
    }
}

#[test]
fn a_solution_does_not_hold_for_another_coin() {
    let folder = Folder::new();
    folder.write("bent.pw", PROGRAM.replace("[1/2]", "[2/3]")).write("proof.json", PROOF);
    let run = folder.run("check bent.pw proof.json");
    run.exits(1).says("does not hold").says("a linear system has no formula");
}
