//! Finds one summary, by trying ever richer templates.
//!
//! The first bound is seldom the best, so the climb goes on while an inequality has slack. A later
//! bound replaces an earlier one only if it is worth its length: it must be clearly lower at some
//! sample states, and where it is higher at others, it is looked for again below the earlier one.

use std::collections::BTreeSet;

use itertools::Itertools;
use meanwhile_backends::polyhedron;
use meanwhile_ir::algebra::{Atom, Cube, Monomial, Poly, Rational, Symbol, Term, Test};
use meanwhile_ir::transformer::{Inequality, Obstacle, Purpose};
use meanwhile_ir::{Budget, Stop, Unit, Var, VariableKind};

use super::attempt::{Attempt, Solution, by_unknowns};
use super::rung::Needs;
use super::{Defeat, Failure, Request, Rung, Search, tidy};
use crate::templates::samples::{self, ALL_SIZES, MODERATE, Sample};
use crate::templates::{Clue, Extras, Functions, growth, monomials};

/// The work for one rung, while there is no bound yet and once there is.
const WORK_TO_FIND: u64 = 10_000_000;
const WORK_TO_IMPROVE: u64 = 2_500_000;
/// The states in which the unit is entered count this much more than the others.
const ENTRY_WEIGHT: i64 = 1 << 16;

const MAX_HORIZON: i64 = 12;
const MAX_BITS: u64 = 14;

/// One climb, for one summary.
struct Climb<'r> {
    request: &'r Request,
    /// What holds where the unit is entered.
    entry: &'r Cube,
    whole: bool,
    claim: Option<&'r Term>,
    extras: Extras,
    /// The quantities that the denominator of a coefficient may read.
    steady: Vec<Symbol>,
    /// The states at which bounds are compared.
    probes: Vec<Sample>,
    best: Option<Found>,
}

/// A summary that was found.
struct Found {
    number: usize,
    rung: Rung,
    tight: bool,
    /// Its pre at the probes.
    values: Vec<Rational>,
}

impl Found {
    fn total(&self) -> Rational {
        self.values.iter().cloned().sum()
    }
}

/// What an attempt minimises.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Aim {
    /// The bound on all inputs, the large ones above all.
    Overall,
    /// The same, but nowhere above the best so far.
    Below,
    /// The bound on small inputs.
    Near,
}

