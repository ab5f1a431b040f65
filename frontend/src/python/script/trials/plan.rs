//! The role of each place that a round changes.
//!
//! A plan is a guess that the round itself verifies. Each place is *planted* with a value that stands for
//! whatever earlier rounds have left there: a symbol, an empty log, or an unknown value. If every run of
//! the round then leaves each place as its role says, and changes nothing else, so does every round.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use meanwhile_ir::Span;

use crate::python::script::code::Name;
use crate::python::script::machine::{Kept, Trial, hide, list_length};
use crate::python::script::values::{
    Blame, Doubt, Figure, Holder, Id, Kind, Object, Order, Place, Reach, Shape, State, Symbol,
    Total, Value,
};

#[derive(Debug, Clone, PartialEq)]
pub enum Role {
    /// A number that is only added to.
    Total,
    /// A list that starts empty, and is only added to.
    Log,
    /// A list with an element for each round.
    ByRound,
    /// A dict that gets keys, whose values are totals.
    Table,
    /// A list that keeps its elements, in an order that no round depends on.
    Deck,
    /// What no round is taken to read before it has written it. It is unknown after the loop.
    Scratch(Reach, Option<Rc<Doubt>>),
    /// What a round hands on to the next, as the state of a Markov chain.
    Carried,
}

#[derive(Debug, Clone, Default)]
pub struct Plan {
    pub roles: BTreeMap<Place, Role>,
    /// The fields that objects get during the trials.
    fields: Vec<(Id, Name)>,
}

/// Why a round does not keep to the plan.
pub enum Misfit {
    /// The plan has been changed to fit.
    Mended,
    /// The round ends in other calls than it starts in.
    Elsewhere,
    ChangesASample,
}

fn whole(id: Id) -> Place {
    Place { holder: Holder::Object(id), slot: None }
}

fn reach<'v>(values: impl IntoIterator<Item = &'v Value>) -> Reach {
    let mut may_alias = false;
    for value in values {
        value.each_leaf(&mut |leaf| {
            may_alias |= matches!(leaf, Value::Object(Id::Run(_)))
                || matches!(leaf, Value::Unknown(own) if own.reach == Reach::Anything);
        });
    }
    if may_alias { Reach::Anything } else { Reach::Arguments }
}

/// Whether a value is the kept total with this number, and something added.
fn is_total(value: &Value, number: Option<usize>) -> bool {
    let Value::Total(total) = value else { return false };
    let mut kept = total.kept();
    kept.next().is_some_and(|own| Some(own.0) == number && own.1.is_one()) && kept.next().is_none()
}

impl Plan {
    pub fn with(&self, role: &Role) -> impl Iterator<Item = Place> {
        self.roles.iter().filter(move |(_, own)| *own == role).map(|(place, _)| *place)
    }

    /// The lists that become samples.
    pub fn logs(&self) -> Vec<Id> {
        let places = self.with(&Role::Log).chain(self.with(&Role::ByRound));
        places
            .filter_map(|place| if let Holder::Object(id) = place.holder { Some(id) } else { None })
            .collect()
    }

