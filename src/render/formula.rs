//! One bound on lines of its own: a formula, or a table of cases.
//!
//! A formula is shown as it was proved, and decimals only stand beside it. Just a number that is too
//! long to read is replaced, by one on the safe side, or else by one that is called "about".

use std::fmt::Display;

use meanwhile_frontend::{write_rounded, write_with_sequences};
use meanwhile_ir::{Expr, Rational, Sequence};

use super::document::Document;
use super::figure::{DIGITS, Figure};
use super::recurrence;
use crate::api::{Bound, Case, Decimal, Rounding, Value};
use crate::present::Row;

/// A fraction with more characters than this makes a formula get decimals beside it.
const LONG_FRACTION: usize = 6;

/// A remark with more characters than this goes after the condition of its row.
const LONG_REMARK: usize = 32;

/// How a bound stands to the quantity.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Exact,
    Lower,
    Upper,
}

impl Role {
    /// That of a bound that is not known to be exact.
    pub(super) fn of(bound: &Bound) -> Self {
        if bound.is_lower() { Self::Lower } else { Self::Upper }
    }
}

/// The lines of a bound.
pub(super) struct Lines {
    /// Each value as it is shown, with its condition. The only one may have none.
    rows: Vec<(Figure, Option<String>)>,
    /// Whether a value is only near the one that was proved.
    is_approximate: bool,
    /// The lines that say what the sequences in the values are.
    below: Vec<String>,
}

/// Adds `subject`, "is" and the bound, with what it comes to on natural inputs first.
pub(super) fn sentence(subject: impl Display, bound: &Bound, role: Role, document: &mut Document) {
    let whole = Lines::of(bound, role, document.is_latex);
    let Some(natural) = natural_case(bound, document) else {
        document.say(format_args!("{subject} is {}", whole.relation(role)));
        return whole.display(document);
    };
    let natural = Lines::of_rows(&[natural.0], bound, role);
    document.say(format_args!("{subject} is {}", natural.relation(role)));
    natural.display(document);
    document.say(format_args!("and in general {}", whole.relation(role)));
    whole.display(document);
}

/// What the bound comes to on natural inputs, if that is to be shown before it.
pub(super) fn natural_case(bound: &Bound, document: &Document) -> Option<Case> {
    let natural = (!document.is_latex && !is_claim(bound)).then(|| bound.natural_case())??;
    let leads_already = bound.cases().is_some_and(|all| all[0].value() == natural.value());
    (!leads_already).then_some(natural)
}

/// The number that a bound is, if it is no more than that, and not in the user's own words.
pub(super) fn as_number(bound: &Bound) -> Option<Value> {
    Some(bound.expr())
        .filter(|expr| is_literal(expr) && !is_claim(bound))
        .and_then(Value::of_constant)
}

impl Lines {
    pub(super) fn of(bound: &Bound, role: Role, is_latex: bool) -> Self {
        let cases = (!is_latex && !is_claim(bound)).then(|| bound.cases()).flatten();
        if let Some(cases) = cases {
            return Self::of_rows(
                &Vec::from_iter(cases.into_iter().map(|case| case.0)),
                bound,
                role,
            );
        }
        let row =
            Row { value: bound.expr().clone(), text: bound.text().to_owned(), condition: None };
        let (sequences, below) = sequences([&row.value], bound, is_latex);
        let (mut figure, is_approximate) = match is_claim(bound) {
            true => (Figure { text: row.text, latex: String::new(), remark: None }, false),
            false => value(&row, bound, role, &sequences),
        };
        if is_latex && as_number(bound).is_none() {
            figure.latex = bound.latex();
        }
        Self { rows: vec![(figure, None)], is_approximate, below }
    }

    fn of_rows(rows: &[Row], bound: &Bound, role: Role) -> Self {
        let (sequences, below) = sequences(rows.iter().map(|row| &row.value), bound, false);
        let mut is_approximate = false;
        let shown = |row: &Row| {
            let (figure, is_near) = value(row, bound, role, &sequences);
            is_approximate |= is_near;
            let when = row.condition.as_ref().map(|condition| format!("if {condition}"));
            (figure, Some(when.unwrap_or_else(|| "otherwise".to_owned())))
        };
        Self { rows: rows.iter().map(shown).collect(), is_approximate, below }
    }

