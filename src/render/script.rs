//! The numbers of a script in words: a line for each, and then what it takes to read them.

use std::fmt;

use itertools::Itertools;
use meanwhile_frontend::script::Meaning;

use super::document::{Document, Span, plain, span};
use super::figure::{DIGITS, estimate};
use super::number::Phrase;
use super::terminal::Tone;
use crate::answer::{Interval, Script};
use crate::api::{Number, Place, Printed};

/// A text with more characters than this does not push the numbers of other lines to the right.
const WIDEST: usize = 72;

/// The most lines that a note names.
const MOST_NAMED: usize = 8;

pub(super) fn add(script: &Script, document: &mut Document) {
    table(script, document);
    for note in notes(script) {
        document.stress([span(Tone::Remark, "note"), plain(format_args!(": {note}"))]);
    }
    if let Some(reason) = script.reason() {
        document.stress([span(Tone::Doubt, "not finished"), plain(format_args!(": {reason}"))]);
    }
}

/// Adds only the line for each number.
pub(super) fn table(script: &Script, document: &mut Document) {
    let rows = rows(script);
    let place_width = width(rows.iter().map(|(_, number)| number.place.to_string()));
    let text_width = width(rows.iter().map(|(text, _)| text.clone()));
    for (text, number) in &rows {
        let place = number.place.to_string();
        let start = plain(format_args!("{place:place_width$}  {text:text_width$}    "));
        document.verbatim([start].into_iter().chain(value(number, script.digits)));
    }
}

/// Each number, with the words that say which it is.
fn rows(script: &Script) -> Vec<(String, &Printed)> {
    let call = match script.entry.as_deref().unwrap_or_default() {
        call if call.contains('(') => call.to_owned(),
        name => format!("{name}()"),
    };
    let proviso = if script.labels.is_empty() { "" } else { ", where it is a number" };
    let printed = script.printed.iter().map(|number| (number.text().to_owned(), number));
    let returned = script.returned.iter().map(|number| match number.text() {
        "" => (format!("the result of {call}{proviso}"), number),
        part => (format!("the result of {call}: {part}"), number),
    });
    let labels = script
        .labels
        .iter()
        .map(|number| (format!("the chance that {call} gives {}", number.text()), number));
    printed.chain(returned).chain(labels).collect()
}

fn width(texts: impl Iterator<Item = String>) -> usize {
    texts.map(|text| text.chars().count()).filter(|width| *width <= WIDEST).max().unwrap_or(0)
}

/// What is known of a number, such as "exactly 1/3  (about 0.333333)".
fn value(number: &Printed, digits: Option<u32>) -> Vec<Span> {
    let [lower, upper] = [number.lower(), number.upper()].map(|side| side.map(Number::to_rational));
    let Some(sides) = Interval::of(lower, upper) else {
        return match number.estimate().zip(number.standard_error()) {
            Some((mean, error)) => {
                vec![
                    span(Tone::Doubt, "not proved"),
                    plain(format_args!(": {}", estimate(mean, error))),
                ]
            }
            None => vec![span(Tone::Doubt, "not known")],
        };
    };
    let (relation, figure) = match Phrase::of(&sides, digits.unwrap_or_default().max(DIGITS)) {
        Phrase::Exactly(figure) if number.is_limit() => ("tends to ", figure),
        Phrase::Exactly(figure) => ("exactly ", figure),
        Phrase::TooLong(figure) => {
            let relation = if number.is_limit() { "tends to about " } else { "about " };
            (relation, figure.with("the exact number is in the JSON"))
        }
        phrase if number.is_limit() => {
            // A median at a tie stays between two values, and has no limit.
            let relation =
                if number.is_finished(DIGITS) { "tends to a number " } else { "ends up " };
            return [vec![plain(relation)], phrase.inline()].concat();
        }
        phrase => return phrase.inline(),
    };
    vec![plain(relation), span(Tone::Good, &figure.text), plain(figure.aside("  "))]
}

/// What the lines leave unsaid.
pub(super) fn notes(script: &Script) -> Vec<String> {
    let is_proved = |number: &&Printed| number.upper().is_some();
    let mut notes = Vec::new();
    if script.numbers().filter(is_proved).any(Printed::is_limit) {
        notes.push("\"tends to\" is the limit as the trials grow, and not the mean".to_owned());
    }
    let extremes = script.numbers().filter(is_proved);
    if let Some(lines) = lines(extremes.filter(|number| number.meaning == Meaning::Extreme)) {
        notes.push(format!(
            "a least or greatest value over the trials, as on {lines}, may be far from its limit"
        ));
    }
    let obstacles = script.numbers().filter_map(|number| number.obstacle.as_ref());
    for obstacle @ (place, why) in obstacles.unique().filter(|_| script.digits.is_some()) {
        let held_up = script.numbers().filter(|number| number.obstacle.as_ref() == Some(obstacle));
        let lines = lines(held_up).unwrap_or_default();
        notes.push(format!("there is no proof for {lines}, since {why} ({place})"));
    }
    if script.numbers().any(|number| number.upper().is_none() && number.estimate().is_some()) {
        notes
            .push("rare runs may put a mean far from its estimate, or make it infinite".to_owned());
    }
    notes
}

/// "line 3" or "lines 3, 5", if there is any number.
fn lines<'a>(numbers: impl Iterator<Item = &'a Printed>) -> Option<String> {
    let lines = numbers.map(Printed::line).unique().collect_vec();
    let more = if lines.len() > MOST_NAMED { ", ..." } else { "" };
    match &lines[..] {
        [] => None,
        [only] => Some(format!("line {only}")),
        _ => Some(format!("lines {}{more}", lines.iter().take(MOST_NAMED).format(", "))),
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.cell.iter().try_for_each(|cell| write!(f, "cell {cell}, "))?;
        write!(f, "line {}", self.line)
    }
}
