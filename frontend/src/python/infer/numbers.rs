//! The types of numbers, and those that arithmetic gives.
//!
//! A run does not keep which of its possible types a number has. So an operation is read only if its
//! value is the same for all of them.

use meanwhile_hir::Op;
use meanwhile_ir::Rational;

pub const BOOL: u8 = 1;
pub const INT: u8 = 2;
pub const FLOAT: u8 = 4;
pub const FRACTION: u8 = 8;
pub const NUMPY_BOOL: u8 = 16;
pub const NUMPY_INT: u8 = 32;
pub const NUMPY_FLOAT: u8 = 64;

pub const TRUTHS: u8 = BOOL | NUMPY_BOOL;
pub const FLOATS: u8 = FLOAT | NUMPY_FLOAT;
pub const NUMPY: u8 = NUMPY_BOOL | NUMPY_INT | NUMPY_FLOAT;
/// What Python takes as a count or an index.
pub const INDICES: u8 = BOOL | INT | NUMPY_INT;

/// `p/2` is still a probability, and `percent/100` makes one of an integer. This lies between.
const SMALL_DIVISOR: i64 = 4;

/// What a number may be.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Number {
    /// A bit for each of Python's and numpy's types.
    pub kinds: u8,
    /// Its value, if that is the same in every run.
    pub value: Option<Rational>,
    /// Whether a float in its place would not be exact.
    pub is_rounded: bool,
    /// A bit for each parameter of the entry that it is made of, and for each that is taken from 1 in it.
    pub inputs: u64,
    pub complements: u64,
    /// A bit for each power of integers that it is made of. It is a float if an exponent is negative.
    pub powers: u64,
    /// Whether it is made of a value of the module that may have been given another type.
    pub is_doubtful: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    FloorDivide,
    Modulo,
    Power,
    And,
    Or,
    Xor,
}

/// An operator, as it works for the types at hand.
#[derive(Debug, Clone, Copy)]
pub struct Arithmetic {
    pub operator: Operator,
    /// Whether it is on numpy's integers, which give 0 for a divisor of 0 and allow no negative exponent.
    pub is_numpy: bool,
    /// Whether it is on those in some runs, and on other numbers in others.
    pub is_mixed: bool,
}

/// Whether a float holds a number exactly, unless it is huge.
fn is_binary(value: &Rational) -> bool {
    value.denominator().to_i64().is_some_and(|below| below.count_ones() == 1)
}

impl Number {
    pub fn of(kinds: u8) -> Self {
        Self { kinds, ..Self::default() }
    }

    pub fn constant(kinds: u8, value: Rational) -> Self {
        Self {
            is_rounded: kinds == FLOAT && !is_binary(&value),
            value: Some(value),
            ..Self::of(kinds)
        }
    }

    /// Whether its type is one of these in every run.
    pub fn is(&self, kinds: u8) -> bool {
        self.kinds & !kinds == 0 && (self.powers == 0 || kinds & FLOAT != 0)
    }

    pub fn may_be(&self, kinds: u8) -> bool {
        self.kinds & kinds != 0 || (self.powers != 0 && kinds & FLOAT != 0)
    }

    /// Whether it is a truth value in every run.
    pub fn is_truth(&self) -> bool {
        self.is(TRUTHS)
    }

    /// Whether it is an integer in every run in which the exponents of these powers are not negative.
    pub fn is_whole(&self, powers: u64) -> bool {
        self.kinds & !(INDICES | TRUTHS) == 0 && self.powers & !powers == 0
    }

    pub fn join(&self, other: &Self) -> Self {
        Self {
            kinds: self.kinds | other.kinds,
            value: self.value.clone().filter(|_| self.value == other.value),
            is_rounded: self.is_rounded || other.is_rounded,
            inputs: self.inputs | other.inputs,
            complements: self.complements | other.complements,
            powers: self.powers | other.powers,
            is_doubtful: self.is_doubtful || other.is_doubtful,
        }
    }

    fn each_kind(&self) -> impl Iterator<Item = u8> + Clone {
        (0..7).map(|bit| 1 << bit).filter(|kind| self.kinds & kind != 0)
    }

    /// The number with each of its types replaced.
    pub fn with_kinds(&self, new: impl Fn(u8) -> u8) -> Self {
        Self { kinds: self.each_kind().fold(0, |all, kind| all | new(kind)), ..self.clone() }
    }

    /// The type of a comparison with another number.
    pub fn comparison(&self, other: &Self) -> u8 {
        let pairs = itertools::iproduct!(self.each_kind(), other.each_kind());
        pairs.fold(0, |all, (a, b)| {
            all | match ((a | b) & NUMPY, (a | b) & FRACTION) {
                (0, _) => BOOL,
                (_, 0) => NUMPY_BOOL,
                _ => TRUTHS,
            }
        })
    }
}

/// numpy's type for one of Python's.
pub fn numpy_kind(kind: u8) -> u8 {
    if kind & (BOOL | INT | FLOAT) != 0 { kind << 4 } else { kind }
}

/// Python's type for one of numpy's.
pub fn python_kind(kind: u8) -> u8 {
    if kind & NUMPY != 0 { kind >> 4 } else { kind }
}

