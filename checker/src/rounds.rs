//! What the rules for lower bounds ask of one round of a loop.
//!
//! Each rule runs ET through the loop with some term in place of the next round, and compares the
//! result with a term at the start. Where the two must be compared run by run, the ghost `$old`
//! stands for the value at the start during the pass, and is replaced by that value afterwards.
//! `docs/lower-bounds.md` argues each rule.

use meanwhile_ir::algebra::{Cube, Poly, Term};
use meanwhile_ir::transformer::{Inequality, Obstacle, Post, ProgramContext, Purpose, Summary};
use meanwhile_ir::{Direction, Rational, Stop, Unit, Var};

/// A pass of ET through a loop, and what its result must show.
pub struct Round {
    /// What ET is run for. Its pre is what the next round is worth.
    pub pass: Summary,
    /// What the result is compared with, on the side of the pass's direction.
    target: Term,
    /// What `$old` stands for, and the least value of it at which the comparison is made.
    old: Option<(Term, Option<i64>)>,
    /// Whether the result must also differ from the target.
    is_strict: bool,
    purpose: Purpose,
}

impl Round {
    /// There is no chance of another round, unless the variant is above 0 and falls.
    pub fn variant(cx: &ProgramContext, unit: Unit, variant: &Term) -> Result<Self, Stop> {
        let old = Self::old(cx);
        let at_the_end = cx.convert().non_negative(&-&old)?.bracket();
        let no_fall = cx.convert().non_negative(&(variant.clone() - &old))?.bracket();
        Ok(Self {
            pass: Self::counting(Direction::Upper, unit, Cube::TRUE, no_fall + at_the_end),
            target: Term::ZERO,
            old: Some((variant.clone(), None)),
            is_strict: false,
            purpose: Purpose::Variant,
        })
    }

    /// With at least this chance, the summary's loop is left or `height` falls.
    pub fn progress(
        cx: &ProgramContext,
        of: &Summary,
        height: &Term,
        chance: &Rational,
    ) -> Result<Self, Stop> {
        let no_fall = cx.convert().non_negative(&(height.clone() - &Self::old(cx)))?.bracket();
        Ok(Self {
            pass: Self::counting(Direction::Upper, of.unit, of.given.clone(), no_fall),
            target: Poly::from(Rational::ONE - chance).into(),
            old: Some((height.clone(), None)),
            is_strict: false,
            purpose: Purpose::Convergence,
        })
    }

    /// There is some chance that the summary's loop is left or `height` falls.
    pub fn some_progress(cx: &ProgramContext, of: &Summary, height: &Term) -> Result<Self, Stop> {
        Ok(Self { is_strict: true, ..Self::progress(cx, of, height, &Rational::ZERO)? })
    }

    /// The potential does not drift downwards, where it counts as 0 once the loop is left.
    pub fn drift(of: &Summary, potential: &Term) -> Self {
        Self {
            pass: Self::counting(Direction::Lower, of.unit, of.given.clone(), potential.clone()),
            target: potential.clone(),
            old: None,
            is_strict: false,
            purpose: Purpose::Divergence,
        }
    }

    /// While the potential is above 0, a round pays the rate, and the rate again for each unit by
    /// which the potential falls.
    pub fn payment(
        cx: &ProgramContext,
        of: &Summary,
        potential: &Term,
        rate: &Rational,
    ) -> Result<Self, Stop> {
        let old = Self::old(cx);
        Ok(Self {
            pass: Summary { pre: cx.convert().min(potential, &old)?.scaled(rate), ..of.clone() },
            target: (old + Term::from(1)).scaled(rate),
            old: Some((potential.clone(), Some(1))),
            is_strict: false,
            purpose: Purpose::Divergence,
        })
    }

    /// The obligations, where `body` is what ET made of the pass.
    pub fn obligations(
        &self,
        cx: &ProgramContext,
        body: &Term,
    ) -> Result<Vec<Inequality>, Obstacle> {
        let (Summary { unit, given, post, .. }, span) = (&self.pass, cx.span(self.pass.unit));
        let Some(start) = cx.facts.context(cx.units[*unit].body.start, given) else {
            return Ok(Vec::new());
        };
        let slack = self.pass.direction.slack(&self.target, body);
        let oblige = |context, term| Inequality { context, term, purpose: self.purpose, span };
        if self.pass.pre.reads(&|var| var == Var::RESULT) {
            return Err(Obstacle::IllFormed(
                "a variant or a potential reads the result before there is one",
                span,
            ));
        }
        let Some((value, least)) = &self.old else { return Ok(vec![oblige(start, slack)]) };

        let (old, is_old) = (cx.task.program.ghosts.old, |var| var == cx.task.program.ghosts.old);
        if !value.is_integer() {
            return Err(Obstacle::IllFormed("a variant or a potential is not an integer", span));
        }
        if given.reads(&is_old)
            || post.terms().into_iter().chain([value]).any(|term| term.reads(&is_old))
        {
            return Err(Obstacle::IllFormed("`$old` stands for two things at once", span));
        }
        let mut obligations = Vec::new();
        for (case, value) in value.cases(cx.budget)? {
            let case = match least {
                Some(least) => case.with_non_negative(&value.plus(-least)),
                None => Some(case),
            };
            if let Some(context) = case.and_then(|case| case.and(&start)) {
                let mut slack = slack.assign(old, &value, cx.budget)?.under(&context, cx.budget)?;
                if self.is_strict {
                    slack = -&cx.convert().non_negative(&-&slack)?.bracket();
                }
                obligations.push(oblige(context, slack));
            }
        }
        Ok(obligations)
    }

    fn old(cx: &ProgramContext) -> Term {
        Poly::var(cx.task.program.ghosts.old).into()
    }

    /// The pass that gives the expectation of `next` over the runs that go round again.
    fn counting(direction: Direction, unit: Unit, given: Cube, next: Term) -> Summary {
        Summary { direction, unit, ticks: false, given, post: Post::default(), pre: next }
    }
}
