//! Turns a loop into a graph by a plan, and verifies that the plan describes every visit.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use itertools::Itertools;
use meanwhile_ir::{Rational, Unit};

use super::path::{Flow, Path, Trail};
use crate::exact::advice::{Advice, Counsel, Objection, Plan, Site};
use crate::exact::algebra::{
    Constraint, Form, Gap, Region, Symbol, is_defined, meter, with_equations,
};
use crate::exact::pieces::substituted;
use crate::exact::trace::{Edge, Range, Term, Unfolding};
use crate::exact::values::State;

/// The most values of one control variable, and the most nodes.
const MAX_VALUES: usize = 40;
const MAX_NODES: usize = 600;

/// Takes a path through one round. Those that come back to the head are the ones that go onward.
pub type Round<'a> = dyn Fn(&mut Trail, Path) -> Result<Flow, Gap> + 'a;

/// The paths that leave a loop, which a path arrives at.
pub fn through(
    unit: Unit,
    entry: &Path,
    round: &Round,
    trail: &mut Trail,
    counsel: &Counsel,
) -> Result<Flow, Gap> {
    let site = Site { unit, state: &entry.state, known: &entry.known, first: trail.symbols };
    let (mark, recorded) = (trail.mark(), counsel.record.borrow().len());
    let mut last = Err(Gap::Outside("a loop has no plan"));
    counsel.advisor.plan(&site, &mut |plan| {
        trail.rewind(mark);
        counsel.record.borrow_mut().truncate(recorded);
        counsel.record.borrow_mut().push(Advice::Plan(plan.clone()));
        let (flow, graph) = match (Unfolder { entry, plan, site: &site }).unfold(round, trail) {
            Ok((graph, flow)) => (Ok(flow), Ok(graph)),
            Err(Objection::Gap(gap)) => (Err(gap.clone()), Err(gap.into())),
            Err(objection) => {
                (Err(Gap::Outside("a loop does not follow its plan")), Err(objection))
            }
        };
        // An advisor may run this under a meter of its own, whose tripping must not go unseen.
        last = meter::check().map_err(Gap::from).and(flow);
        graph
    });
    last
}

struct Unfolder<'a> {
    entry: &'a Path,
    plan: &'a Plan,
    site: &'a Site<'a>,
}

