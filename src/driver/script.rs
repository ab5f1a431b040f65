//! Reads a Python file as a script: proofs first, and then estimates for the numbers that have none.

use meanwhile_frontend::script::{self, Asked, Report};
use meanwhile_ir::Budget;

use super::machine;
use super::prover::ScriptProver;
use crate::answer::Script;
use crate::api::{Diagnostics, Inputs, Source};

/// The share of a time limit that may go into the proofs. The estimates have the rest.
const PROVING: f64 = 0.75;

/// How a file is read as a script.
#[derive(Clone, Copy)]
pub(super) struct Reader<'a> {
    pub(super) source: &'a Source,
    /// The function to call. Without one, the file is run from the top.
    pub(super) entry: Option<&'a str>,
    pub(super) at: &'a Inputs,
    /// The digits in which the sides of a number are to agree. Without any, it is only estimated.
    pub(super) digits: Option<u32>,
    /// The most work for the proofs, and the most for the estimates.
    pub(super) work: [u64; 2],
    pub(super) budget: &'a Budget,
}

/// The numbers of a script, with the warnings on it.
pub(super) struct Found {
    pub(super) script: Script,
    pub(super) doubts: Diagnostics,
}

impl Reader<'_> {
    /// What the script comes to, if it has a number that depends on chance.
    pub(super) fn read(self) -> Result<Option<Found>, Diagnostics> {
        let (source, at) = (&self.source.inner, &Vec::from_iter(self.at.texts()));
        let asked = Asked { entry: self.entry, at };
        let prover = &ScriptProver { digits: self.digits.unwrap_or_default() };
        let [proving, estimating] = &self.work.map(|work| self.budget.apart().portion(work));
        let estimate = || script::estimate(source, asked, prover, estimating);

        let (report, is_late) = if self.digits.is_some() {
            let proving = &machine::share(proving, PROVING);
            let proved = script::prove(source, asked, prover, proving);
            let is_late = proving.check_clock().is_err();
            let is_cut_short = proving.spend(0).is_err() || is_late;
            (with_estimates(proved, is_cut_short, estimate), is_late)
        } else {
            (estimate(), estimating.check_clock().is_err())
        };
        let report = report.map_err(Diagnostics)?;
        report.failure(source).map(Diagnostics).map_or(Ok(()), Err)?;
        let script = Script::new(&report, self.source, self.entry, self.digits);
        let script = Script { timed_out: is_late && script.unfinished() > 0, ..script };
        let found = Found { script, doubts: Diagnostics(report.warnings.clone()) };
        Ok(Some(found).filter(|_| !report.numbers.is_empty()))
    }
}

type Outcome = Result<Report, meanwhile_frontend::Diagnostics>;

/// Simulates the script if a number has no sides, or if the proofs were cut short before any number.
fn with_estimates(proved: Outcome, is_cut_short: bool, estimate: impl Fn() -> Outcome) -> Outcome {
    match proved {
        Ok(mut report) if report.is_open() => {
            if let Ok(estimated) = estimate() {
                report.add_estimates(&estimated);
            }
            Ok(report)
        }
        Err(nothing) if is_cut_short => estimate().or(Err(nothing)),
        other => other,
    }
}
