//! The reductions that take out arrays keep the answer at every input that is assumed.
//!
//! The states of the reduced task are held against those of the task as it was read, at small inputs
//! from -1 on. Both are exact unless a loop has no bound, and then their enclosures must overlap.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;
use meanwhile_checker::states::{Goal, Graph, Inputs};
use meanwhile_explorer::compute::{Search, Settings};
use meanwhile_frontend::{self as frontend, Closed, Language, Reading};
use meanwhile_ir::point::evaluate;
use meanwhile_ir::{Budget, Direction, Expr, Measure, Rational, Task};
use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_pcg::Pcg64;

use crate::grammar::Grammar;

const WORK: u64 = 3_000_000;

const ASSUMPTIONS: [Option<&str>; 5] = [
    None,
    Some("n >= 0 && m >= 0"),
    Some("n >= 1 && m >= 1"),
    Some("1 <= m && m <= n"),
    Some("1 <= m && m < n"),
];

/// What the task's quantity is at most and at least at one input.
fn sides(task: &Task, inputs: &Inputs) -> [Option<Rational>; 2] {
    let budget = &Budget::unlimited().portion(WORK);
    let graph = Graph::new(Arc::new(task.clone()), inputs.clone(), Goal::Measure, budget).unwrap();
    let outcome = Search::new(Settings::quick(9, WORK), budget, budget).run(graph);
    [Direction::Upper, Direction::Lower].map(|side| outcome.side(side).cloned())
}

/// Compares the two tasks, and gives at how many inputs both were exact.
fn compare(written: &Task, reduced: &Task, case: &str) -> usize {
    assert_eq!(written.inputs(), reduced.inputs(), "{case}");
    let assumed = Expr::Bracket(written.assume.clone().into());
    let points = written.inputs().into_iter().map(|var| (-1..=4).map(move |n| (var, n.into())));
    let points = points.multi_cartesian_product().map(Inputs::from_iter);
    let is_exact_at = |inputs: &Inputs| {
        let ([above, below], [upper, lower]) = (sides(written, inputs), sides(reduced, inputs));
        let is_in_order = |low: &Option<_>, high: &Option<_>| high.is_none() || low <= high;
        assert!(
            is_in_order(&below, &upper) && is_in_order(&lower, &above),
            "{case}\nat {inputs:?} it has {below:?} to {above:?}, and then {lower:?} to {upper:?}"
        );
        above.is_some() && above == below && upper == lower
    };
    let is_assumed =
        |at: &Inputs| evaluate(&assumed, |var| at[&var].clone()).unwrap().lower.is_one();
    points.filter(is_assumed).filter(is_exact_at).count()
}

/// A way to take out arrays, and the reductions that it must be seen to use.
type Way = (fn(&Reading) -> Option<Closed>, &'static [&'static str]);

const ANY_LENGTH: Way =
    (Reading::without_arrays, &["marks", "records", "sampled-cells", "followed-cell"]);
const SHORT: Way = (Reading::without_short_arrays, &["short-arrays"]);

fn listing(reduced: &Closed) -> String {
    reduced.program.as_ref().map_or_else(|| format!("{:?}", reduced.task), ToString::to_string)
}

fn check(
    (reduce, names): Way,
    language: Language,
    grammar: &str,
    measures: &[Measure],
    share: u64,
) {
    let number = |name, default| std::env::var(name).map_or(default, |own| own.parse().unwrap());
    let (first, rounds) = (number("MEANWHILE_FUZZ_SEED", 0), number("MEANWHILE_FUZZ_ROUNDS", 400));
    let (grammar, mut uses) = (Grammar::new(grammar), BTreeMap::<String, usize>::new());
    for seed in first..first + rounds * share {
        let rng = &mut Pcg64::seed_from_u64(seed);
        let text = grammar.expand("<file>", rng);
        let question = frontend::Question {
            entry: Some("f".into()),
            // An `observe` goes only with a measure of the result.
            measure: measures.choose(rng).copied().map(|own| {
                if text.contains("observe") && !own.is_of_post() { Measure::Mean } else { own }
            }),
            assume: ASSUMPTIONS.choose(rng).unwrap().map(String::from),
            ..Default::default()
        };
        let read = |question: &frontend::Question| -> Reading {
            let reading =
                frontend::read(&frontend::Source::new("random", &text), language, question);
            reading.unwrap_or_else(|errors| panic!("{text}\n{errors}"))
        };
        let reading = read(&question);
        let Some(reduced) = reduce(&reading) else { continue };
        let case = format!("seed {seed}: {question:?}\n{text}\nbecame\n{}", listing(&reduced));

        let named = frontend::Question { reductions: Some(reduced.reductions.clone()), ..question };
        let again = reduce(&read(&named)).as_ref().map(listing);
        assert_eq!(again, Some(listing(&reduced)), "a certificate would not replay: {case}");

        if compare(&reading.task, &reduced.task, &case) > 0 {
            reduced.reductions.into_iter().for_each(|name| *uses.entry(name).or_default() += 1);
        }
    }
    println!("{uses:?}");
    for &name in names {
        assert!(
            uses.get(name).is_some_and(|count| *count >= 2),
            "`{name}` is hardly used: {uses:?}"
        );
    }
}

#[test]
fn pwhile_keeps_its_answers_without_arrays() {
    let measures = [Measure::Value, Measure::Mean, Measure::Mean, Measure::Variance, Measure::Cost];
    check(ANY_LENGTH, Language::Pwhile, include_str!("arrays-pwhile.txt"), &measures, 3);
}

#[test]
fn python_keeps_its_answers_without_lists() {
    let measures = [Measure::Value, Measure::Mean, Measure::Mean, Measure::Variance];
    check(ANY_LENGTH, Language::Python, include_str!("arrays-python.txt"), &measures, 1);
}

#[test]
fn pwhile_keeps_its_answers_with_a_variable_for_each_cell() {
    let measures =
        [Measure::Value, Measure::Mean, Measure::Variance, Measure::Cost, Measure::Steps];
    check(SHORT, Language::Pwhile, include_str!("short-pwhile.txt"), &measures, 1);
}

#[test]
fn python_keeps_its_answers_with_a_variable_for_each_cell() {
    let measures = [Measure::Value, Measure::Mean, Measure::Variance, Measure::Steps];
    check(SHORT, Language::Python, include_str!("short-python.txt"), &measures, 1);
}
