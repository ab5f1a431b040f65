//! The conditions on its inputs that the author of a program probably takes for granted.
//!
//! Integers count things, so they are positive. And a program often has a whole of which the other
//! inputs are parts: the `n` of `Uniform(1, n)`, the `r + b` of `Bernoulli(r/(r + b))`, or the `n` of
//! `while (a < n)`. These are only guesses, and an answer repeats the one that it uses.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use meanwhile_frontend::write_cond;
use meanwhile_ir::{Choice, Cond, Distribution, Expr, Relation, StmtKind, Task, Var};

use crate::api::Problem;

/// With more integer inputs than this, a condition on each is too long to be of use.
const MAX_INPUTS: usize = 6;
/// How many wholes are tried.
const MAX_WHOLES: usize = 2;

/// One comparison of a condition.
#[derive(Clone, PartialEq)]
pub(super) enum Part {
    /// An input is at least this number.
    AtLeast(Var, i64),
    /// An input is at most the sum of these others.
    Within(Var, BTreeSet<Var>),
}

impl Part {
    /// The next best to dropping it.
    pub(super) fn weaker(&self) -> Option<Self> {
        if let Self::AtLeast(var, 1) = self { Some(Self::AtLeast(*var, 0)) } else { None }
    }

    fn condition(&self) -> Cond {
        match self {
            Self::AtLeast(var, least) => {
                Cond::Compare(Expr::Var(*var), Relation::AtLeast, Expr::Number((*least).into()))
            }
            Self::Within(var, whole) => {
                let sum = Expr::Sum(whole.iter().copied().map(Expr::Var).collect());
                Cond::Compare(Expr::Var(*var), Relation::AtMost, sum)
            }
        }
    }
}

/// That all the parts hold.
pub(super) fn condition(parts: &[Part]) -> Cond {
    Cond::And(parts.iter().map(Part::condition).collect())
}

/// The same in PWHILE's syntax.
pub(super) fn text(parts: &[Part], problem: &Problem) -> String {
    write_cond(&condition(parts), problem.program())
}

/// The conditions to try, the most natural first. None has a part that is assumed already.
pub(super) fn conditions(problem: &Problem) -> Vec<Vec<Part>> {
    let task = problem.task();
    let integers = task.inputs().into_iter().filter(|var| !task.program.is_param(*var));
    let integers = integers.collect_vec();
    if integers.len() > MAX_INPUTS {
        return Vec::new();
    }
    let positive = integers.iter().map(|var| Part::AtLeast(*var, 1));
    let within = |whole: BTreeSet<Var>| {
        let others = integers.iter().filter(|var| !whole.contains(var));
        positive.clone().chain(others.map(|var| Part::Within(*var, whole.clone()))).collect()
    };
    let wholes = wholes(task, &integers).into_iter().take(MAX_WHOLES);
    let mut all: Vec<Vec<Part>> = [positive.clone().collect()].into();
    all.extend(wholes.map(within));
    for parts in &mut all {
        parts.retain(|part| !problem.rules_out(&Cond::Not(part.condition().into())));
    }
    all.retain(|parts| !parts.is_empty());
    all.dedup();
    all
}

/// The sets of inputs whose sum may be a whole: first those of draws, and then those of tests.
fn wholes(task: &Task, integers: &[Var]) -> Vec<BTreeSet<Var>> {
    let mut origins = Origins(integers.iter().map(|var| (*var, [*var].into())).collect());
    let (mut of_draws, mut of_tests) = (Vec::new(), Vec::new());
    for id in task.reachable() {
        task.program.procedure(id).body.each_stmt(&mut |stmt| match &stmt.kind {
            StmtKind::Assign(var, value) => origins.note(*var, value),
            StmtKind::Call { callee, arguments, .. } => {
                let parameters = &task.program.procedure(*callee).parameters;
                parameters.iter().zip(arguments).for_each(|(var, value)| origins.note(*var, value));
            }
            StmtKind::Draw(
                _,
                Distribution::Uniform(_, whole) | Distribution::Hypergeometric(whole, ..),
            ) => of_draws.push(origins.of(whole)),
            StmtKind::Draw(_, Distribution::Discrete(cases)) => {
                of_draws.extend(cases.iter().filter_map(|(p, _)| Some(origins.of(divisor(p)?))));
            }
            StmtKind::Branch(Choice::Coin(p), ..) => {
                of_draws.extend(divisor(p).map(|whole| origins.of(whole)));
            }
            StmtKind::Branch(Choice::If(test), ..) => {
                of_tests.extend(greater_sides(test).into_iter().map(|side| origins.of(side)));
            }
            _ => {}
        });
    }
    let is_of_use = |whole: &BTreeSet<Var>| (1..integers.len()).contains(&whole.len());
    of_draws.into_iter().chain(of_tests).filter(is_of_use).unique().collect()
}

/// For each variable, the integer inputs that its first value is made of.
struct Origins(BTreeMap<Var, BTreeSet<Var>>);

impl Origins {
    fn note(&mut self, var: Var, value: &Expr) {
        let inputs = self.of(value);
        self.0.entry(var).or_insert(inputs);
    }

    fn of(&self, expr: &Expr) -> BTreeSet<Var> {
        let mut inputs = BTreeSet::new();
        expr.each_var(&mut |var| inputs.extend(self.0.get(&var).into_iter().flatten()));
        inputs
    }
}

/// What a probability is divided by, if anything.
fn divisor(probability: &Expr) -> Option<&Expr> {
    let mut found = None;
    probability.any(&mut |part| {
        if let Expr::Inverse(divisor) = part {
            found = Some(&**divisor);
        }
        found.is_some()
    });
    found
}

/// The greater side of each inequality that must hold for a test to pass.
fn greater_sides(test: &Cond) -> Vec<&Expr> {
    match test {
        // `0 < a` says nothing of what lies below `a`.
        Cond::Compare(lesser, Relation::Less | Relation::AtMost, greater)
        | Cond::Compare(greater, Relation::Greater | Relation::AtLeast, lesser)
            if !matches!(lesser, Expr::Number(_)) =>
        {
            vec![greater]
        }
        Cond::And(all) => all.iter().flat_map(greater_sides).collect(),
        _ => Vec::new(),
    }
}
