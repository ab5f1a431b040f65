//! The choices that shape a tree of cases. None of them affects what is true.

use std::collections::{BTreeMap, BTreeSet};

use itertools::{Itertools, iproduct};
use meanwhile_ir::algebra::{Atom, Cube, Function, Poly, Powers, Symbol, Term, Test};
use meanwhile_ir::proof::Goal;
use meanwhile_ir::{Budget, Rational, Stop, Var};

use super::theory::Theory;
use crate::polyhedron::{implies, lower_bound, mentions};

/// With fewer independent parts than this, multiplying their cases is cheap and loses nothing.
const MANY_PARTS: usize = 5;
const FEW_VALUES: i64 = 2;
const MAX_SIGNS: usize = 6;

/// The atom to split a term with brackets on: the middle threshold of its most frequent form.
pub(super) fn atom(term: &Term) -> Atom {
    let mut by_form: BTreeMap<&Poly, Vec<&Atom>> = BTreeMap::new();
    term.atoms().for_each(|atom| by_form.entry(atom.form()).or_default().push(atom));
    let mut atoms =
        by_form.into_values().rev().max_by_key(Vec::len).expect("the term has a bracket");
    atoms.sort_by(|a, b| a.bound().cmp(b.bound()));
    atoms[atoms.len() / 2].clone()
}

/// A symbol of the term that an equation of the path fixes, with its value.
pub(super) fn equation(goal: &Goal) -> Option<(Symbol, Poly)> {
    let occurs = |symbol: &Symbol| {
        goal.term.pieces().any(|(_, poly)| mentions(poly, symbol))
            || goal.term.atoms().any(|atom| mentions(atom.form(), symbol))
    };
    goal.path.equations().filter(|e| e.degree() == 1 && e.symbols().any(occurs)).find_map(
        |equation| {
            let solutions = equation.iter().rev().filter_map(|(monomial, c)| {
                let symbol = monomial.first()?;
                let value = Poly::from(symbol.clone()) - equation.scaled(&c.recip());
                let keeps_type = value.is_integer() || !symbol.is_integer();
                let is_floor = |symbol: &Symbol| symbol.argument_of(Function::Floor).is_some();
                let plain = matches!(symbol, Symbol::Var(_) | Symbol::Param(_))
                    || value.degree() == 0
                    || (is_floor(symbol)
                        && value.symbols().all(|other| {
                            is_floor(other) && !mentions(&other.clone().into(), symbol)
                        }));
                // A floor that goes would come back with the next lemma, unless it is a number or other floors now.
                // Putting `k*floor(x/k) + r` for `x` is progress too: other floors of `x` then come out even.
                let circular =
                    |other: &Symbol| !other.is_integer() && mentions(&other.clone().into(), symbol);
                (plain && keeps_type && !value.symbols().any(circular))
                    .then(|| (symbol.clone(), value))
            });
            solutions
                .filter(|(symbol, _)| occurs(symbol) || equation.size() > 2)
                .min_by_key(|(s, _)| !occurs(s))
        },
    )
}

/// The term as a sum of parts that share no variable, with its constant last; or as no parts if
/// too few of them have brackets.
pub(super) fn independent_parts(term: &Term) -> Vec<Term> {
    if term.pieces().len() < MANY_PARTS
        || term.atoms().map(Atom::form).unique().nth(MANY_PARTS - 1).is_none()
    {
        return Vec::new();
    }
    let mut parts: Vec<(BTreeSet<Var>, Term)> = Vec::new();
    let mut constant = Term::ZERO;
    for (cube, poly) in term.pieces() {
        let summands = match cube.is_true() {
            true => poly.iter().map(|summand| [summand.clone()].into_iter().collect()).collect(),
            false => vec![poly.clone()],
        };
        for mut part in summands.into_iter().map(|poly| Term::piece(cube.clone(), poly)) {
            let mut vars = part.vars();
            if vars.is_empty() {
                constant = constant + part;
                continue;
            }
            let own = vars.clone();
            for (more, other) in parts.extract_if(.., |(others, _)| !others.is_disjoint(&own)) {
                vars.extend(more);
                part = part + other;
            }
            parts.push((vars, part));
        }
    }
    let (mut bracketed, plain): (Vec<_>, Vec<_>) =
        parts.into_iter().map(|(_, part)| part).partition(|part| part.as_poly().is_none());
    if bracketed.len() < MANY_PARTS {
        return Vec::new();
    }
    bracketed.push(plain.into_iter().sum::<Term>() + constant);
    bracketed
}