    /// The state that stands for the start of any round.
    pub fn plant(&self, before: &State, trial: &mut Trial, span: Span) -> State {
        let mut state = before.clone();
        (trial.kept, trial.homes) = (Vec::new(), Vec::new());
        self.fields
            .iter()
            .for_each(|(id, name)| _ = state.heap.get_mut(*id).set_field(name, Value::Unset));
        for (place, role) in &self.roles {
            let unknown = |reach: &Reach| {
                let doubt = Doubt::new(span, "it depends on what the last trials have left");
                Doubt { blame: Some(Blame::Place(*place)), reach: *reach, ..doubt }
            };
            match (place.holder, place.slot, role) {
                (holder, Some(slot), Role::Total) => {
                    let symbol = Symbol::Kept(trial.keep(Kept { place: *place, key: None }));
                    let value = &mut state.slots_mut(holder)[slot];
                    *value =
                        value.kind().map_or(Value::Unset, |kind| Total::of(kind, symbol).into());
                }
                (holder, Some(slot), Role::Scratch(reach, _)) => {
                    state.slots_mut(holder)[slot] = unknown(reach).into()
                }
                (Holder::Object(id), None, role) => {
                    let own = state.heap.get_mut(id);
                    match role {
                        Role::Log => own.shape = Shape::Log,
                        Role::ByRound => {
                            *own = Shape::ByRound(trial.rounds).with(vec![own.slots[0].clone()])
                        }
                        Role::Table => own.shape = Shape::Dict { is_open: true, is_tallied: true },
                        Role::Deck => *own = hide(own.contents(), Order::Unknown),
                        Role::Scratch(reach, _) => *own = Object::lost(unknown(reach)),
                        Role::Total | Role::Carried => {}
                    }
                }
                _ => {}
            }
        }
        state.heap.freeze();
        state
    }

    /// Holds the end of a round against its start, and forgets what is scratch.
    pub fn verify(
        &mut self,
        before: &State,
        start: &State,
        end: &mut State,
        trial: &Trial,
    ) -> Result<(), Misfit> {
        let position = |state: &State| {
            Vec::from_iter(
                state.frames.iter().map(|own| (own.code.clone(), own.next, own.slots.len())),
            )
        };
        if position(start) != position(end) {
            return Err(Misfit::Elsewhere);
        }
        if end.heap.has_changed_a_specimen {
            return Err(Misfit::ChangesASample);
        }
        let mut check = Check { plan: self, before, start, end, trial, is_mended: false };
        (0..start.frames.len()).for_each(|depth| check.slots(Holder::Frame(depth)));
        Vec::from_iter(check.end.heap.changed()).into_iter().for_each(|id| check.object(id));
        if check.is_mended { Err(Misfit::Mended) } else { Ok(()) }
    }

    /// Takes what the round has added out of its end, which is then the start of the next.
    pub fn replant(&self, start: &State, end: &mut State) {
        for (place, role) in &self.roles {
            match (place.holder, place.slot, role) {
                (holder, Some(slot), Role::Total)
                    if end.slots(holder)[slot] != start.slots(holder)[slot] =>
                {
                    end.slots_mut(holder)[slot] = start.slots(holder)[slot].clone();
                }
                (Holder::Object(id), _, Role::Log | Role::ByRound) => {
                    end.heap.set(id, start.heap.get(id).clone())
                }
                (holder, _, Role::Table) => {
                    end.slots_mut(holder).truncate(start.slots(holder).len())
                }
                _ => {}
            }
        }
        end.marks = start.marks.clone();
    }

    /// The totals and the rounds that an end would hand on. They mean nothing in the next round.
    pub fn symbols_handed_on(&self, end: &State) -> Vec<Value> {
        let slots = |place: Place| match place.slot {
            Some(slot) => &end.slots(place.holder)[slot..=slot],
            None => end.slots(place.holder),
        };
        let mut open = Vec::from_iter(self.with(&Role::Carried).flat_map(slots));
        let (mut seen, mut found) = (BTreeSet::new(), Vec::new());
        while let Some(value) = open.pop() {
            match value {
                Value::Total(_) | Value::Round => found.push(value.clone()),
                Value::Group(parts) => open.extend(parts.iter()),
                Value::Object(id) if end.heap.is_young(*id) && seen.insert(id) => {
                    open.extend(&end.heap.get(*id).slots)
                }
                _ => {}
            }
        }
        found
    }

