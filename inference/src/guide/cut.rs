//! Replaces a term by one that covers it: a simpler one, one that covers a demon's options, or one
//! that a draw can be summed over.
//!
//! To cover is to lie above for an upper bound, and below for a lower one. The comments say "above".

use itertools::Itertools;
use meanwhile_ir::algebra::{Atom, Cube, Monomial, Poly, Symbol, Term, Test};
use meanwhile_ir::transformer::Purpose;
use meanwhile_ir::{Direction, Distribution, Span, Stmt, StmtKind, Stop, Var};

use super::annotator::Annotator;
use crate::attempt::Attempt;
use crate::failure::Failure;
use crate::families::{Drawn, FAMILIES, Partition};
use crate::monomials::{self, by_unknowns, growth};
use crate::outline::extremes;
use crate::samples::Sample;
use crate::search::Ambition;
use crate::solve::solve;
use crate::templates::{Unknowns, cover, span};
use crate::tuning::{
    CHERNOFF_BASES, ENTRY_WEIGHT, MANY_CELLS, MAX_ATOMS_FOR_MAXIMUM, PIECES_WORTH_PRUNING, ratio,
};
use crate::{crossing, samples, simplify};

impl Annotator<'_, '_, '_> {
    /// The term without the pieces and the atoms that the facts rule out, if it has any.
    pub(super) fn simpler(
        &self,
        stmt: &Stmt,
        context: &Cube,
        term: &Term,
    ) -> Result<Option<Term>, Stop> {
        // Before these statements every atom counts: it becomes a cell, or a case of a sum.
        let is_costly = match &stmt.kind {
            StmtKind::Draw(_, distribution) => !matches!(distribution, Distribution::Discrete(_)),
            kind => matches!(kind, StmtKind::Loop(_) | StmtKind::Call { .. }),
        };
        if !is_costly && term.pieces().len() < PIECES_WORTH_PRUNING {
            return Ok(None);
        }
        let pruned = simplify::prune(term, context, self.search.problem.cx.budget)?;
        Ok((pruned != *term).then_some(pruned))
    }

    /// A term that is at least each option: their maximum if that is known, else a template.
    pub(super) fn cover_options(
        &mut self,
        stmt: &Stmt,
        context: &Cube,
        options: &[(Cube, Term)],
    ) -> Result<Term, Failure> {
        let budget = self.search.problem.cx.budget;
        if let Some(&option) = self.attempt.policy.get(&stmt.end) {
            return Ok(self.option(stmt, options, option)?);
        }
        // The template is spanned by what the models are made of.
        let (shared, models) = match (&stmt.kind, options) {
            (StmtKind::Draw(var, distribution), [(_, term), ..]) => {
                if !term.reads(&|other| other == *var) {
                    return Ok(term.clone());
                }
                // Above a convex term lies the greater of its values at the two ends.
                let at = |end: &Poly| term.assign(*var, end, budget)?.under(context, budget);
                (Term::ZERO, self.ends(*var, distribution)?.iter().map(at).try_collect()?)
            }
            (StmtKind::Load(var, ..), [(_, term)]) => {
                return self.above_elements(stmt, *var, context, term);
            }
            (_, [(_, a), (_, b)]) => {
                let shared = a.shared_with(b);
                let (a, b) = (a.clone() - &shared, b.clone() - &shared);
                if let Some(greater) = self.maximum(&a, &b, context)? {
                    return Ok(shared + greater);
                }
                (shared, vec![a, b])
            }
            _ => return Ok(Term::ZERO),
        };
        let without_shared =
            |(context, term): &(Cube, Term)| (context.clone(), term.clone() - &shared);
        let options = options.iter().map(without_shared).collect_vec();
        let is_known = options.iter().all(|(_, term)| !term.has_unknowns());
        let by_tests = self.attempt.shape.partition >= Partition::Tests;
        let borders = if is_known || by_tests { crossings(&models) } else { Vec::new() };
        // What the options cannot express, the unit's own base functions may.
        let is_rich = !is_known && (by_tests || self.attempt.shape.has_functions());
        let own = if is_rich { by_unknowns(&self.template).1 } else { Term::ZERO };
        let template = |unknowns: &mut Unknowns| {
            let cubes = borders.iter().cloned().map(Cube::from).chain([Cube::TRUE]);
            let spans = cubes.map(|cube| {
                span(models.iter().chain(cube.is_true().then_some(&own)), unknowns).guarded(&cube)
            });
            spans.sum::<Term>().under(context, budget)
        };
        Ok(self.above(stmt.span, context, &options, Purpose::Demon, template)? + shared)
    }

    /// What the demon gets by its first option or by its second. Those of a `Choose` are its ends.
    fn option(&self, stmt: &Stmt, options: &[(Cube, Term)], index: usize) -> Result<Term, Stop> {
        Ok(match (&stmt.kind, options) {
            (StmtKind::Draw(var, distribution), [(_, term), ..]) => {
                let end = self.ends(*var, distribution)?.into_iter().nth(index).unwrap_or_default();
                term.assign(*var, &end, self.search.problem.cx.budget)?
            }
            _ => options.get(index).map(|(_, term)| term.clone()).unwrap_or_default(),
        })
    }

    /// A term that is at least `term` whatever is loaded from an array. Only brackets can read the
    /// loaded variable then, so the template is the term without those.
    fn above_elements(
        &mut self,
        stmt: &Stmt,
        loaded: Var,
        context: &Cube,
        term: &Term,
    ) -> Result<Term, Failure> {
        let is_loaded = |var| var == loaded;
        let pieces = term.pieces().map(|(cube, poly)| (cube.clone(), poly.clone()));
        let (varying, fixed): (Term, Term) =
            pieces.partition(|(cube, poly)| cube.reads(&is_loaded) || poly.reads(&is_loaded));
        let blind = |(cube, poly): (&Cube, &Poly)| {
            let rest = poly.filter(|monomial| !monomial.iter().any(|s| s.reads(&is_loaded)));
            Term::piece(cube.without(&is_loaded), rest)
        };
        let models = varying.pieces().map(blind).collect_vec();
        let template = |unknowns: &mut Unknowns| Ok(span(&models, unknowns));
        match self.above(
            stmt.span,
            context,
            &[(context.clone(), varying)],
            Purpose::Demon,
            template,
        ) {
            Err(Failure::NoClosedForm(span)) => {
                Err(Failure::Misfit("no term covers every element", span))
            }
            above => Ok(above? + fixed),
        }
    }

    /// The greater of two terms in each state, if they are known and it has only linear brackets.
    fn maximum(&self, a: &Term, b: &Term, context: &Cube) -> Result<Option<Term>, Stop> {
        let cx = self.search.problem.cx;
        let atoms = a.atoms().chain(b.atoms()).map(Atom::as_lower).unique().count();
        if a.has_unknowns() || b.has_unknowns() || atoms > MAX_ATOMS_FOR_MAXIMUM {
            return Ok(None);
        }
        let greater = match self.direction {
            Direction::Upper => cx.convert().max(a, b)?,
            Direction::Lower => cx.convert().min(a, b)?,
        };
        let greater = simplify::tidy(&greater, context, cx.budget)?;
        if crossing::has_linear_brackets(&greater) {
            return Ok(Some(greater));
        }
        crossing::extreme(self.direction, a, b, context, cx.budget)
    }

    /// A term that is at least `term`, and a polynomial in the drawn variable.
    pub(super) fn polynomial_cover(
        &mut self,
        stmt: &Stmt,
        drawn: Var,
        context: &Cube,
        term: &Term,
    ) -> Result<Term, Failure> {
        let (cx, is_drawn) = (self.search.problem.cx, |var| var == drawn);
        let wraps = |symbol: &Symbol| symbol.is_compound() && symbol.reads(&is_drawn);
        let pieces = term.pieces().map(|(cube, poly)| (cube.clone(), poly.clone()));
        let (awkward, easy): (Term, Term) =
            pieces.partition(|(cube, poly)| cube.reads(&is_drawn) || poly.symbols().any(wraps));

        if self.search.finder.ambition() == Ambition::Contrary
            && let Some(tail) = self.chernoff_cover(stmt, context, &awkward)?
        {
            return Ok(tail + easy);
        }

        // A function of the drawn variable counts as one degree, since a line lies above it.
        let degree =
            |m: &Monomial| growth(m) + m.iter().filter(|s| wraps(s) && !s.is_integer()).count();
        let degree = monomials::of(&awkward).map(degree).fold(1, usize::max);
        let at_zero = awkward.assign(drawn, &Poly::ZERO, cx.budget)?;
        let symbols =
            awkward.vars().into_iter().map(|var| cx.task.program.symbol(var)).collect_vec();
        let mut known = Drawn { var: drawn, ends: Vec::new(), mean: None };
        if let StmtKind::Draw(_, distribution) = &stmt.kind {
            let mean = cx.expectation(drawn, distribution, &Poly::var(drawn).into(), context)?;
            let mean = mean.iter().flat_map(Term::pieces).exactly_one().ok();
            known.mean = mean.map(|(_, mean)| mean.clone());
            known.ends = self.ends(drawn, distribution)?;
        }
        let offers = FAMILIES.iter().flat_map(|family| family.above_a_draw(&awkward, &known));
        let (offers, rest) = (offers.collect_vec(), context.without(&is_drawn));
        let template = |unknowns: &mut Unknowns| {
            let borders = offers.iter().flat_map(Term::atoms).chain(at_zero.atoms()).cloned();
            let polynomial = cover(borders, &symbols, degree, &rest, unknowns, cx.budget)?;
            let multiples = offers
                .iter()
                .flat_map(Term::pieces)
                .map(|(cube, poly)| (cube.clone(), poly * unknowns.poly(cube, &[Monomial::new()])));
            Ok(polynomial + multiples.collect())
        };
        let below = [(context.clone(), awkward.clone())];
        Ok(self.above(stmt.span, context, &below, Purpose::Cut, template)? + easy)
    }

    /// For `[t >= 0]*f`, where only `t` reads what is drawn, the `c^t*f` with the least expectation.
    fn chernoff_cover(
        &self,
        stmt: &Stmt,
        context: &Cube,
        term: &Term,
    ) -> Result<Option<Term>, Stop> {
        let cx = self.search.problem.cx;
        let StmtKind::Draw(drawn, distribution) = &stmt.kind else { return Ok(None) };
        let is_drawn = |var| var == *drawn;
        let Ok((cube, f)) = term.pieces().exactly_one() else { return Ok(None) };
        let mut thresholds = cube.atoms().iter().filter(|atom| atom.form().reads(&is_drawn));
        let (Some(t), None) = (thresholds.next().map(Atom::slack), thresholds.next()) else {
            return Ok(None);
        };
        if !t.is_integer() || f.reads(&is_drawn) || term.has_unknowns() {
            return Ok(None);
        }
        let (before, mut best) = (context.without(&is_drawn), None);
        let samples = samples::of_all_sizes(&before, &term.vars(), &cx)?;
        for c in CHERNOFF_BASES {
            let power = Poly::powers([(ratio(c).into(), t.clone())], cx.budget)?;
            let cover = Term::piece(cube.without(&is_drawn), power.times(f, cx.budget)?);
            if let Some(mean) = cx.expectation(*drawn, distribution, &cover, &before)? {
                let size = samples::magnitude(&mean.under(&before, cx.budget)?, &samples);
                best = best.filter(|(least, _)| *least <= size).or(Some((size, cover)));
            }
        }
        Ok(best.filter(|(size, _)| *size < 0).map(|(_, cover)| cover))
    }

    /// The ends of the range that a draw picks from.
    fn ends(&self, var: Var, distribution: &Distribution) -> Result<Vec<Poly>, Stop> {
        let transitions = self.search.problem.cx.drawing(var, distribution)?.into_iter();
        Ok(transitions.flat_map(|transition| extremes(var, transition.update)).collect())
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
        let (problem, cx) = (self.search.problem, self.search.problem.cx);
        let is_known = options.iter().all(|(_, term)| !term.has_unknowns());
        let (direction, ambition, mut own) =
            (self.direction, self.search.finder.ambition(), Attempt::plain());
        let attempt = if is_known && !self.attempt.whole { &mut own } else { &mut *self.attempt };
        let label = || format!("cut at {}", problem.wording.place(span));
        let above = template(&mut attempt.unknowns(problem.names, label))?;
        for (context, option) in options {
            attempt.oblige(context, direction.slack(&above, option), purpose, span);
        }
        if own.obligations.is_empty() {
            return Ok(above);
        }
        let pairs = options.iter().cartesian_product(above.pieces());
        let cells =
            pairs.filter_map(|((context, _), (cube, _))| cube.and(context)).take(MANY_CELLS);
        let samples: Vec<_> = cells
            .map(|cell| samples::of_all_sizes(&cell, &above.vars(), &cx))
            .flatten_ok()
            .try_collect()?;
        let mut least = |mut attempt: Attempt, emphasis: Option<&Sample>| {
            let oriented = direction.slack(&above, &Term::ZERO);
            attempt.minimise(&oriented, &samples, 1);
            attempt.minimise(&oriented, emphasis, ENTRY_WEIGHT);
            let solution =
                solve(self.search, &mut attempt, cx.budget)?.ok_or(Failure::NoClosedForm(span))?;
            Ok::<_, Failure>(simplify::tidy(&solution.at(&above, cx.budget)?, context, cx.budget)?)
        };
        let is_contrary = ambition == Ambition::Contrary;
        let again = is_contrary.then(|| own.clone());
        let first = least(own, None)?;
        let ([(_, covered)], Purpose::Cut) = (options, purpose) else { return Ok(first) };
        let slack = |sample: &&Sample| sample.value(&direction.slack(&first, covered));
        let loosest = samples.iter().max_by_key(slack).filter(|sample| slack(sample).is_positive());
        let cover = again.map_or(Ok(first.clone()), |attempt| least(attempt, loosest));
        self.search.store.has_loose_cover |= loosest.is_some();
        cover
    }
}

/// Up to two lines where one of two terms may overtake the other: where the factors that an
/// unknown has in them are equal, or where the terms themselves are.
fn crossings(models: &[Term]) -> Vec<Atom> {
    let [a, b] = models else { return Vec::new() };
    let leading = |term: &Term| {
        let polys = term.pieces().map(|(_, poly)| poly);
        polys.max_by_key(|poly| poly.degree()).cloned().unwrap_or_default()
    };
    let difference = leading(a) - leading(b);
    let unknowns = difference.symbols().filter(|symbol| symbol.is_unknown()).unique();
    let factors =
        unknowns.filter_map(|unknown| difference.by_powers_of(unknown).into_iter().nth(1));
    let is_line = |poly: &Poly| poly.degree() == 1 && poly.symbols().all(Symbol::is_integer);
    let lines = factors.chain([difference.clone()]).filter(is_line);
    let atoms = lines.filter_map(|line| Test::non_negative(&line).atom());
    atoms.map(|atom| atom.as_lower()).unique().take(2).collect()
}
