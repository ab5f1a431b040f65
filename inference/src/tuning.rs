//! The numbers that tune the search. None bears on soundness.
//!
//! Work is counted in the units of [`meanwhile_ir::Budget`], some 20 million to a second.
//! The rows of the ladder stand in their families, each with a program of `tests/programs/`.

use meanwhile_ir::Rational;

/// A fraction that can be a constant: a numerator and a denominator.
pub(crate) type Ratio = (i64, i64);

pub(crate) fn ratio((numerator, denominator): Ratio) -> Rational {
    Rational::new(numerator, denominator)
}

// Work.

/// For one stage of the search on any program. A search that fails should fail within a second or so.
pub(crate) const WORK_PER_STAGE: u64 = 24_000_000;
/// What each point of the program adds to that, so that a long program is not cut short for its length.
pub(crate) const WORK_PER_POINT: u64 = 100_000;
/// For one shape while there is no bound. It leaves most of the stage for other shapes.
pub(crate) const WORK_TO_FIND: u64 = 10_000_000;
/// For one shape once there is a bound, which the user would rather have now.
pub(crate) const WORK_TO_IMPROVE: u64 = 2_500_000;
/// For all policies of a demon together. It is lost where the best play depends on the state.
pub(crate) const WORK_FOR_POLICIES: u64 = 1_000_000;
/// For k-induction, whose terms can double in each round. It gets as much as one shape.
pub(crate) const WORK_FOR_K_INDUCTION: u64 = WORK_TO_FIND;
/// For one effort at proving one inequality. It gets as much as the shape that was solved.
pub(crate) const WORK_PER_PROOF_EFFORT: u64 = WORK_TO_FIND;
/// For asking whether a term is negative, where "perhaps" only leads to a longer way.
pub(crate) const WORK_FOR_A_GLANCE: u64 = 200_000;
/// After this share of the time limit a bound is no longer improved, to leave time for its proof.
pub(crate) const SHARE_OF_TIME_FOR_IMPROVING: f64 = 0.7;

// Facts.

/// Relations between variables that are kept at a point. Each is a hypothesis of every inequality
/// there, and the products of Handelman's theorem grow with their number.
pub(crate) const MAX_RELATIONS: usize = 12;
/// Variables in one relation. Longer ones are by-products of projection, and no bound needs them.
pub(crate) const MAX_RELATION_SIZE: usize = 4;
/// Bits of a number in a fact. Straight-line code that squares would otherwise double them each time.
pub(crate) const MAX_FACT_BITS: u64 = 200;
/// The greatest number in a congruence. Products of two must fit a word.
pub(crate) const MAX_FACT_MODULUS: i64 = 1 << 20;
/// Variables whose differences are all tried as facts, at a cost that is quadratic in their number.
pub(crate) const MAX_PAIRED: usize = 6;
/// Times that a bound is widened to a threshold before it is dropped, which makes the analysis end.
pub(crate) const MAX_WIDENINGS: usize = 7;
/// Tests of a unit whose atoms serve as thresholds. Long units would pay for each in every round.
pub(crate) const MAX_THRESHOLD_TESTS: usize = 64;
/// A loop nested deeper than this goes on from its last facts instead of starting afresh, which
/// would take time exponential in the depth.
pub(crate) const MAX_DEPTH_AFRESH: usize = 2;

// Outlines.

/// Clues kept at a point. Each branch can double them, and a template can use only a few.
pub(crate) const MAX_CLUES: usize = 48;
/// How deep calls are followed for clues. A deeper callee seldom shows in the caller's bound.
pub(crate) const MAX_CALL_DEPTH: usize = 3;

// Templates.

