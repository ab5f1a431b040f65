//! What one round adds to a total or appends to a list, from answers of the engines.

use std::collections::BTreeMap;

use itertools::Itertools;
use meanwhile_ir::Rational;

use super::cases::{Amount, Cases};
use super::probe::Shape;
use super::text::{COUNT, OPERAND, Question, TOTAL};
use crate::python::script::prover::{Distribution, Sides};
use crate::python::script::report::Meaning;
use crate::python::script::values::{Figure, Interval, Kind, Spread, Value};

/// The most means that are asked for the amounts of one element.
const MOST_MEANS: usize = 12;

/// The most results whose chances need not be exact.
const MOST_ENCLOSED: usize = 32;

/// Several amounts go into one integer as digits of this radix, if they fit.
const RADIX: i64 = 1 << 16;

/// An amount is told apart up to so many times its mean, by how often more was needed.
const REACH: [i64; 3] = [2, 4, 10];

/// The engines, for questions about one round.
pub trait Engines {
    fn mean(&mut self, question: &Question) -> Option<Sides>;
    fn distribution(&mut self, question: &Question) -> Option<Distribution>;
}

/// The elements that a round may give, or that it gives none, with chances that add up to 1.
pub type Law = Vec<(Option<Value>, Rational)>;

/// The effects on one name.
pub struct Inquiry<'i> {
    pub engines: &'i mut dyn Engines,
    pub name: &'i str,
    /// That of their operands.
    pub shape: Shape,
    /// Whether each round has just one.
    pub is_once: bool,
}

/// The case of an element, with its amounts. A round without an element has no case.
type Outcome = (Option<usize>, Vec<Rational>);

