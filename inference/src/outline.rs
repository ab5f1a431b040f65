//! Reads off a loop or procedure what its bound may look like.
//!
//! The walk goes backwards like ET, but carries only the comparisons and the quantities that it
//! meets, each rewritten in terms of the state at the start of the unit.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use meanwhile_ir::algebra::{Atom, Cube, Function, Poly, Rational, Symbol, Term, Test};
use meanwhile_ir::transformer::{Post, ProgramContext, Transition, Update};
use meanwhile_ir::{
    Block, Choice, Distribution, Expr, Measure, ProcedureId, Stmt, StmtKind, Stop, Unit, Var,
};

use crate::facts::Liveness;
use crate::tuning::{MAX_CALL_DEPTH, MAX_CLUES};

/// What a polynomial `e` tells about the bound, most telling first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Clue {
    /// The post or a cost has another formula where `e >= 0` than elsewhere, as `max(e, 0)` has.
    Breakpoint,
    /// `e` is added to a variable, so its sign says which way that moves.
    Step,
    /// The program tests `e >= 0`.
    Test,
    /// A test on a drawn value can go both ways on one side of `e >= 0` only.
    Odds,
    /// The next round tests `e >= 0`, or has a breakpoint there, in a variable that this round does not.
    NextRound,
    /// A probability or a cost has the denominator `e`.
    Denominator,
}

type Clues = BTreeSet<(Clue, Poly)>;

/// All that the text of a unit suggests, for one post.
#[derive(Debug, Clone, Default)]
pub(crate) struct Outline {
    clues: Clues,
    /// The control variables: those that tests, probabilities, costs or other variables read. The
    /// rest are totals, which only add up.
    pub(crate) control: BTreeSet<Var>,
    /// Whether a probability depends on the state.
    pub(crate) has_varying_odds: bool,
    /// Whether something shrinks by a factor.
    pub(crate) divides: bool,
    /// The variables that grow by a factor.
    pub(crate) multiplied: BTreeSet<Var>,
    /// For each variable that is stepped, the number of which every step is a multiple.
    pub(crate) strides: BTreeMap<Var, Rational>,
}

impl Outline {
    pub(crate) fn of(
        cx: &ProgramContext,
        liveness: &Liveness,
        unit: Unit,
        post: &Post,
        ticks: bool,
    ) -> Result<Self, Stop> {
        let mut walk = Walk {
            cx,
            liveness,
            post,
            ticks,
            outline: Self::default(),
            at_break: breakpoints(&post.at_break),
            calls: Vec::from_iter(match unit {
                Unit::Procedure(id) => Some(id),
                Unit::Loop(_) => None,
            }),
            callees: BTreeMap::new(),
            in_callee: false,
        };
        let mut clues = walk.block(cx.units[unit].body, Clues::new())?;
        if matches!(unit, Unit::Loop(_)) {
            // A second walk shows what this round's tests mean for the state a round earlier.
            let form = |e: &Poly| Test::non_negative(e).atom().map(|atom| atom.form().clone());
            let compared: Clues = clues
                .iter()
                .filter(|(kind, _)| matches!(kind, Clue::Breakpoint | Clue::Test))
                .cloned()
                .collect();
            let known: BTreeSet<_> = compared.iter().map(|(_, e)| form(e)).collect();
            let earlier = walk.block(cx.units[unit].body, compared)?.into_iter();
            let new = earlier.filter(|(kind, e)| {
                matches!(kind, Clue::Breakpoint | Clue::Test) && !known.contains(&form(e))
            });
            clues.extend(
                new.filter(|(_, e)| matches!(e.symbols().exactly_one(), Ok(Symbol::Var(_))))
                    .map(|(_, e)| (Clue::NextRound, e)),
            );
        }
        walk.outline.clues = clues;
        Ok(walk.outline)
    }

    /// Takes in a cost that each round has on top of those in the text.
    pub(crate) fn add_cost(&mut self, cost: &Term) {
        self.control.extend(cost.vars());
        self.clues.extend(breakpoints(cost).into_iter().filter(|(_, e)| e.degree() == 1));
    }

