//! Asking for the next chunk's rows early. Once they are shuffled, the processor cannot guess them.

use datasets::{Examples, Targets};
use pulp::Arch;

use super::matrix::{LINE, values};

/// Once a row is under way, the processor fetches the rest of a longer one by itself.
const MOST_VALUES: usize = 4 * LINE;

/// Starts to load these rows into the cache.
pub(super) fn prefetch(arch: Arch, examples: &Examples, rows: &[u32]) {
    let (inputs, columns) = (values(&examples.inputs), examples.inputs.ncols());
    let Some(last) = columns.min(MOST_VALUES).checked_sub(1) else { return };
    for row in rows.iter().map(|&row| row as usize) {
        let inputs = &inputs[row * columns..][..=last];
        inputs.iter().step_by(LINE).for_each(|value| fetch(arch, value));
        fetch(arch, &inputs[last]);
        match &examples.targets {
            Targets::Numbers { values, .. } => fetch(arch, &values[row]),
            Targets::Classes { labels, .. } => fetch(arch, &labels[row]),
        }
    }
}

#[inline(always)]
#[cfg(target_arch = "x86_64")]
fn fetch<T>(arch: Arch, value: &T) {
    let sse = match arch {
        Arch::V3(simd) => simd.sse,
        Arch::V4(simd) => simd.sse,
        _ => return,
    };
    sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(std::ptr::from_ref(value).cast());
}

#[cfg(not(target_arch = "x86_64"))]
fn fetch<T>(_: Arch, _: &T) {}
