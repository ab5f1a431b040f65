//! `meanwhile simulate`: estimates the expectation from random runs.

use meanwhile::{Estimate, Inputs, Measure, Problem, Simulator};

use super::args::SimulateArgs;
use super::number::rounded;
use super::posed::{Posed, pose};
use super::progress::Progress;
use super::prose::note;
use super::status::{Failure, Status};
use super::terminal::{DOUBT, GOOD, Printout, printable, styled};
use super::{files, json};

pub const DEMONIC: &str = "demonic choices were made at random, and a bound covers the worst ones";

const ALL_DISCARDED: &str = "every run failed an `observe`";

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
    let Posed { problem, point, inputs, doubts, left_out } =
        pose(&args.file, &args.quantity, &args.at, printout)?;
    left_out.iter().for_each(|warning| printout.warn(warning));

    let progress = Progress::bar(args.runs, "runs");
    let estimate = (args.timeout.into_iter().fold(Simulator::new(), Simulator::timeout))
        .runs(args.runs)
        .seed(args.seed)
        .on_progress(|_| progress.advance())
        .simulate(&problem, &inputs)
        .map_err(|error| files::unsuited(&args.file, &error))?;

    let caveats = caveats(&problem, &estimate, args.runs);
    let notes: String = caveats.iter().map(|caveat| note(caveat)).collect();
    let is_all_discarded = estimate.discarded() == estimate.runs();
    if is_all_discarded {
        printout.status = Status::NotShown;
    }
    if args.json {
        let mut line = json::Line::simulated(&args.file, &problem, point.as_ref(), &estimate);
        line.warn([&doubts], left_out.iter().chain(&caveats));
        if is_all_discarded {
            line.withdraw(ALL_DISCARDED);
        }
        printout.json(&line);
        printout.remark(notes);
    } else {
        printout.text(statement(&problem, &problem.inputs_at(&inputs), &estimate) + &notes);
    }
    Ok(())
}

fn statement(problem: &Problem, at: &Inputs, estimate: &Estimate) -> String {
    let place = if at.is_empty() { String::new() } else { format!(" at {at}") };
    let subject = printable(format_args!("{}{place}", problem.quantity()));
    let kept = estimate.runs() - estimate.discarded();
    if kept == estimate.cut_short() {
        let why = if kept == 0 { ALL_DISCARDED } else { "no run ended" };
        return format!("{} for the {subject}: {why}.\n", styled(DOUBT, "There is no estimate"));
    }
    format!(
        "The {subject} is about\n    {}  (standard error {}, runs: {})\n",
        styled(GOOD, rounded(estimate.mean())),
        rounded(estimate.standard_error()),
        estimate.runs()
    )
}

fn caveats(problem: &Problem, estimate: &Estimate, asked: u64) -> Vec<String> {
    let (made, cut, discarded) = (estimate.runs(), estimate.cut_short(), estimate.discarded());
    let (stopped, clipped) = (estimate.stopped(), estimate.clipped());
    let is_spent = matches!(problem.measure(), Measure::Cost | Measure::Steps);
    let is_signed = matches!(problem.measure(), Measure::Mean | Measure::Variance);
    let effect = match () {
        () if cut + discarded == made => "no run ended, and the program may never end",
        () if is_signed => "the estimate may be off",
        () => "the mean may be too low",
    };
    let why_fewer = if estimate.timed_out() { "time ran out" } else { "the runs are long" };
    let post = problem.post().unwrap_or("the result");
    let caveats = [
        (cut > 0, format!("{cut} of the runs were cut short as too long, so {effect}")),
        (made < asked, format!("{why_fewer}, so only {made} of {asked} were made")),
        (discarded > 0, format!("{discarded} of the runs failed an `observe`, and do not count")),
        (
            stopped > 0 && !is_spent,
            format!("{stopped} of the runs stopped without a result, and count as 0"),
        ),
        (
            clipped > 0,
            format!(
                "{post} was negative in {clipped} of the runs, which count as 0; `--measure mean` counts them in full"
            ),
        ),
        (estimate.has_demonic_choices(), DEMONIC.to_owned()),
    ];
    caveats.into_iter().filter_map(|(applies, caveat)| applies.then_some(caveat)).collect()
}
