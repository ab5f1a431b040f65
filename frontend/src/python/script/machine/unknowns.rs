//! What comes of a number that an operation cannot use: an unknown value, a refusal or a lesson.

use super::context::{Halt, Machine, Outcome};
use super::trial::Head;
use crate::python::script::values::{Blame, Doubt, Figure, Form, Noise, Snag, Value};

/// How often more of the long trials in a sample may be told apart.
const DEEPEST: usize = 3;

pub const CONTINUOUS: &str = "it depends on the value of a continuous draw";

/// What comes of an operation that cannot be done with these operands.
pub fn vague(m: &mut Machine, why: &str, operands: &[&Value]) -> Outcome {
    if let Some(spread) = m.spread(operands) {
        return Ok(spread);
    }
    let mut doubt = m.new_doubt(why, operands);
    let only_looks = m.state.only_looks();
    let mut is_counted = false;
    for operand in operands {
        match (operand, &mut m.context.trial) {
            (Value::Round, Some(trial)) => {
                trial.uses_round |= !only_looks;
                (doubt.why, doubt.blame) =
                    ("it depends on the number of the trial".into(), Some(Blame::Round));
            }
            (Value::Total(total), Some(trial)) if let Some((number, _)) = total.kept().next() => {
                trial.uses_round |= !only_looks && matches!(trial.head, Head::Test(..));
                let blame = Some(Blame::Place(trial.kept[number].place));
                return Ok(
                    Doubt { why: "it depends on the trials before".into(), blame, ..doubt }.into()
                );
            }
            (Value::Total(_), _) => is_counted = true,
            _ if operand.parts(Form::Real).is_some() => doubt.why = CONTINUOUS.into(),
            _ => {}
        }
    }
    let mut is_lesson = false;
    for operand in operands {
        if let Value::Total(total) = operand {
            is_lesson |= m.context.lessons.counters.inspect(total, None);
        }
    }
    if is_counted {
        doubt.why = "it needs the very value of a counter that has no bound".into();
    }
    if is_lesson { Err(Halt::Learned.into()) } else { Ok(doubt.into()) }
}

pub fn of_figure(m: &mut Machine, figure: Result<Figure, Snag>, operands: &[&Value]) -> Outcome {
    match figure {
        Ok(figure) => Ok(figure.into()),
        Err(Snag::Vague(why)) => vague(m, why, operands),
        Err(Snag::Tail) if m.context.lessons.depth >= DEEPEST => {
            vague(m, "it depends on the rare trials that go on for very long", operands)
        }
        Err(Snag::Tail) => {
            m.context.lessons.depth += 1;
            Err(Halt::Learned.into())
        }
    }
}

/// A plain number in the place of any, for a test or an index. Other values are given back.
pub fn force(m: &mut Machine, value: &Value) -> Outcome {
    match value {
        Value::Figure(figure)
            if let (Noise::Settled, Some(limit)) = (&figure.noise, figure.sides.exact()) =>
        {
            m.state.marks.is_limit = true;
            Ok(Value::Number(figure.kind, limit.clone()))
        }
        Value::Figure(figure) if figure.spread().is_some_and(|own| own.is_tail) => {
            let unknown = of_figure(m, Err(Snag::Tail), &[value])?;
            m.refuse("", &[&unknown])
        }
        Value::Number(..) | Value::Infinite(_) => Ok(value.clone()),
        _ if value.kind().is_some() => {
            let unknown = vague(m, "it needs the very value of a total over the trials", &[value])?;
            m.refuse("", &[&unknown])
        }
        _ if m.spread(&[value]).is_some() => m.refuse("it depends on a clock or a plot", &[value]),
        _ => Ok(value.clone()),
    }
}
