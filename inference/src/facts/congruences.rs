//! Facts such as "`x` is even", by an abstract interpretation of their own.
//!
//! They serve to round linear facts: an even `x >= 1` is at least 2, so `while (x != 0) { x -= 2 }`
//! keeps `x >= 0`. A congruence is only stated where some bound was rounded by it.

use std::collections::BTreeMap;

use meanwhile_backends::polyhedron;
use meanwhile_ir::algebra::{Atom, Cube, Function, Poly, Rational, Symbol, Test};
use meanwhile_ir::transformer::{ProgramContext, Transition, Update};
use meanwhile_ir::{Block, Point, Stmt, StmtKind, Stop, Unit, Var};

use crate::tuning::MAX_FACT_MODULUS;

/// The integers that leave `remainder` on division by `modulus`. With the modulus 0 it is one integer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Class {
    modulus: i64,
    remainder: i64,
}

impl Class {
    /// `None` for all integers, and for a class whose numbers are too long to be of use.
    fn new(modulus: i64, remainder: i64) -> Option<Self> {
        let remainder = remainder.checked_rem_euclid(modulus).unwrap_or(remainder);
        (modulus != 1 && modulus.max(remainder.saturating_abs()) <= MAX_FACT_MODULUS)
            .then_some(Self { modulus, remainder })
    }

    fn join(self, other: Self) -> Option<Self> {
        let modulus = gcd(gcd(self.modulus, other.modulus), self.remainder - other.remainder);
        Self::new(modulus, self.remainder)
    }
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

/// The class of each variable that has one.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
struct Classes(BTreeMap<Var, Class>);

impl Classes {
    /// The classes that a cube fixes by comparing a remainder such as `n % 2`.
    fn refined(mut self, cube: &Cube, cx: &ProgramContext) -> Result<Self, Stop> {
        for e in cube.atoms().iter().flat_map(|atom| atom.form().arguments_of(Function::Floor)) {
            let [(monomial, share)] = e.iter().as_slice() else { continue };
            let ([Symbol::Var(var)], Some(modulus @ 2..)) = (&monomial[..], share.recip().to_i64())
            else {
                continue;
            };
            let rest = (e - Function::Floor.of(e.clone())).scaled(&modulus.into());
            let least = polyhedron::lower_bound(cube, &rest, cx.budget)?.and_then(|b| b.to_i64());
            let most = polyhedron::lower_bound(cube, &-&rest, cx.budget)?.and_then(|b| b.to_i64());
            let (least, most) = (least.unwrap_or(0), most.map_or(modulus - 1, i64::saturating_neg));
            if least == most && !self.0.contains_key(var) {
                self.0.extend(Class::new(modulus, least).map(|class| (*var, class)));
            }
        }
        Ok(self)
    }

    /// The class of a polynomial, in which only the linear summands are looked into.
    fn of(&self, value: &Poly) -> Option<Class> {
        let mut sum = Class::new(0, 0)?;
        for (monomial, c) in value.iter() {
            let c = c.to_i64().filter(|c| c.saturating_abs() <= MAX_FACT_MODULUS)?;
            let Class { modulus, remainder } = match &monomial[..] {
                [] => Class { modulus: 0, remainder: 1 },
                [Symbol::Var(var)] if self.0.contains_key(var) => self.0[var],
                all if all.iter().all(Symbol::is_integer) => Class { modulus: 1, remainder: 0 },
                _ => return None,
            };
            sum = Class::new(gcd(sum.modulus, c * modulus), sum.remainder + c * remainder)?;
        }
        Some(sum)
    }

    fn with(mut self, var: Var, class: Option<Class>) -> Self {
        self.0.remove(&var);
        self.0.extend(class.map(|class| (var, class)));
        self
    }
}

/// What holds after either of two edges, where `None` is an edge that no run takes.
fn join(a: Option<Classes>, b: Option<Classes>) -> Option<Classes> {
    let (Some(a), Some(b)) = (&a, &b) else { return a.or(b) };
    let both = a.0.iter().filter_map(|(var, class)| Some((*var, class.join(*b.0.get(var)?)?)));
    Some(Classes(both.collect()))
}

/// The classes at each point. Only the entry procedure starts with any, and only if nothing calls it.
pub(super) struct Congruences(Vec<Classes>);

impl Congruences {
    pub(super) fn of(cx: &ProgramContext, entry_is_called: bool) -> Result<Self, Stop> {
        let mut walk = Walk {
            cx,
            points: vec![Classes::default(); cx.task.program.points],
            heads: BTreeMap::new(),
        };
        for (index, procedure) in cx.task.program.procedures.iter().enumerate() {
            let mut start = None;
            if index == cx.task.entry.0 && !entry_is_called {
                for cube in cx.domain()? {
                    start = join(start, Some(Classes::default().refined(&cube, cx)?));
                }
            }
            walk.block(&procedure.body, Some(start.unwrap_or_default()), &mut None)?;
        }
        Ok(Self(walk.points))
    }

