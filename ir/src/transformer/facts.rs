//! Facts: what holds of the state at each point, and the inequalities that make them true.
//!
//! The facts hold in every run if they hold at the start and each step of the program leads
//! from the facts before it to the facts after it.

use super::{Inequality, Obstacle, ProgramContext, Purpose};
use crate::algebra::{Cube, Poly, Symbol, Term};
use crate::{
    Block, Choice, Distribution, Expr, Point, ProcedureId, Span, Stmt, StmtKind, Stop, Var,
    VariableKind,
};

/// A cube for each point and for each procedure's return. `None` says that no run gets there.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Facts {
    /// By the number of the point.
    pub points: Vec<Option<Cube>>,
    /// By the number of the procedure: about the result, the globals, the `param`s and the
    /// parameters that are never assigned.
    pub exits: Vec<Option<Cube>>,
}

/// One way through an assignment or a draw.
#[derive(Debug, Clone)]
pub struct Transition {
    /// Where it can be taken.
    pub guard: Cube,
    /// What becomes of the variable.
    pub update: Update,
}

/// The new value of a variable.
#[derive(Debug, Clone)]
pub enum Update {
    /// This polynomial of the old state.
    Value(Poly),
    /// Any value that makes this cube hold in the new state.
    Within(Cube),
}

impl Transition {
    /// The transitions that can give the variable any value, as a load from an array does.
    pub fn anything() -> Vec<Self> {
        vec![Self { guard: Cube::TRUE, update: Update::Within(Cube::TRUE) }]
    }
}

impl Facts {
    /// The facts at a point together with `given`.
    pub fn context(&self, point: Point, given: &Cube) -> Option<Cube> {
        self.points[point.0].as_ref()?.and(given)
    }
}

