//! A loop of trials whose round has too many states, by way of the reader of functions.
//!
//! That reader has reductions for birthdays, poker hands and the like. So the round is written as a
//! function of its own, an *outline*, and the engines are asked what it adds to each total and each
//! list. That is right if the rounds are alike and independent, which three checks show:
//!
//! - What a round leaves behind is one of a few *effects* on a name that it does not use otherwise.
//! - Any other name that it assigns has no value at the start of the outline. The engines answer only
//!   if almost every run has a result, and so only if the name is not read before it is assigned.
//! - The reader of functions finds that no list, dict or set from outside is changed, but for a
//!   *deck*, which is shuffled before it is looked at.
//!
//! Each file uses only those above it.
//!
//! | file | job |
//! |---|---|
//! | `places`, `free`, `effects`, `output` | what the text says |
//! | `surroundings` | what its names mean when the loop starts |
//! | `spelling`, `round`, `text` | an expression, a round, and a whole outline as Python 3 |
//! | `probe`, `shuffles` | what a round may change |
//! | `cases`, `laws` | an element as integers, and the questions for its law |
//! | `independence` | an outline that has passed the checks |
//! | `loops`, `after` | the forms of a loop, and what it leaves in the state |

mod after;
mod cases;
mod effects;
mod free;
mod independence;
mod laws;
mod loops;
mod output;
mod places;
mod probe;
mod round;
mod shuffles;
mod spelling;
mod surroundings;
mod text;

use meanwhile_ir::Rational;

use super::machine::{Context, Machine, hide, of_module};
use super::prover::Prover;
use super::report::Meaning;
use super::values::{Doubt, Figure, Interval, Kind, Object, Order, Reach, Shape, State, Value};
use effects::Kind as Effect;
use independence::{Asker, Outline};
use laws::Law;
use loops::{Form, Loop, Test};
use round::{ELEMENTS, Round};
use surroundings::{Named, Scope, Surroundings};
use text::OPERAND;

/// The state after a loop.
pub struct Outlined {
    pub state: State,
    /// Whether all its effects are known.
    pub is_complete: bool,
}

/// What is known of an effect.
enum Growth {
    Total(Figure),
    Sample(Law),
    Table(Vec<(Option<Value>, Interval)>),
}

/// Goes past a loop that is about to start. `rounds` is their number, unless it is a `while`.
/// An effect that has no answer leaves its name unknown, for the reason `doubt`.
pub fn pass(
    context: &mut Context,
    prover: &dyn Prover,
    state: &State,
    rounds: i64,
    doubt: &Doubt,
) -> Option<Outlined> {
    let program = context.program;
    let repeat = Loop::at(state, &program.script.statements)?;
    let mut m = Machine::new(context, state.clone(), None);
    let around = Surroundings::of(&m)?;
    let mut round = Round::of(repeat.body, repeat.counter, program, &around)?;
    if let Form::Comprehension(list) = &repeat.form {
        round.shared.get_mut(ELEMENTS)?.named.value = list.clone();
    }
    let outline = Outline::of(repeat.body, round, &around)?;
    let rounds = match &repeat.form {
        Form::While(test) => rounds_of(test, &outline)?,
        // What consumes a generator may stop early, and so it has no other effect.
        Form::Generator { .. } if outline.round.effects().count() > 1 => return None,
        _ => rounds,
    };
    let left = outline.round.assigned().cloned();
    let counter = repeat.counter.into_iter().chain(outline.round.leaked.iter().copied());
    let left = Vec::from_iter(left.chain(counter.map(|name| around.look_up(Scope::Loop, name))));
    let grows = |value| starts_from_zero(&around, value);
    let effects = outline.round.effects().map(|(name, effect)| match effect {
        Effect::Table if grows(&outline.round.shared[name].named.value) => {
            (name, Effect::GrowingTable)
        }
        _ => (name, effect),
    });
    let effects = Vec::from_iter(effects);

    let is_summed = matches!(repeat.form, Form::Generator { is_summed: true });
    let mut asker = Asker { outline: &outline, context: m.context, prover, has_answer: false };
    let growths = Vec::from_iter(
        effects.iter().map(|&(name, effect)| growth(&mut asker, name, effect, rounds, is_summed)),
    );
    asker.has_answer.then_some(())?;

    let reach = if outline.has_objects() { Reach::Anything } else { Reach::Arguments };
    let last = Doubt { reach, ..Doubt::new(doubt.span, "it is what the last trial has left") };
    for place in left.iter().filter_map(|named| named.place) {
        after::assign(&mut m, place, last.clone().into())?;
    }
    for deck in &outline.decks {
        m.state.heap.set(*deck, hide(m.state.heap.get(*deck).contents(), Order::Unknown));
    }
    m.context.loops += 1;
    let (origin, mut is_complete) = (m.context.loops, true);
    let yielded = m.state.heap.list(Vec::new());
    for ((name, effect), growth) in effects.into_iter().zip(growths) {
        let mut named = outline.round.shared[name].named.clone();
        if matches!(repeat.form, Form::Generator { .. }) {
            named.value = yielded.clone();
        }
        if growth.and_then(|own| grow(&mut m, &named, effect, own, rounds, origin)).is_none() {
            is_complete = false;
            lose(&mut m, &named, effect, doubt)?;
        }
    }
    repeat.leave(&mut m, yielded)?;
    Some(Outlined { state: m.state, is_complete })
}

