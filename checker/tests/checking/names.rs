//! Version 2 refers to things by name, so neither order nor layout matters to it.

use itertools::Itertools;
use meanwhile_checker::Document;
use meanwhile_ir::{Block, Budget, Program, Span, Stmt, StmtKind};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_pcg::Pcg64;
use serde_json::{Value, json};

use crate::sample::{Accepted, Sample, theorems};

const INDUCTION: &str = "/bounds/0/by/induction";

fn countdown_with(pointer: &str, value: impl Into<Value>) -> Sample {
    Sample::named_in(2, "countdown").with(&format!("{INDUCTION}{pointer}"), value)
}

fn list<'a>(sample: &'a mut Sample, name: &str) -> &'a mut Vec<Value> {
    sample.json.pointer_mut(INDUCTION).unwrap()[name].as_array_mut().unwrap()
}

#[test]
fn no_list_but_that_of_steps_has_an_order() {
    fn shuffle(json: &mut Value, rng: &mut Pcg64) {
        match json {
            Value::Array(items) => {
                items.shuffle(rng);
                items.iter_mut().for_each(|item| shuffle(item, rng));
            }
            Value::Object(fields) => {
                let unordered = fields.iter_mut().filter(|(key, _)| *key != "steps");
                unordered.for_each(|(_, field)| shuffle(field, rng));
            }
            _ => {}
        }
    }
    let mut rng = Pcg64::seed_from_u64(1);
    for mut sample in Sample::all_in(2) {
        for _ in 0..5 {
            shuffle(&mut sample.json, &mut rng);
            assert_eq!(sample.verdict().err(), None, "{}", sample.name);
        }
    }
}

#[test]
fn the_numbers_of_points_do_not_matter() {
    /// Puts a statement of a new kind first in each block. It costs only under the measure `steps`.
    fn pad(block: &mut Block) {
        for stmt in &mut block.statements {
            match &mut stmt.kind {
                StmtKind::Branch(_, first, second) => [first, second].into_iter().for_each(pad),
                StmtKind::Loop(body) => pad(body),
                _ => {}
            }
        }
        let padding = Stmt::new(StmtKind::Step, Span::default());
        block.statements.insert(0, Stmt { origin: usize::MAX, ..padding });
    }
    let samples = Sample::all_in(2).into_iter();
    for sample in samples.filter(|sample| sample.json["question"]["measure"] != "steps") {
        let Accepted { mut task, .. } = sample.verdict().unwrap();
        task.program.procedures.iter_mut().for_each(|procedure| pad(&mut procedure.body));
        task.program = Program::new(task.program.variables, task.program.procedures);
        let document = Document::from_json(&sample.json.to_string()).unwrap();
        let verdict = theorems(&document, &task, &Budget::unlimited());
        assert_eq!(verdict.err(), None, "{}", sample.name);
    }
}

#[test]
fn comments_layout_and_other_procedures_do_not_matter() {
    let places = || Sample::named_in(2, "places");
    let reworded = places()
        .edited("def main(n, k):", "def unused(): tick(Uniform(1, 2))\ndef main(n, k) { skip; {")
        .edited("def coin", "} }\ndef coin")
        .edited("else if (k > 0) { tick(k) }", "else { if ((k) > 0) {;tick(k);} }")
        .edited("\n  ", " /* so */\r\n\t");
    // Nothing is stated about the new procedure, so it may be entered and left in any state.
    assert_eq!(reworded.verdict().err(), None);
}

#[test]
fn every_proof_is_needed_and_spare_ones_do_no_harm() {
    let mut spare = Sample::named_in(2, "countdown");
    let proofs = list(&mut spare, "proofs").clone();
    for index in 0..proofs.len() {
        let mut sample = spare.clone();
        list(&mut sample, "proofs").remove(index);
        sample.assert_refused("a case has no proof");
    }
    let mut wrong = proofs[0].clone();
    wrong["steps"] = json!([{"refute": []}]);
    list(&mut spare, "proofs").insert(0, wrong);
    assert_eq!(spare.verdict().err(), None);
}

#[test]
fn a_proof_serves_only_the_obligation_that_it_names() {
    for (field, value) in [("for", "post"), ("in", "s1"), ("at", "main:2"), ("where", "n >= 5")] {
        countdown_with(&format!("/proofs/0/{field}"), value).assert_refused("a case has no proof");
    }
}

#[test]
fn a_name_must_stand_for_one_thing() {
    for (pointer, name, reason) in [
        ("/facts/0/at", "then main:9:branch", "has no point `then main:9:branch`"),
        ("/facts/0/at", "exit main", "`exit main` is given twice"),
        ("/summaries/1/of", "main:1:branch", "has no procedure or loop `main:1:branch`"),
        ("/summaries/1/name", "s0", "`s0` is given twice"),
        ("/summaries/0/uses/0/at", "main:2:loop", "has no statement `main:2:loop`"),
        ("/roots/0/parts/0/summary", "s7", "it has no summary `s7`"),
        ("/roots/0/where", "n >= 0", "the assumption differs"),
        ("/proofs/0/at", "other", "has no statement `other`"),
        ("/proofs/0/for", "fun", "unknown variant `fun`"),
    ] {
        countdown_with(pointer, name).assert_refused(reason);
    }
}

#[test]
fn a_changed_program_is_judged_on_its_merits() {
    let stopping = |tick| Sample::named_in(2, "stopping").edited("tick(3)", tick);
    assert_eq!(stopping("tick(2)").verdict().err(), None);
    stopping("tick(4)").assert_refused("is inductive");
    // A fact that is left out is inherited, and must be proved like any other.
    let mut sample = Sample::named_in(2, "countdown");
    list(&mut sample, "facts").remove(1);
    sample.assert_refused("a fact holds where it is claimed");
}

#[test]
fn each_of_several_bounds_must_hold() {
    let two = || Sample::named_in(2, "two-bounds");
    for index in 0..2 {
        two().with(&format!("/bounds/{index}/bound"), "0").assert_refused("the bound covers");
        assert!(two().with(&format!("/bounds/{index}/direction"), "lower").verdict().is_err());
    }
    two().with("/bounds", json!([])).assert_refused("it has no bound");
    let many = std::iter::repeat_n(two().json["bounds"][0].clone(), 65).collect_vec();
    two().with("/bounds", many).assert_refused("more than 64 bounds");
}
