//! How large an input may be. Past a limit comes an error that names it, with the words "the
//! limit of".
//!
//! Together the limits keep reading quick, and bound the depth of what later stages recurse over.

/// The bytes in a file, or in the text of an option.
pub const FILE_BYTES: usize = 2 << 20;

/// The bytes in a notebook, which holds its pictures too. Its code counts as a file.
pub const NOTEBOOK_BYTES: usize = 64 << 20;

/// Blocks, parentheses, brackets and prefix operators inside one another.
pub const NESTING: usize = 200;

/// Operators applied to the results of one another, as in `x div 2 div 2`. A sum, a product or
/// a row of `&&` or `||` counts once, however long it is.
pub const HEIGHT: usize = 1_000;

/// The arms of `else if` and `<>` chains that lie on the way to a statement.
pub const ARMS: usize = 2_000;

/// The `continue`s in a loop and the loops around it. Each puts what follows it one block deeper.
pub const CONTINUES: usize = 200;

/// The parts of one condition that must be decided one by one, since they have effects.
pub const CONDITION_PARTS: usize = 100;

/// The digits of a number, whether written or computed from constants.
pub const DIGITS: usize = 5_000;

/// A constant exponent.
pub const EXPONENT: u32 = 10_000;

/// The work that is not proportional to the text: terms made by expanding `const`s and by
/// repeating operands, and arithmetic on long constants.
pub const GROWTH: usize = 1_000_000;

/// The errors, or the warnings, reported for one text.
pub const MESSAGES: usize = 20;

/// The steps of reading a Python file, in all passes together.
pub const PYTHON_WORK: usize = 3_000_000;

/// The bytes in the arguments that are given to the entry of a Python file.
pub const ARGUMENT_BYTES: usize = 20_000;
