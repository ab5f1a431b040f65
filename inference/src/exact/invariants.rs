//! Inequalities that hold at every visit to a loop. They are guessed from its tests and from the
//! signs of its variables, and those that some round breaks are dropped, as in Houdini.

use std::collections::BTreeSet;

use itertools::Itertools;
use meanwhile_checker::exact::algebra::{Constraint, Form, Poly, Region, meter};
use meanwhile_checker::exact::{Plan, Site, Unfolding, substituted};

/// The candidates that hold at the start, and that every edge of the graph keeps.
pub(super) fn inductive(site: &Site, plan: &Plan, graph: &Unfolding) -> Vec<Constraint> {
    let holds = |candidate: &Constraint, values: &[Form], known: &Region| {
        let image =
            |x| graph.symbols.iter().position(|symbol| *symbol == x).map(|k| values[k].clone());
        substituted(candidate, &image).is_ok_and(|after| known.shows(&after))
    };
    let zeros = vec![Form::ZERO; graph.symbols.len()];
    let mut kept = candidates(site, plan, graph);
    kept.retain(|candidate| holds(candidate, &zeros, site.known));

    let edges = graph.edges.iter().map(|edge| (&edge.next, edge.known.constraints()));
    let edges = BTreeSet::from_iter(edges);
    while meter::check().is_ok() {
        let before = kept.len();
        for (next, known) in &edges {
            if let Some(known) = Region::default().and(&kept).meet(known) {
                kept.retain(|candidate| holds(candidate, next, &known));
            }
        }
        if kept.len() == before {
            break;
        }
    }
    // Every test of a sign pays for each invariant, so those that follow from the others go.
    let mut essential = Region::default().and(&kept).constraints().to_vec();
    for candidate in essential.clone() {
        if site.known.and(essential.iter().filter(|other| **other != candidate)).shows(&candidate) {
            essential.retain(|other| *other != candidate);
        }
    }
    essential
}

fn candidates(site: &Site, plan: &Plan, graph: &Unfolding) -> Vec<Constraint> {
    let regions = graph
        .edges
        .iter()
        .map(|edge| &edge.known)
        .chain(graph.exits.iter().map(|(_, known)| known));
    let tested = regions.flat_map(Region::constraints).sorted().dedup().map(Constraint::slack);
    let value = |(var, by): &(_, Vec<_>)| {
        let moved = graph.symbols.iter().zip(by).map(|(symbol, c)| Poly::from(*symbol).scaled(c));
        Some(site.state[var].as_poly()? + moved.sum::<Poly>())
    };
    // A symbol that is set to a draw has the draw's range.
    let drawn = graph.edges.iter().flat_map(|edge| {
        let pairs =
            graph.symbols.iter().zip(&edge.next).cartesian_product(edge.known.constraints());
        pairs.filter_map(|((symbol, next), known)| {
            let draw = next
                .symbols()
                .pop_last()
                .filter(|x| graph.binds(*x) && !graph.symbols.contains(x))?;
            let (slope, rest) =
                next.as_poly()?.linear_in(draw).filter(|(slope, _)| slope.abs().is_one())?;
            let outcome = (Poly::from(*symbol) - rest).scaled(&slope);
            Form::from(known.slack()).with(draw, outcome).ok()?.as_poly().cloned()
        })
    });
    let slacks = tested
        .chain(drawn)
        .chain(plan.moves.iter().filter_map(value))
        .chain(graph.symbols.iter().map(|x| (*x).into()));
    let is_usable = |slack: &Poly| {
        let is_own = |x| graph.symbols.contains(&x);
        slack.degree() == 1
            && slack.is_integer()
            && slack.reads(&is_own)
            && !slack.reads(&|x| graph.binds(x) && !is_own(x))
    };
    // A count of some of the rounds is at most the count of all.
    let behind =
        graph.symbols.iter().skip(1).map(|x| Poly::from(graph.symbols[0]) - Poly::from(*x));
    // A test that lets a round start is off by that round's step at the end of it.
    let longest =
        (0..graph.symbols.len()).filter_map(|k| graph.steps(k)).flatten().map(i64::abs).max();
    let offsets = [-1, 0, 1, longest.unwrap_or(1)];
    let near = |slack: Poly| {
        [-&slack, slack].into_iter().cartesian_product(offsets).map(|(slack, by)| slack.plus(by))
    };
    slacks
        .map(|slack| Constraint::non_negative(&slack).slack())
        .filter(is_usable)
        .flat_map(near)
        .chain(behind)
        .map(|slack| Constraint::non_negative(&slack))
        .sorted()
        .dedup()
        .collect()
}
