//! Closed forms for `y(t + 1) = factor*y(t) + term`.
//!
//! A product of linear factors telescopes, or is a power times factorials. A particular solution is
//! looked for as a quotient of polynomials times each function in the term, which for a sum is
//! Gosper's algorithm, with Abramov's denominator. Simple poles that are left give harmonic numbers.

use itertools::Itertools;
use meanwhile_checker::exact::Recurrence;
use meanwhile_checker::exact::algebra::{
    Atom, Form, Function, Monomial, Poly, Symbol, brought_down, gcd, meter,
};

use super::factors::{factors, root};
use super::linear::{combination, common_multiple};
use super::poles::Poles;

/// Two factors are matched if one is the other shifted by at most this.
const MAX_SHIFT: i64 = 6;
/// The most functions of a term for which a solution is looked for.
const MAX_FUNCTIONS: usize = 12;
/// The work for one closed form: some 50 ms.
const WORK: u64 = 1_000_000;

/// A form that solves the recurrence, if one is found that is better than unrolling it.
pub(super) fn closed_form(recurrence: &Recurrence, poles: &Poles) -> Option<Form> {
    let solver = Solver { recurrence, t: recurrence.index };
    let is_right = |guess: &Form| {
        let is_right = recurrence.is_solved_by(guess);
        if !is_right {
            poles.note(guess, &recurrence.range(1));
        }
        is_right
    };
    let attempt = |guess: &dyn Fn() -> Option<Form>| {
        meter::within_portion(WORK, || guess().filter(is_right)).ok()?
    };
    if recurrence.factor.is_zero() {
        return attempt(&|| solver.without_memory());
    }
    let product = attempt_product(&solver)?;
    attempt(&|| solver.solution(&product, solver.particular()?))
        .or_else(|| attempt(&|| solver.solution(&product, (Form::ZERO, recurrence.term.clone()))))
}

/// The product of the factors before `t`, closed if that can be done.
fn attempt_product(solver: &Solver) -> Option<Form> {
    let bare = Recurrence { start: 1.into(), term: Form::ZERO, ..solver.recurrence.clone() };
    let closed =
        |with_factorials| solver.product(with_factorials).filter(|guess| bare.is_solved_by(guess));
    let closed = meter::within_portion(WORK, || closed(true).or_else(|| closed(false)));
    closed.ok().flatten().or_else(|| solver.fold(Function::Product, &bare.factor))
}

struct Solver<'a> {
    recurrence: &'a Recurrence,
    t: Symbol,
}