/// The highest degree that is tried, unless the post or a cost has a higher one already.
pub(crate) const MAX_DEGREE: usize = 5;
/// Monomials in one cell. Degree 5 in 5 variables has 252, and beyond that no system is solved in time.
pub(crate) const MAX_MONOMIALS_PER_CELL: usize = 260;
/// Parts of one monomial of the post that a template carries over: all of them for 6 factors.
pub(crate) const MAX_SUBPRODUCTS: usize = 64;
/// Base functions in one template. The lemmas between them grow with the square of their number.
pub(crate) const MAX_BASE_FUNCTIONS: usize = 4;
/// Cells at breakpoints. Every unit tries these first, so they have to be cheap.
pub(crate) const MAX_CELLS_AT_BREAKPOINTS: usize = 12;
/// Cells at tests. An inequality has up to one case for each pair of cells.
pub(crate) const MAX_CELLS_AT_TESTS: usize = 40;
/// Cells at single values, which have few unknowns each: enough for two variables of 33 values.
pub(crate) const MAX_CELLS_AT_VALUES: usize = 1100;
/// Values of one variable that get a cell each. It takes in a board of 100 squares.
pub(crate) const MAX_VALUES: i64 = 128;
/// The greatest modulus whose remainders get a cell each. It takes in dice and clocks.
pub(crate) const MAX_MODULUS: i64 = 12;
/// Cells of a template that covers a term or is a coefficient. They multiply those of the invariant.
pub(crate) const MAX_COVER_CELLS: usize = 8;
/// Monomials in each of those cells, a little under what an invariant may have.
pub(crate) const MAX_COVER_MONOMIALS: usize = 200;
/// Atoms that a template takes over from one cost. Each may double its cells.
pub(crate) const MAX_INHERITED_ATOMS: usize = 4;
/// Functions that a template takes over from the costs. Each adds a whole polynomial to every cell.
pub(crate) const MAX_INHERITED_FUNCTIONS: usize = 6;
/// Atoms that a template takes over from a claim. They stop at the limit on cells in any case.
pub(crate) const MAX_CLAIM_ATOMS: usize = 8;
/// First values of a counter that get a cell each under a claim, which does what unrolling would.
pub(crate) const MAX_HORIZON: i64 = 12;
/// Integers in the denominator of a coefficient. Its monomials multiply all the unknowns.
pub(crate) const MAX_IN_DENOMINATOR: usize = 3;
/// The degree of a denominator in `param`s for an exact fit: four successes in a row have `p^4`.
pub(crate) const MAX_EXACT_DENOMINATOR_DEGREE: usize = 4;
/// The same for a bound, where each degree multiplies Handelman's products.
pub(crate) const MAX_BOUND_DENOMINATOR_DEGREE: usize = 2;
/// How close to 0 a denominator in integers may come, when it is 1 at a typical state.
pub(crate) const LEAST_DENOMINATOR: Ratio = (1, 1 << 20);

// Rates.

/// Exponents that are tried for one unit. Each takes a pass of ET.
pub(crate) const MAX_EXPONENTS: usize = 4;
/// Monomials whose rates are sought together.
pub(crate) const MAX_MODES: usize = 16;
/// Those among them that may feed one another. A determinant takes a time that is exponential in it.
pub(crate) const MAX_COUPLED_MODES: usize = 7;
/// How far from its tests a state is taken to be typical of a round: past the steps of two dice.
pub(crate) const TYPICAL_DISTANCE: i64 = 16;
/// Rounds of a loop around a recursive call that count towards the rate of the recursion.
pub(crate) const UNROLLED_ROUNDS: usize = 8;
/// Powers in one template, each of which multiplies all its monomials. It takes in the best of n d12.
pub(crate) const MAX_POWERS: usize = 24;
/// Rates that are each tried by themselves in an inequality, before all are tried together.
pub(crate) const MAX_RATES_ALONE: usize = 3;
/// The bases that are tried in Chernoff's method. Above 2, a far tail gains and a near one loses.
pub(crate) const CHERNOFF_BASES: [Ratio; 6] = [(2, 1), (3, 2), (5, 4), (9, 8), (17, 16), (33, 32)];
/// By how much a rate that is not a fraction may be rounded: enough for `13/8` to stand for the golden ratio.
pub(crate) const RATE_TOLERANCE: Ratio = (1, 200);

// Fitting formulas to numbers.

