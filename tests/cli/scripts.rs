//! Python files as scripts: which question is answered, and how its numbers are shown.

use serde_json::{Value, json};

use crate::common::{Folder, Run};

const SIXES: &str = r#"import random
n = 1_000_000
sixes = 0
for _ in range(n):
    sixes += random.randint(1, 6) == 6
print(f"Share {sixes/n}")
print(f"In all {sixes}")
"#;

/// Its entry is a helper, and what it prints is another number.
const PAIRS: &str = r#"import random
def roll():
    return random.randint(1, 6)
pairs = 0
for _ in range(1000):
    pairs += roll() == roll()
print(f"Pairs {pairs/1000}")
"#;

const GAME: &str = r#"import random
def game():
    return "win" if random.randint(1, 6) > 4 else "lose"
"#;

/// The states of its second number are far too many.
const SCRAMBLE: &str = r#"import random
print(f"Die {sum(random.randint(1, 6) for _ in range(10**6)) / 10**6}")
x = 1
for _ in range(9):
    x = (x * x + random.randint(1, 1000)) % 1000000007
print(f"Scrambled {x}")
"#;

fn run(text: &str, command: &str) -> Run {
    Folder::new().write("t.py", text).run(&format!("{command} t.py"))
}

/// One field of each number in a list.
fn each(line: &Value, list: &str, field: &str) -> Value {
    let numbers = line[list].as_array().unwrap_or_else(|| panic!("no `{list}` in {line}"));
    numbers.iter().map(|number| number[field].clone()).collect()
}

#[test]
fn each_printed_number_gets_a_line_with_its_columns_aligned() {
    let expected = "\
line 6  Share {sixes/n}    exactly 1/6  (about 0.166667)
line 7  In all {sixes}     exactly 500000/3  (about 166666.7)
";
    for command in ["analyze", "compute"] {
        assert_eq!(run(SIXES, command).exits(0).out, expected);
    }
}

#[test]
fn the_json_has_the_numbers_and_at_sets_a_name_of_the_module() {
    let line = run(SIXES, "analyze --json --at n=12").exits(0).json();
    assert_eq!((&line["status"], &line["entry"]), (&json!("computed"), &Value::Null));
    let second = json!({
        "line": 7, "text": "In all {sixes}", "lower": "2", "upper": "2", "exact": true, "limit": false
    });
    assert_eq!(line["printed"][1], second);
    run(SIXES, "compute --at trials=12").exits(2).complains("`trials`");
}

#[test]
fn a_limit_is_not_called_a_mean() {
    let text = format!("{SIXES}print(sixes / (n - sixes))\n");
    run(&text, "compute").exits(0).says("tends to 1/5").says("the limit as the trials grow");
    let line = run(&text, "compute --json").json();
    assert_eq!(each(&line, "printed", "limit"), json!([false, false, true]));
}

#[test]
fn a_helper_is_answered_after_what_the_file_prints_and_keeps_its_fields() {
    let expected = "\
line 7  Pairs {pairs/1000}    exactly 1/6  (about 0.166667)

The expected result of roll() is exactly
    7/2  (or 3.5)
";
    for command in ["analyze", "compute"] {
        assert_eq!(run(PAIRS, command).exits(0).out, expected);
    }
    let analysis = run(PAIRS, "analyze --json");
    assert_eq!(analysis.bounded("bound"), "7/2");
    assert_eq!(each(&analysis.json(), "printed", "upper"), json!(["1/6"]));
}

#[test]
fn a_question_that_only_a_function_can_answer_leaves_the_script_out() {
    for command in [
        "analyze --entry roll",
        "analyze --post result^2",
        "analyze --prove 4",
        "compute --measure variance",
        "compute --distribution",
    ] {
        run(PAIRS, command).exits(0).says("roll()").never_says("Pairs");
    }
}

#[test]
fn a_helper_is_not_answered_in_silence_if_the_script_cannot_be_read() {
    let text = PAIRS.replace("range(1000)", "range(trails)");
    let complaint = "what the file prints as a script is not answered: line 5";
    run(&text, "analyze").exits(0).says("roll()").complains(complaint).complains("trails");
}

#[test]
fn the_script_alone_is_answered_if_the_entry_cannot_be_as_asked() {
    let lacks_an_input =
        PAIRS.replace("def roll()", "def roll(sides)").replace("roll()", "roll(6)");
    let has_no_such_input = PAIRS.replace("1000", "n").replace("random\n", "random\nn = 5\n");
    for (text, command) in [
        (lacks_an_input.replace("1, 6", "1, sides"), "compute"),
        (has_no_such_input, "analyze --at n=9"),
    ] {
        let line = run(&text, &format!("{command} --json")).exits(0).json();
        assert_eq!((&line["status"], &line["entry"]), (&json!("computed"), &Value::Null));
        assert_eq!(each(&line, "printed", "upper"), json!(["1/6"]));
    }
}

#[test]
fn a_function_that_only_prints_is_a_script() {
    let text = "import random\ndef show(sides):\n    print(random.randint(1, sides))\n";
    let line = run(text, "compute --entry show --at sides=4 --json").exits(0).json();
    assert_eq!((&line["entry"], each(&line, "printed", "upper")), (&json!("show"), json!(["5/2"])));
}

#[test]
fn a_function_that_returns_labels_gets_the_chance_of_each() {
    run(GAME, "analyze").exits(0).says("the chance that game() gives 'win'     exactly 1/3");
    let line = run(GAME, "compute --json").exits(0).json();
    let mut chances = Vec::from_iter(line["labels"].as_array().unwrap().iter().map(|each| {
        format!("{} {}", each["label"].as_str().unwrap(), each["lower"].as_str().unwrap())
    }));
    chances.sort();
    assert_eq!(chances, ["'lose' 2/3", "'win' 1/3"]);
}

