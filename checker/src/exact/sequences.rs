//! The two kinds of sequence for which a formula may be guessed, and how a guess is verified.

use std::cell::RefCell;
use std::collections::BTreeMap;

use meanwhile_ir::Rational;

use super::algebra::{
    Application, Atom, Constraint, Form, Function, Gap, Poly, Region, Symbol, is_defined, linrec,
    meter, vanishes,
};

/// The sequence with `y(first) = start` and `y(t + 1) = factor*y(t) + term`.
#[derive(Debug, Clone)]
pub struct Recurrence {
    /// The symbol `t`, which the factor and the term may read.
    pub index: Symbol,
    /// Its least value.
    pub first: Poly,
    /// The last value from which a step is taken, if there is one. It is at least `first - 1`.
    pub last: Option<Poly>,
    /// The first value of the sequence.
    pub start: Form,
    /// What each value is multiplied by.
    pub factor: Form,
    /// What is then added.
    pub term: Form,
    /// What is known of the other symbols.
    pub region: Region,
}

/// The sequence `output*matrix^t*start`, for `t >= 0`. Nothing in it reads `t`.
#[derive(Debug)]
pub struct System {
    /// The symbol `t`.
    pub index: Symbol,
    /// For each entry of the next vector, its coefficients on the present one.
    pub matrix: Vec<Row>,
    /// What is known of the other symbols.
    pub region: Region,
    output: Row,
    /// The terms that have been computed, and the vector for the next.
    progress: RefCell<(Vec<Form>, Vec<Form>)>,
}

/// The entries of a row that are not 0, by their columns.
pub type Row = BTreeMap<usize, Form>;

/// The most terms that a guess for a [`System`] is compared in.
const MAX_TERMS: usize = 1000;

impl Recurrence {
    /// Whether a form in the index is the sequence, by induction.
    pub fn is_solved_by(&self, guess: &Form) -> bool {
        let t = self.index;
        let verdict = || {
            let step = guess.with(t, Poly::from(t).plus(1))? - &self.factor * guess - &self.term;
            Ok::<_, Gap>(
                vanishes(&(guess.with(t, self.first.clone())? - &self.start), &self.region)
                    && vanishes(&step, &self.range(0))
                    && is_defined(guess, &self.range(1)),
            )
        };
        verdict() == Ok(true)
    }

    /// The region with the index from its first value to so many past its last.
    pub fn range(&self, beyond: i64) -> Region {
        let t = Poly::from(self.index);
        let slacks =
            [Some(&t - &self.first), self.last.as_ref().map(|last| last.plus(beyond) - &t)];
        let ends = Vec::from_iter(slacks.iter().flatten().map(Constraint::non_negative));
        let region = self.region.and(&ends);
        if self
            .last
            .as_ref()
            .is_some_and(|last| !self.region.shows_non_negative(&(last - &self.first)))
        {
            return region;
        }
        // At least one step is taken, so what its formulas divide by at every step is not 0.
        let free_of_t = |form: &Form| form.fixed_factor(self.index).denominator();
        region.dividing_by([&self.start, &self.factor, &self.term].map(free_of_t))
    }

    /// The solution that always exists: a product, and a sum of products.
    pub fn unrolled(&self) -> Result<Form, Gap> {
        let (t, first) = (self.index, Form::from(self.first.clone()));
        let forms = [&self.start, &self.factor, &self.term, &first, &t.into()];
        let j = Symbol::unused(forms.into_iter().flat_map(Form::symbols));
        let i = Symbol::unused([j]);
        let (last, factor) = (Form::from(Poly::from(t).plus(-1)), self.factor.with(t, i)?);
        let growth = |from: Form| Form::fold(Function::Product, i, from, last.clone(), &factor);
        let mut solution = &self.start * growth(first.clone())?;
        for (monomial, term) in self.term.by_outer_monomials(t) {
            let body = term.with(t, j)? * growth(Poly::from(j).plus(1).into())?;
            let sum = Form::fold(Function::Sum, j, first.clone(), last.clone(), &body)?;
            solution = solution + Form::from(monomial) * sum;
        }
        Ok(solution)
    }
}

impl System {
    /// The system, for a caller who knows that its forms have values throughout the region.
    pub fn new(
        index: Symbol,
        matrix: Vec<Row>,
        start: Vec<Form>,
        output: Row,
        region: &Region,
    ) -> Self {
        let forms = matrix.iter().chain([&output]).flat_map(Row::values);
        let region = region.dividing_by(forms.map(Form::denominator));
        let region = region.and([&Constraint::non_negative(&index.into())]);
        Self { index, matrix, region, output, progress: RefCell::new((Vec::new(), start)) }
    }

