//! Makes a term shorter without changing it where the facts hold.

use itertools::Itertools;
use meanwhile_backends::cases::{self, Effort};
use meanwhile_backends::polyhedron;
use meanwhile_backends::system::System;
use meanwhile_ir::algebra::{Atom, Converter, Cube, Function, Poly, Rational, Symbol, Term, Test};
use meanwhile_ir::transformer::{Inequality, Post, Purpose};
use meanwhile_ir::{Budget, Span, Stop};

use crate::families::THEORIES;
use crate::tuning::{MAX_MERGED, MAX_PARTITIONED, WORK_FOR_A_GLANCE};

/// The term without empty pieces and without atoms that follow from the others.
pub(crate) fn prune(term: &Term, context: &Cube, budget: &Budget) -> Result<Term, Stop> {
    let mut pruned = Term::ZERO;
    for (cube, poly) in term.pieces() {
        if cube.is_true() {
            pruned.push(Cube::TRUE, poly.clone());
        } else if polyhedron::inhabited(cube.and(context), budget)?.is_some() {
            pruned.push(polyhedron::essential(cube, context, budget)?, poly.clone());
        }
    }
    Ok(pruned)
}

/// The pruned term, with neighbouring pieces merged where one polynomial serves both.
pub(crate) fn tidy(term: &Term, context: &Cube, budget: &Budget) -> Result<Term, Stop> {
    let pruned = prune(&term.under(context, budget)?, context, budget)?;
    if pruned.pieces().len() > MAX_MERGED {
        return Ok(pruned);
    }
    let mut kept: Vec<Piece> = Vec::new();
    for (cube, poly) in pruned.pieces() {
        let mut piece = Piece::new(cube.clone(), poly.clone(), context);
        if piece.vanishes(poly, budget)? {
            continue;
        }
        let mut index = 0;
        while index < kept.len() {
            match merge(&piece, &kept[index], context, budget)? {
                Some(merged) => {
                    kept.remove(index);
                    (piece, index) = (merged, 0);
                }
                None => index += 1,
            }
        }
        kept.push(piece);
    }
    Ok(kept.into_iter().map(|piece| (piece.cube, piece.poly)).collect())
}

/// The tidy term, as it stands or cell by cell, whichever has fewer pieces.
pub(crate) fn shortest(term: &Term, context: &Cube, budget: &Budget) -> Result<Term, Stop> {
    let summed = with_fewer_harmonics(&tidy(term, context, budget)?, context, budget)?;
    if summed.pieces().len() < 2
        || summed.atoms().map(Atom::as_lower).unique().count() > MAX_PARTITIONED
    {
        return Ok(summed);
    }
    let parted = tidy(&cells(&summed, context, budget)?.into_iter().collect(), context, budget)?;
    Ok(if parted.pieces().len() < summed.pieces().len() { parted } else { summed })
}

/// The term with each `H(e)` beside `H(e - 1)` written in terms of that, in the pieces where then no
/// `H` is left: `H(n + 1) - H(n)` is `1/(n + 1)`.
fn with_fewer_harmonics(term: &Term, context: &Cube, budget: &Budget) -> Result<Term, Stop> {
    let piece = |(cube, poly): (&Cube, &Poly)| {
        let (region, mut unfolded) = (cube.and(context).unwrap_or_default(), poly.clone());
        let next = |poly: &Poly| {
            let arguments = poly.arguments_of(Function::Harmonic);
            let unfolds = |e: &&&Poly| {
                arguments.contains(&e.plus(-1))
                    && e.is_integer()
                    && region.shows(&Test::positive(e))
            };
            arguments.iter().filter(unfolds).max_by_key(|e| e.constant()).map(|e| (*e).clone())
        };
        while let Some(e) = next(&unfolded)
            && let Some(symbol) = Function::Harmonic.of(e.clone()).as_symbol()
        {
            let value = Function::Harmonic.of(e.plus(-1)) + Function::Inverse.of(e.clone());
            unfolded = unfolded.replace(symbol, &value, budget)?;
        }
        let is_gone = unfolded.arguments_of(Function::Harmonic).is_empty();
        Ok((cube.clone(), if is_gone { unfolded } else { poly.clone() }))
    };
    term.pieces().map(piece).collect()
}

/// `a/b` within the context, cell by cell, and 0 where `b` is 0.
pub(crate) fn quotient(
    a: &Term,
    b: &Term,
    context: &Cube,
    convert: Converter,
) -> Result<Term, Stop> {
    let mut quotient = Term::ZERO;
    for (cell, below) in cells(b, context, convert.budget)? {
        let over = a
            .under(&cell, convert.budget)?
            .times(&convert.reciprocal(&below.into())?, convert.budget)?;
        quotient = quotient + over.guarded(&cell);
    }
    tidy(&quotient, context, convert.budget)
}

struct Piece {
    cube: Cube,
    poly: Poly,
    /// The cube within the context.
    region: Cube,
}

impl Piece {
    fn new(cube: Cube, poly: Poly, context: &Cube) -> Self {
        Self { region: cube.and(context).unwrap_or_default(), cube, poly }
    }

