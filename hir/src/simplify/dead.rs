//! Drops the statements and the parameters on which no result, step or stop depends.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::mem;

use crate::analysis::flow::Key;
use crate::program::{Action, Block, Builder, Label, Program, Stmt, Var, each_stmt};

/// The variables whose values are still needed.
type Live = BTreeSet<Var>;

struct Liveness<'p> {
    program: &'p Program,
    /// The globals that a needed statement reads. They count as needed everywhere.
    globals: HashSet<Var>,
    exits: HashMap<Label, Live>,
    /// What was needed at the head of each loop when it was last followed.
    heads: HashMap<Key, Live>,
    needed: HashSet<Key>,
    /// What the needed statements of the innermost labelled block do.
    effects: BTreeSet<Effect>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Effect {
    Write(Var),
    Exit(Label),
    Other,
}

pub fn sweep(program: &mut Program) {
    let mut liveness = Liveness {
        program,
        globals: HashSet::new(),
        exits: HashMap::new(),
        heads: HashMap::new(),
        needed: HashSet::new(),
        effects: BTreeSet::new(),
    };
    loop {
        let before = liveness.globals.len();
        program
            .procedures
            .iter()
            .for_each(|procedure| _ = liveness.block(&procedure.body, &mut Live::new()));
        if liveness.globals.len() == before {
            break;
        }
    }
    let needed = liveness.needed;
    program.procedures.iter_mut().for_each(|procedure| retain(&mut procedure.body, &needed));
    drop_parameters(program);
}

fn retain(block: &mut Block, needed: &HashSet<Key>) {
    let mut keeps =
        block.iter().map(|stmt| needed.contains(&Key::from(stmt))).collect::<Vec<_>>().into_iter();
    block.iter_mut().flat_map(Stmt::blocks_mut).for_each(|inner| retain(inner, needed));
    block.retain(|_| keeps.next() == Some(true));
}

fn drop_parameters(program: &mut Program) {
    let mentions = program.mentions();
    let is_used = |(at, var): (usize, &Var)| at == 0 || mentions[var.0] > 1;
    let used: Vec<Vec<_>> = (program.procedures.iter().enumerate())
        .map(|(at, procedure)| procedure.parameters.iter().map(|var| is_used((at, var))).collect())
        .collect();
    fn keep<T>(all: &mut Vec<T>, used: &[bool]) {
        *all = mem::take(all)
            .into_iter()
            .zip(used)
            .filter_map(|(one, is_used)| is_used.then_some(one))
            .collect();
    }
    program
        .procedures
        .iter_mut()
        .zip(&used)
        .for_each(|(procedure, used)| keep(&mut procedure.parameters, used));
    Builder::rewrite(program, |b, mut stmt| {
        if let Action::Call(_, callee, arguments) = &mut stmt.action {
            keep(arguments, &used[callee.0]);
        }
        b.block.push(stmt);
    });
}

impl Liveness<'_> {
    /// Follows a block backwards, and says whether any of it is needed.
    fn block(&mut self, block: &[Stmt], live: &mut Live) -> bool {
        let mut is_needed = false;
        for stmt in block.iter().rev() {
            meanwhile_ir::fuse::charge(1);
            if self.statement(stmt, live) {
                is_needed = true;
                self.needed.insert(stmt);
                self.effects.extend(match stmt.action {
                    Action::If(..) | Action::Block(..) | Action::Each(..) => None,
                    Action::Exit(label) => Some(Effect::Exit(label)),
                    Action::Assign(..) | Action::Change(..) => {
                        stmt.written().next().map(Effect::Write)
                    }
                    _ => Some(Effect::Other),
                });
                self.read(stmt, live);
            }
        }
        is_needed
    }

    fn read(&mut self, stmt: &Stmt, live: &mut Live) {
        for operand in stmt.operands() {
            operand.each_var(&mut |var| {
                _ = if self.program.is_global(var) {
                    self.globals.insert(var)
                } else {
                    live.insert(var)
                }
            });
        }
    }

    fn statement(&mut self, stmt: &Stmt, live: &mut Live) -> bool {
        let is_used = stmt.written().any(|var| live.contains(&var) || self.globals.contains(&var));
        stmt.targets().iter().for_each(|var| _ = live.remove(var));
        match &stmt.action {
            Action::Assign(..) | Action::Change(..) | Action::Draw(..) => {
                is_used || stmt.is_risky_draw()
            }
            Action::If(_, [yes, no]) => {
                let mut other = live.clone();
                let is_needed = self.block(yes, live) | self.block(no, &mut other);
                live.extend(other);
                is_needed
            }
            Action::Block(label, body) => {
                self.exits.insert(*label, live.clone());
                let (outer, after) = (mem::take(&mut self.effects), live.clone());
                self.block(body, live);
                // A search whose outcome nothing uses only decides when to leave its own block.
                let mut own = mem::replace(&mut self.effects, outer);
                own.remove(&Effect::Exit(*label));
                let is_idle = own.iter().all(|effect| matches!(effect, Effect::Write(var) if !after.contains(var) && !self.program.is_global(*var)));
                if is_idle {
                    *live = after
                } else {
                    self.effects.extend(own)
                }
                !is_idle
            }
            Action::Exit(label) => {
                live.clone_from(&self.exits[label]);
                true
            }
            Action::Return(_) | Action::Stop(_) | Action::Refuse(_) => {
                live.clear();
                true
            }
            Action::Loop(body) => {
                live.clear();
                self.repeat(stmt, body, true, live)
            }
            Action::Each(_, collection, body) => {
                // A loop that changes its own collection may stop the run, or never end.
                let mut is_changed = false;
                each_stmt(body, &mut |inner| {
                    is_changed |= inner.written().any(|var| collection.root() == Some(var))
                });
                self.effects.extend(is_changed.then_some(Effect::Other));
                self.repeat(stmt, body, is_changed, live)
            }
            Action::Call(..)
            | Action::Step
            | Action::Tick(_)
            | Action::Print(_)
            | Action::Tie(_) => true,
        }
    }

    fn repeat(&mut self, stmt: &Stmt, body: &[Stmt], mut is_needed: bool, live: &mut Live) -> bool {
        live.extend(self.heads.remove(&Key::from(stmt)).unwrap_or_default());
        loop {
            let mut start = live.clone();
            is_needed |= self.block(body, &mut start);
            stmt.targets().iter().for_each(|item| _ = start.remove(item));
            if is_needed && stmt.operands().iter().any(|collection| collection.root().is_some()) {
                self.read(stmt, &mut start);
            }
            if start.is_subset(live) {
                self.heads.insert(stmt, live.clone());
                return is_needed;
            }
            live.extend(start);
        }
    }
}
