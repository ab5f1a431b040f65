//! A round that is known to be independent of the others, and the questions about it.

use meanwhile_ir::Rational;

use super::laws::{Engines, Inquiry};
use super::probe::{Shape, probe};
use super::round::{Body, Round};
use super::shuffles::is_shuffled_first;
use super::surroundings::Surroundings;
use super::text::{ENTRY, Heading, OPERAND, Question, TOTAL};
use crate::python::script::machine::Context;
use crate::python::script::prover::{Distribution, Prover, Sides};
use crate::python::script::values::{Id, Shape as Layout};

/// The work for one question.
const ASKING: u64 = 100_000_000;

/// What finding the type of an effect counts as.
const PROBING: u64 = 20_000;

/// What reading an outline counts as, for each of its bytes.
const PER_BYTE: usize = 100;

pub struct Outline<'a> {
    pub round: Round<'a>,
    heading: Heading,
    /// The lists that the rounds shuffle.
    pub decks: Vec<Id>,
}

impl<'a> Outline<'a> {
    /// There is none unless the rounds change nothing but by their effects and shuffles.
    pub fn of(body: Body<'a>, round: Round<'a>, around: &Surroundings) -> Option<Self> {
        let is_deck = |name: &&str| {
            let shared = &round.shared[name];
            let list = around.machine.object(&shared.named.value);
            let is_list = list.is_some_and(|own| matches!(own.shape, Layout::List { .. }));
            is_list
                && !shared.is_assigned
                && shared.is_used
                && is_shuffled_first(name, body, &round)
        };
        let names = Vec::from_iter(round.shared.keys().copied().filter(is_deck));
        let heading = Heading::of(&round, &names, around)?;

        // The reader of functions follows every name that a list may get. With the decks as
        // constants, only they may change, and only by the shuffles.
        let changed = |skips_shuffles| {
            let question =
                Question { skips_shuffles, has_constant_decks: true, ..Question::default() };
            Some(probe(&heading.with(&round, &question))?.changed)
        };
        let shuffled = changed(false)?;
        if !shuffled.iter().all(|name| names.contains(&name.as_str()))
            || (!shuffled.is_empty() && !changed(true)?.is_empty())
        {
            return None;
        }

        // Each name has a copy of its own in the outline, so what changes must have no other.
        let object_of = |name: &str| {
            let value = &round.shared[name].named.value;
            [value.id(), around.machine.plain(value).id()]
        };
        let decks = Vec::from_iter(names.iter().filter_map(|name| object_of(name)[0]));
        let filled = round.effects().filter_map(|(name, _)| object_of(name)[1]);
        let changing = Vec::from_iter(filled.chain(decks.iter().copied()));
        let is_alone = |id: &Id| {
            changing.iter().filter(|own| *own == id).count() == 1 && !heading.objects.contains(id)
        };
        changing.iter().all(is_alone).then_some(Self { round, heading, decks })
    }

    /// Whether a variable of a round may be left as a second name for something.
    pub fn has_objects(&self) -> bool {
        !self.heading.objects.is_empty() || !self.decks.is_empty()
    }

    pub fn shape(&self, name: &str) -> Option<Shape> {
        let (start, steps) = (Some("[]".into()), vec![format!("{TOTAL}.append({OPERAND})")]);
        let question = Question { name, start, steps, ..Question::default() };
        Some(probe(&self.heading.with(&self.round, &question))?.elements)
    }
}

/// Puts the questions about an outline to the engines.
pub struct Asker<'k, 'a> {
    pub outline: &'k Outline<'a>,
    pub context: &'k mut Context<'a>,
    pub prover: &'k dyn Prover,
    /// Whether there has been an answer, which shows that a round ends and raises no exception.
    pub has_answer: bool,
}

impl Asker<'_, '_> {
    pub fn about<'i>(&'i mut self, name: &'i str) -> Option<Inquiry<'i>> {
        self.context.work += PROBING;
        let (shape, is_once) = (self.outline.shape(name)?, self.outline.round.has_once(name));
        // In Python 2 the type of a number decides what `/` does with it.
        (!self.context.program.is_python2 || !shape.is_partly_float()).then_some(())?;
        Some(Inquiry { engines: self, name, shape, is_once })
    }

    /// A script may be run several times, so the answers are kept.
    fn ask(&mut self, question: &Question, is_mean: bool) -> Option<Distribution> {
        let text = self.outline.heading.with(&self.outline.round, question);
        let (budget, prover) = (self.context.budget.portion(ASKING), self.prover);
        let answer = self.context.answers.entry((text, is_mean)).or_insert_with_key(|(text, _)| {
            budget.spend(text.len() * PER_BYTE).ok()?;
            match is_mean {
                true => Some(vec![(
                    Rational::ZERO,
                    prover.mean(text, ENTRY, &budget).filter(are_close)?,
                )]),
                false => prover.distribution(text, ENTRY, &budget),
            }
        });
        self.has_answer |= answer.is_some();
        answer.clone()
    }
}

/// Sides that are far apart would only keep the machine from trying for itself.
fn are_close([low, high]: &Sides) -> bool {
    (high - low) * Rational::from(1_000) <= low.abs().max(high.abs())
}

impl Engines for Asker<'_, '_> {
    fn mean(&mut self, question: &Question) -> Option<Sides> {
        Some(self.ask(question, true)?.pop()?.1)
    }

    fn distribution(&mut self, question: &Question) -> Option<Distribution> {
        self.ask(question, false)
    }
}