    /// Whether the equations of the region make the polynomial 0.
    fn vanishes(&self, poly: &Poly, budget: &Budget) -> Result<bool, Stop> {
        let (mut rest, mut region) = (poly.clone(), self.region.clone());
        for equation in self.region.equations().filter(|e| e.degree() == 1) {
            let Some((monomial, c)) = equation.iter().next_back() else { continue };
            let value = Poly::from(monomial[0].clone()) - equation.scaled(&c.recip());
            if matches!(monomial[0], Symbol::Var(_)) && value.is_integer() {
                let with = |symbol: &Symbol| (*symbol == monomial[0]).then(|| value.clone());
                rest = rest.substitute(&with, budget)?;
                if !rest.arguments_of(Function::Inverse).is_empty() {
                    region = region.substitute(&with, budget)?.unwrap_or_default();
                    rest = Term::from(rest)
                        .under(&region, budget)?
                        .as_poly()
                        .cloned()
                        .unwrap_or_default();
                }
            }
        }
        Ok(rest.is_zero())
    }
}

/// One piece that equals the sum of two, if they lie on either side of one atom.
fn merge(a: &Piece, b: &Piece, context: &Cube, budget: &Budget) -> Result<Option<Piece>, Stop> {
    budget.spend(5 + a.poly.size())?;
    let difference = &a.poly - &b.poly;
    let poly = match () {
        () if a.vanishes(&difference, budget)?
            && (a.poly.size() >= b.poly.size() || !b.vanishes(&difference, budget)?) =>
        {
            &b.poly
        }
        () if b.vanishes(&difference, budget)? => &a.poly,
        () => return Ok(None),
    };
    // The pieces must agree on all atoms but one each, and those two must leave no gap.
    let (mut envelope, mut borders) = (Vec::new(), Vec::new());
    for (own, other) in [(a, b), (b, a)] {
        for atom in own.cube.atoms() {
            match polyhedron::decides(&other.region, atom, budget)? {
                Some(true) => envelope.push(atom.clone()),
                Some(false) => borders.push((atom, other)),
                None => return Ok(None),
            }
        }
    }
    let ([(one, beyond_one), (other, beyond_other)], Some(envelope)) =
        (borders.as_slice(), Cube::of(envelope))
    else {
        return Ok(None);
    };
    let Some(between) = envelope.and(context).and_then(|cube| cube.with(one.negated())) else {
        return Ok(None);
    };
    if std::ptr::eq(*beyond_one, *beyond_other) || !polyhedron::entails(&between, other, budget)? {
        return Ok(None);
    }
    Ok(Some(Piece::new(polyhedron::essential(&envelope, context, budget)?, poly.clone(), context)))
}

/// Whether a term without unknowns is not negative in `context`, as far as a quick look without the
/// solver shows.
pub(crate) fn is_non_negative(term: &Term, context: &Cube, budget: &Budget) -> Result<bool, Stop> {
    let plain = |poly: &Poly| {
        let signed = |symbol: &Symbol| context.shows_non_negative(&symbol.clone().into());
        poly.iter().all(|(_, c)| c.is_positive()) && poly.symbols().unique().all(signed)
    };
    if term.pieces().all(|(_, poly)| plain(poly)) {
        return Ok(true);
    }
    let inequality = Inequality {
        context: context.clone(),
        term: term.clone(),
        purpose: Purpose::Sign,
        span: Span::default(),
    };
    let mut system = System::default();
    match cases::reduce(
        &inequality,
        Effort::default(),
        &THEORIES,
        &mut system,
        &budget.portion(WORK_FOR_A_GLANCE),
    ) {
        Ok(sketch) => {
            let zeros = vec![Rational::ZERO; system.unknowns.len()];
            Ok(sketch.constraints.iter().all(|constraint| constraint.holds(&zeros)))
        }
        Err(_) => budget.spend(0).and_then(|()| budget.check_clock()).map(|()| false),
    }
}

/// The same for a post, at each way out that a run can take.
pub(crate) fn is_non_negative_at(
    post: &Post,
    exits: [Option<&Cube>; 2],
    budget: &Budget,
) -> Result<bool, Stop> {
    for (term, exit) in post.terms().into_iter().zip(exits) {
        if let Some(exit) = exit
            && !is_non_negative(term, exit, budget)?
        {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Disjoint cubes that cover the context and are not empty, with the term's polynomial in each.
pub(crate) fn cells(
    term: &Term,
    context: &Cube,
    budget: &Budget,
) -> Result<Vec<(Cube, Poly)>, Stop> {
    let (mut cells, mut open) = (Vec::new(), vec![(context.clone(), term.under(context, budget)?)]);
    while let Some((cell, term)) = open.pop() {
        let Some((_, atom)) = term.atoms().sorted().dedup_with_count().max() else {
            cells.push((cell, term.as_poly().cloned().unwrap_or_default()));
            continue;
        };
        for side in [atom.clone(), atom.negated()] {
            if let Some(cell) = polyhedron::inhabited(cell.clone().with(side), budget)? {
                let term = term.under(&cell, budget)?;
                open.push((cell, term));
            }
        }
    }
    Ok(cells)
}
