//! A stored proof, and checking it against a program with no solver and no search.
//!
//! A certificate holds no copy of the program. The program is read again with the certificate's
//! question, and the obligations are derived from that, so a changed one is judged on its merits.

use std::fmt;

use meanwhile_checker::{self as checker, Document, Refusal, Statement, Theorem, within_share};
use meanwhile_frontend::{
    self as frontend, Note, Reduction, Severity, Wanted, plain_spelling, read_bound,
};
use meanwhile_ir::{Budget, Expr, Task, fuse};

use super::{
    Bound, Bounds, Computation, Diagnostics, Inputs, Language, Measure, Problem, Question, Source,
};
use crate::stack::deep;

/// The work of reading a byte of a formula, as [`fuse::charge`] counts it.
const WORK_PER_FORMULA_BYTE: usize = 50;

/// A claim about a program, with all that is needed to check it.
///
/// ```
/// use meanwhile::{Certificate, CheckError, Problem, Question, Source};
///
/// let fair = Source::new("coin.pw", "def flip(): return Bernoulli(1/2)");
/// let analysis = Problem::read(&fair, &Question::new())?.analyze()?;
/// let json = analysis.bound().unwrap().certificate().to_json();
///
/// let certificate = Certificate::from_json(&json)?;
/// assert_eq!(certificate.check(&fair)?.text(), "1/2");
///
/// let loaded = Source::new("coin.pw", "def flip(): return Bernoulli(2/3)");
/// assert!(matches!(certificate.check(&loaded), Err(CheckError::Rejected(_))));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Certificate(Document);

/// Why a certificate shows nothing about a program.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CheckError {
    /// The certificate is damaged, or has a version or a part that this release does not read.
    #[error("{0}")]
    Damaged(String),
    /// The program has errors.
    #[error(transparent)]
    Program(Diagnostics),
    /// The proof does not hold of this program. The bound may be true all the same.
    #[error(transparent)]
    Rejected(Diagnostics),
    /// The certificate is too large, or takes more work or memory than its size allows. Whether it
    /// holds is not known.
    #[error("{0}")]
    Limit(String),
    /// The time limit passed. Whether the certificate holds is not known.
    #[error("time ran out before the certificate was checked")]
    TimedOut,
}

impl CheckError {
    /// The rejection of a certificate whose proofs hold, and are all of other quantities.
    pub(crate) fn beside_the_point(problem: &Problem) -> Self {
        let message = format!("it has no bound on its own question, the {}", problem.quantity());
        Self::Rejected(problem.source().diagnose(Severity::Error, Note::unplaced(message)))
    }
}

impl Certificate {
    /// Reads a stored certificate.
    pub fn from_json(json: &str) -> Result<Self, CheckError> {
        Document::from_json(json.trim_start_matches('\u{feff}')).map(Self).map_err(unchecked)
    }

    /// The certificate as versioned JSON, which later releases go on reading.
    pub fn to_json(&self) -> String {
        self.0.json().to_owned()
    }

    /// Follows the stored proofs, with no search.
    pub(crate) fn replay(&self, source: &Source, budget: &Budget) -> Result<Bounds, CheckError> {
        let check = |task: &Task, share: &Budget| self.0.check(task, &shown_and_read, share);
        deep(|| {
            let (problem, proved) = self.within_limits(source, Question::new(), budget, check)?;
            Ok(Bounds::checked(&problem, &proved))
        })
    }

    /// Whether its proofs may be about another lowering of the same program. That is so for Python
    /// in the versions that do not name their reductions.
    pub(crate) fn may_be_outdated(&self) -> bool {
        let question = self.0.question();
        question.language == Language::Python.name() && question.reductions.is_none()
    }

    /// What it claims, which may be false, and the problem that this is about.
    pub(crate) fn claims(
        &self,
        source: &Source,
        budget: &Budget,
    ) -> Result<(Problem, Vec<Statement>), CheckError> {
        // As for `compute`, the reader may make the values a part of the program.
        let at = self.0.question().at.and_then(|at| at.parse().ok());
        let question = at.map_or_else(Question::new, |at| Question::new().at(&at));
        let claims = |task: &Task, _: &Budget| self.0.claims(task, &shown_and_read);
        self.within_limits(source, question, budget, claims)
    }

