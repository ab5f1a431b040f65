//! From a certificate to its text.

use std::collections::BTreeMap;

use meanwhile_ir::algebra::{Cube, Names, Term};
use meanwhile_ir::proof::{Product, Step};
use meanwhile_ir::transformer::{Facts, Use};
use meanwhile_ir::{Point, Program, Unit};

use super::{
    Claim, Document, FORMAT, FactsText, PartText, ProductText, StepText, SummaryText, UnitText,
    UseText, VERSION,
};
use crate::{Annotated, Certificate};

impl Document {
    /// Writes out a certificate of a claim about `program`.
    pub fn new(claim: Claim, certificate: &Certificate, program: &Program) -> Self {
        let (writer, derivation) =
            (Writer { program, names: Names::new(program) }, &certificate.derivation);
        let proof = |proof: &Vec<Step>| proof.iter().map(|step| writer.step(step)).collect();
        Self {
            format: FORMAT.to_owned(),
            version: VERSION,
            claim,
            facts: writer.facts(&derivation.facts),
            summaries: derivation.summaries.iter().map(|summary| writer.summary(summary)).collect(),
            roots: derivation.roots.iter().map(|usage| writer.usage(usage)).collect(),
            proofs: certificate.proofs.iter().map(proof).collect(),
        }
    }
}

struct Writer<'a> {
    program: &'a Program,
    names: Names,
}

impl Writer<'_> {
    fn facts(&self, facts: &Facts) -> FactsText {
        let text = |cube: &Option<Cube>| {
            cube.as_ref().map_or("false".into(), |cube| self.names.cube(cube))
        };
        let changes = |&point: &usize| point == 0 || facts.points[point] != facts.points[point - 1];
        let count = facts.points.len();
        FactsText {
            count,
            points: (0..count)
                .filter(changes)
                .map(|point| (point, text(&facts.points[point])))
                .collect(),
            exits: facts.exits.iter().map(text).collect(),
        }
    }

    fn summary(&self, Annotated { summary, annotations }: &Annotated) -> SummaryText {
        let terms = |terms: &BTreeMap<Point, Term>| {
            terms.iter().map(|(at, term)| (at.0, self.names.term(term))).collect()
        };
        SummaryText {
            of: match summary.unit {
                Unit::Procedure(id) => UnitText::Procedure(self.program.procedure(id).name.clone()),
                Unit::Loop(head) => UnitText::Loop(head.0),
            },
            ticks: summary.ticks,
            given: self.names.cube(&summary.given),
            pre: self.names.term(&summary.pre),
            post_at_break: self.names.term(&summary.post.at_break),
            post_at_return: self.names.term(&summary.post.at_return),
            uses: annotations.uses.iter().map(|(at, usage)| (at.0, self.usage(usage))).collect(),
            demons: terms(&annotations.demons),
            cuts: terms(&annotations.cuts),
        }
    }

    fn usage(&self, usage: &Use) -> UseText {
        let part = |(summary, c): &(usize, Term)| PartText {
            summary: *summary,
            coefficient: self.names.term(c),
        };
        UseText {
            parts: usage.parts.iter().map(part).collect(),
            frame: self.names.term(&usage.frame),
        }
    }

    fn step(&self, step: &Step) -> StepText {
        let names = &self.names;
        match step {
            Step::Split(atom) => StepText::Split(names.atom(atom)),
            Step::Separate(part) => StepText::Separate(names.term(part)),
            Step::Substitute(symbol, value) => {
                StepText::Substitute { symbol: names.symbol(symbol), value: names.poly(value) }
            }
            Step::Unfold(e) => StepText::Unfold(names.poly(e)),
            Step::Clear(e) => StepText::Clear(names.poly(e)),
            Step::Lemma(lemma) => StepText::Lemma {
                name: lemma.name().to_owned(),
                arguments: lemma.arguments().iter().map(|e| names.poly(e)).collect(),
            },
            Step::Combine(products) => StepText::Combine(self.products(products)),
            Step::Refute(products) => StepText::Refute(self.products(products)),
        }
    }

    fn products(&self, products: &[Product]) -> Vec<ProductText> {
        let product = |product: &Product| ProductText {
            multiplier: product.multiplier.to_string(),
            factors: product.factors.iter().map(|f| (self.names.atom(&f.atom), f.count)).collect(),
        };
        products.iter().map(product).collect()
    }
}
