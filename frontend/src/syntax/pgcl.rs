//! The grammar of pGCL's declarations and statements, old and new.
//!
//! What pGCL has and we give no meaning, such as `real`, is refused by name.

use std::collections::HashSet;

use meanwhile_ir::Span;

use super::parser::{Parsed, Parser};
use super::{Action, Arm, Declaration, Declared, Draw, File, Form, Name, Node};
use super::{Procedure, Statement};
use crate::Note;

const KEYWORDS: &[&str] =
    &["nat", "bool", "const", "skip", "while", "if", "else", "tick", "true", "false", "not"];

/// The names of the variables declared `bool`, which store a condition as 0 or 1.
type Booleans = HashSet<String>;

impl Parser<'_> {
    pub fn pgcl_file(&mut self) -> File {
        self.keywords = KEYWORDS;
        let mut declarations = Vec::new();
        while self.at_declaration() {
            let start = self.position;
            match self.declaration() {
                Ok(declaration) => declarations.push(declaration),
                Err(note) => {
                    self.errors.push(note);
                    self.skip_statement(start);
                }
            }
        }
        let booleans = declarations.iter().filter(|d| matches!(d.kind, Declared::Bool));
        let booleans: Booleans = booleans.map(|d| d.name.text.clone()).collect();
        let heading = self.next().span;
        let body = self.sequence(false, |p, statements| p.pgcl_statement(&booleans, statements));
        let name = Name { text: "main".into(), span: heading };
        File {
            declarations,
            procedures: vec![Procedure { name, parameters: vec![], body, heading }],
        }
    }

    fn at_declaration(&self) -> bool {
        self.at_any(&["nat", "bool", "const"])
            || (self.at_any(&["real", "nparam", "rparam", "int"]) && self.second() != ":=")
    }

    fn declaration(&mut self) -> Parsed<Declaration> {
        let keyword = self.next().text.clone();
        let span = self.advance();
        let name = self.name()?;
        let kind = match &*keyword {
            "bool" => Declared::Bool,
            "nat" if self.at("[") => {
                Declared::Nat(self.between("[", "]", |p| p.commas(Self::expression))?)
            }
            "nat" => Declared::Nat(Vec::new()),
            "const" => {
                self.expect(":=")?;
                Declared::Macro(self.expression()?)
            }
            _ => {
                let note = Note::new(span, format!("`{keyword}` is not supported"));
                return Err(note.help("a variable is a `nat` or a `bool`, and each is an input"));
            }
        };
        if self.at_any(&[",", ":=", "="]) {
            let help = "a declaration has one name and no initial value: `nat x; nat y; x := 0`";
            return Err(self.expected("a declaration or a statement").help(help));
        }
        Ok(Declaration { name, kind })
    }

    fn pgcl_block(&mut self, booleans: &Booleans) -> Parsed<Vec<Statement>> {
        self.block(|p, statements| p.pgcl_statement(booleans, statements))
    }

    fn pgcl_statement(
        &mut self,
        booleans: &Booleans,
        statements: &mut Vec<Statement>,
    ) -> Parsed<()> {
        let start = self.next().span;
        let (action, span) = match &*self.next().text {
            _ if self.at_name() && self.second() == ":=" => {
                let name = self.name()?;
                self.advance();
                let value = self.right_side(booleans.contains(&name.text))?;
                (Action::Assign(name, value), self.since(start))
            }
            "skip" => {
                self.advance();
                return Ok(());
            }
            "tick" => self.heading().map(|(amount, span)| (Action::Tick(amount), span))?,
            "observe" => {
                let (condition, span) = self.heading()?;
                (Action::Call(Name { text: "observe".into(), span: start }, vec![condition]), span)
            }
            "while" => {
                let (guard, span) = self.heading()?;
                (Action::While(guard, self.pgcl_block(booleans)?), span)
            }
            "loop" => {
                let (count, span) = self.heading()?;
                (Action::Repeat(count, self.pgcl_block(booleans)?), span)
            }
            "if" => {
                let (condition, heading) = self.heading()?;
                let arm = Arm { condition, heading, body: self.pgcl_block(booleans)? };
                self.eat("else");
                if !self.at("{") {
                    let help = "in pGCL an `if` has two blocks: `if (b) { ... } else { skip }`";
                    return Err(self.expected("`{`").help(help));
                }
                (Action::If(vec![arm], self.pgcl_block(booleans)?), heading)
            }
            "{" => {
                let first = self.pgcl_block(booleans)?;
                if !self.at("[") {
                    let help = "in pGCL a block starts a choice: `{ ... } [1/2] { ... }`";
                    return Err(self.expected("`[`").help(help));
                }
                let arm = self.weighted(first)?;
                let heading = arm.heading;
                (Action::If(vec![arm], self.pgcl_block(booleans)?), heading)
            }
            _ => return Err(self.no_statement()),
        };
        statements.push(Statement { action, span });
        Ok(())
    }

    fn no_statement(&mut self) -> Note {
        let span = self.next().span;
        let refuse = |what: &str, help: &str| {
            Note::new(span, format!("`{what}` is not supported")).help(help)
        };
        match &*self.next().text {
            mark @ ("?" | "!")
                if matches!(self.second(), "Ex" | "Pr" | "Opt" | "Print" | "Plot") =>
            {
                let help = "ask for an expected value with `--post x`, or a probability with `--post '[b]'`";
                refuse(&format!("{mark}{}", self.second()), help)
            }
            word @ ("def" | "var" | "global" | "return" | "abort" | "assume") => {
                let note = Note::new(span, format!("pGCL has no `{word}`"));
                note.help("read the file as PWHILE with `--language pwhile`")
            }
            _ if self.at_declaration() => {
                Note::new(span, "declarations come before the first statement")
            }
            _ if self.at_name() => {
                self.name().map_or_else(|note| note, |name| self.no_assignment(&name))
            }
            _ => self.expected("a statement"),
        }
    }

    /// A draw, a categorical choice or an expression.
    fn right_side(&mut self, is_boolean: bool) -> Parsed<Node> {
        let stored = |node: Node| {
            let span = node.span;
            if is_boolean { Node::new(Form::Bracket(node.into()), span) } else { node }
        };
        let (start, position) = (self.next().span, self.position);
        if let Some(draw) = draw_named(&self.next().text).filter(|_| self.second() == "(") {
            self.advance();
            if draw == Draw::Geometric {
                let message = "`geometric` counts the trials, so its least value is 1";
                self.warnings.push(Note::new(start, message).help("pGCL leaves this open"));
            }
            let form = Form::Draw(draw, self.list(Self::expression)?);
            if self.at_any(&["+", "-", "*", "/", "%", "^", ":"]) {
                return Err(draw_inside_expression(self.since(start)));
            }
            let node = self.node(form, start)?;
            return Ok(if draw == Draw::Bernoulli { node } else { stored(node) });
        }
        let is_categorical = self.product().is_ok() && self.at(":");
        self.position = position;
        if !is_categorical {
            let value = self.expression()?;
            if self.at(":") {
                let note = Note::new(value.span, "this value needs parentheses");
                return Err(note.help("write `(i + 1) : 1/3 + i : 2/3`"));
            }
            return Ok(stored(value));
        }
        let mut arguments = Vec::new();
        while arguments.is_empty() || self.eat("+") {
            let value = self.product()?;
            self.expect(":").map_err(|note| note.help("write `(i + 1) : 1/3 + i : 2/3`"))?;
            arguments.extend([self.product()?, stored(value)]);
        }
        self.node(Form::Draw(Draw::Discrete, arguments), start)
    }
}

fn draw_named(name: &str) -> Option<Draw> {
    let draw = if name == "unif_d" { Some(Draw::Uniform) } else { Draw::named(name) };
    draw.filter(|draw| !matches!(draw, Draw::Discrete | Draw::Choose))
}

fn draw_inside_expression(span: Span) -> Note {
    Note::new(span, "in pGCL a draw is the whole right side of an assignment")
}

/// Refuses every function in a pGCL expression but those that we add from PWHILE and bounds.
pub fn check_function(name: &Name) -> Parsed<()> {
    match name.text.as_str() {
        "min" | "max" | "abs" | "H" | "log2" => Ok(()),
        draw if draw_named(draw).is_some() => Err(draw_inside_expression(name.span)),
        other => {
            let help = "the draws are `unif`, `bernoulli`, `binomial`, `geometric` and \
                        `hypergeometric`, and the functions `min` and `max`";
            Err(Note::new(name.span, format!("`{other}` is not supported")).help(help))
        }
    }
}
