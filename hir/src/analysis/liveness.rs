//! The variables whose values may yet be read, in a program without calls.

use std::collections::{BTreeSet, HashMap};

use super::flow::Key;
use crate::program::{Action, Label, Stmt, Var};

pub type Live = BTreeSet<Var>;

#[derive(Default)]
pub struct Liveness {
    before: HashMap<Key, Live>,
    after: HashMap<Key, Live>,
    heads: HashMap<Key, Live>,
    exits: HashMap<Label, Live>,
}

impl Liveness {
    pub fn of(body: &[Stmt]) -> Self {
        let mut liveness = Self::default();
        liveness.block(body, Live::new());
        liveness
    }

    /// What is live when a statement starts.
    pub fn before(&self, stmt: &Stmt) -> &Live {
        &self.before[&Key::from(stmt)]
    }

    /// What is live once a statement has come to its end.
    pub fn after(&self, stmt: &Stmt) -> &Live {
        &self.after[&Key::from(stmt)]
    }

    /// What is live between two rounds of a loop.
    pub fn at_head(&self, stmt: &Stmt) -> &Live {
        &self.heads[&Key::from(stmt)]
    }

    fn block(&mut self, block: &[Stmt], live: Live) -> Live {
        block.iter().rfold(live, |after, stmt| {
            meanwhile_ir::fuse::charge(1 + after.len() / 4);
            self.after.insert(stmt, after.clone());
            let mut before = self.statement(stmt, after);
            stmt.operands().iter().for_each(|e| e.each_var(&mut |var| _ = before.insert(var)));
            self.before.insert(stmt, before.clone());
            before
        })
    }

    /// What is live before a statement, apart from its operands.
    fn statement(&mut self, stmt: &Stmt, mut live: Live) -> Live {
        match &stmt.action {
            Action::If(_, [yes, no]) => &self.block(yes, live.clone()) | &self.block(no, live),
            Action::Block(label, body) => {
                self.exits.insert(*label, live.clone());
                self.block(body, live)
            }
            // The analysis may be of a part of a procedure, which an exit leaves.
            Action::Exit(label) => self.exits.get(label).cloned().unwrap_or_default(),
            Action::Return(_) | Action::Stop(_) | Action::Refuse(_) => Live::new(),
            Action::Loop(body) => self.repeat(stmt, body, Live::new()),
            Action::Each(_, collection, body) => {
                if collection.root().is_some() {
                    collection.each_var(&mut |var| _ = live.insert(var));
                }
                self.repeat(stmt, body, live)
            }
            _ => {
                stmt.targets().iter().for_each(|var| _ = live.remove(var));
                live
            }
        }
    }

    fn repeat(&mut self, stmt: &Stmt, body: &[Stmt], mut head: Live) -> Live {
        head.extend(self.heads.remove(&Key::from(stmt)).unwrap_or_default());
        loop {
            let mut start = self.block(body, head.clone());
            stmt.targets().iter().for_each(|item| _ = start.remove(item));
            if start.is_subset(&head) {
                self.heads.insert(stmt, head.clone());
                return head;
            }
            head.extend(start);
        }
    }
}
