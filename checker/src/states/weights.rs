//! The chances of a draw that are too long for machine words. They are worked out once, so that the
//! many steps which make that draw can still be made in words.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use meanwhile_ir::{Budget, Tab};
use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use super::code::{Law, Word};
use super::draw::Draw;

/// A draw is kept if the denominator of its chances has more bits than the first, and at most the second.
const BITS: [u64; 2] = [52, 4096];

/// The most draws that are kept at once. No limit on memory counts those that no label holds.
const MOST_KEPT: usize = 1 << 13;

/// The arguments of a binomial draw after a 0, or those of a hypergeometric one after a 1.
type Key = [i64; 4];

/// The outcomes of one draw, from the least on.
#[derive(Debug)]
pub struct Weights {
    key: Key,
    pub least: i64,
    pub each: Vec<BigInt>,
    pub total: BigInt,
}

/// One of them.
#[derive(Debug, Clone)]
pub struct Outcome(pub Arc<Weights>, pub u32);

#[derive(Default)]
pub struct Kept(FxHashMap<Key, Arc<Weights>>);

impl Kept {
    /// The weights for valid arguments in these registers, if they are of the kind that is kept.
    #[inline(never)]
    pub fn get<W: Word>(
        &mut self,
        law: Law,
        registers: &[W],
        work: &mut Tab,
        budget: &Budget,
    ) -> Option<Arc<Weights>> {
        let (kind, arguments, own) = match law {
            Law::Binomial(trials, [hits, all]) => {
                (0, [trials, hits, all], Law::Binomial(1, [2, 3]))
            }
            Law::Hypergeometric(all, marked, taken) => {
                (1, [all, marked, taken], Law::Hypergeometric(1, 2, 3))
            }
            Law::Uniform(..) | Law::Choose(..) => return None,
        };
        let [a, b, c] = arguments.map(|reg| registers[reg as usize].to_short());
        let key = [kind, a?, b?, c?];
        // The denominator is at most `base^trials`.
        let (base, trials) = if kind == 0 { (key[3], key[1]) } else { (key[1], key[3]) };
        let bits = u64::from(base.max(1).ilog2() + 1).saturating_mul(trials.unsigned_abs());
        (BITS[0] < bits && bits <= BITS[1]).then_some(())?;
        if !self.0.contains_key(&key) {
            if self.0.len() == MOST_KEPT {
                self.0.clear();
            }
            self.0.insert(key, Weights::of(own, key, work, budget)?.into());
        }
        self.0.get(&key).filter(|weights| weights.total.bits() > BITS[0]).cloned()
    }
}

impl Weights {
    #[cold]
    fn of(law: Law, key: Key, work: &mut Tab, budget: &Budget) -> Option<Self> {
        let mut draw = Draw::new(law, &key.map(BigInt::from), budget)?;
        let ([weight, total], least, ways) = (draw.chance()?, draw.value.to_short()?, draw.ways()?);
        let mut each = vec![weight];
        while each.len() < ways {
            draw.advance()?;
            each.push(draw.chance()?[0].clone());
        }
        work.add(draw.work() + BigInt::bytes(&each));
        Some(Self { key, least, each, total })
    }
}

impl Outcome {
    pub fn chance(&self) -> [&BigInt; 2] {
        [&self.0.each[self.1 as usize], &self.0.total]
    }
}

impl PartialEq for Outcome {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        (self.0.key, self.1) == (other.0.key, other.1)
    }
}

impl Eq for Outcome {}

impl Hash for Outcome {
    #[inline]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.key.iter().for_each(|word| hasher.write_i64(*word));
        hasher.write_u32(self.1);
    }
}
