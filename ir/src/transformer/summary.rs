//! Summaries of loops and procedures, and the rule for using them.
//!
//! `docs/upper-bounds.md` argues each rule from the meaning of the language.

use super::{Inequality, Obstacle, ProgramContext, Purpose};
use crate::algebra::{Cube, Poly, Symbol, Term};
use crate::{
    Block, Budget, Direction, Expr, ProcedureId, Span, Stmt, Stop, Unit, Var, VariableKind, fuse,
};

/// What a run is worth at each way out of a unit.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Post {
    /// Where it leaves the loop.
    pub at_break: Term,
    /// Where it returns [`Var::RESULT`].
    pub at_return: Term,
}

/// The claim that `pre` bounds `ET[unit](post)` wherever `given` holds.
///
/// Variables that the unit cannot write are logical: the claim is for all their values.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Summary {
    /// The side from which it does so.
    pub direction: Direction,
    /// The loop or procedure.
    pub unit: Unit,
    /// Whether the unit's own costs count.
    pub ticks: bool,
    /// The range of the logical variables.
    pub given: Cube,
    /// What a run is worth afterwards.
    pub post: Post,
    /// What it is worth beforehand, at most or at least.
    pub pre: Term,
}

/// How summaries bound a loop or a call: `frame` plus the posts times their coefficients bound what
/// follows it, so `frame` plus the pres times the same bound what it is worth.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Use {
    /// Summaries, by their numbers, with their coefficients.
    pub parts: Vec<(usize, Term)>,
    /// What passes by unchanged.
    pub frame: Term,
    /// For a lower bound, a summary which shows that the frame gets through. Only a frame that is
    /// not positive can do without one.
    pub termination: Option<usize>,
}

/// A place where a unit is run.
#[derive(Debug, Clone)]
pub struct Site<'a> {
    /// The loop or the callee.
    pub unit: Unit,
    /// The statement; the start of the program has none.
    pub stmt: Option<&'a Stmt>,
    /// Its place in the source.
    pub span: Span,
    /// Whether the unit's costs count here, and it can have some.
    pub ticks: bool,
    /// What holds before.
    pub before: Cube,
    /// What holds where the loop is left, unless it never is.
    pub at_break: Option<Cube>,
    /// What holds where the unit returns, unless it never does.
    pub at_return: Option<Cube>,
    /// The variables that it may change, [`Var::RESULT`] included, in order.
    pub changed: Vec<Var>,
    /// The callee's parameters with their arguments.
    pub arguments: Vec<(Var, Poly)>,
}

impl Post {
    /// The terms at both ways out.
    pub fn terms(&self) -> [&Term; 2] {
        [&self.at_break, &self.at_return]
    }

    /// The post with both terms changed.
    pub fn map<E>(&self, mut change: impl FnMut(&Term) -> Result<Term, E>) -> Result<Self, E> {
        Ok(Self { at_break: change(&self.at_break)?, at_return: change(&self.at_return)? })
    }
}

impl<'a> ProgramContext<'a> {
    /// Whether a run of the unit can have a cost under the task's measure.
    pub fn costs(&self, unit: Unit) -> bool {
        match self.task.measure {
            crate::Measure::Value | crate::Measure::Mean | crate::Measure::Variance => false,
            crate::Measure::Cost => self.units[unit].ticks,
            crate::Measure::Steps => true,
            crate::Measure::Discards => self.units[unit].discards,
        }
    }

    /// The start of the program, as a call of the entry on inputs in `domain`, with its post.
    pub fn root_site(&self, domain: &Cube) -> Result<(Site<'a>, Post), Obstacle> {
        let entry = self.task.program.procedure(self.task.entry);
        let arguments: Vec<_> = entry.parameters.iter().copied().map(Expr::Var).collect();
        let site =
            self.site_of_call(None, entry.span, self.task.entry, &arguments, domain, true)?;
        let at_return = match &site.at_return {
            Some(_) if self.task.measure == crate::Measure::Mean => {
                self.convert().term(&self.task.post)?
            }
            Some(context) => self.convert().positive_part(&self.task.post, context)?,
            None => Term::ZERO,
        };
        Ok((site, Post { at_break: Term::ZERO, at_return }))
    }

