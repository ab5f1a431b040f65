//! The grammar of PWHILE's items and statements.

use meanwhile_ir::Span;

use super::expression::expression;
use super::lexer::Kind;
use super::lookalikes::check_margin;
use super::parser::{Parsed, Parser};
use super::phrases::{heading, no_assignment, weighted};
use super::recovery::{self, at_item, sequence, skip_statement};
use super::{Action, Arm, Declaration, Declared, File, Form, Name, Node};
use super::{Procedure, Shape, Statement, Update};
use crate::{Note, habits, limits};

const KEYWORDS: &[&str] = &[
    "global", "param", "def", "skip", "abort", "var", "return", "if", "else", "while", "tick",
    "assume", "true", "false", "div", "mod", "and", "or", "not",
];

const ASSIGNMENTS: &[&str] = &[":=", "=", "+=", "-=", "*="];

pub fn file(p: &mut Parser) -> File {
    p.keywords = KEYWORDS;
    let mut file = File::default();
    while !p.at_end() {
        let start = p.position;
        if let Err(note) = item(p, &mut file) {
            p.errors.push(note);
            p.position = p.position.max(start + 1);
            skip_item(p);
        }
    }
    file
}

fn skip_item(p: &mut Parser) {
    while !p.at_end() && !at_item(p) {
        p.advance();
    }
}

fn item(p: &mut Parser, file: &mut File) -> Parsed<()> {
    if p.eat("def") {
        file.procedures.push(procedure(p)?);
    } else if p.eat("global") {
        file.declarations.extend(p.commas(global)?);
    } else if p.eat("param") {
        file.declarations.extend(p.commas(|p| input(p, Declared::Param))?);
    } else if p.eat("const") {
        file.declarations.extend(p.commas(constant)?);
    } else if !p.eat(";") {
        // After an error a procedure may have ended too early, and this is the rest of it.
        if p.errors.count() > 0 {
            skip_item(p);
            return Ok(());
        }
        let is_first = file.procedures.is_empty() && !p.uses_word("def");
        let help = match (&*p.next().text, p.second()) {
            ("}", _) => Some("this `}` closes nothing"),
            ("var", _) | (_, ":=" | "=") if !is_first => Some(
                "outside a procedure, write `const N := 10` for what never changes, or else \
                 `global x`, and assign it first thing in the entry",
            ),
            (_, "(") if !is_first => {
                Some("remove it: a run starts in the entry, and `--at n=10` gives the inputs")
            }
            ("for" | "int" | "let", _) => None,
            (word, _) => habits::statement(word),
        };
        let help = help.or(Some("statements stand in a procedure: `def main(n) { ... }`"));
        let note = p.expected("`def`, `const`, `global` or `param`");
        return Err(Note { help: note.help.or(help.map(String::from)), ..note });
    }
    Ok(())
}

fn global(p: &mut Parser) -> Parsed<Declaration> {
    let (start, name) = (p.position, p.name()?);
    if let Some(shape) = shape(p)? {
        return Ok(Declaration { name, kind: Declared::Array(shape) });
    }
    p.position = start;
    input(p, Declared::Global)
}

fn input(p: &mut Parser, kind: Declared) -> Parsed<Declaration> {
    let name = p.name()?;
    if p.at_any(&[":=", "="]) {
        let x = &name.text;
        let help = match kind {
            Declared::Param => format!("write `const {x} := ...` for a known value"),
            _ => format!(
                "assign `{x}` first thing in the entry, or write `const {x} := ...` if it never changes"
            ),
        };
        return Err(Note::new(p.next().span, "an input takes no initial value").help(help));
    }
    Ok(Declaration { name, kind })
}

fn constant(p: &mut Parser) -> Parsed<Declaration> {
    let name = p.name()?;
    if !p.eat_any(&[":=", "="]) {
        return Err(p.expected("`:=`").help("a constant is `const N := 10`"));
    }
    if at_list(p) {
        let help = format!("write `global {} := [...]`", name.text);
        return Err(Note::new(p.next().span, "a `const` is one number").help(help));
    }
    Ok(Declaration { name, kind: Declared::Const(expression(p)?) })
}

/// What follows the name in the declaration of an array, if this is one.
fn shape(p: &mut Parser) -> Parsed<Option<Shape>> {
    if p.at("[") {
        return Ok(Some(Shape::Zeros(p.between("[", "]", expression)?)));
    }
    let start = p.position;
    if p.eat_any(&[":=", "="]) && at_list(p) {
        return Ok(Some(Shape::Values(p.between("[", "]", |p| p.commas(expression))?)));
    }
    p.position = start;
    Ok(None)
}