    /// Reads the problem and does some work on its task, each with what the certificate's size allows.
    fn within_limits<T>(
        &self,
        source: &Source,
        question: Question,
        budget: &Budget,
        work: impl FnOnce(&Task, &Budget) -> Result<T, Refusal>,
    ) -> Result<(Problem, T), CheckError> {
        let bytes = self.0.json().len();
        let failed = |why| match why {
            Refusal::Limit(_) if budget.check_clock().is_err() => CheckError::TimedOut,
            why => refused(why, source),
        };
        let read = |share: &Budget| self.problem(source, question, share);
        let problem =
            within_share(bytes + source.text().len(), 0, budget, read).map_err(failed)??;
        let work = |share: &Budget| work(problem.proof_task(), share);
        let outcome = within_share(bytes, problem.program().points, budget, work);
        Ok((problem, outcome.flatten().map_err(failed)?))
    }

    /// The program with the certificate's question, which is added to the one given.
    fn problem(
        &self,
        source: &Source,
        question: Question,
        budget: &Budget,
    ) -> Result<Problem, CheckError> {
        let checker::Question { language, entry, measure, post, assume, at, reductions } =
            self.0.question();
        let unknown = |what, name| unchecked(Refusal::malformed(format!("`{name}` is no {what}")));
        let language =
            Language::from_name(&language).ok_or_else(|| unknown("language", &language))?;
        let measure = Measure::from_name(&measure).ok_or_else(|| unknown("measure", &measure))?;
        for text in
            post.iter().chain(&assume).chain(&at).chain([&entry]).chain(reductions.iter().flatten())
        {
            admit(text).map_err(unchecked)?;
        }
        let mut question = question.entry(entry).measure(measure);
        if at.is_some() && assume.is_some() {
            return Err(unchecked(Refusal::malformed("its question has both `at` and `assume`")));
        }
        (question.0.post, question.0.assume) = (post, assume);
        let is_closed =
            reductions.iter().flatten().any(|name| name == Reduction::FixedInputs.name());
        let is_for_formulas =
            |name: &String| Reduction::named(name).is_some_and(Reduction::is_for_formulas);
        let is_without_arrays = reductions.iter().flatten().any(is_for_formulas);
        let has_short_arrays =
            reductions.iter().flatten().any(|name| name == Reduction::ShortArrays.name());
        question.0.reductions = reductions;

        let in_its_language = source.clone().with_language(language);
        in_its_language.check_encoding().map_err(CheckError::Program)?;
        let problem = Problem::read(&in_its_language, &question).map_err(|why| {
            // A program that can be read by itself is not at fault: the question does not fit it.
            let plain = Question::new().measure(Measure::Value);
            match Problem::read(source, &plain) {
                Err(errors) => CheckError::Program(errors),
                Ok(_) => refused(unreadable(&why.0, Refusal::foreign), source),
            }
        })?;
        let foreign = |why: &dyn fmt::Display| refused(Refusal::foreign(why), source);
        let misfit = || foreign(&"none of its reductions applies to this program");
        if at.is_none() && !is_closed {
            return if has_short_arrays {
                problem.without_short_arrays().ok_or_else(misfit)
            } else if is_without_arrays {
                problem.without_arrays().ok_or_else(misfit)
            } else {
                Ok(problem)
            };
        }
        let inputs = at.map_or(Ok(Inputs::new()), |at| at.parse());
        let state =
            inputs.and_then(|inputs| problem.state(&inputs)).map_err(|why| foreign(&why))?;
        let plain = problem.at(state.values());
        if !is_closed {
            return Ok(plain);
        }
        let (reduced, _) = plain.reduced(state.values(), Wanted::Measure, budget);
        reduced.ok_or_else(misfit)
    }
}

impl Bound {
    /// The proof of this bound alone, in a form that can be stored and checked again.
    pub fn certificate(&self) -> Certificate {
        certificate(self.problem(), &[self.theorem()])
    }
}

impl Bounds {
    /// The proofs of all of them, in a form that can be stored and checked again, if there is any.
    pub fn certificate(&self) -> Option<Certificate> {
        let theorems = self.theorems();
        (!theorems.is_empty()).then(|| certificate(self.problem(), &theorems))
    }
}

