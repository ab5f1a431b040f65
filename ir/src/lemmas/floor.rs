//! What is known of `floor`.

use super::{Rule, Schema};
use crate::algebra::{Function, Poly, Test};

pub(super) const RULES: &[&dyn Schema] = &[&RANGE];

/// `floor(e) <= e < floor(e) + 1`.
pub static RANGE: Rule<1> = Rule {
    name: "floor",
    admits: |_| true,
    premises: |_| Vec::new(),
    conclusions: |[e], _| {
        let excess = e - e.clone().apply(Function::Floor)?;
        Ok(vec![Test::non_negative(&excess), Test::positive(&(Poly::from(1) - excess))])
    },
};
