//! A certificate as versioned JSON, with every term as text.
//!
//! Whatever is read here goes through the checker, so a mistake in reading can only make a good
//! certificate fail. A field that a version does not have is refused: it might change what the
//! others mean. `docs/certificates.md` describes the format. Later releases must go on reading
//! every version.

mod limits;
mod refusal;
mod terms;
mod v1;
mod v2;

use meanwhile_ir::{Budget, Direction, Expr, Task};
use serde::{Deserialize, Serialize};

use crate::{Certificate, Rejection};
pub use limits::within_share;
pub use refusal::Refusal;

const FORMAT: &str = "meanwhile-certificate";

/// A certificate as it is stored: a question, and one or more bounds that answer it.
#[derive(Debug, Clone)]
pub struct Document {
    json: String,
    file: File,
}

#[derive(Debug, Clone)]
enum File {
    V1(Box<v1::File>),
    V2(Box<v2::File>),
}

/// What a certificate is about, in the words of the command line.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Question {
    /// The language of the program, and of the post and the assumption.
    pub language: String,
    /// The procedure that a run starts in.
    pub entry: String,
    /// The quantity.
    pub measure: String,
    /// The post, if one was given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub post: Option<String>,
    /// The assumption on the inputs, if one was made.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub assume: Option<String>,
}

/// A bound that the checker has accepted, on its way into a [`Document`].
#[derive(Debug, Clone, Copy)]
pub struct ProvedBound<'a> {
    /// The side that it bounds the quantity from.
    pub direction: Direction,
    /// The bound as it is printed.
    pub text: &'a str,
    /// What that text reads as.
    pub expr: &'a Expr,
    /// What the checker accepted for it.
    pub certificate: &'a Certificate,
}

/// One of the bounds of a [`Document`], which is yet to be checked.
#[derive(Debug, Clone, Copy)]
pub struct StoredBound<'a>(Stored<'a>);

#[derive(Debug, Clone, Copy)]
enum Stored<'a> {
    V1(&'a v1::File),
    V2(&'a v2::BoundText),
}

impl Document {
    /// Writes out bounds on a task, in the latest version. It fails only for one that the checker
    /// would not accept.
    pub fn new(question: Question, task: &Task, bounds: &[ProvedBound]) -> Result<Self, Rejection> {
        let bounds = bounds.iter().map(|bound| v2::write(bound, task)).collect::<Result<_, _>>()?;
        let file = v2::File { format: FORMAT.to_owned(), version: 2, question, bounds };
        let json = serde_json::to_string_pretty(&file).expect("every key is a string") + "\n";
        Ok(Self { json, file: File::V2(file.into()) })
    }

    /// Reads JSON. The version is looked at first, since another may have another shape.
    pub fn from_json(json: &str) -> Result<Self, Refusal> {
        #[derive(Deserialize)]
        struct Header {
            format: String,
            version: u64,
        }
        limits::admit_json(json)?;
        let header: Header = serde_json::from_str(json).map_err(Refusal::malformed)?;
        let file = match (header.format.as_str(), header.version) {
            (FORMAT, 1) => File::V1(serde_json::from_str(json).map_err(Refusal::malformed)?),
            (FORMAT, 2) => File::V2(serde_json::from_str(json).map_err(Refusal::malformed)?),
            (FORMAT, version) => return Err(Refusal::UnknownVersion(version)),
            _ => return Err(Refusal::malformed(format_args!("its `format` is not `{FORMAT}`"))),
        };
        if let File::V2(file) = &file {
            limits::admit_bounds(file.bounds.len())?;
        }
        Ok(Self { json: json.to_owned(), file })
    }

    /// The document as it was read or written.
    pub fn json(&self) -> &str {
        &self.json
    }

    /// What its bounds are about.
    pub fn question(&self) -> Question {
        match &self.file {
            File::V1(file) => file.question(),
            File::V2(file) => file.question.clone(),
        }
    }

    /// Its bounds. It holds only if all of them do.
    pub fn bounds(&self) -> Vec<StoredBound<'_>> {
        match &self.file {
            File::V1(file) => vec![StoredBound(Stored::V1(file))],
            File::V2(file) => file.bounds.iter().map(Stored::V2).map(StoredBound).collect(),
        }
    }
}

impl StoredBound<'_> {
    /// The bound's text, which the caller reads, since this crate knows no source syntax.
    pub fn text(&self) -> &str {
        match self.0 {
            Stored::V1(file) => file.bound(),
            Stored::V2(text) => &text.bound,
        }
    }

    /// Accepts only if the task's measure is at most `bound`, which is what the text reads as.
    pub fn check(
        &self,
        task: &Task,
        bound: &Expr,
        budget: &Budget,
    ) -> Result<Certificate, Refusal> {
        match self.0 {
            Stored::V1(file) => file.check(task, bound, budget),
            Stored::V2(text) => v2::check(text, task, bound, budget),
        }
    }
}
