//! `meanwhile plot`: evaluates the bounds over a range of one input, and computes the value at some
//! points, or else simulates it.
//!
//! `chart` draws the numbers. Points at which no bound is claimed, because they lie outside an
//! input's range or the assumption, are left out.

use itertools::Itertools;
use meanwhile::{Analysis, Bound, Computer, InputsError, Rational, Simulator};
use num_traits::ToPrimitive;

use super::analyze::{self, Analyst};
use super::args::PlotArgs;
use super::chart::{Chart, Curve, Mean};
use super::progress::Progress;
use super::range::Range;
use super::report::Report;
use super::simulate::DEMONIC;
use super::statement;
use super::status::Failure;
use super::terminal::{Printout, printable};
use super::{at, compute, files};

/// The most intervals into which the range is cut, for the bound and for the means.
const BOUND_STEPS: i64 = 200;
const MEAN_STEPS: i64 = 25;

/// The digits of a computed value, and the points at which that may fail before no more are tried.
const DIGITS: u32 = 4;
const MISSES: usize = 3;

/// The endings that promise a picture of another kind.
const OTHER_FORMATS: &[&str] = &[
    "png", "jpg", "jpeg", "gif", "bmp", "webp", "avif", "tif", "tiff", "pdf", "eps", "ps", "svgz",
];

pub fn run(args: &PlotArgs) -> Printout {
    let (file, show) = (std::slice::from_ref(&args.file), &args.options.show);
    let Some(range) = &args.over else {
        return match check_format(args) {
            Ok(()) => compute::run(&args.computation(), Some(&args.output)),
            Err(failure) => analyze::refuse(&failure, file, show.json),
        };
    };
    let (fixed, warning) = at::last_point(&args.options.at);
    let analyst = (check_format(args)
        .and_then(|()| files::check_output(&args.output, file, show.json)))
    .and_then(|()| Analyst::new(&args.options, file, Vec::from_iter(fixed)));
    let analyst = match analyst {
        Ok(analyst) => analyst,
        Err(failure) => return analyze::refuse(&failure, file, show.json),
    };
    let progress = Progress::of(&args.options.quantity.host);
    let mut report = analyst.report(0, &progress, |report| draw(args, range, report, &progress));
    report.warnings.extend(warning);
    drop(progress);
    let mut printout = report.printout(show, false);
    if report.failure.is_none() && !files::is_dash(&args.output) {
        printout.remark(printable(format!("Wrote {}.\n", args.output.display())));
    }
    printout
}

fn check_format(args: &PlotArgs) -> Result<(), Failure> {
    let ending = args.output.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if OTHER_FORMATS.contains(&ending.as_str()) {
        let name = args.output.with_extension("svg");
        let help = format!("write `{}`, and convert it if you need to", name.display());
        return Err(Failure::Usage(format!("`plot` writes SVG, and not `.{ending}`; {help}")));
    }
    let are_both_dashes = files::is_dash(&args.output)
        && args.options.show.certificate.as_deref().is_some_and(files::is_dash);
    if are_both_dashes {
        return Err(Failure::usage("only one of the picture and the certificate can be `-`"));
    }
    Ok(())
}

fn draw(
    args: &PlotArgs,
    range: &Range,
    report: &mut Report,
    progress: &Progress,
) -> Result<(), Failure> {
    let Some(problem) = report.problem.clone() else { return Ok(()) };
    let fixed = report.points.last().cloned().unwrap_or_default().inputs;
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
    let bounds =
        report.analysis.as_ref().filter(|_| report.bound().is_some()).map(Analysis::bounds);
    let curve = |bound: &Bound, name: &str| {
        let stretches = grid.iter().chunk_by(|x| is_assumed(x));
        let point = |x| bound.evaluate(&at(x)).map(|value| (float(x), value.to_f64()));
        let stretches = stretches
            .into_iter()
            .filter(|(is_assumed, _)| *is_assumed)
            .map(|(_, stretch)| stretch.map(point).try_collect());
        Ok::<_, InputsError>(Curve {
            label: format!("{name}: {bound}"),
            stretches: stretches.try_collect()?,
        })
    };
    if let Some(bounds) = bounds {
        let name = if bounds.is_exact() { "proved exactly" } else { "proved bound" };
        chart.upper =
            bounds.upper().map(|bound| curve(bound, name)).transpose().map_err(unusable)?;
        let lower = statement::telling_lower(bounds).filter(|_| !bounds.is_exact());
        chart.lower = lower.and_then(|bound| curve(bound, "proved lower bound").ok());
    }

    let mut points = range.points(MEAN_STEPS, is_integral);
    points.retain(is_assumed);
    let (mut warnings, mut misses) = (Vec::new(), 0);
    for (number, x) in (0..).zip(&points) {
        if args.options.solving.timeout.is_some_and(|limit| report.start.elapsed() > limit) {
            warnings.push("time ran out before every mean was simulated");
            break;
        }
        if misses < MISSES {
            progress.say(format_args!("computing at {}", at(x)));
            let computer = Computer::new().quick().keep_measure().digits(DIGITS);
            let time_left = report.time_left(args.options.solving.timeout);
            let computed =
                time_left.into_iter().fold(computer, Computer::timeout).compute(&problem, &at(x));
            if let Ok(computed) = computed
                && let (None, Some(value)) = (computed.reason(), computed.upper())
            {
                chart.values.push((float(x), value.to_f64()));
                continue;
            }
            misses += 1;
        }
        progress.say(format_args!("simulating at {}", at(x)));
        let mut simulator = Simulator::new().runs(args.runs).seed(args.seed.wrapping_add(number));
        let estimate = simulator.simulate(&problem, &at(x)).map_err(unusable)?;
        warnings.extend(estimate.has_demonic_choices().then_some(DEMONIC));
        warnings.extend(
            (estimate.cut_short() > 0)
                .then_some("runs were cut short as too long, so some means may be too low"),
        );
        warnings
            .extend((estimate.clipped() > 0).then_some("negative values count as 0 in the means"));
        if estimate.discarded() == estimate.runs() {
            warnings.push("there is no mean where every run was discarded");
            continue;
        }
        let (y, error) = (estimate.mean(), estimate.standard_error());
        chart.means.push(Mean { x: float(x), y, error });
    }
    report.warnings.extend(warnings.into_iter().unique().map(String::from));
    report.write(&args.output, chart.svg().map_err(|why| refuse(&why))?)
}

fn float(number: &Rational) -> f64 {
    number.to_big().to_f64().unwrap_or_default()
}
