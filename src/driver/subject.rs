//! What an answer about a Python file is about: its entry, what it prints as a script, or both.
//!
//! | the file | gets |
//! |---|---|
//! | has an entry that is answered | that answer, led by what the file prints unless the entry was named |
//! | prints numbers, and has no such entry | those numbers |
//! | has an entry that only the reader of scripts can follow | what a call of it prints and returns |
//!
//! A question with a post, a claim or the like is about the entry alone.

use itertools::Itertools;
use meanwhile_frontend::{self as frontend, NO_TRIAL, Severity, python_entry};
use meanwhile_ir::Budget;

use super::computer::QUICK;
use super::machine;
use super::script::{Found, Reader};
use crate::answer::{Answer, Failure, Finding, Note, Shortfall};
use crate::api::{Diagnostics, Inputs, Printed, Source};

/// The work for a script beside an entry that can be answered: some 2 s for proofs, and 1 s for
/// estimates. Whoever is after the entry should not have to wait long.
const BESIDE: [u64; 2] = [20 * QUICK, 10 * QUICK];
/// The same under a time limit, which says that there is patience, and the script's share of that.
const BESIDE_WITH_A_LIMIT: [u64; 2] = [80 * QUICK, 20 * QUICK];
const SHARE: f64 = 0.6;

/// A question that a script can answer too.
pub(super) struct Subject<'a> {
    pub(super) source: &'a Source,
    /// The entry, if the question names one.
    pub(super) named: Option<&'a str>,
    pub(super) at: &'a Inputs,
    /// The digits in which the sides of a number are to agree. Without any, it is only estimated.
    pub(super) digits: Option<u32>,
    /// Whether a number is asked for, and not a formula. Only then does an estimate of an entry's result
    /// say more than the error which tells why it has no formula.
    pub(super) wants_a_number: bool,
    /// Whether the entry has been read, and `at` suits it.
    pub(super) has_an_entry: bool,
    pub(super) budget: &'a Budget,
}

impl Subject<'_> {
    /// The whole answer. `of_the_entry` gives that about the entry alone.
    pub(super) fn answer(&self, of_the_entry: impl FnOnce() -> Answer) -> Answer {
        // The script goes first, since an entry may take all the time that there is.
        let from_the_top = if self.named.is_none() { self.read(None) } else { Ok(None) };
        let mut answer = of_the_entry();
        if let Some(Failure::Solver(_) | Failure::Bug) = answer.failure() {
            return answer;
        }
        match from_the_top {
            Ok(Some(found)) => add_printed(&mut answer, found),
            Ok(None) => self.call_the_entry(&mut answer, None),
            Err(errors) => self.call_the_entry(&mut answer, Some(errors)),
        }
        answer
    }

    fn read(&self, entry: Option<&str>) -> Result<Option<Found>, Diagnostics> {
        let (work, share) = match (self.has_an_entry, self.budget.deadline()) {
            (false, _) => ([u64::MAX; 2], 1.0),
            (true, None) => (BESIDE, 1.0),
            (true, Some(_)) => (BESIDE_WITH_A_LIMIT, SHARE),
        };
        let Self { source, at, digits, .. } = *self;
        let budget = &machine::share(self.budget, share);
        Reader { source, entry, at, digits, work, budget }.read()
    }

    /// Lets the reader of scripts try an entry that has no answer. `unread` says why the file could
    /// not be run from the top.
    fn call_the_entry(&self, answer: &mut Answer, unread: Option<Diagnostics>) {
        let entry = python_entry(&self.source.inner, self.named);
        let is_unfinished = answer.shortfall().is_some() && answer.analysis().is_none();
        let has_failed = answer.failure().is_some();
        let called = entry.as_ref().filter(|own| has_failed || is_unfinished || !own.returns_value);
        let found = called.and_then(|own| self.read(Some(self.named.unwrap_or(&own.name))).ok()?);
        let says_more = |Found { script, .. }: &Found| match is_unfinished {
            true => script.unfinished() == 0 && script.result().is_some(),
            false => {
                let may_estimate = self.wants_a_number || !script.printed.is_empty();
                let is_estimated = |own: &Printed| may_estimate && own.estimate().is_some();
                script.numbers().any(|own| own.upper().is_some() || is_estimated(own))
            }
        };
        if let Some(found) = found.filter(says_more) {
            replace(answer, found);
        }
        match (&mut answer.finding, unread) {
            (Finding::Failed(Failure::Program(errors)), Some(unread)) => {
                *errors = match entry {
                    Some(_) => joined(errors, &unread),
                    None if has_no_trial(errors) => unread,
                    None => joined(&unread, errors),
                };
            }
            (Finding::Failed(Failure::Program(errors)), None) => {
                if self.named.is_none() && entry.is_none() && !has_a_place(errors) {
                    let note = "as a script, the file prints no number that depends on chance";
                    let note = frontend::Note::unplaced(note);
                    *errors = joined(errors, &self.source.diagnose(Severity::Error, note));
                }
            }
            // The inputs of an entry are seldom names of the module, and show that the entry is meant.
            (finding, Some(unread)) => {
                if self.at.is_empty() || matches!(finding, Finding::Failed(_)) {
                    answer.notes.extend(unread.iter().next().map(|error| Note::ScriptUnread {
                        line: error.line_column().map(|(line, _)| line),
                        why: [error.message()].into_iter().chain(error.help()).join("; "),
                    }));
                }
            }
            (_, None) => {}
        }
    }
}