impl Solver<'_> {
    fn shifted(&self, form: &Form, by: i64) -> Option<Form> {
        form.with(self.t, Poly::from(self.t).plus(by)).ok()
    }

    fn at_first(&self, form: &Form) -> Option<Form> {
        form.with(self.t, self.recurrence.first.clone()).ok()
    }

    fn moves(&self, atom: &Atom) -> bool {
        atom.application().is_some() && atom.reads(&|x| x == self.t)
    }

    /// The sum or the product of a form over the indices before `t`.
    fn fold(&self, function: Function, body: &Form) -> Option<Form> {
        let (first, last) =
            (Form::from(self.recurrence.first.clone()), Poly::from(self.t).plus(-1));
        let index =
            Symbol::unused(body.symbols().into_iter().chain(first.symbols()).chain([self.t]));
        Form::fold(function, index, first, last.into(), &body.with(self.t, index).ok()?).ok()
    }

    /// With the factor 0, each value after the first is the term before it.
    fn without_memory(&self) -> Option<Form> {
        let Recurrence { first, start, term, .. } = self.recurrence;
        let has_started =
            Form::apply(Function::Step, vec![(Poly::from(self.t) - first).plus(-1).into()]).ok()?;
        Some(start + has_started * (self.shifted(term, -1)? - start))
    }

    /// The solution from the product of the factors, a particular solution, and the part of the
    /// term which that leaves over.
    fn solution(&self, product: &Form, (particular, rest): (Form, Form)) -> Option<Form> {
        let is_open =
            |atom: &&Atom| atom.application().is_some_and(|f| f.is_fold()) && self.moves(atom);
        if !rest.is_zero() && product.atoms().iter().any(is_open) {
            return None;
        }
        let summand = self.aligned(&rest.over(&self.shifted(product, 1)?).ok()?)?;
        let sum = self.harmonic(&summand).or_else(|| self.open_sum(&summand))?;
        let solution =
            product * (&self.recurrence.start - self.at_first(&particular)? + sum) + particular;
        self.aligned(&solution)
    }

    fn aligned(&self, form: &Form) -> Option<Form> {
        brought_down(form, &self.recurrence.range(1)).ok()
    }

    /// A `sum`, with the factors that do not read the index in front of it. The symbols of an
    /// enclosing loop must be among those.
    fn open_sum(&self, summand: &Form) -> Option<Form> {
        let part = |(monomial, summand): (Monomial, Form)| {
            let front = summand.fixed_factor(self.t);
            Some(
                Form::from(monomial)
                    * self.fold(Function::Sum, &summand.over(&front).ok()?)?
                    * front,
            )
        };
        summand.by_outer_monomials(self.t).into_iter().map(part).sum()
    }

    /// The product of the factors, as a quotient of polynomials times a power, and factorials or a
    /// `prod` for what does not telescope.
    fn product(&self, with_factorials: bool) -> Option<Form> {
        let (mut ratio, mut closed) = (self.recurrence.factor.clone(), Form::from(1));
        let moving = |poly: &Poly| {
            let all =
                factors(poly).into_iter().filter(|(factor, _)| factor.reads(&|x| x == self.t));
            all.flat_map(|(factor, count)| vec![Form::from(factor); count as usize]).collect_vec()
        };
        let (above, mut below) = (moving(ratio.numerator()), moving(&ratio.denominator()));
        let mut unmatched = Vec::new();
        for factor in above {
            let shifts = (1..=MAX_SHIFT).flat_map(|by| [by, -by]);
            let matched = shifts.into_iter().find_map(|by| {
                Some((
                    below
                        .iter()
                        .position(|other| self.shifted(other, by).as_ref() == Some(&factor))?,
                    by,
                ))
            });
            let Some((place, by)) = matched else {
                unmatched.push((factor, 1));
                continue;
            };
            // `f(t + k)/f(t)` is the ratio of `f(t)*...*f(t + k - 1)`.
            let low = below.swap_remove(place);
            let run: Form =
                (by.min(0)..by.max(0)).map(|k| self.shifted(&low, k)).product::<Option<_>>()?;
            closed = closed * run.power(by.signum()).ok()?;
            ratio = ratio * low.over(&factor).ok()?;
        }
        unmatched.extend(below.into_iter().map(|factor| (factor, -1)));
        for (factor, exponent) in unmatched.iter().filter(|_| with_factorials) {
            let (factorial, linear) = self.factorial(factor)?;
            closed = closed * factorial.power(*exponent).ok()?;
            ratio = ratio * linear.power(-exponent).ok()?;
        }
        let rest = match ratio.has(self.t) {
            true => self.fold(Function::Product, &ratio)?,
            false => ratio.power(Poly::from(self.t) - &self.recurrence.first).ok()?,
        };
        Some(closed.over(&self.at_first(&closed)?).ok()? * rest)
    }

    /// The multiple `t + a` or `a - t` of a linear factor that is positive, for an integer `a`.
    fn unit_line(&self, factor: &Poly) -> Option<Poly> {
        let line = Poly::from(self.t) - root(factor, &Atom::Symbol(self.t))?.as_integer()?;
        let is_positive = |line: &Poly| self.recurrence.range(0).shows_non_negative(&line.plus(-1));
        [line.clone(), -&line].into_iter().find(is_positive)
    }

    /// A factorial or its inverse whose ratio is a multiple of the factor, and that ratio.
    fn factorial(&self, factor: &Form) -> Option<(Form, Form)> {
        let line = self.unit_line(factor.numerator())?;
        let fact = |n: Poly| Form::apply(Function::Factorial, vec![n.into()]).ok();
        let rises = line.linear_in(self.t)?.0.is_positive();
        let factorial =
            if rises { fact(line.plus(-1))? } else { fact(line.clone())?.inverse().ok()? };
        Some((factorial, line.into()))
    }

    /// The sum of a quotient of polynomials, by its partial fractions.
    fn harmonic(&self, summand: &Form) -> Option<Form> {
        if summand.is_zero() || summand.atoms().iter().any(|atom| self.moves(atom)) {
            return summand.is_zero().then_some(Form::ZERO);
        }
        let (mut rest, mut sum) = (summand.clone(), Form::ZERO);
        for (factor, count) in factors(&summand.denominator()) {
            let Some(line) = self.unit_line(&factor) else { continue };
            let pole = root(&line, &Atom::Symbol(self.t))?;
            let residue = |rest: &Form, order| {
                (rest * Form::from(line.pow(order))).with(self.t, pole.clone()).ok()
            };
            // A sum of inverse squares has no name here.
            for order in (2..=count).rev() {
                let (residue, term) =
                    (residue(&rest, order)?, Form::from(line.pow(order)).inverse().ok()?);
                sum = sum + &residue * self.fold(Function::Sum, &term)?;
                rest = rest - residue * term;
            }
            let residue = residue(&rest, 1)?;
            let h = |n: Poly| Form::apply(Function::Harmonic, vec![n.into()]).ok();
            let rises = line.linear_in(self.t)?.0.is_positive();
            sum = sum + &residue * if rises { h(line.plus(-1))? } else { -&h(line.clone())? };
            rest = rest - residue.over(&line.into()).ok()?;
        }
        let sum = sum + self.rational_solution(&1.into(), &1.into(), &rest)?;
        Some(&sum - self.at_first(&sum)?)
    }

    /// A solution for as much of the term as has one in its own functions, and the rest of the term.
    fn particular(&self) -> Option<(Form, Form)> {
        let factor = &self.recurrence.factor;
        let (mut open, mut solution, mut rest) =
            (self.aligned(&self.recurrence.term)?, Form::ZERO, Form::ZERO);
        if factor.atoms().iter().any(|atom| self.moves(atom)) {
            return Some((solution, open));
        }
        for _ in 0..MAX_FUNCTIONS {
            // A harmonic number or a sum leaves terms with fewer of its kind, so those come first.
            let is_additive = |atom: &Atom| {
                atom.application()
                    .is_some_and(|f| matches!(f.function, Function::Harmonic | Function::Sum))
            };
            let rank = |(functions, _): &(Form, Form)| {
                let powers = functions.numerator().by_monomials(is_additive).into_keys().flatten();
                powers.map(|(_, k)| k).sum::<u32>()
            };
            let Some((functions, c)) = self.by_functions(&open)?.into_iter().max_by_key(rank)
            else {
                break;
            };
            let whole = &c * &functions;
            let solved = || {
                let next = self.stepped(&functions)?;
                let (_, ratio) =
                    self.by_functions(&next)?.into_iter().find(|(same, _)| *same == functions)?;
                let u = self.rational_solution(&ratio, factor, &c)?;
                Some((self.shifted(&u, 1)? * next - factor * &u * &functions, u * &functions))
            };
            // `H(t)/t` is about the growth of `H(t)^2/2`.
            let squared = || {
                let square = functions.pow(2);
                let growth = self
                    .stepped(&square)
                    .filter(|_| factor.is_one() && rank(&(functions.clone(), Form::ZERO)) == 1)?
                    - &square;
                let (_, own) =
                    self.by_functions(&growth)?.into_iter().find(|(same, _)| *same == functions)?;
                let line = own.denominator();
                let pole = root(&line, &Atom::Symbol(self.t))?;
                let residue = c
                    .over(&own)
                    .ok()?
                    .with(self.t, pole)
                    .ok()
                    .filter(|residue| !residue.is_zero())?;
                Some((&residue * growth, residue * square))
            };
            match solved().or_else(squared) {
                Some((covered, part)) => (open, solution) = (open - covered, solution + part),
                None => (open, rest) = (open - &whole, rest + whole),
            }
        }
        Some((solution, rest + open))
    }

    /// The form as a sum of quotients of functions of `t`, each with its coefficient.
    fn by_functions(&self, form: &Form) -> Option<Vec<(Form, Form)>> {
        let split = |poly: &Poly| {
            let groups = poly.by_monomials(|atom| self.moves(atom)).into_iter();
            groups.map(|(functions, c)| (Form::from(functions), Form::from(c))).collect_vec()
        };
        let (divisors, below) = split(&form.denominator()).into_iter().exactly_one().ok()?;
        let over =
            |(functions, c): (Form, Form)| functions.over(&divisors).ok().zip(c.over(&below).ok());
        split(form.numerator()).into_iter().map(over).collect()
    }

    /// A product of functions at `t + 1`, in terms of the same functions at `t`.
    fn stepped(&self, functions: &Form) -> Option<Form> {
        let step = |atom: &Atom| {
            let (now, next) = (Form::from(atom.clone()), self.shifted(&atom.clone().into(), 1)?);
            // The two are related through whichever is the lower.
            let growth = brought_down(&(&next - &now), &self.recurrence.range(0)).ok()?;
            let ratio = brought_down(&next.over(&now).ok()?, &self.recurrence.range(0)).ok()?;
            let is_plain = |form: &Form| {
                form.atoms()
                    .iter()
                    .all(|other| *other != atom && Form::from((*other).clone()) != next)
            };
            if is_plain(&ratio) {
                Some(now * ratio)
            } else {
                is_plain(&growth).then(|| now + growth)
            }
        };
        let steps: Vec<_> = functions
            .atoms()
            .into_iter()
            .map(|atom| Some((atom, step(atom)?)))
            .collect::<Option<_>>()?;
        functions
            .replace(&mut |atom| {
                Ok(steps.iter().find(|(own, _)| *own == atom).map(|(_, next)| next.clone()))
            })
            .ok()
    }

    /// A quotient of polynomials `u` with `a*u(t + 1) - b*u(t) = c`.
    fn rational_solution(&self, a: &Form, b: &Form, c: &Form) -> Option<Form> {
        if c.is_zero()
            || [a, b, c].iter().any(|form| form.atoms().iter().any(|atom| self.moves(atom)))
        {
            return c.is_zero().then_some(Form::ZERO);
        }
        let below = Form::from(common_multiple([a, b, c].map(Form::denominator)));
        let [a, b, c] = [a, b, c].map(|form| form * &below);
        let denominator = self.universal_denominator(&self.shifted(&a, -1)?, &b)?;
        let degree = |form: &Form| form.numerator().by_powers_of(&Atom::Symbol(self.t)).len();
        let top = (degree(&denominator) + degree(&c) + 1)
            .saturating_sub(degree(&a).max(degree(&b)))
            .max(degree(&denominator));
        let parts = (0..top as u32)
            .map(|k| Form::from(self.t).pow(k).over(&denominator).ok())
            .collect::<Option<Vec<_>>>()?;
        let image = |u: &Form| Some(&a * self.shifted(u, 1)? - &b * u);
        let coefficients =
            combination(&parts.iter().map(image).collect::<Option<Vec<_>>>()?, &c, self.t)?;
        Some(parts.iter().zip(coefficients).map(|(part, c)| part * c).sum())
    }

    /// A multiple of the denominator of every solution. Its poles come in runs, which start at a
    /// root of one coefficient and end at a root of the other.
    fn universal_denominator(&self, a: &Form, b: &Form) -> Option<Form> {
        let (mut a, mut b, mut denominator) = (a.clone(), b.clone(), Form::from(1));
        for distance in (0..=MAX_SHIFT).rev() {
            let common = gcd(a.numerator(), self.shifted(&b, distance)?.numerator());
            let fixed = common
                .by_powers_of(&Atom::Symbol(self.t))
                .iter()
                .fold(Poly::ZERO, |all, c| gcd(&all, c));
            let common = Form::from(common.over(&fixed)?);
            (a, b) = (a.over(&common).ok()?, b.over(&self.shifted(&common, -distance)?).ok()?);
            denominator = denominator
                * (0..=distance).map(|k| self.shifted(&common, -k)).product::<Option<Form>>()?;
        }
        Some(denominator)
    }
}
