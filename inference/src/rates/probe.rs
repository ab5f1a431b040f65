//! One round of a unit on a power whose base is a symbol, with a guide that only guesses.
//!
//! An inner loop is skipped, or unrolled if it calls the recursion. A call of the unit itself is worth
//! the power, and any other is followed. Nothing that comes of this is taken for true.

use meanwhile_ir::algebra::{Cube, Poly, Symbol, Term};
use meanwhile_ir::transformer::{Guide, Post, Site, Summary};
use meanwhile_ir::{Stmt, StmtKind, Stop, Unit, Var};

use crate::failure::Failure;
use crate::problem::Problem;
use crate::store::Request;
use crate::tuning::{MAX_CALL_DEPTH, UNROLLED_ROUNDS};

/// A unit, and the exponent that is tried on it.
pub(super) struct Probe<'a> {
    pub(super) problem: Problem<'a>,
    pub(super) request: &'a Request,
    pub(super) exponent: &'a Poly,
}

impl Probe<'_> {
    /// The symbol for the base. It is a ghost, which no statement reads.
    pub(super) fn base(&self) -> Symbol {
        Symbol::Var(self.problem.cx.task.program.ghosts.old)
    }

    pub(super) fn power(&self) -> Result<Poly, Stop> {
        let exponent = self.exponent.filter(|monomial| !monomial.is_empty());
        Poly::powers([(self.base().into(), exponent)], self.problem.cx.budget)
    }

    /// That the base is not 0, so that the laws of exponents apply.
    pub(super) fn given(&self) -> Cube {
        self.request
            .given
            .clone()
            .with_non_negative(&Poly::from(self.base()).plus(-1))
            .unwrap_or_default()
    }

    /// What `next` in the next round, or in each recursive call, is worth at the start: if the demon
    /// always takes its first option, and if it takes its last.
    pub(super) fn run(&self, next: &Term) -> Result<Vec<Term>, Failure> {
        let counts_result = matches!(self.request.unit, Unit::Procedure(_))
            && self.request.post.at_return.reads(&|var| var == Var::RESULT);
        let at_return = if counts_result { Poly::var(Var::RESULT).into() } else { Term::ZERO };
        let mut guide = Guess {
            probe: self,
            next,
            counts_result,
            takes_last: false,
            met_a_demon: false,
            depth: 0,
        };
        let post = Post { at_break: Term::ZERO, at_return };
        let mut all = vec![guide.pass(self.request.unit, &post, next.clone())?];
        if guide.met_a_demon {
            guide.takes_last = true;
            all.push(guide.pass(self.request.unit, &post, next.clone())?);
        }
        Ok(all)
    }
}

struct Guess<'a> {
    probe: &'a Probe<'a>,
    next: &'a Term,
    /// Whether a recursive call gives its worth as its result. If not, it adds it like a cost.
    counts_result: bool,
    takes_last: bool,
    met_a_demon: bool,
    /// How many calls have been followed to get here.
    depth: usize,
}

impl Guess<'_> {
    fn pass(&mut self, unit: Unit, post: &Post, pre: Term) -> Result<Term, Failure> {
        let request = Request::value(self.probe.request.direction, unit, post.clone());
        let summary = Summary { given: self.probe.given(), ..request.with_pre(pre) };
        let cx = self.probe.problem.cx;
        cx.transform(&summary, self)
    }

    fn calls_the_unit(&self, unit: Unit) -> bool {
        let (problem, mut found) = (self.probe.problem, false);
        let Unit::Procedure(own) = self.probe.request.unit else { return false };
        problem.cx.units[unit].body.each_stmt(&mut |stmt| {
            found |= matches!(&stmt.kind, StmtKind::Call { callee, .. } if problem.calls.together(own, *callee));
        });
        found
    }
}

impl Guide for Guess<'_> {
    type Error = Failure;

    fn summarise(&mut self, site: &Site, post: &Post) -> Result<Term, Failure> {
        let (problem, budget) = (self.probe.problem, self.probe.problem.cx.budget);
        let returning = |value: &Poly| post.at_return.assign(Var::RESULT, value, budget);
        match site.unit {
            Unit::Loop(_) if self.calls_the_unit(site.unit) => (0..UNROLLED_ROUNDS)
                .try_fold(Term::ZERO, |later, _| self.pass(site.unit, post, later)),
            Unit::Loop(_) => Ok(post.at_break.clone()),
            unit if unit == self.probe.request.unit => {
                let worth = site.bind(self.next, budget)?;
                if !self.counts_result {
                    return Ok(returning(&Poly::ZERO)? + worth);
                }
                let (at_zero, at_one) = (returning(&Poly::ZERO)?, returning(&1.into())?);
                Ok((at_one - &at_zero).times(&worth, budget)? + at_zero)
            }
            unit if self.depth >= MAX_CALL_DEPTH
                || (problem.is_recursive(unit) && !self.calls_the_unit(unit)) =>
            {
                Ok(returning(&Poly::ZERO)?)
            }
            unit => {
                self.depth += 1;
                let pre = self.pass(unit, post, Term::ZERO);
                self.depth -= 1;
                Ok(site.bind(&pre?, budget)?)
            }
        }
    }

    fn dominate(
        &mut self,
        stmt: &Stmt,
        _: &Cube,
        options: &[(Cube, Term)],
    ) -> Result<Term, Failure> {
        self.met_a_demon = true;
        let option = if self.takes_last { options.last() } else { options.first() };
        let term = option.map(|(_, term)| term.clone()).unwrap_or_default();
        match &stmt.kind {
            StmtKind::Draw(var, _) | StmtKind::Load(var, ..) => {
                Ok(term.assign(*var, &1.into(), self.probe.problem.cx.budget)?)
            }
            _ => Ok(term),
        }
    }

    fn cut(&mut self, _: &Stmt, _: &Cube, term: Term) -> Result<Term, Failure> {
        Ok(term)
    }
}
