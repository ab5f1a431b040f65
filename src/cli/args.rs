//! The commands and their options. The comments on them are the text of `--help`.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgAction, Args, Parser, Subcommand, ValueHint, value_parser};
use clap_complete::Shell;
use meanwhile::ask::{
    Point, Range, Request, parse_reductions as reductions, parse_seconds as seconds,
    parse_size as bytes,
};
use meanwhile::render::{Details, Stage};
use meanwhile::solver::Budget;
use meanwhile::{Computer, Language, Measure, Question};

/// The digits in which the sides of a computed number agree, unless more are asked for.
const DIGITS: u32 = 6;

/// Under another name, clap does not take this for an option that is repeated.
type Reductions = Vec<String>;

const OVERVIEW: &str = "\
`meanwhile FILE` is short for `meanwhile analyze FILE`.

Examples:
  meanwhile balls.pw                            bound the expected result or cost
  meanwhile balls.pw --certificate balls.json   and keep the proof
  meanwhile check balls.pw balls.json           verify it, with no search
  meanwhile compute balls.pw --at n=10          the number at one input, with a proof
  meanwhile simulate balls.pw --at n=10         compare with random runs

Exit status:
  0  a bound or a number was found and checked
  1  none was found, or none in time
  2  the input or the command line is wrong
  3  a solver is missing or broke";

const ANALYZE_EXAMPLES: &str = "\
Examples:
  meanwhile balls.pw --at n=100                  the bound, and its value there
  meanwhile balls.pw --post '[result >= 3]'      a probability
  meanwhile balls.pw --assume 'n >= 0' --prove n/5
  meanwhile walk.pgcl --measure steps --explain  a running time, with the invariants
  meanwhile *.pw --json --timeout 5              one line for each file";

const COMPUTE_EXAMPLES: &str = "\
Examples:
  meanwhile compute craps.pw                           the expected result
  meanwhile compute balls.pw --at n=10 --distribution  and the chance of each result
  meanwhile compute balls.pw --at n=900 --digits 20 --post '[result >= 800]'";

const PLOT_EXAMPLES: &str = "\
Examples:
  meanwhile plot balls.pw --over n=0..50 --output balls.svg
  meanwhile plot retry.pw --over p=0.1..0.9 --at n=3 --output retry.svg
  meanwhile plot balls.pw --distribution --at n=30 --output balls.svg";

#[derive(Parser)]
#[command(version, about, after_help = OVERVIEW, args_override_self = true, max_term_width = 100)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Show which templates are tried and why each fails; twice, their inequalities too
    #[arg(short, long, global = true, action = ArgAction::Count)]
    pub verbose: u8,
}

#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Find and prove a formula, or bounds from both sides
    #[command(alias = "analyse", after_help = ANALYZE_EXAMPLES)]
    Analyze(AnalyzeArgs),
    /// Compute and prove the number at one input
    #[command(after_help = COMPUTE_EXAMPLES)]
    Compute(ComputeArgs),
    /// Verify a certificate against a program, with no solver and no search
    #[command(after_help = "Example:\n  meanwhile check balls.pw balls.json")]
    Check(CheckArgs),
    /// Estimate the expectation from random runs
    #[command(after_help = "Example:\n  meanwhile simulate balls.pw --at n=10 --runs 100000")]
    Simulate(SimulateArgs),
    /// Draw the bounds beside the true values, or a distribution, as an SVG
    #[command(after_help = PLOT_EXAMPLES)]
    Plot(PlotArgs),
    /// List the solvers, and test each
    Solvers(SolversArgs),
    /// Print a script that completes commands and options in a shell
    #[command(after_help = "Example:\n  source <(meanwhile completions bash)")]
    Completions {
        /// The shell
        shell: Shell,
    },
}

#[derive(Args)]
pub struct AnalyzeArgs {
    /// The programs; `-` is standard input
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// Analyse a file again whenever it is saved
    #[arg(long)]
    pub watch: bool,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Args)]
