//! What is asked about a script, and what is found.

use meanwhile_ir::{Rational, Span};

use crate::{Diagnostics, Note, Source};

/// How a script is run.
#[derive(Debug, Clone, Copy, Default)]
pub struct Asked<'a> {
    /// A function to call once the file has been imported, as `table` or `spin(wheel=[1, 2])`.
    /// Without one, the file is run from the top.
    pub entry: Option<&'a str>,
    /// Values for names of the module, for names that are read from the user, and for the entry's
    /// parameters, each as it was written.
    pub at: &'a [(String, String)],
}

/// The numbers that a script prints and that depend on chance.
#[derive(Debug, Clone, Default)]
pub struct Report {
    /// In the order of printing. What an entry returns comes last.
    pub numbers: Vec<Printed>,
    /// What else the user should know: a seed is ignored, or the run stops with an exception.
    pub warnings: Diagnostics,
    /// Why a statement was skipped, which may have printed more.
    pub(super) skipped: Option<(Span, String)>,
    /// The estimates that are no numbers of their own, since they did not vary or seem to show progress.
    pub(super) spare: Vec<Printed>,
}

/// One such number.
#[derive(Debug, Clone, PartialEq)]
pub struct Printed {
    /// The `print`, or the name of the entry.
    pub span: Span,
    /// What it stands for.
    pub role: Role,
    /// The text around it, on one line, with the number's expression in braces.
    pub text: String,
    /// A lower and an upper side, if they are proved.
    pub sides: Option<[Rational; 2]>,
    /// What they are sides of.
    pub meaning: Meaning,
    /// Why there are none, in words that follow "since", with the place of the cause.
    pub obstacle: Option<(Span, String)>,
    /// A mean over simulated runs, and its standard error.
    pub estimate: Option<[f64; 2]>,
    pub(super) key: Key,
    /// Whether it stands for all numbers of a `print` that was skipped.
    pub(super) is_stand_in: bool,
}

/// What makes numbers of different runs the same: the `print` with the calls that led to it, how often
/// that was reached before, and the path to the number in it.
pub(super) type Key = (Role, u64, usize, u64);

/// What a number of a report stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Role {
    /// It is printed.
    Printed,
    /// The entry returns it. The mean is over the runs that return a number. The text is empty, or
    /// says which part of a tuple it is.
    Result,
    /// It is the chance that the entry returns the text, such as `'win'` or `None`.
    Label,
}

/// What is known of a number that depends on chance. A later one says less.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Meaning {
    /// Its mean, over the runs that print it.
    Mean,
    /// What it tends to as the trials grow.
    Limit,
    /// The same, for a least or a greatest value over the trials, which may be far from that.
    Extreme,
}

impl Report {
    /// Whether a simulation may add to it: a number has no proof, or a statement was skipped.
    pub fn is_open(&self) -> bool {
        self.numbers.iter().any(|own| own.sides.is_none()) || self.skipped.is_some()
    }
    /// Why there are no numbers, if the script may well print some.
    pub fn failure(&self, source: &Source) -> Option<Diagnostics> {
        let (span, why) = self.skipped.as_ref().filter(|_| self.numbers.is_empty())?;
        Some(Diagnostics::error(
            source,
            note(*span, "what the script prints is not known, since", why),
        ))
    }

    /// Gives the numbers that have no proof the estimates of another report on the same question.
    pub fn add_estimates(&mut self, estimated: &Self) {
        // What stands for a skipped `print` gives way to the numbers that it turns out to have.
        let is_replaced = |own: &Printed| {
            own.is_stand_in
                && estimated
                    .numbers
                    .iter()
                    .any(|other| other.span == own.span && !other.is_stand_in)
        };
        self.numbers.retain(|own| !is_replaced(own));
        for own in self.numbers.iter_mut().filter(|own| own.sides.is_none()) {
            let needs_whole_runs = own.obstacle.as_ref().is_some_and(|(_, why)| why == NO_LIMIT);
            let is_fair = |other: &&Printed| other.meaning == Meaning::Mean || !needs_whole_runs;
            let same =
                estimated.numbers.iter().chain(&estimated.spare).find(|other| other.key == own.key);
            if let Some(other) = same.filter(is_fair) {
                (own.estimate, own.meaning) = (other.estimate, other.meaning);
            }
        }
        let Some(skipped) = &self.skipped else { return };
        let mut next = 0;
        for other in estimated.numbers.iter().filter(|other| !is_replaced(other)) {
            // A `print` that has proved numbers was not skipped, and its other numbers are constants.
            let is_done = |own: &Printed| {
                own.span == other.span && (own.sides.is_some() || other.is_stand_in)
            };
            if let Some(at) =
                self.numbers.iter().rposition(|own| own.key == other.key || is_done(own))
            {
                next = at + 1;
                continue;
            }
            // Numbers that were listed all along keep their places among the new ones.
            let is_earlier =
                |own: &Printed| own.role <= other.role && own.span.start < other.span.start;
            next += self.numbers[next..].iter().take_while(|own| is_earlier(own)).count();
            let obstacle = other.obstacle.clone().or_else(|| Some(skipped.clone()));
            self.numbers.insert(next, Printed { obstacle, ..other.clone() });
            next += 1;
        }
    }
}

/// A message that ends in a reason. What follows a semicolon in that is advice.
pub(super) fn note(span: Span, lead: &str, why: &str) -> Note {
    let (cause, help) =
        why.split_once("; ").map_or((why, None), |(cause, help)| (cause, Some(help.to_owned())));
    Note { help, ..Note::new(span, format!("{lead} {cause}")) }
}

/// Why a number has no limit. Fewer trials then say nothing of its value either.
pub(super) const NO_LIMIT: &str = "it may not settle as the trials grow";
