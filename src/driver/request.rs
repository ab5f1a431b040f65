//! From a program's text to an [`Answer`], on one budget.

use std::panic::{AssertUnwindSafe, catch_unwind};

use meanwhile_ir::Budget;
use web_time::Instant;

use super::computer::QUICK;
use super::script::Reader;
use super::subject::{Subject, without_the_script};
use super::{
    Analyzer, ComputeError, Computer, Simulator, caveats, exactness, no_result, series, spots,
    stopgap,
};
use crate::answer::{
    self, Analysed, Answer, Computed, Failure, Finding, Note, Point, Range, Simulated, Statements,
};
use crate::api::{
    Certificate, CheckError, Choices, Diagnostics, Inputs, InputsError, Language, Measure, Problem,
    Quantity, Question, Source,
};
use crate::stack::deep;

/// The work for the proofs of a script in a preview, and for its estimates.
const PREVIEW: [u64; 2] = [3 * QUICK, 10 * QUICK];

/// A question, the points at which its answer is wanted, and the limits on getting it.
#[derive(Debug, Clone)]
#[must_use]
pub struct Request {
    question: Question,
    at: Vec<Point>,
    is_entry_only: bool,
    budget: Budget,
    start: Instant,
}

impl Request {
    /// A request with no point and no limit.
    pub fn new(question: Question) -> Self {
        let (budget, start) = (Budget::unlimited(), Instant::now());
        Self { question, at: Vec::new(), is_entry_only: false, budget, start }
    }

    /// Also asks for the value at these inputs. Values for different inputs add up to one point,
    /// and several for one input give a point each.
    pub fn at(mut self, point: Point) -> Self {
        self.at.push(point);
        self
    }

    /// Does all the work within the time and the memory of this budget, until it is cancelled.
    pub fn budget(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }

    /// Never reads a Python file as a script, so that the answer is about its entry or is an error.
    pub fn entry_only(self) -> Self {
        Self { is_entry_only: true, ..self }
    }

    /// Only reads the program and the question. It gives the warnings with them, or else the errors.
    pub fn read(&self, source: &Source) -> Result<(Problem, Diagnostics), Diagnostics> {
        self.read_at(source, &answer::points(&self.at))
    }

    /// Looks for formulas, and gives their values at the points. Where they leave one open, it is
    /// computed if that is quick, and else estimated. A Python file is also read as a script.
    pub fn analyze(&self, source: &Source, analyzer: Analyzer) -> Answer {
        let digits = Some(Computer::new().wanted_digits());
        self.with_the_script(source, digits, Needs::NoInputs, |read| {
            self.analyze_the_entry(source, read, analyzer)
        })
    }

    fn analyze_the_entry(
        &self,
        source: &Source,
        read: Option<Read>,
        mut analyzer: Analyzer,
    ) -> Answer {
        let may_estimate = !self.at.is_empty() && !analyzer.is_upper_only();
        let budget = if may_estimate { &stopgap::before(&self.budget) } else { &self.budget };
        let hurried = self.clone().budget(budget.clone());
        hurried.by_formulas(
            source,
            read,
            &mut analyzer,
            Points::All,
            |analyzer, analysed, answer| {
                let is_one_side = analyzer.is_upper_only() && analysed.analysis.bound().is_some();
                let points = Vec::from_iter(answer.points.iter().map(Point::inputs));
                spots::add(analysed, &points, !is_one_side, budget)
                    .map_err(|why| unsuited(source, &why))?;
                let lacks_a_value = analysed.analysis.bound().is_some()
                    && analysed.statements.asked.readings.len() < points.len();
                answer.notes.extend(lacks_a_value.then(|| match budget.check_clock() {
                    Ok(()) => Note::ValuesTooCostly,
                    Err(_) => Note::ValuesCutShort,
                }));
                if may_estimate && !analysed.analysis.bounds().problem().has_a_claim() {
                    spots::add_estimates(analysed, &points, &self.budget);
                }
                if let Some(problem) = answer.problem.as_ref().filter(|_| !is_one_side) {
                    let at = points.last().map_or_else(Inputs::new, |at| (*at).clone());
                    answer.notes.extend(no_result::beside_formulas(problem, &at, analysed, budget));
                }
                Ok(())
            },
        )
    }

