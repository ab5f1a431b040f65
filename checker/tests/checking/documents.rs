//! The reader of certificates refuses what is damaged or too large, and never panics.

use itertools::Itertools;
use meanwhile_checker::{Document, Refusal};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use serde_json::{Value, json};

use crate::sample::{Sample, verdict};

#[test]
fn an_unknown_version_is_named_whatever_its_shape() {
    for version in [0, 4, u64::MAX] {
        let text = json!({"format": "meanwhile-certificate", "version": version, "proofs": 7});
        let damage = Document::from_json(&text.to_string()).unwrap_err();
        assert_eq!(damage, Refusal::UnknownVersion(version));
    }
}

#[test]
fn version_3_names_its_reductions_and_version_2_does_not() {
    let read = |version: u64, reductions: Option<Value>| {
        let mut json = Sample::all_in(2).remove(0).json;
        json["version"] = version.into();
        reductions.into_iter().for_each(|names| json["question"]["reductions"] = names);
        Document::from_json(&json.to_string())
    };
    let named = read(3, Some(json!(["fuse"]))).unwrap();
    assert_eq!(named.question().reductions, Some(vec!["fuse".to_owned()]));
    assert!(matches!(read(3, None), Err(Refusal::Malformed(_))));
    assert!(matches!(read(2, Some(json!([]))), Err(Refusal::Malformed(_))));
}

#[test]
fn json_of_another_shape_is_refused() {
    let balls = || Sample::named("balls");
    balls().with("/format", "other").assert_refused("its `format` is not");
    balls().with("/version", "1").assert_refused("invalid type: string");
    balls().with("/claim", json!({})).assert_refused("missing field `language`");
    balls().with("/facts/count", -1).assert_refused("invalid value: integer `-1`");
    balls().with("/proofs/0/0", json!({"trust": "me"})).assert_refused("unknown variant `trust`");
    let deep = format!("{{\"padding\": {}", "[".repeat(100_000));
    assert!(verdict("", &deep).err().unwrap().contains("EOF while parsing"));
}

#[test]
fn no_object_takes_a_field_that_it_does_not_know() {
    fn objects(json: &Value, pointer: String, found: &mut Vec<String>) {
        let items = json.as_array().into_iter().flatten().enumerate();
        items.for_each(|(index, item)| objects(item, format!("{pointer}/{index}"), found));
        if let Some(fields) = json.as_object() {
            fields
                .iter()
                .for_each(|(key, field)| objects(field, format!("{pointer}/{key}"), found));
            found.push(pointer);
        }
    }
    for sample in Sample::all() {
        let mut pointers = Vec::new();
        objects(&sample.json, String::new(), &mut pointers);
        // One object of each kind is enough.
        for pointer in pointers.iter().unique_by(|pointer| pointer.replace(char::is_numeric, "")) {
            for field in ["side", "unheard_of"] {
                let mut json = sample.json.clone();
                let object = json.pointer_mut(pointer).unwrap().as_object_mut().unwrap();
                if object.insert(field.into(), "lower".into()).is_none() {
                    let refusal = Document::from_json(&json.to_string()).err();
                    assert!(matches!(refusal, Some(Refusal::Malformed(_))), "{pointer}/{field}");
                }
            }
        }
    }
}

#[test]
fn no_beginning_of_a_certificate_is_one() {
    let text = Sample::named("stopping").json.to_string();
    for length in 0..text.len() {
        let damage = Document::from_json(&text[..length]).unwrap_err();
        assert!(damage.to_string().contains("EOF while parsing"), "{damage}");
    }
}

#[test]
fn a_text_of_the_wrong_kind_is_refused() {
    let step = |step| Sample::named("balls").with("/proofs/0/0", step);
    step(json!({"split": "n >= 1 && b >= 1"})).assert_refused("expected one comparison");
    step(json!({"split": "1 >= 0"})).assert_refused("expected one comparison");
    step(json!({"clear": "[n >= 1]"})).assert_refused("expected a polynomial without brackets");
    step(json!({"separate": "n +"})).assert_refused("expected a number or a name");
    step(json!({"separate": "?0"})).assert_refused("no variable `?0`");
    step(json!({"substitute": {"symbol": "2*n", "value": "0"}})).assert_refused("one symbol");
    step(json!({"combine": [{"multiplier": "n", "factors": []}]})).assert_refused("a number");
    step(json!({"lemma": {"name": "floor", "arguments": []}})).assert_refused("so many arguments");
    let empty_range = Sample::named("balls").with("/summaries/0/given", "false");
    empty_range.assert_refused("a range that is not empty");
}

#[test]
fn a_short_text_for_a_huge_term_is_refused() {
    let inverses = (300..332).map(|k| format!("inv(H({k}) + 1)")).join("*");
    let nested = |open: &str| format!("{}n{}", open.repeat(50_000), ")".repeat(50_000));
    let huge = [
        format!("inv({inverses})"),
        nested("("),
        nested("H("),
        "[".repeat(50_000),
        "n^49".into(),
        "((9^255)^9)^255".into(),
        "9".repeat(100_000),
    ];
    for text in huge {
        let refusal = Sample::named("balls").with("/roots/0/frame", text).verdict().err().unwrap();
        assert!(refusal.ends_with("grew too large") || refusal.ends_with("was spent"), "{refusal}");
    }
}

#[test]
fn damaged_bytes_never_cause_a_panic() {
    let scraps = "\" \\ \\u0000 { } [ ] ( ) , : - * ^ / 0 9 1/0 e999 18446744073709551616 é 😀 \
        null true false inv( H( && >= result";
    let scraps = scraps.split(' ').collect_vec();
    let (samples, mut rng) = (Sample::all(), Pcg64::seed_from_u64(1));
    let (mut unreadable, mut unproved) = (0, 0);
    for _ in 0..2_000 {
        let sample = samples.choose(&mut rng).unwrap();
        let mut text = sample.json.to_string();
        let start = rng.random_range(0..text.len());
        let end = text.len().min(start + rng.random_range(0..3));
        text.replace_range(start..end, scraps.choose(&mut rng).unwrap());
        let refusal = verdict(&sample.program, &text).err().unwrap_or_default();
        unreadable += usize::from(refusal.starts_with("not a readable certificate"));
        unproved += usize::from(refusal.starts_with("it is not shown"));
    }
    assert!(unreadable > 1_000 && unproved > 5, "{unreadable} unreadable, {unproved} unproved");
}
