//! One query to an outside solver: is there a solution, and what is it?
//!
//! An incremental solver keeps a process for each logic. A linear query stands between `push` and
//! `pop`. A bilinear one follows a `reset`, because solvers use weaker methods after a `push`. Any
//! other solver gets a process for each query, and the whole script at once.
//!
//! A solver may call a command `unsupported`. That reply does not say which command it is for, so
//! short trials find out, and the query is put again without it.

use std::collections::BTreeMap;
use std::time::Duration;

use meanwhile_backends::smtlib::{Query, read_value};
use meanwhile_backends::system::System;
use meanwhile_ir::Rational;
use rsmt2::SmtRes;
use web_time::Instant;

use super::entry::{Entry, Logic};
use super::process::{Failure, Process, Setup, Voice};
use crate::Usage;
use crate::meter::{Meter, Outcome, Unsolved};

/// How long a solver gets to show that it is incremental.
const TRIAL_PATIENCE: Duration = Duration::from_secs(1);
const UNSUPPORTED: &str = "unsupported";

pub struct Link {
    /// What the configuration says, corrected by what the solver has shown.
    pub entry: Entry,
    pub usage: Usage,
    /// The commands that the solver has called `unsupported`.
    refused: Vec<Setup>,
    /// For each logic, a process that has answered all it was asked.
    idle: [Option<Process>; 2],
}

enum Verdict {
    /// With the text of each symbol's value.
    Sat(BTreeMap<String, String>),
    Unsat,
    Unknown,
}

impl Link {
    pub fn new(name: &str, entry: &Entry) -> Self {
        let usage = Usage { solver: name.into(), ..Usage::default() };
        Self { entry: entry.clone(), usage, refused: Vec::new(), idle: [None, None] }
    }

    /// Any solution. That of a linear system has been checked; another may be rounded.
    pub fn satisfy(&mut self, system: &System, meter: Meter) -> Outcome {
        self.ask(system, false, meter)
    }

    /// The solution that the solver's `minimize` gives, or any if it has no such command.
    pub fn minimize(&mut self, system: &System, meter: Meter) -> Outcome {
        self.ask(system, true, meter)
    }

    /// Whether the solver takes this command, for all we know.
    pub fn takes(&self, command: &Setup) -> bool {
        let needs_session = matches!(command, Setup::Push | Setup::Pop | Setup::Reset);
        !(self.refused.contains(command) || needs_session && self.entry.incremental == Some(false))
    }

    pub fn takes_bilinear_queries(&self) -> bool {
        self.logic_for(Logic::Nonlinear).is_some()
    }