    /// Its first terms.
    pub fn terms(&self, count: usize) -> Result<Vec<Form>, Gap> {
        let (terms, vector) = &mut *self.progress.borrow_mut();
        // The vector is kept times `unit^t`, which makes the matrix whole. Long fractions are slow.
        let contents = self.matrix.iter().flat_map(Row::values).map(|c| c.numerator().content());
        let unit = contents.fold(Rational::ONE, |divisor, content| divisor.gcd(&content)).recip();
        let times = |row: &Row, by: &Rational, vector: &[Form]| {
            row.iter().map(|(j, c)| c.scaled(by) * &vector[*j]).sum::<Form>()
        };
        while terms.len() < count {
            let term = times(&self.output, &Rational::ONE, vector)
                .scaled(&unit.pow(terms.len() as u32).recip());
            let next = self.matrix.iter().map(|row| times(row, &unit, vector)).collect();
            // What is computed after the meter has tripped must not be kept.
            meter::check()?;
            terms.push(term);
            *vector = next;
        }
        Ok(terms[..count].to_vec())
    }

    /// Whether a form in the index is the sequence.
    ///
    /// The difference of the two obeys a linear recurrence whose order is at most the sum of
    /// theirs. So it is 0 for ever if so many of its first terms are.
    pub fn is_solved_by(&self, guess: &Form) -> bool {
        let Some(count) = self.order_of(guess).map(|order| order.saturating_add(self.matrix.len()))
        else {
            return false;
        };
        let agree = || Ok::<_, Gap>(self.terms_of(guess, count)? == self.terms(count)?);
        count <= MAX_TERMS && is_defined(guess, &self.region) && agree() == Ok(true)
    }

    /// An order for the recurrence of a polynomial in the index and in functions that have one.
    fn order_of(&self, guess: &Form) -> Option<usize> {
        let moves = |atom: &Atom| atom.application().is_some() && atom.reads(&|x| x == self.index);
        let order = |applied: &Application| match (applied.function, self.shift(applied)?) {
            (Function::Power, _) => Some(1),
            (Function::Linrec, 0) => Some(applied.operands.len() / 2),
            (Function::Step, shift) => usize::try_from((1 - shift).max(1)).ok(),
            _ => None,
        };
        let mut orders = BTreeMap::new();
        for (functions, factor) in guess.numerator().by_monomials(moves) {
            let [(atom, 1)] = &functions[..] else {
                functions.is_empty().then_some(())?;
                orders.insert(Vec::new(), factor.by_powers_of(&Atom::Symbol(self.index)).len());
                continue;
            };
            let (applied, powers) =
                (atom.application()?, factor.by_powers_of(&Atom::Symbol(self.index)));
            // `linrec`s with the same coefficients obey the same recurrence.
            let recurrence = match applied.function {
                Function::Linrec => applied.operands[..=applied.operands.len() / 2].to_vec(),
                _ => vec![atom.clone().into()],
            };
            let known = orders.entry(recurrence).or_default();
            *known = (order(applied)? * powers.len()).max(*known);
        }
        (!guess.denominator().reads(&|x| x == self.index)).then(|| orders.values().sum())
    }

    /// The `c` for which one operand of a function is `t + c`, if no other reads `t`.
    fn shift(&self, applied: &Application) -> Option<i64> {
        let position = usize::from(applied.function == Function::Power);
        let mut others = applied.operands.iter().enumerate().filter(|(i, _)| *i != position);
        let shift =
            (&applied.operands[position] - Form::from(self.index)).as_constant()?.to_i64()?;
        (others.all(|(_, operand)| !operand.has(self.index)) && shift.abs() < MAX_TERMS as i64)
            .then_some(shift)
    }

    /// The first terms of a guess that has an [order](Self::order_of), with every function written out.
    fn terms_of(&self, guess: &Form, count: usize) -> Result<Vec<Form>, Gap> {
        let mut tables = BTreeMap::new();
        for atom in guess.atoms().into_iter().filter(|atom| atom.reads(&|x| x == self.index)) {
            let table = match atom.application() {
                Some(f) if f.function == Function::Linrec => linrec(&f.operands[1..], count)?,
                Some(f) if f.function == Function::Power => {
                    let first = Form::from(atom.clone()).with(self.index, 0)?;
                    linrec(&[f.operands[0].clone(), first], count)?
                }
                _ => {
                    let at = |t| Form::from(atom.clone()).with(self.index, t as i64);
                    (0..count).map(at).collect::<Result<_, _>>()?
                }
            };
            tables.insert(atom, table);
        }
        let at =
            |t: usize| guess.replace(&mut |atom| Ok(tables.get(atom).map(|all| all[t].clone())));
        (0..count).map(at).collect()
    }
}
