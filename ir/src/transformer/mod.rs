//! The expectation transformer ET of Avanzini, Moser and Schaper (PLDI 2023).
//!
//! Given a term that bounds what a run is still worth after a statement, ET gives one that bounds
//! it before, from the same side. Straight-line code is exact. Loops, calls and demonic choices need a guess, which a
//! [`Guide`] supplies: the search guesses templates, and the checker reads a certificate. Both
//! get the inequalities that a guess owes from [`Site`] and [`ProgramContext`].

mod draw;
mod facts;
mod series;
mod summary;

pub use facts::{Facts, Transition, Update};
pub use summary::{Post, Site, Summary, Use};

use crate::algebra::{Cases, Converter, Cube, Poly, Symbol, Term};
use crate::{
    Block, Budget, Choice, Distribution, Expr, Measure, Span, Stmt, StmtKind, Stop, Task, Unit,
    Units, Var, fuse,
};

/// The claim that `term >= 0` wherever `context` holds.
#[derive(Debug, Clone)]
pub struct Inequality {
    /// What is known of the state.
    pub context: Cube,
    /// The greater side less the smaller.
    pub term: Term,
    /// What the claim is for.
    pub purpose: Purpose,
    /// The source that it is about.
    pub span: Span,
}

/// What an [`Inequality`] is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Purpose {
    /// A fact holds where it is claimed.
    Fact,
    /// A summary's pre lies on its side of ET of its body.
    Induction,
    /// A summary's pre or a coefficient has the sign that its rule needs.
    Sign,
    /// A summary's post is not negative.
    Post,
    /// The posts that are used cover what follows.
    Premise,
    /// A term is replaced by one on the safe side of it.
    Cut,
    /// A term covers each of the demon's options.
    Demon,
    /// The bound covers the entry's pre-expectation.
    Bound,
    /// A variant falls in every round of a loop, or with every recursive call.
    Variant,
    /// What a lower summary counts on after many rounds or calls dwindles to nothing.
    Convergence,
    /// A loop is worth infinitely much where a lower summary says so.
    Divergence,
    /// A loop or a call that a frame passes by ends with probability 1.
    Termination,
    /// A bound follows from bounds on other quantities.
    Arithmetic,
}

impl Purpose {
    /// The claim in words.
    pub fn claim(self) -> &'static str {
        match self {
            Self::Fact => "a fact holds where it is claimed",
            Self::Induction => "the invariant or summary is inductive",
            Self::Sign => "an invariant or a coefficient has the right sign",
            Self::Post => "the post of a summary is not negative",
            Self::Premise => "the summaries that are used cover what follows",
            Self::Cut => "a term is replaced by one on the safe side",
            Self::Demon => "a term covers every demonic option",
            Self::Bound => "the bound covers the pre-expectation of the entry",
            Self::Variant => "the variant falls, and has room to fall",
            Self::Convergence => "what is counted on after many rounds or calls dwindles",
            Self::Divergence => "the loop is worth infinitely much",
            Self::Termination => "the loop or the call ends with probability 1",
            Self::Arithmetic => "the bound follows from those that it is made of",
        }
    }
}

/// Why ET gave no term.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Obstacle {
    /// A limit was reached.
    #[error("{0}")]
    Stop(#[from] Stop),
    /// The expectation over this draw has no closed form that ET knows.
    #[error("the expectation over a draw has no closed form")]
    NoClosedForm(Span),
    /// A summary, a fact or a use breaks a side condition of its rule.
    #[error("{0}")]
    IllFormed(&'static str, Span),
}

/// Supplies the guesses, and takes charge of the inequalities that they owe.
pub trait Guide {
    /// Why it gave up.
    type Error: From<Obstacle>;

    /// A pre-expectation of a loop or a call, for `post` after it.
    fn summarise(&mut self, site: &Site, post: &Post) -> Result<Term, Self::Error>;

    /// What the demon does at a choice, if that is fixed: it takes the first block where the term
    /// is above 0, or picks the term's value as nearly as the range allows.
    fn strategy(&self, _stmt: &Stmt) -> Option<&Term> {
        None
    }

    /// A term on the safe side of each option, in the option's own context. `context` holds before
    /// the choice, and the variable that a `Choose` picks must not occur in the term.
    ///
    /// It is also asked at a load from an array, with one option that stands for every value of
    /// the loaded variable. Nobody chooses that value.
    fn dominate(
        &mut self,
        stmt: &Stmt,
        context: &Cube,
        options: &[(Cube, Term)],
    ) -> Result<Term, Self::Error>;

    /// `term`, or one on the safe side of it in `context`, for the point after `stmt`.
    fn cut(&mut self, stmt: &Stmt, context: &Cube, term: Term) -> Result<Term, Self::Error>;

    /// A cut to a polynomial in `drawn`, after a draw over which `term` has no closed form.
    fn relax(
        &mut self,
        stmt: &Stmt,
        _drawn: Var,
        _context: &Cube,
        _term: &Term,
    ) -> Result<Term, Self::Error> {
        Err(Obstacle::NoClosedForm(stmt.span).into())
    }
}

/// A task with all that is known of it before any expectation is.
#[derive(Debug, Clone, Copy)]
pub struct ProgramContext<'a> {
    /// The program and the question.
    pub task: &'a Task,
    /// Its loops and procedures.
    pub units: &'a Units<'a>,
    /// What holds at each point.
    pub facts: &'a Facts,
    /// What the work is charged to.
    pub budget: &'a Budget,
}

