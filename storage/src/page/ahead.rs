//! Bringing parts of a page into the processor's cache before they are needed.

const CACHE_LINE: usize = 64;

/// Reads through `slice` in order, which the processor does many times faster than by jumps.
#[inline]
pub fn sweep<T>(slice: &[T], value: impl Fn(&T) -> u32) {
    let lines = slice.iter().step_by(CACHE_LINE / size_of::<T>());
    std::hint::black_box(lines.fold(0, |sum, member| sum ^ value(member)));
}

/// Starts loading the member at `index`, if there is one, and does not wait for it.
#[inline(always)]
pub fn prefetch<T>(slice: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every such processor has the instruction, and it faults at no address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(slice.as_ptr().wrapping_add(index).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (slice, index);
}
