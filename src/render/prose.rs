//! A whole answer in words.
//!
//! Two things must never be misread: "no bound was found" is not "unbounded", and "not shown" is
//! not "false".

use itertools::Itertools;
use meanwhile_ir::Direction;

use super::document::{Document, plain, span};
use super::figure::{self, DIGITS, float};
use super::formula::{self, Lines, Role};
use super::listings::{self, Details};
use super::number::Phrase;
use super::terminal::Tone;
use super::{advice, histogram, notes, script, statement};
use crate::answer::{Analysed, Answer, Computed, Finding, Shortfall, Sides, Simulated, Stopgap};
use crate::api::{
    ALL_DISCARDED, CheckError, Inputs, Objection, Problem, Quantity, Refutation, Unknown,
};

pub(super) fn of(answer: &Answer, details: Details) -> Document {
    let document = &mut Document::new(details.latex);
    listings::before(answer, details, document);
    if let Some(printed) = answer.script() {
        document.gap();
        script::add(printed, document);
    }
    if answer.beside.is_some() && answer.analysed().is_none() {
        document.gap();
    }
    match (&answer.finding, &answer.problem) {
        (Finding::Script(_), _) => {}
        (Finding::Analysed(analysed), Some(problem)) => {
            document.gap();
            analysis(answer, problem, analysed, document);
        }
        (Finding::Computed(computed), _) => computation(answer, computed, document),
        (Finding::Simulated(simulated), _) => estimate(simulated, document),
        (Finding::Verified(statements), _) => {
            document.stress([span(Tone::Good, "The certificate holds.")]);
            statement::all(statements, document);
        }
        (Finding::Unverified(CheckError::Rejected(why)), _) => {
            document.stress([span(Tone::Bad, "The certificate does not hold for this program.")]);
            document.diagnose(why);
        }
        (Finding::Unverified(_), _) => {
            document
                .stress([span(Tone::Doubt, "Time ran out before the certificate was checked.")]);
        }
        (Finding::Failed(_) | Finding::Analysed(_), _) => return std::mem::take(document),
    }
    document.append(notes::on_the_answer(answer));
    let wins =
        answer.usage().iter().filter_map(|usage| Some(format!("{} {}", usage.solver, usage.wins?)));
    if let Some(wins) = Some(wins.format(", ").to_string()).filter(|wins| !wins.is_empty()) {
        document.say(format_args!("Races won: {wins}."));
    }
    listings::after(answer, details, document);
    std::mem::take(document)
}

/// What is quickly known, while the work on the answer goes on.
pub(super) fn preview(preview: &Answer) -> Document {
    let mut document = Document::default();
    document.stress([span(Tone::Remark, "So far, while the work goes on:")]);
    match &preview.finding {
        Finding::Script(printed) => script::table(printed, &mut document),
        Finding::Simulated(Simulated { estimate, quantity }) => {
            let estimate = Stopgap { estimate: *estimate, is_bounded: true };
            stopgap(&format!("the {quantity}"), &estimate, &mut document);
        }
        _ => {}
    }
    document.gap();
    document
}

fn analysis(answer: &Answer, problem: &Problem, analysed: &Analysed, document: &mut Document) {
    let (statements, asked) = (&analysed.statements, &analysed.statements.asked);
    let unknown = analysed.unknown().filter(|unknown| {
        unknown.objection().is_some() || problem.has_a_claim() || !analysed.has_bounds()
    });
    match unknown.map(Unknown::objection) {
        None => statement::all(statements, document),
        Some(Some(Objection::False(refutation))) => {
            refuted(problem, analysed, refutation, document)
        }
        Some(Some(Objection::Pole(side, at))) => {
            claim(span(Tone::Doubt, "It cannot be said"), problem, analysed, *side, document);
            let place = if at.is_empty() { String::new() } else { format!(" at {at}") };
            document.say(format_args!("The claim divides by 0{place}, and has no value there."));
        }
        Some(Some(Objection::Discarded)) => {
            all_discarded(&asked.quantity, document);
            statement::assumption(problem, document);
        }
        Some(None) => {
            statements.signed.iter().for_each(|mean| statement::one(mean, document));
            defeat(problem, analysed, document);
        }
    }
    if let Some(best) = unknown.and_then(Unknown::best) {
        let side = if best.is_lower() { "lower " } else { "" };
        document.say(format_args!("The best {side}bound that was proved is"));
        Lines::of(best, Role::of(best), document.is_latex).display(document);
    }
    for computed in
        analysed.spots.iter().flat_map(|spot| &spot.computed).chain(&analysed.at_the_defaults)
    {
        statement::computed(format_args!("The {}", computed.quantity), computed, document);
    }
    for (quantity, estimate) in analysed.stopgaps.iter().flatten() {
        stopgap(&format!("the {quantity}"), estimate, document);
    }
    if let Some(obstacle) = unknown.and_then(Unknown::obstacle) {
        document.gap();
        document.diagnose(obstacle);
    }
    if unknown.is_some() {
        advice::add(answer, document);
    }
}

/// Adds a claim as the user wrote it, after a verdict such as "It is false".
fn claim(
    verdict: (Tone, String),
    problem: &Problem,
    analysed: &Analysed,
    side: Direction,
    document: &mut Document,
) {
    let (relation, claim) = match side {
        Direction::Lower => ("at least", problem.lower_claim()),
        Direction::Upper => ("at most", problem.claim()),
    };
    let quantity = &analysed.statements.asked.quantity;
    document.stress([verdict, plain(format_args!(" that the {quantity} is {relation}"))]);
    document.verbatim([plain(format_args!("    {}", claim.unwrap_or_default()))]);
    statement::assumption(problem, document);
}