/// For all the values that are computed. Every answer with one input that is not exact pays for it.
pub(crate) const WORK_TO_FIT: u64 = 1_200_000;
/// How far above the least input the values start, which leaves out the base cases.
pub(crate) const FIRST_FITTED_INPUT: i64 = 4;
/// The `c` of each `1/(n + c)` that a fitted formula may have. The first two also multiply `H(n)`.
pub(crate) const FITTED_POLES: [i64; 6] = [0, 1, -1, 2, 3, 4];

// Samples and objectives.

/// How far samples lie from the borders of their cell at most. The large ones decide the growth of
/// a bound and the small ones its constants. Cells that get only a few take the first.
pub(crate) const ALL_SIZES: [i64; 12] = [400, 0, 3, 1, 30, 400, 8, 2, 400, 60, 4, 400];
/// The same for samples that only have to be in general position.
pub(crate) const MODERATE_SIZES: [i64; 4] = [20, 9, 20, 2];
/// Samples below this size are the small inputs that a person would try by hand.
pub(crate) const SMALL_SIZE: i64 = 10;
/// Samples at a unit's entry, over all cells. Each costs an evaluation of every candidate.
pub(crate) const MAX_ENTRY_SAMPLES: usize = 96;
/// With more cells than this, sampling each one thoroughly would cost more than solving.
pub(crate) const MANY_CELLS: usize = 32;
/// Binary places of a function at a sample. More would lengthen every number in the simplex method.
pub(crate) const SAMPLE_BITS: u32 = 24;
/// The greatest binary exponent of a power at a sample, for the same reason.
pub(crate) const POWER_RANGE: i64 = 96;
/// How much more the entry counts than other cells, which only break its ties.
pub(crate) const ENTRY_WEIGHT: i64 = 1 << 16;
/// How much more a close cover counts than one with few and plain posts, which only breaks its ties.
pub(crate) const FIT_WEIGHT: i64 = 1 << 12;
/// Cells in which a cover is fitted. It is done for every call and shape, so it must stay small.
pub(crate) const MAX_FITTED_CELLS: usize = 16;

// Comparing candidates.

/// A smaller relative gain may come from rounding functions to [`SAMPLE_BITS`].
pub(crate) const ROUNDING_NOISE: Ratio = (1, 100_000);
/// The relative gain that is worth a longer formula to a reader.
pub(crate) const CLEAR_GAIN: Ratio = (1, 50);
/// The gain on small inputs that is worth another piece in a linear bound.
pub(crate) const GAIN_ON_SMALL_INPUTS: Ratio = (1, 10);
/// The gain somewhere for which a bound that loses elsewhere is kept too, so that the least of both is shown.
pub(crate) const RIVAL_GAIN: Ratio = (1, 5);
/// A bound that is lower by this share over all probes is taken to grow more slowly.
pub(crate) const SLOWER_GROWTH: Ratio = (1, 5);
/// Bits of the coefficient of a product. Longer ones come from the samples, and not from the program.
pub(crate) const MAX_NATURAL_BITS: u64 = 14;
/// A fraction is long if its numerator or its denominator is at least this: four digits are hard to read.
pub(crate) const LONG_NUMBER: i64 = 1000;
/// The share of a bound that short coefficients may cost at any probe. `textbook/merge-sort` needs it.
pub(crate) const PRICE_OF_BREVITY: Ratio = (1, 100);
/// The share of its range that a coefficient may use while others are still long, unless that gets it
/// a denominator of at most [`PLAIN_DENOMINATOR`]. `textbook/skip-list-height` needs it.
pub(crate) const SHARE_OF_ROOM: Ratio = (3, 4);
pub(crate) const PLAIN_DENOMINATOR: i64 = 20;
/// The coefficients of one summary that are shortened, at three systems each. With more it is long anyway.
pub(crate) const MAX_SHORTENED: usize = 8;

// Uses of summaries.

