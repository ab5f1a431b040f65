//! New proofs for the claims of a certificate.
//!
//! A claim speaks only of the inputs, so it means the same however the program is lowered. The
//! engines look for proofs as usual. A claim counts as proved only once the checker has accepted one
//! of those for the very statement that was stored.

use std::fmt;

use meanwhile_checker::{Argument, Certificate, Quantity, Statement, Theorem, check};
use meanwhile_ir::{Budget, Direction, Expr, Measure, Rational, abridged};

use super::analyzer::Analyzer;
use super::computer::Computer;
use super::table::DIGITS;
use crate::api::{Computation, Inputs, Outcome, Problem};

/// The work for all the claims of a certificate: some twenty seconds.
const WORK: u64 = 400_000_000;

/// The bytes for the states of one claim.
const MEMORY: usize = 1 << 30;

/// The bytes of a bound that a message shows.
const QUOTED_BYTES: usize = 200;

/// A claim for which there is no proof.
pub(super) struct Unproved<'a> {
    claim: &'a Statement,
    /// Whether it is proved false. If not, it may be true.
    pub(super) is_false: bool,
}

/// A theorem for each claim, or else the first claim that has none.
pub(super) fn prove<'a>(
    problem: &Problem,
    claims: &'a [Statement],
    budget: &Budget,
) -> Result<Vec<Theorem>, Unproved<'a>> {
    let mut prover = Prover { problem, budget, work_left: WORK, found: Vec::new() };
    claims.iter().map(|claim| prover.prove(claim)).collect()
}

struct Prover<'a> {
    problem: &'a Problem,
    budget: &'a Budget,
    work_left: u64,
    /// All that the searches have proved. One search mostly serves both sides.
    found: Vec<Theorem>,
}

/// A way to look for a proof.
#[derive(Clone, Copy)]
enum Search {
    /// As `compute` does, to so many digits.
    Number(u32),
    /// As `--prove` and `--prove-lower` do.
    Claim,
    /// For the best bounds, which is how most claims were first found.
    Best,
}

impl Prover<'_> {
    fn prove<'c>(&mut self, claim: &'c Statement) -> Result<Theorem, Unproved<'c>> {
        let open = Unproved { claim, is_false: false };
        let Some(problem) = about(self.problem, claim.quantity) else { return Err(open) };
        if let Some(theorem) = self.follows(claim) {
            return Ok(theorem);
        }
        for search in searches(&problem, claim) {
            if self.search(search, &problem, claim) {
                return Err(Unproved { claim, is_false: true });
            }
            if let Some(theorem) = self.follows(claim) {
                return Ok(theorem);
            }
        }
        Err(open)
    }

    /// Adds to what is found, and says whether that refutes the claim.
    fn search(&mut self, search: Search, problem: &Problem, claim: &Statement) -> bool {
        // A search that gets nowhere must leave work for the others.
        let work = self.work_left / 2;
        let budget = &self.budget.apart().portion(work);
        let is_refuted = match search {
            Search::Number(digits) => self
                .compute(problem, digits, work, budget)
                .is_some_and(|truth| refutes(&truth, claim)),
            Search::Claim => self.analyze(&problem.claiming(claim), budget),
            Search::Best => self.analyze(problem, budget),
        };
        self.work_left = self.work_left.saturating_sub(budget.spent());
        is_refuted
    }

    fn compute(
        &mut self,
        problem: &Problem,
        digits: u32,
        work: u64,
        budget: &Budget,
    ) -> Option<Computation> {
        let at = problem.point().map_or(Ok(Inputs::new()), str::parse).ok()?;
        let mut computer =
            Computer::new().keep_task().keep_measure().digits(digits).memory(MEMORY).work(work);
        let computation = computer.compute_within(problem, &at, budget).ok()?;
        self.found.extend(computation.theorems().into_iter().cloned());
        Some(computation)
    }

    /// Says whether the problem's claim is refuted.
    fn analyze(&mut self, problem: &Problem, budget: &Budget) -> bool {
        let Ok(analysis) = Analyzer::new().keep_task().analyze_within(problem, &[], budget) else {
            return false;
        };
        self.found.extend(analysis.bounds().theorems().into_iter().cloned());
        matches!(analysis.outcome(), Outcome::Unknown(unknown) if unknown.refutation().is_some())
    }

    /// The claim as a theorem, if the checker accepts that it follows from one that was found.
    fn follows(&mut self, claim: &Statement) -> Option<Theorem> {
        let (task, budget) = (self.problem.task(), &self.budget.apart().portion(self.work_left));
        let accepted = |statement: &Statement, proof: &Certificate| {
            check(task, statement.clone(), proof.clone(), budget).ok()
        };
        let by_its_proof = |found: &Theorem| accepted(claim, found.certificate());
        let by_its_bound = |found: &Theorem| {
            // A theorem does not say which inputs it assumes, so it is checked against the right ones.
            let argument =
                Argument::Arithmetic(vec![accepted(found.statement(), found.certificate())?]);
            accepted(claim, &Certificate { argument, proofs: Vec::new() })
        };
        let kind = |each: &Statement| (each.quantity, each.direction, each.infinite);
        let mut alike = self.found.iter().filter(|found| kind(found.statement()) == kind(claim));
        let theorem = alike.find_map(|found| by_its_proof(found).or_else(|| by_its_bound(found)));
        self.work_left = self.work_left.saturating_sub(budget.spent());
        theorem
    }
}