/// Whether `[a, b]` is next. It takes the comma to tell it from the bracket `[a > 0]`.
fn at_list(p: &mut Parser) -> bool {
    let start = p.position;
    let is_list = p.eat("[") && expression(p).is_ok() && p.at(",");
    p.position = start;
    is_list
}

fn procedure(p: &mut Parser) -> Parsed<Procedure> {
    let start = p.token(p.position - 1).span;
    let name = p.name()?;
    let help = "a procedure is `def name(x, y) { ... }`, with no types";
    let parameters = p.list(Parser::name).map_err(|note| note.help(help))?;
    let heading = p.since(start);
    let body = if p.eat(":") {
        let body = sequence(p, false, statement);
        check_margin(p, &body);
        body
    } else if p.at("{") {
        block(p)?
    } else {
        return Err(p.expected("`:` or `{`").help(help));
    };
    Ok(Procedure { name, parameters, body, heading })
}

fn block(p: &mut Parser) -> Parsed<Vec<Statement>> {
    recovery::block(p, statement)
}

fn statement(p: &mut Parser, statements: &mut Vec<Statement>) -> Parsed<()> {
    let start = p.next().span;
    let action = match &*p.next().text {
        ";" | "skip" => {
            p.advance();
            return Ok(());
        }
        "var" => {
            p.advance();
            statements.extend(p.commas(local)?);
            return Ok(());
        }
        "while" => {
            let (guard, span) = condition(p)?;
            statements.push(Statement { action: Action::While(guard, block(p)?), span });
            return Ok(());
        }
        "for" if at_for(p) => {
            statements.push(count(p)?);
            return Ok(());
        }
        // These words are not reserved, so they may be the names of variables or procedures.
        word @ ("break" | "continue")
            if !ASSIGNMENTS.contains(&p.second()) && !matches!(p.second(), "(" | "[") =>
        {
            let action = if word == "break" { Action::Break } else { Action::Continue };
            p.advance();
            action
        }
        "abort" => {
            p.advance();
            Action::Abort
        }
        "if" => conditional(p)?,
        "{" => choice(p)?,
        "return" => returning(p)?,
        "tick" => Action::Tick(heading(p)?.0),
        "assume" => Action::Assume(heading(p)?.0),
        // After an error, its `if` or its `{` may have been skipped.
        "else" | "}" if p.errors.count() > 0 => {
            skip_statement(p, p.position);
            return Ok(());
        }
        "else" => return Err(stray_else(start, statements)),
        _ if p.at_name() => named_statement(p)?,
        _ => return Err(p.expected("a statement")),
    };
    statements.push(Statement { action, span: p.since(start) });
    Ok(())
}

/// `if` or `while`, and the condition after it.
fn condition(p: &mut Parser) -> Parsed<(Node, Span)> {
    let start = p.advance();
    Ok((expression(p)?, p.since(start)))
}

fn at_for(p: &Parser) -> bool {
    let counter = p.position + 1 + usize::from(p.second() == "(");
    p.is_name(counter) && p.token(counter + 1).text == "in"
}

/// `for i in lo..hi { ... }`.
fn count(p: &mut Parser) -> Parsed<Statement> {
    let start = p.advance();
    let is_enclosed = p.eat("(");
    let counter = p.name()?;
    p.advance();
    let low = expression(p)?;
    p.expect("..").map_err(|note| note.help(habits::FOR))?;
    let high = expression(p).map_err(|note| note.help(habits::FOR))?;
    if is_enclosed {
        p.expect(")")?;
    }
    let span = p.since(start);
    Ok(Statement { action: Action::For(counter, [low, high], block(p)?), span })
}

fn local(p: &mut Parser) -> Parsed<Statement> {
    let name = p.name()?;
    let start = name.span;
    if p.at(":") {
        return Err(p.expected("`:=`").help("every variable is an integer: `var x := 0`"));
    }
    if let Some(shape) = shape(p)? {
        return Ok(Statement { action: Action::DeclareArray(name, shape), span: p.since(start) });
    }
    let value = if p.eat_any(&[":=", "="]) { Some(expression(p)?) } else { None };
    Ok(Statement { action: Action::Declare(name, value), span: p.since(start) })
}