impl ProgramContext<'_> {
    /// The task's [domain](crate::Task::domain).
    pub fn domain(&self) -> Result<Vec<Cube>, Stop> {
        self.task.domain(self.budget)
    }

    /// Cubes that cover the states in which a branch takes its first block, and its second.
    pub fn branch_guards(&self, choice: &Choice) -> Result<[Vec<Cube>; 2], Stop> {
        let guards = match choice {
            Choice::If(cond) => self.convert().cond(cond).map(|cases| [cases.holds, cases.fails]),
            Choice::Coin(p) => self.convert().term(p).and_then(|p| {
                let q = Term::from(Poly::from(1)) - &p;
                Ok([self.possible(&p)?, self.possible(&q)?])
            }),
            Choice::Demon => Ok([vec![Cube::TRUE], vec![Cube::TRUE]]),
        };
        or_else_anything(guards, [vec![Cube::TRUE], vec![Cube::TRUE]])
    }

    /// Where a probability is above 0.
    fn possible(&self, probability: &Term) -> Result<Vec<Cube>, Stop> {
        Ok(self.convert().non_negative(&-probability)?.fails)
    }

    /// Transitions that cover every way through `var := value`.
    pub fn assigning(&self, value: &Expr) -> Result<Vec<Transition>, Stop> {
        let transitions = self.convert().values(&[value]).map(|cases| {
            let assign = |(guard, mut values): (_, Vec<_>)| Transition {
                guard,
                update: Update::Value(values.remove(0)),
            };
            cases.into_iter().map(assign).collect()
        });
        or_else_anything(transitions, Transition::anything())
    }

    /// Transitions that cover every way through a draw into `var`.
    pub fn drawing(&self, var: Var, distribution: &Distribution) -> Result<Vec<Transition>, Stop> {
        or_else_anything(self.outcomes(var, distribution), Transition::anything())
    }

    fn outcomes(&self, var: Var, distribution: &Distribution) -> Result<Vec<Transition>, Stop> {
        let mut all = Vec::new();
        if let Distribution::Discrete(cases) = distribution {
            for (p, value) in cases {
                let possible = self.possible(&self.convert().term(p)?)?;
                for (possible, step) in itertools::iproduct!(&possible, self.assigning(value)?) {
                    all.extend(step.guard.and(possible).map(|guard| Transition { guard, ..step }));
                }
            }
            return Ok(all);
        }
        let x = Poly::var(var);
        for (case, a) in self.convert().values(&distribution.arguments())? {
            let slacks = match distribution {
                Distribution::Binomial(..) => vec![x.clone(), &a[0] - &x],
                Distribution::Hypergeometric(..) => vec![x.clone(), &a[1] - &x, &a[2] - &x],
                Distribution::Geometric(_) => vec![x.plus(-1)],
                _ => vec![&x - &a[0], &a[1] - &x],
            };
            let Some(support) = slacks.iter().try_fold(Cube::TRUE, Cube::with_non_negative) else {
                continue;
            };
            for guard in
                self.valid_arguments(distribution, &a)?.holds.iter().filter_map(|c| c.and(&case))
            {
                all.push(Transition { guard, update: Update::Within(support.clone()) });
            }
        }
        Ok(all)
    }

    /// The variables that a procedure's entry facts and exit facts may read, besides its own.
    pub fn is_shared(&self, var: Var) -> bool {
        matches!(self.task.program.variable(var).kind, VariableKind::Global | VariableKind::Param)
    }

    /// What the facts owe. An inequality that is evident from the atoms alone is left out.
    pub fn fact_obligations(&self) -> Result<Vec<Inequality>, Obstacle> {
        let mut edges =
            Edges { cx: self, obligations: Vec::new(), owner: self.task.entry, after_loop: None };
        let entry = self.task.program.procedure(self.task.entry);
        for inputs in self.domain()? {
            edges.require(Some(inputs), self.facts.points[entry.body.start.0].clone(), entry.span);
        }
        for (id, procedure) in (0..).map(ProcedureId).zip(&self.task.program.procedures) {
            let at_entry = |var| self.is_shared(var) || procedure.has_parameter(var);
            let at_exit = |var| var == Var::RESULT || (at_entry(var) && self.outlives(id, var));
            let strays = |facts: &Option<Cube>, allowed: &dyn Fn(Var) -> bool| {
                facts.as_ref().is_some_and(|cube| cube.reads(&|var| !allowed(var)))
            };
            let mut inside =
                self.facts.points[procedure.body.start.0..=procedure.body.end().0].iter();
            let own = |var| {
                self.is_shared(var)
                    || self.task.program.variable(var).kind == VariableKind::Local(id)
            };
            if strays(&self.facts.points[procedure.body.start.0], &at_entry)
                || strays(&self.facts.exits[id.0], &at_exit)
                || inside.any(|facts| strays(facts, &own))
            {
                return Err(Obstacle::IllFormed(
                    "a fact reads a variable that is out of scope",
                    procedure.span,
                ));
            }
            edges.owner = id;
            edges.block(&procedure.body)?;
        }
        Ok(edges.obligations)
    }
}

/// Facts can do without an expression that cannot be converted: it may then be anything.
fn or_else_anything<T>(result: Result<T, Stop>, anything: T) -> Result<T, Stop> {
    if matches!(result, Err(Stop::TooLarge | Stop::VariableExponent | Stop::SpecialFunction)) {
        Ok(anything)
    } else {
        result
    }
}

/// A walk over the edges of the control flow.
struct Edges<'a> {
    cx: &'a ProgramContext<'a>,
    obligations: Vec<Inequality>,
    owner: ProcedureId,
    after_loop: Option<Point>,
}

