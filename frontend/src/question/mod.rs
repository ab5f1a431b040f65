//! Joins a program and the user's question into a task.
//!
//! Defaults are filled in, an `// ARGS:` line is applied, and the infinite part of a claim becomes
//! an assumption. The question as resolved is part of the result, and asking that one again gives
//! the same task.

mod args_line;
mod formulas;
mod infinity;

use std::collections::HashSet;

use itertools::Itertools;
use meanwhile_ir::{Cond, Expr, Measure, ProcedureId, Program, Rational, Task, Var};

use crate::lower::{Lowered, lower_file};
use crate::syntax::{parse_file, parse_formula};
use crate::{Diagnostics, Language, Note, Severity, Source, habits, normal_name};
use formulas::{Formulas, Reader};

/// What the user asks of a program, in the user's words. What is left out has a default.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Question {
    /// The procedure that a run starts in.
    pub entry: Option<String>,
    /// What a finished run is worth.
    pub post: Option<String>,
    /// A condition on the inputs.
    pub assume: Option<String>,
    /// A bound to prove.
    pub prove: Option<String>,
    /// The quantity to bound.
    pub measure: Option<Measure>,
}

/// A program and a question that were understood.
#[derive(Debug, Clone)]
pub struct Reading {
    /// What to bound.
    pub task: Task,
    /// The bound to prove, if one was given.
    pub claim: Option<Expr>,
    /// The question as resolved, with its entry and measure, and each formula on one line with no
    /// comment. It gives this task and claim again.
    pub question: Question,
    /// What has a meaning, but perhaps not the intended one.
    pub warnings: Diagnostics,
}

/// Reads a program and a question about it.
pub fn read(
    source: &Source,
    language: Language,
    question: &Question,
) -> Result<Reading, Diagnostics> {
    let mut warnings = Diagnostics::default();
    let file = parse_file(source, language, &mut warnings)?;
    let lowered = lower_file(&file, source, language, &mut warnings)?;

    let mut question = question.clone();
    let is_open = question.measure.is_none() && question.post.is_none() && question.prove.is_none();
    let mut origin = String::new();
    if language == Language::Pgcl && is_open && args_line::apply(source, &mut question)? {
        origin = format!("{}:1: ", source.name);
    }
    let entry = entry(&lowered.program, question.entry.as_deref(), source)?;
    let measure = measure(&mut question, &lowered, entry, language)?;
    question.entry = Some(lowered.program.procedure(entry).name.clone());
    question.measure = Some(measure);
    if language == Language::Pgcl && measure == Measure::Value && question.post.is_none() {
        let note = Note::unplaced("a pGCL program has no result, so its value is 0");
        let note = note.help("say what to measure with `--post`");
        warnings.append(Diagnostics::new(Severity::Warning, source, [note]));
    }

    let has_result = measure == Measure::Value && language == Language::Pwhile;
    let post = if has_result { Expr::Var(Var::RESULT) } else { Expr::Number(Rational::ZERO) };
    let assume = Cond::Constant(true);
    let mut task = Task { program: lowered.program, entry, measure, post, assume };
    check_input_names(&task, source)?;

    let option = |origin, name, text: &Option<String>| {
        text.as_ref().map(|text| Source::new(format!("{origin}{name}"), text))
    };
    let Formulas { post, assume, claim } =
        Reader { task: &task, language, declarations: &file.declarations }.read(
            option(origin.as_str(), "--post", &question.post).as_ref(),
            option("", "--assume", &question.assume).as_ref(),
            option(origin.as_str(), "--prove", &question.prove).as_ref(),
        )?;
    if let Some(post) = post {
        (task.post, question.post) = (post.meaning, Some(post.text));
    }
    if let Some(assume) = assume {
        (task.assume, question.assume) = (assume.meaning, Some(assume.text));
    }
    let claim = claim.map(|claim| {
        question.prove = Some(claim.text);
        claim.meaning
    });
    Ok(Reading { task, claim, question, warnings })
}

/// Reads a bound as it is printed: in PWHILE's syntax, with `H` and `log2`, over the inputs.
///
/// Where an operand is due, every word but `true`, `false` and `not` is a name, and a name is a
/// function only before `(`. So any variable of a pGCL program can be mentioned as it is.
pub fn read_bound(text: &str, task: &Task) -> Result<Expr, Diagnostics> {
    let (source, reader) = (Source::new("bound", text), bound_reader(task));
    reader.inputs(true).number(&parse_formula(&source, Language::Pwhile)?, &source)
}

/// Reads a condition on the inputs as it is printed, which is like a [bound](read_bound).
pub fn read_condition(text: &str, task: &Task) -> Result<Cond, Diagnostics> {
    let (source, reader) = (Source::new("condition", text), bound_reader(task));
    reader.inputs(true).condition(&parse_formula(&source, Language::Pwhile)?, &source)
}

fn bound_reader(task: &Task) -> Reader<'_> {
    Reader { task, language: Language::Pwhile, declarations: &[] }
}

fn entry(
    program: &Program,
    asked: Option<&str>,
    source: &Source,
) -> Result<ProcedureId, Diagnostics> {
    let names = || program.procedures.iter().map(|procedure| procedure.name.as_str());
    let find = |wanted: &str| names().position(|name| name == wanted).map(ProcedureId);
    let Some(asked) = asked else { return Ok(find("main").unwrap_or(ProcedureId(0))) };
    find(&normal_name(asked)).ok_or_else(|| {
        let help = habits::near_name(asked, names()).unwrap_or_else(|| {
            let more = if names().count() > 10 { ", ..." } else { "" };
            format!("the file has `{}`{more}", names().take(10).format("`, `"))
        });
        let note = Note::unplaced(format!("there is no procedure `{asked}` to start in"));
        Diagnostics::error(source, note.help(help))
    })
}

/// Settles the measure. A post of 0 next to a cost is how other tools ask for it, and is dropped.
fn measure(
    question: &mut Question,
    lowered: &Lowered,
    entry: ProcedureId,
    language: Language,
) -> Result<Measure, Diagnostics> {
    match (question.measure, question.post.as_deref().map(str::trim)) {
        (None | Some(Measure::Value), Some(_)) => Ok(Measure::Value),
        (Some(measure), None | Some("0")) => {
            question.post = None;
            Ok(measure)
        }
        (Some(measure), Some(_)) => {
            let message =
                format!("a post other than 0 cannot be added to the measure `{}`", measure.name());
            let note = Note::unplaced(message).help("ask for the two one at a time");
            Err(Diagnostics::error(&Source::new("--post", ""), note))
        }
        (None, None) if lowered.ticks && !lowered.returns_value[entry.0] => Ok(Measure::Cost),
        (None, None) if language == Language::Pgcl => Ok(Measure::Steps),
        (None, None) => Ok(Measure::Value),
    }
}

/// A bound could not tell two inputs of one name apart.
fn check_input_names(task: &Task, source: &Source) -> Result<(), Diagnostics> {
    let mut seen = HashSet::new();
    let mut names = task.inputs().into_iter().map(|var| &task.program.variable(var).name);
    let Some(name) = names.find(|&name| !seen.insert(name)) else { return Ok(()) };
    let message = format!("the entry's parameter `{name}` has the name of another input");
    let note = Note::new(task.program.procedure(task.entry).span, message);
    Err(Diagnostics::error(source, note.help("rename one, so that a bound can mention both")))
}
