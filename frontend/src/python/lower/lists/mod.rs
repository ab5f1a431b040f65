//! Collections: lists, tuples, sets, dicts, strings as sequences, and numpy's arrays.
//!
//! One whose length is fixed and that nothing changes is a row of values, which the reader handles
//! itself. Any other is stored, and keeps only what is asked of it: a list that is only counted is
//! a counter, and one whose order is never used is kept sorted.
//!
//! | file | job |
//! |---|---|
//! | `storage` | the variables and arrays of a stored collection |
//! | `growth` | making collections, and adding to them |
//! | `tallies` | sums, counts and extremes |
//! | `symmetry` | sets and rows of flags that a counter can stand for |
//! | `access`, `tables`, `slices` | elements, by index or key |
//! | `walks`, `generators` | going through a collection or a comprehension |
//! | `order` | sorting and shuffling |

mod access;
mod generators;
mod growth;
mod order;
mod slices;
mod storage;
mod symmetry;
mod tables;
mod tallies;
mod walks;
