//! What one pass over a program tells the next.
//!
//! How a list is best stored depends on what is asked of it later, and the shape of a variable on
//! what a loop assigns further down. So a pass builds the program by what is known, and notes what
//! it finds. A pass that finds nothing new was right in all that it took for granted.

use std::collections::{BTreeSet, HashMap, HashSet};

use meanwhile_ir::{Expr, Rational, Span};

use super::shape::Shape;
use super::value::{Label, Site, Value};

#[derive(Default)]
pub struct Knowledge<'a> {
    /// Whether this pass has found something.
    pub has_news: bool,
    pub roles: Roles,
    sites: HashMap<(Site, Span, &'static str, usize), Site>,
    facts: HashSet<(Site, Fact)>,
    shapes: HashMap<Site, Shape>,
    needs: HashMap<Site, Needs>,
    thresholds: HashMap<Site, BTreeSet<Rational>>,
    /// For a parameter of a recursive function, the value that every call gives it, if there is one.
    arguments: HashMap<Site, Option<Value<'a>>>,
    /// Every label that a run may hold, in order.
    labels: Vec<Label>,
    recursive: HashSet<usize>,
    /// The denominators of what the entry returns.
    pub denominators: Vec<Expr>,
}

/// What the entry's parameters are used as, with a bit for each parameter.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Roles {
    pub probability: u64,
    pub truth: u64,
    pub exponent: u64,
    /// As a count or an index, which rules out a probability.
    pub whole: u64,
}

/// Something that was found out about a site.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Fact {
    /// The collection that is made here is changed later.
    Stored,
    /// This collection is a copy that stands for another, or has such a copy.
    Twinned,
    /// This comprehension is not worked out value by value.
    Looped,
    /// The order of this loop's rounds matters.
    Ordered,
    /// The variable that this loop runs over is assigned in it.
    Reassigned,
    /// This call has more than one way to return.
    Merged,
    /// The real number that is drawn here is compared more than once.
    Reused,
    /// It is compared with something that is not constant.
    Varied,
}

/// What is asked of a stored collection, beyond its length.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Needs {
    /// Which element is where.
    pub order: bool,
    /// Which elements there are.
    pub members: bool,
    /// So many of the last elements.
    pub tail: usize,
    pub tallies: Vec<Tally>,
    /// It is changed after it was made, itself or through a copy that stands for it.
    pub is_changed: bool,
    pub is_shuffled: bool,
    /// It is shuffled, sorted or reversed.
    pub is_permuted: bool,
    /// How many different elements it has.
    pub counts_distinct: bool,
    /// It is a row of flags, and this is what those hold that are not as they began.
    pub has_flags: bool,
    pub flag: Option<Rational>,
    /// The types of the elements that it was made with, which fix those of a numpy array.
    pub made_with: u8,
}

/// A number that can be kept up to date as a list grows.
#[derive(Debug, Clone, PartialEq)]
pub enum Tally {
    Sum,
    Least,
    Greatest,
    /// How many elements equal a constant.
    Count(Key),
    /// 1 if one does.
    Has(Key),
    /// 1 if these follow one another somewhere in it.
    Run(Vec<Label>),
}

#[derive(Debug, Clone, PartialEq)]
pub enum Key {
    Number(Rational),
    Label(Label),
}

impl<'a> Knowledge<'a> {
    pub fn with(roles: Roles) -> Self {
        Self { roles, ..Self::default() }
    }

    /// The site for so many earlier ones with the same purpose, at a span within a call.
    pub fn site(&mut self, call: Site, span: Span, purpose: &'static str, earlier: usize) -> Site {
        let next = Site(self.sites.len() + 1);
        *self.sites.entry((call, span, purpose, earlier)).or_insert(next)
    }

    pub fn has(&self, site: Site, fact: Fact) -> bool {
        self.facts.contains(&(site, fact))
    }

    pub fn note(&mut self, site: Site, fact: Fact) {
        self.has_news |= self.facts.insert((site, fact));
    }

    pub fn shape(&self, site: Site) -> Shape {
        self.shapes.get(&site).cloned().unwrap_or_default()
    }

    pub fn set_shape(&mut self, site: Site, shape: Shape) {
        self.has_news |= shape != self.shape(site);
        self.shapes.insert(site, shape);
    }

    pub fn needs(&self, site: Site) -> Needs {
        self.needs.get(&site).cloned().unwrap_or_default()
    }

    pub fn need(&mut self, site: Site, add: impl FnOnce(&mut Needs)) {
        let needs = self.needs.entry(site).or_default();
        let before = needs.clone();
        add(needs);
        self.has_news |= *needs != before;
    }

    pub fn thresholds(&self, site: Site) -> Vec<Rational> {
        self.thresholds.get(&site).into_iter().flatten().cloned().collect()
    }

    pub fn add_threshold(&mut self, site: Site, threshold: Rational) {
        self.has_news |= self.thresholds.entry(site).or_default().insert(threshold);
    }

    /// Notes the argument of one call, if it is fixed, and gives the one that all calls have.
    pub fn common_argument(&mut self, site: Site, value: Option<&Value<'a>>) -> Option<Value<'a>> {
        let common = self.arguments.entry(site).or_insert_with(|| value.cloned());
        if common.is_some() && common.as_ref() != value {
            (*common, self.has_news) = (None, true);
        }
        common.clone()
    }

    /// The integer that stands for a label. Strings have theirs in alphabetical order.
    pub fn rank(&mut self, label: &Label) -> usize {
        let place = self.labels.binary_search(label).unwrap_or_else(|place| {
            self.labels.insert(place, label.clone());
            self.has_news = true;
            place
        });
        place + 1
    }

    pub fn is_recursive(&self, function: usize) -> bool {
        self.recursive.contains(&function)
    }

    pub fn has_recursion(&self) -> bool {
        !self.recursive.is_empty()
    }

    /// Notes that a function calls itself.
    pub fn note_recursion(&mut self, function: usize) {
        self.has_news |= self.recursive.insert(function);
    }
}
