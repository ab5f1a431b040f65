//! Tests of the search: a program goes in as text, and what a stage makes of it comes out as text.
//!
//! `UPDATE_EXPECT=1 cargo test -p meanwhile-inference` rewrites the expected texts. Read the diff.

mod facts;
mod families;
mod outline;
mod search;
mod simplify;
mod support;
mod templates;
