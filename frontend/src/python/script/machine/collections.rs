//! Equality, indices and keys, of lists that may be shuffled and of dicts that trials count into.

use std::rc::Rc;

use itertools::Itertools;
use meanwhile_ir::Rational;

use super::context::{Interrupt, Machine, Odds, Outcome, raise};
use super::histories::need_whole;
use super::lookup::has_member;
use super::text::{need_spelling, spelling};
use super::trial::Kept;
use super::unknowns::force;
use crate::python::script::report::{Meaning, NO_LIMIT};
use crate::python::script::values::{
    Blame, Doubt, Form, Holder, Id, Kind, Object, Order, Place, Shape, Symbol, Total, Value,
};

/// The most elements of a list.
pub const LONGEST: usize = 4_000_000;

/// The most elements of a set for which every order is tried.
const MOST_ORDERED: usize = 7;

/// The mean count from which a key is all but sure to come up.
const SURELY_SEEN: i64 = 20;

/// How deep lists in lists are compared.
const DEEPEST: usize = 50;

/// Why an object that a loop of trials keeps track of cannot be looked at during a round.
pub fn during_trials(m: &Machine, id: Id) -> Doubt {
    let blame = Blame::Place(Place { holder: Holder::Object(id), slot: None });
    Doubt {
        blame: Some(blame),
        ..m.new_doubt("it depends on the trials before", &[&Value::Object(id)])
    }
}

// Lists.

/// The number of elements of a list, other than one that trials add to.
pub fn list_length(object: &Object) -> Option<usize> {
    match object.shape {
        Shape::List { hidden, .. } => Some(object.slots.len() - hidden),
        Shape::Repeated(count) | Shape::ByRound(count) => Some(count as usize),
        _ => None,
    }
}

/// The element of a list at an index that lies inside. It is drawn if it is hidden.
pub fn element(m: &mut Machine, id: Id, at: usize) -> Outcome {
    let list = m.state.heap.get(id);
    let (hidden, order) = match list.shape {
        Shape::List { hidden, order } if list.slots[at] == Value::Hidden => (hidden, order),
        Shape::List { .. } => return Ok(list.slots[at].clone()),
        Shape::Repeated(_) => return Ok(list.slots[0].clone()),
        Shape::History(line) => return Err(need_whole(m, line)),
        _ => return Err(Interrupt::Refuse(during_trials(m, id).into())),
    };
    let first = list.slots.len() - hidden;
    let counts =
        Vec::from_iter(list.slots[first..].iter().dedup_with_count().map(|(count, _)| count));
    let odds = match order {
        Order::Unknown if hidden > MOST_ORDERED && m.context.sampling.is_none() => {
            return Err(Interrupt::Refuse(unordered(m, id).into()));
        }
        Order::Unknown => {
            m.context.undecided = Some(unordered(m, id));
            Odds::Any(counts.len())
        }
        Order::Uniform if counts.iter().all_equal() => Odds::Even(counts.len()),
        Order::Uniform => {
            let chances = counts.iter().map(|count| Rational::new(*count as i64, hidden as i64));
            Odds::Shares(Rc::new(Vec::from_iter(chances).into()))
        }
    };
    m.charge(hidden / 4);
    let drawn = first + counts[..m.choose(odds)?].iter().sum::<usize>();
    let list = m.state.heap.get_mut(id);
    list.slots[at] = list.slots.remove(drawn);
    list.shape = if hidden == 1 { Shape::LIST } else { Shape::List { hidden: hidden - 1, order } };
    Ok(list.slots[at].clone())
}

fn unordered(m: &Machine, id: Id) -> Doubt {
    let doubt = during_trials(m, id);
    let why = "it depends on an order that is not known, such as that of a set".into();
    Doubt { why, blame: doubt.blame.filter(|_| !m.state.heap.is_young(id)), ..doubt }
}

/// Makes a list an ordinary one, with every element in its place.
pub fn reveal(m: &mut Machine, id: Id) -> Outcome<()> {
    let list = m.state.heap.get(id);
    match (&list.shape, list_length(list)) {
        (Shape::List { hidden: 0, .. }, _) => Ok(()),
        (Shape::List { .. }, Some(length)) => {
            (0..length).try_for_each(|at| element(m, id, at).map(drop))
        }
        (Shape::Repeated(_), Some(length)) if length <= LONGEST => {
            m.state.heap.set(id, Shape::LIST.with(vec![list.slots[0].clone(); length]));
            m.charge(2 * length);
            Ok(())
        }
        (&Shape::History(line), _) => Err(need_whole(m, line)),
        (Shape::Log | Shape::ByRound(_), _) => Err(Interrupt::Refuse(during_trials(m, id).into())),
        _ => m.refuse("this is not read for a list of such a kind or size", &[&Value::Object(id)]),
    }
}