impl Search<'_> {
    /// The number of a summary that answers the request, whose post has no unknowns.
    pub(super) fn closed(&mut self, request: Request, entry: &Cube) -> Result<usize, Failure> {
        if let Some(known) = self.solved.get(&request) {
            return known.clone().map_err(Failure::Defeat);
        }
        let outcome = match self.climb(&request, entry, false, None) {
            Err(failure) if !failure.is_local() => return Err(failure),
            outcome => outcome.map_err(|failure| self.defeat(failure, request.unit)),
        };
        self.solved.insert(request, outcome.clone());
        outcome.map_err(Failure::Defeat)
    }

    /// Climbs the ladder. With `whole`, the loops inside are guessed in the same system; with a
    /// `claim`, the first pre that is at most the claim will do.
    pub(super) fn climb(
        &mut self,
        request: &Request,
        entry: &Cube,
        whole: bool,
        claim: Option<&Term>,
    ) -> Result<usize, Failure> {
        let (steady, probes) = (Vec::new(), Vec::new());
        let mut climb = Climb {
            request,
            entry,
            whole,
            claim,
            extras: Extras::default(),
            steady,
            probes,
            best: None,
        };
        if let Some(claim) = claim {
            // A claim is often about small inputs, and then says how small.
            let entry = entry
                .atoms()
                .iter()
                .chain(claim.atoms())
                .filter_map(|atom| atom.bound().abs().to_i64());
            climb.extras.horizon =
                entry.filter(|bound| *bound < MAX_HORIZON).max().unwrap_or(0).max(2) + 1;
            climb.extras.atoms.extend(claim.atoms().map(Atom::as_lower).take(8));
        }
        let first = self.draft(&climb, Rung::FIRST)?;
        if first.system.unknowns.is_empty() && claim.is_none() {
            return Ok(first.open[0].1);
        }
        let needs = self.learn(&mut climb, &first)?;
        let mut first = Some(first).filter(|_| climb.extras == Extras::default());
        let (mut tried, mut seen, mut obstacle) = (Vec::new(), BTreeSet::new(), None);
        for rung in Rung::ladder(needs) {
            let budget = match &climb.best {
                None => self.frame.budget.portion(WORK_TO_FIND),
                Some(best) if claim.is_some() || self.settle || (best.tight && !needs.bilinear) => {
                    break;
                }
                Some(best) if !promises(best, rung) => continue,
                Some(_) => self.improving.portion(WORK_TO_IMPROVE),
            };
            let outcome = budget
                .spend(1)
                .and_then(|()| budget.check_clock())
                .map_err(Failure::from)
                .and_then(|()| {
                    let attempt = first
                        .take_if(|_| rung == Rung::FIRST)
                        .map_or_else(|| self.draft(&climb, rung), Ok)?;
                    let terms = attempt.owed.iter().map(|owed| owed.term.clone()).collect_vec();
                    tried.push(rung);
                    if seen.insert((terms, rung.bilinear, rung.shape.exact)) {
                        self.step(&mut climb, attempt, &budget)?;
                    }
                    Ok(())
                });
            match outcome {
                Err(Failure::Obstacle(Obstacle::Stop(Stop::OutOfTime))) if climb.best.is_some() => {
                    self.timed_out = true;
                    break;
                }
                Err(failure) if !failure.is_local() => return Err(failure),
                Err(failure) => obstacle = obstacle.or(Some(failure)),
                Ok(()) => {}
            }
        }
        if claim.is_none() && !self.settle && !self.timed_out {
            match self.cross(&mut climb) {
                Err(Failure::Obstacle(Obstacle::Stop(Stop::OutOfTime))) => self.timed_out = true,
                outcome => drop(super::optional(outcome)?),
            }
        }
        match (climb.best, obstacle) {
            (Some(best), _) => Ok(best.number),
            (None, Some(failure)) if tried.is_empty() => Err(failure),
            (None, obstacle) => {
                let cut_short = obstacle.map(|failure| {
                    format!("; for some, {}", self.defeat(failure, request.unit).tried)
                });
                let tried = Rung::summarise(&tried) + &cut_short.unwrap_or_default();
                Err(Failure::Defeat(Defeat {
                    span: self.frame.span(request.unit),
                    subject: self.subject(request.unit),
                    tried,
                }))
            }
        }
    }

    /// Builds the system of one rung.
    fn draft(&mut self, climb: &Climb, rung: Rung) -> Result<Attempt, Failure> {
        let mut attempt = Attempt::new(rung);
        (attempt.whole, attempt.extras) = (climb.whole, climb.extras.clone());
        if rung.scale > 0 {
            attempt.scale = monomials(&climb.steady, rung.scale).collect();
            let mut unknowns = attempt.unknowns(self.names.as_ref(), || "denominator".to_owned());
            attempt.denominator = Some(unknowns.poly(&Cube::TRUE, &[Monomial::new()]));
        }
        let number = self.open(&mut attempt, climb.request.clone())?;
        if let Some(claim) = climb.claim {
            let (term, span) = (
                claim.clone() - &self.summaries[number].summary.pre,
                self.frame.span(climb.request.unit),
            );
            for context in self.frame.domain()? {
                attempt.owed.push(Inequality {
                    context,
                    term: term.clone(),
                    purpose: Purpose::Bound,
                    span,
                });
            }
        }
        Ok(attempt)
    }

    /// Reads off the first attempt what the templates have to match: the degree, the functions and
    /// the brackets of the costs, which inner summaries brought in.
    fn learn(&mut self, climb: &mut Climb, first: &Attempt) -> Result<Needs, Failure> {
        let (frame, unit) = (self.frame, climb.request.unit);
        let writes = &frame.units[unit].writes;
        let recursive = matches!(unit, Unit::Procedure(id) if self.calls.is_recursive(id));
        let steady = |var: Var| !writes.contains(&var) && (frame.is_shared(var) || !recursive);
        let posts = climb.request.post.terms();
        let in_post: BTreeSet<Var> = posts.into_iter().flat_map(Term::vars).collect();
        let monomials = posts.into_iter().flat_map(Term::pieces).flat_map(|(_, poly)| poly.iter());
        let (mut degree, mut vars) =
            (monomials.map(|(monomial, _)| growth(monomial)).fold(1, usize::max), BTreeSet::new());
        for owed in first.owed.iter().filter(|owed| owed.purpose != Purpose::Sign) {
            vars.extend(owed.term.vars());
            let (known, _) = by_unknowns(&owed.term);
            let fixed =
                |atom: &&Atom| atom.form().degree() == 1 && !atom.form().reads(&|var| !steady(var));
            climb.extras.atoms.extend(
                known
                    .atoms()
                    .filter(fixed)
                    .map(Atom::as_lower)
                    .unique_by(|a| a.form().clone())
                    .take(4),
            );
            for (monomial, _) in known.pieces().flat_map(|(_, poly)| poly.iter()) {
                // The post times a probability is no cost: it cancels against the template.
                let is_post =
                    |symbol: &Symbol| symbol.reads(&|var| in_post.contains(&var) && !steady(var));
                if !monomial.iter().any(is_post) {
                    degree = degree.max(growth(monomial));
                }
                let function =
                    |symbol: &&Symbol| matches!(symbol, Symbol::Apply(_)) && !symbol.is_integer();
                let functions: Monomial = monomial.iter().filter(function).cloned().collect();
                let divides = |symbol: &Symbol| {
                    symbol.argument_of(meanwhile_ir::algebra::Function::Inverse).is_some()
                };
                let lasting = functions
                    .iter()
                    .all(|symbol| !divides(symbol) || !symbol.reads(&|var| !steady(var)));
                if lasting && !functions.is_empty() && climb.extras.functions.len() < 6 {
                    climb.extras.functions.insert(functions);
                }
            }
        }
        let is_param = |var: &Var| frame.task.program.variable(*var).kind == VariableKind::Param;
        let params =
            vars.iter().filter(|var| is_param(var)).map(|var| Symbol::Param(*var)).collect_vec();
        let outline = self.outline(climb.request)?;
        let steers = |var: &&Var| outline.steering.contains(var);
        let integers = vars.iter().filter(steers).filter(|var| !is_param(var) && steady(**var));
        let integers = integers.map(|var| Symbol::Var(*var)).take(3).collect_vec();
        // A logarithm is the number of rounds of something, so something must count them.
        let counted = |var: &Var| !outline.steering.contains(var);
        let counts = climb.request.ticks
            || recursive
            || climb.request.post.broken.vars().iter().any(counted);
        let needs = Needs {
            degree,
            denominators: outline
                .clues(Clue::Denominator)
                .chain(outline.clues(Clue::Odds))
                .any(|e| e.is_integer()),
            scales: (outline.divides || !outline.multiplied.is_empty()) && (counts || climb.whole),
            params: !params.is_empty(),
            steady_integers: !integers.is_empty(),
            varying_odds: outline.has_varying_odds,
            bilinear: first.guessed,
            demons: first.owed.iter().any(|owed| owed.purpose == Purpose::Demon),
        };
        climb.steady = if params.is_empty() { integers } else { params };
        climb.probes = self.entry_samples(climb, first, &Sample::default())?;
        Ok(needs)
    }

    /// Solves an attempt, and keeps its summary if it is an improvement.
    fn step(
        &mut self,
        climb: &mut Climb,
        attempt: Attempt,
        budget: &Budget,
    ) -> Result<(), Failure> {
        let rung = attempt.rung;
        let news = format!("{}: {}", self.label(climb.request.unit), rung.describe());
        (self.progress)(&news);
        let Some(mut found) = self.settle_for(climb, attempt, Aim::Overall, budget)? else {
            return Ok(());
        };
        if let Some(best) = &climb.best {
            let (gain, loss) =
                (gain(&best.values, &found.values), gain(&found.values, &best.values));
            if loss.is_positive() && gain > worthwhile() && rung.scale == 0 && !rung.shape.exact {
                let again = self.draft(climb, rung)?;
                let below = self.settle_for(climb, again, Aim::Below, budget)?;
                // Growing clearly more slowly is worth a loss on small inputs.
                let outgrown = |other: &Found| found.total() * Rational::new(5, 4) < other.total();
                match below {
                    Some(below) if !outgrown(&below) => found = below,
                    _ if outgrown(best) => {}
                    _ => return Ok(()),
                }
            }
        }
        let better = |best: &Found| {
            let gain = gain(&best.values, &found.values);
            // Long coefficients are the mark of a template that is bent to fit the samples.
            let pieces = self.summaries[found.number].summary.pre.pieces();
            let long = pieces
                .flat_map(|(_, poly)| poly.iter())
                .any(|(m, c)| m.len() > 1 && c.bits() > MAX_BITS);
            ((gain > worthwhile() && !long) || (gain.is_positive() && found.tight))
                && found.total() < best.total()
        };
        match &mut climb.best {
            Some(best) if !better(best) => best.tight |= found.tight && found.values == best.values,
            best => *best = Some(found),
        }
        Ok(())
    }

    /// A linear bound that is best for large inputs may be poor for small ones. The lesser of two
    /// invariants is an invariant, so the line where the two cross is offered as a border.
    fn cross(&mut self, climb: &mut Climb) -> Result<(), Failure> {
        let plain = |rung: &Rung| {
            rung.shape.degree == 1
                && rung.shape.functions == Functions::None
                && rung.scale == 0
                && !rung.bilinear
                && rung.shape.pieces < crate::templates::Pieces::Values
        };
        let Some(best) = climb.best.as_ref().filter(|best| !best.tight && plain(&best.rung)) else {
            return Ok(());
        };
        let (rung, budget) = (best.rung, self.improving.portion(WORK_TO_IMPROVE));
        budget.spend(1)?;
        let attempt = self.draft(climb, rung)?;
        let Some(near) = self.settle_for(climb, attempt, Aim::Near, &budget)? else {
            return Ok(());
        };
        if gain(&best.values, &near.values) < Rational::new(1, 10) {
            return Ok(());
        }
        let difference = self.summaries[best.number].summary.pre.clone()
            - &self.summaries[near.number].summary.pre;
        let lines = difference.cases(&budget)?.into_iter().filter(|(_, poly)| poly.degree() == 1);
        let plain = |atom: &Atom| atom.form().iter().all(|(_, c)| c.abs().is_one());
        climb.extras.atoms.extend(
            lines.filter_map(|(_, poly)| Test::non_negative(&poly).atom()).filter(plain).take(2),
        );
        let attempt = self.draft(climb, rung)?;
        self.step(climb, attempt, &budget)?;
        // Where the two cannot be joined, the one with the smaller regret is kept.
        let regret = |a: &Found, b: &Found| gain(&a.values, &b.values);
        if climb
            .best
            .as_ref()
            .is_some_and(|best| regret(best, &near) > regret(&near, best) * Rational::from(2))
        {
            climb.best = Some(near);
        }
        Ok(())
    }

    /// Gives the attempt its objective and solves it. The summaries in it get their values.
    fn settle_for(
        &mut self,
        climb: &Climb,
        mut attempt: Attempt,
        aim: Aim,
        budget: &Budget,
    ) -> Result<Option<Found>, Failure> {
        let (number, span) = (attempt.open[0].1, self.frame.span(climb.request.unit));
        let pre = self.summaries[number].summary.pre.clone();
        let mut fixed = Sample::default();
        if let Some(denominator) = attempt.denominator.clone() {
            // All samples share the denominator, so that it can be set to 1.
            let steady = climb
                .steady
                .iter()
                .flat_map(|symbol| Term::from(Poly::from(symbol.clone())).vars())
                .collect();
            let regions = attempt.regions.values().flatten().cloned().collect_vec();
            let typical = |sample: &&Sample| regions.iter().any(|region| sample.satisfies(region));
            let Some(sample) = climb
                .probes
                .iter()
                .filter(typical)
                .max_by_key(|sample| sample.only(&steady).spread())
            else {
                return Ok(None);
            };
            fixed = sample.only(&steady);
            attempt.require(
                &fixed.at(&denominator.clone().into()).plus(-1),
                true,
                "the denominator is 1 at a sample",
            );
            let least = if climb.steady.iter().all(Symbol::is_integer) {
                Rational::new(1, 1 << 20)
            } else {
                Rational::ZERO
            };
            let unit: Poly =
                Symbol::Unknown(attempt.system.add_unknown("least denominator".into(), false))
                    .into();
            attempt.require(&(&unit - Poly::from(least)), true, "the denominator is not 0");
            for context in regions {
                attempt.owed.push(Inequality {
                    context,
                    term: (&denominator - &unit).into(),
                    purpose: Purpose::Fact,
                    span,
                });
            }
        }
        if climb.claim.is_none() {
            let entries = self.entry_samples(climb, &attempt, &fixed)?;
            for sample in &entries {
                let weight = if aim == Aim::Near && !sample.near { 0 } else { ENTRY_WEIGHT };
                attempt.minimise(&pre, [sample], weight);
            }
            for (open, regions) in attempt.regions.clone() {
                let pre = &self.summaries[open].summary.pre;
                let (vars, reaches) =
                    (pre.vars(), &MODERATE[..if regions.len() > 32 { 1 } else { MODERATE.len() }]);
                for region in regions {
                    let samples = samples::draw(
                        &region,
                        &vars,
                        &fixed,
                        reaches,
                        &self.frame.task.program,
                        budget,
                    )?;
                    attempt.minimise(pre, &samples, 1);
                }
            }
        }
        if let (Aim::Below, Some(best)) = (aim, &climb.best) {
            for (probe, value) in climb.probes.iter().zip(&best.values) {
                attempt.require(
                    &(Poly::from(value.clone()) - probe.at(&pre)),
                    false,
                    "no worse than the bound in hand",
                );
            }
        }
        let t0 = (std::time::Instant::now(), budget.spent(), self.stats.time); // DEBUG
        let solved = self.solve(&mut attempt, budget); // DEBUG
        if std::env::var("DBG").is_ok() {
            let names = meanwhile_ir::algebra::Names::new(&self.frame.task.program);
            eprintln!(
                "{} {} aim{} {}x{} {:?} (solve {:?}) work {} -> {}",
                self.label(climb.request.unit),
                attempt.rung.describe(),
                aim as usize,
                attempt.system.constraints().count(),
                attempt.system.unknowns.len(),
                t0.0.elapsed(),
                self.stats.time[4] - t0.2[4],
                budget.spent() - t0.1,
                match &solved {
                    Ok(Some(s)) =>
                        format!("{} {}", s.tight, names.term(&s.at(&pre, self.whole_budget)?)),
                    Ok(None) => "none".into(),
                    Err(e) => format!("{e:?}"),
                }
            );
            if std::env::var("DBG").is_ok_and(|v| v == "2") {
                eprintln!(
                    "   {} | {:?}",
                    names.term(&pre),
                    attempt.owed.first().map(|o| names.cube(&o.context))
                );
            }
        } // DEBUG
        let Some(solution) = solved? else { return Ok(None) };
        let tight = solution.tight && self.demons_are_tight(&attempt, &solution)?;
        self.commit(&attempt, &solution)?;
        let pre = &self.summaries[number].summary.pre;
        Ok(Some(Found {
            number,
            rung: attempt.rung,
            tight,
            values: climb.probes.iter().map(|probe| probe.value(pre)).collect(),
        }))
    }

    /// States in which the unit is entered, from each cell of its template.
    fn entry_samples(
        &self,
        climb: &Climb,
        attempt: &Attempt,
        fixed: &Sample,
    ) -> Result<Vec<Sample>, Stop> {
        let (frame, number) = (self.frame, attempt.open[0].1);
        let pre = &self.summaries[number].summary.pre;
        let start = frame
            .facts
            .context(frame.units[climb.request.unit].body.start, &climb.request.given)
            .unwrap_or_default();
        let (vars, cells) = (
            pre.vars(),
            pre.pieces().filter(|(_, poly)| Term::from((*poly).clone()).has_unknowns()),
        );
        let regions = attempt
            .regions
            .get(&number)
            .cloned()
            .unwrap_or_else(|| cells.filter_map(|(cube, _)| cube.and(&start)).collect());
        let mut entered = Vec::new();
        for region in &regions {
            entered.extend(polyhedron::inhabited(region.and(climb.entry), frame.budget)?);
        }
        let reaches = &ALL_SIZES[..(96 / entered.len().max(1)).clamp(1, ALL_SIZES.len())];
        let draw = |region| {
            samples::draw(region, &vars, fixed, reaches, &frame.task.program, frame.budget)
        };
        entered.iter().map(draw).flatten_ok().collect()
    }

    /// Whether the term at each demonic choice is the greatest option, as far as samples show.
    fn demons_are_tight(&self, attempt: &Attempt, solution: &Solution) -> Result<bool, Stop> {
        let (frame, demons) =
            (self.frame, attempt.owed.iter().filter(|owed| owed.purpose == Purpose::Demon));
        for (_, options) in &demons.chunk_by(|owed| (owed.span, owed.context.clone())) {
            let options = options.collect_vec();
            let gaps: Vec<Term> =
                options.iter().map(|owed| solution.at(&owed.term, frame.budget)).try_collect()?;
            let vars = gaps.iter().flat_map(Term::vars).collect();
            let samples = samples::draw(
                &options[0].context,
                &vars,
                &Sample::default(),
                &ALL_SIZES,
                &frame.task.program,
                frame.budget,
            )?;
            if gaps.len() > 1
                && samples
                    .iter()
                    .any(|sample| gaps.iter().all(|gap| sample.value(gap).is_positive()))
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Puts the solution into the attempt's summaries.
    fn commit(&mut self, attempt: &Attempt, solution: &Solution) -> Result<(), Stop> {
        let (frame, budget) = (self.frame, self.frame.budget);
        for &(_, number) in &attempt.open {
            let annotated = &mut self.summaries[number];
            let (summary, annotations) = (&mut annotated.summary, &mut annotated.annotations);
            let uses = annotations.uses.values_mut();
            let coefficients = uses
                .flat_map(|usage| usage.parts.iter_mut().map(|(_, c)| c).chain([&mut usage.frame]));
            let guesses = coefficients
                .chain(annotations.demons.values_mut())
                .chain(annotations.cuts.values_mut());
            for term in guesses.chain([
                &mut summary.pre,
                &mut summary.post.broken,
                &mut summary.post.returned,
            ]) {
                *term = solution.at(term, budget)?;
            }
            annotations
                .uses
                .values_mut()
                .for_each(|usage| usage.parts.retain(|(_, c)| !c.is_zero()));
            if let Some(context) =
                frame.facts.context(frame.units[summary.unit].body.start, &summary.given)
            {
                summary.pre = tidy::tidy(&summary.pre, &context, budget)?;
            }
        }
        Ok(())
    }
}

/// Whether a rung may improve on the best so far: a degree that did not help is not raised further.
fn promises(best: &Found, rung: Rung) -> bool {
    let above = rung.shape.degree.saturating_sub(best.rung.shape.degree);
    let plain = rung.shape.functions == Functions::None
        && rung.shape.pieces == crate::templates::Pieces::Bends;
    (!best.tight || (rung.bilinear && rung.shape == best.rung.shape))
        && (above == 0 || (above == 1 && (plain || rung.shape.exact)))
}

/// The least gain for which a longer bound is accepted.
fn worthwhile() -> Rational {
    Rational::new(1, 50)
}

/// The greatest share by which a new value is below the old one at the same probe.
fn gain(old: &[Rational], new: &[Rational]) -> Rational {
    let shares = old
        .iter()
        .zip(new)
        .filter(|(old, _)| old.is_positive())
        .map(|(old, new)| (old - new) / old);
    // Below this, a difference may come from rounding the functions at the probes.
    shares.filter(|share| *share > Rational::new(1, 100_000)).max().unwrap_or_default()
}
