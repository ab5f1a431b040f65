//! The commands and their options.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};
use meanwhile::{Inputs, Measure, Question};

#[derive(Parser)]
#[command(version, about)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Find and prove an upper bound
    Analyze(AnalyzeArgs),
}

#[derive(Args)]
pub struct AnalyzeArgs {
    /// The programs
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// What to bound
    #[arg(long, value_parser = PossibleValuesParser::new(Measure::ALL.iter().map(|m| m.name())).try_map(|name| Measure::from_name(&name).ok_or("no such measure")))]
    measure: Option<Measure>,
    /// Bound E[max(EXPR, 0)] at the end of the run
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    post: Option<String>,
    /// The procedure to start in
    #[arg(long, value_name = "NAME")]
    entry: Option<String>,
    /// Consider only the inputs on which COND holds
    #[arg(long, value_name = "COND", allow_hyphen_values = true)]
    assume: Option<String>,
    /// Ask whether this bound holds
    #[arg(long, value_name = "BOUND", allow_hyphen_values = true)]
    prove: Option<String>,
    /// Also evaluate the bound at these inputs
    #[arg(long, value_name = "n=10,x=-3")]
    pub at: Option<Inputs>,
    /// The time limit for each file
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Print one JSON object for each file
    #[arg(long)]
    pub json: bool,
}

impl AnalyzeArgs {
    pub fn question(&self) -> Question {
        let mut question = self.measure.into_iter().fold(Question::new(), Question::measure);
        question = self.entry.iter().fold(question, Question::entry);
        question = self.post.iter().fold(question, Question::post);
        question = self.assume.iter().fold(question, Question::assume);
        self.prove.iter().fold(question, Question::prove)
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds: &f64| *seconds > 0.0);
    let seconds = seconds.ok_or("expected a number of seconds above 0, such as `2.5`")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}
