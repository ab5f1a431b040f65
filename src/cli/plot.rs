//! `meanwhile plot`: evaluates the bound and simulates the program over a range of one input.
//!
//! `chart` draws the numbers. Points at which no bound is claimed, because they lie outside an
//! input's range or the assumption, are left out.

use std::str::FromStr;

use itertools::Itertools;
use meanwhile::{Inputs, InputsError, Problem, Rational, Simulator};
use num_traits::ToPrimitive;

use super::analyze::{self, Analyst, Report};
use super::args::PlotArgs;
use super::chart::{Chart, Mean};
use super::files;
use super::progress::Progress;
use super::simulate::DEMONIC;
use super::status::{Failure, Status};

/// The most intervals into which the range is cut, for the bound and for the means.
const BOUND_STEPS: i64 = 200;
const MEAN_STEPS: i64 = 25;

/// The ends of a range lie this close to 0, and at least its inverse apart.
const FARTHEST: i64 = 1_000_000_000;

/// An input and the values from one end to the other, as in `n=0..50`.
#[derive(Clone)]
pub struct Range {
    name: String,
    low: Rational,
    high: Rational,
}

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

impl Range {
    /// Whether the input takes integers only, as all do but a `param`.
    fn is_integral(&self, problem: &Problem, fixed: &Inputs) -> bool {
        let half = fixed.clone().with(&self.name, Rational::new(1, 2));
        matches!(problem.validate(&half), Err(InputsError::OutOfRange { .. }))
    }

    /// Evenly spaced points from the low end on.
    fn points(&self, most_steps: i64, is_integral: bool) -> Vec<Rational> {
        let step = (&self.high - &self.low) / Rational::from(most_steps);
        let (first, step) =
            if is_integral { (self.low.ceil(), step.ceil()) } else { (self.low.clone(), step) };
        let mut points = std::iter::successors(Some(first), |x| Some(x + &step))
            .take_while(|x| *x < self.high)
            .collect_vec();
        points.push(if is_integral { self.high.floor() } else { self.high.clone() });
        points.dedup();
        points
    }
}

impl FromStr for Range {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let form = "expected an input and its range, as in `n=0..50`";
        let (name, ends) = text.split_once('=').ok_or(form)?;
        let (low, high) = ends.split_once("..").ok_or(form)?;
        let end = |text: &str| text.trim().parse::<Rational>().map_err(|why| why.to_string());
        let (low, high) = (end(low)?, end(high)?);
        if &high - &low < Rational::new(1, FARTHEST) {
            return Err("the second end must lie above the first".to_owned());
        }
        if low.abs().max(high.abs()) > Rational::from(FARTHEST) {
            return Err(format!("the ends must lie between -{FARTHEST} and {FARTHEST}"));
        }
        Ok(Self { name: name.trim().to_owned(), low, high })
    }
}

fn float(number: &Rational) -> f64 {
    number.to_big().to_f64().unwrap_or_default()
}
