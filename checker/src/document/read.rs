//! From the text of a certificate back to the certificate.

use std::collections::BTreeMap;

use itertools::Itertools;
use meanwhile_ir::algebra::{Atom, Cube, Names, Poly, Rational, Term, TextError};
use meanwhile_ir::lemmas::Lemma;
use meanwhile_ir::proof::{Factor, Product, Step};
use meanwhile_ir::transformer::{Facts, Post, Summary, Use};
use meanwhile_ir::{Budget, Point, ProcedureId, Program, Unit};

use super::{Damage, Document, FactsText, ProductText, StepText, SummaryText, UnitText, UseText};
use crate::{Annotated, Annotations, Certificate, Derivation};

impl Document {
    /// Reads the certificate's terms as terms of `program`.
    pub fn certificate(&self, program: &Program, budget: &Budget) -> Result<Certificate, Damage> {
        let reader = Reader { program, names: Names::new(program), budget };
        let derivation = Derivation {
            facts: reader.facts(&self.facts)?,
            summaries: self
                .summaries
                .iter()
                .map(|summary| reader.summary(summary))
                .try_collect()?,
            roots: self.roots.iter().map(|usage| reader.usage(usage)).try_collect()?,
        };
        let proof =
            |proof: &Vec<StepText>| proof.iter().map(|step| reader.step(step)).try_collect();
        Ok(Certificate { derivation, proofs: self.proofs.iter().map(proof).try_collect()? })
    }
}

struct Reader<'a> {
    program: &'a Program,
    names: Names,
    budget: &'a Budget,
}

fn damage(text: &str, error: TextError) -> Damage {
    match error {
        TextError::NoVariable(_) => Damage::Foreign(error.to_string()),
        _ => Damage::Malformed(format!(
            "in `{}`: {error}",
            text.chars().take(80).collect::<String>()
        )),
    }
}

fn expected(what: &'static str, text: &str) -> Damage {
    damage(text, TextError::Expected(what))
}

impl Reader<'_> {
    fn term(&self, text: &str) -> Result<Term, Damage> {
        self.names.read_term(text, self.budget).map_err(|error| damage(text, error))
    }

    fn poly(&self, text: &str) -> Result<Poly, Damage> {
        self.names.read_poly(text, self.budget).map_err(|error| damage(text, error))
    }

    fn number(&self, text: &str) -> Result<Rational, Damage> {
        self.poly(text)?.as_constant().ok_or_else(|| expected("a number", text))
    }

    fn cube(&self, text: &str) -> Result<Option<Cube>, Damage> {
        self.names.read_cube(text, self.budget).map_err(|error| damage(text, error))
    }

    fn atom(&self, text: &str) -> Result<Atom, Damage> {
        match self.cube(text)?.as_ref().map(Cube::atoms) {
            Some([atom]) => Ok(atom.clone()),
            _ => Err(expected("one comparison", text)),
        }
    }

    fn facts(&self, facts: &FactsText) -> Result<Facts, Damage> {
        if facts.count != self.program.points {
            return Err(Damage::Foreign("the number of statements differs".into()));
        }
        let (mut points, mut current) = (Vec::new(), Some(Cube::TRUE));
        for point in 0..facts.count {
            if let Some(text) = facts.points.get(&point) {
                current = self.cube(text)?;
            }
            points.push(current.clone());
        }
        Ok(Facts { points, exits: facts.exits.iter().map(|text| self.cube(text)).try_collect()? })
    }

    fn summary(&self, text: &SummaryText) -> Result<Annotated, Damage> {
        let unit = match &text.of {
            UnitText::Loop(head) => Unit::Loop(Point(*head)),
            UnitText::Procedure(name) => {
                let index =
                    self.program.procedures.iter().position(|procedure| procedure.name == *name);
                let missing = || Damage::Foreign(format!("the program has no procedure `{name}`"));
                Unit::Procedure(ProcedureId(index.ok_or_else(missing)?))
            }
        };
        let summary = Summary {
            unit,
            ticks: text.ticks,
            given: self
                .cube(&text.given)?
                .ok_or_else(|| expected("a range that is not empty", &text.given))?,
            post: Post {
                at_break: self.term(&text.post_at_break)?,
                at_return: self.term(&text.post_at_return)?,
            },
            pre: self.term(&text.pre)?,
        };
        let annotations = Annotations {
            uses: by_point(&text.uses, |usage| self.usage(usage))?,
            demons: by_point(&text.demons, |term| self.term(term))?,
            cuts: by_point(&text.cuts, |term| self.term(term))?,
        };
        Ok(Annotated { summary, annotations })
    }

    fn usage(&self, text: &UseText) -> Result<Use, Damage> {
        let parts = text.parts.iter().map(|part| Ok((part.summary, self.term(&part.coefficient)?)));
        Ok(Use { parts: parts.collect::<Result<_, Damage>>()?, frame: self.term(&text.frame)? })
    }

    fn step(&self, text: &StepText) -> Result<Step, Damage> {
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

    fn lemma(&self, name: &str, arguments: &[String]) -> Result<Lemma, Damage> {
        let arguments = arguments.iter().map(|text| self.poly(text)).try_collect()?;
        Lemma::named(name, arguments)
            .ok_or_else(|| expected("a lemma with so many arguments", name))
    }

    fn products(&self, texts: &[ProductText]) -> Result<Vec<Product>, Damage> {
        let factor =
            |(atom, count): &(String, usize)| Ok(Factor { atom: self.atom(atom)?, count: *count });
        let product = |text: &ProductText| {
            let factors = text.factors.iter().map(factor).collect::<Result<_, Damage>>()?;
            Ok(Product { multiplier: self.number(&text.multiplier)?, factors })
        };
        texts.iter().map(product).collect()
    }
}

fn by_point<T, U>(
    texts: &BTreeMap<usize, T>,
    read: impl Fn(&T) -> Result<U, Damage>,
) -> Result<BTreeMap<Point, U>, Damage> {
    texts.iter().map(|(point, text)| Ok((Point(*point), read(text)?))).collect()
}
