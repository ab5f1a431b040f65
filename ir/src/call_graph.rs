//! Which procedures are recursive, and with which others.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::effects::{Unit, Units};
use crate::program::{ProcedureId, Program};

/// The cycles of a directed graph on the numbers from 0.
#[derive(Debug)]
pub struct Cycles(
    /// For each node on a cycle, the number of its strongly connected component.
    Vec<Option<usize>>,
);

impl Cycles {
    /// The cycles of a graph with so many nodes. An edge to a node that it lacks is left out.
    pub fn of(nodes: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let mut graph = DiGraph::<(), ()>::new();
        let indices: Vec<NodeIndex> = (0..nodes).map(|_| graph.add_node(())).collect();
        for (from, to) in edges.into_iter().filter(|(from, to)| *from.max(to) < nodes) {
            graph.add_edge(indices[from], indices[to], ());
        }
        let mut components = vec![None; nodes];
        for (number, members) in kosaraju_scc(&graph).iter().enumerate() {
            if members.len() > 1 || graph.contains_edge(members[0], members[0]) {
                members.iter().for_each(|member| components[member.index()] = Some(number));
            }
        }
        Self(components)
    }

    /// Whether some cycle goes through both nodes.
    pub fn join(&self, a: usize, b: usize) -> bool {
        self.component(a).is_some() && self.component(a) == self.component(b)
    }

    /// The number of the component of a node, if it lies on a cycle.
    pub fn component(&self, node: usize) -> Option<usize> {
        self.0.get(node).copied().flatten()
    }
}

/// The groups of mutually recursive procedures.
#[derive(Debug)]
pub struct CallGraph(Cycles);

impl CallGraph {
    /// The call graph of a program.
    pub fn of(program: &Program, units: &Units) -> Self {
        let calls = |caller| {
            let callees = units[Unit::Procedure(ProcedureId(caller))].callees.iter();
            callees.map(move |callee| (caller, callee.0))
        };
        let count = program.procedures.len();
        Self(Cycles::of(count, (0..count).flat_map(calls)))
    }

    /// Whether the procedure can end up calling itself.
    pub fn is_recursive(&self, id: ProcedureId) -> bool {
        self.together(id, id)
    }

    /// Whether each of the two can end up calling the other.
    pub fn together(&self, a: ProcedureId, b: ProcedureId) -> bool {
        self.0.join(a.0, b.0)
    }

    /// Whether the unit is a loop that holds a recursive call, and so cannot be solved by itself.
    pub fn is_entangled(&self, unit: Unit, units: &Units) -> bool {
        matches!(unit, Unit::Loop(_))
            && units[unit].callees.iter().any(|callee| self.together(*callee, units[unit].owner))
    }
}
