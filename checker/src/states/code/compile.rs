//! Instructions for statements.
//!
//! The entry is compiled once as the run starts it, where its parameters are constants and it ends
//! with the post. A procedure is compiled once for the calls that use its result, and once for those
//! that drop it. Arguments and results pass through shared registers.

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};

use meanwhile_ir::{
    ArrayId, ArrayKind, Block, Budget, CallGraph, Choice, Contents, Distribution, Expr, Measure,
    Point, ProcedureId, Rational, Relation, Span, Stmt, StmtKind, Stop, Task, Units, Var,
    VariableKind,
};

use super::instructions::{Code, Ending, Fraction, Holds, Instr, Law, Op, Pause, Reg};
use super::terms::{Assembler, Label, ONE, ZERO};
use super::{Goal, Inputs, tabulate};

pub fn compile(
    task: &Task,
    inputs: &Inputs,
    goal: Goal,
    has_demon: bool,
    budget: &Budget,
) -> Result<Code, Stop> {
    let (program, mut asm) = (&task.program, Assembler::new());
    budget.spend(10 * program.points)?;
    let mut compiler = Compiler {
        task,
        has_demon,
        calls: CallGraph::of(program, &Units::of(program)),
        writes: HashMap::new(),
        stored: HashSet::new(),
        reads: OnceCell::new(),
        arrays: HashMap::new(),
        arguments: Vec::new(),
        callees: HashMap::new(),
        pending: Vec::new(),
        tally: (goal == Goal::Distribution)
            .then(|| [(); 2].map(|()| asm.register(Holds::Integer, true, None))),
        stop: asm.label(),
        at_return: asm.label(),
        at_break: 0,
        point: Point::default(),
        asm,
    };
    for id in task.reachable() {
        program.procedure(id).body.each_stmt(&mut |stmt| {
            stmt.kind.target().inspect(|var| *compiler.writes.entry(*var).or_default() += 1);
            if let StmtKind::Store { array, .. } | StmtKind::Resize(array, _) = stmt.kind {
                compiler.stored.insert(array);
            }
        });
    }
    compiler.entry(inputs);
    while let Some(callee) = compiler.pending.pop() {
        budget.check_clock()?;
        compiler.callee(callee);
    }
    Ok(compiler.asm.finish())
}

/// The loop that adds to a variable the failures before a first success.
pub fn trials(var: Var, p: &Expr, span: Span) -> Stmt {
    let block = |kind| Block::new(vec![Stmt::new(kind, span)]);
    let count = StmtKind::Assign(var, Expr::Sum(vec![Expr::Var(var), Expr::Number(Rational::ONE)]));
    let trial = StmtKind::Branch(Choice::Coin(p.clone()), block(StmtKind::Break), block(count));
    Stmt::new(StmtKind::Loop(block(trial)), span)
}

/// A procedure, and whether its result is used.
type Callee = (ProcedureId, bool);

struct Compiler<'a> {
    task: &'a Task,
    has_demon: bool,
    calls: CallGraph,
    /// How many statements set each variable, and which arrays are ever written.
    writes: HashMap<Var, usize>,
    stored: HashSet<ArrayId>,
    reads: OnceCell<HashMap<Var, usize>>,
    asm: Assembler,
    arrays: HashMap<ArrayId, Reg>,
    arguments: Vec<Reg>,
    /// The first and the last instruction of each procedure that is called.
    callees: HashMap<Callee, [Label; 2]>,
    pending: Vec<Callee>,
    /// For a distribution, the registers that end up with the post or the cost.
    tally: Option<Fraction>,
    stop: Label,
    at_return: Label,
    at_break: Label,
    /// The point after the statement at hand.
    point: Point,
}

