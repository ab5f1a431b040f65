//! What happens on a path. Few paths differ in that, so each label is kept once, under a number.

use num_bigint::BigInt;
use num_integer::Integer;
use rustc_hash::FxHashMap;

use super::code::Word;
use super::weights::Outcome;

/// What happens on a path.
#[derive(Debug, Clone)]
pub struct Label {
    /// Whether it is the first path of an option of the demon.
    pub starts_an_option: bool,
    /// Its chance, as two integers.
    pub chance: [BigInt; 2],
    /// Its gain, likewise.
    pub gain: [BigInt; 2],
}

/// A [`Label`] as the machine makes it.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Packed {
    pub starts_an_option: bool,
    parts: Parts,
}

/// The two integers of the chance, and the two of the gain.
#[derive(Debug, Clone)]
enum Parts {
    Short([i64; 4]),
    Long(Box<[BigInt; 4]>),
    /// The chance is that of one outcome of a draw.
    Drawn(Outcome, [i64; 2]),
}

impl PartialEq for Parts {
    /// Every path is looked up among the labels, so this must be inlined there.
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Short(a), Self::Short(b)) => a == b,
            (Self::Drawn(a, gain), Self::Drawn(b, same)) => a == b && gain == same,
            (Self::Long(a), Self::Long(b)) => a == b,
            _ => false,
        }
    }
}

impl Eq for Parts {}

impl std::hash::Hash for Parts {
    #[inline(always)]
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        match self {
            Self::Short(words) => words.iter().for_each(|word| hasher.write_i64(*word)),
            Self::Long(parts) => parts.hash(hasher),
            Self::Drawn(outcome, [above, below]) => (outcome, above, below).hash(hasher),
        }
    }
}

impl Packed {
    #[inline]
    pub fn new<W: Word>(starts_an_option: bool, [a, b]: [W; 2], [c, d]: [W; 2]) -> Self {
        let parts = match (a.to_short(), b.to_short(), c.to_short(), d.to_short()) {
            (Some(a), Some(b), Some(c), Some(d)) => Parts::Short([a, b, c, d]),
            _ => Parts::Long([a, b, c, d].map(W::into).into()),
        };
        Self { starts_an_option, parts }
    }

    /// The same for a path whose chance is yet to be multiplied by that of an outcome.
    #[inline(never)]
    pub fn with<W: Word>(
        outcome: &Outcome,
        starts_an_option: bool,
        [a, b]: [W; 2],
        [c, d]: [W; 2],
    ) -> Self {
        match c.to_short().zip(d.to_short()).filter(|_| a == b) {
            Some(gain) => {
                Self { starts_an_option, parts: Parts::Drawn(outcome.clone(), gain.into()) }
            }
            None => {
                let [weight, total] = outcome.chance();
                Self::new(
                    starts_an_option,
                    [weight * a.into(), total * b.into()],
                    [c.into(), d.into()],
                )
            }
        }
    }

    /// Whether its numbers all fit machine words.
    #[inline]
    pub fn is_short(&self) -> bool {
        matches!(self.parts, Parts::Short(_))
    }

    /// Adds the chance of a later path of the same option, if the gains are equal and the sum is short.
    #[inline]
    pub fn absorb(&mut self, other: &Self) -> Option<()> {
        let (Parts::Short([a, b, gain @ ..]), Parts::Short([c, d, same @ ..])) =
            (&mut self.parts, &other.parts)
        else {
            return None;
        };
        (gain == same).then_some(())?;
        if b == d {
            *a = a.checked_add(*c)?;
        } else {
            let common = b.gcd(d);
            let above = a.checked_mul(d / common)?.checked_add(c.checked_mul(*b / common)?)?;
            (*a, *b) = (above, b.checked_mul(d / common)?);
        }
        Some(())
    }

    /// The bytes that it takes.
    #[inline]
    pub fn memory(&self) -> usize {
        let long = |part: &BigInt| size_of::<BigInt>() + part.bits() as usize / 8;
        match &self.parts {
            Parts::Short(_) | Parts::Drawn(..) => size_of::<Self>(),
            Parts::Long(parts) => size_of::<Self>() + parts.iter().map(long).sum::<usize>(),
        }
    }

    /// The bytes that it takes besides its own, with those that the allocator adds.
    fn heap(&self) -> usize {
        match &self.parts {
            Parts::Short(_) => 0,
            Parts::Long(parts) => BigInt::bytes(&parts[..]),
            Parts::Drawn(outcome, _) => 2 * BigInt::bytes(std::slice::from_ref(&outcome.0.total)),
        }
    }
}

/// The labels of a graph, in the order in which they first came.
#[derive(Debug, Default)]
pub struct Labels {
    all: Vec<Packed>,
    numbers: FxHashMap<Packed, u32>,
    /// The bytes in the long numbers of one copy of them.
    heap: usize,
}

impl Labels {
    /// The number of a label, which is added if it is new.
    #[inline]
    pub fn number(&mut self, label: &Packed) -> u32 {
        self.numbers.get(label).copied().unwrap_or_else(|| self.add(label))
    }

    #[cold]
    fn add(&mut self, label: &Packed) -> u32 {
        let number = self.all.len() as u32;
        self.all.push(label.clone());
        self.numbers.insert(label.clone(), number);
        self.heap += label.heap();
        number
    }

    pub fn get(&self, number: u32) -> Label {
        let Packed { starts_an_option, parts } = self.all[number as usize].clone();
        let [a, b, c, d] = match parts {
            Parts::Short(words) => words.map(BigInt::from),
            Parts::Long(parts) => *parts,
            Parts::Drawn(outcome, [c, d]) => {
                let [a, b] = outcome.chance();
                [a.clone(), b.clone(), c.into(), d.into()]
            }
        };
        Label { starts_an_option, chance: [a, b], gain: [c, d] }
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    /// Forgets all but the first so many.
    pub fn truncate(&mut self, count: usize) {
        self.heap -= self.all.drain(count..).map(|label| label.heap()).sum::<usize>();
        self.numbers.retain(|_, number| (*number as usize) < count);
        self.all.shrink_to_fit();
        self.numbers.shrink_to_fit();
    }

    /// The bytes in their long numbers.
    pub fn heap(&self) -> usize {
        self.heap
    }

    pub fn memory(&self) -> usize {
        let slots = self.numbers.capacity() / 7 * 8;
        size_of_val(&self.all[..]) + slots * (1 + size_of::<(Packed, u32)>()) + 2 * self.heap
    }
}
