//! What the rounds of an outlined loop leave in the state.

use std::rc::Rc;

use itertools::Itertools;
use meanwhile_ir::Rational;

use super::laws::Law;
use crate::python::script::machine::{Machine, sample};
use crate::python::script::report::Meaning;
use crate::python::script::values::{self, Figure, Interval, Kind, Object, Place, Shape, Value};

/// The longest list of counts that is written out.
const MOST_COUNTS: i64 = 100_000;

pub fn assign(m: &mut Machine, place: Place, value: Value) -> Option<()> {
    *m.state.slots_mut(place.holder).get_mut(place.slot?)? = value;
    Some(())
}

/// The sample that a list becomes. `origin` is the number of the loop.
///
/// Nothing is known of how the elements of two lists go together. So each sample has a number of its
/// own, but descends from the loop's, and the machine refuses to pair them.
pub fn sample_of(m: &mut Machine, law: Law, rounds: i64, origin: usize) -> Option<Object> {
    let (elements, chances): (Vec<_>, Vec<_>) = law.into_iter().unzip();
    m.context.loops += 1;
    let (lineage, shares) = (vec![m.context.loops, origin], Rc::new(chances.into()));
    let rows = elements.into_iter().map(|own| Value::tuple(Vec::from_iter(own)));
    sample(m, Rc::new(values::Law { lineage, rounds, shares }), rows.collect())
}

/// A list or a dict of counts, once each key has been counted with its chance in each round.
pub fn tallied(
    table: &Object,
    chances: Vec<(Option<Value>, Interval)>,
    rounds: i64,
    grows: bool,
) -> Option<Object> {
    let mut table = match table.shape {
        Shape::Repeated(count @ ..=MOST_COUNTS) => {
            Shape::LIST.with(vec![table.slots[0].clone(); count as usize])
        }
        Shape::List { hidden: 0, .. } => table.clone(),
        Shape::Dict { is_open: false, is_tallied } if grows || !is_tallied => table.clone(),
        _ => return None,
    };
    let counted = chances.into_iter().filter_map(|(key, chance)| Some((key?, chance)));
    for (key, chance) in counted.sorted_by(|a, b| a.0.rank(&b.0)) {
        let slot = match table.shape.is_list() {
            true => {
                let (index, length) = (key.integer().filter(|_| !grows)?, table.slots.len() as i64);
                (-length..length).contains(&index).then(|| index.rem_euclid(length) as usize)?
            }
            false => slot_of(&mut table, key, grows)?,
        };
        let mean = chance.scaled(&Rational::from(rounds));
        let growth = {
            // Nothing is known of the steps, which are taken to be about 1.
            let steps = mean.abs().high / Rational::from(rounds);
            Figure::total(Kind::Integer, mean, Meaning::Mean, rounds, &steps)
        };
        table.slots[slot] = table.slots[slot].to_figure()?.plus(&growth).into();
    }
    Some(table)
}

/// Where a dict has the value of a key.
fn slot_of(table: &mut Object, key: Value, grows: bool) -> Option<usize> {
    let mut is_plain = true;
    let mut keys = table.slots.iter().step_by(2);
    keys.clone().for_each(|own| {
        own.each_leaf(&mut |leaf| {
            is_plain &= matches!(leaf, Value::None | Value::Number(..) | Value::Text(_))
        });
        is_plain &= !matches!(own, Value::Group(_)) || own.parts(values::Form::Tuple).is_some();
    });
    match keys.position(|own| own.rank(&key).is_eq()) {
        _ if !is_plain => None,
        Some(at) => Some(2 * at + 1),
        None if grows => {
            table.slots.extend([key, 0_i64.into()]);
            table.shape = Shape::Dict { is_open: false, is_tallied: true };
            Some(table.slots.len() - 1)
        }
        None => None,
    }
}
