//! A distribution as bars, in the terminal or in a picture. Many results are put into bins, and thin
//! tails get one row each.

use std::error::Error;

use itertools::Itertools;
use meanwhile::{Chance, Inputs, Measure, Problem, Rational};
use num_traits::ToPrimitive;

use super::chart::Chart;
use super::computed::nearest;
use super::number::rounded;
use super::terminal::{REMARK, printable, styled};

/// The most rows but for the tails, and the length of the longest bar.
const ROWS: usize = 32;
const WIDTH: f64 = 40.0;

/// The most bars in a picture.
const BARS: usize = 120;

/// Where there are too many rows, a tail with less than this share of the probability gets only one.
const TAIL: f64 = 5e-4;

/// The most characters of a fraction that is shown beside its decimal.
const FRACTION: usize = 15;

/// What the results of a distribution are called.
fn subject(problem: &Problem) -> &str {
    match problem.measure() {
        Measure::Cost | Measure::Steps => problem.measure().name(),
        _ => problem.post().unwrap_or("result"),
    }
}

/// The lower tail, the bulk and the upper tail. There are no tails unless there are more than `most` results.
fn parts(chances: &[Chance], most: usize) -> [&[Chance]; 3] {
    let thin = if chances.len() > most { TAIL * total(chances) } else { 0.0 };
    let tail = |chances: &mut dyn Iterator<Item = &Chance>| {
        let mut sum = 0.0;
        let is_thin = |chance: &&Chance| {
            sum += chance.lower().to_f64();
            sum < thin
        };
        chances.take_while(is_thin).count()
    };
    let (below, rest) = chances.split_at(tail(&mut chances.iter()));
    let (bulk, above) = rest.split_at(rest.len() - tail(&mut rest.iter().rev()));
    [below, bulk, above]
}

pub fn lines(problem: &Problem, chances: &[Chance]) -> String {
    let [below, bulk, above] = parts(chances, ROWS);
    let mut rows = Vec::new();
    rows.extend(below.last().map(|last| (format!("<= {}", last.result()), below)));
    for bin in bins(bulk, ROWS) {
        let ends = [&bin[0], &bin[bin.len() - 1]].map(Chance::result);
        rows.push((ends.iter().dedup().join(".."), bin));
    }
    rows.extend(above.first().map(|first| (format!(">= {}", first.result()), above)));

    let tallest = rows.iter().map(|(_, bin)| total(bin)).fold(f64::MIN_POSITIVE, f64::max);
    let heading = [printable(subject(problem)), "chance".to_owned(), String::new(), String::new()];
    let cells = rows.into_iter().map(|(label, bin)| {
        let [decimal, fraction] = chance(bin);
        [label, decimal, fraction, bar(total(bin) / tallest)]
    });
    let table = [heading].into_iter().chain(cells).collect_vec();
    let width = |column: usize| {
        table.iter().map(|row| row[column].chars().count()).max().unwrap_or_default()
    };
    let (labels, decimals, fractions) = (width(0), width(1), width(2));
    let line = |[label, decimal, fraction, bar]: &[String; 4]| {
        let gap = if fractions == 0 { "" } else { "  " };
        let cells = format!("    {label:>labels$}  {decimal:decimals$}{gap}{fraction:fractions$}");
        if bar.is_empty() {
            format!("{}\n", cells.trim_end())
        } else {
            format!("{cells}  {}\n", styled(REMARK, bar))
        }
    };
    table.iter().map(line).collect()
}

/// The same as a picture, without the tails.
pub fn chart(problem: &Problem, at: &Inputs, chances: &[Chance]) -> Result<Chart, Box<dyn Error>> {
    let float = |chance: &Chance| chance.result().to_big().to_f64().unwrap_or(f64::INFINITY);
    let [_, bulk, _] = parts(chances, BARS);
    let gaps = bulk.iter().tuple_windows().map(|(a, b)| float(b) - float(a));
    let reach = 0.45 * gaps.reduce(f64::min).unwrap_or(1.0);
    let bar =
        |bin: &[Chance]| (float(&bin[0]) - reach..float(&bin[bin.len() - 1]) + reach, total(bin));
    let bars = Vec::from_iter(bins(bulk, BARS).into_iter().map(bar));
    let (first, last) = bars.first().zip(bars.last()).ok_or("no result was found")?;
    let (start, end) = (first.0.start, last.0.end);
    if !(start.abs().max(end.abs()) < 1e9 && end - start > 1e-6) {
        return Err("the results are too large, or too close together, to draw".into());
    }
    let mut chart = Chart::new(problem, subject(problem), at, start..end);
    chart.is_integral = bulk.iter().all(|chance| chance.result().is_integer());
    (chart.y_label, chart.bars) = ("chance".to_owned(), bars);
    Ok(chart)
}

/// The results in at most so many bins of one width.
fn bins(chances: &[Chance], most: usize) -> Vec<&[Chance]> {
    let ([first, .., last], true) = (chances, chances.len() > most) else {
        return chances.chunks(1).collect();
    };
    let mut width = (last.result() - first.result()) / Rational::from(most as i64 - 1);
    // A bin must hold a whole number of the steps between results, or some would hold one more.
    let step = chances.iter().tuple_windows().map(|(a, b)| b.result() - a.result()).min();
    width = step.map_or(width.clone(), |step| (width / &step).ceil() * step);
    let bin = |chance: &Chance| ((chance.result() - first.result()) / &width).floor();
    chances.chunk_by(|a, b| bin(a) == bin(b)).collect()
}

/// A decimal, and the fraction if it is exact and short.
fn chance(bin: &[Chance]) -> [String; 2] {
    let [only] = bin else { return [rounded(total(bin)), String::new()] };
    let (exact, decimal) = (only.lower().to_string(), nearest(only.lower(), 6).to_string());
    let is_shown = only.lower() == only.upper() && exact.len() <= FRACTION && exact.contains('/');
    [decimal, if is_shown { exact } else { String::new() }]
}

fn total(chances: &[Chance]) -> f64 {
    chances.iter().map(|chance| chance.lower().to_f64()).sum()
}

/// A bar with this share of the full length, to an eighth of a character.
fn bar(share: f64) -> String {
    let eighths = (share * WIDTH * 8.0).round() as usize;
    "█".repeat(eighths / 8) + ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8]
}
