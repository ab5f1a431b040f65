//! The equations of one component by themselves, with all that lies outside it put in as numbers.

use std::ops::Range;

use meanwhile_checker::states::numbers::Bounds;
use meanwhile_checker::states::{Factor, Ledger, Unknown};
use meanwhile_ir::Direction;

use super::scalar::Scalars;

/// In place of a member's number, for an unknown that is none.
const OUTSIDE: u32 = u32::MAX;

/// The equations. Members count from 0, and each is the greatest of its options.
pub struct Cycle<A: Scalars> {
    pub arithmetic: A,
    /// For each member, where its options end.
    pub ends: Vec<u32>,
    pub options: Vec<Choice>,
    pub constants: Vec<Bounds<A::Scalar>>,
    /// The number of a coefficient, and the member that it multiplies.
    pub entries: Vec<(u32, u32)>,
    /// Products of two members, each with its option, in the order of those.
    pub products: Vec<(u32, [u32; 2])>,
    /// The weights of the whole system, and then the coefficients that only this cycle has.
    pub coefficients: Vec<Bounds<A::Scalar>>,
    /// The constants are in units of 2 to this power.
    pub scale: i32,
    /// If every option is an average, the least and the greatest value outside that one reads.
    pub extremes: Option<Bounds<A::Number>>,
    pub is_zero: bool,
    weights: usize,
    numbers: Vec<u32>,
    sums: Vec<Bounds<A::Number>>,
}

/// One option.
#[derive(Clone, Copy)]
pub struct Choice {
    /// Where its entries end.
    pub end: u32,
    /// Whether it leads to a member with probability 1.
    pub stays: bool,
}

impl<A: Scalars> Cycle<A> {
    /// Room for the cycles of a ledger, one after the other.
    pub fn new(ledger: &Ledger<A>) -> Self {
        let coefficients =
            Vec::from_iter(ledger.weights().iter().map(|weight| import::<A>(weight, 0)));
        Self {
            arithmetic: ledger.arithmetic(),
            ends: Vec::new(),
            options: Vec::new(),
            constants: Vec::new(),
            entries: Vec::new(),
            products: Vec::new(),
            weights: coefficients.len(),
            coefficients,
            scale: 0,
            extremes: None,
            is_zero: true,
            numbers: vec![OUTSIDE; ledger.system().unknowns()],
            sums: Vec::new(),
        }
    }

    /// Becomes the cycle of these members, if all else that they read is enclosed.
    pub fn load(&mut self, ledger: &Ledger<A>, members: &[Unknown]) -> Option<()> {
        self.ends.clear();
        self.options.clear();
        self.entries.clear();
        self.products.clear();
        self.sums.clear();
        self.coefficients.truncate(self.weights);
        members
            .iter()
            .zip(0..)
            .for_each(|(member, number)| self.numbers[*member as usize] = number);
        let outcome = self.read(ledger, members);
        members.iter().for_each(|member| self.numbers[*member as usize] = OUTSIDE);

        let largest = self.sums.iter().map(|[_, upper]| upper).max().cloned().unwrap_or_default();
        self.is_zero = largest == Default::default();
        self.scale = if self.products.is_empty() && !self.is_zero { A::scale(&largest) } else { 0 };
        self.constants.clear();
        self.constants.extend(self.sums.iter().map(|sum| import::<A>(sum, self.scale)));
        outcome
    }

