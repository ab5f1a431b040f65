//! Joins a program and the user's question into a task.
//!
//! The question is first resolved, from text to text: defaults are filled in, an `// ARGS:` line
//! is applied, and the infinite part of a claim becomes an assumption. The task is then read off
//! the resolved question alone, so asking that one again gives the same task.

mod args_line;
mod infinity;

use std::collections::HashSet;

use itertools::Itertools;
use meanwhile_ir::{Cond, Expr, Measure, ProcedureId, Program, Rational, Task, Var, VariableKind};

use crate::lower::{Lowered, Vocabulary, lower_file};
use crate::syntax::{Declaration, parse_file, parse_formula};
use crate::{Diagnostics, Language, Note, Severity, Source, habits, normal_name};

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
    /// The question as resolved, with its entry and measure. It gives this task and claim again.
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

    let options = Options { task: &task, language, declarations: &file.declarations, origin };
    let (post, assume, claim) = options.read(&mut question)?;
    task.post = post.unwrap_or(task.post);
    task.assume = assume.unwrap_or(task.assume);
    Ok(Reading { task, claim, question, warnings })
}

/// Reads a bound as it is printed: in PWHILE's syntax, with `H` and `log2`, over the inputs.
///
/// Where an operand is due, every word but `true`, `false` and `not` is a name, and a name is a
/// function only before `(`. So any variable of a pGCL program can be mentioned as it is.
pub fn read_bound(text: &str, task: &Task) -> Result<Expr, Diagnostics> {
    let options =
        Options { task, language: Language::Pwhile, declarations: &[], origin: String::new() };
    options.number(&Source::new("bound", text), &options.inputs(true))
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

/// Reads the texts of `--post`, `--assume` and `--prove`.
struct Options<'a> {
    task: &'a Task,
    language: Language,
    declarations: &'a [Declaration],
    /// What goes before `--post` and `--prove` in messages: the place of the `// ARGS:` line.
    origin: String,
}

/// The post, the assumption and the claim, where given.
type Formulas = (Option<Expr>, Option<Cond>, Option<Expr>);

impl Options<'_> {
    fn read(&self, question: &mut Question) -> Result<Formulas, Diagnostics> {
        let source = |name, text| Source::new(format!("{}{name}", self.origin), text);
        let post =
            question.post.clone().map(|text| self.number(&source("--post", text), &self.outputs()));
        let assume = question.assume.as_deref().map(|text| self.assumption(text));
        let claim = question.prove.clone().map(|text| self.claim(&source("--prove", text)));

        let (post, mut assume, claim) =
            match (post.transpose(), assume.transpose(), claim.transpose()) {
                (Ok(post), Ok(assume), Ok(claim)) => (post, assume, claim),
                (post, assume, claim) => {
                    let mut errors = Diagnostics::default();
                    [post.err(), assume.err(), claim.err()]
                        .into_iter()
                        .flatten()
                        .for_each(|e| errors.append(e));
                    return Err(errors);
                }
            };
        let Some((claim, split)) = claim else { return Ok((post, assume, None)) };
        if let Some(split) = split {
            let text = split.assumption(question.assume.as_deref(), self.language);
            assume = Some(self.assumption(&text)?);
            question.assume = Some(text);
            question.prove = Some(split.finite);
        }
        Ok((post, assume, Some(claim)))
    }

    /// The finite part of a claim, and how it was split from the infinite part, if there is one.
    fn claim(&self, source: &Source) -> Result<(Expr, Option<infinity::Split>), Diagnostics> {
        let vocabulary = self.inputs(true);
        let node = parse_formula(source, self.language)?;
        let Some(terms) = infinity::Terms::of(&node) else {
            return Ok((vocabulary.number(&node, source)?, None));
        };
        // The parts are checked where they stand, so that errors point into the user's text.
        terms.finite.iter().try_for_each(|term| vocabulary.number(term, source).map(drop))?;
        let inputs = self.inputs(false);
        terms
            .regions
            .iter()
            .flatten()
            .try_for_each(|guard| inputs.condition(guard, source).map(drop))?;
        let split = terms.split(source);
        Ok((self.number(&Source::new(&source.name, &split.finite), &vocabulary)?, Some(split)))
    }

    fn assumption(&self, text: &str) -> Result<Cond, Diagnostics> {
        let source = Source::new("--assume", text);
        self.inputs(false).condition(&parse_formula(&source, self.language)?, &source)
    }

    fn number(&self, source: &Source, vocabulary: &Vocabulary) -> Result<Expr, Diagnostics> {
        vocabulary.number(&parse_formula(source, self.language)?, source)
    }

    fn inputs(&self, is_bound: bool) -> Vocabulary<'_> {
        let Self { task, language, declarations, .. } = *self;
        Vocabulary { program: &task.program, language, vars: task.inputs(), declarations, is_bound }
    }

    /// What a post reads.
    fn outputs(&self) -> Vocabulary<'_> {
        let shared = [VariableKind::Global, VariableKind::Param];
        let shared = shared.into_iter().flat_map(|kind| self.task.program.vars_of(kind));
        let result = (self.language == Language::Pwhile).then_some(Var::RESULT);
        Vocabulary { vars: shared.chain(result).collect(), ..self.inputs(false) }
    }
}
