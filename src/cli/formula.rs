//! One bound as lines of text: a formula or a table of cases, with the natural case first.
//!
//! Only the words that a caller passes say on which side of the truth the bound lies.

use meanwhile::{Bound, Case};

use super::number;
use super::terminal::{GOOD, LATEX, printable, styled};

/// `subject`, "is", `relation` and the bound, as in "The expected cost of f(n) is at most ...".
pub fn sentence(subject: &str, relation: &str, bound: &Bound, as_latex: bool) -> String {
    let heading = printable(format_args!("{subject} is {relation}\n"));
    let whole = lines(bound, as_latex);
    let natural = (!as_latex && !is_claim(bound)).then(|| bound.natural_case()).flatten();
    let leads_already =
        |case: &Case| bound.cases().is_some_and(|all| all[0].value() == case.value());
    match natural.filter(|case| !leads_already(case)) {
        Some(natural) => {
            let first = line(
                natural.value(),
                width(natural.value()),
                &format!("if {}", natural.condition()),
            );
            format!("{heading}{first}and in general {relation}\n{whole}")
        }
        None => heading + &whole,
    }
}

/// The whole bound, indented. A claim stays as the user wrote it.
pub fn lines(bound: &Bound, as_latex: bool) -> String {
    let verbatim = |style, text: &str| format!("    {}\n", styled(style, text));
    if as_latex {
        return bound.latex().lines().map(|line| verbatim(LATEX, line)).collect();
    }
    if is_claim(bound) {
        return verbatim(GOOD, bound.text());
    }
    if let Some(constant) = bound.constant() {
        let (number, remark) = number::value(&constant, bound);
        let remark = match constant.exact() {
            None => Some(format!("{} from {bound}", number::rounding(bound))),
            Some(_) => remark,
        };
        let remark = remark.map(|remark| format!("  ({remark})")).unwrap_or_default();
        return format!("    {}{}\n", styled(GOOD, number), printable(remark));
    }
    let Some(cases) = bound.cases() else { return line(bound.text(), 0, "") };
    let widest = cases.iter().map(|case| width(case.value())).max().unwrap_or_default();
    let when = |case: &Case| match case.condition() {
        "otherwise" => "otherwise".to_owned(),
        condition => format!("if {condition}"),
    };
    cases.iter().map(|case| line(case.value(), widest, &when(case))).collect()
}

fn is_claim(bound: &Bound) -> bool {
    [bound.problem().claim(), bound.problem().lower_claim()].contains(&Some(bound.text()))
}

/// A formula as it is shown first: with decimals, if it has long fractions.
fn leading(formula: &str) -> String {
    number::with_decimals(formula)
        .map_or_else(|| formula.to_owned(), |about| format!("about {about}"))
}

fn width(formula: &str) -> usize {
    leading(formula).chars().count()
}

/// A formula, and its condition if it has one, in a column after formulas that are so wide.
fn line(formula: &str, widest: usize, condition: &str) -> String {
    let (shown, mut rest) = (leading(formula), String::new());
    if !condition.is_empty() {
        rest = " ".repeat(widest + 3 - width(formula)) + condition;
    }
    if shown != formula {
        rest += &format!("  (precisely {formula})");
    }
    format!("    {}{}\n", styled(GOOD, shown), printable(rest))
}
