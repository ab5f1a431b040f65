//! Strings. One that is written in the file is a label. One that a run puts together from labels is
//! a sequence of characters, and one with a number in it is only good for printing.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::calls::Arguments;
use super::prelude::*;
use crate::limits;
use crate::python::model::shape::Shape;

/// The methods that make a string of a string, and that the reader only lets be printed.
const FORMATTING: &str = "format rjust ljust center zfill title capitalize";

/// The longest string that a growing one is watched for.
const LONGEST_RUN: usize = 32;

fn is_character(label: &Label) -> bool {
    label.text().is_some_and(|text| text.chars().count() == 1)
}

impl<'a> Reader<'a, '_> {
    /// The string of these characters.
    pub(super) fn string_of(&self, mut characters: Vec<Value<'a>>) -> Value<'a> {
        let text = |value: &Value| {
            if let Value::Label(Label::Text(text)) = value { Some(text.to_string()) } else { None }
        };
        match characters.iter().map(text).collect::<Option<String>>() {
            Some(text) => Value::text(&text),
            None if characters.len() == 1 => characters.remove(0),
            None => Value::Items(Items::new(Kind::Text, characters, BTreeSet::new())),
        }
    }

    /// A label as a sequence of characters.
    pub(super) fn characters(&mut self, value: Value<'a>) -> Read<Value<'a>> {
        let characters = match &value {
            Value::Mixed(mixed)
                if mixed.number.is_none() && mixed.labels.iter().all(is_character) =>
            {
                vec![value]
            }
            Value::Label(Label::Text(text)) if text.len() <= limits::PYTHON_VALUES => {
                self.spend(text.len())?;
                text.chars().map(|c| Value::text(&c.to_string())).collect()
            }
            Value::Label(Label::Text(_)) => {
                return self.refuse(format!(
                    "this string is longer than the limit of {}",
                    limits::PYTHON_VALUES
                ));
            }
            _ => return self.for_each_text(value, &mut |r, text| r.characters(Value::text(text))),
        };
        Ok(Value::Items(Items::new(Kind::Text, characters, BTreeSet::new())))
    }

    /// What `work_out` gives for the string that a label is. It emits nothing. A label that is no
    /// string raises an exception.
    pub(super) fn for_each_text(
        &mut self,
        value: Value<'a>,
        work_out: &mut dyn FnMut(&mut Self, &str) -> Read<Value<'a>>,
    ) -> Read<Value<'a>> {
        const WHY: &str = "this is no string";
        let mixed = match value {
            Value::Label(Label::Text(text)) => return work_out(self, &text),
            Value::Label(_) => return self.raise(WHY),
            Value::Mixed(mixed) => mixed,
            other => return self.refuse_for("this use of", &other),
        };
        let is_number =
            and(Cond::Constant(mixed.number.is_some()), equal(mixed.rank.clone(), integer(0)));
        let is_other = or(is_number, self.has_label(&mixed, &Label::None));
        self.raise_if(is_other, WHY)?;
        let (mut results, mut index) = (Vec::new(), Vec::new());
        for (at, label) in mixed.labels.iter().filter(|label| label.text().is_some()).enumerate() {
            let is_it = self.has_label(&mixed, label);
            // Only the runs that have this string raise an exception with it.
            let (statements, result) =
                self.capture(|r| work_out(r, label.text().unwrap_or_default()));
            if result == Err(Halt::Stops) {
                self.raise_if(is_it.clone(), "this fails for one of the strings")?;
                continue;
            }
            self.code.emitted.extend(statements);
            index.extend((at > 0).then(|| times(count(results.len()), fold::bracket(is_it))));
            results.push(result?);
        }
        self.select(&results, fold::joined(index, Expr::Sum, integer(0)))
    }

    /// `a + b`, for strings.
    pub(super) fn join_texts(&mut self, a: Value<'a>, b: Value<'a>) -> Read<Value<'a>> {
        match (&a, &b) {
            (Value::Message, _) | (_, Value::Message) => return Ok(Value::Message),
            (Value::Label(Label::Text(a)), Value::Label(Label::Text(b)))
                if a.len() + b.len() <= limits::PYTHON_VALUES =>
            {
                return Ok(Value::text(&format!("{a}{b}")));
            }
            _ => {}
        }
        let (a, b) = (self.sequence(a)?, self.sequence(b)?);
        match self.fixed_values(&a).zip(self.fixed_values(&b)) {
            Some((first, second)) => self.collection(Kind::Text, [first, second].concat()),
            None => self.concatenation(Kind::Text, vec![a, b]),
        }
    }

    /// `wanted in text`.
    pub(super) fn has_substring(&mut self, text: Value<'a>, wanted: Value<'a>) -> Read<Cond> {
        let is_label = |value: &Value| matches!(value, Value::Label(_) | Value::Mixed(_));
        if is_label(&text) && is_label(&wanted) {
            let holds = self.for_each_text(text, &mut |r, text| {
                r.for_each_text(wanted.clone(), &mut |_, wanted| {
                    Ok(Cond::Constant(text.contains(wanted)).into())
                })
            })?;
            return self.truth(holds);
        }
        if self.kind(&wanted) != Some(Kind::Text) {
            return self.refuse_for("a search of a string for", &wanted);
        }
        let (text, wanted) = (self.sequence(text)?, self.sequence(wanted)?);
        let label = |value| if let Value::Label(label) = value { Some(label) } else { None };
        let labels = self
            .fixed_values(&wanted)
            .and_then(|all| all.into_iter().map(label).collect::<Option<Vec<_>>>());
        if let (Value::List(id), Some(labels)) =
            (&text, labels.filter(|all| (1..=LONGEST_RUN).contains(&all.len())))
        {
            return self.has_run(*id, labels);
        }
        let width = self.length(wanted.clone())?;
        let end = Number::int(shifted(minus(self.length(text.clone())?, width.clone()), 1));
        self.exists(Value::range(0.into(), end, 1), Order::Kept, &mut |r, start| {
            let start = r.number(start)?;
            let end = Number::natural(plus(start.expr.clone(), width.clone()));
            let part = r.slice(text.clone(), [Some(start), Some(end), None])?;
            r.equals(part, wanted.clone())
        })
    }

    pub(super) fn text_method(
        &mut self,
        text: Value<'a>,
        name: &str,
        arguments: Arguments<'a>,
    ) -> Read<Value<'a>> {
        let is_label = matches!(text, Value::Label(_) | Value::Mixed(_));
        let only = arguments
            .given
            .iter()
            .exactly_one()
            .ok()
            .filter(|_| arguments.named.is_empty())
            .cloned();
        let is_bare = arguments.given.is_empty() && arguments.named.is_empty();
        match (name, only) {
            _ if FORMATTING.split(' ').contains(&name) => Ok(Value::Message),
            ("upper" | "lower" | "strip", _) if is_bare && text == Value::Message => Ok(text),
            ("upper" | "lower" | "strip" | "split" | "isdigit", _) if is_bare && is_label => self
                .for_each_text(text, &mut |r, text| match name {
                    _ if text
                        .chars()
                        .any(|c| !c.is_ascii() || (c.is_control() && !"\t\n".contains(c))) =>
                    {
                        r.refuse(format!("`{name}` is read only for plain ASCII"))
                    }
                    "upper" => Ok(Value::text(&text.to_uppercase())),
                    "lower" => Ok(Value::text(&text.to_lowercase())),
                    "strip" => Ok(Value::text(text.trim())),
                    "split" => {
                        r.collection(Kind::List, text.split_whitespace().map(Value::text).collect())
                    }
                    _ => Ok(Cond::Constant(
                        !text.is_empty() && text.bytes().all(|c| c.is_ascii_digit()),
                    )
                    .into()),
                }),
            ("join", Some(parts)) => self.join(text, parts),
            ("startswith" | "endswith", Some(end)) if self.kind(&end) == Some(Kind::Text) => {
                let width = self.length(end.clone())?;
                let bounds = match name {
                    "startswith" => [None, Some(Number::natural(width.clone())), None],
                    _ => [Some(Number::int(fold::neg(width.clone()))), None, None],
                };
                let part = self.slice(text, bounds)?;
                Ok(or(equal(width, integer(0)), self.equals(part, end)?).into())
            }
            ("count" | "index", Some(wanted)) if self.kind(&wanted) == Some(Kind::Text) => {
                if self.length(wanted.clone())? != integer(1) {
                    return self
                        .refuse(format!("`{name}` of a string is read only for one character"));
                }
                let text = self.sequence(text)?;
                if name == "count" {
                    self.occurrences(text, wanted)
                } else {
                    self.index_of(&text, &wanted)
                }
            }
            _ => self.refuse(format!("this use of a string's `{name}` is not read")),
        }
    }

    /// `separator.join(parts)`.
    fn join(&mut self, separator: Value<'a>, parts: Value<'a>) -> Read<Value<'a>> {
        if separator != Value::text("") {
            return self.drain(parts).map(|()| Value::Message);
        }
        if let Some(parts) = self.listed(&parts, Order::Kept)? {
            return parts
                .into_iter()
                .try_fold(separator, |text, part| self.binary(text, ast::Operator::Add, part));
        }
        if let Value::List(id) = parts
            && let Shape::Scalar(None, labels) = &self.lists[id.0].element
            && labels.iter().all(is_character)
        {
            return self.concatenation(Kind::Text, vec![parts]);
        }
        let (text, mut is_message) = (self.new_list(Kind::Text), false);
        let order = self.order_for(text);
        self.each(parts, order, &mut |r, part| match part {
            Value::Message => {
                is_message = true;
                Ok(())
            }
            _ if r.kind(&part) == Some(Kind::Text) => r.extend(text, part),
            _ => r.refuse_for("joining", &part),
        })?;
        Ok(if is_message { Value::Message } else { Value::List(text) })
    }

    /// Goes through an iterator for its effects alone.
    pub(super) fn drain(&mut self, value: Value<'a>) -> Read<()> {
        match value {
            Value::Iterator(_) => self.each(value, Order::Any, &mut |_, _| Ok(())),
            _ => Ok(()),
        }
    }
}
