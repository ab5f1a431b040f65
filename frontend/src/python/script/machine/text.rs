//! Strings. One that is made from numbers is a *message*: it remembers them, in case it is printed.

use std::borrow::Cow;

use meanwhile_ir::Rational;

use super::context::{Machine, Outcome, raise};
use crate::python::script::values::{Form, Kind, Value, to_float};
use crate::python::syntax::literal::exact_value;

/// The longest string, in bytes.
pub const LONGEST: usize = 1 << 20;

/// What stands for a part whose text is not known, or differs from run to run.
pub const ELISION: &str = "…";

/// The characters of a string, if they are exactly those that Python has.
pub fn spelling(value: &Value) -> Option<Cow<'_, str>> {
    if let Value::Text(text) = value {
        return Some(Cow::Borrowed(text));
    }
    let (text, is_exact) = value.is_string().then(|| render(value, ""))?;
    is_exact.then_some(text.into())
}

pub fn need_spelling<'v>(m: &Machine, value: &'v Value) -> Outcome<Cow<'v, str>> {
    spelling(value)
        .ok_or_else(|| m.refusal("the characters of a formatted number are not followed", &[value]))
}

/// The text of a value under a specification of `format`, and whether it is exactly Python's.
pub fn render(value: &Value, spec: &str) -> (String, bool) {
    let (spec, is_number) = (Spec::of(spec), value.kind().is_some());
    let (body, is_exact) = match value {
        Value::Text(text) => (text.to_string(), spec.rest.is_empty() || spec.rest == "s"),
        Value::Number(kind, number) => spec.number(*kind, number),
        Value::Infinite(sign) => (if sign.is_lt() { "-inf" } else { "inf" }.to_owned(), false),
        Value::Group(group) => match (group.form, &group[..]) {
            (Form::Field, [_, Value::Text(spec), _, inner] | [inner, Value::Text(spec), _]) => {
                render(inner, spec)
            }
            (Form::Message, pieces) => {
                let (texts, exact): (String, Vec<_>) =
                    pieces.iter().map(|piece| render(piece, "")).unzip();
                (texts, (spec.rest.is_empty() || spec.rest == "s") && !exact.contains(&false))
            }
            _ => (ELISION.to_owned(), false),
        },
        _ => (ELISION.to_owned(), false),
    };
    let padding = spec.width.min(1_000).saturating_sub(body.chars().count());
    let before = match spec.align.unwrap_or(if is_number { '>' } else { '<' }) {
        '<' => 0,
        '^' => padding / 2,
        _ => padding,
    };
    let is_padded_plainly =
        spec.width <= 1_000 && (spec.fill == ' ' || !body.starts_with('-') || padding == 0);
    let fill = |count| spec.fill.to_string().repeat(count);
    (fill(before) + &body + &fill(padding - before), is_exact && is_padded_plainly)
}

/// A specification of `format`, as far as the padding.
struct Spec<'a> {
    fill: char,
    align: Option<char>,
    width: usize,
    rest: &'a str,
}

impl<'a> Spec<'a> {
    fn of(spec: &'a str) -> Self {
        let aligned = spec.char_indices().take(2).filter(|(_, own)| "<>^".contains(*own)).last();
        let rest = aligned.map_or(spec, |(at, _)| &spec[at + 1..]);
        let after_width = rest.trim_start_matches(|own: char| own.is_ascii_digit());
        let fill = aligned.filter(|(at, _)| *at > 0).and(spec.chars().next());
        Self {
            fill: fill.unwrap_or(if rest.starts_with('0') { '0' } else { ' ' }),
            align: aligned.map(|(_, align)| align),
            width: rest[..rest.len() - after_width.len()].parse().unwrap_or(0),
            rest: after_width,
        }
    }