    /// Looks for formulas, and follows the quantity over a range of one input, for
    /// [a picture](crate::render::svg). Where a value is too costly to compute, it is simulated.
    pub fn plot(
        &self,
        source: &Source,
        over: &Range,
        mut analyzer: Analyzer,
        simulator: &Simulator,
    ) -> Answer {
        self.by_formulas(source, None, &mut analyzer, Points::Last, |analyzer, analysed, answer| {
            let fixed = answer.at().cloned().unwrap_or_default();
            let plan =
                series::Plan { over, fixed: fixed.inputs(), simulator, budget: &self.budget };
            let found = plan.follow(analysed, &mut answer.notes, &mut |doing| analyzer.tell(doing));
            let refusal =
                |why| format!("{}: cannot plot over `{}`: {why}", source.name(), over.name);
            answer.series = Some(found.map_err(|why| Failure::Usage(refusal(why)))?);
            Ok(())
        })
    }

    /// Computes the number at the point. Of several, only the last is used. Where little is proved,
    /// the answer has an [estimate](Answer::estimate). A Python file is also read as a script.
    pub fn compute(&self, source: &Source, computer: Computer) -> Answer {
        let limited = self.clone().budget(computer.limit(&self.budget));
        if computer.wants_distribution() {
            return without_the_script(source, limited.compute_the_entry(source, None, computer));
        }
        limited.with_the_script(source, Some(computer.wanted_digits()), Needs::Inputs, |read| {
            limited.compute_the_entry(source, read, computer)
        })
    }

    fn compute_the_entry(
        &self,
        source: &Source,
        read: Option<Read>,
        mut computer: Computer,
    ) -> Answer {
        self.answer(source, read, Points::Last, |problem, at, answer| {
            let (budget, digits) =
                (&stopgap::before(&self.budget.apart()), computer.wanted_digits());
            let computation = computer.compute_within(problem, at, budget);
            let mut computation = computation.map_err(|error| match error {
                ComputeError::Inputs(error) => unsuited(source, &error),
                error => Failure::Usage(format!("{}: `--distribution`: {error}", source.name())),
            })?;
            exactness::try_for(&mut computation, &self.budget);
            answer.notes.extend(no_result::note(problem, at, &computation, digits, budget));
            let mut computed = Computed::new(computation, at, digits);
            computed.stopgap = stopgap::for_computed(&computed, at, &self.budget);
            answer.notes.extend(caveats::of_quantity(problem, &computed.quantity));
            answer.notes.extend(computed.computation.unlisted().cloned().map(Note::RareResults));
            Ok(Finding::Computed(computed.into()))
        })
    }

    /// Estimates the number at the point from random runs. Of several, only the last is used.
    /// A Python file is also simulated as a script, which picks its own runs.
    pub fn simulate(&self, source: &Source, simulator: Simulator) -> Answer {
        self.with_the_script(source, None, Needs::Inputs, |read| {
            self.simulate_the_entry(source, read, simulator)
        })
    }

    fn simulate_the_entry(
        &self,
        source: &Source,
        read: Option<Read>,
        mut simulator: Simulator,
    ) -> Answer {
        self.answer(source, read, Points::Last, |problem, at, answer| {
            let estimate = simulator.simulate_within(problem, at, &self.budget.apart());
            let estimate = estimate.map_err(|error| unsuited(source, &error))?;
            let mut quantity = Quantity::at(problem, at, estimate.clipped() > 0);
            quantity.choices = quantity.choices.and(Some(Choices::Random));
            answer.notes.extend(caveats::of_estimate(problem, &estimate, simulator.plan().0));
            Ok(Finding::Simulated(Simulated { estimate, quantity }))
        })
    }

    /// Verifies a stored proof. That has its own question, so only the budget plays a part here.
    pub fn check(&self, source: &Source, certificate: &Certificate) -> Answer {
        let mut answer = Answer::failed(source.name(), Failure::Bug);
        answer.finding = match certificate.check_on(source, &self.budget.apart()) {
            Ok(bounds) => {
                let (problem, statements) =
                    (bounds.problem(), Statements::stored(&bounds, &self.budget));
                answer.problem = Some(problem.clone());
                answer.notes.extend(caveats::of_statements(&statements));
                answer.notes.extend(bounds.is_proved_afresh().then_some(Note::ProvedAfresh));
                match statements.is_empty() {
                    true => Finding::Unverified(CheckError::beside_the_point(problem)),
                    false => Finding::Verified(statements.into()),
                }
            }
            Err(why @ (CheckError::Rejected(_) | CheckError::TimedOut)) => Finding::Unverified(why),
            Err(CheckError::Program(errors)) => Finding::Failed(errors.into()),
            Err(damage) => Finding::Failed(Failure::usage(damage)),
        };
        answer.effort.time = self.start.elapsed();
        answer
    }

