//! `meanwhile analyze`: reads each file, searches for a bound, and reports what came of it.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::time::Duration;

use itertools::Itertools;
use meanwhile::solver::{Builtin, Dump, Solver};
use meanwhile::{Analyzer, Bounds, Computation, Computer, Inputs, InputsError, Problem};
use web_time::Instant;

use super::args::{AnalyzeArgs, Options, Show};
use super::at::Point;
use super::progress::Progress;
use super::queries::Recorder;
use super::report::{self, Report};
use super::solvers::Choice;
use super::status::{Failure, Status};
use super::terminal::Printout;
use super::{at, batch, files, json, prose, watch};

pub fn run(args: &AnalyzeArgs) -> Status {
    let AnalyzeArgs { files, options, .. } = args;
    let analyst = match check_arguments(args)
        .and_then(|()| Analyst::new(options, files, at::points(&options.at)))
    {
        Ok(analyst) => analyst,
        Err(failure) => return refuse(&failure, files, options.show.json).finish(),
    };
    let is_headed = files.len() > 1 || args.watch;
    let analyze = |numbers: &[usize]| {
        batch::in_order(numbers, |&number, progress| {
            let report = analyst.report(number, progress, |report| report.evaluate(options));
            report.printout(&options.show, is_headed)
        })
    };
    if args.watch {
        return watch::run(files, analyze);
    }
    let (ControlFlow::Break(status) | ControlFlow::Continue(status)) =
        analyze(&Vec::from_iter(0..files.len()));
    status
}

fn check_arguments(args: &AnalyzeArgs) -> Result<(), Failure> {
    let from_stdin = args.files.iter().filter(|file| files::is_dash(file)).count();
    Err(Failure::usage(if from_stdin > 1 {
        "`-` is given twice, and standard input can be read only once"
    } else if from_stdin > 0 && args.watch {
        "`--watch` needs files, and cannot watch standard input"
    } else if args.files.len() > 1 && args.options.show.certificate.is_some() {
        "`--certificate` holds the proof for one file, and several are given"
    } else {
        return Ok(());
    }))
}

/// Reports a failure that keeps every file from being analysed.
pub fn refuse(failure: &Failure, files: &[PathBuf], as_json: bool) -> Printout {
    let mut printout = Printout::default();
    printout.fail(failure);
    for file in files.iter().filter(|_| as_json) {
        printout.json(&json::Line::error(Some(file), failure));
    }
    printout
}

/// Analyses the files of one command line.
pub struct Analyst<'a> {
    options: &'a Options,
    files: &'a [PathBuf],
    points: Vec<Point>,
    choice: Choice<'a>,
}

impl<'a> Analyst<'a> {
    pub fn new(
        options: &'a Options,
        files: &'a [PathBuf],
        points: Vec<Point>,
    ) -> Result<Self, Failure> {
        if let Some(certificate) = &options.show.certificate {
            files::check_output(certificate, files, options.show.json)?;
        }
        Ok(Self { options, files, points, choice: Choice::new(&options.solving)? })
    }

