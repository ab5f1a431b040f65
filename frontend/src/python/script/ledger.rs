//! Collects what each printed number is in the runs that print it.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use meanwhile_ir::{Rational, Span};

use super::graph::Flow;
use super::machine::{ELISION, EXCEPTION, Line, OTHER_VALUE, Part, STAND_IN, Shown};
use super::report::{Key, Meaning, NO_LIMIT, Printed, Role};
use super::values::{Doubt, Interval, Value, to_float};

/// The most characters of the text around a number, on either side.
const CONTEXT: usize = 60;

#[derive(Default)]
pub struct Ledger(IndexMap<Key, Entry>);

struct Entry {
    /// The line as it was first seen, with no text where runs differ.
    line: Line,
    /// The chance that it is printed, or the number of simulated runs that print it.
    weight: Rational,
    /// The sum of its values under those weights, and the values of simulated runs.
    sum: Interval,
    samples: Vec<f64>,
    /// The value that it has in every run, unless it depends on chance.
    constant: Option<Interval>,
    meaning: Meaning,
    doubt: Option<Rc<Doubt>>,
}

/// A number in the runs that take one edge.
enum Reading {
    /// Its mean there, and what that is of unless it is the number itself.
    Known(Interval, Option<Meaning>),
    Unknown(Rc<Doubt>),
}

fn reading(value: &Value, span: Span) -> Reading {
    match (value.to_figure().map(|own| own.shown()), value) {
        (Some(Ok(figure)), _) => Reading::Known(figure.sides, figure.meaning),
        (Some(Err(_)), _) => Reading::Unknown(Doubt::new(span, NO_LIMIT).into()),
        (_, Value::Unknown(doubt)) => Reading::Unknown(doubt.clone()),
        (_, Value::Infinite(_)) => Reading::Unknown(
            Doubt { is_chance: false, ..Doubt::new(span, "it may be infinite") }.into(),
        ),
        _ => Reading::Unknown(
            Doubt::new(span, "it depends on the value of a continuous draw").into(),
        ),
    }
}

fn numbers(line: &Line) -> impl Iterator<Item = (Key, &Value)> {
    let shown = line.parts.iter().filter_map(|part| part.number.as_ref());
    shown.map(|own| ((line.role, line.key.0, line.key.1, own.slot.path), &own.value))
}

/// The index of the part that has a number, and that number.
fn find(line: &Line, key: Key) -> Option<(usize, &Shown)> {
    let numbers =
        line.parts.iter().enumerate().filter_map(|(at, part)| Some((at, part.number.as_ref()?)));
    numbers.into_iter().find(|own| own.1.slot.path == key.3)
}

impl Ledger {
    /// There is none if the budget is spent.
    pub fn of(flow: &Flow) -> Option<Self> {
        let (mut ledger, mut counters) = (Self::default(), BTreeMap::new());
        for (from, edge, effect) in flow.edges() {
            let weight = &flow.visits[from] * &edge.chance;
            for (line, (key, value)) in
                effect.lines.iter().flat_map(|line| numbers(line).map(move |own| (line, own)))
            {
                let Value::Total(total) = value else {
                    ledger.add(line, key, reading(value, line.span), &weight);
                    continue;
                };
                // The symbols are as they were where the edge starts.
                if !counters.contains_key(&total.terms) {
                    counters.insert(
                        total.terms.clone(),
                        (flow.first_moments(&total.terms)?, flow.values(&total.terms)),
                    );
                }
                let (moments, values) = &counters[&total.terms];
                let mean = Interval::from(&moments[from] / &flow.visits[from] + &total.offset);
                let meaning = total
                    .figure
                    .as_ref()
                    .and_then(|own| own.meaning)
                    .or(values[from].is_none().then_some(Meaning::Mean));
                let mean = total.figure.iter().fold(mean, |sum, own| sum.plus(&own.sides));
                ledger.add(line, key, Reading::Known(mean, meaning), &weight);
            }
        }
        Some(ledger)
    }

