//! Splits a variable that is used for two things.
//!
//! Two writes belong to one *web* if some read may see either. Each web becomes a variable, and each
//! block gets a label that no other has.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use petgraph::unionfind::UnionFind;

use crate::analysis::flow::{Flow, Key, follow};
use crate::program::blocks::change_each;
use crate::program::terms::substitute;
use crate::program::{Action, Builder, Program, Stmt, Var};

struct Webs {
    /// The number of each statement that gives a variable a value.
    writes: HashMap<Key, usize>,
    /// One of the writes that each read may see.
    reads: HashMap<(Key, Var), usize>,
    webs: UnionFind<usize>,
}

impl Flow for Webs {
    /// For each variable, the writes that it may have its value from.
    type State = BTreeMap<Var, BTreeSet<usize>>;

    fn join(state: &mut Self::State, other: Self::State) {
        other.into_iter().for_each(|(var, writes)| state.entry(var).or_default().extend(writes));
    }

    fn step(&mut self, stmt: &Stmt, state: &mut Self::State) {
        for operand in stmt.operands() {
            operand.each_var(&mut |var| {
                for write in state.get(&var).into_iter().flatten() {
                    let first = self.reads.entry((stmt, var)).or_insert(*write);
                    self.webs.union(*first, *write);
                }
            });
        }
        for var in stmt.targets() {
            state.insert(*var, [self.writes[&Key::from(stmt)]].into());
        }
    }

    fn forget(&mut self, var: Var, state: &mut Self::State) {
        state.remove(&var);
    }
}

pub fn split(program: &Program) -> Program {
    let mut writes = HashMap::new();
    program.each_stmt(&mut |stmt| _ = writes.insert(Key::from(stmt), writes.len()));
    let mut webs = Webs { webs: UnionFind::new(writes.len()), writes, reads: HashMap::new() };
    follow(&mut webs, program.body(), BTreeMap::new(), |_| true);

    let (mut names, mut taken, mut labels) = (HashMap::new(), BTreeSet::new(), BTreeSet::new());
    Builder::from_copy(program).rebuilt(program, |b, original, mut stmt| {
        let mut name = |var: Var, write: usize| {
            let new = || if taken.insert(var) { var } else { b.program.twin(var) };
            *names.entry(webs.webs.find(write)).or_insert_with(new)
        };
        for operand in stmt.operands_mut() {
            let seen = |var| webs.reads.get(&(Key::from(original), var)).copied();
            *operand = substitute(operand, |var| Some(name(var, seen(var)?).into()));
        }
        for var in stmt.targets_mut() {
            *var = name(*var, webs.writes[&Key::from(original)]);
        }
        if let Action::Block(label, body) = &mut stmt.action
            && !labels.insert(*label)
        {
            let old = Action::Exit(std::mem::replace(label, b.program.label()));
            change_each(body, &mut |inner| {
                if inner.action == old {
                    inner.action = Action::Exit(*label);
                }
            });
        }
        b.block.push(stmt);
    })
}