impl<'a> ProgramContext<'a> {
    /// The converter of this program's expressions.
    pub fn convert(&self) -> Converter<'a> {
        Converter { program: &self.task.program, budget: self.budget }
    }

    /// ET of one pass through the summary's unit, where a loop that goes on is worth its pre.
    pub fn transform<G: Guide>(&self, summary: &Summary, guide: &mut G) -> Result<Term, G::Error> {
        let next = match summary.unit {
            Unit::Loop(_) => summary.pre.clone(),
            Unit::Procedure(_) => Term::ZERO,
        };
        Pass { cx: *self, summary, guide }.block(self.units[summary.unit].body, next)
    }

    /// `post` with `value` for `var`.
    fn assignment(&self, var: Var, value: &Expr, post: &Term) -> Result<Term, Stop> {
        if !post.reads(&|other| other == var) {
            return Ok(post.clone());
        }
        // The normal form of a square no longer shows that it is not negative.
        let square = matches!(value, Expr::Power(..) | Expr::Product(_))
            && self.convert().evidently_non_negative(value, &Cube::TRUE)?;
        let sign = Cube::TRUE.with_non_negative(&Poly::var(var)).filter(|_| square);
        let narrowed = sign.map(|sign| post.under(&sign, self.budget)).transpose()?;
        let (post, value) = (narrowed.as_ref().unwrap_or(post), self.convert().term(value)?);
        if let Some(poly) = value.as_poly() {
            return post.assign(var, poly, self.budget);
        }
        // Where the variable is only a factor, the value goes in whole and is not split in cases.
        let (symbol, is_var) = (Symbol::Var(var), |other| other == var);
        let (mut pre, mut entangled) = (Term::ZERO, Term::ZERO);
        for (cube, poly) in post.pieces() {
            if cube.reads(&is_var) || poly.symbols().any(|s| *s != symbol && s.reads(&is_var)) {
                entangled.push(cube.clone(), poly.clone());
            } else {
                pre = pre + poly.compose(&symbol, &value, self.budget)?.guarded(cube);
            }
        }
        if !entangled.is_zero() {
            for (cube, poly) in value.cases(self.budget)? {
                pre = pre + entangled.assign(var, &poly, self.budget)?.guarded(&cube);
                pre.check_size()?;
            }
        }
        Ok(pre)
    }

    /// `post` with the integer `pick` for `var`, moved into the range; and 0 if that is empty.
    fn picking(
        &self,
        var: Var,
        [lo, hi]: [&Expr; 2],
        pick: &Term,
        post: &Term,
    ) -> Result<Term, Stop> {
        let convert = self.convert();
        let (lo, hi) = (convert.term(lo)?, convert.term(hi)?);
        let mut pre = Term::ZERO;
        for (cube, value) in convert.max(&lo, &convert.min(&hi, pick)?)?.cases(self.budget)? {
            pre = pre + post.assign(var, &value, self.budget)?.guarded(&cube);
            pre.check_size()?;
        }
        convert.choose(&convert.non_negative(&(hi - &lo))?, &pre, &Term::ZERO)
    }

    /// Where the probabilities are those of a distribution.
    fn valid(&self, probabilities: &[Term]) -> Result<Cases, Stop> {
        let excess = probabilities.iter().cloned().sum::<Term>() - &Poly::from(1).into();
        let conditions = probabilities.iter().cloned().chain([-&excess, excess]);
        self.convert().all(conditions.map(|term| self.convert().non_negative(&term)))
    }

    /// The sum of the terms weighted by their probabilities, and 0 where those are invalid.
    fn mix(&self, probabilities: &[Term], terms: &[Term], context: &Cube) -> Result<Term, Stop> {
        let weighted = probabilities.iter().zip(terms).map(|(p, term)| p.times(term, self.budget));
        let valid = self.valid(probabilities)?.bracket().under(context, self.budget)?;
        let sum = weighted.sum::<Result<Term, _>>()?;
        if valid == Poly::from(1).into() { Ok(sum) } else { valid.times(&sum, self.budget) }
    }
}

