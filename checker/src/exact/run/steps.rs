//! What an assignment, a draw or a coin does to a path.

use itertools::Itertools;
use meanwhile_ir::{Distribution, Expr, Var};

use super::path::{AFTER_A_CALL, Path, Trail};
use crate::exact::algebra::{Form, Gap, Poly};
use crate::exact::trace::{Law, Range};
use crate::exact::values::Values;

/// A draw with at most so many outcomes has a path for each.
const FEW_OUTCOMES: i64 = 32;

pub const DEMON: Gap = Gap::Outside("a choice is the demon's");

/// The paths after an assignment.
pub fn assign(path: &Path, var: Var, value: &Expr, trail: &mut Trail) -> Result<Vec<Path>, Gap> {
    let cases = path.cases(|values| values.of(value))?.into_iter().map(|(mut path, value)| {
        trail.note_growth(&value);
        path.state.insert(var, value);
        path
    });
    Ok(cases.collect())
}

/// The paths after a draw.
pub fn draw(
    path: &Path,
    var: Var,
    from: &Distribution,
    trail: &mut Trail,
) -> Result<Vec<Path>, Gap> {
    let mut after = Vec::new();
    if let Distribution::Discrete(cases) = from {
        let chances =
            |values: &Values| distribution(values, values.of_all(cases.iter().map(|(p, _)| p))?);
        for (path, chances) in valid(path, chances)? {
            for (chance, (_, value)) in chances.iter().zip(cases) {
                if let Some(path) = path.with_chance(chance)? {
                    after.extend(assign(&path, var, value, trail)?);
                }
            }
        }
        return Ok(after);
    }
    for (path, law) in valid(path, |values| law(values, from))? {
        if law.symbols().into_iter().any(|x| path.awaits(x)) {
            return Err(AFTER_A_CALL);
        }
        law.arguments().iter().for_each(|argument| trail.note_growth(argument));
        let (first, last) = law.ends();
        let span = last.and_then(|last| (last - &first).as_constant()?.to_i64());
        let outcomes = match span.filter(|span| *span < FEW_OUTCOMES) {
            Some(span) => {
                let outcome =
                    |k: Poly| Ok(path.with_chance(&law.chance(&k)?)?.map(|path| (path, k)));
                (0..=span)
                    .map(|k| outcome(first.plus(k)))
                    .flatten_ok()
                    .collect::<Result<_, Gap>>()?
            }
            None => {
                let outcome = trail.new_symbol();
                let support = law.support(outcome);
                vec![(trail.bind(&path, Range::Draw(outcome, law), &support), outcome.into())]
            }
        };
        for (mut path, outcome) in outcomes {
            path.state.insert(var, outcome.into());
            after.push(path);
        }
    }
    Ok(after)
}

/// The paths after a coin, each with whether it came up on the side that has this chance.
pub fn flip(path: &Path, chance: &Expr) -> Result<Vec<(Path, bool)>, Gap> {
    let both = |values: &Values| {
        let chance = values.of(chance)?;
        distribution(values, vec![chance.clone(), Form::from(1) - chance])
    };
    let mut after = Vec::new();
    for (path, chances) in valid(path, both)? {
        for (chance, side) in chances.iter().zip([true, false]) {
            after.extend(path.with_chance(chance)?.map(|path| (path, side)));
        }
    }
    Ok(after)
}

/// The cases of a path in which a draw is valid. In the others the run stops.
fn valid<T>(
    path: &Path,
    arguments: impl Fn(&Values) -> Result<Option<T>, Gap>,
) -> Result<Vec<(Path, T)>, Gap> {
    let cases = path.cases(arguments)?;
    if path.postponed.is_some() && cases.iter().any(|(_, arguments)| arguments.is_none()) {
        return Err(AFTER_A_CALL);
    }
    Ok(cases.into_iter().filter_map(|(path, arguments)| Some((path, arguments?))).collect())
}

/// The chances, if they are those of a distribution.
fn distribution(values: &Values, chances: Vec<Form>) -> Result<Option<Vec<Form>>, Gap> {
    let excess = chances.iter().cloned().sum::<Form>() - Form::from(1);
    Ok(values
        .are_non_negative(chances.iter().cloned().chain([-&excess, excess]))?
        .then_some(chances))
}

/// The law of a draw other than `Discrete`, if its arguments are valid.
fn law(values: &Values, from: &Distribution) -> Result<Option<Law>, Gap> {
    let arguments = values.of_all(from.arguments())?;
    let integer = |position: usize| {
        arguments[position]
            .as_integer()
            .cloned()
            .ok_or(Gap::Outside("an argument may be no integer"))
    };
    let (one, [a, b, c]) =
        (Form::from(1), [0, 1, 2].map(|k| arguments.get(k).cloned().unwrap_or_default()));
    let (law, slacks) = match from {
        Distribution::Uniform(..) => (Law::Uniform(integer(0)?, integer(1)?), vec![b - a]),
        Distribution::Binomial(..) => (Law::Binomial(integer(0)?, b.clone()), vec![a, one - &b, b]),
        Distribution::Hypergeometric(..) => (
            Law::Hypergeometric(integer(0)?, integer(1)?, integer(2)?),
            vec![&a - &b, a - &c, b, c],
        ),
        Distribution::Geometric(_) if values.are_non_negative([-&a])? => return Ok(None),
        Distribution::Geometric(_) => (Law::Geometric(a.clone()), vec![one - a]),
        Distribution::Discrete(_) | Distribution::Choose(..) => return Err(DEMON),
    };
    Ok(values.are_non_negative(slacks)?.then_some(law))
}
