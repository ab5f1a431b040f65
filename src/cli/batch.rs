//! Works through several jobs on every core, and prints what they say in their given order.

use std::collections::BTreeMap;
use std::num::NonZero;
use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};
use std::thread;

use super::progress::Progress;
use super::status::Status;
use super::terminal::Printout;
use crate::stack::deep;

/// The address space that a worker wants for its stack and its heap.
const ROOM_PER_WORKER: usize = 512 << 20;

/// Gives the greatest status of the jobs. It breaks off if nobody takes the output any more.
pub fn in_order<Job: Sync>(
    jobs: &[Job],
    work: impl Fn(&Job, &Progress) -> Printout + Sync,
) -> ControlFlow<Status, Status> {
    let progress = match jobs.len() {
        1 => Progress::spinner(),
        files => Progress::bar(files as u64, "files"),
    };
    let queue = Mutex::new(Queue::default());
    let lock = || queue.lock().unwrap_or_else(PoisonError::into_inner);
    let take = || lock().take();
    let worker = || {
        while let Some((number, job)) = take().and_then(|n| Some((n, jobs.get(n)?))) {
            // Each call of the library would otherwise map a stack of its own.
            let printout = deep(|| work(job, &progress));
            progress.advance();
            lock().hand_in(number, printout, &progress);
        }
    };
    thread::scope(|scope| {
        for _ in 1..workers(jobs.len()) {
            // If a thread cannot be had, the others do its share.
            let _ = thread::Builder::new().spawn_scoped(scope, worker);
        }
        worker();
    });
    let Queue { status, is_closed, .. } = *lock();
    if is_closed { ControlFlow::Break(status) } else { ControlFlow::Continue(status) }
}

/// One for each core, or fewer under a cap on memory.
fn workers(jobs: usize) -> usize {
    if jobs <= 1 {
        return 1;
    }
    let have_room = |workers: &usize| {
        let mut trial = Vec::<u8>::new();
        let fits = trial.try_reserve_exact(workers.saturating_mul(ROOM_PER_WORKER)).is_ok();
        std::hint::black_box(trial);
        fits
    };
    let cores = thread::available_parallelism().map_or(1, NonZero::get);
    (2..=cores.min(jobs)).rev().find(have_room).unwrap_or(1)
}

#[derive(Default)]
struct Queue {
    taken: usize,
    printed: usize,
    /// Finished jobs that wait for an earlier one.
    waiting: BTreeMap<usize, Printout>,
    status: Status,
    is_closed: bool,
}

impl Queue {
    fn take(&mut self) -> Option<usize> {
        self.taken += 1;
        (!self.is_closed).then_some(self.taken - 1)
    }

    fn hand_in(&mut self, number: usize, printout: Printout, progress: &Progress) {
        self.waiting.insert(number, printout);
        while !self.is_closed
            && let Some(next) = self.waiting.remove(&self.printed)
        {
            let flow = progress.aside(|| next.print());
            let (ControlFlow::Break(status) | ControlFlow::Continue(status)) = flow;
            self.status = self.status.max(status);
            self.is_closed = flow.is_break();
            self.printed += 1;
        }
    }
}
