//! Finds a plan that holds for a loop of trials, or why there is none.

use std::collections::BTreeMap;
use std::rc::Rc;

use indexmap::IndexSet;
use itertools::Itertools;
use meanwhile_ir::{Chain, Rational, Span};
use rustc_hash::FxBuildHasher;

use super::after::{Length, Rounds};
use super::plan::{Misfit, Plan, Role};
use super::round::{Reader, Round};
use crate::python::script::code::{Comparison, Instruction};
use crate::python::script::graph::{Explorer, Flow, Graph, Policy, Stop};
use crate::python::script::machine::{Context, Halt, Head, Machine, Trial, range, skip};
use crate::python::script::outline::{self, Outlined};
use crate::python::script::prover::Prover;
use crate::python::script::values::{
    Doubt, Kind, Object, Shape, State, Terms, Value, canonicalize, collect_garbage,
};

/// The work for exploring the rounds of one loop, and that for solving one of their chains.
const EXPLORING: u64 = 150_000_000;
const SOLVING: u64 = 60_000_000;

/// The work for exploring them before an outline is tried.
const FIRST_LOOK: u64 = 3_000_000;

const TOO_LARGE: &str = "a trial has too many states";

/// The work for handing more on, where the rest of the loop already has its answer.
const CARRYING: u64 = 8_000_000;

/// The most states that rounds may hand on.
const MOST_CARRIED: usize = 300;

/// A loop that does not draw is simply run, up to so many rounds.
const MOST_RUN: i64 = 200_000;

/// Why there is no state after a loop.
enum Failure {
    /// It is no loop of trials, and has to be run round by round.
    NoTrial,
    /// A round has too many states, or the rounds hand on too many.
    TooLarge,
    Unread(Rc<Doubt>),
    Learned,
}

/// The state after a loop that may be one of trials. If it is none, that is the state at its start.
pub fn pass_loop(
    context: &mut Context,
    prover: &dyn Prover,
    mut state: State,
    rounds: i64,
) -> Result<State, Halt> {
    if collect_garbage(&mut state) {
        // A counter of the whole run cannot be followed through the trials.
        state.marks.counters.iter().for_each(|own| context.lessons.counters.rule_out(own));
        return Err(Halt::Learned);
    }
    let [line, _] = Machine::new(context, state.clone(), None).site();
    let lines = std::mem::take(&mut context.lines);
    let passed = match Loop::at(&state, rounds, prover) {
        _ if context.is_out_of_budget() => Err(Failure::TooLarge),
        // A proof gives each loop its own share of work. A simulation has one for the whole run.
        Some(own) if context.sampling.is_some() => own.pass(context),
        Some(own) => own.prove(context, &state, line),
        None => Err(Failure::NoTrial),
    };
    (context.trial, context.lines) = (None, lines);
    if !matches!(passed, Err(Failure::NoTrial)) {
        context.fewest_rounds = context.fewest_rounds.min(rounds);
    }
    let doubt = match passed {
        Ok(after) => return Ok(after),
        Err(Failure::NoTrial) => return Ok(state),
        Err(Failure::Learned) => return Err(Halt::Learned),
        Err(Failure::Unread(doubt)) => Doubt { blame: None, is_chance: true, ..(*doubt).clone() },
        Err(Failure::TooLarge) if context.is_out_of_budget() => {
            Doubt::new(state.span(), "the limit on time or work was reached")
        }
        Err(Failure::TooLarge) => Doubt::new(state.span(), TOO_LARGE),
    };
    let mut machine = Machine::new(context, state, None);
    skip(&mut machine, &doubt.into()).map(|()| machine.state)
}

/// A loop at its start.
struct Loop<'l> {
    /// The state in which its first round begins.
    before: State,
    head: Head,
    rounds: i64,
    is_index: bool,
    /// For a `while`, its comparison and the difference of its sides at the start.
    test: Option<(Comparison, Rational)>,
    span: Span,
    prover: &'l dyn Prover,
}

