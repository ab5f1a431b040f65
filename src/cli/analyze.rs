//! `meanwhile analyze`: reads each file, searches for a bound, and reports.

use std::path::Path;
use std::time::Instant;

use meanwhile::{Analyzer, Problem, Source};

use super::args::AnalyzeArgs;
use super::json::Line;
use super::status::{Failure, Status};
use super::terminal::{DOUBT, GOOD, Printout, printable, styled};

pub fn run(args: &AnalyzeArgs) -> Status {
    args.files.iter().map(|file| report(file, args).finish()).max().unwrap_or_default()
}

fn report(file: &Path, args: &AnalyzeArgs) -> Printout {
    let (start, mut printout, mut line) = (Instant::now(), Printout::default(), Line::default());
    (line.file, line.solver) = (file.display().to_string(), "builtin".into());
    if let Err(failure) = analyze(file, args, &mut line, &mut printout) {
        printout.fail(&failure);
        (line.status, line.bound, line.reason) = ("error", None, Some(failure.to_string()));
    }
    line.seconds = start.elapsed().as_secs_f64();
    if args.json {
        printout.json(&line);
    }
    printout
}

fn analyze(
    file: &Path,
    args: &AnalyzeArgs,
    line: &mut Line,
    printout: &mut Printout,
) -> Result<(), Failure> {
    let problem = Problem::read(&Source::open(file)?, &args.question())?;
    printout.diagnose(&problem.warnings());
    line.describe(&problem);
    let analysis =
        args.timeout.into_iter().fold(Analyzer::new(), Analyzer::timeout).analyze(&problem)?;
    line.conclude(&analysis);
    if let (Some(bound), Some(at)) = (analysis.bound(), &args.at) {
        let value = bound.evaluate(at).map_err(|why| Failure::Usage(format!("--at: {why}")))?;
        line.value = Some(value.to_string());
    }
    printout.status = if analysis.bound().is_some() { Status::Done } else { Status::NotShown };
    if !args.json {
        let quantity = printable(problem.quantity());
        line.bound.iter().for_each(|bound| {
            printout.line(format!("The {quantity} is at most {}", styled(GOOD, bound)))
        });
        line.value.iter().for_each(|value| printout.line(format!("There it is {value}.")));
        line.reason.iter().for_each(|reason| printout.line(styled(DOUBT, reason)));
    }
    Ok(())
}
