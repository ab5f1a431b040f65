//! Limits on time and memory, a number of digits and a choice of reductions, as people write them.

use std::time::Duration;

use itertools::Itertools;
use meanwhile_frontend::Reduction;

use super::Computer;

/// Reads a size in MiB or GiB, such as `500M` or `8G`, and gives its bytes.
pub fn parse_size(text: &str) -> Result<usize, &'static str> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = match &*unit.to_lowercase() {
        "m" | "mb" | "mib" => Some(f64::from(1 << 20)),
        "g" | "gb" | "gib" => Some(f64::from(1 << 30)),
        _ => None,
    };
    let size = number.trim().parse::<f64>().ok().zip(unit).map(|(number, unit)| number * unit);
    let size = size.filter(|size| *size >= f64::from(1 << 20));
    size.map(|size| size as usize).ok_or("expected a size of at least 1M, such as `500M` or `8G`")
}

/// Reads a number of seconds above 0.
pub fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds: &f64| *seconds > 0.0);
    let seconds = seconds.ok_or("expected a number of seconds above 0, such as `2.5`")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

/// Reads a number of digits that a [`Computer`] can be asked for.
pub fn parse_digits(text: &str) -> Result<u32, String> {
    let count = text.parse().ok().filter(|count| *count <= Computer::MOST_DIGITS);
    count.ok_or_else(|| format!("expected a whole number up to {}", Computer::MOST_DIGITS))
}

/// Reads `none`, `all`, or names with commas between them, for [`Question::reductions`](crate::Question::reductions).
pub fn parse_reductions(text: &str) -> Result<Vec<String>, String> {
    let all = || Reduction::ALL.into_iter().map(|reduction| reduction.name().to_owned());
    let known = |name: &str| all().find(|own| own == name.trim());
    match text {
        "none" => Ok(Vec::new()),
        "all" => Ok(all().collect()),
        _ => (text.split(',').map(known).collect::<Option<_>>())
            .ok_or_else(|| format!("expected `none`, `all`, or some of {}", all().join(", "))),
    }
}
