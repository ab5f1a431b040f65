//! Finds out whether an outside solver is there, which version it is, and what it can do.
//!
//! The test queries take the same way as those of an analysis, and use every command that it would.

use std::time::Duration;

use meanwhile_backends::system::{Constraint, System};
use meanwhile_ir::{Budget, Rational};
use web_time::Instant;

use super::entry::{Entry, Logic};
use super::link::Link;
use super::process::{Failure, Process, Setup};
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
    /// Whether it answers the test queries rightly, or else the first fault.
    pub test: Result<(), Fault>,
    /// How to install it.
    pub install: Option<String>,
    /// What came of trying `QF_LRA`, `push`, `QF_NRA`, `reset` and `minimize`, by those names. The
    /// list ends at a fault that keeps the rest from being tried, and is empty for the built-in solver.
    pub features: Vec<(&'static str, Support)>,
}

/// What came of trying a part of SMT-LIB on a solver.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Support {
    /// The solver has it, and answered rightly.
    Works,
    /// An analysis does without it, because the solver or its configuration says so.
    Unused,
    /// The solver took it, but could not decide the test query.
    Undecided,
    /// An analysis that uses it would fail, or be misled.
    Broken(Fault),
}

/// For each test query.
const TIME_ALLOWED: Duration = Duration::from_secs(3);

pub fn probe(name: &str, entry: &Entry) -> Probe {
    let features = features(&mut Link::new(name, entry));
    let test = features.iter().try_for_each(|(_, support)| match support {
        Support::Broken(fault) => Err(fault.clone()),
        _ => Ok(()),
    });
    let (command, install) = (entry.command.clone(), entry.install.clone());
    Probe {
        command,
        installed: entry.is_installed(),
        version: version(entry),
        test,
        install,
        features,
    }
}

/// Each second query contradicts the first, so it has a solution only if that was taken back.
fn features(link: &mut Link) -> Vec<(&'static str, Support)> {
    let linear = |link: &Link| link.logic_for(Logic::Linear) == Some("QF_LRA");
    let mut features = vec![match trial(link, &pinned(1, false), linear) {
        Support::Undecided => ("QF_LRA", broken(link, "could not decide a test query")),
        support => ("QF_LRA", support),
    }];
    if matches!(features[0].1, Support::Broken(_)) {
        return features;
    }
    let scopes = |link: &Link| link.takes(&Setup::Push) && link.takes(&Setup::Pop);
    features.push(("push", trial(link, &pinned(2, false), scopes)));
    let bilinear = trial(link, &pinned(1, true), Link::takes_bilinear_queries);
    let reset = match bilinear {
        Support::Works | Support::Undecided => {
            trial(link, &pinned(2, true), |link| link.takes(&Setup::Reset))
        }
        _ => Support::Unused,
    };
    let minimize = match link.entry.minimize {
        true => trial(link, &with_room(), |link| link.entry.minimize),
        false => Support::Unused,
    };
    features.extend([("QF_NRA", bilinear), ("reset", reset), ("minimize", minimize)]);
    features
}

/// Puts a query that has a solution, and whose least objective is 0.
fn trial(link: &mut Link, system: &System, is_used: impl Fn(&Link) -> bool) -> Support {
    let budget = Budget::until(Some(Instant::now() + TIME_ALLOWED));
    match link.minimize(system, Meter::new(&budget)) {
        Err(Unsolved::Broke(problem)) => broken(link, &problem),
        Err(Unsolved::Infeasible) => {
            broken(link, "answered `unsat` to a test query that has a solution")
        }
        Err(Unsolved::Stopped) => {
            broken(link, &format!("did not answer a test query within {TIME_ALLOWED:?}"))
        }
        Err(Unsolved::Undecided) if is_used(link) || system.is_linear() => Support::Undecided,
        _ if !is_used(link) => Support::Unused,
        Ok(values) if system.objective_at(&values).is_zero() => Support::Works,
        _ => broken(link, "took `minimize`, but gave a solution that is not the least"),
    }
}

fn broken(link: &Link, problem: &str) -> Support {
    Support::Broken(Fault::new(&link.usage.solver, problem))
}

/// `3*x = value`, and if it is `bilinear`, `x*y = 1` too.
fn pinned(value: i64, bilinear: bool) -> System {
    let mut system = System::default();
    let x = system.add_unknown(String::new(), false);
    let mut constraints = vec![Constraint::linear((-value).into(), vec![(x, 3.into())], true)];
    if bilinear {
        let mut product = Constraint::linear(-Rational::ONE, Vec::new(), true);
        product.products.push((x, system.add_unknown(String::new(), false), Rational::ONE));
        constraints.push(product);
    }
    system.add_group(Vec::new(), constraints);
    system
}

/// The least `y` with `x + y >= 7` and `x <= 7`.
fn with_room() -> System {
    let mut system = System::default();
    let [x, y] = [(); 2].map(|()| system.add_unknown(String::new(), true));
    let sum = Constraint::linear((-7).into(), vec![(x, 1.into()), (y, 1.into())], false);
    let limit = Constraint::linear(7.into(), vec![(x, (-1).into())], false);
    system.add_group(Vec::new(), vec![sum, limit]);
    system.objective.push((y, Rational::ONE));
    system
}

/// rsmt2 has no `get-info`, so the reply comes back as one that is no answer to `check-sat`.
fn version(entry: &Entry) -> Option<String> {
    let mut process = Process::start(entry, Some(String::new())).ok()?;
    let reply = process.converse(TIME_ALLOWED, Meter::new(&Budget::unlimited()), |voice| {
        writeln!(voice, "(get-info :version)")?;
        voice.check()
    });
    let Err(Failure::Said(reply)) = reply else { return None };
    Some(reply.strip_prefix("(:version")?.split('"').nth(1)?.into())
}