/// The elements of a list or a tuple, in order.
pub fn elements(m: &mut Machine, items: &Value) -> Outcome<Vec<Value>> {
    let all = match (items.parts(Form::Tuple), items.id()) {
        (Some(parts), _) => parts.to_vec(),
        (_, Some(id)) => reveal(m, id).map(|()| m.state.heap.get(id).slots.clone())?,
        _ => return m.refuse("this is no list", &[items]),
    };
    m.charge(all.len() / 4);
    Ok(all)
}

/// The same in any order, which takes no draw.
pub fn contents(m: &mut Machine, items: &Value) -> Outcome<Vec<Value>> {
    match m.object(items) {
        Some(list @ Object { shape: Shape::List { hidden: 1.., .. }, .. }) => Ok(list.contents()),
        _ => elements(m, items),
    }
}

/// A list of these elements, none of which has its place yet.
pub fn hide(mut items: Vec<Value>, order: Order) -> Object {
    if items.iter().all_equal() {
        return Shape::LIST.with(items);
    }
    items.sort_by(Value::rank);
    let hidden = items.len();
    Shape::List { hidden, order }.with([vec![Value::Hidden; hidden], items].concat())
}

/// The start, the step and the length of a range.
pub fn range(value: &Value) -> Option<(i64, i64, i64)> {
    let [start, stop, step] = value.parts(Form::Range)? else { return None };
    let (start, stop, step) = (start.integer()?, stop.integer()?, step.integer()?);
    let length = (i128::from(stop) - i128::from(start) + i128::from(step)
        - i128::from(step.signum()))
        / i128::from(step);
    Some((start, step, length.max(0) as i64))
}

pub fn new_range(m: &Machine, ends: [i64; 3]) -> Outcome {
    match ends {
        [_, _, 0] => raise("ValueError", "range() arg 3 must not be zero"),
        _ if ends.iter().any(|end| end.unsigned_abs() > 1 << 61) => {
            m.refuse("a range is too long", &[])
        }
        _ => Ok(Value::group(Form::Range, ends.map(Value::from))),
    }
}

/// The index from 0 that one from either end stands for.
pub fn position(index: i64, length: usize) -> Outcome<usize> {
    let at = if index < 0 { index + length as i64 } else { index };
    if (0..length as i64).contains(&at) {
        Ok(at as usize)
    } else {
        raise("IndexError", "index out of range")
    }
}

/// The first index, the step and the number of the elements that a slice takes, if its ends are integers.
pub fn sliced(m: &mut Machine, slice: &[Value], length: usize) -> Outcome<Option<(i64, i64, i64)>> {
    let mut ends = [None; 3];
    for (end, given) in ends.iter_mut().zip(slice).filter(|(_, given)| **given != Value::None) {
        let Value::Number(Kind::Truth | Kind::Integer, number) = force(m, &m.plain(given).clone())?
        else {
            return Ok(None);
        };
        *end = number.clamp((-1_i64 << 61).into(), (1_i64 << 61).into()).to_i64();
    }
    let (step, length) = (ends[2].unwrap_or(1), length as i64);
    if step == 0 {
        return raise("ValueError", "slice step cannot be zero");
    }
    let (least, most) = if step < 0 { (-1, length - 1) } else { (0, length) };
    let clamped = |end: i64| if end < 0 { end + length } else { end }.clamp(least, most);
    let start = ends[0].map_or(if step < 0 { most } else { least }, clamped);
    let stop = ends[1].map_or(if step < 0 { least } else { most }, clamped);
    Ok(Some((start, step, ((stop - start + step - step.signum()) / step).max(0))))
}

// Equality.

/// Whether two values are equal, if that takes no method of a class, no draw and no total.
pub fn equal(m: &Machine, a: &Value, b: &Value) -> Option<bool> {
    equal_within(m, a, b, &mut 1_000_000, DEEPEST)
}

