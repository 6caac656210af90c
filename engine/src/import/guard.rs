//! Turns the panic of someone else's decoder into an error.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

use super::Problem;

/// How the threads of the IFC library are named. Their panics are passed on to the caller's.
const DECODING_THREADS: &str = "ifc-lite";

thread_local!(static IS_DECODING: Cell<bool> = const { Cell::new(false) });

/// Whether this thread is in a decoder of pictures, Draco or IFC, whose panic becomes an error or a fault.
///
/// The library never changes the panic hook. A program's own can ask this, to keep such panics quiet.
///
/// ```
/// let report = std::panic::take_hook();
/// std::panic::set_hook(Box::new(move |panic| {
///     if !viewcone::is_in_decoder() {
///         report(panic);
///     }
/// }));
/// ```
pub fn is_in_decoder() -> bool {
    IS_DECODING.get() || std::thread::current().name().is_some_and(|name| name.starts_with(DECODING_THREADS))
}

/// Nothing that `decode` may have left half changed must be used after an error.
pub(super) fn guarded<T>(decode: impl FnOnce() -> Result<T, Problem>) -> Result<T, Problem> {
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

    #[test]
    fn only_a_decoder_is_said_to_be_one() {
        assert_eq!(guarded(|| Ok(is_in_decoder())), Ok(true));
        assert!(guarded::<()>(|| panic!("damaged")).is_err());
        assert!(!is_in_decoder());
        #[cfg(feature = "ifc")]
        assert!(ifc_lite_processing::run_on_geometry_pool(is_in_decoder).unwrap());
    }
}