    fn number(&self, kind: Kind, number: &Rational) -> (String, bool) {
        let digits = self
            .rest
            .split_once('.')
            .and_then(|(_, own)| own.trim_end_matches(['f', '%']).parse().ok());
        let (float, digits) = (to_float(number), digits.unwrap_or(6_usize).min(30));
        match (self.rest.chars().last(), number.to_i64()) {
            (None, _) if kind < Kind::Integer && self.width == 0 => {
                (if number.is_one() { "True" } else { "False" }.to_owned(), true)
            }
            (None, _) if kind == Kind::Fraction => (number.to_string(), true),
            (None | Some('d'), _) if kind <= Kind::Integer => {
                (number.to_string(), self.rest.len() < 2)
            }
            (Some('b'), Some(own @ 0..)) => (format!("{own:b}"), self.rest.len() < 2),
            (Some('x'), Some(own @ 0..)) => (format!("{own:x}"), self.rest.len() < 2),
            (Some('f'), _) => (format!("{float:.digits$}"), false),
            (Some('%'), _) => (format!("{:.digits$}%", 100.0 * float), false),
            _ if kind <= Kind::Integer => (number.to_string(), false),
            _ => (format!("{float:?}"), false),
        }
    }
}

/// A string with a value in it. While nothing is printed, it need not remember a number.
pub fn field(m: &Machine, value: &Value, spec: &str, is_printed: bool) -> Value {
    let is_forgotten = m.context.trial.is_some() || (spec.is_empty() && !is_printed);
    match is_forgotten.then(|| render(value, spec)) {
        Some((text, true)) => Value::Text(text.into()),
        _ => {
            let value = m.doubt(value).map_or_else(|| value.clone(), Value::Unknown);
            Value::group(
                Form::Message,
                [Value::group(Form::Field, [value, spec.into(), is_printed.into()])],
            )
        }
    }
}

/// The strings end to end. Any other value counts as a field.
pub fn join(m: &mut Machine, strings: &[Value]) -> Outcome {
    let (mut pieces, mut text) = (Vec::new(), String::new());
    for string in strings {
        let own = if string.is_string() { string.clone() } else { field(m, string, "", true) };
        for piece in own.parts(Form::Message).unwrap_or(std::slice::from_ref(&own)) {
            match piece {
                Value::Text(more) if text.len() + more.len() <= LONGEST => text.push_str(more),
                Value::Text(_) => return m.refuse("a string is too long", &[]),
                field => {
                    pieces.extend(
                        (!text.is_empty()).then(|| Value::from(&*std::mem::take(&mut text))),
                    );
                    pieces.push(field.clone());
                }
            }
        }
    }
    m.charge(pieces.len() + text.len() / 16);
    if pieces.is_empty() {
        return Ok(text.as_str().into());
    }
    pieces.extend((!text.is_empty()).then(|| Value::from(&*text)));
    Ok(Value::group(Form::Message, pieces))
}

/// The number that a string spells, as `int`, `float` or `Fraction` reads it.
pub fn parse(m: &Machine, string: &Value, kind: Kind) -> Outcome {
    let text = need_spelling(m, string)?;
    let text = text.trim();
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let is_whole = |part: &str| {
        part.split('_').all(|own| !own.is_empty() && own.bytes().all(|own| own.is_ascii_digit()))
    };
    let number = match (kind, unsigned.split_once('/')) {
        _ if !text.is_ascii() => return m.refuse("digits of other scripts are not read", &[]),
        (Kind::Float, _) if ["inf", "infinity"].contains(&&*unsigned.to_lowercase()) => {
            return Ok(Value::Infinite(if text.starts_with('-') { 0.cmp(&1) } else { 1.cmp(&0) }));
        }
        (Kind::Float, _) if unsigned.eq_ignore_ascii_case("nan") => {
            return Ok(m.new_doubt("`nan` is not read", &[]).into());
        }
        (Kind::Fraction, Some((above, below))) if is_whole(above) && is_whole(below) => {
            unsigned.replace('_', "").parse().ok()
        }
        _ if is_whole(unsigned) => exact_value(unsigned),
        (Kind::Float | Kind::Fraction, _)
            if unsigned.starts_with(|own: char| own == '.' || own.is_ascii_digit()) =>
        {
            unsigned.parse::<f64>().ok().and_then(|_| exact_value(unsigned))
        }
        _ => None,
    };
    Ok(number.map_or(Value::None, |own| {
        Value::Number(kind, if text.starts_with('-') { -own } else { own })
    }))
}

