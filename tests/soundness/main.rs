//! The checker against the truth, on what our own search would never offer it.
//!
//! The `forger` fakes certificates, `states` has numbers computed for random `programs`, and `formulas`
//! has exact formulas derived for random programs of some `classes`. The `oracle` judges them all.
//! All is seeded, and `MEANWHILE_LONG=100` makes each test 100 times as long.

mod classes;
mod forger;
mod formulas;
mod oracle;
mod programs;
mod states;

/// The seeds of a test that by default has so many.
fn seeds(count: u64) -> std::ops::Range<u64> {
    let times = std::env::var("MEANWHILE_LONG").map_or(Ok(1), |text| text.parse());
    0..count * times.expect("MEANWHILE_LONG is a whole number")
}
