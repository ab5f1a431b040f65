//! Terms and the steps of proofs as text, which is the same in every version.

use itertools::Itertools;
use meanwhile_ir::algebra::{Atom, Cube, Names, Poly, Term, TextError};
use meanwhile_ir::lemmas::Lemma;
use meanwhile_ir::proof::{Factor, Product, Proof, Step};
use meanwhile_ir::transformer::Post;
use meanwhile_ir::{Budget, Rational, abridged};
use serde::{Deserialize, Serialize};

use super::refusal::Refusal;

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum StepText {
    Split(String),
    Separate(String),
    Substitute { symbol: String, value: String },
    Unfold(String),
    Clear(String),
    Lemma { name: String, arguments: Vec<String> },
    Combine(Vec<ProductText>),
    Refute(Vec<ProductText>),
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ProductText {
    multiplier: String,
    /// Each is an atom and the number of falling factors.
    factors: Vec<(String, usize)>,
}

impl StepText {
    pub fn of(step: &Step, names: &Names) -> Self {
        let product = |product: &Product| ProductText {
            multiplier: product.multiplier.to_string(),
            factors: product.factors.iter().map(|f| (names.atom(&f.atom), f.count)).collect(),
        };
        match step {
            Step::Split(atom) => Self::Split(names.atom(atom)),
            Step::Separate(part) => Self::Separate(names.term(part)),
            Step::Substitute(symbol, value) => {
                Self::Substitute { symbol: names.symbol(symbol), value: names.poly(value) }
            }
            Step::Unfold(e) => Self::Unfold(names.poly(e)),
            Step::Clear(e) => Self::Clear(names.poly(e)),
            Step::Lemma(lemma) => Self::Lemma {
                name: lemma.name().to_owned(),
                arguments: lemma.arguments().iter().map(|e| names.poly(e)).collect(),
            },
            Step::Combine(products) => Self::Combine(products.iter().map(product).collect()),
            Step::Refute(products) => Self::Refute(products.iter().map(product).collect()),
        }
    }
}

/// Reads texts as terms of one program.
pub struct TermReader<'a> {
    pub names: Names,
    pub budget: &'a Budget,
}

impl TermReader<'_> {
    pub fn term(&self, text: &str) -> Result<Term, Refusal> {
        self.names.read_term(text, self.budget).map_err(|error| refusal(text, error))
    }

    pub fn number(&self, text: &str) -> Result<Rational, Refusal> {
        self.poly(text)?.as_constant().ok_or_else(|| expected("a number", text))
    }

    pub fn post(&self, at_break: &str, at_return: &str) -> Result<Post, Refusal> {
        Ok(Post { at_break: self.term(at_break)?, at_return: self.term(at_return)? })
    }

    /// A conjunction, which is `None` if it is contradictory.
    pub fn cube(&self, text: &str) -> Result<Option<Cube>, Refusal> {
        self.names.read_cube(text, self.budget).map_err(|error| refusal(text, error))
    }

    /// A conjunction that must not be contradictory.
    pub fn range(&self, text: &str) -> Result<Cube, Refusal> {
        self.cube(text)?.ok_or_else(|| expected("a range that is not empty", text))
    }

    pub fn proof(&self, steps: &[StepText]) -> Result<Proof, Refusal> {
        steps.iter().map(|step| self.step(step)).collect()
    }

    fn step(&self, text: &StepText) -> Result<Step, Refusal> {
        Ok(match text {
            StepText::Split(atom) => Step::Split(self.atom(atom)?),
            StepText::Separate(part) => Step::Separate(self.term(part)?),
            StepText::Substitute { symbol, value } => {
                let replaced = self.poly(symbol)?.as_symbol().cloned();
                Step::Substitute(
                    replaced.ok_or_else(|| expected("one symbol", symbol))?,
                    self.poly(value)?,
                )
            }
            StepText::Unfold(e) => Step::Unfold(self.poly(e)?),
            StepText::Clear(e) => Step::Clear(self.poly(e)?),
            StepText::Lemma { name, arguments } => Step::Lemma(self.lemma(name, arguments)?),
            StepText::Combine(products) => Step::Combine(self.products(products)?),
            StepText::Refute(products) => Step::Refute(self.products(products)?),
        })
    }

    fn lemma(&self, name: &str, arguments: &[String]) -> Result<Lemma, Refusal> {
        let arguments = arguments.iter().map(|text| self.poly(text)).try_collect()?;
        Lemma::named(name, arguments)
            .ok_or_else(|| expected("a lemma with so many arguments", name))
    }

    fn products(&self, texts: &[ProductText]) -> Result<Vec<Product>, Refusal> {
        let factor =
            |(atom, count): &(String, usize)| Ok(Factor { atom: self.atom(atom)?, count: *count });
        let product = |ProductText { multiplier, factors }: &ProductText| {
            Ok(Product {
                multiplier: self.number(multiplier)?,
                factors: factors.iter().map(factor).collect::<Result<_, Refusal>>()?,
            })
        };
        texts.iter().map(product).collect()
    }

    fn poly(&self, text: &str) -> Result<Poly, Refusal> {
        self.names.read_poly(text, self.budget).map_err(|error| refusal(text, error))
    }

    fn atom(&self, text: &str) -> Result<Atom, Refusal> {
        match self.cube(text)?.as_ref().map(Cube::atoms) {
            Some([atom]) => Ok(atom.clone()),
            _ => Err(expected("one comparison", text)),
        }
    }
}

fn refusal(text: &str, error: TextError) -> Refusal {
    match error {
        TextError::Expected(what) => expected(what, text),
        TextError::NoVariable(_) => Refusal::foreign(error),
        TextError::Stop(stop) => stop.into(),
    }
}

fn expected(what: &str, text: &str) -> Refusal {
    Refusal::malformed(format_args!("in `{}`: expected {what}", abridged(text, 80)))
}
