//! Version 2 of the format: a question, and a list of bounds with their proofs.
//!
//! It names what it refers to: statements by their [`places`] in the source, summaries by names of
//! their own, and obligations by where they arise and what they are for. The order of a list means
//! nothing, but for the steps of a proof.
//!
//! The format grows by new optional fields and by new variants of [`Method`]. An older release
//! refuses those by name, so it never takes a file for less than it says.

mod places;
mod read;
mod write;

use meanwhile_ir::Direction;
use meanwhile_ir::transformer::Purpose;
use serde::ser::Error;
use serde::{Deserialize, Serialize, Serializer};
use serde_json::value::to_raw_value;

use super::Question;
use super::terms::StepText;
pub use read::check;
pub use write::write;

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct File {
    pub format: String,
    pub version: u64,
    pub question: Question,
    pub bounds: Vec<BoundText>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct BoundText {
    #[serde(with = "DirectionText")]
    direction: Direction,
    pub bound: String,
    by: Method,
}

/// How a bound is proved.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Method {
    Induction(InductionText),
}

/// A derivation, and proofs of its obligations.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct InductionText {
    #[serde(serialize_with = "one_a_line")]
    facts: Vec<TermAt>,
    summaries: Vec<SummaryText>,
    #[serde(serialize_with = "one_a_line")]
    roots: Vec<RootText>,
    proofs: Vec<ProofText>,
}

/// The facts at a point, or the term for a cut or a demonic choice at a statement.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct TermAt {
    at: String,
    is: String,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SummaryText {
    name: String,
    of: String,
    ticks: bool,
    given: String,
    pre: String,
    post_at_break: String,
    post_at_return: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty", serialize_with = "one_a_line")]
    uses: Vec<UseText>,
    #[serde(default, skip_serializing_if = "Vec::is_empty", serialize_with = "one_a_line")]
    demons: Vec<TermAt>,
    #[serde(default, skip_serializing_if = "Vec::is_empty", serialize_with = "one_a_line")]
    cuts: Vec<TermAt>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct UseText {
    at: String,
    parts: Vec<PartText>,
    frame: String,
}

/// The use of the entry's summaries in one case of the assumption.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct RootText {
    #[serde(rename = "where")]
    case: String,
    parts: Vec<PartText>,
    frame: String,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct PartText {
    summary: String,
    coefficient: String,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ProofText {
    #[serde(rename = "for", with = "PurposeText")]
    purpose: Purpose,
    /// The summary that has the obligation. Those of the facts and the roots have none.
    #[serde(rename = "in", skip_serializing_if = "Option::is_none")]
    summary: Option<String>,
    at: String,
    #[serde(rename = "where")]
    context: String,
    #[serde(serialize_with = "one_a_line")]
    steps: Vec<StepText>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Direction", rename_all = "snake_case")]
enum DirectionText {
    Upper,
    Lower,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Purpose", rename_all = "snake_case")]
enum PurposeText {
    Fact,
    Induction,
    Sign,
    Post,
    Premise,
    Cut,
    Demon,
    Bound,
}

/// Writes each item on a line of its own, where indenting would give one to every number.
fn one_a_line<T: Serialize, S: Serializer>(items: &[T], serializer: S) -> Result<S::Ok, S::Error> {
    let lines: Result<Vec<_>, _> = items.iter().map(to_raw_value).collect();
    lines.map_err(S::Error::custom)?.serialize(serializer)
}
