//! Replaces a term by one that is at least as great: a simpler one, one that covers a demon's
//! options, or one that a draw can be summed over.

use std::collections::BTreeSet;

use itertools::Itertools;
use meanwhile_ir::algebra::{Atom, Cube, Function, Poly, Symbol, Term, Test};
use meanwhile_ir::transformer::{Inequality, Obstacle, Purpose};
use meanwhile_ir::{Distribution, Span, Stmt, StmtKind, Stop, Var};

use super::attempt::by_unknowns;
use super::{Annotator, Attempt, Failure, Rung, tidy};
use crate::templates::samples::{self, ALL_SIZES, Sample};
use crate::templates::{Functions, Pieces, Unknowns, cover, extremes, growth, span};

/// Below this many pieces, pruning a term costs more than it saves, except before a guess.
const WORTH_PRUNING: usize = 6;
/// The exact maximum of two options is taken if they have at most so many brackets between them.
const MAX_EXACT_ATOMS: usize = 10;

impl Annotator<'_, '_> {
    /// The term without the pieces and the atoms that the facts rule out, if it has any.
    pub(super) fn simpler(
        &self,
        stmt: &Stmt,
        context: &Cube,
        term: &Term,
    ) -> Result<Option<Term>, Stop> {
        let before_guess = match &stmt.kind {
            StmtKind::Draw(_, distribution) => !matches!(distribution, Distribution::Discrete(_)),
            kind => matches!(kind, StmtKind::Loop(_) | StmtKind::Call { .. }),
        };
        if !before_guess && term.pieces().len() < WORTH_PRUNING {
            return Ok(None);
        }
        let pruned = tidy::prune(term, context, self.search.frame.budget)?;
        Ok((pruned != *term).then_some(pruned))
    }

    /// A term that is at least each option: their maximum if that is known, else a template.
    pub(super) fn above_options(
        &mut self,
        stmt: &Stmt,
        context: &Cube,
        options: &[(Cube, Term)],
    ) -> Result<Term, Failure> {
        let (frame, budget) = (self.search.frame, self.search.frame.budget);
        let (shared, models) = match (&stmt.kind, options) {
            (StmtKind::Draw(var, distribution), [(_, term), ..]) => {
                let is_chosen = |other| other == *var;
                if !term.reads(&is_chosen) {
                    return Ok(term.clone());
                }
                // Above a convex term lies the greater of its values at the two ends.
                let at = |end: &Poly| term.assign(*var, end, budget)?.under(context, budget);
                (Term::ZERO, self.ends(*var, distribution)?.iter().map(at).try_collect()?)
            }
            (_, [(_, a), (_, b)]) => {
                let shared = a.shared_with(b);
                let (a, b) = (a.clone() - &shared, b.clone() - &shared);
                let atoms = a.atoms().chain(b.atoms()).map(Atom::as_lower).unique().count();
                let known = !a.has_unknowns() && !b.has_unknowns() && atoms <= MAX_EXACT_ATOMS;
                if known {
                    let greater = tidy::tidy(&frame.convert().max(&a, &b)?, context, budget)?;
                    if greater
                        .atoms()
                        .all(|atom| atom.form().degree() == 1 && atom.form().is_integer())
                    {
                        return Ok(shared + greater);
                    }
                }
                (shared, vec![a, b])
            }
            _ => return Ok(Term::ZERO),
        };
        let options = options
            .iter()
            .map(|(context, term)| (context.clone(), term.clone() - &shared))
            .collect_vec();
        let known = options.iter().all(|(_, term)| !term.has_unknowns());
        let borders = if known || self.attempt.rung.shape.pieces >= Pieces::Tests {
            crossings(&models)
        } else {
            Vec::new()
        };
        // What the options cannot express, the unit's own base functions may.
        let shape = self.attempt.rung.shape;
        let rich = !known && (shape.pieces >= Pieces::Tests || shape.functions != Functions::None);
        let own = if rich { by_unknowns(&self.template).1 } else { Term::ZERO };
        let template = |unknowns: &mut Unknowns| {
            let cubes = borders.iter().cloned().map(Cube::from).chain([Cube::TRUE]);
            let spans = cubes.map(|cube| {
                span(models.iter().chain(cube.is_true().then_some(&own)), unknowns).guarded(&cube)
            });
            spans.sum::<Term>().under(context, budget)
        };
        Ok(self.above(stmt.span, context, &options, Purpose::Demon, template)? + shared)
    }

