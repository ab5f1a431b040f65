//! Guesses linear facts for every point of a program, by abstract interpretation.
//!
//! Nothing here is trusted: the facts go into the certificate and are checked like the rest.

mod arrival;
mod congruences;
mod liveness;
mod widening;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use itertools::Itertools;
use meanwhile_ir::algebra::{Cube, Poly};
use meanwhile_ir::transformer::{Facts, ProgramContext, Transition};
use meanwhile_ir::{Block, CallGraph, Expr, Point, ProcedureId, Stmt, StmtKind, Stop, Unit, Var};

use crate::tuning::MAX_DEPTH_AFRESH;
use arrival::{Arrival, Side, merge, pruned, shifted, side_of};
use congruences::Congruences;
pub(crate) use liveness::Liveness;
use widening::{Hints, Widening};

/// Facts that hold in every run. Those in `cx` are not looked at.
pub(crate) fn infer(cx: &ProgramContext, liveness: &Liveness) -> Result<Facts, Stop> {
    let (program, calls) = (&cx.task.program, CallGraph::of(&cx.task.program, cx.units));
    let congruences = &Congruences::of(cx, calls.is_recursive(cx.task.entry))?;
    let mut inference = Inference {
        cx,
        liveness,
        measures: &measures(cx, liveness, &calls),
        congruences,
        rounded: BTreeSet::new(),
        points: vec![None; program.points],
        procedures: vec![Contract::default(); program.procedures.len()],
        heads: BTreeMap::new(),
        hints: BTreeMap::new(),
        pending: BTreeSet::new(),
    };
    let mut inputs = Vec::new();
    for cube in cx.domain()? {
        inputs.extend(Arrival::new(Some(cube), Vec::new(), cx.budget)?);
    }
    inference.enter(cx.task.entry, &inputs)?;
    while let Some(id) = inference.pending.pop_last() {
        inference.procedure(id)?;
    }
    if !inference.rounded.is_empty() {
        inference.state_congruences();
    }
    let exits = inference.procedures.into_iter().map(|procedure| procedure.returned).collect();
    Ok(Facts { points: inference.points, exits })
}

/// The parameters that a variant of a recursion may read, each with the points up to the last
/// recursive call. Facts keep them that long: `select(pivot - 1)` only descends if `pivot <= n`,
/// though nothing reads `n` any more.
fn measures(
    cx: &ProgramContext,
    liveness: &Liveness,
    calls: &CallGraph,
) -> BTreeMap<Var, RangeInclusive<Point>> {
    let mut found = BTreeMap::new();
    for (id, procedure) in (0..).map(ProcedureId).zip(&cx.task.program.procedures) {
        let recurs = |stmt: &Stmt| matches!(stmt.kind, StmtKind::Call { callee, .. } if calls.together(id, callee));
        let placed = procedure.body.placed().into_iter();
        let Some(last) = placed.filter(|(_, stmt)| recurs(stmt)).map(|(before, _)| before).max()
        else {
            continue;
        };
        let (start, parameters) = (procedure.body.start, procedure.parameters.iter());
        let fixed =
            parameters.filter(|var| liveness.at(start).contains(var) && cx.outlives(id, **var));
        found.extend(fixed.map(|var| (*var, start..=last)));
    }
    found
}

/// The facts that say nothing, which are true of any program.
pub(crate) fn none(cx: &ProgramContext) -> Facts {
    let program = &cx.task.program;
    Facts {
        points: vec![Some(Cube::TRUE); program.points],
        exits: vec![Some(Cube::TRUE); program.procedures.len()],
    }
}

struct Inference<'a> {
    cx: &'a ProgramContext<'a>,
    liveness: &'a Liveness,
    /// See [`measures`].
    measures: &'a BTreeMap<Var, RangeInclusive<Point>>,
    congruences: &'a Congruences,
    /// The variables of the bounds that were rounded by a congruence.
    rounded: BTreeSet<Var>,
    points: Vec<Option<Cube>>,
    procedures: Vec<Contract>,
    heads: BTreeMap<Point, Widening>,
    hints: BTreeMap<Unit, Hints>,
    /// Procedures whose facts rest on something that has changed.
    pending: BTreeSet<ProcedureId>,
}

