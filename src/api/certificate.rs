//! A stored proof, and checking it against a program with no solver and no search.
//!
//! A certificate holds no copy of the program. The program is read again with the certificate's
//! question, and the obligations are derived from that, so a changed one is judged on its merits.

use std::fmt;

use meanwhile_checker::{self as checker, Claim, Damage, Document, Rejection};
use meanwhile_frontend::{self as frontend, Note, Severity, plain_spelling, read_bound};
use meanwhile_inference::Proved;
use meanwhile_ir::Budget;

use super::stack::deep;
use super::{Bound, Diagnostics, Language, Measure, Problem, Question, Source};

/// The work that a check may take: far more than any certificate of ours needs.
const WORK: u64 = 1_000_000_000;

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
    /// The certificate is damaged, or has a version that this release does not read.
    #[error("{0}")]
    Damaged(String),
    /// The program has errors.
    #[error(transparent)]
    Program(Diagnostics),
    /// The proof does not hold of this program. The bound may be true all the same.
    #[error(transparent)]
    Rejected(Diagnostics),
}

impl Certificate {
    /// Reads a stored certificate.
    pub fn from_json(json: &str) -> Result<Self, CheckError> {
        Document::from_json(json.trim_start_matches('\u{feff}'))
            .map(Self)
            .map_err(|damage| damaged(&damage))
    }

    /// The certificate as versioned JSON, which later releases go on reading.
    pub fn to_json(&self) -> String {
        self.0.to_json()
    }

    /// Verifies the proof, and returns the bound that it shows. [`Bound::problem`] says of what.
    ///
    /// The program is read in the language that the certificate names.
    pub fn check(&self, source: &Source) -> Result<Bound, CheckError> {
        deep(|| {
            let problem = self.problem(source)?;
            let budget = Budget::unlimited().portion(WORK);
            let certificate =
                self.0.certificate(problem.program(), &budget).map_err(|damage| match damage {
                    Damage::Foreign(_) => rejected(source, Note::unplaced(damage.to_string())),
                    _ => damaged(&damage),
                })?;
            // What is checked is the text that will be shown, which has no comment.
            let unreadable =
                |why: frontend::Diagnostics| damaged(&Damage::Malformed(why.to_string()));
            let stored = frontend::Source::new("bound", &self.0.claim.bound);
            let text = plain_spelling(&stored, frontend::Language::Pwhile).map_err(unreadable)?;
            let bound = read_bound(&text, problem.task()).map_err(unreadable)?;
            checker::check(problem.task(), &bound, &certificate, &budget)
                .map_err(|rejection| rejected(source, describe(&rejection)))?;
            Ok(Bound::new(&problem, Proved { text, bound, is_claim: false, certificate }))
        })
    }

    /// The program with the certificate's question.
    fn problem(&self, source: &Source) -> Result<Problem, CheckError> {
        let Claim { language, entry, measure, post, assume, .. } = &self.0.claim;
        let unknown = |what, name| damaged(&Damage::Malformed(format!("`{name}` is no {what}")));
        let language =
            Language::from_name(language).ok_or_else(|| unknown("language", language))?;
        let measure = Measure::from_name(measure).ok_or_else(|| unknown("measure", measure))?;
        let mut question = Question::new().entry(entry).measure(measure);
        (question.0.post, question.0.assume) = (post.clone(), assume.clone());

        Problem::read(&source.clone().with_language(language), &question).map_err(|why| {
            // A program that can be read by itself is not at fault: the question does not fit it.
            let plain = Question::new().measure(Measure::Steps);
            match Problem::read(source, &plain) {
                Err(errors) => CheckError::Program(errors),
                Ok(_) => misfit(source, &why.0),
            }
        })
    }
}

impl Bound {
    /// The proof, in a form that can be stored and checked again.
    pub fn certificate(&self) -> Certificate {
        let problem = self.problem();
        let claim = Claim {
            language: problem.source().language().name().to_owned(),
            entry: problem.entry().to_owned(),
            measure: problem.measure().name().to_owned(),
            post: problem.post().map(String::from),
            assume: problem.assumption().map(String::from),
            prove: problem.claim().map(String::from),
            bound: self.checked_text().to_owned(),
        };
        deep(|| Certificate(Document::new(claim, self.proof(), problem.program())))
    }
}

fn describe(rejection: &Rejection) -> Note {
    Note { span: rejection.span(), message: rejection.to_string(), help: None }
}

fn misfit(source: &Source, why: &frontend::Diagnostics) -> CheckError {
    let first = why.iter().next().map(|error| error.note.message.clone()).unwrap_or_default();
    rejected(source, Note::unplaced(Damage::Foreign(first).to_string()))
}

fn rejected(source: &Source, note: Note) -> CheckError {
    CheckError::Rejected(source.diagnose(Severity::Error, note))
}

fn damaged(damage: &Damage) -> CheckError {
    CheckError::Damaged(damage.to_string())
}

impl fmt::Debug for Certificate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Certificate").field(&self.0.claim).finish()
    }
}
