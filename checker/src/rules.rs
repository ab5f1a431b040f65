//! The obligations of the summaries and the variants of a derivation.
//!
//! An upper summary only has to be inductive. For a lower one that proves nothing, since
//! `while (true) { skip }` has every term for an invariant. It needs a reason to converge as well,
//! and a bound on the negative part of its post. `docs/lower-bounds.md` argues each rule.

use std::collections::BTreeMap;

use meanwhile_ir::algebra::{Cube, Term};
use meanwhile_ir::transformer::{Inequality, Obstacle, Post, ProgramContext, Purpose, Summary};
use meanwhile_ir::{CallGraph, Cycles, Direction, Unit, fuse};

use crate::confinement;
use crate::derivation::{Annotated, Annotations, Convergence, Strategy, Variant};
use crate::reader::Reader;
use crate::rounds::Round;
use crate::variants::{self, Finite};

type Obligations = Result<Vec<Inequality>, Obstacle>;

/// The parts of a derivation that its summaries are judged by.
#[derive(Clone, Copy)]
pub struct Rules<'a> {
    /// The task and its facts.
    pub cx: ProgramContext<'a>,
    /// Which procedures are recursive.
    pub calls: &'a CallGraph,
    /// What the demon does.
    pub strategy: &'a Strategy,
    /// The variants.
    pub variants: &'a BTreeMap<Unit, Variant>,
    /// The summaries, each of a unit that the program has.
    pub summaries: &'a [Annotated],
}

