//! What polynomials are made of: symbols, and functions applied to forms.

use std::cmp::Ordering;
use std::sync::Arc;

use itertools::Itertools;
use meanwhile_ir::{Rational, Stop, Var};

use super::form::Form;
use super::gap::Gap;
use super::meter;
use super::poly::Poly;

/// A name for a number. All but a `param` are integers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    /// A `param`.
    Param(Var),
    /// The value that an input has at the start of the run.
    Input(Var),
    /// A number that depends on chance, such as a draw or the count of a loop's rounds.
    Random(u32),
    /// The index of a sum or a product whose body is being worked on.
    Open(u32),
    /// The index inside a finished sum or product that holds so many levels of them.
    Bound(u32),
}

/// An indivisible factor of a polynomial.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Atom {
    /// A symbol.
    Symbol(Symbol),
    /// A function of some forms.
    Apply(Arc<Application>),
}

/// A function with its operands. [`Form::apply`] and [`Form::fold`] make one.
#[derive(Debug, PartialEq, Eq)]
pub struct Application {
    /// The function.
    pub function: Function,
    /// As many operands as it takes. Those that must be integers are polynomials.
    pub operands: Vec<Form>,
    /// The symbols that are free in it.
    free: Vec<Symbol>,
    /// The levels of sums and products in it.
    height: u32,
}

/// The functions beyond quotients of polynomials.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Function {
    /// `floor(x)`.
    Floor,
    /// `[x >= 0]`, for a polynomial `x`.
    Step,
    /// `b^e`, for an integer `e` that is only negative where `b` is not 0.
    Power,
    /// `H(n)`, which is 0 below 1.
    Harmonic,
    /// `fact(n)`, for `n >= 0`.
    Factorial,
    /// `binom(n, k)`, which is 0 unless `0 <= k <= n`.
    Binomial,
    /// `linrec(n, c1, ..., ck, a0, ..., ak-1)`, which is 0 for `n < 0`.
    Linrec,
    /// The sum of the third operand, for an index from the first to the second.
    Sum,
    /// The same for a product.
    Product,
}

/// A function of a constant is written out up to this size, and stays an atom beyond it.
const WRITTEN_OUT: i64 = 24;
/// The same where the result is a single number.
const COMPUTED: i64 = 256;
/// The most levels of sums and products.
const MAX_HEIGHT: u32 = 6;

impl Atom {
    /// The symbols that are free in it.
    pub fn symbols(&self) -> &[Symbol] {
        match self {
            Self::Symbol(symbol) => std::slice::from_ref(symbol),
            Self::Apply(applied) => &applied.free,
        }
    }

    /// Whether a symbol that `wanted` picks is free in it.
    pub fn reads(&self, wanted: &impl Fn(Symbol) -> bool) -> bool {
        self.symbols().iter().any(|symbol| wanted(*symbol))
    }

    /// Whether its value is always an integer.
    pub fn is_integer(&self) -> bool {
        use Function::{Binomial, Floor, Step};
        match self {
            Self::Symbol(symbol) => !matches!(symbol, Symbol::Param(_)),
            Self::Apply(applied) => matches!(applied.function, Floor | Step | Binomial),
        }
    }

    /// The function with its operands, if it is one.
    pub fn application(&self) -> Option<&Application> {
        if let Self::Apply(applied) = self { Some(applied) } else { None }
    }
}

impl Application {
    /// An operand that is a polynomial, as every integer one is.
    pub fn integer(&self, position: usize) -> &Poly {
        self.operands[position].numerator()
    }

    /// Whether it is a sum or a product.
    pub fn is_fold(&self) -> bool {
        matches!(self.function, Function::Sum | Function::Product)
    }

    /// The symbol for the index in the body, if it is a sum or a product.
    pub fn index(&self) -> Option<Symbol> {
        self.is_fold().then_some(Symbol::Bound(self.height))
    }

