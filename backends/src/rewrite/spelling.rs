//! The shortest of many ways to write a value.
//!
//! The caller says how a value may be written in terms of others: as a sum of its parts, as a
//! product of its factors, and so on. Each value is a class of an e-graph, and each way a node in it.
//! So a part that many ways share is worked on once, ways may refer to each other in circles, and
//! one extraction picks the best combination of them all.

use std::collections::{BTreeMap, VecDeque};

use egg::{CostFunction, EGraph, Extractor, Id, Language, RecExpr};
use indexmap::IndexSet;
use meanwhile_ir::{Expr, Rational};
use rustc_hash::FxBuildHasher;

use super::graph::without_a_clock;

/// One way to write a value of type `T`.
#[derive(Debug, Clone)]
pub enum Way<T> {
    /// As the best way to write another value.
    As(T),
    /// As an operator with these operands. The expression shows the operator, and has stand-ins for
    /// the operands: `Sum([0, 0])` for a sum of two.
    Apply(Expr, Vec<Way<T>>),
}

/// Only so many values get all their ways. Later ones get the plain one.
const MAX_CHOICES: usize = 400;

/// The shortest expression for `root`. `ways` gives those for one value: all that it knows if it is
/// told to choose, and else one that does not lead in a circle.
pub fn shortest<T: Ord + Clone>(
    root: T,
    mut ways: impl FnMut(&T, bool) -> Vec<Way<T>>,
) -> Option<Expr> {
    let mut graph = Graph {
        egraph: EGraph::default(),
        operators: IndexSet::default(),
        classes: BTreeMap::new(),
        open: VecDeque::new(),
    };
    let (root, mut seen) = (graph.add(Way::As(root)), 0);
    while let Some((value, class)) = graph.open.pop_front() {
        seen += 1;
        for way in ways(&value, seen <= MAX_CHOICES) {
            let node = graph.add(way);
            graph.egraph.union(class, node);
        }
    }
    without_a_clock(|| graph.egraph.rebuild());
    let (length, best) = Extractor::new(&graph.egraph, Length(&graph.operators)).find_best(root);
    (length < UNWRITTEN).then(|| graph.expr(&best, best.root()))
}

/// An operator by its number and with its operands, or a value by its number.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Node(Label, Vec<Id>);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Label {
    Operator(usize),
    Value(usize),
}

struct Graph<T> {
    egraph: EGraph<Node, ()>,
    operators: IndexSet<Expr, FxBuildHasher>,
    classes: BTreeMap<T, Id>,
    /// The values whose ways have not been asked for yet.
    open: VecDeque<(T, Id)>,
}

impl<T: Ord + Clone> Graph<T> {
    fn add(&mut self, way: Way<T>) -> Id {
        match way {
            Way::Apply(operator, operands) => {
                let operands = operands.into_iter().map(|operand| self.add(operand)).collect();
                self.egraph
                    .add(Node(Label::Operator(self.operators.insert_full(operator).0), operands))
            }
            Way::As(value) if let Some(class) = self.classes.get(&value) => *class,
            Way::As(value) => {
                let class = self.egraph.add(Node(Label::Value(self.classes.len()), Vec::new()));
                self.classes.insert(value.clone(), class);
                self.open.push_back((value, class));
                class
            }
        }
    }

    fn expr(&self, best: &RecExpr<Node>, id: Id) -> Expr {
        let Node(Label::Operator(operator), operands) = &best[id] else {
            unreachable!("a value that has no way is never the shortest")
        };
        let mut expr = self.operators[*operator].clone();
        let slots = expr.operands_mut().into_iter().zip(operands);
        slots.for_each(|(slot, operand)| *slot = self.expr(best, *operand));
        expr
    }
}

/// About the number of characters, with a little more for what is harder to read.
struct Length<'a>(&'a IndexSet<Expr, FxBuildHasher>);

/// The length of a value that has no way to be written.
const UNWRITTEN: usize = usize::MAX / 2;

impl CostFunction<Node> for Length<'_> {
    type Cost = usize;

    fn cost<C: FnMut(Id) -> usize>(
        &mut self,
        Node(label, operands): &Node,
        mut cost_of: C,
    ) -> usize {
        let Label::Operator(operator) = label else { return UNWRITTEN };
        let digits = |integer: Rational| 1 + integer.bits() as usize * 3 / 10;
        let own = match &self.0[*operator] {
            Expr::Number(number) if number.is_integer() => digits(number.clone()),
            Expr::Number(number) => digits(number.numerator()) + 3 + digits(number.denominator()),
            Expr::Sum(_) => 2 * operands.len() + 1,
            Expr::Product(_) => operands.len().max(2) - 1,
            Expr::Power(..) | Expr::Exponential(..) => 2,
            Expr::Inverse(_) => 3,
            // The minus of a term in a sum stands where its plus would.
            Expr::Neg(_) => 0,
            Expr::Special(_, parts) if !parts.is_empty() => 6 + operands.len(),
            Expr::Harmonic(_) | Expr::Div(..) | Expr::Bracket(_) => 4,
            _ => 1,
        };
        operands.iter().fold(own, |sum, operand| (sum + cost_of(*operand)).min(UNWRITTEN))
    }
}

impl Language for Node {
    type Discriminant = Label;

    fn discriminant(&self) -> Label {
        self.0
    }

    fn matches(&self, other: &Self) -> bool {
        self.0 == other.0 && self.1.len() == other.1.len()
    }

    fn children(&self) -> &[Id] {
        &self.1
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.1
    }
}
