//! Runs a whole script: on all outcomes of its draws for a proof, or on sampled ones for an estimate.

use std::rc::Rc;

use meanwhile_ir::{Budget, Span};
use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;

use super::code::Program;
use super::graph::{Explorer, Flow, Policy, Stop};
use super::ledger::Ledger;
use super::machine::{Context, Halt, Sampling, first_state, outermost_loop};
use super::prover::Prover;
use super::report::Printed;
use super::trials::pass_loop;
use super::values::{Doubt, State};
use crate::Note;

/// The least number of rounds of a loop of trials. A shorter loop is gone through, which also gives
/// the mean of what is not linear in it, such as the best of five dice.
const MANY: i64 = 50;

/// The most rounds that are gone through if taking them for trials leaves a number open.
const AT_A_PINCH: i64 = 2_000;

/// The work for all that lies outside the loops of trials.
const OUTSIDE: u64 = 40_000_000;

/// The most loops that are left out for having too many states, before all draws are.
const MOST_AVOIDED: usize = 3;

/// The work of a simulation, the fewest runs that give an error, and the most.
const SIMULATING: u64 = 40_000_000;
const FEWEST_RUNS: u64 = 8;
const MOST_RUNS: usize = 20_000;

/// The most work of a whole run, where fewer rounds have left a number without an estimate.
const LONG_RUN: u64 = 25_000_000;

/// The rounds with which the cost of a loop of trials is measured, and the most that stand for one.
const PROBE: usize = 25;
const MOST_ROUNDS: usize = 20_000;

/// What has come of running a script.
#[derive(Default)]
pub struct Findings {
    pub numbers: Vec<Printed>,
    pub spare: Vec<Printed>,
    /// What was taken for granted, and where.
    pub caveats: Vec<Note>,
    /// Why a statement was skipped or the rest of the script given up.
    pub skipped: Option<Rc<Doubt>>,
    /// Why a printed value is unknown.
    pub unread: Option<Rc<Doubt>>,
    /// An exception that ends some runs.
    pub raised: Option<Rc<Doubt>>,
}

impl Findings {
    fn proved(&self) -> usize {
        self.numbers.iter().filter(|own| own.sides.is_some()).count()
    }

    fn is_complete(&self) -> bool {
        self.proved() == self.numbers.len() && (self.skipped.is_none() || self.proved() > 0)
    }

    fn note(&mut self, halt: &Halt) {
        match halt {
            Halt::Raised(doubt) => _ = self.raised.get_or_insert(doubt.clone()),
            Halt::Abandoned(doubt) => self.skipped = Some(doubt.clone()),
            _ => {}
        }
    }
}

fn caveats(context: &Context) -> Vec<Note> {
    let seed = context.seed.as_ref().map(|own| match context.is_seed_repeated {
        true => Note::new(own.0, "this seed is set a second time, and is ignored all the same")
            .help("a run repeats its draws from here, where the answers take them to be new"),
        false => Note::new(own.0, "the seed is ignored: the answers are over all seeds"),
    });
    let tie = context.tie.map(|span| {
        Note::new(span, "this is worked out exactly, where a float would round")
            .help("a run of the file can differ: there `0.1 + 0.2 == 0.3` is false")
    });
    let order = context.key_order.map(|span| {
        Note::new(span, "the keys are taken in rising order here")
            .help("a run has them in the order in which its trials first came upon them")
    });
    let rare = context.rare_keys.map(|span| {
        Note::new(span, "every key that can come up is taken to be there, though some are rare")
    });
    [seed, tie, order, rare].into_iter().flatten().collect()
}

struct Whole<'p>(&'p dyn Prover);

impl Policy for Whole<'_> {
    fn pass_loop(
        &mut self,
        context: &mut Context,
        state: State,
        rounds: i64,
    ) -> Result<State, Halt> {
        pass_loop(context, self.0, state, rounds)
    }

    fn arrive(&mut self, _: &mut Context, stop: &mut Stop) -> Result<(), Halt> {
        match stop.halt {
            Halt::End | Halt::Raised(_) | Halt::Abandoned(_) => Ok(()),
            _ => Err(stop.halt.clone()),
        }
    }
}

pub fn prove(program: &Program, prover: &dyn Prover, budget: &Budget) -> Findings {
    let mut context = Context::new(program, budget);
    let mut best = attempt(&mut context, prover, MANY);
    let is_short = context.fewest_rounds <= AT_A_PINCH;
    let was_large = context.lessons.avoids_draws || !context.lessons.avoided.is_empty();
    // The line between a loop of trials and any other is a guess, so it is drawn elsewhere if that may help.
    for (many, may_help) in [(AT_A_PINCH + 1, is_short), (2, was_large)] {
        if may_help && !best.is_complete() && !context.is_out_of_budget() {
            context.lessons = Default::default();
            let other = attempt(&mut context, prover, many);
            if other.is_complete() && other.proved() > best.proved() {
                best = other;
                continue;
            }
            for own in best.numbers.iter_mut().filter(|own| own.sides.is_none()) {
                let proved =
                    other.numbers.iter().find(|new| new.key == own.key && new.sides.is_some());
                proved.inspect(|new| own.clone_from(new));
            }
        }
    }
    best
}

