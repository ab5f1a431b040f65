//! From a proved bound to its text.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;
use meanwhile_ir::algebra::{Cube, Names, Term};
use meanwhile_ir::proof::Proof;
use meanwhile_ir::transformer::{Facts, Use};
use meanwhile_ir::{Budget, Point, ProcedureId, Rational, Task, Unit, Var};

use super::advice::Labels;
use super::places::{Places, Position};
use super::states::{self, PlaceNames};
use super::{
    ArithmeticText, BoundText, ConvergenceText, InductionText, Method, PartText, PassText,
    ProofText, QuantityText, RestText, RootText, Shared, SolutionText, SummaryText, TableText,
    TermAt, UseText, VariantText,
};
use crate::derivation::{Annotated, Annotations, Convergence, Derivation, Variant};
use crate::document::terms::StepText;
use crate::exact::{Approach, Solution};
use crate::induction::Obligation;
use crate::statement::Quantity;
use crate::theorem::{Argument, Case, Certificate, ProvedRest, Theorem, attributed_obligations};

/// Writes out theorems, and the tables of states and the solutions that they rest on.
pub fn write(
    theorems: &[&Theorem],
    task: &Task,
) -> (Vec<BoundText>, Vec<TableText>, Vec<SolutionText>) {
    let mut shared = Shared::default();
    let bounds = theorems.iter().map(|theorem| bound(theorem, task, &mut shared)).collect();
    let solutions = shared.solutions.iter().map(|each| solution(each, task)).collect();
    (bounds, shared.cases.iter().map(|case| table(case)).collect(), solutions)
}

/// The place of an item in a list, to which it is added if it is new.
fn number<T>(known: &mut Vec<Arc<T>>, item: &Arc<T>) -> usize {
    known.iter().position(|other| Arc::ptr_eq(other, item)).unwrap_or_else(|| {
        known.push(item.clone());
        known.len() - 1
    })
}

fn solution(solution: &Solution, task: &Task) -> SolutionText {
    let labels = Labels::new(&task.program, &Places::of(&task.program).names(&task.program));
    let advice = solution.advice().iter().map(|advice| labels.write(advice)).collect();
    let Approach { peels, cases } = solution.approach();
    let cases = cases.iter().map(|case| labels.write_constraint(case)).collect();
    SolutionText { measure: solution.quantity().of, peels: *peels, cases, advice }
}

fn table(Case { computed, graph, steps, rests, guesses }: &Case) -> TableText {
    let names = PlaceNames::of(graph);
    let rest = |rest: &ProvedRest| {
        let mut bounds = BTreeMap::<String, Vec<_>>::new();
        for (aspect, theorem) in &rest.theorems {
            let text = bound(theorem, &rest.task(graph, *aspect), &mut Shared::default());
            bounds.entry(states::aspect_name(*aspect).to_owned()).or_default().push(text);
        }
        RestText {
            at: names.name(rest.rest().place).to_owned(),
            region: rest.region.clone(),
            bounds,
        }
    };
    let input = |(var, value): (&Var, &Rational)| {
        (graph.task().program.variable(*var).name.clone(), value.to_string())
    };
    TableText {
        measure: computed.quantity().of,
        inputs: computed.inputs().iter().map(input).collect(),
        digits: guesses.digits,
        states: states::write(graph, *steps, guesses, &names),
        rests: rests.iter().map(rest).collect(),
    }
}

