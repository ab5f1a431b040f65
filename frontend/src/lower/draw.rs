//! Lowers draws: the number and the types of their arguments.

use itertools::Itertools;
use meanwhile_ir::{Distribution, Expr, Span, Var};

use super::Lowerer;
use super::application::wrong_count;
use super::expression::Value;
use crate::Note;
use crate::build::terms::stand_in;
use crate::syntax::{Draw, Form, Node};

impl<'a> Lowerer<'a> {
    /// Emits a draw, straight into `target` if its arguments allow that, and gives its value.
    pub fn draw(
        &mut self,
        draw: Draw,
        arguments: &'a [Node],
        target: Option<Var>,
        span: Span,
    ) -> Expr {
        match self.distribution(draw, arguments, span) {
            Some(distribution) => Expr::Var(self.code.draw(target, distribution, span)),
            None => stand_in(),
        }
    }

    /// The probability of a `Bernoulli`.
    pub fn coin(&mut self, arguments: &'a [Node], span: Span) -> Option<Expr> {
        let [p] = self.arguments(Draw::Bernoulli, arguments, span)?;
        self.code.coin(p.expr, span)
    }

    fn distribution(&mut self, draw: Draw, nodes: &'a [Node], span: Span) -> Option<Distribution> {
        Some(match draw {
            Draw::Bernoulli => {
                let p = self.coin(nodes, span)?;
                self.code.bernoulli(p, span)
            }
            Draw::Uniform | Draw::Choose => {
                let [low, high] = self.arguments(draw, nodes, span)?;
                let help = "its ends are integers: `n div 2` rounds down, and an event with the probability 0.1 is `Bernoulli(0.1)`";
                // Two real ends are one mistake.
                let high =
                    if low.rational.is_some() { stand_in() } else { self.integer_or(high, help) };
                let low = self.integer_or(low, help);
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
        })
    }

    fn arguments<const N: usize>(
        &mut self,
        draw: Draw,
        nodes: &'a [Node],
        span: Span,
    ) -> Option<[Value; N]> {
        if !self.code.admits_effect("a draw", span) {
            return None;
        }
        let values = self.operands(nodes).try_into().ok();
        if values.is_none() {
            let note = wrong_count(draw.name(), N, nodes.len(), span);
            self.code.error(note.help(format!("write `{}`", draw.usage())));
        }
        values
    }

    fn cases(&mut self, nodes: &'a [Node], span: Span) -> Option<Vec<(Expr, Expr)>> {
        if !self.code.admits_effect("a draw", span) {
            return None;
        }
        for value in nodes.iter().skip(1).step_by(2) {
            let is_effect = |node: &Node| match &node.form {
                Form::Apply(name, _) => !self.is_function(name),
                form => matches!(form, Form::Draw(..)),
            };
            if value.contains(&is_effect) {
                let note = Note::new(value.span, "a value of `Discrete` cannot draw or call");
                self.code
                    .error(note.help("choose between statements with `{ ... } [1/2] { ... }`"));
            }
        }
        let help =
            "the probability comes first, and the value is an integer: `Discrete(0.3: 1, 0.7: 5)`";
        let (errors, mut cases) = (self.code.errors.count(), Vec::new());
        for (p, value) in self.operands(nodes).into_iter().tuples() {
            cases.push((p.expr, self.integer_or(value, help)));
            if self.code.errors.count() > errors {
                return None;
            }
        }
        Some(cases)
    }
}
