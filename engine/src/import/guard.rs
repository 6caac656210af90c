//! Turns the panic of someone else's decoder into an error.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use super::Problem;

/// How the threads of the IFC library are named. Their panics are passed on to the caller's.
const DECODING_THREADS: &str = "ifc-lite";

thread_local!(static IS_DECODING: Cell<bool> = const { Cell::new(false) });

/// Nothing that `decode` may have left half changed must be used after an error.
pub(super) fn guarded<T>(decode: impl FnOnce() -> Result<T, Problem>) -> Result<T, Problem> {
    static QUIETENED: Once = Once::new();
    QUIETENED.call_once(|| {
        // The hook that was there still hears of every other panic.
        let others = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            let is_helper = std::thread::current().name().is_some_and(|name| name.starts_with(DECODING_THREADS));
            if !(is_helper || IS_DECODING.get()) {
                others(info);
            }
        }));
    });
    let was_decoding = IS_DECODING.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(decode));
    IS_DECODING.set(was_decoding);
    outcome.unwrap_or_else(|cause| {
        let words = cause.downcast_ref::<String>().map(String::as_str).or(cause.downcast_ref::<&str>().copied());
        Err(Problem::new(format!("it is damaged, and its decoder gave up ({})", words.unwrap_or("with no reason"))))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error_with_its_words() {
        let problem = guarded::<()>(|| panic!("index {} is out of range", 7)).unwrap_err();
        assert!(problem.to_string().contains("index 7 is out of range"));
        assert_eq!(guarded(|| Ok(1)), Ok(1));
    }
}
