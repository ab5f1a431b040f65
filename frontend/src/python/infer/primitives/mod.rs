//! The operations that the library's table is written in, as `p.push(items, item)`, and their types.
//!
//! Most are one operation of the high-level program, with its precondition. No operand is a union,
//! since a call has a case for each atom.

mod collections;
mod scalars;

use std::rc::Rc;

use itertools::Itertools;
use meanwhile_hir::{Draw, Edit, Op};
use meanwhile_ir::Relation;

use super::cells::{Cells, bounded};
use super::escapes::Escapes;
use super::fault::Fault;
use super::labels::{self, Outcome};
use super::numbers::{Arithmetic, FRACTION, INT, Number, Operator};
use super::questions;
use super::types::{Atom, Cell, Ty};
use crate::python::resolve::{Time, library};

/// The longest tuple that has a type for each position.
const LONGEST_TUPLE: usize = 64;

/// The most combinations of strings for which an operation is worked out.
const MOST_LABELS: usize = 4_096;

/// What a primitive does as the program runs.
#[derive(Debug, Clone)]
pub enum Operation {
    /// Nothing: its type says what its value is.
    Known,
    /// It gives its first operand, as a value of another type.
    Same,
    Apply(Op),
    /// It makes a collection of its operands, of the type of its result.
    Collect,
    /// It makes a tuple of the elements of a collection that has this many.
    Spread(usize),
    /// It gives the part of a tuple at an index that varies.
    Choose,
    Arithmetic(Arithmetic),
    IsNotZero,
    Floor,
    /// It makes an object of the class that is its first operand, with the others as fields.
    Struct,
    /// It gives this outcome for each combination of the strings that follow its name.
    Labels(Rc<[(Vec<Rc<str>>, Outcome)]>),
    Change(Edit),
    /// It replaces the element at an index.
    Store,
    Draw(Draw),
    Print,
    Tie,
}

/// What the entry's parameters, and the powers of integers, are used as. Each has a bit.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Roles {
    pub probability: u64,
    pub truth: u64,
    pub exponent: u64,
    /// As a count or an index, which rules out a probability.
    pub whole: u64,
    /// The powers that must be integers.
    pub whole_powers: u64,
}

/// A primitive as it is applied to some operands.
pub struct Applied<'m> {
    pub operation: Operation,
    /// The types to which the operands are converted first. Any further ones are not used.
    pub operands: Vec<Ty<'m>>,
    pub result: Ty<'m>,
}

/// A call of a primitive.
pub struct Site<'s, 'm> {
    pub cells: &'s mut Cells<'m>,
    pub roles: &'s mut Roles,
    pub escapes: &'s mut Escapes,
    pub time: Time,
    /// The cell of a collection that is made here.
    pub cell: Cell,
    /// The bit of a power that is taken here.
    pub power: u64,
}

type Typing<'m> = Result<Applied<'m>, Fault>;

fn applied<'m>(
    operation: Operation,
    operands: impl IntoIterator<Item = Ty<'m>>,
    result: impl Into<Ty<'m>>,
) -> Typing<'m> {
    Ok(Applied { operation, operands: operands.into_iter().collect(), result: result.into() })
}

fn whole<'m>(atoms: &[Atom<'m>]) -> Vec<Ty<'m>> {
    atoms.iter().cloned().map(Ty::from).collect()
}

fn known<'m>(result: impl Into<Ty<'m>>) -> Typing<'m> {
    applied(Operation::Known, [], result)
}

fn row(element: Ty) -> Ty {
    bounded(Atom::Row(element).into())
}

pub fn relation(name: &str) -> Option<Relation> {
    use Relation::{AtLeast, AtMost, Equal, Greater, Less, Unequal};
    let all = [
        ("lt", Less),
        ("le", AtMost),
        ("eq", Equal),
        ("ne", Unequal),
        ("ge", AtLeast),
        ("gt", Greater),
    ];
    all.into_iter().find(|(own, _)| *own == name).map(|(_, relation)| relation)
}

fn operator(name: &str) -> Option<Operator> {
    Some(match name {
        "add" | "iadd" => Operator::Add,
        "sub" | "isub" => Operator::Subtract,
        "mul" | "imul" => Operator::Multiply,
        "truediv" | "itruediv" => Operator::Divide,
        "floordiv" | "ifloordiv" => Operator::FloorDivide,
        "mod" | "imod" => Operator::Modulo,
        "pow" | "ipow" => Operator::Power,
        "and_" => Operator::And,
        "or_" => Operator::Or,
        "xor" => Operator::Xor,
        _ => return None,
    })
}

fn class_named(class: &Atom) -> Option<&'static str> {
    if let Atom::Path(path) = class { library().row(path).map(|(path, _)| path) } else { None }
}

/// Refuses to keep what is only good in the place where it is made.
pub fn storable(ty: &Ty) -> Result<(), Fault> {
    if ty.any(&Atom::is_iterator) {
        let help = "make it a list, with `list(...)` or `[...]`";
        return Err(Fault::Refused(
            "an iterator is read only where it is made".to_owned(),
            Some(help.to_owned()),
        ));
    }
    Ok(())
}

