//! What is known at one point of a walk through the text.
//!
//! A fact has the time at which it was noted, and holds until one of its variables is written. So a
//! write need not look for the facts that it ends. Changes are logged, and a branch is undone by that.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use crate::program::{Expr, Var};

/// The most inequalities that are kept about one variable.
const MOST_BOUNDS: usize = 6;

/// An expression, and the time from which it is meant.
#[derive(Clone, PartialEq)]
pub struct Dated {
    pub expr: Rc<Expr>,
    pub time: usize,
}

#[derive(Clone, Default)]
struct About {
    written: usize,
    value: Option<Dated>,
    length: Option<Dated>,
    /// Numbers that are at least 0, each with whether it is above 0.
    bounds: Vec<(Dated, bool)>,
}

/// What is known at the end of a path, of the variables that it has told something about.
pub struct Path(BTreeMap<Var, About>);

#[derive(Default)]
pub struct Facts {
    about: HashMap<Var, About>,
    log: Vec<(Var, About)>,
    clock: usize,
}

impl Facts {
    /// Lets time pass, so that what has been noted so far is older than the time that this gives.
    pub fn tick(&mut self) -> usize {
        self.clock += 1;
        self.clock
    }

    fn change(&mut self, var: Var) -> &mut About {
        let about = self.about.entry(var).or_default();
        self.log.push((var, about.clone()));
        about
    }

    fn dated(&self, expr: Expr) -> Dated {
        Dated { expr: expr.into(), time: self.clock }
    }

    fn holds(&self, fact: &Dated) -> bool {
        fact.expr
            .all_vars(|var| self.about.get(&var).is_none_or(|about| about.written <= fact.time))
    }

    /// Notes that a variable is written. A change to a list may leave its length as it is.
    pub fn write(&mut self, var: Var, keeps_length: bool) {
        let written = self.tick();
        let about = self.change(var);
        *about = About {
            written,
            length: about.length.take().filter(|_| keeps_length),
            ..About::default()
        };
    }

    pub fn note_value(&mut self, var: Var, value: Expr) {
        self.change(var).value = Some(self.dated(value));
    }

    pub fn note_length(&mut self, var: Var, length: Expr) {
        self.change(var).length = Some(self.dated(length));
    }

    /// Notes that a number is at least 0, or above 0.
    pub fn note_bound(&mut self, number: Expr, is_strict: bool) {
        let mut vars = BTreeSet::new();
        number.each_var(&mut |var| _ = vars.insert(var));
        let bound = self.dated(number);
        for var in vars {
            let bounds = &mut self.change(var).bounds;
            bounds.truncate(MOST_BOUNDS - 1);
            bounds.insert(0, (bound.clone(), is_strict));
        }
    }

    pub fn value(&self, var: Var) -> Option<&Dated> {
        self.about.get(&var)?.value.as_ref().filter(|fact| self.holds(fact))
    }

    pub fn length(&self, var: Var) -> Option<&Expr> {
        self.about
            .get(&var)?
            .length
            .as_ref()
            .filter(|fact| self.holds(fact))
            .map(|fact| &*fact.expr)
    }

    pub fn bounds(&self, var: Var) -> impl Iterator<Item = (&Expr, bool)> {
        let all = self.about.get(&var).into_iter().flat_map(|about| &about.bounds);
        all.filter(|(fact, _)| self.holds(fact)).map(|(fact, is_strict)| (&*fact.expr, *is_strict))
    }

    /// A point to come back to.
    pub fn mark(&self) -> usize {
        self.log.len()
    }

    /// The path from a mark to here.
    pub fn since(&self, mark: usize) -> Path {
        meanwhile_ir::fuse::charge(self.log.len() - mark);
        Path(self.log[mark..].iter().map(|(var, _)| (*var, self.about[var].clone())).collect())
    }

    pub fn undo(&mut self, mark: usize) {
        self.log.drain(mark..).rev().for_each(|(var, before)| _ = self.about.insert(var, before));
    }

    /// Goes on from the point where these paths start to that where they meet. `is_fixed` says
    /// whether an expression means the same at all times.
    pub fn join(&mut self, mut paths: Vec<Path>, is_fixed: impl Fn(&Expr) -> bool) {
        if paths.len() == 1 {
            return paths
                .remove(0)
                .0
                .into_iter()
                .for_each(|(var, about)| *self.change(var) = about);
        }
        let vars: BTreeSet<Var> = paths.iter().flat_map(|path| path.0.keys().copied()).collect();
        for var in vars {
            let before = self.about.get(&var).cloned().unwrap_or_default();
            let ends: Vec<_> =
                paths.iter().map(|path| path.0.get(&var).unwrap_or(&before)).collect();
            if ends.iter().all(|end| end.written == before.written) {
                continue;
            }
            let common = |fact: fn(&About) -> &Option<Dated>| {
                let first = fact(ends[0]).clone()?;
                let agrees = |other: &Dated| {
                    other.expr == first.expr && (other.time == first.time || is_fixed(&first.expr))
                };
                ends.iter().all(|end| fact(end).as_ref().is_some_and(agrees)).then_some(first)
            };
            let (value, length) = (common(|about| &about.value), common(|about| &about.length));
            *self.change(var) = About { written: self.tick(), value, length, bounds: Vec::new() };
        }
    }
}
