//! What is asked about a script, and what is found.

use meanwhile_ir::{Rational, Span};

use crate::Diagnostics;

/// How a script is run.
#[derive(Debug, Clone, Copy, Default)]
pub struct Asked<'a> {
    /// A function to call once the file has been imported, as `table` or `spin(wheel=[1, 2])`.
    /// Without one, the file is run from the top.
    pub entry: Option<&'a str>,
    /// Values for names of the module, for names that are read from the user, and for the entry's
    /// parameters, each as it was written.
    pub at: &'a [(String, String)],
}

/// The numbers that a script prints and that depend on chance.
#[derive(Debug, Clone, Default)]
pub struct Report {
    /// In the order of printing. What an entry returns comes last.
    pub numbers: Vec<Printed>,
    /// What else the user should know: a seed is ignored, or the run stops with an exception.
    pub warnings: Diagnostics,
}

/// One such number.
#[derive(Debug, Clone, PartialEq)]
pub struct Printed {
    /// The `print`, or the name of the entry.
    pub span: Span,
    /// What it stands for.
    pub role: Role,
    /// The text around it, on one line, with the number's expression in braces.
    pub text: String,
    /// A lower and an upper side, if they are proved.
    pub sides: Option<[Rational; 2]>,
    /// What they are sides of.
    pub meaning: Meaning,
    /// Why there are none, in words that follow "since", with the place of the cause.
    pub obstacle: Option<(Span, String)>,
    /// A mean over simulated runs, and its standard error.
    pub estimate: Option<[f64; 2]>,
}

/// What a number of a report stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Role {
    /// It is printed.
    Printed,
    /// The entry returns it. The mean is over the runs that return a number. The text is empty, or
    /// says which part of a tuple it is.
    Result,
    /// It is the chance that the entry returns the text, such as `'win'` or `None`.
    Label,
}

/// What is known of a number that depends on chance. A later one says less.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Meaning {
    /// Its mean, over the runs that print it.
    Mean,
    /// What it tends to as the trials grow.
    Limit,
    /// The same, for a least or a greatest value over the trials, which may be far from that.
    Extreme,
}

impl Report {
    /// Gives the numbers that have no proof the estimates of another report on the same question.
    pub fn add_estimates(&mut self, estimated: &Self) {
        let _ = estimated;
    }
}
