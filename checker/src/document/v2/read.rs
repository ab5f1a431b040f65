//! From the text of a bound back to a derivation, and from there to the checker's verdict.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use itertools::Itertools;
use meanwhile_ir::algebra::{Cube, Term};
use meanwhile_ir::proof::{Proof, Step};
use meanwhile_ir::transformer::{Facts, Purpose, Summary, Use};
use meanwhile_ir::{Budget, Direction, Expr, Measure, Point, ProcedureId, Rational, Task, fuse};

use super::advice::Labels;
use super::places::{Places, Position};
use super::states::{self, PlaceNames};
use super::{
    BoundText, ConvergenceText, File, InductionText, Method, PartText, PassText, ProofText,
    QuantityText, RestText, RootText, Shared, SolutionText, SummaryText, TableText, TermAt,
    UseText, VariantText,
};
use crate::derivation::{Annotated, Annotations, Convergence, Derivation, Variant};
use crate::document::ReadBound;
use crate::document::refusal::Refusal;
use crate::document::terms::TermReader;
use crate::exact::algebra::meter;
use crate::exact::{Approach, Replay, Solution};
use crate::induction::Obligation;
use crate::rejection::Rejection;
use crate::statement::{Measured, Quantity, Statement};
use crate::states::{Aspect, Goal, Graph, Unfit};
use crate::theorem::{Argument, Case, ProvedRest, Theorem, check_with};

/// Checks all the tables and the bounds of a file.
pub fn check(
    file: &File,
    task: &Task,
    read: ReadBound,
    budget: &Budget,
) -> Result<Vec<Theorem>, Refusal> {
    let shared = Shared {
        cases: file.tables.iter().map(|each| table(each, task, read, budget)).try_collect()?,
        solutions: file.solutions.iter().map(|each| solution(each, task, budget)).try_collect()?,
    };
    file.bounds.iter().map(|each| bound(each, task, &shared, read, budget)).collect()
}

/// Derives an exact value again, with the stored guesses.
fn solution(stored: &SolutionText, task: &Task, budget: &Budget) -> Result<Arc<Solution>, Refusal> {
    let labels = Labels::new(&task.program, &Places::of(&task.program).names(&task.program));
    let read = || stored.advice.iter().map(|advice| labels.read(advice)).try_collect();
    let advice: Vec<_> = meter::within(budget, read)??;
    let read = || stored.cases.iter().map(|case| labels.read_constraint(case)).try_collect();
    let approach = Approach { peels: stored.peels, cases: meter::within(budget, read)?? };
    let quantity = Quantity::asked(task).with(stored.measure);
    let found = Solution::find(task, quantity, &Replay::new(&advice), approach, budget);
    Ok(Arc::new(found.map_err(Rejection::from)?))
}

