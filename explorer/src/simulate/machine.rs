//! Makes one run of a program. Calls and blocks go on a stack of the machine's own, so that
//! recursion can be deep.

use meanwhile_ir::{
    Choice, Distribution, Expr, Measure, ProcedureId, Rational, Stmt, StmtKind, Task, Var,
    VariableKind,
};

use super::draws::Dice;
use super::exact::Evaluator;
use super::meter::{Exhausted, Meter, to_float};

/// The length of the longest number in a run.
const MOST_BITS: u64 = 1 << 15;

/// The variables and the unfinished blocks that a run may have at one time.
const MOST_CELLS: usize = 5_000_000;

/// The greatest gain that is recorded. Sums of its square are still finite.
const MOST_GAIN: f64 = 1e140;

/// How a run went.
pub struct Run {
    /// The measured quantity, or as much of it as there was when the run was cut short.
    pub gain: f64,
    pub cut_short: bool,
    pub work: u64,
}

/// Why a run does not go on.
enum Halt {
    /// It stops without a result.
    Abort,
    Exhausted,
}

impl From<Exhausted> for Halt {
    fn from(_: Exhausted) -> Self {
        Self::Exhausted
    }
}

/// What is left to do once the statements at hand are done.
enum Pending<'a> {
    Rest(&'a [Stmt]),
    /// The body of a loop, again.
    Round(&'a [Stmt]),
    /// The return to a caller, whose frame starts at this cell.
    Caller {
        frame: usize,
        target: Option<Var>,
    },
}

/// Where a variable is among the cells: counted from the first, or from the current frame.
#[derive(Clone, Copy)]
enum Address {
    Shared(usize),
    Local(usize),
}

impl Address {
    fn cell(self, frame: usize) -> usize {
        match self {
            Self::Shared(cell) => cell,
            Self::Local(offset) => frame + offset,
        }
    }
}

pub struct Machine<'a> {
    task: &'a Task,
    inputs: Vec<(Var, Rational)>,
    addresses: Vec<Address>,
    shared_cells: usize,
    frame_sizes: Vec<usize>,
    dice: Dice,
    meter: Meter,
    /// The shared variables, then a frame for each running procedure.
    cells: Vec<Rational>,
    frame: usize,
    pending: Vec<Pending<'a>>,
    gain: f64,
}

impl<'a> Machine<'a> {
    pub fn new(task: &'a Task, inputs: &[Rational], seed: u64) -> Self {
        let mut frame_sizes = vec![0; task.program.procedures.len()];
        let mut shared_cells = 0;
        let next = |count: &mut usize| std::mem::replace(count, *count + 1);
        let addresses = (task.program.variables.iter())
            .map(|variable| match variable.kind {
                VariableKind::Local(owner) => Address::Local(next(&mut frame_sizes[owner.0])),
                _ => Address::Shared(next(&mut shared_cells)),
            })
            .collect();
        Self {
            task,
            inputs: task.inputs().into_iter().zip(inputs.iter().cloned()).collect(),
            addresses,
            shared_cells,
            frame_sizes,
            dice: Dice::new(seed),
            meter: Meter::new(0, MOST_BITS),
            cells: Vec::new(),
            frame: 0,
            pending: Vec::new(),
            gain: 0.0,
        }
    }

    /// Runs from the inputs, for at most so much work.
    pub fn run(&mut self, work: u64) -> Run {
        self.meter = Meter::new(work, MOST_BITS);
        self.gain = 0.0;
        let exhausted = matches!(self.run_to_the_end(), Err(Halt::Exhausted));
        Run {
            gain: self.gain.min(MOST_GAIN),
            cut_short: exhausted || self.gain > MOST_GAIN,
            work: work - self.meter.work_left(),
        }
    }

    fn run_to_the_end(&mut self) -> Result<(), Halt> {
        self.pending.clear();
        self.cells.clear();
        self.cells.resize(self.shared_cells, Rational::ZERO);
        self.meter.spend(self.shared_cells as u64)?;
        let mut statements = self.enter(self.task.entry)?;
        for (var, value) in &self.inputs {
            self.cells[self.addresses[var.0 as usize].cell(self.frame)] = value.clone();
        }
        loop {
            self.meter.spend(1)?;
            statements = match (statements.split_first(), self.pending.last()) {
                (Some((stmt, rest)), _) => self.execute(stmt, rest)?,
                (None, Some(&Pending::Round(body))) => body,
                (None, Some(&Pending::Rest(rest))) => {
                    self.pending.pop();
                    rest
                }
                // Every body ends in a `return`, so this is the end of the entry.
                (None, _) => break,
            };
        }
        if self.task.measure == Measure::Value {
            self.gain = self.positive_part(&self.task.post)?;
        }
        Ok(())
    }

