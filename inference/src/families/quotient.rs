//! Polynomials over a denominator in integers that the unit does not modify.
//!
//! A fair walk between 0 and `n` reaches the top with probability `x/n`. Quotients in `param`s need
//! no family of their own, since every family has them where a `param` matters.

use super::family::Fit::{Bound, Exact};
use super::family::Partition::Breakpoints;
use super::family::{Coefficients, Family, Profile, Row, row};

pub(super) struct Quotients;

pub(super) const FAMILY: Quotients = Quotients;

/// Above each row stands a program whose bound comes from it.
const ROWS: &[Row] = &[
    // value/gambler-win
    row(40, 0, Breakpoints, Exact),
    // textbook/coupons-some
    row(180, 0, Breakpoints, Bound),
];

impl Family for Quotients {
    fn name(&self) -> &'static str {
        "quotients"
    }

    fn rows(&self) -> &'static [Row] {
        ROWS
    }

    fn suits(&self, profile: &Profile, row: &Row) -> bool {
        profile.has_unmodified_control
            && !profile.has_params
            && (row.fit == Exact || profile.outline.has_varying_odds)
    }

    /// Two probabilities such as `1/n` in a row make a denominator of degree 2.
    fn coefficients(&self, profile: &Profile, row: &Row) -> Vec<Coefficients> {
        let most = if row.fit == Exact && profile.outline.has_varying_odds { 2 } else { 1 };
        (1..=most).map(Coefficients::Quotients).collect()
    }
}
