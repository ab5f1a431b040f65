//! A certificate as versioned JSON, with every term as text.
//!
//! Nothing here is trusted: whatever is read goes through the checker. `docs/certificates.md`
//! describes the format. Later releases must go on reading every version.

mod read;
mod write;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

const FORMAT: &str = "meanwhile-certificate";
const VERSION: u64 = 1;

/// A certificate as it is stored.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Document {
    format: String,
    version: u64,
    /// What the certificate claims.
    pub claim: Claim,
    facts: FactsText,
    summaries: Vec<SummaryText>,
    roots: Vec<UseText>,
    proofs: Vec<Vec<StepText>>,
}

/// The question and its answer, in the words of the command line.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Claim {
    /// `pwhile` or `pgcl`.
    pub language: String,
    /// The procedure that a run starts in.
    pub entry: String,
    /// `value`, `cost` or `steps`.
    pub measure: String,
    /// The post, if one was given.
    pub post: Option<String>,
    /// The assumption on the inputs, if one was made.
    pub assume: Option<String>,
    /// The bound that the user asked about, if any.
    pub prove: Option<String>,
    /// The bound that is proved.
    pub bound: String,
}

/// Why a text is no certificate.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Damage {
    /// It is not JSON of the right shape.
    #[error("not a readable certificate: {0}")]
    Malformed(String),
    /// It has a version that this release does not know.
    #[error("the certificate has format version {0}, and this release reads version {VERSION}")]
    UnknownVersion(u64),
    /// It names something that the program does not have.
    #[error("the certificate is for another program: {0}")]
    Foreign(String),
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct FactsText {
    /// How many points the program has.
    count: usize,
    /// A point that is left out has the facts of the one before it.
    points: BTreeMap<usize, String>,
    exits: Vec<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct SummaryText {
    of: UnitText,
    ticks: bool,
    given: String,
    pre: String,
    post_at_break: String,
    post_at_return: String,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    uses: BTreeMap<usize, UseText>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    demons: BTreeMap<usize, String>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    cuts: BTreeMap<usize, String>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum UnitText {
    Procedure(String),
    Loop(usize),
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct UseText {
    parts: Vec<PartText>,
    frame: String,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct PartText {
    summary: usize,
    coefficient: String,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StepText {
    Split(String),
    Separate(String),
    Substitute { symbol: String, value: String },
    Unfold(String),
    Clear(String),
    Lemma { name: String, arguments: Vec<String> },
    Combine(Vec<ProductText>),
    Refute(Vec<ProductText>),
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct ProductText {
    multiplier: String,
    /// Each is an atom and the number of falling factors.
    factors: Vec<(String, usize)>,
}

impl Document {
    /// Reads JSON. The version is looked at first, since another may have another shape.
    pub fn from_json(text: &str) -> Result<Self, Damage> {
        #[derive(Deserialize)]
        struct Header {
            format: String,
            version: u64,
        }
        let malformed = |error: serde_json::Error| Damage::Malformed(error.to_string());
        let header: Header = serde_json::from_str(text).map_err(malformed)?;
        match (header.format.as_str(), header.version) {
            (FORMAT, VERSION) => serde_json::from_str(text).map_err(malformed),
            (FORMAT, version) => Err(Damage::UnknownVersion(version)),
            _ => Err(Damage::Malformed(format!("its `format` is not `{FORMAT}`"))),
        }
    }

    /// The document as indented JSON.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("every key is a string or a number") + "\n"
    }
}