    /// The answer if the work cannot even start, as when the file cannot be read.
    pub fn fail(&self, file: impl Into<String>, failure: Failure) -> Answer {
        let mut answer =
            Answer { points: answer::points(&self.at), ..Answer::failed(file, failure) };
        answer.effort.time = self.start.elapsed();
        answer
    }

    pub(crate) fn has_a_time_limit(&self) -> bool {
        self.budget.deadline().is_some()
    }

    /// What a few seconds show of the numbers that are asked for, to look at while the work on their
    /// proofs goes on. It is on a budget of its own.
    pub(crate) fn preview(&self, source: &Source, budget: &Budget) -> Option<Answer> {
        let mut preview = self.fail(source.name(), Failure::Bug);
        let at = &preview.at().map_or_else(Inputs::new, |at| at.inputs().clone());
        let of_the_script = || {
            let (entry, digits) =
                (self.question.0.entry.as_deref(), Some(Computer::new().wanted_digits()));
            let found =
                Reader { source, entry, at, digits, work: PREVIEW, budget }.read().ok()??;
            Some(Finding::Script(found.script.into()))
        };
        let of_the_entry = || {
            let problem = Problem::read(source, &self.question.clone().at(at)).ok()?;
            let problem = if problem.may_mean_the_mean() { problem.of_the_mean() } else { problem };
            let estimate = stopgap::estimate(&problem, at, budget)?;
            let quantity = Quantity::at(&problem, at, estimate.clipped() > 0);
            Some(Finding::Simulated(Simulated { estimate, quantity }))
        };
        let work =
            || self.suits_a_script(source).then(of_the_script).flatten().or_else(of_the_entry);
        preview.finding = guarded(work)??;
        Some(preview)
    }

    /// Whether the source is Python, and the question has nothing that only a function can answer.
    fn suits_a_script(&self, source: &Source) -> bool {
        let asked = &self.question.0;
        let formulas = [&asked.post, &asked.assume, &asked.prove, &asked.prove_lower];
        source.language() == Language::Python
            && !self.is_entry_only
            && source.check_encoding().is_ok()
            && formulas.iter().all(|formula| formula.is_none())
            && asked.measure.is_none_or(|measure| Measure::of(measure) == Measure::Mean)
    }

    /// The answer `of_the_entry`, with what the source comes to as a script, if it is one.
    fn with_the_script(
        &self,
        source: &Source,
        digits: Option<u32>,
        needs: Needs,
        of_the_entry: impl FnOnce(Option<Read>) -> Answer,
    ) -> Answer {
        if !self.suits_a_script(source) {
            let answer = of_the_entry(None);
            return if self.is_entry_only { answer } else { without_the_script(source, answer) };
        }
        let work = || {
            let mut points = answer::points(&self.at);
            if needs == Needs::Inputs {
                points.drain(..points.len().saturating_sub(1));
            }
            let at = &points.last().map_or_else(Inputs::new, |at| at.inputs().clone());
            let read = self.read_at(source, &points);
            let has_an_entry = read.as_ref().is_ok_and(|(problem, _)| needs.are_met(problem, at));
            let (named, budget) = (self.question.0.entry.as_deref(), &self.budget);
            let wants_a_number = needs == Needs::Inputs || !at.is_empty();
            Subject { source, named, at, digits, wants_a_number, has_an_entry, budget }
                .answer(|| of_the_entry(Some(read)))
        };
        let mut answer = guarded(work).unwrap_or_else(|| self.fail(source.name(), Failure::Bug));
        answer.effort.time = self.start.elapsed();
        answer
    }

