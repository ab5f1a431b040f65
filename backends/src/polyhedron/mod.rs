//! Linear reasoning about cubes: emptiness, entailment, minima and projection.
//!
//! Each monomial counts as a real dimension of its own. So an answer "empty" or "entailed" is
//! right, and comes with Farkas multipliers; the opposite answer may overlook something.

mod simplex;
#[cfg(test)]
mod tests;

use itertools::{Itertools, iproduct};
use meanwhile_ir::algebra::{Atom, Cube, Monomial, Poly, Rational, Symbol, Test};
use meanwhile_ir::proof::{Factor, Product};
use meanwhile_ir::{Budget, Stop};
use simplex::Optimum;

/// Products of atoms that add up to a contradiction, if the cube is empty.
pub fn refute(cube: &Cube, budget: &Budget) -> Result<Option<Vec<Product>>, Stop> {
    if cube.atoms().iter().all(|atom| atom.form().size() == 1) {
        return Ok(None);
    }
    refute_atoms(&cube.atoms().iter().collect_vec(), budget)
}

/// Whether the cube is shown to be empty.
pub fn is_empty(cube: &Cube, budget: &Budget) -> Result<bool, Stop> {
    Ok(refute(cube, budget)?.is_some())
}

/// The cube, unless it is shown to be empty.
pub fn inhabited(cube: Option<Cube>, budget: &Budget) -> Result<Option<Cube>, Stop> {
    Ok(match cube {
        Some(cube) if !is_empty(&cube, budget)? => Some(cube),
        _ => None,
    })
}

/// Whether the atom is shown to hold throughout the cube.
pub fn entails(cube: &Cube, atom: &Atom, budget: &Budget) -> Result<bool, Stop> {
    if let Some(holds) = cube.decides(atom) {
        return Ok(holds);
    }
    let opposite = atom.negated();
    Ok(refute_atoms(&cube.atoms().iter().chain([&opposite]).collect_vec(), budget)?.is_some())
}

/// Whether the comparison is shown to hold throughout the cube.
pub fn implies(cube: &Cube, test: &Test, budget: &Budget) -> Result<bool, Stop> {
    match test {
        Test::Always(holds) => Ok(*holds),
        Test::Where(atom) => entails(cube, atom, budget),
    }
}

/// Whether the atom is shown to hold throughout the cube, or to fail throughout it.
pub fn decides(cube: &Cube, atom: &Atom, budget: &Budget) -> Result<Option<bool>, Stop> {
    if entails(cube, atom, budget)? {
        return Ok(Some(true));
    }
    Ok(entails(cube, &atom.negated(), budget)?.then_some(false))
}

/// The greatest number that is shown to be at most `poly` throughout a cube that is not empty,
/// with the multiples of atoms that `poly` exceeds it by.
pub fn minimum(
    cube: &Cube,
    poly: &Poly,
    budget: &Budget,
) -> Result<Option<(Rational, Vec<Product>)>, Stop> {
    let columns =
        useful(&linked_columns(&cube.atoms().iter().collect_vec(), poly), Some(poly), budget)?;
    let costs = columns.iter().map(|column| column.constant.clone()).collect_vec();
    let optimum = match columns.iter().all(|column| column.form.size() == 1) {
        true => corner(&columns, poly),
        false => simplex::minimise(equations(&columns, poly), &costs, budget)?,
    };
    let Optimum::At(multipliers) = optimum else {
        return Ok(None);
    };
    let spent: Rational = costs.iter().zip(&multipliers).map(|(cost, m)| cost * m).sum();
    Ok(Some((poly.constant() - spent, products(&columns, multipliers))))
}

/// The optimum in a box, where each monomial of the target goes to its own bound.
fn corner(sides: &[Column], target: &Poly) -> Optimum {
    let mut multipliers = vec![Rational::ZERO; sides.len()];
    for (monomial, c) in target.iter().filter(|(monomial, _)| !monomial.is_empty()) {
        let holds_it = |side: &Column| {
            side.negated == c.is_negative() && side.entries().any(|(m, _)| m == monomial)
        };
        let Some(side) = sides.iter().position(holds_it) else { return Optimum::Infeasible };
        multipliers[side] = c.abs();
    }
    Optimum::At(multipliers)
}

