//! Programs of any size, to show how time and memory grow.

use std::fmt;

/// A way for a program to be large.
#[derive(Clone, Copy)]
pub enum Family {
    /// Procedures that each call the next. The last is recursive.
    Chain,
    /// Loops in a row.
    Loops,
    /// Independent coin flips in a row.
    Flips,
    /// The loops in a row, in Python.
    Python,
}

/// A program of a family.
#[derive(Clone, Copy)]
pub struct Member {
    pub family: Family,
    pub size: usize,
}

/// Each family at the largest size of its kind in `tests/programs/scale`, and at ten times that.
pub const PAIRS: [[Member; 2]; 4] = [
    pair(Family::Chain, 100),
    pair(Family::Loops, 100),
    pair(Family::Flips, 200),
    pair(Family::Python, 100),
];

const fn pair(family: Family, size: usize) -> [Member; 2] {
    [Member { family, size }, Member { family, size: 10 * size }]
}

impl Member {
    /// The name of its file, which says what language it is in.
    pub fn file_name(self) -> String {
        format!("{self}.{}", if matches!(self.family, Family::Python) { "py" } else { "pw" })
    }

    /// The program.
    pub fn text(self) -> String {
        let size = self.size;
        let parts = |count, part: fn(usize) -> String| (0..count).map(part).collect::<String>();
        match self.family {
            Family::Chain => format!(
                "{}def stage{size}(n):\n  if (n <= 0) {{ return 0 }}\n  \
                 return stage{size}(n - 1) + Bernoulli(1/2)\n",
                parts(size - 1, stage)
            ),
            Family::Loops => format!("def main(n):\n  var i\n{}", parts(size, retry_loop)),
            Family::Flips => format!(
                "def main(x):\n  var score := max(x, 0)\n{}  return score\n",
                parts(size, flip)
            ),
            Family::Python => format!(
                "import random\n\ndef main(n: int) -> int:\n    tries = 0\n{}    return tries\n",
                parts(size, python_loop)
            ),
        }
    }
}

fn stage(index: usize) -> String {
    let (this, next, odds) = (index + 1, index + 2, ["1/2", "1/3", "1/4"][index % 3]);
    format!(
        "def stage{this}(n):\n  var r := stage{next}(n)\n  \
         if (Bernoulli({odds})) {{ r += 1 }}\n  return r\n"
    )
}

fn retry_loop(index: usize) -> String {
    let odds = ["1/2", "2/3", "3/4", "1/3"][index % 4];
    format!("  i := 0\n  while (i < n) {{ i += Bernoulli({odds}); tick(1) }}\n")
}

fn python_loop(index: usize) -> String {
    let odds = ["0.5", "0.8", "0.75", "0.25"][index % 4];
    format!(
        "    i = 0\n    while i < n:\n        tries += 1\n        \
         if random.random() < {odds}:\n            i += 1\n"
    )
}

fn flip(index: usize) -> String {
    let (odds, gain) = (["1/2", "1/3", "3/4", "1/5"][index % 4], index % 3 + 1);
    format!("  if (Bernoulli({odds})) {{ score += {gain} }}\n")
}

impl fmt::Display for Member {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = match self.family {
            Family::Chain => "chain",
            Family::Loops => "loops",
            Family::Flips => "flips",
            Family::Python => "python",
        };
        write!(f, "{name}-{}", self.size)
    }
}