    /// Analyses the file with this number, and then lets the command do its own part.
    pub fn report(
        &self,
        number: usize,
        progress: &Progress,
        then: impl FnOnce(&mut Report) -> Result<(), Failure>,
    ) -> Report<'_> {
        let mut report = Report {
            file: &self.files[number],
            solver: self.choice.name(),
            start: Instant::now(),
            reading_time: Duration::ZERO,
            problem: None,
            analysis: None,
            usage: Vec::new(),
            points: &self.points,
            computed: Vec::new(),
            doubts: None,
            document: None,
            warnings: Vec::new(),
            failure: None,
        };
        let work = || {
            self.analyze(number, progress, &mut report)?;
            then(&mut report)?;
            self.certify(&mut report)
        };
        report.failure = catch_unwind(AssertUnwindSafe(work)).unwrap_or(Err(Failure::Bug)).err();
        report
    }

    fn analyze(
        &self,
        number: usize,
        progress: &Progress,
        report: &mut Report,
    ) -> Result<(), Failure> {
        let options = self.options;
        let source = files::read_program(report.file, &options.quantity)?;
        let question = options.question().at(&at::common(&self.points));
        let problem = report.problem.insert(Problem::read(&source, &question)?);
        report.reading_time = report.start.elapsed();
        let points = Vec::from_iter(self.points.iter().map(|at| at.inputs.clone()));
        report.doubts = Some(problem.warnings_at(&points));
        // A mistake in `--at` should not wait for the search. Which values are needed shows later.
        for at in &points {
            match problem.validate(at) {
                Ok(()) | Err(InputsError::Missing(_)) => {}
                Err(error) => return Err(files::unsuited(report.file, &error)),
            }
        }

        let mut solver = self.solver(number)?;
        let time_left = options.solving.timeout.map(|t| t.saturating_sub(report.start.elapsed()));
        let analyzer =
            if options.upper_only { Analyzer::new().upper_only() } else { Analyzer::new() };
        let Show { explain, emit, dump_smt, .. } = &options.show;
        let is_dumped = dump_smt.is_some() || options.quantity.host.queries.is_some();
        let is_watched = *explain || emit.is_some() || is_dumped || report.solver != Builtin::NAME;
        let analyzer = if is_watched { analyzer.insist_on_formulas() } else { analyzer };
        let analysis = (time_left.into_iter().fold(analyzer, Analyzer::timeout))
            .solver(&mut *solver)
            .on_progress(|trying| progress.say(format_args!("{}: {trying}", source.name())))
            .analyze(problem);
        report.usage = solver.usage();
        report.analysis = Some(analysis?);
        let faults = report.usage.iter().filter_map(|usage| usage.fault.as_ref());
        report.warnings.extend(faults.map(|fault| format!("the race went on, but {fault}")));
        Ok(())
    }

    fn solver(&self, number: usize) -> Result<Box<dyn Solver>, Failure> {
        let own = |folder: &PathBuf| {
            let stem = self.files[number].file_stem().unwrap_or_default();
            match self.files.len() {
                1 => folder.clone(),
                _ => folder.join(format!("{}-{}", number + 1, stem.display())),
            }
        };
        let solver = self.choice.solver(self.options.show.record_smt.as_ref().map(own))?;
        if let Some(queries) = &self.options.quantity.host.queries {
            return Ok(Box::new(Recorder { solver, queries: queries.clone() }));
        }
        let Some(folder) = self.options.show.dump_smt.as_ref().map(own) else { return Ok(solver) };
        match Dump::new(solver, &folder) {
            Ok(dump) => Ok(Box::new(dump)),
            Err(error) => Err(files::unwritable(&folder, &error)),
        }
    }

    fn certify(&self, report: &mut Report) -> Result<(), Failure> {
        let Some(path) = &self.options.show.certificate else { return Ok(()) };
        let Some(certificate) = report.analysis.as_ref().and_then(report::certificate) else {
            report.warnings.push(format!("no certificate was written to `{}`", path.display()));
            return Ok(());
        };
        report.write(path, certificate.to_json())
    }
}

impl Report<'_> {
    /// The report as JSON or in words; the latter under the file's name if it `is_headed`.
    pub fn printout(&self, show: &Show, is_headed: bool) -> Printout {
        let mut printout = Printout::default();
        printout.status = if self.bound().is_some() { Status::Done } else { Status::NotShown };
        self.diagnostics().for_each(|warnings| printout.diagnose(warnings));
        self.warnings.iter().for_each(|warning| printout.warn(warning));
        self.failure.iter().for_each(|failure| printout.fail(failure));
        if show.json {
            printout.json(&json::Line::new(self, show));
        } else if let Some(document) = &self.document {
            printout.remark(prose::report(self, show, is_headed));
            printout.text(document);
        } else {
            printout.text(prose::report(self, show, is_headed));
        }
        printout
    }

    /// Checks that each point has what the bound reads, and computes the number where that is open.
    pub fn evaluate(&mut self, options: &Options) -> Result<(), Failure> {
        for (bound, at) in self.bound().into_iter().cartesian_product(self.points) {
            bound.evaluate(&at.inputs).map_err(|error| {
                files::unsuited(self.file, &format_args!("{error}; the bound is `{bound}`"))
            })?;
        }
        if !(options.upper_only && self.bound().is_some()) {
            let computed = self.points.iter().map(|at| self.compute(&at.inputs, options));
            self.computed = computed.collect();
        }
        Ok(())
    }

    /// What a quick computation adds at a point to the bounds that the answer leads with.
    fn compute(&self, at: &Inputs, options: &Options) -> Option<Computation> {
        let bounds = self.analysis.as_ref()?.bounds();
        let is_claim = bounds.problem().claim().or(bounds.problem().lower_claim()).is_some();
        let bounds = bounds.signed().filter(|_| !is_claim).unwrap_or(bounds);
        let is_exact = |bounds: &Bounds| {
            let [lower, upper] =
                [bounds.lower(), bounds.upper()].map(|side| side?.evaluate(at).ok());
            let [lower, upper] = [&lower, &upper].map(|value| value.as_ref().map(|v| v.exact()));
            upper.is_some() && (bounds.is_exact() || (lower == upper && upper != Some(None)))
        };
        if is_exact(bounds) || bounds.elsewhere().is_some_and(is_exact) {
            return None;
        }
        let computer = Computer::new().quick().keep_measure();
        let mut computer =
            self.time_left(options.solving.timeout).into_iter().fold(computer, Computer::timeout);
        let is_all_there_is = bounds.upper().is_none() && bounds.infinite_where().is_none();
        computer.compute(bounds.problem(), at).ok().filter(|computation| {
            let has_a_side = computation.lower().or(computation.upper()).is_some();
            computation.reason().is_none() || (is_all_there_is && has_a_side)
        })
    }
}
