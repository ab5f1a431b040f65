//! What each statement does to the paths that reach it.
//!
//! A call runs the body of its procedure in place. A procedure that calls itself once, and returns
//! `a + c*result`, is a loop: the call is put off until the `return`, and two ghosts keep the `a`
//! and the `c` of all the calls that are waiting.

use std::cell::RefCell;

use meanwhile_ir::{
    Block, CallGraph, Choice, Expr, Measure, Point, ProcedureId, Stmt, StmtKind, Stop, Task, Unit,
    Units, Var, VariableKind,
};

use super::liveness::Liveness;
use super::loops::{self, Round};
use super::path::{AFTER_A_CALL, Call, Flow, Path, Trail};
use super::steps::{DEMON, assign, draw, flip};
use crate::exact::advice::Counsel;
use crate::exact::algebra::{Form, Gap};

/// The most calls that may be under way.
const MAX_DEPTH: usize = 32;

/// Takes paths through the procedures of a task.
pub struct Runner<'a> {
    task: &'a Task,
    counsel: &'a Counsel<'a>,
    /// Whether the first round of each loop is run by itself.
    peels: bool,
    liveness: Liveness,
    calls: CallGraph,
    /// The procedures that are under way, the innermost last.
    stack: RefCell<Vec<ProcedureId>>,
}

impl<'a> Runner<'a> {
    pub fn new(task: &'a Task, counsel: &'a Counsel<'a>, peels: bool) -> Self {
        let calls = CallGraph::of(&task.program, &Units::of(&task.program));
        Self {
            task,
            counsel,
            peels,
            liveness: Liveness::of(task),
            calls,
            stack: RefCell::default(),
        }
    }

    /// The paths that return from the entry, with the result in their states, and their trail.
    pub fn run(&self, start: Path) -> Result<(Vec<Path>, Trail), Gap> {
        let mut trail = Trail::default();
        let wants_result = self.task.measure.is_of_post();
        Ok((self.procedure(self.task.entry, start, wants_result, &mut trail)?, trail))
    }

    fn block(&self, block: &Block, paths: Vec<Path>, trail: &mut Trail) -> Result<Flow, Gap> {
        let mut flow = Flow { onward: self.arrive(block.start, paths, trail)?, ..Flow::default() };
        for stmt in &block.statements {
            let paths = std::mem::take(&mut flow.onward);
            if paths.is_empty() {
                break;
            }
            self.stmt(stmt, paths, &mut flow, trail)?;
            flow.onward = self.arrive(stmt.end, flow.onward, trail)?;
        }
        Ok(flow)
    }

    /// The paths at a point, without the values that are dead there.
    fn arrive(&self, point: Point, mut paths: Vec<Path>, trail: &Trail) -> Result<Vec<Path>, Gap> {
        let own = self.stack.borrow().last().copied().map(VariableKind::Local);
        let is_kept = |var: Var| Some(self.kind(var)) != own || self.liveness.is_live(point, var);
        paths.iter_mut().for_each(|path| path.state.retain(|var, _| is_kept(*var)));
        trail.merged(paths, self.counsel)
    }

    fn kind(&self, var: Var) -> VariableKind {
        self.task.program.variable(var).kind
    }

