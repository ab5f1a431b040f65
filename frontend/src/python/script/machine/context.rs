//! What all runs of a script share, and the ways in which an instruction is interrupted.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use meanwhile_ir::{Budget, Rational, Span};
use rand::Rng;
use rand_pcg::Pcg64Mcg;
use rustc_hash::{FxHashMap, FxHasher};

use super::counters::Counters;
use super::lines::Line;
use super::trial::Trial;
use crate::python::script::code::{Name, Program};
use crate::python::script::prover::Distribution;
use crate::python::script::values::{
    Doubt, Holder, Id, Object, Reach, Shape, Shares, State, Value,
};

/// The work after which the budget is asked again.
const TAB: u64 = 20_000;

pub struct Context<'a> {
    pub program: &'a Program,
    pub lessons: Lessons,
    /// The least number of rounds of a loop of trials.
    pub many: i64,
    /// There is none while all outcomes of a draw are followed.
    pub sampling: Option<Sampling>,
    /// How many loops of trials there have been, and the fewest rounds of one.
    pub loops: usize,
    pub fewest_rounds: i64,
    pub trial: Option<Trial>,
    /// What the engines have said of each outline, when asked for its mean or else for its distribution.
    pub answers: FxHashMap<(String, bool), Option<Distribution>>,
    /// What has been printed since this was last emptied.
    pub lines: Vec<Line>,
    /// The last seed that was set.
    pub seed: Option<(Span, Value)>,
    /// Whether two places have set the same one.
    pub is_seed_repeated: bool,
    /// The first place that may depend on the order in which trials have added keys to a dict.
    pub key_order: Option<Span>,
    /// The first place that goes through such keys where a run may well lack one.
    pub rare_keys: Option<Span>,
    /// Whether a float has been worked with that CPython would round, and the first tie after that.
    pub has_rounded: bool,
    pub tie: Option<Span>,
    /// What to say if the cases of the last [`Odds::Any`] do not agree.
    pub undecided: Option<Doubt>,
    /// Why the first statement was skipped that lies outside the trials.
    pub skipped: Option<Rc<Doubt>>,
    /// The work that has been done, in instructions, and how much may be.
    pub work: u64,
    pub limit: u64,
    pub budget: Budget,
    /// The work that the budget has been told of, unless it is spent.
    reported: Option<u64>,
    pub(super) library: Rc<Vec<Object>>,
    /// The cell of each name of the modules that are loaded.
    pub(super) modules: FxHashMap<Name, FxHashMap<Name, Id>>,
}

pub struct Sampling {
    pub generator: Pcg64Mcg,
    /// How many rounds stand for a loop of trials.
    pub rounds: usize,
}

/// What earlier attempts have shown. An attempt that adds to them starts again.
#[derive(Debug, Clone, Default)]
pub struct Lessons {
    pub counters: Counters,
    /// Whether an `append` makes a history, and those that do not since their lists are needed whole.
    pub forgets_lists: bool,
    pub whole_lists: BTreeSet<u64>,
    /// How many times more of the long trials in a sample had to be told apart.
    pub depth: usize,
    /// The loops that have too many states, by where they start.
    pub avoided: BTreeSet<usize>,
    /// The loops of trials whose rounds have had too many states.
    pub too_large: BTreeSet<u64>,
    /// Those for which an outline has been tried, and whether it has given anything.
    pub outlined: BTreeMap<u64, bool>,
    /// Whether there are too many states even without those.
    pub avoids_draws: bool,
}

/// The outcomes of a draw, which are numbered from 0.
#[derive(Debug, Clone)]
pub enum Odds {
    Even(usize),
    Shares(Rc<Shares>),
    /// One of so many, with no chances, such as the order of a set. All must lead to the same.
    Any(usize),
}

/// Why a run does not go on by itself.
#[derive(Debug, Clone)]
pub enum Halt {
    Draw(Odds),
    /// A loop of so many rounds starts, which may be one of trials. If the run goes on, it is none.
    Loop(i64),
    RoundEnd,
    /// The round shows that its loop is none of trials.
    NoTrial,
    End,
    /// An exception ends the run.
    Raised(Rc<Doubt>),
    /// What is not read cannot be skipped.
    Abandoned(Rc<Doubt>),
    /// There is a new lesson, or the plan of the loop of trials has been mended. The exploration of that
    /// loop starts again, or of the whole script if the lesson is a greater [depth](Lessons::depth).
    Learned,
    /// The limit on work is reached.
    Spent,
}

