//! The instructions, and what is known about their registers.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use meanwhile_ir::{ArrayId, Point, Rational, Relation, Var};
use num_bigint::BigInt;

/// A register: an index into [`Code::registers`].
pub type Reg = u32;

/// The number of an instruction.
pub type Pc = u32;

/// A numerator, and a denominator that is above 0. They need not be in lowest terms.
pub type Fraction = [Reg; 2];

/// A program as the machine runs it. It starts at instruction 0.
#[derive(Debug, Default)]
pub struct Code {
    pub instrs: Vec<Instr>,
    pub registers: Vec<Register>,
    /// For each instruction, what is kept if a run is put aside there.
    pub layouts: Vec<Layout>,
    /// The statement that each pause belongs to, by the point after it.
    pub statements: BTreeMap<Pc, Point>,
    /// The instructions before this one belong to the entry as the run starts it.
    pub first_callee: Pc,
    /// The variables of that entry, and the shared ones, that have one value throughout.
    pub constants: BTreeMap<Var, Rational>,
    /// The post. If it is clipped at 0, that is done by this instruction.
    pub post: Fraction,
    pub clip: Option<Pc>,
    /// Whether some state leaves out a linear register.
    pub folds: bool,
    /// The least and the greatest that a run can be worth, where there is a limit. They enclose 0.
    pub range: [Option<Rational>; 2],
}

/// A cell of the machine's memory.
#[derive(Debug, Clone)]
pub struct Register {
    pub holds: Holds,
    /// Whether it outlives calls, as a global does.
    pub is_shared: bool,
    /// The variable that it stands for, if any.
    pub var: Option<Var>,
}

/// What a register holds.
#[derive(Debug, Clone, PartialEq)]
pub enum Holds {
    Integer,
    /// An input that has no value, which is all right if it is dead at the start.
    Unset,
    Constant(BigInt),
    Array(ArrayId),
    /// An array of these constants that is never written, and so is no part of a state.
    Table(Vec<Reg>),
}

/// The registers that matter at one place.
#[derive(Debug, Clone, Default)]
pub struct Layout {
    pub live: Vec<Reg>,
    pub arrays: Vec<Reg>,
    /// Those that only add to the numerator of the post, each with its factor.
    pub linear: Vec<(Reg, i64)>,
}

/// One instruction. A target comes before the operands.
#[derive(Debug, Clone)]
pub enum Instr {
    Copy(Reg, Reg),
    Compute(Op, Reg, Reg, Reg),
    /// Makes an array of so many zeros.
    New(Reg, Reg),
    /// Gives an array another length. It loses its end, or gains zeros.
    Resize(Reg, Reg),
    /// Sets a register to the element of an array at an index.
    Load(Reg, Reg, Reg),
    /// Sets the element of an array at an index to a value.
    Store(Reg, Reg, Reg),
    Jump(Pc),
    /// Jumps if the two registers stand in one of the orders.
    JumpIf(Reg, Orders, Reg, Pc),
    /// Goes to each of these instructions with its chance. The chances add up to 1.
    Fork(Box<[(Fraction, Pc)]>),
    /// Goes on, or jumps, as the demon likes.
    Either(Pc),
    /// Sets a register by a law whose arguments are valid.
    Draw(Reg, Law),
    /// Adds to the gain of the path.
    Gain(Fraction),
    /// Ends the step in a state, if the kind of pause calls for that.
    Pause(Pause),
    /// Pushes its layout on the stack, and goes to the procedure from `start` to `end`.
    Call {
        start: Pc,
        end: Pc,
    },
    /// Pops a layout, and goes on after its call.
    Return,
    /// A call that is summarised. It is a state, and so is the instruction after it.
    Summon {
        start: Pc,
        end: Pc,
    },
    /// The end of a summarised procedure, which is a state.
    Exit,
    /// The end of the run, in a state that holds these registers.
    End(Ending, Option<Fraction>),
}