    /// Executes a statement, and gives those that come next.
    fn execute(&mut self, stmt: &'a Stmt, rest: &'a [Stmt]) -> Result<&'a [Stmt], Halt> {
        match &stmt.kind {
            StmtKind::Assign(var, expr) => {
                let value = self.value(expr)?;
                self.set(*var, value);
            }
            StmtKind::Draw(var, distribution) => {
                let value = self.draw(distribution)?;
                self.set(*var, value);
            }
            StmtKind::Call { target, callee, arguments } => {
                let values: Vec<_> =
                    arguments.iter().map(|e| self.value(e)).collect::<Result<_, _>>()?;
                self.postpone(rest);
                self.pending.push(Pending::Caller { frame: self.frame, target: *target });
                let body = self.enter(*callee)?;
                let parameters = &self.task.program.procedure(*callee).parameters;
                parameters.iter().zip(values).for_each(|(&var, value)| self.set(var, value));
                return Ok(body);
            }
            StmtKind::Branch(choice, first, second) => {
                let block = if self.choose(choice)? { first } else { second };
                self.postpone(rest);
                return Ok(&block.statements);
            }
            StmtKind::Loop(body) => {
                self.postpone(rest);
                self.pending.push(Pending::Round(&body.statements));
                return Ok(&[]);
            }
            StmtKind::Break => {
                while let Some(Pending::Rest(_)) = self.pending.pop() {}
                return Ok(&[]);
            }
            StmtKind::Return(expr) => {
                let result = self.value(expr)?;
                self.leave(result);
                return Ok(&[]);
            }
            StmtKind::Tick(expr) if self.task.measure == Measure::Cost => {
                self.gain += self.positive_part(expr)?
            }
            StmtKind::Step if self.task.measure == Measure::Steps => self.gain += 1.0,
            StmtKind::Tick(_) | StmtKind::Step => {}
            StmtKind::Abort => return Err(Halt::Abort),
        }
        Ok(rest)
    }

    fn postpone(&mut self, rest: &'a [Stmt]) {
        if !rest.is_empty() {
            self.pending.push(Pending::Rest(rest));
        }
    }

    /// Opens a frame for a procedure, and gives its body.
    fn enter(&mut self, procedure: ProcedureId) -> Result<&'a [Stmt], Exhausted> {
        let size = self.frame_sizes[procedure.0];
        self.meter.spend(size as u64)?;
        self.frame = self.cells.len();
        if self.frame + size + self.pending.len() > MOST_CELLS {
            return Err(Exhausted);
        }
        self.cells.resize(self.frame + size, Rational::ZERO);
        Ok(&self.task.program.procedure(procedure).body.statements)
    }

    /// Closes the current frame, and hands the result to the caller or to the post.
    fn leave(&mut self, result: Rational) {
        self.cells.truncate(self.frame);
        while let Some(pending) = self.pending.pop() {
            if let Pending::Caller { frame, target } = pending {
                self.frame = frame;
                if let Some(var) = target {
                    self.set(var, result);
                }
                return;
            }
        }
        self.set(Var::RESULT, result);
    }

    fn choose(&mut self, choice: &Choice) -> Result<bool, Halt> {
        match choice {
            Choice::If(cond) => Ok(self.evaluator().holds(cond)?),
            Choice::Coin(p) => {
                let p = self.value(p)?;
                self.dice.coin(&p).ok_or(Halt::Abort)
            }
            Choice::Demon => Ok(self.dice.fair_coin()),
        }
    }

    fn draw(&mut self, distribution: &Distribution) -> Result<Rational, Halt> {
        let drawn = match distribution {
            Distribution::Discrete(cases) => {
                let mut total = Rational::ZERO;
                let mut probabilities = Vec::with_capacity(cases.len());
                for (p, _) in cases {
                    let p = self.value(p)?;
                    total = self.meter.admit(total + &p)?;
                    probabilities.push(p);
                }
                let index = self.dice.index(&probabilities, &total).ok_or(Halt::Abort)?;
                Some(self.value(&cases[index].1)?)
            }
            Distribution::Uniform(low, high) | Distribution::Choose(low, high) => {
                let (low, high) = (self.value(low)?, self.value(high)?);
                self.dice.uniform(&low, &high)
            }
            Distribution::Binomial(trials, p) => {
                let (trials, p) = (self.value(trials)?, self.value(p)?);
                self.dice.binomial(&trials, &p, &mut self.meter)?
            }
            Distribution::Hypergeometric(all, marked, taken) => {
                let (all, marked, taken) =
                    (self.value(all)?, self.value(marked)?, self.value(taken)?);
                self.dice.hypergeometric(&all, &marked, &taken, &mut self.meter)?
            }
            Distribution::Geometric(p) => {
                let p = self.value(p)?;
                self.dice.geometric(&p, &mut self.meter)?
            }
        };
        Ok(self.meter.admit(drawn.ok_or(Halt::Abort)?)?)
    }

    fn set(&mut self, var: Var, value: Rational) {
        self.cells[self.addresses[var.0 as usize].cell(self.frame)] = value;
    }

    fn value(&mut self, expr: &Expr) -> Result<Rational, Exhausted> {
        self.evaluator().value(expr)
    }

    fn positive_part(&mut self, expr: &Expr) -> Result<f64, Exhausted> {
        Ok(to_float(&self.value(expr)?.max(Rational::ZERO)))
    }

    fn evaluator(&mut self) -> Evaluator<'_, impl Fn(Var) -> Rational> {
        let Self { cells, addresses, frame, meter, .. } = self;
        Evaluator { state: |var: Var| cells[addresses[var.0 as usize].cell(*frame)].clone(), meter }
    }
}