impl<'l> Loop<'l> {
    fn at(state: &State, rounds: i64, prover: &'l dyn Prover) -> Option<Self> {
        let (mut before, span) = (state.clone(), state.span());
        let frame = before.top_mut();
        let (head, is_index, test) = match frame.code.instructions[frame.next] {
            Instruction::Next { slot, .. } => {
                let id = frame.slots[slot].id()?;
                let (start, step, _) = range(&state.heap.get(id).slots[0])?;
                (Head::Cursor(id), (start, step) == (0, 1), None)
            }
            Instruction::Test { comparison, slot, .. } => {
                let (right, left) = (frame.slots.pop()?, frame.slots.pop()?);
                frame.slots.push(true.into());
                frame.next += 1;
                (
                    Head::Test(state.frames.len(), slot),
                    false,
                    Some((comparison, left.number()? - right.number()?)),
                )
            }
            _ => return None,
        };
        Some(Self { before, head, rounds, is_index, test, span, prover })
    }

    /// Explores a little, then tries an outline, and only then explores in full. `start` is the state
    /// as the machine has left it, and `line` names the loop.
    fn prove(&self, context: &mut Context, start: &State, line: u64) -> Result<State, Failure> {
        let was_outlined = context.lessons.outlined.get(&line).copied();
        let (mut failure, mut lossy) = (Failure::TooLarge, None);
        if was_outlined.is_none() {
            let endless = context.lessons.counters.endless();
            match self.pass_within(context, FIRST_LOOK) {
                // What has looked at an endless counter is unknown, and an outline may do better.
                Ok(state) if context.lessons.counters.endless() > endless => lossy = Some(state),
                Err(own @ (Failure::TooLarge | Failure::Unread(_))) => failure = own,
                passed => return passed,
            }
        }
        let doubt = match &failure {
            Failure::Unread(doubt) => Doubt { blame: None, is_chance: true, ..(**doubt).clone() },
            _ => Doubt::new(self.span, TOO_LARGE),
        };
        let is_hopeful = was_outlined != Some(false) && !context.is_out_of_budget();
        let outlined = is_hopeful
            .then(|| outline::pass(context, self.prover, start, self.rounds, &doubt))
            .flatten();
        if matches!(failure, Failure::TooLarge) {
            context.lessons.outlined.insert(line, outlined.is_some());
        }
        let partial = match outlined {
            Some(Outlined { state, is_complete: true }) => return Ok(state),
            _ if let Some(state) = lossy => return Ok(state),
            outlined => outlined.map(|own| own.state),
        };
        if matches!(failure, Failure::TooLarge)
            && !context.lessons.too_large.contains(&line)
            && !context.is_out_of_budget()
        {
            context.lessons.forgets_lists = true;
            let passed = self.pass_within(context, EXPLORING);
            context.lessons.forgets_lists = false;
            match passed {
                Err(Failure::TooLarge) => _ = context.lessons.too_large.insert(line),
                Err(own @ Failure::Unread(_)) => failure = own,
                passed => return passed,
            }
        }
        partial.ok_or(failure)
    }

    fn pass_within(&self, context: &mut Context, share: u64) -> Result<State, Failure> {
        let (limit, work) = (context.limit, context.work);
        context.limit = work + share;
        let passed = self.pass(context);
        (context.trial, context.limit) = (None, limit.saturating_add(context.work - work));
        passed
    }

    /// The state after the loop, by exploring its rounds.
    fn pass(&self, context: &mut Context) -> Result<State, Failure> {
        let rounds = self.find_plan(context)?;
        let is_short = matches!(rounds.length, Length::Fixed(count) if count <= MOST_RUN);
        if rounds.trial.is_over_settings()
            || (is_short && !rounds.rounds.iter().any(|own| own.has_drawn))
        {
            return Err(Failure::NoTrial);
        }
        context.trial = None;
        let mut after =
            rounds.after(context, self.prover, &self.before, self.span).ok_or(Failure::TooLarge)?;
        match self.head {
            Head::Cursor(id) => after.heap.set(id, Shape::Finished.with(Vec::new())),
            Head::Test(..) => {
                after.top_mut().slots.last_mut().into_iter().for_each(|holds| *holds = false.into())
            }
        }
        Ok(after)
    }