    /// Whether a probability has an integer in its denominator, or depends on how wide a range is.
    pub(crate) fn has_integer_denominator(&self) -> bool {
        self.clues(Clue::Denominator).chain(self.clues(Clue::Odds)).any(Poly::is_integer)
    }

    /// The polynomials of one kind of clue, the shortest first.
    pub(crate) fn clues(&self, kind: Clue) -> impl Iterator<Item = &Poly> {
        let of_kind = self.clues.iter().filter(move |(other, _)| *other == kind).map(|(_, e)| e);
        of_kind.sorted_by_key(|e| {
            (e.size() - usize::from(!e.constant().is_zero()), e.constant().abs())
        })
    }
}

/// The test that a loop starts with and leaves by at once if it fails, with the block that it guards.
pub(crate) fn guard_of(body: &Block) -> Option<(&Choice, &Block)> {
    let first = body.statements.iter().find(|stmt| !matches!(stmt.kind, StmtKind::Step))?;
    let StmtKind::Branch(choice @ Choice::If(_), guarded, otherwise) = &first.kind else {
        return None;
    };
    matches!(otherwise.statements.as_slice(), [only] if matches!(only.kind, StmtKind::Break))
        .then_some((choice, guarded))
}

/// The value that an update gives `var`, or the ends of the range that it picks from.
pub(crate) fn extremes(var: Var, update: Update) -> Vec<Poly> {
    match update {
        Update::Value(value) => vec![value],
        Update::Within(support) => {
            let ends = support.atoms().iter().filter_map(|atom| atom.slack().linear_in(var));
            ends.map(|(slope, rest)| rest.scaled(&-slope.recip())).collect()
        }
    }
}

fn breakpoints(term: &Term) -> Clues {
    term.atoms().map(|atom| (Clue::Breakpoint, atom.as_lower().slack())).take(MAX_CLUES).collect()
}

fn denominators(term: &Term) -> impl Iterator<Item = (Clue, Poly)> {
    let below = term.pieces().flat_map(|(_, poly)| poly.arguments_of(Function::Inverse));
    below.map(|e| (Clue::Denominator, e.clone()))
}

fn tests<'a>(cubes: impl IntoIterator<Item = &'a Cube>) -> impl Iterator<Item = (Clue, Poly)> {
    cubes
        .into_iter()
        .flat_map(Cube::atoms)
        .map(Atom::as_lower)
        .map(|atom| (Clue::Test, atom.slack()))
}

struct Walk<'a> {
    cx: &'a ProgramContext<'a>,
    liveness: &'a Liveness,
    post: &'a Post,
    ticks: bool,
    outline: Outline,
    at_break: Clues,
    calls: Vec<ProcedureId>,
    callees: BTreeMap<ProcedureId, Clues>,
    in_callee: bool,
}

