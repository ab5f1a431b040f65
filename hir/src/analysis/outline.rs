//! The statements of a procedure in the order of the text, each with its place among the others.

use std::collections::{BTreeSet, HashMap};
use std::ops::{Index, Range};

use super::flow::Key;
use crate::program::terms::length;
use crate::program::{Action, Stmt, Var};

/// A statement is known by its number in the order of the text. Those inside it follow it at once.
pub struct Outline<'p> {
    pub body: &'p [Stmt],
    nodes: Vec<Node<'p>>,
    numbers: HashMap<Key, usize>,
}

struct Node<'p> {
    stmt: &'p Stmt,
    /// The statement that it is in, and which of its blocks.
    parent: Option<(usize, usize)>,
    /// The number after those of the statements inside it.
    end: usize,
}

impl<'p> Outline<'p> {
    pub fn of(body: &'p [Stmt]) -> Self {
        let mut outline = Self { body, nodes: Vec::new(), numbers: HashMap::new() };
        outline.add(body, None);
        meanwhile_ir::fuse::charge(outline.nodes.len());
        outline
    }

    fn add(&mut self, block: &'p [Stmt], parent: Option<(usize, usize)>) {
        for stmt in block {
            let at = self.nodes.len();
            self.numbers.insert(stmt, at);
            self.nodes.push(Node { stmt, parent, end: at });
            for (which, inner) in stmt.blocks().iter().enumerate() {
                self.add(inner, Some((at, which)));
            }
            self.nodes[at].end = self.nodes.len();
        }
    }

    /// The numbers of all statements.
    pub fn all(&self) -> Range<usize> {
        0..self.nodes.len()
    }

    /// The number of one of its statements.
    pub fn number(&self, stmt: &Stmt) -> usize {
        self.numbers[&Key::from(stmt)]
    }

    /// The number after those of a statement and of all inside it.
    pub fn end(&self, at: usize) -> usize {
        self.nodes[at].end
    }

    /// Whether a statement is another, or lies inside it.
    pub fn is_within(&self, inner: usize, outer: usize) -> bool {
        (outer..self.end(outer)).contains(&inner)
    }

    pub fn parent(&self, at: usize) -> Option<usize> {
        self.nodes[at].parent.map(|(parent, _)| parent)
    }

    /// A statement and those around it, from the inside out.
    pub fn outwards(&self, at: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(at), |at| self.parent(*at))
    }

    /// The statement in the block of `first` that is `later` or holds it, if that comes after `first`.
    /// No run gets to `later` without passing `first`.
    pub fn follower(&self, first: usize, later: usize) -> Option<usize> {
        let is_beside = |at: &usize| self.nodes[*at].parent == self.nodes[first].parent;
        self.outwards(later).find(is_beside).filter(|at| *at > first)
    }

    /// The loops that are around `inner` and not around `outer`, from the inside out.
    pub fn loops_between(&self, outer: usize, inner: usize) -> impl Iterator<Item = usize> {
        let around = self.outwards(inner).skip(1).take_while(move |at| !self.is_within(outer, *at));
        around.filter(|at| self[*at].is_loop())
    }

    /// How often a statement runs at most after another, or in a whole run, if that is a constant.
    pub fn repeats(&self, after: Option<usize>, at: usize) -> Option<i64> {
        let around = self
            .outwards(at)
            .skip(1)
            .take_while(|at| after.is_none_or(|own| !self.is_within(own, *at)));
        let mut loops = around.filter(|at| self[*at].is_loop());
        loops.try_fold(1_i64, |times, at| {
            times.checked_mul(length(self[at].operands().first()?).small()?)
        })
    }

    /// The statements that themselves mention a variable.
    pub fn mentioning(&self, var: Var) -> Vec<usize> {
        self.all().filter(|at| self[*at].mentions(var)).collect()
    }

    /// The statement that assigns a variable before all its other mentions, and those.
    pub fn life(&self, var: Var) -> Option<(usize, Vec<usize>)> {
        let mut mentions = self.mentioning(var);
        let first = (!mentions.is_empty()).then(|| mentions.remove(0))?;
        let is_start = matches!(&self[first].action, Action::Assign(own, value) if *own == var && !value.mentions(var));
        (is_start && mentions.iter().all(|at| self.follower(first, *at).is_some()))
            .then_some((first, mentions))
    }

    /// The variables that some statements write.
    pub fn written(&self, within: Range<usize>) -> BTreeSet<Var> {
        within.flat_map(|at| self[at].written()).collect()
    }

    /// Whether a run can jump out of some statements, and go on after them.
    pub fn has_exit(&self, within: Range<usize>) -> bool {
        let has_block = |label| {
            within
                .clone()
                .any(|at| matches!(self[at].action, Action::Block(own, _) if own == label))
        };
        within.clone().any(|at| matches!(self[at].action, Action::Exit(label) if !has_block(label)))
    }
}

impl Index<usize> for Outline<'_> {
    type Output = Stmt;

    fn index(&self, at: usize) -> &Stmt {
        self.nodes[at].stmt
    }
}