/// The operator that is really applied to two types, and the type that it gives.
fn on_kinds(operator: Operator, a: u8, b: u8) -> Result<(Operator, u8), &'static str> {
    let (is_numpy, both) = ((a | b) & NUMPY != 0, python_kind(a) | python_kind(b));
    let (operator, kind) = match operator {
        // The result is a `Fraction` or a float, which may be made of numpy's numbers.
        Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Divide
            if is_numpy && both & (FRACTION | BOOL) == FRACTION =>
        {
            return Ok((operator, NUMPY_FLOAT | if both & FLOAT == 0 { FRACTION } else { FLOAT }));
        }
        _ if is_numpy && both & FRACTION != 0 => {
            return Err("this arithmetic on a `Fraction` and a number of numpy is not read");
        }
        Operator::And | Operator::Or | Operator::Xor => (operator, BOOL),
        Operator::Divide if both & (FLOAT | FRACTION) != FRACTION => (operator, FLOAT),
        Operator::Add if is_numpy && both == BOOL => (Operator::Or, BOOL),
        Operator::Multiply if is_numpy && both == BOOL => (operator, BOOL),
        _ if is_numpy && both == BOOL => {
            return Err("this arithmetic on two of numpy's truth values is not read");
        }
        _ if both & FLOAT != 0 => (operator, FLOAT),
        Operator::FloorDivide => (operator, INT),
        Operator::Power if b == FRACTION => return Err("a `Fraction` as an exponent is not read"),
        _ if both & FRACTION != 0 => (operator, FRACTION),
        _ => (operator, INT),
    };
    Ok((operator, if is_numpy { numpy_kind(kind) } else { kind }))
}

/// How an operator works on two numbers, and what it gives. `power` is the bit of a power in this place.
pub fn arithmetic(
    asked: Operator,
    a: &Number,
    b: &Number,
    power: u64,
) -> Result<(Arithmetic, Number), &'static str> {
    let cases =
        itertools::iproduct!(a.each_kind(), b.each_kind()).map(|(a, b)| on_kinds(asked, a, b));
    let cases = cases.collect::<Result<Vec<_>, _>>()?;
    let operator = cases[0].0;
    if cases.iter().any(|(own, _)| *own != operator) {
        return Err("these may be two of numpy's truth values, whose sum is at most 1");
    }
    let mut result = Number {
        kinds: cases.iter().fold(0, |all, (_, kind)| all | kind),
        value: None,
        ..a.join(b)
    };
    let is_numpy = result.is(NUMPY_INT);
    let is_tiny = |k: &Rational| k.abs() < Rational::new(1, SMALL_DIVISOR);
    match operator {
        Operator::Subtract if a.value == Some(Rational::ONE) || a.complements != 0 => {
            result.complements |= b.inputs
        }
        Operator::Multiply if a.value.iter().chain(&b.value).any(is_tiny) => result.inputs = 0,
        Operator::Divide => {
            let inverse = b.value.as_ref().filter(|k| !k.is_zero()).map(Rational::recip);
            result.is_rounded |= result.may_be(FLOATS) && !inverse.as_ref().is_some_and(is_binary);
            result.inputs *= u64::from(inverse.is_some_and(|k| !is_tiny(&k)));
        }
        Operator::FloorDivide | Operator::Modulo => result.inputs = 0,
        Operator::Power => {
            if !b.value.as_ref().map_or(b.is_whole(u64::MAX), Rational::is_integer) {
                return Err("a power whose exponent may be no integer is not read");
            }
            result.inputs = a.inputs;
            match &b.value {
                Some(exponent) if exponent.is_negative() => {
                    result = result.with_kinds(|kind| if kind == INT { FLOAT } else { kind })
                }
                None if !b.is_truth() && result.may_be(INT) => result.powers |= power,
                _ => {}
            }
            result.is_rounded |=
                b.value.as_ref().is_some_and(Rational::is_negative) && result.may_be(FLOATS);
        }
        _ => {}
    }
    result.powers *= u64::from(!result.is(FLOATS));
    if let Some((a, b)) = a.value.as_ref().zip(b.value.as_ref()) {
        result.value = on_constants(operator, a, b)
            .filter(|_| !(is_numpy && operator == Operator::Power && b.is_negative()));
        result.is_rounded &= !(operator == Operator::Divide
            && a.is_integer()
            && b.is_integer()
            && result.value.as_ref().is_some_and(is_binary));
    }
    Ok((Arithmetic { operator, is_numpy, is_mixed: !is_numpy && result.may_be(NUMPY_INT) }, result))
}

fn on_constants(operator: Operator, a: &Rational, b: &Rational) -> Option<Rational> {
    let inverse = |k: &Rational| Op::Inverse.of_numbers(&[k]);
    match operator {
        Operator::Add => Op::Add.of_numbers(&[a, b]),
        Operator::Subtract => Op::Add.of_numbers(&[a, &-b]),
        Operator::Multiply | Operator::And => Op::Multiply.of_numbers(&[a, b]),
        Operator::Divide => Op::Multiply.of_numbers(&[a, &inverse(b)?]),
        Operator::FloorDivide => Some((a * &inverse(b)?).floor()),
        Operator::Modulo => Some(a - &(&(a * &inverse(b)?).floor() * b)),
        Operator::Power if b.is_negative() => Op::Power.of_numbers(&[&inverse(a)?, &-b]),
        Operator::Power => Op::Power.of_numbers(&[a, b]),
        Operator::Or => Some(a.max(b).clone()),
        Operator::Xor => Some((a - b).abs()),
    }
}
