//! The machine's memory, and the share of it that trainings take turns with.

use std::path::Path;
use std::sync::{Condvar, LazyLock, Mutex, PoisonError};

/// Where the system does not say.
const ASSUMED_BYTES: usize = 16 << 30;

/// What all SVMs in training may take together: half of the machine's memory, or of the limit that
/// a container or a cluster job sets. The rest is for the data sets and the caches.
pub(crate) fn spare_bytes() -> usize {
    static TOTAL: LazyLock<Option<usize>> =
        LazyLock::new(|| total_bytes(|path| std::fs::read_to_string(path).ok()));
    TOTAL.unwrap_or(ASSUMED_BYTES) / 2
}

fn total_bytes(read: impl Fn(&Path) -> Option<String>) -> Option<usize> {
    let summary = read(Path::new("/proc/meminfo"))?;
    let line = summary.lines().find_map(|line| line.strip_prefix("MemTotal:"))?;
    let mut total = line.split_whitespace().next()?.parse::<usize>().ok()?.saturating_mul(1024);
    for line in read(Path::new("/proc/self/cgroup")).unwrap_or_default().lines() {
        let (root, group, file) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("/sys/fs/cgroup", group, "memory.max"),
            [_, "memory", group] => ("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes"),
            _ => continue,
        };
        for group in Path::new(group.trim_start_matches('/')).ancestors() {
            let limit = read(&Path::new(root).join(group).join(file));
            total = total.min(limit.and_then(|text| text.trim().parse().ok()).unwrap_or(total));
        }
    }
    Some(total)
}

/// Bytes that are lent out and come back.
pub(super) struct Allowance {
    total: usize,
    lent: Mutex<usize>,
    returned: Condvar,
}

pub(super) struct Loan<'a>(&'a Allowance, usize);

impl Allowance {
    pub fn new(total: usize) -> Self {
        Self { total, lent: Mutex::new(0), returned: Condvar::new() }
    }

    pub fn total(&self) -> usize {
        self.total
    }

    /// Waits until `bytes` are free, or all are. A thread that holds a loan must not ask again.
    pub fn borrow(&self, bytes: usize) -> Loan<'_> {
        let bytes = bytes.min(self.total);
        let lent = self.lent.lock().unwrap_or_else(PoisonError::into_inner);
        let lent = self.returned.wait_while(lent, |lent| bytes > self.total - *lent);
        *lent.unwrap_or_else(PoisonError::into_inner) += bytes;
        Loan(self, bytes)
    }
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        *self.0.lent.lock().unwrap_or_else(PoisonError::into_inner) -= self.1;
        self.0.returned.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicUsize;
    use std::sync::atomic::Ordering::SeqCst;

    use super::*;

    #[test]
    fn the_tightest_limit_of_any_enclosing_group_counts() {
        let total = |groups: &str| {
            let files = [
                ("/proc/meminfo", "MemTotal:    8 kB\nMemFree: 1 kB\n"),
                ("/proc/self/cgroup", groups),
                ("/sys/fs/cgroup/job/step/memory.max", "max\n"),
                ("/sys/fs/cgroup/job/memory.max", "5000\n"),
                ("/sys/fs/cgroup/memory/old/memory.limit_in_bytes", "3000\n"),
            ];
            total_bytes(|path| Some(files.iter().find(|file| Path::new(file.0) == path)?.1.into()))
        };
        assert_eq!(total("0::/\n"), Some(8192));
        assert_eq!(total("0::/job/step\n"), Some(5000));
        assert_eq!(total("4:cpu:/job\n3:memory:/old\n"), Some(3000));
        assert_eq!(total_bytes(|_| None), None);
    }

    #[test]
    fn loans_never_add_up_to_more_than_there_is() {
        let (allowance, held) = (&Allowance::new(10), &AtomicUsize::new(0));
        std::thread::scope(|scope| {
            for bytes in [3, 4, 5, 6, 10] {
                scope.spawn(move || {
                    for _ in 0..50 {
                        let _loan = allowance.borrow(bytes);
                        assert!(held.fetch_add(bytes, SeqCst) + bytes <= 10);
                        std::thread::yield_now();
                        held.fetch_sub(bytes, SeqCst);
                    }
                });
            }
        });
    }
}