/// An atom that splits the range of a function whose argument has only a few values. Case
/// by case it is a number, where no lemma would be precise enough.
pub(super) fn thin_argument(
    theories: &[&dyn Theory],
    poly: &Poly,
    path: &Cube,
    budget: &Budget,
) -> Result<Option<Atom>, Stop> {
    let arguments = theories.iter().flat_map(|theory| theory.arguments(poly)).collect_vec();
    for e in arguments.iter().filter(|e| e.is_integer()) {
        let Some(above) = lower_bound(path, &-e, budget)? else { continue };
        let Some(least) = lower_bound(path, e, budget)?.map(|least| least.ceil()) else { continue };
        let atoms = [
            Test::positive(&(e - Poly::from(least.clone()))),
            Test::non_negative(&(e - Poly::from(least.clone()))),
        ];
        let open =
            atoms.into_iter().filter_map(Test::atom).find(|atom| path.decides(atom).is_none());
        if open.is_some() && -above - least <= FEW_VALUES.into() {
            return Ok(open);
        }
    }
    Ok(None)
}

/// An open atom that pins down a floor whose argument the path keeps between two neighbouring
/// integers, up to an integer summand: where `1 <= n - i <= 3`, `floor((n + 2*i + 2)/3)` is `i + 1`.
pub(super) fn pinned_floor(poly: &Poly, path: &Cube) -> Option<Atom> {
    let floors = poly.arguments_of(Function::Floor).into_iter();
    let ranges = path.atoms().iter().tuple_windows().filter(|(a, b)| a.form() == b.form());
    iproduct!(floors, ranges.collect_vec(), [1, -1]).find_map(|(e, (a, b), sign)| {
        let share = Rational::from(sign) / (e - Poly::from(e.constant())).content().denominator();
        let whole = e - a.form().scaled(&share) - Poly::from(e.constant());
        let [first, last] = [a, b].map(|end| (end.bound() * &share + e.constant()).floor());
        if first != last || !whole.is_integer() {
            return None;
        }
        let excess = Function::Floor.of(e.clone()) - whole - Poly::from(first);
        let tests = [Test::non_negative(&excess), Test::positive(&excess)];
        tests.into_iter().filter_map(Test::atom).find(|atom| path.decides(atom).is_none())
    })
}

/// An open atom that says whether a function is in the range where its lemmas hold.
pub(super) fn function_domain(theories: &[&dyn Theory], poly: &Poly, path: &Cube) -> Option<Atom> {
    let domains = theories
        .iter()
        .flat_map(|theory| theory.arguments(poly).into_iter().map(|e| theory.domain(&e)));
    domains.filter_map(Test::atom).find(|atom| path.decides(atom).is_none())
}

/// An open atom on the sign of the base of a power, or on that of the exponent where the base is 0.
/// Once none is left, the laws of exponents have been applied.
pub(super) fn sign_of_base(poly: &Poly, path: &Cube) -> Option<Atom> {
    let powers = poly.exponentials().flat_map(Powers::factors);
    let signed = powers.map(|(base, exponent)| if path.shows_zero(base) { exponent } else { base });
    let tests = signed.flat_map(|e| [Test::positive(e), Test::positive(&-e)]);
    tests.filter_map(Test::atom).find(|atom| path.decides(atom).is_none())
}

/// An open atom on the sign of a denominator such as `r^n - 1`. The lemmas settle that most easily
/// before anything is put for `n`.
pub(super) fn sign_of_exponential_denominator(goal: &Goal) -> Option<Atom> {
    let symbols = goal.term.pieces().flat_map(|(_, poly)| poly.symbols());
    let denominators = symbols.filter_map(|symbol| symbol.argument_of(Function::Inverse));
    let tests = denominators
        .filter(|e| e.exponentials().next().is_some())
        .flat_map(|e| [Test::positive(e), Test::positive(&-e)]);
    tests.filter_map(Test::atom).find(|atom| goal.path.decides(atom).is_none())
}