    fn read(&mut self, ledger: &Ledger<A>, members: &[Unknown]) -> Option<()> {
        let (mut extremes, mut is_average) = (None::<Bounds<&A::Number>>, true);
        for member in members {
            for option in ledger.system().options(*member) {
                let (mut sum, mut stays, start) = (Bounds::default(), true, self.entries.len());
                for term in option {
                    let (factor, number) = (term.factor(), self.numbers[term.unknown as usize]);
                    let is_chance = matches!(factor, Factor::Chance(_));
                    is_average &= is_chance;
                    let (coefficient, number) = match factor {
                        Factor::Unknown(other) if self.numbers[other as usize] != OUTSIDE => {
                            let other = self.numbers[other as usize];
                            if number != OUTSIDE {
                                self.products.push((self.options.len() as u32, [other, number]));
                                stays = false;
                                continue;
                            }
                            (self.coefficient(ledger.value(term.unknown)?), other)
                        }
                        _ if number == OUTSIDE => {
                            let value @ [lower, upper] = ledger.value(term.unknown)?;
                            self.arithmetic.add_products(&mut sum, ledger.factor(factor)?, value);
                            extremes = Some(
                                extremes
                                    .map_or([lower, upper], |[a, b]| [a.min(lower), b.max(upper)]),
                            );
                            stays &= !is_chance;
                            continue;
                        }
                        Factor::Chance(weight) | Factor::Weight(weight) => (weight, number),
                        Factor::Unknown(other) => (self.coefficient(ledger.value(other)?), number),
                    };
                    stays &= is_chance;
                    self.entries.push((coefficient, number));
                }
                let end = self.entries.len();
                self.options.push(Choice { end: end as u32, stays: stays && end > start });
                self.sums.push(sum);
            }
            self.ends.push(self.options.len() as u32);
        }
        self.extremes = extremes.filter(|_| is_average).map(|ends| ends.map(Clone::clone));
        Some(())
    }

    fn coefficient(&mut self, value: &Bounds<A::Number>) -> u32 {
        self.coefficients.push(import::<A>(value, 0));
        self.coefficients.len() as u32 - 1
    }

    /// How many members there are.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// The work of going over all equations once, in operations.
    pub fn size(&self) -> usize {
        self.entries.len() + self.products.len() + 2 * self.options.len()
    }

    #[inline]
    pub fn options_of(&self, member: usize) -> Range<usize> {
        member.checked_sub(1).map_or(0, |before| self.ends[before] as usize)
            ..self.ends[member] as usize
    }

    #[inline]
    pub fn entries_of(&self, option: usize) -> &[(u32, u32)] {
        let start = option.checked_sub(1).map_or(0, |before| self.options[before].end);
        &self.entries[start as usize..self.options[option].end as usize]
    }

    #[inline]
    pub fn products_of(&self, option: usize) -> impl Iterator<Item = [u32; 2]> {
        let first = self.products.partition_point(|(of, _)| (*of as usize) < option);
        self.products[first..]
            .iter()
            .take_while(move |(of, _)| *of as usize == option)
            .map(|(_, pair)| *pair)
    }

    /// What an option gives from one side where the members have these values.
    #[inline]
    pub fn value(&self, option: usize, side: Direction, values: &[A::Scalar]) -> A::Scalar {
        let (side, arithmetic) = (usize::from(side == Direction::Upper), self.arithmetic);
        let mut sum = self.constants[option][side].clone();
        for &(coefficient, member) in self.entries_of(option) {
            arithmetic.accumulate(
                &mut sum,
                &self.coefficients[coefficient as usize][side],
                &values[member as usize],
            );
        }
        if !self.products.is_empty() {
            self.products_of(option).for_each(|[a, b]| {
                arithmetic.accumulate(&mut sum, &values[a as usize], &values[b as usize])
            });
        }
        if side == 1 && sum < A::floor() { A::floor() } else { sum }
    }

    /// The best option of a member, and what it gives.
    #[inline]
    pub fn best(&self, member: usize, side: Direction, values: &[A::Scalar]) -> (usize, A::Scalar) {
        let Range { start, end } = self.options_of(member);
        let mut best = (start, self.value(start, side, values));
        for option in start + 1..end {
            let value = self.value(option, side, values);
            if value > best.1 {
                best = (option, value);
            }
        }
        best
    }
}

fn import<A: Scalars>(bounds: &Bounds<A::Number>, scale: i32) -> Bounds<A::Scalar> {
    [A::import(&bounds[0], scale), A::import(&bounds[1], scale)]
}
