//! The loops that can be outlined: where their rounds are in the text, and how a run leaves them.

use meanwhile_ir::Rational;
use ruff_python_ast::{Expr, Stmt};

use super::places::{Node, node_at};
use super::round::Body;
use crate::python::script::code::{Comparison, GENERATOR, Instruction, PARAMETERS};
use crate::python::script::machine::{Machine, of_module};
use crate::python::script::values::{Frame, Shape, State, Value};
use crate::python::syntax::names::{Bound, dotted};

/// Functions that take all the elements of their one argument, and change nothing meanwhile.
const CONSUMERS: &str =
    "sum list tuple sorted set min max Counter fsum mean fmean median stdev pstdev";

pub struct Loop<'a> {
    pub body: Body<'a>,
    /// The variable of a `for`.
    pub counter: Option<&'a str>,
    pub form: Form<'a>,
}

pub enum Form<'a> {
    For,
    While(Test<'a>),
    /// With the list that it fills.
    Comprehension(Value),
    /// With whether its elements are only added up.
    Generator {
        is_summed: bool,
    },
}

/// The test of a `while`.
pub struct Test<'a> {
    /// The name on each side. There is none for a literal.
    pub sides: [Option<&'a str>; 2],
    comparison: Comparison,
    /// The difference of the sides at the start.
    gap: Rational,
}

impl<'a> Loop<'a> {
    /// The loop whose first round is about to start.
    pub fn at(state: &State, statements: &'a [Stmt]) -> Option<Self> {
        let (frame, span) = (state.top(), state.span());
        let code = Some(&frame.code).filter(|code| !code.is_library && !code.is_class)?;
        let own = || (0..code.instructions.len()).filter(|at| code.notes[*at].span == span);
        let is_around = |at: usize| matches!(code.instructions[at], Instruction::Next { exit, .. } if at < frame.next && frame.next < exit);
        let (body, target, form) = match node_at(statements, span)? {
            _ if own().any(is_around) => return None,
            Node::Stmt(Stmt::For(repeat)) => {
                (Body::Statements(&repeat.body), &*repeat.target, Form::For)
            }
            Node::Expr(Expr::ListComp(all)) => {
                let list = own().filter(|at| *at > frame.next).find_map(|at| {
                    match code.instructions[at] {
                        Instruction::Append(slot) => Some(frame.slots[slot].clone()),
                        _ => None,
                    }
                });
                let first = &all.generators.first()?.target;
                (Body::Element(&all.elt, &all.generators), first, Form::Comprehension(list?))
            }
            Node::Expr(Expr::Generator(all)) => {
                let is_summed = consumer(state, statements)? == "sum";
                let first = &all.generators.first()?.target;
                (Body::Element(&all.elt, &all.generators), first, Form::Generator { is_summed })
            }
            Node::Stmt(Stmt::While(repeat)) if !Bound::by(&repeat.body).yields => {
                let form = Form::While(Test::of(&repeat.test, frame)?);
                return Some(Self { body: Body::Statements(&repeat.body), counter: None, form });
            }
            _ => return None,
        };
        let yields = matches!(body, Body::Statements(all) if Bound::by(all).yields);
        (!yields).then_some(Self { body, counter: Some(&target.as_name_expr()?.id), form })
    }

    /// Moves a run past the last round. A generator goes on as one over its sample.
    pub fn leave(&self, m: &mut Machine, elements: Value) -> Option<()> {
        let frame = m.state.top_mut();
        match (&self.form, frame.code.instructions[frame.next].clone()) {
            (Form::While(_), _) => {
                frame.slots.truncate(frame.slots.len() - 2);
                frame.slots.push(false.into());
                frame.next += 1;
            }
            (Form::Generator { .. }, _) => {
                let generator = frame.slots[GENERATOR].clone();
                let class = of_module(m, "_samples", "Sample").ok()??;
                let method = m.object(m.object(&class)?.field("__iter__")?)?;
                let Shape::Function(code) = &method.shape else { return None };
                let mut slots = vec![generator, method.slots[0].clone(), elements];
                slots.resize(code.names.len().max(PARAMETERS + 1), Value::Unset);
                *m.state.top_mut() =
                    code.cells.is_empty().then(|| Frame { code: code.clone(), next: 0, slots })?;
            }
            (_, Instruction::Next { slot, .. }) => {
                let cursor = frame.slots[slot].id()?;
                m.state.heap.set(cursor, Shape::Finished.with(Vec::new()));
            }
            _ => return None,
        }
        Some(())
    }
}

/// The function that takes the elements of the generator at hand, if nothing of the script runs
/// between them.
fn consumer<'s>(state: &'s State, statements: &[Stmt]) -> Option<&'s str> {
    let callers = || state.positions().skip(1);
    let library = Vec::from_iter(callers().take_while(|(frame, _)| frame.code.is_library));
    let (caller, at) = callers().nth(library.len())?;
    let Node::Expr(Expr::Call(call)) = node_at(statements, caller.code.notes[at].span)? else {
        return None;
    };
    let spelt = dotted(&call.func)?.pop()?;
    let is_plain = call.arguments.len() == 1
        && CONSUMERS.split(' ').any(|own| own == spelt)
        && library.iter().all(|(frame, _)| !frame.code.is_generator);
    is_plain.then_some(&library.last()?.0.code.name)
}

impl<'a> Test<'a> {
    fn of(test: &'a Expr, frame: &Frame) -> Option<Self> {
        let Instruction::Test { comparison, .. } = frame.code.instructions[frame.next] else {
            return None;
        };
        let (test, [.., left, right]) = (test.as_compare_expr()?, &frame.slots[..]) else {
            return None;
        };
        let side = |side: &'a Expr| match side {
            Expr::Name(name) => Some(Some(name.id.as_str())),
            _ => side.is_number_literal_expr().then_some(None),
        };
        let sides = [side(&test.left)?, side(test.comparators.first()?)?];
        Some(Self { sides, comparison, gap: left.number()? - right.number()? })
    }

    /// How many rounds there are, if each adds so much to the difference of the sides.
    pub fn rounds(&self, step: &Rational) -> Option<i64> {
        let steps = (!step.is_zero()).then(|| (-&self.gap / step).ceil())?;
        let is_last =
            |steps: &Rational| !self.comparison.holds((&self.gap + &(steps * step)).sign());
        [steps.clone(), steps + Rational::ONE]
            .iter()
            .find(|own| own.is_positive() && is_last(own))?
            .to_i64()
    }
}
