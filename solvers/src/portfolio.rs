//! Races several solvers on each system.
//!
//! Each racer has a thread, which owns its process. The first answer ends the race if it is an
//! `unsat` or a solution known to be optimal. Any other solution gives the rest a while to beat
//! it. The portfolio never waits for a loser: that stops by itself, and joins the next race that
//! is still on.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use itertools::Itertools;
use meanwhile_backends::system::System;
use meanwhile_ir::{Budget, Rational};

use crate::meter::{Meter, Outcome, Track, Unsolved, answer, charge_by_size, separate_budget};
use crate::{Answer, Fault, Solver, Usage};

/// After a solution that may not be optimal, the others get this long, and as long as it took.
const OVERTIME: Duration = Duration::from_millis(500);

/// A solver that can be stopped from another thread, through its meter.
pub trait Racer: Solver + Send {
    fn run(&mut self, system: &System, meter: Meter) -> Finding;
}

/// What a racer makes of a system.
pub struct Finding {
    pub outcome: Outcome,
    /// Whether a solution is known to be the best.
    pub optimal: bool,
}

/// A race of solvers. It breaks only when all of them have.
pub struct Portfolio {
    lanes: Vec<Lane>,
    reports: Receiver<Report>,
    track: Arc<Track>,
}

/// A racer, as seen from outside its thread.
struct Lane {
    jobs: Sender<Job>,
    thread: Option<JoinHandle<()>>,
    usage: Usage,
}

struct Job {
    race: u64,
    system: Arc<System>,
    budget: Budget,
}

struct Report {
    lane: usize,
    race: u64,
    finding: Finding,
    usage: Vec<Usage>,
}

impl Portfolio {
    /// The name that reports give it.
    pub const NAME: &str = "portfolio";

    pub(crate) fn new(racers: Vec<Box<dyn Racer>>) -> Self {
        let (outbox, reports) = mpsc::channel();
        let track = Arc::new(Track::default());
        let lanes = racers.into_iter().enumerate().map(|(lane, racer)| {
            let mut usage =
                Usage { solver: racer.name().into(), wins: Some(0), ..Usage::default() };
            let (jobs, inbox) = mpsc::channel();
            let (outbox, track) = (outbox.clone(), track.clone());
            let thread = thread::Builder::new()
                .spawn(move || serve(racer, lane, &track, &inbox, &outbox))
                .inspect_err(|error| {
                    usage.fault =
                        Some(Fault::new(&usage.solver, format!("got no thread: {error}")));
                });
            Lane { jobs, thread: thread.ok(), usage }
        });
        Self { lanes: lanes.collect(), reports, track }
    }

    fn race(&mut self, system: &System, budget: &Budget) -> Outcome {
        let (start, race) = (Instant::now(), self.track.current());
        charge_by_size(system, budget)?;
        let shared = Arc::new(system.clone());
        let mut running = Vec::new();
        for lane in &self.lanes {
            let job = Job { race, system: shared.clone(), budget: separate_budget(budget) };
            running.push(lane.usage.fault.is_none() && lane.jobs.send(job).is_ok());
        }

        let mut best: Option<(Rational, usize, Vec<Rational>)> = None;
        let mut end = budget.deadline();
        while running.contains(&true)
            && let Some(Report { lane, race: reported, finding, .. }) = self.next_report(end)
        {
            running[lane] &= reported != race && self.lanes[lane].usage.fault.is_none();
            match finding.outcome {
                _ if reported != race => {}
                Ok(values) if system.holds(&values) => {
                    let objective = system.objective_at(&values);
                    if best.as_ref().is_none_or(|(least, ..)| objective < *least) {
                        best = Some((objective, lane, values));
                    }
                    if finding.optimal || system.objective.is_empty() {
                        break;
                    }
                    end =
                        end.into_iter().chain([Instant::now() + OVERTIME + start.elapsed()]).min();
                }
                Err(Unsolved::Infeasible) if best.is_none() => {
                    self.lanes[lane].win();
                    return Err(Unsolved::Infeasible);
                }
                _ => {}
            }
        }
        let (_, winner, values) = best.ok_or_else(|| self.failure())?;
        self.lanes[winner].win();
        Ok(values)
    }

    /// Waits for a report of this race or an earlier one, and books its usage and fault.
    fn next_report(&mut self, end: Option<Instant>) -> Option<Report> {
        let wait = end.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()));
        let report = self.reports.recv_timeout(wait).ok()?;
        let booked = &mut self.lanes[report.lane].usage;
        if let Some(usage) = report.usage.first() {
            (booked.queries, booked.time) = (usage.queries, usage.time);
        }
        if let Err(Unsolved::Broke(problem)) = &report.finding.outcome {
            booked.fault = Some(Fault::new(&booked.solver, problem));
        }
        Some(report)
    }

    /// Why a race had no winner.
    fn failure(&self) -> Unsolved {
        let faults = self.lanes.iter().map(|lane| lane.usage.fault.as_ref());
        match faults.collect::<Option<Vec<_>>>() {
            Some(all) => Unsolved::Broke(format!("lost every racer: {}", all.iter().join("; "))),
            None => Unsolved::Undecided,
        }
    }
}

impl Lane {
    fn win(&mut self) {
        *self.usage.wins.get_or_insert(0) += 1;
    }
}

/// The life of a racer's thread. It ends with the portfolio, or when the racer breaks.
fn serve(
    mut racer: Box<dyn Racer>,
    lane: usize,
    track: &Track,
    jobs: &Receiver<Job>,
    reports: &Sender<Report>,
) {
    for Job { race, system, budget } in jobs.iter().filter(|job| job.race == track.current()) {
        let finding = racer.run(&system, Meter::in_race(&budget, track, race));
        let broke = matches!(finding.outcome, Err(Unsolved::Broke(_)));
        if reports.send(Report { lane, race, finding, usage: racer.usage() }).is_err() || broke {
            return;
        }
    }
}

impl Solver for Portfolio {
    fn name(&self) -> &str {
        Self::NAME
    }

    fn solve(&mut self, system: &System, budget: &Budget) -> Result<Answer, Fault> {
        let outcome = self.race(system, budget);
        self.track.end_race();
        answer(Self::NAME, outcome)
    }

    fn usage(&self) -> Vec<Usage> {
        self.lanes.iter().map(|lane| lane.usage.clone()).collect()
    }
}

impl Drop for Portfolio {
    fn drop(&mut self) {
        self.track.close();
        let threads = self.lanes.drain(..).filter_map(|lane| lane.thread).collect_vec();
        for thread in threads {
            // A racer that panicked has said so, and its process ended as it unwound.
            let _ = thread.join();
        }
    }
}