impl<'m> Site<'_, 'm> {
    /// The primitive with this name.
    pub fn primitive(&mut self, name: &str, operands: &[Atom<'m>]) -> Typing<'m> {
        if name == "is_instance"
            && let Some(Atom::Number(number)) = operands.first()
        {
            self.roles.whole_powers |= number.powers;
            return questions::answer(
                self.cells,
                name,
                &[Atom::Number(Number { powers: 0, ..number.clone() }), operands[1].clone()],
            )
            .map_or(known(false), |holds| known(holds?));
        }
        let typing = questions::answer(self.cells, name, operands).map(|holds| known(holds?));
        let typing =
            typing.or_else(|| self.control(name, operands)).or_else(|| self.number(name, operands));
        let typing =
            typing.or_else(|| self.draw(name, operands)).or_else(|| self.change(name, operands));
        let applied = typing.or_else(|| self.sequence(name, operands)).unwrap_or_else(|| {
            let operands = operands.iter().map(Atom::description).format(" and ");
            Err(format!("this use of {operands} is not read").into())
        })?;
        // A row of elements may be too large to follow although each element is not. Nothing is left
        // of an operand that is converted to such a type, so it can only be stored.
        let is_lost = |(to, from): (&Ty, &Atom)| to[..] == [Atom::Unknown] && *from != to[0];
        let is_stored = matches!(name, "push" | "insert" | "store");
        if !is_stored && applied.operands.iter().zip(operands).any(is_lost) {
            return Err(format!("this use of {} is not read", Atom::Unknown.description()).into());
        }
        Ok(applied)
    }

    fn control(&mut self, name: &str, operands: &[Atom<'m>]) -> Option<Typing<'m>> {
        Some(match (name, operands) {
            ("is_importing", []) => known(self.time != Time::Trial),
            ("message", _) => known(Atom::Message),
            ("refuse", [message, shown @ ..]) => {
                // In the message, `{}` stands for an operand's description, and "`{}`" for its text.
                let fill = |text: String, atom: &Atom| {
                    let is_quoted = text.find("{}").is_some_and(|at| text[..at].ends_with('`'));
                    text.replacen(
                        "{}",
                        &atom.text().filter(|_| is_quoted).map_or(atom.description(), String::from),
                        1,
                    )
                };
                let text = shown.iter().fold(message.text()?.to_owned(), fill);
                let (message, help) = text
                    .split_once("; ")
                    .map_or((&*text, None), |(message, help)| (message, Some(help.to_owned())));
                Err(Fault::Refused(message.to_owned(), help))
            }
            ("stop", []) => Err(Fault::Raises(None)),
            ("stop", [why]) => Err(Fault::Raises(library().quote(why.text()?))),
            ("show", [Atom::Number(_)]) => applied(Operation::Print, whole(operands), Atom::None),
            ("tie", [Atom::Collection(_, view), Atom::Collection(_, original)]) => {
                self.cells.views.insert((*view, *original));
                applied(Operation::Tie, whole(operands), Atom::None)
            }
            ("tie", _) => known(Atom::None),
            ("cast", [Atom::Collection(_, cell), class]) => applied(
                Operation::Same,
                whole(&operands[..1]),
                Atom::Collection(class_named(class)?, *cell),
            ),
            ("length", [Atom::Foreign(_)]) => {
                applied(Operation::Same, whole(operands), Number::of(INT))
            }
            ("class_of", [object]) => known(Atom::Path(object.class()?.into())),
            ("text", [name, rest @ ..]) => self.on_labels(name.text()?, rest),
            ("digits", [number]) => known(self.cells.label(&number.constant()?.to_string())),
            ("characters", [text]) => {
                let characters = Atom::Text(self.cells.characters(text));
                applied(Operation::Same, [characters.clone().into()], characters)
            }
            _ => return None,
        })
    }

    fn on_labels(&mut self, name: &str, operands: &[Atom<'m>]) -> Typing<'m> {
        let sets = operands
            .iter()
            .map_while(|atom| if let Atom::Label(all) = atom { Some(all) } else { None })
            .collect_vec();
        let bound = |atom: &Atom| {
            atom.constant().map(|at| {
                at.to_i64().unwrap_or(if at.is_negative() { -i64::MAX } else { i64::MAX })
            })
        };
        let bounds = operands[sets.len()..].iter().map(bound).collect_vec();
        if sets.is_empty() || sets.iter().map(|all| all.len()).product::<usize>() > MOST_LABELS {
            return Err(format!("`{name}` is read only for a string that is one of a few").into());
        }
        let (mut cases, mut result) = (Vec::new(), Ty::default());
        for texts in sets.iter().map(|all| all.iter().cloned()).multi_cartesian_product() {
            let outcome =
                labels::apply(name, &texts.iter().map(|text| &**text).collect_vec(), &bounds)?;
            let ty = match &outcome {
                Outcome::Text(text) => self.cells.label(text),
                Outcome::Texts(all) => row(all.iter().fold(Ty::default(), |ty, text| {
                    let label = self.cells.label(text);
                    self.cells.joined(ty, &label)
                })),
                Outcome::Truth(holds) => (*holds).into(),
                Outcome::Integer(value) => Number::constant(INT, value.clone()).into(),
                Outcome::Fraction(value) => Number::constant(FRACTION, value.clone()).into(),
                Outcome::Fails => Ty::default(),
            };
            result = self.cells.joined(result, &ty);
            cases.push((texts, outcome));
        }
        applied(
            Operation::Labels(cases.into()),
            [Ty::default()].into_iter().chain(whole(&operands[..sets.len()])),
            result,
        )
    }
}
