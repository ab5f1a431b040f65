//! Joins a program and the user's question into a task.
//!
//! Defaults are filled in, an `// ARGS:` line is applied, and the infinite part of a claim becomes
//! an assumption. The question as resolved is part of the result, and asking that one again gives
//! the same task.

mod args_line;
mod doubts;
mod formulas;
mod infinity;
mod measure;
mod poles;
mod reduced;
mod slips;

use std::collections::HashSet;
use std::mem;
use std::sync::Arc;

use itertools::Itertools;
use meanwhile_ir::{
    Cond, Expr, Measure, ProcedureId, Program, Rational, Stmt, StmtKind, Task, Var,
};

use crate::diagnostics::Notes;
use crate::lower::{Definitions, lower_file};
use crate::python::{self, Call};
use crate::reductions::allowed;
use crate::syntax::{formula_warnings, parse_file, parse_formula};
use crate::{Diagnostics, Language, Note, Severity, Source, habits, normal_name};
use doubts::Defaults;
use formulas::{Formulas, Names, Reader};
pub use reduced::{AtOneInput, Closed, Wanted};
pub use slips::negative_tick;

static NO_DEFINITIONS: Definitions = Definitions::NONE;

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
    /// A lower bound to prove.
    pub prove_lower: Option<String>,
    /// The quantity to bound.
    pub measure: Option<Measure>,
    /// The values that the answer is wanted for, each as a name and its text in Python. Those that
    /// no input of a Python function can take become a part of the program.
    pub at: Option<Vec<(String, String)>>,
    /// The names of the only reductions that may be applied to the program. Without it, all may.
    pub reductions: Option<Vec<String>>,
}

/// A program and a question that were understood.
#[derive(Debug, Clone)]
pub struct Reading {
    /// What to bound.
    pub task: Task,
    /// The bound to prove, if one was given.
    pub claim: Option<Expr>,
    /// The lower bound to prove, if one was given.
    pub lower_claim: Option<Expr>,
    /// Where those two and the post divide by 0.
    pub poles: Poles,
    /// The question as resolved, with its entry and measure, and each formula on one line with no
    /// comment. It gives this task and claim again.
    pub question: Question,
    /// How the entry is called, if it is a Python function.
    pub call: Option<Call>,
    /// The names of the reductions that were applied to the program.
    pub reductions: Vec<String>,
    /// The high-level program of a Python function before those, and what the function returns in
    /// terms of the integer that the task's entry does.
    pub high_level: Option<Arc<(meanwhile_hir::Program, Expr)>>,
    /// What has a meaning, but perhaps not the intended one.
    pub warnings: Diagnostics,
}

/// For each formula of a question, the condition under which it divides by 0.
#[derive(Debug, Clone)]
pub struct Poles {
    /// That of the post.
    pub post: Cond,
    /// That of the bound to prove.
    pub claim: Cond,
    /// That of the lower bound to prove.
    pub lower_claim: Cond,
}