    /// A term that is at least `term`, and a polynomial in the drawn variable.
    pub(super) fn polynomial_above(
        &mut self,
        stmt: &Stmt,
        drawn: Var,
        context: &Cube,
        term: &Term,
    ) -> Result<Term, Failure> {
        let (budget, is_drawn) = (self.search.frame.budget, |var| var == drawn);
        let inside =
            |symbol: &Symbol| matches!(symbol, Symbol::Apply(_)) && symbol.reads(&is_drawn);
        let pieces = term.pieces().map(|(cube, poly)| (cube.clone(), poly.clone()));
        let (awkward, easy): (Term, Term) =
            pieces.partition(|(cube, poly)| cube.reads(&is_drawn) || poly.symbols().any(inside));
        let monomials = awkward.pieces().flat_map(|(_, poly)| poly.iter());
        let degree = monomials
            .map(|(m, _)| growth(m) + m.iter().filter(|s| inside(s) && !s.is_integer()).count())
            .max()
            .unwrap_or(0);
        let at_zero = awkward.assign(drawn, &Poly::ZERO, budget)?;
        let (symbols, rest) = (self.symbols(awkward.vars()), context.without(&is_drawn));
        let tangents = match &stmt.kind {
            StmtKind::Draw(_, distribution) => {
                tangents(&awkward, drawn, &self.ends(drawn, distribution)?)
            }
            _ => Vec::new(),
        };
        let borders = || tangents.iter().flat_map(Term::atoms).chain(at_zero.atoms()).cloned();
        let template = |unknowns: &mut Unknowns| {
            let polynomial = cover(borders(), &symbols, degree.max(1), &rest, unknowns, budget)?;
            Ok(polynomial + tangents.iter().map(|tangent| span([tangent], unknowns)).sum())
        };
        Ok(self.above(
            stmt.span,
            context,
            &[(context.clone(), awkward.clone())],
            Purpose::Cut,
            template,
        )? + easy)
    }

    /// The ends of the range that a draw picks from.
    fn ends(&self, var: Var, distribution: &Distribution) -> Result<Vec<Poly>, Stop> {
        let transitions = self.search.frame.drawing(var, distribution)?;
        Ok(transitions
            .into_iter()
            .flat_map(|transition| extremes(var, transition.update))
            .collect())
    }

    /// The symbols of these variables.
    pub(super) fn symbols(&self, vars: BTreeSet<Var>) -> Vec<Symbol> {
        vars.into_iter().map(|var| self.search.frame.task.program.symbol(var)).collect()
    }

    /// A template above the options. If they have no unknowns it is solved at once, so that what
    /// comes before in the program can be solved by itself too.
    fn above(
        &mut self,
        span: Span,
        context: &Cube,
        options: &[(Cube, Term)],
        purpose: Purpose,
        template: impl Fn(&mut Unknowns) -> Result<Term, Stop>,
    ) -> Result<Term, Failure> {
        let (frame, known) =
            (self.search.frame, options.iter().all(|(_, term)| !term.has_unknowns()));
        let mut own = Attempt::new(Rung::FIRST);
        let attempt = if known && !self.attempt.whole { &mut own } else { &mut *self.attempt };
        let search = &*self.search;
        let above = template(
            &mut attempt
                .unknowns(search.names.as_ref(), || format!("cut at {}", (search.place)(span))),
        )?;
        let owe = |(context, term): &(Cube, Term)| Inequality {
            context: context.clone(),
            term: above.clone() - term,
            purpose,
            span,
        };
        attempt.owed.extend(options.iter().map(owe));
        if own.owed.is_empty() {
            return Ok(above);
        }
        let cells = options
            .iter()
            .cartesian_product(above.pieces())
            .filter_map(|((context, _), (cube, _))| cube.and(context));
        for region in cells.take(32) {
            let samples = samples::draw(
                &region,
                &above.vars(),
                &Sample::default(),
                &ALL_SIZES,
                &frame.task.program,
                frame.budget,
            )?;
            own.minimise(&above, &samples, 1);
        }
        let solution = self.search.solve(&mut own, frame.budget)?;
        let solution = solution.ok_or(Obstacle::NoClosedForm(span))?;
        Ok(tidy::tidy(&solution.at(&above, frame.budget)?, context, frame.budget)?)
    }
}

/// What a tangent to `log2(drawn)` is made of, for each varying end `n` of the draw: `log2(n)` and
/// `drawn/n`. Its expectation gives Jensen's inequality.
fn tangents(term: &Term, drawn: Var, ends: &[Poly]) -> Vec<Term> {
    let x = Poly::var(drawn);
    if !term.pieces().any(|(_, poly)| poly.arguments_of(Function::Log2).contains(&x)) {
        return Vec::new();
    }
    let tangent = |n: &Poly| {
        let made_of = &x * Function::Inverse.of(n.clone()) + Function::Log2.of(n.clone());
        Term::when(Test::positive(n), made_of)
    };
    ends.iter().filter(|end| end.degree() == 1).map(tangent).collect()
}

/// Lines where one of two terms may overtake the other: where the functions that an unknown
/// multiplies in them are equal.
fn crossings(models: &[Term]) -> Vec<Atom> {
    let [a, b] = models else { return Vec::new() };
    let last = |term: &Term| {
        term.pieces()
            .map(|(_, poly)| poly)
            .max_by_key(|poly| poly.degree())
            .cloned()
            .unwrap_or_default()
    };
    let difference = last(a) - last(b);
    let unknowns =
        difference.symbols().filter(|symbol| matches!(symbol, Symbol::Unknown(_))).unique();
    let factors =
        unknowns.filter_map(|unknown| difference.by_powers_of(unknown).into_iter().nth(1));
    let known = |poly: &Poly| poly.degree() == 1 && poly.symbols().all(Symbol::is_integer);
    let lines = factors
        .chain([difference.clone()])
        .filter(known)
        .filter_map(|line| Test::non_negative(&line).atom());
    lines.map(|atom| atom.as_lower()).unique().take(2).collect()
}
