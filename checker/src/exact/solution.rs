//! The exact value of a quantity on all inputs, and the statements that follow from it.

use std::cell::RefCell;

use meanwhile_ir::algebra::{Converter, Cube};
use meanwhile_ir::{Budget, Cond, Direction, Expr, Task, Var, VariableKind};

use super::advice::{Advice, Advisor, Counsel};
use super::algebra::{
    Atom, Constraint, Form, Function, Gap, Poly, Region, Symbol, by_cases, meter, throughout,
    vanishes, with_equations,
};
use super::expressions;
use super::pieces::{Piece, guarded, tidied, value_in};
use super::run::{Path, Runner};
use super::sums::{Sums, growth};
use super::trace::Term;
use super::values::{State, Values};

use crate::statement::{Measured, Quantity, Statement};

/// The value of a quantity on every input that a task assumes. Only [`Solution::find`] makes one.
#[derive(Debug)]
pub struct Solution {
    quantity: Quantity,
    /// The assumption and the post that it is for.
    question: (Cond, Expr),
    parts: Vec<Part>,
    /// The chance that a run is discarded.
    discards: Expr,
    approach: Approach,
    advice: Vec<Advice>,
}

/// The guesses that shape a whole proof.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Approach {
    /// Whether the first round of each loop is run by itself, so that no invariant need hold before it.
    pub peels: bool,
    /// Tests of the inputs. The program is run once for each way in which they can come out.
    pub cases: Vec<Constraint>,
}

/// The value on one convex part of the inputs.
#[derive(Debug)]
pub struct Part {
    /// Which inputs those are.
    pub region: Region,
    /// The value there, as disjoint pieces.
    pub pieces: Vec<Piece>,
    may_be_negative: bool,
    /// The chance that a run is discarded, and whether that is shown to be below 1.
    discarded: Vec<Piece>,
    is_some_kept: bool,
}

impl Solution {
    /// Derives the value by the rules, with the advisor's guesses.
    pub fn find(
        task: &Task,
        quantity: Quantity,
        advisor: &dyn Advisor,
        approach: Approach,
        budget: &Budget,
    ) -> Result<Self, Gap> {
        let asked = Quantity::asked(task);
        let is_asked = match quantity.of {
            Measured::Value | Measured::Mean | Measured::Variance => task.measure.is_of_post(),
            Measured::Cost | Measured::Steps => quantity == asked && !asked.conditioned,
            Measured::Square | Measured::Discards => false,
        };
        if !is_asked || quantity.conditioned != asked.conditioned {
            return Err(Gap::Outside("the quantity is not that of the task"));
        }
        let counsel = Counsel { advisor, record: RefCell::default() };
        let parts: Vec<Part> = meter::within(budget, || {
            let runner = Runner::new(task, &counsel, approach.peels);
            let part = |region| Part::find(task, quantity, region, &runner, &counsel, budget);
            domain(task, &approach.cases)?.into_iter().map(part).collect::<Result<_, Gap>>()
        })??;
        let question = (task.assume.clone(), task.post.clone());
        let discarded = |part: &Part| guarded(part.region.constraints(), part.discarded.clone());
        let discards = expressions::of_pieces(&Vec::from_iter(parts.iter().flat_map(discarded)));
        Ok(Self {
            quantity,
            question,
            parts,
            discards,
            approach,
            advice: counsel.record.into_inner(),
        })
    }

    /// What it is the value of.
    pub fn quantity(&self) -> Quantity {
        self.quantity
    }

    /// The value on each part of the inputs. The parts are disjoint.
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// The guesses that it rests on, in their order.
    pub fn advice(&self) -> &[Advice] {
        &self.advice
    }

    /// The approach that it took.
    pub fn approach(&self) -> &Approach {
        &self.approach
    }

    /// Whether it leaves open that a run ends with a negative post.
    pub fn may_be_negative(&self) -> bool {
        self.parts.iter().any(|part| part.may_be_negative)
    }

    /// The chance that a run is discarded. Where that is 1, the quantity has no value.
    pub fn discards(&self) -> &Expr {
        &self.discards
    }

    /// Whether it shows that, on every input, some runs pass their observations.
    pub fn is_some_kept(&self) -> bool {
        self.parts.iter().all(|part| part.is_some_kept)
    }

    /// Accepts only if the statement follows: its bound is the value, or evidently on its side of it.
    pub(crate) fn check(
        &self,
        task: &Task,
        statement: &Statement,
        budget: &Budget,
    ) -> Result<(), Gap> {
        let is_the_same = (&self.question.0, &self.question.1) == (&task.assume, &task.post);
        if statement.infinite || statement.quantity != self.quantity || !is_the_same {
            return Err(Gap::Outside("it is for another question"));
        }
        let inputs = inputs(task);
        let follows = |part: &Part| {
            throughout(&part.region, |region| {
                let value = value_in(&part.pieces, region)?;
                let region = &region.dividing_by(divisors(&value));
                let excess = Values::new(&inputs, region).of(&statement.bound)? - value;
                let slack = if statement.direction == Direction::Upper { excess } else { -&excess };
                Ok(vanishes(&slack, region)
                    || region.shows_sign(&with_equations(&slack, region)?, false))
            })
        };
        match meter::within(budget, || self.parts.iter().all(follows))? {
            true => Ok(()),
            false => Err(Gap::Outside("the bound is not seen to follow from it")),
        }
    }
}