/// What is known of a procedure so far.
#[derive(Debug, Clone, Default)]
struct Contract {
    entry: Widening,
    exit: Widening,
    /// The exit's facts, pruned.
    returned: Option<Cube>,
    callers: BTreeSet<ProcedureId>,
    running: bool,
}

/// The edges that leave the code being walked other than at its end.
struct Jumps {
    owner: ProcedureId,
    depth: usize,
    /// The relations that hold at the head of the innermost loop, which each join tries too. After
    /// `{ x := 0; y := 0 } <> { x := 1; y := 1 }`, `x == y` holds though neither branch states it.
    relations: Vec<Side>,
    breaks: Vec<Arrival>,
    returns: Vec<Arrival>,
}

impl Jumps {
    fn new(owner: ProcedureId, depth: usize, head: &Option<Cube>) -> Self {
        let relations = head.iter().flat_map(Cube::atoms).filter(|atom| atom.form().size() > 1);
        Self {
            owner,
            depth,
            relations: relations.map(side_of).collect(),
            breaks: Vec::new(),
            returns: Vec::new(),
        }
    }
}

impl<'a> Inference<'a> {
    /// Which variables the facts at a point may speak of.
    fn live(&self, point: Point) -> impl Fn(Var) -> bool + use<'a> {
        let (live, program) = (self.liveness.at(point), &self.cx.task.program);
        let measures = self.measures;
        move |var| {
            live.contains(&var)
                || program.is_param(var)
                || measures.get(&var).is_some_and(|points| points.contains(&point))
        }
    }

    /// The cube with each bound at a value that its form can have.
    fn round(&mut self, point: Point, cube: Cube) -> Option<Cube> {
        let tighter = cube.atoms().iter().filter_map(|atom| self.congruences.rounded(point, atom));
        let tighter = Cube::of(tighter)?;
        tighter.collect_vars(&mut self.rounded);
        cube.and(&tighter)
    }

    /// Adds to the facts the congruences that rounding has relied on, and those that these come from.
    fn state_congruences(&mut self) {
        let mut count = 0;
        while std::mem::replace(&mut count, self.rounded.len()) < self.rounded.len() {
            for procedure in &self.cx.task.program.procedures {
                procedure.body.each_stmt(&mut |stmt| {
                    let (var, sources) = match &stmt.kind {
                        StmtKind::Assign(var, value) => (var, vec![value]),
                        StmtKind::Draw(var, distribution) => (var, distribution.arguments()),
                        _ => return,
                    };
                    for source in
                        sources.into_iter().filter(|_| self.rounded.contains(var)).collect_vec()
                    {
                        source.each_var(&mut |var| _ = self.rounded.insert(var));
                    }
                });
            }
        }
        for point in (0..self.points.len()).map(Point) {
            let live = self.live(point);
            let vars = self.rounded.iter().filter(|var| live(**var));
            let mut atoms = vars.flat_map(|var| self.congruences.atoms(point, *var));
            let known = self.points[point.0].take();
            self.points[point.0] = known.and_then(|known| atoms.try_fold(known, Cube::with));
        }
    }

    fn hints(&mut self, unit: Unit) -> Result<Hints, Stop> {
        if !self.hints.contains_key(&unit) {
            self.hints.insert(unit, Hints::of(self.cx.units[unit].body, self.cx)?);
        }
        Ok(self.hints[&unit].clone())
    }

    /// Lets control arrive at a procedure's entry, and brings its facts up to date.
    fn enter(&mut self, id: ProcedureId, arrivals: &[Arrival]) -> Result<(), Stop> {
        let (cx, procedure) = (self.cx, self.cx.task.program.procedure(id));
        let live = self.live(procedure.body.start);
        let visible = |var| live(var) && (cx.is_shared(var) || procedure.parameters.contains(&var));
        let hints = self.hints(Unit::Procedure(id))?;
        if self.procedures[id.0].entry.admit(arrivals, &hints, &visible, &|_| true, cx.budget)? {
            self.pending.insert(id);
        }
        while !self.procedures[id.0].running && self.pending.remove(&id) {
            self.procedure(id)?;
        }
        Ok(())
    }

    fn procedure(&mut self, id: ProcedureId) -> Result<(), Stop> {
        let (cx, procedure) = (self.cx, self.cx.task.program.procedure(id));
        let mut jumps = Jumps::new(id, 0, &None);
        let entry = self.procedures[id.0]
            .entry
            .cube
            .clone()
            .map(|cube| pruned(cube, cx.budget))
            .transpose()?;
        self.procedures[id.0].running = true;
        self.block(&procedure.body, entry, &mut jumps)?;
        let hints = self.hints(Unit::Procedure(id))?.pairing([Var::RESULT]);
        let known = &mut self.procedures[id.0];
        known.running = false;
        let visible = |var| {
            var == Var::RESULT
                || cx.is_shared(var)
                || (procedure.parameters.contains(&var) && cx.outlives(id, var))
        };
        if known.exit.admit(
            &jumps.returns,
            &hints,
            &visible,
            &|var| var == Var::RESULT,
            cx.budget,
        )? {
            known.returned =
                known.exit.cube.clone().map(|cube| pruned(cube, cx.budget)).transpose()?;
            self.pending.extend(&known.callers);
        }
        Ok(())
    }

    fn block(
        &mut self,
        block: &Block,
        mut known: Option<Cube>,
        jumps: &mut Jumps,
    ) -> Result<Option<Cube>, Stop> {
        known = known.and_then(|cube| self.round(block.start, cube));
        self.points[block.start.0].clone_from(&known);
        for stmt in &block.statements {
            known = self.stmt(stmt, known, jumps)?;
            self.points[stmt.end.0].clone_from(&known);
        }
        Ok(known)
    }

    fn stmt(
        &mut self,
        stmt: &Stmt,
        before: Option<Cube>,
        jumps: &mut Jumps,
    ) -> Result<Option<Cube>, Stop> {
        let (cx, budget, live) = (self.cx, self.cx.budget, self.live(stmt.end));
        let arrivals = match (&stmt.kind, before) {
            (StmtKind::Branch(choice, first, second), before) => {
                let mut ends = Vec::new();
                let guards =
                    if before.is_some() { cx.branch_guards(choice)? } else { Default::default() };
                for (block, guards) in [first, second].into_iter().zip(guards) {
                    let start = self.entered(block, before.as_ref(), &guards, jumps)?;
                    ends.extend(self.block(block, start, jumps)?);
                }
                ends.dedup();
                if let [only] = ends.as_slice() {
                    return Ok(Some(only.clone()));
                }
                ends.into_iter().map(Arrival::plain).collect()
            }
            (StmtKind::Loop(body), before) => self.repeat(body, before, jumps)?,
            (_, None) | (StmtKind::Abort(_) | StmtKind::Discard, _) => Vec::new(),
            (StmtKind::Break, Some(before)) => {
                jumps.breaks.push(Arrival::plain(before));
                Vec::new()
            }
            (StmtKind::Return(value), Some(before)) => {
                jumps.returns.extend(Arrival::through(
                    &before,
                    Var::RESULT,
                    cx.assigning(value)?,
                    budget,
                )?);
                Vec::new()
            }
            (StmtKind::Assign(var, value), Some(before)) if live(*var) => {
                let transitions = cx.assigning(value)?;
                if !before.reads(&|var| !live(var))
                    && let Some(after) = shifted(&before, *var, &transitions, budget)?
                {
                    return Ok(Some(after));
                }
                Arrival::through(&before, *var, transitions, budget)?
            }
            (StmtKind::Draw(var, distribution), Some(before)) => {
                Arrival::through(&before, *var, cx.drawing(*var, distribution)?, budget)?
            }
            (StmtKind::Load(var, ..), Some(before)) => {
                Arrival::through(&before, *var, Transition::anything(), budget)?
            }
            (StmtKind::Call { target, callee, arguments }, Some(before)) => {
                self.procedures[callee.0].callers.insert(jumps.owner);
                self.call(*target, *callee, arguments, before)?
            }
            (
                StmtKind::Assign(..)
                | StmtKind::NewArray(..)
                | StmtKind::Resize(..)
                | StmtKind::Store { .. }
                | StmtKind::Tick(_)
                | StmtKind::Step,
                Some(before),
            ) => {
                if !before.reads(&|var| !live(var)) {
                    return Ok(Some(before));
                }
                vec![Arrival::plain(before)]
            }
        };
        merge(&arrivals, &jumps.relations, &live, budget)
    }

    /// The facts at the start of a branch, which is taken where one of the guards holds.
    fn entered(
        &self,
        block: &Block,
        before: Option<&Cube>,
        guards: &[Cube],
        jumps: &Jumps,
    ) -> Result<Option<Cube>, Stop> {
        let (budget, live) = (self.cx.budget, self.live(block.start));
        let Some(before) = before else { return Ok(None) };
        if guards == [Cube::TRUE] && !before.reads(&|var| !live(var)) {
            return Ok(Some(before.clone()));
        }
        let mut taken = Vec::new();
        for guard in guards {
            taken.extend(Arrival::new(before.and(guard), Vec::new(), budget)?);
        }
        merge(&taken, &jumps.relations, &live, budget)
    }

    /// Finds the facts of a loop, and returns the edges that leave it by `Break`.
    fn repeat(
        &mut self,
        body: &Block,
        before: Option<Cube>,
        outer: &mut Jumps,
    ) -> Result<Vec<Arrival>, Stop> {
        let (budget, unit, live) = (self.cx.budget, Unit::Loop(body.start), self.live(body.start));
        let (hints, writes) = (self.hints(unit)?, &self.cx.units[unit].writes);
        let moves = |var| writes.contains(&var);
        let resumed = outer.depth >= MAX_DEPTH_AFRESH && before.is_some();
        let mut head = self.heads.remove(&body.start).filter(|_| resumed).unwrap_or_default();
        let unmodified = before
            .as_ref()
            .map(|cube| cube.without(&|var| moves(var) || !live(var)))
            .unwrap_or_default();
        let mut arrivals = Vec::from_iter(before.map(Arrival::plain));
        let entries = arrivals.len();
        head.admit(&arrivals, &hints, &live, &moves, budget)?;
        let mut may_narrow = !resumed;
        loop {
            let mut jumps = Jumps::new(outer.owner, outer.depth + 1, &head.cube);
            let start = head
                .cube
                .as_ref()
                .and_then(|cube| cube.and(&unmodified))
                .map(|cube| pruned(cube, budget));
            arrivals.truncate(entries);
            arrivals.extend(self.block(body, start.transpose()?, &mut jumps)?.map(Arrival::plain));
            if head.admit(&arrivals[entries..], &hints, &live, &moves, budget)? {
                continue;
            }
            if !(std::mem::take(&mut may_narrow) && head.narrow(&arrivals, budget)?) {
                self.heads.insert(body.start, head);
                outer.returns.extend(jumps.returns);
                return Ok(jumps.breaks);
            }
        }
    }

    fn call(
        &mut self,
        target: Option<Var>,
        callee: ProcedureId,
        arguments: &[Expr],
        before: Cube,
    ) -> Result<Vec<Arrival>, Stop> {
        let (cx, budget) = (self.cx, self.cx.budget);
        let mut bindings = Vec::new();
        for (parameter, argument) in
            cx.task.program.procedure(callee).parameters.iter().zip(arguments)
        {
            bindings.push((
                *parameter,
                cx.convert().term(argument)?.as_poly().ok_or(Stop::TooLarge)?.clone(),
            ));
        }
        self.enter(
            callee,
            Arrival::new(Some(before.clone()), bindings.clone(), budget)?.as_slice(),
        )?;
        let Some(exit) = &self.procedures[callee.0].returned else { return Ok(Vec::new()) };
        let bind = |symbol: &_| {
            bindings
                .iter()
                .find(|(var, _)| Poly::var(*var).as_symbol() == Some(symbol))
                .map(|(_, e)| e.clone())
        };
        let writes = &cx.units[Unit::Procedure(callee)].writes;
        let kept = before.without(&|var| cx.is_shared(var) && writes.contains(&var));
        let known = exit.substitute(&bind, budget)?.and_then(|exit| exit.and(&kept));
        let result = target.map(|target| (target, Poly::var(Var::RESULT)));
        Ok(Vec::from_iter(Arrival::new(known, Vec::from_iter(result), budget)?))
    }
}