impl Walk<'_> {
    fn block(&mut self, block: &Block, mut clues: Clues) -> Result<Clues, Stop> {
        if self.cx.facts.points[block.start.0].is_none() {
            return Ok(Clues::new());
        }
        for stmt in block.statements.iter().rev() {
            self.cx.budget.spend(10 + 5 * clues.len())?;
            clues = self.stmt(stmt, clues)?;
            clues.retain(|(kind, e)| {
                let plain =
                    |s: &Symbol| !s.is_compound() || (*kind == Clue::Test && s.is_integer());
                e.degree() == 1 && e.symbols().all(plain)
            });
            while clues.len() > MAX_CLUES {
                clues.pop_last();
            }
        }
        Ok(clues)
    }

    fn controls(&mut self, expr: &Expr) {
        expr.each_var(&mut |var| _ = self.outline.control.insert(var));
    }

    fn probability(&mut self, p: &Expr, clues: &mut Clues) -> Result<(), Stop> {
        self.controls(p);
        p.each_var(&mut |_| self.outline.has_varying_odds = true);
        let p = self.cx.convert().term(p)?;
        clues.extend(denominators(&p));
        // Waiting for an event of probability `k/n` takes `n/k` rounds, so `k` is a denominator too.
        let rest = Term::from(Poly::from(1)) - &p;
        for mut odds in [p, rest].into_iter().filter_map(|p| p.as_poly().cloned()) {
            if let Some(below) = odds.arguments_of(Function::Inverse).pop_first().cloned() {
                odds = odds.cleared(&below, self.cx.budget)?;
            }
            if odds.degree() == 1 {
                clues.insert((Clue::Denominator, odds.scaled(&odds.content().abs().recip())));
            }
        }
        Ok(())
    }

    fn stmt(&mut self, stmt: &Stmt, mut clues: Clues) -> Result<Clues, Stop> {
        let (cx, live) = (self.cx, self.liveness.at(stmt.end));
        match &stmt.kind {
            StmtKind::Assign(var, _) if !live.contains(var) => {}
            StmtKind::Assign(var, value) => {
                return self.update(*var, cx.assigning(value)?, clues);
            }
            StmtKind::Draw(var, distribution) => return self.draw(*var, distribution, clues),
            StmtKind::Load(var, ..) => return self.update(*var, Transition::anything(), clues),
            StmtKind::Call { target, callee, arguments } => {
                clues.retain(|(_, e)| !e.reads(&|var| Some(var) == *target));
                arguments.iter().for_each(|argument| self.controls(argument));
                let parameters = &cx.task.program.procedure(*callee).parameters;
                let Some((_, values)) = cx.convert().values(&arguments.iter().collect_vec())?.pop()
                else {
                    return Ok(clues);
                };
                self.outline.divides |=
                    values.iter().any(|value| !value.arguments_of(Function::Floor).is_empty());
                if self.calls.first() == Some(callee) {
                    for (var, value) in parameters.iter().zip(&values) {
                        self.note_stride(*var, &(value - Poly::var(*var)));
                    }
                }
                let bind = |symbol: &Symbol| {
                    Some(
                        values[parameters.iter().position(|p| *symbol == Symbol::Var(*p))?].clone(),
                    )
                };
                for (_, e) in self.callee(*callee)? {
                    clues.insert((Clue::Breakpoint, e.substitute(&bind, cx.budget)?));
                }
            }
            StmtKind::Branch(choice, first, second) => {
                let mut both = self.block(first, clues.clone())?;
                both.append(&mut self.block(second, clues)?);
                match choice {
                    Choice::If(cond) => {
                        cond.each_var(&mut |var| _ = self.outline.control.insert(var));
                        both.extend(tests(&cx.branch_guards(choice)?[0]));
                    }
                    Choice::Coin(p) => self.probability(p, &mut both)?,
                    Choice::Demon => {}
                }
                return Ok(both);
            }
            StmtKind::Loop(body) => {
                // An inner loop has no cost and no effect where its guard fails, which is a breakpoint.
                let guard =
                    guard_of(body).map(|(choice, _)| cx.branch_guards(choice)).transpose()?;
                let outer = std::mem::replace(&mut self.at_break, clues);
                clues = self.block(body, Clues::new())?;
                clues.append(&mut std::mem::replace(&mut self.at_break, outer));
                clues.extend(
                    tests(guard.iter().flat_map(|guard| &guard[0]))
                        .map(|(_, e)| (Clue::Breakpoint, e)),
                );
            }
            StmtKind::Break => return Ok(self.at_break.clone()),
            StmtKind::Return(value) if self.in_callee => {
                return Ok(breakpoints(&cx.convert().term(value)?));
            }
            StmtKind::Return(value) => {
                if self.post.at_return.reads(&|var| var == Var::RESULT) {
                    self.controls(value);
                    return self.update(
                        Var::RESULT,
                        cx.assigning(value)?,
                        breakpoints(&self.post.at_return),
                    );
                }
                return Ok(breakpoints(&self.post.at_return));
            }
            StmtKind::Tick(cost) if self.ticks && cx.task.measure == Measure::Cost => {
                self.controls(cost);
                let context = cx.facts.points[stmt.end.0].clone().unwrap_or_default();
                let cost = cx.convert().positive_part(cost, &context)?;
                clues.extend(breakpoints(&cost).into_iter().chain(denominators(&cost)));
            }
            StmtKind::Abort(_) | StmtKind::Discard => clues.clear(),
            StmtKind::NewArray(..)
            | StmtKind::Resize(..)
            | StmtKind::Store { .. }
            | StmtKind::Tick(_)
            | StmtKind::Step => {}
        }
        Ok(clues)
    }

    /// The comparisons at the entry of a callee.
    fn callee(&mut self, id: ProcedureId) -> Result<Clues, Stop> {
        if self.calls.contains(&id) || self.calls.len() > MAX_CALL_DEPTH {
            return Ok(Clues::new());
        }
        if !self.callees.contains_key(&id) {
            self.calls.push(id);
            let outer = std::mem::replace(&mut self.in_callee, true);
            let mut clues = self.block(&self.cx.task.program.procedure(id).body, Clues::new())?;
            self.in_callee = outer;
            self.calls.pop();
            clues.retain(|(kind, _)| *kind != Clue::Denominator);
            self.callees.insert(id, clues);
        }
        Ok(self.callees[&id].clone())
    }

    fn draw(&mut self, var: Var, distribution: &Distribution, clues: Clues) -> Result<Clues, Stop> {
        let cx = self.cx;
        let mut clues = self.update(var, cx.drawing(var, distribution)?, clues)?;
        match distribution {
            Distribution::Discrete(cases) => {
                cases.iter().try_for_each(|(p, _)| self.probability(p, &mut clues))?
            }
            Distribution::Geometric(p) => self.probability(p, &mut clues)?,
            Distribution::Binomial(trials, p) => {
                self.outline.divides |= !matches!(trials, Expr::Number(_));
                self.probability(p, &mut clues)?;
            }
            Distribution::Uniform(lo, hi) => {
                for (_, ends) in cx.convert().values(&[lo, hi])? {
                    let width = (&ends[1] - &ends[0]).plus(1);
                    self.outline.has_varying_odds |= width.degree() > 0;
                    clues.insert((Clue::Denominator, width));
                }
            }
            Distribution::Hypergeometric(..) | Distribution::Choose(..) => {}
        }
        distribution.arguments().into_iter().for_each(|argument| self.controls(argument));
        Ok(clues)
    }

    /// Notes what flows into `var`, and whether it grows by a step or by a factor.
    fn note_value(&mut self, var: Var, value: &Poly, clues: &mut Clues) {
        let step = match value.linear_in(var) {
            Some((slope, step)) if slope.is_one() => {
                clues.insert((Clue::Step, step.clone()));
                step
            }
            scaled => {
                self.outline
                    .multiplied
                    .extend(scaled.filter(|(slope, _)| *slope > 1.into()).map(|_| var));
                value.clone()
            }
        };
        self.note_stride(var, &(value - Poly::var(var)));
        self.outline.divides |= !step.arguments_of(Function::Floor).is_empty();
        step.collect_vars(&mut self.outline.control);
    }

    fn note_stride(&mut self, var: Var, step: &Poly) {
        let known = self.outline.strides.get(&var).cloned().unwrap_or_default();
        // The content of a polynomial is the greatest common divisor of its coefficients.
        let both = step * Poly::var(var) + Poly::from(known);
        self.outline.strides.extend((!both.is_zero()).then(|| (var, both.content().abs())));
    }

    /// The clues before `var` is set. A draw from a range stands for the ends of the range.
    fn update(
        &mut self,
        var: Var,
        transitions: Vec<Transition>,
        after: Clues,
    ) -> Result<Clues, Stop> {
        let (x, is_var) = (Symbol::Var(var), |other| other == var);
        let (moved, mut clues): (Clues, Clues) =
            after.into_iter().partition(|(_, e)| e.reads(&is_var));
        for Transition { guard, update } in transitions.into_iter().take(MAX_CLUES / 4) {
            guard.collect_vars(&mut self.outline.control);
            let ranged = matches!(update, Update::Within(_));
            let kind = if ranged { Clue::Breakpoint } else { Clue::Test };
            clues.extend(tests([&guard]).map(|(_, e)| (kind, e)));
            if let Update::Value(value) = &update {
                self.note_value(var, value, &mut clues);
            }
            let values = extremes(var, update);
            for ((kind, e), value) in moved.iter().cartesian_product(&values) {
                let kind = if ranged && *kind == Clue::Test { Clue::Odds } else { *kind };
                clues.insert((kind, e.replace(&x, value, self.cx.budget)?));
            }
        }
        Ok(clues)
    }
}
