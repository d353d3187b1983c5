//! Numbers that start on a cache line, so that no vector straddles two.

use std::ops::{Deref, DerefMut};

/// The numbers in a cache line and in the widest vector. Kernels take whole lines only.
pub(super) const LINE: usize = 8;

#[derive(Default)]
pub(super) struct Aligned {
    values: Vec<f64>,
    start: usize,
}

impl Aligned {
    pub fn filled(len: usize, value: f64) -> Self {
        let mut aligned = Self::default();
        aligned.reserve(len);
        aligned.values.resize(aligned.start + len, value);
        aligned
    }

    /// Makes room for `capacity` numbers without touching it. The present ones may be lost.
    pub fn reserve(&mut self, capacity: usize) {
        if self.start + capacity > self.values.capacity() {
            self.values = Vec::new();
            self.values.reserve_exact(capacity + LINE);
            self.start = self.values.as_ptr().align_offset(LINE * size_of::<f64>()).min(LINE);
            self.values.resize(self.start, 0.0);
        }
    }

    /// Appends zeros up to `len`. The numbers are kept if that much was reserved.
    pub fn grow(&mut self, len: usize) {
        if len > self.len() {
            self.reserve(len);
            self.values.resize(self.start + len, 0.0);
        }
    }
}

impl Deref for Aligned {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.values[self.start..]
    }
}

impl DerefMut for Aligned {
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.values[self.start..]
    }
}
