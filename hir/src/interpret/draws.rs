//! What each draw gives, in terms of one source of chance: a choice among some options.

use meanwhile_ir::{Cause, Rational};

use super::value::{Halt, Value};
use crate::program::Draw;

/// The most options of one choice.
const MOST_OPTIONS: usize = 10_000;

/// Picks an index, with chances in proportion to these weights.
pub(super) type Chooser<'a> = &'a mut dyn FnMut(&[Rational]) -> Result<usize, Halt>;

pub(super) fn index_below(end: usize, choose: Chooser) -> Result<usize, Halt> {
    match end {
        0 => Err(Halt::Undefined),
        1..=MOST_OPTIONS => choose(&vec![Rational::ONE; end]),
        _ => Err(Halt::TooLong),
    }
}

fn coin(p: &Rational, choose: Chooser) -> Result<bool, Halt> {
    Ok(choose(&[&Rational::ONE - p, p.clone()])? == 1)
}

/// Whether a real lies below a number. The answer narrows the interval that it is known to lie in.
fn is_below(real: &Value, threshold: &Rational, choose: Chooser) -> Result<bool, Halt> {
    let mut ends = real.cell()?.borrow_mut();
    let (low, high) = (ends[0].number()?, ends[1].number()?);
    let cut = threshold.clamp(low, high).clone();
    let is_below = coin(&((&cut - low) / (high - low)), choose)?;
    ends[usize::from(is_below)] = Value::Number(cut);
    Ok(is_below)
}

pub(super) fn draw(draw: Draw, operands: &[Value], choose: Chooser) -> Result<Value, Halt> {
    let numbers: Vec<_> = operands.iter().filter_map(|operand| operand.number().ok()).collect();
    if !draw.checked().admits(&numbers) {
        return Err(if draw == draw.checked() {
            Halt::Stop(Cause::Asked)
        } else {
            Halt::Undefined
        });
    }
    let mut count = 0_usize;
    Ok(match (draw.checked(), operands, &numbers[..]) {
        (Draw::Uniform, _, &[low, high]) => {
            let width = Value::Number(high - low).index(usize::MAX)?;
            Value::Number(low + &Rational::from(index_below(width + 1, choose)? as i64))
        }
        (Draw::Binomial, [trials, _], [_, p]) => {
            for _ in 0..trials.integer()? {
                count += usize::from(coin(p, choose)?);
            }
            count.into()
        }
        (Draw::Geometric, _, [p]) => {
            while !coin(p, choose)? {
                count += 1;
            }
            (count + 1).into()
        }
        (Draw::Hypergeometric, [all, marked, taken], _) => {
            for gone in 0..taken.integer()? {
                let p = Rational::new(marked.integer()? - count as i64, all.integer()? - gone);
                count += usize::from(coin(&p, choose)?);
            }
            count.into()
        }
        (Draw::Discrete, ..) => {
            let chances: Vec<_> = numbers.iter().step_by(2).map(|&p| p.clone()).collect();
            operands[2 * choose(&chances)? + 1].clone()
        }
        (Draw::Coin, _, [p]) => coin(p, choose)?.into(),
        (Draw::Pick, [all], _) => all.parts()?[index_below(all.parts()?.len(), choose)?].clone(),
        (Draw::Weighted, [weights], _) => {
            let weights: Result<Vec<_>, _> =
                weights.parts()?.iter().map(|w| w.number().cloned()).collect();
            choose(&weights?)?.into()
        }
        (Draw::Real, ..) => vec![false.into(), true.into()].into(),
        (Draw::Below, [real, _], [threshold]) => is_below(real, threshold, choose)?.into(),
        (Draw::Floor, [real, ..], &[scale, offset]) => {
            let mut floor = offset.clone().min(offset + scale).floor();
            loop {
                let next = &floor + &Rational::ONE;
                if is_below(real, &(&(&next - offset) / scale), choose)? == scale.is_positive() {
                    break Value::Number(floor);
                }
                floor = next;
            }
        }
        _ => return Err(Halt::Undefined),
    })
}
