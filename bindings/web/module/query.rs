//! What the page asks, with each field as it was typed.

use meanwhile::ask::{Answer, Failure, Range, Request, parse_digits};
use meanwhile::{Analyzer, Computer, Measure, Question, Simulator, Source};
use serde::Deserialize;

/// The runs for each simulated mean of a plot, as on the command line.
const RUNS: u64 = 1_000;

/// The `Query` of `page/messages.ts`.
#[derive(Deserialize)]
pub struct Query {
    command: Command,
    file: String,
    program: String,
    options: Options,
    at: String,
    /// For a plot, the input and its range.
    over: Option<String>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Command {
    Analyze,
    Compute,
    Plot,
    Distribution,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
struct Options {
    measure: Option<String>,
    post: Option<String>,
    entry: Option<String>,
    assume: Option<String>,
    prove: Option<String>,
    prove_lower: Option<String>,
    digits: Option<String>,
}

impl Query {
    pub fn read(json: &str) -> Self {
        serde_json::from_str(json).expect("the page's types are these")
    }

    pub fn source(&self) -> Source {
        Source::new(&self.file, &self.program)
    }

    pub fn request(&self) -> Result<Request, Failure> {
        let Options { measure, post, entry, assume, prove, prove_lower, .. } = &self.options;
        let mut question = Question::new();
        if let Some(name) = measure {
            let measure = Measure::from_name(name)
                .ok_or_else(|| invalid("measure", name, "there is no such measure"))?;
            question = question.measure(measure);
        }
        question = entry.iter().fold(question, Question::entry);
        question = post.iter().fold(question, Question::post);
        question = assume.iter().fold(question, Question::assume);
        question = prove.iter().fold(question, Question::prove);
        question = prove_lower.iter().fold(question, Question::prove_lower);
        Ok(match &*self.at {
            "" => Request::new(question),
            at => {
                Request::new(question).at(at.parse().map_err(|why| invalid("inputs", at, why))?)
            }
        })
    }

    /// The answer, with `report` told now and then how it is going.
    pub fn answer(&self, analyzer: Analyzer, report: fn(&str)) -> Answer {
        let answer = || {
            let (source, request, analyzer) =
                (self.source(), self.request()?, analyzer.on_progress(report));
            Ok(match self.command {
                Command::Analyze => request.analyze(&source, analyzer),
                Command::Compute => request.compute(&source, self.computer(report)?),
                Command::Distribution => {
                    request.compute(&source, self.computer(report)?.distribution())
                }
                Command::Plot => {
                    let over = self.over.as_deref().unwrap_or_default();
                    let range: Range = over.parse().map_err(|why| invalid("range", over, why))?;
                    request.plot(&source, &range, analyzer, &Simulator::new().runs(RUNS))
                }
            })
        };
        answer().unwrap_or_else(|failure| Answer::failed(&self.file, failure))
    }

    fn computer(&self, report: fn(&str)) -> Result<Computer<'static>, Failure> {
        let computer = Computer::new().on_progress(move |headway| report(&headway.to_string()));
        let Some(digits) = &self.options.digits else { return Ok(computer) };
        Ok(computer.digits(parse_digits(digits).map_err(|why| invalid("digits", digits, why))?))
    }
}

fn invalid(what: &str, value: &str, why: impl std::fmt::Display) -> Failure {
    Failure::Usage(format!("invalid value '{value}' for the {what}: {why}"))
}
