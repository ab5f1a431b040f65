//! An outside solver's entry in the configuration.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use serde::de::Error;
use serde::{Deserialize, Deserializer};

use crate::folder::Folder;

/// A table `[solvers.NAME]`. `docs/solvers.md` explains the keys.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Entry {
    /// Never empty.
    #[serde(deserialize_with = "command")]
    pub command: Vec<String>,
    #[serde(default = "all_logics", deserialize_with = "logics")]
    pub logics: Vec<Logic>,
    /// If it is not given, a trial decides.
    pub incremental: Option<bool>,
    #[serde(default)]
    pub minimize: bool,
    #[serde(default)]
    pub nonlinear_options: BTreeMap<String, OptionValue>,
    #[serde(default = "ten_seconds", deserialize_with = "seconds")]
    pub patience: Duration,
    pub install: Option<String>,
    /// Where the conversation with each process is recorded, if anywhere.
    #[serde(skip)]
    pub transcripts: Option<Arc<Folder>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
pub enum Logic {
    #[serde(rename = "QF_LRA")]
    Linear,
    #[serde(rename = "QF_NRA")]
    Nonlinear,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(untagged, expecting = "expected `true`, `false`, a natural number or a string")]
pub enum OptionValue {
    Switch(bool),
    Number(u64),
    Text(String),
}

impl Entry {
    /// Takes a relative path to the program as starting from `folder`, not the working folder.
    pub fn anchor_at(&mut self, folder: &Path) {
        if self.names_a_path() {
            let path = folder.join(&self.command[0]);
            self.command[0] = std::path::absolute(&path).unwrap_or(path).display().to_string();
        }
    }

    fn names_a_path(&self) -> bool {
        self.command[0].contains(std::path::is_separator)
    }

    /// The program's file, if there is one.
    pub fn program(&self) -> Option<PathBuf> {
        which::which(&self.command[0]).ok()
    }

    pub fn is_installed(&self) -> bool {
        self.program().is_some()
    }

    /// The complaint about a solver that is not installed.
    pub fn missing(&self) -> String {
        let place = if self.names_a_path() { "" } else { " on the `PATH`" };
        let hint = self.install.as_ref().map(|hint| format!("; to get it: {hint}"));
        let (program, hint) = (&self.command[0], hint.unwrap_or_default());
        format!("is not installed: there is no program `{program}`{place}{hint}")
    }

    /// The keywords and values of the options for systems of this logic.
    pub fn options(&self, logic: Logic) -> impl Iterator<Item = (String, String)> {
        let wanted = self.nonlinear_options.iter().filter(move |_| logic == Logic::Nonlinear);
        let wanted = wanted.map(|(key, value)| match value {
            OptionValue::Switch(on) => (format!(":{key}"), on.to_string()),
            OptionValue::Number(number) => (format!(":{key}"), number.to_string()),
            OptionValue::Text(text) => (format!(":{key}"), text.clone()),
        });
        [(":produce-models".into(), "true".into())].into_iter().chain(wanted)
    }
}

fn all_logics() -> Vec<Logic> {
    vec![Logic::Linear, Logic::Nonlinear]
}

fn ten_seconds() -> Duration {
    Duration::from_secs(10)
}

fn command<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<String>, D::Error> {
    let words = Vec::<String>::deserialize(input).ok();
    words.filter(|words| words.first().is_some_and(|program| !program.is_empty())).ok_or_else(
        || Error::custom(r#"`command` lists a program and its arguments, as in `["z3", "-in"]`"#),
    )
}

fn logics<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<Logic>, D::Error> {
    let logics = Some(Vec::deserialize(input)?).filter(|logics| !logics.is_empty());
    logics.ok_or_else(|| Error::custom("`logics` needs `QF_LRA`, `QF_NRA` or both"))
}

fn seconds<'de, D: Deserializer<'de>>(input: D) -> Result<Duration, D::Error> {
    let time = Duration::try_from_secs_f64(f64::deserialize(input)?).ok();
    time.filter(|time| !time.is_zero())
        .ok_or_else(|| Error::custom("`patience` is a positive number of seconds"))
}
