//! From a proved bound to its text.

use std::collections::BTreeMap;

use itertools::Itertools;
use meanwhile_ir::algebra::{Cube, Names, Term};
use meanwhile_ir::proof::Proof;
use meanwhile_ir::transformer::{Facts, Use};
use meanwhile_ir::{Budget, Point, ProcedureId, Task};

use super::places::{Places, Position};
use super::{
    BoundText, InductionText, Method, PartText, ProofText, RootText, SummaryText, TermAt, UseText,
};
use crate::derivation::{Obligation, attributed_obligations};
use crate::document::ProvedBound;
use crate::document::terms::StepText;
use crate::{Annotated, Rejection};

/// Writes out a bound. Its obligations are derived once more, to learn what each proof is for.
pub fn write(bound: &ProvedBound, task: &Task) -> Result<BoundText, Rejection> {
    let (derivation, budget) = (&bound.certificate.derivation, &Budget::unlimited());
    let obligations = attributed_obligations(task, bound.expr, derivation, budget)?;
    let places = Places::of(&task.program);
    let writer = Writer { names: places.names(&task.program), places };

    let summaries = derivation.summaries.iter().enumerate();
    let roots = task.domain(budget)?.into_iter().zip(&derivation.roots);
    let proofs = obligations.iter().zip(&bound.certificate.proofs);
    let induction = InductionText {
        facts: writer.facts(&derivation.facts),
        summaries: summaries.map(|(number, summary)| writer.summary(number, summary)).collect(),
        roots: roots.map(|(case, usage)| writer.root(&case, usage)).collect(),
        proofs: proofs
            .map(|(obligation, proof)| writer.proof(obligation, proof))
            .unique()
            .collect(),
    };
    let by = Method::Induction(induction);
    Ok(BoundText { direction: bound.direction, bound: bound.text.to_owned(), by })
}

struct Writer {
    places: Places,
    names: Names,
}

impl Writer {
    /// The facts that differ from what would hold if they were left out.
    fn facts(&self, Facts { points, exits }: &Facts) -> Vec<TermAt> {
        let at_points = (0..).map(Point).zip(points);
        let at_points = at_points
            .filter(|(point, facts)| **facts != self.places.unstated[point.0].facts(points))
            .map(|(point, facts)| (Position::Point(point), facts));
        let at_exits = (0..).map(ProcedureId).map(Position::Exit).zip(exits);
        let at_exits = at_exits.filter(|(_, facts)| **facts != Some(Cube::TRUE));
        let fact = |(position, facts): (Position, &Option<Cube>)| TermAt {
            at: self.places.points.name(position).to_owned(),
            is: facts.as_ref().map_or("false".into(), |cube| self.names.cube(cube)),
        };
        at_points.chain(at_exits).map(fact).collect()
    }

    fn summary(&self, number: usize, annotated: &Annotated) -> SummaryText {
        let (Annotated { summary, annotations }, names) = (annotated, &self.names);
        // A guess for a statement that the program does not have is never looked at.
        let at = |point: &Point| self.places.statements.get(*point).map(String::from);
        let terms = |terms: &BTreeMap<Point, Term>| {
            let text = |(point, term)| Some(TermAt { at: at(point)?, is: names.term(term) });
            terms.iter().filter_map(text).collect()
        };
        let usage = |(point, usage): (&Point, &Use)| {
            Some(UseText {
                at: at(point)?,
                parts: self.parts(usage),
                frame: names.term(&usage.frame),
            })
        };
        SummaryText {
            name: summary_name(number),
            of: self.places.units.name(summary.unit).to_owned(),
            ticks: summary.ticks,
            given: names.cube(&summary.given),
            pre: names.term(&summary.pre),
            post_at_break: names.term(&summary.post.at_break),
            post_at_return: names.term(&summary.post.at_return),
            uses: annotations.uses.iter().filter_map(usage).collect(),
            demons: terms(&annotations.demons),
            cuts: terms(&annotations.cuts),
        }
    }

    fn root(&self, case: &Cube, usage: &Use) -> RootText {
        let frame = self.names.term(&usage.frame);
        RootText { case: self.names.cube(case), parts: self.parts(usage), frame }
    }

    fn parts(&self, usage: &Use) -> Vec<PartText> {
        let part = |(number, coefficient): &(usize, Term)| PartText {
            summary: summary_name(*number),
            coefficient: self.names.term(coefficient),
        };
        usage.parts.iter().map(part).collect()
    }

    fn proof(&self, Obligation { summary, inequality }: &Obligation, proof: &Proof) -> ProofText {
        ProofText {
            purpose: inequality.purpose,
            summary: summary.map(summary_name),
            at: self.places.sources.name(inequality.span).to_owned(),
            context: self.names.cube(&inequality.context),
            steps: proof.iter().map(|step| StepText::of(step, &self.names)).collect(),
        }
    }
}

fn summary_name(number: usize) -> String {
    format!("s{number}")
}
