//! The algebra and the lemmas, against plain evaluation at random points.

mod lemmas;
mod meaning;
mod operations;
mod random;
mod text;
