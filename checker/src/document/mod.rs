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

use meanwhile_ir::{Budget, Expr, Task};
use serde::{Deserialize, Serialize};

use crate::statement::Statement;
use crate::theorem::Theorem;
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
    /// Version 3 has this shape too. Only its question says more.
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
    /// In place of an assumption, the values of the inputs, as in `n=10,p=1/2`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub at: Option<String>,
    /// The names of the reductions that the reader applied. Version 3 has them, and no other does.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reductions: Option<Vec<String>>,
}

impl Question {
    /// The version in which it is written.
    fn version(&self) -> u64 {
        if self.reductions.is_some() { 3 } else { 2 }
    }
}

/// Reads the text of a bound on a task, and gives it as it will be shown and as an expression. The caller
/// supplies it, since this crate knows no source syntax.
pub type ReadBound<'a> = &'a dyn Fn(&str, &Task) -> Result<(String, Expr), Refusal>;

impl Document {
    /// Writes out theorems about a task, in the version that its question needs.
    pub fn new(question: Question, task: &Task, theorems: &[&Theorem]) -> Self {
        let (bounds, tables, solutions) = v2::write(theorems, task);
        let version = question.version();
        let file =
            v2::File { format: FORMAT.to_owned(), version, question, bounds, tables, solutions };
        let json = serde_json::to_string_pretty(&file).expect("every key is a string") + "\n";
        Self { json, file: File::V2(file.into()) }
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
            (FORMAT, 2 | 3) => File::V2(serde_json::from_str(json).map_err(Refusal::malformed)?),
            (FORMAT, version) => return Err(Refusal::UnknownVersion(version)),
            _ => return Err(Refusal::malformed(format_args!("its `format` is not `{FORMAT}`"))),
        };
        if let File::V2(file) = &file {
            limits::admit_bounds(file.count_bounds())?;
            if file.version != file.question.version() {
                let rule = "a question has `reductions` in version 3, and in no other";
                return Err(Refusal::malformed(rule));
            }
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

    /// What its bounds claim of a task. Their proofs are not looked at, so none of this need be true.
    pub fn claims(&self, task: &Task, read: ReadBound) -> Result<Vec<Statement>, Refusal> {
        match &self.file {
            File::V1(file) => Ok(vec![file.statement(task, read)?]),
            File::V2(file) => {
                file.bounds.iter().map(|each| v2::statement(each, task, read)).collect()
            }
        }
    }

    /// Checks all its bounds against the task that its question makes of a program.
    pub fn check(
        &self,
        task: &Task,
        read: ReadBound,
        budget: &Budget,
    ) -> Result<Vec<Theorem>, Refusal> {
        match &self.file {
            File::V1(file) => Ok(vec![file.check(task, read, budget)?]),
            File::V2(file) => v2::check(file, task, read, budget),
        }
    }
}