    /// A call, with `before` holding before it.
    pub fn call_site<'s>(
        &self,
        stmt: &'s Stmt,
        callee: ProcedureId,
        arguments: &[Expr],
        before: &Cube,
        ticks: bool,
    ) -> Result<Site<'s>, Obstacle> {
        self.site_of_call(Some(stmt), stmt.span, callee, arguments, before, ticks)
    }

    fn site_of_call<'s>(
        &self,
        stmt: Option<&'s Stmt>,
        span: Span,
        callee: ProcedureId,
        arguments: &[Expr],
        before: &Cube,
        ticks: bool,
    ) -> Result<Site<'s>, Obstacle> {
        let (program, unit) = (&self.task.program, Unit::Procedure(callee));
        fuse::charge(self.units[unit].writes.len());
        let global = |var: Var| program.variable(var).kind == VariableKind::Global;
        let globals = self.units[unit].writes.iter().copied().filter(|var| global(*var));
        let mut site = Site {
            unit,
            stmt,
            span,
            ticks: ticks && self.costs(unit),
            before: before.clone(),
            at_break: None,
            at_return: None,
            changed: [Var::RESULT].into_iter().chain(globals).collect(),
            arguments: Vec::new(),
        };
        for (parameter, argument) in program.procedure(callee).parameters.iter().zip(arguments) {
            let term = self.convert().term(argument)?;
            let plain = term.as_poly().filter(|poly| !poly.reads(&global));
            let plain =
                plain.ok_or(Obstacle::IllFormed("an argument is not a plain polynomial", span))?;
            site.arguments.push((*parameter, plain.clone()));
        }
        if let Some(exit) = &self.facts.exits[callee.0] {
            site.at_return =
                site.bind_cube(exit, self.budget)?.and_then(|exit| exit.and(&site.kept()));
        }
        Ok(site)
    }

    pub(super) fn loop_site<'s>(
        &self,
        stmt: &'s Stmt,
        body: &Block,
        before: &Cube,
        ticks: bool,
    ) -> Site<'s> {
        let unit = Unit::Loop(body.start);
        fuse::charge(self.units[unit].writes.len());
        let mut site = Site {
            unit,
            stmt: Some(stmt),
            span: stmt.span,
            ticks: ticks && self.costs(unit),
            before: before.clone(),
            at_break: None,
            at_return: None,
            changed: [Var::RESULT].iter().chain(&self.units[unit].writes).copied().collect(),
            arguments: Vec::new(),
        };
        [site.at_break, site.at_return] = self.exits(unit, &site.kept());
        site
    }

    /// What holds at the two ways out of a unit, where `given` does.
    pub fn exits(&self, unit: Unit, given: &Cube) -> [Option<Cube>; 2] {
        let effects = &self.units[unit];
        let at_return = self.facts.exits[effects.owner.0].as_ref().filter(|_| effects.returns);
        let at_break = effects.stmt.and_then(|stmt| self.facts.context(stmt.end, given));
        [at_break, at_return.and_then(|exit| exit.and(given))]
    }

    /// Where a unit stands in the source.
    pub fn span(&self, unit: Unit) -> Span {
        let effects = &self.units[unit];
        effects.stmt.map_or(self.task.program.procedure(effects.owner).span, |stmt| stmt.span)
    }

    /// Whether a caller can speak of the variable once the procedure has returned. Of the
    /// procedure's own variables, that leaves the parameters that it never assigns.
    pub fn outlives(&self, procedure: ProcedureId, var: Var) -> bool {
        let program = &self.task.program;
        program.variable(var).kind != VariableKind::Local(procedure)
            || (program.procedure(procedure).has_parameter(var)
                && !self.units[Unit::Procedure(procedure)].writes.contains(&var))
    }

    /// The obligations of a summary, where `body` is what [`ProgramContext::transform`] made of it.
    pub fn induction(&self, summary: &Summary, body: &Term) -> Result<Vec<Inequality>, Obstacle> {
        let (effects, span) = (&self.units[summary.unit], self.span(summary.unit));
        let require =
            |holds: bool, problem| holds.then_some(()).ok_or(Obstacle::IllFormed(problem, span));
        let changes = |var| var == Var::RESULT || effects.writes.contains(&var);
        require(!summary.given.reads(&changes), "a summary's range reads a variable that changes")?;
        let reads_result = [&summary.pre, &summary.post.at_break]
            .iter()
            .any(|t| t.reads(&|var| var == Var::RESULT));
        require(!reads_result, "a summary reads the result before there is one")?;
        if let Unit::Procedure(id) = summary.unit {
            let program = &self.task.program;
            let hidden = |var| {
                program.variable(var).kind == VariableKind::Local(id)
                    && !program.procedure(id).has_parameter(var)
            };
            let lost = |var| !self.outlives(id, var);
            let leaks = summary.pre.reads(&hidden)
                || summary.given.reads(&lost)
                || summary.post.at_return.reads(&lost);
            require(!leaks, "a procedure's summary reads one of its local variables")?;
        }
        let start = self.facts.context(effects.body.start, &summary.given);
        let [at_break, at_return] = self.exits(summary.unit, &summary.given);
        // A lower bound needs no sign, but far more: the checker's rules of convergence.
        let signed = start.clone().filter(|_| summary.direction == Direction::Upper);
        let claims = [
            (start, summary.direction.slack(&summary.pre, body), Purpose::Induction),
            (signed, summary.pre.clone(), Purpose::Sign),
            (at_break, summary.post.at_break.clone(), Purpose::Post),
            (at_return, summary.post.at_return.clone(), Purpose::Post),
        ];
        let obligation = |(context, term, purpose): (Option<Cube>, _, _)| {
            Some(Inequality { context: context?, term, purpose, span })
        };
        Ok(claims.into_iter().filter_map(obligation).collect())
    }
}

