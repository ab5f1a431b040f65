//! `meanwhile simulate`: estimates the expectation from random runs.

use meanwhile::{Estimate, Inputs, Problem, Simulator};

use super::args::SimulateArgs;
use super::progress::Progress;
use super::prose::{note, rounded};
use super::status::{Failure, Status};
use super::terminal::{GOOD, Printout, printable, styled};
use super::{files, json};

pub const DEMONIC: &str = "demonic choices were made at random, and a bound covers the worst ones";

pub fn run(args: &SimulateArgs) -> Status {
    let mut printout = Printout::default();
    if let Err(failure) = simulate(args, &mut printout) {
        printout.fail(&failure);
        if args.json {
            printout.json(&json::Line::failed(&args.file, &failure));
        }
    }
    printout.finish()
}

fn simulate(args: &SimulateArgs, printout: &mut Printout) -> Result<(), Failure> {
    let source = files::read_source(&args.file, args.quantity.language)?;
    let problem = Problem::read(&source, &args.quantity.question())?;
    printout.diagnose(&problem.warnings());

    let at = args.at.clone().unwrap_or_default();
    let progress = Progress::bar(args.runs, "runs");
    let estimate = (Simulator::new().runs(args.runs).seed(args.seed))
        .on_progress(|_| progress.advance())
        .simulate(&problem, &at)
        .map_err(|error| files::unsuited(&args.file, &error))?;

    let notes = caveats(&estimate, args.runs).map(|caveat| note(&caveat)).collect::<String>();
    if args.json {
        printout.json(&json::Line::simulated(&args.file, &problem, &estimate));
        printout.remark(notes);
    } else {
        printout.text(statement(&problem, &at, &estimate) + &notes);
    }
    Ok(())
}

fn statement(problem: &Problem, at: &Inputs, estimate: &Estimate) -> String {
    let place = if at.is_empty() { String::new() } else { format!(" at {at}") };
    format!(
        "{}\n    {}  (standard error {}, runs: {})\n",
        printable(format_args!("The {}{place} is about", problem.quantity())),
        styled(GOOD, rounded(estimate.mean())),
        rounded(estimate.standard_error()),
        estimate.runs()
    )
}

fn caveats(estimate: &Estimate, asked: u64) -> impl Iterator<Item = String> {
    let (made, cut) = (estimate.runs(), estimate.cut_short());
    let caveats = [
        (
            cut > 0,
            format!("{cut} of the runs were cut short as too long, so the mean may be too low"),
        ),
        (made < asked, format!("the runs are long, so only {made} of {asked} were made")),
        (estimate.has_demonic_choices(), DEMONIC.to_owned()),
    ];
    caveats.into_iter().filter_map(|(applies, caveat)| applies.then_some(caveat))
}
