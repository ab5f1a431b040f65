//! The report on an analysis, in words.
//!
//! Two things must never be misread: "no bound was found" is not "unbounded", and "not shown" is
//! not "false".

use std::time::Duration;

use anstyle::Style;
use itertools::Itertools;
use meanwhile::solver::Usage;
use meanwhile::{Analysis, Bound, Bounds, Measure, Outcome, Problem, Refutation, Unknown};

use super::args::Show;
use super::number::rounded;
use super::report::Report;
use super::statement::assumption;
use super::terminal::{BAD, DOUBT, REMARK, printable, rendered, styled};
use super::{computed, files, formula, statement};

pub fn report(report: &Report, show: &Show, is_headed: bool) -> String {
    let mut parts = Vec::new();
    parts.extend(show.emit.and_then(|stage| report.listing(stage)).map(printable));
    if let (Some(problem), Some(analysis), None) =
        (&report.problem, &report.analysis, &report.failure)
    {
        parts.extend(
            (show.explain && report.has_answer()).then(|| annotated_source(analysis.bounds())),
        );
        parts.push(answer(report, problem, analysis, show));
        parts.extend(show.stats.then(|| stats(report, analysis)));
    }
    match parts.join("\n") {
        text if text.is_empty() || !is_headed => text,
        text => format!("{}\n{text}\n", styled(Style::new().bold(), files::name(report.file))),
    }
}

fn answer(report: &Report, problem: &Problem, analysis: &Analysis, show: &Show) -> String {
    let (bounds, mut text) = (analysis.bounds(), String::new());
    let points = report.points.iter().map(|at| problem.inputs_at(&at.inputs)).collect_vec();
    let points = points.iter().collect_vec();
    let is_open = problem.claim().or(problem.lower_claim()).is_none();
    let at_points = report.computed.iter().zip(&points);
    let at_points =
        at_points.filter_map(|(computation, at)| computed::at(computation.as_ref()?, at));
    let at_points: String = at_points.collect();
    match analysis.outcome() {
        Outcome::Unknown(unknown) if let Some(refutation) = unknown.refutation() => {
            text += &refuted(problem, refutation);
            let infinite =
                |condition| printable(format_args!("It is infinite where {condition}.\n"));
            text.extend(bounds.infinite_where().map(infinite));
            text += &(best(unknown, show.latex) + &at_points);
        }
        Outcome::Unknown(unknown) if !is_open || bounds.infinite_where().is_none() => {
            text.extend(
                statement::signed(bounds).map(|mean| statement::of(mean, &points, show.latex)),
            );
            text += &defeat(bounds, unknown, &at_points, analysis.timed_out(), show.latex);
        }
        _ => text += &(statement::of(bounds, &points, show.latex) + &at_points),
    }
    text.extend(report.notes().iter().map(|text| note(text)));
    let wins = report.usage.iter().filter_map(|usage| Some((&usage.solver, usage.wins?)));
    let wins = wins.map(|(solver, wins)| format!("{solver} {wins}")).join(", ");
    if !wins.is_empty() {
        text += &printable(format_args!("Races won: {wins}.\n"));
    }
    text
}

pub fn note(text: &str) -> String {
    format!("{}: {}\n", styled(REMARK, "note"), printable(text))
}

fn refuted(problem: &Problem, refutation: &Refutation) -> String {
    let (side, claim) = match refutation.is_lower() {
        true => ("least", problem.lower_claim()),
        false => ("most", problem.claim()),
    };
    let (inputs, claimed) = (refutation.inputs(), refutation.claimed());
    let lead = if inputs.is_empty() { "It".to_owned() } else { format!("At {inputs} it") };
    let (relation, truth) = computed::statement(refutation.truth()).unwrap_or_default();
    let mut text = format!(
        "{} that the {} is at {side}\n    {}\n{}{} is {relation}\n    {truth}\n",
        styled(BAD, "It is false"),
        printable(problem.quantity()),
        printable(claim.unwrap_or_default()),
        assumption(problem),
        printable(lead),
    );
    if !inputs.is_empty() {
        let exact = claimed.exact().map(ToString::to_string).filter(|exact| exact.len() <= 12);
        let claimed = exact.unwrap_or_else(|| format!("about {}", rounded(claimed.to_f64())));
        text += &format!("where the claim is {claimed}.\n");
    }
    text
}