/// An operation on two integers. Each is total.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Op {
    Add,
    Sub,
    Mul,
    /// The quotient rounded down, and 0 for the divisor 0.
    Div,
    /// `a - b*Div(a, b)`.
    Mod,
    /// `a^max(b, 0)`.
    Pow,
    /// `a!`, and 0 for a negative `a`. It does not read `b`.
    Factorial,
    /// `a` choose `b`, and 0 unless `0 <= b <= a`.
    Binomial,
    Min,
    Max,
    Gcd,
    /// 1 if they stand in one of the orders, else 0.
    Test(Orders),
}

impl Op {
    /// Whether short operands can have a long result.
    #[inline]
    pub fn is_steep(self) -> bool {
        matches!(self, Self::Pow | Self::Factorial | Self::Binomial)
    }
}

/// A relation, as a bit for each of less, equal and greater. It is tested without a branch.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Orders(u8);

impl Orders {
    #[inline(always)]
    pub fn admit(self, order: Ordering) -> bool {
        self.0 >> (order as i8 + 1) & 1 == 1
    }
}

impl From<Relation> for Orders {
    fn from(relation: Relation) -> Self {
        let orders = [Ordering::Greater, Ordering::Equal, Ordering::Less];
        Self(orders.into_iter().fold(0, |bits, order| bits << 1 | u8::from(relation.admits(order))))
    }
}

/// The draws with a range of outcomes.
#[derive(Debug, Clone, Copy)]
pub enum Law {
    Uniform(Reg, Reg),
    Choose(Reg, Reg),
    Binomial(Reg, Fraction),
    Hypergeometric(Reg, Reg, Reg),
}

/// When a run pauses.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pause {
    Always,
    /// After many rounds of loops in which nothing is drawn, chosen or called.
    QuietRound,
    /// If the step has many paths already.
    Chance,
    /// The same, or if anything was drawn in the step.
    Demon,
}

/// How a run ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// The entry returns.
    Returned,
    /// It stops without a result.
    Stopped,
    /// An `observe` fails.
    Discarded,
}

impl Code {
    pub fn register(&self, reg: Reg) -> &Register {
        &self.registers[reg as usize]
    }

    pub fn constant(&self, reg: Reg) -> Option<&BigInt> {
        match &self.register(reg).holds {
            Holds::Constant(value) => Some(value),
            _ => None,
        }
    }
}

impl Instr {
    /// The register that it changes. Only a store leaves something of what was there.
    pub fn target(&self) -> Option<Reg> {
        match *self {
            Self::Copy(to, _) | Self::Compute(_, to, ..) | Self::Load(to, ..) => Some(to),
            Self::New(to, _) | Self::Resize(to, _) | Self::Store(to, ..) | Self::Draw(to, _) => {
                Some(to)
            }
            _ => None,
        }
    }

    /// The registers that it reads.
    pub fn operands(&self) -> Vec<Reg> {
        match *self {
            Self::Copy(_, a) | Self::New(_, a) => vec![a],
            Self::Compute(_, _, a, b) | Self::Load(_, a, b) | Self::JumpIf(a, _, b, _) => {
                vec![a, b]
            }
            Self::Draw(_, Law::Uniform(a, b) | Law::Choose(a, b)) => vec![a, b],
            Self::Gain([a, b]) | Self::End(_, Some([a, b])) => vec![a, b],
            Self::Draw(_, Law::Binomial(a, [b, c]) | Law::Hypergeometric(a, b, c)) => vec![a, b, c],
            Self::Resize(array, length) => vec![array, length],
            Self::Store(array, index, value) => vec![array, index, value],
            Self::Fork(ref cases) => cases.iter().flat_map(|(chance, _)| *chance).collect(),
            Self::Jump(_) | Self::Either(_) | Self::Pause(_) | Self::Return => vec![],
            Self::Call { .. } | Self::Summon { .. } | Self::Exit | Self::End(_, None) => vec![],
        }
    }

    /// The instructions that it names.
    pub fn destinations_mut(&mut self) -> Vec<&mut Pc> {
        match self {
            Self::Jump(to) | Self::JumpIf(.., to) | Self::Either(to) => vec![to],
            Self::Fork(cases) => cases.iter_mut().map(|(_, to)| to).collect(),
            Self::Call { start, end } | Self::Summon { start, end } => vec![start, end],
            _ => Vec::new(),
        }
    }
}