fn equal_within(
    m: &Machine,
    a: &Value,
    b: &Value,
    steps: &mut usize,
    depth: usize,
) -> Option<bool> {
    match (a, b) {
        (Value::Number(_, x), Value::Number(_, y)) => return Some(x == y),
        (Value::Text(x), Value::Text(y)) => return Some(x == y),
        _ if m.spread(&[a, b]).is_some()
            || has_member(m, a, "__eq__")
            || has_member(m, b, "__eq__") =>
        {
            return None;
        }
        _ if m.context.program.is_python2
            && (has_member(m, a, "__cmp__") || has_member(m, b, "__cmp__")) =>
        {
            return None;
        }
        _ => {}
    }
    let (a, b) = (m.plain(a), m.plain(b));
    let mut all = |x: &[Value], y: &[Value]| {
        *steps = steps.checked_sub(x.len())?;
        let mut pairs = x.iter().zip(y).take(if x.len() == y.len() { x.len() } else { 0 });
        let first_unequal = pairs.find_map(|(x, y)| {
            Some(depth.checked_sub(1).and_then(|depth| equal_within(m, x, y, steps, depth)))
                .filter(|own| *own != Some(true))
        });
        first_unequal.unwrap_or(Some(x.len() == y.len()))
    };
    match (a, b, m.object(a), m.object(b)) {
        (Value::Number(_, x), Value::Number(_, y), ..) => Some(x == y),
        _ if a.kind().is_some() && b.kind().is_some() => None,
        _ if a.is_string() && b.is_string() => Some(spelling(a)? == spelling(b)?),
        (Value::Group(x), Value::Group(y), ..) if x.form == y.form => match x.form {
            Form::Tuple => all(x, y),
            _ => (x == y).then_some(true),
        },
        (.., Some(x), Some(y)) if a != b && x.shape.is_list() && y.shape.is_list() => {
            (x.shape == Shape::LIST && y.shape == Shape::LIST).then(|| all(&x.slots, &y.slots))?
        }
        (
            ..,
            Some(Object { shape: Shape::Dict { .. }, .. }),
            Some(Object { shape: Shape::Dict { .. }, .. }),
        ) if a != b => None,
        _ => Some(a == b),
    }
}

/// The first index of an equal value, or -1, if [`equal`] can tell.
pub fn find<'v>(
    m: &Machine,
    among: impl Iterator<Item = &'v Value>,
    wanted: &Value,
) -> Option<i64> {
    for (at, own) in among.enumerate() {
        // Python takes an object to be in a list that has that very object, whatever its `==` says.
        if (own.id().is_some() && own == wanted && m.doubt(own).is_none()) || equal(m, own, wanted)?
        {
            return Some(at as i64);
        }
    }
    Some(-1)
}

// Dicts.

/// A key with plain numbers and strings in the place of others.
pub fn key(m: &mut Machine, value: &Value) -> Outcome {
    match (value, m.shape(value)) {
        (Value::Number(..) | Value::Text(_), _) => Ok(value.clone()),
        (_, Some(shape)) if shape.is_list() || matches!(shape, Shape::Dict { .. }) => {
            raise("TypeError", "unhashable type")
        }
        (Value::Group(group), _) if group.form == Form::Tuple => {
            Ok(Value::tuple(group.iter().map(|part| key(m, part)).collect::<Outcome<Vec<_>>>()?))
        }
        _ if value.is_string() => Ok((*need_spelling(m, value)?).into()),
        _ => force(m, value),
    }
}

/// The index of a key, or -1, if [`equal`] can tell.
///
/// An earlier trial may have added any key to an open dict. Both cases are run, and must agree.
pub fn find_key(m: &mut Machine, id: Id, key: &Value) -> Outcome<Option<i64>> {
    let dict = m.state.heap.get(id);
    let (found, count) = (find(m, dict.slots.iter().step_by(2), key), dict.slots.len() / 2);
    let is_open = matches!(dict.shape, Shape::Dict { is_open: true, .. });
    m.charge(count / 4);
    match found {
        None if is_open => Err(Interrupt::Refuse(during_trials(m, id).into())),
        Some(-1) if is_open && !m.state.marks.absent.contains(&(id, key.clone())) => {
            let total = cell(m, id, key)?;
            m.context.undecided = Some(during_trials(m, id));
            if m.choose(Odds::Any(2))? == 1 {
                m.state.marks.absent.push((id, key.clone()));
                return Ok(found);
            }
            m.state.heap.get_mut(id).slots.extend([key.clone(), total.into()]);
            Ok(Some(count as i64))
        }
        _ => Ok(found),
    }
}

