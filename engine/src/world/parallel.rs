//! Spreading the work of a build over threads.
//!
//! Work is cut into pieces by its size alone, and their results are joined in order, so a world
//! comes out the same on any number of threads.

use crate::jobs::Workers;

/// Fewer triangles, objects and cells than this take a few milliseconds, and are not worth starting threads for.
const LEAST_FOR_THREADS: usize = 32_768;

/// Threads for a build of this size, where the caller gave none.
pub(crate) fn workers_for(items: usize) -> Workers {
    if items < LEAST_FOR_THREADS { Workers::new(1) } else { Workers::default() }
}

/// The result for each piece, in order.
pub(crate) fn map<Piece, Out: Send>(
    workers: &Workers,
    pieces: impl ExactSizeIterator<Item = Piece> + Send,
    work: impl Fn(Piece) -> Out + Sync,
) -> Vec<Out> {
    let mut results: Vec<_> = (0..pieces.len()).map(|_| None).collect();
    workers.for_each(pieces.zip(&mut results), |(piece, result)| *result = Some(work(piece)));
    results.into_iter().flatten().collect()
}