fn best(unknown: &Unknown, as_latex: bool) -> String {
    let lines = |best: &Bound| {
        let side = if best.is_lower() { "lower " } else { "" };
        format!("The best {side}bound that was proved is\n{}", formula::lines(best, as_latex))
    };
    unknown.best().map(lines).unwrap_or_default()
}

fn defeat(
    bounds: &Bounds,
    unknown: &Unknown,
    at_points: &str,
    timed_out: bool,
    as_latex: bool,
) -> String {
    let (problem, when) = (bounds.problem(), if timed_out { " in the time given" } else { "" });
    let (quantity, lower) = (printable(problem.quantity()), statement::telling_lower(bounds));
    let is_shown = |claim: &&str| bounds.lower().is_some_and(|lower| lower.text() == *claim);
    let at_least = problem
        .lower_claim()
        .filter(|claim| !is_shown(claim) || problem.claim().is_none())
        .map(|claim| ("least", claim));
    let mut text = match at_least.or(problem.claim().map(|claim| ("most", claim))) {
        Some((side, claim)) => format!(
            "{} that the {quantity} is at {side}\n    {}\n{}{}\n",
            styled(DOUBT, format_args!("It was not shown{when}")),
            printable(claim),
            assumption(problem),
            match bounds.infinite_where() {
                Some(condition) if side == "most" =>
                    printable(format_args!("It is infinite where {condition}.")),
                _ => "The claim may hold all the same.".to_owned(),
            }
        ),
        None => format!(
            "{} for the {quantity}{}.\n{}There may be one all the same.\n{}",
            styled(
                DOUBT,
                format_args!(
                    "No {}bound was found{when}",
                    if lower.is_some() { "upper " } else { "" }
                )
            ),
            if statement::signed(bounds).is_some() {
                ", with a negative value counted as 0"
            } else {
                ""
            },
            assumption(problem),
            lower
                .map(|lower| formula::sentence("It", "at least", lower, as_latex))
                .unwrap_or_default()
        ),
    };
    text += &(best(unknown, as_latex) + at_points);
    if let Some(obstacle) = unknown.obstacle() {
        text += &format!("\n{}\n\n", rendered(obstacle).trim_end());
    }
    text += "What might help:\n";
    text.extend(advice(problem, timed_out).map(|advice| format!("  - {advice}\n")));
    text
}

fn advice(problem: &Problem, timed_out: bool) -> impl Iterator<Item = &'static str> {
    let has_inputs = !problem.inputs().is_empty();
    let is_open = problem.claim().or(problem.lower_claim()).is_none();
    let may_be_long = is_open && matches!(problem.measure(), Measure::Cost | Measure::Steps);
    let advice = [
        (timed_out, "a longer `--timeout`"),
        (has_inputs, "`--assume` for the inputs that you mean; a bound must hold on all the rest"),
        (has_inputs, "`meanwhile compute --at ...`, for the number at one input"),
        (!has_inputs, "`meanwhile compute`, which goes through more states"),
        (is_open, "`--prove` with a bound that you expect"),
        (!may_be_long, "`meanwhile simulate`, for an estimate to compare with"),
        (may_be_long, "`meanwhile simulate`, to see whether the runs end and what they cost"),
    ];
    advice.into_iter().filter_map(|(applies, advice)| applies.then_some(advice))
}

fn annotated_source(bounds: &Bounds) -> String {
    let lines = bounds.problem().source().text().lines().collect_vec();
    let width = lines.len().to_string().len();
    let mut annotations = bounds.explain().into_iter().peekable();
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