    /// The ledger of what some simulated runs have printed.
    pub fn of_runs(mut runs: Vec<Vec<Line>>) -> Self {
        // With fewer trials, a table may lack other rows in each run. Its rows are then told by their keys.
        let counts =
            Vec::from_iter(runs.iter().map(|lines| lines.iter().counts_by(|line| line.key.0)));
        let varies = |site: &u64| !counts.iter().map(|own| own.get(site)).all_equal();
        let uneven: BTreeSet<_> =
            counts.iter().flat_map(|own| own.keys().copied()).unique().filter(varies).collect();
        let is_figure =
            |part: &Part| matches!(part.number, Some(Shown { value: Value::Figure(_), .. }));
        let (mut ledger, mut rows) = (Self::default(), IndexSet::new());
        for lines in &mut runs {
            let is_row =
                |line: &&mut Line| uneven.contains(&line.key.0) && line.parts.iter().any(is_figure);
            for line in lines.iter_mut().filter(is_row) {
                let texts = Vec::from_iter(line.parts.iter().map(|part| part.text.clone()));
                line.key.1 = usize::MAX - rows.insert_full(texts).0;
            }
            ledger.add_run(lines);
        }
        ledger
    }

    fn add_run(&mut self, lines: &[Line]) {
        for (line, (key, value)) in
            lines.iter().flat_map(|line| numbers(line).map(move |own| (line, own)))
        {
            let reading = reading(value, line.span);
            let sample = if let Reading::Known(sides, _) = &reading {
                Some(to_float(&sides.low))
            } else {
                None
            };
            // Long fractions would only slow the sum down, which an estimate does not use.
            self.add(line, key, reading, &Rational::ZERO).samples.extend(sample);
        }
    }

    fn add(&mut self, line: &Line, key: Key, reading: Reading, weight: &Rational) -> &mut Entry {
        let first =
            if let Reading::Known(sides, None) = &reading { Some(sides.clone()) } else { None };
        let entry = self.0.entry(key).or_insert_with(|| Entry {
            line: line.clone(),
            weight: Rational::ZERO,
            sum: Interval::default(),
            samples: Vec::new(),
            constant: first.clone(),
            meaning: Meaning::Mean,
            doubt: None,
        });
        if let Some([(here, new), (there, old)]) =
            find(line, key).zip(find(&entry.line, key)).map(<[_; 2]>::from)
        {
            if new.slot.widths != old.slot.widths {
                entry.doubt = Some(
                    Doubt::new(line.span, "its place in the line differs from run to run").into(),
                );
            }
            // The two lines are compared outwards from the number.
            for (at, own) in entry.line.parts.iter_mut().enumerate() {
                let other = (at + here).checked_sub(there).and_then(|at| line.parts.get(at));
                if other.is_none_or(|other| other.text != own.text) {
                    own.text = ELISION.to_owned();
                }
            }
        }
        entry.weight += weight;
        entry.constant = entry.constant.take().filter(|own| Some(own) == first.as_ref());
        entry.line.follows_a_skip |= line.follows_a_skip;
        entry.line.is_progress &= line.is_progress;
        match reading {
            Reading::Known(sides, meaning) => {
                entry.sum = entry.sum.plus(&sides.scaled(weight));
                let of_the_way = line.is_limit.then_some(Meaning::Limit);
                entry.meaning = entry.meaning.max(meaning.max(of_the_way).unwrap_or(Meaning::Mean));
            }
            Reading::Unknown(doubt) => {
                entry.doubt = entry.doubt.take().filter(|own| own.is_chance).or(Some(doubt))
            }
        }
        entry
    }

    /// Why a number that does not depend on chance is unknown, if one is.
    pub fn unread(&self) -> Option<&Rc<Doubt>> {
        self.0.values().filter_map(|entry| entry.doubt.as_ref()).next()
    }

    /// The numbers that depend on chance, with their sides. `skipped` is why a statement was, or
    /// why the rest of some runs was abandoned.
    pub fn proved(&self, skipped: Option<&Rc<Doubt>>, is_abandoned: bool) -> Vec<Printed> {
        let mut found = Vec::new();
        for (key, entry) in self.listed() {
            // The skipped statement may have printed it too, in other runs or earlier in this one.
            let is_repeated =
                self.0.contains_key(&(key.0, key.1, 1, key.3)) && key.0 == Role::Printed;
            let is_unsure = entry.line.follows_a_skip
                && (is_repeated || (!entry.weight.is_one() && key.0 == Role::Printed));
            let is_unsure =
                (is_unsure && !self.is_single_run()) || (is_abandoned && !entry.weight.is_one());
            let doubt = entry.doubt.as_ref().or(skipped.filter(|_| is_unsure));
            let mean = if key.0 == Role::Label {
                entry.sum.clone()
            } else {
                entry.sum.scaled(&entry.weight.recip())
            };
            found.push(Printed {
                sides: doubt.is_none().then_some([mean.low, mean.high]),
                ..entry.printed(*key, doubt)
            });
        }
        found
    }

