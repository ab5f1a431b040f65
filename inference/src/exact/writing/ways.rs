//! The ways to write a form, each in terms of simpler ones.

use std::cell::RefCell;
use std::cmp::Reverse;

use itertools::Itertools;
use meanwhile_backends::rewrite::shortest;
use meanwhile_checker::exact::algebra::{
    Application, Atom, Form, Function, Monomial, Poly, Region, Symbol, brought_down,
    with_fixed_factor,
};
use meanwhile_ir::{Budget, Cond, Expr, Rational, Relation, Special};

use super::build::{Way, apply, is_mostly_negative, leaf, list, power, quotient, rank, sum};
use super::products::{Factorings, Product};

/// A polynomial with more terms than this is not collected by a symbol.
const MAX_COLLECTED: usize = 24;

/// An expression for a form in a region. Once `choosing` has no work left, the rest is multiplied out.
pub(super) fn written(form: &Form, region: &Region, choosing: &Budget) -> Option<Expr> {
    let scopes = RefCell::new(vec![Scope { region: region.clone(), indices: Vec::new() }]);
    let factorings = Factorings::default();
    let as_a_polynomial = |atom: &Atom| {
        atom.application()?
            .written_out(region)
            .filter(|form| form.atoms().iter().all(|atom| atom.application().is_none()))
    };
    let form =
        form.replace(&mut |atom| Ok(as_a_polynomial(atom).filter(|_| choosing.left() > 0))).ok()?;
    shortest((0, form), |(number, form), has_a_choice| {
        let scope = scopes.borrow()[*number].clone();
        let writer = Writer { number: *number, scope, scopes: &scopes, factorings: &factorings };
        let others = (has_a_choice && choosing.left() > 0).then(|| writer.others(form));
        // `p*p^n` is shorter than `p^(n + 1)`, but nobody writes it.
        let is_a_power = |(atom, _): &(Atom, u32)| {
            atom.application().is_some_and(|f| f.function == Function::Power)
        };
        let has_powers =
            matches!(form.numerator().terms(), [(monomial, _)] if monomial.iter().any(is_a_power));
        let plain = writer.plain(form).filter(|_| others.is_none() || !has_powers);
        others.into_iter().flatten().chain(plain).collect()
    })
}

/// What is known inside some sums and products.
#[derive(Clone)]
struct Scope {
    region: Region,
    /// Their indices. The label of each is its place here.
    indices: Vec<Symbol>,
}

struct Writer<'a> {
    number: usize,
    scope: Scope,
    scopes: &'a RefCell<Vec<Scope>>,
    factorings: &'a Factorings,
}