/// The number of [`minimum`] alone.
pub fn lower_bound(cube: &Cube, poly: &Poly, budget: &Budget) -> Result<Option<Rational>, Stop> {
    Ok(minimum(cube, poly, budget)?.map(|(least, _)| least))
}

/// The atoms of a cube that is not empty, without those that follow from the others and `context`.
pub fn essential(cube: &Cube, context: &Cube, budget: &Budget) -> Result<Cube, Stop> {
    let mut kept = cube.atoms().iter().collect_vec();
    // The longest forms go first, so that of two ways to say the same the simpler one stays.
    for atom in cube.atoms().iter().sorted_by_key(|atom| std::cmp::Reverse(atom.form().size())) {
        let others = kept.iter().copied().filter(|other| *other != atom).chain(context.atoms());
        budget.spend(kept.len() + context.atoms().len())?;
        if may_imply(others.clone(), atom)
            && refute_atoms(&others.chain([&atom.negated()]).collect_vec(), budget)?.is_some()
        {
            kept.retain(|other| *other != atom);
        }
    }
    Ok(cube.filter(|atom| kept.contains(&atom)))
}

/// Whether each monomial of the atom has the same sign in one of the others, as it must to be their sum.
fn may_imply<'a>(others: impl Iterator<Item = &'a Atom> + Clone, atom: &Atom) -> bool {
    atom.form().iter().all(|(monomial, c)| {
        let rises = c.is_positive() != atom.is_upper();
        others.clone().any(|other| {
            let mut summands = other.form().iter();
            summands.any(|(m, d)| (d.is_positive() != other.is_upper()) == rises && m == monomial)
        })
    })
}

/// Whether `symbol` occurs in the polynomial, inside a function too.
pub fn mentions(poly: &Poly, symbol: &Symbol) -> bool {
    poly.symbols().any(|other| other == symbol || other.parts().any(|part| mentions(part, symbol)))
}

/// What the cube says without `symbol`, by one step of Fourier and Motzkin. Atoms that are not
/// linear in the symbol are dropped.
pub fn resolvents(cube: &Cube, symbol: &Symbol, budget: &Budget) -> Result<Vec<Test>, Stop> {
    let alone = std::slice::from_ref(symbol);
    let (mut lower, mut upper) = (Vec::new(), Vec::new());
    for atom in cube.atoms() {
        if atom.form().coefficient(alone).is_zero() {
            continue;
        }
        let slack = atom.slack();
        let (slope, rest) =
            (slack.coefficient(alone), slack.filter(|monomial| monomial[..] != *alone));
        if !mentions(&rest, symbol) {
            let side = if slope.is_positive() { &mut lower } else { &mut upper };
            side.push((rest.scaled(&slope.abs().recip()), atom.is_strict()));
        }
    }
    budget.spend(5 * cube.atoms().len() + 30 * lower.len() * upper.len())?;
    Ok(iproduct!(&lower, &upper).map(|((a, s), (b, t))| Test::new(&(a + b), *s || *t)).collect())
}

/// A cube without `symbol` that follows from this one.
pub fn eliminate(cube: &Cube, symbol: &Symbol, budget: &Budget) -> Result<Option<Cube>, Stop> {
    let alone = std::slice::from_ref(symbol);
    let solvable = |e: &Poly| {
        !e.coefficient(alone).is_zero() && !mentions(&e.filter(|m| m[..] != *alone), symbol)
    };
    if let Some(equation) = cube.equations().filter(solvable).min_by_key(Poly::size) {
        let value =
            Poly::from(symbol.clone()) - equation.scaled(&equation.coefficient(alone).recip());
        return cube.substitute(&|other| (other == symbol).then(|| value.clone()), budget);
    }
    let rest = cube.filter(|atom| !mentions(atom.form(), symbol));
    Ok(resolvents(cube, symbol, budget)?.into_iter().try_fold(rest, Cube::with_test))
}