fn returning(p: &mut Parser) -> Parsed<Action> {
    let keyword = p.advance();
    let starts_value = (p.at_name() && !(at_item(p) && p.next().starts_line))
        || p.next().kind == Kind::Number
        || p.at_any(&["(", "[", "-", "!", "true", "false"]);
    if starts_value && !p.next().starts_line {
        return Ok(Action::Return(Some(expression(p)?)));
    }
    if starts_value {
        let note = Note::new(keyword, "this returns 0, and the next line is never reached");
        p.warnings.push(note.help("a result starts on the line of its `return`"));
    }
    Ok(Action::Return(None))
}

fn conditional(p: &mut Parser) -> Parsed<Action> {
    let mut arms = Vec::new();
    loop {
        count_arm(p)?;
        let (condition, heading) = condition(p)?;
        arms.push(Arm { condition, heading, body: block(p)? });
        if !p.eat("else") {
            return Ok(Action::If(arms, Vec::new()));
        }
        if !p.at("if") {
            return Ok(Action::If(arms, block(p)?));
        }
    }
}

/// A block on its own, or a choice between blocks.
fn choice(p: &mut Parser) -> Parsed<Action> {
    let mut body = block(p)?;
    if p.at("[") {
        let arm = weighted(p, body)?;
        return Ok(Action::If(vec![arm], block(p)?));
    }
    let mut arms = Vec::new();
    while p.at("<>") {
        count_arm(p)?;
        let heading = p.advance();
        arms.push(Arm { condition: Node::new(Form::Demon, heading), body, heading });
        body = block(p)?;
    }
    Ok(if arms.is_empty() { Action::Scope(body) } else { Action::If(arms, body) })
}

fn count_arm(p: &mut Parser) -> Parsed<()> {
    p.arms += 1;
    if p.arms > limits::ARMS {
        let message = format!("this chain has more arms than the limit of {}", limits::ARMS);
        return Err(Note::new(p.next().span, message));
    }
    Ok(())
}

/// An assignment or a call. If it is neither, its first word may show what was meant.
fn named_statement(p: &mut Parser) -> Parsed<Action> {
    let name = p.name()?;
    if let Some(update) = update(p) {
        return assignment(p, name, update);
    }
    if p.at("[") {
        let index = p.between("[", "]", expression)?;
        let update = update(p).ok_or_else(|| no_assignment(p, &name))?;
        return Ok(Action::Store { name, index, update, value: expression(p)? });
    }
    let attempt = if p.at("(") { p.list(expression) } else { Err(no_assignment(p, &name)) };
    match attempt {
        Ok(arguments) => Ok(Action::Call(name, arguments)),
        Err(note) => Err(foreign_word(&name).unwrap_or(note)),
    }
}

/// Takes the operator of an assignment, if one is next.
fn update(p: &mut Parser) -> Option<Update> {
    let update = match &*p.next().text {
        ":=" | "=" => Update::Set,
        "+=" => Update::Add,
        "-=" => Update::Subtract,
        "*=" => Update::Multiply,
        _ => return None,
    };
    p.advance();
    Some(update)
}

/// The rest of an assignment to a variable, where `x += e` is `x := x + e`.
fn assignment(p: &mut Parser, name: Name, update: Update) -> Parsed<Action> {
    let operator = p.token(p.position - 1).span;
    let mut value = expression(p)?;
    if update == Update::Subtract {
        value = p.node(Form::Neg(value.into()), operator)?;
    }
    if update != Update::Set {
        let old = Node::new(Form::Name(name.text.clone()), name.span);
        let join = if update == Update::Multiply { Form::Product } else { Form::Sum };
        value = p.node(join(vec![old, value]), name.span)?;
    }
    Ok(Action::Assign(name, value))
}

/// The error for a statement that starts with a keyword of another language.
fn foreign_word(name: &Name) -> Option<Note> {
    let help = habits::statement(&name.text)?;
    let message = match name.text.as_str() {
        "for" => "this is not the form of a `for`".to_owned(),
        word => format!("PWHILE has no `{word}`"),
    };
    Some(Note::new(name.span, message).help(help))
}

/// `elif (b) { ... }` reads as a call and a block, so only an `else` after it gives it away.
fn stray_else(span: Span, before: &[Statement]) -> Note {
    let foreign = match before {
        [.., Statement { action: Action::Call(name, _), .. }, _] => foreign_word(name),
        _ => None,
    };
    foreign.unwrap_or_else(|| Note::new(span, "this `else` does not follow the block of an `if`"))
}