    /// Starts with a plan that hands nothing on, and hands on more as long as a round misses it.
    fn find_plan(&self, context: &mut Context) -> Result<Rounds, Failure> {
        let (mut plan, mut fallback) = (Plan::default(), None);
        loop {
            let counters = context.lessons.counters.clone();
            let work = if fallback.is_some() { CARRYING } else { u64::MAX };
            // A first look must not cut that short, since its failure would go unnoticed.
            if fallback.is_some() && context.sampling.is_none() {
                context.limit = context.limit.max(context.work + CARRYING);
            }
            let mut found = context.within(work, |context| self.settle(context, &mut plan));
            let has_lost_more = context.lessons.counters.endless() > counters.endless();
            if (found.is_err() || has_lost_more) && fallback.is_some() {
                context.lessons.counters = counters;
                found = found.and(Err(Failure::TooLarge));
            }
            // The places whose values the round has missed are those to hand on.
            let mut blamed = match &found {
                Ok(rounds) => rounds.trial.blamed.clone(),
                Err(_) => context.trial.take().map(|own| own.blamed).unwrap_or_default(),
            };
            let causes = plan.roles.values().filter_map(|role| {
                if let Role::Scratch(_, Some(cause)) = role { cause.blame } else { None }
            });
            blamed.extend(causes);
            if let Err(Failure::Unread(doubt)) = &found {
                blamed.extend(doubt.blame);
            }
            let next = plan.carrying(&self.before, &blamed);
            match (found, next) {
                (Err(Failure::Learned), _) => return Err(Failure::Learned),
                (Ok(rounds), None) => return Ok(rounds),
                // This answer has unknown parts, and is kept in case handing more on fails.
                (Ok(rounds), Some(next)) => {
                    fallback = Some(rounds).filter(|_| !plan.is_unsafe(&blamed)).or(fallback);
                    plan = next;
                }
                (Err(Failure::Unread(_)), Some(next)) => plan = next,
                // What could not be handed on is unknown, and the rest keeps its answer.
                (Err(_), _) if let Some(rounds) = fallback.take() => return Ok(rounds),
                // Whether it goes on depends on the rounds so far, as in a game that is over at some score.
                (Err(Failure::Unread(doubt)), None)
                    if doubt.blame.is_some() && self.rounds <= MOST_RUN =>
                {
                    return Err(Failure::NoTrial);
                }
                (Err(failure), _) => return Err(failure),
            }
        }
    }

    /// Mends the plan until every round keeps to it.
    fn settle(&self, context: &mut Context, plan: &mut Plan) -> Result<Rounds, Failure> {
        let (counters, mut roles) = (context.lessons.counters.clone(), plan.roles.clone());
        loop {
            // What has looked at a counter may be a total now, which looks at nothing.
            if plan.roles != roles {
                (context.lessons.counters, roles) = (counters.clone(), plan.roles.clone());
            }
            let positions =
                self.before.frames.iter().map(|frame| (frame.code.clone(), frame.next)).enumerate();
            // A frame that waits is past its call.
            let waits = |depth| usize::from(depth + 1 < self.before.frames.len());
            let mut trial = Trial {
                head: self.head,
                rounds: self.rounds,
                is_index: self.is_index,
                may_ask_types: context.program.asks_types,
                positions: positions
                    .map(|(depth, (code, next))| (code, next.saturating_sub(waits(depth))))
                    .collect(),
                floor: self
                    .before
                    .frames
                    .iter()
                    .rposition(|frame| !frame.code.is_generator)
                    .unwrap_or(0),
                kept: Vec::new(),
                homes: Vec::new(),
                blamed: Vec::new(),
                lineage: Vec::new(),
                uses_round: false,
                inner_rounds: 0,
            };
            let mut before = self.before.clone();
            context.supply(&mut before);
            let mut start = plan.plant(&before, &mut trial, self.span);
            start.marks = Default::default();
            context.work += 4 * before.size() as u64;
            context.trial = Some(trial);
            let depth = context.lessons.depth;
            match self.follow(context, Keeper { plan, before, start }) {
                // A longer tail concerns the loop that has made the sample, and so the whole script.
                Err(Failure::Learned) if context.lessons.depth == depth => {}
                done => return done,
            }
        }
    }