/// Like [`refute`], with products of up to `degree` atoms, for cubes that are not linear.
pub fn refute_with_products(
    cube: &Cube,
    degree: usize,
    budget: &Budget,
) -> Result<Option<Vec<Product>>, Stop> {
    const MAX_PRODUCTS: usize = 150;
    let factor = |atom: &Atom| Factor { atom: atom.clone(), count: 1 };
    let choices =
        (1..=degree).flat_map(|size| cube.atoms().iter().combinations_with_replacement(size));
    let mut values = Vec::new();
    for atoms in choices.take(20 * MAX_PRODUCTS) {
        if values.len() < MAX_PRODUCTS
            && atoms.iter().map(|atom| atom.form().degree()).sum::<usize>() <= degree
        {
            let product = Product {
                multiplier: Rational::ONE,
                factors: atoms.into_iter().map(factor).collect(),
            };
            values.push((product.value(budget)?, product));
        }
    }
    let columns = values.iter().map(|(value, product)| Column {
        form: value,
        negated: false,
        constant: value.constant(),
        strict: product.is_strict(),
        source: Source::Product(product),
    });
    farkas(&columns.collect_vec(), budget)
}

fn refute_atoms(atoms: &[&Atom], budget: &Budget) -> Result<Option<Vec<Product>>, Stop> {
    // The atoms of a cube agree with each other form by form, but the last may be one more.
    let Some(last) = atoms.last() else { return Ok(None) };
    farkas(&linked_columns(atoms, last.form()), budget)
}

/// The atoms as columns, but for bounds on a monomial that no other form and not `target` has.
fn linked_columns<'a>(atoms: &[&'a Atom], target: &Poly) -> Vec<Column<'a>> {
    let relations = atoms.iter().map(|atom| atom.form()).filter(|form| form.size() > 1);
    let linked: Vec<&Monomial> =
        relations.chain([target]).flat_map(Poly::iter).map(|(m, _)| m).collect();
    let bears = |atom: &&&Atom| {
        atom.form().size() > 1 || atom.form().iter().any(|(m, _)| linked.contains(&m))
    };
    atoms.iter().filter(bears).map(|atom| Column::of(atom)).collect()
}

/// Finds multipliers under which the monomials cancel and the constants add up to `-s`, where
/// `s >= 0` and the strict columns' multipliers add up to `1 - s`.
fn farkas(columns: &[Column], budget: &Budget) -> Result<Option<Vec<Product>>, Stop> {
    let columns = useful(columns, None, budget)?;
    if hold_at_a_corner(&columns, budget)? {
        return Ok(None);
    }
    let (zero, one) = (Rational::ZERO, Rational::ONE);
    let mut rows = equations(&columns, &Poly::ZERO);
    rows.iter_mut().for_each(|row| row.push(Rational::ZERO));
    rows.push(
        columns
            .iter()
            .map(|column| column.constant.clone())
            .chain([one.clone(), zero.clone()])
            .collect(),
    );
    rows.push(
        columns
            .iter()
            .map(|column| i64::from(column.strict).into())
            .chain([one.clone(), one])
            .collect(),
    );
    Ok(match simplex::minimise(rows, &vec![zero; columns.len() + 1], budget)? {
        Optimum::At(multipliers) => Some(products(&columns, multipliers)),
        Optimum::Infeasible | Optimum::Unbounded => None,
    })
}

/// Whether the columns all hold where each monomial is at a bound of its own, or at 0 if it has none.
/// Most cubes are not empty, and show it there.
fn hold_at_a_corner(columns: &[Column], budget: &Budget) -> Result<bool, Stop> {
    budget.spend(columns.len() * (2 + columns.len() / 4))?;
    let signed = |column: &Column, x: Rational| if column.negated { -x } else { x };
    let corner = columns.iter().filter_map(|column| {
        let (monomial, c) = column.entries().exactly_one().ok()?;
        Some((monomial, signed(column, -&column.constant / c)))
    });
    let corner = corner.collect_vec();
    Ok(columns.iter().all(|column| {
        let summands = column.entries().filter_map(|(monomial, c)| {
            corner.iter().find(|(other, _)| *other == monomial).map(|(_, value)| c * value)
        });
        let slack = signed(column, summands.sum()) + &column.constant;
        slack.is_positive() || (slack.is_zero() && !column.strict)
    }))
}

/// Something that is not negative: the monomials of `form`, possibly negated, plus `constant`.
#[derive(Clone)]
struct Column<'a> {
    form: &'a Poly,
    negated: bool,
    constant: Rational,
    strict: bool,
    source: Source<'a>,
}