impl Part {
    fn find(
        task: &Task,
        quantity: Quantity,
        region: Region,
        runner: &Runner,
        counsel: &Counsel,
        budget: &Budget,
    ) -> Result<Self, Gap> {
        let chance = Term { under: None, piece: Form::from(1).into() };
        let fixed =
            |(var, value): (Var, Form)| Ok::<_, Gap>((var, with_equations(&value, &region)?));
        let inputs: State = inputs(task).into_iter().map(fixed).collect::<Result<_, _>>()?;
        let start = Path { chance, known: region.clone(), state: inputs.clone(), postponed: None };
        let (returned, mut trail) = runner.run(start)?;

        let convert = Converter { program: &task.program, budget };
        let has_a_sign = convert.evidently_non_negative(&task.post, &Cube::TRUE)?;
        let (mut posts, mut may_be_negative) = (Vec::new(), false);
        for mut path in returned.into_iter().filter(|_| task.measure.is_of_post()) {
            // The post reads the entry's parameters as they were at the start.
            let is_local =
                |var: &Var| matches!(task.program.variable(*var).kind, VariableKind::Local(_));
            path.state.extend(inputs.clone().into_iter().filter(|(var, _)| is_local(var)));
            for (path, post) in path.cases(|values| values.of(&task.post))? {
                trail.note_growth(&post);
                let is_signed = !has_a_sign && !path.known.shows_sign(&post, false);
                may_be_negative |= is_signed;
                match is_signed && quantity.of == Measured::Value {
                    true => posts.extend(path.cases(|values| values.positive_part(&task.post))?),
                    false => posts.push((path, post)),
                }
            }
        }
        growth::check(&trail.binders, &trail.steep)?;

        let sums = Sums { binders: &trail.binders, counsel };
        let moment =
            |k| sums.total(posts.iter().map(|(path, post)| path.worth(post.pow(k))).collect());
        let first =
            if task.measure.is_of_post() { moment(1)? } else { sums.total(trail.paid.clone())? };
        let second = if quantity.of == Measured::Variance { moment(2)? } else { Vec::new() };
        let discarded = sums.total(trail.discarded.clone())?;
        let cases = by_cases(&region, |region| {
            // Where no run is kept the quantity has no value, so the formula need have none.
            let kept = Form::from(1) - value_in(&discarded, region)?;
            if vanishes(&kept, region) {
                return Err(Gap::Outside("every run fails an `observe` on some inputs"));
            }
            let mean = value_in(&first, region)?.over(&kept)?;
            let value = match quantity.of {
                Measured::Variance => value_in(&second, region)?.over(&kept)? - mean.pow(2),
                _ => mean,
            };
            Ok((value, region.shows_sign(&kept, true)))
        })?;
        let is_some_kept = cases.iter().all(|case| case.value.1);
        let pieces =
            cases.into_iter().map(|case| Piece { guards: case.guards, value: case.value.0 });
        let pieces = tidied(&Vec::from_iter(pieces), &region)?;
        Ok(Self { region, pieces, may_be_negative, discarded, is_some_kept })
    }
}

/// The state in which each input has its own symbol.
pub fn inputs(task: &Task) -> State {
    let symbol =
        |var| if task.program.is_param(var) { Symbol::Param(var) } else { Symbol::Input(var) };
    task.inputs().into_iter().map(|var| (var, symbol(var).into())).collect()
}

/// Disjoint regions that cover the inputs that a task assumes, each of which decides the tests.
pub fn domain(task: &Task, tests: &[Constraint]) -> Result<Vec<Region>, Gap> {
    let (inputs, mut declared) = (inputs(task), Vec::new());
    for (var, value) in &inputs {
        let (variable, x) = (task.program.variable(*var), value.numerator());
        declared.extend(variable.least.iter().map(|least| x - Poly::from(least.clone())));
        declared.extend(variable.greatest.iter().map(|most| Poly::from(most.clone()) - x));
    }
    let declared =
        Region::default().and(&Vec::from_iter(declared.iter().map(Constraint::non_negative)));
    let is_input = |x| matches!(x, Symbol::Input(_) | Symbol::Param(_));
    let is_plain = |test: &Constraint| {
        test.slack().atoms().iter().all(|atom| matches!(atom, Atom::Symbol(x) if is_input(*x)))
    };
    if !tests.iter().all(is_plain) {
        return Err(Gap::Outside("a case is no test of the inputs"));
    }
    let cases = by_cases(&declared, |region| {
        let is_assumed = Values::new(&inputs, region).holds(&task.assume)?;
        tests.iter().filter(|_| is_assumed).try_for_each(|test| region.decide(test).map(drop))?;
        Ok(is_assumed)
    })?;
    Ok(cases.into_iter().filter(|case| case.value).map(|case| case.region).collect())
}

/// Polynomials that are not 0 wherever the form has a value.
fn divisors(form: &Form) -> Vec<Poly> {
    let applications = form.atoms().into_iter().filter_map(Atom::application);
    let evaluated =
        applications.filter(|f| matches!(f.function, Function::Power | Function::Linrec));
    evaluated
        .flat_map(|applied| &applied.operands)
        .flat_map(divisors)
        .chain([form.denominator()])
        .collect()
}
