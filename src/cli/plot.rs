//! `meanwhile plot`: evaluates the bound and simulates the program over a range of one input.
//!
//! `chart` draws the numbers. Points at which no bound is claimed, because they lie outside an
//! input's range or the assumption, are left out.

use itertools::Itertools;
use meanwhile::{InputsError, Rational, Simulator};
use num_traits::ToPrimitive;

use super::analyze::{self, Analyst};
use super::args::PlotArgs;
use super::chart::{Chart, Mean};
use super::files;
use super::progress::Progress;
use super::report::Report;
use super::simulate::DEMONIC;
use super::status::{Failure, Status};

/// The most intervals into which the range is cut, for the bound and for the means.
const BOUND_STEPS: i64 = 200;
const MEAN_STEPS: i64 = 25;

pub fn run(args: &PlotArgs) -> Status {
    let (file, show) = (std::slice::from_ref(&args.file), &args.options.show);
    let analyst =
        files::check_output(&args.output, file).and_then(|()| Analyst::new(&args.options, file));
    let analyst = match analyst {
        Ok(analyst) => analyst,
        Err(failure) => return analyze::refuse(&failure, file, show.json),
    };
    let progress = Progress::spinner();
    let report = analyst.report(0, &progress, |report| draw(args, report, &progress));
    drop(progress);
    let mut printout = report.printout(show, false);
    if report.failure.is_none() {
        printout.remark(super::terminal::printable(format!("Wrote {}.\n", args.output.display())));
    }
    printout.finish()
}

fn draw(args: &PlotArgs, report: &mut Report, progress: &Progress) -> Result<(), Failure> {
    let Some(problem) = report.problem.clone() else { return Ok(()) };
    let (range, fixed) = (&args.over, args.options.at.clone().unwrap_or_default());
    let refuse = |why: &dyn std::fmt::Display| {
        Failure::Usage(format!(
            "{}: cannot plot over `{}`: {why}",
            files::name(&args.file),
            range.name
        ))
    };
    if fixed.get(&range.name).is_some() {
        return Err(refuse(&"`--at` fixes it"));
    }
    let unusable = |error: InputsError| match error {
        InputsError::Missing(_) => refuse(&format_args!("{error}; fix the rest with `--at`")),
        _ => refuse(&error),
    };
    let at = |x: &Rational| fixed.clone().with(&range.name, x.clone());
    let is_assumed = |x: &Rational| problem.validate(&at(x)).is_ok();

    let is_integral = range.is_integral(&problem, &fixed);
    let grid = range.points(BOUND_STEPS, is_integral);
    if !grid.iter().any(is_assumed) {
        problem.validate(&at(&range.low)).map_err(unusable)?;
    }
    let mut chart =
        Chart::new(&problem, &range.name, &fixed, float(&range.low)..float(&range.high));
    chart.is_integral = is_integral;
    if let Some(bound) = report.bound() {
        chart.bound_text = Some(bound.text().to_owned());
        for (_, stretch) in grid.iter().chunk_by(|x| is_assumed(x)).into_iter().filter(|c| c.0) {
            let point = |x| bound.evaluate(&at(x)).map(|value| (float(x), value.to_f64()));
            chart.bound.push(stretch.map(point).try_collect().map_err(unusable)?);
        }
    }

    let mut points = range.points(MEAN_STEPS, is_integral);
    points.retain(is_assumed);
    let mut warnings = Vec::new();
    for (number, x) in (0..).zip(&points) {
        if args.options.solving.timeout.is_some_and(|limit| report.start.elapsed() > limit) {
            warnings.push("time ran out before every mean was simulated");
            break;
        }
        progress.say(format_args!("simulating at {}", at(x)));
        let mut simulator = Simulator::new().runs(args.runs).seed(args.seed.wrapping_add(number));
        let estimate = simulator.simulate(&problem, &at(x)).map_err(unusable)?;
        warnings.extend(estimate.has_demonic_choices().then_some(DEMONIC));
        warnings.extend(
            (estimate.cut_short() > 0)
                .then_some("runs were cut short as too long, so some means may be too low"),
        );
        let (y, error) = (estimate.mean(), estimate.standard_error());
        chart.means.push(Mean { x: float(x), y, error });
    }
    report.warnings.extend(warnings.into_iter().unique().map(String::from));
    files::write_whole(&args.output, &chart.svg().map_err(|why| refuse(&why))?)
}

fn float(number: &Rational) -> f64 {
    number.to_big().to_f64().unwrap_or_default()
}
