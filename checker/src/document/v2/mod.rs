//! Versions 2 and 3 of the format: a question, and a list of bounds with their proofs.
//!
//! It names what it refers to: statements by their [`places`] in the source, summaries by names of
//! their own, and obligations by where they arise and what they are for. The order of a list means
//! nothing, but for the steps of a proof.
//!
//! The format grows by new optional fields and by new variants of [`Method`]. An older release
//! refuses those by name, so it never takes a file for less than it says.

mod advice;
mod places;
mod read;
mod states;
mod write;

use std::collections::BTreeMap;
use std::sync::Arc;

use meanwhile_ir::Direction;
use meanwhile_ir::transformer::Purpose;
use serde::ser::Error;
use serde::{Deserialize, Serialize, Serializer};
use serde_json::value::to_raw_value;

use super::Question;
use super::terms::StepText;
use crate::exact::Solution;
use crate::statement::Measured;
use crate::theorem::Case;
use advice::{AdviceText, ConstraintText};
pub use read::{check, statement};
pub use write::write;

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct File {
    pub format: String,
    pub version: u64,
    pub question: Question,
    pub bounds: Vec<BoundText>,
    /// What the bounds by states rest on. Both sides use the same tables.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tables: Vec<TableText>,
    /// What the exact bounds rest on. Both sides use the same solutions too.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub solutions: Vec<SolutionText>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct BoundText {
    /// The quantity, if it is not the question's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    of: Option<QuantityText>,
    #[serde(with = "DirectionText")]
    direction: Direction,
    bound: String,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    infinite: bool,
    by: Method,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct QuantityText {
    #[serde(with = "MeasuredText")]
    measure: Measured,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    conditioned: bool,
}

/// How a bound is proved.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Method {
    Induction(InductionText),
    Arithmetic(ArithmeticText),
    /// By the tables with these numbers, which count from 0.
    States(Vec<usize>),
    /// By the solution with this number.
    Exact(usize),
}

/// The guesses from which the rules for exact formulas derive a quantity.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SolutionText {
    #[serde(with = "MeasuredText")]
    measure: Measured,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    peels: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty", serialize_with = "one_a_line")]
    cases: Vec<ConstraintText>,
    #[serde(serialize_with = "one_a_line")]
    advice: Vec<AdviceText>,
}

/// The states of one input.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TableText {
    #[serde(with = "MeasuredText")]
    measure: Measured,
    inputs: BTreeMap<String, String>,
    /// The binary digits of the arithmetic. Without them it is exact.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    digits: Option<u64>,
    states: Vec<GroupText>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    rests: Vec<RestText>,
}

/// The states at one place.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct GroupText {
    at: String,
    /// The names of the values, for people.
    holds: String,
    rows: Vec<String>,
}

/// Bounds on the rest of the program from one place, by what they are of.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct RestText {
    at: String,
    #[serde(rename = "where")]
    region: String,
    bounds: BTreeMap<String, Vec<BoundText>>,
}

/// The bounds that a bound is made of, and proofs that it follows from them.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ArithmeticText {
    from: Vec<BoundText>,
    proofs: Vec<ProofText>,
}

/// A derivation, and proofs of its obligations.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct InductionText {
    /// Whether it is of the negative of the post, and so from the other side.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    negated: bool,
    #[serde(serialize_with = "one_a_line")]
    facts: Vec<TermAt>,
    #[serde(default, skip_serializing_if = "Vec::is_empty", serialize_with = "one_a_line")]
    strategy: Vec<TermAt>,
    #[serde(default, skip_serializing_if = "Vec::is_empty", serialize_with = "one_a_line")]
    variants: Vec<VariantText>,
    summaries: Vec<SummaryText>,
    #[serde(serialize_with = "one_a_line")]
    roots: Vec<RootText>,
    proofs: Vec<ProofText>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct VariantText {
    of: String,
    is: String,
    #[serde(default)]
    pass: PassText,
}

/// The guesses for one pass of ET.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct PassText {
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    uses: Vec<UseText>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    demons: Vec<TermAt>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    cuts: Vec<TermAt>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "snake_case")]
enum ConvergenceText {
    Witness(String),
    Recurrence { supermartingale: String, chance: String, ceiling: String, pass: PassText },
    Confinement { height: String, pass: PassText },
    Divergence { potential: String, rate: String, pass: PassText },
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
    #[serde(default, with = "DirectionText", skip_serializing_if = "is_upper")]
    direction: Direction,
    ticks: bool,
    given: String,
    pre: String,
    post_at_break: String,
    post_at_return: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    floor: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    convergence: Option<ConvergenceText>,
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
    #[serde(default, skip_serializing_if = "Option::is_none")]
    termination: Option<String>,
}

/// The use of the entry's summaries in one case of the assumption.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct RootText {
    #[serde(rename = "where")]
    case: String,
    parts: Vec<PartText>,
    frame: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    termination: Option<String>,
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
    Variant,
    Convergence,
    Divergence,
    Termination,
    Arithmetic,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Measured", rename_all = "snake_case")]
enum MeasuredText {
    Value,
    Mean,
    Square,
    Variance,
    Cost,
    Steps,
    Discards,
}

/// What several bounds may rest on, in the order of a [`File`]'s lists.
#[derive(Default)]
struct Shared {
    cases: Vec<Arc<Case>>,
    solutions: Vec<Arc<Solution>>,
}

impl File {
    /// How many bounds it has, with those that they are made of.
    pub fn count_bounds(&self) -> usize {
        let (mut count, mut open) = (0, Vec::from_iter(&self.bounds));
        while let Some(bound) = open.pop() {
            count += 1;
            if let Method::Arithmetic(arithmetic) = &bound.by {
                open.extend(&arithmetic.from);
            }
        }
        count
    }
}

fn is_upper(direction: &Direction) -> bool {
    *direction == Direction::Upper
}

/// Writes each item on a line of its own, where indenting would give one to every number.
fn one_a_line<T: Serialize, S: Serializer>(items: &[T], serializer: S) -> Result<S::Ok, S::Error> {
    let lines: Result<Vec<_>, _> = items.iter().map(to_raw_value).collect();
    lines.map_err(S::Error::custom)?.serialize(serializer)
}
