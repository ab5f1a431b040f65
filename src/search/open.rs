//! Opens a summary within an attempt: gives it a template, runs ET through its unit, and adds what
//! it owes to the attempt.

use std::collections::BTreeSet;

use meanwhile_checker::{Annotated, Annotations};
use meanwhile_ir::algebra::{Cube, Poly, Term};
use meanwhile_ir::transformer::{Purpose, Summary};
use meanwhile_ir::{Stop, Unit, Var};

use super::Annotator;
use super::{Attempt, Failure, Request, Search, tidy};
use crate::templates::{Extras, Invariant, Outline};

/// One attempt guesses at most this many summaries.
const MAX_OPEN: usize = 2000;

impl Search<'_> {
    /// Guesses a summary within an attempt, and returns its number. A procedure that is not
    /// recursive needs no guess: its pre is what ET makes of it.
    pub(super) fn open(
        &mut self,
        attempt: &mut Attempt,
        request: Request,
    ) -> Result<usize, Failure> {
        if let Some((_, number)) = attempt.open.iter().find(|(other, _)| *other == request) {
            return Ok(*number);
        }
        if attempt.open.len() >= MAX_OPEN {
            return Err(Stop::TooLarge.into());
        }
        let (frame, number, unit) = (self.frame, self.summaries.len(), request.unit);
        let mut summary = Summary {
            unit,
            ticks: request.ticks,
            given: request.given.clone(),
            post: request.post.clone(),
            pre: Term::ZERO,
        };
        let guessed = !matches!(unit, Unit::Procedure(id) if !self.calls.is_recursive(id));
        let mut steering = BTreeSet::new();
        if guessed {
            self.add_potential(&mut summary, attempt)?;
            let outline =
                self.outline(&Request { post: summary.post.clone(), ..request.clone() })?.clone();
            let own = attempt.open.is_empty() || attempt.whole;
            let extras = Extras {
                atoms: if own { attempt.extras.atoms.clone() } else { Default::default() },
                ..attempt.extras.clone()
            };
            let shape = attempt.rung.shape;
            let invariant = Invariant {
                cx: &frame,
                liveness: self.liveness,
                summary: &summary,
                outline: &outline,
                extras: &extras,
                shape,
            };
            let (pre, regions) = invariant
                .template(&mut attempt.unknowns(self.names.as_ref(), || self.label(unit)))?;
            (summary.pre, steering) = (pre, outline.steering);
            attempt.regions.insert(number, regions);
            if let Some(names) = &self.names {
                let (label, rung, pre) =
                    (self.label(unit), attempt.rung.describe(), names.term(&summary.pre));
                attempt.system.notes.push(format!("template for {label} ({rung}): {pre}"));
            }
        }
        attempt.open.push((request, number));
        self.summaries
            .push(Annotated { summary: summary.clone(), annotations: Annotations::default() });

        let mut annotator = Annotator {
            steering,
            template: summary.pre.clone(),
            ..Annotator::new(self, attempt, summary.given.clone())
        };
        let body = frame.transform(&summary, &mut annotator)?;
        let annotations = annotator.annotations;
        // A post is not negative by its making, unless it has unknowns and leaves its caller's facts.
        let doubtful = !guessed && summary.post.at_return.has_unknowns();
        if !guessed {
            let context = frame
                .facts
                .context(frame.units[unit].body.start, &summary.given)
                .unwrap_or_default();
            summary.pre = tidy::tidy(&body, &context, frame.budget)?;
        }
        if guessed || doubtful {
            let owed = frame.induction(&summary, &body)?.into_iter();
            attempt.owed.extend(owed.filter(|owed| (owed.purpose == Purpose::Post) == doubtful));
        }
        self.summaries[number] = Annotated { summary, annotations };
        Ok(number)
    }

    pub(super) fn outline(&mut self, request: &Request) -> Result<&Outline, Stop> {
        // An outline depends on the brackets and the variables of the post, and not on its unknowns.
        let key =
            (request.unit, request.ticks, request.post.map(|term| Ok::<_, Stop>(skeleton(term)))?);
        if !self.outlines.contains_key(&key) {
            self.outlines.insert(
                key.clone(),
                Outline::of(&self.frame, self.liveness, key.0, &key.2, key.1)?,
            );
        }
        Ok(&self.outlines[&key])
    }

    /// What the unknowns of a unit are named after.
    pub(super) fn label(&self, unit: Unit) -> String {
        match unit {
            Unit::Loop(_) => format!("loop at {}", (self.place)(self.frame.span(unit))),
            Unit::Procedure(id) => self.frame.task.program.procedure(id).name.clone(),
        }
    }
}

fn skeleton(term: &Term) -> Term {
    let result =
        term.reads(&|var| var == Var::RESULT).then(|| (Cube::TRUE, Poly::var(Var::RESULT)));
    term.pieces().map(|(cube, _)| (cube.clone(), Poly::from(1))).chain(result).collect()
}
