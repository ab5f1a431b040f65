//! What a family of templates has to say, and the shapes that are made of it.

use std::fmt;

use meanwhile_backends::cases::Theory;
use meanwhile_ir::algebra::{Atom, Function, Poly, Rational, Symbol, Term};
use meanwhile_ir::{Budget, Stop, Var};

use super::ingredients::Ingredients;
use crate::outline::Outline;

/// A family of templates. Nothing that it says is trusted: a bad one only costs time.
pub(crate) trait Family: Sync {
    /// What messages call it, in the plural.
    fn name(&self) -> &'static str;

    /// Its places on the ladder.
    fn rows(&self) -> &'static [Row];

    /// Whether a row can help with a unit. Every program that is not excused here pays for it.
    fn suits(&self, profile: &Profile, row: &Row) -> bool;

    /// The kinds of coefficients to try on a row, in order.
    fn coefficients(&self, profile: &Profile, _: &Row) -> Vec<Coefficients> {
        vec![if profile.has_params { Coefficients::Quotients(1) } else { Coefficients::Numbers }]
    }

    /// The function that its templates have beside monomials, if any.
    fn function(&self) -> Option<Function> {
        None
    }

    /// Whether its templates have anything beside monomials.
    fn has_functions(&self) -> bool {
        self.function().is_some()
    }

    /// Whether its templates are made of the unit's [rates](crate::rates), which are only sought then.
    fn needs_rates(&self) -> bool {
        false
    }

    /// Symbols that multiply all the monomials of the template of one unit.
    fn factors(&self, _: &Ingredients, _: Shape, _: &Budget) -> Result<Vec<Symbol>, Stop> {
        Ok(Vec::new())
    }

    /// The applications of its function in the template of one unit, the most promising first.
    fn base_functions(&self, _: &Ingredients, _: Shape) -> Vec<BaseFunction> {
        Vec::new()
    }

    /// Atoms that its templates need for their cells, beyond those that the partition gives.
    fn borders(&self, _: &Ingredients) -> Vec<Atom> {
        Vec::new()
    }

    /// That function's value to about seven places, for comparing bounds at sample states. It is
    /// computed in integers, so that all machines agree.
    fn approximate(&self, _: &Rational) -> Rational {
        Rational::ZERO
    }

    /// The lemmas that proofs about that function are offered.
    fn theory(&self) -> Option<&dyn Theory> {
        None
    }

    /// For a term whose mean over a draw has no closed form: terms that have one, and of which a
    /// combination may lie just above it.
    fn above_a_draw(&self, _term: &Term, _: &Drawn) -> Vec<Term> {
        Vec::new()
    }
}

impl PartialEq for dyn Family {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

/// A variable that is drawn, and what is known of its distribution.
pub(crate) struct Drawn {
    pub(crate) var: Var,
    /// The ends of its range.
    pub(crate) ends: Vec<Poly>,
    /// Its mean, if that is one polynomial.
    pub(crate) mean: Option<Poly>,
}

/// A place on the ladder.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Row {
    /// Rows are tried in the order of their ranks, whatever their families.
    pub(crate) rank: u32,
    /// How far the degree is above the least that can work.
    pub(crate) extra_degree: usize,
    pub(crate) partition: Partition,
    pub(crate) fit: Fit,
}

/// A [`Row`], written so that a table of them fits a page.
pub(super) const fn row(rank: u32, extra_degree: usize, partition: Partition, fit: Fit) -> Row {
    Row { rank, extra_degree, partition, fit }
}

/// What divides the states into the cells of a template. Each level includes those before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Partition {
    /// The guard, and the breakpoints of the post and the costs.
    Breakpoints,
    /// The tests inside, and which part of a guard will fail first.
    Tests,
    /// Each value of the variables that have few.
    Values,
}

/// How a template has to meet its inequalities.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    /// With equality. That is a system of equations, and so cheap that it can afford more functions.
    Exact,
    /// In any way, by Handelman's theorem.
    Bound,
}

