//! The state after all rounds of a loop of trials.
//!
//! If a round adds the same on average whatever it is handed, a total grows by the number of rounds times
//! that, and the law of large numbers holds for it. Otherwise what is handed on is a Markov chain, which
//! gives the mean of each total and nothing more.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use itertools::Itertools;
use meanwhile_ir::{Chain, Rational, Span};

use super::plan::{Plan, Role};
use super::round::{Gain, Round};
use crate::python::script::machine::{Context, Machine, Trial, sample};
use crate::python::script::prover::Prover;
use crate::python::script::report::Meaning;
use crate::python::script::values::{
    Copier, Doubt, Figure, Holder, Interval, Kind, Law, Object, Place, Reach, Shape, Spread, State,
    Value,
};

/// The work for the powers of a chain.
const POWERS: u64 = 60_000_000;

/// A plan that holds, and what the rounds do under it.
pub struct Rounds {
    pub plan: Plan,
    pub trial: Trial,
    /// The states that a round may start in. The first round starts in the first.
    pub starts: Vec<State>,
    /// For each, the round and the starts that it leads to. A simulation has one for all.
    pub rounds: Vec<Round>,
    pub chain: Chain,
    pub length: Length,
}

/// How many rounds there are.
#[derive(Clone)]
pub enum Length {
    Fixed(i64),
    /// They go on until the total with this number has grown by so much, in steps of 0 and 1. By
    /// Wald's identity, a total then grows by the mean number of rounds times what one adds.
    Until(usize, Rational),
}

impl Rounds {
    fn are_alike(&self) -> bool {
        let means = |round: &Round| {
            let own = round.gains.iter().filter(|(_, gain)| gain.mean != Interval::default());
            Vec::from_iter(own.map(|(number, gain)| (*number, gain.mean.clone())))
        };
        let are_exact = || {
            self.rounds
                .iter()
                .flat_map(|own| own.gains.values())
                .all(|gain| gain.mean.exact().is_some())
        };
        self.rounds.len() == 1 || (self.rounds.iter().map(means).all_equal() && are_exact())
    }

    /// `before` is the state at the start of the loop. There is none if the budget is spent.
    pub fn after(
        &self,
        context: &mut Context,
        prover: &dyn Prover,
        before: &State,
        span: Span,
    ) -> Option<State> {
        let mut last: BTreeSet<_> = self.chain.0.iter().flatten().map(|own| own.0).collect();
        let needs_powers =
            !self.are_alike() || (last.len() > 1 && self.rounds.len() == self.starts.len());
        let powers = match self.length {
            Length::Fixed(rounds) if needs_powers => {
                prover.occupancy(&self.chain, rounds as u64, &context.budget.portion(POWERS))
            }
            _ => None,
        };
        if powers.is_none() && !self.are_alike() {
            return None;
        }
        let mut state = self.starts[last.pop_last()?].clone();
        context.supply(&mut state);
        let is_settled = last.is_empty();
        for (place, role) in &self.plan.roles {
            match role {
                Role::Scratch(reach, cause) => {
                    let own = cause
                        .as_deref()
                        .cloned()
                        .unwrap_or_else(|| Doubt::new(span, "it is what the last trial has left"));
                    forget(
                        &mut state,
                        *place,
                        Doubt { blame: None, reach: *reach, is_chance: true, ..own },
                    );
                }
                Role::Carried if !is_settled => {
                    self.hand_on(&mut state, *place, powers.as_ref().map(|own| &own[1][..]), span)
                }
                _ => {}
            }
        }
        self.add_totals(&mut state, before, powers.as_ref().map(|own| &own[0][..]))?;
        let mut state = self.add_samples(context, state, span)?;
        state.heap.thaw();
        state.marks = before.marks.clone();
        let is_carried = self.plan.with(&Role::Carried).next().is_some();
        state.marks.is_limit |= is_carried && self.rounds.iter().any(|own| own.is_limit);
        Some(state)
    }

