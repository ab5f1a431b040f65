//! The rungs of the ladder: which templates are tried, and in which order.

use crate::templates::{Functions, Pieces, Shape};

pub(super) const MAX_DEGREE: usize = 5;
const MAX_SCALE_DEGREE: usize = 3;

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
    /// A probability depends on the state.
    pub(super) denominators: bool,
    /// Something shrinks or grows by a factor.
    pub(super) scales: bool,
    /// A `param` matters.
    pub(super) params: bool,
    /// A probability depends on an integer that does not change.
    pub(super) steady_integers: bool,
    /// A coefficient of a recursive call had to be guessed.
    pub(super) bilinear: bool,
}

impl Rung {
    pub(super) const FIRST: Self = Self {
        shape: Shape { degree: 1, pieces: Pieces::Bends, functions: Functions::None, exact: false },
        scale: 0,
        bilinear: false,
    };

    /// The rungs in order: cheap ones and those that give simple bounds come first.
    pub(super) fn ladder(needs: Needs) -> Vec<Self> {
        use {Functions as F, Pieces as P};
        // How far the degree is above the least, the pieces, the functions, and whether exact.
        let steps = [
            (0, P::Bends, F::None, false),
            (0, P::Bends, F::Harmonic, true),
            (0, P::Bends, F::None, true),
            (0, P::Bends, F::Logarithms, false),
            (0, P::Tests, F::None, false),
            (1, P::Bends, F::None, false),
            (0, P::Bends, F::Inverses, true),
            (1, P::Bends, F::Harmonic, true),
            (0, P::Tests, F::Harmonic, true),
            (0, P::Values, F::None, false),
            (0, P::Bends, F::Harmonic, false),
            (1, P::Bends, F::Logarithms, false),
            (1, P::Tests, F::None, false),
            (1, P::Bends, F::Harmonic, false),
            (0, P::Tests, F::Logarithms, false),
            (2, P::Bends, F::None, false),
            (1, P::Values, F::None, false),
            (2, P::Tests, F::None, false),
            (3, P::Bends, F::None, false),
            (4, P::Bends, F::None, false),
        ];
        let mut rungs = Vec::new();
        for (above, pieces, functions, exact) in steps {
            let shape = Shape { degree: needs.degree + above, pieces, functions, exact };
            let useful = match functions {
                F::None => !exact || (needs.steady_integers && !needs.params),
                F::Harmonic | F::Inverses => needs.denominators,
                F::Logarithms => needs.scales,
            };
            if !useful || (above > 0 && shape.degree > MAX_DEGREE) {
                continue;
            }
            let scales = match functions {
                F::None if needs.params && above < 2 => 1..=MAX_SCALE_DEGREE,
                _ if needs.params => 1..=1,
                F::None if exact => 1..=2,
                F::None if needs.steady_integers && (above, pieces) == (1, P::Tests) => {
                    let shape = Shape { degree: needs.degree, pieces: P::Bends, ..shape };
                    rungs.push(Self { shape, scale: 1, bilinear: false });
                    0..=0
                }
                _ => 0..=0,
            };
            rungs.extend(scales.map(|scale| Self { shape, scale, bilinear: false }));
            if needs.bilinear && above < 2 && functions == F::None && !exact {
                rungs.push(Self { shape, scale: 0, bilinear: true });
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