    fn stmt(
        &self,
        stmt: &Stmt,
        paths: Vec<Path>,
        flow: &mut Flow,
        trail: &mut Trail,
    ) -> Result<(), Gap> {
        let is_charged = |measure| self.task.measure == measure;
        let is_harmless = match &stmt.kind {
            StmtKind::Tick(_) => !is_charged(Measure::Cost),
            StmtKind::Step => !is_charged(Measure::Steps),
            StmtKind::Assign(var, _) | StmtKind::Draw(var, _) => {
                self.kind(*var) != VariableKind::Global
            }
            kind => matches!(kind, StmtKind::Branch(..) | StmtKind::Return(_) | StmtKind::Break),
        };
        if !is_harmless && paths.iter().any(|path| path.postponed.is_some()) {
            return Err(AFTER_A_CALL);
        }
        if let StmtKind::Branch(choice, first, second) = &stmt.kind {
            for (block, paths) in [first, second].into_iter().zip(self.choose(choice, paths)?) {
                flow.absorb(self.block(block, paths, trail)?);
            }
            return Ok(());
        }
        for path in paths {
            match &stmt.kind {
                StmtKind::Assign(var, value) => {
                    flow.onward.extend(assign(&path, *var, value, trail)?)
                }
                StmtKind::Draw(var, distribution) => {
                    flow.onward.extend(draw(&path, *var, distribution, trail)?)
                }
                StmtKind::Call { target, callee, arguments } => {
                    flow.onward.extend(self.call(&path, *target, *callee, arguments, trail)?);
                }
                StmtKind::Loop(body) => {
                    let round = |trail: &mut Trail, path| self.block(body, vec![path], trail);
                    let left =
                        self.repeat(Unit::Loop(body.start), body.start, path, &round, trail)?;
                    flow.onward.extend(left.broken);
                    flow.returned.extend(left.returned);
                }
                StmtKind::Break => flow.broken.push(path),
                StmtKind::Return(value) => {
                    flow.returned.extend(assign(&path, Var::RESULT, value, trail)?)
                }
                StmtKind::Tick(cost) if is_charged(Measure::Cost) => {
                    for (path, amount) in path.cases(|values| values.positive_part(cost))? {
                        trail.note_growth(&amount);
                        trail.paid.push(path.worth(amount));
                    }
                    flow.onward.push(path);
                }
                StmtKind::Step if is_charged(Measure::Steps) => {
                    trail.paid.push(path.chance.clone());
                    flow.onward.push(path);
                }
                StmtKind::Tick(_) | StmtKind::Step => flow.onward.push(path),
                StmtKind::Abort(_) => {}
                StmtKind::Discard => trail.discarded.push(path.chance),
                _ => return Err(Gap::Outside("no formula follows the contents of an array")),
            }
        }
        Ok(())
    }

    /// The paths into the first block of a branch, and those into the second.
    fn choose(&self, choice: &Choice, paths: Vec<Path>) -> Result<[Vec<Path>; 2], Gap> {
        let mut sides = [Vec::new(), Vec::new()];
        for path in paths {
            match choice {
                Choice::If(cond) => {
                    for (path, holds) in path.cases(|values| values.holds(cond))? {
                        sides[usize::from(!holds)].push(path);
                    }
                }
                Choice::Coin(chance) => {
                    for (path, is_first) in flip(&path, chance)? {
                        sides[usize::from(!is_first)].push(path);
                    }
                }
                Choice::Demon => return Err(DEMON),
            }
        }
        Ok(sides)
    }

    /// The paths that leave a loop with its head at a point.
    fn repeat(
        &self,
        unit: Unit,
        head: Point,
        path: Path,
        round: &Round,
        trail: &mut Trail,
    ) -> Result<Flow, Gap> {
        let round = |trail: &mut Trail, path| {
            let mut flow = round(trail, path)?;
            flow.onward = self.arrive(head, flow.onward, trail)?;
            match flow.onward.iter().any(|path| path.postponed.is_some()) {
                true => Err(AFTER_A_CALL),
                false => Ok(flow),
            }
        };
        let mut flow = Flow::default();
        for path in self.arrive(head, vec![path], trail)? {
            let entries = if self.peels {
                flow.absorb(round(trail, path)?);
                std::mem::take(&mut flow.onward)
            } else {
                vec![path]
            };
            for entry in entries {
                flow.absorb(loops::through(unit, &entry, &round, trail, self.counsel)?);
            }
        }
        Ok(flow)
    }

