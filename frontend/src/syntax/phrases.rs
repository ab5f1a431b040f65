//! The parts of statements that PWHILE and pGCL have in common.

use meanwhile_ir::Span;

use super::expression::expression;
use super::parser::{Parsed, Parser};
use super::tree::{Arm, Draw, Form, Name, Node, Statement};
use crate::{Language, Note, habits};

/// A keyword and the expression in parentheses after it.
pub fn heading(p: &mut Parser) -> Parsed<(Node, Span)> {
    let example = match &*p.next().text {
        "if" => "if (x > 0) { ... }",
        "while" => "while (x > 0) { ... }",
        "loop" => "loop(3) { ... }",
        "assume" => "assume(x > 0)",
        "observe" => "observe(x > 0)",
        _ => "tick(1)",
    };
    let start = p.advance();
    if !p.at("(") {
        return Err(p.expected("`(`").help(format!("write `{example}`")));
    }
    Ok((p.between("(", ")", expression)?, p.since(start)))
}

/// The `[p]` after the first block of a probabilistic choice.
pub fn weighted(p: &mut Parser, body: Vec<Statement>) -> Parsed<Arm> {
    let start = p.next().span;
    let probability = p.between("[", "]", expression)?;
    let condition = p.node(Form::Draw(Draw::Bernoulli, vec![probability]), start)?;
    Ok(Arm { heading: condition.span, condition, body })
}

/// The error for a name that starts a statement and is not followed by `:=`.
pub fn no_assignment(p: &Parser, name: &Name) -> Note {
    let x = &name.text;
    let help = match (&*p.next().text, p.second()) {
        ("+", "+") => Some(format!("write `{x} := {x} + 1`")),
        ("-", "-") => Some(format!("write `{x} := {x} - 1`")),
        (update @ ("+=" | "-=" | "*="), _) => Some(format!("write `{x} := {x} {} (...)`", &update[..1])),
        ("/", "=") => Some(format!("write `{x} := {x} div (...)`, which rounds down")),
        ("%", "=") => Some(format!("write `{x} := {x} mod (...)`")),
        ("<", "-") | ("~" | "∼" | "==" | "=" | ":", _) => Some(format!("write `{x} := ...`")),
        (".", _) => Some("there are no records or methods".into()),
        ("[", _) if p.language == Language::Pgcl => Some("pGCL has no arrays".into()),
        ("[", _) => Some(format!("an array has one index: write `{x}[row*WIDTH + column]`")),
        (",", _) => Some("assign one variable at a time, and save first what a later one reads: `var t := a; a := b; b := t`".into()),
        _ => habits::near_name(x, p.keywords.iter().copied()),
    };
    let note = p.expected(&format!("`:=` after `{x}`"));
    Note { help: help.or(note.help), ..note }
}