    /// The body of a sum or a product, with `value` for its index.
    pub fn body_at(&self, value: impl Into<Form>) -> Result<Form, Gap> {
        self.operands[2].with(Symbol::Bound(self.height), value)
    }

    /// The same function with each symbol replaced for which `image` has a form.
    pub(super) fn substituted(&self, image: &dyn Fn(Symbol) -> Option<Form>) -> Result<Form, Gap> {
        if !self.is_fold() {
            let operands = self.operands.iter().map(|operand| operand.substitute(image));
            return Form::apply(self.function, operands.try_collect()?);
        }
        let images = self.free.iter().flat_map(|x| image(*x).unwrap_or((*x).into()).symbols());
        let (index, bound) = (Symbol::unused(images), Symbol::Bound(self.height));
        let [first, last] = [0, 1].map(|end| self.operands[end].substitute(image));
        let inner = |symbol| if symbol == bound { Some(index.into()) } else { image(symbol) };
        let (first, last) = (first?, last?);
        if (&last - &first).as_constant().is_some_and(|span| span.is_negative()) {
            return Ok(i64::from(self.function == Function::Product).into());
        }
        Form::fold(self.function, index, first, last, &self.operands[2].substitute(&inner)?)
    }
}

impl Symbol {
    /// An index that is none of these symbols.
    pub fn unused(symbols: impl IntoIterator<Item = Self>) -> Self {
        let next = |symbol| if let Self::Open(number) = symbol { number + 1 } else { 0 };
        Self::Open(symbols.into_iter().map(next).max().unwrap_or(0))
    }
}

impl Form {
    /// A function other than a sum or a product, worked out where its operands allow.
    pub fn apply(function: Function, operands: Vec<Self>) -> Result<Self, Gap> {
        let integer = |operand: &Self| {
            let poly = operand.as_integer().ok_or(Gap::Outside("an operand may be no integer"))?;
            // A number that fits no machine word is left as it is, like a symbol.
            Ok::<_, Gap>(poly.as_constant().and_then(|c| c.to_i64()))
        };
        let number = |value: Rational| Some(Self::from(value));
        let value = match (function, &operands[..]) {
            (Function::Floor, [x]) => return Ok(floor(x)),
            (Function::Step, [x]) if x.as_poly().is_some() => {
                x.as_constant().map(|x| i64::from(!x.is_negative()).into())
            }
            (Function::Power, [base, exponent]) => {
                let is_short = base.numerator().terms().len() <= 1 && base.as_poly().is_some();
                let limit = if is_short { COMPUTED } else { WRITTEN_OUT };
                match integer(exponent)? {
                    _ if base.is_one() => Some(1.into()),
                    Some(k) if (0..=limit).contains(&k) => Some(base.pow(k as u32)),
                    Some(k) if (-limit..0).contains(&k) => Some(base.inverse()?.pow(-k as u32)),
                    _ => None,
                }
            }
            (Function::Harmonic, [n]) => integer(n)?
                .filter(|n| *n <= WRITTEN_OUT)
                .and_then(|n| number((1..=n).map(|k| Rational::new(1, k)).sum())),
            (Function::Factorial, [n]) => integer(n)?
                .filter(|n| (0..=COMPUTED).contains(n))
                .map(|n| Self::from(n).falling(n as u32)),
            (Function::Binomial, [n, k]) => match (integer(n)?, integer(k)?) {
                (_, Some(..0)) | (Some(..0), _) => Some(0.into()),
                (Some(_), Some(k @ 0..=COMPUTED)) => {
                    Some(n.falling(k as u32).over(&Self::from(k).falling(k as u32))?)
                }
                _ => None,
            },
            (Function::Linrec, [n, rest @ ..]) if !rest.is_empty() && rest.len() % 2 == 0 => {
                match integer(n)? {
                    Some(..0) => Some(0.into()),
                    Some(n @ ..=WRITTEN_OUT) => linrec(rest, n as usize + 1)?.pop(),
                    _ => None,
                }
            }
            _ => return Err(Gap::Outside("a function has the wrong operands")),
        };
        Ok(value.unwrap_or_else(|| atom(function, operands, None)))
    }

