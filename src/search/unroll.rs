//! Shows a claim about a loop by k-induction, with no template.
//!
//! A claim `f` that is not inductive may become so after some rounds. With `g = f` at first, `g`
//! is replaced by the lesser of `f` and one round followed by `g`. The sequence falls, so as soon
//! as one round followed by `g` is at most `f`, it is at most `g`: then `g` is an invariant. This
//! is the latticed k-induction of Batz and others (CAV 2021).

use itertools::Itertools;
use meanwhile_backends::polyhedron;
use meanwhile_checker::Annotated;
use meanwhile_ir::algebra::{Cube, Term, Test};
use meanwhile_ir::transformer::Summary;
use meanwhile_ir::{Budget, StmtKind, Stop, Unit};

use super::{Annotator, Attempt, Failure, Request, Rung, Search, optional, tidy};

const MAX_ROUNDS: usize = 40;
const WORK: u64 = 10_000_000;

impl Search<'_> {
    /// The loop that the program starts with, whose invariant a claim about the inputs can be.
    pub(super) fn opening_loop(&self) -> Option<Unit> {
        let task = self.frame.task;
        match &task.program.procedure(task.entry).body.statements.first()?.kind {
            StmtKind::Loop(body) if !self.calls.is_recursive(task.entry) => {
                Some(Unit::Loop(body.start))
            }
            _ => None,
        }
    }

    /// The number of a summary whose pre is at most the claim, if some rounds give one.
    pub(super) fn unroll(
        &mut self,
        request: Request,
        claim: &Term,
    ) -> Result<Option<usize>, Failure> {
        let budget = &self.frame.budget.portion(WORK);
        let frame = meanwhile_ir::transformer::ProgramContext { budget, ..self.frame };
        let Some(context) =
            frame.facts.context(frame.units[request.unit].body.start, &request.given)
        else {
            return Ok(None);
        };
        // Where nothing is claimed, any bound that the ladder finds has to do.
        let assumed = frame.convert().cond(&frame.task.assume)?;
        let mut elsewhere = Term::ZERO;
        for cube in &assumed.fails {
            if polyhedron::inhabited(cube.and(&context), budget)?.is_some() {
                let Some(number) = optional(self.closed(request.clone(), &Cube::TRUE))? else {
                    return Ok(None);
                };
                elsewhere = self.summaries[number].summary.pre.clone();
                break;
            }
        }
        let claim =
            tidy::cells(&frame.convert().choose(&assumed, claim, &elsewhere)?, &context, budget)?;
        // `[b]*p + [!b]*q` has many pieces if `b` is long, and `q + [b]*(p - q)` has few.
        let usual = claim
            .iter()
            .map(|(_, poly)| poly)
            .sorted()
            .dedup_with_count()
            .max()
            .map(|(_, poly)| poly.clone())
            .unwrap_or_default();
        let unusual = claim.into_iter().map(|(cell, poly)| (cell, poly - &usual)).collect();
        let claim = tidy::tidy(&unusual, &context, budget)? + usual.into();
        let Request { unit, ticks, given, post } = request;
        let mut summary = Summary { unit, ticks, given, post, pre: claim.clone() };
        for round in 1..=MAX_ROUNDS {
            let news = format!("{}: {round}-induction", self.label(unit));
            (self.progress)(&news);
            let mut attempt = Attempt::new(Rung::FIRST);
            let mut annotator = Annotator::new(self, &mut attempt, summary.given.clone());
            let excess = frame.transform(&summary, &mut annotator)? - &claim;
            let annotations = annotator.annotations;
            let (below, exceeds) = negative_part(&excess, &context, budget)?;
            if !exceeds {
                self.summaries.push(Annotated { summary, annotations });
                return Ok(Some(self.summaries.len() - 1));
            }
            let next = claim.clone() + tidy::tidy(&below, &context, budget)?;
            if next == std::mem::replace(&mut summary.pre, next.clone()) {
                break;
            }
        }
        Ok(None)
    }
}

/// `min(term, 0)` within the context, and whether the term may be above 0 somewhere.
fn negative_part(term: &Term, context: &Cube, budget: &Budget) -> Result<(Term, bool), Stop> {
    // Where the term is nowhere positive it stands as it is, which keeps the pieces few.
    let mut above = Term::ZERO;
    for (cell, poly) in tidy::cells(term, context, budget)? {
        let positive =
            polyhedron::inhabited(cell.clone().with_test(Test::positive(&poly)), budget)?;
        if let Some(positive) = positive
            && !tidy::is_non_negative(&(-&poly).into(), &cell, budget)?
        {
            above.push(positive, poly);
        }
    }
    let exceeds = !above.is_zero();
    Ok((term.clone() - &tidy::tidy(&above, context, budget)?, exceeds))
}
