//! Decides which results of a `+=` are counters, and so are kept out of the state.
//!
//! Each is taken for one until something looks at it. If that is a comparison with a number, it stays a
//! plain number up to there, and is a counter beyond. Otherwise it stays plain, unless it then turns out
//! to have no end of values. Then it is a counter again, and whatever looks at it is unknown.

use std::collections::{BTreeMap, BTreeSet};

use meanwhile_ir::Rational;

use crate::python::script::values::{Symbol, Total};

/// How often the number is raised from which a counter is one.
const MOST_RAISES: usize = 3;

/// The values of a plain number that are taken to have no end.
const MOST_VALUES: usize = 3_000;

/// What has been learnt of each `+=`.
#[derive(Debug, Clone, Default)]
pub struct Counters(BTreeMap<u64, Use>);

#[derive(Debug, Clone)]
enum Use {
    /// It is a counter from this number on, which has been raised so often.
    Beyond(Rational, usize),
    /// It is a plain number, and has had these values.
    Plain(BTreeSet<Rational>),
    Endless,
    /// It is a plain number for good.
    Never,
}

/// What becomes of the result of a `+=`.
pub enum Verdict {
    Plain,
    /// A counter, which has reached this number if that matters.
    Counter(Option<Rational>),
    /// There is a new lesson.
    Learned,
}

impl Counters {
    pub fn judge(&mut self, line: u64, result: &Rational) -> Verdict {
        match self.0.get_mut(&line) {
            None | Some(Use::Endless) => Verdict::Counter(None),
            Some(Use::Beyond(from, _)) if result >= from => Verdict::Counter(Some(from.clone())),
            Some(Use::Plain(values)) if values.len() >= MOST_VALUES => {
                self.0.insert(line, Use::Endless);
                Verdict::Learned
            }
            Some(Use::Plain(values)) => {
                values.insert(result.clone());
                Verdict::Plain
            }
            Some(Use::Beyond(..) | Use::Never) => Verdict::Plain,
        }
    }

    /// Notes that a total is looked at, perhaps to compare it with a number. It says whether that is a lesson.
    pub fn inspect(&mut self, total: &Total, level: Option<&Rational>) -> bool {
        let mut is_lesson = false;
        for (symbol, _) in &total.terms {
            let Symbol::Counter { line, .. } = symbol else { continue };
            let beyond =
                level.filter(|_| total.terms.len() == 1).map(|level| level.floor() + Rational::ONE);
            let next = match (self.0.get(line), beyond) {
                (Some(Use::Endless), _) => continue,
                (None, Some(from)) => Use::Beyond(from, 0),
                (Some(Use::Beyond(old, raises)), Some(from))
                    if from > *old && *raises < MOST_RAISES =>
                {
                    Use::Beyond(from.max(old + old), raises + 1)
                }
                _ => Use::Plain(BTreeSet::new()),
            };
            self.0.insert(*line, next);
            is_lesson = true;
        }
        is_lesson
    }

    /// Notes that a counter cannot be one here, as when it is set back and would have to start again.
    pub fn rule_out(&mut self, symbol: &Symbol) {
        if let Symbol::Counter { line, .. } = symbol {
            self.0.insert(*line, Use::Never);
        }
    }

    /// How many counters are unknown to whatever looks at them.
    pub fn endless(&self) -> usize {
        self.0.values().filter(|own| matches!(own, Use::Endless)).count()
    }
}
