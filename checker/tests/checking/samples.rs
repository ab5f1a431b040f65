//! The stored certificates, which every release must accept, and near misses that it must refuse.
//!
//! A new sample is a program in `samples/v2` and the file that `--certificate` writes for it.
//! Never write an old one anew: that it still passes is the point.

use itertools::Itertools;
use meanwhile_checker::{Argument, Certificate, Derivation, Document, Rejection, Theorem};
use meanwhile_ir::{Budget, Stop};
use serde_json::json;

use crate::sample::{Sample, verdict};

#[test]
fn every_sample_is_accepted_and_so_is_what_we_would_write_for_it() {
    for sample in Sample::all() {
        let accepted = sample.verdict().unwrap_or_else(|why| panic!("{}: {why}", sample.name));
        let stored = Document::from_json(&sample.json.to_string()).unwrap();
        let written = Document::new(
            stored.question(),
            &accepted.task,
            &accepted.theorems.iter().collect_vec(),
        );
        let again = verdict(&sample.program, written.json()).unwrap();
        let statements = |theorems: &[Theorem]| {
            theorems.iter().map(|each| each.statement().clone()).collect_vec()
        };
        assert_eq!(statements(&again.theorems), statements(&accepted.theorems), "{}", sample.name);
    }
}

#[test]
fn the_samples_use_every_annotation_step_and_lemma() {
    let words = "uses demons cuts split separate substitute unfold clear combine \
        refute floor harmonic_monotone harmonic_tangent harmonic_mean log_range log_gap log_chord \
        log_tangent";
    for (version, word) in [1, 2].into_iter().cartesian_product(words.split(' ')) {
        let all = Sample::all_in(version).iter().map(|sample| &sample.json).join("\n");
        assert!(
            all.contains(&format!("\"{word}\"")),
            "no sample of version {version} has `{word}`"
        );
    }
}

#[test]
fn a_bound_that_is_slightly_smaller_is_refused() {
    for sample in Sample::all() {
        let (bound, _) = sample.pointers();
        let smaller =
            format!("{} - 1/10^30", sample.json.pointer(bound).unwrap().as_str().unwrap());
        sample.with(bound, smaller).assert_refused("the bound covers the pre-expectation");
    }
}

#[test]
fn no_step_of_any_proof_can_be_left_off_the_end() {
    for sample in Sample::all_in(1) {
        for index in 0..sample.json["proofs"].as_array().unwrap().len() {
            let mut sample = sample.clone();
            sample.json["proofs"][index].as_array_mut().unwrap().pop();
            sample.assert_refused("a case has no proof");
        }
    }
}

#[test]
fn there_is_one_proof_for_each_obligation() {
    let mut sample = Sample::named("countdown");
    let last = sample.json["proofs"].as_array_mut().unwrap().pop().unwrap();
    sample.assert_refused("a case has no proof");
    sample.json["proofs"].as_array_mut().unwrap().extend([last, json!([])]);
    sample.assert_refused("it has proofs to spare");
}

#[test]
fn comments_and_layout_do_not_matter() {
    let sample = Sample::named("balls").edited("\n  ", " /* so */\r\n\t");
    assert_eq!(sample.verdict().err(), None);
}

#[test]
fn a_changed_program_is_judged_on_its_merits() {
    let balls = || Sample::named("balls");
    balls().edited("1/5", "1/4").assert_refused("cover what follows: `-1/20 >= 0 where");
    balls().edited("b := 0", "b := -1").assert_refused("a fact holds where it is claimed");
    balls().edited("return b", "b := b; return b").assert_refused("number of statements differs");
    let counter = Sample::named("counter");
    counter.edited("bump", "raise").assert_refused("the program has no procedure `bump`");
    Sample::named("retry").edited("done", "over").assert_refused("has no variable `done`");
    assert_eq!(Sample::named("stopping").edited("tick(3)", "tick(2)").verdict().err(), None);
}

#[test]
fn a_changed_question_is_judged_on_its_merits() {
    let chord = || Sample::named("chord");
    chord().with("/claim/assume", "n >= 0").assert_refused("a step needs `n >= 1`");
    chord().with("/claim/assume", "n >= 1 && n != 5").assert_refused("the assumption differs");
    let geometric = Sample::named("geometric");
    geometric.with("/claim/post", "c + 1").assert_refused("cover what follows");
}

#[test]
fn the_parts_of_a_derivation_must_fit_the_program() {
    let countdown = || Sample::named("countdown");
    countdown().with("/roots", json!([])).assert_refused("the assumption differs");
    countdown().with("/facts/exits", json!([])).assert_refused("the number of statements differs");
    countdown().with("/facts/count", u64::MAX).assert_refused("the number of statements differs");
    countdown().with("/roots/0/parts/0/summary", u64::MAX).assert_refused("no such summary");
    countdown().with("/summaries/1/of/loop", u64::MAX).assert_refused("of no loop or proc");
    countdown().with("/summaries/0/of", json!({"loop": 2})).assert_refused("of no loop or proc");

    let forget_a_fact = |certificate: &mut _| _ = derivation(certificate).facts.points.pop();
    let verdict = countdown().verdict().unwrap().recheck(&Budget::unlimited(), forget_a_fact);
    assert_eq!(verdict, Err(Rejection::Mismatch("the number of statements differs")));
}

#[test]
fn a_rejection_points_at_its_source() {
    let sample = Sample::named("countdown");
    let changes: [fn(&mut Certificate); 2] = [
        |certificate| certificate.proofs[1].clear(),
        |certificate| derivation(certificate).summaries[0].annotations.uses.clear(),
    ];
    for change in changes {
        let rejection =
            sample.verdict().unwrap().recheck(&Budget::unlimited(), change).unwrap_err();
        let span = rejection.span().unwrap();
        assert_eq!(&sample.program[span.start..span.end], "while (n > 0)");
    }
}

#[test]
fn a_check_that_runs_out_of_work_accepts_nothing() {
    let (accepted, whole) = (Sample::named("records").verdict().unwrap(), Budget::unlimited());
    accepted.recheck(&whole, |_| ()).unwrap();
    for work in (0..whole.spent()).step_by(whole.spent() as usize / 50) {
        let verdict = accepted.recheck(&Budget::unlimited().portion(work), |_| ());
        assert_eq!(verdict, Err(Stop::OutOfWork.into()));
    }
}

fn derivation(certificate: &mut Certificate) -> &mut Derivation {
    let Argument::Induction(derivation) = &mut certificate.argument else { panic!("no induction") };
    derivation
}
