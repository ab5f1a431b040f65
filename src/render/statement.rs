//! All that is proved of a quantity, in sentences: exactly what it is, what it lies between, or where
//! it is infinite, and what that comes to at each point.

use std::fmt::Display;

use super::document::{Document, plain, span};
use super::figure::DIGITS;
use super::formula::{self, Lines, Role};
use super::number::Phrase;
use super::terminal::Tone;
use crate::answer::{Computed, Interval, Reading, Sides, Statement, Statements};
use crate::api::{ALL_DISCARDED, Inputs, Kept, Measure, Problem, SPARE_DIGITS, Vacuous};

/// Adds the sentences for all that is proved. A signed mean comes first, since that is what a
/// person means.
pub(super) fn all(statements: &Statements, document: &mut Document) {
    let Statements { signed, asked } = statements;
    signed.iter().for_each(|mean| one(mean, document));
    match signed {
        Some(_) => under("With a negative value counted as 0, it", asked, document),
        None => one(asked, document),
    }
}

/// Adds the sentences for one quantity.
pub(super) fn one(statement: &Statement, document: &mut Document) {
    let lead = if statement.bounds.problem().has_a_claim() { "Proved: the" } else { "The" };
    under(&format!("{lead} {}", statement.quantity), statement, document);
}

fn under(subject: &str, statement: &Statement, document: &mut Document) {
    let (bounds, problem) = (&statement.bounds, statement.bounds.problem());
    if statement.kept == Kept::Never {
        document.say(format_args!("{subject} has no value, since {ALL_DISCARDED}."));
        return assumption(problem, document);
    }
    if bounds.infinite_where().is_some() && problem.has_a_claim() {
        sides(subject, statement, problem, document);
        infinite("It", statement, document);
    } else if bounds.infinite_where().is_some() {
        infinite(subject, statement, document);
        assumption(problem, document);
        if let Some(rest) = &statement.elsewhere {
            sides("Elsewhere it", rest, rest.bounds.problem(), document);
        }
    } else if statement.sides.is_some() {
        sides(subject, statement, problem, document);
        vacuous(statement, document);
        exact_where("it", statement, document);
    } else if statement.exact_where.is_some() {
        exact_where(&format!("the {}", statement.quantity), statement, document);
    } else {
        return;
    }
    if bounds.shows_termination() {
        document.say("So the program ends with probability 1.");
    }
    readings(statement, |_| true, document);
}

/// Adds what is known exactly of a quantity that has no bound on all inputs, if anything is.
pub(super) fn in_part(statement: &Statement, document: &mut Document) {
    if statement.exact_where.is_some() {
        exact_where("it", statement, document);
        let is_exact = |reading: &Reading| matches!(reading, Reading::Number(Sides::Exact(_)));
        readings(statement, is_exact, document);
    }
}

fn exact_where(subject: &str, statement: &Statement, document: &mut Document) {
    if let Some((condition, exact)) = statement.exact_where.as_deref() {
        let subject = format!("Where {condition}, {subject}");
        sides(&subject, exact, statement.bounds.problem(), document);
    }
}

fn vacuous(statement: &Statement, document: &mut Document) {
    document.say(match statement.vacuous {
        Some(Vacuous::Everywhere) => "That says nothing, since it is a probability.",
        Some(Vacuous::WhereOpen) => {
            "That says nothing where it allows both 0 and 1, since it is a probability."
        }
        None => return,
    });
    if statement.bounds.problem().inputs().is_empty() {
        document.say("Try `meanwhile compute`, which goes through more states.");
    } else if statement.exact_where.is_none() {
        document.say("Try `meanwhile compute --at ...`, for the number at one input.");
    }
}

fn readings(statement: &Statement, is_shown: impl Fn(&Reading) -> bool, document: &mut Document) {
    let at_points = statement.readings.iter().map(|each| ("At", each));
    let at_the_defaults = statement.at_the_defaults.iter().map(|each| ("At the default", each));
    for (lead, (at, reading)) in at_points.chain(at_the_defaults) {
        if is_shown(reading) {
            at_a_point(lead, at, reading, statement, document);
        }
    }
}

