//! The results as tables in Markdown.

use std::time::Duration;

use itertools::Itertools;

use crate::families::Member;
use crate::process::Measurement;
use crate::{OUTSIDE, Run};

/// The paper's set in start-ups of z3. Each round has the time of one, of an upper bound, and of both sides.
pub fn start_ups(rounds: &[[Duration; 3]]) {
    let [z3, upper, both] =
        [0, 1, 2].map(|part| rounds.iter().map(|round| round[part]).sorted().collect_vec());
    let median = |times: &[Duration]| times[times.len() / 2];
    println!("z3 starts and answers a trivial query in {}.", time(median(&z3)));
    heading(&["the paper's set", "median", "in start-ups", "total", "in start-ups"]);
    for (label, times) in [("`--upper-only`", upper), ("both sides", both)] {
        let cells = [(median(&times), 2), (times.iter().sum(), 1)].map(|(each, digits)| {
            [time(each), format!("{:.digits$}", each.div_duration_f64(median(&z3)))]
        });
        row(&[vec![label.to_owned()], cells.concat()].concat());
    }
}

/// A row for each solver.
pub fn solvers(runs: &[Run]) {
    heading(&["solver", "programs", "bounded", "at goal", "median", "total", "peak memory"]);
    for solver in runs.iter().map(|run| run.solver).unique() {
        let runs = runs.iter().filter(|run| run.solver == solver).collect_vec();
        row(&[vec![format!("`{solver}`")], summary(&runs)].concat());
    }
}

/// How the portfolio compares with picking, for each program, its fastest member in hindsight.
pub fn race(runs: &[Run]) {
    let (mut raced, mut fastest, mut losses) = (Duration::ZERO, Duration::ZERO, 0);
    for runs in runs.chunk_by(|a, b| a.program.name == b.program.name) {
        let members = runs.iter().filter(|run| OUTSIDE.contains(&run.solver));
        let Some(race) = runs.iter().find(|run| run.solver == "portfolio") else { return };
        let Some(least) = members.clone().map(|run| run.measured.time).min() else { return };
        (raced, fastest) = (raced + race.measured.time, fastest + least);
        losses += usize::from(!race.at_goal && members.clone().any(|run| run.at_goal));
    }
    println!(
        "\nThe portfolio takes {:.2} times as long as its fastest member on each program, and misses \
         {losses} goals that a member meets.",
        raced.div_duration_f64(fastest)
    );
}

/// A row for each kind of program, with the built-in solver.
pub fn kinds(runs: &[Run]) {
    let runs = runs.iter().filter(|run| run.solver == "builtin").collect_vec();
    let columns = ["programs", "bounded", "at goal", "median", "total", "peak memory", "slowest"];
    heading(&[&["kind, with `builtin`"], &columns[..]].concat());
    for (kind, runs) in &runs.into_iter().chunk_by(|run| run.program.kind()) {
        let runs = runs.collect_vec();
        let slowest = runs.iter().max_by_key(|run| run.measured.time).expect("a chunk has a run");
        let name = slowest.program.name.trim_start_matches(&format!("{kind}/"));
        let slowest = format!("{} (`{name}`)", time(slowest.measured.time));
        row(&[vec![format!("`{kind}`")], summary(&runs), vec![slowest]].concat());
    }
}

/// A row for each family, at its two sizes.
pub fn families(pairs: &[[(Member, Measurement); 2]]) {
    heading(&["program", "time", "memory", "ten times as large", "time", "memory", "growth"]);
    for pair @ [(_, small), (_, large)] in pairs {
        let cells = pair.iter().flat_map(|(member, measured)| {
            [format!("`{member}`"), time(measured.time), memory(measured.memory)]
        });
        let growth = format!(
            "time ×{:.1}, memory ×{:.1}",
            large.time.div_duration_f64(small.time),
            large.memory as f64 / small.memory as f64
        );
        row(&cells.chain([growth]).collect_vec());
    }
}

pub fn time(time: Duration) -> String {
    match time.as_secs_f64() {
        seconds @ ..1.0 => format!("{:.1} ms", seconds * 1e3),
        seconds => format!("{seconds:.2} s"),
    }
}

fn memory(bytes: u64) -> String {
    format!("{:.1} MB", bytes as f64 / 1e6)
}

fn summary(runs: &[&Run]) -> Vec<String> {
    let times = runs.iter().map(|run| run.measured.time).sorted().collect_vec();
    vec![
        runs.len().to_string(),
        runs.iter().filter(|run| run.bounded).count().to_string(),
        runs.iter().filter(|run| run.at_goal).count().to_string(),
        time(times[times.len() / 2]),
        time(times.iter().sum()),
        memory(runs.iter().map(|run| run.measured.memory).max().unwrap_or(0)),
    ]
}

fn heading(columns: &[&str]) {
    println!("\n| {} |\n|---|{}", columns.join(" | "), "--:|".repeat(columns.len() - 1));
}

fn row(cells: &[String]) {
    println!("| {} |", cells.join(" | "));
}
