//! Finds out whether an outside solver is there, which version it is, and whether it works.

use std::time::{Duration, Instant};

use meanwhile_backends::system::{Constraint, System};
use meanwhile_ir::{Budget, Rational};

use super::Entry;
use super::link::Link;
use super::process::Process;
use crate::Fault;
use crate::meter::{Meter, Unsolved};

/// The state of a solver on this machine.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Probe {
    /// Its program and arguments. The built-in solver has none.
    pub command: Vec<String>,
    /// Whether the program is there.
    pub installed: bool,
    /// The version that it reports.
    pub version: Option<String>,
    /// Whether it answers a test query rightly.
    pub test: Result<(), Fault>,
    /// How to install it.
    pub install: Option<String>,
}

const TIME_ALLOWED: Duration = Duration::from_secs(3);

pub fn probe(name: &str, entry: &Entry) -> Probe {
    let budget = Budget::until(Some(Instant::now() + TIME_ALLOWED));
    let meter = Meter::new(&budget);
    let test = test(&mut Link::new(name, entry), meter).map_err(|why| Fault::new(name, why));
    Probe {
        command: entry.command.clone(),
        installed: entry.is_installed(),
        version: version(entry, meter),
        test,
        install: entry.install.clone(),
    }
}

/// Asks for an `x` with `3*x = 1`.
fn test(link: &mut Link, meter: Meter) -> Result<(), String> {
    let mut system = System::default();
    let x = system.add_unknown(String::new(), false);
    let equation = Constraint::linear(-Rational::ONE, vec![(x, 3.into())], true);
    system.add_group(Vec::new(), vec![equation]);
    link.satisfy(&system, meter).map(drop).map_err(|unsolved| match unsolved {
        Unsolved::Broke(problem) => problem,
        Unsolved::Infeasible => "answered `unsat` to a test query that has a solution".into(),
        Unsolved::Undecided => "could not decide a test query".into(),
        Unsolved::Stopped => format!("did not answer a test query within {TIME_ALLOWED:?}"),
    })
}

fn version(entry: &Entry, meter: Meter) -> Option<String> {
    let mut process = Process::start(entry).ok()?;
    process.send("(get-info :version)\n".into());
    process.close_input();
    let reply = process.receive(TIME_ALLOWED, meter).ok()?;
    Some(reply.strip_prefix("(:version")?.split('"').nth(1)?.into())
}