/// One pass of ET through the unit of a summary.
struct Pass<'a, G> {
    cx: ProgramContext<'a>,
    summary: &'a Summary,
    guide: &'a mut G,
}

/// Lifts the outcome of some algebra into a guide's errors.
fn lift<T, E: From<Obstacle>>(result: Result<T, Stop>) -> Result<T, E> {
    result.map_err(|stop| Obstacle::Stop(stop).into())
}

impl<G: Guide> Pass<'_, G> {
    /// `ET[C; D](t) = ET[C](ET[D](t))`. At a point that no run reaches, any term will do.
    fn block(&mut self, block: &Block, mut term: Term) -> Result<Term, G::Error> {
        let (cx, given) = (self.cx, &self.summary.given);
        let mut after = cx.facts.context(block.end(), given);
        term = self.narrow(&term, after.as_ref())?;
        for (index, stmt) in block.statements.iter().enumerate().rev() {
            let start = index.checked_sub(1).map_or(block.start, |i| block.statements[i].end);
            let before = cx.facts.context(start, given);
            if let Some(before) = &before {
                if let Some(after) = &after {
                    term = self.guide.cut(stmt, after, term)?;
                }
                term = self.stmt(stmt, before, after.as_ref(), term)?;
            }
            term = self.narrow(&term, before.as_ref())?;
            after = before;
        }
        Ok(term)
    }

    fn narrow(&self, term: &Term, context: Option<&Cube>) -> Result<Term, G::Error> {
        // This runs once a statement, even where no run gets and there is no algebra to count.
        fuse::charge(3);
        lift(term.check_size())?;
        lift(context.map_or(Ok(Term::ZERO), |context| term.under(context, self.cx.budget)))
    }

    fn stmt(
        &mut self,
        stmt: &Stmt,
        before: &Cube,
        after: Option<&Cube>,
        t: Term,
    ) -> Result<Term, G::Error> {
        let (cx, summary) = (self.cx, self.summary);
        let charged = |measure| summary.ticks && cx.task.measure == measure;
        match &stmt.kind {
            // ET[x := e](t) = t[x/e]
            StmtKind::Assign(var, value) => lift(cx.assignment(*var, value, &t)),
            StmtKind::Draw(var, Distribution::Choose(lo, hi))
                if let Some(pick) = self.guide.strategy(stmt) =>
            {
                lift(cx.picking(*var, [lo, hi], pick, &t))
            }
            // ET[x := Choose(lo, hi)](t) = max of t over lo <= x <= hi
            StmtKind::Draw(var, Distribution::Choose(lo, hi)) => {
                let (mut options, mut valid) = (Vec::new(), Term::ZERO);
                let (x, earlier) = (Poly::var(*var), before.without(&|other| other == *var));
                for (cube, ends) in lift(cx.convert().values(&[lo, hi]))? {
                    let Some(cube) = cube.with_non_negative(&(&ends[1] - &ends[0])) else {
                        continue;
                    };
                    let range = earlier
                        .and(&cube)
                        .and_then(|cube| cube.with_non_negative(&(&x - &ends[0])))
                        .and_then(|cube| cube.with_non_negative(&(&ends[1] - &x)));
                    options.extend(range.map(|range| (range, t.clone())));
                    valid.push(cube, 1.into());
                }
                let above = self.guide.dominate(stmt, &earlier, &options)?;
                if above.reads(&|other| other == *var) {
                    let problem = "the bound on a `Choose` reads the variable that is chosen";
                    return Err(Obstacle::IllFormed(problem, stmt.span).into());
                }
                lift(above.times(&valid, cx.budget))
            }
            // ET[x := d](t) = the sum over v of d(v) * t[x/v]
            StmtKind::Draw(var, distribution) => {
                if let Some(pre) = lift(cx.expectation(*var, distribution, &t, before))? {
                    return Ok(pre);
                }
                let relaxed = self.guide.relax(stmt, *var, after.unwrap_or(&Cube::TRUE), &t)?;
                let pre = lift(cx.expectation(*var, distribution, &relaxed, before))?;
                Ok(pre.ok_or(Obstacle::NoClosedForm(stmt.span))?)
            }
            // No term speaks of an array, so what goes into one changes nothing.
            StmtKind::NewArray(..) | StmtKind::Resize(..) | StmtKind::Store { .. } => Ok(t),
            StmtKind::Load(var, ..) if !t.reads(&|other| other == *var) => Ok(t),
            // ET[x := a[i]](t) <= max of t over all x
            StmtKind::Load(var, ..) => {
                let earlier = before.without(&|other| other == *var);
                let above = self.guide.dominate(stmt, &earlier, &[(earlier.clone(), t)])?;
                if above.reads(&|other| other == *var) {
                    let problem = "the bound on a load from an array reads what is loaded";
                    return Err(Obstacle::IllFormed(problem, stmt.span).into());
                }
                Ok(above)
            }
            StmtKind::Call { target, callee, arguments } => {
                let site = cx.call_site(stmt, *callee, arguments, before, summary.ticks)?;
                let result = Poly::var(Var::RESULT);
                let at_return = match target {
                    Some(target) => lift(t.assign(*target, &result, cx.budget))?,
                    None => t,
                };
                self.guide.summarise(&site, &Post { at_break: Term::ZERO, at_return })
            }
            StmtKind::Loop(body) => {
                let site = cx.loop_site(stmt, body, before, summary.ticks);
                let returns = site.at_return.is_some();
                let at_return = if returns { summary.post.at_return.clone() } else { Term::ZERO };
                self.guide.summarise(&site, &Post { at_break: t, at_return })
            }
            StmtKind::Branch(choice, first, second) => {
                let (a, b) = (self.block(first, t.clone())?, self.block(second, t)?);
                self.branch(stmt, choice, before, a, b)
            }
            StmtKind::Break => Ok(summary.post.at_break.clone()),
            // ET[return e](t) = post[result/e]
            StmtKind::Return(value) => {
                lift(cx.assignment(Var::RESULT, value, &summary.post.at_return))
            }
            // ET[tick(e)](t) = max(e, 0) + t
            StmtKind::Tick(cost) if charged(Measure::Cost) => {
                Ok(t + lift(cx.convert().positive_part(cost, before))?)
            }
            StmtKind::Step if charged(Measure::Steps) => Ok(t + Poly::from(1).into()),
            StmtKind::Tick(_) | StmtKind::Step => Ok(t),
            StmtKind::Discard if charged(Measure::Discards) => Ok(Term::from(1)),
            StmtKind::Abort(_) | StmtKind::Discard => Ok(Term::ZERO),
        }
    }

    fn branch(
        &mut self,
        stmt: &Stmt,
        choice: &Choice,
        before: &Cube,
        a: Term,
        b: Term,
    ) -> Result<Term, G::Error> {
        let (cx, convert) = (self.cx, self.cx.convert());
        match choice {
            // ET[if (c) A else B](t) = [c]*ET[A](t) + [!c]*ET[B](t)
            Choice::If(cond) => {
                let shared = a.shared_with(&b);
                let (a, b) = (a - &shared, b - &shared);
                if a.is_zero() && b.is_zero() {
                    return Ok(shared);
                }
                Ok(shared
                    + lift(convert.cond(cond).and_then(|cases| convert.choose(&cases, &a, &b)))?)
            }
            // ET[A [p] B](t) = [0 <= p <= 1]*(p*ET[A](t) + (1 - p)*ET[B](t))
            Choice::Coin(p) => {
                let p = lift(convert.term(p))?;
                let q = Term::from(Poly::from(1)) - &p;
                lift(cx.mix(&[p, q], &[a, b], before))
            }
            Choice::Demon if let Some(preference) = self.guide.strategy(stmt) => {
                let shared = a.shared_with(&b);
                let (a, b) = (a - &shared, b - &shared);
                let second = lift(convert.non_negative(&-preference))?;
                Ok(shared + lift(convert.choose(&second, &b, &a))?)
            }
            // ET[A <> B](t) = max(ET[A](t), ET[B](t))
            Choice::Demon => {
                self.guide.dominate(stmt, before, &[(before.clone(), a), (before.clone(), b)])
            }
        }
    }
}
