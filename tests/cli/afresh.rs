//! `check` on certificates about Python whose proofs are for another reading of the file.

use serde_json::{Value, json};

use crate::common::Folder;

const GAMES: &str = "\
import random

def sixes(n):
    count = 0
    for _ in range(n):
        if random.randint(1, 6) == 6:
            count += 1
    return count

def stake(n):
    total = 0
    for _ in range(n):
        total += random.choice([-1, -1, 1])
    return total

def inverse():
    tries = 1
    while random.random() < 0.5:
        tries += 1
    return 1000 // tries % 7

def endless():
    while True:
        random.randint(1, 6)
    return 1
";

/// A folder with the certificate of a command as `new.json`, and as `old.json` in version 2 with
/// no proofs.
fn certified(command: &str) -> Folder {
    let folder = Folder::new();
    let run =
        folder.write("games.py", GAMES).run(&format!("{command} games.py --certificate new.json"));
    assert!(folder.path("new.json").exists(), "{command}: {run}");
    let mut json: Value = serde_json::from_str(&folder.read("new.json")).unwrap();
    (json["version"], json["tables"]) = (json!(2), json!([]));
    json["question"].as_object_mut().unwrap().remove("reductions");
    for bound in json["bounds"].as_array_mut().unwrap() {
        bound["by"] = json!({ "states": [] });
    }
    folder.write("old.json", json.to_string());
    folder
}

fn edit(folder: &Folder, file: &str, pointer: &str, value: Value) {
    let mut json: Value = serde_json::from_str(&folder.read(file)).unwrap();
    *json.pointer_mut(pointer).unwrap() = value;
    folder.write("edited.json", json.to_string());
}

#[test]
fn only_python_gets_version_3() {
    let folder = certified("--entry sixes");
    let python: Value = serde_json::from_str(&folder.read("new.json")).unwrap();
    assert!(python["version"] == 3 && python["question"]["reductions"].is_array());
    let pwhile = folder.run("balls.pw --certificate -").out;
    assert!(pwhile.contains("\"version\": 2") && !pwhile.contains("reductions"));
}

#[test]
fn every_kind_of_claim_is_proved_afresh_and_shown_as_before() {
    for command in [
        "--entry sixes",
        "--entry sixes --post 'result/3' --assume 'n >= 2'",
        "--entry sixes --prove 'max(n, 0) + 1' --prove-lower=-1",
        "--entry sixes --measure variance",
        "--entry sixes --measure steps",
        "--entry stake --measure value",
        "--entry endless --measure steps",
        "compute --entry stake --at n=4 --measure value",
        "compute --entry inverse",
        "compute --entry inverse --digits 40",
    ] {
        let folder = certified(command);
        let mut replayed = folder.run("check games.py new.json --json").exits(0).json();
        assert!(replayed.get("proved_afresh").is_none());
        let afresh = folder.run("check games.py old.json --json").exits(0).json();
        (replayed["proved_afresh"], replayed["warnings"]) =
            (json!(true), afresh["warnings"].clone());
        assert_eq!(afresh, replayed, "{command}");
    }
}

#[test]
fn the_prose_says_that_the_proof_is_new() {
    let folder = certified("--entry sixes");
    folder.run("check games.py old.json").exits(0).says("1/6*max(n, 0)").says("proved afresh");
    folder.run("check games.py new.json").exits(0).never_says("afresh");
}

#[test]
fn a_false_claim_fails() {
    for (command, pointer, value, verdict) in [
        ("", "/bounds/0/bound", "1/7*max(n, 0)", "upper bound `1/7*max(n, 0)` is false"),
        ("", "/bounds/1/bound", "1/5*max(n, 0)", "lower bound `1/5*max(n, 0)` is false"),
        ("", "/question/measure", "variance", "is false"),
        ("compute --at n=6", "/bounds/0/bound", "0.999999999999", "is false"),
        ("compute --at n=6", "/bounds/1/bound", "1.000000000001", "is false"),
        ("compute --at n=6", "/question/at", "n=7", "is false"),
    ] {
        let folder = certified(&format!("{command} --entry sixes"));
        edit(&folder, "old.json", pointer, json!(value));
        folder.run("check games.py edited.json --json").exits(1).reports("rejected", verdict);
    }
}

#[test]
fn a_number_at_the_default_is_no_bound_for_all_inputs() {
    let folder = certified("compute --entry sixes --at n=6");
    folder.write("default.py", GAMES.replace("sixes(n)", "sixes(n=6)"));
    edit(&folder, "old.json", "/question/at", Value::Null);
    folder.run("check default.py edited.json").exits(1).says("does not hold");
}

#[test]
fn a_changed_program_is_judged_on_its_merits() {
    let folder = certified("--entry sixes");
    folder.write("luckier.py", GAMES.replace("== 6", ">= 5"));
    folder.run("check luckier.py old.json").exits(1).says("does not hold").says("is false");
    folder.write("renamed.py", GAMES.replace("(n)", "(m)"));
    folder.run("check renamed.py old.json").exits(1).says("for another program");
    folder.write("ones.py", GAMES.replace("== 6", "== 1"));
    folder.run("check ones.py old.json").exits(0).says("proved afresh");
}

#[test]
fn a_true_claim_that_finds_no_proof_fails_and_is_not_called_false() {
    let folder = certified("--entry sixes");
    let square = json!({ "of": { "measure": "square" }, "direction": "upper", "bound": "n^2", "by": { "states": [] } });
    edit(&folder, "old.json", "/bounds/1", square);
    let run = folder.run("check games.py edited.json");
    run.exits(1).says("`n^2` could not be proved afresh").never_says("false");
}

#[test]
fn version_3_must_hold_by_its_own_proofs() {
    let folder = certified("--entry sixes");
    edit(&folder, "new.json", "/bounds/0/by", json!({ "states": [] }));
    folder.run("check games.py edited.json").exits(1).never_says("afresh");
}

#[test]
fn the_time_limit_ends_the_search() {
    let folder = certified("compute --entry sixes --at n=6");
    // It has far too many states, and no formula is known to show that it ends.
    let hailstones = "def sixes(n):\n    n = random.randint(1, 10**30)\n    while n > 1:\n        \
        n = 3 * n + 1 if n % 2 else n // 2\n    return n\n";
    folder.write("hard.py", format!("import random\n{hailstones}"));
    let run = folder.run("check hard.py old.json --timeout 0.2 --json");
    run.exits(1).reports("timeout", "time ran out");
}
