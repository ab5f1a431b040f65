//! Checks that a copy of an object can stand for the object itself.
//!
//! Two regions are *twins* if they may hold copies of one object. A change to a region makes the
//! variables of its twins *stale*, and no stale variable may be used. A region
//! is its own twin if it may hold an object twice, as `[row, row]` does.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use meanwhile_ir::Span;

use super::region::{Path, Region, Step, copies, flows, number_of, stand_in, whole};
use crate::analysis::flow::{Flow, follow};
use crate::program::{Action, Edit, Procedure, ProcedureId, Program, Stmt, Var};

#[derive(Clone, Default, PartialEq)]
struct State {
    /// Each pair, both ways round.
    twins: BTreeSet<(Region, Region)>,
    /// Each with the region whose change has made it stale.
    stale: BTreeMap<Var, Region>,
}

/// What a caller must know of a procedure. It speaks of parameters, globals and results.
#[derive(Clone, Default, PartialEq)]
struct Summary {
    changed: BTreeSet<Region>,
    globals: BTreeSet<Var>,
    /// The twins at its end.
    twins: BTreeSet<(Region, Region)>,
}

/// A use of a variable that may be stale.
pub struct Misuse {
    pub span: Span,
    pub var: Var,
    /// The region whose change has made it so.
    pub changed: Region,
}

struct Twins<'p> {
    program: &'p Program,
    summaries: Vec<Summary>,
    at: ProcedureId,
    misuse: Option<Misuse>,
}

/// Gives the positions of the parameters that each procedure changes, or the first misuse.
pub fn check(program: &Program) -> Result<Vec<Vec<usize>>, Misuse> {
    let summaries = vec![Summary::default(); program.procedures.len()];
    let mut twins = Twins { program, summaries, at: ProcedureId(0), misuse: None };
    loop {
        let before = twins.summaries.clone();
        for (id, _) in program.callees_first() {
            twins.at = id;
            let procedure = &program.procedures[id.0];
            let is_private = |var| !program.is_global(var) && !procedure.parameters.contains(&var);
            follow(&mut twins, &procedure.body, State::default(), is_private);
        }
        if let Some(misuse) = twins.misuse {
            return Err(misuse);
        }
        if twins.summaries == before || program.procedures.len() == 1 {
            break;
        }
    }
    let positions = |(procedure, summary): (&Procedure, &Summary)| {
        let is_changed = |var: &Var| summary.changed.iter().any(|region| region.root == *var);
        procedure.parameters.iter().positions(is_changed).collect()
    };
    Ok(program.procedures.iter().zip(&twins.summaries).map(positions).collect())
}

impl State {
    fn twins_of<'a>(&'a self, region: &'a Region) -> impl Iterator<Item = &'a Region> {
        let first = (region.clone(), Region { root: Var(0), path: Path::new() });
        self.twins.range(first..).take_while(move |(own, _)| own == region).map(|(_, twin)| twin)
    }

    fn link(&mut self, a: &Region, b: &Region) {
        // A region without elements holds one object, which is no copy of itself.
        if a != b || a.path.contains(&Step::Element) {
            self.twins.extend([(a.clone(), b.clone()), (b.clone(), a.clone())]);
        }
    }

    fn add_stale(&mut self, more: BTreeMap<Var, Region>) {
        more.into_iter().for_each(|(var, changed)| _ = self.stale.entry(var).or_insert(changed));
    }

    fn forget(&mut self, var: Var) {
        self.twins.retain(|(a, b)| a.root != var && b.root != var);
        self.stale.remove(&var);
    }

    /// Notes that each first region gets copies from the second, once the `replaced` variables
    /// have given up what they held.
    fn copy(&mut self, copies: Vec<(Region, Region)>, replaced: &[Var]) {
        let kin =
            |from: &Region| self.twins_of(from).chain([from]).cloned().collect::<BTreeSet<_>>();
        let copies = copies
            .into_iter()
            .map(|(to, from)| (to, self.twins_of(&from).contains(&from), kin(&from)))
            .collect_vec();
        replaced.iter().for_each(|var| self.forget(*var));
        for (at, (to, has_repeats, kin)) in copies.iter().enumerate() {
            let related = copies[..at]
                .iter()
                .filter(|(.., other)| !kin.is_disjoint(other))
                .map(|(to, ..)| to);
            let originals = kin.iter().filter(|from| !replaced.contains(&from.root));
            related
                .chain(originals)
                .chain(has_repeats.then_some(to))
                .for_each(|twin| self.link(to, twin));
        }
    }
}

