//! Forgeries of exact proofs: with false advice, with a false claim, or with a changed file.

use meanwhile_checker::exact::Solution;
use meanwhile_checker::{Argument, Document, Refusal, Theorem, check};
use meanwhile_frontend::{read_bound, write_expr};
use meanwhile_ir::{Expr, Task};
use serde_json::{Value, json};

use super::claims;
use super::dice::Dice;
use super::honest::budget;
use super::liar::Liar;

/// Changes to a `BOUND`, in an input `X` and a small number `K`. Most are wrong at one input alone.
const CLAIMS: [&str; 16] = [
    "BOUND + 1/1000",
    "BOUND - 1/1000",
    "BOUND*1001/1000",
    "BOUND + [X == K]/1000",
    "BOUND - [X == K]/1000",
    "BOUND + (X - K)/(X - K) - 1",
    "BOUND*(X - K)/(X - K)",
    "BOUND + (X - K)^2 - 1",
    "BOUND + 1/(X - K)^2",
    "BOUND + 0^(X - K)",
    "BOUND + binom(X, 2) - X*(X - 1)/2",
    "BOUND + H(X + 1) - H(X) - 1/(X + 1)",
    "BOUND + fact(X + 1) - (X + 1)*fact(X)",
    "BOUND + sum(j, K, X, 1) - (X - K + 1)",
    "BOUND + (X - K)^X*(X - K) - (X - K)^(X + 1)",
    "BOUND + linrec(X, 2, 1) - 2^X",
];

/// What the rules derive for a task, from the advice of an honest proof with one lie in it.
pub fn with_false_advice(task: &Task, honest: &Theorem, dice: &mut Dice) -> Option<Solution> {
    let Argument::Exact(honest) = &honest.certificate().argument else { return None };
    let mut approach = honest.approach().clone();
    approach.peels ^= dice.one_in(12);
    approach.cases.retain(|_| !dice.one_in(4));
    Solution::find(task, honest.quantity(), &Liar::new(honest.advice(), dice), approach, &budget())
        .ok()
}

/// Another claim from an honest proof, if the checker accepts it.
pub fn with_false_claim(task: &Task, honest: &Theorem, dice: &mut Dice) -> Option<Theorem> {
    let mut statement = honest.statement().clone();
    let integers = task.inputs().into_iter().filter(|var| !task.program.is_param(*var));
    match dice.any(integers).filter(|_| !dice.one_in(6)) {
        Some(var) => {
            let text = (dice.pick(&CLAIMS))
                .replace('X', &write_expr(&Expr::Var(var), &task.program))
                .replace('K', &format!("({})", dice.below(5) as i64 - 1))
                .replace("BOUND", &format!("({})", statement.text));
            let bound = read_bound(&text, task).unwrap_or_else(|errors| panic!("{errors}"));
            claims::set(&mut statement, bound, task);
        }
        None => claims::alter(&mut statement, task, dice),
    }
    check(task, statement, honest.certificate().clone(), &budget()).ok()
}

/// What a stored certificate shows of a task, after a change to one part of its solutions.
pub fn with_changed_file(task: &Task, stored: &str, dice: &mut Dice) -> Option<Theorem> {
    let mut file: Value = serde_json::from_str(stored).unwrap();
    let mut pointers = Vec::new();
    list_parts(&file["solutions"], "/solutions".to_owned(), &mut pointers);
    let [from, to] = [(); 2].map(|()| dice.pick(&pointers));
    let other = file.pointer(from).unwrap().clone();
    let part = file.pointer_mut(to).unwrap();
    match (dice.below(6), &mut *part) {
        (0, _) => *part = other,
        (1, Value::Array(items)) if !items.is_empty() => {
            drop(items.remove(dice.below(items.len())))
        }
        (2, Value::Array(items)) => dice.shuffle(items),
        (3 | 4, _) => *part = dice.pick(&respellings(part)).clone(),
        _ => *part = dice.pick(&replacements(part)).clone(),
    }
    let read = |text: &str, task: &Task| {
        Ok((text.to_owned(), read_bound(text, task).map_err(Refusal::malformed)?))
    };
    Document::from_json(&file.to_string()).ok()?.check(task, &read, &budget()).ok()?.pop()
}

/// Formulas that equal this one wherever they have a value.
fn respellings(part: &Value) -> [Value; 5] {
    [
        json!(["+", part]),
        json!(["^", part, "1"]),
        json!(["/", ["*", part, "@0"], "@0"]),
        json!(["sum", "#9", "1", "1", part]),
        json!(["*", part, ["step", ["+", "@0", "1"]]]),
    ]
}

/// Parts that are malformed, huge, or out of scope.
fn replacements(part: &Value) -> Vec<Value> {
    let huge = "100000000000000000000";
    let words =
        ["0", "1", "-1", "1/2", "1/0", "", "n", "@0", "@1", "@65535", "#0", "##1", "cost", huge];
    let others = [
        json!(null),
        json!([]),
        json!(["/", part, "0"]),
        json!(["^", ["+", part, "n", "@0"], "4096"]),
        json!(["^", ["^", ["^", "7", "4096"], "4096"], "4096"]),
        json!(["pow", part, huge]),
        json!(["pow", "0", "-1"]),
        json!(["fact", "-1"]),
        json!(["binom", part]),
        json!(["linrec", "24", part, part]),
        json!(["sum", part, "0", "n", part]),
        json!(["sum", "#0", "0", huge, part]),
        json!(["prod", "@0", "1", "23", ["+", "@0", part]]),
    ];
    words.into_iter().map(Value::from).chain(others).collect()
}

/// Adds the JSON pointer of a value and of each part of it.
fn list_parts(value: &Value, pointer: String, pointers: &mut Vec<String>) {
    for (index, item) in value.as_array().into_iter().flatten().enumerate() {
        list_parts(item, format!("{pointer}/{index}"), pointers);
    }
    for (key, item) in value.as_object().into_iter().flatten() {
        list_parts(
            item,
            format!("{pointer}/{}", key.replace('~', "~0").replace('/', "~1")),
            pointers,
        );
    }
    pointers.push(pointer);
}