/// A `while` counts if each round adds a constant to one side of its test, and leaves the other alone.
fn rounds_of(test: &Test, outline: &Outline) -> Option<i64> {
    let step =
        |name: Option<&str>| match name.and_then(|name| outline.round.shared.get_key_value(name)) {
            Some((name, shared)) if shared.effect() == Some(Effect::Total) => {
                outline.shape(name)?.constant.filter(|_| outline.round.has_once(name))
            }
            Some((_, shared)) if shared.is_assigned => None,
            _ => Some(Rational::ZERO),
        };
    test.rounds(&(step(test.sides[0])? - step(test.sides[1])?))
}

/// Whether a table counts from 0 under a key that it lacks.
fn starts_from_zero(around: &Surroundings, table: &Value) -> bool {
    let factory = around.machine.object(table).and_then(|own| own.field("default_factory"));
    let int = of_module(around.machine, "builtins", "int").ok().flatten();
    match around.class(table) {
        Some("Counter") => true,
        Some("defaultdict") => factory == int.as_ref(),
        _ => false,
    }
}

fn growth(
    asker: &mut Asker,
    name: &str,
    effect: Effect,
    rounds: i64,
    is_summed: bool,
) -> Option<Growth> {
    let depth = asker.context.lessons.depth;
    let mut inquiry = asker.about(name)?;
    // A law has one type for each number, and a script can tell `1` from `1.0` and `True`.
    let is_only_added = effect == Effect::Total || (effect == Effect::Sample && is_summed);
    (is_only_added || !inquiry.shape.is_mixed()).then_some(())?;
    Some(match effect {
        Effect::Total => {
            let (kind, times) = (inquiry.shape.number?.max(Kind::Integer), Rational::from(rounds));
            Growth::Total(match inquiry.shape.constant.clone().filter(|_| inquiry.is_once) {
                Some(amount) => Figure::constant(kind, (amount * times).into()),
                None => {
                    // Nothing is known of the steps, which are taken to be about 1.
                    let each = inquiry.mean(OPERAND)?;
                    Figure::total(
                        kind,
                        each.scaled(&times),
                        Meaning::Mean,
                        rounds,
                        &each.abs().high,
                    )
                }
            })
        }
        Effect::Sample if is_summed => Growth::Sample(inquiry.law_of_sums()?),
        Effect::Sample => Growth::Sample(inquiry.law(depth)?),
        Effect::Table | Effect::GrowingTable => Growth::Table(inquiry.chances()?),
    })
}

fn grow(
    m: &mut Machine,
    named: &Named,
    effect: Effect,
    growth: Growth,
    rounds: i64,
    origin: usize,
) -> Option<()> {
    if let Growth::Total(figure) = &growth {
        return after::assign(m, named.place?, named.value.to_figure()?.plus(figure).into());
    }
    let class = Surroundings::of(m)?.class(&named.value).map(str::to_owned);
    let is_table = matches!(class.as_deref(), Some("Counter" | "defaultdict"));
    let id = if is_table { m.plain(&named.value) } else { &named.value }.id()?;
    let own = m.state.heap.get(id);
    let grown = match growth {
        _ if own.is_specimen => return None,
        Growth::Sample(law) if *own == Shape::LIST.with(Vec::new()) => {
            after::sample_of(m, law, rounds, origin)?
        }
        Growth::Table(chances) => {
            after::tallied(own, chances, rounds, effect == Effect::GrowingTable)?
        }
        _ => return None,
    };
    m.state.heap.set(id, grown);
    Some(())
}

/// Makes unknown what an effect changes. There is no way to if it may run the script's own methods.
fn lose(m: &mut Machine, named: &Named, effect: Effect, doubt: &Doubt) -> Option<()> {
    if effect == Effect::Total && named.value.kind().is_some() {
        return after::assign(m, named.place?, doubt.clone().into());
    }
    let is_plain = |own: &Object| !own.is_specimen && !own.slots.iter().any(Value::has_ties);
    let id = m.plain(&named.value).id().filter(|id| is_plain(m.state.heap.get(*id)))?;
    let is_the_librarys =
        Some(id) == named.value.id() || Surroundings::of(m)?.class(&named.value).is_some();
    (effect != Effect::Total && is_the_librarys)
        .then(|| m.state.heap.set(id, Object::lost(doubt.clone())))
}