/// A method of strings, by its name in `_machine.py`.
pub fn method(m: &mut Machine, name: &str, string: &Value, arguments: &[Value]) -> Outcome {
    if name == "chr" {
        let own = string.integer().and_then(|code| char::from_u32(code.try_into().ok()?));
        return own.map_or(m.refuse("this is no character", &[string]), |own| {
            Ok(own.to_string().as_str().into())
        });
    }
    // What only tidies a message leaves its numbers in it, under another text.
    let only_tidies = ["lower", "upper", "strip", "lstrip", "rstrip", "replace"].contains(&name);
    if only_tidies && string.parts(Form::Message).is_some() {
        let tidied = match spelling(string) {
            Some(text) => method(m, name, &(*text).into(), arguments)?,
            None => Value::Inert,
        };
        let field = Value::group(Form::Field, [string.clone(), "".into(), true.into(), tidied]);
        return Ok(Value::group(Form::Message, [field]));
    }
    let text = need_spelling(m, string)?;
    m.charge(text.len() / 8);
    let given: Vec<_> = arguments.iter().map(spelling).collect();
    let given: Vec<_> = given.iter().map(Option::as_deref).collect();
    let is_plain = |(own, spelt): (&Value, &Option<&str>)| {
        spelt.is_some() || *own == Value::None || own.integer() == Some(-1)
    };
    if !arguments.iter().zip(&given).all(is_plain) || (name.starts_with("is") && !text.is_ascii()) {
        return m.refuse(
            &format!("`{name}` is not read with these arguments"),
            &Vec::from_iter(arguments),
        );
    }
    let first = given.first().copied().flatten();
    let is_stripped = |own: char| first.map_or(own.is_whitespace(), |set| set.contains(own));
    let is_all = |test: fn(char) -> bool| Value::from(!text.is_empty() && text.chars().all(test));
    Ok(match (name, first, given.get(1).copied().flatten()) {
        ("lower", ..) => text.to_lowercase().as_str().into(),
        ("upper", ..) => text.to_uppercase().as_str().into(),
        ("strip", ..) => text.trim_matches(is_stripped).into(),
        ("lstrip", ..) => text.trim_start_matches(is_stripped).into(),
        ("rstrip", ..) => text.trim_end_matches(is_stripped).into(),
        ("split", None, _) => m.state.heap.list(text.split_whitespace().map(Value::from).collect()),
        ("split", Some(""), _) => return raise("ValueError", "empty separator"),
        ("split", Some(between), _) => {
            m.state.heap.list(text.split(between).map(Value::from).collect())
        }
        ("replace", Some(old), Some(new))
            if (text.len() + 1).saturating_mul(new.len()) <= 64 * LONGEST =>
        {
            text.replace(old, new).as_str().into()
        }
        ("find", Some(part), _) if given.len() == 1 => {
            text.find(part).map_or((-1_i64).into(), |at| text[..at].chars().count().into())
        }
        ("startswith", Some(part), _) => text.starts_with(part).into(),
        ("endswith", Some(part), _) => text.ends_with(part).into(),
        ("count", Some(part), _) if given.len() == 1 => text.matches(part).count().into(),
        ("isdigit", ..) => is_all(|own| own.is_ascii_digit()),
        ("isalpha", ..) => is_all(char::is_alphabetic),
        ("isspace", ..) => is_all(char::is_whitespace),
        ("ord", ..) => match text.parse::<char>() {
            Ok(only) => (only as usize).into(),
            Err(_) => return raise("TypeError", "ord() expected a character"),
        },
        _ => return m.refuse(&format!("`{name}` is not read with these arguments"), &[]),
    })
}
