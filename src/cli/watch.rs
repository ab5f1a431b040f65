//! `--watch`: analyses a file again whenever it is saved.
//!
//! It looks at the files by name ten times a second. Unlike the notifications of the system, that
//! works on every file system, and for editors that save by putting a new file in the old one's
//! place.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use itertools::Itertools;

use super::status::Status;
use super::terminal::Printout;

const PAUSE: Duration = Duration::from_millis(100);

/// Calls `analyze` with the numbers of the files that changed, until it breaks.
pub fn run(files: &[PathBuf], analyze: impl Fn(&[usize]) -> ControlFlow<Status, Status>) -> Status {
    let look = || files.iter().map(|file| stamp(file)).collect_vec();
    let mut analysed = look();
    let mut changed = Vec::from_iter(0..files.len());
    loop {
        if let ControlFlow::Break(status) = analyze(&changed) {
            return status;
        }
        let mut printout = Printout::default();
        let time = chrono::Local::now().format("%H:%M:%S");
        printout
            .remark(format_args!("Analysed at {time}. Watching for changes. Ctrl-C ends it.\n"));
        printout.finish();

        // A file is taken up once it has stood still for a pause, since saving takes steps.
        let mut last = look();
        changed.clear();
        while changed.is_empty() {
            std::thread::sleep(PAUSE);
            let now = look();
            changed
                .extend((0..files.len()).filter(|&n| now[n] == last[n] && now[n] != analysed[n]));
            last = now;
        }
        changed.iter().for_each(|&n| analysed[n] = last[n]);
    }
}

fn stamp(file: &Path) -> Option<(SystemTime, u64)> {
    let metadata = file.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}
