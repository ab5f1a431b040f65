//! The rungs of the ladder: which templates are tried, and in which order.

use crate::templates::{Functions, Pieces, Shape};

pub(super) const MAX_DEGREE: usize = 5;
const MAX_SCALE_DEGREE: usize = 4;

/// What a template is made of.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Polynomial,
    /// Polynomials over a denominator that reads only what does not change.
    Quotient,
    Harmonic,
    Reciprocal,
    Logarithmic,
}

const EXACT: bool = true;
const SLACK: bool = false;

/// Each step is how far the degree is above the least that can work, the pieces, the kind, and
/// whether only a solution without slack is sought.
const STEPS: [(usize, Pieces, Kind, bool); 30] = [
    (0, Pieces::Bends, Kind::Polynomial, EXACT),
    (0, Pieces::Bends, Kind::Polynomial, SLACK),
    (1, Pieces::Bends, Kind::Polynomial, EXACT),
    (0, Pieces::Bends, Kind::Quotient, EXACT),
    (0, Pieces::Bends, Kind::Harmonic, EXACT),
    (1, Pieces::Bends, Kind::Harmonic, EXACT),
    (0, Pieces::Bends, Kind::Logarithmic, SLACK),
    (0, Pieces::Tests, Kind::Polynomial, EXACT),
    (0, Pieces::Tests, Kind::Polynomial, SLACK),
    (1, Pieces::Bends, Kind::Polynomial, SLACK),
    (0, Pieces::Bends, Kind::Reciprocal, EXACT),
    (2, Pieces::Bends, Kind::Harmonic, EXACT),
    (1, Pieces::Bends, Kind::Reciprocal, EXACT),
    (1, Pieces::Tests, Kind::Harmonic, EXACT),
    (0, Pieces::Values, Kind::Polynomial, EXACT),
    (0, Pieces::Values, Kind::Polynomial, SLACK),
    (0, Pieces::Bends, Kind::Harmonic, SLACK),
    (0, Pieces::Bends, Kind::Quotient, SLACK),
    (1, Pieces::Bends, Kind::Logarithmic, SLACK),
    (1, Pieces::Tests, Kind::Polynomial, SLACK),
    (1, Pieces::Bends, Kind::Harmonic, SLACK),
    (0, Pieces::Tests, Kind::Logarithmic, SLACK),
    (2, Pieces::Bends, Kind::Polynomial, EXACT),
    (2, Pieces::Bends, Kind::Polynomial, SLACK),
    (1, Pieces::Values, Kind::Polynomial, SLACK),
    (2, Pieces::Tests, Kind::Polynomial, SLACK),
    (3, Pieces::Bends, Kind::Polynomial, EXACT),
    (3, Pieces::Bends, Kind::Polynomial, SLACK),
    (4, Pieces::Bends, Kind::Polynomial, EXACT),
    (4, Pieces::Bends, Kind::Polynomial, SLACK),
];

/// How one attempt guesses.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Rung {
    pub(super) shape: Shape,
    /// The coefficients are quotients of polynomials of this degree, in the quantities that the
    /// probabilities depend on and that do not change.
    pub(super) scale: usize,
    /// Whether a recursive call's summaries may have unknown coefficients.
    pub(super) bilinear: bool,
}

/// Which kinds of rung a unit has any use for.
#[derive(Debug, Clone, Copy)]
pub(super) struct Needs {
    /// The least degree that can work.
    pub(super) degree: usize,
    /// A probability has an integer in its denominator, or is one's multiple.
    pub(super) denominators: bool,
    /// Something shrinks or grows by a factor.
    pub(super) scales: bool,
    /// A `param` matters.
    pub(super) params: bool,
    /// An integer that does not change steers the unit.
    pub(super) steady_integers: bool,
    /// A probability depends on the state.
    pub(super) varying_odds: bool,
    /// A coefficient of a recursive call had to be guessed.
    pub(super) bilinear: bool,
    /// A template stands for a demonic choice, so there is hardly a solution without slack.
    pub(super) demons: bool,
}

