//! What is shown around an answer on request: a stage of the method, the source with its invariants,
//! and where the time went.

use std::time::Duration;

use itertools::Itertools;
use meanwhile_frontend::{PythonStage, Reduction};

use super::document::{Document, plain, span};
use super::terminal::Tone;
use crate::answer::Answer;
use crate::api::{Analysis, Bounds, Computation, Problem};

/// What is wanted beside the answer, and in which notation.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Details {
    pub(crate) latex: bool,
    pub(crate) explain: bool,
    pub(crate) stats: bool,
    pub(crate) emit: Option<Stage>,
}

/// A stage of the method that can be shown.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Stage {
    Resolved,
    Types,
    Hir,
    Reduced,
    Ir,
    Inequalities,
    Cases,
}

/// The text of a stage, if the analysis got that far.
pub(super) fn stage(answer: &Answer, stage: Stage) -> Option<String> {
    Some(match stage {
        Stage::Resolved => answer.problem()?.list_python(PythonStage::Resolved),
        Stage::Types => answer.problem()?.list_python(PythonStage::Types),
        Stage::Hir => answer.problem()?.list_python(PythonStage::Lowered),
        Stage::Reduced if let Some(closed) = subject(answer)?.closed() => match &closed.program {
            Some(program) => program.to_string(),
            None => subject(answer)?.list_ir(),
        },
        Stage::Reduced => answer.problem()?.list_python(PythonStage::Reduced),
        Stage::Ir => subject(answer)?.list_ir(),
        Stage::Inequalities => answer.analysis()?.bound()?.list_inequalities(),
        Stage::Cases => answer.analysis()?.bound()?.list_cases(),
    })
}

/// The problem that the number is proved of, if that is what was asked for, and else the one that was read.
fn subject(answer: &Answer) -> Option<&Problem> {
    let computation = answer.computation().filter(|_| answer.analysis().is_none());
    computation.map(Computation::problem).or(answer.problem())
}

/// The time of each stage, from the reading on.
pub(super) fn times(answer: &Answer, analysis: &Analysis) -> Vec<(&'static str, Duration)> {
    [("reading", answer.effort.reading_time)].into_iter().chain(analysis.stats().stages()).collect()
}

/// Adds what goes before the answer.
pub(super) fn before(answer: &Answer, details: Details, document: &mut Document) {
    if let Some(listing) = details.emit.and_then(|wanted| stage(answer, wanted)) {
        document.verbatim([plain(listing.trim_end())]);
    }
    if let Some(analysed) =
        answer.analysed().filter(|analysed| details.explain && analysed.has_bounds())
    {
        document.gap();
        annotated_source(analysed.analysis.bounds(), document);
    }
}

/// Adds what goes after it.
pub(super) fn after(answer: &Answer, details: Details, document: &mut Document) {
    if details.explain && answer.problem().is_some() {
        reductions(answer, document);
    }
    let Some(analysis) = answer.analysis().filter(|_| details.stats) else { return };
    let (mut rows, stats) = (times(answer, analysis), analysis.stats());
    let rest = answer.time().saturating_sub(rows.iter().map(|(_, time)| *time).sum());
    rows.extend([("other", rest), ("total", answer.time())]);
    let row =
        |name: &str, time: Duration| format!("{name:12} {:10.3} ms", time.as_secs_f64() * 1e3);
    document.gap();
    rows.into_iter().for_each(|(name, time)| document.verbatim([plain(row(name, time))]));
    let (systems, cases, work) = (stats.systems(), stats.cases(), stats.work());
    document.verbatim([plain(format_args!(
        "systems: {systems}, cases: {cases}, units of work: {work}"
    ))]);
    for usage in answer.usage() {
        let wins = usage.wins.map(|wins| format!(", wins: {wins}")).unwrap_or_default();
        let time = row(&usage.solver, usage.time);
        document.verbatim([plain(format_args!("{time}  queries: {}{wins}", usage.queries))]);
    }
}

/// The reductions behind the number, or else behind the formulas.
fn reductions(answer: &Answer, document: &mut Document) {
    let problem = answer.computation().map(Computation::problem).or(answer.problem());
    let names = problem.map_or(&[][..], Problem::reductions);
    if names.is_empty() && answer.analysis().is_some() {
        return;
    }
    document.gap();
    document.say(if names.is_empty() { "No reduction was applied." } else { "Reductions:" });
    let width = names.iter().map(String::len).max().unwrap_or_default();
    for (name, reduction) in names.iter().filter_map(|name| Some((name, Reduction::named(name)?))) {
        document.verbatim([plain(format_args!("    {name:width$}  {}", reduction.summary()))]);
    }
}

fn annotated_source(bounds: &Bounds, document: &mut Document) {
    let source = &bounds.problem().source().inner;
    let lines = source.text.lines().collect_vec();
    let width = source.line_in_file(lines.len().saturating_sub(1)).to_string().len();
    let mut annotations = bounds.explain().into_iter().peekable();
    for (number, line) in (0..).map(|before| source.line_in_file(before)).zip(lines) {
        document.verbatim([plain(format!("{number:width$} | {line}").trim_end())]);
        let indent = &line[..line.len() - line.trim_start().len()];
        while let Some(annotation) = annotations.next_if(|next| next.line() == number) {
            let said =
                span(Tone::Remark, format_args!("{}: {}", annotation.label(), annotation.text()));
            document.verbatim([plain(format_args!("{:width$} = {indent}  ", "")), said]);
        }
    }
}