pub struct ComputeArgs {
    /// The program; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// The value of each input that matters
    #[arg(long, value_name = "n=10,x=-3")]
    pub at: Vec<Point>,
    /// In how many digits the lower and the upper side must agree
    #[arg(long, value_name = "N", default_value_t = DIGITS, value_parser = value_parser!(u32).range(0..=i64::from(Computer::MOST_DIGITS)))]
    pub digits: u32,
    /// Also find the chance of each result, or of each cost
    #[arg(long)]
    pub distribution: bool,
    /// Stop after this long, with the sides that are proved by then
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub timeout: Option<Duration>,
    /// Stop before taking more memory than this, such as 500M or 8G [default: 4G, or half of what is free]
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    pub memory: Option<usize>,
    /// Print the answer as a line of JSON
    #[arg(long)]
    pub json: bool,
    /// Say which reductions were applied to the program
    #[arg(long)]
    pub explain: bool,
    /// Show a stage of the method
    #[arg(long, value_name = "STAGE")]
    pub emit: Option<Stage>,
    /// Write the proof to this file, for `meanwhile check`; `-` is standard output
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub certificate: Option<PathBuf>,
    #[command(flatten)]
    pub quantity: Quantity,
}

#[derive(Args)]
pub struct CheckArgs {
    /// The program; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// A file that `--certificate` wrote
    #[arg(value_hint = ValueHint::FilePath)]
    pub certificate: PathBuf,
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub timeout: Option<Duration>,
    /// Print the verdict as a line of JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct SimulateArgs {
    /// The program; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// The value of each input
    #[arg(long, value_name = "n=10,x=-3")]
    pub at: Vec<Point>,
    /// How many runs to make
    #[arg(long, value_name = "N", default_value_t = 10_000, value_parser = value_parser!(u64).range(1..))]
    pub runs: u64,
    /// Where the random numbers start
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Stop after this long, with the runs that were made by then
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub timeout: Option<Duration>,
    /// Print the estimate as a line of JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub quantity: Quantity,
}

#[derive(Args)]
pub struct PlotArgs {
    /// The program; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// The input on the horizontal axis, and its range; `--at` fixes the others
    #[arg(long, value_name = "n=0..50", required_unless_present = "distribution")]
    pub over: Option<Range>,
    /// Draw the chance of each result, or of each cost, at the input that `--at` gives
    #[arg(long, conflicts_with_all = ["over", "assume", "prove", "prove_lower"])]
    pub distribution: bool,
    /// Where the picture goes; `-` is standard output
    #[arg(short, long, value_name = "FILE.svg", value_hint = ValueHint::FilePath)]
    pub output: PathBuf,
    /// How many runs to make for each mean that is too costly to compute
    #[arg(long, value_name = "N", default_value_t = 1_000, value_parser = value_parser!(u64).range(1..))]
    pub runs: u64,
    /// Where the random numbers start
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Args)]
pub struct SolversArgs {
    /// Read solvers from this file, in place of the user's meanwhile/solvers.toml
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub solvers_config: Option<PathBuf>,
    /// Print a line of JSON for each solver
    #[arg(long)]
    pub json: bool,
}

// The options of an analysis. A doc comment on a group would replace its command's summary.
#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    pub quantity: Quantity,
    /// Consider only the inputs on which COND holds
    #[arg(long, value_name = "COND", allow_hyphen_values = true)]
    assume: Option<String>,
    /// Ask whether this bound holds, in place of looking for the best
    #[arg(long, visible_alias = "pre", value_name = "BOUND", allow_hyphen_values = true)]
    prove: Option<String>,
    /// Ask whether the quantity is at least this bound
    #[arg(long, value_name = "BOUND", allow_hyphen_values = true)]
    prove_lower: Option<String>,
    /// Leave out all work on the lower bound and on the signed mean
    #[arg(long, conflicts_with = "prove_lower")]
    pub upper_only: bool,
    /// Evaluate the bound at these inputs; repeat it for more points
    #[arg(long, value_name = "n=10,x=-3")]
    pub at: Vec<Point>,
    #[command(flatten)]
    pub solving: Solving,
    #[command(flatten)]
    pub show: Show,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "The question")]
