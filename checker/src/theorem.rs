//! Statements that the checker has accepted, and the only way to get one.

use std::sync::Arc;

use meanwhile_ir::algebra::Names;
use meanwhile_ir::proof::{Goal, Proof};
use meanwhile_ir::transformer::Inequality;
use meanwhile_ir::{Budget, Expr, Task, abridged};

use crate::arithmetic;
use crate::derivation::Derivation;
use crate::exact::Solution;
use crate::induction::{self, Obligation};
use crate::kernel::{self, Flaw};
use crate::rejection::Rejection;
use crate::statement::{Quantity, Statement};
use crate::states::{Aspect, Computed, Graph, Guesses, Pc, Rest, cover};

/// The bytes of a term that a rejection shows.
const QUOTED_BYTES: usize = 500;

/// A statement about a task, with the certificate that the checker accepted for it. Nothing else can
/// make one. Clones are cheap.
#[derive(Debug, Clone)]
pub struct Theorem(Arc<(Statement, Certificate)>);

/// An argument with a proof for each of its obligations, in their order.
#[derive(Debug, Clone)]
pub struct Certificate {
    /// Why the statement follows from the obligations.
    pub argument: Argument,
    /// The proofs.
    pub proofs: Vec<Proof>,
}

/// A way to reduce a statement to inequalities.
#[derive(Debug, Clone)]
pub enum Argument {
    /// By facts and summaries.
    Induction(Derivation),
    /// From theorems on other quantities of the same task.
    Arithmetic(Vec<Theorem>),
    /// From an enclosure at each input.
    States(Vec<Arc<Case>>),
    /// From the exact value on all inputs.
    Exact(Arc<Solution>),
}

/// The enclosure of a quantity at one input, with all that it takes to prove that again.
#[derive(Debug)]
pub struct Case {
    /// The enclosure.
    pub computed: Computed,
    /// The states. The proof uses only the first `steps` that were stepped from.
    pub graph: Arc<Graph>,
    /// How many those are.
    pub steps: usize,
    /// The bounds on open states.
    pub rests: Vec<ProvedRest>,
    /// The guesses for cycles.
    pub guesses: Guesses,
}

/// Bounds on the rest of a program, with their proofs.
#[derive(Debug, Clone)]
pub struct ProvedRest {
    rest: Rest,
    pub(crate) region: String,
    pub(crate) theorems: Vec<(Aspect, Theorem)>,
}

impl ProvedRest {
    /// No bounds yet, for the states at a place where an expression, given with its text, is above 0.
    pub fn new(graph: &Graph, place: Pc, (text, region): (String, Expr)) -> Self {
        Self { rest: Rest::new(graph, place, region), region: text, theorems: Vec::new() }
    }

    /// The bounds.
    pub fn rest(&self) -> &Rest {
        &self.rest
    }

    /// The task that a bound on an aspect must be proved of.
    pub fn task(&self, graph: &Graph, aspect: Aspect) -> Task {
        graph.rest(self.rest.place, aspect, &self.rest.region)
    }

    /// Adds a bound. A theorem does not say which task it is about, so it is checked against the right one.
    pub fn add(
        &mut self,
        graph: &Graph,
        aspect: Aspect,
        theorem: &Theorem,
        budget: &Budget,
    ) -> Result<(), Rejection> {
        // The equations go by what is known. A negative mean would make them those of a signed result,
        // even where a cost is asked for.
        let (needed, helpful) = graph.aspects();
        if !needed.contains(&aspect) && !helpful.contains(&aspect) {
            return Err(Rejection::WrongMethod(
                "the question has no use for this bound on the rest of the program",
            ));
        }
        let (task, statement) = (self.task(graph, aspect), theorem.statement().clone());
        if theorem.derivation().is_none()
            || statement.infinite
            || statement.quantity != Quantity::asked(&task)
        {
            return Err(Rejection::WrongMethod(
                "the rest of a program needs a finite bound by induction",
            ));
        }
        self.theorems.push((
            aspect,
            check(&task, statement.clone(), theorem.certificate().clone(), budget)?,
        ));
        self.rest.bounds.push((aspect, statement));
        Ok(())
    }
}

impl Theorem {
    /// What is proved.
    pub fn statement(&self) -> &Statement {
        &self.0.0
    }

    /// How it is proved.
    pub fn certificate(&self) -> &Certificate {
        &self.0.1
    }

    /// The derivations that it rests on, each with what it shows.
    pub fn derivations(&self) -> Vec<(&Statement, &Derivation)> {
        match &self.certificate().argument {
            Argument::Induction(derivation) => vec![(self.statement(), derivation)],
            Argument::Arithmetic(premises) => premises.iter().flat_map(Self::derivations).collect(),
            Argument::States(_) | Argument::Exact(_) => Vec::new(),
        }
    }

    /// Its derivation, if it is proved by induction.
    pub fn derivation(&self) -> Option<&Derivation> {
        match &self.certificate().argument {
            Argument::Induction(derivation) => Some(derivation),
            Argument::Arithmetic(_) | Argument::States(_) | Argument::Exact(_) => None,
        }
    }
}

/// Accepts only if the statement holds of the task.
pub fn check(
    task: &Task,
    statement: Statement,
    certificate: Certificate,
    budget: &Budget,
) -> Result<Theorem, Rejection> {
    Conjecture::new(task, statement, certificate.argument, budget)?
        .prove(certificate.proofs, budget)
}