/// The question for a quantity of the same runs, if it is one that can be asked for.
fn about(problem: &Problem, quantity: Quantity) -> Option<Problem> {
    let measure = Measure::ALL.into_iter().find(|measure| quantity.of == (*measure).into())?;
    Some(problem.measuring(measure)).filter(|other| Quantity::asked(other.task()) == quantity)
}

/// The searches that may prove a claim, the most promising first.
fn searches(problem: &Problem, claim: &Statement) -> Vec<Search> {
    if claim.infinite {
        return vec![Search::Best];
    }
    // Without a point, a computation would take the defaults, which the claim does not assume.
    let is_at_a_point = problem.point().is_some() || problem.inputs_at(&Inputs::new()).is_empty();
    let mut searches = Vec::new();
    if let Some(number) = number(claim).filter(|_| is_at_a_point) {
        // A side was rounded from the truth, and may lie far closer to it than its length suggests.
        let length = (number.bits() / 3).min(Computer::MOST_DIGITS.into()) as u32;
        let enough = (length + DIGITS).min(Computer::MOST_DIGITS);
        searches.extend([DIGITS, enough, enough + 2 * DIGITS].map(Search::Number));
    }
    searches.extend([Search::Claim, Search::Best]);
    searches
}

/// The bound of a claim, if it is a plain number.
fn number(claim: &Statement) -> Option<&Rational> {
    if let Expr::Number(number) = &claim.bound { Some(number) } else { None }
}

fn refutes(truth: &Computation, claim: &Statement) -> bool {
    number(claim).is_some_and(|bound| match claim.direction {
        Direction::Upper => truth.lower().is_some_and(|least| least.to_rational() > bound),
        Direction::Lower => truth.upper().is_some_and(|most| most.to_rational() < bound),
    })
}

impl fmt::Display for Unproved<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bound = abridged(&self.claim.text, QUOTED_BYTES);
        match self.claim.direction {
            _ if self.claim.infinite => {
                write!(f, "its claim of an infinite value where `{bound}` is above 0")?
            }
            Direction::Upper => write!(f, "its upper bound `{bound}`")?,
            Direction::Lower => write!(f, "its lower bound `{bound}`")?,
        }
        f.write_str(match self.is_false {
            true => " is false",
            false => " could not be proved afresh, though it may be true",
        })
    }
}
