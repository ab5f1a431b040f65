//! Keeps of a value only what the program can tell.
//!
//! | file | keeps |
//! |---|---|
//! | `draws` | of a uniform draw, the piece of its range that it falls in |
//! | `cards` | of the cards of a deck, what is asked of them |
//! | `chains` | of the lists in a list, their lengths |

mod cards;
mod chains;
mod draws;

pub use cards::of_cards;
pub use chains::of_chains;
pub use draws::of_draws;