/// A statement whose argument the checker has reduced to inequalities, which are yet to be proved.
/// Nothing outside can change them, so whoever finds their proofs need not have them derived again.
pub struct Conjecture<'a> {
    task: &'a Task,
    statement: Statement,
    argument: Argument,
    obligations: Vec<Obligation>,
}

impl<'a> Conjecture<'a> {
    /// Derives the obligations, unless the argument does not fit the statement.
    pub fn new(
        task: &'a Task,
        statement: Statement,
        argument: Argument,
        budget: &Budget,
    ) -> Result<Self, Rejection> {
        let obligations = attributed_obligations(task, &statement, &argument, budget)?;
        Ok(Self { task, statement, argument, obligations })
    }

    /// Its [`obligations`].
    pub fn obligations(&self) -> Vec<Inequality> {
        self.obligations.iter().map(|obligation| obligation.inequality.clone()).collect()
    }

    /// Accepts only if there is a proof of each obligation, in their order.
    pub fn prove(self, proofs: Vec<Proof>, budget: &Budget) -> Result<Theorem, Rejection> {
        let mut unused = proofs.iter();
        self.discharge(budget, |_| Vec::from_iter(unused.next()))?;
        if unused.next().is_some() {
            return Err(Rejection::Mismatch("it has proofs to spare"));
        }
        Ok(self.into_theorem(proofs))
    }

    /// For each obligation, the first of the proofs on offer that holds.
    fn discharge<'p>(
        &self,
        budget: &Budget,
        mut offer: impl FnMut(&Obligation) -> Vec<&'p Proof>,
    ) -> Result<Vec<&'p Proof>, Rejection> {
        let discharge = |obligation: &Obligation| {
            let mut first_flaw = None;
            for proof in offer(obligation) {
                match kernel::verify(&obligation.inequality, proof, budget) {
                    Ok(()) => return Ok(proof),
                    Err(Flaw::Stop(stop)) => return Err(stop.into()),
                    Err(flaw) => first_flaw = first_flaw.or(Some(flaw)),
                }
            }
            let flaw = first_flaw.unwrap_or(Flaw::MissingCase);
            Err(unproved(self.task, &obligation.inequality, &flaw))
        };
        self.obligations.iter().map(discharge).collect()
    }

    fn into_theorem(self, proofs: Vec<Proof>) -> Theorem {
        Theorem(Arc::new((self.statement, Certificate { argument: self.argument, proofs })))
    }
}

/// As [`check`], where `offer` gives the proofs to try for each obligation. One of them must hold,
/// and is copied by `keep`.
pub(crate) fn check_with<'a>(
    task: &Task,
    statement: Statement,
    argument: Argument,
    budget: &Budget,
    offer: impl FnMut(&Obligation) -> Vec<&'a Proof>,
    keep: impl Fn(&Proof) -> Proof,
) -> Result<Theorem, Rejection> {
    let conjecture = Conjecture::new(task, statement, argument, budget)?;
    let proofs = conjecture.discharge(budget, offer)?.into_iter().map(keep).collect();
    Ok(conjecture.into_theorem(proofs))
}

/// The inequalities that, if they all hold, make the statement true. Evident ones are left out.
pub fn obligations(
    task: &Task,
    statement: &Statement,
    argument: &Argument,
    budget: &Budget,
) -> Result<Vec<Inequality>, Rejection> {
    let obligations = attributed_obligations(task, statement, argument, budget)?;
    Ok(obligations.into_iter().map(|obligation| obligation.inequality).collect())
}

/// The [`obligations`], each with its summary.
pub(crate) fn attributed_obligations(
    task: &Task,
    statement: &Statement,
    argument: &Argument,
    budget: &Budget,
) -> Result<Vec<Obligation>, Rejection> {
    let all = match argument {
        Argument::States(cases) => {
            cover::check(
                task,
                statement,
                &Vec::from_iter(cases.iter().map(|case| &case.computed)),
                budget,
            )?;
            Vec::new()
        }
        Argument::Exact(solution) => {
            solution.check(task, statement, budget)?;
            Vec::new()
        }
        Argument::Induction(derivation) => {
            induction::obligations(task, statement, derivation, budget)?
        }
        Argument::Arithmetic(premises) => {
            let premises = Vec::from_iter(premises.iter().map(Theorem::statement));
            let inequalities = arithmetic::obligations(task, statement, &premises, budget)?;
            inequalities
                .into_iter()
                .map(|inequality| Obligation { summary: None, inequality })
                .collect()
        }
    };
    let mut open = Vec::new();
    for obligation in all {
        let inequality = &obligation.inequality;
        let goal = Goal::new(Some(inequality.context.clone()), &inequality.term, budget)?;
        if goal.is_some_and(|goal| !goal.is_evident()) {
            open.push(obligation);
        }
    }
    Ok(open)
}

fn unproved(task: &Task, inequality: &Inequality, flaw: &Flaw) -> Rejection {
    let names = Names::new(&task.program);
    let [term, context, flaw] =
        [names.term(&inequality.term), names.cube(&inequality.context), flaw.describe(&names)]
            .map(|text| abridged(&text, QUOTED_BYTES));
    Rejection::Unproved {
        claim: inequality.purpose.claim(),
        inequality: format!("{term} >= 0 where {context}"),
        flaw,
        span: inequality.span,
    }
}