    /// Explores a round from each state that rounds hand on.
    fn follow(&self, context: &mut Context, mut keeper: Keeper) -> Result<Rounds, Failure> {
        let mut starts = IndexSet::<State, FxBuildHasher>::from_iter([keeper.start.clone()]);
        let (mut rounds, mut chain, mut gaps, mut is_bernoulli) =
            (Vec::new(), Chain::default(), Vec::new(), false);
        let sampled = context.sampling.as_ref().map(|own| own.rounds);
        while let Some(start) =
            starts.get_index(rounds.len()).filter(|_| rounds.is_empty() || sampled.is_none())
        {
            let graph = explore(context, &mut keeper, start, sampled)?;
            let flow = Flow::of(graph, self.prover, &context.budget.portion(SOLVING))
                .ok_or(Failure::TooLarge)?;
            let mut trial = context.trial.take().ok_or(Failure::NoTrial)?;
            let mut blamed = std::mem::take(&mut trial.blamed);
            let (plan, depth) = (&*keeper.plan, context.lessons.depth);
            let round = Reader {
                plan,
                start: &keeper.start,
                trial: &trial,
                flow: &flow,
                span: self.span,
                depth,
            }
            .read(&mut blamed);
            context.trial = Some(Trial { blamed, ..trial });
            rounds.push(round.ok_or(Failure::TooLarge)?);

            let is_carried = plan.with(&Role::Carried).next().is_some();
            let mut next = BTreeMap::<_, Rational>::new();
            for end in &flow.graph.ends {
                let index = if is_carried {
                    starts.insert_full(handed_on(context, plan, &keeper.start, &end.state)).0
                } else {
                    0
                };
                *next.entry(index).or_default() += &flow.visits[end.node];
                gaps.extend(
                    (!gaps.contains(&end.state.marks.gap)).then(|| end.state.marks.gap.clone()),
                );
            }
            chain.0.push(next.into_iter().collect());
            if let [Value::Total(gap)] = &gaps[..] {
                is_bernoulli = rounds.len() == 1
                    && !is_carried
                    && gap.kind == Kind::Integer
                    && adds_0_or_1(&flow, &gap.terms);
            }
            // A simulation takes the rounds as alike only if their states keep coming back.
            if starts.len() > sampled.map_or(MOST_CARRIED, |count| 2 + count / 4) {
                return Err(Failure::TooLarge);
            }
        }
        let trial = context.trial.take().ok_or(Failure::NoTrial)?;
        let length = self.length(&trial, &rounds, &gaps, is_bernoulli);
        // Steps of 0.1 may pass the end where exact ones meet it.
        if let ([gap], Some(_)) = (&gaps[..], &length)
            && gap.kind() == Some(Kind::Float)
            && context.has_rounded
        {
            context.tie.get_or_insert(self.span);
        }
        let Some(length) = length else {
            context.trial = Some(trial);
            return Err(Failure::NoTrial);
        };
        Ok(Rounds {
            plan: keeper.plan.clone(),
            trial,
            starts: starts.into_iter().collect(),
            rounds,
            chain,
            length,
        })
    }

    /// A `while` counts trials if the difference of its sides is a total that each round brings closer to the end.
    fn length(
        &self,
        trial: &Trial,
        rounds: &[Round],
        gaps: &[Value],
        is_bernoulli: bool,
    ) -> Option<Length> {
        let Some((comparison, first)) = &self.test else { return Some(Length::Fixed(self.rounds)) };
        let [Value::Total(gap)] = gaps else { return None };
        let (number, factor) = gap
            .kept()
            .exactly_one()
            .ok()
            .filter(|_| gap.terms.len() == 1 && gap.figure.is_none())?;
        let place = trial.kept[number].place;
        if *first != factor * self.before.slots(place.holder)[place.slot?].number()? + &gap.offset {
            return None;
        }
        let gains =
            rounds.iter().map(|round| round.gains.get(&number)).collect::<Option<Vec<_>>>()?;
        let step = factor * gains.iter().map(|gain| gain.mean.exact()).all_equal_value().ok()??;
        let is_sure = gains.iter().all(|gain| gain.is_sure);
        let step = if is_sure || step.is_zero() { step } else { &step / &step.abs() };
        let steps = (!step.is_zero()).then(|| (-first / &step).ceil())?;
        let ends_after = |steps: &Rational| !comparison.holds((first + &(steps * &step)).sign());
        let steps = [steps.clone(), steps + Rational::ONE]
            .into_iter()
            .find(|own| own.is_positive() && ends_after(own))?;
        match is_sure {
            _ if rounds.iter().any(|round| round.is_limit) => None,
            true => Some(Length::Fixed(steps.to_i64()?)),
            false => {
                (is_bernoulli && factor.abs().is_one()).then_some(Length::Until(number, steps))
            }
        }
    }
}