impl Compiler<'_> {
    fn entry(&mut self, inputs: &Inputs) {
        let (task, program) = (self.task, &self.task.program);
        self.asm.emit(Instr::Pause(Pause::Always));
        self.declare(Var::RESULT);
        self.declare_locals(task.entry);
        for var in task.inputs() {
            let [reg, _] = self.declare(var);
            match inputs.get(&var).map(|value| self.asm.number(value)) {
                Some(value) if !self.writes.contains_key(&var) => {
                    _ = self.asm.vars.insert(var, value)
                }
                Some([value, _]) => self.asm.copy(reg, value),
                None => self.asm.code.registers[reg as usize..]
                    .iter_mut()
                    .for_each(|register| register.holds = Holds::Unset),
            }
        }
        for var in program
            .vars_of(VariableKind::Global)
            .filter(|var| program.variable(*var).is_temporary())
        {
            self.declare(var);
        }
        for (id, array) in (0..).map(ArrayId).zip(&program.arrays) {
            if let ArrayKind::Global(contents) = &array.kind {
                self.new_array(id, contents, true);
            }
        }
        self.set_tally([ZERO, ONE]);
        self.block(&program.procedure(task.entry).body);

        self.asm.place(self.at_return);
        if task.measure.is_of_post() {
            self.post();
        }
        self.asm.emit(Instr::End(Ending::Returned, self.tally));
        self.asm.place(self.stop);
        // A run that stops has no result, but it has a cost.
        self.asm.emit(match self.tally {
            Some(_) if !task.measure.is_of_post() => Instr::End(Ending::Returned, self.tally),
            _ => Instr::End(Ending::Stopped, None),
        });

        let constant = |(var, place): (&Var, &Fraction)| Some((*var, self.asm.value(*place)?));
        self.asm.code.constants = self.asm.vars.iter().filter_map(constant).collect();
        self.asm.code.first_callee = self.asm.here();
    }

    fn post(&mut self) {
        self.asm.is_in_post = true;
        let [mut numerator, denominator] = self.asm.fraction(&self.task.post);
        self.asm.is_in_post = false;
        if self.tally.is_some() {
            return self.set_tally([numerator, denominator]);
        }
        if self.task.measure == Measure::Value {
            let clipped = self.asm.register(Holds::Integer, false, None);
            self.asm.code.clip = Some(self.asm.here());
            self.asm.emit(Instr::Compute(Op::Max, clipped, numerator, ZERO));
            numerator = clipped;
        }
        self.asm.code.post = [numerator, denominator];
        self.asm.emit(Instr::Gain([numerator, denominator]));
    }

    fn callee(&mut self, callee @ (id, _): Callee) {
        let (procedure, [start, end]) = (self.task.program.procedure(id), self.callees[&callee]);
        self.asm.place(start);
        if self.calls.is_recursive(id) || self.is_summarised(id) {
            self.point = procedure.body.start;
            self.pause(Pause::Always);
        }
        self.declare_locals(id);
        for (at, var) in procedure.parameters.iter().enumerate() {
            let [reg, _] = self.declare(*var);
            self.asm.copy(reg, self.arguments[at]);
        }
        self.at_return = end;
        self.block(&procedure.body);
        self.asm.place(end);
        self.asm.emit(if self.is_summarised(id) { Instr::Exit } else { Instr::Return });
    }

    fn is_summarised(&self, id: ProcedureId) -> bool {
        !self.has_demon && (self.calls.is_recursive(id) || self.task.program.parts.contains(&id))
    }

    fn declare(&mut self, var: Var) -> Fraction {
        let kind = self.task.program.variable(var).kind;
        let is_shared = !matches!(kind, VariableKind::Local(_));
        let mut register = || self.asm.register(Holds::Integer, is_shared, Some(var));
        let place = [register(), if kind == VariableKind::Param { register() } else { ONE }];
        self.asm.vars.insert(var, place);
        place
    }

    /// Gives each local that is set a register, and starts it at 0 so that no state holds a leftover.
    fn declare_locals(&mut self, id: ProcedureId) {
        let (program, mut seen) = (&self.task.program, HashSet::new());
        program.procedure(id).body.each_stmt(&mut |stmt| {
            if let Some(var) = stmt.kind.target()
                && program.variable(var).kind == VariableKind::Local(id)
                && !program.procedure(id).has_parameter(var)
                && seen.insert(var)
            {
                let [reg, _] = self.declare(var);
                self.asm.copy(reg, ZERO);
            }
        });
    }

    fn block(&mut self, block: &Block) {
        let mut rest = &block.statements[..];
        while let Some(first) = rest.first() {
            self.point = first.end;
            let constant = |var| self.asm.value(*self.asm.vars.get(&var)?);
            let (count, stmt) = match tabulate::merged(rest, self.task, &self.reads, &constant) {
                Some((count, kind)) => (count, &Stmt::new(kind, first.span)),
                None => (1, first),
            };
            self.stmt(stmt);
            rest = &rest[count..];
        }
    }

    fn stmt(&mut self, stmt: &Stmt) {
        match &stmt.kind {
            StmtKind::Assign(var, expr) => {
                let value = self.asm.integer(expr);
                if self.asm.code.constant(value).is_some() && self.is_set_once(*var) {
                    self.asm.vars.insert(*var, [value, ONE]);
                } else {
                    self.asm.copy(self.reg(*var), value);
                }
            }
            StmtKind::Draw(var, distribution) => self.draw(*var, distribution, stmt.span),
            StmtKind::NewArray(id, contents) => self.new_array(*id, contents, false),
            StmtKind::Resize(array, length) => {
                let (array, length) = (self.array(*array), self.asm.integer(length));
                self.asm.emit(Instr::Resize(array, length));
            }
            StmtKind::Load(var, array, index) => {
                let (array, index) = (self.array(*array), self.asm.integer(index));
                self.asm.emit(Instr::Load(self.reg(*var), array, index));
            }
            StmtKind::Store { array, index, value } => {
                let (index, value) = (self.asm.integer(index), self.asm.integer(value));
                let array = self.array(*array);
                self.asm.emit(Instr::Store(array, index, value));
            }
            StmtKind::Call { target, callee, arguments } => {
                self.call((*callee, target.is_some()), arguments);
                if let Some(var) = target {
                    self.asm.copy(self.reg(*var), self.reg(Var::RESULT));
                }
            }
            StmtKind::Branch(choice, first, second) => {
                let [to_second, past] = [(); 2].map(|()| self.asm.label());
                self.choose(choice, to_second);
                self.block(first);
                if !second.statements.is_empty() {
                    self.asm.emit(Instr::Jump(past));
                }
                self.asm.place(to_second);
                self.block(second);
                self.asm.place(past);
            }
            StmtKind::Loop(body) => {
                let [head, past] = [(); 2].map(|()| self.asm.label());
                let outer = std::mem::replace(&mut self.at_break, past);
                self.asm.place(head);
                self.pause(if is_quiet(body) { Pause::QuietRound } else { Pause::Always });
                self.block(body);
                self.asm.emit(Instr::Jump(head));
                self.asm.place(past);
                self.at_break = outer;
            }
            StmtKind::Break => self.asm.emit(Instr::Jump(self.at_break)),
            StmtKind::Return(expr) => {
                let value = self.asm.integer(expr);
                self.asm.copy(self.reg(Var::RESULT), value);
                self.asm.emit(Instr::Jump(self.at_return));
            }
            StmtKind::Tick(expr) if self.task.measure == Measure::Cost => {
                let [numerator, denominator] = self.asm.fraction(expr);
                let paid = self.asm.op(Op::Max, numerator, ZERO);
                self.pay([paid, denominator]);
            }
            StmtKind::Step if self.task.measure == Measure::Steps => self.pay([ONE, ONE]),
            StmtKind::Tick(_) | StmtKind::Step => {}
            StmtKind::Abort(_) => self.asm.emit(Instr::Jump(self.stop)),
            StmtKind::Discard => self.asm.emit(Instr::End(Ending::Discarded, None)),
        }
    }

    fn reg(&self, var: Var) -> Reg {
        self.asm.vars[&var][0]
    }

    /// Whether a variable is a local that only one statement sets. It is written before it is read.
    fn is_set_once(&self, var: Var) -> bool {
        let VariableKind::Local(owner) = self.task.program.variable(var).kind else { return false };
        self.writes[&var] == 1 && !self.task.program.procedure(owner).has_parameter(var)
    }

    fn pause(&mut self, kind: Pause) {
        self.name_the_next();
        self.asm.emit(Instr::Pause(kind));
    }

    fn name_the_next(&mut self) {
        let here = self.asm.here();
        self.asm.code.statements.entry(here).or_insert(self.point);
    }

    /// Stops the run unless the comparison holds.
    fn require(&mut self, a: Reg, relation: Relation, b: Reg) {
        self.asm.compare(false, a, relation, b, self.stop);
    }

    /// A probability, once the run has stopped where it is none.
    fn probability(&mut self, p: &Expr) -> Fraction {
        let [numerator, denominator] = self.asm.fraction(p);
        self.require(ZERO, Relation::AtMost, numerator);
        self.require(numerator, Relation::AtMost, denominator);
        [numerator, denominator]
    }

    /// Goes on for the first block of a branch, and jumps for the second.
    fn choose(&mut self, choice: &Choice, to_second: Label) {
        match choice {
            Choice::If(cond) => self.asm.jump_if(false, cond, to_second),
            Choice::Coin(p) => {
                self.pause(Pause::Chance);
                let (p, to_first) = (self.probability(p), self.asm.label());
                let opposite = [self.asm.op(Op::Sub, p[1], p[0]), p[1]];
                self.asm.emit(Instr::Fork([(p, to_first), (opposite, to_second)].into()));
                self.asm.place(to_first);
            }
            Choice::Demon => {
                self.pause(Pause::Demon);
                self.asm.emit(Instr::Either(to_second));
            }
        }
    }

    fn draw(&mut self, var: Var, distribution: &Distribution, span: Span) {
        let law = match distribution {
            Distribution::Geometric(p) => {
                p.each_var(&mut |read| assert!(read != var, "a reader draws into a temporary"));
                let [numerator, _] = self.asm.fraction(p);
                self.require(ZERO, Relation::Less, numerator);
                self.asm.copy(self.reg(var), ONE);
                return self.stmt(&trials(var, p, span));
            }
            Distribution::Discrete(cases) => return self.discrete(var, cases),
            Distribution::Uniform(low, high) | Distribution::Choose(low, high) => {
                let is_demonic = matches!(distribution, Distribution::Choose(..));
                self.pause(if is_demonic { Pause::Demon } else { Pause::Chance });
                let [low, high] = [low, high].map(|e| self.asm.integer(e));
                self.require(low, Relation::AtMost, high);
                if is_demonic { Law::Choose(low, high) } else { Law::Uniform(low, high) }
            }
            Distribution::Binomial(trials, p) => {
                self.pause(Pause::Chance);
                let trials = self.asm.integer(trials);
                self.require(ZERO, Relation::AtMost, trials);
                Law::Binomial(trials, self.probability(p))
            }
            Distribution::Hypergeometric(all, marked, taken) => {
                self.pause(Pause::Chance);
                let [all, marked, taken] = [all, marked, taken].map(|e| self.asm.integer(e));
                for count in [marked, taken] {
                    self.require(ZERO, Relation::AtMost, count);
                    self.require(count, Relation::AtMost, all);
                }
                Law::Hypergeometric(all, marked, taken)
            }
        };
        self.asm.emit(Instr::Draw(self.reg(var), law));
    }

    fn discrete(&mut self, var: Var, cases: &[(Expr, Expr)]) {
        self.pause(Pause::Chance);
        let (mut total, mut forks) = ([ZERO, ONE], Vec::new());
        for (p, _) in cases {
            let p = self.asm.fraction(p);
            self.require(ZERO, Relation::AtMost, p[0]);
            total = self.asm.on_numerators(Op::Add, total, p);
            if total.iter().all(|part| self.asm.code.constant(*part).is_some()) {
                total = self.lowest_terms(total);
            }
            forks.push((p, self.asm.label()));
        }
        self.require(total[0], Relation::Equal, total[1]);
        self.asm.emit(Instr::Fork(forks.as_slice().into()));
        let past = self.asm.label();
        for ((_, value), (_, label)) in cases.iter().zip(forks) {
            self.asm.place(label);
            let value = self.asm.integer(value);
            self.asm.copy(self.reg(var), value);
            self.asm.emit(Instr::Jump(past));
        }
        self.asm.place(past);
    }

    /// In the rest of a program, an array may be used that nothing has made.
    fn array(&mut self, id: ArrayId) -> Reg {
        *self.arrays.entry(id).or_insert_with(|| self.asm.register(Holds::Array(id), false, None))
    }

    fn new_array(&mut self, id: ArrayId, contents: &Contents, is_shared: bool) {
        let values = Vec::from_iter(contents.arguments().iter().map(|e| self.asm.integer(e)));
        let is_table = matches!(contents, Contents::Values(_))
            && !self.stored.contains(&id)
            && values.iter().all(|value| self.asm.code.constant(*value).is_some());
        let holds = if is_table { Holds::Table(values.clone()) } else { Holds::Array(id) };
        // An array that is made again keeps its register, unless that is a table. An array of the entry may
        // be one at the inputs, and not where the entry is called.
        let is_array = |reg: &Reg| matches!(self.asm.code.register(*reg).holds, Holds::Array(_));
        let known = self.arrays.get(&id).copied().filter(|reg| !is_table && is_array(reg));
        let array = known.unwrap_or_else(|| self.asm.register(holds, is_shared, None));
        self.arrays.insert(id, array);
        match contents {
            _ if is_table => {}
            Contents::Zeros(_) => self.asm.emit(Instr::New(array, values[0])),
            Contents::Values(_) => {
                let length = self.asm.constant(values.len().into());
                self.asm.emit(Instr::New(array, length));
                for (index, value) in values.into_iter().enumerate() {
                    let index = self.asm.constant(index.into());
                    self.asm.emit(Instr::Store(array, index, value));
                }
            }
        }
    }

    fn call(&mut self, callee: Callee, arguments: &[Expr]) {
        for (at, argument) in arguments.iter().enumerate() {
            if at == self.arguments.len() {
                self.arguments.push(self.asm.register(Holds::Integer, true, None));
            }
            let value = self.asm.integer(argument);
            self.asm.copy(self.arguments[at], value);
        }
        let [start, end] = *self.callees.entry(callee).or_insert_with(|| {
            self.pending.push(callee);
            [(); 2].map(|()| self.asm.label())
        });
        self.name_the_next();
        if self.is_summarised(callee.0) {
            self.asm.emit(Instr::Summon { start, end });
            self.pause(Pause::Always);
        } else {
            self.asm.emit(Instr::Call { start, end });
        }
    }

    fn pay(&mut self, cost: Fraction) {
        let Some(tally) = self.tally else { return self.asm.emit(Instr::Gain(cost)) };
        let total = self.asm.on_numerators(Op::Add, tally, cost);
        self.set_tally(total);
    }

    /// Equal values must make equal states, so the tally is kept in lowest terms.
    fn set_tally(&mut self, value: Fraction) {
        let Some(tally) = self.tally else { return };
        let value = self.lowest_terms(value);
        [0, 1].into_iter().for_each(|part| self.asm.emit(Instr::Copy(tally[part], value[part])));
    }

    fn lowest_terms(&mut self, value: Fraction) -> Fraction {
        let common = self.asm.op(Op::Gcd, value[0], value[1]);
        value.map(|part| self.asm.op(Op::Div, part, common))
    }
}

/// Whether nothing in a block draws, chooses or calls.
fn is_quiet(block: &Block) -> bool {
    let mut is_quiet = true;
    block.each_stmt(&mut |stmt| {
        use StmtKind::{Branch, Call, Draw};
        let is_noisy = matches!(stmt.kind, Draw(..) | Call { .. })
            || matches!(stmt.kind, Branch(Choice::Coin(_) | Choice::Demon, ..));
        is_quiet &= !is_noisy;
    });
    is_quiet
}
