//! What is found when a Python file is read as a script.

use meanwhile_frontend::script::{Report, Role};
use meanwhile_ir::Rational;

use crate::api::{Number, Printed, SPARE_DIGITS, Source};

/// The numbers of a script that depend on chance.
#[derive(Debug, Clone)]
pub(crate) struct Script {
    /// The function that was called. Without one, the file was run from the top.
    pub(crate) entry: Option<String>,
    pub(crate) printed: Vec<Printed>,
    /// What the entry returns, over the runs that return a number: one, or the parts of a tuple.
    pub(crate) returned: Vec<Printed>,
    /// The chance of each of its other results, such as `'win'` or `None`.
    pub(crate) labels: Vec<Printed>,
    /// The sides of its mean as the measure `mean` has it, where such a result counts as 0.
    pub(crate) mean: [Option<Number>; 2],
    /// The digits in which the sides of a number were to agree, unless only estimates were wanted.
    pub(crate) digits: Option<u32>,
    pub(crate) timed_out: bool,
}

impl Script {
    pub(crate) fn new(
        report: &Report,
        source: &Source,
        entry: Option<&str>,
        digits: Option<u32>,
    ) -> Self {
        let shown = digits.unwrap_or_default();
        let all = |role| {
            let numbers = report.numbers.iter().filter(|number| number.role == role);
            numbers.map(|number| Printed::new(number, source, shown)).collect()
        };
        let (printed, returned, labels) = (all(Role::Printed), all(Role::Result), all(Role::Label));
        let entry = entry.map(String::from);
        let mut script =
            Self { entry, printed, returned, labels, mean: [None, None], digits, timed_out: false };
        if let Some(sides) = script.result().and_then(|_| with_labels_as_0(report)) {
            script.mean = Number::sides(sides.each_ref().map(Some), shown + SPARE_DIGITS);
        }
        script
    }

    pub(crate) fn numbers(&self) -> impl Iterator<Item = &Printed> {
        self.printed.iter().chain(&self.returned).chain(&self.labels)
    }

    /// The entry's result, if that is one number and its mean is meant.
    pub(crate) fn result(&self) -> Option<&Printed> {
        match &self.returned[..] {
            [only] if only.text().is_empty() && !only.is_limit() => Some(only),
            _ => None,
        }
    }

    /// How many numbers are not as precise as was asked, or lack the estimate that was.
    pub(crate) fn unfinished(&self) -> usize {
        let is_finished = |number: &Printed| match self.digits {
            Some(digits) => number.is_finished(digits),
            None => number.estimate().is_some() || number.upper().is_some(),
        };
        self.numbers().filter(|number| !is_finished(number)).count()
    }

    /// Why it is not finished, in one line, if it is not.
    pub(crate) fn reason(&self) -> Option<String> {
        let all = self.numbers().count();
        let subject = match self.unfinished() {
            0 => return None,
            1 if all == 1 => "the number has".to_owned(),
            1 => format!("1 of the {all} numbers has"),
            some => format!("{some} of the {all} numbers have"),
        };
        let unproved = self.numbers().filter(|number| number.upper().is_none()).count();
        let lack = match self.digits {
            None => "no estimate".to_owned(),
            Some(_) if unproved == self.unfinished() => "no proof".to_owned(),
            Some(digits) => format!("no sides that agree in {digits} digits"),
        };
        Some(format!("{subject} {lack}{}", if self.timed_out { ": time ran out" } else { "" }))
    }
}

/// The mean of the runs that return a number, times the chance that a run does.
fn with_labels_as_0(report: &Report) -> Option<[Rational; 2]> {
    let with = |role| report.numbers.iter().filter(move |number| number.role == role);
    let [lower, upper] = with(Role::Result).next()?.sides.as_ref()?;
    let (mut least, mut most) = (Rational::ONE, Rational::ONE);
    for label in with(Role::Label) {
        let [rarest, likeliest] = label.sides.as_ref()?;
        (least, most) = (least - likeliest, most - rarest);
    }
    Some([(lower * &least).min(lower * &most), (upper * &least).max(upper * &most)])
}