impl Unfolder<'_> {
    fn unfold(&self, round: &Round, trail: &mut Trail) -> Result<(Rc<Unfolding>, Flow), Objection> {
        let mut graph = Unfolding {
            first: trail.symbols,
            symbols: self.plan.symbols.iter().map(|_| trail.new_symbol()).collect(),
            invariants: self.plan.invariants.clone(),
            ..Unfolding::default()
        };
        let zeros = vec![Form::ZERO; graph.symbols.len()];
        let is_in_scope = |invariant: &Constraint| {
            !invariant.reads(&|x| match x {
                Symbol::Random(number) => number >= trail.symbols,
                _ => matches!(x, Symbol::Open(_) | Symbol::Bound(_)),
            }) && is_defined(&invariant.slack().into(), &Region::default())
        };
        let mut unshown = self.unshown(&zeros, &self.entry.known)?;
        unshown
            .extend(graph.invariants.iter().filter(|invariant| !is_in_scope(invariant)).cloned());

        let place = trail.binders.len();
        let head = trail.bind(self.entry, Range::Visits(Rc::default()), &graph.invariants);
        let symbols = graph.symbols.iter().map(|symbol| Form::from(*symbol)).collect_vec();
        let mut nodes = Nodes::default();
        nodes.number(self.control(&self.entry.state)?, self.plan)?;
        let mut leaving = Flow::default();
        // The newest node comes first, so that a variable with too many values soon shows.
        while let Some((from, values)) = nodes.open.pop() {
            graph
                .nodes
                .extend((graph.nodes.len()..nodes.numbers.len()).map(|_| trail.new_symbol()));
            let mut path = Path { state: self.state(&values, &symbols)?, ..head.clone() };
            path.chance.piece.value = graph.nodes[from].into();
            let Flow { onward, broken, returned } = round(trail, path)?;
            for Path { chance, known, state, .. } in onward {
                let (values, next) = (self.control(&state)?, self.symbols(&state)?);
                let expected = self.state(&values, &next)?;
                if let Some(var) = expected.keys().find(|var| expected.get(var) != state.get(var)) {
                    return Err(Objection::Varies(*var));
                }
                unshown.extend(self.unshown(&next, &known)?);
                let next = symbols
                    .iter()
                    .zip(next)
                    .map(|(symbol, next)| as_a_step(symbol, next, &known))
                    .collect();
                let (to, reads) = (nodes.number(values, self.plan)?, reads(&chance, place, trail));
                graph.edges.push(Edge { from, to, next, chance, known, reads });
            }
            leaving.broken.extend(broken);
            leaving.returned.extend(returned);
        }
        if !unshown.is_empty() {
            return Err(Objection::Unshown(unshown.into_iter().collect()));
        }
        let exits = leaving.broken.iter().chain(&leaving.returned);
        graph.exits = exits.map(|path| (path.chance.clone(), path.known.clone())).collect();
        let graph = Rc::new(graph);
        trail.binders[place].range = Range::Visits(graph.clone());
        Ok((graph, leaving))
    }

    /// The values of the control variables.
    fn control(&self, state: &State) -> Result<Vec<Rational>, Objection> {
        let value =
            |var| state.get(var).and_then(Form::as_constant).filter(|value| value.bits() <= 32);
        self.plan.control.iter().map(|var| value(var).ok_or(Objection::Varies(*var))).collect()
    }

    /// The values of the loop's symbols, which must be integers.
    fn symbols(&self, state: &State) -> Result<Vec<Form>, Objection> {
        let symbol = |parts: &Vec<(_, Rational)>| {
            let mut sum = Form::ZERO;
            for (var, c) in parts {
                let (now, before) =
                    state.get(var).zip(self.entry.state.get(var)).ok_or(Objection::Varies(*var))?;
                sum = sum + (now - before).scaled(c);
            }
            match parts.iter().find(|(_, c)| !c.is_integer() && sum.as_integer().is_none()) {
                Some((var, _)) => Err(Objection::Varies(*var)),
                None => Ok(sum),
            }
        };
        self.plan.symbols.iter().map(symbol).collect()
    }

    /// The state that the plan gives for a node and for values of the symbols.
    fn state(&self, control: &[Rational], symbols: &[Form]) -> Result<State, Objection> {
        let mut state = self.entry.state.clone();
        for (var, coefficients) in &self.plan.moves {
            let value = state.get_mut(var).ok_or(Objection::Varies(*var))?;
            *value =
                &*value + symbols.iter().zip(coefficients).map(|(x, c)| x.scaled(c)).sum::<Form>();
        }
        state.extend(
            self.plan.control.iter().zip(control).map(|(var, value)| (*var, value.clone().into())),
        );
        Ok(state)
    }

    /// The invariants that are not shown for these values of the symbols.
    fn unshown(&self, values: &[Form], known: &Region) -> Result<BTreeSet<Constraint>, Gap> {
        let image =
            |x| (0..values.len()).find(|k| self.site.symbol(*k) == x).map(|k| values[k].clone());
        let is_shown =
            |invariant| substituted(invariant, &image).is_ok_and(|after| known.shows(&after));
        Ok(self.plan.invariants.iter().filter(|invariant| !is_shown(invariant)).cloned().collect())
    }
}

/// The nodes that have been met, by the values of the control variables.
#[derive(Default)]
struct Nodes {
    numbers: BTreeMap<Vec<Rational>, usize>,
    /// Those from which no round has been run yet.
    open: Vec<(usize, Vec<Rational>)>,
}

impl Nodes {
    fn number(&mut self, values: Vec<Rational>, plan: &Plan) -> Result<usize, Objection> {
        if let Some(number) = self.numbers.get(&values) {
            return Ok(*number);
        }
        let number = self.numbers.len();
        self.open.push((number, values.clone()));
        self.numbers.insert(values, number);
        let count =
            |k: usize| self.numbers.keys().map(|values| &values[k]).sorted().dedup().count();
        match (0..plan.control.len()).filter(|_| number >= MAX_VALUES).max_by_key(|k| count(*k)) {
            Some(k) if count(k) > MAX_VALUES || number >= MAX_NODES => {
                Err(Objection::Varies(plan.control[k]))
            }
            _ => Ok(number),
        }
    }
}

/// A symbol's next value as the symbol plus a number, if it is that in the region. So where `x` is 0,
/// `max(x - 1, 0)` is a step by 0.
fn as_a_step(symbol: &Form, next: Form, region: &Region) -> Form {
    let step = &next - symbol;
    let fixed = step.as_constant().or_else(|| with_equations(&step, region).ok()?.as_constant());
    fixed.map_or(next, |step| symbol + Form::from(step))
}

/// The symbols that a chance and its sums depend on, from the one at `place` on.
fn reads(chance: &Term, place: usize, trail: &Trail) -> BTreeSet<Symbol> {
    let (mut symbols, mut term) = (BTreeSet::new(), chance);
    loop {
        symbols.extend(term.piece.value.symbols());
        symbols.extend(term.piece.guards.iter().flat_map(|guard| guard.slack().symbols()));
        let Some(inner) = term.under.filter(|inner| *inner != place) else { return symbols };
        symbols.extend(match &trail.binders[inner].range {
            Range::Draw(_, law) => law.symbols(),
            Range::Visits(graph) => graph.reads(),
        });
        term = &trail.binders[inner].approach;
    }
}
