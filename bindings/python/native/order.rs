//! What Python asks, and how that becomes a request.

use std::fmt::Display;
use std::path::PathBuf;

use meanwhile::ask::{Answer, Failure, Request, parse_digits, parse_seconds, parse_size};
use meanwhile::solver::{Budget, Builtin, Registry};
use meanwhile::{Analyzer, Computer, Language, Measure, Question, Source};
use pyo3::prelude::*;

/// The `Order` of `meanwhile/_order.py`.
#[derive(FromPyObject)]
pub struct Order {
    wants_formulas: bool,
    name: PathBuf,
    text: Option<String>,
    entry: Option<String>,
    entry_only: bool,
    language: Option<String>,
    measure: Option<String>,
    post: Option<String>,
    at: Option<String>,
    timeout: Option<String>,
    assume: Option<String>,
    prove: Option<String>,
    prove_lower: Option<String>,
    upper_only: bool,
    solver: Option<String>,
    digits: Option<String>,
    distribution: bool,
    memory: Option<String>,
}

impl Order {
    /// Does the work, until the budget is cancelled.
    pub fn answer(&self, budget: &Budget) -> Answer {
        let answer = || {
            let request = self.request(budget)?;
            if self.wants_formulas { self.analyze(&request) } else { self.compute(&request) }
        };
        answer().unwrap_or_else(|failure| Answer::failed(self.name.display().to_string(), failure))
    }

    fn analyze(&self, request: &Request) -> Result<Answer, Failure> {
        if self.upper_only && self.prove_lower.is_some() {
            return Err(Failure::usage("`upper_only` cannot be used with `prove_lower`"));
        }
        let mut solver = match self.solver.as_deref() {
            None | Some(Builtin::NAME) => Box::new(Builtin::default()),
            Some(name) => Registry::load(None).map_err(Failure::usage)?.solver(name)?,
        };
        let analyzer = Analyzer::new().solver(&mut *solver);
        Ok(request.analyze(
            &self.source()?,
            if self.upper_only { analyzer.upper_only() } else { analyzer },
        ))
    }

    fn compute(&self, request: &Request) -> Result<Answer, Failure> {
        let digits = read("digits", &self.digits, parse_digits)?;
        let computer = digits.into_iter().fold(Computer::new(), Computer::digits);
        Ok(request.compute(
            &self.source()?,
            if self.distribution { computer.distribution() } else { computer },
        ))
    }

    fn request(&self, budget: &Budget) -> Result<Request, Failure> {
        let measure = read("measure", &self.measure, |name| {
            Measure::from_name(name).ok_or_else(|| one_of(Measure::ALL, Measure::name))
        })?;
        let mut question = measure.into_iter().fold(Question::new(), Question::measure);
        question = self.entry.iter().fold(question, Question::entry);
        question = self.post.iter().fold(question, Question::post);
        question = self.assume.iter().fold(question, Question::assume);
        question = self.prove.iter().fold(question, Question::prove);
        question = self.prove_lower.iter().fold(question, Question::prove_lower);

        let mut budget = budget.clone();
        if let Some(time) = read("timeout", &self.timeout, parse_seconds)? {
            budget = budget.within(time);
        }
        if let Some(bytes) = read("memory", &self.memory, parse_size)? {
            budget = budget.with_memory(bytes);
        }
        let at = read("at", &self.at, str::parse)?;
        let request = at.into_iter().fold(Request::new(question).budget(budget), Request::at);
        Ok(if self.entry_only { request.entry_only() } else { request })
    }

    fn source(&self) -> Result<Source, Failure> {
        let language = read("language", &self.language, |name| {
            Language::from_name(name).ok_or_else(|| one_of(Language::ALL, Language::name))
        })?;
        let source = match &self.text {
            Some(text) => Source::new(self.name.display().to_string(), text),
            None => Source::open(&self.name)?,
        };
        Ok(language.into_iter().fold(source, Source::with_language))
    }
}

/// The value of an option, if it is given.
fn read<T, E: Display>(
    option: &str,
    text: &Option<String>,
    parse: impl Fn(&str) -> Result<T, E>,
) -> Result<Option<T>, Failure> {
    let invalid =
        |text: &str, why| Failure::Usage(format!("invalid value '{text}' for `{option}`: {why}"));
    text.as_deref().map(|text| parse(text).map_err(|why| invalid(text, why))).transpose()
}

fn one_of<T: Copy>(all: &[T], name: fn(T) -> &'static str) -> String {
    format!("expected one of {}", Vec::from_iter(all.iter().copied().map(name)).join(", "))
}
