//! Finds a plan for a loop, by unfolding it a few times.
//!
//! 1. Each variable that starts as a number is taken to have few values, until it shows more.
//! 2. The others get a symbol each. From how the rounds move those, one combination is picked to
//!    count the rounds, and a variable that moves in step with others loses its symbol.
//! 3. The `invariants` of the remaining symbols are found.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use itertools::Itertools;
use meanwhile_checker::exact::algebra::{Form, Poly, Symbol};
use meanwhile_checker::exact::{Attempt, Edge, Objection, Plan, Site, Unfolding};
use meanwhile_ir::{Block, Choice, Expr, Program, Rational, Stmt, StmtKind, Unit, Units, Var};

use super::{invariants, linear};

/// The invariants of a loop and of those inside it may need each other. So often they are renewed.
const REFINEMENTS: usize = 3;

/// Makes plans for the loops of one program.
pub(super) struct Planner<'a> {
    program: &'a Program,
    units: Units<'a>,
    /// The variables that have shown many values at a loop, which may be met again.
    varying: RefCell<BTreeSet<(Unit, Var)>>,
    /// Whether a variable that is added to is first taken to have few values too.
    is_hopeful: bool,
}

impl<'a> Planner<'a> {
    pub(super) fn new(program: &'a Program, is_hopeful: bool) -> Self {
        Self { program, units: Units::of(program), varying: RefCell::default(), is_hopeful }
    }

    /// Tries plans, of which the last is the best that was found.
    pub(super) fn plan(&self, site: &Site, attempt: &mut Attempt) -> Option<()> {
        let (mut plan, mut graph) = self.with_control(site, attempt)?;
        let related = with_relations(&plan, &graph);
        if related != plan {
            (graph, plan) = (attempt(&related).ok()?, related);
        }
        let is_nested = |edge: &Edge| {
            edge.next
                .iter()
                .any(|next| next.reads(&|x| graph.binds(x) && !graph.symbols.contains(&x)))
        };
        for _ in 0..if graph.edges.iter().any(is_nested) { REFINEMENTS } else { 1 } {
            let invariants = invariants::inductive(site, &plan, &graph);
            if invariants == plan.invariants {
                break;
            }
            plan.invariants = invariants;
            graph = loop {
                match attempt(&plan) {
                    Err(Objection::Unshown(unshown)) => {
                        plan.invariants.retain(|c| !unshown.contains(c))
                    }
                    outcome => break outcome.ok()?,
                }
            };
        }
        Some(())
    }

    /// The plan with as many control variables as can be, and a symbol for each other one that changes.
    fn with_control(&self, site: &Site, attempt: &mut Attempt) -> Option<(Plan, Rc<Unfolding>)> {
        let may_change = |var: &Var| match site.unit {
            _ if self.units[site.unit].writes.contains(var) => true,
            Unit::Procedure(id) => {
                let ghosts = self.program.ghosts;
                self.program.procedure(id).has_parameter(*var)
                    || [ghosts.old, ghosts.any].contains(var)
            }
            Unit::Loop(_) => false,
        };
        let changing = site.state.keys().copied().filter(may_change).collect_vec();
        let drifting = changing.iter().filter(|var| !self.is_hopeful && self.drifts(site, **var));
        self.varying.borrow_mut().extend(drifting.map(|var| (site.unit, *var)));
        loop {
            let has_few_values = |var: &Var| {
                site.state[var].as_constant().is_some()
                    && !self.varying.borrow().contains(&(site.unit, *var))
            };
            let (control, others): (Vec<_>, Vec<_>) =
                changing.iter().copied().partition(has_few_values);
            let unit_vector =
                |k: usize| (0..others.len()).map(|j| i64::from(j == k).into()).collect();
            let plan = Plan {
                control,
                symbols: others.iter().map(|var| vec![(*var, Rational::ONE)]).collect(),
                moves: others.iter().enumerate().map(|(k, var)| (*var, unit_vector(k))).collect(),
                invariants: Vec::new(),
            };
            match attempt(&plan) {
                Err(Objection::Varies(var)) if plan.control.contains(&var) => {
                    self.varying.borrow_mut().insert((site.unit, var));
                }
                outcome => return Some((plan, outcome.ok()?)),
            }
        }
    }

    /// Whether the text shows that a variable is added to, and that no test against numbers holds it
    /// back. That saves finding it out round by round.
    fn drifts(&self, site: &Site, var: Var) -> bool {
        let (mut adds, mut is_held) = (false, false);
        let mut is_set = |value: &Expr| {
            let is_added_to = matches!(value, Expr::Sum(terms) if terms.contains(&Expr::Var(var)));
            adds |= is_added_to;
            !is_added_to && *value != Expr::Var(var)
        };
        self.units[site.unit].body.each_stmt(&mut |stmt| {
            is_held |= match &stmt.kind {
                StmtKind::Assign(target, value) if *target == var => is_set(value),
                kind if kind.target() == Some(var) => true,
                StmtKind::Call { callee, arguments, .. }
                    if site.unit == Unit::Procedure(*callee) =>
                {
                    let mut passed =
                        self.program.procedure(*callee).parameters.iter().zip(arguments);
                    passed.any(|(parameter, value)| *parameter == var && is_set(value))
                }
                StmtKind::Branch(Choice::If(cond), first, _) if !is_a_guard(first) => {
                    let mut read = Vec::new();
                    cond.each_var(&mut |var| read.push(var));
                    let is_a_number = |var: &Var| {
                        site.state.get(var).is_none_or(|value| value.as_constant().is_some())
                    };
                    read.contains(&var) && read.iter().all(is_a_number)
                }
                _ => false,
            };
        });
        adds && !is_held
    }
}

