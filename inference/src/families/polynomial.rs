//! Piecewise polynomials, which every unit gets.

use super::family::Fit::{Bound, Exact};
use super::family::Partition::{Breakpoints, Tests, Values};
use super::family::{Coefficients, Family, Profile, Row, row};
use crate::tuning::{MAX_BOUND_DENOMINATOR_DEGREE, MAX_EXACT_DENOMINATOR_DEGREE};

pub(super) struct Polynomials;

pub(super) const FAMILY: Polynomials = Polynomials;

/// Above each row stands a program whose bound comes from it.
const ROWS: &[Row] = &[
    // recursion/cube-moment
    row(10, 0, Breakpoints, Exact),
    // cost/backoff, and most others
    row(20, 0, Breakpoints, Bound),
    // cost/flaky-bubble-sort
    row(30, 1, Breakpoints, Exact),
    // cost/first-pile-empty
    row(90, 0, Tests, Bound),
    // cost/sqrt-loop
    row(100, 1, Breakpoints, Bound),
    // cost/periodic-service
    row(160, 0, Values, Bound),
    // cost/walk-2d
    row(200, 1, Tests, Bound),
    // the claim on the bounded retransmission protocol of cegispro2
    row(240, 2, Breakpoints, Bound),
    // recursion/mccarthy
    row(280, 3, Breakpoints, Bound),
    // value/running-totals-5
    row(290, 4, Breakpoints, Exact),
];

impl Family for Polynomials {
    fn name(&self) -> &'static str {
        "polynomials"
    }

    fn rows(&self) -> &'static [Row] {
        ROWS
    }

    /// A linear template with numbers needs no exact fit first: its inequalities are as cheap.
    fn suits(&self, profile: &Profile, row: &Row) -> bool {
        row.fit == Bound || profile.degree + row.extra_degree > 1 || profile.has_params
    }

    fn coefficients(&self, profile: &Profile, row: &Row) -> Vec<Coefficients> {
        let is_low = row.extra_degree < 2;
        let most = match row.fit {
            Exact if is_low => MAX_EXACT_DENOMINATOR_DEGREE,
            Bound if is_low => MAX_BOUND_DENOMINATOR_DEGREE,
            _ => 1,
        };
        let mut kinds = match profile.has_params {
            true => (1..=most).map(Coefficients::Quotients).collect(),
            false => vec![Coefficients::Numbers],
        };
        if profile.could_be_bilinear && is_low && row.fit == Bound {
            kinds.push(Coefficients::Bilinear);
        }
        kinds
    }
}