impl Rung {
    pub(super) const FIRST: Self = Self {
        shape: Shape { degree: 1, pieces: Pieces::Bends, functions: Functions::None, exact: false },
        scale: 0,
        bilinear: false,
    };

    /// The rungs in order: cheap ones and those that give simple bounds come first.
    pub(super) fn ladder(needs: Needs) -> Vec<Self> {
        let mut rungs = Vec::new();
        for (above, pieces, kind, exact) in STEPS {
            let (functions, useful) = match kind {
                Kind::Polynomial => (Functions::None, true),
                Kind::Quotient => (Functions::None, needs.steady_integers && !needs.params),
                Kind::Harmonic => (Functions::Harmonic, needs.denominators),
                Kind::Reciprocal => (Functions::Inverses, needs.denominators),
                Kind::Logarithmic => (Functions::Logarithms, needs.scales),
            };
            let shape = Shape { degree: needs.degree + above, pieces, functions, exact };
            let scales = match (kind, needs.params) {
                (Kind::Polynomial, true) if exact && above < 2 => 1..=MAX_SCALE_DEGREE,
                (Kind::Polynomial, true) if above < 2 => 1..=2,
                (Kind::Quotient, _) if exact && needs.varying_odds => 1..=2,
                (Kind::Quotient, _) | (_, true) => 1..=1,
                _ => 0..=0,
            };
            // Among linear templates, the one that may have slack is as cheap as the exact one.
            let covered = kind == Kind::Polynomial && exact && shape.degree == 1 && !needs.params;
            let wasted = (kind == Kind::Quotient && !exact && !needs.varying_odds)
                || (exact && needs.demons && functions != Functions::None);
            if useful && !covered && !wasted && (above == 0 || shape.degree <= MAX_DEGREE) {
                rungs.extend(scales.map(|scale| Self { shape, scale, bilinear: false }));
                let bilinear = needs.bilinear && above < 2 && kind == Kind::Polynomial && !exact;
                rungs.extend(bilinear.then_some(Self { shape, scale: 0, bilinear }));
            }
        }
        rungs
    }

    /// The rung in a few words.
    pub(super) fn describe(&self) -> String {
        let pieces = match self.shape.pieces {
            Pieces::Bends => "",
            Pieces::Tests => ", in pieces by its tests",
            Pieces::Values => ", in pieces by values",
        };
        let functions =
            self.shape.functions.name().map_or(String::new(), |name| format!(", with {name}"));
        let scale = if self.scale > 0 {
            format!(", over a denominator of degree {}", self.scale)
        } else {
            String::new()
        };
        let bilinear = if self.bilinear { ", bilinear" } else { "" };
        let exact = if self.shape.exact { ", without slack" } else { "" };
        format!("degree {}{pieces}{functions}{scale}{bilinear}{exact}", self.shape.degree)
    }

    /// What trying these rungs amounts to, as a clause.
    pub(super) fn summarise(tried: &[Self]) -> String {
        let degree = tried.iter().map(|rung| rung.shape.degree).max().unwrap_or(1);
        let mut kinds = vec![format!("piecewise polynomials up to degree {degree}")];
        for functions in [Functions::Harmonic, Functions::Logarithms, Functions::Inverses] {
            let used = tried.iter().any(|rung| rung.shape.functions == functions);
            kinds.extend(functions.name().filter(|_| used).map(str::to_owned));
        }
        kinds.extend(tried.iter().any(|rung| rung.scale > 0).then(|| "quotients".to_owned()));
        format!("no template fits ({})", kinds.join(", "))
    }
}

impl Functions {
    fn name(self) -> Option<&'static str> {
        match self {
            Self::None => None,
            Self::Harmonic => Some("harmonic numbers"),
            Self::Logarithms => Some("logarithms"),
            Self::Inverses => Some("reciprocals"),
        }
    }
}
