//! `--at`, which may be given several times.
//!
//! Options for different inputs add up: `--at n=3 --at p=1/2` is one point. Options for the same
//! input are several points, which share the rest: `--at n=3 --at n=9 --at p=1/2` is two.

use std::str::FromStr;

use itertools::Itertools;
use meanwhile::{Inputs, InputsError};

/// Values for inputs, with the words in which they were given.
#[derive(Clone, Default)]
pub struct Point {
    pub inputs: Inputs,
    pub text: String,
}

impl FromStr for Point {
    type Err = InputsError;

    fn from_str(text: &str) -> Result<Self, InputsError> {
        Ok(Self { inputs: text.parse()?, text: text.to_owned() })
    }
}

impl Point {
    /// This point with the values of another in place of its own, or added to them.
    fn overlaid(&self, other: &Self) -> Self {
        let is_kept = |part: &&str| {
            let name = part.split('=').next().unwrap_or_default().trim();
            !name.is_empty() && other.inputs.get(name).is_none()
        };
        let text = self.text.split(',').filter(is_kept).chain([other.text.as_str()]).join(",");
        let values = other.inputs.iter();
        let inputs =
            values.fold(self.inputs.clone(), |all, (name, value)| all.with(name, value.clone()));
        Self { inputs, text }
    }
}

/// The points that the options stand for, in their order.
pub fn points(options: &[Point]) -> Vec<Point> {
    let shared = options.iter().fold(Point::default(), |all, option| all.overlaid(option));
    let uses = options.iter().flat_map(|option| option.inputs.iter()).counts_by(|(name, _)| name);
    let varies = |option: &&Point| option.inputs.iter().any(|(name, _)| uses[name] > 1);
    match options.iter().filter(varies).map(|option| shared.overlaid(option)).collect_vec() {
        several if !several.is_empty() => several,
        _ => Vec::from_iter((!options.is_empty()).then_some(shared)),
    }
}

/// The point for a command that takes only one, and a warning if others are left out.
pub fn last_point(options: &[Point]) -> (Option<Point>, Option<String>) {
    let mut points = points(options);
    let last = points.pop();
    let warning = last.as_ref().filter(|_| !points.is_empty()).map(|last| {
        format!("`--at` gives several points, and only the last is used: {}", last.inputs)
    });
    (last, warning)
}