    fn call(
        &self,
        path: &Path,
        target: Option<Var>,
        callee: ProcedureId,
        arguments: &[Expr],
        trail: &mut Trail,
    ) -> Result<Vec<Path>, Gap> {
        let (parameters, mut after) = (&self.task.program.procedure(callee).parameters, Vec::new());
        let is_recursive = self.stack.borrow().last() == Some(&callee);
        for (mut path, arguments) in path.cases(|values| values.of_all(arguments))? {
            arguments.iter().for_each(|argument| trail.note_growth(argument));
            let mut state = path.state.clone();
            state.extend(parameters.iter().copied().zip(arguments));
            if is_recursive {
                // The call may change the globals, so what follows it must do without them.
                let result = trail.new_symbol();
                path.state.retain(|var, _| self.kind(*var) != VariableKind::Global);
                path.state.extend(target.map(|target| (target, result.into())));
                after.push(Path { postponed: Some(Call { state, result }), ..path });
                continue;
            }
            for mut path in
                self.procedure(callee, Path { state, ..path }, target.is_some(), trail)?
            {
                let result = path.state.remove(&Var::RESULT);
                path.state.extend(target.zip(result));
                after.push(path);
            }
        }
        if is_recursive && target.is_some_and(|target| self.kind(target) == VariableKind::Global) {
            return Err(AFTER_A_CALL);
        }
        Ok(after)
    }

    /// The paths that return from a procedure, without its variables.
    fn procedure(
        &self,
        id: ProcedureId,
        path: Path,
        wants_result: bool,
        trail: &mut Trail,
    ) -> Result<Vec<Path>, Gap> {
        if self.stack.borrow().contains(&id) {
            return Err(Gap::Outside("procedures call each other"));
        }
        if self.stack.borrow().len() > MAX_DEPTH {
            return Err(Stop::TooLarge.into());
        }
        self.stack.borrow_mut().push(id);
        let returned = match self.calls.is_recursive(id) {
            true => self.recursion(id, path, wants_result, trail),
            false => self
                .block(&self.task.program.procedure(id).body, vec![path], trail)
                .map(|flow| flow.returned),
        };
        self.stack.borrow_mut().pop();
        let mut returned = returned?;
        let is_kept = |var: Var| {
            self.kind(var) != VariableKind::Local(id) && (wants_result || var != Var::RESULT)
        };
        returned.iter_mut().for_each(|path| path.state.retain(|var, _| is_kept(*var)));
        trail.merged(returned, self.counsel)
    }

    fn recursion(
        &self,
        id: ProcedureId,
        mut path: Path,
        wants_result: bool,
        trail: &mut Trail,
    ) -> Result<Vec<Path>, Gap> {
        let (body, ghosts) = (&self.task.program.procedure(id).body, self.task.program.ghosts);
        // The outermost call returns `offset + factor*result`, for the result of the present one.
        let (offset, factor) = (ghosts.old, ghosts.any);
        let enclosing = [offset, factor].map(|ghost| Some((ghost, path.state.remove(&ghost)?)));
        path.state.extend(
            wants_result.then(|| [(offset, Form::ZERO), (factor, 1.into())]).into_iter().flatten(),
        );
        let round = |trail: &mut Trail, path| {
            let mut flow = Flow::default();
            for mut path in self.block(body, vec![path], trail)?.returned {
                let outermost = match [offset, factor, Var::RESULT].map(|var| path.state.get(&var))
                {
                    [Some(offset), Some(factor), Some(result)] => Some(offset + factor * result),
                    _ => None,
                };
                let Some(Call { state, result }) = path.postponed.take() else {
                    path.state.extend(outermost.map(|value| (Var::RESULT, value)));
                    flow.returned.push(path);
                    continue;
                };
                path.state = state;
                if let Some(value) = outermost {
                    let at_zero = value.with(result, 0)?;
                    let slope = (&value - &at_zero).over(&result.into())?;
                    if slope.has(result) {
                        return Err(AFTER_A_CALL);
                    }
                    path.state.extend([(offset, at_zero), (factor, slope)]);
                }
                flow.onward.push(path);
            }
            Ok(flow)
        };
        let mut returned =
            self.repeat(Unit::Procedure(id), body.start, path, &round, trail)?.returned;
        for path in &mut returned {
            path.state.retain(|var, _| ![offset, factor].contains(var));
            path.state.extend(enclosing.iter().flatten().cloned());
        }
        Ok(returned)
    }
}