    /// The plan to try if a round has needed what these places had, if that is another.
    pub fn carrying(&self, before: &State, blamed: &[Blame]) -> Option<Self> {
        let is_unread =
            |place: &&Place| matches!(self.roles.get(place), Some(Role::Scratch(..) | Role::Deck));
        let places = blamed
            .iter()
            .filter_map(|blame| if let Blame::Place(place) = blame { Some(place) } else { None });
        let mut plan = Self {
            fields: self.fields.clone(),
            roles: self.with(&Role::Carried).map(|own| (own, Role::Carried)).collect(),
        };
        let mut places = places.filter(is_unread).peekable();
        places.peek()?;
        for place in places {
            // Which element of a collection is needed may differ from round to round.
            let place = match place.holder {
                Holder::Object(id)
                    if matches!(
                        before.heap.get(id).shape,
                        Shape::List { .. } | Shape::Dict { .. }
                    ) =>
                {
                    whole(id)
                }
                _ => *place,
            };
            plan.roles.insert(place, Role::Carried);
        }
        Some(plan)
    }

    /// Whether a round has used a place through which it might have changed others.
    pub fn is_unsafe(&self, blamed: &[Blame]) -> bool {
        blamed.iter().any(|blame| matches!(blame, Blame::Place(own) if matches!(self.roles.get(own), Some(Role::Scratch(Reach::Anything, _)))))
    }
}

struct Check<'c> {
    plan: &'c mut Plan,
    /// The state before the loop, the planted one, and that after the round.
    before: &'c State,
    start: &'c State,
    end: &'c mut State,
    trial: &'c Trial,
    is_mended: bool,
}

