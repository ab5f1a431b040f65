//! Draws. One whose arguments are constant and invalid is refused.

use meanwhile_ir::{Distribution, Expr, Rational, Span, StmtKind, Var};

use super::terms::{self, constant, integer};
use super::{Builder, Report, fold};
use crate::Note;

const PROBABILITY: &str = "a probability must lie between 0 and 1";

/// Emits a draw, straight into `target` if its arguments allow that, and gives its variable.
pub fn draw(
    code: &mut Builder,
    target: Option<Var>,
    distribution: Distribution,
    span: Span,
) -> Var {
    if let Some(fault) = fault(&mut code.report, &distribution, span) {
        code.report.error(Note::new(span, fault));
    }
    let is_read = |var| {
        let mut arguments = distribution.arguments().into_iter();
        arguments.any(|e| terms::any(e, &mut |part| *part == Expr::Var(var)))
    };
    let var = target.filter(|&var| !is_read(var)).unwrap_or_else(|| code.temporary());
    code.emit(StmtKind::Draw(var, distribution), span);
    var
}

/// The probability of a coin, unless it is a constant that is none.
pub fn coin(report: &mut Report, p: Expr, span: Span) -> Option<Expr> {
    let Some(value) = constant(&p).filter(|p| !is_probability(p)) else { return Some(p) };
    let is_percentage = value.is_integer() && is_probability(&(value / Rational::from(100)));
    let help = is_percentage.then(|| format!("for {value}%, write `{value}/100`"));
    report.error(Note { help, ..Note::new(span, PROBABILITY) });
    None
}

/// 1 with the probability of a [`coin`], and else 0.
pub fn bernoulli(report: &mut Report, p: Expr, span: Span) -> Distribution {
    let opposite = vec![integer(1), fold::neg(report.repeated(&p, span))];
    Distribution::Discrete(vec![(p, integer(1)), (fold::sum(report, opposite, span), integer(0))])
}

/// What is wrong with a draw whose validity depends on constants alone.
fn fault(report: &mut Report, distribution: &Distribution, span: Span) -> Option<String> {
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
            let weights: Vec<_> = cases.iter().map(|(p, _)| constant(p)).collect::<Option<_>>()?;
            let total = fold::sum(report, cases.iter().map(|(p, _)| p.clone()).collect(), span);
            let total = constant(&total)?;
            unless(weights.into_iter().all(is_probability), PROBABILITY)
                .or(unless(total.is_one(), &format!("the probabilities add up to {total}, not 1")))
        }
    }
}

fn is_probability(p: &Rational) -> bool {
    !p.is_negative() && *p <= Rational::ONE
}
