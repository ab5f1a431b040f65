//! From the text of a bound back to a derivation, and from there to the checker's verdict.

use std::collections::{BTreeMap, HashMap};

use itertools::Itertools;
use meanwhile_ir::algebra::Cube;
use meanwhile_ir::proof::{Proof, Step};
use meanwhile_ir::transformer::{Facts, Purpose, Summary, Use};
use meanwhile_ir::{Budget, Direction, Expr, Point, ProcedureId, Task, fuse};

use super::places::{Places, Position};
use super::{
    BoundText, InductionText, Method, PartText, ProofText, RootText, SummaryText, TermAt, UseText,
};
use crate::derivation::Obligation;
use crate::document::refusal::Refusal;
use crate::document::terms::TermReader;
use crate::{Annotated, Annotations, Certificate, Derivation, check_with};

/// Checks a bound, and gives its proofs in the order of the obligations.
pub fn check(
    text: &BoundText,
    task: &Task,
    bound: &Expr,
    budget: &Budget,
) -> Result<Certificate, Refusal> {
    let InductionText { facts, summaries, roots, proofs } = match (text.direction, &text.by) {
        (Direction::Upper, Method::Induction(induction)) => induction,
        (Direction::Lower, _) => return Err(Refusal::NoRules(text.direction)),
    };
    let places = &Places::of(&task.program);
    let numbers = summaries.iter().zip(0..).map(|(summary, number)| (&*summary.name, Ok(number)));
    let reader = Reader {
        task,
        places,
        terms: TermReader { names: places.names(&task.program), budget },
        summaries: once_each(numbers, Ok)?.into_iter().collect(),
    };
    let derivation = Derivation {
        facts: reader.facts(facts)?,
        summaries: summaries.iter().map(|summary| reader.summary(summary)).try_collect()?,
        roots: reader.roots(roots)?,
    };
    let shelf = reader.proofs(proofs)?;
    let used = check_with(task, bound, &derivation, budget, |owed| offers(&shelf, owed, places))?;
    // One proof may serve many obligations, so the copies can take far more room than the file.
    used.iter().for_each(|proof| fuse::reserve(proof.iter().map(bytes).sum()));
    Ok(Certificate { derivation, proofs: used.into_iter().cloned().collect() })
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

    fn summary(&self, text: &SummaryText) -> Result<Annotated, Refusal> {
        let terms = &self.terms;
        let summary = Summary {
            unit: self.places.units.find(&text.of)?,
            ticks: text.ticks,
            given: terms.range(&text.given)?,
            post: terms.post(&text.post_at_break, &text.post_at_return)?,
            pre: terms.term(&text.pre)?,
        };
        let statement = |name| self.places.statements.find(name);
        let by_statement = |texts: &[TermAt]| {
            let entries = texts.iter().map(|TermAt { at, is }| (&**at, terms.term(is)));
            once_each(entries, |name| self.places.statements.find(name))
        };
        let uses = text.uses.iter();
        let uses = uses.map(|UseText { at, parts, frame }| (&**at, self.usage(parts, frame)));
        let annotations = Annotations {
            uses: once_each(uses, statement)?,
            demons: by_statement(&text.demons)?,
            cuts: by_statement(&text.cuts)?,
        };
        Ok(Annotated { summary, annotations })
    }

    /// The roots, in the order of the assumption's cases.
    fn roots(&self, roots: &[RootText]) -> Result<Vec<Use>, Refusal> {
        let uses = roots.iter().map(|root| (&*root.case, self.usage(&root.parts, &root.frame)));
        let mut uses = once_each(uses, |case| self.terms.range(case))?;
        let cases = self.task.domain(self.terms.budget)?;
        let roots: Option<Vec<_>> = cases.iter().map(|case| uses.remove(case)).collect();
        roots.ok_or_else(|| Refusal::foreign("the assumption differs"))
    }

    fn usage(&self, parts: &[PartText], frame: &str) -> Result<Use, Refusal> {
        let part = |PartText { summary, coefficient }: &PartText| {
            Ok((self.number_of(summary)?, self.terms.term(coefficient)?))
        };
        let parts = parts.iter().map(part).collect::<Result<_, Refusal>>()?;
        Ok(Use { parts, frame: self.terms.term(frame)? })
    }

    fn proofs(&self, proofs: &'a [ProofText]) -> Result<Shelf<'a>, Refusal> {
        let mut shelf = Shelf::new();
        for ProofText { purpose, summary, at, context, steps } in proofs {
            self.places.sources.find(at)?;
            let summary = summary.as_deref().map(|name| self.number_of(name)).transpose()?;
            let proof = (self.terms.range(context)?, self.terms.proof(steps)?);
            shelf.entry((*purpose, summary, at)).or_default().push(proof);
        }
        Ok(shelf)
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
