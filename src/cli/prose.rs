//! The report on an analysis, in words.
//!
//! Two things must never be misread: "no bound was found" is not "unbounded", and "not shown" is
//! not "false".

use std::time::Duration;

use anstyle::Style;
use itertools::Itertools;
use meanwhile::solver::Usage;
use meanwhile::{Analysis, Bound, Measure, Outcome, Problem, Unknown};

use super::args::Show;
use super::report::Report;
use super::terminal::{DOUBT, GOOD, REMARK, printable, rendered, styled};
use super::{files, formula, number};

pub fn report(report: &Report, show: &Show, is_headed: bool) -> String {
    let mut parts = Vec::new();
    parts.extend(show.emit.and_then(|stage| report.listing(stage)).map(printable));
    if let (Some(problem), Some(analysis), None) =
        (&report.problem, &report.analysis, &report.failure)
    {
        parts.extend(analysis.bound().filter(|_| show.explain).map(annotated_source));
        parts.push(answer(report, problem, analysis, show));
        parts.extend(show.stats.then(|| stats(report, analysis)));
    }
    match parts.join("\n") {
        text if text.is_empty() || !is_headed => text,
        text => format!("{}\n{text}\n", styled(Style::new().bold(), files::name(report.file))),
    }
}

fn answer(report: &Report, problem: &Problem, analysis: &Analysis, show: &Show) -> String {
    let mut text = String::new();
    if let Some(bound) = analysis.bound() {
        text += &statement(bound, show.latex);
        for (value, at) in &report.values {
            let (number, remark) = number::value(value, bound);
            let remark = remark.map(|remark| format!(" ({remark})")).unwrap_or_default();
            text += &format!(
                "At {} that is {}{remark}.\n",
                printable(&at.inputs),
                styled(GOOD, number)
            );
        }
    }
    text.extend(report.notes().iter().map(|text| note(text)));
    if let Some(condition) = analysis.bounds().infinite_where() {
        let place = if condition == "true" { String::new() } else { format!(" where {condition}") };
        text += &printable(format_args!("The {} is infinite{place}.\n", problem.quantity()));
    } else if let Outcome::Unknown(unknown) = analysis.outcome() {
        text += &defeat(problem, unknown, analysis.timed_out(), show.latex);
    }
    let wins = report.usage.iter().filter_map(|usage| Some((&usage.solver, usage.wins?)));
    let wins = wins.map(|(solver, wins)| format!("{solver} {wins}")).join(", ");
    if !wins.is_empty() {
        text += &printable(format_args!("Races won: {wins}.\n"));
    }
    text
}

/// What is bounded, by what, and where.
pub fn statement(bound: &Bound, as_latex: bool) -> String {
    let problem = bound.problem();
    let verb = if problem.claim().is_some() { "Proved: the" } else { "The" };
    let relation = if bound.is_lower() { "at least" } else { "at most" };
    let subject = format!("{verb} {}", problem.quantity());
    formula::sentence(&subject, relation, bound, as_latex) + &assumption(problem)
}

fn assumption(problem: &Problem) -> String {
    let line = |condition| printable(format_args!("assuming {condition}\n"));
    problem.assumption().map(line).unwrap_or_default()
}

pub fn note(text: &str) -> String {
    format!("{}: {}\n", styled(REMARK, "note"), printable(text))
}

fn defeat(problem: &Problem, unknown: &Unknown, timed_out: bool, as_latex: bool) -> String {
    let (quantity, when) = (problem.quantity(), if timed_out { " in the time given" } else { "" });
    let mut text = match problem.claim() {
        Some(claim) => format!(
            "{} that the {} is at most\n    {}\n{}The claim may hold all the same.\n",
            styled(DOUBT, format_args!("It was not shown{when}")),
            printable(quantity),
            printable(claim),
            assumption(problem)
        ),
        None => format!(
            "{} for the {}.\n{}There may be one all the same.\n",
            styled(DOUBT, format_args!("No bound was found{when}")),
            printable(quantity),
            assumption(problem)
        ),
    };
    if let Some(best) = unknown.best() {
        text += &format!("The best bound that was proved is\n{}", formula::lines(best, as_latex));
    }
    if let Some(obstacle) = unknown.obstacle() {
        text += &format!("\n{}\n\n", rendered(obstacle).trim_end());
    }
    text += "What might help:\n";
    text.extend(advice(problem, timed_out).map(|advice| format!("  - {advice}\n")));
    text
}

fn advice(problem: &Problem, timed_out: bool) -> impl Iterator<Item = &'static str> {
    let has_inputs = !problem.inputs().is_empty();
    let is_open = problem.claim().is_none();
    let may_be_long = is_open && matches!(problem.measure(), Measure::Cost | Measure::Steps);
    let advice = [
        (timed_out, "a longer `--timeout`"),
        (has_inputs, "`--assume` for the inputs that you mean; a bound must hold on all the rest"),
        (is_open, "`--prove` with a bound that you expect"),
        (!may_be_long, "`meanwhile simulate`, for an estimate to compare with"),
        (may_be_long, "`meanwhile simulate`, to see whether the runs end and what they cost"),
    ];
    advice.into_iter().filter_map(|(applies, advice)| applies.then_some(advice))
}

fn annotated_source(bound: &Bound) -> String {
    let lines = bound.problem().source().text().lines().collect_vec();
    let width = lines.len().to_string().len();
    let mut annotations = bound.explain().into_iter().peekable();
    let mut text = String::new();
    for (number, line) in (1..).zip(lines) {
        text += format!("{number:width$} | {}", printable(line)).trim_end();
        text.push('\n');
        let indent = printable(&line[..line.len() - line.trim_start().len()]);
        while let Some(annotation) = annotations.next_if(|next| next.line() == number) {
            let said =
                styled(REMARK, format_args!("{}: {}", annotation.label(), annotation.text()));
            text += &format!("{:width$} = {indent}  {said}\n", "");
        }
    }
    text
}

fn stats(report: &Report, analysis: &Analysis) -> String {
    let (stats, total) = (analysis.stats(), report.start.elapsed());
    let mut rows = vec![("reading", report.reading_time)];
    rows.extend(stats.stages());
    let rest = total.saturating_sub(rows.iter().map(|(_, time)| *time).sum());
    rows.extend([("other", rest), ("total", total)]);
    let row = |name: &str, time: Duration| {
        format!("{:12} {:10.3} ms", printable(name), time.as_secs_f64() * 1e3)
    };
    let solver = |usage: &Usage| {
        let wins = usage.wins.map(|wins| format!(", wins: {wins}")).unwrap_or_default();
        format!("{}  queries: {}{wins}\n", row(&usage.solver, usage.time), usage.queries)
    };
    let mut text: String = rows.into_iter().map(|(name, time)| row(name, time) + "\n").collect();
    let (systems, cases, work) = (stats.systems(), stats.cases(), stats.work());
    text += &format!("systems: {systems}, cases: {cases}, units of work: {work}\n");
    text.extend(report.usage.iter().map(solver));
    text
}