/// Whether a form of integers only ever grows by 0 or 1, or by 0 or -1. Just then is its mean square its mean's size.
fn adds_0_or_1(flow: &Flow, form: &Terms) -> bool {
    let at_ends = |moments: &[Rational]| {
        flow.graph.ends.iter().map(|end| moments[end.node].clone()).sum::<Rational>()
    };
    let are_integers = flow
        .edges()
        .flat_map(|own| &own.2.shifts)
        .all(|(symbol, shift)| shift.is_integer() || form.iter().all(|own| own.0 != *symbol));
    let first = flow.first_moments(form);
    let second = first.as_ref().and_then(|first| flow.second_moments(form, first));
    are_integers
        && first
            .zip(second)
            .is_some_and(|(first, second)| at_ends(&first).abs() == at_ends(&second))
}

fn handed_on(context: &mut Context, plan: &Plan, start: &State, end: &State) -> State {
    let (mut start, mut next) = (start.clone(), end.clone());
    context.supply(&mut start);
    context.work += 2 * next.size() as u64;
    plan.replant(&start, &mut next);
    canonicalize(&mut next, &[]);
    next
}

fn explore(
    context: &mut Context,
    keeper: &mut Keeper,
    start: &State,
    sampled: Option<usize>,
) -> Result<Graph, Failure> {
    let (plan, planted) = (keeper.plan.clone(), keeper.start.clone());
    let is_carried = plan.with(&Role::Carried).next().is_some();
    let next = &mut |context: &mut Context, end: &State| {
        if is_carried { handed_on(context, &plan, &planted, end) } else { planted.clone() }
    };
    let explorer = Explorer::new(context, keeper);
    let graph = match sampled {
        Some(count) => explorer.sampled(start, count, next),
        None => explorer.all(start),
    };
    graph.map_err(|stop| match stop.halt {
        Halt::Learned => Failure::Learned,
        Halt::Spent => Failure::TooLarge,
        Halt::Abandoned(doubt) => Failure::Unread(doubt),
        // If the first round is sure to fail, running it shows the exception as Python would.
        Halt::Raised(doubt) if stop.state.marks.has_drawn => {
            let why = format!("a trial may stop the script with {}", doubt.why);
            Failure::Unread(Doubt::new(doubt.span, why).into())
        }
        _ => Failure::NoTrial,
    })
}

/// Holds each end of a round against the plan.
struct Keeper<'k> {
    plan: &'k mut Plan,
    before: State,
    start: State,
}

impl Policy for Keeper<'_> {
    fn pass_loop(&mut self, _: &mut Context, state: State, _: i64) -> Result<State, Halt> {
        Ok(state)
    }

    fn arrive(&mut self, context: &mut Context, stop: &mut Stop) -> Result<(), Halt> {
        let (Halt::RoundEnd, Some(trial)) = (&stop.halt, &context.trial) else {
            return Err(stop.halt.clone());
        };
        [&mut self.before, &mut self.start].into_iter().for_each(|state| context.supply(state));
        self.plan.verify(&self.before, &self.start, &mut stop.state, trial).map_err(|misfit| {
            match misfit {
                Misfit::Mended => Halt::Learned,
                Misfit::Elsewhere => Halt::NoTrial,
                Misfit::ChangesASample => Halt::Abandoned(
                    Doubt::new(stop.state.span(), "an element of a list of trials is changed")
                        .into(),
                ),
            }
        })?;
        if let Some(symbol) = self.plan.symbols_handed_on(&stop.state).first() {
            let is_lesson =
                matches!(symbol, Value::Total(own) if context.lessons.counters.inspect(own, None));
            let doubt = Doubt::new(stop.state.span(), "it depends on the trials before");
            return Err(if is_lesson { Halt::Learned } else { Halt::Abandoned(doubt.into()) });
        }
        stop.state.marks.rows.clear();
        stop.state.marks.specimens = Value::Unset;
        stop.state.marks.absent.clear();
        collect_garbage(&mut stop.state);
        // Whoever gets a list from the round may need all of it.
        let history =
            |own: &Object| if let Shape::History(line) = own.shape { Some(line) } else { None };
        let Some(line) = stop.state.heap.young().iter().find_map(history) else { return Ok(()) };
        context.lessons.whole_lists.insert(line);
        Err(Halt::Learned)
    }
}
