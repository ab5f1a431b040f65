//! Random texts from a grammar.
//!
//! A rule is a line `<name>` and its alternatives, each of which starts with `| ` and may go on in
//! lines that start with two spaces. ` ; ` parts short alternatives on one line.

use std::collections::HashMap;

use rand::Rng;
use rand::seq::IndexedRandom;
use regex_lite::Regex;

pub struct Grammar {
    rules: HashMap<String, Vec<String>>,
    hole: Regex,
}

impl Grammar {
    pub fn new(text: &str) -> Self {
        let (mut rules, mut name) = (HashMap::<String, Vec<String>>::new(), "");
        for line in text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
            if let Some(first) = line.strip_prefix("| ") {
                rules.entry(name.into()).or_default().extend(first.split(" ; ").map(String::from));
            } else if let Some(next) = line.strip_prefix("  ") {
                *rules.get_mut(name).unwrap().last_mut().unwrap() += &format!("\n{next}");
            } else {
                name = line;
            }
        }
        Self { rules, hole: Regex::new("<[a-z-]+>").unwrap() }
    }

    /// The text with each hole filled. The lines of a filling get the indentation of their hole's line.
    pub fn expand(&self, text: &str, rng: &mut impl Rng) -> String {
        let mut lines = Vec::new();
        for line in text.lines() {
            let indent = format!("\n{}", &line[..line.len() - line.trim_start().len()]);
            let filling = |hole: &regex_lite::Captures| {
                let alternative = self.rules[&hole[0]].choose(rng).unwrap();
                self.expand(alternative, rng).replace('\n', &indent)
            };
            lines.push(self.hole.replace_all(line, filling).into_owned());
        }
        lines.join("\n")
    }
}
