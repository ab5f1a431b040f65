//! Reads the text that [`super::print`] writes.
//!
//! ```text
//! term    := product (("+" | "-") product)*
//! product := ["-"] power ("*" power)*
//! power   := (number | name | function "(" term ")" | powers | "(" term ")" | "[" cube "]") ["^" natural]
//! powers  := "pow(" base "," exponent ("," base "," exponent)* ")"
//! cube    := "true" | "false" | atom ("&&" atom)*
//! atom    := term ("<" | "<=" | ">" | ">=") term
//! ```

use super::{Cube, Function, Names, Poly, Rational, Term, Test};
use crate::{Budget, Stop, fuse};

/// Why a text is no term of this program.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum TextError {
    /// It breaks the grammar.
    #[error("expected {0}")]
    Expected(&'static str),
    /// It names a variable that the program does not have.
    #[error("the program has no variable `{0}`")]
    NoVariable(String),
    /// It is beyond a limit.
    #[error("{0}")]
    Stop(#[from] Stop),
}

const MAX_DEPTH: usize = 80;
const MAX_WORD_LENGTH: usize = 80_000;

impl Names {
    /// Reads a term.
    pub fn read_term(&self, text: &str, budget: &Budget) -> Result<Term, TextError> {
        self.read(text, budget, Parser::term)
    }

    /// Reads a polynomial.
    pub fn read_poly(&self, text: &str, budget: &Budget) -> Result<Poly, TextError> {
        self.read(text, budget, Parser::poly)
    }

    /// Reads a conjunction, which is `None` if it is contradictory.
    pub fn read_cube(&self, text: &str, budget: &Budget) -> Result<Option<Cube>, TextError> {
        self.read(text, budget, Parser::cube)
    }

    fn read<'a, T>(
        &'a self,
        text: &'a str,
        budget: &'a Budget,
        rule: fn(&mut Parser<'a>) -> Result<T, TextError>,
    ) -> Result<T, TextError> {
        let mut parser = Parser { rest: text, names: self, budget, depth: 0 };
        let value = rule(&mut parser)?;
        parser.rest.trim().is_empty().then_some(value).ok_or(TextError::Expected("the end"))
    }
}

struct Parser<'a> {
    rest: &'a str,
    names: &'a Names,
    budget: &'a Budget,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn term(&mut self) -> Result<Term, TextError> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(Stop::TooLarge.into());
        }
        let first = self.product()?;
        let goes_on = |parser: &mut Self| parser.accept("+") || parser.rest.starts_with('-');
        // The summands are added as they come, since as terms of their own they take far more room.
        let rest = std::iter::from_fn(|| goes_on(self).then(|| self.product()));
        let sum = std::iter::once(Ok(first)).chain(rest).sum();
        self.depth -= 1;
        sum
    }

    fn product(&mut self) -> Result<Term, TextError> {
        let mut product = if self.accept("-") { -&self.power()? } else { self.power()? };
        while self.accept("*") {
            product = product.times(&self.power()?, self.budget)?;
        }
        Ok(product)
    }

    fn power(&mut self) -> Result<Term, TextError> {
        let base = self.base()?;
        if !self.accept("^") {
            return Ok(base);
        }
        let exponent: u8 =
            self.word().parse().map_err(|_| TextError::Expected("a small exponent"))?;
        let one = Term::from(Poly::from(1));
        Ok((0..exponent).try_fold(one, |power, _| power.times(&base, self.budget))?)
    }

    fn base(&mut self) -> Result<Term, TextError> {
        if self.accept("(") {
            let term = self.term()?;
            return self.close(")", term);
        }
        if self.accept("[") {
            let bracket = self.cube()?.map_or(Term::ZERO, |cube| Term::piece(cube, 1.into()));
            return self.close("]", bracket);
        }
        let word = self.word();
        fuse::charge(20 + word.len());
        if word.len() > MAX_WORD_LENGTH {
            return Err(Stop::TooLarge.into());
        }
        if word.is_empty() || word.starts_with(|c: char| c.is_ascii_digit()) {
            let number: Rational =
                word.parse().map_err(|_| TextError::Expected("a number or a name"))?;
            return Ok(Poly::from(number).into());
        }
        if word == "pow" && self.accept("(") {
            return self.powers();
        }
        if self.accept("(") {
            let function = Function::ALL.into_iter().find(|function| function.name() == word);
            let value = self.poly()?.apply(function.ok_or(TextError::Expected("a function"))?)?;
            return self.close(")", value.into());
        }
        let symbol =
            self.names.symbols.get(word).ok_or_else(|| TextError::NoVariable(word.into()))?;
        Ok(Poly::from(symbol.clone()).into())
    }

    fn powers(&mut self) -> Result<Term, TextError> {
        let mut factors = Vec::new();
        while factors.is_empty() || self.accept(",") {
            let base = self.poly()?;
            self.accept(",").then_some(()).ok_or(TextError::Expected("an exponent"))?;
            factors.push((base, self.poly()?));
        }
        self.close(")", Poly::powers(factors, self.budget)?.into())
    }

    fn poly(&mut self) -> Result<Poly, TextError> {
        self.term()?.as_poly().cloned().ok_or(TextError::Expected("a polynomial without brackets"))
    }

    fn cube(&mut self) -> Result<Option<Cube>, TextError> {
        let start = self.rest;
        match self.word() {
            "true" => return Ok(Some(Cube::TRUE)),
            "false" => return Ok(None),
            _ => self.rest = start,
        }
        let mut cube = Some(Cube::TRUE);
        loop {
            let left = self.poly()?;
            let upper = self.accept("<");
            if !upper && !self.accept(">") {
                return Err(TextError::Expected("a comparison"));
            }
            let strict = !self.accept("=");
            let right = self.poly()?;
            let slack = if upper { right - left } else { left - right };
            cube = cube.and_then(|cube| cube.with_test(Test::new(&slack, strict)));
            if !self.accept("&&") {
                return Ok(cube);
            }
        }
    }

    fn word(&mut self) -> &'a str {
        let rest = self.rest.trim_start();
        let ends = |c: char| c.is_whitespace() || "+-*^()[]<>=&,".contains(c);
        let word;
        (word, self.rest) = rest.split_at(rest.find(ends).unwrap_or(rest.len()));
        word
    }

    fn accept(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn close(&mut self, bracket: &str, term: Term) -> Result<Term, TextError> {
        self.accept(bracket).then_some(term).ok_or(TextError::Expected("a closing bracket"))
    }
}