/// Adds the sentence that says where the quantity is infinite, if it is anywhere.
pub(super) fn infinite(subject: &str, statement: &Statement, document: &mut Document) {
    let Some(condition) = statement.bounds.infinite_where() else { return };
    let place = match statement.bounds.is_infinite_throughout() {
        true => ".".to_owned(),
        false => format!(" where {condition}."),
    };
    document.stress([
        plain(format_args!("{subject} is ")),
        span(Tone::Good, "infinite"),
        plain(place),
    ]);
}

/// Adds the line that repeats the assumption, if there is one.
pub(super) fn assumption(problem: &Problem, document: &mut Document) {
    problem
        .assumption()
        .iter()
        .for_each(|condition| document.say(format_args!("assuming {condition}")));
}

/// Adds the lines that say where the formulas hold.
pub(super) fn provisos(statement: &Statement, document: &mut Document) {
    assumption(statement.bounds.problem(), document);
    statement.provisos().into_iter().for_each(|proviso| document.say(proviso));
}

/// Adds the sentence for a number that states have proved, if a side of it is.
pub(super) fn computed(subject: impl Display, computed: &Computed, document: &mut Document) {
    let Some(sides) = computed.sides() else { return };
    let digits = computed.digits.max(DIGITS) + SPARE_DIGITS;
    Phrase::of(&sides, digits).display(subject, document);
    deviation(&sides, computed.computation.problem(), document);
}

/// Adds the sentence for the sides, with the assumption of a problem under it.
fn sides(subject: &str, statement: &Statement, assumed: &Problem, document: &mut Document) {
    let Some(sides) = &statement.sides else { return };
    let are_numbers =
        sides.ends().into_iter().flatten().all(|side| formula::as_number(side).is_some());
    let numbers =
        are_numbers.then(|| sides.evaluated(|side| Some(side.constant()?.enclosure().clone())));
    let numbers = numbers.flatten();
    match sides {
        _ if let Some(numbers) = &numbers => Phrase::of(numbers, DIGITS).display(subject, document),
        Sides::Exact(bound) => formula::sentence(subject, bound, Role::Exact, document),
        Sides::AtLeast(bound) | Sides::AtMost(bound) => {
            formula::sentence(subject, bound, Role::of(bound), document)
        }
        Sides::Between(lower, upper) => {
            let lines = |bound, document: &mut Document| {
                Lines::of(bound, Role::of(bound), document.is_latex).display(document)
            };
            if formula::natural_case(upper, document).is_some() {
                formula::sentence(subject, upper, Role::Upper, document);
                document.say("and at least");
                lines(lower, document);
            } else {
                document.say(format_args!("{subject} is between"));
                lines(lower, document);
                document.say("and");
                lines(upper, document);
            }
            statement
                .bounds
                .growth()
                .iter()
                .for_each(|growth| document.say(format_args!("so it is Θ({growth})")));
        }
    }
    assumption(assumed, document);
    statement.provisos().into_iter().for_each(|proviso| document.say(proviso));
    numbers.iter().for_each(|numbers| deviation(numbers, statement.bounds.problem(), document));
}

fn at_a_point(
    lead: &str,
    at: &Inputs,
    reading: &Reading,
    statement: &Statement,
    document: &mut Document,
) {
    let problem = statement.bounds.problem();
    let mut line = vec![plain(format_args!("{lead} {at} "))];
    match reading {
        Reading::Discarded => {
            line.push(plain(format_args!("it has no value, since {ALL_DISCARDED}")))
        }
        Reading::Infinite => line.extend([plain("it is "), span(Tone::Good, "infinite")]),
        Reading::Number(sides) => {
            // After two formulas, "that" would seem to be the second, wherever the point is.
            line.push(plain(if statement.exact_where.is_some() { "it is " } else { "that is " }));
            line.extend(Phrase::of(sides, DIGITS).inline());
            if let Some(root) = standard_deviation(sides, problem) {
                line.push(plain(", so the standard deviation is "));
                line.extend(root.inline());
            }
        }
    }
    document.stress(line.into_iter().chain([plain(".")]));
}

fn deviation(sides: &Interval, problem: &Problem, document: &mut Document) {
    if let Some(root) = standard_deviation(sides, problem) {
        document.stress(
            [vec![plain("So the standard deviation is ")], root.inline(), vec![plain(".")]]
                .concat(),
        );
    }
}

fn standard_deviation(sides: &Interval, problem: &Problem) -> Option<Phrase> {
    let root = (problem.measure() == Measure::Variance).then(|| sides.square_root())??;
    Some(Phrase::of(&root, DIGITS))
}
