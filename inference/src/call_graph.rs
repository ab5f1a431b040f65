//! Which procedures are recursive, and with which others.

use meanwhile_ir::{ProcedureId, Program, Unit, Units};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

/// For each recursive procedure, the number of its group of mutually recursive ones.
#[derive(Debug)]
pub(crate) struct CallGraph(Vec<Option<usize>>);

impl CallGraph {
    pub(crate) fn of(program: &Program, units: &Units) -> Self {
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: Vec<NodeIndex> = program.procedures.iter().map(|_| graph.add_node(())).collect();
        for &caller in &nodes {
            for callee in &units[Unit::Procedure(ProcedureId(caller.index()))].callees {
                graph.add_edge(caller, nodes[callee.0], ());
            }
        }
        let mut groups = vec![None; nodes.len()];
        for (number, members) in kosaraju_scc(&graph).iter().enumerate() {
            if members.len() > 1 || graph.contains_edge(members[0], members[0]) {
                members.iter().for_each(|member| groups[member.index()] = Some(number));
            }
        }
        Self(groups)
    }

    pub(crate) fn is_recursive(&self, id: ProcedureId) -> bool {
        self.0[id.0].is_some()
    }

    /// Whether each of the two can end up calling the other.
    pub(crate) fn together(&self, a: ProcedureId, b: ProcedureId) -> bool {
        self.is_recursive(a) && self.0[a.0] == self.0[b.0]
    }

    /// Whether the unit is a loop that holds a recursive call, and so cannot be solved by itself.
    pub(crate) fn is_entangled(&self, unit: Unit, units: &Units) -> bool {
        matches!(unit, Unit::Loop(_))
            && units[unit].callees.iter().any(|callee| self.together(*callee, units[unit].owner))
    }
}
