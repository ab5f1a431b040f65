//! Every number that tunes the search for numbers, with its reason. Work is in the units of a `Budget`.

/// The work of exploring before anything is solved. Most programs that people write are finished
/// by then, and so get an exact answer where a cut-off would give an interval.
pub const FIRST_LOOK: u64 = 100_000;

/// The work before a formula is tried for a reduced program with finitely many states: about a
/// quarter of a second. It is that of one of the looks.
pub const LONG_LOOK: u64 = 64 * FIRST_LOOK;

/// A graph that is complete after so much work is solved sooner than its program is reduced.
pub const SMALL: u64 = 20_000;

/// The work that an exact fraction is worth once the sides agree: some 50 ms. The board of Chutes
/// and Ladders needs a third of it.
pub const EXACTNESS: u64 = 1_000_000;

/// From one look at what has been explored to the next, the work grows by this factor. So all
/// looks but the last take a third of what that one does.
pub const GROWTH: u64 = 4;

/// From so many states on, each look solves them, if only to show the interval so far. Eight paths
/// count as a state.
pub const MANY_STATES: usize = 3_000_000;

/// The states that are named at once. More would let the chances of later ones go stale.
pub const BATCH: usize = 4096;

/// The paths that random runs may choose among, to see whether solving is worth while. Without a
/// limit, each of thousands of runs would go through a draw with a million outcomes.
pub const PATHS_OF_A_WALK: usize = 4_000_000;

/// A first look that takes so many times its work has met a very wide step. Solving that may take all
/// the time there is, so a formula is tried first.
pub const OVERRUN: u64 = 16;

/// Memory is taken to be full once solving is expected to fill it. An attempt then shows what solving
/// really takes, and exploring goes on if that leaves it below the first of these shares. If not, it
/// goes on to the second without solving, since the states may still end. They then need no unknowns
/// for the runs that are lost, which halves their equations.
pub const ROOMY: f64 = 0.9;
pub const STRETCHED: f64 = 2.0;

/// The share of the limit on memory that is left to the allocator, for the gaps between its blocks.
pub const SLACK: usize = 16;

/// The bytes that are left to the program itself, though no more than an eighth of a small limit.
pub const OWN_BYTES: usize = 12 << 20;

/// A state with less than this chance waits. Each later threshold is lower by the same factor.
pub const THRESHOLD: f64 = 1e-12;

/// With more paths there is no exact fraction to wait for, so the unlikely states may be left out.
pub const MANY_PATHS: usize = 100_000;

/// The states of the small graph that is tried with formulas on its frontier. It must be large
/// enough to get past the start of a game of tennis, and small enough to solve exactly.
pub const FEW_STATES: usize = 60;

/// The work for a first try at a formula for the whole program, and for those on a frontier. A
/// walk with a drift takes a tenth of the first.
pub const FIRST_FORMULA: u64 = 60_000;
pub const FIRST_RESTS: u64 = 2_000_000;

/// The work for formulas when exploring has failed.
pub const LAST_FORMULA: u64 = 40_000_000;

/// The places that get formulas at one look, and the variables whose differences are assumed of.
pub const PLACES: usize = 4;
pub const RELATED: usize = 4;

/// A variable whose values lie this close together is taken not to grow, like a flag or a phase.
pub const NARROW: i64 = 4;

/// To know that a variable is further from 0 than this seldom helps, and makes for long numbers.
pub const FAR: i64 = 1000;

/// Sweeps leave a margin that is so many binary digits below the precision that is wanted. It is
/// enough for runs of some 30,000 steps.
pub const SWEEP_DIGITS: i64 = 16;

/// Floats serve up to this many decimal digits. Beyond that, too few are left for the margin.
pub const SHORT_DIGITS: u32 = 12;

/// The most binary digits that are tried. A run that takes `2^k` steps needs `k` more than usual.
pub const MOST_DIGITS: u64 = 1 << 13;

/// The same for a search that is in a hurry, or has states left to explore.
pub const FEW_DIGITS: u64 = 512;

/// A cycle with at most so many members is eliminated in its own order, however that fills in.
pub const SMALL_CYCLE: usize = 24;

/// Finding a good order for elimination costs about as much as this many sweeps.
pub const REORDERING: usize = 300;

/// The most sweeps, where elimination needs too much memory.
pub const SWEEPS: usize = 100_000;

/// The sweeps that are made before their pace is judged.
pub const LEAST_SWEEPS: usize = 16;

/// Sweeps between two measurements of their progress.
pub const SWEEPS_IN_A_ROW: usize = 4;

/// The members of a cycle by whose changes that progress is measured.
pub const WATCHED: usize = 500;

/// The most policies that are tried for the lower guess, and for the upper one, which starts from the best.
pub const POLICIES: [usize; 2] = [1000, 24];

/// Newton's method gains at least a binary digit in each step, after this many.
pub const NEWTON_STEPS: i64 = 20;

/// The work for refuting a claim, and that for one input at which no formula says that it fails.
pub const REFUTING: u64 = 3_000_000;
pub const PROBE: u64 = 20_000;

/// The random inputs that a claim is first tried at, and the values that they are made of.
pub const SAMPLES: usize = 400;
pub const INTEGERS: [i64; 14] = [0, 1, 2, 3, 4, -1, 6, 10, -2, 30, -10, 100, 1000, 1_000_000];
pub const CHANCES: [(i64, i64); 7] =
    [(1, 2), (1, 4), (3, 4), (1, 10), (9, 10), (1, 100), (99, 100)];
