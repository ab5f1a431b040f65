//! Settles what is measured, and refuses a measure that has no meaning for the program.

use meanwhile_ir::{Measure, ProcedureId, Task};

use crate::lower::Lowered;
use crate::{Diagnostics, Language, Note, Source};

/// The measure for a question about PWHILE or pGCL that names none.
pub fn default(
    lowered: &Lowered,
    entry: ProcedureId,
    language: Language,
    has_post: bool,
) -> Measure {
    match language {
        _ if has_post => Measure::Value,
        _ if lowered.ticks && !lowered.returns_value[entry.0] => Measure::Cost,
        Language::Pgcl => Measure::Steps,
        _ => Measure::Value,
    }
}

/// Fills in the default measure. A post of 0 next to a cost is how other tools ask for that, and
/// is dropped.
pub fn settle(
    asked: &mut Option<Measure>,
    post: &mut Option<String>,
    default: Measure,
) -> Result<Measure, Diagnostics> {
    let measure = match (*asked, post.as_deref().map(str::trim)) {
        (Some(measure), _) if measure.is_of_post() => measure,
        (Some(measure), None | Some("0")) => {
            *post = None;
            measure
        }
        (Some(measure), Some(_)) => {
            let message =
                format!("a post other than 0 cannot be added to the measure `{}`", measure.name());
            let note = Note::unplaced(message).help("ask for the two one at a time");
            return Err(Diagnostics::error(&Source::new("--post", ""), note));
        }
        (None, _) => default,
    };
    Ok(*asked.insert(measure))
}

/// Fails if `observe`, the demon and the measure do not go together.
pub fn check(task: &Task, source: &Source) -> Result<(), Diagnostics> {
    const NO_DEMON: &str = "put a draw or a rule of your own in its place";
    let note = match (task.observation(), task.demonic_choice()) {
        (Some(_), Some(choice)) => {
            Note::new(choice.span, "a program with `observe` cannot have a demonic choice")
                .help(NO_DEMON)
        }
        (Some(observation), None) if !task.measure.is_of_post() => {
            let message =
                format!("`observe` does not go with the measure `{}`", task.measure.name());
            let help = "count in a variable, and return that or name it in `--post`";
            Note::new(observation.span, message).help(help)
        }
        (None, Some(choice)) if task.measure == Measure::Variance => {
            Note::new(choice.span, "a program with a demonic choice has no variance").help(NO_DEMON)
        }
        _ => return Ok(()),
    };
    Err(Diagnostics::error(source, note))
}
