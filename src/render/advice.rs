//! What might help where a question is not answered. It follows from the kind of shortfall.

use meanwhile_explorer::compute::agree;

use super::document::{Document, plain};
use crate::answer::{Answer, Computed, Finding, Shortfall};
use crate::api::{Measure, Problem};

/// Adds the advice, if there is any.
pub(super) fn add(answer: &Answer, document: &mut Document) {
    let Some((problem, shortfall)) = answer.problem().zip(answer.shortfall()) else { return };
    let advice = match (&answer.finding, shortfall) {
        (_, Shortfall::Refuted | Shortfall::Discarded) => Vec::new(),
        (_, Shortfall::Undefined) => vec![
            (true, "`--assume` for the inputs that you mean"),
            (true, "a bracket before the quotient, as in `[n != 0]*(1/n)`"),
        ],
        (Finding::Computed(computed), _) => on_a_number(computed, shortfall),
        _ => on_formulas(problem, shortfall),
    };
    let advice = Vec::from_iter(advice.into_iter().filter(|(applies, _)| *applies));
    if !advice.is_empty() {
        document.say("What might help:");
    }
    advice.iter().for_each(|(_, advice)| document.verbatim([plain(format_args!("  - {advice}"))]));
}

fn on_formulas(problem: &Problem, shortfall: Shortfall) -> Vec<(bool, &'static str)> {
    let (has_inputs, is_open) = (!problem.inputs().is_empty(), !problem.has_a_claim());
    let may_be_long = is_open && matches!(problem.measure(), Measure::Cost | Measure::Steps);
    vec![
        (shortfall == Shortfall::Time, "a longer `--timeout`"),
        (has_inputs, "`--assume` for the inputs that you mean; a bound must hold on all the rest"),
        (has_inputs, "`meanwhile compute --at ...`, for the number at one input"),
        (!has_inputs, "`meanwhile compute`, which goes through more states"),
        (is_open, "`--prove` with a bound that you expect"),
        (!may_be_long, "`meanwhile simulate`, for an estimate to compare with"),
        (may_be_long, "`meanwhile simulate`, to see whether the runs end and what they cost"),
    ]
}

fn on_a_number(computed: &Computed, shortfall: Shortfall) -> Vec<(bool, &'static str)> {
    let Computed { computation, quantity, digits, stopgap } = computed;
    let is_large = matches!(
        shortfall,
        Shortfall::Time | Shortfall::Work | Shortfall::Memory | Shortfall::Precision
    );
    let agree_in = |digits| {
        let sides = computation.lower().zip(computation.upper());
        sides.is_some_and(|(lower, upper)| agree(lower.to_rational(), upper.to_rational(), digits))
    };
    vec![
        (shortfall == Shortfall::Time, "a longer `--timeout`"),
        (shortfall == Shortfall::Memory, "more `--memory`"),
        (is_large && !quantity.at.is_empty(), "smaller inputs"),
        (agree_in(1) && !agree_in(*digits), "fewer `--digits`"),
        (is_large && stopgap.is_none(), "`meanwhile simulate`, for an estimate"),
    ]
}