impl Writer<'_> {
    fn part(&self, form: impl Into<Form>) -> Way {
        Way::As((self.number, form.into()))
    }

    /// As a quotient of polynomials that are multiplied out.
    fn plain(&self, form: &Form) -> Option<Way> {
        let Some(poly) = form.as_poly() else {
            let [above, below] =
                [form.numerator().clone(), form.denominator()].map(|poly| vec![self.part(poly)]);
            return Some(quotient(&Rational::ONE, above, below));
        };
        if let Ok(atom) = poly.atoms().into_iter().exactly_one()
            && *poly == atom.clone().into()
        {
            return self.atom(atom);
        }
        let ranks = |monomial: &Monomial| {
            let rank = |(atom, k): &(Atom, u32)| {
                (
                    atom.application().is_some(),
                    atom.symbols().iter().copied().map(rank).min(),
                    Reverse(*k),
                )
            };
            monomial.iter().map(|factor| (rank(factor), factor.clone())).sorted().collect_vec()
        };
        let degree = |monomial: &Monomial| monomial.iter().map(|(_, k)| *k).sum::<u32>();
        let terms = poly
            .terms()
            .iter()
            .sorted_by_cached_key(|(monomial, _)| (Reverse(degree(monomial)), ranks(monomial)));
        let term = |(monomial, c): &(Monomial, Rational)| {
            let factors =
                ranks(monomial).into_iter().map(|(_, (atom, k))| power(self.part(atom), k));
            (c.is_negative(), quotient(&c.abs(), factors.collect(), Vec::new()))
        };
        Some(sum(terms.map(term).collect()))
    }

    fn others(&self, form: &Form) -> Vec<Way> {
        if form.as_constant().is_some() {
            return Vec::new();
        }
        let equals = self.equals(form).into_iter().flatten().filter(|equal| equal != form);
        let mut ways = equals.map(|equal| self.part(equal)).collect_vec();
        ways.extend(self.as_products(form).into_iter().flatten());
        ways.extend(self.with_the_content_in_front(form));
        ways.extend(self.by_groups(form, |atom| atom.application().is_some()));
        if form.size() <= MAX_COLLECTED {
            for atom in
                form.numerator().atoms().into_iter().filter(|atom| atom.application().is_none())
            {
                ways.extend(
                    self.by_groups(form, |other| other == atom)
                        .filter(|_| form.as_poly().is_some()),
                );
            }
            ways.extend(self.with_one_apart(form));
        }
        if let Some(applied) = form
            .atoms()
            .first()
            .filter(|atom| *form == (**atom).clone().into())
            .and_then(|atom| atom.application())
        {
            ways.extend(self.respelt(applied));
        }
        ways
    }

    /// The same value in other functions: with factorials for binomial coefficients, with `1/2^n`
    /// for `(1/2)^n`, and with what a sum's terms share in front of it.
    fn equals(&self, form: &Form) -> [Option<Form>; 3] {
        let region = &self.scope.region;
        let replaced = |image: &dyn Fn(&Application) -> Option<Form>| {
            form.replace(&mut |atom| Ok(atom.application().and_then(image))).ok()
        };
        let factorials = replaced(&|applied| applied.written_out(region));
        let inverted = replaced(&|applied| {
            let base =
                applied.operands[0].as_constant().filter(|base| base.numerator().is_one())?;
            let power = Form::from(base.recip()).power(applied.operands.get(1)?.clone()).ok()?;
            power
                .inverse()
                .ok()
                .filter(|_| applied.function == Function::Power && form.as_poly().is_none())
        });
        let in_front = replaced(&|applied| with_fixed_factor(applied, region).ok()?);
        // Inside a sum, the checker does not relate factorials that differ by a shift.
        let lowered = |form: Form| {
            if self.number == 0 { brought_down(&form, region).ok() } else { Some(form) }
        };
        [factorials.and_then(lowered), inverted, in_front]
    }

    fn as_products(&self, form: &Form) -> Option<Vec<Way>> {
        let region = &self.scope.region;
        let product = Product::of(form, region, self.factorings)?;
        let absorbed = product.with_bases_absorbed(region, self.factorings);
        let extended =
            (self.number == 0).then(|| absorbed.with_factorials_extended(region).with_binomials());
        let plain = product.has_only_numbers_for_bases().then_some(product);
        let all = [absorbed.with_binomials()].into_iter().chain(plain).chain(extended);
        all.map(|product| product.way(region, &|factor| self.part(factor))).collect()
    }

    /// As a sum with a term for each monomial in some atoms of the numerator.
    fn by_groups(&self, form: &Form, picked: impl Fn(&Atom) -> bool) -> Option<Way> {
        let (groups, below) =
            (form.numerator().by_monomials(picked), Form::from(form.denominator()));
        let term = |(monomial, c): (Monomial, Poly)| {
            Some(self.signed(Form::from(Poly::from(monomial) * c).over(&below).ok()?))
        };
        let terms = (groups.len() > 1)
            .then(|| groups.into_iter().rev().map(term).collect::<Option<Vec<_>>>())??;
        Some(sum(terms))
    }

    /// As a number times a quotient of polynomials with coprime integer coefficients.
    fn with_the_content_in_front(&self, form: &Form) -> Option<Way> {
        let (is_negated, above) =
            (is_mostly_negative(&form.numerator().primitive()), form.numerator().primitive());
        let (scale, above) = if is_negated {
            (-form.numerator().content(), -&above)
        } else {
            (form.numerator().content(), above)
        };
        let below = form.as_poly().is_none().then(|| self.part(form.denominator()));
        (!scale.is_one())
            .then(|| quotient(&scale, vec![self.part(above)], below.into_iter().collect()))
    }

    /// As 1 and a single term, such as `1 - 1/n`.
    fn with_one_apart(&self, form: &Form) -> Option<Way> {
        let rest = form - Form::from(1);
        (form.as_poly().is_none() && rest.size() == 2)
            .then(|| sum(vec![(false, self.part(1)), self.signed(rest)]))
    }

    /// A term of a sum, with whether it is subtracted.
    fn signed(&self, term: Form) -> (bool, Way) {
        let is_negated = is_mostly_negative(term.numerator());
        (is_negated, self.part(if is_negated { -&term } else { term }))
    }

    /// A binomial coefficient from its other end, or a sum with its index shifted or reversed.
    fn respelt(&self, applied: &Application) -> Vec<Way> {
        let [first, last] =
            [0, 1].map(|position| applied.operands.get(position).cloned().unwrap_or_default());
        if applied.function == Function::Binomial {
            let other = Form::apply(Function::Binomial, vec![first.clone(), &first - last]);
            return other.into_iter().map(|other| self.part(other)).collect();
        }
        let starts = [Form::ZERO, 1.into()].into_iter().filter(|_| applied.is_fold());
        starts
            .cartesian_product([false, true])
            .filter_map(|(start, is_reversed)| self.fold(applied, &start, is_reversed))
            .collect()
    }

    fn atom(&self, atom: &Atom) -> Option<Way> {
        let applied = match atom {
            Atom::Symbol(Symbol::Param(var) | Symbol::Input(var)) => {
                return Some(leaf(Expr::Var(*var)));
            }
            Atom::Symbol(index) => {
                let label = self.scope.indices.iter().position(|own| own == index)?;
                return Some(leaf(Expr::Special(Special::Index(label as u32), Vec::new())));
            }
            Atom::Apply(applied) => applied,
        };
        // An operand that must be an integer is multiplied out, so that the reader sees that it is one.
        let integer = |position: usize| self.plain(&applied.operands[position]);
        let operand = |position: usize| self.part(applied.operands[position].clone());
        let special = |special, operands| list(|parts| Expr::Special(special, parts), operands);
        Some(match applied.function {
            Function::Floor => apply(|[a, b]| Expr::Div(a, b), [operand(0), self.part(1)]),
            Function::Step => {
                let test = |[a, b]: [Box<Expr>; 2]| {
                    Expr::Bracket(Cond::Compare(*a, Relation::AtLeast, *b).into())
                };
                let (slack, side) =
                    (applied.integer(0), |(monomial, c): &&(Monomial, Rational)| {
                        !monomial.is_empty() && c.is_positive()
                    });
                let left: Poly = slack.terms().iter().filter(side).cloned().collect();
                apply(test, [self.part(left.clone()), self.part(left - slack)])
            }
            Function::Power => apply(|[b, e]| Expr::Exponential(b, e), [operand(0), integer(1)?]),
            Function::Harmonic => apply(|[n]| Expr::Harmonic(n), [integer(0)?]),
            Function::Factorial => special(Special::Factorial, vec![integer(0)?]),
            Function::Binomial => special(Special::Binomial, vec![integer(0)?, integer(1)?]),
            Function::Linrec => special(
                Special::Linrec,
                [integer(0)?].into_iter().chain((1..applied.operands.len()).map(operand)).collect(),
            ),
            Function::Sum | Function::Product => self.fold(applied, &applied.operands[0], false)?,
        })
    }

    /// A sum or a product, with an index from `start` on, which may go through the terms backwards.
    fn fold(&self, applied: &Application, start: &Form, is_reversed: bool) -> Option<Way> {
        let (index, body, _) = self.scope.region.inside(applied).ok()?;
        let (from, to, steps) =
            (&applied.operands[0], &applied.operands[1], Form::from(index) - start);
        let (first, last) = (start.clone(), start + to - from);
        let region = self.scope.region.between(first.as_integer()?, index, last.as_integer()?);
        let indices = self.scope.indices.iter().copied().chain([index]).collect();
        let (label, inner) = (self.scope.indices.len() as u32, self.scopes.borrow().len());
        self.scopes.borrow_mut().push(Scope { region, indices });
        let kind = if applied.function == Function::Sum {
            Special::Sum(label)
        } else {
            Special::Product(label)
        };
        let body = Way::As((
            inner,
            body.with(index, if is_reversed { to - steps } else { from + steps }).ok()?,
        ));
        Some(list(
            |parts| Expr::Special(kind, parts),
            vec![self.plain(&first)?, self.plain(&last)?, body],
        ))
    }
}