/// Reads a program and a question about it.
pub fn read(
    source: &Source,
    language: Language,
    question: &Question,
) -> Result<Reading, Diagnostics> {
    let (mut warnings, mut question) = (Diagnostics::default(), question.clone());
    if language == Language::Python {
        return read_python(source, question);
    }
    allowed(question.reductions.as_deref()).map_err(|note| Diagnostics::error(source, note))?;
    let file = parse_file(source, language, &mut warnings).map_err(|errors| {
        if language != Language::Pwhile || !python::is_python(&source.text) {
            return errors;
        }
        let help = "give the file a name that ends in `.py`, or add `--language python`";
        Diagnostics::error(source, Note::unplaced("this is Python, and not PWHILE").help(help))
    })?;
    let lowered = lower_file(&file, source, language, &mut warnings)?;

    let is_open = question.measure.is_none()
        && question.post.is_none()
        && question.prove.is_none()
        && question.prove_lower.is_none();
    let mut origin = String::new();
    if language == Language::Pgcl && is_open && args_line::apply(source, &mut question)? {
        origin = format!("{}:1: ", source.name);
    }
    let defaults = Defaults {
        entry: question.entry.is_none(),
        measure: question.measure.is_none(),
        post: question.post.is_none(),
    };
    let entry = entry(&lowered.program, question.entry.as_deref(), source)?;
    let default = measure::default(&lowered, entry, language, question.post.is_some());
    let measure = measure::settle(&mut question.measure, &mut question.post, default)?;
    question.entry = Some(lowered.program.procedure(entry).name.clone());

    let has_result = measure.is_of_post() && language == Language::Pwhile;
    let post = if has_result { Expr::Var(Var::RESULT) } else { Expr::Number(Rational::ZERO) };
    let assume = Cond::Constant(true);
    let task = Task { program: lowered.program, entry, measure, post, assume };
    check_input_names(&task, source)?;
    measure::check(&task, source)?;

    let names = Names { language, definitions: &lowered.definitions, result: None };
    let remarks = |task: &Task| {
        let mut notes = Notes::default();
        let doubts = doubts::about(task, &defaults, language, lowered.returns_value[entry.0]);
        doubts.into_iter().chain(slips::in_task(task, language)).for_each(|note| notes.push(note));
        warnings.append(notes.place(Severity::Warning, source));
        warnings
    };
    with_formulas(task, question, &origin, names, remarks)
}

fn read_python(source: &Source, mut question: Question) -> Result<Reading, Diagnostics> {
    let mut warnings = Diagnostics::default();
    let (entry, at) = (question.entry.as_deref(), question.at.as_deref());
    let trial = python::read(source, entry, at, question.reductions.as_deref(), &mut warnings)?;
    question.entry = Some(trial.entry);
    let measure = measure::settle(&mut question.measure, &mut question.post, Measure::Mean)?;
    if measure == Measure::Cost {
        let help =
            "count in a variable and return it, or count rounds and calls with `--measure steps`";
        return Err(Diagnostics::error(
            source,
            Note::unplaced("Python has no `tick`, and so no cost").help(help),
        ));
    }
    let post =
        if measure.is_of_post() { trial.result.clone() } else { Expr::Number(Rational::ZERO) };
    let task = Task {
        program: trial.program,
        entry: ProcedureId(0),
        measure,
        post,
        assume: Cond::Constant(true),
    };
    let result = Some(&trial.result).filter(|result| **result != Expr::Var(Var::RESULT));
    let names = Names { language: Language::Pwhile, definitions: &NO_DEFINITIONS, result };
    let reading = with_formulas(task, question, "", names, |_| warnings)?;
    let high_level = Some(Arc::new((trial.plain, trial.result)));
    Ok(Reading { call: Some(trial.call), reductions: trial.reductions, high_level, ..reading })
}

/// Gives a task the formulas of a question, whose post and claim may have an `origin` in the file.
/// `remarks` gives the warnings about the program, once the task is whole.
fn with_formulas(
    mut task: Task,
    mut question: Question,
    origin: &str,
    names: Names,
    remarks: impl FnOnce(&Task) -> Diagnostics,
) -> Result<Reading, Diagnostics> {
    let option = |origin, name, text: &Option<String>| {
        text.as_ref().map(|text| Source::new(format!("{origin}{name}"), text))
    };
    let options = [
        option(origin, "--post", &question.post),
        option("", "--assume", &question.assume),
        option(origin, "--prove", &question.prove),
    ];
    let [post, assume, claim] = options.each_ref().map(Option::as_ref);
    let formulas = |task: &Task| Reader { task, names }.read(post, assume, claim);
    let mut read = formulas(&task)?;
    if read.post.as_ref().is_some_and(|post| keep_initial_values(&mut task, &post.meaning)) {
        read = formulas(&task)?;
    }
    let Formulas { post, assume, claim } = read;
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
    let reader = Reader { task: &task, names };
    let lower_option = option("", "--prove-lower", &question.prove_lower);
    let lower_claim =
        lower_option.as_ref().map(|source| reader.finite_claim(source)).transpose()?;
    let (lower_claim, text) = lower_claim.map(|claim| (claim.meaning, claim.text)).unzip();
    question.prove_lower = text;

    let poles = Poles {
        post: reader.poles(question.post.as_deref(), &reader.outputs())?,
        claim: reader.poles(question.prove.as_deref(), &reader.inputs(true))?,
        lower_claim: reader.poles(question.prove_lower.as_deref(), &reader.inputs(true))?,
    };

    let mut warnings = remarks(&task);
    options
        .iter()
        .chain([&lower_option])
        .flatten()
        .for_each(|option| warnings.append(formula_warnings(option, names.language)));
    let (call, reductions, high_level) = (None, Vec::new(), None);
    Ok(Reading {
        task,
        claim,
        lower_claim,
        poles,
        question,
        call,
        reductions,
        high_level,
        warnings,
    })
}