impl Edges<'_> {
    fn at(&self, point: Point) -> Option<Cube> {
        self.cx.facts.points[point.0].clone()
    }

    /// `known` implies `claimed`, written as `[claimed] - 1 >= 0`.
    fn require(&mut self, known: Option<Cube>, claimed: Option<Cube>, span: Span) {
        let Some(context) = known else { return };
        let open = claimed.and_then(|claimed| claimed.under(&context));
        if open != Some(Cube::TRUE) {
            let holds = open.map_or(Term::ZERO, |open| Term::piece(open, 1.into()));
            let term = holds - &Poly::from(1).into();
            self.obligations.push(Inequality { context, term, purpose: Purpose::Fact, span });
        }
    }

    fn block(&mut self, block: &Block) -> Result<(), Obstacle> {
        let mut start = block.start;
        for stmt in &block.statements {
            self.stmt(stmt, self.at(start))?;
            start = stmt.end;
        }
        Ok(())
    }

    fn stmt(&mut self, stmt: &Stmt, before: Option<Cube>) -> Result<(), Obstacle> {
        let (cx, span, after) = (self.cx, stmt.span, self.at(stmt.end));
        match (&stmt.kind, &before) {
            (StmtKind::Branch(choice, first, second), _) => {
                for (block, guards) in [first, second].into_iter().zip(cx.branch_guards(choice)?) {
                    for guard in guards {
                        self.require(
                            before.as_ref().and_then(|c| c.and(&guard)),
                            self.at(block.start),
                            span,
                        );
                    }
                    self.block(block)?;
                    self.require(self.at(block.end()), after.clone(), span);
                }
            }
            (StmtKind::Loop(body), _) => {
                self.require(before, self.at(body.start), span);
                let outer = self.after_loop.replace(stmt.end);
                self.block(body)?;
                self.after_loop = outer;
                self.require(self.at(body.end()), self.at(body.start), span);
            }
            (_, None) | (StmtKind::Abort(_) | StmtKind::Discard, _) => {}
            (
                StmtKind::Tick(_)
                | StmtKind::Step
                | StmtKind::NewArray(..)
                | StmtKind::Resize(..)
                | StmtKind::Store { .. },
                _,
            ) => self.require(before, after, span),
            (StmtKind::Break, _) => {
                self.require(before, self.after_loop.and_then(|p| self.at(p)), span)
            }
            (StmtKind::Assign(var, value), Some(before)) => {
                self.update(before, *var, cx.assigning(value)?, after, span)?;
            }
            (StmtKind::Draw(var, distribution), Some(before)) => {
                self.update(before, *var, cx.drawing(*var, distribution)?, after, span)?;
            }
            (StmtKind::Load(var, ..), Some(before)) => {
                self.update(before, *var, Transition::anything(), after, span)?;
            }
            (StmtKind::Return(value), Some(before)) => {
                let exit = cx.facts.exits[self.owner.0].clone();
                self.update(before, Var::RESULT, cx.assigning(value)?, exit, span)?;
            }
            (StmtKind::Call { target, callee, arguments }, Some(before)) => {
                let site = cx.call_site(stmt, *callee, arguments, before, false)?;
                let entry = self.at(cx.task.program.procedure(*callee).body.start);
                let entry = entry.map(|entry| site.bind_cube(&entry, cx.budget)).transpose()?;
                self.require(Some(before.clone()), entry.flatten(), span);
                let after = match target {
                    Some(target) => self.assigned(&after, *target, &Poly::var(Var::RESULT))?,
                    None => after,
                };
                self.require(site.at_return, after, span);
            }
        }
        Ok(())
    }

    fn update(
        &mut self,
        before: &Cube,
        var: Var,
        transitions: Vec<Transition>,
        after: Option<Cube>,
        span: Span,
    ) -> Result<(), Stop> {
        for Transition { guard, update } in transitions {
            let known = before.and(&guard);
            match update {
                Update::Value(value) => {
                    self.require(known, self.assigned(&after, var, &value)?, span)
                }
                Update::Within(support) => {
                    let known =
                        known.and_then(|known| known.without(&|other| other == var).and(&support));
                    self.require(known, after.clone(), span);
                }
            }
        }
        Ok(())
    }

    fn assigned(&self, cube: &Option<Cube>, var: Var, value: &Poly) -> Result<Option<Cube>, Stop> {
        let with = |symbol: &Symbol| (*symbol == Symbol::Var(var)).then(|| value.clone());
        Ok(cube.as_ref().map(|cube| cube.substitute(&with, self.cx.budget)).transpose()?.flatten())
    }
}