#[derive(Clone, Copy)]
enum Source<'a> {
    Atom(&'a Atom),
    Product(&'a Product),
}

impl<'a> Column<'a> {
    fn of(atom: &'a Atom) -> Self {
        let constant = if atom.is_upper() { atom.bound().clone() } else { -atom.bound() };
        Self {
            form: atom.form(),
            negated: atom.is_upper(),
            constant,
            strict: atom.is_strict(),
            source: Source::Atom(atom),
        }
    }

    fn entries(&self) -> impl Iterator<Item = &'a (Monomial, Rational)> + use<'a> {
        self.form.iter().filter(|(monomial, _)| !monomial.is_empty())
    }
}

/// The columns that can be part of a sum whose monomials are the target's: a monomial that only
/// ever has one sign cannot cancel. Most questions end here.
fn useful<'a>(
    columns: &[Column<'a>],
    target: Option<&Poly>,
    budget: &Budget,
) -> Result<Vec<Column<'a>>, Stop> {
    let mut dimensions: Vec<(&Monomial, [usize; 2])> = Vec::with_capacity(columns.len());
    let mut entries = Vec::with_capacity(2 * columns.len());
    let wanted = target.into_iter().flat_map(Poly::iter).map(|entry| (None, true, entry));
    let offered = columns
        .iter()
        .enumerate()
        .flat_map(|(i, c)| c.entries().map(move |e| (Some(i), c.negated, e)));
    for (column, negated, (monomial, c)) in wanted.chain(offered) {
        let dimension =
            dimensions.iter().rposition(|(known, _)| *known == monomial).unwrap_or_else(|| {
                dimensions.push((monomial, [0, 0]));
                dimensions.len() - 1
            });
        let sign = usize::from(c.is_negative() != negated);
        dimensions[dimension].1[sign] += 1;
        entries.extend(column.map(|column| (column, dimension, sign)));
    }
    budget.spend(5 + entries.len() * (2 + dimensions.len() / 8))?;
    let mut alive = vec![true; columns.len()];
    let mut shrinking = true;
    while std::mem::take(&mut shrinking) {
        for own in entries.chunk_by(|a, b| a.0 == b.0) {
            if alive[own[0].0]
                && own.iter().any(|&(_, dimension, sign)| dimensions[dimension].1[1 - sign] == 0)
            {
                own.iter().for_each(|&(_, dimension, sign)| dimensions[dimension].1[sign] -= 1);
                (alive[own[0].0], shrinking) = (false, true);
            }
        }
    }
    Ok(columns
        .iter()
        .zip(alive)
        .filter(|(_, alive)| *alive)
        .map(|(column, _)| column.clone())
        .collect())
}

/// For each monomial, the equation that the columns' multiples add up to the target's.
fn equations(columns: &[Column], target: &Poly) -> Vec<Vec<Rational>> {
    let mut dimensions: Vec<&Monomial> = Vec::new();
    let mut rows: Vec<Vec<Rational>> = Vec::new();
    let offered =
        columns.iter().enumerate().flat_map(|(i, c)| c.entries().map(move |e| (i, c.negated, e)));
    let wanted = target
        .iter()
        .filter(|(monomial, _)| !monomial.is_empty())
        .map(|e| (columns.len(), false, e));
    for (column, negated, (monomial, c)) in offered.chain(wanted) {
        let row = dimensions.iter().position(|known| *known == monomial).unwrap_or_else(|| {
            dimensions.push(monomial);
            rows.push(vec![Rational::ZERO; columns.len() + 1]);
            rows.len() - 1
        });
        rows[row][column] = if negated { -c } else { c.clone() };
    }
    rows
}

fn products(columns: &[Column], multipliers: Vec<Rational>) -> Vec<Product> {
    let product = |(column, multiplier): (&Column, Rational)| Product {
        multiplier,
        factors: match column.source {
            Source::Atom(atom) => vec![Factor { atom: atom.clone(), count: 1 }],
            Source::Product(product) => product.factors.clone(),
        },
    };
    columns.iter().zip(multipliers).filter(|(_, m)| !m.is_zero()).map(product).collect()
}