/// Whether a block only stops the run, as that before a division does.
fn is_a_guard(block: &Block) -> bool {
    matches!(block.statements[..], [Stmt { kind: StmtKind::Abort(_), .. }])
}

/// The plan with the fewest symbols, and the best counter first. `plan` has a symbol for each variable.
fn with_relations(plan: &Plan, graph: &Unfolding) -> Plan {
    // What a symbol gains on each edge, with a power of a marker to tell the edges apart.
    let marker = Symbol::Open(0);
    let gains = |k: usize| -> Poly {
        let distinct = BTreeSet::from_iter(graph.edges.iter().map(|edge| &edge.next));
        let gain = |(next, e): (&Vec<Form>, u32)| {
            (next[k].numerator() - Poly::from(graph.symbols[k])) * Poly::from(marker).pow(e)
        };
        distinct.into_iter().zip(1..).map(gain).sum()
    };
    let gains = (0..graph.symbols.len()).map(gains).collect_vec();
    let gain_of = |weights: &[Rational]| {
        gains.iter().zip(weights).map(|(gain, c)| gain.scaled(c)).sum::<Poly>()
    };

    let units = plan.moves.iter().map(|(_, unit)| unit.clone()).collect_vec();
    let counter = counter(graph, units.clone());
    let vars = || plan.moves.iter().map(|(var, _)| *var);
    let starting_at = |first: usize| {
        let (mut basis, mut spanning) = (Vec::new(), Vec::new());
        for weights in counter.iter().chain(&units[first..]).chain(&units[..first]) {
            if in_terms_of(&spanning, &gain_of(weights)).is_none() {
                spanning.push(gain_of(weights));
                basis.push(vars().zip(weights.clone()).filter(|(_, c)| !c.is_zero()).collect());
            }
        }
        let moves = vars().zip(&gains).filter(|(_, gain)| !gain.is_zero());
        let moves = moves.filter_map(|(var, gain)| Some((var, in_terms_of(&spanning, gain)?)));
        Plan { symbols: basis, moves: moves.collect(), ..plan.clone() }
    };
    // A variable that is half of a symbol would not be seen to be an integer.
    let is_whole = |plan: &Plan| plan.moves.iter().flat_map(|(_, by)| by).all(Rational::is_integer);
    (0..units.len()).map(starting_at).find(is_whole).unwrap_or_else(|| starting_at(0))
}

/// Numbers with which some polynomials add up to another.
fn in_terms_of(parts: &[Poly], whole: &Poly) -> Option<Vec<Rational>> {
    let mut rows = BTreeMap::new();
    for (column, poly) in parts.iter().chain([whole]).enumerate() {
        for (monomial, c) in poly.terms() {
            rows.entry(monomial).or_insert_with(|| vec![Form::ZERO; parts.len() + 1])[column] =
                c.clone().into();
        }
    }
    let rows = rows.into_values().sorted().dedup().collect();
    linear::solve(rows, parts.len())?.iter().map(Form::as_constant).collect()
}

/// The combination of the symbols that is best as a counter, of those that move by numbers: one that
/// rises to a limit, else one that walks between two, else one that rises.
fn counter(graph: &Unfolding, units: Vec<Vec<Rational>>) -> Option<Vec<Rational>> {
    let weights = |slack: &Poly| -> Option<Vec<Rational>> {
        graph.symbols.iter().map(|symbol| Some(slack.linear_in(*symbol)?.0)).collect()
    };
    let tests = |edge: &Edge| {
        edge.known.constraints().iter().filter_map(|c| weights(&c.slack())).collect_vec()
    };
    let tests = graph.edges.iter().map(tests).collect_vec();
    let negated = |weights: &[Rational]| weights.iter().map(|c| -c).collect_vec();
    let all = units
        .into_iter()
        .chain(tests.iter().flatten().cloned())
        .flat_map(|w| [negated(&w), w])
        .unique();

    let rated = all.filter_map(|weights| {
        let step = |edge: &Edge| {
            let gains = edge.next.iter().zip(&graph.symbols).map(|(next, x)| next - Form::from(*x));
            gains.zip(&weights).map(|(gain, c)| gain.scaled(c)).sum::<Form>().as_constant()
        };
        let steps: Vec<Rational> = graph.edges.iter().map(step).collect::<Option<_>>()?;
        let unit = steps.iter().fold(Rational::ZERO, |unit, step| unit.gcd(step));
        let count = |test: &[Rational]| {
            tests.iter().filter(|tests| tests.iter().any(|own| own == test)).count()
        };
        let (from_above, from_below) = (count(&negated(&weights)), count(&weights));
        let rank = match steps.iter().any(Rational::is_negative) {
            _ if unit.is_zero() => return None,
            false if from_above > 0 => (3, from_above),
            true if from_above.min(from_below) > 0 => (2, from_above),
            false => (1, 0),
            true => return None,
        };
        let moving = steps.iter().filter(|step| !step.is_zero()).count();
        let is_plain = weights.iter().all(|c| !c.is_negative());
        Some((
            (rank.1 * 2 > graph.edges.len(), rank, moving, is_plain),
            weights.iter().map(|c| c / &unit).collect(),
        ))
    });
    rated.min_by_key(|(rating, _)| Reverse(*rating)).map(|(_, weights)| weights)
}