    /// Runs a search, and `then` what the caller adds to it.
    fn by_formulas<'a>(
        &self,
        source: &Source,
        read: Option<Read>,
        analyzer: &mut Analyzer<'a>,
        wanted: Points,
        then: impl FnOnce(&mut Analyzer<'a>, &mut Analysed, &mut Answer) -> Result<(), Failure>,
    ) -> Answer {
        let mut answer = self.answer(source, read, wanted, |problem, _, answer| {
            // A wrong value should not wait for the search. Which values are needed shows later.
            for at in &answer.points {
                match problem.validate(at.inputs()) {
                    Ok(()) | Err(InputsError::Missing(_)) => {}
                    Err(error) => return Err(unsuited(source, &error)),
                }
            }
            analyzer.insist_if_watched();
            let points = Vec::from_iter(answer.points.iter().map(Point::inputs));
            let analysis = analyzer.analyze_within(problem, &points, &self.budget.apart());
            answer.effort.usage = analyzer.usage();
            let analysis = analysis?;
            let faults = answer.effort.usage.iter().filter_map(|usage| usage.fault.clone());
            answer.notes.extend(faults.map(Note::RacerLost));
            answer.doubts.push(analysis.warnings().clone());

            let statements = Statements::new(analysis.bounds());
            let mut analysed = Analysed {
                analysis,
                statements,
                spots: Vec::new(),
                at_the_defaults: None,
                stopgaps: Vec::new(),
            };
            caveats::qualify(&mut analysed, &mut answer.notes);
            then(analyzer, &mut analysed, answer)?;
            Ok(Finding::Analysed(analysed.into()))
        });
        answer.effort.solver = Some(analyzer.solver_name().to_owned());
        answer
    }

    /// Reads the problem unless it has been `read`, and lets `work` find something. It gets the last point.
    fn answer(
        &self,
        source: &Source,
        read: Option<Read>,
        wanted: Points,
        work: impl FnOnce(&Problem, &Inputs, &mut Answer) -> Result<Finding, Failure>,
    ) -> Answer {
        let mut answer = self.fail(source.name(), Failure::Bug);
        let last = answer.at().cloned().unwrap_or_default();
        if wanted == Points::Last && answer.points.len() > 1 {
            answer.notes.push(Note::OnlyTheLastPoint(last.inputs().clone()));
            answer.points = vec![last.clone()];
        }
        let work = || {
            let (problem, doubts) = read.unwrap_or_else(|| self.read_at(source, &answer.points))?;
            answer.effort.reading_time = self.start.elapsed();
            (answer.problem, answer.doubts) = (Some(problem.clone()), vec![doubts]);
            work(&problem, last.inputs(), &mut answer)
        };
        match guarded(work).unwrap_or(Err(Failure::Bug)) {
            Ok(finding) => answer.finding = finding,
            Err(failure) => answer.fail(failure),
        }
        answer.effort.time = self.start.elapsed();
        answer
    }

    fn read_at(&self, source: &Source, at: &[Point]) -> Read {
        let problem = Problem::read(source, &self.question.clone().at(&answer::common(at)))?;
        let at = Vec::from_iter(at.iter().map(|at| at.inputs().clone()));
        let doubts = problem.warnings_within(&at, &self.budget.apart());
        Ok((problem, doubts))
    }
}

/// A problem with the warnings on it, or else the errors.
type Read = Result<(Problem, Diagnostics), Diagnostics>;

/// What a kind of request needs of a point.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Needs {
    NoInputs,
    Inputs,
}

impl Needs {
    fn are_met(self, problem: &Problem, at: &Inputs) -> bool {
        let given = problem.inputs_at(at);
        let is_whole = problem.inputs().iter().all(|input| given.get(input).is_some());
        problem.validate(at).is_ok() && (is_whole || self == Self::NoInputs)
    }
}

/// The points that a kind of request has a use for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Points {
    All,
    Last,
}

/// Does some work on a large stack, unless a bug breaks it off. That should not end the work on other
/// files, or somebody's notebook.
fn guarded<T>(work: impl FnOnce() -> T) -> Option<T> {
    deep(|| catch_unwind(AssertUnwindSafe(work))).ok()
}

/// The values of a point do not suit the program.
fn unsuited(source: &Source, why: &dyn std::fmt::Display) -> Failure {
    Failure::Usage(format!("{}: `--at`: {why}", source.name()))
}
