//! Starts a solver so that neither it nor its children can outlive us.
//!
//! On Unix the solver joins a new process group, led by a guard: a shell that waits for the end of
//! a pipe from us and then kills the group. The pipe ends when we close it, and also when we die in
//! any way at all, `SIGKILL` included. Elsewhere only the solver itself is killed, when dropped.

use std::io;
use std::process::{Child, ChildStderr, ChildStdin, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

/// Every family that has not been dropped, for the signal handler.
static FAMILIES: Mutex<Vec<Weak<Mutex<Members>>>> = Mutex::new(Vec::new());
static HANDLE_SIGNALS: AtomicBool = AtomicBool::new(false);

/// Makes Ctrl-C and `SIGTERM` end all solver processes before they end this one.
///
/// Without it, solvers end a moment after this process. It is for programs that have no handlers
/// of their own, and does nothing until the first solver process starts.
pub fn end_solvers_on_signals() {
    HANDLE_SIGNALS.store(true, Relaxed);
}

/// A solver and whatever it has started. All of them end when this is dropped.
pub struct Family(Arc<Mutex<Members>>);

struct Members {
    solver: Child,
    guard: Option<Child>,
}

pub type Pipes = (ChildStdin, ChildStdout, ChildStderr);

impl Family {
    pub fn start(command: &mut Command) -> io::Result<(Self, Pipes)> {
        let mut families = lock(&FAMILIES);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut guard = protect(command);
        let mut solver = command.spawn().inspect_err(|_| dismiss(&mut guard))?;
        let pipes = (solver.stdin.take(), solver.stdout.take(), solver.stderr.take());
        let family = Self(Arc::new(Mutex::new(Members { solver, guard })));
        families.retain(|family| family.strong_count() > 0);
        families.push(Arc::downgrade(&family.0));
        drop(families);
        match pipes {
            (Some(input), Some(output), Some(errors)) => Ok((family, (input, output, errors))),
            _ => Err(io::ErrorKind::BrokenPipe.into()),
        }
    }

    /// How the solver ended, if it has.
    pub fn status(&self) -> Option<ExitStatus> {
        // The signal handler keeps this lock for good, so its kills are never taken for crashes.
        let _families = lock(&FAMILIES);
        lock(&self.0).solver.try_wait().ok().flatten()
    }
}

impl Drop for Family {
    fn drop(&mut self) {
        lock(&self.0).end();
    }
}

impl Members {
    fn end(&mut self) {
        dismiss(&mut self.guard);
        // These fail only if the solver is gone already.
        let _ = self.solver.kill();
        let _ = self.solver.wait();
    }
}

/// Waiting for the guard closes its pipe, upon which it kills its group.
fn dismiss(guard: &mut Option<Child>) {
    if let Some(mut guard) = guard.take() {
        let _ = guard.wait();
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Starts a guard and puts the command in its group. Without a shell, it stays in ours.
#[cfg(unix)]
fn protect(command: &mut Command) -> Option<Child> {
    use std::os::unix::process::CommandExt;

    if HANDLE_SIGNALS.swap(false, Relaxed) {
        watch_signals();
    }
    let mut guard = Command::new("/bin/sh");
    guard.args(["-c", "read _; kill -s KILL 0"]).env_clear().process_group(0);
    let guard =
        guard.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok()?;
    command.process_group(guard.id().cast_signed());
    Some(guard)
}

#[cfg(not(unix))]
fn protect(_: &mut Command) -> Option<Child> {
    None
}

/// If any of this fails, signals keep their usual effect and the guards do the rest.
#[cfg(unix)]
fn watch_signals() {
    use signal_hook::consts::{SIGINT, SIGTERM};

    let _ = std::thread::Builder::new().spawn(|| {
        let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]) else {
            return;
        };
        for signal in &mut signals {
            let families = lock(&FAMILIES);
            families.iter().filter_map(Weak::upgrade).for_each(|members| lock(&members).end());
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
}
