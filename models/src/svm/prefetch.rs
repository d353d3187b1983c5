//! Asking early for memory that is read in runs too short for the processor to guess in time.

/// The bytes in a cache line.
const LINE_BYTES: usize = 64;

/// A loop asks this many bytes ahead of where it reads.
const LEAD_BYTES: usize = 1024;

/// Starts to load the beginning of `values`, as far as [`fetch_ahead`] would leave out.
#[inline(always)]
pub(super) fn fetch_start<T>(values: &[T]) {
    for offset in (0..size_of_val(values).min(LEAD_BYTES)).step_by(LINE_BYTES) {
        fetch(values.as_ptr().wrapping_byte_add(offset));
    }
}

/// Starts to load what a loop will read some time after `current`.
#[inline(always)]
pub(super) fn fetch_ahead<T: ?Sized>(current: &T) {
    let start = std::ptr::from_ref(current).cast::<u8>();
    for offset in (0..size_of_val(current)).step_by(LINE_BYTES) {
        fetch(start.wrapping_add(LEAD_BYTES + offset));
    }
}

/// A hint, which does no harm at an invalid address.
#[inline(always)]
#[cfg(target_arch = "x86_64")]
fn fetch<T>(address: *const T) {
    if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
        sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
}

#[cfg(not(target_arch = "x86_64"))]
fn fetch<T>(_: *const T) {}
