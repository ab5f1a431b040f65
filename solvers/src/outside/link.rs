//! One query to an outside solver: is there a solution, and what is it?
//!
//! An incremental solver keeps a process for each logic. A linear query stands between `push` and
//! `pop`. A bilinear one follows a `reset`, because solvers use weaker methods after a `push`. Any
//! other solver gets a process for each query, and the whole script at once.

use std::time::{Duration, Instant};

use meanwhile_backends::smtlib::{Query, Unreadable, read_values};
use meanwhile_backends::system::System;
use meanwhile_ir::Rational;

use super::entry::{Entry, Logic};
use super::process::Process;
use crate::Usage;
use crate::meter::{Meter, Outcome, Unsolved};

/// How long a solver gets to show that it is incremental.
const TRIAL_PATIENCE: Duration = Duration::from_secs(1);
/// A bilinear query is a second opinion, and gets this share of the solver's patience.
const NONLINEAR_SHARE: u32 = 10;

pub struct Link {
    pub entry: Entry,
    pub usage: Usage,
    /// For each logic, a process that has answered all it was asked.
    idle: [Option<Process>; 2],
}

impl Link {
    pub fn new(name: &str, entry: &Entry) -> Self {
        let usage = Usage { solver: name.into(), ..Usage::default() };
        Self { entry: entry.clone(), usage, idle: [None, None] }
    }

    /// Any solution. That of a linear system has been checked; another may be rounded.
    pub fn satisfy(&mut self, system: &System, meter: Meter) -> Outcome {
        self.ask(system, false, meter)
    }

    /// The solution that the solver's `minimize` gives.
    pub fn minimize(&mut self, system: &System, meter: Meter) -> Outcome {
        self.ask(system, true, meter)
    }

    fn ask(&mut self, system: &System, minimize: bool, meter: Meter) -> Outcome {
        meter.spend(1)?;
        let start = Instant::now();
        let outcome = self.converse(system, Query::new(system, minimize), meter);
        self.usage.queries += 1;
        self.usage.time += start.elapsed();
        outcome
    }

    fn converse(&mut self, system: &System, query: Query, meter: Meter) -> Outcome {
        let (logic, patience) = match system.is_linear() {
            true => (Logic::Linear, self.entry.patience),
            false => (Logic::Nonlinear, self.entry.patience / NONLINEAR_SHARE),
        };
        let incremental = self.is_incremental(meter)?;
        let preamble = self.entry.preamble(logic);
        let (mut process, opening) = match (self.idle[logic as usize].take(), logic) {
            (Some(process), Logic::Linear) => (process, "(pop 1)\n(push 1)\n".into()),
            (Some(process), Logic::Nonlinear) => (process, format!("(reset)\n{preamble}")),
            (None, Logic::Linear) if incremental => {
                (Process::start(&self.entry)?, preamble + "(push 1)\n")
            }
            (None, _) => (Process::start(&self.entry)?, preamble),
        };
        process.send(opening + &query.check);
        if !incremental {
            process.send(query.get_values.clone());
            process.close_input();
        }
        let outcome = match process.receive(patience, meter)?.as_str() {
            "sat" if system.unknowns.is_empty() => checked(Ok(Vec::new()), system, &process, ""),
            "sat" => {
                process.send(query.get_values);
                let reply = process.receive(patience, meter)?;
                checked(read_values(&reply, system.unknowns.len()), system, &process, &reply)
            }
            "unsat" => Err(Unsolved::Infeasible),
            "unknown" => Err(Unsolved::Undecided),
            // Z3 reports a spent resource limit as an error at times.
            said if logic == Logic::Nonlinear && said.contains("resource limit") => {
                return Err(Unsolved::Undecided);
            }
            said => Err(process.unexpected(said)),
        };
        if incremental && !matches!(outcome, Err(Unsolved::Broke(_))) {
            self.idle[logic as usize] = Some(process);
        }
        outcome
    }

    /// What the entry says, or else whether the solver can take back an assertion.
    fn is_incremental(&mut self, meter: Meter) -> Result<bool, Unsolved> {
        if let Some(known) = self.entry.incremental {
            return Ok(known);
        }
        let mut process = Process::start(&self.entry)?;
        process.send(self.entry.preamble(Logic::Linear));
        process.send("(push 1)\n(assert false)\n(check-sat)\n".into());
        process.send("(pop 1)\n(push 1)\n(check-sat)\n".into());
        for expected in ["unsat", "sat"] {
            match process.receive(TRIAL_PATIENCE, meter) {
                Ok(said) if said == expected => {}
                Err(Unsolved::Stopped) => return Err(Unsolved::Stopped),
                _ => return Ok(*self.entry.incremental.insert(false)),
            }
        }
        self.idle[Logic::Linear as usize] = Some(process);
        Ok(*self.entry.incremental.insert(true))
    }
}

/// The values of a reply, unless they are unreadable or false.
fn checked(
    values: Result<Vec<Rational>, Unreadable>,
    system: &System,
    process: &Process,
    reply: &str,
) -> Outcome {
    match values {
        Ok(values) if !system.is_linear() || system.holds(&values) => Ok(values),
        Ok(_) => Err(process.broke("gave a model that does not satisfy the query", reply)),
        Err(Unreadable::Algebraic) if !system.is_linear() => Err(Unsolved::Undecided),
        Err(_) => Err(process.unexpected(reply)),
    }
}