    /// What is known in the end of a place that is handed on: its mean, if it is a number.
    fn hand_on(&self, state: &mut State, place: Place, chances: Option<&[Rational]>, span: Span) {
        let values = self.starts.iter().map(|own| own.slots(place.holder).get(place.slot?));
        let numbers: Option<Vec<_>> =
            values.clone().map(|own| Some(Interval::from(own?.number()?.clone()))).collect();
        if let (Some(numbers), Some(chances), Some(slot)) = (numbers, chances, place.slot) {
            let kind = values.filter_map(|own| own?.kind()).max().unwrap_or(Kind::Float);
            let figure = Figure::lasting(
                kind,
                weighted(&numbers, chances, Rational::ONE),
                Meaning::Mean,
                Spread::default(),
            );
            state.slots_mut(place.holder)[slot] = figure.into();
            return;
        }
        let slots = self.starts.iter().flat_map(|own| own.slots(place.holder).iter().enumerate());
        let has_ties = slots
            .filter(|(at, _)| place.slot.is_none_or(|own| own == *at))
            .any(|(_, own)| own.has_ties());
        let reach = if has_ties { Reach::Anything } else { Reach::Arguments };
        forget(
            state,
            place,
            Doubt { reach, ..Doubt::new(span, "it is what the last trial has left") },
        );
    }

    /// What all rounds add to a total.
    fn growth(&self, number: usize, visits: Option<&[Rational]>) -> Option<Figure> {
        let gains = Vec::from_iter(self.rounds.iter().map(|round| round.gains.get(&number)));
        let means = Vec::from_iter(
            gains.iter().map(|own| own.map_or_else(Interval::default, |own| own.mean.clone())),
        );
        let known = || gains.iter().flatten();
        let kind = known().map(|own| own.kind).max().unwrap_or(Kind::Integer);
        let is_limit = self.rounds.iter().any(|round| round.is_limit);
        let meaning = known()
            .map(|own| own.meaning)
            .chain(is_limit.then_some(Meaning::Limit))
            .max()
            .unwrap_or(Meaning::Mean);
        let rounds = match &self.length {
            Length::Fixed(rounds) => Rational::from(*rounds),
            Length::Until(own, steps) if *own == number => {
                return Some(Figure::constant(
                    kind,
                    means[0].scaled(&(steps / &means[0].low.abs())),
                ));
            }
            Length::Until(own, steps) => steps / &self.rounds[0].gains.get(own)?.mean.low.abs(),
        };
        let is_sure = |own: &Option<&Gain>| own.is_none_or(|own| own.is_sure);
        let is_fixed = matches!(self.length, Length::Fixed(_)) || means[0] == Interval::default();
        Some(match visits.filter(|_| !means.iter().all_equal()) {
            Some(visits) => {
                Figure::lasting(kind, weighted(&means, visits, rounds), meaning, Spread::default())
            }
            None if is_fixed && !is_limit && gains.iter().all(is_sure) => {
                Figure::constant(kind, means[0].scaled(&rounds))
            }
            None if known().any(|own| own.is_lasting) => {
                Figure::lasting(kind, means[0].scaled(&rounds), meaning, Spread::default())
            }
            None => Figure::total(
                kind,
                means[0].scaled(&rounds),
                meaning,
                rounds.ceil().to_i64()?,
                known().map(|own| &own.squares).max().unwrap_or(&Rational::ZERO),
            ),
        })
    }