/// Why an instruction is not done.
#[derive(Debug)]
pub enum Interrupt {
    Halt(Halt),
    /// An exception of this built-in class.
    Raise(&'static str, Value),
    Refuse(Rc<Doubt>),
    /// It needs this module.
    Import(Name),
    /// Its result is that of this call.
    Call(Value, Vec<Value>),
}

pub type Outcome<T = Value> = Result<T, Interrupt>;

/// A state while it runs.
pub struct Machine<'m, 'a> {
    pub state: State,
    pub context: &'m mut Context<'a>,
    /// The outcome of the draw that it has halted at.
    pub choice: Option<usize>,
}

impl<'a> Context<'a> {
    pub fn new(program: &'a Program, budget: &Budget) -> Self {
        Self {
            program,
            lessons: Lessons::default(),
            many: i64::MAX,
            sampling: None,
            loops: 0,
            fewest_rounds: i64::MAX,
            trial: None,
            answers: FxHashMap::default(),
            lines: Vec::new(),
            seed: None,
            is_seed_repeated: false,
            key_order: None,
            rare_keys: None,
            has_rounded: false,
            tie: None,
            undecided: None,
            skipped: None,
            work: 0,
            limit: u64::MAX,
            budget: budget.clone(),
            reported: Some(0),
            library: Rc::default(),
            modules: FxHashMap::default(),
        }
    }

    /// Whether the budget has run out. What takes no draw still goes on then, to list what is printed.
    pub fn is_out_of_budget(&self) -> bool {
        self.reported.is_none()
    }

    /// Whether the work has passed its limit, or the budget has just run out.
    pub fn is_spent(&mut self) -> bool {
        if let Some(reported) = self.reported.filter(|reported| self.work - reported > TAB) {
            // An instruction takes about half a unit.
            self.reported =
                self.budget.spend((self.work - reported) as usize / 2).ok().map(|()| self.work);
            return self.reported.is_none() || self.work > self.limit;
        }
        self.work > self.limit
    }

    /// Runs `job` with a limit of so much more work.
    pub fn within<T>(&mut self, work: u64, job: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.limit;
        self.limit = outer.min(self.work.saturating_add(work));
        let done = job(self);
        self.limit = outer;
        done
    }

    /// Gives a state the whole library. That only grows, so the part that it had means the same.
    pub fn supply(&self, state: &mut State) {
        state.heap.library = self.library.clone();
    }

    pub fn homes(&self) -> &[Holder] {
        self.trial.as_ref().map_or(&[], |trial| &trial.homes)
    }
}

impl Odds {
    pub fn count(&self) -> usize {
        match self {
            Self::Even(count) | Self::Any(count) => *count,
            Self::Shares(shares) => shares.chances.len(),
        }
    }

    pub fn chance(&self, outcome: usize) -> Rational {
        match self {
            Self::Even(count) | Self::Any(count) => Rational::new(1, *count as i64),
            Self::Shares(shares) => shares.chances[outcome].clone(),
        }
    }
}

impl From<Halt> for Interrupt {
    fn from(halt: Halt) -> Self {
        Self::Halt(halt)
    }
}

pub fn raise<T>(class: &'static str, message: &str) -> Outcome<T> {
    Err(Interrupt::Raise(class, message.into()))
}

impl<'m, 'a> Machine<'m, 'a> {
    pub fn new(context: &'m mut Context<'a>, mut state: State, choice: Option<usize>) -> Self {
        context.supply(&mut state);
        Self { state, context, choice }
    }

    pub fn charge(&mut self, work: usize) {
        self.context.work += work as u64;
    }

    pub fn object(&self, value: &Value) -> Option<&Object> {
        self.state.heap.object(value)
    }

    pub fn shape(&self, value: &Value) -> Option<&Shape> {
        Some(&self.object(value)?.shape)
    }

    /// The payload of an object that has one, and else the value itself.
    pub fn plain<'v>(&'v self, value: &'v Value) -> &'v Value {
        match self.object(value) {
            Some(Object { shape: Shape::Instance(_), slots, .. }) if slots[1] != Value::None => {
                &slots[1]
            }
            _ => value,
        }
    }

