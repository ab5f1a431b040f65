//! The warnings about a problem that take more than reading it: an assumption that no input
//! meets, and the mishaps that a short search of runs finds.

use itertools::Itertools;
use meanwhile_explorer::simulate::{Mishap, MishapKind, mishaps, mishaps_at};
use meanwhile_frontend::{self as frontend, Note, Severity, limits};
use meanwhile_ir::{Budget, Cause, Cond, Distribution, Rational, Stop, Task, Var, abridged};

use super::region::may_hold;
use super::{Diagnostics, Inputs, Problem};
use crate::stack::deep;

/// The work for showing that an assumption leaves no input.
const WORK: u64 = 200_000;

/// The characters of a number that a message shows.
const NUMBER_BYTES: usize = 40;

impl Problem {
    /// What has a meaning, but perhaps not the intended one.
    ///
    /// That includes each place where a short search finds a run that stops at an invalid draw,
    /// index or divisor, unless only inputs such as a negative size lead there.
    pub fn warnings(&self) -> Diagnostics {
        self.warnings_at(&[])
    }

    /// As [`Problem::warnings`], and also for runs from each of these points that gives all inputs.
    pub fn warnings_at(&self, points: &[Inputs]) -> Diagnostics {
        self.warnings_within(points, &Budget::unlimited())
    }

    pub(crate) fn warnings_within(&self, points: &[Inputs], budget: &Budget) -> Diagnostics {
        let (task, source) = (self.task(), &self.source().inner);
        let values = |at| self.state(at).and_then(|state| state.values_of(task.inputs())).ok();
        let mut warnings = self.reader_warnings().clone();
        deep(|| {
            if leaves_no_input(task, budget) == Ok(true) {
                let note = Note::unplaced("no input meets the assumption, so every bound holds");
                let note = note.help(
                    "a `param` lies strictly between 0 and 1, and every other input is an integer",
                );
                warnings.append(frontend::Diagnostics::new(Severity::Warning, source, [note]));
            }
            let asked = points.iter().filter_map(values).filter(|values| !values.is_empty());
            let found = asked.flat_map(|values| mishaps_at(task, &values)).chain(mishaps(task));
            let is_new = |mishap: &Mishap| {
                self.reader_warnings().iter().all(|known| known.note.span != Some(mishap.span))
            };
            let found = found.filter(is_new).unique_by(|mishap| mishap.span).take(limits::MESSAGES);
            let notes = found.map(|mishap| note(task, &mishap));
            warnings.append(frontend::Diagnostics::new(Severity::Warning, source, notes));
        });
        Diagnostics(warnings)
    }
}

fn leaves_no_input(task: &Task, budget: &Budget) -> Result<bool, Stop> {
    if task.assume == Cond::Constant(true) {
        return Ok(false);
    }
    Ok(!may_hold(task, &Cond::Constant(true), &budget.portion(WORK))?)
}

fn note(task: &Task, mishap: &Mishap) -> Note {
    let when = circumstances(task, mishap);
    let (fault, help) = match &mishap.kind {
        MishapKind::NegativeTick(amount) => {
            return frontend::negative_tick(
                mishap.span,
                &format!(": this one is {}{when}", short(amount)),
            );
        }
        MishapKind::Guard(cause, value) => guard(task, *cause, value.as_ref()),
        MishapKind::Coin(p) => probability(p),
        MishapKind::Draw(distribution, arguments) => draw(distribution, arguments),
    };
    let effect = if task.measure.is_of_post() { "counts as 0" } else { "costs no more" };
    Note::new(mishap.span, format!("a run can stop here, and then {effect}: {fault}{when}"))
        .help(help)
}

/// The state and the inputs, as in " when k = 4, from n = 12".
fn circumstances(task: &Task, mishap: &Mishap) -> String {
    let list = |values: &mut dyn Iterator<Item = &(Var, Rational)>| {
        let named = values.filter_map(|(var, value)| {
            Some(format!("{} = {}", task.program.variable(*var).known_as()?, short(value)))
        });
        named.format(", ").to_string()
    };
    let state = list(&mut mishap.state.iter());
    let inputs = list(&mut mishap.inputs.iter().filter(|input| !mishap.state.contains(input)));
    let part = |words, list: String| if list.is_empty() { list } else { format!("{words} {list}") };
    part(" when", state) + &part(", in a run from", inputs)
}

/// What is at fault, and the advice.
type Words = (String, &'static str);

fn guard(task: &Task, cause: Cause, value: Option<&Rational>) -> Words {
    let value = value.map(|value| format!(" {}", short(value))).unwrap_or_default();
    match cause {
        Cause::Index(array) => (
            match task.program.array(array).known_as() {
                Some(name) => format!("the index{value} lies outside `{name}`"),
                None => format!("the index{value} lies outside the list"),
            },
            "`a[n]` has the indices 0 to n - 1, and both `for` and `Uniform` include their upper end",
        ),
        Cause::Raised(why) => {
            (why.to_owned(), "Python raises an exception; test for that case first")
        }
        Cause::NegativeLength => {
            (format!("the length{value} is negative"), "test for that case first")
        }
        Cause::NegativeExponent => {
            (format!("the exponent{value} is negative"), "test for that case first")
        }
        Cause::NegativeFactorial => {
            (format!("the argument{value} of `fact` is negative"), "test for that case first")
        }
        Cause::SmallDivisor => {
            (format!("the divisor{value} is below 1"), "test for that case first")
        }
        Cause::ZeroDivisor | Cause::Asked => {
            ("the divisor is 0".to_owned(), "test for that case first")
        }
    }
}

fn probability(p: &Rational) -> Words {
    let help = match p.is_positive() {
        true => "a draw is invalid with a probability above 1; `min(p, 1)` caps it",
        false if p.is_zero() => {
            "`Geometric` is invalid with the probability 0; test for that case first"
        }
        false => "a draw is invalid with a probability below 0; `max(p, 0)` caps it",
    };
    (format!("the probability is {}", short(p)), help)
}

fn draw(distribution: &Distribution, arguments: &[Rational]) -> Words {
    let is_improper = |p: &&Rational| p.is_negative() || **p > Rational::ONE;
    match (distribution, arguments) {
        (Distribution::Discrete(_), _) => match arguments.iter().step_by(2).find(is_improper) {
            Some(p) => probability(p),
            None => {
                let total = short(&arguments.iter().step_by(2).cloned().sum());
                (
                    format!("the probabilities add up to {total}"),
                    "a draw is invalid unless they add up to 1",
                )
            }
        },
        (Distribution::Binomial(..), [trials, _]) if trials.is_negative() => (
            format!("there are {} trials", short(trials)),
            "a draw is invalid with a negative count; test for that case first",
        ),
        (Distribution::Binomial(..) | Distribution::Geometric(_), [.., p]) => probability(p),
        (Distribution::Hypergeometric(..), _) => (
            format!("the arguments are {}", arguments.iter().map(short).join(", ")),
            "`Hypergeometric(N, K, n)` is invalid unless `K` and `n` lie between 0 and `N`",
        ),
        _ => (
            format!("the range {} is empty", arguments.iter().map(short).join("..")),
            "a draw is invalid with an empty range; test for that case first",
        ),
    }
}

fn short(number: &Rational) -> String {
    abridged(&number.to_string(), NUMBER_BYTES)
}