/// Summaries in one attempt. Nested loops whose branches hold loops can ask for exponentially many.
pub(crate) const MAX_MEMBERS: usize = 2000;
/// A frame with more atoms than this is never made part of a post, whose cells they would multiply.
pub(crate) const MAX_CARRIED_ATOMS: usize = 2;
/// Posts offered for one recursive call. Each that is used needs a summary of its own.
pub(crate) const MAX_POSTS: usize = 14;
/// The degree of such a post. It reaches the fourth moment.
pub(crate) const MAX_POST_DEGREE: usize = 4;
/// Summaries of one procedure in one attempt. It ends chains of posts that ask for ever new ones.
pub(crate) const MAX_JOINT_POSTS: usize = 30;
/// How far from an end of its range a threshold may start such a chain: less than the above.
pub(crate) const MAX_THRESHOLD_SHIFT: i64 = 24;
/// Posts that get an unknown coefficient in a bilinear system, which is slow to solve for many.
pub(crate) const MAX_BILINEAR_POSTS: usize = 3;
/// Variables whose potential a recursive procedure may leave behind. Each adds cells to its post.
pub(crate) const MAX_POTENTIALS: usize = 3;
/// Demonic choices of a unit whose options are tried in all combinations.
pub(crate) const MAX_CHOICES_APART: usize = 2;
/// Shapes that are tried on one policy. They reach `n*H(n)`, as `textbook/coupons-with-demon` needs.
pub(crate) const MAX_SHAPES_PER_POLICY: usize = 8;
/// Rounds of k-induction. Its allowance of work ends most tries sooner.
pub(crate) const MAX_INDUCTION_DEPTH: usize = 40;

// Lower bounds.

/// Terms that are tried as the variant, the supermartingale or the potential of a loop. Each takes
/// a pass of ET, and the first few come from the guard, where nearly all that work are found.
pub(crate) const MAX_COUNTERS: usize = 6;
/// What a counter is raised by to be a supermartingale, which keeps it above 0 after a step that
/// overshoots the guard by up to this much.
pub(crate) const OVERSHOOT: i64 = 64;
/// What stands for "some positive number" as the chance of progress or the rate of a divergence.
pub(crate) const ANY_POSITIVE: Ratio = (1, 1 << 30);
/// What a lower bound that is not exact may take beyond the work of the upper one. A person does
/// not notice it.
pub(crate) const WORK_FOR_A_SECOND_SIDE: u64 = 500_000;
/// The same for each stage of a signed mean that was not asked for. `paper/d-gambler0` needs it.
pub(crate) const WORK_FOR_AN_EXTRA: u64 = 1_000_000;
/// For one try at a variant or a witness, which should not starve the bound that it is for.
pub(crate) const WORK_TO_CONVERGE: u64 = 4_000_000;

// Simplifying terms.

/// Below this many pieces, pruning a term costs more than it saves.
pub(crate) const PIECES_WORTH_PRUNING: usize = 6;
/// Pieces that are tried against each other for merging, at a cost that is quadratic in them.
pub(crate) const MAX_MERGED: usize = 64;
/// Atoms of a term that is also tried cell by cell, at a cost that is exponential in them.
pub(crate) const MAX_PARTITIONED: usize = 6;
/// Atoms of two options whose exact maximum is taken, at a cost that is exponential in them.
pub(crate) const MAX_ATOMS_FOR_MAXIMUM: usize = 10;

// Proofs.

/// The extra degree of products and the extra splits that are tried in turn on a stubborn
/// inequality. Splits come first, since they prove facts about integers that no degree can.
pub(crate) const PROOF_EFFORTS: [(usize, usize); 6] =
    [(0, 0), (0, 1), (1, 0), (0, 3), (1, 2), (0, 6)];
/// Arguments of `H` that differ by at most this much are brought together. Each step adds a
/// denominator, and so a degree once it is cleared.
pub(crate) const MAX_UNFOLDED: i64 = 12;
/// The greatest number at which a tangent to `H` is laid. The fraction `H(16)` has seven digits.
pub(crate) const MAX_HARMONIC_ANCHOR: i64 = 16;
/// The greatest number whose `H` serves as a ceiling. The algebra writes out none beyond it.
pub(crate) const MAX_HARMONIC_CEILING: i64 = 256;
/// Powers that are compared with each other in one case. The lemmas grow with the square of it.
pub(crate) const MAX_COMPARED_POWERS: usize = 8;
/// The greatest exponent at which a power is compared with its value.
pub(crate) const MAX_POWER_ANCHOR: i64 = 12;