/// What the unknown coefficients of a template are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Coefficients {
    Numbers,
    /// Quotients of polynomials of this degree, in quantities that the unit does not modify.
    Quotients(usize),
    /// Numbers, and a recursive call's summaries have unknown coefficients too, as in `f(f(x))`.
    Bilinear,
}

/// How rich a template is.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub(crate) family: &'static dyn Family,
    /// The degree of its polynomials.
    pub(crate) degree: usize,
    pub(crate) partition: Partition,
    pub(crate) fit: Fit,
    pub(crate) coefficients: Coefficients,
}

impl Shape {
    /// Whether it has base functions beside monomials.
    pub(crate) fn has_functions(&self) -> bool {
        self.family.has_functions()
    }

    /// Whether it has powers whose bases may be rounded.
    pub(crate) fn is_rounded(&self) -> bool {
        self.fit == Fit::Bound && self.family.needs_rates()
    }

    /// Whether it does without a proof of its sign where the unit has a variant. That of an exact fit
    /// such as `1 - 3*(2/3)^n + 3*(1/3)^n` is beyond the lemmas.
    pub(crate) fn is_unsigned(&self) -> bool {
        self.fit == Fit::Exact
            && (self.family.needs_rates() || self.family.function() == Some(Function::Floor))
    }

    /// The degree of the denominator of its coefficients, if they have one.
    pub(crate) fn denominator_degree(&self) -> Option<usize> {
        match self.coefficients {
            Coefficients::Quotients(degree) => Some(degree),
            Coefficients::Numbers | Coefficients::Bilinear => None,
        }
    }
}

impl PartialEq for Shape {
    fn eq(&self, other: &Self) -> bool {
        let key = |s: &Self| {
            (
                s.has_functions().then(|| s.family.name()),
                s.degree,
                s.partition,
                s.fit,
                s.coefficients,
            )
        };
        key(self) == key(other)
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "degree {}", self.degree)?;
        match self.partition {
            Partition::Breakpoints => {}
            Partition::Tests => write!(f, ", in pieces by its tests")?,
            Partition::Values => write!(f, ", in pieces by values")?,
        }
        if self.has_functions() {
            write!(f, ", with {}", self.family.name())?;
        }
        match self.coefficients {
            Coefficients::Numbers => {}
            Coefficients::Quotients(degree) => {
                write!(f, ", over a denominator of degree {degree}")?
            }
            Coefficients::Bilinear => write!(f, ", bilinear")?,
        }
        if self.fit == Fit::Exact { write!(f, ", without slack") } else { Ok(()) }
    }
}

/// What a family looks at to say whether it suits a unit.
#[derive(Debug, Clone, Default)]
pub(crate) struct Profile {
    /// What the unit's text suggests.
    pub(crate) outline: Outline,
    /// The least degree that can work: that of the post and of the costs.
    pub(crate) degree: usize,
    /// Whether the bound may grow with the number of rounds, because they cost or add to a total.
    pub(crate) counts_rounds: bool,
    /// Whether a `param` matters.
    pub(crate) has_params: bool,
    /// Whether one of the control variables is never modified, like `n` in `while (i < n)`.
    pub(crate) has_unmodified_control: bool,
    /// Whether the coefficient of a recursive call had to be guessed.
    pub(crate) could_be_bilinear: bool,
    /// Whether a template stands for a demonic choice. An exact fit is then unlikely.
    pub(crate) has_demon_template: bool,
}

/// An application of a family's function, with the polynomials that multiply it in a template.
#[derive(Debug, Clone)]
pub(crate) struct BaseFunction {
    pub(crate) function: Function,
    pub(crate) argument: Poly,
    /// What is added to the argument to get its neighbours, which the template has too.
    pub(crate) shifts: &'static [i64],
    /// The degree of the polynomials.
    pub(crate) cofactor_degree: usize,
}
