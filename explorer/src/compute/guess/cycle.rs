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
    /// Under a demon, for each option that is a plain average: the most that it reads outside.
    pub ceilings: Vec<Option<A::Scalar>>,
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
    tops: Option<Vec<Option<A::Number>>>,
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
            ceilings: Vec::new(),
            entries: Vec::new(),
            products: Vec::new(),
            weights: coefficients.len(),
            coefficients,
            scale: 0,
            extremes: None,
            is_zero: true,
            numbers: vec![OUTSIDE; ledger.system().unknowns()],
            sums: Vec::new(),
            tops: ledger.system().has_choices().then(Vec::new),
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
        let tops = self.tops.iter_mut().flat_map(|tops| tops.drain(..));
        self.ceilings.clear();
        self.ceilings.extend(tops.map(|top| Some(A::import(&top?, self.scale))));
        outcome
    }

    fn read(&mut self, ledger: &Ledger<A>, members: &[Unknown]) -> Option<()> {
        let (mut extremes, mut is_average) = (None::<Bounds<&A::Number>>, true);
        for member in members {
            for option in ledger.system().options(*member) {
                let (mut sum, mut stays, start) = (Bounds::default(), true, self.entries.len());
                let mut top = self.tops.as_ref().map(|_| A::Number::default());
                for term in option {
                    let (factor, number) = (term.factor(), self.numbers[term.unknown as usize]);
                    let is_chance = matches!(factor, Factor::Chance(_));
                    is_average &= is_chance;
                    top.take_if(|_| !is_chance);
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
                            top = top.map(|top| top.max(upper.clone()));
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
                self.tops.iter_mut().for_each(|tops| tops.push(top.take()));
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

    /// Whether some member has several options.
    pub fn has_choices(&self) -> bool {
        self.options.len() > self.len()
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

    /// What an option with these entries gives from one side where the members have these values.
    #[inline(always)]
    fn value(
        &self,
        option: usize,
        entries: &[(u32, u32)],
        side: usize,
        values: &[A::Scalar],
    ) -> A::Scalar {
        let mut sum = self.constants[option][side].clone();
        for &(coefficient, member) in entries {
            let coefficient = &self.coefficients[coefficient as usize][side];
            self.arithmetic.accumulate(&mut sum, coefficient, &values[member as usize]);
        }
        if !self.products.is_empty() {
            sum = self.with_products(sum, option, values);
        }
        if side == 1 && sum < A::floor() { A::floor() } else { sum }
    }

    #[cold]
    fn with_products(&self, mut sum: A::Scalar, option: usize, values: &[A::Scalar]) -> A::Scalar {
        for [a, b] in self.products_of(option) {
            self.arithmetic.accumulate(&mut sum, &values[a as usize], &values[b as usize]);
        }
        sum
    }

    /// What one option gives.
    #[inline]
    pub fn gives(&self, option: usize, side: Direction, values: &[A::Scalar]) -> A::Scalar {
        self.value(option, self.entries_of(option), usize::from(side == Direction::Upper), values)
    }

    /// The best option of a member, and what it gives.
    #[inline]
    pub fn best(&self, member: usize, side: Direction, values: &[A::Scalar]) -> (usize, A::Scalar) {
        let each = |option| (option, self.gives(option, side, values));
        let best = self.options_of(member).map(each).reduce(|a, b| if b.1 > a.1 { b } else { a });
        best.expect("a member of a cycle has an option")
    }

    /// What an option gives, times a factor. The checker knows that an average is at most the greatest
    /// of its parts, so from above that needs no factor.
    #[inline(always)]
    fn scaled(
        &self,
        option: usize,
        entries: &[(u32, u32)],
        side: usize,
        factor: &A::Scalar,
        values: &[A::Scalar],
    ) -> A::Scalar {
        let value = self.arithmetic.times(&self.value(option, entries, side, values), factor);
        let (1, Some(Some(outside))) = (side, self.ceilings.get(option)) else { return value };
        let outside = self.arithmetic.times(outside, factor);
        let parts = entries.iter().map(|(_, member)| &values[*member as usize]);
        let most = parts.fold(&outside, |a, b| if b > a { b } else { a });
        if *most < value { most.clone() } else { value }
    }

    /// Sets each member in turn to the best that it can get, times a factor.
    pub fn sweep(&self, side: Direction, factor: &A::Scalar, values: &mut [A::Scalar]) {
        let (side, mut option, mut start) = (usize::from(side == Direction::Upper), 0, 0);
        for (member, &end) in self.ends.iter().enumerate() {
            let mut best = A::Scalar::default();
            while option < end as usize {
                let entries = &self.entries[start..self.options[option].end as usize];
                let value = self.scaled(option, entries, side, factor, values);
                (option, start) = (option + 1, start + entries.len());
                best = if value > best { value } else { best };
            }
            values[member] = best;
        }
    }

    /// The same from above, but only for the members that fall short with the `least` factor. It says
    /// whether there were any.
    pub fn raise(&self, least: &A::Scalar, factor: &A::Scalar, values: &mut [A::Scalar]) -> bool {
        let mut has_raised = false;
        for member in 0..self.len() {
            for option in self.options_of(member) {
                let entries = self.entries_of(option);
                if self.scaled(option, entries, 1, least, values) > values[member] {
                    (values[member], has_raised) =
                        (self.scaled(option, entries, 1, factor, values), true);
                }
            }
        }
        has_raised
    }
}

fn import<A: Scalars>(bounds: &Bounds<A::Number>, scale: i32) -> Bounds<A::Scalar> {
    [A::import(&bounds[0], scale), A::import(&bounds[1], scale)]
}
