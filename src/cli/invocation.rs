//! Runs `analyze`, `compute` or `plot` in memory, for the bindings.
//!
//! The arguments, the work and the wording are those of the command, so a binding cannot give
//! another answer. One run yields the prose and the JSON both, and prints nothing.

use std::ffi::OsString;
use std::sync::{Arc, PoisonError};

use clap::Parser;
use meanwhile::{Analysis, Certificate, Computation, Diagnostics, Problem};
use serde_json::Value;

use super::analyze::Analyst;
use super::args::{self, AnalyzeArgs, Cli, Command, ComputeArgs, Show};
use super::host::Host;
use super::passage::{self, Passage};
use super::progress::Progress;
use super::queries::Queries;
use super::status::Failure;
use super::terminal::{Printout, plain};
use super::{at, compute, files, json, plot, prose, report};

/// A command line that is yet to be run.
pub struct Invocation {
    arguments: Vec<OsString>,
    host: Host,
}

/// All that came of an [`Invocation`].
#[derive(Default)]
pub struct Reply {
    /// The exit status.
    pub status: u8,
    /// What the command prints on standard output.
    pub output: String,
    /// What it prints on standard error.
    pub remarks: String,
    /// What it prints with `--json`. For a plot this is null.
    pub json: Value,
    /// The answer for typesetting. There is none after an error, or for a plot.
    pub passages: Vec<Passage>,
    /// What `analyze` found.
    pub analysis: Option<Analysis>,
    /// What `compute` found.
    pub computation: Option<Computation>,
    /// What the solver was asked, if that was to be [kept](Invocation::keep_queries).
    pub queries: Queries,
}

impl Invocation {
    /// The arguments start with the command. A `text` stands for the file that they name.
    pub fn new(arguments: impl IntoIterator<Item: Into<OsString>>, text: Option<String>) -> Self {
        let arguments =
            ["meanwhile".into()].into_iter().chain(arguments.into_iter().map(Into::into));
        Self { arguments: arguments.collect(), host: Host { text, ..Host::default() } }
    }

    /// Keeps the queries that `--dump-smt` would write.
    #[must_use]
    pub fn keep_queries(mut self) -> Self {
        self.host.queries = Some(Arc::default());
        self
    }

    /// Only reads the program and the question, which gives the problem and its warnings, or the
    /// errors. There is nothing if the arguments are wrong.
    pub fn read(&self) -> Option<Result<(Problem, Diagnostics), Diagnostics>> {
        let (source, question, points) = match self.command().ok()? {
            Command::Analyze(AnalyzeArgs { files: names, options, .. }) => {
                (files::read_program(&names[0], &options.quantity), options.question(), options.at)
            }
            Command::Compute(ComputeArgs { file, quantity, at, .. }) => {
                (files::read_program(&file, &quantity), quantity.question(), at)
            }
            _ => return None,
        };
        let points = at::points(&points);
        let question = question.at(&at::common(&points));
        let points = Vec::from_iter(points.into_iter().map(|at| at.inputs));
        Some(Problem::read(&source.ok()?, &question).map(|problem| {
            let warnings = problem.warnings_at(&points);
            (problem, warnings)
        }))
    }

    /// Runs it, and tells `listener` now and then how it is going.
    pub fn run(mut self, listener: impl Fn(&str) + Send + Sync + 'static) -> Reply {
        self.host.listener = Some(Arc::new(listener));
        let reply = self.command().and_then(|command| match command {
            Command::Analyze(args) if args.files.len() == 1 => analysis(&args),
            Command::Compute(args) => Ok(computation(args)),
            Command::Plot(args) => Ok(Reply::of(&plot::run(&args))),
            _ => Err(Failure::usage(
                "only `analyze`, `compute` and `plot` of one file run in memory",
            )),
        });
        let queries = self.host.queries.unwrap_or_default();
        let queries = std::mem::take(&mut *queries.lock().unwrap_or_else(PoisonError::into_inner));
        Reply { queries, ..reply.unwrap_or_else(|failure| Reply::refusal(&failure)) }
    }

    fn command(&self) -> Result<Command, Failure> {
        let cli = Cli::try_parse_from(&self.arguments);
        let mut command = cli.map_err(|error| Failure::Usage(args::cause(&error)))?.command;
        match &mut command {
            Command::Analyze(args) => args.options.quantity.host = self.host.clone(),
            Command::Compute(args) => args.quantity.host = self.host.clone(),
            Command::Plot(args) => args.options.quantity.host = self.host.clone(),
            _ => {}
        }
        Ok(command)
    }
}

fn analysis(AnalyzeArgs { files, options, .. }: &AnalyzeArgs) -> Result<Reply, Failure> {
    let analyst = Analyst::new(options, files, at::points(&options.at))?;
    let progress = Progress::of(&options.quantity.host);
    let report = analyst.report(0, &progress, |report| report.evaluate(options));
    let typeset = Show { latex: true, ..options.show.clone() };
    let reply = Reply {
        json: json::Line::new(&report, &options.show).into(),
        passages: passage::split(&prose::report(&report, &typeset, false)),
        ..Reply::of(&report.printout(&options.show, false))
    };
    Ok(Reply { analysis: report.analysis.filter(|_| report.failure.is_none()), ..reply })
}

fn computation(args: ComputeArgs) -> Reply {
    let args = ComputeArgs { json: true, ..args };
    let (printout, computation) = compute::answer(&args, None);
    let inputs = at::last_point(&args.at).0.unwrap_or_default().inputs;
    let prose = computation.as_ref().map(|found| compute::report(found, &inputs, &args));
    let (prose, reply) = (prose.unwrap_or_default(), Reply::of(&printout));
    Reply {
        json: serde_json::from_str(&reply.output).expect("the command printed one line of JSON"),
        output: plain(&prose),
        passages: passage::split(&prose),
        computation,
        ..reply
    }
}

impl Reply {
    /// The proof that `--certificate` would write.
    pub fn certificate(&self) -> Option<Certificate> {
        match &self.analysis {
            Some(analysis) => report::certificate(analysis),
            None => self.computation.as_ref()?.certificate(),
        }
    }

    fn of(printout: &Printout) -> Self {
        let [output, remarks] = printout.plain();
        Self { status: printout.status.into(), output, remarks, ..Self::default() }
    }

    fn refusal(failure: &Failure) -> Self {
        let mut printout = Printout::default();
        printout.fail(failure);
        Self { json: json::Line::error(None, failure).into(), ..Self::of(&printout) }
    }
}
