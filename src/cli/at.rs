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
    /// Each name with its assignment.
    fn parts(&self) -> impl Iterator<Item = (&str, &str)> {
        Inputs::assignments(&self.text)
            .map(|part| (part.split('=').next().unwrap_or_default().trim(), part))
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        self.parts().map(|(name, _)| name)
    }

    /// This point with the values of another in place of its own, or added to them.
    fn overlaid(&self, other: &Self) -> Self {
        let kept = self.parts().filter(|(name, _)| !other.names().contains(name));
        let text = kept.map(|(_, part)| part).chain([other.text.as_str()]).join(",");
        // Only two spellings of one name make that fail.
        text.parse().unwrap_or_else(|_| other.clone())
    }
}

/// The points that the options stand for, in their order.
pub fn points(options: &[Point]) -> Vec<Point> {
    let shared = options.iter().fold(Point::default(), |all, option| all.overlaid(option));
    let uses = options.iter().flat_map(Point::names).counts();
    let varies = |option: &&Point| option.names().any(|name| uses[name] > 1);
    match options.iter().filter(varies).map(|option| shared.overlaid(option)).collect_vec() {
        several if !several.is_empty() => several,
        _ => Vec::from_iter((!options.is_empty()).then_some(shared)),
    }
}

/// The values that all the points have.
pub fn common(points: &[Point]) -> Inputs {
    let parts = points.first().into_iter().flat_map(Point::parts);
    let common = parts.filter(|part| points.iter().all(|point| point.parts().contains(part)));
    common.map(|(_, part)| part).join(",").parse().unwrap_or_default()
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