    /// The least logic that the solver takes and that includes this one.
    pub fn logic_for(&self, logic: Logic) -> Option<&'static str> {
        let listed = |logic| self.entry.logics.contains(&logic);
        let linear = logic == Logic::Linear;
        let names = [
            ("QF_LRA", linear && listed(Logic::Linear)),
            ("QF_NRA", listed(Logic::Nonlinear)),
            ("ALL", linear),
        ];
        let usable = |&(name, fits): &(_, bool)| fits && self.takes(&Setup::Logic(name));
        names.into_iter().find(usable).map(|(name, _)| name)
    }

    fn ask(&mut self, system: &System, minimize: bool, meter: Meter) -> Outcome {
        if meter.lost() || meter.finished() {
            return Err(Unsolved::Stopped);
        }
        let start = Instant::now();
        let outcome = self.ask_until_taken(system, minimize, meter);
        self.usage.queries += 1;
        self.usage.time += start.elapsed();
        outcome
    }

    fn ask_until_taken(&mut self, system: &System, minimize: bool, meter: Meter) -> Outcome {
        let logic = if system.is_linear() { Logic::Linear } else { Logic::Nonlinear };
        while logic == Logic::Linear || self.takes_bilinear_queries() {
            let query = Query::new(system, minimize && self.entry.minimize);
            let minimizes = query.objective.is_some();
            if self.settle_incremental(meter)?
                && let Some(outcome) = self.put(system, logic, query, meter).transpose()
            {
                return outcome;
            }
            match self.find_refusal(logic, meter)? {
                Some(command) => self.refused.push(command),
                None if minimizes => self.entry.minimize = false,
                None if logic == Logic::Nonlinear => self.refused.push(Setup::Logic("QF_NRA")),
                None => {
                    let problem = "called a command `unsupported` that every query needs";
                    return Err(Unsolved::Broke(problem.into()));
                }
            }
        }
        Err(Unsolved::Undecided)
    }

    /// Puts the query once. It is `None` if some command was `unsupported`.
    fn put(
        &mut self,
        system: &System,
        logic: Logic,
        query: Query,
        meter: Meter,
    ) -> Result<Option<Vec<Rational>>, Unsolved> {
        let is_linear = logic == Logic::Linear;
        let patience = self.entry.patience;
        let (mut process, setup) = match self.idle[logic as usize].take().zip(self.renewal(logic)) {
            Some(reused) => reused,
            None => {
                let ending = (self.entry.incremental == Some(false)).then(|| ending(&query));
                (Process::start(&self.entry, ending)?, self.opening(logic))
            }
        };
        let symbols = query.unknowns.clone();
        let outcome = match process.converse(patience, meter, move |v| speak(v, &setup, &query)) {
            Ok(Verdict::Sat(values)) => model(system, &symbols, &values, &process),
            Ok(Verdict::Unsat) => Err(Unsolved::Infeasible),
            Ok(Verdict::Unknown) => Err(Unsolved::Undecided),
            Err(Failure::Said(words)) if words == UNSUPPORTED => return Ok(None),
            // Z3 reports a spent resource limit as an error at times.
            Err(Failure::Said(words)) if !is_linear && words.contains("resource limit") => {
                return Err(Unsolved::Undecided);
            }
            Err(Failure::Said(words)) => return Err(process.unexpected(&words)),
            Err(Failure::Other(unsolved)) => return Err(unsolved),
        };
        if self.renewal(logic).is_some() && !matches!(outcome, Err(Unsolved::Broke(_))) {
            self.idle[logic as usize] = Some(process);
        }
        outcome.map(Some)
    }

    /// The commands that prepare a new process for a query.
    fn opening(&self, logic: Logic) -> Vec<Setup> {
        let options = self.entry.options(logic).map(|(key, value)| Setup::Option(key, value));
        let commands = options.chain(self.logic_for(logic).map(Setup::Logic));
        let push = (logic == Logic::Linear).then_some(Setup::Push);
        commands.chain(push).filter(|command| self.takes(command)).collect()
    }

    /// The commands that prepare a used process for a query, if any can.
    fn renewal(&self, logic: Logic) -> Option<Vec<Setup>> {
        if logic == Logic::Linear && self.takes(&Setup::Push) && self.takes(&Setup::Pop) {
            return Some(vec![Setup::Pop, Setup::Push]);
        }
        self.takes(&Setup::Reset).then(|| [vec![Setup::Reset], self.opening(logic)].concat())
    }

    /// The first command for a query that is `unsupported`, from ever longer scripts of them.
    fn find_refusal(&self, logic: Logic, meter: Meter) -> Result<Option<Setup>, Unsolved> {
        let renewal = self.renewal(logic).into_iter().flatten().take(1);
        let commands: Vec<_> = self.opening(logic).into_iter().chain(renewal).collect();
        for (last, command) in commands.iter().enumerate() {
            let script = commands[..=last].to_vec();
            let speech = move |voice: &mut dyn Voice| speak(voice, &script, &Query::default());
            let mut process = Process::start(&self.entry, Some(String::new()))?;
            match process.converse(self.entry.patience, meter, speech) {
                Err(Failure::Said(words)) if words == UNSUPPORTED => {
                    return Ok(Some(command.clone()));
                }
                Err(Failure::Other(Unsolved::Stopped)) => return Err(Unsolved::Stopped),
                _ => {}
            }
        }
        Ok(None)
    }

    /// Unless the entry says so, tries whether the solver can take back an assertion. Says whether
    /// that is now settled, which it is not if some command was `unsupported`.
    fn settle_incremental(&mut self, meter: Meter) -> Result<bool, Unsolved> {
        if self.entry.incremental.is_some() {
            return Ok(true);
        }
        let Some(renewal) = self.renewal(Logic::Linear) else {
            self.entry.incremental = Some(false);
            return Ok(true);
        };
        let (mut process, opening) =
            (Process::start(&self.entry, None)?, self.opening(Logic::Linear));
        let trial = process.converse(TRIAL_PATIENCE, meter, move |voice| {
            let absurd = Query { assertions: vec!["false".into()], ..Query::default() };
            Ok(matches!(speak(voice, &opening, &absurd)?, Verdict::Unsat)
                && matches!(speak(voice, &renewal, &Query::default())?, Verdict::Sat(_)))
        });
        let passed = match trial {
            Err(Failure::Said(words)) if words == UNSUPPORTED => return Ok(false),
            Err(Failure::Other(Unsolved::Stopped)) => return Err(Unsolved::Stopped),
            other => other.unwrap_or(false),
        };
        self.entry.incremental = Some(passed);
        self.idle[Logic::Linear as usize] = passed.then_some(process);
        Ok(true)
    }
}

/// The conversation of one query.
fn speak(voice: &mut dyn Voice, setup: &[Setup], query: &Query) -> SmtRes<Verdict> {
    setup.iter().try_for_each(|command| voice.set_up(command))?;
    query.unknowns.iter().try_for_each(|symbol| voice.declare_real(symbol))?;
    query.assertions.iter().try_for_each(|term| voice.assert(term))?;
    if let Some(objective) = &query.objective {
        // This command is Z3's own, and rsmt2 has no method for it.
        writeln!(voice, "(minimize {objective})")?;
    }
    Ok(match voice.check()? {
        Some(true) if query.unknowns.is_empty() => Verdict::Sat(BTreeMap::new()),
        Some(true) => Verdict::Sat(voice.values(&query.unknowns)?.into_iter().collect()),
        Some(false) => Verdict::Unsat,
        None => Verdict::Unknown,
    })
}

/// What follows `check-sat` for a solver that must have its whole input before it answers.
fn ending(query: &Query) -> String {
    match query.unknowns.is_empty() {
        true => String::new(),
        false => format!("(get-value ({}))\n", query.unknowns.join(" ")),
    }
}

/// The values of the symbols, unless they are unreadable or false.
fn model(
    system: &System,
    symbols: &[String],
    texts: &BTreeMap<String, String>,
    process: &Process,
) -> Outcome {
    let values = symbols.iter().map(|symbol| read_value(texts.get(symbol)?));
    match values.collect::<Option<Vec<_>>>() {
        Some(values) if !system.is_linear() || system.holds(&values) => Ok(values),
        Some(_) => {
            Err(process
                .broke("gave a model that does not satisfy the query", &process.last_answer()))
        }
        // SMT-LIB leaves it to each solver how to write an irrational number.
        None if !system.is_linear() => Err(Unsolved::Undecided),
        None => Err(process.unexpected(&process.last_answer())),
    }
}