pub struct Quantity {
    /// What to measure [default: cost if the program ticks and returns no value, else value]
    #[arg(long, value_parser = one_of(Measure::ALL, Measure::name, Measure::from_name))]
    measure: Option<Measure>,
    /// Another name for `--measure cost`
    #[arg(long, conflicts_with = "measure")]
    ert: bool,
    /// Measure max(EXPR, 0) at the end of the run; EXPR reads `result` and the inputs
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    post: Option<String>,
    /// The procedure to start in [default: `main`, or else the first]
    #[arg(long, value_name = "NAME")]
    entry: Option<String>,
    /// The language of the program [default: pgcl for .pgcl, python for .py and .ipynb, else pwhile]
    #[arg(long, value_parser = one_of(Language::ALL, Language::name, Language::from_name))]
    pub language: Option<Language>,
    /// `none`, `all`, or the only reductions to apply [default: all, unless the states are few]
    #[arg(long, value_name = "NAME,...", value_parser = reductions)]
    reductions: Option<Reductions>,
}

#[derive(Args)]
#[command(next_help_heading = "Solving")]
pub struct Solving {
    /// builtin (the default), z3, cvc5, yices, or a name from the configuration
    #[arg(long = "solver", value_name = "NAME")]
    pub solvers: Vec<String>,
    /// Race each `--solver`, or else every outside solver that is installed
    #[arg(long)]
    pub portfolio: bool,
    /// Read solvers from this file, in place of the user's meanwhile/solvers.toml
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub solvers_config: Option<PathBuf>,
    /// The time limit for each file, solvers included
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub timeout: Option<Duration>,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Output")]
pub struct Show {
    /// Print a line of JSON for each file, whatever the outcome
    #[arg(long)]
    pub json: bool,
    /// Write the bound in LaTeX
    #[arg(long)]
    pub latex: bool,
    /// Show the source with the invariant of each loop and the summary of each procedure
    #[arg(long)]
    pub explain: bool,
    /// Show where the time went
    #[arg(long)]
    pub stats: bool,
    /// Show a stage of the method
    #[arg(long, value_name = "STAGE")]
    pub emit: Option<Stage>,
    /// Write the proof to this file, for `meanwhile check`; `-` is standard output
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub certificate: Option<PathBuf>,
    /// Write each constraint system to this folder in SMT-LIB 2, with an index
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub dump_smt: Option<PathBuf>,
    /// Write to this folder all that outside solvers are told and reply
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub record_smt: Option<PathBuf>,
}

impl Show {
    pub fn details(&self) -> Details {
        Details { latex: self.latex, explain: self.explain, stats: self.stats, emit: self.emit }
    }
}

impl Quantity {
    pub fn question(&self) -> Question {
        let measure = self.measure.or(self.ert.then_some(Measure::Cost));
        let question = measure.into_iter().fold(Question::new(), Question::measure);
        let question = self.entry.iter().fold(question, Question::entry);
        let question = self.reductions.iter().fold(question, Question::reductions);
        self.post.iter().fold(question, Question::post)
    }
}

impl PlotArgs {
    /// The computation of the distribution to draw.
    pub fn computation(&self) -> ComputeArgs {
        let Options { quantity, at, solving, show, .. } = &self.options;
        ComputeArgs {
            file: self.file.clone(),
            at: at.clone(),
            digits: DIGITS,
            distribution: true,
            timeout: solving.timeout,
            memory: None,
            json: show.json,
            explain: show.explain,
            emit: show.emit,
            certificate: show.certificate.clone(),
            quantity: quantity.clone(),
        }
    }
}

impl Options {
    pub fn question(&self) -> Question {
        let question = self.assume.iter().fold(self.quantity.question(), Question::assume);
        let question = self.prove.iter().fold(question, Question::prove);
        self.prove_lower.iter().fold(question, Question::prove_lower)
    }
}

/// The request for a question at some points. Its time limit starts now.
pub fn request(question: Question, at: &[Point], timeout: Option<Duration>) -> Request {
    let budget = Budget::unlimited().within(timeout.unwrap_or(Duration::MAX));
    at.iter().cloned().fold(Request::new(question).budget(budget), Request::at)
}

/// What is wrong with the arguments, in one line.
pub fn cause(error: &clap::Error) -> String {
    let message = error.render().to_string();
    let cause = message.split("\n\n").next().unwrap_or_default();
    Vec::from_iter(cause.trim_start_matches("error:").split_whitespace()).join(" ")
}

/// Reads one of the library's named values, and tells help and completions which there are.
fn one_of<T: Copy + Send + Sync + 'static>(
    all: &[T],
    name: fn(T) -> &'static str,
    from_name: fn(&str) -> Option<T>,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().copied().map(name))
        .try_map(move |text| from_name(&text).ok_or("there is no such value"))
}