impl Inquiry<'_> {
    /// The mean of the sum of an expression over the effects of a round.
    pub fn mean(&mut self, term: &str) -> Option<Interval> {
        let steps = vec![format!("{TOTAL} += {term}")];
        let question = Question { name: self.name, steps, ..Question::default() };
        self.engines.mean(&question).map(|[low, high]| Interval::between(low, high))
    }

    /// Each element that a round may give, with its chance, if they are finitely many.
    pub fn chances(&mut self) -> Option<Vec<(Option<Value>, Interval)>> {
        let cases = Cases::of(&self.shape, OPERAND)?;
        let outcomes = self.enclosed(&cases, &cases.amounts())?.into_iter();
        outcomes.map(|(outcome, chance)| Some((element(&cases, outcome)?, chance))).collect()
    }

    fn whole_law(&mut self) -> Option<Law> {
        self.chances()?
            .into_iter()
            .map(|(own, chance)| Some((own, chance.exact()?.clone())))
            .collect()
    }

    /// For elements that are only added up: one for each round, which is the sum of its own.
    pub fn law_of_sums(&mut self) -> Option<Law> {
        let amount = Amount { kind: self.shape.only_number()?, text: OPERAND.into() };
        let amount = Amount { kind: amount.kind.max(Kind::Integer), ..amount };
        Some(vec![(Some(self.tail(&amount, &[], &Rational::ONE, None, false)?), Rational::ONE)])
    }

    /// A law in which an amount may be a figure that stands for all its values. `depth` says how
    /// often the script has needed more of them told apart.
    pub fn law(&mut self, depth: usize) -> Option<Law> {
        let finer = (depth > 0).then(|| self.whole_law()).flatten();
        finer.or_else(|| self.law_with_tails(depth)).or_else(|| self.law_of_means())
    }

    fn law_with_tails(&mut self, depth: usize) -> Option<Law> {
        let cases = Cases::of(&self.shape, OPERAND)?;
        let (amounts, mut law) = (cases.amounts(), Law::new());
        let capped = depth.checked_sub(1).and_then(|depth| self.capped(&cases, depth));
        let (cap, outcomes) = match capped {
            Some((cap, outcomes)) => (Some(cap), outcomes),
            None if cases.count == 1 && self.is_once => {
                (None, [((Some(0), vec![]), Rational::ONE)].into())
            }
            None => (None, self.outcomes(&cases, &[])?),
        };
        (outcomes.keys().map(|own| own.0).dedup().count() * amounts.len() <= MOST_MEANS)
            .then_some(())?;
        for ((case, values), chance) in outcomes {
            let is_tail = values.len() < amounts.len() || values.first() == cap.as_ref();
            let Some(case) = case.filter(|_| is_tail && !amounts.is_empty()) else {
                law.push((element(&cases, (case, values))?, chance));
                continue;
            };
            let mut tests =
                Vec::from_iter((cases.count > 1).then(|| format!("{} == {case}", cases.text())));
            tests.extend(cap.iter().map(|cap| format!("{} >= {cap}", amounts[0].text)));
            let tail = |amount| self.tail(amount, &tests, &chance, cap.clone(), depth > 0);
            let tails = amounts.iter().map(tail).collect::<Option<_>>()?;
            law.push((Some(cases.element(case, tails)?), chance));
        }
        Some(law)
    }

    /// If the cases have no exact chances, the mean of each number may still be enclosed.
    fn law_of_means(&mut self) -> Option<Law> {
        let cases = Cases::of_numbers(&self.shape, OPERAND).filter(|_| self.is_once)?;
        let amounts = Some(cases.amounts()).filter(|all| all.len() <= MOST_MEANS)?;
        let tails = amounts.iter().map(|own| self.tail(own, &[], &Rational::ONE, None, false));
        Some(vec![(Some(cases.element(0, tails.collect::<Option<_>>()?)?), Rational::ONE)])
    }

    /// The outcomes once the only amount is cut off at some cap, with that cap.
    fn capped(
        &mut self,
        cases: &Cases,
        depth: usize,
    ) -> Option<(Rational, BTreeMap<Outcome, Rational>)> {
        let [Amount { kind: Kind::Integer, text }] = &cases.amounts()[..] else { return None };
        let cap = (self.mean(text)?.high.abs() * Rational::from(*REACH.get(depth)?)).ceil();
        let text = format!("({text} if {text} < {cap} else {cap})");
        Some((cap, self.outcomes(cases, &[Amount { kind: Kind::Integer, text }])?))
    }

    /// The figure for an amount in the rounds that pass some tests, which have this chance.
    fn tail(
        &mut self,
        amount: &Amount,
        tests: &[String],
        chance: &Rational,
        least: Option<Rational>,
        wants_variance: bool,
    ) -> Option<Value> {
        let mut moment = |term: String| {
            let term = match tests.is_empty() {
                true => term,
                false => format!("{term} if {} else 0", tests.join(" and ")),
            };
            Some(self.mean(&term)?.scaled(&(Rational::ONE / chance)))
        };
        let mean = moment(amount.text.clone())?;
        let square = wants_variance.then(|| moment(format!("{0} * {0}", amount.text))).flatten();
        let variance = square.map(|square| square.plus(&mean.power(2).scaled(&-Rational::ONE)));
        let spread = Spread { is_tail: true, variance, least, greatest: None };
        Some(Figure::lasting(amount.kind, mean, Meaning::Mean, spread).into())
    }

    fn outcomes(
        &mut self,
        cases: &Cases,
        amounts: &[Amount],
    ) -> Option<BTreeMap<Outcome, Rational>> {
        let outcomes = self.enclosed(cases, amounts)?.into_iter();
        outcomes.map(|(outcome, chance)| Some((outcome, chance.exact()?.clone()))).collect()
    }

    /// The chance of each case with each value of these amounts. They are asked for as one number,
    /// whose lowest digit is the case.
    fn enclosed(
        &mut self,
        cases: &Cases,
        amounts: &[Amount],
    ) -> Option<BTreeMap<Outcome, Interval>> {
        let radix = cases.count + usize::from(!self.is_once);
        let is_alone = radix == 1 && amounts.len() == 1;
        (is_alone || amounts.iter().all(|own| own.kind == Kind::Integer)).then_some(())?;
        let (mut steps, mut packed) = (Vec::new(), None);
        for Amount { text, .. } in amounts {
            steps.extend(packed.is_some().then(|| format!("assert 0 <= {text} < {RADIX}")));
            packed = Some(packed.map_or(text.clone(), |own| format!("({own} * {RADIX} + {text})")));
        }
        let code = match packed {
            Some(packed) if is_alone => packed,
            Some(packed) => format!("{packed} * {radix} + {}", cases.text()),
            None => cases.text(),
        };
        steps.push(format!("{TOTAL} = {code}"));
        if !self.is_once {
            steps.extend([format!("assert {COUNT} == 0"), format!("{COUNT} = 1")]);
        }
        let start = Some((radix - 1).to_string());
        let question = Question { name: self.name, start, steps, ..Question::default() };
        let results = match radix == 2 && amounts.is_empty() {
            true => two_results(self.engines, &question)?,
            false => all_results(self.engines, question)?,
        };
        let outcome = |mut code: Rational| {
            let mut digit = |radix: i64| {
                let higher = (&code / &Rational::from(radix)).floor();
                std::mem::replace(&mut code, higher.clone()) - higher * Rational::from(radix)
            };
            let case = if is_alone { 0 } else { digit(radix as i64).to_i64()? as usize };
            let mut values = Vec::from_iter(amounts.iter().skip(1).map(|_| digit(RADIX)));
            values.extend(amounts.first().map(|_| code));
            values.reverse();
            Some((Some(case).filter(|case| *case < cases.count), values))
        };
        let possible = results.into_iter().filter(|(_, [_, most])| most.is_positive());
        possible
            .map(|(code, [low, high])| Some((outcome(code)?, Interval::between(low, high))))
            .collect()
    }
}

/// The chances of the results 0 and 1 follow from the mean, for which there may be a formula.
fn two_results(engines: &mut dyn Engines, question: &Question) -> Option<Distribution> {
    let [low, high] = engines.mean(question)?;
    let otherwise = [Rational::ONE - &high, Rational::ONE - &low];
    Some(vec![(Rational::ZERO, otherwise), (Rational::ONE, [low, high])])
}

/// A distribution from which no result is missing.
fn all_results(engines: &mut dyn Engines, mut question: Question) -> Option<Distribution> {
    let results = engines.distribution(&question)?;
    // Lower sides that add up to 1 are the chances themselves, and leave none for another result.
    if results.iter().map(|(_, [least, _])| least.clone()).sum::<Rational>().is_one() {
        return Some(
            results.into_iter().map(|(own, [least, _])| (own, [least.clone(), least])).collect(),
        );
    }
    (1..=MOST_ENCLOSED).contains(&results.len()).then_some(())?;
    let is_listed = results.iter().map(|(own, _)| format!("{TOTAL} == {own}")).join(" or ");
    question.last = Some(format!("assert {is_listed}"));
    engines.mean(&question).map(|_| results)
}

fn element(cases: &Cases, (case, values): Outcome) -> Option<Option<Value>> {
    let Some(case) = case else { return Some(None) };
    let amounts = cases.amounts().into_iter().zip(values);
    cases
        .element(case, amounts.map(|(own, value)| Value::Number(own.kind, value)).collect())
        .map(Some)
}
