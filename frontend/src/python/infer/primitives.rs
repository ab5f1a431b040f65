//! The operations that the library's table is written in, as `p.push(items, item)`, and their types.
//!
//! Most are one operation of the high-level program, with its precondition. No operand is a union,
//! since a call has a case for each atom.

use std::collections::BTreeSet;
use std::rc::Rc;

use itertools::Itertools;
use meanwhile_hir::{Draw, Edit, Kind, Op};
use meanwhile_ir::{Rational, Relation};

use super::cells::{Cells, bounded};
use super::labels::{self, Outcome};
use super::numbers::{self, Arithmetic, BOOL, FLOAT, FRACTION, INT, Number, Operator, numpy_kind, python_kind};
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

pub enum Fault {
    /// It raises an exception, with a reason unless the program asks for that.
    Raises(Option<&'static str>),
    /// It is not read. There is a message, and perhaps advice.
    Refused(String, Option<String>),
}

impl From<String> for Fault {
    fn from(message: String) -> Self {
        Self::Refused(message, None)
    }
}

/// A call of a primitive.
pub struct Site<'s, 'm> {
    pub cells: &'s mut Cells<'m>,
    pub roles: &'s mut Roles,
    pub time: Time,
    /// The cell of a collection that is made here.
    pub cell: Cell,
    /// The bit of a power that is taken here.
    pub power: u64,
}

type Typing<'m> = Result<Applied<'m>, Fault>;

fn applied<'m>(operation: Operation, operands: impl IntoIterator<Item = Ty<'m>>, result: impl Into<Ty<'m>>) -> Typing<'m> {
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
    let all = [("lt", Less), ("le", AtMost), ("eq", Equal), ("ne", Unequal), ("ge", AtLeast), ("gt", Greater)];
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
        return Err(Fault::Refused("an iterator is read only where it is made".to_owned(), Some(help.to_owned())));
    }
    Ok(())
}

