//! The grammar of PWHILE's items and statements.

use meanwhile_ir::Span;

use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::{Action, Arm, Declaration, Declared, Draw, File, Form, Name, Node};
use super::{Procedure, Statement};
use crate::{Note, habits, limits};

const KEYWORDS: &[&str] = &[
    "global", "param", "def", "skip", "abort", "var", "return", "if", "else", "while", "tick",
    "assume", "true", "false", "div", "mod", "and", "or", "not",
];

impl Parser<'_> {
    pub fn pwhile_file(&mut self) -> File {
        self.keywords = KEYWORDS;
        let mut file = File::default();
        while !self.at_end() {
            let start = self.position;
            if let Err(note) = self.item(&mut file) {
                self.errors.push(note);
                self.position = self.position.max(start + 1);
                while !self.at_end() && !self.at_item() {
                    self.advance();
                }
            }
        }
        file
    }

    fn item(&mut self, file: &mut File) -> Parsed<()> {
        if self.eat("def") {
            file.procedures.push(self.procedure()?);
        } else if self.at_any(&["global", "param"]) {
            let is_global = self.at("global");
            self.advance();
            let kind = || if is_global { Declared::Global } else { Declared::Param };
            let names = self.commas(Self::name)?;
            file.declarations
                .extend(names.into_iter().map(|name| Declaration { name, kind: kind() }));
            if self.at_any(&[":=", "="]) {
                let help = "narrow its values with `--assume`";
                return Err(
                    Note::new(self.next().span, "an input takes no initial value").help(help)
                );
            }
        } else if !self.eat(";") {
            let help = match &*self.next().text {
                word @ ("nat" | "bool") => habits::statement(word),
                "}" => Some("this `}` closes nothing"),
                "var" => Some("a variable outside a procedure is declared with `global x`"),
                _ => Some("statements stand in a procedure: `def main(n) { ... }`"),
            };
            let note = self.expected("`def`, `global` or `param`");
            return Err(Note { help: note.help.or(help.map(String::from)), ..note });
        }
        Ok(())
    }

    fn procedure(&mut self) -> Parsed<Procedure> {
        let start = self.token(self.position - 1).span;
        let name = self.name()?;
        let help = "a procedure is `def name(x, y) { ... }`, with no types";
        let parameters = self.list(Self::name).map_err(|note| note.help(help))?;
        let heading = self.since(start);
        let body = if self.eat(":") {
            self.sequence(false, Self::pwhile_statement)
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
                let (guard, span) = self.heading()?;
                statements
                    .push(Statement { action: Action::While(guard, self.pwhile_block()?), span });
                return Ok(());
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
            _ => "tick(1)",
        };
        let start = self.advance();
        if !self.at("(") {
            return Err(self.expected("`(`").help(format!("write `{example}`")));
        }
        Ok((self.between("(", ")", Self::expression)?, self.since(start)))
    }

    fn local(&mut self) -> Parsed<Statement> {
        let name = self.name()?;
        let start = name.span;
        if self.at(":") {
            return Err(self.expected("`:=`").help("every variable is an integer: `var x := 0`"));
        }
        let value = if self.eat_any(&[":=", "="]) { Some(self.stored_value()?) } else { None };
        Ok(Statement { action: Action::Declare(name, value), span: self.since(start) })
    }

    fn returning(&mut self) -> Parsed<Action> {
        let keyword = self.advance();
        let starts_value = self.at_name()
            || self.next().kind == Kind::Number
            || self.at_any(&["(", "[", "-", "!", "true", "false"]);
        if starts_value && !self.next().starts_line {
            return Ok(Action::Return(Some(self.stored_value()?)));
        }
        if starts_value {
            let note = Note::new(keyword, "this returns 0, and the next line is never reached");
            self.warnings.push(note.help("a result starts on the line of its `return`"));
        }
        Ok(Action::Return(None))
    }

    /// An expression at the end of a statement, where `n // 2` is `n` and a comment.
    fn stored_value(&mut self) -> Parsed<Node> {
        let value = self.expression()?;
        let (span, gap) = self.gap();
        let comment = gap.lines().next().and_then(|line| line.trim().strip_prefix("//"));
        let is_number = |text: &str| text.trim_matches([' ', ';']).parse::<u64>().is_ok();
        if comment.is_some_and(is_number) && !matches!(value.form, Form::Integer(_)) {
            let note = Note::new(span, "`//` starts a comment");
            self.warnings.push(note.help("`x div 2` divides and rounds down"));
        }
        Ok(value)
    }

    fn conditional(&mut self) -> Parsed<Action> {
        let mut arms = Vec::new();
        loop {
            self.count_arm()?;
            let (condition, heading) = self.heading()?;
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
        let is_assignment = self.at_any(&[":=", "=", "+=", "-="]);
        if is_assignment {
            return self.assignment(name);
        }
        let attempt =
            if self.at("(") { self.list(Self::expression) } else { Err(self.no_assignment(&name)) };
        match attempt {
            Ok(arguments) => Ok(Action::Call(name, arguments)),
            Err(note) => Err(foreign_word(&name).unwrap_or(note)),
        }
    }

    fn assignment(&mut self, name: Name) -> Parsed<Action> {
        let (adds, subtracts) = (self.at("+="), self.at("-="));
        let operator = self.advance();
        let mut value = self.stored_value()?;
        if subtracts {
            value = self.node(Form::Neg(value.into()), operator)?;
        }
        if adds || subtracts {
            let old = Node::new(Form::Name(name.text.clone()), name.span);
            value = self.node(Form::Sum(vec![old, value]), name.span)?;
        }
        Ok(Action::Assign(name, value))
    }

    /// The error for a name that starts a statement and is not followed by `:=`.
    pub fn no_assignment(&self, name: &Name) -> Note {
        let x = &name.text;
        let help = match (&*self.next().text, self.second()) {
            ("+", "+") | ("+=", _) => Some(format!("write `{x} := {x} + 1`")),
            ("-", "-") | ("-=", _) => Some(format!("write `{x} := {x} - 1`")),
            ("*", "=") => Some(format!("write `{x} := {x} * 2`")),
            ("/", "=") => Some(format!("write `{x} := {x} div 2`")),
            ("<", "-") | ("~" | "∼" | "==" | "=" | ":", _) => Some(format!("write `{x} := ...`")),
            ("[" | ".", _) => Some("there are no arrays or records, only integers".into()),
            (",", _) => Some("assign one variable at a time".into()),
            _ => habits::near_name(x, self.keywords.iter().copied()),
        };
        let note = self.expected(&format!("`:=` after `{x}`"));
        Note { help: help.or(note.help), ..note }
    }
}

/// The error for a statement that starts with a keyword of another language.
fn foreign_word(name: &Name) -> Option<Note> {
    let help = habits::statement(&name.text)?;
    Some(Note::new(name.span, format!("PWHILE has no `{}`", name.text)).help(help))
}

/// `elif (b) { ... }` reads as a call and a block, so only an `else` after it gives it away.
fn stray_else(span: Span, before: &[Statement]) -> Note {
    let foreign = match before {
        [.., Statement { action: Action::Call(name, _), .. }, _] => foreign_word(name),
        _ => None,
    };
    foreign.unwrap_or_else(|| Note::new(span, "this `else` does not follow the block of an `if`"))
}
