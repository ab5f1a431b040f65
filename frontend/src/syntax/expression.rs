//! The grammar of expressions and conditions, from the loosest operator to the tightest.
//!
//! pGCL differs from PWHILE in few places: its `-` stops at 0 and is never a sign, its `not`
//! binds tightest, its `^` groups to the right, and it has no operators made of letters.

use meanwhile_ir::{Rational, Relation};

use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::{Draw, Form, Name, Node};
use crate::Language::{Pgcl, Pwhile};
use crate::{Note, habits, limits};

impl Parser<'_> {
    /// A whole text. No word is reserved here but `true`, `false` and `not`, so that a bound can
    /// mention a pGCL variable called `div` or `return`.
    pub fn formula(&mut self) -> Parsed<Node> {
        let node = self.expression()?;
        if self.at_end() { Ok(node) } else { Err(self.expected("an operator")) }
    }

    /// An expression or a condition.
    pub fn expression(&mut self) -> Parsed<Node> {
        let node =
            self.row("||", "or", Form::Or, |p| p.row("&&", "and", Form::And, Self::negation))?;
        if let Some(note) = self.division_in_comment().filter(|_| self.language == Pwhile) {
            self.warnings.push(note);
        }
        Ok(node)
    }

    fn row(
        &mut self,
        symbol: &str,
        word: &str,
        form: fn(Vec<Node>) -> Form,
        operand: fn(&mut Self) -> Parsed<Node>,
    ) -> Parsed<Node> {
        let first = operand(self)?;
        if !self.at(symbol) && !self.at(word) {
            return Ok(first);
        }
        let mut parts = vec![first];
        while self.eat(symbol) || self.eat_word(word) {
            parts.push(operand(self)?);
        }
        self.joined(form, parts)
    }

    fn negation(&mut self) -> Parsed<Node> {
        let start = self.next().span;
        if self.eat("!") || self.eat_word("not") {
            let operand = self.nested(Self::negation)?;
            return self.node(Form::Not(operand.into()), start);
        }
        let first = self.sum()?;
        let mut links = Vec::new();
        while let Some(relation) = self.relation()? {
            links.push((relation, self.sum()?));
        }
        if links.is_empty() {
            Ok(first)
        } else {
            self.node(Form::Chain(first.into(), links), start)
        }
    }

    fn relation(&mut self) -> Parsed<Option<Relation>> {
        let relation = match &*self.next().text {
            "<" => Relation::Less,
            "<=" => Relation::AtMost,
            "==" | "=" => Relation::Equal,
            "!=" => Relation::Unequal,
            ">=" => Relation::AtLeast,
            ">" => Relation::Greater,
            "<>" => return Err(self.expected("an operator").help("write `!=`")),
            _ => return Ok(None),
        };
        self.advance();
        if self.at_any(&["<", ">", "="]) {
            let help = "the comparisons are `<`, `<=`, `==`, `!=`, `>=` and `>`";
            return Err(self.expected("an expression").help(help));
        }
        Ok(Some(relation))
    }

    fn sum(&mut self) -> Parsed<Node> {
        let first = self.product()?;
        if !self.at_any(&["+", "-"]) {
            return Ok(first);
        }
        let start = first.span;
        let mut terms = vec![first];
        loop {
            let sign = self.next().span;
            if self.eat("+") {
                terms.push(self.product()?);
            } else if self.eat("-") {
                let term = self.product()?;
                terms.push(self.node(Form::Neg(term.into()), sign)?);
                // No value of pGCL is negative, so a row of `-` needs only its last truncation.
                if self.language == Pgcl && !self.at("-") {
                    let difference = self.joined(Form::Sum, terms)?;
                    terms = vec![self.node(Form::Truncated(difference.into()), start)?];
                }
            } else {
                return self.joined(Form::Sum, terms);
            }
        }
    }

    pub fn product(&mut self) -> Parsed<Node> {
        let first = self.signed()?;
        if !self.at_any(&["*", "/", "%", "div", "mod"]) {
            return Ok(first);
        }
        let start = first.span;
        let mut factors = vec![first];
        loop {
            let operator = self.next().span;
            if self.eat("*") {
                if self.at("*") {
                    return Err(self.expected("an expression").help("write a power as `x^2`"));
                }
                factors.push(self.signed()?);
            } else if self.eat("/") {
                let divisor = self.signed()?;
                factors.push(self.node(Form::Inverse(divisor.into()), operator)?);
            } else if self.at("%") || (self.language == Pwhile && self.at_any(&["div", "mod"])) {
                let form = if self.at("div") { Form::Div } else { Form::Mod };
                let dividend = self.joined(Form::Product, factors)?;
                self.advance();
                let divisor = self.signed()?;
                factors = vec![self.node(form(dividend.into(), divisor.into()), start)?];
            } else {
                return self.joined(Form::Product, factors);
            }
        }
    }

    fn signed(&mut self) -> Parsed<Node> {
        let start = self.next().span;
        if self.language == Pwhile && self.eat("-") {
            let operand = self.nested(Self::signed)?;
            return self.node(Form::Neg(operand.into()), start);
        }
        let mut base = self.atom()?;
        while self.eat("^") {
            let exponent = match self.language {
                Pwhile if !self.at("-") => self.atom()?,
                _ => self.nested(Self::signed)?,
            };
            base = self.node(Form::Power(base.into(), exponent.into()), start)?;
        }
        Ok(base)
    }

    fn atom(&mut self) -> Parsed<Node> {
        let start = self.next().span;
        let form = match &*self.next().text {
            "(" => {
                let inside = self.between("(", ")", Self::expression)?;
                return Ok(Node { span: self.since(start), ..inside });
            }
            "[" => Form::Bracket(self.between("[", "]", Self::bracketed)?.into()),
            "true" => self.leaf(Form::Truth(true)),
            "false" => self.leaf(Form::Truth(false)),
            "∞" => self.leaf(Form::Infinity),
            "*" if self.language == Pwhile => self.leaf(Form::Demon),
            "not" if self.language == Pgcl => {
                self.advance();
                Form::Not(self.nested(Self::atom)?.into())
            }
            "-" if self.language == Pgcl => {
                return Err(self.expected("an expression").help("pGCL has no negative numbers"));
            }
            "+" => return Err(self.expected("an expression").help("count up with `x := x + 1`")),
            _ if self.next().kind == Kind::Number => self.number()?,
            _ if self.at_name() => {
                let name = self.name()?;
                if self.at(".") {
                    return Err(self.qualified_name(&name));
                }
                if self.at("(") {
                    self.application(name)?
                } else if self.at("[") && self.language == Pwhile {
                    Form::Element(name, self.between("[", "]", Self::expression)?.into())
                } else {
                    Form::Name(name.text)
                }
            }
            _ => return Err(self.expected("an expression")),
        };
        self.node(form, start)
    }

    fn bracketed(&mut self) -> Parsed<Node> {
        let is_empty = self.at("]");
        let inside = if is_empty { None } else { Some(self.expression()?) };
        inside.filter(|_| !self.at(",")).ok_or_else(|| {
            let help = "an array is declared as `var a[10]` or `var a := [1, 2, 5]`, and keeps its length; \
                        a choice between -1 and 1 is `Discrete(1/2: -1, 1/2: 1)`";
            Note::new(self.next().span, "a list is not a value").help(help)
        })
    }

    fn number(&mut self) -> Parsed<Form> {
        let token = self.next();
        let is_decimal = token.text.contains('.');
        let fits = token.text.len() - usize::from(is_decimal) <= limits::DIGITS;
        let Some(value) = fits.then(|| token.text.parse::<Rational>().ok()).flatten() else {
            let message =
                format!("this number has more digits than the limit of {}", limits::DIGITS);
            return Err(Note::new(token.span, message));
        };
        let (digits, end) = (token.text.to_string(), self.advance().end);
        // Statements need no separator, so `x := 1y := 2` is two of them.
        let touches = self.next().span.start == end;
        let starts_statement = matches!(self.second(), ":=" | "=" | "+=" | "-=" | "*=" | "(" | "[");
        let is_operator = self.at_any(&["div", "mod", "and", "or"]);
        if touches && self.at_name() && !starts_statement && !is_operator {
            return Err(self
                .expected("an operator")
                .help(habits::suffix(&digits, &self.next().text)));
        }
        if touches
            && self.at("%")
            && matches!(self.second(), ")" | "]" | ":" | "," | ";" | "}" | "")
        {
            return Err(Note::new(self.next().span, "`%` is the remainder").help(habits::PERCENT));
        }
        Ok(if is_decimal { Form::Decimal(value) } else { Form::Integer(value) })
    }

    /// The error for `random.randint` and the like, at the first dot.
    fn qualified_name(&mut self, first: &Name) -> Note {
        let mut last = String::new();
        while self.at(".") && self.is_name(self.position + 1) {
            self.advance();
            last = self.next().text.to_string();
            self.advance();
        }
        let help = match (last.as_str(), Draw::named(&last)) {
            // A library's `uniform` is real, and ours is not.
            (_, Some(Draw::Uniform)) => habits::function("random").map(String::from),
            (_, Some(draw)) => Some(format!("write `{}`", draw.usage())),
            ("min" | "max" | "abs", _) => Some(format!("write `{last}` alone")),
            _ => habits::function(&last).map(String::from),
        };
        Note {
            help,
            ..Note::new(self.since(first.span), "there are no modules, records or methods")
        }
    }

    fn application(&mut self, name: Name) -> Parsed<Form> {
        if self.language == Pgcl {
            super::pgcl::check_function(&name)?;
        }
        Ok(match Draw::named(&name.text) {
            Some(Draw::Discrete) => {
                let cases = self.between("(", ")", |p| p.commas(Self::case))?;
                Form::Draw(Draw::Discrete, cases.into_iter().flatten().collect())
            }
            Some(draw) => Form::Draw(draw, self.list(Self::expression)?),
            None => Form::Apply(name, self.list(Self::expression)?),
        })
    }

    fn case(&mut self) -> Parsed<[Node; 2]> {
        let probability = self.expression()?;
        self.expect(":")
            .map_err(|note| note.help(format!("write `{}`", Draw::Discrete.usage())))?;
        Ok([probability, self.expression()?])
    }

    fn leaf(&mut self, form: Form) -> Form {
        self.advance();
        form
    }

    /// Takes an operator made of letters, which in pGCL would be a name.
    fn eat_word(&mut self, word: &str) -> bool {
        self.language == Pwhile && self.eat(word)
    }

    /// The only part, or a node over all of them.
    fn joined(&self, form: fn(Vec<Node>) -> Form, parts: Vec<Node>) -> Parsed<Node> {
        match <[Node; 1]>::try_from(parts) {
            Ok([only]) => Ok(only),
            Err(parts) => {
                let start = parts.first().map_or(self.next().span, |first| first.span);
                self.node(form(parts), start)
            }
        }
    }
}
