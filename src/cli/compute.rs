//! `meanwhile compute`: the number at one input, with a proof.

use std::path::Path;

use meanwhile::{Computation, ComputeError, Computer, Headway, Inputs};
use web_time::Instant;

use super::args::ComputeArgs;
use super::posed::{Posed, pose};
use super::progress::Progress;
use super::status::{Failure, Status};
use super::terminal::{DOUBT, Printout, printable, styled};
use super::{computed, files, histogram, json};

/// With a `picture`, the distribution is drawn there too.
pub fn run(args: &ComputeArgs, picture: Option<&Path>) -> Printout {
    answer(args, picture).0
}

/// What there is to print, and the computation if it got that far.
pub fn answer(args: &ComputeArgs, picture: Option<&Path>) -> (Printout, Option<Computation>) {
    let mut printout = Printout::default();
    let computation = compute(args, picture, &mut printout).inspect_err(|failure| {
        printout.fail(failure);
        if args.json {
            printout.json(&json::Line::failed(&args.file, failure));
        }
    });
    (printout, computation.ok())
}

fn compute(
    args: &ComputeArgs,
    picture: Option<&Path>,
    printout: &mut Printout,
) -> Result<Computation, Failure> {
    let start = Instant::now();
    for path in args.certificate.as_deref().into_iter().chain(picture) {
        files::check_output(path, std::slice::from_ref(&args.file), args.json)?;
    }
    let Posed { problem, point, inputs, doubts, left_out } =
        pose(&args.file, &args.quantity, &args.at, printout)?;

    let progress = Progress::of(&args.quantity.host);
    let time_left = args.timeout.map(|timeout| timeout.saturating_sub(start.elapsed()));
    let computer =
        time_left.into_iter().fold(Computer::new().digits(args.digits), Computer::timeout);
    let computer = args.memory.into_iter().fold(computer, Computer::memory);
    let computation = (if args.distribution { computer.distribution() } else { computer })
        .on_progress(|headway| progress.say(so_far(headway)))
        .compute(&problem, &inputs)
        .map_err(|error| match error {
            ComputeError::Inputs(error) => files::unsuited(&args.file, &error),
            error => {
                Failure::Usage(format!("{}: `--distribution`: {error}", files::name(&args.file)))
            }
        })?;
    drop(progress);

    let (mut warnings, mut document) = (Vec::from_iter(left_out), None);
    let mut write = |path: &Path, text: String| {
        if !files::is_dash(path) {
            return files::write_whole(path, &text);
        }
        document = Some(text);
        Ok(())
    };
    if let Some(path) = &args.certificate {
        match computation.certificate().map(|certificate| certificate.to_json()) {
            None => warnings.push(format!("no certificate was written to `{}`", path.display())),
            Some(text) => {
                warnings.extend(files::too_large_to_check(&text));
                write(path, text)?;
            }
        }
    }
    if let Some(path) = picture {
        let chances = computation.distribution().unwrap_or_default();
        let svg =
            histogram::chart(computation.problem(), &inputs, chances).and_then(|chart| chart.svg());
        let refusal =
            |why| format!("{}: cannot plot the distribution: {why}", files::name(&args.file));
        write(path, svg.map_err(|why| Failure::Usage(refusal(why)))?)?;
    }
    warnings.iter().for_each(|warning| printout.warn(warning));
    if computation.reason().is_some() {
        printout.status = Status::NotShown;
    }
    if args.json {
        let mut line = json::Line::computed(
            &args.file,
            &problem,
            point.as_ref(),
            &computation,
            start.elapsed(),
        );
        line.warn([&doubts], warnings);
        printout.json(&line);
        return Ok(computation);
    }
    let report = report(&computation, &inputs, args);
    match document {
        Some(document) => {
            printout.remark(report);
            printout.text(document);
        }
        None => printout.text(report),
    }
    Ok(computation)
}

fn so_far(headway: &Headway) -> String {
    let doing = if headway.is_solving() { "solving" } else { "found" };
    let sides = computed::sides(headway.lower(), headway.upper())
        .map(|sides| format!("; so far it is {sides}"));
    format!("{doing} {} states{}", headway.states(), sides.unwrap_or_default())
}

pub fn report(computation: &Computation, inputs: &Inputs, args: &ComputeArgs) -> String {
    let mut text = computed::at(computation, inputs).unwrap_or_else(|| {
        let quantity = printable(computation.problem().quantity());
        format!("{} for the {quantity}.\n", styled(DOUBT, "No number was found"))
    });
    if let Some(chances) = computation.distribution().filter(|chances| !chances.is_empty()) {
        text += &format!("\n{}", histogram::lines(computation.problem(), chances));
    }
    if let Some(reason) = computation.reason() {
        text += &format!("{}: {}\n", styled(DOUBT, "not finished"), printable(reason));
        let advice = [
            (computation.timed_out(), "a longer `--timeout`"),
            (reason.contains("MiB of memory"), "more `--memory`"),
            (reason.contains(" states") && !args.at.is_empty(), "smaller inputs"),
            (reason.contains("do not agree") && args.digits > 1, "fewer `--digits`"),
            (reason.contains(" states"), "`meanwhile simulate`, for an estimate"),
        ];
        let advice: String = advice
            .into_iter()
            .filter(|(applies, _)| *applies)
            .map(|(_, advice)| format!("  - {advice}\n"))
            .collect();
        if !advice.is_empty() {
            text += &format!("What might help:\n{advice}");
        }
    }
    text
}