impl<'a> Rules<'a> {
    /// The guide for a pass of ET with these guesses.
    pub fn reader(&self, direction: Direction, annotations: &'a Annotations) -> Reader<'a> {
        let Self { cx, strategy, summaries, .. } = *self;
        Reader {
            direction,
            annotations,
            summaries,
            strategy,
            budget: cx.budget,
            obligations: Vec::new(),
        }
    }

    /// The obligations that make a summary inductive, and what ET makes of its body.
    pub fn induction(&self, annotated: &'a Annotated) -> Result<(Term, Vec<Inequality>), Obstacle> {
        let (body, mut obligations) = self.pass(&annotated.summary, &annotated.annotations)?;
        obligations.extend(self.cx.induction(&annotated.summary, &body)?);
        Ok((body, obligations))
    }

    /// Which summaries rest on one another in a circle.
    pub(crate) fn cycles(&self) -> Cycles {
        let uses = |(number, annotated): (usize, &'a Annotated)| {
            annotated.passes().flat_map(Annotations::used).map(move |used| (number, used))
        };
        Cycles::of(self.summaries.len(), self.summaries.iter().enumerate().flat_map(uses))
    }

    /// All obligations of the summary with this number.
    pub(crate) fn of_summary(
        &self,
        number: usize,
        cycles: &Cycles,
        finite: &Finite,
    ) -> Obligations {
        let annotated @ Annotated { summary, floor, convergence, .. } = &self.summaries[number];
        if summary.direction == Direction::Upper {
            let is_plain = floor.is_none() && matches!(convergence, Convergence::Variants);
            self.require(is_plain, "an upper summary has what only a lower one can", summary)?;
            let (body, mut obligations) = self.pass(summary, &annotated.annotations)?;
            let is_needed = |own: &Inequality| {
                own.purpose != Purpose::Sign || !self.needs_no_sign(summary.unit)
            };
            obligations.extend(self.cx.induction(summary, &body)?.into_iter().filter(is_needed));
            return Ok(obligations);
        }
        let mut obligations = match convergence {
            // A pre that is infinite where it is positive need not be inductive.
            Convergence::Divergence { .. } => {
                let mut obligations = self.cx.induction(summary, &Term::ZERO)?;
                obligations.retain(|obligation| obligation.purpose != Purpose::Induction);
                obligations
            }
            _ => self.induction(annotated)?.1,
        };

        // By how much the pre can be too high at most: the truth is at least minus the floor.
        let mut error = summary.pre.clone();
        if let Some(floor) = floor {
            let floor = &self.companion(*floor, summary)?.summary;
            let exits = self.cx.exits(summary.unit, &summary.given);
            obligations.retain(|obligation| obligation.purpose != Purpose::Post);
            for ((post, lift), exit) in
                summary.post.terms().into_iter().zip(floor.post.terms()).zip(exits)
            {
                obligations.extend(self.oblige(
                    exit,
                    post.clone() + lift.clone(),
                    Purpose::Post,
                    summary,
                ));
            }
            error = error + floor.pre.clone();
        } else if matches!(convergence, Convergence::Variants) && finite.contains(summary.unit) {
            obligations.retain(|obligation| obligation.purpose != Purpose::Post);
        }
        obligations.extend(self.convergence(number, &error, cycles)?);
        Ok(obligations)
    }

    /// The obligations of a unit's variant.
    pub(crate) fn of_variant(&self, unit: Unit, variant: &'a Variant) -> Obligations {
        match unit {
            Unit::Procedure(id) => variants::of_procedure(&self.cx, self.calls, self.variants, id),
            Unit::Loop(_) => {
                self.round(&Round::variant(&self.cx, unit, &variant.term)?, &variant.annotations)
            }
        }
    }

    /// Whether the unit's upper summaries hold whatever their sign: by induction on its variant, or
    /// because it does not repeat.
    pub fn needs_no_sign(&self, unit: Unit) -> bool {
        let has_variant = self.variants.contains_key(&unit);
        match (unit, self.calls.is_recursive(self.cx.units[unit].owner)) {
            // The variant of a loop in a recursion might itself rest on the loop's summaries.
            (Unit::Loop(_), in_recursion) => has_variant && !in_recursion,
            (Unit::Procedure(_), true) => has_variant,
            // Version 1 of the format has no variants, and a proof of this sign in its fixed place.
            (Unit::Procedure(_), false) => !self.variants.is_empty(),
        }
    }

    /// The obligations under which the error of a lower summary, at most `error`, is in fact 0.
    fn convergence(&self, number: usize, error: &Term, cycles: &Cycles) -> Obligations {
        let annotated @ Annotated { summary, convergence, .. } = &self.summaries[number];
        let (cx, effects) = (&self.cx, &self.cx.units[summary.unit]);
        let start = cx.facts.context(effects.body.start, &summary.given);
        let is_loop = matches!(summary.unit, Unit::Loop(_));
        // Where the recursion has a variant, induction on it settles the summaries that are used.
        let is_circular = cycles.join(number, number)
            && !self.variants.contains_key(&Unit::Procedure(effects.owner));
        let has_witness = matches!(convergence, Convergence::Witness(_));
        self.require(
            !is_circular || has_witness,
            "a recursion has neither a variant nor a witness",
            summary,
        )?;

        match convergence {
            Convergence::Variants => {
                let has_variant = !is_loop || self.variants.contains_key(&summary.unit);
                self.require(has_variant, "a loop has neither a variant nor a witness", summary)?;
                Ok(Vec::new())
            }
            Convergence::Witness(witness) => {
                let witness = self.companion(*witness, summary)?;
                self.require(
                    witness.summary.post == Post::default(),
                    "a witness has a post",
                    summary,
                )?;
                if is_circular {
                    self.pays_for_each_call(annotated, witness, &|used| cycles.join(number, used))?;
                }
                let surplus = witness.summary.pre.clone() - &self.induction(witness)?.0;
                Ok(Vec::from_iter(self.oblige(
                    start,
                    surplus - error,
                    Purpose::Convergence,
                    summary,
                )))
            }
            Convergence::Recurrence { supermartingale, chance, ceiling, annotations } => {
                let height = &self.companion(*supermartingale, summary)?.summary.pre;
                let is_fixed = !ceiling.reads(&|var| effects.writes.contains(&var));
                self.require(
                    is_loop && chance.is_positive(),
                    "a loop has no chance of progress",
                    summary,
                )?;
                self.require(
                    is_fixed,
                    "a ceiling reads a variable that the loop may change",
                    summary,
                )?;
                let mut obligations =
                    self.round(&Round::progress(cx, summary, height, chance)?, annotations)?;
                obligations.extend(self.oblige(
                    start,
                    ceiling.clone() - error,
                    Purpose::Convergence,
                    summary,
                ));
                Ok(obligations)
            }
            Convergence::Confinement { height, annotations } => {
                self.require(is_loop, "only a loop can be confined", summary)?;
                let round = Round::some_progress(cx, summary, height)?;
                let (body, mut obligations) = self.pass(&round.pass, annotations)?;
                let free = start
                    .map(|start| confinement::free(&start, &effects.writes))
                    .unwrap_or_default();
                let is_bounded = |term: &&Term| {
                    term.pieces().all(|(_, poly)| !poly.reads(&|var| free.contains(&var)))
                };
                self.require(
                    [error, height, &body].iter().all(is_bounded),
                    "a variable is not confined",
                    summary,
                )?;
                obligations.extend(round.obligations(cx, &body)?);
                Ok(obligations)
            }
            Convergence::Divergence { potential, rate, annotations } => {
                let is_possible = is_loop && rate.is_positive() && annotated.floor.is_none();
                self.require(
                    is_possible,
                    "only a loop with no floor diverges, and at a rate above 0",
                    summary,
                )?;
                let mut obligations = self.round(&Round::drift(summary, potential), annotations)?;
                obligations.extend(self.round(
                    &Round::payment(cx, summary, potential, rate)?,
                    &annotated.annotations,
                )?);
                let elsewhere = cx.convert().choose(
                    &cx.convert().non_negative(&-potential)?,
                    &summary.pre,
                    &Term::ZERO,
                )?;
                for term in [potential.clone(), -&elsewhere] {
                    obligations.extend(self.oblige(
                        start.clone(),
                        term,
                        Purpose::Divergence,
                        summary,
                    ));
                }
                Ok(obligations)
            }
        }
    }

    /// Checks that wherever the summary uses one of its own circle, its witness uses that one's
    /// witness with the same coefficient.
    fn pays_for_each_call(
        &self,
        annotated: &Annotated,
        witness: &Annotated,
        is_circular: &dyn Fn(usize) -> bool,
    ) -> Result<(), Obstacle> {
        let summary = &annotated.summary;
        for (point, usage) in &annotated.annotations.uses {
            let is_settled = !usage.termination.is_some_and(is_circular);
            self.require(is_settled, "a recursion counts on its own termination", summary)?;
            let mut paid = witness
                .annotations
                .uses
                .get(point)
                .map_or(Vec::new(), |usage| usage.parts.iter().collect());
            for (used, coefficient) in usage.parts.iter().filter(|(used, _)| is_circular(*used)) {
                fuse::charge(paid.len());
                let pays = |(other, c): &&(usize, Term)| {
                    matches!(self.summaries[*used].convergence, Convergence::Witness(w) if w == *other)
                        && c == coefficient
                };
                let found = paid.iter().position(pays).map(|index| paid.swap_remove(index));
                self.require(
                    found.is_some(),
                    "a witness does not pay for a recursive call",
                    summary,
                )?;
            }
        }
        Ok(())
    }

    /// An upper summary of the same unit that holds wherever `summary` is claimed.
    fn companion(&self, number: usize, summary: &Summary) -> Result<&'a Annotated, Obstacle> {
        let fits = |other: &&Annotated| {
            let Summary { direction, unit, given, .. } = &other.summary;
            (*direction, *unit) == (Direction::Upper, summary.unit)
                && (given.is_true() || *given == summary.given)
        };
        let problem = "a witness or a floor is no upper summary of the same unit and range";
        self.summaries
            .get(number)
            .filter(fits)
            .ok_or(Obstacle::IllFormed(problem, self.cx.span(summary.unit)))
    }

    fn pass(
        &self,
        pass: &Summary,
        annotations: &'a Annotations,
    ) -> Result<(Term, Vec<Inequality>), Obstacle> {
        let mut reader = self.reader(pass.direction, annotations);
        Ok((self.cx.transform(pass, &mut reader)?, reader.obligations))
    }

    fn round(&self, round: &Round, annotations: &'a Annotations) -> Obligations {
        let (body, mut obligations) = self.pass(&round.pass, annotations)?;
        obligations.extend(round.obligations(&self.cx, &body)?);
        Ok(obligations)
    }

    fn oblige(
        &self,
        context: Option<Cube>,
        term: Term,
        purpose: Purpose,
        of: &Summary,
    ) -> Option<Inequality> {
        Some(Inequality { context: context?, term, purpose, span: self.cx.span(of.unit) })
    }

    fn require(&self, holds: bool, problem: &'static str, of: &Summary) -> Result<(), Obstacle> {
        holds.then_some(()).ok_or(Obstacle::IllFormed(problem, self.cx.span(of.unit)))
    }
}