#[test]
fn a_function_that_uses_a_class_gets_its_mean_in_which_none_counts_as_0() {
    let text = "import random
class Die:
    def roll(self):
        return random.randint(1, 4)
def play():
    face = Die().roll()
    return face if face > 1 else None
";
    let line = run(text, "compute --json").exits(0).json();
    assert_eq!([&line["entry"], &line["lower"], &line["upper"]], ["play", "9/4", "9/4"]);
    assert_eq!(each(&line, "returned", "upper"), json!(["3"]));
    assert_eq!(each(&line, "labels", "upper"), json!(["1/4"]));
}

#[test]
fn a_number_without_a_proof_is_estimated_and_the_others_are_answered() {
    let answer = run(SCRAMBLE, "compute");
    answer.exits(1).says("exactly 7/2").says("not proved: estimated at").says("rare runs may");
    answer.says("there is no proof for line 6, since ").says("1 of the 2 numbers has no proof");
    let line = run(SCRAMBLE, "compute --json").exits(1).json();
    let number = &line["printed"][1];
    assert_eq!((&line["status"], &number["upper"]), (&json!("unknown"), &Value::Null));
    let [mean, error] = ["estimate", "standard_error"].map(|key| number[key].as_f64().unwrap());
    assert!((mean - 5e8).abs() < 5.0 * error, "{line}");
}

#[test]
fn an_entry_that_has_no_proof_is_only_estimated_if_a_number_is_asked_for() {
    let text = "import math, random\ndef f():\n    return math.sin(random.gauss(0, 1))\n";
    run(text, "analyze").exits(2).complains("t.py:3");
    run(text, "compute").exits(1).says("the result of f()    not proved: estimated at");
}

#[test]
fn simulate_estimates_each_number() {
    let line = run(&PAIRS.replace("def roll():\n    return", "roll = lambda:"), "simulate --json")
        .exits(0)
        .json();
    let number = &line["printed"][0];
    let [mean, error] = ["estimate", "standard_error"].map(|key| number[key].as_f64().unwrap());
    assert!(line["status"] == "simulated" && (mean - 1.0 / 6.0).abs() < 5.0 * error, "{line}");
}

#[test]
fn there_is_no_certificate_for_a_script() {
    let folder = Folder::new();
    folder.write("sixes.py", SIXES).write("pairs.py", PAIRS);
    folder.run("sixes.py --certificate c.json").exits(0).complains("there is none for scripts");
    assert!(!folder.path("c.json").exists());
    folder.run("pairs.py --certificate c.json").exits(0).complains("is about the function");
    folder.run("check pairs.py c.json").exits(0).says("roll()");
}

#[test]
fn a_file_with_nothing_to_answer_is_an_error() {
    let answer = run("def twice(n):\n    return 2 * n\nprint(twice(2))\n", "analyze");
    answer.exits(2).complains("prints no number that depends on chance").complains("has `twice`");
    let unimported = SIXES.replace("import random", "");
    run(&unimported, "analyze").exits(2).complains("t.py:5").complains("import random");
}

#[test]
fn an_error_names_what_keeps_a_script_from_being_read() {
    let die = "import random\nn = 6\nprint(random.randint(1, n))\n";
    for command in ["compute --at n=0", "compute --at m=3"] {
        run(die, command).exits(2).never_says("no function");
    }
    for command in ["compute --distribution", "compute --measure variance"] {
        run(die, command).exits(2).complains("keeps the file from being read as a script");
    }
}

fn run_cells(cells: &[&str]) -> Run {
    let cells = cells.iter().map(|source| json!({ "cell_type": "code", "source": [source] }));
    let notebook = json!({ "nbformat": 4, "cells": Vec::from_iter(cells) });
    Folder::new().write("t.ipynb", notebook.to_string()).run("t.ipynb")
}

#[test]
fn a_notebook_has_its_cells_named() {
    let answer = run_cells(&["import random", "random.randint(1, 6)"]);
    answer.exits(0).says("cell 2, line 1  ").says("exactly 7/2");
}

#[test]
fn a_notebook_has_the_names_of_ipython() {
    let start = "import random\nget_ipython().run_line_magic('matplotlib', 'inline')";
    let answer = run_cells(&[start, "display(random.randint(1, 6))", "random.randint(1, 4)"]);
    answer.says("exactly 7/2").says("exactly 5/2").never_says("NameError");
    // numpy's draw leaves out its upper end.
    run_cells(&["import random\n%pylab inline", "random.randint(1, 7)"]).says("exactly 7/2");
}

#[test]
fn what_a_magic_may_change_is_not_taken_to_stay() {
    let after = |magic| {
        let start = "import random\nr = []\nrandom.randint(1, 4)";
        run_cells(&[start, magic, "len(r) + random.randint(0, 1)", "random.randint(1, 6)"])
    };
    after("%prun r.append(1)").exits(0).says("exactly 3/2");
    for magic in ["%timeit r.append(1)", "%%timeit\nr.append(1)"] {
        after(magic).says("exactly 7/2").never_says("exactly 1/2");
    }
    after("%run -i other.py")
        .exits(1)
        .says("exactly 5/2")
        .says("is not read (cell 2")
        .never_says("exactly 1/2");
}

#[test]
fn the_text_of_a_script_does_not_reach_the_terminal_as_it_is() {
    let text = SIXES.replace("Share", r"\x1b]0;title\x07 a\nb");
    let answer = run(&text, "analyze");
    assert_eq!(answer.exits(0).never_says("\x1b").never_says("\x07").out.lines().count(), 2);
}
