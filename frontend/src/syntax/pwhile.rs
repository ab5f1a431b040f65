//! The grammar of PWHILE's items and statements.

use meanwhile_ir::Span;

use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::{Action, Arm, Declaration, Declared, Draw, File, Form, Name, Node};
use super::{Procedure, Shape, Statement, Update};
use crate::{Language, Note, habits, limits};

const KEYWORDS: &[&str] = &[
    "global", "param", "def", "skip", "abort", "var", "return", "if", "else", "while", "tick",
    "assume", "true", "false", "div", "mod", "and", "or", "not",
];

const ASSIGNMENTS: &[&str] = &[":=", "=", "+=", "-=", "*="];

impl Parser<'_> {
    pub fn pwhile_file(&mut self) -> File {
        self.keywords = KEYWORDS;
        let mut file = File::default();
        while !self.at_end() {
            let start = self.position;
            if let Err(note) = self.item(&mut file) {
                self.errors.push(note);
                self.position = self.position.max(start + 1);
                self.skip_item();
            }
        }
        file
    }

    fn skip_item(&mut self) {
        while !self.at_end() && !self.at_item() {
            self.advance();
        }
    }

    fn item(&mut self, file: &mut File) -> Parsed<()> {
        if self.eat("def") {
            file.procedures.push(self.procedure()?);
        } else if self.eat("global") {
            file.declarations.extend(self.commas(Self::global)?);
        } else if self.eat("param") {
            file.declarations.extend(self.commas(|p| p.input(Declared::Param))?);
        } else if self.eat("const") {
            file.declarations.extend(self.commas(Self::constant)?);
        } else if !self.eat(";") {
            // After an error a procedure may have ended too early, and this is the rest of it.
            if self.errors.count() > 0 {
                self.skip_item();
                return Ok(());
            }
            let is_first = file.procedures.is_empty() && !self.uses_word("def");
            let help = match (&*self.next().text, self.second()) {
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
            let note = self.expected("`def`, `const`, `global` or `param`");
            return Err(Note { help: note.help.or(help.map(String::from)), ..note });
        }
        Ok(())
    }

    fn global(&mut self) -> Parsed<Declaration> {
        let (start, name) = (self.position, self.name()?);
        if let Some(shape) = self.shape()? {
            return Ok(Declaration { name, kind: Declared::Array(shape) });
        }
        self.position = start;
        self.input(Declared::Global)
    }

    fn input(&mut self, kind: Declared) -> Parsed<Declaration> {
        let name = self.name()?;
        if self.at_any(&[":=", "="]) {
            let x = &name.text;
            let help = match kind {
                Declared::Param => format!("write `const {x} := ...` for a known value"),
                _ => format!(
                    "assign `{x}` first thing in the entry, or write `const {x} := ...` if it never changes"
                ),
            };
            return Err(Note::new(self.next().span, "an input takes no initial value").help(help));
        }
        Ok(Declaration { name, kind })
    }

    fn constant(&mut self) -> Parsed<Declaration> {
        let name = self.name()?;
        if !self.eat_any(&[":=", "="]) {
            return Err(self.expected("`:=`").help("a constant is `const N := 10`"));
        }
        if self.at_list() {
            let help = format!("write `global {} := [...]`", name.text);
            return Err(Note::new(self.next().span, "a `const` is one number").help(help));
        }
        Ok(Declaration { name, kind: Declared::Const(self.expression()?) })
    }

    /// What follows the name in the declaration of an array, if this is one.
    fn shape(&mut self) -> Parsed<Option<Shape>> {
        if self.at("[") {
            return Ok(Some(Shape::Zeros(self.between("[", "]", Self::expression)?)));
        }
        let start = self.position;
        if self.eat_any(&[":=", "="]) && self.at_list() {
            return Ok(Some(Shape::Values(
                self.between("[", "]", |p| p.commas(Self::expression))?,
            )));
        }
        self.position = start;
        Ok(None)
    }

    /// Whether `[a, b]` is next. It takes the comma to tell it from the bracket `[a > 0]`.
    fn at_list(&mut self) -> bool {
        let start = self.position;
        let is_list = self.eat("[") && self.expression().is_ok() && self.at(",");
        self.position = start;
        is_list
    }

    fn procedure(&mut self) -> Parsed<Procedure> {
        let start = self.token(self.position - 1).span;
        let name = self.name()?;
        let help = "a procedure is `def name(x, y) { ... }`, with no types";
        let parameters = self.list(Self::name).map_err(|note| note.help(help))?;
        let heading = self.since(start);
        let body = if self.eat(":") {
            let body = self.sequence(false, Self::pwhile_statement);
            self.check_margin(&body);
            body
        } else if self.at("{") {
            self.pwhile_block()?
        } else {
            return Err(self.expected("`:` or `{`").help(help));
        };
        Ok(Procedure { name, parameters, body, heading })
    }

    fn pwhile_block(&mut self) -> Parsed<Vec<Statement>> {
        self.block(Self::pwhile_statement)
    }

    fn pwhile_statement(&mut self, statements: &mut Vec<Statement>) -> Parsed<()> {
        let start = self.next().span;
        let action = match &*self.next().text {
            ";" | "skip" => {
                self.advance();
                return Ok(());
            }
            "var" => {
                self.advance();
                statements.extend(self.commas(Self::local)?);
                return Ok(());
            }
            "while" => {
                let (guard, span) = self.condition()?;
                statements
                    .push(Statement { action: Action::While(guard, self.pwhile_block()?), span });
                return Ok(());
            }
            "for" if self.at_for() => {
                statements.push(self.count()?);
                return Ok(());
            }
            // These words are not reserved, so they may be the names of variables or procedures.
            word @ ("break" | "continue")
                if !ASSIGNMENTS.contains(&self.second()) && !matches!(self.second(), "(" | "[") =>
            {
                let action = if word == "break" { Action::Break } else { Action::Continue };
                self.advance();
                action
            }
            "abort" => {
                self.advance();
                Action::Abort
            }
            "if" => self.conditional()?,
            "{" => self.choice()?,
            "return" => self.returning()?,
            "tick" => Action::Tick(self.heading()?.0),
            "assume" => Action::Assume(self.heading()?.0),
            // After an error, its `if` or its `{` may have been skipped.
            "else" | "}" if self.errors.count() > 0 => {
                self.skip_statement(self.position);
                return Ok(());
            }
            "else" => return Err(stray_else(start, statements)),
            _ if self.at_name() => self.named_statement()?,
            _ => return Err(self.expected("a statement")),
        };
        statements.push(Statement { action, span: self.since(start) });
        Ok(())
    }

    /// A keyword and the expression in parentheses after it.
    pub fn heading(&mut self) -> Parsed<(Node, Span)> {
        let example = match &*self.next().text {
            "if" => "if (x > 0) { ... }",
            "while" => "while (x > 0) { ... }",
            "loop" => "loop(3) { ... }",
            "assume" => "assume(x > 0)",
            "observe" => "observe(x > 0)",
            _ => "tick(1)",
        };
        let start = self.advance();
        if !self.at("(") {
            return Err(self.expected("`(`").help(format!("write `{example}`")));
        }
        Ok((self.between("(", ")", Self::expression)?, self.since(start)))
    }

    /// `if` or `while`, and the condition after it.
    fn condition(&mut self) -> Parsed<(Node, Span)> {
        let start = self.advance();
        Ok((self.expression()?, self.since(start)))
    }

    fn at_for(&self) -> bool {
        let counter = self.position + 1 + usize::from(self.second() == "(");
        self.is_name(counter) && self.token(counter + 1).text == "in"
    }

    /// `for i in lo..hi { ... }`.
    fn count(&mut self) -> Parsed<Statement> {
        let start = self.advance();
        let is_enclosed = self.eat("(");
        let counter = self.name()?;
        self.advance();
        let low = self.expression()?;
        self.expect("..").map_err(|note| note.help(habits::FOR))?;
        let high = self.expression().map_err(|note| note.help(habits::FOR))?;
        if is_enclosed {
            self.expect(")")?;
        }
        let span = self.since(start);
        Ok(Statement { action: Action::For(counter, [low, high], self.pwhile_block()?), span })
    }

    fn local(&mut self) -> Parsed<Statement> {
        let name = self.name()?;
        let start = name.span;
        if self.at(":") {
            return Err(self.expected("`:=`").help("every variable is an integer: `var x := 0`"));
        }
        if let Some(shape) = self.shape()? {
            return Ok(Statement {
                action: Action::DeclareArray(name, shape),
                span: self.since(start),
            });
        }
        let value = if self.eat_any(&[":=", "="]) { Some(self.expression()?) } else { None };
        Ok(Statement { action: Action::Declare(name, value), span: self.since(start) })
    }

    fn returning(&mut self) -> Parsed<Action> {
        let keyword = self.advance();
        let starts_value = (self.at_name() && !(self.at_item() && self.next().starts_line))
            || self.next().kind == Kind::Number
            || self.at_any(&["(", "[", "-", "!", "true", "false"]);
        if starts_value && !self.next().starts_line {
            return Ok(Action::Return(Some(self.expression()?)));
        }
        if starts_value {
            let note = Note::new(keyword, "this returns 0, and the next line is never reached");
            self.warnings.push(note.help("a result starts on the line of its `return`"));
        }
        Ok(Action::Return(None))
    }

    fn conditional(&mut self) -> Parsed<Action> {
        let mut arms = Vec::new();
        loop {
            self.count_arm()?;
            let (condition, heading) = self.condition()?;
            arms.push(Arm { condition, heading, body: self.pwhile_block()? });
            if !self.eat("else") {
                return Ok(Action::If(arms, Vec::new()));
            }
            if !self.at("if") {
                return Ok(Action::If(arms, self.pwhile_block()?));
            }
        }
    }

    /// A block on its own, or a choice between blocks.
    fn choice(&mut self) -> Parsed<Action> {
        let mut body = self.pwhile_block()?;
        if self.at("[") {
            let arm = self.weighted(body)?;
            return Ok(Action::If(vec![arm], self.pwhile_block()?));
        }
        let mut arms = Vec::new();
        while self.at("<>") {
            self.count_arm()?;
            let heading = self.advance();
            arms.push(Arm { condition: Node::new(Form::Demon, heading), body, heading });
            body = self.pwhile_block()?;
        }
        Ok(if arms.is_empty() { Action::Scope(body) } else { Action::If(arms, body) })
    }

    /// The `[p]` after the first block of a probabilistic choice.
    pub fn weighted(&mut self, body: Vec<Statement>) -> Parsed<Arm> {
        let start = self.next().span;
        let probability = self.between("[", "]", Self::expression)?;
        let condition = self.node(Form::Draw(Draw::Bernoulli, vec![probability]), start)?;
        Ok(Arm { heading: condition.span, condition, body })
    }

    fn count_arm(&mut self) -> Parsed<()> {
        self.arms += 1;
        if self.arms > limits::ARMS {
            let message = format!("this chain has more arms than the limit of {}", limits::ARMS);
            return Err(Note::new(self.next().span, message));
        }
        Ok(())
    }

    /// An assignment or a call. If it is neither, its first word may show what was meant.
    fn named_statement(&mut self) -> Parsed<Action> {
        let name = self.name()?;
        if let Some(update) = self.update() {
            return self.assignment(name, update);
        }
        if self.at("[") {
            let index = self.between("[", "]", Self::expression)?;
            let update = self.update().ok_or_else(|| self.no_assignment(&name))?;
            return Ok(Action::Store { name, index, update, value: self.expression()? });
        }
        let attempt =
            if self.at("(") { self.list(Self::expression) } else { Err(self.no_assignment(&name)) };
        match attempt {
            Ok(arguments) => Ok(Action::Call(name, arguments)),
            Err(note) => Err(foreign_word(&name).unwrap_or(note)),
        }
    }

    /// Takes the operator of an assignment, if one is next.
    fn update(&mut self) -> Option<Update> {
        let update = match &*self.next().text {
            ":=" | "=" => Update::Set,
            "+=" => Update::Add,
            "-=" => Update::Subtract,
            "*=" => Update::Multiply,
            _ => return None,
        };
        self.advance();
        Some(update)
    }

    /// The rest of an assignment to a variable, where `x += e` is `x := x + e`.
    fn assignment(&mut self, name: Name, update: Update) -> Parsed<Action> {
        let operator = self.token(self.position - 1).span;
        let mut value = self.expression()?;
        if update == Update::Subtract {
            value = self.node(Form::Neg(value.into()), operator)?;
        }
        if update != Update::Set {
            let old = Node::new(Form::Name(name.text.clone()), name.span);
            let join = if update == Update::Multiply { Form::Product } else { Form::Sum };
            value = self.node(join(vec![old, value]), name.span)?;
        }
        Ok(Action::Assign(name, value))
    }

    /// The error for a name that starts a statement and is not followed by `:=`.
    pub fn no_assignment(&self, name: &Name) -> Note {
        let x = &name.text;
        let help = match (&*self.next().text, self.second()) {
            ("+", "+") => Some(format!("write `{x} := {x} + 1`")),
            ("-", "-") => Some(format!("write `{x} := {x} - 1`")),
            (update @ ("+=" | "-=" | "*="), _) => Some(format!("write `{x} := {x} {} (...)`", &update[..1])),
            ("/", "=") => Some(format!("write `{x} := {x} div (...)`, which rounds down")),
            ("%", "=") => Some(format!("write `{x} := {x} mod (...)`")),
            ("<", "-") | ("~" | "∼" | "==" | "=" | ":", _) => Some(format!("write `{x} := ...`")),
            (".", _) => Some("there are no records or methods".into()),
            ("[", _) if self.language == Language::Pgcl => Some("pGCL has no arrays".into()),
            ("[", _) => Some(format!("an array has one index: write `{x}[row*WIDTH + column]`")),
            (",", _) => Some("assign one variable at a time, and save first what a later one reads: `var t := a; a := b; b := t`".into()),
            _ => habits::near_name(x, self.keywords.iter().copied()),
        };
        let note = self.expected(&format!("`:=` after `{x}`"));
        Note { help: help.or(note.help), ..note }
    }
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
