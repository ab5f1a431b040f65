//! Slicing: at each point, the variables whose values can still reach the measure.
//!
//! Facts and templates speak of live variables only, so a variable that does not matter costs
//! nothing.

use std::collections::BTreeSet;
use std::sync::Arc;

use meanwhile_ir::{
    Block, Choice, Expr, Measure, Point, ProcedureId, Stmt, StmtKind, Task, Unit, Units, Var,
    VariableKind,
};

/// A set of variables. Most statements leave it as it is, so their points share one.
#[derive(Debug, Clone, Default)]
struct Vars(Arc<BTreeSet<Var>>);

impl Vars {
    fn insert(&mut self, var: Var) -> bool {
        !self.contains(&var) && Arc::make_mut(&mut self.0).insert(var)
    }

    fn remove(&mut self, var: &Var) -> bool {
        self.contains(var) && Arc::make_mut(&mut self.0).remove(var)
    }

    fn extend<'v>(&mut self, vars: impl IntoIterator<Item = &'v Var>) {
        vars.into_iter().for_each(|var| _ = self.insert(*var));
    }
}

impl std::ops::Deref for Vars {
    type Target = BTreeSet<Var>;
    fn deref(&self) -> &BTreeSet<Var> {
        &self.0
    }
}

/// The live variables of every point.
#[derive(Debug)]
pub(crate) struct Liveness(Vec<Vars>);

impl Liveness {
    pub(crate) fn of(task: &Task, units: &Units) -> Self {
        let program = &task.program;
        let mut walk = Walk {
            task,
            live: vec![Vars::default(); program.points],
            wanted: vec![Vars::default(); program.procedures.len()],
            pending: (0..program.procedures.len()).map(ProcedureId).collect(),
            at_break: Vars::default(),
            at_return: Vars::default(),
        };
        task.post.each_var(&mut |var| _ = walk.wanted[task.entry.0].insert(var));
        let mut callers = vec![Vec::new(); program.procedures.len()];
        for (_, effects) in units.iter() {
            effects.callees.iter().for_each(|callee| callers[callee.0].push(effects.owner));
        }
        while let Some(id) = walk.pending.pop_first() {
            let (procedure, writes) = (program.procedure(id), &units[Unit::Procedure(id)].writes);
            walk.at_return = walk.wanted[id.0].clone();
            if !callers[id.0].is_empty() && walk.at_return.contains(&Var::RESULT) {
                // A caller may want to know how the result compares with the arguments.
                let known = &walk.live[procedure.body.start.0];
                walk.at_return.extend(
                    procedure
                        .parameters
                        .iter()
                        .filter(|var| known.contains(var) && !writes.contains(var)),
                );
            }
            let before = walk.live[procedure.body.start.0].len();
            if walk.block(&procedure.body, Vars::default()).0.len() > before {
                walk.pending.extend(callers[id.0].iter().chain(callers[id.0].first().map(|_| &id)));
            }
        }
        Self(walk.live)
    }

    pub(crate) fn at(&self, point: Point) -> &BTreeSet<Var> {
        &self.0[point.0]
    }
}

struct Walk<'a> {
    task: &'a Task,
    live: Vec<Vars>,
    /// For each procedure, what is live after some call of it: globals, and its result.
    wanted: Vec<Vars>,
    pending: BTreeSet<ProcedureId>,
    at_break: Vars,
    at_return: Vars,
}

impl Walk<'_> {
    /// What is live before the block, and whether the block can affect the measure.
    fn block(&mut self, block: &Block, mut live: Vars) -> (Vars, bool) {
        let mut matters = false;
        for stmt in block.statements.iter().rev() {
            self.live[stmt.end.0].clone_from(&live);
            matters |= self.stmt(stmt, &mut live);
        }
        self.live[block.start.0].clone_from(&live);
        (live, matters)
    }

    fn stmt(&mut self, stmt: &Stmt, live: &mut Vars) -> bool {
        let read = |live: &mut Vars, expr: &Expr| expr.each_var(&mut |var| _ = live.insert(var));
        match &stmt.kind {
            StmtKind::Assign(var, _) if !live.contains(var) => return false,
            StmtKind::Assign(var, value) => {
                live.remove(var);
                read(live, value);
            }
            StmtKind::Draw(var, distribution) => {
                let arguments = distribution.arguments();
                if !live.remove(var) && arguments.iter().all(|e| matches!(e, Expr::Number(_))) {
                    return false;
                }
                arguments.into_iter().for_each(|argument| read(live, argument));
            }
            // No formula follows the contents of an array, so nothing is live on their account.
            StmtKind::Load(var, ..) => return live.remove(var),
            StmtKind::NewArray(..) | StmtKind::Resize(..) | StmtKind::Store { .. } => return false,
            StmtKind::Call { target, callee, arguments } => {
                let program = &self.task.program;
                let global = |var: &&Var| program.variable(**var).kind == VariableKind::Global;
                let result =
                    target.is_some_and(|target| live.remove(&target)).then_some(&Var::RESULT);
                for var in live.iter().filter(global).chain(result) {
                    if self.wanted[callee.0].insert(*var) {
                        self.pending.insert(*callee);
                    }
                }
                let (procedure, at_entry) = (
                    program.procedure(*callee),
                    &self.live[program.procedure(*callee).body.start.0],
                );
                live.extend(at_entry.iter().filter(|var| !procedure.parameters.contains(var)));
                let passed = procedure.parameters.iter().zip(arguments);
                passed
                    .filter(|(parameter, _)| at_entry.contains(parameter))
                    .for_each(|(_, argument)| read(live, argument));
            }
            StmtKind::Branch(choice, first, second) => {
                let (first, first_matters) = self.block(first, live.clone());
                let (second, second_matters) = self.block(second, live.clone());
                *live = first;
                live.extend(second.iter());
                match choice {
                    Choice::Coin(p) if !matches!(p, Expr::Number(_)) => read(live, p),
                    _ if !first_matters && !second_matters => return false,
                    Choice::If(cond) => cond.each_var(&mut |var| _ = live.insert(var)),
                    Choice::Coin(_) | Choice::Demon => {}
                }
            }
            StmtKind::Loop(body) => {
                let outer = std::mem::replace(&mut self.at_break, live.clone());
                // Going on from the last visit keeps nested loops from taking exponential time.
                loop {
                    let head = self.live[body.start.0].clone();
                    *live = self.block(body, head.clone()).0;
                    if live.is_subset(&head) {
                        break;
                    }
                }
                self.at_break = outer;
            }
            StmtKind::Break => live.clone_from(&self.at_break),
            StmtKind::Return(value) => {
                live.clone_from(&self.at_return);
                if live.remove(&Var::RESULT) {
                    read(live, value);
                }
            }
            StmtKind::Tick(cost) if self.task.measure == Measure::Cost => read(live, cost),
            StmtKind::Step => return self.task.measure == Measure::Steps,
            StmtKind::Tick(_) => return false,
            StmtKind::Abort(_) | StmtKind::Discard => *live = Vars::default(),
        }
        true
    }
}