    pub(super) fn display(&self, document: &mut Document) {
        // A short remark stays with its value. A second formula goes to the end, where it can be long.
        let cells = self.rows.iter().map(|(figure, when)| {
            let remark = figure.aside("  ");
            let (beside, last) =
                if remark.len() > LONG_REMARK { ("", &*remark) } else { (&*remark, "") };
            (figure, beside.to_owned(), when, last.to_owned())
        });
        let cells = Vec::from_iter(cells);
        let width = |figure: &Figure, beside: &str| figure.text.chars().count() + beside.len();
        let widest =
            cells.iter().map(|(figure, beside, ..)| width(figure, beside)).max().unwrap_or(0);
        for (figure, beside, when, last) in &cells {
            let gap = " ".repeat(widest + 3 - width(figure, beside));
            let when = when.as_ref().map(|when| format!("{gap}{when}")).unwrap_or_default();
            let written = if document.is_latex { &figure.latex } else { &figure.text };
            document.formula(written, format!("{beside}{when}{last}"));
        }
        self.below.iter().for_each(|line| document.say(line));
    }

    fn relation(&self, role: Role) -> &'static str {
        match role {
            Role::Exact if self.is_approximate => "about",
            Role::Exact => "exactly",
            Role::Lower => "at least",
            Role::Upper => "at most",
        }
    }
}

/// The sequences that are shown by name, and the lines on them. The words of a claim name none.
fn sequences<'a>(
    values: impl IntoIterator<Item = &'a Expr>,
    bound: &Bound,
    is_latex: bool,
) -> (Vec<Sequence<'a>>, Vec<String>) {
    let program = bound.problem().program();
    let all =
        Sequence::all_in(values.into_iter().filter(|_| is_latex || !is_claim(bound)), program);
    let lines = recurrence::all(&all, program, is_latex);
    (all, lines)
}

/// The value of a row as it is shown, and whether that is only near it.
fn value(row: &Row, bound: &Bound, role: Role, sequences: &[Sequence]) -> (Figure, bool) {
    let text = match sequences {
        [] => row.text.clone(),
        _ => write_with_sequences(&row.value, bound.problem().program(), sequences),
    };
    let formula = |remark| Figure { text: text.clone(), latex: String::new(), remark };
    let Some(constant) = Value::of_constant(&row.value) else {
        let rounded = write_rounded(&row.value, bound.problem().program(), &coefficient);
        let has_decimals = sequences.is_empty()
            && rounded != write_rounded(&row.value, bound.problem().program(), &|_| None);
        return (formula(has_decimals.then(|| format!("roughly {rounded}"))), false);
    };
    let (constant, about) = (constant.enclosure(), Figure::about(constant.enclosure(), DIGITS));
    match (constant.exact().filter(|_| is_literal(&row.value)), role) {
        (Some(number), Role::Exact) => match Figure::exact(number, DIGITS) {
            Some(figure) => (figure, false),
            None => (Figure::rounded(number, DIGITS, Rounding::Nearest), true),
        },
        (Some(_), Role::Lower) => (Figure::side(constant, DIGITS, Rounding::Down), false),
        (Some(_), Role::Upper) => (Figure::side(constant, DIGITS, Rounding::Up), false),
        (None, _) => {
            let exact = constant.exact().and_then(|number| Decimal::exactly(number, DIGITS));
            let about = about.map(|figure| format!("about {}", figure.text));
            (formula(exact.map(|decimal| format!("or {decimal}")).or(about)), false)
        }
    }
}

/// The decimal for a long fraction within a formula.
fn coefficient(value: &Rational) -> Option<String> {
    let is_long = !value.is_integer()
        && !value.numerator().abs().is_one()
        && value.abs().to_string().len() > LONG_FRACTION;
    let text = is_long.then(|| Figure::rounded(value, DIGITS, Rounding::Nearest).text)?;
    Some(if text.contains(' ') { format!("({text})") } else { text })
}

/// Whether it is written as a number, such as `-1/19`, and not as `H(100)`.
fn is_literal(expr: &Expr) -> bool {
    match expr {
        Expr::Number(_) => true,
        Expr::Neg(e) | Expr::Inverse(e) => is_literal(e),
        Expr::Product(factors) => factors.iter().all(is_literal),
        _ => false,
    }
}

/// Whether it is shown in the words of a claim, which the other side takes too if it is the same.
fn is_claim(bound: &Bound) -> bool {
    [bound.problem().claim(), bound.problem().lower_claim()].contains(&Some(bound.text()))
}
