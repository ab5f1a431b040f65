//! The algebra and the lemmas, against plain evaluation at random points.

mod lemmas;
mod meaning;
mod operations;
mod powers;
mod random;
mod text;