/// Checks the states of one input, and first the bounds on its open ones.
fn table(
    stored: &TableText,
    task: &Task,
    read: ReadBound,
    budget: &Budget,
) -> Result<Arc<Case>, Refusal> {
    let measure =
        Measure::ALL.into_iter().find(|measure| Measured::from(*measure) == stored.measure);
    let measure = measure
        .ok_or_else(|| Refusal::malformed("a table is for no measure that can be asked for"))?;
    let input = |(name, value): (&String, &String)| {
        let var = task.inputs().into_iter().find(|var| task.program.variable(*var).name == *name);
        let var =
            var.ok_or_else(|| Refusal::foreign(format_args!("the program has no input `{name}`")))?;
        let value = value
            .parse()
            .ok()
            .filter(|value: &Rational| value.is_integer() || task.program.is_param(var));
        Ok((
            var,
            value.ok_or_else(|| {
                Refusal::malformed(format_args!("`{name}` cannot have its value"))
            })?,
        ))
    };
    let inputs = stored.inputs.iter().map(input).collect::<Result<_, Refusal>>()?;
    let mut graph =
        Graph::new(Arc::new(Task { measure, ..task.clone() }), inputs, Goal::Measure, budget)
            .map_err(|unfit| match unfit {
                Unfit::Stop(stop) => stop.into(),
                unfit => Refusal::foreign(unfit),
            })?;

    let (names, mut rests) = (PlaceNames::of(&graph), Vec::new());
    for RestText { at, region, bounds } in &stored.rests {
        let place = Some(names.find(at)?).filter(|place| graph.has_rest(*place));
        let place = place
            .ok_or_else(|| Refusal::foreign(format_args!("no bound can be given at `{at}`")))?;
        fuse::charge(500 * task.program.points);
        let everywhere = graph.rest(place, Aspect::Power(0), &Expr::Number(Rational::ONE));
        let mut rest = ProvedRest::new(&graph, place, read(region, &everywhere)?);
        for (aspect, stored) in
            bounds.iter().flat_map(|(aspect, all)| all.iter().map(move |each| (aspect, each)))
        {
            let aspect = states::aspect_named(aspect)?;
            fuse::charge(1000 * task.program.points);
            rest.add(
                &graph,
                aspect,
                &bound(stored, &rest.task(&graph, aspect), &Shared::default(), read, budget)?,
                budget,
            )?;
        }
        rests.push(rest);
    }
    let (computed, guesses) = states::check(
        stored,
        &mut graph,
        &Vec::from_iter(rests.iter().map(ProvedRest::rest)),
        &names,
        budget,
    )?;
    Ok(Arc::new(Case {
        computed,
        steps: graph.expanded().len(),
        graph: Arc::new(graph),
        rests,
        guesses,
    }))
}

/// What a bound claims.
pub fn statement(stored: &BoundText, task: &Task, read: ReadBound) -> Result<Statement, Refusal> {
    let (text, bound) = read(&stored.bound, task)?;
    let quantity = match stored.of {
        Some(QuantityText { measure, conditioned }) => Quantity { of: measure, conditioned },
        None => Quantity::asked(task),
    };
    Ok(Statement { quantity, direction: stored.direction, bound, text, infinite: stored.infinite })
}

/// Checks a bound, and first those that it is made of.
fn bound(
    stored: &BoundText,
    task: &Task,
    shared: &Shared,
    read: ReadBound,
    budget: &Budget,
) -> Result<Theorem, Refusal> {
    let statement = statement(stored, task, read)?;
    let places = &Places::of(&task.program);
    let terms = TermReader { names: places.names(&task.program), budget };
    let mut reader = Reader { task, places, terms, summaries: HashMap::new() };
    let (argument, proofs) = match &stored.by {
        Method::Induction(induction) => {
            let numbers =
                induction.summaries.iter().zip(0..).map(|(text, number)| (&*text.name, Ok(number)));
            reader.summaries = once_each(numbers, Ok)?.into_iter().collect();
            (
                Argument::Induction(reader.derivation(induction, stored.direction)?),
                &induction.proofs[..],
            )
        }
        Method::Arithmetic(arithmetic) => {
            let premises =
                arithmetic.from.iter().map(|premise| bound(premise, task, shared, read, budget));
            (Argument::Arithmetic(premises.try_collect()?), &arithmetic.proofs[..])
        }
        Method::States(numbers) => {
            let case = |number: &usize| {
                shared
                    .cases
                    .get(*number)
                    .cloned()
                    .ok_or_else(|| Refusal::malformed(format_args!("it has no table {number}")))
            };
            (Argument::States(numbers.iter().map(case).try_collect()?), &[][..])
        }
        Method::Exact(number) => {
            let missing = || Refusal::malformed(format_args!("it has no solution {number}"));
            (Argument::Exact(shared.solutions.get(*number).ok_or_else(missing)?.clone()), &[][..])
        }
    };
    let shelf = reader.proofs(proofs)?;
    // One proof may serve many obligations, so the copies can take far more room than the file.
    let keep = |proof: &Proof| {
        fuse::reserve(proof.iter().map(bytes).sum());
        proof.clone()
    };
    Ok(check_with(task, statement, argument, budget, |each| offers(&shelf, each, places), keep)?)
}

