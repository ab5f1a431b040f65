//! The reader of whole scripts. `docs/scripts.md` says what it answers, and `docs/script-reader.md` how.
//!
//! A machine runs the script with exact numbers, and forks at each draw. A loop of trials costs one round,
//! which is explored as a Markov chain. Each module uses only those above it.
//!
//! | module | job |
//! |---|---|
//! | `report`, `prover` | what is asked and found, and the way to the engines |
//! | `sources`, `library/` | Python's library, written in Python |
//! | `code` | statements to instructions |
//! | `values` | numbers, objects and states |
//! | `machine` | runs a state until it halts |
//! | `graph` | all runs from a state, and what flows through them |
//! | `outline` | a round with too many states, by way of the reader of functions |
//! | `trials` | the state after a loop of trials |
//! | `ledger` | each printed number over all runs |
//! | `whole` | the attempts at a proof, and the simulation |

mod code;
mod graph;
mod ledger;
mod machine;
mod outline;
mod prover;
mod report;
mod sources;
mod trials;
mod values;
mod whole;

use itertools::Itertools;
use meanwhile_ir::Budget;

use super::syntax::script::Script;
use crate::decode::check_size;
use crate::{Diagnostics, Note, Severity, Source};
use code::{Program, compile_script};
pub use prover::{Prover, Sides};
pub use report::{Asked, Meaning, Printed, Report, Role};
use values::Doubt;
use whole::Findings;

/// Finds the numbers that a script prints, and proves what it can of each.
///
/// It is an error if the file is no Python, if `asked` does not suit it, or if it stops before it
/// prints such a number. A script that just prints none has a report without numbers.
pub fn prove(
    source: &Source,
    asked: Asked,
    prover: &dyn Prover,
    budget: &Budget,
) -> Result<Report, Diagnostics> {
    read(source, asked, |program| whole::prove(program, prover, budget))
}

/// As [`prove`], but each number gets an estimate from a few seconds of simulated runs, where it can.
pub fn estimate(
    source: &Source,
    asked: Asked,
    prover: &dyn Prover,
    budget: &Budget,
) -> Result<Report, Diagnostics> {
    read(source, asked, |program| whole::estimate(program, prover, budget))
}

fn read(
    source: &Source,
    asked: Asked,
    run: impl FnOnce(&Program) -> Findings,
) -> Result<Report, Diagnostics> {
    check_size(&source.name, source.text.len())?;
    let error = |note| Diagnostics::error(source, note);
    let script = Script::of(source).map_err(error)?;
    let program = compile_script(&script, &source.text, asked).map_err(error)?;
    let Findings { numbers, spare, caveats, skipped, unread, raised } = run(&program);

    let note = |doubt: &Doubt, lead: &str| report::note(doubt.span, lead, &doubt.why);
    // To leave by `sys.exit` after the answer is no fault.
    let raised = raised.filter(|own| !own.why.starts_with("SystemExit") || numbers.is_empty());
    let raised = raised.map(|own| {
        note(
            &own,
            if numbers.is_empty() {
                "the script stops here with"
            } else {
                "a run may stop here with"
            },
        )
    });
    if numbers.is_empty() && skipped.is_none() {
        let unread = unread.map(|own| note(&own, "what the script prints is not known, since"));
        let values = program.lacking.iter().map(|name| format!("{name}=...")).join(",");
        let help = (!values.is_empty())
            .then(|| format!("give what it reads from the command line, as in `--at {values}`"));
        if let Some(cause) = raised.clone().or(unread) {
            return Err(error(Note { help: cause.help.or(help), ..cause }));
        }
    }
    let mut notes = script.warnings.clone();
    notes.extend(caveats);
    notes.extend(raised);
    let is_told = |doubt: &Doubt| {
        numbers.iter().any(|own| own.obstacle.as_ref().is_some_and(|own| *own.1 == *doubt.why))
    };
    notes.extend(
        skipped
            .iter()
            .filter(|own| !is_told(own))
            .map(|own| note(own, "a part of the script is skipped, since")),
    );
    let skipped = skipped.map(|own| (own.span, own.why.to_string()));
    Ok(Report {
        numbers,
        warnings: Diagnostics::new(Severity::Warning, source, notes),
        skipped,
        spare,
    })
}
