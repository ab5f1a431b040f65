//! Never another question in silence: a mistake does not change which function is answered, and runs
//! without a result are counted.

use crate::common::{Folder, Run};

const ROLL: &str = "import random\ndef roll():\n    return random.randint(1, 6)\n";

fn run(text: &str, options: &str) -> Run {
    Folder::new().write("t.py", text).run(&format!("t.py {options}"))
}

#[test]
fn a_mistake_in_one_function_does_not_make_another_the_entry() {
    for (game, place, complaint) in [
        ("def game():\n    return rol() + rol()", "5:12", "did you mean `roll`?"),
        ("def game():\n    return randon.random()", "5:12", "did you mean `random`?"),
        ("def game():\n    return choice([1, 2])", "5:12", "write `from random import choice`"),
        ("def game():\n    retrun(roll())", "5:5", "did you mean `return`?"),
        ("def game():\n    retrun roll() + roll()", "5:12", "not valid Python"),
        ("def game()\n    return roll() + roll()", "4:11", "not valid Python"),
        ("deff game():\n    return roll() + roll()", "4:6", "not valid Python"),
    ] {
        let text = format!("{ROLL}{game}\n");
        run(&text, "").exits(2).complains(&format!("t.py:{place}")).complains(complaint);
        run(&text, "--entry roll").exits(0).says("7/2");
    }
}

#[test]
fn a_mistake_that_cannot_hide_a_trial_is_left_alone() {
    for rest in [
        "def ask():\n    return raw_input()",
        "def apply(rol):\n    return rol()",
        "def show():\n    print 'rolled', roll()",
    ] {
        run(&format!("{ROLL}{rest}\n"), "").exits(0).says("roll() is exactly\n    7/2");
    }
}

#[test]
fn a_missing_import_is_named_as_the_cause() {
    let without =
        |text: &str| run(&ROLL.replace("import random\n", "").replace("random.", text), "");
    without("random.").exits(2).complains("t.py:2:12").complains("write `import random`");
    without("np.random.").exits(2).complains("write `import numpy as np`");
    without("").exits(2).complains("write `from random import randint`");
}

#[test]
fn the_runs_that_return_none_are_counted_beside_a_formula() {
    let text = "import random\ndef f(n):\n    if random.random() < 0.75:\n        return n\n";
    run(text, "").exits(0).says("3/4*n").says("the chance of a result is 3/4");
    let at_a_point = "at n = 3, a run with no result counts as 0, and the chance of that is 1/4";
    run(text, "--at n=3").exits(0).says(at_a_point).says("the mean of the other runs is 3\n");
    run(&text.replace("(n)", "()").replace("return n", "return 8"), "")
        .says("exactly\n    6\n")
        .says("the mean of the other runs is 8\n");
    run(ROLL, "").exits(0).never_says("no result");
}