/// The proofs with their contexts, by the purpose, the summary and the place that they name.
type Shelf<'a> = HashMap<(Purpose, Option<usize>, &'a str), Vec<(Cube, Proof)>>;

/// The proofs to try for an obligation: those for just its context, and then those for a wider one.
fn offers<'a>(shelf: &'a Shelf, obligation: &Obligation, places: &'a Places) -> Vec<&'a Proof> {
    let Obligation { summary, inequality } = obligation;
    let place = places.sources.name(inequality.span);
    fuse::charge(place.len());
    let named = shelf.get(&(inequality.purpose, *summary, place)).into_iter().flatten();
    let covers = |context: &Cube| context.under(&inequality.context) == Some(Cube::TRUE);
    let (exact, wider): (Vec<_>, Vec<_>) = named
        .filter(|(context, _)| covers(context))
        .partition(|(context, _)| *context == inequality.context);
    exact.into_iter().chain(wider).map(|(_, proof)| proof).collect()
}

/// The memory that a copy of a step takes, besides its terms.
fn bytes(step: &Step) -> usize {
    let parts = match step {
        Step::Combine(products) | Step::Refute(products) => {
            products.iter().map(|product| 1 + product.factors.len()).sum()
        }
        _ => 0,
    };
    (1 + parts) * size_of::<Step>()
}

struct Reader<'a> {
    task: &'a Task,
    places: &'a Places,
    terms: TermReader<'a>,
    /// The number of each summary, by its name.
    summaries: HashMap<&'a str, usize>,
}

impl<'a> Reader<'a> {
    fn facts(&self, facts: &[TermAt]) -> Result<Facts, Refusal> {
        let stated = facts.iter().map(|fact| (&*fact.at, self.terms.cube(&fact.is)));
        let mut stated = once_each(stated, |name| self.places.points.find(name))?;
        let mut points = Vec::new();
        for (point, unstated) in (0..).map(Point).zip(&self.places.unstated) {
            let facts = stated.remove(&Position::Point(point));
            points.push(facts.unwrap_or_else(|| unstated.facts(&points)));
        }
        let exit = |id| stated.remove(&Position::Exit(ProcedureId(id))).unwrap_or(Some(Cube::TRUE));
        Ok(Facts { points, exits: (0..self.task.program.procedures.len()).map(exit).collect() })
    }

    fn derivation(
        &self,
        text: &InductionText,
        direction: Direction,
    ) -> Result<Derivation, Refusal> {
        let variant = |VariantText { is, pass, .. }: &VariantText| {
            Ok(Variant { term: self.terms.term(is)?, annotations: self.pass(pass)? })
        };
        let variants = text.variants.iter().map(|text| (&*text.of, variant(text)));
        Ok(Derivation {
            direction: if text.negated { direction.opposite() } else { direction },
            facts: self.facts(&text.facts)?,
            strategy: self.by_statement(&text.strategy)?,
            variants: once_each(variants, |name| self.places.units.find(name))?,
            summaries: text.summaries.iter().map(|summary| self.summary(summary)).try_collect()?,
            roots: self.roots(&text.roots)?,
        })
    }

    fn summary(&self, text: &SummaryText) -> Result<Annotated, Refusal> {
        let terms = &self.terms;
        let summary = Summary {
            direction: text.direction,
            unit: self.places.units.find(&text.of)?,
            ticks: text.ticks,
            given: terms.range(&text.given)?,
            post: terms.post(&text.post_at_break, &text.post_at_return)?,
            pre: terms.term(&text.pre)?,
        };
        let convergence = match &text.convergence {
            None => Convergence::Variants,
            Some(ConvergenceText::Witness(witness)) => {
                Convergence::Witness(self.number_of(witness)?)
            }
            Some(ConvergenceText::Recurrence { supermartingale, chance, ceiling, pass }) => {
                Convergence::Recurrence {
                    supermartingale: self.number_of(supermartingale)?,
                    chance: terms.number(chance)?,
                    ceiling: terms.term(ceiling)?,
                    annotations: self.pass(pass)?,
                }
            }
            Some(ConvergenceText::Confinement { height, pass }) => Convergence::Confinement {
                height: terms.term(height)?,
                annotations: self.pass(pass)?,
            },
            Some(ConvergenceText::Divergence { potential, rate, pass }) => {
                Convergence::Divergence {
                    potential: terms.term(potential)?,
                    rate: terms.number(rate)?,
                    annotations: self.pass(pass)?,
                }
            }
        };
        let annotations = self.annotations(&text.uses, &text.demons, &text.cuts)?;
        Ok(Annotated { summary, annotations, floor: self.optional(&text.floor)?, convergence })
    }

