//! Shows an estimate on a terminal while long work goes on.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use meanwhile::Source;
use meanwhile::ask::{Answer, Request};
use meanwhile::render;
use meanwhile::solver::Budget;

use super::progress::Progress;
use super::terminal::Printout;

/// Work that is over sooner gets no preview.
const PATIENCE: Duration = Duration::from_secs(1);

/// Does the work. If that keeps somebody waiting with no end in sight, a second thread shows what is
/// quickly known about the request.
pub fn during(
    request: &Request,
    source: &Source,
    progress: &Progress,
    work: impl FnOnce() -> Answer,
) -> Answer {
    if !progress.is_watched() || request.has_a_time_limit() {
        return work();
    }
    let (budget, (working, is_over)) = (&Budget::unlimited(), mpsc::channel::<()>());
    let preview = move || {
        if is_over.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout)
            && let Some(preview) = request.preview(source, budget)
            && budget.check_clock().is_ok()
        {
            let mut printout = Printout::default();
            printout.remark(render::styled_preview(&preview, true));
            progress.aside(|| printout.finish());
        }
    };
    thread::scope(|scope| {
        // Without the thread there is no preview, which does no harm.
        let _ = thread::Builder::new().spawn_scoped(scope, preview);
        let answer = work();
        budget.cancel();
        drop(working);
        answer
    })
}
