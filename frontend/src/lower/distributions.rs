//! The number and the types of the arguments of each draw.

use itertools::Itertools;
use meanwhile_ir::{Distribution, Expr, Span};

use super::functions::wrong_count;
use super::types::{Setting, Value};
use crate::build::terms::stand_in;
use crate::build::{Builder, Report, draws};
use crate::syntax::Draw;

/// A draw whose arguments have been lowered.
pub struct Drawing {
    pub draw: Draw,
    pub arguments: Vec<Value>,
    /// Whether an argument has an error.
    pub is_faulty: bool,
    pub span: Span,
}

impl Drawing {
    pub fn distribution(self, code: &mut Builder, setting: Setting) -> Option<Distribution> {
        let (draw, span, report) = (self.draw, self.span, &mut code.report);
        Some(match draw {
            Draw::Bernoulli => {
                let p = self.coin(report)?;
                draws::bernoulli(report, p, span)
            }
            Draw::Uniform | Draw::Choose => {
                let [low, high] = self.counted(report)?;
                let help = "its ends are integers: `n div 2` rounds down, and an event with the probability 0.1 is `Bernoulli(0.1)`";
                // Two real ends are one mistake.
                let high = if low.rational.is_some() {
                    stand_in()
                } else {
                    setting.integer_or(report, high, help)
                };
                let low = setting.integer_or(report, low, help);
                let range = if draw == Draw::Uniform {
                    Distribution::Uniform
                } else {
                    Distribution::Choose
                };
                range(low, high)
            }
            Draw::Binomial => {
                let [trials, p] = self.counted(report)?;
                Distribution::Binomial(setting.require_integer(code, trials), p.expr)
            }
            Draw::Hypergeometric => {
                let [all, marked, taken] =
                    self.counted(report)?.map(|v| setting.require_integer(code, v));
                Distribution::Hypergeometric(all, marked, taken)
            }
            Draw::Geometric => {
                let [p] = self.counted(report)?;
                Distribution::Geometric(p.expr)
            }
            Draw::Discrete => Distribution::Discrete(self.cases(report, setting)?),
        })
    }

    /// The probability of a `Bernoulli`.
    pub fn coin(self, report: &mut Report) -> Option<Expr> {
        let span = self.span;
        let [p] = self.counted(report)?;
        draws::coin(report, p.expr, span)
    }

    /// The arguments, if there are `N` of them. If not, that is an error.
    fn counted<const N: usize>(self, report: &mut Report) -> Option<[Value; N]> {
        if self.arguments.len() != N {
            let note = wrong_count(self.draw.name(), N, self.arguments.len(), self.span);
            report.error(note.help(format!("write `{}`", self.draw.usage())));
        }
        self.arguments.try_into().ok()
    }

    /// The probabilities and values of a `Discrete`, up to the first error.
    fn cases(self, report: &mut Report, setting: Setting) -> Option<Vec<(Expr, Expr)>> {
        let help =
            "the probability comes first, and the value is an integer: `Discrete(0.3: 1, 0.7: 5)`";
        let (errors, mut cases) = (report.errors.count(), Vec::new());
        for (p, value) in self.arguments.into_iter().tuples() {
            cases.push((p.expr, setting.integer_or(report, value, help)));
            if self.is_faulty || report.errors.count() > errors {
                return None;
            }
        }
        Some(cases)
    }
}