    /// Why a value is not known, if it is not.
    pub fn doubt(&self, value: &Value) -> Option<Rc<Doubt>> {
        match (value, self.shape(value)) {
            (Value::Unknown(doubt), _) | (_, Some(Shape::Lost(doubt))) => Some(doubt.clone()),
            _ => None,
        }
    }

    /// Whether a value may depend on chance, other than by the way that the run has taken.
    pub fn is_chance(&self, value: &Value) -> bool {
        let mut is_chance = false;
        value.each_leaf(&mut |leaf| {
            is_chance |= match leaf {
                Value::Figure(figure) => figure.meaning.is_some(),
                Value::Unknown(doubt) => doubt.is_chance,
                Value::Object(id) => matches!(id, Id::Run(_)),
                Value::Number(..) => self.state.marks.has_drawn,
                other => matches!(other, Value::Total(_) | Value::Round),
            };
        });
        is_chance
    }

    /// The reason why what is made of these operands is not known.
    pub fn new_doubt(&self, why: &str, operands: &[&Value]) -> Doubt {
        let is_chance = operands.iter().any(|operand| self.is_chance(operand));
        Doubt { is_chance, reach: Reach::Nothing, ..Doubt::new(self.state.span(), why) }
    }

    /// Gives up the statement at hand, because of what is unknown among these operands if anything is.
    pub fn refusal(&self, why: &str, operands: &[&Value]) -> Interrupt {
        let inherited = operands.iter().find_map(|operand| self.doubt(operand));
        Interrupt::Refuse(inherited.unwrap_or_else(|| self.new_doubt(why, operands).into()))
    }

    pub fn refuse<T>(&self, why: &str, operands: &[&Value]) -> Outcome<T> {
        Err(self.refusal(why, operands))
    }

    /// Gives up the rest of the run, for something that may have changed anything.
    pub fn abandonment(&self, why: &str) -> Halt {
        Halt::Abandoned(Doubt::new(self.state.span(), why).into())
    }

    /// Whether the script has used numpy, whose integers and floats are plain ones here.
    pub fn uses_numpy(&self) -> bool {
        self.context.modules.contains_key("_numpy_cells")
    }

    /// What an operation gives if an operand is unknown or inert.
    pub fn spread(&self, operands: &[&Value]) -> Option<Value> {
        let doubts = operands.iter().filter_map(|operand| self.doubt(operand));
        let Some(doubt) =
            doubts.max_by_key(|doubt| (doubt.reach, doubt.blame.is_some(), doubt.is_chance))
        else {
            return operands
                .iter()
                .any(|operand| **operand == Value::Inert)
                .then_some(Value::Inert);
        };
        Some(match !doubt.is_chance && operands.iter().any(|operand| self.is_chance(operand)) {
            true => Doubt { is_chance: true, ..(*doubt).clone() }.into(),
            false => Value::Unknown(doubt),
        })
    }

    /// The outcome of a draw. Unless it is sampled, the run halts first.
    pub fn choose(&mut self, odds: Odds) -> Outcome<usize> {
        let is_chance = !matches!(odds, Odds::Any(_));
        if odds.count() == 1 {
            return Ok(0);
        }
        if is_chance && self.context.trial.is_none() && self.context.lessons.avoids_draws {
            return Err(Interrupt::Refuse(
                Doubt::new(self.state.span(), "the script has too many states").into(),
            ));
        }
        let outcome = match (self.choice.take(), &mut self.context.sampling, &odds) {
            (Some(outcome), ..) => outcome,
            (None, Some(sampling), Odds::Even(count)) => {
                sampling.generator.random_range(0..*count as u64) as usize
            }
            (None, Some(sampling), Odds::Shares(shares)) => {
                shares.index_at(sampling.generator.random())
            }
            (None, Some(_), Odds::Any(_)) => 0,
            (None, None, _) => return Err(Halt::Draw(odds).into()),
        };
        self.state.marks.has_drawn |= is_chance;
        Ok(outcome)
    }

    /// Names the user's instruction at hand, and that with the calls which led to it.
    pub fn site(&self) -> [u64; 2] {
        let (mut hasher, mut line) = (FxHasher::default(), None);
        for (frame, at) in self.state.users_positions() {
            (frame.code.notes[at].span, at).hash(&mut hasher);
            line.get_or_insert(hasher.finish());
        }
        [line.unwrap_or_default(), hasher.finish()]
    }
}