impl Computation {
    /// The proofs of its sides, in a form that can be stored and checked again, if there is any.
    ///
    /// It has a line for each state. The distribution is not in it.
    pub fn certificate(&self) -> Option<Certificate> {
        let theorems = self.theorems();
        (!theorems.is_empty()).then(|| certificate(self.problem(), &theorems))
    }
}

fn certificate(problem: &Problem, theorems: &[&Theorem]) -> Certificate {
    let language = problem.source().language();
    let question = checker::Question {
        language: language.name().to_owned(),
        entry: problem.entry_as_asked().to_owned(),
        measure: problem.measure().name().to_owned(),
        post: problem.post().map(String::from),
        assume: problem.assumption().filter(|_| problem.point().is_none()).map(String::from),
        at: problem.point().map(String::from),
        // Without reductions, the other languages keep a version that every release reads.
        reductions: Some(problem.reductions().to_vec())
            .filter(|names| language == Language::Python || !names.is_empty()),
    };
    Certificate(deep(|| Document::new(question, problem.proof_task(), theorems)))
}

/// A stored bound as it will be shown, which is without comments, and what that text reads as.
fn shown_and_read(stored: &str, task: &Task) -> Result<(String, Expr), Refusal> {
    admit(stored)?;
    // A computed chance can have more digits than a formula may.
    if stored.len() > frontend::limits::DIGITS
        && let Ok(number) = stored.parse()
    {
        return Ok((stored.to_owned(), Expr::Number(number)));
    }
    let source = frontend::Source::new("bound", stored);
    let text = plain_spelling(&source, frontend::Language::Pwhile)
        .map_err(|why| unreadable(&why, Refusal::malformed))?;
    let bound = read_bound(&text, task).map_err(|why| unreadable(&why, Refusal::foreign))?;
    Ok((text, bound))
}

/// Charges for reading a text of the question or a bound, unless it is too long to be read.
fn admit(text: &str) -> Result<(), Refusal> {
    let most = frontend::limits::FILE_BYTES;
    if text.len() > most {
        return Err(Refusal::Limit(format!("a name or a formula is over {} MiB", most >> 20)));
    }
    fuse::charge(WORK_PER_FORMULA_BYTE * text.len());
    Ok(())
}

/// Why a formula of the certificate cannot be read: it is past a limit, or else it is `wrong`.
fn unreadable(errors: &frontend::Diagnostics, wrong: fn(String) -> Refusal) -> Refusal {
    match errors.iter().next().map(|error| &error.note) {
        Some(note) if note.is_about_a_limit() => Refusal::Limit(note.message.clone()),
        note => wrong(note.map(|note| note.message.clone()).unwrap_or_default()),
    }
}

fn refused(refusal: Refusal, source: &Source) -> CheckError {
    let span = match &refusal {
        Refusal::Rejected(rejection) => rejection.span(),
        Refusal::Foreign(_) => None,
        _ => return unchecked(refusal),
    };
    let note = Note { span, ..Note::unplaced(refusal.to_string()) };
    CheckError::Rejected(source.diagnose(Severity::Error, note))
}

/// A refusal that says nothing about the program.
fn unchecked(refusal: Refusal) -> CheckError {
    match refusal {
        Refusal::Limit(_) => CheckError::Limit(refusal.to_string()),
        _ => CheckError::Damaged(refusal.to_string()),
    }
}

impl fmt::Debug for Certificate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Certificate").field(&self.0.question()).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_check_that_is_cancelled_or_out_of_work_rejects_nothing() {
        let source = Source::new("wait.pw", "def wait(): while (Bernoulli(1/2)) { tick(1) }");
        let analysis = Problem::read(&source, &Question::new()).unwrap().analyze().unwrap();
        let (certificate, budget) = (analysis.bound().unwrap().certificate(), Budget::unlimited());
        assert!(certificate.replay(&source, &budget).is_ok());
        let hurried = certificate.replay(&source, &budget.portion(budget.spent() / 2));
        assert!(matches!(hurried, Err(CheckError::Limit(_))));
        budget.cancel();
        assert_eq!(certificate.replay(&source, &budget).err(), Some(CheckError::TimedOut));
    }
}
