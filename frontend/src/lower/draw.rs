//! Lowers draws, and refuses those whose arguments are constant and invalid.

use itertools::Itertools;
use meanwhile_ir::{Distribution, Expr, Rational, Span, StmtKind, Var};

use super::application::wrong_count;
use super::expression::Value;
use super::terms::{self, constant, integer};
use super::{Lowerer, fold};
use crate::Note;
use crate::syntax::{Draw, Form, Node};

const PROBABILITY: &str = "a probability must lie between 0 and 1";

impl<'a> Lowerer<'a> {
    /// Emits a draw, straight into `target` if its arguments allow that, and gives its value.
    pub fn draw(
        &mut self,
        draw: Draw,
        arguments: &'a [Node],
        target: Option<Var>,
        span: Span,
    ) -> Expr {
        let Some(distribution) = self.distribution(draw, arguments, span) else {
            return terms::stand_in();
        };
        let is_read = |var| {
            let mut arguments = distribution.arguments().into_iter();
            arguments.any(|e| terms::any(e, &mut |part| *part == Expr::Var(var)))
        };
        let var = target.filter(|&var| !is_read(var)).unwrap_or_else(|| self.temporary());
        self.emit(StmtKind::Draw(var, distribution), span);
        Expr::Var(var)
    }

    /// The probability of a `Bernoulli`.
    pub fn coin(&mut self, arguments: &'a [Node], span: Span) -> Option<Expr> {
        let [p] = self.arguments(Draw::Bernoulli, arguments, span)?;
        if constant(&p.expr).is_some_and(|p| !is_probability(p)) {
            self.error(Note::new(span, PROBABILITY));
            return None;
        }
        Some(p.expr)
    }

    fn distribution(&mut self, draw: Draw, nodes: &'a [Node], span: Span) -> Option<Distribution> {
        let distribution = match draw {
            Draw::Bernoulli => {
                let p = self.coin(nodes, span)?;
                let opposite = vec![integer(1), fold::neg(self.repeated(&p, span))];
                Distribution::Discrete(vec![
                    (p, integer(1)),
                    (self.sum(opposite, span), integer(0)),
                ])
            }
            Draw::Uniform | Draw::Choose => {
                let [low, high] =
                    self.arguments(draw, nodes, span)?.map(|v| self.require_integer(v));
                let range = if draw == Draw::Uniform {
                    Distribution::Uniform
                } else {
                    Distribution::Choose
                };
                range(low, high)
            }
            Draw::Binomial => {
                let [trials, p] = self.arguments(draw, nodes, span)?;
                Distribution::Binomial(self.require_integer(trials), p.expr)
            }
            Draw::Hypergeometric => {
                let [all, marked, taken] =
                    self.arguments(draw, nodes, span)?.map(|v| self.require_integer(v));
                Distribution::Hypergeometric(all, marked, taken)
            }
            Draw::Geometric => {
                let [p] = self.arguments(draw, nodes, span)?;
                Distribution::Geometric(p.expr)
            }
            Draw::Discrete => Distribution::Discrete(self.cases(nodes, span)?),
        };
        if let Some(fault) = self.fault(&distribution, span) {
            self.error(Note::new(span, fault));
        }
        Some(distribution)
    }

    fn arguments<const N: usize>(
        &mut self,
        draw: Draw,
        nodes: &'a [Node],
        span: Span,
    ) -> Option<[Value; N]> {
        if !self.admits_effect("a draw", span) {
            return None;
        }
        let values = self.operands(nodes).try_into().ok();
        if values.is_none() {
            let note = wrong_count(draw.name(), N, nodes.len(), span);
            self.error(note.help(format!("write `{}`", draw.usage())));
        }
        values
    }

    fn cases(&mut self, nodes: &'a [Node], span: Span) -> Option<Vec<(Expr, Expr)>> {
        if !self.admits_effect("a draw", span) {
            return None;
        }
        for value in nodes.iter().skip(1).step_by(2) {
            let is_effect = |node: &Node| match &node.form {
                Form::Apply(name, _) => !self.is_function(name),
                form => matches!(form, Form::Draw(..)),
            };
            if value.contains(&is_effect) {
                let note = Note::new(value.span, "a value of `Discrete` cannot draw or call");
                self.error(note.help("choose between statements with `{ ... } [1/2] { ... }`"));
            }
        }
        let values = self.operands(nodes).into_iter().tuples();
        Some(values.map(|(p, value)| (p.expr, self.require_integer(value))).collect())
    }

    /// What is wrong with a draw whose validity depends on constants alone.
    fn fault(&mut self, distribution: &Distribution, span: Span) -> Option<String> {
        let unless = |valid: bool, fault: &str| (!valid).then(|| fault.to_string());
        match distribution {
            Distribution::Uniform(low, high) | Distribution::Choose(low, high) => {
                unless(constant(low)? <= constant(high)?, "the lower end is above the upper end")
            }
            Distribution::Binomial(trials, p) => {
                let (trials, p) = (constant(trials)?, constant(p)?);
                unless(!trials.is_negative(), "the number of trials is negative")
                    .or(unless(is_probability(p), PROBABILITY))
            }
            Distribution::Hypergeometric(all, marked, taken) => {
                let (all, counts) = (constant(all)?, [constant(marked)?, constant(taken)?]);
                let valid = counts.iter().all(|&count| !count.is_negative() && count <= all);
                unless(valid, "`Hypergeometric(N, K, n)` needs `K` and `n` between 0 and `N`")
            }
            Distribution::Geometric(p) => {
                let p = constant(p)?;
                let fault = "`Geometric` needs a probability above 0 and at most 1";
                unless(p.is_positive() && is_probability(p), fault)
            }
            Distribution::Discrete(cases) => {
                let weights: Vec<_> =
                    cases.iter().map(|(p, _)| constant(p)).collect::<Option<_>>()?;
                let total = self.sum(cases.iter().map(|(p, _)| p.clone()).collect(), span);
                let total = constant(&total)?;
                unless(weights.into_iter().all(is_probability), PROBABILITY).or(unless(
                    total.is_one(),
                    &format!("the probabilities add up to {total}, not 1"),
                ))
            }
        }
    }
}

fn is_probability(p: &Rational) -> bool {
    !p.is_negative() && *p <= Rational::ONE
}
