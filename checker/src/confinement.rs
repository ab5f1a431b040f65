//! Which variables of a loop can take only finitely many values in one run of it.

use std::collections::BTreeSet;

use meanwhile_ir::algebra::{Cube, Symbol};
use meanwhile_ir::{Var, fuse};

/// Those of the changing variables that the facts do not evidently keep between two bounds which
/// do not change. In `0 <= run && run <= i && i <= n`, where only `n` stays put, none is free.
pub fn free(facts: &Cube, changing: &BTreeSet<Var>) -> BTreeSet<Var> {
    // Each fact says that a sum of changing variables, with their signs, is at least some fixed number.
    let sums = facts.atoms().iter().filter_map(|atom| {
        let slack = atom.slack();
        let moving =
            slack.iter().filter(|(m, _)| m.iter().any(|s| s.reads(&|var| changing.contains(&var))));
        let signed = moving.map(|(monomial, c)| match monomial[..] {
            [Symbol::Var(var)] => Some((var, c.is_positive())),
            _ => None,
        });
        signed.collect::<Option<Vec<_>>>()
    });
    // `(x, true)` says that `x` has an upper bound, and `(x, false)` that `-x` has.
    let (sums, mut bounded) = (Vec::from_iter(sums), BTreeSet::new());
    loop {
        let count = bounded.len();
        for sum in &sums {
            fuse::charge(sum.len().pow(2));
            for &(var, sign) in sum {
                if sum.iter().all(|other| other.0 == var || bounded.contains(other)) {
                    bounded.insert((var, !sign));
                }
            }
        }
        if bounded.len() == count {
            let is_free =
                |var: &Var| [true, false].iter().any(|side| !bounded.contains(&(*var, *side)));
            return changing.iter().copied().filter(is_free).collect();
        }
    }
}
