use std::sync::atomic::{AtomicU64, Ordering};

/// A number to key a cache on. It is above 0, and above every one that this process has had before,
/// so a cache that is handed another world cannot mistake that for the last.
pub(crate) fn next_generation() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}
