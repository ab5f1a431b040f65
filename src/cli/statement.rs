//! All that is proved of a quantity, in sentences: exactly what it is, what it lies between, or where
//! it is infinite.

use meanwhile::{Bound, Bounds, Inputs, Measure, Problem};

use super::terminal::{GOOD, printable, styled};
use super::{formula, number};

/// What is shown of some bounds.
#[derive(Clone, Copy)]
enum Sides<'a> {
    Exact(&'a Bound),
    Between(&'a Bound, &'a Bound),
    One(&'a Bound),
}

/// The sentences for all the bounds, and their values at the points. A signed mean comes first, since
/// that is what a person means.
pub fn of(bounds: &Bounds, points: &[&Inputs], as_latex: bool) -> String {
    let (problem, mut text) = (bounds.problem(), String::new());
    let is_claim = problem.claim().or(problem.lower_claim()).is_some();
    let mut subject =
        format!("{} {}", if is_claim { "Proved: the" } else { "The" }, problem.quantity());
    if let Some(mean) = signed(bounds) {
        text += &of(mean, points, as_latex);
        subject = "With a negative value counted as 0, it".to_owned();
    }
    if let Some(condition) = bounds.infinite_where() {
        let place = if condition == "true" { String::new() } else { format!(" where {condition}") };
        text += &format!(
            "{} is {}{}.\n",
            printable(&subject),
            styled(GOOD, "infinite"),
            printable(place)
        );
        text += &assumption(problem);
        if let Some((rest, sides)) = bounds.elsewhere().and_then(|rest| Some((rest, sides(rest)?)))
        {
            text +=
                &(sentence("Elsewhere it", rest, sides, as_latex) + &assumption(rest.problem()));
            text.extend(points.iter().filter_map(|at| value(rest.problem(), sides, at)));
        }
    } else if let Some(sides) = sides(bounds) {
        text += &(sentence(&subject, bounds, sides, as_latex) + &assumption(problem));
        text.extend(
            bounds.shows_termination().then_some("So the program ends with probability 1.\n"),
        );
        text.extend(points.iter().filter_map(|at| value(problem, sides, at)));
    }
    text
}

/// The bounds on the mean, if they are shown before those on the value.
pub fn signed(bounds: &Bounds) -> Option<&Bounds> {
    let is_claim = bounds.problem().claim().or(bounds.problem().lower_claim()).is_some();
    bounds.signed().filter(|mean| mean.upper().is_some() && !is_claim)
}

/// The lower bound, unless it says nothing. Only a mean can be negative.
pub fn telling_lower(bounds: &Bounds) -> Option<&Bound> {
    let is_trivial = |lower: &Bound| {
        lower.constant().and_then(|value| Some(!value.exact()?.is_positive())) == Some(true)
    };
    bounds.lower().filter(|lower| bounds.problem().measure() == Measure::Mean || !is_trivial(lower))
}

/// The line that repeats the assumption, if there is one.
pub fn assumption(problem: &Problem) -> String {
    let line = |condition| printable(format_args!("assuming {condition}\n"));
    problem.assumption().map(line).unwrap_or_default()
}

/// Where there is a claim, only the sides that are claimed are shown.
fn sides(bounds: &Bounds) -> Option<Sides<'_>> {
    let (lower, upper) = match (bounds.problem().lower_claim(), bounds.problem().claim()) {
        _ if bounds.is_exact() => return bounds.upper().map(Sides::Exact),
        (None, None) => (telling_lower(bounds), bounds.upper()),
        (at_least, at_most) => (at_least.and(bounds.lower()), at_most.and(bounds.upper())),
    };
    match (lower, upper) {
        (Some(lower), Some(upper)) => Some(Sides::Between(lower, upper)),
        _ => upper.or(lower).map(Sides::One),
    }
}

fn relation(bound: &Bound) -> &'static str {
    if bound.is_lower() { "at least" } else { "at most" }
}

fn sentence(subject: &str, bounds: &Bounds, sides: Sides, as_latex: bool) -> String {
    let (lower, upper) = match sides {
        Sides::Exact(bound) => return formula::sentence(subject, "exactly", bound, as_latex),
        Sides::One(bound) => return formula::sentence(subject, relation(bound), bound, as_latex),
        Sides::Between(lower, upper) => (lower, upper),
    };
    let both = match upper.natural_case().filter(|_| !as_latex) {
        Some(_) => {
            formula::sentence(subject, "at most", upper, as_latex)
                + "and at least\n"
                + &formula::lines(lower, as_latex)
        }
        None => {
            let [lower, upper] = [lower, upper].map(|bound| formula::lines(bound, as_latex));
            format!("{} is between\n{lower}and\n{upper}", printable(subject))
        }
    };
    both + &bounds
        .growth()
        .map(|growth| printable(format_args!("so it is Θ({growth})\n")))
        .unwrap_or_default()
}

/// The sentence for one point, unless the bounds say nothing there.
fn value(problem: &Problem, sides: Sides, at: &Inputs) -> Option<String> {
    let shown = |bound: &Bound| {
        let value = bound.evaluate(at).ok()?;
        let (number, remark) = number::value(&value, bound);
        let remark = remark.map(|remark| format!(" ({remark})")).unwrap_or_default();
        Some((
            format!("{}{remark}", styled(GOOD, number)),
            number::rounded(value.to_f64().max(0.0).sqrt()),
        ))
    };
    let (text, root) = match sides {
        Sides::Between(lower, upper)
            if let Some((low, high)) = shown(lower).zip(shown(upper))
                && low != high =>
        {
            (
                format!("between {} and {}", low.0, high.0),
                format!("between about {} and {}", low.1, high.1),
            )
        }
        Sides::Exact(bound) => shown(bound).map(|(text, root)| (text, format!("about {root}")))?,
        Sides::Between(_, bound) | Sides::One(bound) => {
            shown(bound).map(|(text, root)| (text, format!("{} about {root}", relation(bound))))?
        }
    };
    let deviation = (problem.measure() == Measure::Variance)
        .then(|| format!(", so the standard deviation is {root}"));
    Some(format!("At {} that is {text}{}.\n", printable(at), deviation.unwrap_or_default()))
}