/// Writes out a theorem. Its obligations are derived once more, to learn what each proof is for.
fn bound(theorem: &Theorem, task: &Task, shared: &mut Shared) -> BoundText {
    const ACCEPTED: &str = "the checker has done this before";
    let (statement, Certificate { argument, proofs }) =
        (theorem.statement(), theorem.certificate());
    let budget = &Budget::unlimited();
    let obligations = attributed_obligations(task, statement, argument, budget).expect(ACCEPTED);
    let places = Places::of(&task.program);
    let writer = Writer { names: places.names(&task.program), places };
    let proofs =
        obligations.iter().zip(proofs).map(|(obligation, proof)| writer.proof(obligation, proof));
    let proofs = proofs.unique().collect();
    let by = match argument {
        Argument::Induction(derivation) => {
            let Derivation { direction, facts, strategy, variants, summaries, roots } = derivation;
            let roots = task.domain(budget).expect(ACCEPTED).into_iter().zip(roots);
            let summaries = summaries.iter().enumerate();
            Method::Induction(InductionText {
                negated: *direction != statement.direction,
                facts: writer.facts(facts),
                strategy: writer.by_statement(strategy),
                variants: variants
                    .iter()
                    .map(|(unit, variant)| writer.variant(*unit, variant))
                    .collect(),
                summaries: summaries
                    .map(|(number, summary)| writer.summary(number, summary))
                    .collect(),
                roots: roots.map(|(case, usage)| writer.root(&case, usage)).collect(),
                proofs,
            })
        }
        Argument::States(used) => {
            Method::States(used.iter().map(|case| number(&mut shared.cases, case)).collect())
        }
        Argument::Exact(solution) => Method::Exact(number(&mut shared.solutions, solution)),
        Argument::Arithmetic(premises) => {
            let from = premises.iter().map(|premise| bound(premise, task, shared)).collect();
            Method::Arithmetic(ArithmeticText { from, proofs })
        }
    };
    let Quantity { of: measure, conditioned } = statement.quantity;
    BoundText {
        of: (statement.quantity != Quantity::asked(task))
            .then_some(QuantityText { measure, conditioned }),
        direction: statement.direction,
        bound: statement.text.clone(),
        infinite: statement.infinite,
        by,
    }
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
        let (Annotated { summary, annotations, floor, convergence }, names) =
            (annotated, &self.names);
        let PassText { uses, demons, cuts } = self.pass(annotations);
        let convergence = match convergence {
            Convergence::Variants => None,
            Convergence::Witness(witness) => Some(ConvergenceText::Witness(summary_name(*witness))),
            Convergence::Recurrence { supermartingale, chance, ceiling, annotations } => {
                Some(ConvergenceText::Recurrence {
                    supermartingale: summary_name(*supermartingale),
                    chance: chance.to_string(),
                    ceiling: names.term(ceiling),
                    pass: self.pass(annotations),
                })
            }
            Convergence::Confinement { height, annotations } => {
                Some(ConvergenceText::Confinement {
                    height: names.term(height),
                    pass: self.pass(annotations),
                })
            }
            Convergence::Divergence { potential, rate, annotations } => {
                Some(ConvergenceText::Divergence {
                    potential: names.term(potential),
                    rate: rate.to_string(),
                    pass: self.pass(annotations),
                })
            }
        };
        SummaryText {
            name: summary_name(number),
            of: self.places.units.name(summary.unit).to_owned(),
            direction: summary.direction,
            ticks: summary.ticks,
            given: names.cube(&summary.given),
            pre: names.term(&summary.pre),
            post_at_break: names.term(&summary.post.at_break),
            post_at_return: names.term(&summary.post.at_return),
            floor: floor.map(summary_name),
            convergence,
            uses,
            demons,
            cuts,
        }
    }

    fn variant(&self, unit: Unit, Variant { term, annotations }: &Variant) -> VariantText {
        let of = self.places.units.name(unit).to_owned();
        VariantText { of, is: self.names.term(term), pass: self.pass(annotations) }
    }

    fn pass(&self, Annotations { uses, demons, cuts }: &Annotations) -> PassText {
        let usage = |(point, usage): (&Point, &Use)| {
            Some(UseText {
                at: self.at(point)?,
                parts: self.parts(usage),
                frame: self.names.term(&usage.frame),
                termination: usage.termination.map(summary_name),
            })
        };
        let uses = uses.iter().filter_map(usage).collect();
        PassText { uses, demons: self.by_statement(demons), cuts: self.by_statement(cuts) }
    }

    fn by_statement(&self, terms: &BTreeMap<Point, Term>) -> Vec<TermAt> {
        let text = |(point, term)| Some(TermAt { at: self.at(point)?, is: self.names.term(term) });
        terms.iter().filter_map(text).collect()
    }

    /// The statement before a point. A guess for one that the program lacks is never looked at.
    fn at(&self, point: &Point) -> Option<String> {
        self.places.statements.get(*point).map(String::from)
    }

    fn root(&self, case: &Cube, usage: &Use) -> RootText {
        let (frame, termination) =
            (self.names.term(&usage.frame), usage.termination.map(summary_name));
        RootText { case: self.names.cube(case), parts: self.parts(usage), frame, termination }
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