/// The total that an open dict has for a key, where one that it lacks counts as 0.
fn cell(m: &mut Machine, id: Id, key: &Value) -> Outcome<Total> {
    let mut is_young = false;
    key.each_leaf(&mut |leaf| is_young |= leaf.id().is_some_and(|own| m.state.heap.is_young(own)));
    let refusal = Interrupt::Refuse(during_trials(m, id).into());
    // `1`, `1.0` and `True` are one key, and must have one total.
    let known = m
        .context
        .trial
        .iter()
        .flat_map(|trial| &trial.kept)
        .filter(|kept| kept.place.holder == Holder::Object(id));
    let key = known
        .filter_map(|kept| kept.key.as_ref())
        .find(|own| equal(m, own, key) == Some(true))
        .unwrap_or(key)
        .clone();
    let Some(trial) = m.context.trial.as_mut().filter(|_| !is_young) else { return Err(refusal) };
    let place = Place { holder: Holder::Object(id), slot: None };
    Ok(Total::of(Kind::Integer, Symbol::Kept(trial.keep(Kept { place, key: Some(key) }))))
}

/// Sets the value at an index that [`find_key`] has given.
pub fn set_at(m: &mut Machine, id: Id, index: i64, key: &Value, value: &Value) -> Outcome<()> {
    let mut value = value.clone();
    if index < 0 && matches!(m.state.heap.get(id).shape, Shape::Dict { is_open: true, .. }) {
        let Some(amount) = value.to_total() else {
            return Err(Interrupt::Refuse(during_trials(m, id).into()));
        };
        value = cell(m, id, key)?.plus(&amount).into();
        m.state.marks.absent.retain(|own| own.0 != id || own.1 != *key);
    }
    let slots = &mut m.state.heap.get_mut(id).slots;
    match usize::try_from(index).ok().and_then(|at| slots.get_mut(2 * at + 1)) {
        Some(slot) => *slot = value,
        None => slots.extend([key.clone(), value]),
    }
    Ok(())
}

/// The keys of a dict.
///
/// A run may lack a key that only trials add, and whoever goes through the keys sees a count only
/// where it is not 0. From then on the counts are limits, and no longer means.
pub fn keys(m: &mut Machine, id: Id) -> Outcome<Vec<Value>> {
    match m.state.heap.get(id).shape {
        Shape::Dict { is_open: true, .. } => {
            return Err(Interrupt::Refuse(during_trials(m, id).into()));
        }
        Shape::Dict { is_tallied: true, .. } if m.context.trial.is_some() => {
            m.state.marks.is_limit = true
        }
        Shape::Dict { is_tallied: true, .. } => {
            if !m.state.users_positions().any(|(frame, at)| frame.code.notes[at].ignores_order) {
                m.context.key_order.get_or_insert(m.state.span());
            }
            if is_sparse(m.state.heap.get(id)) {
                return m.refuse(NO_LIMIT, &[&Value::Object(id)]);
            }
            let span = m.state.span();
            for value in m.state.heap.get_mut(id).slots.iter_mut().skip(1).step_by(2) {
                if let Value::Figure(figure) = value {
                    if is_rare(&Value::Figure(figure.clone())) {
                        m.state.marks.is_limit = true;
                        m.context.rare_keys.get_or_insert(span);
                    }
                    *value = figure.weakened(Meaning::Limit).into();
                }
            }
        }
        Shape::Dict { .. } => {}
        _ => return m.refuse("this is no dict", &[&Value::Object(id)]),
    }
    let keys = Vec::from_iter(m.state.heap.get(id).slots.iter().step_by(2).cloned());
    m.charge(keys.len() / 4);
    Ok(keys)
}

/// Whether a dict has the keys that it had. A new key comes last, so their number and the last one tell.
pub fn still_has_keys(m: &Machine, dict: &Value, keys: &Value) -> bool {
    let (now, keys) = (
        m.object(dict).map_or(&[][..], |own| &own.slots),
        keys.parts(Form::Tuple).unwrap_or_default(),
    );
    now.len() == 2 * keys.len() && now.iter().rev().nth(1) == keys.last()
}

/// Whether a run may well lack the key of a tallied dict that has this count.
pub fn is_rare(count: &Value) -> bool {
    matches!(count, Value::Figure(own) if own.sides.abs().low < SURELY_SEEN.into())
}

/// Whether the trials are too few for a tallied dict to be near its limit, as 60 birthdays are for 365 days.
fn is_sparse(dict: &Object) -> bool {
    let counts = dict
        .slots
        .iter()
        .skip(1)
        .step_by(2)
        .filter_map(Value::to_figure)
        .map(|own| own.sides.abs().low);
    let (few, many): (Vec<_>, Vec<_>) = counts.partition(|count| *count < (SURELY_SEEN / 4).into());
    few.into_iter().sum::<Rational>() * Rational::from(10) > many.into_iter().sum()
}
