//! A rational expression as integers over a denominator.
//!
//! An unknown probability is no integer either, so a numerator is a sum of integers times *factors*,
//! each of which is 1 or made of such probabilities.

use meanwhile_ir::{Cond, Expr, Rational, Var};

use super::ir_terms::{all_vars, constant, either, integer, less, product, sum};

/// The most terms in a fraction.
const LARGEST: usize = 4_000;

#[derive(Clone)]
pub struct Fraction {
    /// Each factor with its integer.
    pub terms: Vec<(Expr, Expr)>,
    /// An integer that is not 0, and positive if it is constant.
    pub denominator: Expr,
}

/// The least common multiple of two positive integers.
pub fn multiple(a: &Rational, b: &Rational) -> Rational {
    a * b / a.gcd(b)
}

/// Whether the typed IR takes an expression for an integer.
pub fn is_integral(expr: &Expr, is_param: &dyn Fn(Var) -> bool) -> bool {
    let is = |e| is_integral(e, is_param);
    match expr {
        Expr::Number(value) => value.is_integer(),
        Expr::Var(var) => !is_param(*var),
        Expr::Sum(parts) | Expr::Product(parts) => parts.iter().all(is),
        Expr::Neg(e) | Expr::Abs(e) | Expr::Power(e, _) | Expr::Exponential(e, _) => is(e),
        Expr::Min(a, b) | Expr::Max(a, b) => is(a) && is(b),
        Expr::Div(..) | Expr::Mod(..) | Expr::Bracket(_) => true,
        Expr::Inverse(_) | Expr::Harmonic(_) | Expr::Log2(_) | Expr::Special(..) => false,
    }
}

impl Fraction {
    /// An expression as a fraction, unless it is too long, or has a probability where none can stand.
    pub fn of(expr: &Expr, is_param: &dyn Fn(Var) -> bool) -> Option<Self> {
        let of = |e: &Expr| Self::of(e, is_param);
        let all = |parts: &[Expr], join: fn(Self, Self) -> Option<Self>| {
            parts[1..].iter().try_fold(of(&parts[0])?, |so_far, part| join(so_far, of(part)?))
        };
        let raised = |base: &Expr, raise: &dyn Fn(Box<Expr>) -> Expr| {
            let [above, below] = <[_; 2]>::from(of(base)?.plain()?)
                .map(|e| if e == integer(1) { e } else { raise(e.into()) });
            Some(Self::new(above, below))
        };
        let only_where =
            |cond: Cond, e: &Expr| of(e)?.times(Self::new(Expr::Bracket(cond.into()), integer(1)));
        match expr {
            _ if is_integral(expr, is_param) => Some(Self::new(expr.clone(), integer(1))),
            Expr::Number(value) => {
                Some(Self::new(Expr::Number(value.numerator()), Expr::Number(value.denominator())))
            }
            Expr::Sum(parts) => all(parts, Self::plus),
            Expr::Product(parts) => all(parts, Self::times),
            Expr::Neg(e) => of(e)?.times(Self::new(integer(-1), integer(1))),
            _ if all_vars(expr, is_param) && !all_vars(expr, |_| false) => {
                Self::checked([(expr.clone(), integer(1))], integer(1))
            }
            Expr::Inverse(e) => of(e)?
                .plain()
                .filter(|(above, _)| *above != integer(0))
                .map(|(a, b)| Self::new(b, a)),
            Expr::Power(base, exponent) => raised(base, &|e| match *e {
                Expr::Number(value) if *exponent <= 8 => Expr::Number(value.pow(*exponent)),
                _ => Expr::Power(e, *exponent),
            }),
            Expr::Exponential(base, exponent) => {
                raised(base, &|e| Expr::Exponential(e, exponent.clone()))
            }
            Expr::Abs(e) => of(e)?.times(Self::new(
                either(less((**e).clone(), integer(0)), integer(-1), integer(1)),
                integer(1),
            )),
            Expr::Min(a, b) | Expr::Max(a, b) => {
                let is_less = less((**a).clone(), (**b).clone());
                let (yes, no) = if matches!(expr, Expr::Min(..)) { (a, b) } else { (b, a) };
                only_where(is_less.clone(), yes)?.plus(only_where(Cond::Not(is_less.into()), no)?)
            }
            _ => None,
        }
    }

    fn new(above: Expr, below: Expr) -> Self {
        let sign =
            integer(if constant(&below).is_some_and(Rational::is_negative) { -1 } else { 1 });
        Self {
            terms: vec![(integer(1), product([sign.clone(), above]))],
            denominator: product([sign, below]),
        }
    }

    /// The numerator and the denominator, if it has no unknown probability.
    pub fn plain(self) -> Option<(Expr, Expr)> {
        let [(factor, above)] = <[_; 1]>::try_from(self.terms).ok()?;
        (factor == integer(1)).then_some((above, self.denominator))
    }

    fn checked(terms: impl IntoIterator<Item = (Expr, Expr)>, denominator: Expr) -> Option<Self> {
        let mut size = denominator.size();
        let mut fraction = Self { terms: Vec::new(), denominator };
        for (factor, amount) in terms {
            size += factor.size() + amount.size();
            match fraction.terms.iter_mut().find(|(known, _)| *known == factor) {
                _ if size > LARGEST => return None,
                Some((_, total)) => *total = sum([total.clone(), amount]),
                None => fraction.terms.push((factor, amount)),
            }
        }
        meanwhile_ir::fuse::charge(size);
        Some(fraction)
    }

    fn scaled(self, by: Expr) -> impl Iterator<Item = (Expr, Expr)> {
        self.terms.into_iter().map(move |(factor, amount)| (factor, product([amount, by.clone()])))
    }

    fn plus(self, other: Self) -> Option<Self> {
        let (mine, theirs) = match (self.denominator.clone(), other.denominator.clone()) {
            (a, b) if a == b => (integer(1), integer(1)),
            (Expr::Number(a), Expr::Number(b)) => {
                let common = multiple(&a, &b);
                (Expr::Number(&common / &a), Expr::Number(common / b))
            }
            (a, b) => (b, a),
        };
        let denominator = product([self.denominator.clone(), mine.clone()]);
        Self::checked(self.scaled(mine).chain(other.scaled(theirs)), denominator)
    }

    fn times(self, other: Self) -> Option<Self> {
        let terms = itertools::iproduct!(&self.terms, &other.terms).map(|((p, a), (q, b))| {
            (product([p.clone(), q.clone()]), product([a.clone(), b.clone()]))
        });
        Self::checked(terms, product([self.denominator.clone(), other.denominator.clone()]))
    }
}