    /// The atom with its bound moved to the nearest value that its form can have, if that moves it.
    pub(super) fn rounded(&self, point: Point, atom: &Atom) -> Option<Atom> {
        let class = self.0[point.0].of(&atom.slack()).filter(|_| !atom.is_strict())?;
        let gain = (class.modulus > 1 && class.remainder > 0).then_some(class.remainder)?;
        Test::non_negative(&atom.slack().plus(-gain)).atom()
    }

    /// The atoms which say that a variable is in its class.
    pub(super) fn atoms(&self, point: Point, var: Var) -> impl Iterator<Item = Atom> {
        let slacks = self.0[point.0].0.get(&var).into_iter().flat_map(move |class| {
            let x = Poly::var(var).plus(-class.remainder);
            match Rational::from(class.modulus) {
                modulus if modulus.is_zero() => vec![-&x, x],
                modulus => {
                    vec![Function::Floor.of(x.scaled(&modulus.recip())).scaled(&modulus) - x]
                }
            }
        });
        slacks.filter_map(|slack| Test::non_negative(&slack).atom())
    }
}

struct Walk<'a> {
    cx: &'a ProgramContext<'a>,
    points: Vec<Classes>,
    /// Where each loop stood when it was last left. Starting afresh would take a time that is
    /// exponential in its depth.
    heads: BTreeMap<Point, Classes>,
}

impl Walk<'_> {
    /// The classes after a block. Those at each `break` in it are joined to `breaks`.
    fn block(
        &mut self,
        block: &Block,
        mut known: Option<Classes>,
        breaks: &mut Option<Classes>,
    ) -> Result<Option<Classes>, Stop> {
        self.points[block.start.0] = known.clone().unwrap_or_default();
        for stmt in &block.statements {
            let Some(before) = known else { break };
            self.cx.budget.spend(5 + before.0.len())?;
            known = self.stmt(stmt, before, breaks)?;
            self.points[stmt.end.0] = known.clone().unwrap_or_default();
        }
        Ok(known)
    }

    fn stmt(
        &mut self,
        stmt: &Stmt,
        mut before: Classes,
        breaks: &mut Option<Classes>,
    ) -> Result<Option<Classes>, Stop> {
        let cx = self.cx;
        let update = |before: Classes, var: Var, transitions: Vec<Transition>| {
            let classes = transitions.iter().map(|transition| match &transition.update {
                Update::Value(value) => before.of(value),
                Update::Within(_) => None,
            });
            let class = classes.reduce(|a, b| a?.join(b?)).flatten();
            Some(before.with(var, class))
        };
        Ok(match &stmt.kind {
            StmtKind::Assign(var, value) => update(before, *var, cx.assigning(value)?),
            StmtKind::Draw(var, distribution) => {
                update(before, *var, cx.drawing(*var, distribution)?)
            }
            StmtKind::Load(var, ..) => Some(before.with(*var, None)),
            StmtKind::Call { target, callee, .. } => {
                let writes = &cx.units[Unit::Procedure(*callee)].writes;
                before.0.retain(|var, _| Some(*var) != *target && !writes.contains(var));
                Some(before)
            }
            StmtKind::Branch(choice, first, second) => {
                let mut after = None;
                for (block, guards) in [first, second].into_iter().zip(cx.branch_guards(choice)?) {
                    let mut start = None;
                    for guard in &guards {
                        start = join(start, Some(before.clone().refined(guard, cx)?));
                    }
                    after = join(after, self.block(block, start, breaks)?);
                }
                after
            }
            StmtKind::Loop(body) => {
                let mut head = join(Some(before), self.heads.remove(&body.start));
                loop {
                    let mut left = None;
                    let next = join(head.clone(), self.block(body, head.clone(), &mut left)?);
                    if next == head {
                        self.heads.extend(head.map(|head| (body.start, head)));
                        break left;
                    }
                    head = next;
                }
            }
            StmtKind::Break => {
                *breaks = join(breaks.take(), Some(before));
                None
            }
            StmtKind::Return(_) | StmtKind::Abort(_) | StmtKind::Discard => None,
            StmtKind::NewArray(..)
            | StmtKind::Resize(..)
            | StmtKind::Store { .. }
            | StmtKind::Tick(_)
            | StmtKind::Step => Some(before),
        })
    }
}
