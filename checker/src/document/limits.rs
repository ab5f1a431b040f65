//! How large a certificate may be, and what checking it may take. `docs/certificates.md` states
//! these limits to users.

use meanwhile_ir::fuse::{self, Blown, Rating};

use super::refusal::Refusal;

/// The bytes in a certificate.
const FILE_BYTES: usize = 64 << 20;

/// The JSON values in a certificate. In memory each takes up to a hundred bytes, however short it
/// is in the file. What we write has more than 16 bytes a value, and so meets [`FILE_BYTES`] first.
const VALUES: usize = 4_000_000;

/// The bounds in a certificate. Each is checked against the whole program.
const BOUNDS: usize = 64;

/// What any check may take: a few seconds, which is about what a search allows for its own check.
const BASE: Rating = Rating { work: 400_000_000, memory: 128 << 20 };

/// What a check may take besides for each byte of the certificate, and how many bytes count. Past
/// those a file earns no more, so that even the largest is refused within seconds.
const PER_BYTE: Rating = Rating { work: 50, memory: 48 };
const COUNTED_BYTES: usize = 8 << 20;

/// The same for each point of the program. A search gets more work for a longer program too, and
/// may spend it on a short certificate: that for a chain of 2,000 `else if`s has 270 kB.
const PER_POINT: Rating = Rating { work: 500_000, memory: 16 << 10 };
const COUNTED_POINTS: usize = 10_000;

/// Runs the check of a certificate of so many bytes against a program of so many points, and gives
/// up if that takes more than their share of work or memory.
pub fn within_share<T>(
    bytes: usize,
    points: usize,
    check: impl FnOnce() -> T,
) -> Result<T, Refusal> {
    let (bytes, points) = (bytes.min(COUNTED_BYTES) as u64, points.min(COUNTED_POINTS) as u64);
    let rating = Rating {
        work: BASE.work + PER_BYTE.work * bytes + PER_POINT.work * points,
        memory: BASE.memory + PER_BYTE.memory * bytes + PER_POINT.memory * points,
    };
    fuse::guard(rating, check).map_err(|blown| {
        let amount = match blown {
            Blown::Work => format!("{} units of work", rating.work),
            Blown::Memory => format!("{} MiB of memory", rating.memory >> 20),
        };
        Refusal::Limit(format!("it needs more than the {amount} that its size allows"))
    })
}

/// Refuses a text that would take too much memory once it is parsed.
pub(super) fn admit_json(json: &str) -> Result<(), Refusal> {
    if json.len() > FILE_BYTES {
        return Err(Refusal::Limit(format!("it is larger than {} MiB", FILE_BYTES >> 20)));
    }
    // Each value but the outermost follows a comma or opens a list or an object.
    let (mut values, mut in_string, mut bytes) = (0, false, json.bytes());
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' => drop(bytes.next()),
            b'"' => in_string = !in_string,
            b',' | b'[' | b'{' if !in_string => values += 1,
            _ => {}
        }
    }
    if values > VALUES {
        return Err(Refusal::Limit(format!("it has more than {VALUES} JSON values")));
    }
    Ok(())
}

pub(super) fn admit_bounds(count: usize) -> Result<(), Refusal> {
    match count {
        0 => Err(Refusal::malformed("it has no bound")),
        1..=BOUNDS => Ok(()),
        _ => Err(Refusal::Limit(format!("it has more than {BOUNDS} bounds"))),
    }
}
