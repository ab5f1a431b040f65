//! The allocator of the command: a pool of small blocks in front of the system's allocator.
//!
//! An analysis makes and drops a small list for nearly every step of its algebra, and the system's
//! allocator takes a fifth of its time. Here a freed block goes on a list of the thread that frees it,
//! with no lock and no merging. The pool has a fixed size, so no pattern of use can waste more than that.
//!
//! mimalloc and jemalloc would do as well, but they need a C compiler to build.

#![expect(unsafe_code, reason = "an allocator deals in raw memory")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::{Cell, UnsafeCell};
use std::mem::MaybeUninit;
use std::ptr::{self, NonNull};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Every block is aligned to this, and its size is a multiple of it.
const GRAIN: usize = 16;
const LARGEST_BLOCK: usize = 2048;
const POOL_BYTES: usize = 4 << 20;

/// Takes small blocks from the pool while it lasts, and all others from the system.
pub struct Pooled;

#[repr(align(16))]
struct Pool(UnsafeCell<MaybeUninit<[u8; POOL_BYTES]>>);

// SAFETY: `USED` gives each part of the pool out once, and from then on it has one owner at a time.
unsafe impl Sync for Pool {}

static POOL: Pool = Pool(UnsafeCell::new(MaybeUninit::uninit()));
static USED: AtomicUsize = AtomicUsize::new(0);

/// A free block, which holds the next one of its size.
struct Free(Option<NonNull<Free>>);

thread_local! {
    /// The first free block of each size in grains. Having no destructor, it lasts as long as its thread.
    static FREE: [Cell<Option<NonNull<Free>>>; LARGEST_BLOCK / GRAIN + 1] =
        const { [const { Cell::new(None) }; _] };
}

fn grains(size: usize) -> usize {
    size.div_ceil(GRAIN)
}

fn is_pooled(block: *mut u8) -> bool {
    block.addr().wrapping_sub(POOL.0.get().addr()) < POOL_BYTES
}

fn fits_a_block(layout: Layout) -> bool {
    layout.size() <= LARGEST_BLOCK && layout.align() <= GRAIN
}

/// A block that was never in use, or one of the system's if the pool is used up.
///
/// # Safety
/// As for [`GlobalAlloc::alloc`].
#[inline(never)]
unsafe fn fresh(layout: Layout) -> *mut u8 {
    let size = grains(layout.size()) * GRAIN;
    let advance = |used: usize| Some(used + size).filter(|end| *end <= POOL_BYTES);
    match fits_a_block(layout).then(|| USED.try_update(Relaxed, Relaxed, advance)) {
        Some(Ok(start)) => POOL.0.get().cast::<u8>().wrapping_add(start),
        // SAFETY: the caller's duties are those that the system asks for.
        _ => unsafe { System.alloc(layout) },
    }
}

// SAFETY: a block of the pool is aligned to a grain and is as long as its layout. It is either in use or
// on one list, for its size. Any other block is the system's, and goes back there with the same layout.
unsafe impl GlobalAlloc for Pooled {
    #[inline(never)]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let reused = fits_a_block(layout).then(|| {
            FREE.with(|free| {
                let first = &free[grains(layout.size())];
                // SAFETY: `dealloc` wrote a `Free` into each block on a list.
                first.replace(unsafe { first.get()?.read().0 })
            })
        });
        // SAFETY: the caller's duties are passed on.
        reused.flatten().map_or_else(|| unsafe { fresh(layout) }, |block| block.as_ptr().cast())
    }

    #[inline(never)]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if !is_pooled(block) {
            // SAFETY: the block came from the system.
            return unsafe { System.dealloc(block, layout) };
        }
        // The caller's pointer may be good only for the bytes of its layout.
        let block = POOL.0.get().with_addr(block.addr()).cast::<Free>();
        let next = FREE.with(|free| free[grains(layout.size())].replace(NonNull::new(block)));
        // SAFETY: the caller has given the block up, and a grain has room for a pointer.
        unsafe { block.write(Free(next)) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's duties are passed on. The system gets large zeroed blocks for free.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's duties are passed on, and include that the new layout is valid. Two
        // blocks in use do not overlap.
        unsafe {
            if !is_pooled(block) {
                return System.realloc(block, layout, size);
            }
            let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            if !moved.is_null() {
                ptr::copy_nonoverlapping(block, moved, size.min(layout.size()));
                self.dealloc(block, layout);
            }
            moved
        }
    }
}

#[cfg(test)]
mod tests {
    use std::thread;

    use rand::{Rng, SeedableRng};
    use rand_pcg::Pcg32;

    use super::*;

    /// The tests of the command run on its allocator, so plain vectors put it through its paces.
    #[test]
    fn blocks_keep_their_bytes_across_threads_and_past_the_end_of_the_pool() {
        let churn = |mut blocks: Vec<Vec<u8>>, seed| {
            let mut random = Pcg32::seed_from_u64(seed);
            for _ in 0..20_000 {
                let index = random.random_range(0..blocks.len());
                let (block, size) = (&mut blocks[index], random.random_range(0..3000));
                assert!(block.iter().all(|byte| *byte == index as u8));
                block.resize(size, index as u8);
                block.shrink_to_fit();
            }
            blocks
        };
        let mut heaps = [vec![Vec::new(); 4000], vec![Vec::new(); 4000]];
        for round in 0..3 {
            let threads = heaps.map(|blocks| thread::spawn(move || churn(blocks, round)));
            heaps = threads.map(|thread| thread.join().unwrap());
        }
        assert!(USED.load(Relaxed) > POOL_BYTES - LARGEST_BLOCK);
    }

    #[test]
    fn a_wide_alignment_is_kept() {
        #[repr(align(256))]
        struct Wide(u8);
        let boxes = Vec::from_iter((0..9).map(|byte| Box::new(Wide(byte))));
        assert!(boxes.iter().all(|wide| ptr::from_ref(&wide.0).addr() % 256 == 0));
    }
}
