//! The primitives of samples, the lists that loops of trials have filled.

use std::rc::Rc;

use itertools::Itertools;
use meanwhile_ir::Rational;

use super::context::{Machine, Odds, Outcome};
use super::lookup::needed;
use super::unknowns::{force, of_figure, vague};
use crate::python::script::report::Meaning;
use crate::python::script::values::{
    Copier, Figure, Form, Interval, Kind, Law, Object, Shape, Snag, Value,
};

/// The field of a sample that has its rows.
const ROWS: &str = "_rows";

/// The object that takes the place of a list, given a tuple for each outcome of a trial.
pub fn sample(m: &mut Machine, law: Rc<Law>, rows: Vec<Value>) -> Option<Object> {
    let class = needed(m, "_samples", "Sample").ok()?;
    let rows = m.state.heap.add(Shape::Rows(law).with(rows));
    Some(Shape::Instance(Rc::new(vec![ROWS.into()])).with(vec![class, Value::None, rows]))
}

pub fn rows<'v>(m: &'v Machine, sample: &Value) -> Outcome<(&'v Rc<Law>, &'v [Value])> {
    match m.object(sample).and_then(|own| m.object(own.field(ROWS)?)) {
        Some(Object { shape: Shape::Rows(law), slots, .. }) => Ok((law, slots)),
        _ => m.refuse("this is no list of trials", &[sample]),
    }
}

pub fn width(m: &mut Machine, sample: &Value) -> Outcome {
    let all = rows(m, sample)?.1;
    let width = all.iter().map(|row| row.parts(Form::Tuple).map(<[Value]>::len)).all_equal_value();
    m.charge(all.len() / 16);
    Ok(width.ok().flatten().map_or(Value::None, Value::from))
}

/// What the trial of this round has added. Samples of one loop get the same outcome.
pub fn row(m: &mut Machine, sample: &Value, round: &Value) -> Outcome {
    let law = rows(m, sample)?.0.clone();
    let origin = law.lineage[0];
    let is_aligned = *round == Value::Round
        && m.context
            .trial
            .as_ref()
            .is_some_and(|trial| trial.is_index && trial.rounds == law.rounds);
    if !is_aligned {
        let unknown = vague(m, "one element of a list of trials is not read", &[round, sample])?;
        return m.refuse("", &[&unknown]);
    }
    let outcome = match m.state.marks.rows.iter().find(|(own, _)| own[0] == origin) {
        Some((_, outcome)) => *outcome,
        None if m
            .state
            .marks
            .rows
            .iter()
            .any(|(own, _)| own.iter().any(|one| law.lineage.contains(one))) =>
        {
            return m
                .refuse("a list of trials is paired with one that was made from it", &[sample]);
        }
        None => {
            let outcome = m.choose(Odds::Shares(law.shares.clone()))?;
            m.state.marks.rows.push((law.lineage.clone(), outcome));
            outcome
        }
    };
    m.state.marks.has_drawn = true;
    if let Some(trial) = m.context.trial.as_mut().filter(|trial| !trial.lineage.contains(&origin)) {
        trial.lineage.extend(law.lineage.iter());
    }
    let row = rows(m, sample)?.1[outcome].clone();
    let mut has_specimens = false;
    row.each_leaf(&mut |leaf| has_specimens |= m.object(leaf).is_some_and(|own| own.is_specimen));
    // Each trial has made objects of its own, even where two have had the same outcome.
    let rows = m.object(sample).and_then(|own| own.field(ROWS)).cloned().unwrap_or_default();
    match m.state.marks.specimens.parts(Form::Tuple) {
        _ if !has_specimens => Ok(row),
        Some([own, copy]) if *own == rows => Ok(copy.clone()),
        Some(_) => m.refuse("two lists of trials with objects in them are paired", &[sample]),
        None => {
            let copy =
                Copier::copy(&m.state.heap.clone(), &mut m.state.heap, &mut Value::clone, &row);
            m.state.marks.specimens = Value::tuple([rows, copy.clone()]);
            Ok(copy)
        }
    }
}

/// What a quantile tends to. Where the share up to a value is just the level, it stays between that and the next.
pub fn quantile(m: &mut Machine, sample: &Value, level: &Value) -> Outcome {
    let level = force(m, level)?.number().cloned().unwrap_or_default();
    let (law, all) = rows(m, sample)?;
    let (mut values, mut tails, mut total) = (Vec::new(), Vec::new(), Rational::ZERO);
    for (row, chance) in all.iter().zip(&law.shares.chances) {
        for item in row.parts(Form::Tuple).unwrap_or_default() {
            total += chance;
            match item {
                Value::Number(kind, number) => values.push((number.clone(), *kind, chance.clone())),
                Value::Figure(figure) if let Some(spread) = figure.spread() => {
                    tails.push(spread.least.clone())
                }
                _ => {
                    return vague(
                        m,
                        "a quantile of these values is not read",
                        &[&item.clone(), sample],
                    );
                }
            }
        }
    }
    m.charge(8 * values.len());
    values.sort();
    let (wanted, mut below) = (&level * &total, Rational::ZERO);
    let is_extreme = level.is_zero() || level.is_one();
    let (mut found, mut tie, mut kind) = (Err(Snag::Tail), None, Kind::Truth);
    for (number, group) in &values.iter().chunk_by(|own| &own.0) {
        if !tails.iter().all(|least| least.as_ref().is_some_and(|least| least > number)) {
            break;
        }
        for (_, own, chance) in group {
            (kind, below) = (kind.max(*own), below + chance);
        }
        if below > wanted || (below == wanted && is_extreme) {
            let sides = Interval { low: tie.unwrap_or(number).clone(), high: number.clone() };
            found = Ok(Figure::settled(
                kind,
                sides,
                if is_extreme { Meaning::Extreme } else { Meaning::Limit },
            ));
            break;
        }
        tie = (below == wanted).then_some(number);
    }
    if found.is_err() && level.is_one() {
        found = Err(Snag::Vague("the greatest value may grow with the trials"));
    }
    of_figure(m, found, &[sample])
}