impl Twins<'_> {
    fn is_visible(&self, var: Var) -> bool {
        var.0 >= self.program.variables.len()
            || self.program.is_global(var)
            || self.program.procedures[self.at.0].parameters.contains(&var)
    }

    fn read(&mut self, var: Var, span: Span, state: &State) {
        if let Some(changed) = state.stale.get(&var) {
            self.misuse.get_or_insert(Misuse { span, var, changed: changed.clone() });
        }
    }

    fn change(&mut self, region: &Region, state: &mut State) {
        let stale = state.twins_of(region).map(|twin| (twin.root, region.clone())).collect();
        state.add_stale(stale);
        if self.is_visible(region.root) {
            self.summaries[self.at.0].changed.insert(region.clone());
        }
    }

    fn call(&mut self, stmt: &Stmt, callee: ProcedureId, state: &mut State) {
        let (summary, parameters) =
            (self.summaries[callee.0].clone(), &self.program.procedures[callee.0].parameters);
        // Each region that the callee sees, with one of ours that it stands for.
        let given = parameters.iter().zip(stmt.operands());
        let given = given.flat_map(|(var, e)| copies(self.program, &whole(*var), e, &[]));
        let shared = summary
            .globals
            .iter()
            .flat_map(|var| copies(self.program, &whole(*var), &(*var).into(), &[]));
        let seen = given.chain(shared).collect_vec();
        let ours = |theirs: &Region| {
            seen.iter().filter(|(own, _)| own == theirs).map(|(_, ours)| ours.clone()).collect_vec()
        };
        for theirs in &summary.changed {
            for region in ours(theirs) {
                self.change(&region, state);
                // Only a place can take back a change, and the callee takes its objects to be distinct.
                let argument = parameters
                    .iter()
                    .position(|var| *var == theirs.root)
                    .map(|at| &stmt.operands()[at]);
                if argument.is_some_and(|e| e.root().is_none())
                    || seen.iter().filter(|(_, other)| *other == region).count() > 1
                {
                    state.add_stale([(region.root, region)].into());
                }
            }
        }
        seen.iter().for_each(|(_, region)| self.read(region.root, stmt.span, state));
        self.summaries[self.at.0].globals.extend(&summary.globals);

        // The results go by way of stand-ins, since a target may be among the arguments.
        let stands_for = |theirs: &Region| match theirs.root.0 >= self.program.variables.len() {
            true => vec![theirs.clone()],
            false => ours(theirs),
        };
        let links = summary
            .twins
            .iter()
            .flat_map(|(a, b)| stands_for(a).into_iter().cartesian_product(stands_for(b)));
        links.for_each(|link| state.copy(vec![link], &[]));
        let results = state
            .twins
            .iter()
            .map(|(own, _)| own)
            .filter(|own| own.root.0 >= self.program.variables.len());
        let moves = results.dedup().map(|from| {
            (Region { root: stmt.targets()[number_of(from.root)], ..from.clone() }, from.clone())
        });
        state.copy(moves.collect(), stmt.targets());
        (0..stmt.targets().len()).for_each(|position| state.forget(stand_in(position)));
    }

    fn leave(&mut self, stmt: &Stmt, state: &mut State) {
        let results = stmt.operands().iter().enumerate();
        state.copy(
            results
                .flat_map(|(at, e)| copies(self.program, &whole(stand_in(at)), e, &[]))
                .collect(),
            &[],
        );
        if let Some(var) = state.stale.keys().find(|var| self.is_visible(**var)) {
            self.read(*var, stmt.span, state);
        }
        let visible =
            state.twins.iter().filter(|(a, b)| self.is_visible(a.root) && self.is_visible(b.root));
        let visible = visible.cloned().collect_vec();
        self.summaries[self.at.0].twins.extend(visible);
    }
}

impl Flow for Twins<'_> {
    type State = State;

    fn join(state: &mut State, other: State) {
        state.twins.extend(other.twins);
        state.add_stale(other.stale);
    }

    fn step(&mut self, stmt: &Stmt, state: &mut State) {
        stmt.operands()
            .iter()
            .for_each(|e| e.each_var(&mut |var| self.read(var, stmt.span, state)));
        stmt.each_var(&mut |var| {
            self.summaries[self.at.0].globals.extend(self.program.is_global(var).then_some(var))
        });
        match (&stmt.action, stmt.operands()) {
            (Action::Change(edit, _), [place, ..]) => {
                let object = if *edit == Edit::Store { &place.operands()[0] } else { place };
                Region::of(object).iter().for_each(|changed| self.change(changed, state));
                state.copy(flows(self.program, stmt), &[]);
            }
            (Action::Tie(_), [a, b]) => {
                state.copy(Vec::from_iter(Region::of(a).zip(Region::of(b))), &[])
            }
            (Action::Call(_, callee, _), _) => self.call(stmt, *callee, state),
            (Action::Return(_), _) if self.at.0 > 0 => self.leave(stmt, state),
            _ if stmt.targets().iter().any(|var| self.program.variable(*var).ty.holds_object()) => {
                state.copy(flows(self.program, stmt), stmt.targets());
            }
            _ => {}
        }
    }

    fn forget(&mut self, var: Var, state: &mut State) {
        if self.program.variable(var).ty.holds_object() {
            state.forget(var);
        }
    }
}
