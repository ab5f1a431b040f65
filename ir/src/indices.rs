//! Names for the indices of sums and products, which an expression knows only by their labels.

use crate::Program;

/// The sums and products around a part of an expression, each with the label and the name of its index.
#[derive(Debug, Clone, Default)]
pub struct Indices(Vec<(u32, String)>);

impl Indices {
    pub(crate) fn only(label: u32, name: String) -> Self {
        Self(vec![(label, name)])
    }

    /// These and one further in. Its name is the first of `i`, `j`, `k`, `l`, `i2`, `j2`, ... that
    /// neither an index around it nor a variable has.
    pub fn with(&self, label: u32, program: &Program) -> Self {
        let is_free = |name: &String| self.0.iter().all(|(_, other)| other != name);
        let name = free_names(["i", "j", "k", "l"], program).find(is_free).unwrap_or_default();
        Self(self.0.iter().cloned().chain([(label, name)]).collect())
    }

    /// The name of the innermost index with this label. If there is none, it is a text that no
    /// reader takes.
    pub fn name(&self, label: u32) -> &str {
        self.0.iter().rfind(|(other, _)| *other == label).map_or("?", |(_, name)| name)
    }
}

/// The letters, then each with a 2 behind it, and so on, but for the names of variables.
pub(crate) fn free_names(letters: [&str; 4], program: &Program) -> impl Iterator<Item = String> {
    let suffixes = [String::new()].into_iter().chain((2_u64..).map(|round| round.to_string()));
    let names = suffixes.flat_map(move |suffix| letters.map(|letter| format!("{letter}{suffix}")));
    names.filter(|name| program.variables.iter().all(|variable| variable.name != *name))
}