    /// The [sum](Function::Sum) or [product](Function::Product) of `body`, for `index` from `first`
    /// to `last`.
    pub fn fold(
        function: Function,
        index: Symbol,
        first: Self,
        last: Self,
        body: &Self,
    ) -> Result<Self, Gap> {
        if first.as_integer().and(last.as_integer()).is_none() {
            return Err(Gap::Outside("the end of a range may be no integer"));
        }
        let neutral = Self::from(i64::from(function == Function::Product));
        let span = (&last - &first).as_constant().and_then(|span| span.to_i64());
        if *body == neutral {
            return Ok(neutral);
        }
        if let Some(span) = span.filter(|span| *span < WRITTEN_OUT) {
            let mut each = (0..=span).map(|k| body.with(index, &first + Self::from(k)));
            return each.try_fold(neutral, |all, next| {
                Ok(if function == Function::Sum { all + next? } else { all * next? })
            });
        }
        let height = 1 + [&first, &last, body].into_iter().map(height).max().unwrap_or(0);
        if height > MAX_HEIGHT {
            return Err(Stop::TooLarge.into());
        }
        let body = body.with(index, Symbol::Bound(height))?;
        Ok(atom(function, vec![first, last, body], Some(height)))
    }

    /// `self^exponent`.
    pub fn power(&self, exponent: impl Into<Self>) -> Result<Self, Gap> {
        Self::apply(Function::Power, vec![self.clone(), exponent.into()])
    }
}

/// The first terms of a `linrec`, from its coefficients and the terms that it starts with.
pub fn linrec(operands: &[Form], count: usize) -> Result<Vec<Form>, Gap> {
    let (coefficients, first) = operands.split_at(operands.len() / 2);
    let mut terms = first.to_vec();
    while terms.len() < count {
        meter::check()?;
        terms.push(coefficients.iter().zip(terms.iter().rev()).map(|(c, term)| c * term).sum());
    }
    terms.truncate(count);
    Ok(terms)
}

/// `floor(k + x) = k + floor(x)` for an integer `k`.
fn floor(x: &Form) -> Form {
    let Some(poly) = x.as_poly() else { return atom(Function::Floor, vec![x.clone()], None) };
    let integers = poly.terms().iter().filter(|(m, _)| m.iter().all(|(a, _)| a.is_integer()));
    let whole: Poly = integers.map(|(monomial, c)| (monomial.clone(), c.floor())).collect();
    match poly - &whole {
        rest if rest.as_constant().is_some() => whole.into(),
        rest => Form::from(whole) + atom(Function::Floor, vec![rest.into()], None),
    }
}

fn height(form: &Form) -> u32 {
    let applications = form.atoms().into_iter().filter_map(Atom::application);
    applications.map(|applied| applied.height).max().unwrap_or(0)
}

/// A sum or a product gives the height at which it `binds` its index.
fn atom(function: Function, operands: Vec<Form>, binds: Option<u32>) -> Form {
    let free = operands.iter().flat_map(Form::symbols).sorted().dedup();
    let free = free.filter(|symbol| Some(*symbol) != binds.map(Symbol::Bound)).collect();
    let height = binds.or(operands.iter().map(height).max()).unwrap_or(0);
    Atom::Apply(Arc::new(Application { function, operands, free, height })).into()
}

impl Ord for Application {
    fn cmp(&self, other: &Self) -> Ordering {
        // Copies of an atom share their application, and sorting compares them all the time.
        if std::ptr::eq(self, other) {
            return Ordering::Equal;
        }
        (self.function, &self.operands).cmp(&(other.function, &other.operands))
    }
}

impl PartialOrd for Application {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