/// Reads a bound as it is printed: in PWHILE's syntax, with `H`, `sum` and the like, over the inputs.
///
/// Where an operand is due, every word but `true`, `false` and `not` is a name, and a name is a
/// function only before `(`. So any variable of a pGCL program can be mentioned as it is.
pub fn read_bound(text: &str, task: &Task) -> Result<Expr, Diagnostics> {
    let (source, reader) = (Source::new("bound", text), bound_reader(task));
    reader.inputs(true).number(&parse_formula(&source, Language::Pwhile)?, &source)
}

/// The condition under which a [bound](read_bound) divides by 0.
pub fn poles_of_bound(text: &str, task: &Task) -> Result<Cond, Diagnostics> {
    let reader = bound_reader(task);
    reader.poles(Some(text), &reader.inputs(true))
}

/// Reads a condition on the inputs as it is printed, which is like a [bound](read_bound).
pub fn read_condition(text: &str, task: &Task) -> Result<Cond, Diagnostics> {
    let (source, reader) = (Source::new("condition", text), bound_reader(task));
    reader.inputs(true).condition(&parse_formula(&source, Language::Pwhile)?, &source)
}

fn bound_reader(task: &Task) -> Reader<'_> {
    Reader {
        task,
        names: Names { language: Language::Pwhile, definitions: &NO_DEFINITIONS, result: None },
    }
}

/// A post reads the entry's parameters as they were at the start. Each that the entry assigns
/// becomes a local variable, which starts as a copy of a new parameter. Says whether any did.
fn keep_initial_values(task: &mut Task, post: &Expr) -> bool {
    let Program { variables, procedures, .. } = &mut task.program;
    let entry = &mut procedures[task.entry.0];
    let (mut read, mut assigned) = (HashSet::new(), HashSet::new());
    post.each_var(&mut |var| _ = read.insert(var));
    entry.body.each_stmt(&mut |stmt| {
        assigned.extend(stmt.kind.target().filter(|var| read.contains(var)))
    });
    let mut copies = Vec::new();
    for parameter in entry.parameters.iter_mut().filter(|var| assigned.contains(var)) {
        let working = mem::replace(parameter, Var(variables.len() as u32));
        variables.push(variables[working.0 as usize].clone());
        copies.push(Stmt::new(StmtKind::Assign(working, Expr::Var(*parameter)), entry.span));
    }
    let is_changed = !copies.is_empty();
    entry.body.statements.splice(0..0, copies);
    task.program.number_points();
    is_changed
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

/// A bound could not tell two inputs of one name apart.
fn check_input_names(task: &Task, source: &Source) -> Result<(), Diagnostics> {
    let mut seen = HashSet::new();
    let mut names = task.inputs().into_iter().map(|var| &task.program.variable(var).name);
    let Some(name) = names.find(|&name| !seen.insert(name)) else { return Ok(()) };
    let message = format!("the entry's parameter `{name}` has the name of another input");
    let note = Note::new(task.program.procedure(task.entry).span, message);
    Err(Diagnostics::error(source, note.help("rename one, so that a bound can mention both")))
}