impl Check<'_> {
    fn assign(&mut self, place: Place, role: Role) {
        if place.slot.is_none() && role != Role::Table {
            self.plan.roles.retain(|own, _| own.holder != place.holder);
        }
        self.plan.roles.insert(place, role);
        self.is_mended = true;
    }

    fn forget(&mut self, id: Id) {
        self.end.heap.set(id, self.start.heap.get(id).clone());
    }

    /// Whether a total has taken in a number that has no limit, and may depend on the sample which the round reads.
    fn may_be_dependent(&self, total: &Value) -> bool {
        let Value::Total(total) = total else { return false };
        let spread = total.figure.as_ref().and_then(Figure::spread);
        spread.is_some_and(|own| !own.is_tail) && !self.trial.lineage.is_empty()
    }

    fn number(&self, place: Place, key: Option<&Value>) -> Option<usize> {
        self.trial.kept.iter().position(|own| {
            own.place == place && own.key.as_ref().zip(key).is_none_or(|(a, b)| a.rank(b).is_eq())
        })
    }

    fn object(&mut self, id: Id) {
        let (was, is) = (self.start.heap.get(id), self.end.heap.get(id));
        let (length, cause) = (
            was.slots.len(),
            if let Shape::Lost(own) = &is.shape { Some(own.clone()) } else { None },
        );
        let scratch =
            Role::Scratch(reach(self.before.heap.get(id).slots.iter().chain(&is.slots)), cause);
        let has_its_keys = is.slots.len() >= length
            && was.slots.iter().zip(&is.slots).step_by(2).all(|(a, b)| a == b);
        let is_permuted = || {
            was.shape.is_list()
                && is.shape.is_list()
                && list_length(was) == list_length(is)
                && was.contents() == is.contents()
        };
        let role = match (self.plan.roles.get(&whole(id)), &was.shape, &is.shape) {
            (Some(Role::Carried), ..) => return,
            (Some(Role::Log | Role::ByRound), a, b) if a == b => return,
            (Some(Role::Scratch(..)), ..) => return self.forget(id),
            (Some(Role::Deck), ..) if is_permuted() => return self.forget(id),
            (Some(Role::Table), a, b) if a == b && has_its_keys => {
                let mut added = is.slots[length..].chunks_exact(2);
                if added.all(|pair| {
                    is_total(&pair[1], self.number(whole(id), Some(&pair[0])))
                        && !self.may_be_dependent(&pair[1])
                }) {
                    return self.slots(Holder::Object(id));
                }
                scratch
            }
            (Some(_), ..) | (_, _, Shape::Lost(_)) => scratch,
            (_, _, Shape::ByRound(_)) => Role::ByRound,
            (_, Shape::List { .. }, Shape::List { hidden: 0, .. }) if length == 0 => Role::Log,
            (_, Shape::List { .. }, _) if is_permuted() => Role::Deck,
            (_, Shape::Dict { .. }, Shape::Dict { .. })
                if has_its_keys && is.slots.len() > length =>
            {
                Role::Table
            }
            (_, Shape::Dict { .. }, _) if !has_its_keys => scratch,
            (_, Shape::Instance(_) | Shape::Class { .. }, _) if is.slots.len() > length => {
                let added = is.names()[was.names().len()..].iter().map(|name| (id, name.clone()));
                self.plan.fields.extend(added);
                self.is_mended = true;
                return;
            }
            (_, a, b) if a == b && is.slots.len() == length && *a != Shape::Between => {
                return self.slots(Holder::Object(id));
            }
            (_, Shape::Generator(..) | Shape::Cursor { .. } | Shape::Between, _) => Role::Carried,
            _ => scratch,
        };
        self.assign(whole(id), role);
    }

    fn slots(&mut self, holder: Holder) {
        let is_collection = matches!(holder, Holder::Object(id) if matches!(self.start.heap.get(id).shape, Shape::List { .. } | Shape::Dict { .. }));
        let is_dict = matches!(holder, Holder::Object(id) if matches!(self.start.heap.get(id).shape, Shape::Dict { .. }));
        let (start, before) = (self.start.slots(holder), self.before.slots(holder));
        for (slot, was) in start.iter().enumerate() {
            let (is, place) = (&self.end.slots(holder)[slot], Place { holder, slot: Some(slot) });
            if is == was {
                continue;
            }
            let (needs, cause) = (
                reach(before.get(slot).into_iter().chain([is])),
                if let Value::Unknown(own) = is { Some(own.clone()) } else { None },
            );
            match self.plan.roles.get(&place) {
                Some(Role::Carried) => {}
                Some(Role::Total)
                    if is_total(is, self.number(place, None))
                        && !self.may_be_dependent(is)
                        && (is.kind() == was.kind() || !self.trial.may_ask_types) => {}
                Some(Role::Scratch(own, _)) if *own >= needs => {
                    self.end.slots_mut(holder)[slot] = was.clone()
                }
                None if was.to_figure().is_some_and(|own| own.kind >= Kind::Integer) => {
                    // Where one count of a table changes, the others will too.
                    let is_count = |at: &usize| {
                        *at == slot
                            || (is_collection
                                && start[*at]
                                    .to_figure()
                                    .is_some_and(|own| own.kind >= Kind::Integer)
                                && !(is_dict && at.is_multiple_of(2)))
                    };
                    for at in (0..start.len()).filter(is_count) {
                        self.plan
                            .roles
                            .entry(Place { holder, slot: Some(at) })
                            .or_insert(Role::Total);
                    }
                    self.is_mended = true;
                }
                // What stood in the way shows once the place is a symbol, and so is taken from there.
                Some(Role::Total) if cause.is_none() && is_foreign(is) => {
                    let doubt = Doubt {
                        blame: foreign_blame(is, self.number(place, None), self.trial),
                        ..Doubt::new(self.start.span(), "it depends on the trials before")
                    };
                    self.assign(place, Role::Scratch(needs, Some(doubt.into())));
                }
                _ => self.assign(place, Role::Scratch(needs, cause)),
            }
            if self.is_mended {
                return;
            }
        }
    }
}

fn is_foreign(value: &Value) -> bool {
    matches!(value, Value::Total(total) if total.kept().next().is_some())
}

/// The place of another total that has got into this one, or else its own.
fn foreign_blame(value: &Value, own: Option<usize>, trial: &Trial) -> Option<Blame> {
    let Value::Total(total) = value else { return None };
    let number = total.kept().map(|kept| kept.0).find(|number| Some(*number) != own).or(own)?;
    Some(Blame::Place(trial.kept[number].place))
}