    /// Whether every line was printed for sure, so that nothing was averaged over the runs that reach it.
    fn is_single_run(&self) -> bool {
        self.0.values().all(|entry| entry.weight.is_one())
    }

    /// The numbers that have varied over so many simulated runs, with their estimates, and the others.
    pub fn estimated(&self, runs: usize) -> [Vec<Printed>; 2] {
        let listed =
            Vec::from_iter(self.listed().filter(|own| !own.1.line.is_progress).map(|own| *own.0));
        let each = self.0.iter().map(|(key, entry)| {
            let missing = if key.0 == Role::Label { runs - entry.samples.len() } else { 0 };
            let samples = Vec::from_iter(
                entry.samples.iter().copied().chain(std::iter::repeat_n(0.0, missing)),
            );
            let count = samples.len() as f64;
            // A row that fewer trials seldom have is too large whenever they do.
            let is_seldom = key.2 > usize::MAX / 2 && 2 * samples.len() < runs;
            let mean = samples.iter().sum::<f64>() / count;
            let variance =
                samples.iter().map(|own| (own - mean) * (own - mean)).sum::<f64>() / (count - 1.0);
            // Where fewer rounds have stood for the trials, what is not linear in them is biased, by about
            // its deviation. An extreme that varies says nothing of that over all trials.
            let error = match entry.meaning {
                Meaning::Mean => (variance / count).sqrt(),
                Meaning::Extreme if variance > 0.0 => f64::INFINITY,
                _ => variance.sqrt(),
            };
            let estimate =
                (entry.doubt.is_none() && error.is_finite() && !is_seldom).then_some([mean, error]);
            Printed { estimate, ..entry.printed(*key, entry.doubt.as_ref()) }
        });
        let (own, spare) = each.partition(|own| listed.contains(&own.key));
        [own, spare]
    }

    fn listed(&self) -> impl Iterator<Item = (&Key, &Entry)> {
        // A function that only prints, returns a list or fails, has no result to speak of.
        let is_none = |entry: &Entry| {
            entry.line.parts[0]
                .number
                .as_ref()
                .is_some_and(|own| ["None", OTHER_VALUE, EXCEPTION].contains(&&*own.slot.label))
        };
        let has_results = self
            .0
            .iter()
            .any(|(key, entry)| key.0 == Role::Result || (key.0 == Role::Label && !is_none(entry)));
        let is_listed = move |(key, entry): &(&Key, &Entry)| match (key.0, &entry.doubt) {
            (Role::Printed, Some(doubt)) => doubt.is_chance || entry.sum != Interval::default(),
            (Role::Printed, None) => entry.constant.is_none(),
            _ => has_results,
        };
        // A number that only later runs print still stands with the others of its line.
        let lines: IndexSet<_> = self.0.values().map(|entry| entry.line.key).collect();
        let position = |entry: &Entry, key: Key| {
            (lines.get_index_of(&entry.line.key), find(&entry.line, key).map(|own| own.0))
        };
        self.0
            .iter()
            .filter(is_listed)
            .sorted_by_key(|(key, entry)| (key.0, position(entry, **key)))
    }
}

impl Entry {
    fn printed(&self, key: Key, doubt: Option<&Rc<Doubt>>) -> Printed {
        let (at, label) = find(&self.line, key).map_or((0, ""), |(at, own)| (at, &own.slot.label));
        let side = |parts: &[Part]| {
            let texts = parts.iter().map(|part| part.text.as_str());
            String::from_iter(texts.dedup_by(|a, b| *a == ELISION && *b == ELISION))
        };
        let (before, after) = (side(&self.line.parts[..at]), side(&self.line.parts[at + 1..]));
        let kept = before.chars().count().saturating_sub(CONTEXT);
        let (before, after) = (
            String::from_iter(before.chars().skip(kept)),
            String::from_iter(after.chars().take(CONTEXT)),
        );
        let text = match key.0 {
            Role::Printed => format!("{before}{{{label}}}{after}").split_whitespace().join(" "),
            _ => label.to_owned(),
        };
        let obstacle = doubt.map(|own| (own.span, own.why.to_string()));
        Printed {
            span: self.line.span,
            role: key.0,
            text,
            sides: None,
            meaning: self.meaning,
            obstacle,
            estimate: None,
            is_stand_in: key.3 == STAND_IN,
            key,
        }
    }
}
