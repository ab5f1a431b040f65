//! `meanwhile analyze`: searches for a bound on each file.

use std::ops::ControlFlow;
use std::path::PathBuf;

use meanwhile::ask::{Answer, Failure, Request};
use meanwhile::render::Line;
use meanwhile::solver::{Dump, Solver};
use meanwhile::{Analyzer, Source};

use super::args::{self, AnalyzeArgs, Options};
use super::delivery::Delivery;
use super::progress::Progress;
use super::solvers::Choice;
use super::status::Status;
use super::terminal::Printout;
use super::{batch, files, preview, watch};

pub fn run(args: &AnalyzeArgs) -> Status {
    let AnalyzeArgs { files, options, .. } = args;
    let is_headed = files.len() > 1 || args.watch;
    let delivery =
        |number: usize| Delivery { is_headed, ..Delivery::of(&files[number], &options.show) };
    let checked = check_arguments(args).and_then(|()| delivery(0).check_outputs());
    let analyst = match checked.and_then(|()| Analyst::new(options, files)) {
        Ok(analyst) => analyst,
        Err(failure) => return refuse_all(&failure, args),
    };
    let analyze = |numbers: &[usize]| {
        batch::in_order(numbers, |&number, progress| {
            let analyze = |request: &Request, source: &Source, analyzer: Analyzer| {
                let analyze = || request.analyze(source, analyzer);
                // Among several files, a preview would stand far from its answer.
                if files.len() > 1 {
                    analyze()
                } else {
                    preview::during(request, source, progress, analyze)
                }
            };
            delivery(number).deliver(analyst.answer(number, progress, analyze))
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

/// Reports a failure that keeps every file from being analysed: once in words, and for each in JSON.
fn refuse_all(failure: &Failure, args: &AnalyzeArgs) -> Status {
    let mut printout = Printout::default();
    printout.fail(failure);
    for file in args.files.iter().filter(|_| args.options.show.json) {
        let mut line = Line::error(failure);
        line.file = Some(file.display().to_string());
        printout.json(&line);
    }
    printout.finish()
}

/// Sets up the analysis of each file of one command line.
pub struct Analyst<'a> {
    options: &'a Options,
    files: &'a [PathBuf],
    choice: Choice<'a>,
}

impl<'a> Analyst<'a> {
    pub fn new(options: &'a Options, files: &'a [PathBuf]) -> Result<Self, Failure> {
        Ok(Self { options, files, choice: Choice::new(&options.solving)? })
    }

    /// Reads the file with this number, and has `ask` put the request. Its time starts now.
    pub fn answer(
        &self,
        number: usize,
        progress: &Progress,
        ask: impl FnOnce(&Request, &Source, Analyzer) -> Answer,
    ) -> Answer {
        let (options, file) = (self.options, &self.files[number]);
        let request = args::request(options.question(), &options.at, options.solving.timeout);
        let ready = files::read_program(file, &options.quantity)
            .and_then(|source| Ok((source, self.solver(number)?)));
        let (source, mut solver) = match ready {
            Ok(ready) => ready,
            Err(failure) => {
                let mut answer = request.fail(files::name(file), failure);
                answer.effort.solver = Some(self.choice.name().to_owned());
                return answer;
            }
        };
        let mut analyzer = Analyzer::new().solver(&mut *solver);
        analyzer =
            analyzer.on_progress(|doing| progress.say(format_args!("{}: {doing}", source.name())));
        if options.upper_only {
            analyzer = analyzer.upper_only();
        }
        if options.show.explain || options.show.emit.is_some() {
            analyzer = analyzer.insist_on_formulas();
        }
        ask(&request, &source, analyzer)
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
        let Some(folder) = self.options.show.dump_smt.as_ref().map(own) else { return Ok(solver) };
        match Dump::new(solver, &folder) {
            Ok(dump) => Ok(Box::new(dump)),
            Err(error) => Err(files::unwritable(&folder, &error)),
        }
    }
}