    fn add_totals(
        &self,
        state: &mut State,
        before: &State,
        visits: Option<&[Rational]>,
    ) -> Option<()> {
        let mut added = BTreeMap::<_, Vec<_>>::new();
        for (number, kept) in self.trial.kept.iter().enumerate() {
            let growth = self.growth(number, visits)?;
            match (kept.place.slot, &kept.key) {
                (Some(slot), _) => {
                    let holder = kept.place.holder;
                    let first = before.slots(holder)[slot].clone();
                    let is_unchanged =
                        growth.meaning.is_none() && growth.sides == Interval::default();
                    state.slots_mut(holder)[slot] =
                        if is_unchanged { first } else { first.to_figure()?.plus(&growth).into() };
                }
                (None, key) => {
                    // A run may lack the key, and only a `Counter` or the like then gives 0 for it.
                    let is_bare =
                        growth.meaning.is_some() && !is_payload(before, kept.place.holder);
                    let growth = if is_bare { growth.weakened(Meaning::Limit) } else { growth };
                    added.entry(kept.place.holder).or_default().push([key.clone()?, growth.into()]);
                }
            }
        }
        for place in self.plan.with(&Role::Table) {
            let Holder::Object(id) = place.holder else { continue };
            let pairs = added
                .remove(&place.holder)
                .unwrap_or_default()
                .into_iter()
                .sorted_by(|a, b| a[0].rank(&b[0]));
            let table = state.heap.get_mut(id);
            table.slots.extend(pairs.flatten());
            table.shape = Shape::TALLIED;
        }
        Some(())
    }

    fn add_samples(&self, context: &mut Context, state: State, span: Span) -> Option<State> {
        let (logs, rows) = (self.plan.logs(), &self.rounds[0].rows);
        let mut m = Machine::new(context, state, None);
        // An object that is also handed on could be changed by a later round.
        let is_shared = self.starts.iter().any(|own| own.heap.young_count() > 0)
            && rows.keys().any(|own| own.0.young_count() > 0);
        let are_alike =
            self.rounds.iter().all(|own| own.rows == *rows && !own.is_limit) && !is_shared;
        let (Length::Fixed(rounds), true) = (&self.length, are_alike) else {
            let doubt = Doubt::new(span, "the elements of a list depend on the trials before");
            logs.iter().for_each(|id| m.state.heap.set(*id, Object::lost(doubt.clone())));
            return Some(m.state);
        };
        m.context.loops += 1;
        let lineage =
            [m.context.loops].into_iter().chain(self.trial.lineage.iter().copied()).collect();
        let law = Rc::new(Law {
            lineage,
            rounds: *rounds,
            shares: Rc::new(Vec::from_iter(rows.values().cloned()).into()),
        });
        let copies = Vec::from_iter(
            rows.keys()
                .map(|(heap, row)| Copier::copy(heap, &mut m.state.heap, &mut Value::clone, row)),
        );
        for (at, id) in logs.iter().enumerate() {
            let own = copies
                .iter()
                .map(|row| if let Value::Group(all) = row { Some(all[at].clone()) } else { None });
            let made = sample(&mut m, law.clone(), own.collect::<Option<_>>()?)?;
            m.state.heap.set(*id, made);
        }
        Some(m.state)
    }
}

fn is_payload(state: &State, dict: Holder) -> bool {
    let mut instances =
        state.heap.young().iter().filter(|own| matches!(own.shape, Shape::Instance(_)));
    instances.any(|own| own.slots[1].id().map(Holder::Object) == Some(dict))
}

fn forget(state: &mut State, place: Place, doubt: Doubt) {
    match (place.holder, place.slot) {
        (holder, Some(slot)) => state.slots_mut(holder)[slot] = doubt.into(),
        (Holder::Object(id), None) => state.heap.set(id, Object::lost(doubt)),
        (Holder::Frame(_), None) => {}
    }
}

/// The sum of some values under weights that add up to `whole`, and of which lower bounds are known.
fn weighted(values: &[Interval], at_least: &[Rational], whole: Rational) -> Interval {
    let left = whole - at_least.iter().cloned().sum::<Rational>();
    let any = values.iter().cloned().reduce(|a, b| a.hull(&b)).unwrap_or_default();
    values
        .iter()
        .zip(at_least)
        .fold(any.scaled(&left), |sum, (value, weight)| sum.plus(&value.scaled(weight)))
}