/// The answer to a question about the entry alone. If there is none, it says why the script is no way out.
pub(super) fn without_the_script(source: &Source, mut answer: Answer) -> Answer {
    if let Finding::Failed(Failure::Program(errors)) = &mut answer.finding
        && has_no_trial(errors)
    {
        let note = frontend::Note::unplaced(
            "this question keeps the file from being read as a script",
        )
        .help(
            "for what it prints, ask for no distribution, other measure, post, assumption or claim",
        );
        *errors = joined(errors, &source.diagnose(Severity::Error, note));
    }
    answer
}

/// Puts what the file prints beside the answer about its entry, or in the place of one that is none.
fn add_printed(answer: &mut Answer, found: Found) {
    let falls_short = answer.shortfall().is_some_and(|why| why != Shortfall::Infinite);
    if answer.failure().is_some() {
        replace(answer, found);
    } else if falls_short && found.script.unfinished() == 0 {
        let entry = answer.problem().map(|problem| problem.entry().to_owned());
        replace(answer, found);
        answer.notes.extend(entry.map(Note::EntryUnanswered));
    } else {
        answer.doubts.push(found.doubts);
        answer.beside = Some(found.script);
    }
}

/// Makes the script all that the answer is about.
fn replace(answer: &mut Answer, Found { script, doubts }: Found) {
    (answer.problem, answer.doubts) = (None, vec![doubts]);
    answer.finding = Finding::Script(script.into());
    answer.notes.retain(|note| matches!(note, Note::OnlyTheLastPoint(_)));
    if let [_, .., last] = &answer.points[..] {
        answer.notes.push(Note::OnlyTheLastPoint(last.inputs().clone()));
        answer.points = vec![last.clone()];
    }
}

fn has_no_trial(errors: &Diagnostics) -> bool {
    errors.iter().any(|error| error.message() == NO_TRIAL)
}

fn has_a_place(errors: &Diagnostics) -> bool {
    errors.iter().any(|error| error.line_column().is_some())
}

/// The errors of two readers. Both may have met the same mistake, which is then said once.
fn joined(first: &Diagnostics, second: &Diagnostics) -> Diagnostics {
    let line = |error: &frontend::Diagnostic| error.line_column().map(|(line, _)| line);
    let is_new = |error: &frontend::Diagnostic| {
        let is_the_same = |known: &frontend::Diagnostic| {
            known.note == error.note || (line(known).is_some() && line(known) == line(error))
        };
        !first.0.iter().any(is_the_same)
    };
    let mut all = first.0.clone();
    all.append(second.0.clone().filtered(is_new));
    Diagnostics(all)
}
