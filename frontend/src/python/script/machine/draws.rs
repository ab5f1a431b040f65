//! The primitives of chance.

use std::rc::Rc;

use meanwhile_ir::Rational;
use rand::Rng;

use super::context::{Machine, Odds, Outcome, raise};
use super::reals::new_real;
use super::unknowns::force;
use crate::python::script::values::{Doubt, Kind, Shape, Value, to_float};

/// The most trials of a binomial draw whose chances are written out.
const MOST_TRIALS: i64 = 2_000;

/// A real of a simulation is one of so many.
const GRID: i64 = 1 << 30;

fn number(m: &mut Machine, value: &Value) -> Outcome<Rational> {
    match force(m, value)? {
        Value::Number(_, number) => Ok(number),
        _ => m.refuse("a draw is given something that is no number", &[value]),
    }
}

fn with_chances(m: &mut Machine, chances: Vec<Rational>) -> Outcome<usize> {
    m.charge(chances.iter().map(|chance| 2 + chance.bits() as usize / 16).sum());
    // What is sure is no draw.
    match chances.iter().position(Rational::is_one) {
        Some(sure) => Ok(sure),
        None => m.choose(Odds::Shares(Rc::new(chances.into()))),
    }
}

pub fn uniform(m: &mut Machine, low: &Value, high: &Value) -> Outcome {
    let (low, high) = (number(m, low)?, number(m, high)?);
    // The same on every machine, however wide its `usize` is.
    let count = (high - &low + Rational::ONE).to_i64().and_then(|count| u32::try_from(count).ok());
    match count {
        Some(0) => raise("ValueError", "empty range"),
        Some(count) => Ok(Value::Number(
            Kind::Integer,
            low + Rational::from(m.choose(Odds::Even(count as usize))? as i64),
        )),
        None => Ok(Doubt::new(m.state.span(), "a draw has too many outcomes").into()),
    }
}

pub fn weighted(m: &mut Machine, weights: &[Value]) -> Outcome {
    let weights = weights.iter().map(|weight| number(m, weight)).collect::<Outcome<Vec<_>>>()?;
    let total: Rational = weights.iter().cloned().sum();
    if !total.is_positive() || weights.iter().any(Rational::is_negative) {
        return m.refuse("a weight is negative, or all are 0", &[]);
    }
    Ok(with_chances(m, weights.iter().map(|weight| weight / &total).collect())?.into())
}

pub fn binomial(m: &mut Machine, trials: &Value, chance: &Value) -> Outcome {
    let (trials, chance) = (number(m, trials)?.to_i64().unwrap_or(-1), number(m, chance)?);
    if trials < 0 || chance.is_negative() || chance > Rational::ONE {
        return m.refuse("a draw is given a chance or a count that it cannot have", &[]);
    }
    if let Some(sampling) = m.context.sampling.as_mut().filter(|_| trials < 1 << 26) {
        let level = to_float(&chance);
        let hits = (0..trials).filter(|_| sampling.generator.random::<f64>() < level).count();
        m.state.marks.has_drawn = true;
        m.charge(trials as usize / 4);
        return Ok(hits.into());
    }
    if trials > MOST_TRIALS {
        return Ok(Doubt::new(m.state.span(), "a draw has too many outcomes").into());
    }
    let (miss, mut ways) = (Rational::ONE - &chance, Rational::ONE);
    let chances = (0..=trials).map(|hits| {
        let own = &ways * &chance.pow(hits as u32) * miss.pow((trials - hits) as u32);
        ways *= &Rational::new(trials - hits, hits + 1);
        own
    });
    Ok(with_chances(m, chances.collect())?.into())
}

pub fn real(m: &mut Machine) -> Value {
    if let Some(sampling) = &mut m.context.sampling {
        m.state.marks.has_drawn = true;
        return Value::Number(
            Kind::Float,
            Rational::new(sampling.generator.random_range(1..GRID), GRID),
        );
    }
    // Though nothing may ever look at it, a round that draws one is a trial.
    m.state.marks.has_drawn |= m.context.trial.is_some();
    let ends = [Rational::ZERO, Rational::ONE].map(|end| Value::Number(Kind::Float, end));
    let between = m.state.heap.add(Shape::Between.with(ends.into()));
    between.id().map_or(between, |id| new_real(id, Rational::ONE, Rational::ZERO))
}

/// A seed is ignored, unless every trial sets the same one, and so repeats the first.
pub fn note_seed(m: &mut Machine, seed: &Value) -> Outcome {
    let varies = match seed {
        Value::Unknown(doubt) => doubt.blame.is_some(),
        other => matches!(other, Value::Round | Value::Total(_) | Value::Inert),
    };
    let is_again =
        m.context.seed.as_ref().is_some_and(|own| own.1 == *seed) && m.state.marks.has_drawn;
    if !varies && (m.context.trial.is_some() || (is_again && m.state.is_in_counting_loop())) {
        let why =
            "every trial sets the same seed, and so repeats the first; set it before the loop";
        return Err(m.abandonment(why).into());
    }
    if !varies
        && m.context.seed.as_ref().is_some_and(|own| own.1 == *seed && own.0 != m.state.span())
    {
        m.context.is_seed_repeated = true;
    }
    m.context.seed = Some((m.state.span(), seed.clone()));
    Ok(Value::None)
}
