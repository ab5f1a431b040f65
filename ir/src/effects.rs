//! What each loop and procedure can do, read off the text: the variables that it may write, and
//! whether it may return, tick or stop.

use std::collections::{BTreeMap, BTreeSet};

use crate::{
    Block, Choice, Distribution, Expr, Point, ProcedureId, Program, Stmt, StmtKind, Var,
    VariableKind, fuse,
};

/// A piece of a program that has summaries.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Unit {
    /// A procedure.
    Procedure(ProcedureId),
    /// A loop, by the point at its head.
    Loop(Point),
}

/// A unit's code and effects. The effects of what it calls are included.
#[derive(Debug, Clone)]
pub struct Effects<'a> {
    /// Its statements.
    pub body: &'a Block,
    /// The statement that it is, if it is a loop.
    pub stmt: Option<&'a Stmt>,
    /// The procedure that it is, or is part of.
    pub owner: ProcedureId,
    /// The globals, and the locals of its owner, that it may write.
    pub writes: BTreeSet<Var>,
    /// The procedures that it calls itself.
    pub callees: BTreeSet<ProcedureId>,
    /// Whether it holds a `return` itself.
    pub returns: bool,
    /// Whether it may tick.
    pub ticks: bool,
    /// Whether it may stop the run, or discard it.
    pub stops: bool,
    /// Whether it may discard the run.
    pub discards: bool,
}

/// The effects of every unit of a program.
#[derive(Debug, Clone)]
pub struct Units<'a>(BTreeMap<Unit, Effects<'a>>);

impl<'a> Units<'a> {
    /// Finds the units of a program and their effects.
    pub fn of(program: &'a Program) -> Self {
        let mut units = BTreeMap::new();
        for (owner, procedure) in (0..).map(ProcedureId).zip(&program.procedures) {
            units.insert(Unit::Procedure(owner), Effects::direct(&procedure.body, None, owner));
            procedure.body.each_stmt(&mut |stmt| {
                if let StmtKind::Loop(body) = &stmt.kind {
                    units.insert(Unit::Loop(body.start), Effects::direct(body, Some(stmt), owner));
                }
            });
        }
        let mut callers = vec![Vec::new(); program.procedures.len()];
        for (unit, effects) in &units {
            effects.callees.iter().for_each(|callee| callers[callee.0].push(*unit));
        }
        let mut changed: Vec<_> = (0..program.procedures.len()).map(ProcedureId).collect();
        while let Some(callee) = changed.pop() {
            let called = units[&Unit::Procedure(callee)].clone();
            for unit in &callers[callee.0] {
                let grew =
                    units.get_mut(unit).is_some_and(|caller| caller.absorb(&called, program));
                if let (true, Unit::Procedure(caller)) = (grew, unit) {
                    changed.push(*caller);
                }
            }
        }
        Self(units)
    }

    /// The effects of a unit, if the program has it.
    pub fn get(&self, unit: Unit) -> Option<&Effects<'a>> {
        self.0.get(&unit)
    }

    /// Every unit: the procedures, then the loops in the order of the text.
    pub fn iter(&self) -> impl Iterator<Item = (Unit, &Effects<'a>)> {
        self.0.iter().map(|(unit, effects)| (*unit, effects))
    }
}

impl<'a> std::ops::Index<Unit> for Units<'a> {
    type Output = Effects<'a>;
    fn index(&self, unit: Unit) -> &Effects<'a> {
        &self.0[&unit]
    }
}

impl<'a> Effects<'a> {
    fn direct(body: &'a Block, stmt: Option<&'a Stmt>, owner: ProcedureId) -> Self {
        let (writes, callees) = (BTreeSet::new(), BTreeSet::new());
        let mut effects = Self {
            body,
            stmt,
            owner,
            writes,
            callees,
            returns: false,
            ticks: false,
            stops: false,
            discards: false,
        };
        let varies = |e: &Expr| !matches!(e, Expr::Number(_));
        body.each_stmt(&mut |stmt| match &stmt.kind {
            StmtKind::Assign(var, _) | StmtKind::Load(var, ..) => drop(effects.writes.insert(*var)),
            StmtKind::Draw(var, distribution) => {
                effects.writes.insert(*var);
                effects.stops |= match distribution {
                    Distribution::Discrete(cases) => cases.iter().any(|(p, _)| varies(p)),
                    _ => distribution.arguments().into_iter().any(varies),
                };
            }
            StmtKind::Call { target, callee, .. } => {
                effects.writes.extend(target);
                effects.callees.insert(*callee);
            }
            StmtKind::Branch(Choice::Coin(p), ..) => effects.stops |= varies(p),
            StmtKind::Return(_) => effects.returns = true,
            StmtKind::Tick(_) => effects.ticks = true,
            StmtKind::Abort(_) => effects.stops = true,
            StmtKind::Discard => (effects.stops, effects.discards) = (true, true),
            StmtKind::NewArray(..) | StmtKind::Resize(..) | StmtKind::Store { .. } => {}
            StmtKind::Branch(..) | StmtKind::Loop(_) | StmtKind::Break | StmtKind::Step => {}
        });
        effects
    }

    /// Takes in the effects of a callee, and says whether any was new.
    fn absorb(&mut self, callee: &Self, program: &Program) -> bool {
        let before = (self.writes.len(), self.ticks, self.stops, self.discards);
        let global = |var: &&Var| program.variable(**var).kind == VariableKind::Global;
        fuse::charge(4 * callee.writes.len());
        self.writes.extend(callee.writes.iter().filter(global));
        fuse::reserve(16 * (self.writes.len() - before.0));
        self.ticks |= callee.ticks;
        self.stops |= callee.stops;
        self.discards |= callee.discards;
        before != (self.writes.len(), self.ticks, self.stops, self.discards)
    }
}
