//! The grammar of pGCL's declarations and statements, old and new.
//!
//! What pGCL has and we give no meaning, such as `real`, is refused by name.

use std::collections::HashSet;

use super::expression::{draw_inside_expression, expression, pgcl_draw, product};
use super::parser::{Parsed, Parser};
use super::phrases::{heading, no_assignment, weighted};
use super::recovery::{self, sequence, skip_statement};
use super::{Action, Arm, Declaration, Declared, Draw, File, Form, Name, Node};
use super::{Procedure, Statement};
use crate::Note;

const KEYWORDS: &[&str] =
    &["nat", "bool", "const", "skip", "while", "if", "else", "tick", "true", "false", "not"];

/// The names of the variables declared `bool`, which store a condition as 0 or 1.
type Booleans = HashSet<String>;

pub fn file(p: &mut Parser) -> File {
    p.keywords = KEYWORDS;
    let mut declarations = Vec::new();
    while at_declaration(p) {
        let start = p.position;
        match declaration(p) {
            Ok(declaration) => declarations.push(declaration),
            Err(note) => {
                p.errors.push(note);
                skip_statement(p, start);
            }
        }
    }
    let booleans = declarations.iter().filter(|d| matches!(d.kind, Declared::Bool));
    let booleans: Booleans = booleans.map(|d| d.name.text.clone()).collect();
    let heading = p.next().span;
    let body = sequence(p, false, |p, statements| statement(p, &booleans, statements));
    let name = Name { text: "main".into(), span: heading };
    File { declarations, procedures: vec![Procedure { name, parameters: vec![], body, heading }] }
}

fn at_declaration(p: &Parser) -> bool {
    p.at_any(&["nat", "bool", "const"])
        || (p.at_any(&["real", "nparam", "rparam", "int"]) && p.second() != ":=")
}

fn declaration(p: &mut Parser) -> Parsed<Declaration> {
    let keyword = p.next().text.clone();
    let span = p.advance();
    let name = p.name()?;
    let kind = match &*keyword {
        "bool" => Declared::Bool,
        "nat" if p.at("[") => Declared::Nat(p.between("[", "]", |p| p.commas(expression))?),
        "nat" => Declared::Nat(Vec::new()),
        "const" => {
            p.expect(":=")?;
            Declared::Macro(expression(p)?)
        }
        _ => {
            let note = Note::new(span, format!("`{keyword}` is not supported"));
            return Err(note.help("a variable is a `nat` or a `bool`, and each is an input"));
        }
    };
    if p.at_any(&[",", ":=", "="]) {
        let help = "a declaration has one name and no initial value: `nat x; nat y; x := 0`";
        return Err(p.expected("a declaration or a statement").help(help));
    }
    Ok(Declaration { name, kind })
}

fn block(p: &mut Parser, booleans: &Booleans) -> Parsed<Vec<Statement>> {
    recovery::block(p, |p, statements| statement(p, booleans, statements))
}

fn statement(p: &mut Parser, booleans: &Booleans, statements: &mut Vec<Statement>) -> Parsed<()> {
    let start = p.next().span;
    let (action, span) = match &*p.next().text {
        _ if p.at_name() && p.second() == ":=" => {
            let name = p.name()?;
            p.advance();
            let value = right_side(p, booleans.contains(&name.text))?;
            (Action::Assign(name, value), p.since(start))
        }
        "skip" => {
            p.advance();
            return Ok(());
        }
        "tick" => heading(p).map(|(amount, span)| (Action::Tick(amount), span))?,
        "observe" => {
            let (condition, span) = heading(p)?;
            (Action::Call(Name { text: "observe".into(), span: start }, vec![condition]), span)
        }
        "while" => {
            let (guard, span) = heading(p)?;
            (Action::While(guard, block(p, booleans)?), span)
        }
        "loop" => {
            let (count, span) = heading(p)?;
            (Action::Repeat(count, block(p, booleans)?), span)
        }
        "if" => {
            let (condition, heading) = heading(p)?;
            let arm = Arm { condition, heading, body: block(p, booleans)? };
            p.eat("else");
            if !p.at("{") {
                let help = "in pGCL an `if` has two blocks: `if (b) { ... } else { skip }`";
                return Err(p.expected("`{`").help(help));
            }
            (Action::If(vec![arm], block(p, booleans)?), heading)
        }
        "{" => {
            let first = block(p, booleans)?;
            if !p.at("[") {
                let help = "in pGCL a block starts a choice: `{ ... } [1/2] { ... }`";
                return Err(p.expected("`[`").help(help));
            }
            let arm = weighted(p, first)?;
            let heading = arm.heading;
            (Action::If(vec![arm], block(p, booleans)?), heading)
        }
        _ => return Err(no_statement(p)),
    };
    statements.push(Statement { action, span });
    Ok(())
}

fn no_statement(p: &mut Parser) -> Note {
    let span = p.next().span;
    let refuse =
        |what: &str, help: &str| Note::new(span, format!("`{what}` is not supported")).help(help);
    match &*p.next().text {
        mark @ ("?" | "!") if matches!(p.second(), "Ex" | "Pr" | "Opt" | "Print" | "Plot") => {
            let help =
                "ask for an expected value with `--post x`, or a probability with `--post '[b]'`";
            refuse(&format!("{mark}{}", p.second()), help)
        }
        word @ ("def" | "var" | "global" | "return" | "abort" | "assume") => {
            let note = Note::new(span, format!("pGCL has no `{word}`"));
            note.help("read the file as PWHILE with `--language pwhile`")
        }
        _ if at_declaration(p) => Note::new(span, "declarations come before the first statement"),
        _ if p.at_name() => p.name().map_or_else(|note| note, |name| no_assignment(p, &name)),
        _ => p.expected("a statement"),
    }
}

/// A draw, a categorical choice or an expression.
fn right_side(p: &mut Parser, is_boolean: bool) -> Parsed<Node> {
    let stored = |node: Node| {
        let span = node.span;
        if is_boolean { Node::new(Form::Bracket(node.into()), span) } else { node }
    };
    let (start, position) = (p.next().span, p.position);
    if let Some(draw) = pgcl_draw(&p.next().text).filter(|_| p.second() == "(") {
        p.advance();
        if draw == Draw::Geometric {
            let message = "`geometric` counts the trials, so its least value is 1";
            p.warnings.push(Note::new(start, message).help("pGCL leaves this open"));
        }
        let form = Form::Draw(draw, p.list(expression)?);
        if p.at_any(&["+", "-", "*", "/", "%", "^", ":"]) {
            return Err(draw_inside_expression(p.since(start)));
        }
        let node = p.node(form, start)?;
        return Ok(if draw == Draw::Bernoulli { node } else { stored(node) });
    }
    let is_categorical = product(p).is_ok() && p.at(":");
    p.position = position;
    if !is_categorical {
        let value = expression(p)?;
        if p.at(":") {
            let note = Note::new(value.span, "this value needs parentheses");
            return Err(note.help("write `(i + 1) : 1/3 + i : 2/3`"));
        }
        return Ok(stored(value));
    }
    let mut arguments = Vec::new();
    while arguments.is_empty() || p.eat("+") {
        let value = product(p)?;
        p.expect(":").map_err(|note| note.help("write `(i + 1) : 1/3 + i : 2/3`"))?;
        arguments.extend([product(p)?, stored(value)]);
    }
    p.node(Form::Draw(Draw::Discrete, arguments), start)
}