impl<'m> Site<'_, 'm> {
    /// The operator of `_operators` with this name, if its operands are numbers for which it is a primitive.
    pub fn on_numbers(&mut self, name: &str, operands: &[Atom<'m>]) -> Option<Typing<'m>> {
        let (a, b) = match operands {
            [Atom::Number(a)] if name == "truth" => {
                let value = a.value.as_ref().map(|value| i64::from(!value.is_zero()).into());
                return Some(applied(Operation::IsNotZero, whole(operands), Number { value, ..Number::of(BOOL) }));
            }
            [Atom::Number(a), Atom::Number(b)] => (a, b),
            _ => return None,
        };
        if let Some(relation) = relation(name) {
            let value = a.value.as_ref().zip(b.value.as_ref()).and_then(|(a, b)| Op::Compare(relation).of_numbers(&[a, b]));
            return Some(applied(Operation::Apply(Op::Compare(relation)), whole(operands), Number { value, ..Number::of(a.comparison(b)) }));
        }
        let is_logic = |operator: &Operator| matches!(operator, Operator::And | Operator::Or | Operator::Xor);
        let operator = operator(name).filter(|operator| !is_logic(operator) || (a.is_truth() && b.is_truth()))?;
        if operator == Operator::Power {
            self.roles.exponent |= b.inputs;
            self.roles.whole_powers |= b.powers;
        }
        Some(match numbers::arithmetic(operator, a, b, self.power) {
            Ok((how, result)) => {
                // With a negative exponent Python would give a float, and numpy an exception.
                self.roles.whole_powers |= result.powers * u64::from(result.may_be(numbers::NUMPY_INT));
                applied(Operation::Arithmetic(how), whole(operands), result)
            }
            Err(why) => Err(Fault::Refused(why.to_owned(), why.contains("truth").then(|| "put `int(...)` around one".to_owned()))),
        })
    }

    /// A primitive that puts values together, and so need not know which atom each is.
    pub fn gather(&mut self, name: &str, operands: &[Ty<'m>], keywords: &[Option<&str>]) -> Option<Typing<'m>> {
        let mut common = || operands.iter().fold(Ty::default(), |all, one| self.cells.joined(all, one));
        Some(match name {
            "tuple" if operands.len() <= LONGEST_TUPLE => {
                applied(Operation::Apply(Op::Tuple), operands.to_vec(), bounded(Atom::Tuple(operands.to_vec()).into()))
            }
            "tuple" => {
                let element = common();
                applied(Operation::Collect, vec![element.clone(); operands.len()], row(element))
            }
            "list" => {
                let element = common();
                self.collection("builtins.list", &element, Some(operands.len()))
                    .and_then(|list| applied(Operation::Collect, vec![self.cells.read(self.cell); operands.len()], list))
            }
            "struct" => {
                let fields = keywords.iter().zip(operands).skip(1).map(|(name, ty)| (name.unwrap_or_default().into(), ty.clone()));
                let object = Atom::Struct(class_named(&operands[0][0])?, fields.collect());
                applied(Operation::Struct, operands.to_vec(), bounded(object.into()))
            }
            _ => return None,
        })
    }

    fn admit(&mut self, cell: Cell, elements: &Ty<'m>) -> Result<Ty<'m>, Fault> {
        storable(elements)?;
        if elements.any(&|atom| matches!(atom, Atom::Function(_, Some(_)))) {
            return Err("a function that uses the variables of another is not read in a collection".to_owned().into());
        }
        self.cells.write(cell, elements);
        Ok(self.cells.read(cell))
    }

    fn collection(&mut self, class: &'static str, elements: &Ty<'m>, length: Option<usize>) -> Result<Atom<'m>, Fault> {
        self.admit(self.cell, elements)?;
        self.cells.note_length(self.cell, length);
        Ok(Atom::Collection(class, self.cell))
    }

    fn length(&mut self, atom: &Atom<'m>) -> Option<usize> {
        match atom {
            Atom::Tuple(parts) => Some(parts.len()),
            Atom::Collection(_, cell) => self.cells.length(*cell),
            _ => atom.text().map(|text| text.chars().count()),
        }
    }

    /// The primitive with this name.
    pub fn primitive(&mut self, name: &str, operands: &[Atom<'m>]) -> Typing<'m> {
        if name == "is_instance" && let Some(Atom::Number(number)) = operands.first() {
            self.roles.whole_powers |= number.powers;
            return questions::answer(self.cells, name, &[Atom::Number(Number { powers: 0, ..number.clone() }), operands[1].clone()]).map_or(known(false), |holds| known(holds?));
        }
        let typing = questions::answer(self.cells, name, operands).map(|holds| known(holds?));
        let typing = typing.or_else(|| self.control(name, operands)).or_else(|| self.number(name, operands));
        let typing = typing.or_else(|| self.draw(name, operands)).or_else(|| self.change(name, operands));
        typing.or_else(|| self.sequence(name, operands)).unwrap_or_else(|| {
            Err(format!("this use of {} is not read", operands.iter().map(Atom::description).format(" and ")).into())
        })
    }

    fn control(&mut self, name: &str, operands: &[Atom<'m>]) -> Option<Typing<'m>> {
        Some(match (name, operands) {
            ("is_importing", []) => known(self.time != Time::Trial),
            ("message", _) => known(Atom::Message),
            ("refuse", [message, shown @ ..]) => {
                // In the message, `{}` stands for an operand's description, and "`{}`" for its text.
                let fill = |text: String, atom: &Atom| {
                    let is_quoted = text.find("{}").is_some_and(|at| text[..at].ends_with('`'));
                    text.replacen("{}", &atom.text().filter(|_| is_quoted).map_or(atom.description(), String::from), 1)
                };
                let text = shown.iter().fold(message.text()?.to_owned(), fill);
                let (message, help) = text.split_once("; ").map_or((&*text, None), |(message, help)| (message, Some(help.to_owned())));
                Err(Fault::Refused(message.to_owned(), help))
            }
            ("stop", []) => Err(Fault::Raises(None)),
            ("stop", [why]) => Err(Fault::Raises(library().quote(why.text()?))),
            ("show", [Atom::Number(_)]) => applied(Operation::Print, whole(operands), Atom::None),
            ("tie", [Atom::Collection(..), Atom::Collection(..)]) => applied(Operation::Tie, whole(operands), Atom::None),
            ("tie", _) => known(Atom::None),
            ("cast", [Atom::Collection(_, cell), class]) => applied(Operation::Same, whole(&operands[..1]), Atom::Collection(class_named(class)?, *cell)),
            ("length", [Atom::Foreign(_)]) => applied(Operation::Same, whole(operands), Number::of(INT)),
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
        let sets = operands.iter().map_while(|atom| if let Atom::Label(all) = atom { Some(all) } else { None }).collect_vec();
        let bound = |atom: &Atom| atom.constant().map(|at| at.to_i64().unwrap_or(if at.is_negative() { -i64::MAX } else { i64::MAX }));
        let bounds = operands[sets.len()..].iter().map(bound).collect_vec();
        if sets.is_empty() || sets.iter().map(|all| all.len()).product::<usize>() > MOST_LABELS {
            return Err(format!("`{name}` is read only for a string that is one of a few").into());
        }
        let (mut cases, mut result) = (Vec::new(), Ty::default());
        for texts in sets.iter().map(|all| all.iter().cloned()).multi_cartesian_product() {
            let outcome = labels::apply(name, &texts.iter().map(|text| &**text).collect_vec(), &bounds)?;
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
        applied(Operation::Labels(cases.into()), [Ty::default()].into_iter().chain(whole(&operands[..sets.len()])), result)
    }

    fn number(&mut self, name: &str, operands: &[Atom<'m>]) -> Option<Typing<'m>> {
        let [Atom::Number(a), rest @ ..] = operands else { return None };
        let same = |result: Number| applied(Operation::Same, whole(&operands[..1]), result);
        let on_values = |op: Op, result: Number| {
            let values: Option<Vec<_>> = operands.iter().map(Atom::constant).collect();
            applied(Operation::Apply(op.clone()), whole(operands), Number { value: values.and_then(|all| op.of_numbers(&all)), ..result })
        };
        Some(match (name, rest) {
            ("opposite", []) => on_values(Op::Not, a.clone()),
            ("abs", []) => on_values(Op::Abs, a.with_kinds(|kind| if kind == BOOL { INT } else { kind })),
            ("min", [Atom::Number(b)]) => on_values(Op::Min, a.join(b)),
            ("max", [Atom::Number(b)]) => on_values(Op::Max, a.join(b)),
            ("floor", []) => {
                let result = Number { value: a.value.as_ref().map(Rational::floor), ..Number::of(INT) };
                applied(Operation::Floor, whole(operands), Number { inputs: a.inputs * u64::from(a.is_whole(0)), ..result })
            }
            // It has the value of the first, and may have the type of the second.
            ("widen", [Atom::Number(b)]) => same(Number { value: a.value.clone(), ..a.join(b) }),
            // It has the value of the first, rounded if it is a float, and the type of the second.
            ("like", [Atom::Number(b)]) => same(Number { kinds: b.kinds, powers: b.powers, is_rounded: a.is_rounded || (b.may_be(numbers::FLOATS) && !a.is_whole(0)), ..a.clone() }),
            ("retype", [word]) => same(match word.text()? {
                "int" => Number { kinds: INT, is_rounded: false, powers: 0, ..a.clone() },
                "whole" => Number { powers: 0, ..a.clone() },
                "float" => Number { kinds: FLOAT, is_rounded: a.is_rounded || a.may_be(FRACTION), powers: 0, ..a.clone() },
                "Fraction" => Number { kinds: FRACTION, ..a.clone() },
                "numpy" => {
                    self.roles.whole_powers |= a.powers;
                    Number { powers: 0, ..a.with_kinds(numpy_kind) }
                }
                "python" => a.with_kinds(python_kind),
                rounding => Number { is_rounded: rounding == "rounded", ..a.clone() },
            }),
            ("use_as", [role]) => {
                match role.text()? {
                    "probability" => self.roles.probability |= a.inputs,
                    "weight" => self.roles.probability |= a.complements,
                    _ => self.roles.truth |= a.inputs,
                }
                known(a.inputs != 0)
            }
            _ => return None,
        })
    }

    fn draw(&mut self, name: &str, operands: &[Atom<'m>]) -> Option<Typing<'m>> {
        let (draw, result) = match name {
            "uniform" => (Draw::Uniform, Number::of(INT).into()),
            "binomial" => (Draw::Binomial, Number::of(INT).into()),
            "geometric" => (Draw::Geometric, Number::of(INT).into()),
            "hypergeometric" => (Draw::Hypergeometric, Number::of(INT).into()),
            "weighted" => (Draw::Weighted, Number::of(INT).into()),
            "pick" => (Draw::Pick, self.cells.elements(&operands[0])),
            "real" => (Draw::Real, Atom::Real.into()),
            "is_below" => (Draw::Below, Number::of(BOOL).into()),
            "floor_of" => (Draw::Floor, Number::of(INT).into()),
            "shuffle" => (Draw::Pick, Ty::default()),
            _ => return None,
        };
        if self.time != Time::Trial {
            let message = "this is drawn once, when the module is run, so it is no constant";
            return Some(Err(Fault::Refused(message.to_owned(), Some("draw it inside the function".to_owned()))));
        }
        let operands = if draw == Draw::Pick || draw == Draw::Weighted { vec![row(self.cells.elements(&operands[0]))] } else { whole(operands) };
        (name != "shuffle").then(|| applied(Operation::Draw(draw), operands, result))
    }

    fn change(&mut self, name: &str, operands: &[Atom<'m>]) -> Option<Typing<'m>> {
        let [collection @ Atom::Collection(_, cell), rest @ ..] = operands else { return None };
        let one = Ty::from(Number::of(INT));
        let (operation, added) = match (name, rest) {
            ("push", [item]) => (Operation::Change(Edit::Push), item.clone().into()),
            ("insert", [_, item]) => (Operation::Change(Edit::Insert), item.clone().into()),
            ("store", [_, item]) => (Operation::Store, item.clone().into()),
            ("extend", [more]) => (Operation::Change(Edit::Extend), self.cells.elements(more)),
            ("tally", [key]) => (Operation::Change(Edit::Tally), Atom::Tuple(vec![key.clone().into(), one]).into()),
            ("discard", [_]) => (Operation::Change(Edit::Discard), Ty::default()),
            ("remove", [_]) => (Operation::Change(Edit::Remove), Ty::default()),
            ("clear", []) => (Operation::Change(Edit::Clear), Ty::default()),
            ("sort", [_]) => (Operation::Change(Edit::Sort), Ty::default()),
            ("reverse", []) => (Operation::Change(Edit::Reverse), Ty::default()),
            ("shuffle", []) => (Operation::Change(Edit::Shuffle), Ty::default()),
            _ => return None,
        };
        if !matches!(name, "store" | "sort" | "reverse" | "shuffle") {
            self.cells.note_length(*cell, None);
        }
        if self.time == Time::Trial {
            self.cells.note_change_by_trial(*cell);
        }
        Some(self.admit(*cell, &added).and_then(|element| {
            let mut types = whole(operands);
            types[rest.len()] = match name {
                "push" | "insert" | "store" => element,
                "extend" => row(element),
                "tally" | "discard" => self.key(collection, &rest[0])?.0,
                _ => types[rest.len()].clone(),
            };
            applied(operation, types, Atom::None)
        }))
    }

    /// The type of a collection's keys, which are widened to have room for one more, and of its values.
    fn key(&mut self, collection: &Atom<'m>, wanted: &Atom<'m>) -> Result<(Ty<'m>, Ty<'m>), Fault> {
        let Atom::Collection(_, cell) = collection else { unreachable!("only a collection has keys") };
        let is_map = collection.kind() == Kind::Map;
        let split = |element: Ty<'m>| match &element[..] {
            _ if !is_map => Ok((element, Ty::default())),
            [] => Ok(Default::default()),
            [Atom::Tuple(pair)] => Ok((pair[0].clone(), pair[1].clone())),
            _ => Err(Fault::from(format!("a dict with {} in it is not read", Atom::Unknown.description()))),
        };
        // Any number, and any label, can be compared with those that are there.
        let is_alike = |own: &Atom| matches!((own, wanted), (Atom::Number(_), Atom::Number(_)) | (Atom::Label(_), Atom::Label(_)));
        if !split(self.cells.read(*cell))?.0.iter().any(is_alike) {
            let wanted = Ty::from(wanted.clone());
            self.cells.write(*cell, &if is_map { Atom::Tuple(vec![wanted, Ty::default()]).into() } else { wanted });
        }
        let (keys, values) = split(self.cells.read(*cell))?;
        Ok((self.cells.joined(keys, &wanted.clone().into()), values))
    }

    fn sequence(&mut self, name: &str, operands: &[Atom<'m>]) -> Option<Typing<'m>> {
        let apply = |op| Operation::Apply(op);
        match (name, operands) {
            ("new", [class]) => return Some(self.collection(class_named(class)?, &Ty::default(), Some(0)).and_then(|new| applied(Operation::Collect, [], new))),
            ("range", _) => return Some(applied(apply(Op::Range), whole(operands), row(Number::of(INT).into()))),
            ("repeat", [item, _]) => return Some(applied(apply(Op::Repeat), whole(operands), row(item.clone().into()))),
            _ => {}
        }
        let (all, rest) = operands.split_first()?;
        if !matches!(all, Atom::Collection(..) | Atom::Tuple(_) | Atom::Row(_) | Atom::Label(_) | Atom::Text(_)) {
            return (name == "fixed").then(|| Err("`*` is read only where the length is fixed".to_owned().into()));
        }
        let at = rest.first().and_then(Atom::constant).and_then(Rational::to_i64).and_then(|at| usize::try_from(at).ok());
        match (name, all, self.length(all)) {
            ("length", _, Some(length)) => return Some(known(length)),
            ("element", Atom::Tuple(parts), _) if let Some(at) = at => {
                return Some(parts.get(at).map_or(known(Ty::default()), |part| applied(apply(Op::Field(at)), whole(&operands[..1]), part.clone())));
            }
            ("fixed", Atom::Tuple(_), _) => return Some(applied(Operation::Same, whole(operands), all.clone())),
            _ => {}
        }
        let element = self.cells.elements(all);
        let (listed, others) = (row(element.clone()), whole(rest));
        let with_rest = || [listed.clone()].into_iter().chain(others.clone());
        let part = if all.inherits("str") { Atom::Text(self.cells.characters(all)).into() } else { listed.clone() };
        Some(match (name, rest) {
            ("fixed", []) => match self.length(all).filter(|length| *length <= LONGEST_TUPLE && all.kind() == Kind::List) {
                Some(length) => applied(Operation::Spread(length), [listed], Atom::Tuple(vec![element; length])),
                None => Err("`*` is read only where the length is fixed".to_owned().into()),
            },
            ("spread", [_]) => applied(Operation::Spread(at?), [listed], bounded(Atom::Tuple(vec![element; at.filter(|at| *at <= 1_000)?]).into())),
            ("length", []) => applied(apply(Op::Length), [listed], Number::of(INT)),
            ("element", [_]) if matches!(all, Atom::Tuple(_)) && questions::is_mutable(&element) => applied(Operation::Choose, whole(operands), element),
            ("element", [_]) => applied(apply(Op::Element), with_rest(), element),
            ("slice", [_, _]) => applied(apply(Op::Slice), with_rest(), part),
            ("last", [_]) => applied(apply(Op::Last(at?)), [listed], part),
            ("sorted", []) => applied(apply(Op::Sorted), [listed.clone()], listed),
            ("row", []) => applied(apply(Op::Convert(Kind::List)), [listed.clone()], listed),
            ("string", []) => {
                let characters = element.iter().filter_map(|atom| if let Atom::Label(all) = atom { Some(all.clone()) } else { None }).next();
                applied(apply(Op::Convert(Kind::List)), [listed], Atom::Text(characters.unwrap_or(Rc::new(BTreeSet::new()))))
            }
            ("convert", [class, words @ ..]) => self.convert(all, class_named(class)?, element, words.first().and_then(Atom::text)),
            ("least", []) => applied(apply(Op::Least), [listed], element),
            ("greatest", []) => applied(apply(Op::Greatest), [listed], element),
            ("sum", []) => {
                let total = match &element[..] {
                    [Atom::Number(number)] => Number { value: None, ..numbers::arithmetic(Operator::Add, &Number::of(INT), number, 0).ok()?.1 },
                    _ => Number::of(INT),
                };
                applied(apply(Op::Sum), [listed], total)
            }
            ("contains" | "lookup", [wanted]) if all.kind() == Kind::Map => self.key(all, wanted).and_then(|(key, value)| match name {
                "lookup" => applied(apply(Op::Lookup), [all.clone().into(), key], value),
                _ => applied(apply(Op::Contains), [all.clone().into(), key], Number::of(BOOL)),
            }),
            ("contains" | "count", [wanted]) => {
                let common = self.cells.joined(element, &wanted.clone().into());
                let (op, kind) = if name == "count" { (Op::Count, INT) } else { (Op::Contains, BOOL) };
                applied(apply(op), [row(common.clone()), common], Number::of(kind))
            }
            ("compare", [other, how]) if let (Atom::Label(_), Atom::Label(_)) = (all, other) => {
                let relation = relation(how.text()?)?;
                let value = all.text().zip(other.text()).map(|(a, b)| i64::from(relation.admits(a.cmp(b))).into());
                applied(apply(Op::Compare(relation)), whole(&operands[..2]), Number { value, ..Number::of(BOOL) })
            }
            ("compare" | "has_run", [other, how @ ..]) => {
                let op = how.first().map_or(Some(Op::HasRun), |how| relation(how.text()?).map(Op::Compare))?;
                let more = self.cells.elements(other);
                let common = row(self.cells.joined(element, &more));
                applied(apply(op), [common.clone(), common], Number::of(BOOL))
            }
            _ => return None,
        })
    }

    /// Gives each number in a type, and in its objects, another kind.
    fn retype(&mut self, ty: &mut Ty<'m>, new: fn(u8) -> u8) {
        for atom in &mut ty.0 {
            match atom {
                Atom::Number(number) => {
                    self.roles.whole_powers |= number.powers;
                    *number = Number { powers: 0, ..number.with_kinds(new) };
                }
                Atom::Struct(_, fields) => fields.iter_mut().for_each(|(_, field)| self.retype(field, new)),
                _ => {}
            }
        }
    }

    /// A new collection with the elements of another. A word may make its numbers numpy's or Python's.
    fn convert(&mut self, from: &Atom<'m>, class: &'static str, mut elements: Ty<'m>, word: Option<&str>) -> Typing<'m> {
        word.into_iter().for_each(|word| self.retype(&mut elements, if word == "numpy" { numpy_kind } else { python_kind }));
        let kind = Atom::Collection(class, self.cell).kind();
        let length = self.length(from).filter(|_| kind == Kind::List || kind == from.kind());
        let new = self.collection(class, &elements, length)?;
        applied(Operation::Apply(Op::Convert(kind)), [row(self.cells.read(self.cell))], new)
    }
}