    fn pass(&self, PassText { uses, demons, cuts }: &PassText) -> Result<Annotations, Refusal> {
        self.annotations(uses, demons, cuts)
    }

    fn annotations(
        &self,
        uses: &[UseText],
        demons: &[TermAt],
        cuts: &[TermAt],
    ) -> Result<Annotations, Refusal> {
        let uses = uses
            .iter()
            .map(|text| (&*text.at, self.usage(&text.parts, &text.frame, &text.termination)));
        Ok(Annotations {
            uses: once_each(uses, |name| self.places.statements.find(name))?,
            demons: self.by_statement(demons)?,
            cuts: self.by_statement(cuts)?,
        })
    }

    fn by_statement(&self, texts: &[TermAt]) -> Result<BTreeMap<Point, Term>, Refusal> {
        let entries = texts.iter().map(|TermAt { at, is }| (&**at, self.terms.term(is)));
        once_each(entries, |name| self.places.statements.find(name))
    }

    /// The roots, in the order of the assumption's cases.
    fn roots(&self, roots: &[RootText]) -> Result<Vec<Use>, Refusal> {
        let uses = roots
            .iter()
            .map(|root| (&*root.case, self.usage(&root.parts, &root.frame, &root.termination)));
        let mut uses = once_each(uses, |case| self.terms.range(case))?;
        let cases = self.task.domain(self.terms.budget)?;
        let roots: Option<Vec<_>> = cases.iter().map(|case| uses.remove(case)).collect();
        roots.ok_or_else(|| Refusal::foreign("the assumption differs"))
    }

    fn usage(
        &self,
        parts: &[PartText],
        frame: &str,
        termination: &Option<String>,
    ) -> Result<Use, Refusal> {
        let part = |PartText { summary, coefficient }: &PartText| {
            Ok((self.number_of(summary)?, self.terms.term(coefficient)?))
        };
        let parts = parts.iter().map(part).collect::<Result<_, Refusal>>()?;
        Ok(Use { parts, frame: self.terms.term(frame)?, termination: self.optional(termination)? })
    }

    fn proofs(&self, proofs: &'a [ProofText]) -> Result<Shelf<'a>, Refusal> {
        let mut shelf = Shelf::new();
        for ProofText { purpose, summary, at, context, steps } in proofs {
            self.places.sources.find(at)?;
            let summary = self.optional(summary)?;
            let proof = (self.terms.range(context)?, self.terms.proof(steps)?);
            shelf.entry((*purpose, summary, at)).or_default().push(proof);
        }
        Ok(shelf)
    }

    fn optional(&self, summary: &Option<String>) -> Result<Option<usize>, Refusal> {
        summary.as_deref().map(|name| self.number_of(name)).transpose()
    }

    fn number_of(&self, summary: &str) -> Result<usize, Refusal> {
        let missing = || Refusal::malformed(format_args!("it has no summary `{summary}`"));
        self.summaries.get(summary).copied().ok_or_else(missing)
    }
}

/// Named values by what their names stand for. No two names may stand for the same.
fn once_each<'t, K: Ord, V>(
    entries: impl Iterator<Item = (&'t str, Result<V, Refusal>)>,
    key: impl Fn(&'t str) -> Result<K, Refusal>,
) -> Result<BTreeMap<K, V>, Refusal> {
    let mut values = BTreeMap::new();
    for (name, value) in entries {
        if values.insert(key(name)?, value?).is_some() {
            return Err(Refusal::malformed(format_args!("`{name}` is given twice")));
        }
    }
    Ok(values)
}