impl Site<'_> {
    /// Whether running the unit may change the variable.
    pub fn changes(&self, var: Var) -> bool {
        self.changed.binary_search(&var).is_ok()
    }

    /// What holds before and still holds after, because it reads nothing that changes.
    pub fn kept(&self) -> Cube {
        self.before.without(&|var| self.changes(var))
    }

    /// What holds at the two ways out, in the order of [`Post::terms`].
    pub fn exits(&self) -> [Option<&Cube>; 2] {
        [self.at_break.as_ref(), self.at_return.as_ref()]
    }

    fn argument(&self, symbol: &Symbol) -> Option<Poly> {
        fuse::charge(self.arguments.len() / 2);
        let bound = self.arguments.iter().find(|(parameter, _)| *symbol == Symbol::Var(*parameter));
        bound.map(|(_, argument)| argument.clone())
    }

    /// A term of the unit's, with the arguments for the parameters.
    pub fn bind(&self, term: &Term, budget: &Budget) -> Result<Term, Stop> {
        term.substitute(&|symbol| self.argument(symbol), budget)
    }

    /// A cube of the unit's, with the arguments for the parameters.
    pub fn bind_cube(&self, cube: &Cube, budget: &Budget) -> Result<Option<Cube>, Stop> {
        cube.substitute(&|symbol| self.argument(symbol), budget)
    }

    /// The bound from one side that a use gives for `post`, and its obligations.
    pub fn apply<'s>(
        &self,
        direction: Direction,
        usage: &Use,
        summary: impl Fn(usize) -> Option<&'s Summary>,
        post: &Post,
        budget: &Budget,
    ) -> Result<(Term, Vec<Inequality>), Obstacle> {
        let summary = |number| {
            let own = summary(number).filter(|summary| summary.unit == self.unit);
            own.ok_or(Obstacle::IllFormed("no such summary of this loop or callee", self.span))
        };
        let parts = usage.parts.iter().map(|(number, c)| Ok((summary(*number)?, c)));
        let parts = parts.collect::<Result<Vec<_>, Obstacle>>()?;
        let termination = usage.termination.map(summary).transpose()?;
        self.check_form(direction, &parts, &usage.frame, termination)?;

        let mut obligations = Vec::new();
        let mut oblige = |context: &Cube, term, purpose| {
            obligations.push(Inequality {
                context: context.clone(),
                term,
                purpose,
                span: self.span,
            });
        };
        // A summary from the other side is turned round by a coefficient that is not positive.
        let oriented = |side, term: &Term| if side == direction { term.clone() } else { -term };
        for (summary, coefficient) in &parts {
            oblige(&self.before, oriented(summary.direction, coefficient), Purpose::Sign);
        }
        match termination {
            // The chance of getting through is at most 1, which is an upper summary for free.
            None => oblige(&self.before, oriented(Direction::Upper, &usage.frame), Purpose::Sign),
            Some(termination) => {
                let surplus = self.bind(&termination.pre, budget)? - &Term::from(1);
                oblige(&self.before, usage.frame.times(&surplus, budget)?, Purpose::Termination);
            }
        }
        for summary in parts.iter().map(|(summary, _)| *summary).chain(termination) {
            if !summary.given.is_true() {
                let in_range = self.bind(&Term::piece(summary.given.clone(), 1.into()), budget)?;
                oblige(&self.before, in_range - &Term::from(1), Purpose::Fact);
            }
        }

        let mut pre = usage.frame.clone();
        let mut covered = [usage.frame.clone(), usage.frame.clone()];
        for (summary, coefficient) in &parts {
            pre = pre + self.bind(&summary.pre, budget)?.times(coefficient, budget)?;
            for (sum, term) in covered.iter_mut().zip(summary.post.terms()) {
                *sum = std::mem::take(sum) + self.bind(term, budget)?.times(coefficient, budget)?;
            }
        }
        for ((covered, needed), context) in covered.iter().zip(post.terms()).zip(self.exits()) {
            if let Some(context) = context {
                oblige(context, direction.slack(covered, needed), Purpose::Premise);
            }
        }
        Ok((pre, obligations))
    }

    /// The side conditions of a use that need no proof.
    fn check_form(
        &self,
        direction: Direction,
        parts: &[(&Summary, &Term)],
        frame: &Term,
        termination: Option<&Summary>,
    ) -> Result<(), Obstacle> {
        let require = |holds: bool, problem| {
            holds.then_some(()).ok_or(Obstacle::IllFormed(problem, self.span))
        };
        let mut coefficients = parts.iter().map(|(_, c)| *c).chain([frame]);
        require(
            coefficients.all(|coefficient| !coefficient.reads(&|var| self.changes(var))),
            "a coefficient reads a variable that the loop or the callee may change",
        )?;

        let one = Term::from(1);
        let counting =
            parts.iter().filter(|(summary, _)| summary.ticks && summary.direction == direction);
        let mut counted = counting.map(|(_, coefficient)| **coefficient == one);
        if direction == Direction::Upper {
            let all_upper = parts.iter().all(|(summary, _)| summary.direction == direction);
            require(all_upper && termination.is_none(), "an upper bound rests on a lower summary")?;
            let is_counted = !self.ticks || counted.any(|once| once);
            return require(is_counted, "no summary with the coefficient 1 counts the costs");
        }
        let at_most_once =
            counted.next().is_none_or(|once| once && self.ticks) && counted.next().is_none();
        require(at_most_once, "a lower bound counts costs more often than they are paid")?;
        let is_a_chance = |summary: &Summary| {
            let mut posts = summary.post.terms().into_iter();
            summary.direction == direction
                && !summary.ticks
                && posts.all(|post| post.is_zero() || *post == one)
        };
        require(
            termination.is_none_or(is_a_chance),
            "a summary of termination bounds something else",
        )
    }
}
