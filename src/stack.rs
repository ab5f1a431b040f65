//! Room for recursion.
//!
//! Every stage recurses as deep as the program nests or its calls chain, which the limits on
//! input keep finite but far beyond an ordinary stack. So the work moves to a stack of its own, on
//! the same thread. Only the pages that it touches cost memory.

/// WebAssembly has only the stack that the browser gives it, and throws an exception at its end.
#[cfg(target_family = "wasm")]
pub(crate) fn deep<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// Runs `work` on a large stack. Calls inside one another share it.
#[cfg(not(target_family = "wasm"))]
pub(crate) fn deep<T>(work: impl FnOnce() -> T) -> T {
    const LARGEST: usize = 256 << 20;
    const SMALLEST: usize = 8 << 20;

    /// Whether a stack of this size leaves twice as much for the heap, should there be a cap.
    fn is_affordable(size: usize) -> bool {
        let mut trial = Vec::<u8>::new();
        let fits = trial.try_reserve_exact(3 * size).is_ok();
        std::hint::black_box(trial);
        fits
    }

    if stacker::remaining_stack().is_some_and(|room| room > SMALLEST) {
        return work();
    }
    let sizes = std::iter::successors(Some(LARGEST), |size| Some(size / 2));
    match sizes.take_while(|size| *size >= SMALLEST).find(|size| is_affordable(*size)) {
        Some(size) => stacker::grow(size, work),
        None => work(),
    }
}
