//! What is known of a number beside its value: its Python types, and a bound below it.

pub const BOOL: u8 = 1;
pub const INT: u8 = 2;
pub const FLOAT: u8 = 4;
pub const FRACTION: u8 = 8;
/// A float in its place would not be exact.
pub const ROUNDED: u8 = 16;
/// It is one of numpy's scalars, whose truth values do not add up as integers do.
pub const NUMPY: u8 = 32;

const TYPES: u8 = BOOL | INT | FLOAT | FRACTION;

/// Each flag says what a number may be, in some run.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Traits {
    pub flags: u8,
    /// No run gives it a value below this.
    pub least: Option<i64>,
    /// The parameters of the entry that it is made of, as a bit for each.
    pub inputs: u64,
}

impl Traits {
    pub fn new(flags: u8, least: Option<i64>) -> Self {
        Self { flags, least, inputs: 0 }
    }

    pub fn may_be(self, flags: u8) -> bool {
        self.flags & flags != 0
    }

    /// Whether its type is one of these in every run.
    pub fn is(self, types: u8) -> bool {
        self.flags & TYPES & !types == 0
    }

    pub fn is_at_least(self, bound: i64) -> bool {
        self.least.is_some_and(|least| least >= bound)
    }

    /// The traits of what is either number.
    pub fn join(self, other: Self) -> Self {
        let least = self.least.min(other.least);
        Self { flags: self.flags | other.flags, least, inputs: self.inputs | other.inputs }
    }

    /// The traits of a sum or a product.
    pub fn combined(self, other: Self, least: Option<i64>) -> Self {
        let both = self.join(other);
        let whole = self.may_be(BOOL | INT) && other.may_be(BOOL | INT);
        let fraction = both.may_be(FRACTION) && !self.is(FLOAT) && !other.is(FLOAT);
        let types = (INT * u8::from(whole)) | (FRACTION * u8::from(fraction));
        Self { flags: both.flags & (FLOAT | ROUNDED | NUMPY) | types, least, ..both }
    }

    /// The traits in a variable. Only a few bounds are kept, so that a countdown settles soon.
    pub fn stored(self) -> Self {
        Self { least: self.least.filter(|least| *least >= 0).map(|least| least.min(1)), ..self }
    }
}