fn refuted(
    problem: &Problem,
    analysed: &Analysed,
    refutation: &Refutation,
    document: &mut Document,
) {
    let side = if refutation.is_lower() { Direction::Lower } else { Direction::Upper };
    claim(span(Tone::Bad, "It is false"), problem, analysed, side, document);
    let inputs = refutation.inputs();
    let subject = if inputs.is_empty() { "It".to_owned() } else { format!("At {inputs} it") };
    // The sides have all the digits that it took to tell them from the claim.
    let digits = if refutation.truth().exact().is_some() { DIGITS } else { 3 * DIGITS };
    let truth = Computed::new(refutation.truth().clone(), &Inputs::new(), digits);
    statement::computed(subject, &truth, document);
    if !inputs.is_empty() {
        let claimed = Phrase::of(&Sides::Exact(refutation.claimed().enclosure().clone()), DIGITS);
        document.stress(
            [vec![plain("where the claim is ")], claimed.inline(), vec![plain(".")]].concat(),
        );
    }
    statement::infinite("It", &analysed.statements.asked, document);
}

/// Says that nothing was found, or that a claim was not shown.
fn defeat(problem: &Problem, analysed: &Analysed, document: &mut Document) {
    let (asked, bounds) = (&analysed.statements.asked, analysed.analysis.bounds());
    let when = if analysed.analysis.timed_out() { " in the time given" } else { "" };
    if problem.has_a_claim() {
        let lower_is_open = problem.lower_claim().is_some()
            && !bounds.lower().is_some_and(|lower| lower.is_claim());
        let side = if lower_is_open || problem.claim().is_none() {
            Direction::Lower
        } else {
            Direction::Upper
        };
        claim(
            span(Tone::Doubt, format_args!("It was not shown{when}")),
            problem,
            analysed,
            side,
            document,
        );
        return match bounds.infinite_where() {
            Some(_) if side == Direction::Upper => statement::infinite("It", asked, document),
            _ => document.say("The claim may hold all the same."),
        };
    }
    let lower = asked.telling_lower();
    let verdict =
        format!("No {}bound was found{when}", if lower.is_some() { "upper " } else { "" });
    document
        .stress([span(Tone::Doubt, verdict), plain(format_args!(" for the {}.", asked.quantity))]);
    statement::assumption(problem, document);
    document.say("There may be one all the same.");
    if let Some(lower) = lower {
        formula::sentence("It", lower, Role::Lower, document);
        statement::provisos(asked, document);
    }
    statement::in_part(asked, document);
}

fn all_discarded(quantity: &Quantity, document: &mut Document) {
    let rest = plain(format_args!(" for the {quantity}: {ALL_DISCARDED}."));
    document.stress([span(Tone::Doubt, "There is no answer"), rest]);
}

fn computation(answer: &Answer, computed: &Computed, document: &mut Document) {
    let Computed { computation, quantity, .. } = computed;
    if answer.shortfall() == Some(Shortfall::Discarded) {
        return all_discarded(quantity, document);
    }
    statement::computed(format_args!("The {quantity}"), computed, document);
    if computed.sides().is_none() {
        document.stress([
            span(Tone::Doubt, "No number was found"),
            plain(format_args!(" for the {quantity}.")),
        ]);
    }
    computed.stopgap.iter().for_each(|estimate| stopgap("it", estimate, document));
    if let Some(chances) = computation.distribution().filter(|chances| !chances.is_empty()) {
        document.gap();
        histogram::table(computation.problem(), chances, computation.reason().is_none(), document);
    }
    if let Some(reason) = computation.reason() {
        document.stress([span(Tone::Doubt, "not finished"), plain(format_args!(": {reason}"))]);
        advice::add(answer, document);
    }
}

fn stopgap(subject: &str, Stopgap { estimate, is_bounded }: &Stopgap, document: &mut Document) {
    let runs = estimate.runs() - estimate.discarded();
    let source = plain(format_args!(", from {runs} simulated runs, {subject} is"));
    document.stress([span(Tone::Doubt, "Without proof"), source]);
    let figures = figure::estimate(estimate.mean(), estimate.standard_error());
    document.verbatim([plain(format_args!("    {figures}"))]);
    if estimate.standard_error() == 0.0 {
        document.say("All those runs gave the same, and a rare one may not.");
    } else if !is_bounded {
        document.say("Rare runs may put the truth far from that, or make it infinite.");
    }
}

fn estimate(Simulated { estimate, quantity }: &Simulated, document: &mut Document) {
    let kept = estimate.runs() - estimate.discarded();
    if kept == estimate.cut_short() {
        let why = if kept == 0 { "every run failed an `observe`" } else { "no run ended" };
        let rest = plain(format_args!(" for the {quantity}: {why}."));
        return document.stress([span(Tone::Doubt, "There is no estimate"), rest]);
    }
    let (error, runs) = (float(estimate.standard_error()), estimate.runs());
    document.say(format_args!("The {quantity} is about"));
    document.verbatim([
        plain("    "),
        span(Tone::Good, float(estimate.mean())),
        plain(format_args!("  (standard error {error}, runs: {runs})")),
    ]);
}
