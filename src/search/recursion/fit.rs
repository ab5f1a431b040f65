//! Covers what follows a recursive call by a combination of posts, as closely as can be.

use itertools::Itertools;
use meanwhile_ir::algebra::{Cube, Monomial, Poly, Symbol, Term, Test};
use meanwhile_ir::transformer::{Inequality, Purpose};
use meanwhile_ir::{Budget, Stop};

use super::Call;
use super::basis::degree_in;
use crate::search::{Annotator, Attempt, Failure, Rung, tidy};
use crate::templates::samples::{self, ALL_SIZES, Sample};
use crate::templates::{Unknowns, cover};

/// The weight of a good fit against that of using few and plain posts.
const FIT_WEIGHT: i64 = 1 << 12;

/// Posts with their coefficients, and a frame.
type Fit = (Vec<(Term, Term)>, Term);

impl Annotator<'_, '_> {
    /// The closest cover of what follows, where the part that depends on the call has no unknowns.
    pub(super) fn fit(&mut self, call: &Call, posts: &[Term]) -> Result<Option<Fit>, Failure> {
        if let Some(fit) = self.read_off(call, posts)? {
            return Ok(Some(fit));
        }
        let (frame, budget, site) = (self.search.frame, self.search.frame.budget, call.site);
        let mut attempt = Attempt::new(Rung::FIRST);
        let mut unknowns = attempt.unknowns(self.search.names.as_ref(), || "coefficient".into());
        let remainder = call.cofactor(None, &mut unknowns, budget)?;
        let coefficients: Vec<Term> = posts
            .iter()
            .map(|post| call.cofactor(Some(post), &mut unknowns, budget))
            .try_collect()?;
        let mut gap = remainder.clone() - &call.rest;
        for (post, coefficient) in posts.iter().zip(&coefficients) {
            gap = gap + site.bind(post, budget)?.times(coefficient, budget)?;
        }
        let owe = |context: &Cube, term, purpose| Inequality {
            context: context.clone(),
            term,
            purpose,
            span: site.span,
        };
        attempt.owed.push(owe(call.after, gap.clone(), Purpose::Premise));
        let whole_frame =
            (!call.steady.has_unknowns()).then(|| call.steady.clone() + remainder.clone());
        attempt.owed.extend(
            coefficients
                .iter()
                .cloned()
                .chain(whole_frame)
                .map(|term| owe(&site.before, term, Purpose::Sign)),
        );
        for region in gap.pieces().filter_map(|(cube, _)| cube.and(call.after)).take(16) {
            let samples = samples::draw(
                &region,
                &gap.vars(),
                &Sample::default(),
                &ALL_SIZES,
                &frame.task.program,
                budget,
            )?;
            attempt.minimise(&gap, &samples, FIT_WEIGHT);
            let before =
                samples.iter().filter(|sample| sample.satisfies(&site.before)).collect_vec();
            coefficients
                .iter()
                .zip(1..)
                .for_each(|(c, rank)| attempt.minimise(c, before.iter().copied(), rank));
        }
        let Some(solution) = self.search.solve(&mut attempt, budget)? else { return Ok(None) };
        let value = |term: &Term| tidy::tidy(&solution.at(term, budget)?, &site.before, budget);
        let parts: Vec<_> = posts
            .iter()
            .zip(&coefficients)
            .map(|(post, c)| Ok::<_, Stop>((post.clone(), value(c)?)))
            .try_collect()?;
        Ok(Some((
            parts.into_iter().filter(|(_, c)| !c.is_zero()).collect(),
            call.steady.clone() + value(&remainder)?,
        )))
    }

    /// The cover that needs no solver: what follows is a sum of the posts as it stands.
    fn read_off(&self, call: &Call, posts: &[Term]) -> Result<Option<Fit>, Stop> {
        let (budget, site) = (self.search.frame.budget, call.site);
        let changes = |var| site.changes(var);
        let (mut left, mut parts) = (call.rest.clone(), Vec::new());
        for post in posts {
            let bound = site.bind(post, budget)?;
            let Ok((cube, poly)) = bound.pieces().exactly_one() else { continue };
            let Ok((own, scale)) = poly.iter().exactly_one() else { continue };
            let mut coefficient = Term::ZERO;
            for (guard, poly) in left
                .pieces()
                .filter(|(guard, _)| guard.filter(|atom| atom.form().reads(&changes)) == *cube)
            {
                let divide = |(monomial, c): &(Monomial, _)| {
                    let (moving, steady): (Monomial, Monomial) =
                        monomial.iter().cloned().partition(|symbol| symbol.reads(&changes));
                    (moving == *own).then(|| (steady, c / scale))
                };
                coefficient.push(guard.without(&changes), poly.iter().filter_map(divide).collect());
            }
            if !coefficient.is_zero() && tidy::is_non_negative(&coefficient, &site.before, budget)?
            {
                left = left - &bound.times(&coefficient, budget)?;
                parts.push((post.clone(), coefficient));
            }
        }
        let framed = left.is_zero()
            && (call.steady.has_unknowns()
                || tidy::is_non_negative(&call.steady, &site.before, budget)?);
        Ok(framed.then(|| (parts, call.steady.clone())))
    }
}

impl Call<'_> {
    /// A template, over what the call leaves unchanged, for the coefficient of a post or for what
    /// is added to the frame.
    pub(super) fn cofactor(
        &self,
        post: Option<&Term>,
        unknowns: &mut Unknowns,
        budget: &Budget,
    ) -> Result<Term, Stop> {
        let changes = |var| self.site.changes(var);
        let at_zero = self.rest.substitute(
            &|s| matches!(s, Symbol::Var(var) if changes(*var)).then_some(Poly::ZERO),
            budget,
        )?;
        let in_atoms = self.rest.atoms().flat_map(|atom| atom.form().symbols());
        let in_polys = self.rest.pieces().flat_map(|(_, poly)| poly.symbols());
        let passed = self.site.arguments.iter().flat_map(|(_, argument)| argument.symbols());
        let passed = passed.filter(|_| {
            post.is_none()
                && self
                    .after
                    .atoms()
                    .iter()
                    .any(|atom| atom.form().size() > 1 && atom.form().reads(&changes))
        });
        let steady =
            |symbol: &&Symbol| !matches!(symbol, Symbol::Unknown(_)) && !symbol.reads(&changes);
        let symbols = in_atoms
            .chain(in_polys)
            .chain(passed)
            .filter(steady)
            .sorted()
            .dedup()
            .cloned()
            .collect_vec();
        let degree = degree_in(&self.rest, &|_| true)
            .saturating_sub(post.map_or(0, |post| degree_in(post, &changes)));
        let own = self.rest.atoms().filter(|atom| !atom.form().reads(&changes));
        let signs = symbols
            .iter()
            .filter(|s| degree > 0 && s.is_integer())
            .filter_map(|s| Test::non_negative(&s.clone().into()).atom());
        let atoms = own.chain(at_zero.atoms().filter(|_| post.is_none())).cloned().chain(signs);
        cover(atoms, &symbols, degree, &self.site.before, unknowns, budget)
    }
}
