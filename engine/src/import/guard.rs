//! Turns the panic of someone else's decoder into an error.

use std::panic::{self, AssertUnwindSafe};

use super::Problem;

/// Nothing that `decode` may have left half changed must be used after an error.
///
/// The panic hook is the host's, so it is left alone, and hears of the panic as of any other.
pub(super) fn guarded<T>(decode: impl FnOnce() -> Result<T, Problem>) -> Result<T, Problem> {
    panic::catch_unwind(AssertUnwindSafe(decode)).unwrap_or_else(|cause| {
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