fn attempt(context: &mut Context, prover: &dyn Prover, many: i64) -> Findings {
    let start = first_state(context);
    context.many = many;
    loop {
        (context.skipped, context.limit) = (None, context.work + OUTSIDE);
        context.lines.clear();
        let (stuck, is_lesson) = match Explorer::new(context, &mut Whole(prover)).all(&start) {
            Ok(graph) => {
                let mut findings = Findings {
                    caveats: caveats(context),
                    skipped: context.skipped.clone(),
                    ..Findings::default()
                };
                graph.ends.iter().for_each(|end| findings.note(&end.halt));
                let is_abandoned =
                    graph.ends.iter().any(|end| matches!(end.halt, Halt::Abandoned(_)));
                // One run costs nothing to solve, and must be answered even if the budget is spent.
                let budget = if graph.edges.len() <= 2 {
                    Budget::unlimited()
                } else {
                    context.budget.portion(OUTSIDE)
                };
                if let Some(ledger) =
                    Flow::of(graph, prover, &budget).and_then(|flow| Ledger::of(&flow))
                {
                    let numbers = ledger.proved(findings.skipped.as_ref(), is_abandoned);
                    return Findings { numbers, unread: ledger.unread().cloned(), ..findings };
                }
                (None, false)
            }
            Err(stop) => (outermost_loop(&stop.state), matches!(stop.halt, Halt::Learned)),
        };
        let lessons = &mut context.lessons;
        if is_lesson
            || stuck.is_some_and(|start| {
                lessons.avoided.len() < MOST_AVOIDED && lessons.avoided.insert(start)
            })
        {
            continue;
        }
        if std::mem::replace(&mut lessons.avoids_draws, true) {
            let span = stuck.map_or_else(Span::default, |start| Span { start, end: start });
            let doubt = Doubt::new(span, "the script runs for too long, or may never end");
            return Findings { skipped: Some(doubt.into()), ..Findings::default() };
        }
    }
}

/// Whole runs are the most faithful. Where they are too long, fewer rounds stand for each loop of trials.
pub fn estimate(program: &Program, prover: &dyn Prover, budget: &Budget) -> Findings {
    let mut context = Context::new(program, budget);
    context.sampling = Some(Sampling { generator: Pcg64Mcg::seed_from_u64(0), rounds: PROBE });
    let whole = simulate(&mut context, prover, SIMULATING / FEWEST_RUNS, SIMULATING);
    if let Some(findings) = whole {
        return findings;
    }
    context.many = MANY;
    // A run with the library loaded shows what a round costs.
    let mut cost = 0;
    for _ in 0..2 {
        let before = context.work;
        run(&mut context, prover, SIMULATING);
        cost = context.work - before;
    }
    let rounds = (SIMULATING / FEWEST_RUNS * PROBE as u64 / cost.max(1))
        .clamp(PROBE as u64, MOST_ROUNDS as u64);
    context.sampling.iter_mut().for_each(|own| own.rounds = rounds as usize);
    context.lessons = Default::default();
    let shortened = simulate(&mut context, prover, SIMULATING, SIMULATING).unwrap_or_default();
    let open =
        |own: &Findings| own.numbers.iter().filter(|number| number.estimate.is_none()).count();
    if !shortened.numbers.is_empty() && open(&shortened) == 0 {
        return shortened;
    }
    // What needs the trials one by one, such as their greatest value, is worth some longer runs.
    context.many = i64::MAX;
    let whole = simulate(&mut context, prover, LONG_RUN, LONG_RUN);
    whole.filter(|own| !own.numbers.is_empty()).unwrap_or(shortened)
}

fn run(context: &mut Context, prover: &dyn Prover, work: u64) -> Stop {
    let start = first_state(context);
    context.lines.clear();
    context.within(work, |context| Explorer::new(context, &mut Whole(prover)).advance(start, None))
}

/// There are no findings if a run takes more work than `each`.
fn simulate(context: &mut Context, prover: &dyn Prover, each: u64, all: u64) -> Option<Findings> {
    let (mut printed, mut findings, mut runs) = (Vec::new(), Findings::default(), 0);
    let end = context.work + all;
    while runs < MOST_RUNS && (context.work < end || runs < FEWEST_RUNS as usize) {
        // A run that happens to be long must count, or the estimate would be biased.
        let stop = run(context, prover, if runs == 0 { each } else { all });
        match stop.halt {
            _ if context.is_out_of_budget() => break,
            Halt::Spent | Halt::Learned => return None,
            halt => findings.note(&halt),
        }
        printed.push(stop.effect.lines);
        runs += 1;
    }
    if runs < FEWEST_RUNS as usize {
        return Some(Findings::default());
    }
    let ledger = Ledger::of_runs(printed);
    let [numbers, spare] = ledger.estimated(runs);
    let skipped = findings.skipped.take().or(context.skipped.take());
    Some(Findings {
        numbers,
        spare,
        caveats: caveats(context),
        skipped,
        unread: ledger.unread().cloned(),
        ..findings
    })
}