/// An open atom on the sign of a variable that the path multiplies.
pub(super) fn sign_of_factor(path: &Cube) -> Option<Atom> {
    let products =
        path.atoms().iter().flat_map(|atom| atom.form().iter()).filter(|(m, _)| m.len() > 1);
    let signs = products
        .flat_map(|(monomial, _)| monomial)
        .filter_map(|s| Test::non_negative(&s.clone().into()).atom());
    signs.take(MAX_SIGNS).find(|atom| path.decides(atom).is_none())
}

/// An open atom that rounds up the least value of an integer form, for a path that holds real
/// points but perhaps no integer ones.
pub(super) fn fractional_bound(path: &Cube, budget: &Budget) -> Result<Option<Atom>, Stop> {
    let forms = path.atoms().iter().map(Atom::form).filter(|form| form.is_integer());
    let alone = forms.clone().flat_map(Poly::symbols).map(|symbol| Poly::from(symbol.clone()));
    for e in alone.chain(forms.cloned()).unique().flat_map(|form| [-&form, form]) {
        if let Some(least) = lower_bound(path, &e, budget)?.filter(|least| !least.is_integer()) {
            return Ok(Test::non_negative(&(e - Poly::from(least))).atom());
        }
    }
    Ok(None)
}

/// The arguments of every floor in the goal, nested ones too.
pub(super) fn floor_arguments(goal: &Goal) -> BTreeSet<&Poly> {
    let atoms = goal.path.atoms().iter().chain(goal.term.atoms());
    let mut open =
        atoms.map(Atom::form).chain(goal.term.pieces().map(|(_, poly)| poly)).collect_vec();
    let mut found = BTreeSet::new();
    while let Some(poly) = open.pop() {
        for symbol in poly.symbols() {
            found.extend(symbol.argument_of(Function::Floor));
            open.extend(symbol.parts());
        }
    }
    found
}

/// An atom to split on where products of the atoms may not be enough. A quadratic is split where
/// it turns, so that it touches 0 on a border only. Otherwise the edge of the region is peeled off.
pub(super) fn extra_split(
    poly: &Poly,
    atoms: &[Atom],
    path: &Cube,
    budget: &Budget,
) -> Option<Atom> {
    let slope = |symbol: &Symbol| {
        let powers = poly.by_powers_of(symbol);
        let [_, linear, square] = powers.as_slice() else { return None };
        let slope = linear + square.scaled(&2.into()) * Poly::from(symbol.clone());
        let known = !slope.symbols().any(|symbol| matches!(symbol, Symbol::Unknown(_)));
        (known && slope.degree() == 1).then(|| Test::non_negative(&slope))
    };
    let turns = poly.symbols().unique().filter_map(slope);
    let integer = atoms.iter().filter(|atom| atom.form().is_integer() && atom.form().degree() == 1);
    let edges =
        integer.sorted_by_key(|atom| atom.bound().abs()).map(|atom| Test::positive(&atom.slack()));
    // `x*(a - b) + a*b` is a sum of products of `x + b` and `a - x` only once the sign of `x` is known.
    let is_enclosed =
        |symbol: &&Symbol| atoms.iter().filter(|atom| mentions(atom.form(), symbol)).count() > 1;
    let factors =
        poly.iter().filter(|(monomial, _)| monomial.len() > 1).flat_map(|(monomial, _)| monomial);
    let signs = factors
        .filter(|symbol| symbol.is_integer())
        .filter(is_enclosed)
        .map(|symbol| Poly::from(symbol.clone()));
    let is_open = |e: &Poly| {
        let cube = Cube::of(atoms.iter().cloned()).unwrap_or_default();
        [e.clone(), -e].iter().all(|e| implies(&cube, &Test::non_negative(e), budget) == Ok(false))
    };
    let signs = signs.unique().filter(is_open).map(|e| Test::non_negative(&e));
    turns.chain(signs).chain(edges).filter_map(Test::atom).find(|atom| path.decides(atom).is_none())
}
